"""A map to draw on: its panels with their ground, names and scale, and its legend."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from crabgeo.base.units import KM_PER_NMI
from crabgeo.geo.projection import project
from crabgeo.geo.regions import region
from crabgeo.plots.drawing import GREY, INK, Where, given_axes, legend_beside, plain
from crabgeo.plots.drawing.look import HALO
from crabgeo.plots.extent import Extent, extent_of
from crabgeo.plots.ground import add_paths, depth_entries, draw_graticule, draw_ground, paths
from crabgeo.plots.places import CELLS, name_places
from crabgeo.plots.sheet import SHEET, add_caption, add_legend, new_sheet, top_right

__all__ = [
    "HALO",
    "extent_of",
    "fill",
    "fill_cells",
    "map_axes",
    "map_caption",
    "map_legend",
    "outline_pihcz",
    "paths",
]

_SMALL_INCHES = 3.2
_SCALE_BARS_NMI = (5, 10, 20, 50, 100, 200, 500)


def map_axes(ax: Where, extent: Extent, title: str, panels: Sequence[str] = ("",)) -> list[Axes]:
    """Draw the ground on a panel for each name, on a new figure unless axes are given.

    The axes take positions in metres of EPSG:3338, also when north is up.
    """
    if ax is None:
        axes, columns = new_sheet(extent, title, panels)
        titles = list(panels)
    else:
        axes, columns = given_axes(ax, len(panels)), None
        titles = list(panels) if len(panels) > 1 else [plain(title, 70)]
    inches = axes[0].bbox.width / axes[0].figure.dpi
    for place, (panel, name) in enumerate(zip(axes, titles, strict=True)):
        starts_row = columns is None or place % columns == 0
        ends_column = columns is None or place + columns >= len(panels)
        draw_ground(panel, extent)
        draw_graticule(panel, extent, inches, left=starts_row, bottom=ends_column)
        panel.set_title(name, size=8 if inches < 2 else 9, pad=3)
    name_places(axes[0], extent, small=inches < _SMALL_INCHES)
    _scale_bar(axes[0], extent)
    return axes


def fill(ax: Axes, shapes: Any, **look: Any) -> None:
    """Draw polygons that are given in degrees."""
    add_paths(ax, paths(project(np.array(shapes, dtype=object))), **look)


def fill_cells(ax: Axes, shapes: Any, **look: Any) -> None:
    """Draw polygons, in degrees, that show values. Place names keep off them."""
    fill(ax, shapes, gid=CELLS, **look)


def outline_pihcz(axes: Sequence[Axes]) -> list[Line2D]:
    """Outline the Habitat Conservation Zone, and give its entry for a legend, if it is in view."""
    zone = project(region("pihcz"))
    to_metres = axes[0].transAxes + axes[0].transData.inverted()
    view = shapely.Polygon(to_metres.transform([(0, 0), (1, 0), (1, 1), (0, 1)]))
    if not zone.intersects(view):
        return []
    outline = paths([zone])
    for ax in axes:
        add_paths(ax, outline, facecolor="none", edgecolor=INK, linewidth=1.1, zorder=4.5)
    return [Line2D([], [], color=INK, linewidth=1.1, label="PIHCZ")]


def map_caption(axes: list[Axes], text: str) -> None:
    """Write small print under the panels."""
    if sheet := _sheet_of(axes):
        add_caption(sheet, text)
    else:
        axes[-1].set_xlabel(plain(text, 70, most_lines=6), size=7, color=GREY, loc="left")


def map_legend(axes: list[Axes], handles: Sequence[Any], title: str | None = None) -> None:
    """Add the legend, with the depth contours last. This comes after any `map_caption`."""
    handles = [*handles, *depth_entries()]
    if sheet := _sheet_of(axes):
        add_legend(sheet, handles, title)
    else:
        legend_beside(top_right(axes), handles, title)


def _sheet_of(axes: list[Axes]) -> Figure | None:
    figure = axes[0].get_figure(root=True)
    return figure if figure is not None and figure.get_gid() == SHEET else None


def _scale_bar(ax: Axes, extent: Extent) -> None:
    width_nmi = extent.width_m / 1000 / KM_PER_NMI
    nmi = max(length for length in _SCALE_BARS_NMI if length < width_nmi / 4)
    x, y = extent.positions([0.04, 0.04 + nmi / width_nmi], 0.04).T
    ax.plot(x, y, color=INK, linewidth=1.2, marker="|", markersize=4, zorder=9, gid="scale bar")
    ax.annotate(
        f"{nmi} nmi ({nmi * KM_PER_NMI:.0f} km)",
        xy=(x[0], y[0]),
        xytext=(0, 4),
        textcoords="offset points",
        size=7,
        path_effects=HALO,
        zorder=9,
    )
