"""Densities at each station, from specimens, catch per haul or a table of densities."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from crabgeo.base import caps
from crabgeo.base.arrays import Floats, Ints, sum_by
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting, count, note, some, spans, warn
from crabgeo.gate.entry import inputs_for
from crabgeo.gate.station_plan import StationPlan
from crabgeo.readers.fields import FEMALE
from crabgeo.readers.inputs import Inputs
from crabgeo.readers.stacking import stack
from crabgeo.stocks.stock import RetowMales, Stock, groups_of
from crabgeo.strata.frame import Strata
from crabgeo.strata.stations import Tows, gather, on_grid
from crabgeo.survey import hauls as haul_tables
from crabgeo.survey.crab import crab_of, kinds_of, memberships, note_gaps

_DENSITIES = ["number_per_nmi2", "biomass_t_per_nmi2"]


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


def read_samples(
    inputs: Inputs,
    stock: Stock,
    retow_males: RetowMales | None = None,
    classes: Sequence[str] = (),
    bin_mm: float = 5,
) -> Samples | None:
    """Work out the densities from the most detailed survey tables given, if there are any."""
    inputs = inputs_for(stock, inputs)
    on_shelf, rule = stock.survey.kind == "shelf", retow_males or stock.survey.retow_males
    specimens, catches = inputs.of("specimens"), inputs.of("catch per haul")
    densities = inputs.of("station densities")
    if (specimens or catches) and not inputs.of("hauls"):
        raise InputError(
            f"{some(s.name for s in specimens + catches)} needs a table of hauls, with the year, "
            "the station or position, and the area swept. It tells which tows had no crab."
        )
    if classes and not specimens:
        raise InputError("Size and shell compositions need specimens, and the files have none.")
    if densities and not (specimens or catches):
        return _from_densities(inputs, stock, on_shelf, rule)
    if not inputs.of("hauls"):
        return None
    samples = _from_hauls(inputs, stock, rule, classes, bin_mm)
    if not samples.groups:
        return samples
    if densities and not classes:
        samples = _with_years_of_densities(samples, inputs, stock, rule)
    known = _years_known(samples)
    if later := {year for year in samples.stations.year.unique() if year > max(known, default=0)}:
        warn(
            f"No table says what the hauls of {spans(later)} caught, so there is no estimate then. "
            "Add their crab, or if there were none, a row with only the number of one haul."
        )
    return samples


def _years_known(samples: Samples) -> set[int]:
    return {year for group in samples.groups.values() for year in group.counted | group.weighed}


def _with_years_of_densities(
    samples: Samples, inputs: Inputs, stock: Stock, rule: RetowMales | None
) -> Samples:
    """Add the years that only the densities have. In the others, hauls and crab tell more."""
    known, rest = _years_known(samples), []
    for source in inputs.of("station densities"):
        outdone = source.rows.year.isin(known)
        if outdone.any():
            years = spans(source.rows.year[outdone])
            note(f"{source.name} was left aside for {years}: the other tables are more detailed.")
        if not outdone.all():
            rest.append(source._replace(rows=source.rows[~outdone]))
    if not rest:
        return samples
    inputs = replace(inputs, sources=[*rest, *inputs.of("hauls")])
    added = _from_densities(inputs, stock, stock.survey.kind == "shelf", rule)
    if lacking := [name for name in samples.groups if name not in added.groups]:
        say = warn if stock.survey.index in lacking else note
        say(f"The densities of {spans(added.stations.year)} do not have {some(lacking, 3)}.")
    return _merged(samples, added)


def _merged(one: Samples, other: Samples) -> Samples:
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


def _from_hauls(
    inputs: Inputs, stock: Stock, rule: RetowMales | None, classes: Sequence[str], bin_mm: float
) -> Samples:
    specimens, catches = inputs.of("specimens"), inputs.of("catch per haul")
    hauls = haul_tables.haul_list(inputs)
    if hauls.empty:
        raise InputError("Every haul has a performance code below 0, so none counts.")
    tows = gather(hauls, stock.survey.kind == "shelf", rule)
    samples = Samples(tows.stations)
    if specimens:
        samples = _from_specimens(inputs, hauls, tows, stock, classes, bin_mm)
    if catches and classes:
        note("Catch weights play no part in a composition: its biomass is the specimens'.")
    elif catches:
        total = _from_catches(inputs, hauls, tows, samples.groups.get("total"))
        samples = replace(samples, groups=samples.groups | {"total": total})
    return samples


def _from_specimens(
    inputs: Inputs,
    hauls: pd.DataFrame,
    tows: Tows,
    stock: Stock,
    classes: Sequence[str],
    bin_mm: float,
) -> Samples:
    crab, mentioned = crab_of(inputs, hauls, stock)
    haul, year = crab.haul.to_numpy(), hauls.year.to_numpy(int)
    note_gaps(crab, year, stock)

    def years_of(rows: Ints) -> frozenset[int]:
        return frozenset(year[np.bincount(rows, minlength=len(year)) > 0].tolist())

    def years_without(values: pd.Series) -> frozenset[int]:
        known = values.notna().to_numpy()
        return frozenset() if known.all() else years_of(haul) - years_of(haul[known])

    sampled = frozenset(year[mentioned].tolist())
    measured, weighed = (sampled - years_without(crab[fact]) for fact in ("length_mm", "weight_g"))
    if unmeasured := set(year) - measured:
        note(f"No crab were measured in {spans(unmeasured)}, so there are no size groups then.")

    by_sex = np.column_stack([tows.male_weight, tows.female_weight])
    per_nmi2 = by_sex / hauls.area_swept_nmi2.to_numpy()[:, None]
    number = (
        per_nmi2.take(2 * haul + (crab.sex.to_numpy() == FEMALE)) * crab.sampling_factor.to_numpy()
    )
    biomass = number * np.fmax(crab.weight_g.to_numpy(), 0)
    size_class, labels = _classes(crab, classes, bin_mm)
    # Crab that are alike in station, class and all that the groups ask are added up first.
    kind, kinds = kinds_of(crab, stock)
    lot, lots = pd.factorize((tows.station[haul] * len(labels) + size_class) * len(kinds) + kind)
    number, biomass, n_crab = (sum_by(lot, v, len(lots)) for v in (number, biomass, number > 0))
    order = np.argsort(lots)
    order = order[n_crab[order] > 0]
    (slot, kind), sums = (
        np.divmod(lots[order], len(kinds)),
        (number[order], biomass[order] / 1e6, n_crab[order]),
    )
    station, column = np.divmod(slot, len(labels))
    groups = {}
    for name, inside, needs_length in memberships(kinds, stock):
        rows = np.flatnonzero(inside[kind])
        is_first = np.diff(slot[rows], prepend=-1) > 0
        cell, first = np.cumsum(is_first) - 1, rows[is_first]
        number, biomass, n_crab = (sum_by(cell, values[rows], len(first)) for values in sums)
        years = measured if needs_length else sampled
        found = Densities(
            station[first], column[first], number, biomass, n_crab, years, years & weighed
        )
        groups[name] = _of_males(found, tows) if groups_of(stock)[name].sex == "male" else found
    return Samples(tows.stations, groups, labels)


def _of_males(group: Densities, tows: Tows) -> Densities:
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


def _classes(
    crab: pd.DataFrame, classes: Sequence[str], bin_mm: float
) -> tuple[Ints, pd.DataFrame]:
    """Number each crab's class, and label the classes. The unmeasured have a class of their own."""
    if not 0 < bin_mm < np.inf:
        raise InputError(f"A size bin must be wider than 0 mm, not {bin_mm:g}.")
    code, labels = np.zeros(len(crab), int), pd.DataFrame(index=[0])
    for name in classes:
        column, width = ("size_mm", bin_mm) if name == "size" else ("shell_condition", 1)
        values = crab["length_mm" if name == "size" else column].to_numpy()
        step = np.floor(values / width + 1e-9)
        steps = np.fmax.reduce(step, initial=0) + 1
        caps.SIZE_BINS.check(steps, f"A bin of {bin_mm:g} mm")
        edges = pd.Series(np.append(np.arange(steps) * width, np.nan), name=column)
        code = code * len(edges) + np.nan_to_num(step, nan=steps).astype(int)
        labels = labels.merge(edges.round(6).convert_dtypes(), how="cross")
    return code, labels


