"""File formats. A file is known by its first bytes, and gives one sheet for each table in it."""

import bz2
import gzip
import io
import json
import lzma
import warnings
import zipfile
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from crabgeo.base import caps
from crabgeo.base.errors import CrabgeoError, InputError
from crabgeo.readers.admb import is_admb, read_admb
from crabgeo.readers.r_objects import MARKS as R_MARKS
from crabgeo.readers.r_tables import read_r_tables
from crabgeo.readers.sheet import Sheet
from crabgeo.readers.text import read_delimited, to_utf8
from crabgeo.readers.workbook import read_workbook

SUFFIXES = (
    ".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xlsm", ".parquet", ".rds", ".rdata", ".rda",
    ".dat", ".rep",
)  # fmt: skip
_PACKERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": lambda file: pa.CompressedInputStream(file, "zstd"),
}
_TRUSTED_BYTES = 400_000_000  # more than this is measured before it is unpacked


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
    data: bytes, name: str, known: Container[str], *, every_column: bool = False
) -> list[Sheet]:
    """Read the tables in a file's bytes. ``known`` header keys mark the row that is the header."""
    data = _unpacked(data, name)
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, name, known)
    if data.startswith(b"PAR1"):
        return [_parquet(data, name)]
    if data.startswith(R_MARKS):
        with _reading(name, "an R file"):
            return read_r_tables(data, name, known)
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
    cells = cells.set_axis([str(title) for title in frame.columns], axis="columns")
    return Sheet(name, cells, units=_units_in(frame.attrs))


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
        with unpack(io.BytesIO(data)) as stream:
            unpacked: bytes = stream.read(_TRUSTED_BYTES)
            size = len(unpacked)
            caps.UNPACKED_BYTES.check(size, name)
            if size < _TRUSTED_BYTES:
                return unpacked
            del unpacked
            while piece := stream.read(1 << 24):  # only measure the rest, which takes no memory
                size += len(piece)
                caps.UNPACKED_BYTES.check(size, name)
        with unpack(io.BytesIO(data)) as stream:
            return bytes(stream.read(size))


def _workbook(data: bytes, name: str, known: Container[str]) -> list[Sheet]:
    members = check_archive(io.BytesIO(data), name=name)
    if "xl/workbook.bin" in members or "content.xml" in members:
        raise InputError(f"{name} is a kind of workbook that is not read. Save it as .xlsx.")
    if "xl/workbook.xml" not in members:
        raise InputError(f"{name} is a zip file, but not an Excel workbook. Unpack it first.")
    with _reading(name, "an Excel workbook"):
        return read_workbook(data, name, known)


def _parquet(data: bytes, name: str) -> Sheet:
    import pyarrow.parquet

    with _reading(name, "Parquet"):
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        caps.ROWS.check(file.metadata.num_rows, name)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        caps.UNPACKED_BYTES.check(sum(group.total_byte_size for group in groups), name)
        table = file.read()
        frame = table.to_pandas(ignore_metadata=True)
        frame.attrs["units"] = _parquet_units(table.schema)
        return frame_sheet(frame, name)


def _parquet_units(schema: pa.Schema) -> dict[str, str]:
    """Gather the units that pandas keeps for the table, and those of each column."""
    attrs = json.loads((schema.metadata or {}).get(b"PANDAS_ATTRS", "{}"))
    units = _units_in(attrs)
    for column in schema:
        stated = column.metadata or {}
        if unit := stated.get(b"units") or stated.get(b"unit"):
            units[column.name] = unit.decode()
    return units


def _units_in(attrs: Mapping[str, Any]) -> dict[str, str]:
    stated = attrs.get("units")
    if not isinstance(stated, Mapping):
        return {}
    return {str(header): str(unit) for header, unit in stated.items() if unit}
