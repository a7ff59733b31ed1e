"""The part of Alaska Albers that a map shows, which may be turned so that north is up."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.transforms import Affine2D

from crabgeo.base.arrays import Floats
from crabgeo.geo.projection import project, project_xy, unproject_xy
from crabgeo.plots.page import page

_MARGIN = 1.14
_LEAST_SIDE_M = 120_000
_LEAST_WIDTH_PER_HEIGHT, _LEAST_HEIGHT_PER_WIDTH = 0.85, 0.6


class Extent(NamedTuple):
    """A map's edges, in metres of EPSG:3338 after it is turned anticlockwise about its origin.

    Turning a conic projection is the same as moving its central meridian, so nothing is distorted.
    """

    west: float
    south: float
    east: float
    north: float
    turn_radians: float = 0.0

    @property
    def width_m(self) -> float:
        """The distance from the left edge to the right."""
        return self.east - self.west

    @property
    def height_m(self) -> float:
        """The distance from the bottom edge to the top."""
        return self.north - self.south

    def turn(self) -> Affine2D:
        """Give the transform from EPSG:3338 to the map's own frame."""
        return Affine2D().rotate(self.turn_radians)

    def positions(self, across: Any, up: Any) -> Floats:
        """Give rows of x and y in EPSG:3338, for shares of the map's width and height."""
        across, up = np.broadcast_arrays(across, up)
        x, y = self.west + across * self.width_m, self.south + up * self.height_m
        return np.asarray(self.turn().inverted().transform(np.column_stack([x.flat, y.flat])))

    def shares(self, xy: Floats) -> Floats:
        """Give the shares of the map's width and height at which positions lie."""
        from_corner = self.turn().transform(xy) - np.array([self.west, self.south])
        return np.asarray(from_corner / np.array([self.width_m, self.height_m]))


def extent_of(shapes: Any) -> Extent:
    """Give the extent of a map that shows, with a margin, some shapes in degrees."""
    xy = shapely.get_coordinates(project(np.array(shapes, dtype=object)))
    turn = _turn_to_north((xy.min(axis=0) + xy.max(axis=0)) / 2) if page().north_up else 0.0
    xy = Affine2D().rotate(turn).transform(xy)
    low, high = xy.min(axis=0), xy.max(axis=0)
    width, height = np.maximum((high - low) * _MARGIN, _LEAST_SIDE_M)
    size = np.array(
        [max(width, height * _LEAST_WIDTH_PER_HEIGHT), max(height, width * _LEAST_HEIGHT_PER_WIDTH)]
    )
    (west, south), (east, north) = (low + high - size) / 2, (low + high + size) / 2
    return Extent(west, south, east, north, turn)


def _turn_to_north(centre: Floats) -> float:
    """Find the turn that makes the meridian through a position upright."""
    longitude, latitude = unproject_xy(*centre)
    rightward, upward = project_xy(longitude, latitude + 0.1) - centre
    return float(np.arctan2(rightward, upward))
