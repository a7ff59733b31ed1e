"""Where the crab are: densities by station, their centre and reach, and overlap between groups."""

from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, ratio, sum_by
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, noted, spans, warn
from crabgeo.geo import slope
from crabgeo.geo.boundaries import Boundary, BoundaryLike, load_boundary
from crabgeo.geo.projection import contains, project_xy, unproject_xy, usual_longitude
from crabgeo.readers.inputs import Data, as_inputs
from crabgeo.stocks.stock import StockLike
from crabgeo.strata.design import DesignOptions
from crabgeo.strata.frame import Strata
from crabgeo.survey.loading import Survey, open_survey


def stations_of(survey: Survey) -> pd.DataFrame:
    """Give the stations in the strata, each with the area that it stands for."""
    return _stations_in(survey.strata, survey)


def _stations_in(strata: Strata, survey: Survey) -> pd.DataFrame:
    member = strata.member[strata.member >= 0]
    return survey.samples.stations[strata.member >= 0].assign(
        stratum=strata.frame.name[member],
        area_nmi2=strata.area_nmi2[member].round(9),
        station_nmi2=strata.station_nmi2[member],
    )


def densities_of(survey: Survey, name: str) -> pd.DataFrame:
    """Give `stations_of` with one group's densities, where and when it was sampled."""
    group = survey.samples.groups[name]
    stations = _stations_in(group.within(survey.strata), survey).assign(group=name)
    size = len(survey.samples.stations)
    measures = {
        "number_per_nmi2": (group.number, group.counted),
        "biomass_t_per_nmi2": (group.biomass_t, group.weighed),
    }
    for column, (values, years) in measures.items():
        found = pd.Series(sum_by(group.station, values, size))
        stations[column] = found.where(stations.year.isin(years))
    return stations[stations.year.isin(group.counted | group.weighed)]


def _chosen(survey: Survey, group: str | None) -> list[str]:
    return list(survey.samples.groups) if group is None else [survey.group(group)]


@documented
@noted
def station_densities(
    stock: StockLike, data: Data, *, group: str | None = None, **options: Unpack[DesignOptions]
) -> pd.DataFrame:
    """Give each station's density by year and group, zeros included. crabgeo reads this back.

    Parameters
    ----------
    {stock}
    {data}
    group : str, optional
        The size and sex group. By default each one.
    **options
        Those below.

    Returns
    -------
    DataFrame
        ``year``, ``group``, ``station``, ``longitude`` and ``latitude`` in degrees,
        ``number_per_nmi2``, ``biomass_t_per_nmi2``, the ``stratum`` and its ``area_nmi2``, and
        the bottom's ``depth_m`` and ``temperature_c``.

        {notes}

    Other Parameters
    ----------------
    {design_options}

    Examples
    --------
    >>> import crabgeo
    >>> simulated = crabgeo.simulate_stock()
    >>> data = [simulated.hauls, simulated.specimens]
    >>> crabgeo.station_densities("pibkc", data, group="mature_male").station.nunique()
    86
    """
    survey = open_survey(stock, data, options)
    table = pd.concat([densities_of(survey, name) for name in _chosen(survey, group)])
    table["longitude"] = usual_longitude(table.longitude)
    columns = ["year", "group", "station", "longitude", "latitude", "number_per_nmi2"]
    columns += ["biomass_t_per_nmi2", "stratum", "area_nmi2", "depth_m", "temperature_c"]
    return table[columns].sort_values("year", kind="stable", ignore_index=True)


