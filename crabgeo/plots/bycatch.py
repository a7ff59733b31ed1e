"""Bycatch and retained catch: maps by stat area, and series by gear or target."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError, unknown
from crabgeo.base.notes import some
from crabgeo.fishery.estimate import open_ledger
from crabgeo.fishery.ledger import Ledger, View
from crabgeo.fishery.places import catch_boundary
from crabgeo.fishery.records import RETAINED
from crabgeo.gate.entry import inputs_for
from crabgeo.geo.boundaries import BoundaryLike
from crabgeo.geo.polygons import Polygons
from crabgeo.geo.stat_areas import StatAreas
from crabgeo.plots.drawing import (
    COLOURS,
    INK,
    Where,
    charts,
    crab_year_axis,
    drawing,
    legend_beside,
    plain,
    require,
    year_axis,
)
from crabgeo.plots.page import Units
from crabgeo.plots.stat_areas import draw_stat_areas
from crabgeo.readers.inputs import Data
from crabgeo.stocks.stock import Stock, StockLike, load_stock

_GEARS = {"trawl": "Trawl", "fixed": "Fixed gear", "crab_pot": "Crab pots", RETAINED: "Retained"}
_PARTS = _GEARS | {
    "inside_zone": "Inside the zone",
    "outside_zone": "Outside the zone",
    "inside_pihcz": "Inside the PIHCZ",
    "outside_pihcz": "Outside the PIHCZ",
    "unlocated": "Unlocated",
}
_MOST_BARS = 7
_PART_WITHHELD: dict[str, Any] = {"linestyle": "", "marker": "*", "color": INK, "markersize": 7}


@documented
@drawing
def map_bycatch(
    stock: StockLike,
    data: Data,
    *,
    gear: str | None = None,
    year: int | str | Sequence[int | str] | None = None,
    summed: bool = False,
    boundary: BoundaryLike | None = None,
    exclude: BoundaryLike | None = None,
    stat_areas: Polygons | None = None,
    confidential: bool = False,
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
    north_up: bool | None = None,
) -> list[Axes]:
    """Map bycatch, or retained catch, by stat area: a panel for each crab year, or their sum.

    The scale and the extent suit every gear, so that such maps can be compared. Catch of fewer
    than three vessels is withheld. A caption says how much is mapped, unlocated and withheld.

    Parameters
    ----------
    {stock}
    {data}
    gear : {"trawl", "fixed", "crab_pot", "retained"}, optional
        By default the bycatch of all gears together. ``"retained"`` maps the directed fishery's
        catch, from a table of removals with stat areas.
    year : int, str or list of these, optional
        The crab years, as ``2015``, ``"2015/16"`` or ``"2015/16-2019/20"``. By default all.
    summed : bool, default False
        Draw one panel, of the sum over the years. Only the values that may be shown are added, and
        a stat area with a withheld year is hatched.
    {boundary}
    {confidentiality}
    {ax}
    {width}
    units : {"t", "lb"}, default "t"
        ``"t"`` shows bycatch in kilograms and retained catch in tonnes; ``"lb"`` both in pounds.
    {north_up}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import pandas as pd
    >>> rows = pd.DataFrame({"crab_year": [2021, 2022], "weight_kg": [12, 30]})
    >>> rows = rows.assign(gear="NPT", stat_area=695700, vessels=4)
    >>> map_bycatch("pibkc", rows, year="2021/22-2022/23", summed=True, width=3.5)
    <Drawing: 1 panel, 3.5 inches wide>
    """
    stock = load_stock(stock)
    inputs = inputs_for(stock, data)
    cut = catch_boundary(stock, boundary, exclude)
    ledger = open_ledger(stock, inputs, cut, stat_areas, confidential, retained=gear == RETAINED)
    return draw_bycatch(stock, ledger, StatAreas.load(stat_areas), gear, year, ax, summed=summed)


def draw_bycatch(
    stock: Stock,
    ledger: Ledger,
    stat_areas: StatAreas,
    gear: str | None,
    year: Any,
    ax: Where,
    *,
    summed: bool = False,
) -> list[Axes]:
    """Map what a ledger shows of its stat areas."""
    keys = ("gear",) if gear else ()
    places, totals = (
        ledger.table(View(by)).rename(columns={"bycatch_t": "weight_t"})
        for by in ((*keys, "stat_area"), keys)
    )
    if gear and len(places) and gear not in set(places.gear):
        raise unknown("gear", gear, places.gear.unique())
    is_retained = gear == RETAINED
    gear_name = _GEARS.get(gear, gear).lower() if gear else "all gear"
    subject = "retained catch by stat area" if is_retained else f"bycatch by stat area, {gear_name}"
    return draw_stat_areas(
        places,
        totals,
        stat_areas,
        title=f"{stock.name}: {subject}",
        what="Retained catch" if is_retained else "Bycatch",
        metric="t" if is_retained else "kg",
        gear=gear,
        year=year,
        summed=summed,
        ax=ax,
    )


@documented
@drawing
def plot_bycatch(
    table: pd.DataFrame,
    *,
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
) -> list[Axes]:
    """Draw bycatch by year, and under it the part that dies. A star marks a part withheld.

    Parameters
    ----------
    table : DataFrame
        From `estimate_bycatch`, split by at most one column, such as gear or target.
    {ax}
    {width}
    {units}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import crabgeo
    >>> plot_bycatch(crabgeo.estimate_bycatch("pibkc", by="gear"), width=6.5, units="lb")
    <Drawing: 2 panels, 6.5 inches wide>
    """
    require(table, "estimate_bycatch", "number", "bycatch_t", "mortality_t", "withheld")
    year, *keys = table.columns[: table.columns.get_loc("number")]
    if len(keys) > 1 and "gear" in keys and table.gear.nunique() == 1:
        keys.remove("gear")
    if len(keys) > 1:
        raise InputError(
            f"A figure of bycatch takes one column to split by, and this table has {some(keys)}."
        )
    parts, order = _parts(table, keys[0] if keys else None)
    colours = dict(zip(order, COLOURS, strict=False))
    caught, dead = charts(ax, 2, height=5)
    for chart, column in ((caught, "bycatch_t"), (dead, "mortality_t")):
        _stacked_bars(chart, table[year], parts, table[column], colours)
        if year == "crab_year":
            crab_year_axis(chart, "Crab year, from 1 July" if chart is dead else "")
        else:
            year_axis(chart, "Year" if chart is dead else "")
    caught.set_title(_title(table, keys))
    caught.set_ylabel("Bycatch (t)")
    dead.set_ylabel("Mortality (t)")
    handles: list[Any] = [
        Patch(color=colour, label=plain(_PARTS.get(part, part), 24))
        for part, colour in colours.items()
    ]
    if table[["bycatch_t", "mortality_t"]].isna().any(axis=None):
        handles.append(Line2D([], [], label="part withheld", **_PART_WITHHELD))
    legend_beside(caught, handles)
    return [caught, dead]


def _title(table: pd.DataFrame, keys: list[str]) -> str:
    title = f"Bycatch by {keys[0].replace('_', ' ')}" if keys else "Bycatch"
    if "gear" in table and "gear" not in keys:
        gear = table.gear.iloc[0]
        title += f": {_GEARS.get(gear, gear).lower()}"
    return title


def _parts(table: pd.DataFrame, key: str | None) -> tuple[pd.Series, list[str]]:
    """Give the part of a bar that each row belongs to, and the parts from the bottom up."""
    parts = table[key].fillna("not stated") if key else pd.Series("all", table.index)
    order = table.bycatch_t.groupby(parts).sum().sort_values(ascending=False).index.tolist()
    if key == "gear":
        return parts, [gear for gear in _GEARS if gear in order]
    if len(order) <= _MOST_BARS:
        return parts, order
    largest = order[: _MOST_BARS - 1]
    return parts.where(parts.isin(largest), "all others"), [*largest, "all others"]


def _stacked_bars(
    chart: Axes, years: pd.Series, parts: pd.Series, weight_t: pd.Series, colours: dict[str, str]
) -> None:
    known = weight_t.groupby([years, parts]).sum().unstack(fill_value=0)
    below = np.zeros(len(known))
    for part, colour in colours.items():
        heights = known[part].to_numpy()
        shows = heights > 0
        chart.bar(known.index[shows], heights[shows], 0.8, below[shows], color=colour)
        below = below + heights
    is_partial = known.index.isin(years[weight_t.isna()])
    chart.plot(known.index[is_partial], below[is_partial], **_PART_WITHHELD)
    chart.set_ylim(0, 1.08 * below.max() or 1)
    if years.dtype.kind in "iuf":
        chart.set_xlim(years.min() - 1, years.max() + 1)
