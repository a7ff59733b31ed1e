"""Excel workbooks: a sheet for each worksheet that holds anything."""

from collections.abc import Container
from typing import Any

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.readers.layouts import header_key
from crabgeo.readers.sheet import HEADER_WITHIN_ROWS, Sheet, header_row, without_blank_rows
from crabgeo.readers.values import MISSING
from crabgeo.readers.workbook_marks import FORMULA, PERCENT, WITH_UNIT, marked_workbook


def read_workbook(data: bytes, name: str, known: Container[str]) -> list[Sheet]:
    """Read every worksheet of an ``.xlsx`` file."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with CalamineWorkbook.from_filelike(marked_workbook(data, name)) as book:
        titles = [page.name for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
        pages = {
            title: rows
            for title in titles
            if (rows := book.get_sheet_by_name(title).to_python(skip_empty_area=False))
        }
    return [
        _sheet(rows, name if len(pages) == 1 else f"{name} [{title}]", known)
        for title, rows in pages.items()
    ]


def _sheet(rows: list[list[Any]], name: str, known: Container[str]) -> Sheet:
    *_, top = header_row(rows[:HEADER_WITHIN_ROWS], known)
    index = pd.RangeIndex(top + 2, len(rows) + 1)
    grid = np.array(rows, dtype=object)[top + 1 :]
    headers, columns, units = [], [], {}
    for place, title in enumerate(rows[top]):
        header = str(_plain(title))
        cells = pd.Series(grid[:, place], index, dtype=object, name=header)
        column, unit = _column(cells, name, is_known=header_key(header) in known)
        if header or column.notna().any():
            headers.append(header)
            columns.append(column)
        if unit:
            units[header] = unit
    table = pd.DataFrame(dict(enumerate(columns)), index, copy=False)
    table.columns = pd.Index(headers, dtype="str")
    return Sheet(name, without_blank_rows(table, name), units=units)


def _column(cells: pd.Series, name: str, *, is_known: bool) -> tuple[pd.Series, str]:
    """Give a column the type of its cells, and give the unit that their format shows."""
    kinds = set(map(type, cells.to_numpy()))
    if kinds <= {float, int}:
        return _whole_if_all_are(cells.astype(float)), ""
    if bool in kinds:  # which would be taken for 0 and 1 among the distinct cells
        cells = cells.map(lambda cell: str(cell).upper() if isinstance(cell, bool) else cell)
    codes, distinct = pd.factorize(cells.to_numpy())
    texts = [cell for cell in distinct if isinstance(cell, str)]
    units = {text.partition(" ")[2] for text in texts if text.startswith(WITH_UNIT)}
    if is_known:
        _refuse_uncalculated(cells, [text for text in texts if text.startswith(FORMULA)], name)
        if len(units) > 1:
            raise InputError(
                f"{name}, column '{cells.name}': its cells are formatted as "
                f"{' and '.join(sorted(units))}. Give them all one unit."
            )
    read = _for_calculation if is_known else _plain
    values = pd.Series([None if cell == "" else read(cell) for cell in distinct], dtype=object)
    column = _typed(values).iloc[codes].set_axis(cells.index)
    return column, units.pop() if len(units) == 1 else ""


def _refuse_uncalculated(cells: pd.Series, formulas: list[str], name: str) -> None:
    if formulas:
        row = cells.index[cells == formulas[0]][0]
        raise InputError(
            f"{name}, row {row}, column '{cells.name}': the formula {formulas[0][1:41]!r} was "
            "never calculated. Open the workbook in Excel, and save it."
        )


def _plain(cell: Any) -> Any:
    """Give a cell's value without its mark, and a whole number without its decimal."""
    if isinstance(cell, str) and cell.startswith((PERCENT, WITH_UNIT)):
        cell = float(cell[1:].partition(" ")[0])
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return int(cell)
    return cell.removeprefix(FORMULA) if isinstance(cell, str) else cell


def _for_calculation(cell: Any) -> Any:
    """Give a percent as it shows, so that a header's "%" does not divide it a second time."""
    if isinstance(cell, str) and cell.startswith(PERCENT):
        return f"{float(cell[1:]) * 100:.15g}%"
    return None if cell in MISSING else _plain(cell)


def _typed(values: pd.Series) -> pd.Series:
    match pd.api.types.infer_dtype(values):
        case "empty" | "integer" | "floating" | "mixed-integer-float":
            return _whole_if_all_are(values.astype(float))
        case "date" | "datetime":
            return pd.to_datetime(values)
        case "string" if set(values.dropna()) <= {"TRUE", "FALSE"}:
            return values.map({"TRUE": True, "FALSE": False}).astype("boolean")
    return values.infer_objects()


def _whole_if_all_are(numbers: pd.Series) -> pd.Series:
    whole = (np.floor(numbers) == numbers) & (numbers.abs() < 2**53)
    return numbers.astype(np.int64) if whole.all() else numbers
