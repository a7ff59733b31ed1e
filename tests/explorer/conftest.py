import http.client
import json
import threading
from contextlib import contextmanager
from dataclasses import dataclass

import pytest

from crabgeo.explorer.explorer import Explorer
from crabgeo.explorer.server import Server
from crabgeo.explorer.sources import Sources


@dataclass
class Reply:
    status: int
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


@dataclass
class Client:
    """Speaks to a server of our own, as its page does."""

    server: Server

    def send(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.server.port, timeout=120)
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request(method, path, body, named)
        response = connection.getresponse()
        reply = Reply(response.status, dict(response.headers), response.read())
        connection.close()
        return reply

    def post(self, question, **message):
        body = json.dumps(message)
        return self.send("POST", f"/api/{question}", body, Content_Type="application/json")

    def ask(self, question, **message):
        reply = self.post(question, **message)
        assert reply.status == 200, reply.body
        return reply.json

    def upload(self, name, content):
        kind = "application/octet-stream"
        return self.send("POST", "/api/upload", content, Content_Type=kind, X_File_Name=name)


@pytest.fixture(scope="session")
def serving():
    @contextmanager
    def serve(sources, out):
        with Server(Explorer(sources, out)) as server:
            worker = threading.Thread(target=server.work)
            worker.start()
            try:
                yield Client(server)
            finally:
                server.stop()
                worker.join()

    return serve


@pytest.fixture(scope="session")
def demo_explorer(serving, tmp_path_factory):
    with serving(Sources.demo({}), tmp_path_factory.mktemp("saved studies")) as client:
        yield client