def _from_catches(
    inputs: Inputs, hauls: pd.DataFrame, tows: Tows, measured: Densities | None
) -> Densities:
    """Give the total: biomass from catch weights in their years, the rest from specimens."""
    linked = []
    for source in inputs.of("catch per haul"):
        haul, has_crab = (
            haul_tables.link(source, hauls),
            source.rows.own & (source.rows.catch_t > 0),
        )
        haul_tables.warn_of_unlisted_hauls(source, has_crab.to_numpy(), haul, inputs)
        linked.append(source._replace(rows=source.rows.assign(tow=haul)))
    rows = stack(linked)
    if strays := (rows.tow < 0).sum():
        note(f"{count(strays, 'catch row')} of hauls that do not count left out.")
    listed = rows.tow[rows.tow >= 0]
    rows = rows[rows.own & (rows.tow >= 0)]
    rows = haul_tables.once(rows, ["tow"], ["catch_t", "number"], "haul's catch")
    year, size = hauls.year.to_numpy(int), len(tows.stations)
    weighed = frozenset(year[listed].tolist())
    if absent := np.sum(np.isin(year, list(weighed)) & ~hauls.index.isin(listed)):
        note(f"{count(absent, 'haul')} without a row of catch counted as empty.")
    tow = rows.tow.to_numpy()
    per_nmi2 = (tows.male_weight / hauls.area_swept_nmi2.to_numpy())[tow]
    biomass = sum_by(tows.station[tow], rows.catch_t * per_nmi2, size)
    number = sum_by(tows.station[tow], rows.number.fillna(0) * per_nmi2, size)
    counted = weighed - set(year[tow][rows.number.isna()].tolist())
    n_crab = np.full(size, np.nan)
    if measured:
        years = tows.stations.year
        n_crab = sum_by(measured.station, measured.n_crab, size)
        _note_mismatch(
            years[years.isin(weighed & measured.counted) & ((biomass > 0) != (n_crab > 0))]
        )
        biomass = np.where(
            years.isin(weighed), biomass, sum_by(measured.station, measured.biomass_t, size)
        )
        number = np.where(
            years.isin(measured.counted), sum_by(measured.station, measured.number, size), number
        )
        n_crab[~years.isin(measured.counted)] = np.nan
        counted, weighed = counted | measured.counted, weighed | measured.weighed
    return _listed(number, biomass, n_crab, counted, weighed)


