"""Signs of another unit than a weight was read in: in a title, or in a second column of it."""

import re

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import warn
from crabgeo.base.units import Unit
from crabgeo.readers import hints
from crabgeo.readers.headers import meanings, unit_within
from crabgeo.readers.layouts import header_key
from crabgeo.readers.table import Table

_WEIGHTS = ("biomass_t", "catch_kg", "retained_t", "bycatch_t")
_ROUNDING = 0.1  # two columns of the same weight differ by less


def warn_of_rival_units(table: Table) -> None:
    """Check each weight that was read against what else the file says of it."""
    for column in (column for column in _WEIGHTS if column in table and column in table.used):
        if unit := table.meaning(column).unit:
            _check_captions(table, column, unit)
            _check_second_columns(table, column, unit)


def _check_captions(table: Table, column: str, unit: Unit) -> None:
    """Refuse a unit that is only a convention, where a line of text names another."""
    if table.meaning(column).basis != "convention":
        return
    for line in table.sheet.captions:
        # A single letter is more often an initial than a unit.
        named = unit_within(re.sub(r"\b[A-Za-z]\.|\b[A-Z]\b|'t\b", "", line), "weight")
        if named and not np.isclose(named.size, unit.size, atol=0):
            raise InputError(
                f"{table.name}: a line of text speaks of {named.name}. "
                f"{hints.without_unit(column, table.title(column))}"
            )


def _check_second_columns(table: Table, column: str, unit: Unit) -> None:
    """Warn of another column of the same name, whose weights are not those that were read."""
    cells, title = table.sheet.cells, table.title(column)
    for place, other in enumerate(cells.columns):
        for meaning in meanings(header_key(other)):
            is_rival = meaning.column == column and meaning.basis == "header" and other != title
            if not (is_rival and meaning.unit and _first_word(other) == _first_word(title)):
                continue
            ours = pd.to_numeric(table.cells(column), errors="coerce") * unit.size
            theirs = pd.to_numeric(cells.iloc[:, place], errors="coerce") * meaning.unit.size
            times = (theirs / ours)[(ours > 0) & (theirs > 0)]
            if len(times) and (np.abs(times - 1) > _ROUNDING).all():
                warn(
                    f"{table.name}: '{title}' and '{other}' are not the same weights. The first "
                    "was read; check both units."
                )


def _first_word(title: str) -> list[str]:
    return re.findall("[a-z]+", title.lower())[:1]
