"""What each header means, and in which unit: by its own words, by ``--column``, or by the file."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple

from crabgeo.base.errors import InputError, WrongTypeError, unknown
from crabgeo.base.units import Dimension, Unit, units_of
from crabgeo.readers.layouts import AS_BIOMASS, COLUMNS, CONVENTIONS, header_key
from crabgeo.readers.sheet import Sheet

Basis = Literal["header", "--column", "metadata", "convention", "unit column", ""]
_LONGEST_UNIT_WORDS = 4
_OF_CONVENTIONS = {
    header_key(n) for each in CONVENTIONS for n in (*each.marks.split(), *each.meanings)
}


class Meaning(NamedTuple):
    """One of our columns that a header may be, and its unit, with what tells that."""

    column: str
    preference: int
    unit: Unit | None = None
    basis: Basis = ""

    @property
    def lacks_unit(self) -> bool:
        """Whether this is a quantity that cannot be read until its unit is told."""
        return COLUMNS[self.column].dimension is not None and not self.basis


@lru_cache(maxsize=4096)
def meanings(key: str) -> tuple[Meaning, ...]:
    """Give all that a header's key may stand for.

    Examples
    --------
    >>> [(each.column, each.unit.name) for each in meanings("retained1000lb")]
    [('retained_t', 'thousand lb')]
    """
    if not key[:1].isalpha():
        return ()  # most cells that are tried for a header are numbers
    found = (next(_meanings_as(column, key), None) for column in COLUMNS)
    return tuple(meaning for meaning in found if meaning)


def _meanings_as(column: str, key: str) -> Iterator[Meaning]:
    names, dimension, ours = COLUMNS[column]
    if key == header_key(column) and key not in names and dimension:
        yield Meaning(column, -1, units_of(dimension)[ours], "header")
    for preference, (name, usual) in enumerate(names.items()):
        if key == name and dimension and usual:
            unit = None if usual == AS_BIOMASS else units_of(dimension)[usual]
            yield Meaning(column, preference, unit, "convention")
        elif key == name:
            yield Meaning(column, preference)
        elif dimension and key.startswith(name):
            unit = unit_named(key.removeprefix(name), dimension)
            if unit:
                yield Meaning(column, preference, unit, "header")


def unit_named(text: str, dimension: Dimension) -> Unit | None:
    """Look a unit up, as in "kg", "in tonnes" or "kg crab"."""
    key, units = header_key(text), units_of(dimension)
    for spelling in (key, re.sub(r"^in(?=.)|(?<=.)(of)?crabs?$", "", key)):
        if spelling and spelling in units:
            return units[spelling]
    return None


def unit_within(header: str, dimension: Dimension) -> Unit | None:
    """Find a unit among a header's words, the longest and last of several.

    Examples
    --------
    >>> unit_within("Landed (1,000 lbs) total", "weight").name, unit_within("MMB", "weight")
    ('thousand lb', None)
    """
    text = unicodedata.normalize("NFKC", header).replace("%", " percent ")
    words = re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())
    for size in range(_LONGEST_UNIT_WORDS, 0, -1):
        for start in range(len(words) - size, -1, -1):
            spelling = "".join(words[start : start + size])
            is_prose = spelling in ("in", "of", "1") and start + size < len(words)
            if not is_prose and spelling in units_of(dimension):
                return units_of(dimension)[spelling]
    return None


@dataclass(frozen=True)
class Renames:
    """The user's ``--column`` choices. It contains the key of each header that is worth reading."""

    ours_for: Mapping[str, str] = field(default_factory=dict)  # by the key of their header

    @classmethod
    def of(cls, columns: Mapping[str, str] | None) -> "Renames":
        """Check a mapping from our names to theirs."""
        if columns is not None and not isinstance(columns, Mapping):
            raise WrongTypeError('columns maps our names to yours, as {"biomass_t": "mmb"}.')
        for ours in columns or ():
            if not meanings(header_key(ours)):
                raise unknown("column", ours, COLUMNS)
        return cls({header_key(theirs): ours for ours, theirs in (columns or {}).items()})

    def __contains__(self, key: object) -> bool:
        return key in self.ours_for or key in _OF_CONVENTIONS or bool(meanings(str(key)))


def meanings_in(sheet: Sheet, renames: Renames) -> list[list[Meaning]]:
    """Give what each of a sheet's columns may stand for."""
    titles = list(sheet.cells.columns)
    keys = [header_key(title) for title in titles]
    conventional = {
        header_key(theirs): header_key(ours)
        for convention in CONVENTIONS
        if all(header_key(mark) in keys for mark in convention.marks.split())
        for theirs, ours in convention.meanings.items()
    }
    found = []
    for title, key in zip(titles, keys, strict=True):
        if key in renames.ours_for:
            own = _as_renamed(sheet.name, title, renames.ours_for[key])
        elif key in conventional:
            own = [each._replace(basis="convention") for each in meanings(conventional[key])]
        else:
            own = list(meanings(key))
        found.append([_with_metadata(sheet, title, meaning) for meaning in own])
    return found


def _as_renamed(name: str, title: str, ours: str) -> list[Meaning]:
    """Give a header the user's meaning, unless its own words name another unit."""
    found = []
    for meaning in meanings(header_key(ours)):
        dimension = COLUMNS[meaning.column].dimension
        own = unit_within(title, dimension) if dimension else None
        if dimension and meaning.unit and meaning.basis == "header":
            if clash := _other_unit(title, dimension, meaning.unit):
                raise InputError(
                    f"{name}: '{title}' is in {clash.name} by its own name, but was to be read as "
                    f"{ours}, in {meaning.unit.name}. End our name in the column's own unit, or "
                    "rename the column if its name is wrong."
                )
            found.append(meaning._replace(basis="--column"))
        else:
            found.append(meaning._replace(unit=own, basis="header") if own else meaning)
    return found


def _other_unit(title: str, dimension: Dimension, unit: Unit) -> Unit | None:
    """Give the unit that a header names, if it is another. A density's may be named in part."""
    if whole := unit_within(title, dimension):
        return None if math.isclose(whole.size, unit.size) else whole
    if dimension == "count" and (weight := unit_within(title, "weight")):
        return weight
    parts: dict[Dimension, float] = {}
    if dimension.endswith("per area"):
        parts["area"] = unit.per_nmi2
    if dimension == "weight per area":
        parts["weight"] = unit.amount
    for part, size in parts.items():
        if (named := unit_within(title, part)) and not math.isclose(named.size, size):
            return named
    return None


def _with_metadata(sheet: Sheet, title: str, meaning: Meaning) -> Meaning:
    """Take the unit that the file states, where the header has none of its own."""
    dimension, text = COLUMNS[meaning.column].dimension, sheet.units.get(title)
    if not (dimension and text) or meaning.basis in ("header", "--column"):
        return meaning
    if meaning.column == "biomass_var":
        text = re.sub(r"\^?[2²]$", "", text)
    stated = unit_named(text, dimension)
    return meaning._replace(unit=stated, basis="metadata") if stated else meaning
