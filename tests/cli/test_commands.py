import json
import subprocess
import sys

import pandas as pd
import pytest
from helpers import BYCATCH, CRABHAUL, PROGRAM, series

import crabgeo
from crabgeo.cli.output import progress_bar


@pytest.mark.parametrize(
    ("command", "columns"),
    [
        (["regions"], "name area_km2 area_nmi2"),
        (["strata pibkc"], "stratum n_stations area_nmi2 area_km2"),
        (
            ["survey bbrkc", CRABHAUL, "--by size"],
            "year group size_mm n_stations n_positive area_nmi2 abundance abundance_cv biomass_t "
            "biomass_cv",
        ),
        (["survey bbrkc", CRABHAUL, "--layout rema"], "strata year biomass cv"),
        (["distribution bbrkc", CRABHAUL], "year group n_stations n_positive centre_longitude"),
        (
            ["bycatch pibkc --by gear --recent-years 5"],
            "crab_year gear number bycatch_t mortality_t",
        ),
        (["smooth series.csv"], "year biomass_t lower_t upper_t log_sd process_error"),
        (["smooth series.csv --retrospective 1"], "peel last_year year biomass_t"),
        (["smooth series.csv --posterior 10"], "process_error year biomass_t"),
        (["ofl pibkc --table production"], "year biomass_t catch_t exploitation_rate"),
        (["fetch"], "name n_files holds credit"),
    ],
)
def test_the_columns_that_programs_rely_on(cli, command, columns):
    series(100, 300, 200).to_csv("series.csv", index=False)
    assert list(cli(*command).table)[: len(columns.split())] == columns.split()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("survey pibck x.csv", "no file x.csv"),
        ("ofl pibck", "Did you mean 'pibkc'"),
        ("ofl pibkc --year 1970", "before the surveys"),
        ("ofl pibkc --zeros dorp", "Did you mean 'drop'"),
        ("ofl pibkc --year soon", "is not a year"),
        ("ofl pibkc --out ofl.txt", ".csv, .xlsx"),
        ("ofl smbkc", "no published series"),
        ("sensitivity pibkc", "only on survey data"),
        ("sensitivity pigkc --sweep east:5", "--sweep is written as"),
        ("strata pibkc --boundary lost.shp", "no file lost.shp"),
        ("map regions", "--out"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, tmp_path, command, message):
    result = cli(command)
    assert (result.status, result.out, len(result.err.splitlines())) == (2, "", 1)
    assert message in result.err
    assert list(tmp_path.iterdir()) == []


def test_every_format_holds_the_same_table(cli, tmp_path):
    expected = cli("ofl pibkc").table.ofl_t.tolist()
    readers = {
        "csv": pd.read_csv,
        "xlsx": lambda path: pd.read_excel(path, engine="openpyxl"),
        "parquet": pd.read_parquet,
        "json": pd.read_json,
    }
    for suffix, read in readers.items():
        assert cli(f"ofl pibkc --out ofl.{suffix}").out == ""
        assert read(tmp_path / f"ofl.{suffix}").ofl_t.tolist() == pytest.approx(expected)
    assert json.loads((tmp_path / "ofl.json").read_text())[1]["b_t"] is None


@pytest.mark.parametrize(
    "command",
    [
        "bycatch pibkc data/b.csv --out data/b.csv",
        "bycatch pibkc data --out data/b.csv",
        "ofl data/pibkc.toml --out data/pibkc/survey.csv",
    ],
)
def test_an_output_never_replaces_an_input(cli, tmp_path, command):
    crabgeo.init_stock("pibkc", "data")
    (tmp_path / "data/b.csv").write_bytes(BYCATCH.read_bytes())
    assert "is one of the inputs" in cli(command).err


def test_a_terminal_gets_a_rounded_table_and_a_progress_bar(cli, monkeypatch):
    for stream in (sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    result = cli("sensitivity pigkc")
    assert "3,406" in result.out
    assert "Comparing" in result.err
    assert "Not shown" in result.err


def test_a_progress_bar_that_starts_again_counts_its_steps(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar("Comparing") as advance:
        for done in (1, 2, 1, 2, 1):
            advance(done, 2)
    assert "Comparing, step 3" in capsys.readouterr().err


def test_help_imports_nothing_heavy():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *PROGRAM, "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip().split(".")[0] for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "shapely", "pyproj", "geopandas", "matplotlib"}


def test_every_public_name_is_there_and_documented():
    assert all(getattr(crabgeo, name).__doc__ for name in crabgeo.__all__)
