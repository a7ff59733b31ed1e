"""A study in three panels, with its scenarios over one another: for a sweep, or a user's axes."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from crabgeo.assessment.comparison import Comparison
from crabgeo.plots.basemap import map_axes
from crabgeo.plots.drawing import INK, Where, given_axes, legend_below, new_figure, plain, tidy
from crabgeo.plots.page import page
from crabgeo.plots.sensitivity import panels
from crabgeo.plots.sensitivity.panels import Shown
from crabgeo.plots.sensitivity.sweep import draw_curve


def draw_overlay(
    comparison: Comparison,
    shown: Sequence[Shown],
    table: pd.DataFrame,
    level: float,
    title: str,
    ax: Where,
) -> list[Axes]:
    """Draw one map, one chart of series, and the OFLs as a curve or as bars."""
    panel, series, limits = axes = _new_axes(title) if ax is None else given_axes(ax, 3)
    base, handles = shown[0], []
    map_axes(panel, panels.extent_of_all(shown), "")
    tidy(series)
    for scenario in shown:
        panels.draw_area(panel, scenario, tinted=scenario is base)
        if scenario is not base and (smoothed := scenario.result.biomass):
            series.plot(smoothed.year, smoothed.biomass_t, color=scenario.colour, linewidth=1.1)
        handles.append(Line2D([], [], color=scenario.colour, label=plain(scenario.name, 30)))
    everywhere = pd.concat([each.stations for each in shown]).drop_duplicates()
    all_stations = base._replace(stations=everywhere)
    panels.draw_stations(panel, all_stations, all_stations)
    handles += panels.draw_series(series, base, level, is_spatial=comparison.data.is_spatial)
    panels.scale_series([series], shown)
    if is_sweep(table):
        tidy(limits)
        draw_curve(limits, table, "ofl_t", "OFL (t)")
        for line in limits.lines if len(limits.lines) <= 2 else ():
            line.set_color(INK)  # one edge, which must not be taken for one of the outlines
        limits.legend(loc="lower right")
    else:
        handles += panels.draw_ofls(limits, shown, table, level, thickness=0.35)
        limits.set_ylim(top=-1)
    legend_below(series, handles)
    return axes


def is_sweep(table: pd.DataFrame) -> bool:
    """Tell whether most of a study's scenarios are steps of a sweep."""
    return bool(table.offset_nmi.count() > max(2, len(table) / 2))


def _new_axes(title: str) -> list[Axes]:
    is_narrow = page().is_narrow
    figure = new_figure(5, 9) if is_narrow else new_figure(9, 5)
    figure.suptitle(plain(title, int(figure.get_figwidth() * 11)), x=0.01, ha="left")
    named = figure.subplot_mosaic("m;s;o" if is_narrow else "ms;mo")
    return [named[key] for key in "mso"]
