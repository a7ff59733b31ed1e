"""The sampling frame, built once, and the strata that any boundary cuts from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from crabgeo.base.arrays import Bools, Floats, Ints, ratio, sum_by
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some, spans, warn
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo import slope
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.projection import contains, polygonal
from crabgeo.stocks.stock import Method
from crabgeo.strata.pieces import Pieces, holds_hauls, same_outline

NO_STRATUM = -1
_EVERYWHERE = shapely.box(-360, 0, 0, 90)
_REWEIGHTED = 0.01  # a change in a station's area that is worth telling of


def at_stations(by_stratum: np.ndarray, stratum: Ints) -> np.ndarray:
    """Give each station its stratum's value, and zero or false to one that is in none."""
    return np.where(stratum == NO_STRATUM, by_stratum.dtype.type(0), by_stratum[stratum])


def stations_by_stratum(stratum: Ints, n_strata: int) -> Ints:
    """Count each stratum's stations."""
    return np.bincount(stratum[stratum != NO_STRATUM], minlength=n_strata)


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
    stratum_of: Ints  # each station's, or NO_STRATUM
    own: Bools  # each station's
    positions: Floats
    home: Boundary | None = None  # the stock's boundary, if ``own`` does not already tell it
    overlay: Boundary | None = None  # the stock's boundary, for the methods that clip
    own_outlines: tuple[Boundary, ...] = ()  # to name one of these is to name the stock

    def cut(self, boundary: Boundary | None, method: Method = "count") -> "Strata":
        """Give the strata within a boundary. None, or the stock's own, gives the stock's strata."""
        if boundary is None:
            return self._own_strata(method)
        is_own = any(same_outline(boundary, outline) for outline in self.own_outlines)
        if is_own and boundary.excluded is None:
            return self._own_strata(method)
        if is_own:
            outline = self._own_outline(method) or Boundary("everywhere", _EVERYWHERE)
            boundary = replace(boundary, drawn=outline.drawn, subareas=outline.subareas)
        if method == "domain":
            return self._domain(boundary)
        only_own = is_own and self._own_outline(method) is None
        return self._within(boundary, method, only_own=only_own)

    @cached_property
    def as_designed(self) -> "Strata":
        """The stock's own strata, with their design areas."""
        return self._own_strata("count")

    def describe(self, strata: Bools) -> str:
        """Name some strata, each with its years."""
        names, years = self.name[strata], self.year[strata]
        return some(f"{name} in {spans(years[names == name])}" for name in dict.fromkeys(names))

    def holds(self, boundary: Boundary) -> Bools:
        """Mark the stations in a boundary. One on a shared edge is in exactly one of two."""
        if self.pieces.subarea is not None:
            subarea = at_stations(self.pieces.subarea[self.links.piece], self.stratum_of)
            return holds_hauls(boundary, self.positions, subarea)
        places, place_of = self._places
        return np.asarray(contains(boundary.geometry, *places.T)[place_of])

    @cached_property
    def _places(self) -> tuple[Floats, Ints]:
        """The distinct positions, as most stations are towed every year, and each station's."""
        places, place_of = np.unique(np.nan_to_num(self.positions), axis=0, return_inverse=True)
        return places, place_of.ravel()

    def _own_outline(self, method: Method) -> Boundary | None:
        """Give the line that cuts the stock's strata from the frame, if it takes one."""
        return self.home or (self.overlay if method in ("clip", "measured") else None)

    def _own_strata(self, method: Method) -> "Strata":
        if outline := self._own_outline(method):
            return self._within(outline, method)
        part = self.links.own.astype(float)
        area = self._area_nmi2(part, method)
        none_borrowed = np.zeros(len(area), bool)
        return Strata(
            frame=self,
            member=self._members(self.own, area),
            area_nmi2=area,
            part=part,
            borrowed=none_borrowed,
            boundary=None,
            share=None,
            method=method,
        )

    def _within(self, boundary: Boundary, method: Method, *, only_own: bool = False) -> "Strata":
        """Make new strata of the area and the stations inside."""
        share = self.pieces.share(boundary, method)
        part = share[self.links.piece]
        if only_own:
            part = part * self.links.own
        area = self._area_nmi2(part, method)
        used, borrowed = self._stations_used(boundary, part, area, method)
        if only_own:
            used = used & self.own
        return Strata(
            frame=self,
            member=self._members(used, area),
            area_nmi2=area,
            part=part,
            borrowed=borrowed,
            boundary=boundary,
            share=None if only_own else share,
            method=method,
        )

    def _domain(self, boundary: Boundary) -> "Strata":
        """Keep the stock's strata, and mark the stations and the area inside."""
        whole = self.as_designed
        self._check_positions(boundary, whole)
        member = np.where(self.holds(boundary), whole.member, NO_STRATUM)
        if self.pieces.can_share(boundary):
            part = whole.part * self.pieces.share(boundary, "domain")[self.links.piece]
        else:
            n_inside = stations_by_stratum(member, len(self.year))
            part = whole.part * (n_inside / np.maximum(whole.n_stations, 1))[self.links.stratum]
        area = self._area_nmi2(part, "domain")
        return replace(
            whole,
            member=member,
            area_nmi2=area,
            part=part,
            boundary=boundary,
            share=None,
            method="domain",
            domain_of=whole,
        )

    def _check_positions(self, boundary: Boundary, whole: "Strata") -> None:
        if self.pieces.centres is not None or boundary.whole_subareas is not None:
            return
        unplaced = whole.counted & np.isnan(self.positions).any(axis=1)
        if unplaced.any():
            years = spans(self.year[whole.member[unplaced]])
            raise InputError(
                f"--method domain needs every haul's position, and it is missing for "
                f"{count(unplaced.sum(), 'haul')} of {years}. Add latitude and longitude."
            )

    def _area_nmi2(self, part: Floats, method: Method) -> Floats:
        links = self.links
        nmi2 = self.pieces.km2[links.piece] / KM2_PER_NMI2 if method == "measured" else links.nmi2
        return sum_by(links.stratum, nmi2 * part, len(self.year))

    def _members(self, used: Bools, area_nmi2: Floats) -> Ints:
        has_area = at_stations(area_nmi2 > 0, self.stratum_of)
        return np.where(used & has_area, self.stratum_of, NO_STRATUM)

    def _stations_used(
        self, boundary: Boundary, part: Floats, area_nmi2: Floats, method: Method
    ) -> tuple[Bools, Bools]:
        """Mark the stations inside, and the strata that have none and so keep all their own."""
        n_strata, of_cells = len(self.year), self.pieces.centres is not None
        if of_cells and method == "count":
            return self.holds(boundary), np.zeros(n_strata, bool)
        is_cut = (sum_by(self.links.stratum, part < 1, n_strata) > 0) & (area_nmi2 > 0)
        if of_cells:
            inside = self.holds(boundary)
        else:
            # A haul's recorded stratum stands, so where that is whole its position is moot.
            inside = ~at_stations(is_cut, self.stratum_of)
            if is_cut.any():
                inside |= self.holds(boundary)
        borrowed = is_cut & (stations_by_stratum(self.stratum_of[inside], n_strata) == 0)
        return inside | (at_stations(borrowed, self.stratum_of) & self.own), borrowed


