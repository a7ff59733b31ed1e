"""Outputs that appear whole or not at all, and replace nothing of the user's."""

import hashlib
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd

from crabgeo.base.errors import OutputError
from crabgeo.base.notes import some

TABLE_SUFFIXES = (".csv", ".xlsx", ".parquet", ".json")
MANIFEST = ".crabgeo-files.json"
_EXCEL_ROWS = 1_048_575
# What a spreadsheet would take for a formula. A plain signed number is not one.
_FORMULA = re.compile(r"(?! *[+-]?[\d.,]+(?:[eE][+-]?\d+)? *$)(?=\s*[=+@-]|[\t\r])")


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
        with tempfile.TemporaryDirectory(prefix=".crabgeo-", dir=nearest) as name:
            (Path(name) / "new").mkdir()
            yield Path(name)
    except OSError as error:
        raise OutputError(
            f"Cannot write {target}: {error.strerror or error}. Nothing was changed."
        ) from error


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
        for name in names:
            moves = (folder / name, scratch / "old" / name), (scratch / "new" / name, folder / name)
            for source, target in moves:
                if source.exists():
                    target.parent.mkdir(parents=True, exist_ok=True)
                    done.append((source, target))
                    source.replace(target)
    except BaseException:
        for source, target in reversed(done):
            with suppress(OSError):
                target.replace(source)
        if not was_there:
            shutil.rmtree(folder, ignore_errors=True)
        raise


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


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write a table in the format that the file's name asks for."""
    table = pd.DataFrame(table)
    match path.suffix.lower():
        case ".csv":
            path.write_text(csv_text(table), encoding="utf-8", newline="")
        case ".xlsx":
            if len(table) > _EXCEL_ROWS:
                raise OutputError(f"{len(table):,} rows do not fit in Excel. Use .csv or .parquet.")
            printable = table.replace(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", regex=True)
            without_formulas(printable).to_excel(path, index=False)
        case ".parquet":
            mixed = {name: "str" for name, dtype in table.dtypes.items() if dtype == "object"}
            table.astype(mixed).to_parquet(path, index=False)
        case ".json":
            rows = table.astype(object).where(table.notna(), None).to_dict("records")
            path.write_text(json.dumps(rows, indent=1, default=str) + "\n", encoding="utf-8")
        case _:
            raise OutputError(f"{path.name}: a table is saved as {', '.join(TABLE_SUFFIXES)}.")
