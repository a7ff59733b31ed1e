"""Where the crab are: densities by station, their centre and reach, and overlap between groups."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from crabgeo.base.arrays import ratio, sum_by
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, noted
from crabgeo.geo.projection import contains, project_xy, unproject_xy, usual_longitude
from crabgeo.geo.regions import region
from crabgeo.readers.inputs import Data, as_inputs
from crabgeo.stocks.stock import StockLike
from crabgeo.strata.design import DesignOptions
from crabgeo.survey.loading import Survey, open_survey


def stations_of(survey: Survey) -> pd.DataFrame:
    """Give the stations in the strata, each with the area that it stands for."""
    strata = survey.strata
    member = strata.member[strata.member >= 0]
    return survey.samples.stations[strata.member >= 0].assign(
        stratum=strata.frame.name[member],
        area_nmi2=strata.area_nmi2[member].round(9),
        station_nmi2=strata.area_nmi2[member] / strata.n_stations[member],
    )


def densities_of(survey: Survey, name: str) -> pd.DataFrame:
    """Give `stations_of` with one group's densities, in the years when it is known."""
    group, stations = survey.samples.groups[name], stations_of(survey).assign(group=name)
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


@noted
def station_densities(
    stock: StockLike, data: Data, *, group: str | None = None, **options: Unpack[DesignOptions]
) -> pd.DataFrame:
    """Give each station's density by year and group, zeros included. crabgeo reads this back."""
    survey = open_survey(stock, data, options)
    table = pd.concat([densities_of(survey, name) for name in _chosen(survey, group)])
    table["longitude"] = usual_longitude(table.longitude)
    columns = ["year", "group", "station", "longitude", "latitude", "number_per_nmi2"]
    columns += ["biomass_t_per_nmi2", "stratum", "area_nmi2", "depth_m", "temperature_c"]
    return table[columns].sort_values("year", kind="stable", ignore_index=True)


@noted
def describe_distribution(
    stock: StockLike, data: Data, *, group: str | None = None, **options: Unpack[DesignOptions]
) -> pd.DataFrame:
    """Give each year's centre of abundance, area occupied and share inside the PIHCZ.

    Stations count by the area that they stand for. Depth and temperature are the means that the
    crab were found at. A year with weights but no counts goes by biomass.
    """
    survey = open_survey(stock, data, options)
    tables = [distribution_table(survey, name) for name in _chosen(survey, group)]
    return pd.concat(tables).sort_values("year", kind="stable", ignore_index=True)


def distribution_table(survey: Survey, name: str) -> pd.DataFrame:
    """Tabulate one group's distribution by year."""
    rows = densities_of(survey, name)
    crab, area = _amount(rows) * rows.station_nmi2, rows.station_nmi2

    def mean(values: Any, weight: pd.Series = crab) -> np.ndarray:
        known = weight.where(pd.notna(values))
        return ratio((known * values).groupby(rows.year).sum(), known.groupby(rows.year).sum())

    x, y = project_xy(rows.longitude, rows.latitude).T
    longitude, latitude = unproject_xy(mean(x), mean(y)).T
    years = rows.groupby("year").size()
    columns = {
        "year": years.index,
        "group": name,
        "n_stations": years.to_numpy(),
        "n_positive": (crab > 0).groupby(rows.year).sum().to_numpy(),
        "centre_longitude": usual_longitude(longitude),
        "centre_latitude": latitude,
        "area_occupied_nmi2": area.where(crab > 0).groupby(rows.year).sum().to_numpy(),
        "share_occupied": mean(crab > 0, area),
        "share_in_pihcz": mean(contains(region("pihcz"), rows.x, rows.y)),
        "depth_m": mean(rows.depth_m),
        "temperature_c": mean(rows.temperature_c),
        "survey_temperature_c": mean(rows.temperature_c, area),
    }
    return pd.DataFrame(columns).replace([np.inf, -np.inf], np.nan)


def _amount(rows: pd.DataFrame) -> pd.Series:
    return rows.number_per_nmi2.fillna(rows.biomass_t_per_nmi2)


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

    The second is ``other_group`` of ``other_stock`` in ``other_data``; each is by default the
    first's. Only stations that sampled both count.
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
