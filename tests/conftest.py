import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the crabgeo command does

import io
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT
from hypothesis import settings

import crabgeo
from crabgeo.cli import run
from crabgeo.fetch import public as fetch

settings.register_profile("quick", max_examples=25, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI everything is installed, so a skip there hides a fault."""
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session")
def real():
    """The folder of the agencies' data."""
    folder = Path(os.environ.get("CRABGEO_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("The agencies' data are absent; CRABGEO_TEST_DATA names their folder.")
    return folder.resolve()


@pytest.fixture(scope="session")
def blue(real):
    return crabgeo.read_inputs(real / "pibkc/station_densities.csv")


@pytest.fixture(scope="session")
def slope(real):
    return crabgeo.read_inputs(real / "slope")


@pytest.fixture(scope="session")
def agency(real):
    """The blue king crab assessment's own survey estimates, unrounded."""
    table = pd.read_csv(real / "reference/dfrACD.BySexGroup.PribDistrict.csv")
    columns = {
        "year": table.YEAR,
        "group": table.SEX.str[3:-1].str.replace(" ", "_"),
        "abundance": table.totABUNDANCE * 1e6,
        "abundance_cv": table.cvABUNDANCE,
        "biomass_t": table.totBIOMASS * 1000,
        "biomass_cv": table.cvBIOMASS,
    }
    return pd.DataFrame(columns)


@pytest.fixture(scope="session")
def simulation():
    return crabgeo.simulate_stock()


@pytest.fixture(scope="session")
def simulated(simulation):
    """Simulated hauls and specimens, for any stock of the Pribilof shelf."""
    return crabgeo.read_inputs(simulation.hauls, simulation.specimens)


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def table(self):
        assert self.status == 0, self.err
        return pd.read_csv(io.StringIO(self.out))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder. Text is split into words; a path stays whole."""
    monkeypatch.chdir(tmp_path)

    def command(*parts):
        words = [w for p in parts for w in (p.split() if isinstance(p, str) else [str(p)])]
        return Result(run(words), *capsys.readouterr())

    return command


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        content = self.server.files.get(self.path)
        if content is None:
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.server.drops -= 1
        return self.wfile.write(content[:5] if self.server.drops >= 0 else content)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A web server on loopback, which drops as many connections as ``drops`` says."""
    monkeypatch.setenv("CRABGEO_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(fetch, "_PAUSE_SECONDS", 0)
    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        http.files, http.asked, http.drops = {}, [], 0
        http.url = f"http://127.0.0.1:{http.server_port}"
        threading.Thread(target=http.serve_forever, args=[0.01], daemon=True).start()
        yield http
        http.shutdown()


@pytest.fixture
def mirror(server, real):
    """The address of a server that is laid out like the real one."""
    for name, data_set in fetch._DATA_SETS.items():
        for path in fetch._files(name).path:
            (file,) = real.rglob(path.rsplit("/", 1)[1])
            server.files[f"/{data_set.origin}/{path}"] = file.read_bytes()
    return server.url
