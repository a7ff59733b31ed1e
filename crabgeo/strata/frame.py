"""The sampling frame, built once, and the strata that any boundary cuts from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from crabgeo.base.arrays import Bools, Floats, Ints, sum_by
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some, spans
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo import slope
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.projection import area_km2, contains, polygonal, share_inside
from crabgeo.stocks.stock import Method


@dataclass(frozen=True)
class Pieces:
    """What strata are made of: grid cells, or polygons. Slope strata may have no shapes."""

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

    def share(self, boundary: Boundary, method: Method) -> Floats:
        """Give the share of each piece that is inside a boundary."""
        if self.subarea is not None and (whole := boundary.whole_subareas) is not None:
            return np.isin(self.subarea, list(whole)).astype(float)
        if self.centres is not None and method == "count":
            return contains(boundary.geometry, *self.centres.T).astype(float)
        return share_inside(self._known_shapes(), self.km2, boundary.shape(self.outlines))


@dataclass(frozen=True)
class Links:
    """Which pieces each stratum has, and their design areas. Some are beyond the stock's own."""

    stratum: Ints
    piece: Ints
    nmi2: Floats
    own: Bools


@dataclass(frozen=True)
class Frame:
    """Every stratum of every year, with all the stations and area that it could have."""

    year: Ints  # of each stratum
    name: np.ndarray
    pieces: Pieces
    links: Links
    stratum_of: Ints  # each station's, or −1
    own: Bools  # each station's
    positions: Floats
    home: Boundary | None = None  # the stock's boundary, if ``own`` does not already tell it
    overlay: Boundary | None = None  # the stock's boundary, for the methods that clip

    @cached_property
    def _spots(self) -> tuple[Floats, Ints]:
        spots, index = np.unique(np.nan_to_num(self.positions), axis=0, return_inverse=True)
        return spots, index.ravel()

    def cut(self, boundary: Boundary | None, method: Method = "count") -> "Strata":
        """Give the strata within a boundary, or for None the stock's own."""
        boundary = boundary or self.home or (None if method == "count" else self.overlay)
        links, size = self.links, len(self.year)
        share = None if boundary is None else self.pieces.share(boundary, method)
        part = links.own.astype(float) if share is None else share[links.piece]
        nmi2 = self.pieces.km2[links.piece] / KM2_PER_NMI2 if method == "measured" else links.nmi2
        area = sum_by(links.stratum, nmi2 * part, size)
        inside, borrowed = self.own, np.zeros(size, bool)
        if boundary is not None:
            inside, borrowed = self._stations_inside(boundary, part, area, method)
        member = np.where(inside & (np.append(area, 0)[self.stratum_of] > 0), self.stratum_of, -1)
        return Strata(self, member, area, part, borrowed, boundary, share, method)

    def _stations_inside(
        self, boundary: Boundary, part: Floats, area: Floats, method: Method
    ) -> tuple[Bools, Bools]:
        """Mark the stations inside, and the strata that have none and so keep all their own."""
        size, of = len(self.year), self.stratum_of
        cut = sum_by(self.links.stratum, part < 1, size) > 0
        if self.pieces.centres is not None:
            inside = contains(boundary.geometry, *self._spots[0].T)[self._spots[1]]
            if method == "count":
                return inside, np.zeros(size, bool)
        else:
            # A haul's recorded stratum stands, so where that is whole its position is moot.
            inside = ~np.append(cut & (area > 0), False)[of]
            if not inside.all():
                shape = boundary.shape(self.pieces.outlines)
                inside |= contains(shape, *self.positions.T)
        borrowed = cut & (area > 0) & (sum_by(of + 1, inside, size + 1)[1:] == 0)
        usable = self.own | (self.pieces.centres is None)
        return inside | (np.append(borrowed, False)[of] & usable), borrowed


@dataclass(frozen=True)
class Strata:
    """A frame cut to a boundary: each station's stratum (or −1), and each stratum's area."""

    frame: Frame
    member: Ints
    area_nmi2: Floats
    part: Floats  # of each of the frame's links
    borrowed: Bools
    boundary: Boundary | None
    share: Floats | None  # of each of the frame's pieces
    method: Method

    @cached_property
    def n_stations(self) -> Ints:
        """Each stratum's number of stations."""
        return np.bincount(self.member + 1, minlength=len(self.area_nmi2) + 1)[1:]

    def without(self, stations: Bools) -> "Strata":
        """Leave stations out, keeping the areas."""
        return replace(self, member=np.where(stations, -1, self.member))

    def shapes(self, strata: Ints) -> list[shapely.Geometry]:
        """Give the polygons of some strata, sketched from the built-in depths if need be."""
        frame, found = self.frame, []
        for stratum in strata:
            links = np.flatnonzero((frame.links.stratum == stratum) & (self.part > 0))
            if frame.pieces.shapes is None:
                name = frame.name[stratum]
                sketch = slope.approximate_strata().rename(str).get(name)
                found.append(shapely.MultiPolygon() if sketch is None else sketch)
                continue
            shape = shapely.union_all(frame.pieces.shapes[frame.links.piece[links]])
            if self.boundary and (self.part[links] < 1).any():
                shape = shape.intersection(self.boundary.shape(frame.pieces.outlines))
            found.append(polygonal(shape))
        return found

    def explain(self) -> None:
        """Note what a user must know of these strata to trust an estimate from them."""
        remarks = {
            "No station, so left out of the estimate": (self.n_stations == 0)
            & (self.area_nmi2 > 0),
            "One station only, so adding no variance": self.n_stations == 1,
            "No station inside the boundary, so the whole stratum's were used": self.borrowed
            & (self.n_stations > 0),
        }
        for text, marks in remarks.items():
            if marks.any():
                names, years = self.frame.name[marks], self.frame.year[marks]
                each = [f"{name} in {spans(years[names == name])}" for name in dict.fromkeys(names)]
                note(f"{text}: stratum {some(each)}.")
        if self.frame.pieces.centres is not None and self.share is not None:
            self._explain_reach(self.share)

    def _explain_reach(self, share: Floats) -> None:
        frame, links = self.frame, self.frame.links
        beyond = share >= 0.5
        beyond[links.piece[links.own]] = False
        if not beyond.any():
            return
        years, year = np.unique(frame.year, return_inverse=True)
        covered = sum_by(year[links.stratum], beyond[links.piece], len(years))
        if covered.any():
            note(f"Up to {count(covered.max(), 'cell')} beyond the stock's own joined its strata.")
        if (short := covered < beyond.sum()).any():
            note(
                f"Of {count(beyond.sum(), 'cell')} in the boundary beyond the stock's own, the "
                f"data lack some or all in {spans(years[short])}; that area is left out."
            )
