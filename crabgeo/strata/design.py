"""The choices that change which stations count, and for how much area."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Literal, TypedDict

import numpy as np
import shapely

from crabgeo.base.checks import check_choice
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError, unknown
from crabgeo.geo import grid
from crabgeo.geo.boundaries import Boundary, BoundaryLike, boundary_files, load_boundary
from crabgeo.geo.polygons import Polygons
from crabgeo.stocks.stock import Method, RetowMales, Stock, home
from crabgeo.strata.pieces import near_slope, same_outline

MissingStations = Literal["empty", "untowed"]
_STRAY_DEGREES = 0.35  # early surveys strayed a cell or so from the standard grid


@documented
class DesignOptions(TypedDict, total=False):
    """The keyword arguments of every function that computes strata.

    Parameters
    ----------
    {design_options}
    """

    boundary: BoundaryLike | None
    exclude: BoundaryLike | None
    corners: bool
    method: Method
    polygons: Polygons | None
    bathymetry: str | os.PathLike[str] | None
    depth_breaks: Sequence[float] | None
    hot_spots: bool
    retow_males: RetowMales | None
    missing_stations: MissingStations | None


@dataclass(frozen=True)
class Design:
    """`DesignOptions`, checked and with their defaults."""

    boundary: BoundaryLike | None = None
    exclude: BoundaryLike | None = None
    corners: bool = True
    method: Method = "count"
    polygons: Polygons | None = None
    bathymetry: str | os.PathLike[str] | None = None
    depth_breaks: Sequence[float] | None = None
    hot_spots: bool = False
    retow_males: RetowMales | None = None
    missing_stations: MissingStations | None = None

    @classmethod
    def of(cls, options: DesignOptions) -> "Design":
        """Check a function's keyword arguments."""
        for name in set(options) - set(DesignOptions.__annotations__):
            raise unknown("argument", name, DesignOptions.__annotations__)
        return cls(**options)

    def __post_init__(self) -> None:
        check_choice("method", self.method, Method)
        if self.retow_males is not None:
            check_choice("rule for retows", self.retow_males, RetowMales)
        if self.missing_stations is not None:
            check_choice("kind of missing station", self.missing_stations, MissingStations)
        breaks = self.depth_breaks
        if breaks is not None and not (
            2 <= len(breaks) <= 10 and all(0 < low < high for low, high in pairwise(breaks))
        ):
            raise InputError("Depth breaks are 2 to 10 rising depths in metres: 200,600,1200.")

    @property
    def files(self) -> list[Path]:
        """The files that these choices name."""
        outlines = [self.boundary, self.exclude, self.polygons]
        files = [file for outline in outlines for file in boundary_files(outline)]
        return files if self.bathymetry is None else [*files, Path(self.bathymetry)]

    @cached_property
    def area(self) -> Boundary | None:
        """``boundary``, read once."""
        return None if self.boundary is None else load_boundary(self.boundary)

    @cached_property
    def hole(self) -> Boundary | None:
        """``exclude``, read once."""
        return None if self.exclude is None else load_boundary(self.exclude)

    def cut_to(self, stock: Stock) -> Boundary | None:
        """Give the boundary that the survey is cut to, or None for the stock's own."""
        return cut_to(stock, self.area, self.hole, own_polygons=self.polygons is not None)


def cut_to(
    stock: Stock,
    boundary: BoundaryLike | None,
    exclude: BoundaryLike | None = None,
    *,
    own_polygons: bool = False,
) -> Boundary | None:
    """Turn a boundary and an exclusion into what the survey is cut to: None if the stock's own.

    That is so of the stock's boundary under any name, and of an exclusion that is nowhere near
    its survey. With ``own_polygons`` the strata may lie anywhere, so every exclusion is kept.
    """
    if boundary is None and exclude is None:
        return None
    asked = load_boundary(home(stock) if boundary is None else boundary, exclude)
    if not any(same_outline(asked, outline) for outline in own_outlines(stock)):
        return asked
    hole = asked.excluded
    if hole is None or not (own_polygons or _near_survey(stock, hole)):
        return None
    return replace(asked, drawn=footprint(stock).drawn, subareas=footprint(stock).subareas)


def own_outlines(stock: Stock) -> tuple[Boundary, ...]:
    """Give the boundaries that stand for the stock itself."""
    return (home(stock),) if stock.survey.cells is None else (home(stock), footprint(stock))


def _near_survey(stock: Stock, place: Boundary) -> bool:
    """Tell whether a place may hold any of the stations or the area of a stock's survey."""
    outline = footprint(stock)
    if stock.survey.kind == "shelf":
        names = [*grid.STANDARD_CELLS, *(stock.survey.cells or ())]
        cells = np.array([grid.station_polygon(name) for name in names])
        shapely.prepare(outline.geometry)
        reached = cells[shapely.intersects(outline.geometry, cells)]
        return bool(shapely.dwithin(reached, place.geometry, _STRAY_DEGREES).any())
    if not outline.drawn.is_empty:
        return bool(shapely.dwithin(outline.geometry, place.geometry, _STRAY_DEGREES))
    if place.excluded is not None:
        return near_slope(place.geometry, outline.subareas)
    return bool(place.subareas & outline.subareas) or near_slope(place.drawn, outline.subareas)


def footprint(stock: Stock) -> Boundary:
    """Give the stock's boundary, or the outline of its cells where its file lists them."""
    if stock.survey.cells is None:
        return home(stock)
    return _outline_of(stock.survey.cells)


@lru_cache(maxsize=16)
def _outline_of(cells: tuple[str, ...]) -> Boundary:
    # The margin takes in the corner stations that lie right on the outline.
    outline = grid.outline(list(cells)).buffer(1e-8, join_style="mitre")
    return Boundary("the stock's cells", outline)
