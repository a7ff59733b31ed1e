"""A sheet seen through crabgeo's column names, with checks that name the row at fault."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from crabgeo.base.arrays import Bools, Floats
from crabgeo.base.errors import InputError
from crabgeo.readers import values
from crabgeo.readers.layouts import SPELLINGS, header_key
from crabgeo.readers.sheet import Sheet


class Table:
    """The columns of a sheet that crabgeo knows. An absent one reads as empty."""

    def __init__(self, sheet: Sheet, renames: Mapping[str, str]) -> None:
        """``renames`` takes the keys of a user's own headers to keys that crabgeo knows."""
        self.sheet, self.name, self.rows = sheet, sheet.name, sheet.cells.index
        self._renames = renames
        self._factors: dict[str, tuple[np.ndarray, list[str]]] = {}
        self._keys = [renames.get(key, key) for key in map(header_key, sheet.cells.columns)]
        renamed = [n for n, title in enumerate(sheet.cells) if header_key(title) in renames]
        self._places: dict[str, int] = {}
        for column, spellings in SPELLINGS.items():
            found = [n for n in renamed if self._keys[n] in spellings]
            found += [self._keys.index(key) for key in spellings if key in self._keys]
            if found:
                self._places[column] = found[0]

    @property
    def columns(self) -> list[str]:
        """Our names for the columns that are there."""
        return list(self._places)

    def __contains__(self, column: str) -> bool:
        return column in self._places

    def key(self, column: str) -> str:
        """Give the spelling under which a column was found."""
        return self._keys[self._places[column]]

    def cells(self, column: str) -> pd.Series:
        """Give a column as it stands."""
        cells = self.sheet.cells.iloc[:, self._places[column]]
        for place, title in enumerate(self.sheet.cells.columns):
            twin = place != self._places[column] and header_key(title) == header_key(cells.name)
            if twin and not self.sheet.cells.iloc[:, place].equals(cells):
                raise InputError(f"{self.name} has two columns '{title}'. Remove or rename one.")
        return cells

    def first_of_runs(self, columns: Iterable[str]) -> "Table":
        """Drop the rows that repeat the row above in all of ``columns``."""
        changed = np.arange(len(self.rows)) == 0
        for column in set(columns) & set(self.columns):
            cells = self.cells(column).array
            changed[1:] |= pd.array(cells[1:] != cells[:-1], "boolean").to_numpy(
                bool, na_value=True
            )
        return Table(replace(self.sheet, cells=self.sheet.cells[changed]), self._renames)

    def matches(self, column: str, pattern: str) -> Bools:
        """Mark the cells whose whole text fits a pattern, in any case."""
        if column not in self or self.cells(column).dtype.kind in "iufbM":
            return np.zeros(len(self.rows), bool)
        fits = self.parse(column, lambda text: bool(re.fullmatch(pattern, text, re.IGNORECASE)))
        return np.asarray(fits == 1)

    def emptied(self, column: str, rows: Bools) -> "Table":
        """Give the table with some cells of a column made empty."""
        if not rows.any():
            return self
        cells = self.sheet.cells.copy(deep=False)
        cells.isetitem(self._places[column], self.cells(column).mask(rows).array)
        return Table(replace(self.sheet, cells=cells), self._renames)

    def refuse(self, wrong: Any, column: str, problem: str) -> None:
        """Stop at the first ``wrong`` row, if any, naming its place and its value."""
        wrong = np.asarray(wrong)
        if not wrong.any():
            return
        first, others = int(wrong.argmax()), int(wrong.sum()) - 1
        place = f"{self.name}, row {self.rows[first]}"
        more = f" The same holds for {others:,} more." if others else ""
        if column not in self:
            raise InputError(f"{place}: needs a value in a column '{column}'.{more}")
        cell = self.cells(column).iloc[first]
        text = "" if cell is None or cell is pd.NA or cell != cell else str(cell).strip()
        text = text.removesuffix(".0") if isinstance(cell, float) else text
        value = f"{text[:40]!r}" if text else "an empty cell"
        end = "" if problem.endswith("?") else "."
        raise InputError(
            f"{place}, column '{self.cells(column).name}': {value} {problem}{end}{more}"
        )

    def parse(self, column: str, parser: Callable[[str], Any], dtype: Any = float) -> Any:
        """Read a column with a parser of `values`, which sees each distinct text once."""
        codes, texts = self._distinct(column)
        parsed = []
        for code, text in enumerate(texts):
            try:
                parsed.append(np.nan if text in values.MISSING else parser(text))
            except ValueError as error:
                self.refuse(codes == code, column, str(error))
        array = pd.array if dtype == "str" else np.array
        return array([*parsed, np.nan], dtype=dtype)[codes]  # an empty cell has the code −1

    def text(self, column: str) -> Any:
        """Read a column as trimmed text."""
        return self.parse(column, lambda text: " ".join(text.split()), "str")

    def identifiers(self, column: str) -> Any:
        """Read a column of labels, in which 7, 007 and 7.0 are the same."""

        def label(text: str) -> str:
            with suppress(ValueError):
                if (value := values.number(text, ".")).is_integer() and abs(value) < 2**53:
                    return str(int(value))
            return " ".join(text.split())

        return self.parse(column, label, "str")

    def flags(self, column: str) -> Any:
        """Read a column of true and false, in which empty is false."""
        return self.parse(column, lambda text: text.lower() in ("true", "t", "yes", "y", "1")) == 1

    def numbers(self, column: str, *, signed: bool = False) -> Floats:
        """Read a column of numbers, in our unit. Unless ``signed``, none may be negative."""
        if column not in self:
            return np.full(len(self.rows), np.nan)
        found = self.plain_numbers(column)
        if found is None:
            mark = self._decimal_mark(column)
            found = self.parse(column, lambda text: values.number(text, mark))
        least, most = np.fmin.reduce(found, initial=0), np.fmax.reduce(found, initial=0)
        if max(-least, most) > 1e100:
            self.refuse(np.abs(found) > 1e100, column, "is not a usable number. Correct it")
        if least < 0 and not signed:
            self.refuse(found < 0, column, "is negative. Correct it, or leave it empty if unknown")
        factor = SPELLINGS[column][self.key(column)]
        if self.key(column).endswith("percent") and self._has(column, ".*%"):
            factor = 1  # the cells say so too
        return found if factor == 1 else found * factor

    def plain_numbers(self, column: str) -> Floats | None:
        """Read a column fast if it holds nothing but plain numbers and empty cells."""
        cells = self.cells(column)
        if cells.dtype.kind in "iuf":
            return np.asarray(cells.to_numpy(dtype=float, na_value=np.nan))
        if cells.dtype != "str" or self._could_be_thousands(column):
            return None
        text = pa.array(cells)
        blanks = pa.array(values.MISSING, text.type)
        for tidy in (False, True):
            with suppress(pa.ArrowInvalid):
                if tidy:
                    text = pc.if_else(pc.is_in(text, blanks), None, text)
                else:
                    text[:2000].cast(pa.float64())  # a failure over the whole column is slow
                return np.asarray(text.cast(pa.float64()).to_numpy(zero_copy_only=False))
        return None

    def _distinct(self, column: str) -> tuple[np.ndarray, list[str]]:
        if column not in self:
            return np.full(len(self.rows), -1), []
        if column not in self._factors:
            cells = self.cells(column)
            codes, texts = pd.factorize(cells.astype("str") if cells.dtype == object else cells)
            self._factors[column] = codes, [str(text).strip() for text in texts.tolist()]
        return self._factors[column]

    def _has(self, column: str, pattern: str) -> bool:
        return bool(self.cells(column).astype("str").str.strip().str.fullmatch(pattern).any())

    def _could_be_thousands(self, column: str) -> bool:
        """Tell whether 1.216 may mean 1216 here, as it does beside decimal commas."""
        return (
            self.sheet.delimiter not in (",", None)
            and self._has(column, values.TWO_WAY)
            and self._decimal_mark(column) != "."
        )

    def _decimal_mark(self, column: str) -> str | None:
        """Give the mark that the column's own numbers show, else the other columns'."""
        marks = self._marks_in(column) or self._marks
        if len(marks) == 1:
            return next(iter(marks))
        if marks or self.sheet.delimiter == ";":
            return None
        return "." if self.sheet.delimiter == "," or not self._has(column, r".*,.*") else None

    def _marks_in(self, column: str) -> set[str]:
        cells = self.cells(column)
        texts = pd.Series(cells.astype("str").unique()).str.strip()
        clear = texts[~texts.str.fullmatch(values.TWO_WAY)]
        return {mark for mark, form in values.WITH_MARK.items() if clear.str.fullmatch(form).any()}

    @cached_property
    def _marks(self) -> set[str]:
        written = [column for column in self.columns if self.cells(column).dtype.kind == "O"]
        return set().union(*map(self._marks_in, written))
