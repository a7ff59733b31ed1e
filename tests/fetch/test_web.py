"""One request: when it is tried again, and what a failure is put down to."""

import socket
import ssl
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from operator import attrgetter

import pytest
import trustme
from mirror import Answer, Server

import crabgeo
from crabgeo.base import caps
from crabgeo.fetch import web


def get(server, *answers, silence_seconds=5):
    server.files["/a"], server.answers["/a"] = b"content", list(answers)
    return web.get(f"{server.url}/a", attrgetter("content"), silence_seconds)


@pytest.fixture
def pauses(monkeypatch, server):
    taken = []
    monkeypatch.setattr(web, "PAUSE_SECONDS", 2)
    monkeypatch.setattr(web.time, "sleep", taken.append)
    return taken


def test_pauses_grow(server, pauses):
    assert get(server, Answer(status=503), Answer(share_sent=0), Answer(status=500)) == b"content"
    assert pauses == [2, 4, 8]


def test_a_wait_that_the_server_asks_for_is_kept(server, pauses):
    in_a_minute = format_datetime(datetime.now(UTC) + timedelta(minutes=1), usegmt=True)
    waits = [Answer(status=429, headers={"Retry-After": text}) for text in ("30", in_a_minute, "?")]
    assert get(server, *waits) == b"content"
    assert pauses == [30, pytest.approx(50, abs=10), 8]


def test_a_long_wait_is_left_to_the_user(server, pauses):
    with pytest.raises(crabgeo.DownloadError, match=r"429.*a wait of 60 minutes"):
        get(server, Answer(status=429, headers={"Retry-After": "3600"}))
    assert (pauses, len(server.asked)) == ([], 1)


@pytest.mark.parametrize(
    ("status", "message", "tries"),
    [(404, "mirror", 1), (403, "let you in", 1), (206, "only part", 1), (503, "busy", 4)],
)
def test_only_a_busy_server_is_asked_again(server, status, message, tries):
    with pytest.raises(crabgeo.DownloadError, match=message):
        get(server, *[Answer(status=status)] * 9)
    assert len(server.asked) == tries


def test_a_slow_reply_is_waited_for(server):
    assert get(server, Answer(silence_seconds=0.1, stall_seconds=0.1)) == b"content"
    assert len(server.asked) == 1


@pytest.mark.parametrize("answer", [Answer(silence_seconds=60), Answer(stall_seconds=60)])
def test_a_silent_server_is_given_up(server, answer):
    with pytest.raises(crabgeo.DownloadError, match=r"silent for 0\.05 seconds.*tried 4 times"):
        get(server, *[answer] * 4, silence_seconds=0.05)


def test_a_reply_has_a_limit_of_time_and_of_size(server, monkeypatch):
    monkeypatch.setattr(web, "LONGEST_REPLY_SECONDS", -1)
    with pytest.raises(crabgeo.DownloadError, match="too slowly"):
        get(server)
    monkeypatch.setattr(caps.FILE_BYTES, "most", 5)
    with pytest.raises(crabgeo.DownloadError, match="limit of 5 bytes"):
        get(server)


def test_a_server_that_does_not_listen(server):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        server.url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(crabgeo.DownloadError, match="Are you offline"):
            get(server)


def test_an_untrusted_certificate_is_named_and_the_remedy_works(pauses, tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    secure = Server()
    secure.socket = context.wrap_socket(secure.socket, server_side=True)
    secure.url = secure.url.replace("http", "https")
    with secure.running():
        with pytest.raises(crabgeo.DownloadError, match=r"not trusted.*REQUESTS_CA_BUNDLE"):
            get(secure)
        assert pauses == []
        authority.cert_pem.write_to_path(tmp_path / "proxy.pem")
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "proxy.pem"))
        assert get(secure) == b"content"
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "absent.pem"))
        with pytest.raises(crabgeo.DownloadError, match=r"absent\.pem"):
            get(secure)
