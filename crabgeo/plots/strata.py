"""The layers of a map of strata: the survey's grid, the strata and their stations."""

from itertools import cycle
from typing import Any

import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from shapely.affinity import translate

from crabgeo.geo import grid
from crabgeo.geo.projection import project, project_xy
from crabgeo.plots.basemap import HALO, fill
from crabgeo.plots.drawing import BLUE, COLOURS, GREEN, GREY, INK, ORANGE, PINK, plain

_MOST_NAMED = 7


def draw_grid(ax: Axes) -> None:
    """Draw the cells of the shelf survey."""
    cells = [grid.station_polygon(cell) for cell in grid.STANDARD_CELLS]
    fill(ax, cells, facecolor="white", edgecolor="#b0b0b0", linewidth=0.4, zorder=1)


def draw_named_strata(ax: Axes, strata: pd.DataFrame) -> list[Patch]:
    """Draw each stratum in a colour, and give the entries for a legend."""
    handles = []
    colours = cycle((BLUE, ORANGE, GREEN, PINK, GREY))
    for row, colour in zip(strata.itertuples(), colours, strict=False):
        look: dict[str, Any] = {"facecolor": to_rgba(colour, 0.3), "edgecolor": colour}
        fill(ax, [row.geometry], zorder=2, linewidth=0.8, **look)
        label = f"{plain(row.stratum, 22)}\n{row.area_nmi2:,.0f} nmi²"
        handles.append(Patch(label=label, linewidth=0.8, **look))
    if len(handles) <= _MOST_NAMED:
        return handles
    named = handles[: _MOST_NAMED - 1]
    return [*named, Patch(color="none", label=f"and {len(handles) - len(named)} more strata")]


def draw_slope_strata(ax: Axes, strata: pd.DataFrame) -> list[Patch]:
    """Draw the slope's strata, whose two digits are a subarea and a depth zone."""
    handles = []
    for subarea, rows in strata.groupby(strata.stratum.str[0].astype(int)):
        colour, zones = COLOURS[subarea - 1], rows.stratum.str[1].astype(int)
        shades = [to_rgba(colour, 0.25 + 0.7 * zone / zones.max()) for zone in zones]
        fill(ax, rows.geometry, facecolor=shades, linewidth=0, zorder=3)
        _number_seaward(ax, subarea, project(shapely.union_all(rows.geometry)), colour)
        label = f"Subarea {subarea}\n{rows.area_km2.sum():,.0f} km²"
        handles.append(Patch(facecolor=to_rgba(colour, 0.65), label=label))
    remark = "Darker is deeper"
    if strata.approximate.any():
        remark += ";\nshapes approximate"
    return [*handles, Patch(color="none", label=remark)]


def _number_seaward(ax: Axes, subarea: int, shape: shapely.Geometry, colour: str) -> None:
    if shape.is_empty:
        return
    seaward = translate(shape.centroid, -40_000, -40_000)
    x, y = shapely.shortest_line(shape.buffer(25_000, 2).boundary, seaward).coords[0]
    look: dict[str, Any] = {"weight": "bold", "ha": "center", "va": "center", "zorder": 8}
    ax.text(x, y, str(subarea), color=colour, size=11, path_effects=HALO, **look)


def draw_stations(ax: Axes, rows: pd.DataFrame, *, on_shelf: bool) -> list[Line2D]:
    """Mark the stations, or on the slope the hauls, and give the entries for a legend."""
    name, size = ("Station", 3) if on_shelf else ("Haul", 2)
    centres = _marks(ax, rows[~rows.corner], name, marker="o", markersize=size, mew=0)
    corners = _marks(
        ax, rows[rows.corner], "Corner station", marker="D", ms=3.5, mfc="white", mew=0.8
    )
    return [*centres, *corners]


def _marks(ax: Axes, rows: pd.DataFrame, label: str, **look: Any) -> list[Line2D]:
    if rows.empty:
        return []
    x, y = project_xy(rows.longitude, rows.latitude).T
    return ax.plot(x, y, linestyle="", color=INK, zorder=6, label=label, **look)
