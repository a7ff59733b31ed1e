"""Place names, which keep clear of the data.

Where a name fits is known only when the map is complete and has its size, so the names are set out
each time that it is drawn. One that finds no room is left off.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.contour import ContourSet
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from crabgeo.base.arrays import Floats
from crabgeo.geo.projection import project_xy
from crabgeo.plots.drawing.look import HALO
from crabgeo.plots.extent import Extent


class _Place(NamedTuple):
    """An island's position is its own; that of a sea or a country is the best for its name."""

    name: str
    kind: str
    longitude: float
    latitude: float
    widest_map_km: float = np.inf
    narrowest_map_km: float = 0


_PLACES = (
    _Place("St. Paul I.", "island", -170.27, 57.18, widest_map_km=1100),
    _Place("St. George I.", "island", -169.62, 56.58, widest_map_km=1100),
    _Place("Pribilof Is.", "land", -172.6, 56.9, narrowest_map_km=1100),
    _Place("St. Matthew I.", "island", -172.7, 60.42),
    _Place("Nunivak I.", "land", -166.4, 60.08, widest_map_km=1400),
    _Place("St. Lawrence I.", "land", -170.2, 62.75),
    _Place("Unimak I.", "land", -164.2, 54.75, widest_map_km=1400),
    _Place("Aleutian Is.", "land", -175.5, 51.35),
    _Place("ALASKA", "land", -159.5, 62.4),
    _Place("RUSSIA", "land", -185.5, 65.6),
    _Place("Bristol Bay", "water", -159.6, 57.9, widest_map_km=1400),
    _Place("Pribilof Canyon", "water", -169.5, 55.62, widest_map_km=1400),
    _Place("Zhemchug Canyon", "water", -176.2, 57.75, widest_map_km=1400),
    _Place("Bering Sea", "water", -178.5, 54.3),
)
CELLS = "cells"  # the id of polygons that are data, and so are not to be written on
_ISLAND_RADIUS_M = 9000
# These are in points.
_REACH = {"island": 70, "land": 16, "water": 16}  # how far a name may move
_DETOUR = 26  # how far it goes only to keep off an outline
_UNAIDED = 9  # how far it goes without a line back to its island
_CLEARANCE = 0.6


def name_places(ax: Axes, extent: Extent, *, small: bool) -> None:
    """Name the places on a map. A ``small`` one goes without the names of waters."""
    names = Names(ax)
    for place in _PLACES:
        xy = project_xy(place.longitude, place.latitude)
        in_view = np.all(np.abs(extent.shares(xy) - 0.5) < 0.46)
        suits = place.narrowest_map_km <= extent.width_m / 1000 < place.widest_map_km
        if not in_view or not suits or (small and place.kind == "water"):
            continue
        look: dict[str, Any] = {"color": "#444444", "size": 6.5 if small else 7.5}
        if place.kind == "water":
            look |= {"color": "#4b708c", "style": "italic"}
        radius_m = _ISLAND_RADIUS_M if place.kind == "island" else 0
        names.add(place.name, xy, _REACH[place.kind], radius_m, **look)


class _Name(NamedTuple):
    text: Text
    leader: Line2D
    xy: Floats
    reach_points: float
    radius_m: float


class Names(Artist):
    """Sets out names on a map, just before they are drawn. It draws nothing itself."""

    zorder = 0

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax = ax
        self._names: list[_Name] = []
        self.set_in_layout(False)
        ax.add_artist(self)

    def add(self, name: str, xy: Floats, reach_points: float, radius_m: float, **look: Any) -> None:
        """Add a name for a position in metres, to stand within a reach but outside a radius."""
        text = self._ax.text(
            xy[0], xy[1], name, ha="center", va="center", path_effects=HALO, zorder=8, **look
        )
        text.set_in_layout(False)
        leader = Line2D([], [], color=text.get_color(), linewidth=0.5, zorder=4.6, in_layout=False)
        leader.set_path_effects([withStroke(linewidth=1.3, foreground="white", alpha=0.85)])
        self._ax.add_artist(leader)
        self._names.append(_Name(text, leader, xy, reach_points, radius_m))

    def draw(self, renderer: RendererBase) -> None:
        """Move each name to the nearest free place."""
        if not self._names:
            return
        point = self._ax.figure.dpi / 72
        for name in self._names:
            name.text.set_visible(False)
        boxes = [*_symbols(self._ax, point), *_cells(self._ax), *_writing(self._ax, renderer)]
        taken = np.vstack([*boxes, *map(self._own_ground, self._names)])
        outlines = np.vstack([np.empty((0, 4)), *_outlines(self._ax, point)])
        for name in self._names:
            taken = np.vstack([taken, *self._set_out(name, taken, outlines, renderer)])

    def _own_ground(self, name: _Name) -> Floats:
        """Give the box of an island, which no name may hide."""
        centre, edge = self._ax.transData.transform([name.xy, np.add(name.xy, [name.radius_m, 0])])
        boxes = _boxes(centre[None], np.linalg.norm(edge - centre))
        return boxes if name.radius_m else boxes[:0]

    def _set_out(
        self, name: _Name, taken: Floats, outlines: Floats, renderer: RendererBase
    ) -> list[Floats]:
        """Place one name, off the outlines too if that is near, and give the box that it takes."""
        point = self._ax.figure.dpi / 72
        to_metres = self._ax.transData.inverted()
        name.text.set_visible(True)
        name.leader.set_data([], [])
        half = np.array(name.text.get_window_extent(renderer).size) / 2 + _CLEARANCE * point
        home = self._ax.transData.transform(name.xy)
        frame = np.array(self._ax.bbox.padded(-2 * point).extents)
        near = min(name.reach_points, _DETOUR) * point
        centre = _nearest_free(home, half, near, point, np.vstack([taken, outlines]), frame)
        if centre is None:
            centre = _nearest_free(home, half, name.reach_points * point, point, taken, frame)
        if centre is None:
            name.text.set_visible(False)
            return []
        name.text.set_position(tuple(to_metres.transform(centre)))
        nearest_edge = np.clip(home, centre - half, centre + half)
        if name.radius_m and np.linalg.norm(nearest_edge - home) > _UNAIDED * point:
            name.leader.set_data(*to_metres.transform([home, nearest_edge]).T)
        return [_boxes(centre[None], half)]


