"""Tows gathered into stations, the units that the estimator averages."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, Ints, sum_by
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some
from crabgeo.geo import grid
from crabgeo.stocks.stock import RetowMales


@dataclass(frozen=True)
class Tows:
    """Stations, one row for each year, and each tow's part in its station's mean."""

    stations: pd.DataFrame
    station: Ints
    male_weight: Floats
    female_weight: Floats
    without_males: tuple[int, ...] = ()  # stations with only a retow, where males need a first tow


def on_grid(tows: pd.DataFrame) -> pd.Series:
    """Name each row's station as NMFS does: as recorded, else by position, else not at all."""
    recorded = tows.station.dropna().unique()
    names = tows.station.map({name: grid.station_name(name) for name in recorded}).astype("str")
    unnamed = names.isna().to_numpy()
    if (lost := unnamed & tows.longitude.isna().to_numpy()).any():
        first = tows[lost].iloc[0]
        fault = (
            "neither a station nor a position. Fill in one"
            if pd.isna(first.station)
            else f"no position, and the station '{first.station}', which is not on the shelf "
            "grid. If Excel made it a date, write it again, as G-12 or GF1918"
        )
        raise InputError(f"{first.file}, row {first.row} has {fault}.")
    if unnamed.any():
        rest = tows[unnamed]
        names[unnamed] = np.asarray(
            grid.station_at(*(rest[c].to_numpy(float) for c in ("longitude", "latitude", "year"))),
            dtype=object,
        )
        odd = some(rest.station.dropna())
        why = f"a station that is not on the shelf grid ({odd})" if odd else "no station"
        note(f"{count(unnamed.sum(), 'row')} with {why}: stations were assigned by position.")
    return names


def gather(tows: pd.DataFrame, on_shelf: bool, retow_males: RetowMales | None) -> Tows:
    """Group tows by year and station. On the slope, and off the grid, each tow is a station."""
    names = on_grid(tows) if on_shelf else pd.Series(None, tows.index, "str")
    tows = tows.assign(year=tows.year.astype(int), on_grid=names.notna())
    tows["station"] = names if tows.on_grid.all() else names.fillna(_haul_names(tows))
    tows["alone"] = np.where(tows.on_grid, -1, tows.index)
    station = tows.groupby(["year", "station", "alone"]).ngroup().to_numpy()
    male, female = _tows_used(tows.retow.to_numpy(bool), station, retow_males)
    hauls = tows.n_hauls.fillna(1) if "n_hauls" in tows else 1
    stations = (
        tows.assign(n_hauls=hauls * (male | female), n_first=hauls * ~tows.retow)
        .groupby(station)
        .agg(
            **{name: (name, "first") for name in ("year", "station", "on_grid", "file", "row")},
            **{name: (name, "first") for name in ("stratum", "area_nmi2")},
            **{n: (n, "mean") for n in ("longitude", "latitude", "depth_m", "temperature_c")},
            **{name: (name, "sum") for name in ("n_hauls", "n_first")},
        )
    )
    size = len(stations)
    only_retowed = np.flatnonzero(sum_by(station, ~tows.retow.to_numpy(bool), size) == 0)
    without_males = tuple(only_retowed.tolist()) if retow_males == "first" else ()
    if without_males:
        lacking = stations.iloc[only_retowed]
        names = some(f"{row.station} in {row.year}" for row in lacking.itertuples())
        note(f"With only a retow, and so without a sample of males: {names}.")
    return Tows(
        with_nominal_positions(stations),
        station,
        male / np.maximum(sum_by(station, male, size), 1)[station],
        female / np.maximum(sum_by(station, female, size), 1)[station],
        without_males,
    )


def with_nominal_positions(stations: pd.DataFrame) -> pd.DataFrame:
    """Add ``x`` and ``y``, which decide whether a station is inside a boundary."""
    nominal = np.array(stations[["longitude", "latitude"]], dtype=float)
    names = stations.station[stations.on_grid].tolist()
    nominal[stations.on_grid] = np.reshape([grid.nominal_position(n) for n in names], (-1, 2))
    x, y = (pd.Series(values, stations.index) for values in nominal.T)
    return stations.assign(
        x=x,
        y=y,
        longitude=stations.longitude.fillna(x),
        latitude=stations.latitude.fillna(y),
        corner=stations.on_grid & ~stations.station.str.contains("-"),
    )


def _haul_names(tows: pd.DataFrame) -> pd.Series:
    label = "row " + tows.row.astype("str")
    for key in ("hauljoin", "haul"):
        label = ("haul " + tows[key]).fillna(label) if key in tows else label
    names = tows.year.astype("str") + " " + label
    # Two vessels may number their hauls alike.
    for key in ("vessel", "hauljoin"):
        if key in tows and names.duplicated().any():
            told_apart = (names + f", {key} " + tows[key]).fillna(names)
            names = names.mask(names.duplicated(keep=False), told_apart)
    return names


def _tows_used(
    retow: np.ndarray, station: Ints, rule: RetowMales | None
) -> tuple[np.ndarray, np.ndarray]:
    """Mark the tows that count for males, and for females."""
    size = station.max(initial=0) + 1
    has_first = sum_by(station, ~retow, size)[station] > 0
    has_retow = sum_by(station, retow, size)[station] > 0
    first = ~retow | ~has_first
    if rule is None:
        if not first.all():
            note(f"{count((~first).sum(), 'retow')} in the files left out: this stock takes none.")
        return first, first
    if retow.any():
        males = "the first tow" if rule == "first" else "both tows"
        note(f"{count(retow.sum(), 'retow')}: females come from the retow, males from {males}.")
    return first | (rule == "both"), retow | ~has_retow
