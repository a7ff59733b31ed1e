"""The explorer's HTTP server, which speaks only to its own page on this computer.

Threads read the requests, but the thread that calls `Server.work` does all the computing. So no
geometry is shared between threads, and Ctrl-C stops a save as it stops any command's output.
"""

import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from importlib.resources import files
from queue import Empty, SimpleQueue
from socketserver import ThreadingTCPServer
from typing import Any, NamedTuple
from urllib.parse import unquote

from crabgeo.base.advice import speaking_to_shell
from crabgeo.base.errors import CrabgeoError, InputError
from crabgeo.base.notes import collecting
from crabgeo.explorer import reading
from crabgeo.explorer.explorer import REQUEST_BYTES, Explorer
from crabgeo.explorer.messages import Json, decode, encode
from crabgeo.explorer.shapes import CrossingError

LOOPBACK = "127.0.0.1"
_POLL_SECONDS = 0.1  # on Windows, Ctrl-C does not end a wait
_JSON, _BYTES = "application/json", "application/octet-stream"
# Not from `mimetypes`, which on Windows may call a script plain text.
_TYPES = {
    "html": "text/html; charset=utf-8",
    "css": "text/css; charset=utf-8",
    "js": "text/javascript; charset=utf-8",
    "svg": "image/svg+xml",
}
_NOTHING_ELSE = "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_PAGE_POLICY = (
    f"{_NOTHING_ELSE}; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "require-trusted-types-for 'script'"
)
_REPORT_POLICY = (
    f"{_NOTHING_ELSE}; style-src 'unsafe-inline'; img-src data:; sandbox allow-downloads"
)
_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_QUESTIONS: dict[str, Callable[[Explorer, object], Json]] = {
    "/api/start": Explorer.start,
    "/api/estimator": Explorer.estimator,
    "/api/result": Explorer.result,
    "/api/region": Explorer.region,
    "/api/grown": Explorer.grown,
    "/api/corners": lambda _, request: reading.corners(request),
    "/api/shapefile": lambda _, request: reading.shapefile(request),
    "/api/save": Explorer.save,
}
_UPLOAD = "/api/upload"


class _Reply(NamedTuple):
    status: int
    body: bytes
    content_type: str = _JSON
    policy: str = _PAGE_POLICY


def _failure(status: int, message: str, **more: Any) -> _Reply:
    return _Reply(status, encode({"error": message, **more}))


class Server(ThreadingTCPServer):
    """Listens on loopback. Port 0 takes any that is free."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # there, it would share a port that is in use
    request_queue_size = 64  # the page asks for all its modules at once

    def __init__(self, explorer: Explorer, port: int = 0) -> None:
        if not 0 <= port <= 65_535:
            raise InputError(f"--port is from 1 to 65535, not {port}.")
        try:
            super().__init__((LOOPBACK, port), _Handler)
        except OSError as error:
            raise InputError(
                f"Cannot listen on port {port}: {error.strerror}. Leave out --port, to take one "
                "that is free."
            ) from error
        self.explorer, self.port = explorer, self.server_address[1]
        self.address = f"http://{LOOPBACK}:{self.port}/"
        ports = [f":{self.port}", ""] if self.port == 80 else [f":{self.port}"]
        self.hosts = {name + each for name in (LOOPBACK, "localhost") for each in ports}
        self.pages = _pages()
        self._jobs: SimpleQueue[tuple[Callable[[], Json], Future[_Reply]]] = SimpleQueue()
        self._stopping = threading.Event()

    def work(self) -> None:
        """Answer the page until `stop` or Ctrl-C."""
        threading.Thread(target=self.serve_forever, args=[_POLL_SECONDS], daemon=True).start()
        try:
            while not self._stopping.is_set():
                with suppress(Empty):
                    job, reply = self._jobs.get(timeout=_POLL_SECONDS)
                    reply.set_result(_attempt(job))
        finally:
            self.shutdown()

    def stop(self) -> None:
        """Make `work` return, from another thread."""
        self._stopping.set()

    def compute(self, job: Callable[[], Json]) -> _Reply:
        """Wait for the working thread to do a job."""
        reply: Future[_Reply] = Future()
        self._jobs.put((job, reply))
        return reply.result()

    def handle_error(self, request: Any, client_address: Any) -> None:
        """Say nothing of a browser that hung up."""
        if not isinstance(sys.exception(), OSError):
            super().handle_error(request, client_address)


def _pages() -> dict[str, _Reply]:
    """Read the page's files once. No request leads to the disk."""
    pages = {
        f"/{file.name}": _Reply(HTTPStatus.OK, file.read_bytes(), _TYPES[suffix])
        for file in (files("crabgeo.explorer") / "static").iterdir()
        if (suffix := file.name.rpartition(".")[2]) in _TYPES
    }
    return pages | {"/": pages["/index.html"]}


