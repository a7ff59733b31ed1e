"""Figures of a boundary study: the boundaries beside their results, a sweep, station influence."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, Unpack

import matplotlib as mpl
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from crabgeo.assessment.comparison import Comparison
from crabgeo.assessment.data import StockData
from crabgeo.assessment.options import ChainOptions
from crabgeo.assessment.scenarios import Scenarios
from crabgeo.assessment.study import BoundaryStudy, comparison_of, study_boundaries
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note
from crabgeo.base.parallel import Progress
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.projection import project, project_xy, unproject, west_longitude
from crabgeo.plots.basemap import HALO, extent_of, map_axes, map_legend
from crabgeo.plots.drawing import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    RED,
    Where,
    amount_axis,
    charts,
    drawing,
    given_axes,
    plain,
    require,
    spoken,
    tidy,
    year_axis,
)
from crabgeo.plots.geography import boundary_label, outline_boundary
from crabgeo.readers.inputs import Data
from crabgeo.spatial.distribution import stations_of
from crabgeo.stocks.stock import StockLike, home

_MOST_NAMED = 7
_DASHES: list[Any] = ["-", (0, (5, 2)), (0, (1.5, 1.5)), (0, (6, 2, 1.5, 2))]


@drawing
def plot_boundaries(
    stock: StockLike,
    data: Data | None = None,
    boundaries: Scenarios = (),
    *,
    vary: str | Sequence[str] = (),
    executor: Executor | None = None,
    progress: Progress | None = None,
    ax: Where = None,
    **options: Unpack[ChainOptions],
) -> list[Axes]:
    """Draw what `compare_boundaries` finds: a map, the smoothed series and the OFLs."""
    study = study_boundaries(
        stock, data, boundaries, vary=vary, executor=executor, progress=progress, **options
    )
    return draw_comparison(comparison_of(study), ax)


@drawing
def plot_study(study: BoundaryStudy, *, ax: Where = None) -> list[Axes]:
    """Draw a study: a map, the smoothed series and the OFLs."""
    return draw_comparison(comparison_of(study), ax)


def draw_comparison(comparison: Comparison, ax: Where) -> list[Axes]:
    """Draw a comparison. Of many boundaries, a few evenly spaced stand for the rest on the map."""
    case = comparison.data
    if ax is None:
        figure = Figure((10.5, 6.2), layout="constrained")
        figure.suptitle(
            plain(f"{case.stock.name}: {spoken(case.group)}, by boundary"),
            x=0.01,
            ha="left",
            size=11,
        )
        named = figure.subplot_mosaic("ms;mo", width_ratios=[1.25, 1])
        ax = [named[key] for key in "mso"]
    chart, series, limits = axes = given_axes(ax, 3)
    table, swept = comparison.table(), comparison.results[-1].alternative.boundary
    shown = np.unique(np.linspace(0, len(table) - 1, _MOST_NAMED).round().astype(int))
    if len(shown) < len(table):
        note(f"The figure names {len(shown)} of the {len(table):,} scenarios, evenly spaced.")
    colours: Any = (GREY, *COLOURS[:6])
    if is_sweep := bool(swept and swept.offset_nmi is not None and len(table) > 3):
        colours = [GREY, *mpl.colormaps["viridis"](np.linspace(0.1, 0.9, len(shown) - 1))]
    _map(chart, case, comparison, shown, colours)
    tidy(series)
    tidy(limits)
    for order, place in enumerate(shown):
        if fit := comparison.results[place].biomass:
            series.plot(
                fit.year,
                fit.biomass_t,
                color=colours[order],
                linestyle=_DASHES[order % 4],
                linewidth=1.5,
            )
    fits = [fit.biomass_t for place in shown if (fit := comparison.results[place].biomass)]
    amount_axis(series, np.concatenate([[], *fits]), "Biomass (t)")
    series.set_title("Smoothed biomass")
    year_axis(series)
    if is_sweep:
        _curve(limits, table, "ofl_t", "OFL (t)")
    else:
        _bars(limits, table.iloc[shown], colours)
    limits.set_title(
        f"{'Exploratory ' * comparison.chain.is_exploratory}Tier 4 OFL, {comparison.chain.year}"
    )
    return axes


def _map(
    ax: Axes, case: StockData, comparison: Comparison, shown: np.ndarray, colours: Any
) -> None:
    plans = [comparison.results[place].alternative for place in shown]
    outlines = [plan.boundary or home(case.stock) for plan in plans]
    focus: list[Any] = [outline.geometry for outline in outlines]
    stations = None if case.survey is None else stations_of(case.survey).dropna(subset="x")
    if stations is not None and case.stock.survey.kind == "shelf":
        # A district runs far out to sea; the map shows where the stations are.
        near = shapely.multipoints(stations[["x", "y"]].to_numpy()).convex_hull.buffer(0.9)
        focus = [near.intersection(shapely.union_all(focus).buffer(0.5)), near.buffer(-0.6)]
    map_axes(ax, extent_of(focus), "")
    if stations is not None:
        ax.plot(
            *project_xy(*stations[["x", "y"]].drop_duplicates().to_numpy().T).T,
            ".",
            color=GREY,
            ms=2,
            zorder=4.3,
        )
    sketch = "Slope outlines are schematic" if any(o.is_approximate for o in outlines) else None
    outlines = _nested(outlines) if sketch else outlines
    handles = [
        outline_boundary(
            ax,
            outline,
            colours[order],
            plan.name,
            linestyle=_DASHES[order % 4],
            linewidth=1.6 if order else 3.4,
        )
        for order, (plan, outline) in enumerate(zip(plans, outlines, strict=True))
    ]
    labels = [str(handle.get_label()) for handle in handles]
    ax.legend(
        handles,
        labels,
        title=sketch,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.05),
        ncols=3,
        handlelength=3,
    )


def _nested(outlines: list[Boundary]) -> list[Boundary]:
    """Draw thin slope boundaries one around the other, the largest outermost."""
    ranks = np.argsort(np.argsort([outline.geometry.area for outline in outlines], kind="stable"))
    return [
        Boundary(
            each.name,
            unproject(project(each.geometry).buffer(25_000, 4).buffer(11_000 * (rank - 1.5))),
        )
        if each.is_approximate
        else each
        for each, rank in zip(outlines, ranks, strict=True)
    ]


def _bars(ax: Axes, table: pd.DataFrame, colours: Any) -> None:
    places = np.arange(len(table))
    bars = ax.barh(places, table.ofl_t.fillna(0), 0.65, color=list(colours[: len(table)]))
    texts = [
        "no OFL" if np.isnan(row.ofl_t) else f"{_rounded(row.ofl_t)} t ({row.tier})"
        for row in table.itertuples()
    ]
    ax.bar_label(bars, texts, padding=3, size=8)
    ax.set_yticks(places, [boundary_label(name) for name in table.boundary], size=8)
    ax.set(
        ylim=(len(table) - 0.4, -0.9),
        xlim=(0, 1.35 * (table.ofl_t.fillna(0).max() or 1)),
        xlabel="OFL (t)",
    )
    ax.grid(False)


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _curve(ax: Axes, table: pd.DataFrame, column: str, label: str) -> None:
    swept, base = table.dropna(subset="offset_nmi"), table[column].iloc[0]
    edges = swept.groupby(
        swept.boundary.str.replace(r" [-+][\d.e-]+ nmi", "", regex=True), sort=False
    )
    for (edge, rows), colour in zip(edges, COLOURS * 9, strict=False):
        rows = rows.sort_values("offset_nmi")
        ax.plot(
            rows.offset_nmi,
            rows[column],
            ".-" if len(rows) < 40 else "-",
            color=colour,
            label=plain(edge),
        )
        if (lower := column.replace("_t", "_change_lower_t")) in rows:
            low, high = base + rows[lower], base + rows[lower.replace("lower", "upper")]
            ax.fill_between(rows.offset_nmi, low, high, color=colour, alpha=0.15, linewidth=0)
    if not np.isnan(base):
        ax.axhline(base, color=INK, linewidth=0.7, linestyle="--", label="base case")
    ax.set(xlabel="Distance moved outward (nmi)", ylabel=label, ylim=(0, None))
    ax.legend(loc="best")


@drawing
def plot_sweep(table: pd.DataFrame, *, ax: Where = None) -> list[Axes]:
    """Draw area, B_MSY, biomass and OFL against the distance moved, from `compare_boundaries`."""
    require(table, "compare_boundaries", "boundary", "offset_nmi", "ofl_t")
    if table.offset_nmi.isna().all():
        raise InputError("None of these boundaries is from a sweep.")
    labels = {
        "area_nmi2": "Area surveyed (nmi²)",
        "bmsy_t": r"$B_\mathrm{MSY}$ (t)",
        "b_t": "Biomass at mating (t)",
        "ofl_t": "Tier 4 OFL (t)",
    }
    axes = charts(ax, 2, 2, height=5.2)
    for each, (column, label) in zip(axes, labels.items(), strict=True):
        _curve(each, table, column, label)
    return axes


@drawing
def map_influence(table: pd.DataFrame, *, ax: Where = None) -> list[Axes]:
    """Map a table from `station_influence`: the change in OFL without each station."""
    require(table, "station_influence", "station", "longitude", "latitude", "ofl_change_t")
    rows = table.dropna(subset="longitude")
    if rows.empty:
        raise InputError("No station has a position, so there is nothing to map.")
    degrees = np.column_stack([west_longitude(rows.longitude), rows.latitude])
    axes = map_axes(
        ax,
        extent_of([shapely.multipoints(degrees)]),
        "Change in the Tier 4 OFL when one station is left out",
    )
    (x, y), change = project_xy(*degrees.T).T, rows.ofl_change_t.to_numpy()
    largest = np.fmax.reduce(np.abs(change), initial=0) or 1.0
    area = 400 * np.abs(change) / largest
    axes[0].plot(x, y, ".", color=GREY, ms=2, zorder=5)
    axes[0].plot(x[np.isnan(change)], y[np.isnan(change)], "x", color=INK, zorder=7)
    look: dict[str, Any] = {"linestyle": "", "mec": "white", "mew": 0.5}
    handles = []
    for sign, marker, colour in ((1, "^", BLUE), (-1, "v", RED)):
        own = sign * change > 0
        axes[0].scatter(
            x[own],
            y[own],
            area[own],
            colour,
            marker=marker,
            edgecolors="white",
            linewidths=0.5,
            zorder=6,
        )
        for share in (1, 0.1)[::sign]:
            label = f"{'+' if sign > 0 else '−'}{_rounded(largest * share)} t"
            handles.append(
                Line2D([], [], marker=marker, color=colour, ms=20 * share**0.5, label=label, **look)
            )
    for place in np.argsort(-np.nan_to_num(area))[:3]:
        where: dict[str, Any] = {"textcoords": "offset points", "path_effects": HALO, "zorder": 9}
        axes[0].annotate(
            plain(rows.station.iloc[place]), (x[place], y[place]), (9, 4), size=7.5, **where
        )
    handles.append(Line2D([], [], linestyle="", marker=".", color=GREY, label="station"))
    if np.isnan(change).any():
        handles.append(
            Line2D([], [], linestyle="", marker="x", color=INK, label="no OFL without it")
        )
    map_legend(axes, handles, "Change in OFL")
    return axes
