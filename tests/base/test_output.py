import errno
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import crabgeo
from crabgeo.base.output import new_file, new_folder, write_table


def write(folder, **files):
    with new_folder(folder) as scratch:
        for name, text in files.items():
            (scratch / name).write_text(text)


def contents(folder):
    return {path.name: path.read_text() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
@pytest.mark.parametrize("writer", [new_file, new_folder])
def test_a_failure_leaves_nothing(tmp_path, writer, failure):
    with (
        pytest.raises((KeyboardInterrupt, crabgeo.OutputError)),
        writer(tmp_path / "a/out") as scratch,
    ):
        (scratch / "half" if scratch.is_dir() else scratch).write_text("half")
        raise failure
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("moves", range(4))
def test_an_interrupt_while_moving_in_restores_the_old_output(tmp_path, monkeypatch, moves):
    write(tmp_path, a="old", b="old")
    real, calls = Path.replace, iter(range(100))

    def replace(source, target):
        if next(calls) == moves + 1:
            raise KeyboardInterrupt
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, a="new", b="new")
    assert contents(tmp_path) == {"a": "old", "b": "old"}


def test_only_our_own_files_are_replaced_or_cleared(tmp_path):
    write(tmp_path, a="old", stale="old")
    (tmp_path / "theirs").write_text("theirs")
    write(tmp_path, a="new")
    assert contents(tmp_path) == {"a": "new", "theirs": "theirs"}
    with pytest.raises(crabgeo.OutputError, match="holds theirs, which crabgeo did not write"):
        write(tmp_path, a="newer", theirs="ours")
    assert contents(tmp_path) == {"a": "new", "theirs": "theirs"}


def test_text_cannot_become_a_formula(tmp_path):
    table = pd.DataFrame({"=name": ["=1+1", "@SUM(A1)", "+cmd", "-168.5"], "x": -1.5})
    for suffix in ("csv", "xlsx"):
        write_table(table, tmp_path / f"table.{suffix}")
    assert (tmp_path / "table.csv").read_text().split() == [
        "'=name,x",
        "'=1+1,-1.5",
        "'@SUM(A1),-1.5",
        "'+cmd,-1.5",
        "-168.5,-1.5",
    ]
    cells = openpyxl.load_workbook(tmp_path / "table.xlsx").active["A"]
    assert {cell.data_type for cell in cells} == {"s"}
