"""The package as pip installs it, away from the checkout and with no network."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from helpers import ROOT

# Runs a command from the installed copy, and makes any use of a socket an error.
OFFLINE = """
import sys
def refuse(event, _):
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise SystemExit("used the network")
sys.addaudithook(refuse)
import crabgeo.cli
assert "installed" in crabgeo.__file__
crabgeo.cli.main()
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr


def from_a_wheel(folder):
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    return next(folder.glob("*.whl"))


def from_git(_):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("This is not a git checkout.")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize(
    ("source", "command"), [(from_a_wheel, "demo"), (from_git, "assess pibkc")]
)
def test_an_installed_copy_works_offline(tmp_path, source, command):
    target, alone = tmp_path / "installed", ["--no-deps", "--no-index", "--no-build-isolation"]
    run(sys.executable, "-m", "pip", "install", *alone, "--target", target, source(tmp_path))
    assert (target / "crabgeo/py.typed").exists()
    environment = os.environ | {"PYTHONPATH": str(target)}
    run(
        sys.executable,
        "-c",
        OFFLINE,
        *command.split(),
        "--out",
        "out",
        cwd=tmp_path,
        env=environment,
    )
    assert pd.read_csv(tmp_path / "out/tables/ofl.csv").ofl_t.gt(0).all()
    assert (tmp_path / "out/maps/strata.png").exists()
