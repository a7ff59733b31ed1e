"""A sheet seen through crabgeo's column names, with checks that name the row at fault."""

import copy
import re
from collections.abc import Callable, Iterable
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
from crabgeo.base.notes import warn
from crabgeo.base.units import Dimension, Unit, units_of
from crabgeo.readers import values
from crabgeo.readers.headers import Meaning, Renames, meanings_in, unit_named
from crabgeo.readers.layouts import COLUMNS, header_key
from crabgeo.readers.sheet import Sheet

_CODE = r"0|-1|-9+"  # which stands for no catch, or an unknown one
_POTS = ("observed_pots", "pot_lifts")  # counted as crab are, in ones or thousands
_SPREADS = ("biomass_se", "biomass_var")
# The weights that a column of units speaks of.
_IN_ROW_UNITS = ("biomass_t", "catch_kg", "retained_t", "bycatch_t", "mortality_t", *_SPREADS)


def _weight_unit(text: str) -> Unit:
    if unit := unit_named(text, "weight"):
        return unit
    raise ValueError("is not a unit of weight")


class Table:
    """The columns of a sheet that crabgeo knows. An absent one reads as empty."""

    def __init__(self, sheet: Sheet, renames: Renames) -> None:
        self.sheet, self.name, self.rows = sheet, sheet.name, sheet.cells.index
        self.used: set[str] = set()  # the columns that a reader has looked at
        self.missed: set[str] = set()  # those that it would have read, had they a unit
        self.confidential: set[str] = set()  # those whose digits no message may show
        self._factors: dict[str, tuple[np.ndarray, list[str]]] = {}
        self._places: dict[str, int] = {}
        self._meanings: dict[str, Meaning] = {}
        self.without_unit: dict[str, str] = {}  # our column, and the header that may be it
        found = [(n, each) for n, all_ in enumerate(meanings_in(sheet, renames)) for each in all_]

        def preference(entry: tuple[int, Meaning]) -> tuple[bool, bool, int, bool]:
            place, meaning = entry
            renamed = header_key(sheet.cells.columns[place]) in renames.ours_for
            return (
                not renamed,
                meaning.lacks_unit,
                meaning.preference,
                meaning.basis == "convention",
            )

        for place, meaning in sorted(found, key=preference):
            if meaning.column not in self._places:
                self._places[meaning.column], self._meanings[meaning.column] = place, meaning
        for column, meaning in list(self._meanings.items()):
            if column in _IN_ROW_UNITS and self._row_units is not None:
                if meaning.basis in ("", "convention") and column not in _SPREADS:
                    self._meanings[column] = meaning._replace(unit=None, basis="unit column")
            elif meaning.lacks_unit:
                self.without_unit[column] = self.title(column)
                del self._places[column], self._meanings[column]

    @property
    def columns(self) -> list[str]:
        """Our names for the columns that are there."""
        return list(self._places)

    def __contains__(self, column: str) -> bool:
        return column in self._places

    def title(self, column: str) -> str:
        """Give a column's header, as it stands."""
        return str(self.sheet.cells.columns[self._places[column]])

    def meaning(self, column: str) -> Meaning:
        """Give a column's unit, and what tells it."""
        meaning = self._meanings[column]
        if column in _SPREADS and meaning.unit is None and "biomass_t" in self:
            return self._meanings["biomass_t"]._replace(column=column)
        return meaning

    def unit_name(self, column: str) -> str:
        """Name the unit that a column is read in, if it has one."""
        meaning = self.meaning(column)
        if meaning.basis == "unit column":
            return ", ".join(unit.name for unit in self._row_units or ())
        name = meaning.unit.name if meaning.unit else ""
        return name.replace("crab", "pots") if column in _POTS else name

    def is_bare(self, column: str, *names: str) -> bool:
        """Tell whether a column has one of some headers, and its unit only by convention."""
        by_convention = column in self and self.meaning(column).basis == "convention"
        return by_convention and header_key(self.title(column)) in map(header_key, names)

    def cells(self, column: str) -> pd.Series:
        """Give a column as it stands."""
        self.used.add(column)
        cells = self._cells(column)
        for place, title in enumerate(self.sheet.cells.columns):
            twin = place != self._places[column] and header_key(title) == header_key(cells.name)
            if twin and not self.sheet.cells.iloc[:, place].equals(cells):
                raise InputError(f"{self.name} has two columns '{title}'. Remove or rename one.")
        return cells

    def _cells(self, column: str) -> pd.Series:
        return self.sheet.cells.iloc[:, self._places[column]]

    def _with_cells(self, cells: pd.DataFrame) -> "Table":
        """Give the same table with other cells. What is read of it counts as read of this one."""
        other = copy.copy(self)
        other.sheet, other.rows, other._factors = replace(self.sheet, cells=cells), cells.index, {}
        return other

    def only(self, rows: Bools) -> "Table":
        """Give the table with some of its rows."""
        return self if rows.all() else self._with_cells(self.sheet.cells[rows])

    def first_of_runs(self, columns: Iterable[str]) -> "Table":
        """Drop the rows that repeat the row above in all of ``columns``."""
        changed = np.arange(len(self.rows)) == 0
        for column in set(columns) & set(self.columns):
            cells = self._cells(column).array
            changed[1:] |= pd.array(cells[1:] != cells[:-1], "boolean").to_numpy(
                bool, na_value=True
            )
        return self.only(changed)

    def matches(self, column: str, pattern: str) -> Bools:
        """Mark the cells whose whole text fits a pattern, in any case."""
        if column not in self or self._cells(column).dtype.kind in "iufbM":
            return np.zeros(len(self.rows), bool)
        texts = self._cells(column).astype("str").str.strip()
        return np.asarray(texts.str.fullmatch(pattern, case=False), bool)

    def emptied(self, column: str, rows: Bools) -> "Table":
        """Give the table with some cells of a column made empty."""
        if not rows.any():
            return self
        cells = self.sheet.cells.copy(deep=False)
        cells.isetitem(self._places[column], self.cells(column).mask(rows).array)
        return self._with_cells(cells)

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
        if column in self.confidential and not re.fullmatch(_CODE, text):
            text = re.sub(r"\d+", "#", text)
        value = f"{text[:40]!r}" if text else "an empty cell"
        end = "" if problem.endswith("?") else "."
        raise InputError(
            f"{place}, column '{self.cells(column).name}': {value} {problem}{end}{more}"
        )

    def parse(self, column: str, parser: Callable[[str], Any], dtype: Any = float) -> Any:
        """Read a column with a parser of `values`, which sees each distinct text once."""
        codes, texts = self.distinct(column)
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
            self.missed.add(column)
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
        if COLUMNS[column].dimension is None:
            return found
        unit, factor = self.meaning(column).unit, self.factor(column)
        if unit and unit.zero:
            found = found - unit.zero
        return found if np.all(factor == 1) else found * factor

    def factor(self, column: str) -> Floats | float:
        """Give what takes a quantity to our unit: one factor, or one for each row."""
        _, dimension, ours = COLUMNS[column]
        assert dimension is not None
        unit = self.meaning(column).unit
        size = unit.size if unit else np.nan
        self._check_metadata(column, dimension, size)
        sizes: Floats | float = size
        if column in _IN_ROW_UNITS and self._row_units is not None:
            by_row = self.parse("unit", lambda text: _weight_unit(text).size)
            if unit is None:
                self.refuse(
                    np.isnan(by_row) & self.filled(column), "unit", "is no unit. Fill it in"
                )
                sizes = by_row
            elif column not in _SPREADS:
                differs = np.abs(by_row / size - 1) > 1e-9
                self.refuse(differs, "unit", f"contradicts '{self.title(column)}'. Correct one")
        if unit and unit.name == "%":
            sizes = np.where(self.matches(column, ".*%"), 1, size)  # 29% is 0.29 already
        return sizes / units_of(dimension)[ours].size

    def _check_metadata(self, column: str, dimension: Dimension, size: float) -> None:
        title, meaning = self.title(column), self.meaning(column)
        text = self.sheet.units.get(title)
        if not text or self._meanings[column].basis == "metadata" or text == "%":
            return
        stated = unit_named(text, dimension)
        if stated is None and meaning.basis in ("header", "--column"):
            warn(f"{self.name} gives '{title}' the unit '{text}', which crabgeo does not know.")
        elif stated is None or not np.isclose(stated.size, size, atol=0):
            read = meaning.unit.name if meaning.unit else "each row's unit"
            raise InputError(
                f"{self.name} gives '{title}' the unit '{text}', but it would be read in {read}. "
                "Correct the file, or name the unit with --column."
            )

    @cached_property
    def _row_units(self) -> list[Unit] | None:
        """The units of weight that a column of units names, if it names nothing else."""
        if "unit" not in self:
            return None
        texts = {str(text).strip() for text in self._cells("unit").dropna().unique()}
        try:
            return [_weight_unit(text) for text in sorted(texts - values.MISSING)] or None
        except ValueError:
            return None

    def filled(self, column: str) -> Bools:
        """Mark the cells that are not empty."""
        return np.asarray(self.parse(column, lambda _: 1) == 1)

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

    def distinct(self, column: str) -> tuple[np.ndarray, list[str]]:
        """Give a column's distinct texts, and each row's place among them (−1 if it has none)."""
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
        cells = self._cells(column)
        texts = pd.Series(cells.astype("str").unique()).str.strip()
        clear = texts[~texts.str.fullmatch(values.TWO_WAY)]
        return {mark for mark, form in values.WITH_MARK.items() if clear.str.fullmatch(form).any()}

    @cached_property
    def _marks(self) -> set[str]:
        written = [column for column in self.columns if self._cells(column).dtype.kind == "O"]
        return set().union(*map(self._marks_in, written))
