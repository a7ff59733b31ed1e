"""What a terminal and a pipe are told."""

import re
import sys

import pandas as pd
import pytest
import typer
from helpers import FAULTS

import crabgeo
from crabgeo.base.advice import for_caller
from crabgeo.cli.application import app


@pytest.fixture
def terminal(cli, monkeypatch):
    """Run a command as if in a terminal of 80 columns."""

    def command(*parts):
        monkeypatch.setenv("COLUMNS", "80")
        for stream in (sys.stdout, sys.stderr):
            monkeypatch.setattr(stream, "isatty", lambda: True, raising=False)
        return cli(*parts)

    return command


def test_a_pipe_gets_every_note_with_the_warnings_last(cli):
    lines = cli("ofl pirkc", FAULTS / "collapse.csv").err.splitlines()
    assert lines[-1].startswith("Warning: The last surveys")
    assert "--estimator spatial" in lines[-1]
    assert len(lines) == len(crabgeo.estimate_ofl("pirkc", FAULTS / "collapse.csv").attrs["notes"])


def test_a_terminal_gets_labels_warnings_and_a_count(terminal):
    brief = terminal("ofl pirkc", FAULTS / "collapse.csv").err
    assert all(text in brief for text in ("--verbose lists", "exploratory", "Warning: "))
    assert "left out of the fit" not in brief
    assert "left out of the fit" in terminal("ofl pirkc --verbose", FAULTS / "collapse.csv").err


@pytest.mark.parametrize(
    ("command", "answers"),
    [
        ("sensitivity pigkc", ["ofl_t", "ofl_change_t", "74.4", " b_t"]),
        ("ofl pibkc", ["ofl_t", "abc_t", "1.16", "sets_limit"]),
        ("fetch", ["gmacs-bbrkc-2025", "specimens", "credit"]),
    ],
)
def test_a_narrow_terminal_keeps_the_answer(terminal, command, answers):
    shown = re.sub(r"\x1b\[\d+m", "", terminal(command).out)
    assert all(text in shown for text in answers)
    assert max(map(len, shown.splitlines())) <= 80


def test_a_terminal_is_shown_how_each_column_was_read(terminal, tmp_path):
    (tmp_path / "mine.csv").write_text("Year,Biomass (kg),CV,[red]\n2023,150000,0.5,1\n")
    shown = re.sub(r"\x1b\[\d+m", "", terminal("check pibkc mine.csv").out)
    assert "mine.csv\nbiomass series; 1 of 1 rows used; 2023" in shown
    assert re.search(r"Biomass \(kg\) +biomass_t +kg +header", shown)
    assert "Not read: [red]" in shown


def test_the_list_of_commands_cuts_no_summary_short(cli):
    listed = cli("-h").out.partition("Commands:")[2]
    assert "sensitivity" in listed
    assert "...\n" not in listed


def test_each_commands_help_ends_with_an_example_that_it_takes(cli):
    top = typer.main.get_command(app).commands
    commands = {f"map {name}": each for name, each in top.pop("map").commands.items()} | top
    for name, command in commands.items():
        example = cli(name, "--help").out.splitlines()[-1].strip()
        assert example.startswith(f"crabgeo {name}")
        command.make_context(name, example.removeprefix(f"crabgeo {name}").split())


def test_smooth_says_that_it_takes_no_stock(cli):
    assert "takes a table, not a stock. 'crabgeo init pibkc DIR'" in cli("smooth pibkc").err


def test_pounds_apply_to_any_table(cli):
    assert cli("ofl pibkc --units lb").table.ofl_mlb[1] == pytest.approx(0.002556, abs=1e-6)
    assert "mortality_mlb" in cli("bycatch pibkc --units lb").table


def test_a_workbook_has_the_notes_with_their_levels(cli, tmp_path):
    cli("ofl pirkc --out ofl.xlsx", FAULTS / "collapse.csv")
    notes = pd.read_excel(tmp_path / "ofl.xlsx", "notes", engine="openpyxl")
    assert set(notes.level) == {"detail", "label", "warning"}


def test_python_is_advised_in_its_own_words():
    with pytest.raises(crabgeo.InputError, match="bmsy_years="):
        crabgeo.estimate_ofl("pibkc", bmsy_years="1950")
    assert for_caller("There is no file my--data.csv.") == "There is no file my--data.csv."
