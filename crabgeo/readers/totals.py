"""Rows of totals, which count only where their parts are not beside them."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, Floats
from crabgeo.base.notes import count, note, some, spans, warn
from crabgeo.readers import values
from crabgeo.readers.layouts import header_key
from crabgeo.readers.table import Table

TOTAL = (
    r"(grand |sub-? ?)?totals?([ :].*)?|.* totals?|sum|combined|overall|both([ _]sexes)?|"
    r"all([ _](gears?|gear types|targets?|(stat )?areas?|years?|(groundfish )?fisheries|groundfish|"
    r"vessels|strata|subareas|sexes|sizes|groups))?"
)
_PART_LABELS = {
    "stat_area": "stat area",
    "nmfs_area": "NMFS area",
    "target": "target",
    "group": "group",
    "vessel": "vessel",
    "gear_code": "gear code",
}
_OWNERS = ("species_code", "species", "species_group", "stock", "district")
_PLACES = ("stat_area", "nmfs_area", "vessel")  # in which a total that stays is an empty cell
_YEARS = ("crab_year", "year")
_EMPTY, _TOTAL = -1, -2


def without_totals(
    table: Table,
    amount: str,
    splits: Sequence[str],
    keys: Sequence[str] = (),
    spelt: Mapping[str, Callable[[str], object]] | None = None,
) -> Table:
    """Drop each row that says "Total" in one of ``splits``, if its parts are in the table.

    Its parts are the rows that have the labels which it has, in ``splits`` and in ``keys``.
    ``spelt`` reads the columns in which one label has several spellings.
    """
    for column in splits:
        is_mean = table.matches(column, "mean|average|avg")
        table.refuse(is_mean, column, "marks a mean, which must not be added. Remove the row")
    says_total = {column: table.matches(column, TOTAL) for column in splits if column in table}
    if any(marks.any() and not marks.all() for marks in says_total.values()):
        parsers = {**dict.fromkeys(_YEARS, values.year), **(spelt or {})}
        columns = [column for column in (*splits, *keys, *_OWNERS) if column in table]
        labels = pd.DataFrame({c: _numbered(table, c, parsers.get(c)) for c in columns})
        for column, marks in says_total.items():
            labels.loc[marks, column] = _EMPTY if marks.all() else _TOTAL
        counted = _counted(table, amount, labels)
        _account_for(table, labels, counted)
        table = table.only(counted)
    for column in set(_PLACES) & set(splits):
        table = table.emptied(column, table.matches(column, TOTAL))
    return table


def _numbered(table: Table, column: str, parser: Callable[[str], object] | None) -> np.ndarray:
    """Number a column's labels, whatever their spelling."""

    def label(text: str) -> str:
        with suppress(ValueError):
            if parser:
                return str(parser(text))
        return header_key(text.removesuffix(".0")) or text

    return np.asarray(pd.factorize(table.parse(column, label, "str"))[0])


def _account_for(table: Table, labels: pd.DataFrame, counted: Bools) -> None:
    if not counted.all():
        note(
            f"{table.name}: {count((~counted).sum(), 'total')} left out, as the parts are there "
            f"(row {some(table.rows[~counted])})."
        )
    is_total = (labels == _TOTAL).any(axis="columns").to_numpy()
    year = next((labels[column] for column in _YEARS if column in labels), None)
    beside_others = True if year is None else year.isin(year[~is_total]).to_numpy()
    if (doubtful := counted & is_total & beside_others).any():
        warn(
            f"{table.name}, row {some(table.rows[doubtful])}: a total was counted, as no other row "
            "has its labels. If its parts are in the table, remove it."
        )


def warn_of_unmarked_totals(name: str, rows: pd.DataFrame, amount: str, keys: list[str]) -> None:
    """Point to a row that lacks a label, and is just the sum of the rows that have one.

    The rows beside it are those with the same ``keys``.
    """
    for column in (column for column in _PART_LABELS if column in rows):
        labelled = rows[column].notna()
        if labelled.all() or not labelled.any():
            continue
        parts = rows[amount].where(labelled).groupby([rows[key] for key in keys], dropna=False)
        is_sum = np.isclose(rows[amount], parts.transform("sum"), rtol=1e-6, atol=0)
        doubtful = ~labelled & is_sum & (rows[amount] > 0) & (parts.transform("count") > 1)
        if doubtful.any():
            label = _PART_LABELS[column]
            warn(
                f"{name}, row {some(rows.index[doubtful])}: a catch without a {label} is the sum "
                f"of those with one, and was counted too. If it is their total, write Total there."
            )
            return


def warn_of_doubled_years(name: str, rows: pd.DataFrame, amount: str, year: str) -> None:
    """Point to the years in which every row comes twice, as when an export is pasted in again."""
    rows = rows[rows[amount] > 0]
    repeats = rows.groupby(list(rows), dropna=False).size()
    by_year = (repeats % 2 == 0).groupby(level=year)
    doubled = by_year.all() & (by_year.size() > 1)
    if doubled.any():
        warn(
            f"{name}: every row of {spans(doubled.index[doubled])} is there twice, and both were "
            "counted. If they were pasted in twice, remove one copy."
        )


def _counted(table: Table, amount: str, labels: pd.DataFrame) -> Bools:
    """Mark the rows that add up to the whole, going from the finest totals to the coarsest."""
    amounts, is_total = table.numbers(amount), labels == _TOTAL
    counted = np.array(~is_total.any(axis="columns"))
    forms = labels[~counted].clip(upper=0)
    by_form = forms.groupby(list(forms)).groups.values()
    for rows in sorted(by_form, key=lambda rows: (forms.loc[rows[0]] < 0).sum()):
        form = forms.loc[rows[0]]
        shared = list(form.index[form == 0])
        finer = counted & ~is_total[form.index[form == _TOTAL]].all(axis="columns").to_numpy()
        lot = labels.groupby(shared).ngroup().to_numpy() if shared else np.zeros(len(labels), int)
        n_parts = np.bincount(lot[finer], minlength=lot.max() + 1)[lot[rows]]
        of_parts = np.bincount(lot[finer], amounts[finer], lot.max() + 1)[lot[rows]]
        rounding = (n_parts + 1) * _last_digit(table, amount, amounts) / 2
        short = (n_parts > 0) & (amounts[rows] > of_parts * 1.01 + rounding)
        table.refuse(
            np.isin(np.arange(len(labels)), rows[short]),
            amount,
            "is a total, but more than its parts add up to. Keep the total or all the parts",
        )
        of_all_years = any(form.get(column) == _TOTAL for column in _YEARS)
        counted[rows[n_parts == 0]] = not of_all_years
    return counted


def _last_digit(table: Table, amount: str, amounts: Floats) -> float:
    """Give the step to which the amounts were rounded, in our unit."""
    factor = float(np.nanmax(table.factor(amount)))
    written = amounts[amounts > 0] / factor
    steps = (10.0**-digits for digits in range(7))
    return factor * next((s for s in steps if np.allclose(written / s, np.rint(written / s), 0)), 0)
