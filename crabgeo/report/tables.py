"""Tables, as a report shows them."""

import base64
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crabgeo.base.output import csv_bytes

_MOST_ROWS = 60
_MOST_ROWS_HELD = 20_000
_LABELS = ("exploratory", "projected")
_WORDS = {
    "ofl": "OFL", "abc": "ABC", "msst": "MSST", "bmsy": "B_MSY", "cv": "CV", "b": "B", "sd": "SD",
    "pihcz": "PIHCZ", "f": "F", "n": "No. of", "t": "(t)", "mlb": "(million lb)", "nmi2": "(nmi²)",
    "km2": "(km²)", "mm": "(mm)", "m": "(m)", "c": "(°C)", "nmi": "(nmi)", "mmb": "MMB", "se": "SE",
}  # fmt: skip


class Listing(NamedTuple):
    """A table's place and title. One with ``open_columns`` is open, and shows only so many."""

    section: str
    title: str
    open_columns: int | None = None
    from_top: bool = False  # of a long table, show the first rows and not the last


class Shown(NamedTuple):
    """A table, cut to a readable size, and the whole of it as a link."""

    name: str
    section: str
    title: str
    labels: list[str]
    is_open: bool
    headers: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    extent: str
    link: str


def laid_out(tables: Mapping[str, pd.DataFrame], listings: Mapping[str, Listing]) -> list[Shown]:
    """Lay out the tables that have a listing, in the order of those."""
    return [_shown(name, tables[name], listings[name]) for name in listings if name in tables]


def labels_of(row: pd.Series) -> list[str]:
    """Tell whether a row says that it is exploratory or projected."""
    return [name for name in _LABELS if pd.notna(row.get(name)) and row[name]]


def _shown(name: str, table: pd.DataFrame, listing: Listing) -> Shown:
    """A label that holds for every row goes in the title, and one for some rows in a column."""
    marks = table.reindex(columns=_LABELS).eq(True)
    of_all, of_some = marks.all() & marks.any(), marks.any() & ~marks.all()
    part = table.iloc[:, : listing.open_columns].dropna(how="all", axis="columns")
    part = part.drop(columns=["simulated", "stamp", *_LABELS], errors="ignore")
    part = pd.concat([part, marks.loc[:, of_some]], axis="columns")
    part = part.head(_MOST_ROWS) if listing.from_top else part.tail(_MOST_ROWS)
    end = "first" if listing.from_top else "last"
    return Shown(
        name=name,
        section=listing.section,
        title=listing.title,
        labels=labels_of(of_all),
        is_open=listing.open_columns is not None,
        headers=list(map(header, part)),
        numeric=[dtype.kind in "iuf" for dtype in part.dtypes],
        rows=[list(map(cell_text, part, row)) for row in part.itertuples(index=False)],
        extent=f"The {end} {len(part)} of {len(table):,} rows." if len(part) < len(table) else "",
        link=_link(name, table),
    )


def _link(name: str, table: pd.DataFrame) -> str:
    """Hold a table in the page, so that the page can be mailed alone, unless it is huge."""
    if len(table) > _MOST_ROWS_HELD:
        return f"tables/{name}.csv"
    return "data:text/csv;charset=utf-8;base64," + base64.b64encode(csv_bytes(table)).decode()


def header(column: str) -> str:
    """Write a column's name for a reader.

    Examples
    --------
    >>> header("bmsy_t"), header("n_stations"), header("area_nmi2")
    ('B_MSY (t)', 'No. of stations', 'Area (nmi²)')
    """
    text = " ".join(_WORDS.get(word, word) for word in column.split("_")).replace("F OFL", "F_OFL")
    return text[0].upper() + text[1:]


def cell_text(column: str, value: Any) -> str:
    """Write a value as its column needs: years and codes plain, positions to 100 m."""
    if pd.isna(value) or not isinstance(value, int | float | np.number):
        return in_words(value)
    if column.endswith(("year", "YEAR", "stat_area")):
        return f"{value:.0f}"
    return f"{value:.3f}" if column.endswith("itude") else in_words(value)


def in_words(value: Any) -> str:
    """Write a value with three significant digits, or more before the point.

    Examples
    --------
    >>> [in_words(value) for value in (4195.3, 79.248, 0.11609, 0.0, float("nan"), True)]
    ['4,195', '79.2', '0.116', '0', '', 'yes']
    """
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if not isinstance(value, float) or math.isinf(value):
        return str(value)
    if abs(value) < 1e-9:
        return "0"
    return f"{value:,.{max(0, 2 - math.floor(math.log10(abs(value))))}f}"
