import errno
import json
import os
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import crabgeo
from crabgeo.base.notes import Note, collecting, with_notes
from crabgeo.base.output import csv_text, new_file, new_folder, write_table, write_workbook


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


def test_no_folder_on_the_way_is_private(tmp_path, monkeypatch):
    """Windows gives a folder made with mode 0o700 permissions that its files keep when moved."""
    real, modes = os.mkdir, []

    def mkdir(path, mode=0o777):
        modes.append(mode)
        real(path, mode)

    monkeypatch.setattr(os, "mkdir", mkdir)
    write(tmp_path / "report", a="new")
    assert set(modes) == {0o777}


def test_a_working_folder_that_cannot_be_deleted_is_no_failure(tmp_path, monkeypatch):
    def held(*_, **__):
        raise PermissionError(errno.EACCES, "In use by another process")

    monkeypatch.setattr(shutil, "rmtree", held)
    with collecting() as notes:
        write(tmp_path, a="new")
    assert (tmp_path / "a").read_text() == "new"
    assert "could not be deleted" in notes[0]


def test_an_old_file_that_cannot_be_put_back_is_kept(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("old")
    real = Path.replace

    def replace(source, target):
        if target == tmp_path / "a":
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with (
        pytest.raises(crabgeo.OutputError, match="could not be put back"),
        new_file(tmp_path / "a") as scratch,
    ):
        scratch.write_text("new")
    assert [file.read_text() for file in tmp_path.glob("*/old/a")] == ["old"]


@pytest.mark.parametrize(
    ("name", "stale"),
    [
        ("a.shp", ["a.qix", "a.sbn", "a.SBX", "a.name.atx"]),
        ("a.tif", ["a.tif.aux.xml", "a.tif.ovr"]),
        ("a.gpkg", ["a.gpkg-wal", "a.gpkg-shm"]),
    ],
)
@pytest.mark.parametrize("whole_folder", [False, True])
def test_a_replaced_layer_loses_the_indexes_of_the_old_one(tmp_path, name, stale, whole_folder):
    write(tmp_path, **{name: "old"})
    theirs = {"ab.qix": "theirs", "a.qml": "theirs", "a.shp.xml": "theirs"}
    for other in (*stale, *theirs):
        (tmp_path / other).write_text("theirs")
    if whole_folder:
        write(tmp_path, **{name: "new"})
    else:
        with new_file(tmp_path / name) as scratch:
            scratch.write_text("new")
    assert contents(tmp_path) == {name: "new", **theirs}


def test_a_csv_file_is_marked_as_utf8_only_where_excel_needs_it(tmp_path):
    path, table = tmp_path / "table.csv", pd.DataFrame({"name": ["Tanax̂ Amix̂"]})
    write_table(table, path)
    assert path.read_bytes() == b"\xef\xbb\xbf" + "name\nTanax̂ Amix̂\n".encode()
    assert pd.read_csv(path).equals(table)
    assert csv_text(table).startswith("name")
    write_table(pd.DataFrame({"years": ["1980–1984"]}), path)
    assert path.read_bytes() == b"years\n1980-1984\n"


def test_a_workbook_has_its_notes_with_the_warnings_first(tmp_path):
    table = with_notes(pd.DataFrame({"x": [1.5]}), [Note("=detail"), Note("Beware.", "warning")])
    write_table(table, tmp_path / "table.xlsx")
    first, notes = pd.read_excel(
        tmp_path / "table.xlsx", engine="openpyxl", sheet_name=None
    ).values()
    assert first.x.tolist() == [1.5]
    assert notes.to_dict("list") == {
        "level": ["warning", "detail"],
        "text": ["Beware.", "'=detail"],
    }


def test_any_names_make_distinct_sheets(tmp_path):
    names = ["2015/16", "x" * 40, "X" * 41]
    tables = {name: pd.DataFrame({"n": [n]}) for n, name in enumerate(names)}
    write_workbook(tables, [], tmp_path / "all.xlsx")
    sheets = pd.read_excel(tmp_path / "all.xlsx", engine="openpyxl", sheet_name=None)
    assert list(sheets) == ["2015 16", "x" * 31, "X" * 27 + " 2", "notes"]
    assert [sheet.n.item() for sheet in list(sheets.values())[:3]] == [0, 1, 2]


def test_equal_headers_lose_no_column(tmp_path):
    table = pd.DataFrame([["a", "b", "c"]], columns=["x", "x", "x_2"])
    for suffix in ("parquet", "json", "xlsx"):
        write_table(table, tmp_path / f"table.{suffix}")
    expected = [{"x": "a", "x_3": "b", "x_2": "c"}]
    assert pd.read_parquet(tmp_path / "table.parquet").to_dict("records") == expected
    assert json.loads((tmp_path / "table.json").read_text()) == expected
    assert pd.read_excel(tmp_path / "table.xlsx", engine="openpyxl").to_numpy().tolist() == [
        ["a", "b", "c"]
    ]
