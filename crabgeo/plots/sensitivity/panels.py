"""The three kinds of panel in a study's figure: maps, series and OFLs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from crabgeo.assessment.chain import Result
from crabgeo.assessment.comparison import Comparison
from crabgeo.assessment.stations import counted_stations
from crabgeo.base.checks import normal_quantile
from crabgeo.base.notes import count
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.projection import project_xy
from crabgeo.plots.basemap import extent_of, fill
from crabgeo.plots.drawing import GREY, INK, amount_axis, interval_label, weight_text, year_axis
from crabgeo.plots.extent import Extent
from crabgeo.plots.series import mark_zeros
from crabgeo.stocks.stock import home

_BEYOND_STATIONS_DEGREES = 0.45


class Shown(NamedTuple):
    """A scenario in the figure. ``stations`` are those of the last survey that it counts."""

    place: int
    name: str
    colour: Any
    result: Result
    boundary: Boundary
    stations: pd.DataFrame


def shown_of(comparison: Comparison, place: int, name: str, colour: Any) -> Shown:
    """Gather what is drawn of a scenario."""
    result, data = comparison.results[place], comparison.data
    counted = counted_stations(comparison, result.alternative)
    stations = pd.DataFrame({"x": [], "y": []})
    if data.survey is not None and counted is not None:
        rows = data.survey.samples.stations[counted]
        stations = rows.loc[rows.year == comparison.chain.last_survey, ["x", "y"]].dropna()
    boundary = result.alternative.boundary or home(data.stock)
    return Shown(place, name, colour, result, boundary, stations)


def extent_of_all(shown: Sequence[Shown]) -> Extent:
    """Show the stations that count, and not all of a district that runs far out to sea."""
    degrees = np.concatenate([each.stations.to_numpy() for each in shown])
    shapes = [each.boundary.geometry for each in shown if not each.boundary.geometry.is_empty]
    if not len(degrees):
        return extent_of(shapes)
    hull = shapely.multipoints(degrees).convex_hull
    near = hull.buffer(_BEYOND_STATIONS_DEGREES, 2)
    parts = [shape.intersection(near) if shape.intersects(near) else shape for shape in shapes]
    return extent_of([hull, *parts])


def draw_area(ax: Axes, scenario: Shown, *, tinted: bool = True, **look: Any) -> None:
    """Draw a scenario's boundary as it is, however thin."""
    strength = 0.45 if scenario.boundary.is_approximate else 0.13
    face = to_rgba(scenario.colour, strength) if tinted else "none"
    look = {"linewidth": 0.5 if scenario.boundary.is_approximate else 1.1, "zorder": 3} | look
    fill(ax, [scenario.boundary.geometry], facecolor=face, edgecolor=scenario.colour, **look)


def draw_stations(ax: Axes, scenario: Shown, base: Shown) -> list[Line2D]:
    """Mark the stations that count, those that came in, and the base's that dropped out."""
    own, bases = scenario.stations, base.stations
    came_in = ~own.index.isin(bases.index)
    size = 1.3 if scenario.boundary.is_approximate else 2.2
    kinds: list[tuple[pd.DataFrame, dict[str, Any]]] = [
        (own[~came_in], {"label": "Station counted", "marker": "o", "ms": size, "mew": 0}),
        (own[came_in], {"label": "Came in", "marker": "+", "ms": size + 1.3, "mew": 0.7}),
        (
            bases[~bases.index.isin(own.index)],
            {"label": "Dropped out", "marker": "x", "ms": size + 0.6, "mew": 0.6, "color": GREY},
        ),
    ]
    handles = []
    for rows, look in kinds:
        if len(rows):
            x, y = project_xy(rows.x, rows.y).T
            look.setdefault("color", INK)
            handles += ax.plot(x, y, linestyle="", zorder=5, **look)
    return handles


def draw_series(ax: Axes, scenario: Shown, level: float, *, is_spatial: bool) -> list[Any]:
    """Draw a scenario's biomass, with its surveys or the model's band, and give its legend."""
    index, smoothed = scenario.result.index, scenario.result.biomass
    handles: list[Any] = []
    if smoothed is not None:
        ax.plot(smoothed.year, smoothed.biomass_t, color=scenario.colour, lw=1.6, zorder=3)
    # A size model's line is biomass at mating, which the surveys do not measure.
    if index is None or not len(index.year) or scenario.result.size_model:
        return handles
    seen = index.observed if smoothed is None else index.through(smoothed.year[-1])
    empty_years, seen = seen.year[seen.biomass_t == 0], seen.only(seen.biomass_t > 0)
    reach = np.exp(normal_quantile(level) * np.sqrt(np.log1p(seen.cv**2)))
    low, high = seen.biomass_t / reach, seen.biomass_t * reach
    interval = interval_label(level, "lognormal confidence")
    if is_spatial:
        ax.fill_between(seen.year, low, high, color=scenario.colour, alpha=0.2, lw=0)
        return [Patch(color=GREY, alpha=0.2, linewidth=0, label=f"The model's {interval}")]
    ax.vlines(seen.year, low, high, color=scenario.colour, lw=0.7, alpha=0.55, zorder=2)
    ax.plot(seen.year, seen.biomass_t, "o", color=scenario.colour, ms=2.6, mew=0, zorder=2.5)
    label = f"Survey, with its {interval}"
    handles.append(Line2D([], [], color=INK, marker="o", ms=3, lw=0.6, label=label))
    return handles + mark_zeros(ax, empty_years)


