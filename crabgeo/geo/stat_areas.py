"""ADF&G statistical areas: cells of 1° by 30′, named for their south-east corner."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from shapely import Geometry

from crabgeo.base.arrays import Floats, Ints
from crabgeo.base.errors import InputError
from crabgeo.base.notes import some
from crabgeo.geo.polygons import Polygons, read_labelled
from crabgeo.geo.projection import densify, off_edges
from crabgeo.readers.values import is_stat_area


def cell_polygon(code: int) -> Geometry:
    """Give the cell of a code AABBCC. The pieces of a split cell share it.

    Examples
    --------
    >>> cell_polygon(695631).bounds
    (-170.0, 56.5, -169.0, 57.0)
    """
    east = -100 - code // 10_000
    south = code // 100 % 100 + (0.5 if code % 100 >= 30 else 0)
    return shapely.box(east - 1, south, east, south + 0.5)


def whole_cell(codes: Ints) -> Ints:
    """Give the code of the cell that each stat area is, or is a piece of.

    Examples
    --------
    >>> whole_cell(np.array([695700, 695632])).tolist()
    [695700, 695630]
    """
    return codes - codes % 100 % 30


def cell_code(longitude: Floats, latitude: Floats) -> Floats:
    """Give the code of the cell that holds each position, or NaN outside Alaska's waters.

    Examples
    --------
    >>> cell_code(np.array([-168, 179.5]), np.array([57.5, 57.1])).tolist()
    [685730.0, 805700.0]
    """
    x, y = off_edges(longitude, latitude)
    west, north = np.floor(-x) - 100, np.floor(y)
    code = west * 10_000 + north * 100 + 30 * (y - north >= 0.5)
    return np.where((west >= 30) & (west < 100) & (north >= 47) & (north < 75), code, np.nan)


def cells_over(region: Geometry) -> list[int]:
    """List the codes of the cells that overlap a region."""
    west, south, east, north = region.bounds
    x, y = np.meshgrid(np.arange(west - 1, east + 1, 0.5), np.arange(south - 1, north + 1, 0.25))
    codes = map(int, pd.Series(cell_code(x.ravel(), y.ravel())).dropna().unique())
    return sorted(code for code in codes if cell_polygon(code).intersection(region).area > 1e-9)


@dataclass(frozen=True)
class StatAreas:
    """The stat areas in use: official polygons by code, or else the plain cells."""

    official: pd.Series | None = None

    @classmethod
    def load(cls, source: Polygons | None) -> "StatAreas":
        """Read official polygons with a ``stat_area`` field, if any are given."""
        if source is None:
            return cls()
        polygons = read_labelled(source, "stat_area", "stat_area_code", "code").geometry
        codes = pd.to_numeric(polygons.index, errors="coerce")
        if len(wrong := polygons.index[~is_stat_area(codes)]):
            raise InputError(
                f"The stat-area polygons have codes that are not six digits: {some(wrong)}."
            )
        return cls(polygons.set_axis(codes.astype(int)))

    def polygons(self, codes: Iterable[int]) -> np.ndarray:
        """Give each code's polygon, or None where the official ones lack it."""
        if self.official is None:
            return np.array([cell_polygon(int(code)) for code in codes], dtype=object)
        return np.array([self.official.get(code) for code in codes], dtype=object)

    def code_at(self, longitude: Floats, latitude: Floats) -> Floats:
        """Give the code of each position, or NaN."""
        if self.official is None:
            return cell_code(longitude, latitude)
        x, y = off_edges(longitude, latitude)
        known = np.flatnonzero(np.isfinite(x + y))
        tree = shapely.STRtree(shapely.points(x[known], y[known]))
        area, point = tree.query(densify(self.official.to_numpy()), predicate="contains")
        code = np.full(len(x), np.nan)
        code[known[point[::-1]]] = self.official.index[area[::-1]]  # of two, the first wins
        return code
