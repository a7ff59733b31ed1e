"""The stations towed, and the density of each group of crab at them."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, Ints
from crabgeo.strata.frame import Strata
from crabgeo.strata.stations import Tows


@dataclass(frozen=True)
class Densities:
    """One group's densities per nmi², listed only for the stations and classes that had crab.

    In a year that is not ``counted`` or ``weighed``, number or biomass is unknown, not zero. Nor
    is it zero at the ``unsampled`` stations, whose tows do not count for this group.
    """

    station: Ints
    size_class: Ints
    number: Floats
    biomass_t: Floats
    n_crab: Floats
    counted: frozenset[int]
    weighed: frozenset[int]
    unsampled: tuple[int, ...] = ()

    def within(self, strata: Strata) -> Strata:
        """Give the strata with only the stations that have a sample of this group."""
        if not self.unsampled:
            return strata
        return strata.without(np.isin(np.arange(len(strata.member)), self.unsampled))


@dataclass(frozen=True)
class Samples:
    """The stations towed, and what each group came to at them. ``classes`` labels size classes."""

    stations: pd.DataFrame
    groups: dict[str, Densities] = field(default_factory=dict)
    classes: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(index=[0]))


def listed_densities(
    number: Floats,
    biomass: Floats,
    n_crab: Floats,
    counted: frozenset[int],
    weighed: frozenset[int],
) -> Densities:
    """List the stations that had crab, given a value for every station."""
    kept = np.flatnonzero((number > 0) | (biomass > 0))
    only_class = np.zeros(len(kept), int)
    return Densities(kept, only_class, number[kept], biomass[kept], n_crab[kept], counted, weighed)


def of_males(group: Densities, tows: Tows) -> Densities:
    """Take the stations that have no sample of males out of a group of males."""
    if not tows.without_males:
        return group
    kept = ~np.isin(group.station, tows.without_males)
    return replace(
        group,
        station=group.station[kept],
        size_class=group.size_class[kept],
        number=group.number[kept],
        biomass_t=group.biomass_t[kept],
        n_crab=group.n_crab[kept],
        unsampled=tows.without_males,
    )


def merged(one: Samples, other: Samples) -> Samples:
    """Join samples without size classes. The second's stations stand for its years."""
    both = pd.concat([one.stations, other.stations], ignore_index=True)
    of_other = np.arange(len(both)) >= len(one.stations)
    stations = both[of_other | ~both.year.isin(other.stations.year)].sort_values(
        "year", kind="stable"
    )
    place = np.full(len(both), -1)
    place[stations.index] = np.arange(len(stations))
    sides = (one.groups, place[~of_other]), (other.groups, place[of_other])
    groups = {
        name: _merged_group([(own[name], places) for own, places in sides if name in own])
        for name in one.groups | other.groups
    }
    return Samples(stations.reset_index(drop=True), groups)


def _merged_group(parts: list[tuple[Densities, Ints]]) -> Densities:
    """Join a group's parts, each given with the new places of its stations."""
    station = np.concatenate([places[part.station] for part, places in parts])
    order = np.argsort(station, kind="stable")
    unsampled = (int(places[each]) for part, places in parts for each in part.unsampled)
    return Densities(
        station=station[order],
        size_class=np.zeros(len(station), int),
        number=np.concatenate([part.number for part, _ in parts])[order],
        biomass_t=np.concatenate([part.biomass_t for part, _ in parts])[order],
        n_crab=np.concatenate([part.n_crab for part, _ in parts])[order],
        counted=frozenset(year for part, _ in parts for year in part.counted),
        weighed=frozenset(year for part, _ in parts for year in part.weighed),
        unsampled=tuple(sorted(each for each in unsampled if each >= 0)),
    )
