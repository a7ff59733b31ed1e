"""The area that each knot stands for, and how much of it a boundary holds."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import shapely
from scipy.spatial import Voronoi
from shapely import Geometry

from crabgeo.base.arrays import Floats
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.projection import area_km2, contains, polygonal, project, share_inside, unproject

_LONGEST_EDGE_M = 25_000  # over which a straight line in Albers is one in degrees, to 20 m
_NEAREST_PART_DEGREES = 0.02


class Areas(NamedTuple):
    """What a boundary holds of the surveyed area."""

    nmi2: Floats  # of each knot's cell
    share_lost: float  # of the boundary, which lies outside that area
    stations_beyond: int  # towed within the boundary, but not the stock's, so not in the fit


@dataclass(frozen=True)
class Ground:
    """A stock's surveyed area, in degrees."""

    surveyed: Geometry
    within_stock: Geometry  # the part of it inside the stock's own boundary
    stations_beyond: Floats  # the longitude and latitude of each station outside both


@dataclass(frozen=True)
class Cells:
    """The part of the surveyed area that is nearer to each knot than to any other.

    The survey's squares overhang the stock's boundary here and there. A cell's whole area is
    spread evenly over its part within that boundary. So the boundary holds every cell whole, any
    two halves of it add up to it, and a small move of a line makes a small change.
    """

    nmi2: Floats
    parts: np.ndarray
    stations_beyond: Floats

    @classmethod
    def of(cls, knots_km: Floats, ground: Ground) -> Self:
        """Share the ground among the knots."""
        frame = project(ground.surveyed).envelope.buffer(50_000, join_style="mitre")
        nearest = shapely.intersection(_nearest_to(knots_km * 1000), frame)
        nearest = unproject(shapely.segmentize(nearest, _LONGEST_EDGE_M))
        cells = shapely.intersection(nearest, ground.surveyed)
        parts = [_part_within(polygonal(cell), ground.within_stock) for cell in cells]
        return cls(area_km2(cells) / KM2_PER_NMI2, np.array(parts), ground.stations_beyond)

    @cached_property
    def _parts_km2(self) -> Floats:
        return np.asarray(area_km2(self.parts))

    def inside(self, boundary: Boundary | None) -> Areas:
        """Cut the cells to a boundary. None is the stock's own."""
        if boundary is None:
            return Areas(self.nmi2, 0.0, 0)
        shape = boundary.geometry
        share = share_inside(self.parts, self._parts_km2, shape)
        whole_km2, held_km2 = float(area_km2(shape)), float(share @ self._parts_km2)
        return Areas(
            nmi2=share * self.nmi2,
            share_lost=max(1 - held_km2 / whole_km2, 0.0) if whole_km2 else 1.0,
            stations_beyond=int(contains(shape, *self.stations_beyond.T).sum()),
        )


def _nearest_to(points: Floats) -> list[Geometry]:
    """Give each point's Voronoi polygon. GEOS's own overlap where points are on a regular grid."""
    far_corners = points.mean(axis=0) + 1e7 * np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
    diagram = Voronoi(np.vstack([points, far_corners]))
    regions = [diagram.regions[region] for region in diagram.point_region[: len(points)]]
    return [shapely.multipoints(diagram.vertices[region]).convex_hull for region in regions]


def _part_within(cell: Geometry, stock: Geometry) -> Geometry:
    """Give a cell's part within the stock's boundary or, without one, the nearest bit of that."""
    part = polygonal(cell.intersection(stock))
    if cell.is_empty or part.area > 1e-6 * cell.area:
        return part
    return polygonal(cell.buffer(cell.distance(stock) + _NEAREST_PART_DEGREES).intersection(stock))
