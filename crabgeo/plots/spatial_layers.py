"""What the maps of density share: the surveyed area, shaded surfaces, and marks for stations."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from crabgeo.base.arrays import Floats
from crabgeo.geo.projection import polygonal, project, project_xy
from crabgeo.plots.basemap import extent_of, fill, map_axes, paths
from crabgeo.plots.drawing import GREY, INK, Where, weight_unit
from crabgeo.plots.drawing.weights import Unit
from crabgeo.plots.scale import Scale

_NONE_CAUGHT: dict[str, Any] = {"linestyle": "", "marker": "x", "color": GREY, "mew": 0.6}
_CAUGHT: dict[str, Any] = {"linestyle": "", "marker": "o", "color": INK, "mec": "white", "mew": 0.3}
_STATION_SPACING_M = 37_000
_MARGIN_CELLS = 2


def shown_unit(unit: str) -> Unit:
    """Give the unit in which a map shows a density in ``"t"`` or ``"crab"``."""
    return weight_unit() if unit == "t" else Unit(unit, 1)


def survey_ground(
    ax: Where, area: shapely.Geometry, stations: pd.DataFrame, title: str, panels: Sequence[str]
) -> tuple[list[Axes], float]:
    """Draw the surveyed area on each panel, and give the widest symbol that suits, in points."""
    extent = extent_of([area, shapely.multipoints(stations[["longitude", "latitude"]].to_numpy())])
    axes = map_axes(ax, extent, title, panels)
    for panel in axes:
        fill(panel, [area], facecolor="white", edgecolor="#b5b5b5", linewidth=0.5, zorder=1)
    panel_points = axes[0].bbox.width / axes[0].figure.dpi * 72
    return axes, float(np.clip(0.95 * panel_points * _STATION_SPACING_M / extent.width_m, 9, 20))


def shade(
    ax: Axes,
    values: Floats,
    bounds: tuple[float, float, float, float],
    area: shapely.Geometry,
    scale: Scale,
    least: float = 0,
) -> None:
    """Fill a grid's classes between smooth contours, to an area's edge and from ``least`` up."""
    from scipy.ndimage import distance_transform_edt

    west, _, east, north = bounds
    cell_m = (east - west) / values.shape[1]
    padded = np.pad(values, _MARGIN_CELLS, constant_values=np.nan)
    nearest = distance_transform_edt(np.isnan(padded), return_distances=False, return_indices=True)
    down, across = (np.arange(size) + 0.5 - _MARGIN_CELLS for size in padded.shape)
    top = 2 * max(np.nanmax(values), scale.breaks[-1])
    with_limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    contours = ax.contourf(
        west + across * cell_m,
        north - down * cell_m,
        padded[tuple(nearest)],
        levels=[least, *scale.breaks, top],
        colors=scale.colours,
        zorder=2,
    )
    contours.set_clip_path(paths([project(polygonal(area))])[0], ax.transData)
    ax.set(**with_limits)


def mark_stations(ax: Axes, stations: pd.DataFrame, symbol_width: float) -> None:
    """Put a dot on each station whose ``value`` is above zero, and a cross on the others."""
    x, y = project_xy(stations.longitude, stations.latitude).T
    caught = stations.value.to_numpy() > 0
    ax.plot(x[caught], y[caught], ms=symbol_width / 5, zorder=5, **_CAUGHT)
    ax.plot(x[~caught], y[~caught], ms=symbol_width / 4.5, zorder=5, **_NONE_CAUGHT)


def station_entries(*, with_crab: bool = True) -> list[Line2D]:
    """Give the legend's entries for `mark_stations`."""
    entries = [Line2D([], [], label="none caught", ms=4, **_NONE_CAUGHT)]
    if with_crab:
        entries.append(Line2D([], [], label="station with crab", ms=3.5, **_CAUGHT))
    return entries
