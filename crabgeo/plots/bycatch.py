"""Bycatch: maps by stat area, and series by gear or target."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from crabgeo.base import caps
from crabgeo.base.errors import InputError, unknown
from crabgeo.base.notes import note, spans
from crabgeo.fishery.estimate import bycatch_limits, open_ledger
from crabgeo.fishery.ledger import Ledger, View
from crabgeo.fishery.places import UNLOCATED
from crabgeo.geo.boundaries import BoundaryLike
from crabgeo.geo.polygons import Polygons
from crabgeo.geo.regions import region
from crabgeo.geo.stat_areas import StatAreas, whole_cell
from crabgeo.plots.basemap import extent_of, fill, map_axes, map_legend, outline_pihcz
from crabgeo.plots.density import Years, chosen_years
from crabgeo.plots.drawing import (
    COLOURS,
    GREY,
    INK,
    Where,
    charts,
    drawing,
    legend_beside,
    plain,
    require,
    year_axis,
)
from crabgeo.plots.scale import Scale
from crabgeo.readers.inputs import BYCATCH_KINDS, Data, as_inputs
from crabgeo.stocks.stock import Stock, StockLike, load_stock

_GEARS = {"trawl": "Trawl", "fixed": "Fixed gear", "crab_pot": "Crab pots"}
_ZERO: dict[str, Any] = {"facecolor": "white", "edgecolor": "#9a9a9a", "linewidth": 0.35}
_WITHHELD: dict[str, Any] = {
    "facecolor": "#dcdcdc",
    "edgecolor": "#555555",
    "linewidth": 0.35,
    "hatch": "/////",
}
_NOT_FISHED = "#dfeaf2"
_MOST_BARS = 7


@drawing
def map_bycatch(
    stock: StockLike,
    data: Data,
    *,
    gear: str | None = None,
    year: Years = None,
    boundary: BoundaryLike | None = None,
    exclude: BoundaryLike | None = None,
    stat_areas: Polygons | None = None,
    confidential: bool = False,
    ax: Where = None,
) -> list[Axes]:
    """Map bycatch by stat area, a panel for each crab year: of one ``gear``, or of all together.

    The scale and the extent suit every gear and year, so that such maps can be compared.
    """
    stock, inputs = load_stock(stock), as_inputs(data)
    inputs.note_unused(*BYCATCH_KINDS)
    limits = bycatch_limits(stock, boundary, exclude)
    ledger = open_ledger(stock, inputs, limits, stat_areas, confidential)
    return draw_bycatch(stock, ledger, StatAreas.load(stat_areas), gear, year, ax)


def draw_bycatch(
    stock: Stock, ledger: Ledger, stat_areas: StatAreas, gear: str | None, year: Years, ax: Where
) -> list[Axes]:
    """Map a ledger's stat areas."""
    cells = _cells(
        ledger.table(View(("gear", "stat_area") if gear else ("stat_area",))), stat_areas
    )
    if cells.empty:
        raise InputError("No bycatch lies in a stat area within the boundary, so there is no map.")
    scale = Scale.of_amounts(cells.bycatch_t * 1000)
    extent = extent_of([*cells.geometry.unique(), region("pihcz")])
    years = _years(cells.crab_year, year)
    if gear and gear not in set(cells.gear):
        raise unknown("gear", gear, cells.gear.unique())
    cells = cells[cells.crab_year.isin(years) & (cells.gear == gear if gear else True)]
    title = f"{stock.name}: bycatch by stat area, {_GEARS[gear].lower() if gear else 'all gear'}"
    axes = map_axes(ax, extent, title, [f"{each}/{(each + 1) % 100:02d}" for each in years])
    for each, crab_year in zip(axes, years, strict=True):
        each.set_facecolor(_NOT_FISHED)
        own = cells[cells.crab_year == crab_year]
        caught = own[own.bycatch_t > 0]
        colours = scale.colours[scale.classes(caught.bycatch_t * 1000)]
        fill(each, own.geometry[own.bycatch_t == 0], zorder=2, **_ZERO)
        fill(each, caught.geometry, zorder=2, **_ZERO | {"facecolor": colours})
        fill(each, own.geometry[own.withheld], zorder=2, **_WITHHELD)
    others = [Patch(label="fished, none caught", **_ZERO), Patch(label="withheld", **_WITHHELD)]
    others.append(Patch(facecolor=_NOT_FISHED, label="no fishing reported"))
    map_legend(axes, [*scale.handles(), *others, *outline_pihcz(axes)], "Bycatch (kg)")
    corner: Any = axes[0].transAxes, axes[-1].transAxes
    place: dict[str, Any] = {"xycoords": corner, "textcoords": "offset points", "va": "top"}
    text = _account(ledger, stat_areas, gear, years)
    axes[-1].annotate(text, (0, 0), (0, -17), size=7.5, color=GREY, **place)
    return axes


