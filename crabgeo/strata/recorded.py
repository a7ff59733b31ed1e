"""Strata as the user's own tables record them, which take precedence over the built-in ones."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.readers.inputs import Inputs
from crabgeo.readers.stacking import stack
from crabgeo.strata.stations import on_grid

_COLUMNS = ["year", "station", "stratum", "area_nmi2", "file", "row"]


@dataclass(frozen=True)
class Recorded:
    """Areas by year and stratum, and on the shelf strata by year and station."""

    areas: dict[int, dict[str, float]]
    members: dict[int, dict[str, str]]


def recorded_strata(inputs: Inputs, stations: pd.DataFrame, on_shelf: bool) -> Recorded:
    """Gather what the strata tables say, and then the stations' own rows."""
    years = sorted(set(stations.year))
    listed = _listed(inputs, years, on_shelf)
    own = stations[_COLUMNS].dropna(subset="stratum")
    areas = _by_year(listed, "stratum", "area_nmi2")
    members = _by_year(listed, "station", "stratum")
    for year, found in _by_year(own, "stratum", "area_nmi2").items():
        areas.setdefault(year, found)
    for year, names in _by_year(own, "station", "stratum").items():
        members.setdefault(year, names)
    # A stratum's name means nothing without an area: NMFS's haul table has the groundfish strata.
    members = {
        year: {s: name for s, name in names.items() if name in areas.get(year, ())}
        for year, names in members.items()
    }
    return Recorded(areas, {year: names for year, names in members.items() if names})


def _listed(inputs: Inputs, years: list[int], on_shelf: bool) -> pd.DataFrame:
    """Stack the strata tables. A row without a year holds for every year."""
    if not inputs.of("strata"):
        return pd.DataFrame(columns=_COLUMNS)
    rows = stack(inputs.of("strata"))
    named = rows.station.notna() & on_shelf
    rows["station"] = on_grid(rows[named]) if named.any() else None
    undated = rows[rows.year.isna()].drop(columns="year")
    every_year = undated.merge(pd.DataFrame({"year": years}), how="cross")
    return pd.concat([rows[rows.year.isin(years)], every_year])[_COLUMNS]


def _by_year(rows: pd.DataFrame, key: str, value: str) -> dict[int, dict[str, Any]]:
    rows = rows.dropna(subset=[key, value])
    # The same area in two units may differ in its last digits.
    rows = rows[~rows[["year", key, value]].round(3).duplicated().to_numpy()]
    if (clash := rows.duplicated(["year", key])).any():
        first = rows[clash].iloc[0]
        raise InputError(
            f"{first.file}, row {first.row}: {key} {first[key]} has a second {value}, "
            f"{first[value]}, in {int(first.year)}. Keep one, or add a column 'year'."
        )
    return {
        int(year): dict(zip(own[key], own[value], strict=True))
        for year, own in rows.groupby("year")
    }
