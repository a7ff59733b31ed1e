"""The ground under every map: land, depths, graticule, scale bar and names, in Alaska Albers."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from crabgeo.base.arrays import Floats
from crabgeo.base.units import KM_PER_NMI
from crabgeo.geo import backdrop
from crabgeo.geo.projection import project, project_xy, unproject_xy
from crabgeo.geo.regions import region
from crabgeo.plots.drawing import GREY, INK, Where, figure_text, given_axes, legend_beside, plain

HALO: Any = [withStroke(linewidth=2, foreground="white", alpha=0.85)]
_SEA, _LAND, _COAST, _DEPTH = "#f6fafd", "#e4dfd3", "#8f8a7c", "#9db8cc"
_CONTOURS: dict[int, Any] = {100: (0, (1, 1.6)), 200: (0, (4, 1.5)), 1000: "solid"}
_COLUMNS_UP_TO = {3: 3, 4: 2, 9: 3, 16: 4}  # by the number of panels
# Longitude, latitude, and the narrowest and widest map, in km, that shows the name.
_PLACES = {
    "St. Paul I.": (-170.28, 57.33, 0, 1100),
    "St. George I.": (-169.55, 56.42, 0, 1100),
    "Pribilof Is.": (-171.6, 56.75, 1100, 9000),
    "St. Matthew I.": (-172.7, 60.82, 0, 9000),
    "Nunivak I.": (-166.4, 60.08, 0, 1400),
    "St. Lawrence I.": (-170.2, 62.75, 0, 9000),
    "Unimak I.": (-164.2, 54.75, 0, 1400),
    "Aleutian Is.": (-175.5, 51.35, 0, 9000),
    "ALASKA": (-159.5, 62.4, 0, 9000),
    "RUSSIA": (-185.5, 65.6, 0, 9000),
    "Bristol Bay": (-159.6, 57.9, 0, 1400),
    "Pribilof Canyon": (-169.5, 55.62, 0, 1400),
    "Zhemchug Canyon": (-176.2, 57.75, 0, 1400),
    "Bering Sea": (-178.5, 54.3, 0, 9000),
}


def paths(shapes: Any) -> list[Path]:
    """Turn projected polygons into paths, with their holes."""
    found = []
    for shape in shapely.orient_polygons(np.asarray(shapes, dtype=object)):
        rings = shapely.get_rings(shapely.get_parts(shape))
        loops = [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
        found.append(Path.make_compound_path(*loops))
    return found


def fill(ax: Axes, shapes: Any, **look: Any) -> None:
    """Draw polygons that are given in degrees."""
    ax.add_collection(PathCollection(paths(project(np.array(shapes, dtype=object))), **look), False)


def outline_pihcz(axes: Sequence[Axes]) -> list[Line2D]:
    """Outline the Habitat Conservation Zone, and give its entry for a legend, if it is in view."""
    (west, east), (south, north) = axes[0].get_xlim(), axes[0].get_ylim()
    if not project(region("pihcz")).intersects(shapely.box(west, south, east, north)):
        return []
    for ax in axes:
        fill(ax, [region("pihcz")], facecolor="none", edgecolor=INK, linewidth=1.1, zorder=4.5)
    return [Line2D([], [], color=INK, linewidth=1.1, label="PIHCZ")]


def extent_of(shapes: Any) -> Floats:
    """Give the west, south, east and north of a map that shows some shapes with a margin."""
    low, high = np.reshape(shapely.total_bounds(project(np.array(shapes, dtype=object))), (2, 2))
    size = np.maximum((high - low) * 1.14, 120_000)
    size = np.maximum(size, size[::-1] * [0.85, 0.6])
    return np.concatenate([(low + high - size) / 2, (low + high + size) / 2])


def map_axes(ax: Where, extent: Floats, title: str, panels: Sequence[str] = ("",)) -> list[Axes]:
    """Draw the ground on a panel for each name, on a new figure unless axes are given."""
    columns = _columns(len(panels))
    axes = _new_axes(extent, title, panels) if ax is None else given_axes(ax, len(panels))
    for place, (each, name) in enumerate(zip(axes, panels, strict=True)):
        _ground(each, extent)
        outer = place % columns == 0, place + columns >= len(panels)
        _graticule(each, extent, columns > 1, *(outer if ax is None else (True, True)))
        each.set_title(name if ax is None or len(panels) > 1 else plain(title, 70), size=9, pad=3)
    _names(axes[0], extent, few=columns > 1)
    _scale_bar(axes[0], extent)
    return axes


def map_legend(axes: list[Axes], handles: Sequence[Any], title: str | None = None) -> None:
    """Put the legend beside the top row, with the depth contours last."""
    depths = [
        Line2D([], [], color=_DEPTH, linestyle=style, linewidth=0.9, label=f"{depth:,} m deep")
        for depth, style in _CONTOURS.items()
    ]
    corner = max(axes, key=lambda ax: (round(ax.get_position().y1, 2), ax.get_position().x1))
    legend_beside(corner, [*handles, *depths], title)


def _columns(panels: int) -> int:
    fitting = (columns for most, columns in _COLUMNS_UP_TO.items() if panels <= most)
    return min(panels, next(fitting, 6))


def _new_axes(extent: Floats, title: str, panels: Sequence[str]) -> list[Axes]:
    """Lay panels out in inches, since their shape is fixed and the legend's room is known."""
    columns = _columns(len(panels))
    rows = -(-len(panels) // columns)
    wide = {1: 6.0, 2: 3.6, 3: 2.7}.get(columns, 2.2)
    tall = wide * (extent[3] - extent[1]) / (extent[2] - extent[0])
    heading, step = plain(title, 88), tall + (0.25 if any(panels) else 0.02)
    left, right, bottom, top = 0.55, 1.95, 0.45, 0.24 + 0.18 * len(heading.splitlines())
    width = left + columns * (wide + 0.08) + right
    height = bottom + max(rows * step, 3.0) + top
    figure = Figure((width, height))
    figure.suptitle(heading, x=left / width, y=1 - 0.12 / height, ha="left", va="top", size=11)
    axes = []
    for place in range(len(panels)):
        row, column = divmod(place, columns)
        x, y = left + column * (wide + 0.08), height - top - (row + 1) * step
        axes.append(figure.add_axes((x / width, y / height, wide / width, tall / height)))
    return axes


@cache
def _land() -> shapely.Geometry:
    return shapely.make_valid(project(backdrop.land()), method="structure")


@cache
def _contour(depth_m: int) -> shapely.Geometry:
    lines: Any = contour_generator(*backdrop.depth_grid()).lines(depth_m + 0.5)
    long = [line for line in lines if len(line) > 24]  # the short ones are the grid's noise
    return shapely.MultiLineString([project_xy(*_rounded(line).T) for line in long])


def _rounded(line: Floats) -> Floats:
    """Take the steps of the coarse grid out of a contour."""
    padded = np.pad(line, ((2, 2), (0, 0)), mode="edge")
    return np.asarray(np.mean([padded[shift : shift + len(line)] for shift in range(5)], axis=0))


def _lines(ax: Axes, lines: shapely.Geometry, **look: Any) -> None:
    parts = [Path(shapely.get_coordinates(part)) for part in shapely.get_parts(lines)]
    ax.add_collection(
        PathCollection([Path.make_compound_path(*parts)], facecolor="none", **look), False
    )


def _ground(ax: Axes, extent: Floats) -> None:
    west, south, east, north = extent
    ax.set(xlim=(west, east), ylim=(south, north), aspect="equal", facecolor=_SEA)
    window = west - 9000, south - 9000, east + 9000, north + 9000
    for depth, style in _CONTOURS.items():
        lines = shapely.clip_by_rect(_contour(depth), *window)
        _lines(ax, lines, edgecolor=_DEPTH, linestyle=style, linewidth=0.6, zorder=2.5)
    coast = paths([shapely.clip_by_rect(_land(), *window)])
    look: dict[str, Any] = {"facecolor": _LAND, "edgecolor": _COAST, "linewidth": 0.4, "zorder": 4}
    ax.add_collection(PathCollection(coast, **look), False)


def _graticule(ax: Axes, extent: Floats, small: bool, left: bool, bottom: bool) -> None:
    """Draw meridians and parallels, labelled where they meet the bottom and the left edge."""
    west, south, east, north = extent
    x, y = np.linspace(west, east, 60), np.linspace(south, north, 60)
    degrees = unproject_xy(*np.meshgrid(x, y))
    low, high = degrees.min(axis=(0, 1)), degrees.max(axis=(0, 1))
    edges = (ax.xaxis, x, degrees[0, :, 0], bottom), (ax.yaxis, y, degrees[:, 0, 1], left)
    most, margin = (
        (3, 4) if small else (7, 0)
    )  # a label at a corner would run into the next panel's
    lines = []
    for which, (axis, along, at_edge, labelled) in enumerate(edges):
        step = next(s for s in (0.5, 1, 2, 3, 5, 10, 20, 90) if np.ptp(at_edge) / s <= most)
        values = np.arange(np.ceil(low[which] / step), high[which] / step) * step
        for value in values:
            line = np.linspace(low, high, 40)
            line[:, which] = value
            lines.append(project_xy(*line.T))
        met = values[(values > at_edge[margin]) & (values < at_edge[-1 - margin]) & labelled]
        axis.set_ticks(
            np.interp(met, at_edge, along), [degree_label(v, which) for v in met.tolist()]
        )
    _lines(ax, shapely.MultiLineString(lines), edgecolor=GREY, alpha=0.3, linewidth=0.4, zorder=0.8)
    ax.tick_params(labelsize=7.5, length=2, color=GREY, labelcolor="#555555")


def degree_label(degrees: float, axis: int) -> str:
    """Write a longitude (axis 0) or a latitude.

    Examples
    --------
    >>> [degree_label(value, 0) for value in (-185, -180, -170.5)]
    ['175°E', '180°', '170.5°W']
    """
    if axis == 1:
        return f"{degrees:g}°N"
    return f"{degrees + 360:g}°E" if degrees < -180 else f"{-degrees:g}°{'W' * (degrees > -180)}"


def _names(ax: Axes, extent: Floats, few: bool) -> None:
    size = extent[2:] - extent[:2]
    for name, (longitude, latitude, narrowest, widest) in _PLACES.items():
        xy, water = project_xy(longitude, latitude), name.endswith(("Sea", "Bay", "Canyon"))
        inside = np.all(np.abs((xy - extent[:2]) / size - 0.5) < [0.41, 0.45])
        if inside and narrowest <= size[0] / 1000 < widest and not (few and water):
            look: dict[str, Any] = (
                {"style": "italic", "color": "#4b708c"} if water else {"color": "#444444"}
            )
            look |= {"ha": "center", "va": "center", "path_effects": HALO, "zorder": 8}
            ax.text(xy[0], xy[1], name, size=6 if few else 7.5, **look)


def _scale_bar(ax: Axes, extent: Floats) -> None:
    width, height = extent[2:] - extent[:2]
    nmi = max(n for n in (5, 10, 20, 50, 100, 200, 500) if n * KM_PER_NMI * 1000 < width / 4)
    x, y = extent[0] + width * 0.04, extent[1] + height * 0.04
    ends = [x, x + nmi * KM_PER_NMI * 1000]
    ax.plot(ends, [y, y], color=INK, linewidth=1.2, marker="|", markersize=4, zorder=9)
    label = f"{figure_text(nmi)} nmi ({nmi * KM_PER_NMI:.0f} km)"
    ax.annotate(
        label, (x, y), (0, 4), textcoords="offset points", size=7, path_effects=HALO, zorder=9
    )
