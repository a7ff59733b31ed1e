import shutil
from functools import cache

import pytest

from crabgeo.size_model.model import run_size_model
from crabgeo.size_model.simulate import simulate_size_model


@pytest.fixture(scope="session")
def published(real):
    """Give one of the agencies' runs at its own estimates."""
    return cache(lambda name: run_size_model(real / "gmacs" / name))


@pytest.fixture(scope="session")
def with_errors(real):
    return run_size_model(real / "gmacs/smbkc", standard_errors=True)


@pytest.fixture(scope="session")
def invented(tmp_path_factory):
    """The folder of the simulated run."""
    return simulate_size_model(tmp_path_factory.mktemp("simulated"))


@pytest.fixture(scope="session")
def truth(invented):
    return run_size_model(invented)


@pytest.fixture
def edited(invented, tmp_path):
    """Copy the simulated run, with the first of some text replaced in one file."""

    def edit(suffix=".ctl", old="", new=""):
        folder = tmp_path / "run"
        if not folder.exists():
            shutil.copytree(invented, folder)
        path = folder / (f"simulated{suffix}" if suffix.startswith(".") else suffix)
        text = path.read_text()
        assert old in text
        path.write_text(text.replace(old, new, 1))
        return folder

    return edit
