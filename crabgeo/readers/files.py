"""File formats. A file is known by its first bytes, and gives one sheet for each table in it."""

import bz2
import gzip
import io
import lzma
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from crabgeo.base import caps
from crabgeo.base.errors import CrabgeoError, InputError
from crabgeo.readers.admb import is_admb, read_admb
from crabgeo.readers.sheet import Sheet, header_row, without_blank_rows
from crabgeo.readers.text import read_delimited, to_utf8

SUFFIXES = (
    ".csv", ".tsv", ".txt", ".gz", ".xlsx", ".parquet", ".rds", ".rdata", ".rda", ".dat", ".rep",
)  # fmt: skip
_PACKERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


def read_bytes(path: Path) -> bytes:
    """Read a file that is within the size limit."""
    try:
        caps.FILE_BYTES.check(path.stat().st_size, path.name)
        return path.read_bytes()
    except FileNotFoundError as error:
        raise InputError(f"There is no file {path}.") from error
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


def read_sheets(
    data: bytes, name: str, known: Collection[str], *, every_column: bool = False
) -> list[Sheet]:
    """Read the tables in a file's bytes. ``known`` header keys mark the row that is the header."""
    data = _unpacked(data, name)
    if data.startswith(b"PK\x03\x04"):
        return _excel(data, name, known)
    if data.startswith(b"PAR1"):
        return [_parquet(data, name)]
    if data.startswith((b"RDX", b"RDA2\n", b"RDA3\n", b"X\n\0")):
        return _r_data(data, name)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or locked Excel file. Save it as a plain .xlsx.")
    data = to_utf8(data, name)
    if is_admb(data, name):
        return [read_admb(data, name)]
    return [read_delimited(data, name, known, every_column)]


def frame_sheet(frame: pd.DataFrame, name: str) -> Sheet:
    """Take a data frame as a sheet, with rows counted from 1."""
    caps.ROWS.check(len(frame), name)
    cells = pd.DataFrame(frame).set_axis(pd.RangeIndex(1, len(frame) + 1))
    return Sheet(name, cells.set_axis([str(title) for title in frame.columns], axis="columns"))


def check_archive(
    file: Path | io.BytesIO, limit: caps.Cap = caps.UNPACKED_BYTES, name: str = ""
) -> list[str]:
    """List a zip file's members, unless they would unpack to too much."""
    name = file.name if isinstance(file, Path) else name
    with _reading(name, "a zip file"), zipfile.ZipFile(file) as archive:
        limit.check(sum(member.file_size for member in archive.infolist()), name)
        return archive.namelist()


@contextmanager
def _reading(name: str, form: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into our own error."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except CrabgeoError:
        raise
    except Exception as error:
        raise InputError(f"{name} cannot be read as {form}. Is it damaged or cut short?") from error


def _unpacked(data: bytes, name: str) -> bytes:
    unpack = next((opener for mark, opener in _PACKERS.items() if data.startswith(mark)), None)
    if unpack is None:
        return data
    with _reading(name, "a compressed file"):
        with unpack(io.BytesIO(data)) as stream:  # first only measure, which takes no memory
            while stream.read(1 << 24):
                caps.UNPACKED_BYTES.check(stream.tell(), name)
        with unpack(io.BytesIO(data)) as stream:
            return bytes(stream.read())


def _excel(data: bytes, name: str, known: Collection[str]) -> list[Sheet]:
    import openpyxl

    if not any(member.startswith("xl/") for member in check_archive(io.BytesIO(data), name=name)):
        raise InputError(f"{name} is a zip file, but not an Excel workbook. Unpack it first.")
    pages = {}
    with _reading(name, "an Excel workbook"):
        for page in openpyxl.load_workbook(io.BytesIO(data), True, data_only=True).worksheets:
            page.reset_dimensions()  # some programs write the wrong ones
            rows = list(page.iter_rows(values_only=True))
            if any(cell is not None for row in rows for cell in row):
                pages[page.title] = rows
    return [
        _worksheet(rows, name if len(pages) == 1 else f"{name} [{title}]", known)
        for title, rows in pages.items()
    ]


def _worksheet(rows: list[tuple[Any, ...]], name: str, known: Collection[str]) -> Sheet:
    width = max(map(len, rows))
    caps.COLUMNS.check(width, name)
    rows = [(*row, *[None] * (width - len(row))) for row in rows]
    *_, top = header_row(rows, known)
    grid = pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object)
    header = grid.iloc[top].fillna("").astype("str")
    cells = grid.iloc[top + 1 :].set_axis(header.tolist(), axis="columns")
    used = (header != "").to_numpy() | cells.notna().any().to_numpy()
    return Sheet(name, without_blank_rows(cells.loc[:, used].infer_objects(), name))


def _parquet(data: bytes, name: str) -> Sheet:
    import pyarrow.parquet

    with _reading(name, "Parquet"):
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        caps.ROWS.check(file.metadata.num_rows, name)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        caps.UNPACKED_BYTES.check(sum(group.total_byte_size for group in groups), name)
        return frame_sheet(file.read().to_pandas(ignore_metadata=True), name)


def _r_data(data: bytes, name: str) -> list[Sheet]:
    import rdata

    classes = rdata.conversion.DEFAULT_CLASS_MAP | {
        "Date": lambda days, _: pd.to_datetime(days, unit="D"),
        "POSIXct": lambda seconds, _: pd.to_datetime(seconds, unit="s"),
    }
    with _reading(name, "an R file"):
        extension = ".rds" if data.startswith(b"X") else ".rda"
        parsed = rdata.parser.parse_data(data, extension=extension)
        frames = list(_frames_in(rdata.conversion.convert(parsed, classes), ""))
    return [
        frame_sheet(frame, name if len(frames) == 1 else f"{name} [{label}]")
        for label, frame in frames
    ]


def _frames_in(value: object, label: str) -> Iterator[tuple[str, pd.DataFrame]]:
    if isinstance(value, pd.DataFrame):
        yield label, value
    elif isinstance(value, Mapping | list):
        items = value.items() if isinstance(value, Mapping) else enumerate(value, 1)
        for key, item in items:
            yield from _frames_in(item, str(key))