def _nearest_free(
    home: Floats, half: Floats, reach: float, step: float, taken: Floats, frame: Floats
) -> Floats | None:
    """Find the centre nearest to ``home`` for a box that meets no other and stays in the frame."""
    x = home[0] + np.arange(-reach - half[0], reach + half[0], step)
    y = home[1] + np.arange(-reach - half[1], reach + half[1], step)
    x = x[(x - half[0] >= frame[0]) & (x + half[0] <= frame[2])]
    y = y[(y - half[1] >= frame[1]) & (y + half[1] <= frame[3])]
    taken = taken[np.all((taken[:, 2:] > home - reach - 2 * half), axis=1)]
    taken = taken[np.all((taken[:, :2] < home + reach + 2 * half), axis=1)]
    meets_column = (x[:, None] + half[0] > taken[:, 0]) & (x[:, None] - half[0] < taken[:, 2])
    meets_row = (y[:, None] + half[1] > taken[:, 1]) & (y[:, None] - half[1] < taken[:, 3])
    is_free = meets_column.astype(np.float32) @ meets_row.T.astype(np.float32) == 0
    across, up = np.abs(x - home[0])[:, None], np.abs(y - home[1])[None, :]
    gap = np.hypot(np.maximum(across - half[0], 0), np.maximum(up - half[1], 0))
    is_free &= gap <= reach
    if not is_free.any():
        return None
    # Of places that are equally near, a name reads best centred on its place.
    cost = np.where(is_free, gap + 0.25 * np.hypot(across, up), np.inf)
    column, row = np.unravel_index(np.argmin(cost), cost.shape)
    return np.array([x[column], y[row]])


def _boxes(centres: Any, half: Any) -> Floats:
    """Give rows of left, bottom, right and top."""
    return np.hstack([centres - half, centres + half])


def _symbols(ax: Axes, point: float) -> Iterator[Floats]:
    for line in ax.lines:
        if line.get_marker() not in ("None", "", None):
            centres = line.get_transform().transform(line.get_xydata())
            yield _boxes(centres, line.get_markersize() / 2 * point)
    for collection in ax.collections:
        areas: Any = getattr(collection, "get_sizes", list)()
        if len(areas):
            centres = collection.get_offset_transform().transform(
                np.asarray(collection.get_offsets())
            )
            yield _boxes(centres, np.sqrt(areas)[:, None] / 2 * point)


def _cells(ax: Axes) -> Iterator[Floats]:
    """Give the boxes of the cells that show a value, and of the patches of a surface."""
    for collection in ax.collections:
        if collection.get_gid() == CELLS or isinstance(collection, ContourSet):
            for path in collection.get_paths():
                for ring in path.to_polygons(ax.transData):
                    yield np.concatenate([np.min(ring, axis=0), np.max(ring, axis=0)])


def _outlines(ax: Axes, point: float) -> Iterator[Floats]:
    """Give a small box at each vertex of the bold outlines, which are boundaries."""
    for collection in ax.collections:
        if not len(collection.get_facecolor()) and np.max(collection.get_linewidth()) >= 1:
            for path in collection.get_paths():
                yield _boxes(ax.transData.transform(path.vertices), point)


def _writing(ax: Axes, renderer: RendererBase) -> Iterator[Floats]:
    for artist in (*ax.texts, ax.get_legend()):
        if artist is not None and artist.get_visible():
            yield np.array(artist.get_window_extent(renderer).padded(2).extents)
