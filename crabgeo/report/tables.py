"""The tables of an assessment, as the report shows them."""

import base64
import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crabgeo.base.output import csv_text

_MOST_ROWS = 60
# Each table's section and title, in the order of the report.
_TITLES = {
    "ofl": ("summary", "Status and limits under each rule"),
    "strata": ("survey", "Strata"),
    "survey": ("survey", "Survey estimates by year and group"),
    "published_survey": (
        "survey",
        "The biomass series behind the status, as your survey files lack its group",
    ),
    "true_biomass": ("survey", "The simulated truth"),
    "survey_by_stratum": ("survey", "Survey estimates by stratum"),
    "size_composition": ("survey", "Size composition"),
    "distribution": ("survey", "Distribution"),
    "bycatch_recent_mean": ("bycatch", "Mean of the last five years"),
    "bycatch": ("bycatch", "Bycatch by gear"),
    "bycatch_by_target": ("bycatch", "Bycatch by target"),
    "bycatch_by_zone": ("bycatch", "Bycatch inside and outside the PIHCZ"),
    "bycatch_by_stat_area": ("bycatch", "Bycatch by stat area"),
    "retained_by_stat_area": ("bycatch", "Retained catch by stat area"),
    "bycatch_parts": ("bycatch", "The input accounted for: inside, unlocated and outside"),
    "performance": ("tier", "Management performance, in tonnes"),
    "basis": ("tier", "Basis for the OFL, in tonnes"),
    "performance_lb": ("tier", "Management performance, in millions of pounds"),
    "basis_lb": ("tier", "Basis for the OFL, in millions of pounds"),
    "smooth": ("tier", "Smoothed biomass"),
    "mating": ("tier", "From the survey to mating"),
    "catch": ("tier", "Catch mortality by source"),
    "production": ("tier", "Exploitation rates and surplus production"),
    "retrospective": ("tier", "Retrospective fits"),
    "sensitivity": ("sensitivity", "Scenarios"),
    "sensitivity_by_year": ("sensitivity", "Scenarios by year"),
    "station_influence": ("sensitivity", "Station influence"),
}
_OPEN = {
    "ofl": 9,
    "strata": 6,
    "bycatch_recent_mean": 6,
    "performance": 8,
    "basis": 9,
    "sensitivity": 12,
}
_WORDS = {
    "ofl": "OFL", "abc": "ABC", "msst": "MSST", "bmsy": "B_MSY", "cv": "CV", "b": "B", "sd": "SD",
    "pihcz": "PIHCZ", "f": "F", "n": "No. of", "t": "(t)", "mlb": "(million lb)", "nmi2": "(nmi²)",
    "km2": "(km²)", "mm": "(mm)", "m": "(m)", "c": "(°C)", "nmi": "(nmi)",
}  # fmt: skip


class Shown(NamedTuple):
    """A table, cut to a readable size, and the whole of it as a link."""

    name: str
    section: str
    title: str
    is_open: bool
    headers: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    extent: str
    link: str


def tables_of(tables: dict[str, pd.DataFrame]) -> list[Shown]:
    """Lay out every table. The main ones are open, and show only their first columns."""
    return [_shown(name, tables[name]) for name in _TITLES if name in tables]


def _shown(name: str, table: pd.DataFrame) -> Shown:
    part = table.iloc[:, : _OPEN.get(name)].dropna(how="all", axis="columns")
    part = part.drop(columns=["simulated", "stamp"], errors="ignore")
    end = "first" if name == "station_influence" else "last"
    part = part.head(_MOST_ROWS) if end == "first" else part.tail(_MOST_ROWS)
    extent = f"The {end} {len(part)} of {len(table):,} rows." if len(part) < len(table) else ""
    rows = [list(map(cell_text, part, row)) for row in part.itertuples(index=False)]
    link = (
        "data:text/csv;charset=utf-8;base64," + base64.b64encode(csv_text(table).encode()).decode()
    )
    numeric = [dtype.kind in "iuf" for dtype in part.dtypes]
    section, title = _TITLES[name]
    return Shown(
        name, section, title, name in _OPEN, list(map(header, part)), numeric, rows, extent, link
    )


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
