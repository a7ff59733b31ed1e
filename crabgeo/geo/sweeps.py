"""Families of boundaries: one side moved, or the whole outline buffered."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely
from shapely import Geometry

from crabgeo.base import caps
from crabgeo.base.arrays import Floats
from crabgeo.base.docs import documented
from crabgeo.base.errors import unknown
from crabgeo.base.units import KM_PER_NMI
from crabgeo.geo.boundaries import Boundary, BoundaryLike, check_movable, load_boundary
from crabgeo.geo.projection import GEOD, buffering, polygonal

_BEARINGS = {"north": 0, "east": 90, "south": 180, "west": 270}


@documented
def sweep_boundary(
    boundary: BoundaryLike, edge: str, distances_nmi: Sequence[float]
) -> list[Boundary]:
    """Move a boundary outward by each distance, or inward where it is negative.

    Parameters
    ----------
    boundary : str, path, Boundary, GeoDataFrame or list of these
        The boundary to start from. It cannot be a slope subarea, which has no exact outline.
    edge : {"north", "east", "south", "west", "buffer"}
        Move every stretch of the outline that faces that way, or with ``"buffer"`` all of it.
    distances_nmi : list of float
        How far, in nautical miles, up to 500 either way.

    Returns
    -------
    list of Boundary
        One for each distance, for `compare_boundaries`.

    Examples
    --------
    >>> [boundary.name for boundary in sweep_boundary("pihcz", "east", [-10, 10])]
    ['east -10 nmi', 'east +10 nmi']
    """
    if edge != "buffer" and edge not in _BEARINGS:
        raise unknown("edge", edge, [*_BEARINGS, "buffer"])
    caps.SCENARIOS.check(len(distances_nmi), "The sweep")
    base = load_boundary(boundary)
    check_movable(base, distances_nmi)
    shape = base.geometry
    move = buffering(shape) if edge == "buffer" else _edge_mover(shape, _BEARINGS[edge])
    return [
        Boundary(
            f"{edge} {nmi:+g} nmi",
            polygonal(move(nmi * KM_PER_NMI * 1000)) if nmi else shape,
            offset_nmi=float(nmi),
            files=base.files,
        )
        for nmi in distances_nmi
    ]


def _edge_mover(shape: Geometry, bearing: float) -> Callable[[float], Geometry]:
    stretches = _stretches_facing(shape, bearing)

    def move(metres: float) -> Geometry:
        swept = [
            shapely.Polygon(np.vstack([line, _shifted(line, bearing, metres)[::-1]]))
            for line in stretches
        ]
        if metres > 0:
            return shapely.union_all([shape, *swept])
        return shape.difference(shapely.union_all(swept))

    return move


def _stretches_facing(shape: Geometry, bearing: float) -> list[Floats]:
    """Cut out the runs of the outline whose outward side faces a bearing."""
    east, north = round(np.sin(np.radians(bearing))), round(np.cos(np.radians(bearing)))
    stretches = []
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape))):
        points = shapely.get_coordinates(shapely.segmentize(ring, 0.2))
        step = np.diff(points, axis=0)
        facing = step[:, 1] * east - step[:, 0] * north > 1e-9  # the outside is on the right
        ends = np.flatnonzero(np.diff(np.r_[False, facing, False])).reshape(-1, 2)
        stretches += [points[first : last + 1] for first, last in ends]
    return stretches


def _shifted(line: Floats, bearing: float, metres: float) -> Floats:
    """Move points along their parallels or meridians."""
    longitude, latitude = line.T
    same = np.ones(len(line))
    if bearing % 180 == 0:
        _, moved, _ = GEOD.fwd(longitude, latitude, bearing * same, metres * same)
        return np.column_stack([longitude, moved])
    angle = np.radians(latitude)
    radius = GEOD.a * np.cos(angle) / np.sqrt(1 - GEOD.es * np.sin(angle) ** 2)
    degrees = np.degrees(metres / radius) * (1 if bearing == 90 else -1)
    return np.column_stack([longitude + degrees, latitude])
