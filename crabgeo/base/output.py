"""Outputs that appear whole or not at all, and replace nothing of the user's."""

import hashlib
import json
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd

from crabgeo.base.errors import OutputError
from crabgeo.base.notes import label, level_of, note, some

TABLE_SUFFIXES = (".csv", ".xlsx", ".parquet", ".json")
MANIFEST = ".crabgeo-files.json"
_EXCEL_ROWS = 1_048_575
# What a spreadsheet would take for a formula. A plain signed number is not one.
_FORMULA = re.compile(r"(?! *[+-]?[\d.,]+(?:[eE][+-]?\d+)? *$)(?=\s*[=+@-]|[\t\r])")
_CONTROL_CHARACTERS = r"[\x00-\x08\x0b\x0c\x0e-\x1f]"
_SHEET_NAME_LETTERS = 31
_WIDEST_COLUMN = 110
# The indexes, statistics and journals that GIS programs leave beside a file, as patterns for
# what follows its stem. They describe the old file, so they go when it does.
_LEFT_BY_GIS = {
    ".shp": r"\.(qix|qpj|sb[nx]|fb[nx]|ai[nh]|ixs|mxs|\w+\.atx)",
    ".tif": r"\.tif\.(aux\.xml|ovr|msk)|\.(aux|rrd)",
    ".tiff": r"\.tiff\.(aux\.xml|ovr|msk)|\.(aux|rrd)",
    ".gpkg": r"\.gpkg(-wal|-shm|-journal|\.aux\.xml)",
    ".png": r"\.png\.(aux\.xml|ovr)",
}


def sha256(path: Path) -> str:
    """Hash a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def new_file(path: str | os.PathLike[str], inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Give a scratch path that becomes ``path`` if the block succeeds, with any files beside it."""
    path = Path(path)
    with _scratch(path.parent, path) as scratch:
        yield scratch / "new" / path.name
        names = _files_in(scratch / "new")
        _spare_inputs(path.parent, names, inputs)
        _swap_in(scratch, path.parent, names)