def _cells(table: pd.DataFrame, stat_areas: StatAreas) -> pd.DataFrame:
    """Give what there is to draw. Pieces of a split cell that have no shapes of their own join."""
    rows = table[table.stat_area != UNLOCATED].astype({"stat_area": int})
    if stat_areas.official is None:
        rows["stat_area"] = whole_cell(rows.stat_area.to_numpy())
    keys = list(rows.columns[: rows.columns.get_loc("number")])
    cells = rows.groupby(keys, as_index=False).bycatch_t.sum(skipna=False)
    return cells.assign(
        withheld=cells.bycatch_t.isna(), geometry=stat_areas.polygons(cells.stat_area)
    )


def _years(present: pd.Series, year: Years) -> list[int]:
    years = sorted(set(present) if year is None else set(present) & set(chosen_years(year)))
    if not years:
        raise InputError(f"There is no bycatch to map in {year}, only in {spans(present)}.")
    caps.PANELS.check(len(years), "The map")
    return years


def _account(ledger: Ledger, stat_areas: StatAreas, gear: str | None, years: list[int]) -> str:
    """Say what the panels leave out, so that the parts add up."""
    keys = ("gear",) if gear else ()
    totals, cells = (
        table[table.crab_year.isin(years) & (table.gear == gear if gear else True)]
        for table in (ledger.table(View(keys)), ledger.table(View((*keys, "stat_area"))))
    )
    mapped = _cells(cells, stat_areas).bycatch_t.sum() * 1000
    unlocated = cells.bycatch_t[cells.stat_area == UNLOCATED].sum() * 1000
    rest = totals.bycatch_t.sum(skipna=False) * 1000 - mapped - unlocated
    hidden = "the rest" if np.isnan(rest) else f"{abs(rest):,.1f} kg"
    text = f"Mapped {mapped:,.1f} kg; unlocated {unlocated:,.1f} kg; withheld {hidden}."
    note(f"{_GEARS[gear] if gear else 'All gear'}, {spans(years)}. {text}")
    return text


@drawing
def plot_bycatch(table: pd.DataFrame, *, ax: Where = None) -> list[Axes]:
    """Draw bycatch, and under it mortality, from `estimate_bycatch` by at most one column."""
    require(table, "estimate_bycatch", "number", "bycatch_t", "mortality_t", "withheld")
    year, *keys = table.columns[: table.columns.get_loc("number")]
    if len(keys) > 1:
        raise InputError(
            "A figure of bycatch takes one column to split by, such as gear or target."
        )
    names = table[keys[0]].fillna("not stated") if keys else pd.Series("all", table.index)
    ranked = table.bycatch_t.groupby(names).sum().sort_values(ascending=False).index.tolist()
    ranked = [gear for gear in _GEARS if gear in ranked] if keys == ["gear"] else ranked
    if len(ranked) > _MOST_BARS:
        names = names.where(names.isin(ranked[: _MOST_BARS - 1]), "all others")
        ranked = [*ranked[: _MOST_BARS - 1], "all others"]
    axes, hidden = charts(ax, 2, height=5), False
    for each, column in zip(axes, ("bycatch_t", "mortality_t"), strict=True):
        grid = table[column].groupby([table[year], names]).sum().unstack(fill_value=0)
        below = np.zeros(len(grid))
        for name, colour in zip(ranked, COLOURS, strict=False):
            each.bar(grid.index, grid[name], 0.8, below, color=colour)
            below = below + grid[name].to_numpy()
        partial = grid.index.isin(table[year][table[column].isna()])
        each.plot(grid.index[partial], below[partial], "*", color=INK, ms=7)
        each.set_ylim(0, 1.08 * below.max() or 1)
        each.set_ylabel("Bycatch (t)" if column == "bycatch_t" else "Bycatch mortality (t)")
        year_axis(each)
        hidden |= partial.any()
    handles: list[Any] = [
        Patch(color=colour, label=plain(_GEARS.get(name, name), 24))
        for name, colour in zip(ranked, COLOURS, strict=False)
    ]
    handles += [Line2D([], [], linestyle="", marker="*", color=INK, label="part withheld")] * int(
        hidden
    )
    legend_beside(axes[0], handles)
    axes[0].set_title("Bycatch" + (f" by {keys[0].replace('_', ' ')}" if keys else ""))
    axes[1].set_xlabel("Crab year, from 1 July" if year == "crab_year" else "Year")
    return axes
