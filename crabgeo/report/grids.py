"""A study's main tables, set out for reading: each cell a number, with its change under it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from crabgeo.assessment.comparison import change_column
from crabgeo.assessment.findings import Estimates, Findings
from crabgeo.assessment.intervals import beyond_noise
from crabgeo.assessment.summary import is_overfished
from crabgeo.assessment.wording import in_units, name_text, number_text, percent_text, status_text
from crabgeo.base.arrays import Ints
from crabgeo.plots.page import page
from crabgeo.report.tables import labels_of

_MOST_ROWS = 25
_VERDICTS = {True: "more than noise", False: "within noise", None: ""}


class Cell(NamedTuple):
    """A value, and small print under it."""

    text: str = ""
    under: str = ""


class Row(NamedTuple):
    """A scenario. Its ``role`` is "base", "reference" or nothing."""

    name: str
    role: str
    labels: list[str]
    cells: list[Cell]


class Group(NamedTuple):
    """A heading over some columns."""

    title: str
    labels: list[str]
    columns: int


class Grid(NamedTuple):
    """A table with a row for each scenario, or for some, as ``extent`` then says."""

    headers: list[str]
    rows: list[Row]
    extent: str
    groups: Sequence[Group] = ()


def places_shown(n_scenarios: int) -> Ints:
    """Choose the scenarios that the page lists: all, or of many some evenly spaced."""
    return np.unique(np.linspace(0, n_scenarios - 1, _MOST_ROWS).round().astype(int))


def extent_text(n_scenarios: int) -> str:
    """Say that not every scenario is listed, if so."""
    if n_scenarios <= _MOST_ROWS:
        return ""
    return (
        f"{_MOST_ROWS} of the {n_scenarios:,} scenarios, evenly spaced. The tables have them all."
    )


def overview(findings: Findings) -> Grid:
    """Set out each scenario's area, biomass, status, bycatch and OFL."""
    table, unit = findings.main.table, page().units
    base = table.iloc[0]

    def cells(row: pd.Series, base: pd.Series | None) -> list[Cell]:
        def amount(column: str, text: Callable[[float], str] = _weight) -> Cell:
            return Cell(text(row[column]), _relative(row, base, column))

        return [
            _ofl(row, base),
            Cell(_weight(row.get("prorated_ofl_t", np.nan))),
            _status(row),
            Cell(row.tier if pd.notna(row.tier) else ""),
            amount("b_t"),
            amount("bmsy_t"),
            amount("bycatch_mortality_t"),
            amount("area_nmi2", _whole),
            Cell(_whole(row.n_stations)),
        ]

    rows = _rows(table, lambda place: cells(table.iloc[place], base if place else None))
    if (assessed := findings.assessed) is not None:
        row = assessed.iloc[0]
        rows.append(Row(row.boundary, "reference", labels_of(row), cells(row, None)))
    headers = [
        f"OFL ({unit})",
        f"Stock's OFL, prorated ({unit})",
        "Share of B_MSY",
        "Tier",
        f"Biomass at mating ({unit})",
        f"B_MSY ({unit})",
        f"Yearly bycatch mortality ({unit})",
        "Area (nmi²)",
        "Stations",
    ]
    return _without_empty_columns(Grid(headers, rows, extent_text(len(table))))


def changes(findings: Findings) -> Grid:
    """Set out each alternative's changes, with their causes and their intervals."""
    table, unit = findings.main.table, page().units

    def cells(place: int) -> list[Cell]:
        row = table.iloc[place]
        return [
            _with_interval(row, "ofl_t", _weight),
            Cell(_weight(row.ofl_change_by_survey_t, signed=True)),
            Cell(_weight(row.ofl_change_by_catch_t, signed=True)),
            _with_interval(row, "b_t", _weight),
            _with_interval(row, "status_ratio", _points),
        ]

    headers = [
        f"Change in OFL ({unit})",
        f"By the survey ({unit})",
        f"By the catch ({unit})",
        f"Change in biomass at mating ({unit})",
        "Change in share of B_MSY (percentage points)",
    ]
    return _without_empty_columns(Grid(headers, _rows(table, cells)[1:], extent_text(len(table))))