def _note_mismatch(years: pd.Series) -> None:
    if len(years):
        tally = ", ".join(f"{n} in {year}" for year, n in years.value_counts().sort_index().items())
        note(
            f"Some stations have a catch weight but no specimens, or the reverse: {tally}. Where "
            "they are many, check that the tables number their hauls alike."
        )


def _listed(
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


def _from_densities(
    inputs: Inputs, stock: Stock, on_shelf: bool, rule: RetowMales | None
) -> Samples:
    rows = stack(inputs.of("station densities"))
    rows = pd.concat([rows, _empty_tows(rows, inputs, stock)], ignore_index=True)
    rows["tow"] = rows.groupby(haul_tables.tow_keys(rows), dropna=False).ngroup()
    tows = gather(rows.drop_duplicates("tow").set_index("tow").sort_index(), on_shelf, rule)
    rows = haul_tables.once(
        rows[rows.own], ["tow", "group", "part"], _DENSITIES, "station's density"
    )
    rows = _without_overlap(rows)
    order = {name: place for place, name in enumerate(groups_of(stock))}
    names = sorted(rows.group.unique(), key=lambda name: (order.get(name, len(order)), name))
    groups = {name: _group_of(name, rows[rows.group == name], tows) for name in names}
    return Samples(_with_conditions(tows.stations, inputs, on_shelf), groups)


def _group_of(name: str, rows: pd.DataFrame, tows: Tows) -> Densities:
    """Average one group's densities at each station."""
    tow, size = rows.tow.to_numpy(), len(tows.stations)
    station, is_female = tows.station[tow], "female" in name
    weight = (tows.female_weight if is_female else tows.male_weight)[tow]
    number, biomass = (sum_by(station, rows[c].fillna(0) * weight, size) for c in _DENSITIES)
    years = set(rows.year.astype(int))
    counted, weighed = (frozenset(years - set(rows.year[rows[c].isna()])) for c in _DENSITIES)
    if absent := tows.stations.year.isin(counted | weighed).sum() - len(set(station)):
        note(f"{count(absent, 'station')} without a row for {name} counted as having none.")
    n_crab = sum_by(station, rows.n_crab * (weight > 0), size)
    found = _listed(number, biomass, n_crab, counted, weighed)
    return _of_males(found, tows) if "male" in name and not is_female else found


def _empty_tows(rows: pd.DataFrame, inputs: Inputs, stock: Stock) -> pd.DataFrame | None:
    """Give the hauls that the densities lack, in the years when those list only catches."""
    if not inputs.of("hauls"):
        return None
    with_zeros = rows.year[rows.own & (rows[_DENSITIES].sum(axis="columns") == 0)]
    hauls = haul_tables.haul_list(inputs)
    hauls = hauls[hauls.year.isin(set(rows.year) - set(with_zeros))]
    if hauls.empty:
        note("The densities tell which stations were towed; the hauls add depth and temperature.")
        return None
    keys, on_shelf = haul_tables.shared_keys(rows, hauls), stock.survey.kind == "shelf"
    if not keys and not on_shelf:
        raise InputError(
            f"{some(rows.file)} has no empty tow, and cannot be matched to the haul table. Both "
            "need a hauljoin, or a haul number."
        )
    if keys:
        has_row = pd.MultiIndex.from_frame(hauls[keys]).isin(pd.MultiIndex.from_frame(rows[keys]))
        if not has_row.any():
            raise InputError(
                f"No haul of {some(rows.file)} is in the haul table, by its {keys[1]}."
            )
    else:
        hauls = hauls.assign(station=on_grid(hauls)).dropna(subset="station")
        given = pd.MultiIndex.from_arrays([rows.year, on_grid(rows)])
        has_row = pd.MultiIndex.from_frame(hauls[["year", "station"]]).isin(given)
    note(f"{count((~has_row).sum(), 'haul')} without a row of densities counted as empty.")
    empty = hauls.loc[~has_row, hauls.columns.intersection(rows.columns)].assign(own=False)
    if not on_shelf or rows.area_nmi2.isna().all():
        return empty
    with collecting(alone=True):
        empty, caught = (table.assign(station=on_grid(table)) for table in (empty, rows))
    return StationPlan(stock).in_recorded_strata(empty, caught)


def _without_overlap(rows: pd.DataFrame) -> pd.DataFrame:
    """Where a group is given both whole and by shell or size, keep the coarser rows."""
    finer = rows.fineness > rows.groupby(["year", "group"]).fineness.transform("min")
    if finer.any():
        note(f"{count(finer.sum(), 'row')} by shell or size left aside, as their sums are given.")
    rows = rows[~finer]
    if rows.part.nunique() == 1 and rows.part.iloc[0]:
        warn(f"{some(rows.file)} is of one class alone: {rows.part.iloc[0]}.")
    return rows


def _with_conditions(stations: pd.DataFrame, inputs: Inputs, on_shelf: bool) -> pd.DataFrame:
    """Take depths and temperatures from a haul table given beside the densities."""
    if not inputs.of("hauls"):
        return stations
    with collecting(alone=True):
        towed = gather(haul_tables.haul_list(inputs), on_shelf, "first").stations
    keys, conditions = ["year", "station"], ["depth_m", "temperature_c"]
    found = stations[keys].merge(towed.drop_duplicates(keys), "left", keys)[conditions]
    return stations.fillna(found)
