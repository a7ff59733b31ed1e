"""Web servers on loopback that stand in for GitHub and for AKFIN. No test asks any other."""

import hashlib
import json
import threading
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest

from crabgeo.base.data import data_path
from crabgeo.fetch import akfin, pinned, web
from crabgeo.readers.files import read_sheets

CRABPACK_FILES = {"BKC": "BKC_PRIB.rds", "RKC": "RKC_BB.rds"}
OF_THE_HAUL = ["REGION", "YEAR", "STATION_ID", "HAUL_TYPE", "AREA_SWEPT", "LATITUDE", "LONGITUDE"]
OF_THE_STRATUM = ["DISTRICT", "STRATUM", "TOTAL_AREA"]


@dataclass
class Answer:
    """How to answer one request. Without ``content``, it is what the address holds."""

    content: bytes | None = None
    status: int = 200
    headers: dict = field(default_factory=dict)
    share_sent: float = 1.0
    states_length: bool = True
    silence_seconds: float = 0.0  # before the headers
    stall_seconds: float = 0.0  # after half of the content


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        server.asked.append(self.path)
        planned = server.answers[address.path]
        answer = planned.pop(0) if planned else Answer()
        content = server.files.get(address.path) if answer.content is None else answer.content
        if content is None:
            return self.send_error(404)
        if callable(content):
            content = content(**dict(parse_qsl(address.query)))
        server.closing.wait(answer.silence_seconds)
        self.send_response(answer.status)
        length = {"Content-Length": len(content)} if answer.states_length else {}
        for header in (length | answer.headers).items():
            self.send_header(*header)
        self.end_headers()
        sent = content[: int(answer.share_sent * len(content))]
        self.wfile.write(sent[: len(sent) // 2])
        server.closing.wait(answer.stall_seconds)
        return self.wfile.write(sent[len(sent) // 2 :])

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    """Serves ``files`` by path: bytes, or a function of the query. ``answers`` go first."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.asked, self.answers = {}, [], defaultdict(list)
        self.closing = threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"

    def handle_error(self, *_):
        """A client that gives up on a slow reply is no fault."""

    @contextmanager
    def running(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield self
        finally:
            self.closing.set()
            self.shutdown()
            self.server_close()


def as_json(rows):
    return json.dumps(rows.astype(object).where(rows.notna(), None).to_dict("records")).encode()


@cache
def akfin_tables(real):
    """Take crabpack's outputs apart into AKFIN's tables: real hauls, and simulated crab."""
    parts = defaultdict(list)
    for species, file in CRABPACK_FILES.items():
        sheets = read_sheets((real / "crabpack" / file).read_bytes(), file, set())
        crab, hauls, sizes = (sheet.cells for sheet in sheets)
        hauls = hauls.assign(SPECIES=species, YEAR_BLOCK_ID=hauls.YEAR // 10)
        crab = crab.drop(columns=OF_THE_HAUL + OF_THE_STRATUM).assign(SIMULATED=True)
        parts["specimen"].append(crab)
        parts["sizegroups"].append(sizes)
        joined = [*OF_THE_STRATUM, "SPECIES", "DESIGN_ID", "YEAR_BLOCK_ID"]
        dates = hauls.START_DATE.astype("str") + "T00:00:00Z"
        parts["haul"].append(hauls.drop(columns=joined).assign(START_DATE=dates))
        keys = {
            "district_stratum": "SPECIES DISTRICT STRATUM",
            "stratum_design": "REGION YEAR YEAR_BLOCK_ID DESIGN_ID",
            "stratum_stations": "SPECIES REGION STATION_ID DESIGN_ID DISTRICT STRATUM",
            "stratum_area": "SPECIES REGION YEAR_BLOCK_ID STRATUM TOTAL_AREA",
        }
        for name, columns in keys.items():
            parts[name].append(hauls[columns.split()].drop_duplicates())
        parts["district_stratum"].append(parts["district_stratum"][-1].assign(DISTRICT="ALL"))
        # Each year lies in a second block too, which is another stratum's.
        parts["stratum_design"].append(parts["stratum_design"][-1].assign(YEAR_BLOCK_ID=1))
    tables = {name: pd.concat(own, ignore_index=True) for name, own in parts.items()}
    tables["haul"] = tables["haul"].drop_duplicates("HAULJOIN")
    tables["stratum_design"] = tables["stratum_design"].drop_duplicates()
    return {name: rows.assign(AKFIN_LOAD_DATE=name) for name, rows in tables.items()}


def serve_akfin(server, tables):
    """Answer each endpoint from ``tables``, as they are when it is asked."""

    def endpoint(name):
        def reply(species=None, region=None, start_year=0, end_year=9999):
            rows = tables[name]
            if species and "SPECIES" in rows:
                rows = rows[rows.SPECIES.eq(species)]
            if "YEAR" in rows:
                rows = rows[rows.YEAR.between(int(start_year), int(end_year))]
            return as_json(rows.rename(columns=str.lower) if name == "specimen" else rows)

        return reply

    server.files |= {f"/{name}": endpoint(name) for name in tables}


@cache
def pinned_files(real):
    """Find each pinned file among the agencies' data, by its name and hash."""
    files = {}
    for row in pd.read_csv(data_path("downloads.csv")).itertuples():
        for file in real.rglob(row.path.rsplit("/", 1)[1]):
            if hashlib.sha256(content := file.read_bytes()).hexdigest() == row.sha256:
                files[f"/{row.origin}/{row.path}"] = content
    return files


@pytest.fixture(autouse=True, scope="session")
def no_default_address():
    """Make a fetch without a mirror fail before it opens any connection."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pinned, "ADDRESS", "give-a-mirror")
        patch.setattr(akfin, "ADDRESS", "give-a-mirror")
        yield


@pytest.fixture
def server(tmp_path, monkeypatch):
    """An empty `Server`, with a cache of its own and no pause between tries."""
    monkeypatch.setenv("CRABGEO_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(web, "PAUSE_SECONDS", 0)
    with Server().running() as running:
        yield running


@pytest.fixture
def mirror(server, real):
    """The address of a server that is laid out like both of the real ones."""
    server.files |= pinned_files(real)
    serve_akfin(server, akfin_tables(real))
    return server.url