@documented
@noted
def describe_distribution(
    stock: StockLike,
    data: Data,
    *,
    group: str | None = None,
    zone: BoundaryLike | None = None,
    **options: Unpack[DesignOptions],
) -> pd.DataFrame:
    """Give each year's centre of abundance, area occupied and share inside a zone.

    Stations count by the area that they stand for. A year with weights but no counts goes by
    biomass.

    Parameters
    ----------
    {stock}
    {data}
    group : str, optional
        The size and sex group. By default each one.
    zone : as ``boundary``, optional
        A closure or any other area, in place of the Pribilof Islands Habitat Conservation Zone.
    **options
        Those below.

    Returns
    -------
    DataFrame
        ``year``, ``group``, ``n_stations`` and ``n_positive`` (those with crab);
        ``centre_longitude`` and ``centre_latitude`` in degrees; ``area_occupied_nmi2`` and its
        ``share_occupied`` of the whole; ``share_in_pihcz``, or with a zone ``share_in_zone``;
        the mean ``depth_m`` and ``temperature_c`` that the crab were found at; and the whole
        area's ``survey_temperature_c``. What needs crab is empty in a year without any.

        {notes}

    Other Parameters
    ----------------
    {design_options}

    Examples
    --------
    >>> import crabgeo
    >>> simulated = crabgeo.simulate_stock()
    >>> data = [simulated.hauls, simulated.specimens]
    >>> table = crabgeo.describe_distribution("pibkc", data, zone="area-q,east-strip")
    >>> float(table.share_in_zone.min())
    1.0
    """
    closure = None if zone is None else load_boundary(zone)
    survey = open_survey(stock, data, options)
    tables = [distribution_table(survey, name, closure) for name in _chosen(survey, group)]
    if closure is not None:
        note(f"The zone is {closure.name}. Each station is wholly inside it or wholly outside.")
        if not _in_zone(survey, stations_of(survey), closure).any():
            warn(f"No station of the stock lies in {closure.name}, so its share there is 0.")
    return pd.concat(tables).sort_values("year", kind="stable", ignore_index=True)


def share_in_zone(
    survey: Survey, group: str, zone: Boundary, *, by: Literal["abundance", "biomass"] = "abundance"
) -> pd.Series:
    """Give the share of a group that is at the stations in a zone, by year."""
    rows = densities_of(survey, group)
    density = _amount(rows) if by == "abundance" else rows.biomass_t_per_nmi2
    return _share_inside(survey, rows, density * rows.station_nmi2, zone)


def _share_inside(survey: Survey, rows: pd.DataFrame, crab: pd.Series, zone: Boundary) -> pd.Series:
    """Give each year's share, which is unknown without crab or where some have no place."""
    inside = crab.where(_in_zone(survey, rows, zone), 0).groupby(rows.year).sum()
    whole = crab.groupby(rows.year).sum()
    share = inside / whole.where(whole > 0)
    unplaced = rows.year[(crab > 0) & rows.x.isna()]
    if len(unplaced) and not zone.whole_subareas:
        note(f"The share in {zone.name} is unknown in {spans(unplaced)}: a haul has no position.")
        share = share.mask(share.index.isin(unplaced))
    return share.rename("share_in_zone")