def _attempt(job: Callable[[], Json]) -> _Reply:
    try:
        with collecting(alone=True), speaking_to_shell():
            return _Reply(HTTPStatus.OK, encode(job()))
    except CrossingError as error:
        return _failure(HTTPStatus.BAD_REQUEST, str(error), place=error.place)
    except CrabgeoError as error:
        return _failure(HTTPStatus.BAD_REQUEST, str(error))
    except Exception as error:  # the user's drawings must outlive a fault of ours
        message = f"crabgeo failed on this, which is a fault of its own: {error!r}"
        return _failure(HTTPStatus.INTERNAL_SERVER_ERROR, message)


class _Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True  # which would hold each answer back by 40 ms
    timeout = 60

    def do_GET(self) -> None:
        self._send(self._refusal() or self._page(self.path.partition("?")[0]))

    def do_POST(self) -> None:
        self._send(self._refusal() or self._refusal_of_body() or self._answer())

    def _refusal(self) -> _Reply | None:
        """Refuse other sites' pages, also one that has pointed its own name at this computer."""
        hosts = [host.lower() for host in self.headers.get_all("Host", [])]
        if len(hosts) != 1 or hosts[0] not in self.server.hosts:
            return _failure(HTTPStatus.FORBIDDEN, f"Open the explorer at {self.server.address}")
        if any(origin != f"http://{hosts[0]}" for origin in self.headers.get_all("Origin", [])):
            return _failure(HTTPStatus.FORBIDDEN, "The explorer answers only its own page.")
        return None

    def _page(self, path: str) -> _Reply:
        if path in self.server.pages:
            return self.server.pages[path]
        downloads = {f"/saved/{name}": d for name, d in self.server.explorer.downloads.items()}
        if path not in downloads:
            return _failure(HTTPStatus.NOT_FOUND, "There is no such page.")
        kind = _TYPES["html"] if path.endswith(".html") else _BYTES
        return _Reply(HTTPStatus.OK, downloads[path], kind, _REPORT_POLICY)

    def _refusal_of_body(self) -> _Reply | None:
        if self.path not in (*_QUESTIONS, _UPLOAD):
            return _failure(HTTPStatus.NOT_FOUND, "There is no such page.")
        # A form on another site can send neither of these types.
        wanted = _BYTES if self.path == _UPLOAD else _JSON
        if self.headers.get_content_type() != wanted:
            return _failure(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, f"Send this as {wanted}.")
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal() or "Transfer-Encoding" in self.headers:
            return _failure(HTTPStatus.LENGTH_REQUIRED, "The request must give its length.")
        try:
            REQUEST_BYTES.check(float(length), "The request")
        except InputError as error:
            return _failure(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, str(error))
        return None

    def _answer(self) -> _Reply:
        body = self.rfile.read(int(float(self.headers["Content-Length"])))
        explorer = self.server.explorer
        if self.path == _UPLOAD:
            name = unquote(self.headers.get("X-File-Name", ""))
            return self.server.compute(partial(reading.upload, name, body))
        question = _QUESTIONS[self.path]
        return self.server.compute(lambda: question(explorer, decode(body)))

    def _send(self, reply: _Reply) -> None:
        self.send_response(reply.status)
        headers = _HEADERS | {
            "Content-Type": reply.content_type,
            "Content-Length": str(len(reply.body)),
            "Content-Security-Policy": reply.policy,
        }
        if reply.status > HTTPStatus.BAD_REQUEST or self.command != "POST":
            headers["Connection"] = "close"  # any body was left unread
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(reply.body)

    def send_error(self, code: int, message: str | None = None, explain: str | None = None) -> None:
        """Refuse what is not HTTP, or not GET or POST, without repeating any of it."""
        self._send(_failure(code, HTTPStatus(code).phrase))
        self.close_connection = True

    def version_string(self) -> str:
        return "crabgeo"

    def log_message(self, format: str, *args: Any) -> None:
        """Keep the terminal quiet."""