@contextmanager
def new_folder(path: str | os.PathLike[str], inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Give a scratch folder whose files move into ``path`` if the block succeeds.

    A manifest remembers what crabgeo wrote there. Only such files, unedited, are replaced or
    cleared away by the next run.
    """
    folder, inputs = Path(path), [file.resolve() for file in inputs]
    if folder.exists() and not folder.is_dir():
        raise OutputError(f"{folder} is a file, and this output is a folder. Choose another name.")
    with _scratch(folder if folder.is_dir() else folder.parent, folder) as scratch:
        yield scratch / "new"
        hashes = {name: sha256(scratch / "new" / name) for name in _files_in(scratch / "new")}
        _spare_inputs(folder, hashes, inputs)
        ours = _unedited(folder)
        if theirs := [n for n in hashes if n not in ours and os.path.lexists(folder / n)]:
            raise OutputError(
                f"{folder} holds {some(theirs)}, which crabgeo did not write or which was edited "
                "since. Move it, or choose another folder."
            )
        kept = {name: ours[name] for name in ours if (folder / name).resolve() in inputs}
        manifest = json.dumps(kept | hashes, indent=1, sort_keys=True) + "\n"
        (scratch / "new" / MANIFEST).write_text(manifest, encoding="utf-8", newline="\n")
        _swap_in(scratch, folder, sorted({*hashes, *ours, MANIFEST} - set(kept)))


@contextmanager
def _scratch(near: Path, target: Path) -> Iterator[Path]:
    """Make a working folder on the target's disk, so that moving files out of it is atomic."""
    try:
        nearest = next(folder for folder in (near, *near.absolute().parents) if folder.exists())
        # Not one of tempfile's: on Windows their private permissions stay with the files moved out.
        scratch = nearest / f".crabgeo-{secrets.token_hex(4)}"
        scratch.mkdir()
        try:
            (scratch / "new").mkdir()
            yield scratch
        finally:
            _clear_away(scratch)
    except OSError as error:
        remedy = ""
        if isinstance(error, PermissionError):
            remedy = " Close it if another program has it open, or choose another place."
        raise OutputError(
            f"Cannot write {target}: {error.strerror or error}. Nothing was changed.{remedy}"
        ) from error


def _clear_away(scratch: Path) -> None:
    """Delete a working folder. A virus scanner may hold it, which does the output no harm."""
    if (scratch / "kept").exists():
        return
    with suppress(OSError):
        shutil.rmtree(scratch)
    if scratch.exists():
        label(f"The working folder {scratch} could not be deleted. You may delete it.")


def _files_in(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def _spare_inputs(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    inputs = [file for file in inputs if file.exists()]
    for target in (folder / name for name in names):
        if target.is_dir():
            raise OutputError(f"{target} is a folder. Choose another name for the output.")
        if target.exists() and any(target.samefile(file) for file in inputs):
            raise OutputError(f"{target} is one of the inputs. Choose another name for the output.")


def _unedited(folder: Path) -> dict[str, str]:
    """Give the hashes of the files that crabgeo wrote in a folder and that are as it left them."""
    try:
        listed = dict(json.loads((folder / MANIFEST).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}
    present = set(_files_in(folder)) & set(listed)
    return {name: listed[name] for name in present if sha256(folder / name) == listed[name]}


def _swap_in(scratch: Path, folder: Path, names: list[str]) -> None:
    """Move the named files in, or out where there is no new one. On any failure, undo it all."""
    was_there = folder.exists()
    done: list[tuple[Path, Path]] = []
    try:
        for name in [*_left_by_gis(folder, names), *names]:
            moves = (folder / name, scratch / "old" / name), (scratch / "new" / name, folder / name)
            for source, target in moves:
                if source.exists():
                    target.parent.mkdir(parents=True, exist_ok=True)
                    done.append((source, target))
                    source.replace(target)
    except BaseException as error:
        for source, target in reversed(done):
            with suppress(OSError):
                target.replace(source)
        if not was_there:
            shutil.rmtree(folder, ignore_errors=True)
        if stranded := _files_in(scratch / "old"):
            (scratch / "kept").touch()
            raise OutputError(
                f"Writing in {folder} failed, and {some(stranded)} could not be put back. "
                f"Take the old version from {scratch / 'old'}."
            ) from error
        raise


def _left_by_gis(folder: Path, names: list[str]) -> list[str]:
    """List the files that other programs derived from those about to be replaced."""
    found = []
    for path in (folder / name for name in names):
        ending = _LEFT_BY_GIS.get(path.suffix.lower())
        if ending and path.parent.is_dir():
            derived = re.compile(f"{re.escape(path.stem)}(?i:{ending})")
            found += [file for file in path.parent.iterdir() if derived.fullmatch(file.name)]
    return sorted({file.relative_to(folder).as_posix() for file in found if file.is_file()})


def without_formulas(table: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before text that a spreadsheet would run.

    Examples
    --------
    >>> without_formulas(pd.DataFrame({"name": ["=1+1", "-168.5"]})).name.tolist()
    ["'=1+1", '-168.5']
    """

    def defused(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value

    safe = table.set_axis([defused(name) for name in table.columns], axis="columns")
    for place, dtype in enumerate(table.dtypes):
        if dtype.kind == "O":
            column = table.iloc[:, place]
            if changes := {v: defused(v) for v in column.dropna().unique() if defused(v) != v}:
                safe.isetitem(place, column.astype(object).replace(changes))
    return safe


def csv_text(table: pd.DataFrame) -> str:
    """Write a table as CSV at full precision."""
    return str(without_formulas(table).to_csv(index=False, lineterminator="\n"))


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Give a table as a CSV file that Excel, R and pandas read alike.

    Excel takes a file for UTF-8 only if it starts with a byte-order mark. R before 4.2 on Windows
    takes that mark for part of the first header, so it is left off wherever ASCII will do.
    """
    text = csv_text(table)
    with_hyphens = re.sub(r"–(?<=\d{4}–)(?=\d{4})", "-", text)
    return with_hyphens.encode() if with_hyphens.isascii() else text.encode("utf-8-sig")


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write a table in the format that the file's name asks for. A workbook gets its notes too."""
    notes = table.attrs.get("notes", ())
    table = pd.DataFrame(table)
    match path.suffix.lower():
        case ".csv":
            path.write_bytes(csv_bytes(table))
        case ".xlsx":
            write_workbook({"Sheet1": table}, notes, path)
        case ".parquet":
            table = _with_distinct_headers(table)
            mixed = {name: "str" for name, dtype in table.dtypes.items() if dtype == "object"}
            table.astype(mixed).to_parquet(path, index=False)
        case ".json":
            table = _with_distinct_headers(table)
            rows = table.astype(object).where(table.notna(), None).to_dict("records")
            path.write_text(json.dumps(rows, indent=1, default=str) + "\n", encoding="utf-8")
        case _:
            raise OutputError(f"{path.name}: a table is saved as {', '.join(TABLE_SUFFIXES)}.")


def write_workbook(tables: Mapping[str, pd.DataFrame], notes: Sequence[str], path: Path) -> None:
    """Write a sheet for each table, and last a sheet of the notes, warnings first."""
    order = ["warning", "label", "detail"]
    ranked = sorted(notes, key=lambda text: order.index(level_of(text)))
    said = pd.DataFrame([(level_of(text), str(text)) for text in ranked], columns=["level", "text"])
    if (rows := max(map(len, tables.values()), default=0)) > _EXCEL_ROWS:
        raise OutputError(f"{rows:,} rows do not fit in Excel. Use .csv or .parquet.")
    sheets = zip(_sheet_names([*tables, "notes"]), [*tables.values(), said], strict=True)
    with pd.ExcelWriter(path, engine="openpyxl") as workbook:
        for name, table in sheets:
            _fit_for_excel(table).to_excel(
                workbook, sheet_name=name, index=False, freeze_panes=(1, 0)
            )
            for cells in workbook.sheets[name].iter_cols(max_row=50):
                letters = [12 if cell.data_type == "n" else len(str(cell.value)) for cell in cells]
                column = workbook.sheets[name].column_dimensions[cells[0].column_letter]
                column.width = min(max(letters) + 2, _WIDEST_COLUMN)


def _fit_for_excel(table: pd.DataFrame) -> pd.DataFrame:
    """Take out what a workbook cannot hold: control characters, time zones and formulas."""
    table = pd.DataFrame(table).replace(_CONTROL_CHARACTERS, " ", regex=True)
    table = table.rename(columns=lambda name: re.sub(_CONTROL_CHARACTERS, " ", str(name)))
    for place, dtype in enumerate(table.dtypes):
        if isinstance(dtype, pd.DatetimeTZDtype):
            table.isetitem(place, table.iloc[:, place].dt.tz_localize(None))
    return without_formulas(table)


def _sheet_names(names: list[str]) -> list[str]:
    """Spell names as Excel allows: short, without some signs, and distinct in any letter case."""
    taken: dict[str, str] = {}
    for name in names:
        allowed = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", name).strip() or "table"
        sheet, number = allowed[:_SHEET_NAME_LETTERS], 1
        while sheet.lower() in taken:
            number += 1
            sheet = f"{allowed[: _SHEET_NAME_LETTERS - 4]} {number}"
        taken[sheet.lower()] = sheet
    return list(taken.values())


def _with_distinct_headers(table: pd.DataFrame) -> pd.DataFrame:
    """Number the repeats of a header, for the formats that would keep only one of them."""
    headers: list[str] = []
    for given in map(str, table.columns):
        header, number = given, 1
        while header in headers or (number > 1 and header in table.columns):
            number += 1
            header = f"{given}_{number}"
        if header != given:
            note(f"There are several columns '{given}', so one is saved as '{header}'.")
        headers.append(header)
    return table.set_axis(headers, axis="columns")
