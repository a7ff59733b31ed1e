"""Excel workbooks: a sheet for each worksheet that holds anything, read as its cells show."""

import io
import zipfile
from collections.abc import Container
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.readers.layouts import header_key
from crabgeo.readers.sheet import (
    HEADER_WITHIN_ROWS,
    Sheet,
    as_lines,
    header_row,
    without_blank_rows,
)
from crabgeo.readers.values import MISSING, is_number
from crabgeo.readers.workbook_parts import UNCALCULATED, CellType, Workbook

_BYTES_PER_CELL = 8


class _Column(NamedTuple):
    """The filled cells under one header."""

    header: str
    is_known: bool
    rows: np.ndarray
    types: list[CellType]  # the distinct ones
    type_of_cell: np.ndarray
    stored: pa.Array


def read_workbook(data: bytes, name: str, known: Container[str]) -> list[Sheet]:
    """Read every worksheet of an ``.xlsx`` file."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        book = Workbook(archive)
        pages = {title: cells for title, cells in book.worksheets() if len(cells)}
    return [
        _sheet(book, cells, name if len(pages) == 1 else f"{name} [{title}]", known)
        for title, cells in pages.items()
    ]


def _sheet(book: Workbook, cells: pa.Table, name: str, known: Container[str]) -> Sheet:
    row, place = cells["row"].to_numpy(), cells["column"].to_numpy()
    used_rows, used_places = np.flatnonzero(np.bincount(row)), np.flatnonzero(np.bincount(place))
    caps.ROWS.check(len(used_rows), name)
    caps.COLUMNS.check(len(used_places), name)
    caps.UNPACKED_BYTES.check(len(used_rows) * len(used_places) * _BYTES_PER_CELL, name)
    top = cells.filter(row <= used_rows[:HEADER_WITHIN_ROWS][-1])
    header_number, titles, above = _header(book, top, known)
    index, below = pd.Index(used_rows[used_rows > header_number]), row > header_number
    attributes, stored = cells["attributes"].combine_chunks(), cells["value"].combine_chunks()
    headers, columns, units = [], [], {}
    for each in used_places.tolist():
        chosen, header = np.flatnonzero((place == each) & below), str(titles.get(each, ""))
        if not header and not len(chosen):
            continue
        spelled = attributes.take(chosen).dictionary_encode()
        column = _Column(
            header=header,
            is_known=header_key(header) in known,
            rows=row[chosen],
            types=[book.cell_type(text) for text in spelled.dictionary.to_pylist()],
            type_of_cell=spelled.indices.to_numpy(),
            stored=stored.take(chosen),
        )
        if column.is_known:
            _refuse_uncalculated(column, name)
            _refuse_percent_as_text(book, column, name)
        if unit := _unit(column, name):
            units[header] = unit
        headers.append(header)
        columns.append(_values(book, column).set_axis(column.rows).reindex(index))
    table = pd.DataFrame(dict(enumerate(columns)), index, copy=False)
    table.columns = pd.Index(headers, dtype="str")
    table, footers = without_blank_rows(table, name)
    return Sheet(name, table, units=units, captions=[*above, *footers])


def _header(
    book: Workbook, top: pa.Table, known: Container[str]
) -> tuple[int, dict[int, Any], list[str]]:
    """Find the header: give its number, its titles by column, and the lines above it."""
    rows: dict[int, dict[int, Any]] = {}
    for cell in top.to_pylist():
        value = book.value(book.cell_type(cell["attributes"]), cell["value"])
        rows.setdefault(cell["row"], {})[cell["column"]] = value
    cells = [list(row.values()) for row in rows.values()]
    *_, best = header_row(cells, known)
    number = list(rows)[best]
    return number, rows[number], as_lines(cells[:best])


def _refuse_uncalculated(column: _Column, name: str) -> None:
    for number, cell_type in enumerate(column.types):
        if cell_type.kind == UNCALCULATED:
            first = int(np.argmax(column.type_of_cell == number))
            raise InputError(
                f"{name}, row {column.rows[first]}, column '{column.header}': the formula "
                f"{column.stored[first].as_py()[:40]!r} was never calculated. "
                "Open the workbook in Excel, and save it."
            )


def _refuse_percent_as_text(book: Workbook, column: _Column, name: str) -> None:
    """A percent format does not act on text, so "0.29" may have been meant as 29% or as 0.29%."""
    for number, cell_type in enumerate(column.types):
        if cell_type.kind == "n" or not cell_type.format.is_percent:
            continue
        for cell in np.flatnonzero(column.type_of_cell == number).tolist():
            text = str(book.value(cell_type, column.stored[cell].as_py()))
            if is_number(text) and "%" not in text:
                raise InputError(
                    f"{name}, row {column.rows[cell]}, column '{column.header}': {text!r} is text "
                    "in a cell formatted as percent. In Excel, convert it to a number."
                )


def _unit(column: _Column, name: str) -> str:
    """Give the unit that a column's number format shows, as in ``0.0 "kg"``."""
    units = sorted({each.format.unit for each in column.types if each.kind == "n"} - {""})
    if len(units) > 1 and column.is_known:
        raise InputError(
            f"{name}, column '{column.header}': its cells are formatted as "
            f"{' and '.join(units)}. Give them all one unit."
        )
    return units[0] if len(units) == 1 else ""


def _values(book: Workbook, column: _Column) -> pd.Series:
    """Give a column the type of its cells. Unless all are numbers, read each distinct one once."""
    if all(cell_type.is_plain_number for cell_type in column.types):
        numbers = pc.ascii_trim_whitespace(column.stored).cast(pa.float64())
        return _whole_if_all_are(numbers.to_pandas())
    stored = column.stored.dictionary_encode()
    texts, n_types = stored.dictionary.to_pylist(), len(column.types)
    codes, pairs = pd.factorize(stored.indices.to_numpy() * np.int64(n_types) + column.type_of_cell)
    values = []
    for pair in pairs.tolist():
        cell_type = column.types[pair % n_types]
        value = book.value(cell_type, texts[pair // n_types])
        if column.is_known and cell_type.format.is_percent and cell_type.kind == "n":
            value = f"{value * 100:.15g}%"  # so that a header's "%" does not divide it again
        elif value == "" or (column.is_known and value in MISSING):
            value = None
        values.append(value)
    return _typed(pd.Series(values, dtype=object)).iloc[codes]


def _typed(values: pd.Series) -> pd.Series:
    match pd.api.types.infer_dtype(values):
        case "empty" | "integer" | "floating" | "mixed-integer-float":
            return _whole_if_all_are(values.astype(float))
        case "boolean":
            return values.astype("boolean")
    return values.infer_objects()


def _whole_if_all_are(numbers: pd.Series) -> pd.Series:
    whole = (np.floor(numbers) == numbers) & (numbers.abs() < 2**53)
    return numbers.astype(np.int64) if whole.all() else numbers