def _in_zone(survey: Survey, rows: pd.DataFrame, zone: Boundary) -> Bools:
    """Tell which stations are in a zone. A slope haul's subarea is that of its stratum."""
    inside = contains(zone.drawn, rows.x, rows.y)
    if zone.subareas:
        stratum = pd.to_numeric(rows.stratum, errors="coerce").to_numpy()
        on_slope = survey.stock.survey.kind == "slope"
        if not (on_slope and np.isin(stratum, list(slope.PUBLISHED_KM2)).all()):
            stratum = slope.stratum_at(*rows[["x", "y", "depth_m"]].to_numpy(float).T)
        inside |= np.isin(stratum // 10, list(zone.subareas))
    if zone.excluded:
        inside &= ~_in_zone(survey, rows, zone.excluded)
    return inside


def distribution_table(survey: Survey, name: str, zone: Boundary | None = None) -> pd.DataFrame:
    """Tabulate one group's distribution by year. The zone is by default the PIHCZ."""
    rows = densities_of(survey, name)
    crab, area = _amount(rows) * rows.station_nmi2, rows.station_nmi2

    def mean(values: Any, weight: pd.Series = crab) -> np.ndarray:
        known = weight.where(pd.notna(values))
        return ratio((known * values).groupby(rows.year).sum(), known.groupby(rows.year).sum())

    x, y = project_xy(rows.longitude, rows.latitude).T
    longitude, latitude = unproject_xy(mean(x), mean(y)).T
    years = rows.groupby("year").size()
    share = _share_inside(survey, rows, crab, zone or load_boundary("pihcz"))
    columns = {
        "year": years.index,
        "group": name,
        "n_stations": years.to_numpy(),
        "n_positive": (crab > 0).groupby(rows.year).sum().to_numpy(),
        "centre_longitude": usual_longitude(longitude),
        "centre_latitude": latitude,
        "area_occupied_nmi2": area.where(crab > 0).groupby(rows.year).sum().to_numpy(),
        "share_occupied": mean(crab > 0, area),
        "share_in_zone" if zone else "share_in_pihcz": share.to_numpy(),
        "depth_m": mean(rows.depth_m),
        "temperature_c": mean(rows.temperature_c),
        "survey_temperature_c": mean(rows.temperature_c, area),
    }
    return pd.DataFrame(columns).replace([np.inf, -np.inf], np.nan)


def _amount(rows: pd.DataFrame) -> pd.Series:
    return rows.number_per_nmi2.fillna(rows.biomass_t_per_nmi2)


@documented
@noted
def find_overlap(
    stock: StockLike,
    data: Data,
    *,
    group: str | None = None,
    other_group: str | None = None,
    other_stock: StockLike | None = None,
    other_data: Data | None = None,
    **options: Unpack[DesignOptions],
) -> pd.DataFrame:
    """Count and name the stations where two groups, or two species, were caught together.

    Only stations that sampled both count.

    Parameters
    ----------
    {stock}
    {data}
    group : str, optional
        The first size and sex group. By default the stock's index.
    other_group : str, optional
        The second group. By default as the first.
    other_stock : str, path or Stock, optional
        The second group's stock, for another species.
    other_data : as ``data``, optional
        The second group's tables, if they are not in ``data``.
    **options
        Those below.

    Returns
    -------
    DataFrame
        ``year``; ``n_stations``, and of those how many had the first (``n_first``), the second
        (``n_second``) and both (``n_both``); the ``area_both_nmi2`` that the last stand for, and
        their names as ``stations``; and what the ``first`` and the ``second`` are.

        {notes}

    Other Parameters
    ----------------
    {design_options}

    Examples
    --------
    >>> import crabgeo
    >>> simulated = crabgeo.simulate_stock()
    >>> data = [simulated.hauls, simulated.specimens]
    >>> table = crabgeo.find_overlap("pibkc", data, group="all_male", other_group="all_female")
    >>> bool((table.n_both <= table.n_first).all())
    True
    """
    inputs = as_inputs(data)
    one = other = open_survey(stock, inputs, options)
    if other_stock is not None or other_data is not None:
        other = open_survey(
            other_stock or stock, inputs if other_data is None else other_data, options
        )
    names = one.group(group), other.group(other_group or group)
    if other is one and names[0] == names[1]:
        raise InputError("An overlap needs two: name another group, stock or file.")
    first, second = densities_of(one, names[0]), densities_of(other, names[1])
    keys = ["year", "station"]
    rows = first.assign(first=_amount(first) > 0).merge(
        second[keys].assign(second=_amount(second) > 0), on=keys
    )
    if rows.empty:
        raise InputError("The two have no station and year in common.")
    if apart := len(first) + len(second) - 2 * len(rows):
        note(f"{apart:,} stations, over all years, sampled only one of the two and were left out.")
    both = rows["first"] & rows["second"]
    years = rows.assign(both=both, area=rows.station_nmi2 * both).groupby("year")
    table = years.agg(
        n_stations=("both", "size"),
        n_first=("first", "sum"),
        n_second=("second", "sum"),
        n_both=("both", "sum"),
        area_both_nmi2=("area", "sum"),
    )
    table["stations"] = rows.station[both].groupby(rows.year).agg(", ".join)
    labels = [f"{s.stock.name}, {n}" for s, n in zip((one, other), names, strict=True)]
    first_label, second_label = names if other is one else labels
    return table.assign(first=first_label, second=second_label).reset_index()
