"""Samples from tables of densities by station or by haul."""

import pandas as pd

from crabgeo.base.arrays import sum_by
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting, count, note, some, warn
from crabgeo.gate.station_plan import StationPlan
from crabgeo.readers.inputs import Inputs
from crabgeo.readers.stacking import stack
from crabgeo.stocks.stock import RetowMales, Stock, groups_of
from crabgeo.strata.stations import Tows, gather, on_grid
from crabgeo.survey import hauls as haul_tables
from crabgeo.survey.samples import Densities, Samples, listed_densities, of_males

_DENSITIES = ["number_per_nmi2", "biomass_t_per_nmi2"]


def from_densities(
    inputs: Inputs, stock: Stock, on_shelf: bool, rule: RetowMales | None
) -> Samples:
    """Give the stations and groups of the densities, with the empty tows of any haul table."""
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
    found = listed_densities(number, biomass, n_crab, counted, weighed)
    return of_males(found, tows) if "male" in name and not is_female else found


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
