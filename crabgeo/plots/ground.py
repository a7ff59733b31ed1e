"""The ground under every map: sea, depths, land and graticule. The panels of a map share it."""

from functools import cache, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path

from crabgeo.base.arrays import Floats
from crabgeo.geo import backdrop
from crabgeo.geo.projection import project, project_xy, unproject_xy
from crabgeo.plots.drawing import GREY
from crabgeo.plots.extent import Extent

_SEA, _LAND, _COAST, _DEPTH = "#f6fafd", "#e4dfd3", "#8f8a7c", "#9db8cc"
_CONTOURS: dict[int, Any] = {100: (0, (1, 1.6)), 200: (0, (4, 1.5)), 1000: "solid"}
_LONGITUDE, _LATITUDE = 0, 1
_STEPS_DEGREES = (0.5, 1, 2, 3, 5, 10, 20, 90)
_BLEED_M = 9000  # what is cut to the map runs this far past its edges, so that no cut shows


def paths(shapes: Any) -> list[Path]:
    """Turn projected polygons into a path each, with their holes."""
    shapes = shapely.orient_polygons(np.asarray(shapes, dtype=object))
    parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    xy, ring_of_point = shapely.get_coordinates(rings, return_index=True)
    codes = np.full(len(xy), Path.LINETO)
    codes[np.diff(ring_of_point, prepend=-1) != 0] = Path.MOVETO
    codes[np.diff(ring_of_point, append=-1) != 0] = Path.CLOSEPOLY
    shape_of_point = shape_of_part[part_of_ring[ring_of_point]]
    starts = np.searchsorted(shape_of_point, np.arange(len(shapes) + 1))
    return [Path(xy[start:end], codes[start:end]) for start, end in pairwise(starts)]


def add_paths(ax: Axes, drawn: list[Path], **look: Any) -> None:
    """Draw paths in metres, leaving the map's extent as it is."""
    ax.add_collection(PathCollection(drawn, **look), autolim=False)


def draw_ground(ax: Axes, extent: Extent) -> None:
    """Make axes a map that takes positions in EPSG:3338, and draw its depths and land."""
    ax.set_xlim(extent.west, extent.east)
    ax.set_ylim(extent.south, extent.north)
    ax.set_aspect("equal")
    ax.set_facecolor(_SEA)
    if extent.turn_radians:
        # The ticks keep the transform that they were made with; whatever is drawn later turns.
        ax.transData = extent.turn() + ax.transScale + ax.transLimits + ax.transAxes
    contours, land = _cut_to(extent)
    styles = list(_CONTOURS.values())
    add_paths(ax, contours, facecolor="none", edgecolor=_DEPTH, ls=styles, lw=0.6, zorder=2.5)
    add_paths(ax, land, facecolor=_LAND, edgecolor=_COAST, linewidth=0.4, zorder=4)


def depth_entries() -> list[Line2D]:
    """Give the depth contours' entries for a legend."""
    return [
        Line2D([], [], color=_DEPTH, linestyle=style, linewidth=0.9, label=f"{depth:,} m deep")
        for depth, style in _CONTOURS.items()
    ]


@lru_cache(maxsize=8)
def _cut_to(extent: Extent) -> tuple[list[Path], list[Path]]:
    """Give the contours and the land that a map can show."""
    corners = extent.positions([0, 0, 1, 1], [0, 1, 0, 1])
    window = *(corners.min(axis=0) - _BLEED_M), *(corners.max(axis=0) + _BLEED_M)
    contours = [shapely.get_parts(shapely.clip_by_rect(_contour(d), *window)) for d in _CONTOURS]
    lines = [_joined([shapely.get_coordinates(part) for part in parts]) for parts in contours]
    return lines, paths([project(_land_near(extent))])


def _joined(lines: list[Floats]) -> Path:
    return Path.make_compound_path(*map(Path, lines))


