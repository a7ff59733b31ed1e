import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the crabgeo command does

import gc
import io
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT
from hypothesis import Phase, settings

import crabgeo
from crabgeo.cli import run

pytest_plugins = ["mirror"]

gc.set_threshold(50_000)  # with so many libraries loaded, frequent collections are slow

# An example can be a whole assessment, so one that fails is reported as it is, not shrunk.
settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],
)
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


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The folder that the command `demo` writes. Tests only read it."""
    folder = tmp_path_factory.mktemp("demo")
    assert run(["demo", "--out", str(folder)]) == 0
    return folder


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
