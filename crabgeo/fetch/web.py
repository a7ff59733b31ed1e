"""Getting one address: whole or not at all, with patience, and with the true cause of a failure."""

import ssl
import time
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

import requests
import truststore
from requests.adapters import HTTPAdapter

from crabgeo.base import caps
from crabgeo.base.errors import DownloadError
from crabgeo.base.notes import note

_Checked = TypeVar("_Checked")

TRIES = 4
PAUSE_SECONDS = 2.0  # before the second try, and doubled for each after it
LONGEST_PAUSE_SECONDS = 120.0
LONGEST_REPLY_SECONDS = 3600.0
_CONNECT_SECONDS = 30.0
_BUSY = (408, 425, 429, 500, 502, 503, 504)


class Reply(NamedTuple):
    """All that a server sent."""

    url: str
    headers: Mapping[str, str]
    content: bytes


class PassingError(DownloadError):
    """A failure that another try may not meet."""

    wait_seconds = 0.0  # as the server asks


def get(url: str, check: Callable[[Reply], _Checked], silence_seconds: float) -> _Checked:
    """Give what ``check`` makes of the reply. It raises `PassingError` to have it asked again.

    ``silence_seconds`` is how long the server may send nothing.
    """
    for failures in range(TRIES - 1):
        try:
            return check(_get_once(url, silence_seconds))
        except PassingError as error:
            note(f"Had to ask again for {url}.")
            time.sleep(max(error.wait_seconds, PAUSE_SECONDS * 2**failures))
    try:
        return check(_get_once(url, silence_seconds))
    except PassingError as error:
        raise DownloadError(f"{error} It was tried {TRIES} times.") from error


class _SystemTrust(HTTPAdapter):
    """Trusts the system's certificates too, which is where an agency puts that of its proxy."""

    def init_poolmanager(self, *args: Any, **options: Any) -> None:
        super().init_poolmanager(*args, **options, ssl_context=_tls_context())

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        options["ssl_context"] = _tls_context()
        return super().proxy_manager_for(proxy, **options)


def _tls_context() -> ssl.SSLContext:
    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def _get_once(url: str, silence_seconds: float) -> Reply:
    try:
        with requests.Session() as session:
            session.mount("https://", _SystemTrust())
            timeout = (_CONNECT_SECONDS, silence_seconds)
            with session.get(url, timeout=timeout, stream=True) as response:
                _check_status(response, url)
                return Reply(url, response.headers, _content(response, url))
    except requests.RequestException as error:
        raise _explained(error, url, silence_seconds) from error
    except OSError as error:  # such as a REQUESTS_CA_BUNDLE that is not there
        raise DownloadError(f"Could not get {url}: {error}.") from error


def _check_status(response: requests.Response, url: str) -> None:
    status = response.status_code
    answer = f"The server answered {status} for {url}."
    if status in _BUSY:
        wait_seconds = _asked_wait_seconds(response.headers.get("Retry-After", ""))
        if wait_seconds > LONGEST_PAUSE_SECONDS:
            raise DownloadError(
                f"{answer} It asks for a wait of {wait_seconds / 60:,.0f} minutes. Try again then."
            )
        busy = PassingError(f"{answer} It is busy or down; try again later.")
        busy.wait_seconds = wait_seconds
        raise busy
    if status in (401, 403, 407):
        raise DownloadError(f"{answer} It, or a proxy on the way, does not let you in.")
    if status == 206:
        raise DownloadError(f"{answer} That is only part of the data, so it was not used.")
    if status != 200:
        raise DownloadError(f"{answer} Check any --mirror.")


def _asked_wait_seconds(retry_after: str) -> float:
    """Read Retry-After, which is seconds or a date.

    Examples
    --------
    >>> [_asked_wait_seconds(text) for text in ("7", "Wed, 21 Oct 2015 07:28:00 GMT", "soon")]
    [7.0, 0.0, 0.0]
    """
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        until = parsedate_to_datetime(retry_after)
    except ValueError:
        return 0.0
    until = until.replace(tzinfo=until.tzinfo or UTC)
    return max((until - datetime.now(UTC)).total_seconds(), 0.0)


def _content(response: requests.Response, url: str) -> bytes:
    content, deadline = bytearray(), time.monotonic() + LONGEST_REPLY_SECONDS
    for piece in response.iter_content(1 << 14):
        content += piece
        if len(content) > caps.FILE_BYTES.most:
            raise DownloadError(f"{url} is past the limit of {caps.FILE_BYTES.most:,} bytes.")
        if time.monotonic() > deadline:
            raise DownloadError(f"{url} comes too slowly. Try again later, or on another network.")
    return bytes(content)


def _explained(error: requests.RequestException, url: str, silence_seconds: float) -> DownloadError:
    """Say why a request failed, and whether to try it again."""
    host, faults, cause = urlsplit(url).hostname, requests.exceptions, str(error).lower()
    if isinstance(error, faults.SSLError) and "certificate" in cause:
        return DownloadError(
            f"The certificate of {host} is not trusted. Behind an agency's proxy, ask for the "
            "proxy's certificate as a .pem file, and set REQUESTS_CA_BUNDLE to that file."
        )
    if isinstance(error, faults.SSLError):
        return PassingError(f"No secure connection to {host} could be made. Check any --mirror.")
    if isinstance(error, faults.ProxyError):
        return PassingError(f"The proxy did not let {url} through. Check HTTPS_PROXY.")
    if isinstance(error, faults.ReadTimeout) or "read timed out" in cause:
        return PassingError(f"{url} was silent for {silence_seconds:g} seconds. Try again later.")
    broken = faults.ChunkedEncodingError | faults.ContentDecodingError
    if isinstance(error, broken) or "connection aborted" in cause:
        return PassingError(f"The reply from {url} was cut short. Try again later.")
    if isinstance(error, faults.ConnectionError):
        return PassingError(
            f"Could not reach {host}. Are you offline? Try later, or give --mirror."
        )
    return DownloadError(f"Could not get {url}: {error}. Check any --mirror.")
