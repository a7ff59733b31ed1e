"""Samples from hauls with their specimens, their catch weights, or both."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from crabgeo.base import caps
from crabgeo.base.arrays import Ints, sum_by
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, spans
from crabgeo.readers.fields import FEMALE
from crabgeo.readers.inputs import Inputs
from crabgeo.readers.stacking import stack
from crabgeo.stocks.stock import RetowMales, Stock, groups_of
from crabgeo.strata.stations import Tows, gather
from crabgeo.survey import hauls as haul_tables
from crabgeo.survey.crab import crab_of, kinds_of, memberships, note_gaps
from crabgeo.survey.samples import Densities, Samples, listed_densities, of_males


def from_hauls(
    inputs: Inputs, stock: Stock, rule: RetowMales | None, classes: Sequence[str], bin_mm: float
) -> Samples:
    """Give the stations of the hauls, with the densities of whatever crab and catches there are."""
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
        groups[name] = of_males(found, tows) if groups_of(stock)[name].sex == "male" else found
    return Samples(tows.stations, groups, labels)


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
    return listed_densities(number, biomass, n_crab, counted, weighed)


def _note_mismatch(years: pd.Series) -> None:
    if len(years):
        tally = ", ".join(f"{n} in {year}" for year, n in years.value_counts().sort_index().items())
        note(
            f"Some stations have a catch weight but no specimens, or the reverse: {tally}. Where "
            "they are many, check that the tables number their hauls alike."
        )
