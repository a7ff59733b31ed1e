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


def installed(source, folder):
    target, alone = folder / "installed", ["--no-deps", "--no-index", "--no-build-isolation"]
    run(sys.executable, "-m", "pip", "install", *alone, "--no-compile", "--target", target, source)
    return target


def files_in(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(folder).as_posix() for path in files}


def test_a_wheel_holds_every_file_and_works_offline(tmp_path):
    target = installed(from_a_wheel(tmp_path), tmp_path)
    data = {f"data/{name}" for name in files_in(ROOT / "data")}
    assert files_in(target / "crabgeo") == files_in(ROOT / "crabgeo") | data
    environment = os.environ | {"PYTHONPATH": str(target)}
    command = "assess", "pigkc", "--out", "out"
    run(sys.executable, "-c", OFFLINE, *command, cwd=tmp_path, env=environment)
    assert pd.read_csv(tmp_path / "out/tables/ofl.csv").ofl_t.gt(0).all()
    assert (tmp_path / "out/maps/strata.png").exists()
    assert "exploratory" in (tmp_path / "out/report.html").read_text("utf-8")


def test_it_installs_from_git(tmp_path):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("This is not a git checkout.")
    files = files_in(installed(f"git+{ROOT.as_uri()}", tmp_path) / "crabgeo")
    assert {"py.typed", "data/pibkc.toml", "data/demo/stock.toml", "report/base.html"} <= files
