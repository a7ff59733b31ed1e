"""Catch by stat area on a map, a panel for each crab year or one for their sum.

The tables that come here are those that may be published: a withheld weight is already empty, and
a sum adds only what is shown, so no map can give a withheld value away.
"""

import re
from collections.abc import Sequence
from typing import Any, Literal

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from crabgeo.base import caps
from crabgeo.base.crab_years import crab_year_text
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, spans
from crabgeo.base.settings import parse_years
from crabgeo.fishery.places import UNLOCATED
from crabgeo.geo.regions import region
from crabgeo.geo.stat_areas import StatAreas, whole_cell
from crabgeo.plots.basemap import (
    extent_of,
    fill,
    fill_cells,
    map_axes,
    map_caption,
    map_legend,
    outline_pihcz,
)
from crabgeo.plots.drawing import Where, weight_unit
from crabgeo.plots.drawing.weights import Unit
from crabgeo.plots.scale import Scale

_Look = dict[str, Any]
_CELL: _Look = {"edgecolor": "#9a9a9a", "linewidth": 0.35, "zorder": 2}
_ZERO: _Look = _CELL | {"facecolor": "white"}
_WITHHELD: _Look = _CELL | {"facecolor": "#dcdcdc", "edgecolor": "#555555", "hatch": "/////"}
_PARTLY_WITHHELD: _Look = _CELL | {"facecolor": "none", "hatch": "xxx"}  # grey shows on any class
_NOT_FISHED = "#dfeaf2"


def draw_stat_areas(
    places: pd.DataFrame,
    totals: pd.DataFrame,
    stat_areas: StatAreas,
    *,
    title: str,
    what: str,
    metric: Literal["t", "kg"],
    gear: str | None = None,
    year: Any = None,
    summed: bool = False,
    ax: Where = None,
) -> list[Axes]:
    """Map the ``weight_t`` of each ``crab_year`` and ``stat_area`` in ``places``.

    ``totals`` has the weight of each year. If a ``gear`` is chosen, both have that column too, and
    the scale and extent suit every gear, so that such maps can be compared.
    """
    cells, unit = _cells(places, stat_areas), weight_unit(metric)
    if cells.empty:
        raise InputError(
            f"No {what.lower()} lies in a stat area within the boundary, so there is no map."
        )
    extent = extent_of([*cells.geometry.unique(), region("pihcz")])
    years = _years(cells.crab_year, year, what)
    if summed:
        cells = _sum_of_years(cells[cells.crab_year.isin(years)])
    scale = Scale.of_amounts(cells.shown_t * unit.per_tonne)
    if gear:
        cells, places, totals = (table[table.gear == gear] for table in (cells, places, totals))
    if summed:
        panels = {f"Sum of {crab_year_spans(years)}": cells}
    else:
        caps.PANELS.check(len(years), "The map")
        panels = {crab_year_text(each): cells[cells.crab_year == each] for each in years}

    axes = map_axes(ax, extent, title, list(panels))
    for panel, own in zip(axes, panels.values(), strict=True):
        _draw_cells(panel, own, scale, unit)
    places, totals = (table[table.crab_year.isin(years)] for table in (places, totals))
    account = _account(pd.concat(panels.values()), places, totals, unit)
    note(f"{title}, {crab_year_spans(years)}. {account}")
    map_caption(axes, account)
    handles = [*scale.handles(), *_other_entries(cells), *outline_pihcz(axes)]
    map_legend(axes, handles, f"{what} ({unit.name})")
    return axes


def crab_year_spans(years: Sequence[int]) -> str:
    """Write crab years as ranges.

    Examples
    --------
    >>> crab_year_spans([2015, 2016, 2017, 2020])
    '2015/16–2017/18, 2020/21'
    """
    return re.sub(r"\d{4}", lambda year: crab_year_text(int(year[0])), spans(years))


def _cells(places: pd.DataFrame, stat_areas: StatAreas) -> pd.DataFrame:
    """Give what there is to draw. Pieces of a split cell that have no shapes of their own join."""
    rows = places[places.stat_area != UNLOCATED].astype({"stat_area": int})
    if stat_areas.official is None:
        rows["stat_area"] = whole_cell(rows.stat_area.to_numpy())
    keys = [key for key in ("crab_year", "gear", "stat_area") if key in rows]
    cells = rows.groupby(keys, as_index=False).weight_t.sum(skipna=False)
    return cells[keys].assign(
        shown_t=cells.weight_t.fillna(0),
        withheld=cells.weight_t.isna(),
        geometry=stat_areas.polygons(cells.stat_area),
    )


def _sum_of_years(cells: pd.DataFrame) -> pd.DataFrame:
    """Add up what is shown of each cell, and mark the cell if any of its years is withheld."""
    keys = [key for key in ("gear", "stat_area") if key in cells]
    totals = {"shown_t": "sum", "withheld": "any", "geometry": "first"}
    return cells.groupby(keys, as_index=False).agg(totals)


def _years(present: pd.Series, asked: Any, what: str) -> list[int]:
    if asked is None:
        return sorted(set(present))
    try:
        wanted = set(parse_years(asked))
    except ValueError as error:
        raise InputError(f"{error}.") from None
    lacking = f"There is no {what.lower()} to map in {crab_year_spans([*wanted - set(present)])}"
    if wanted.isdisjoint(present):
        raise InputError(f"{lacking}, only in {crab_year_spans(present)}.")
    if not wanted.issubset(present):
        note(f"{lacking}.")
    return sorted(wanted & set(present))


def _draw_cells(panel: Axes, cells: pd.DataFrame, scale: Scale, unit: Unit) -> None:
    panel.set_facecolor(_NOT_FISHED)
    caught = cells.shown_t > 0
    colours = scale.colours[scale.classes(cells.shown_t[caught] * unit.per_tonne)]
    layers = [
        (fill, ~caught & ~cells.withheld, _ZERO),
        (fill_cells, caught, _CELL | {"facecolor": colours}),
        (fill_cells, ~caught & cells.withheld, _WITHHELD),
        (fill_cells, caught & cells.withheld, _PARTLY_WITHHELD),
    ]
    for draw, chosen, look in layers:
        if chosen.any():
            draw(panel, cells.geometry[chosen], **look)


def _other_entries(cells: pd.DataFrame) -> list[Patch]:
    entries = [Patch(label="fished, none caught", **_ZERO), Patch(label="withheld", **_WITHHELD)]
    if (cells.withheld & (cells.shown_t > 0)).any():
        entries.append(Patch(label="at least this: some\nyears are withheld", **_PARTLY_WITHHELD))
    return [*entries, Patch(facecolor=_NOT_FISHED, label="no fishing reported")]


def _account(drawn: pd.DataFrame, places: pd.DataFrame, totals: pd.DataFrame, unit: Unit) -> str:
    """Say what the panels leave out, so that the parts add up."""

    def weight(tonnes: float) -> str:
        return f"{abs(tonnes) * unit.per_tonne:,.1f} {unit.name}"

    unlocated = places.weight_t[places.stat_area == UNLOCATED]
    mapped_t, unlocated_t = drawn.shown_t.sum(), unlocated.sum()
    rest_t = totals.weight_t.sum(skipna=False) - mapped_t - unlocated_t
    at_least = "at least " if unlocated.isna().any() else ""
    withheld = "the rest" if pd.isna(rest_t) else weight(rest_t)
    return (
        f"Mapped {weight(mapped_t)}; unlocated {at_least}{weight(unlocated_t)}; "
        f"withheld {withheld}."
    )