@dataclass(frozen=True)
class Strata:
    """A frame cut to a boundary: the stations that count, and each stratum's area inside."""

    frame: Frame
    member: Ints  # each station's stratum, or NO_STRATUM if its catch does not count
    area_nmi2: Floats
    part: Floats  # of each of the frame's links
    borrowed: Bools
    boundary: Boundary | None
    share: Floats | None  # of each of the frame's pieces, if those beyond the stock's may join
    method: Method
    domain_of: "Strata | None" = None  # the stock's strata, if this is a domain within them

    @property
    def sampled(self) -> "Strata":
        """The strata whose areas and numbers of stations weigh the catches."""
        return self.domain_of or self

    @property
    def counted(self) -> Bools:
        """Whether each station's catch counts."""
        return np.asarray(self.member != NO_STRATUM)

    @cached_property
    def n_stations(self) -> Ints:
        """Each stratum's number of stations that count."""
        return stations_by_stratum(self.member, len(self.area_nmi2))

    @property
    def present(self) -> Bools:
        """Whether each stratum is in the boundary. A domain may hold a corner and no cell."""
        return (self.area_nmi2 > 0) | (self.n_stations > 0)

    @property
    def surveyed_nmi2(self) -> Floats:
        """Each stratum's area inside, or zero if it went untowed and is in no estimate."""
        return self.area_nmi2 * (self.sampled.n_stations > 0)

    @property
    def station_nmi2(self) -> Floats:
        """The area that one station stands for, in each stratum."""
        return ratio(self.sampled.area_nmi2, self.sampled.n_stations)

    def without(self, stations: Bools) -> "Strata":
        """Leave stations out, keeping the areas."""
        whole = None if self.domain_of is None else self.domain_of.without(stations)
        return replace(self, member=np.where(stations, NO_STRATUM, self.member), domain_of=whole)

    def shapes(self, strata: Ints) -> list[shapely.Geometry]:
        """Give the polygons of some strata, sketched from the built-in depths if need be."""
        return [self._shape(stratum) for stratum in strata]

    def _shape(self, stratum: int) -> shapely.Geometry:
        frame, pieces = self.frame, self.frame.pieces
        links = np.flatnonzero((frame.links.stratum == stratum) & (self.part > 0))
        if pieces.shapes is None:
            sketches = slope.approximate_strata().rename(str)
            shape = sketches.get(frame.name[stratum], shapely.MultiPolygon())
        else:
            shape = shapely.union_all(pieces.shapes[frame.links.piece[links]])
        if self.boundary and (self.part[links] < 1).any():
            shape = shape.intersection(self.boundary.shape(pieces.outlines))
        return polygonal(shape)

    def explain(self) -> None:
        """Note what a user must know of these strata to trust an estimate from them."""
        n_sampled, present = self.sampled.n_stations, self.present
        remarks = {
            "No station, so left out of the estimate": n_sampled == 0,
            "One station only, so adding no variance": n_sampled == 1,
            "No station inside the boundary, so the whole stratum's were used": (
                self.borrowed & (n_sampled > 0)
            ),
        }
        for text, marks in remarks.items():
            if (marks & present).any():
                note(f"{text}: stratum {self.frame.describe(marks & present)}.")
        if self.boundary is None:
            return
        if self.domain_of is not None:
            self._explain_domain(self.boundary)
        elif self.frame.pieces.centres is not None:
            self._explain_weights()
            if self.share is not None:
                self._explain_reach(self.share)

    def _explain_domain(self, boundary: Boundary) -> None:
        frame = self.frame
        note(
            "The stock's strata and weights are kept, and its stations outside the boundary "
            "count as zero. The stations and the area shown are those inside."
        )
        if not frame.pieces.can_share(boundary):
            note(
                "Without --polygons or --bathymetry, a stratum's area inside goes by its share "
                "of the hauls. The estimates do not depend on it."
            )
        missed = (self.surveyed_nmi2 > 0) & (self.n_stations == 0)
        if missed.any():
            note(
                f"Area but no station inside, so adding nothing: stratum {frame.describe(missed)}."
            )
        if boundary.drawn is _EVERYWHERE:
            return
        beyond = frame.holds(boundary) & (frame.stratum_of != NO_STRATUM) & ~self.sampled.counted
        if beyond.any():
            warn(
                f"The boundary takes in {count(beyond.sum(), 'station')} beyond the stock's "
                "strata, over all years, which --method domain leaves out. --method count takes "
                "them in."
            )

    def _explain_weights(self) -> None:
        """Say if the stations stand for other areas than in the stock's own estimate."""
        if self.boundary is self.frame.overlay:
            return
        change = np.abs(ratio(self.station_nmi2, self.frame.as_designed.station_nmi2) - 1)
        if (change > _REWEIGHTED).any():
            how = "Counting cells" if self.method == "count" else "Cutting cells"
            note(
                f"{how} changes the area that a station stands for, by up to "
                f"{np.nanmax(change):.0%}, so this is not the boundary's share of the stock's "
                "estimate, and parts need not add up. With --method domain they do."
            )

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