def side_by_side(main: Estimates, other: Estimates) -> Grid:
    """Set the design-based results beside the spatial model's."""
    design, spatial = (other, main) if main.is_spatial else (main, other)
    unit = page().units

    def cells(table: pd.DataFrame, place: int) -> list[Cell]:
        row, base = table.iloc[place], table.iloc[0] if place else None
        return [Cell(_weight(row.b_t), _change(row, base, "b_t")), _status(row), _ofl(row, base)]

    def labels(side: Estimates) -> list[str]:
        return labels_of(side.table[["exploratory", "projected"]].any())

    rows = _rows(main.table, lambda place: cells(design.table, place) + cells(spatial.table, place))
    return Grid(
        headers=[f"Biomass at mating ({unit})", "Share of B_MSY", f"OFL ({unit})"] * 2,
        rows=[row._replace(labels=[]) for row in rows],
        extent=extent_text(len(main.table)),
        groups=[
            Group("Design-based", labels(design), 3),
            Group("Spatial model", labels(spatial), 3),
        ],
    )


def _rows(table: pd.DataFrame, cells: Callable[[int], list[Cell]]) -> list[Row]:
    return [
        Row(
            name=name_text(table.boundary[place]),
            role="" if place else "base",
            labels=labels_of(table.iloc[place]),
            cells=cells(place),
        )
        for place in places_shown(len(table))
    ]


def _without_empty_columns(grid: Grid) -> Grid:
    places = range(len(grid.headers))
    kept = [place for place in places if any(row.cells[place].text for row in grid.rows)]
    rows = [row._replace(cells=[row.cells[place] for place in kept]) for row in grid.rows]
    return grid._replace(headers=[grid.headers[place] for place in kept], rows=rows)


def _weight(tonnes: float, *, signed: bool = False) -> str:
    return "" if pd.isna(tonnes) else number_text(in_units(tonnes, page().units), signed=signed)


def _whole(number: float) -> str:
    return "" if pd.isna(number) else f"{number:,.0f}"


def _points(share: float, *, signed: bool = True) -> str:
    return "" if pd.isna(share) else number_text(round(100 * share, 6), signed=signed)


def _relative(row: pd.Series, base: pd.Series | None, column: str) -> str:
    if base is None or not base[column] > 0 or np.isnan(row[column]):
        return ""
    return percent_text(row[column] / base[column] - 1, signed=True)


def _change(row: pd.Series, base: pd.Series | None, column: str) -> str:
    """Give a relative change, and whether it is more than noise."""
    if base is None:
        return ""
    parts = _relative(row, base, column), _VERDICTS[beyond_noise(row, column)]
    return "\n".join(part for part in parts if part)


def _status(row: pd.Series) -> Cell:
    if np.isnan(row.status_ratio):
        return Cell()
    verdict = "overfished" if is_overfished(row.status_ratio) else "not overfished"
    return Cell(status_text(row.status_ratio), verdict)


def _ofl(row: pd.Series, base: pd.Series | None) -> Cell:
    if np.isnan(row.ofl_t):
        return Cell("No OFL", "see the notes")
    return Cell(_weight(row.ofl_t), _change(row, base, "ofl_t"))


def _with_interval(row: pd.Series, column: str, text: Callable[..., str]) -> Cell:
    change = text(row[change_column(column)], signed=True)
    if (verdict := beyond_noise(row, column)) is None:
        return Cell(change)
    low, high = (text(row[change_column(column, end)], signed=True) for end in ("_lower", "_upper"))
    return Cell(change, f"{low} to {high}\n{_VERDICTS[verdict]}")