def _land_near(extent: Extent) -> shapely.Geometry:
    degrees = _degrees_over(extent)
    return shapely.clip_by_rect(backdrop.land(), *degrees.min(axis=0) - 1, *degrees.max(axis=0) + 1)


def _degrees_over(extent: Extent) -> Floats:
    """Give the longitude and latitude of points all over a map."""
    shares = np.linspace(0, 1, 15)
    return unproject_xy(*extent.positions(*np.meshgrid(shares, shares)).T)


@cache
def _contour(depth_m: int) -> shapely.Geometry:
    lines: Any = contour_generator(*backdrop.depth_grid()).lines(depth_m + 0.5)
    long = [line for line in lines if len(line) > 24]  # the short ones are the grid's noise
    return shapely.MultiLineString([project_xy(*_rounded(line).T) for line in long])


def _rounded(line: Floats) -> Floats:
    """Take the steps of the coarse grid out of a contour."""
    padded = np.pad(line, ((2, 2), (0, 0)), mode="edge")
    return np.asarray(np.mean([padded[shift : shift + len(line)] for shift in range(5)], axis=0))


class _Lines(NamedTuple):
    """Meridians or parallels, and the ticks where they meet the bottom or the left edge."""

    path: Path
    ticks: Floats
    labels: list[str]


def draw_graticule(ax: Axes, extent: Extent, inches: float, *, left: bool, bottom: bool) -> None:
    """Draw meridians and parallels on a map so many inches wide, and label the edges named."""
    most = int(np.clip(inches * 1.5, 3, 7))
    meridians, parallels = _lines(extent, _LONGITUDE, most), _lines(extent, _LATITUDE, most)
    drawn = [meridians.path, parallels.path]
    add_paths(ax, drawn, facecolor="none", edgecolor=GREY, alpha=0.3, linewidth=0.4, zorder=0.8)
    for axis, lines, labelled in ((ax.xaxis, meridians, bottom), (ax.yaxis, parallels, left)):
        if labelled:
            size = 7 if inches < 3.2 else 7.5
            axis.set_tick_params(labelsize=size, length=2, pad=2, color=GREY, labelcolor="#555555")
            axis.set_ticks(lines.ticks, lines.labels)
        else:
            axis.set_visible(False)


@lru_cache(maxsize=16)
def _lines(extent: Extent, which: int, most: int) -> _Lines:
    shares = np.linspace(0, 1, 41)
    degrees = _degrees_over(extent)
    low, high = degrees.min(axis=0), degrees.max(axis=0)
    edge = extent.positions(shares, 0) if which == _LONGITUDE else extent.positions(0, shares)
    at_edge = unproject_xy(*edge.T)[:, which]
    step = next(step for step in _STEPS_DEGREES if np.ptp(at_edge) / step <= most)
    values = np.arange(np.ceil(low[which] / step), high[which] / step) * step
    lines = []
    for value in values:
        line = np.linspace(low, high, 40)
        line[:, which] = value
        lines.append(project_xy(*line.T))
    met = np.interp(values, at_edge, shares)
    margin = 0.3 / most  # a label at a corner would run into the next panel's
    clear = (met > margin) & (met < 1 - margin)
    start, end = (extent.west, extent.east) if which == _LONGITUDE else (extent.south, extent.north)
    labels = [degree_label(value, which) for value in values[clear].tolist()]
    return _Lines(_joined(lines), start + met[clear] * (end - start), labels)


def degree_label(degrees: float, axis: int) -> str:
    """Write a longitude (axis 0) or a latitude.

    Examples
    --------
    >>> [degree_label(value, 0) for value in (-185, -180, -170.5)]
    ['175°E', '180°', '170.5°W']
    """
    if axis == _LATITUDE:
        return f"{degrees:g}°N"
    if degrees == -180:
        return "180°"
    return f"{degrees + 360:g}°E" if degrees < -180 else f"{-degrees:g}°W"
