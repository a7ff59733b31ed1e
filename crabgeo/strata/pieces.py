"""What strata are made of, and how much of it a boundary takes in."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from crabgeo.base.arrays import Bools, Floats, Ints
from crabgeo.base.errors import InputError
from crabgeo.geo import slope
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.projection import area_km2, contains, share_inside
from crabgeo.stocks.stock import Method

_SAME_DEGREES = 1e-4  # lines within about 10 m are one line, projected and brought back
# NMFS's polygons of each slope subarea lie within this of the built-in sketch.
_SKETCH_ERROR_DEGREES = {1: 0.2, 2: 0.08, 3: 0.1, 4: 0.2, 5: 0.15, 6: 0.25}


@dataclass(frozen=True)
class Pieces:
    """Grid cells, or polygons. Slope strata may have no shapes."""

    shapes: np.ndarray | None
    centres: Floats | None = None  # of cells, which can be counted
    subarea: Ints | None = None  # of slope strata

    @cached_property
    def km2(self) -> Floats:
        """Each piece's measured area."""
        return np.asarray(area_km2(self._known_shapes()))

    @cached_property
    def outlines(self) -> dict[int, shapely.Geometry] | None:
        """The slope subareas that the pieces make up."""
        if self.subarea is None or self.shapes is None:
            return None
        return slope.dissolve_subareas(pd.Series(self.shapes, self.subarea * 10))

    def _known_shapes(self) -> np.ndarray:
        if self.shapes is None:
            raise InputError(
                "Cutting or measuring slope strata needs their shapes: give --polygons or "
                "--bathymetry. Whole subareas (slope-2,slope-3) need neither."
            )
        return self.shapes

    def can_share(self, boundary: Boundary) -> bool:
        """Tell whether `share` has the shapes that it needs for a boundary."""
        if self.shapes is not None:
            return True
        return self.subarea is not None and _whole_subareas(boundary) is not None

    def share(self, boundary: Boundary, method: Method) -> Floats:
        """Give the share of each piece that is inside a boundary."""
        if self.subarea is not None and boundary.drawn.is_empty:
            return self._share_of_subareas(self.subarea, boundary, method)
        if self.centres is not None and method in ("count", "domain"):
            return contains(boundary.geometry, *self.centres.T).astype(float)
        return share_inside(self._known_shapes(), self.km2, boundary.shape(self.outlines))

    def _share_of_subareas(self, subarea: Ints, boundary: Boundary, method: Method) -> Floats:
        whole = _whole_subareas(boundary) if self.shapes is None else boundary.whole_subareas
        if whole is not None:
            return np.isin(subarea, list(whole)).astype(float)
        assert boundary.excluded is not None
        named = np.isin(subarea, list(boundary.subareas))
        return np.asarray(named * (1 - self.share(boundary.excluded, method)))


def _whole_subareas(boundary: Boundary) -> frozenset[int] | None:
    """Give a boundary's slope subareas, if it has nothing else and no exclusion cuts them."""
    hole = boundary.excluded
    if hole is None or boundary.whole_subareas is not None or not boundary.drawn.is_empty:
        return boundary.whole_subareas
    if hole.excluded is not None:
        return None if near_slope(hole.geometry, boundary.subareas) else boundary.subareas
    kept = boundary.subareas - hole.subareas
    return None if near_slope(hole.drawn, kept) else kept


def near_slope(shape: shapely.Geometry, subareas: Iterable[int]) -> bool:
    """Tell whether a shape may overlap some slope subareas, going by their sketch."""
    for subarea in subareas:
        margin = _SKETCH_ERROR_DEGREES[subarea]
        in_sector = shapely.dwithin(shape, slope.SECTORS[subarea], margin)  # spares the sketching
        if in_sector and shapely.dwithin(shape, slope.approximate_subareas()[subarea], margin):
            return True
    return False


def holds_hauls(boundary: Boundary, positions: Floats, subarea: Ints) -> Bools:
    """Mark the slope hauls in a boundary: in a subarea as recorded, in a polygon by position."""
    inside = np.isin(subarea, list(boundary.subareas))
    if not boundary.drawn.is_empty:
        inside |= contains(boundary.drawn, *positions.T)
    if boundary.excluded is not None:
        inside &= ~holds_hauls(boundary.excluded, positions, subarea)
    return inside


def same_outline(one: Boundary, other: Boundary) -> bool:
    """Tell whether two boundaries are one place, apart from what each excludes."""
    if one.subareas != other.subareas or one.drawn.is_empty != other.drawn.is_empty:
        return False
    if one.drawn.is_empty or one.drawn is other.drawn:
        return True
    if abs(one.drawn.area - other.drawn.area) > _SAME_DEGREES * other.drawn.area:
        return False
    between = one.drawn.symmetric_difference(other.drawn)
    return bool(between.buffer(-_SAME_DEGREES).is_empty)