def scale_series(axes: Sequence[Axes], shown: Sequence[Shown]) -> None:
    """Give charts of biomass one scale, which holds every survey, if not each interval's end."""
    results = [each.result for each in shown]
    smoothed = np.concatenate([[], *(each.biomass.biomass_t for each in results if each.biomass)])
    indices = [each.index for each in results if each.index and not each.size_model]
    surveys = np.concatenate([[], *(index.biomass_t for index in indices)])
    years = np.concatenate([[], *(each.biomass.year for each in results if each.biomass)])
    values = np.concatenate([smoothed, surveys])
    tops = [ax.dataLim.y1 for ax in axes if np.isfinite(ax.dataLim.y1)]
    for ax in axes:
        is_log = amount_axis(ax, smoothed, "Biomass (t)")
        ax.set_ylabel("Biomass (t), log" if is_log else "Biomass (t)", size=8)
        if len(positive := values[values > 0]) and is_log:
            lowest = max(positive.min(), smoothed[smoothed > 0].min() / 10)
            ax.set_ylim(lowest / 2, 3 * positive.max())
        elif len(positive):
            ax.set_ylim(0, min(1.12 * max([*tops, positive.max()]), 2.5 * positive.max()))
        if len(years):
            margin = 0.02 * np.ptp(years) + 0.3
            ax.set_xlim(years.min() - margin, years.max() + margin)
        year_axis(ax)


def draw_ofls(
    ax: Axes, shown: Sequence[Shown], table: pd.DataFrame, level: float, thickness: float
) -> list[Line2D]:
    """Draw a bar for each OFL, from the top, with any interval of its change from the base."""
    rows, base = table.iloc[[each.place for each in shown]], table.ofl_t.iloc[0]
    places, ofl = np.arange(len(rows)), rows.ofl_t.fillna(0).to_numpy()
    ax.barh(places, ofl, thickness, color=[each.colour for each in shown])
    handles, widest = [], ofl.max()
    if "ofl_change_lower_t" in rows and len(rows) > 1:
        low = np.maximum(base + rows.ofl_change_lower_t.to_numpy()[1:], 0)
        high = base + rows.ofl_change_upper_t.to_numpy()[1:]
        ax.hlines(places[1:], low, high, color=INK, linewidth=1.2)
        widest = np.fmax.reduce(high, initial=widest)
        label = f"Base OFL plus the {interval_label(level, 'paired')} of the change"
        handles.append(Line2D([], [], color=INK, linewidth=1.2, label=label))
    if not np.isnan(base):
        ax.axvline(base, color=GREY, linewidth=0.7, linestyle="--", zorder=0.5)
    for place, row in enumerate(rows.itertuples()):
        text = "No OFL" if np.isnan(row.ofl_t) else f"{weight_text(row.ofl_t)}, tier {row.tier}"
        ax.annotate(
            text,
            (0, place - thickness / 2),
            (3, 4),
            textcoords="offset points",
            size=8,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 0.5},
        )
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlim=(0, 1.08 * widest or 1), yticks=[])
    ax.set_xlabel("OFL (t)", size=8)
    ax.locator_params("x", nbins=3)
    ax.spines[["top", "right"]].set_visible(False)
    return handles


def facts_of(row: pd.Series, *, with_ofl: bool) -> str:
    """Write a scenario's area, stations and status in a line."""
    facts = []
    if pd.notna(row.area_nmi2):
        facts.append(f"{row.area_nmi2:,.0f} nmi²")
    if pd.notna(row.n_stations):
        facts.append(count(row.n_stations, "station"))
    if np.isnan(row.ofl_t):
        facts.append("no OFL")
    elif with_ofl:
        facts.append(f"OFL {weight_text(row.ofl_t)}")
    else:
        facts.append(f"biomass at mating {weight_text(row.b_t)}")
    return ", ".join(facts)
