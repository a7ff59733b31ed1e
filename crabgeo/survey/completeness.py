"""How complete a survey's tables are: its stations against the design, and their positions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some, spans, warn
from crabgeo.base.units import KM_PER_NMI
from crabgeo.gate.station_plan import StationPlan, stations_within
from crabgeo.geo import grid
from crabgeo.geo.projection import GEOD
from crabgeo.readers.inputs import Inputs
from crabgeo.stocks.stock import Stock
from crabgeo.strata.design import Design
from crabgeo.strata.recorded import recorded_strata
from crabgeo.strata.stations import with_nominal_positions
from crabgeo.survey.samples import Samples

_FEW_ABSENT = 0.15  # of the design's stations; weather and gear cost NMFS up to so many
_FEW_ABSENT_EARLY = 0.5  # early surveys stood for more cells than they towed
_FARTHEST_NMI = 30  # from a station; a cell's corner is 14 nmi from its centre
_FEWEST_TELLING_TOWS = 10
_REMEDY = (
    "Add the haul table, or say what they are: --missing-stations empty if they were towed and had "
    "no crab, --missing-stations untowed if not."
)


def coverage(samples: Samples, stock: Stock, inputs: Inputs, design: Design) -> pd.DataFrame:
    """Compare each year's stations with the design's, within any boundary.

    ``absent`` names the stations without a row, and ``absent_anywhere`` those beyond the boundary
    too. A strata table that lists a year's stations is that year's design.
    """
    stations, plan = samples.stations, StationPlan(stock)
    # A domain's weights come from all the stock's stations.
    boundary = None if design.method == "domain" else design.cut_to(stock)
    listed = {}
    if inputs.of("strata"):
        listed = recorded_strata(inputs, stations.assign(stratum=None), on_shelf=True).members
    rows = []
    station = stations.station.to_numpy(object)
    for year, places in sorted(stations.groupby("year").indices.items()):
        towed = set(station[places])
        names = list(plan.strata(year))
        if year in listed:
            names = [name for name in names if name in listed[year]]
        if not design.corners:
            names = [name for name in names if not grid.is_corner(name)]
        absent = sorted(set(names) - towed)
        if boundary is not None:
            names = stations_within(boundary, names)
        n_towed = len(set(names) & towed)
        n_design = len(names)
        partly = year not in listed and plan.share_surveyed(year) < 1
        if partly:
            # Only the area of an early survey is known, and corner stations stood in for cells.
            n_towed += sum(map(grid.is_corner, towed - set(names)))
            n_design = round(n_design * plan.share_surveyed(year)) if boundary is None else n_towed
        inside = [name for name in absent if name in names]
        rows.append((year, n_design, max(n_design - n_towed, 0), partly, inside, absent))
    columns = ["year", "n_design", "n_absent", "partly_surveyed", "absent", "absent_anywhere"]
    return pd.DataFrame(rows, columns=columns)


def completed(samples: Samples, stock: Stock, inputs: Inputs, design: Design) -> Samples:
    """Refuse a table that lacks its empty tows, warn of absent stations, or add them as empty."""
    if design.missing_stations == "untowed":
        return samples
    only_catches = _years_without_empty_tows(samples, inputs)
    if stock.survey.kind != "shelf":
        _check_slope(samples, only_catches, design)
        return samples
    years = coverage(samples, stock, inputs, design)
    if design.missing_stations is None and (years.n_absent == years.n_design).all():
        return samples  # no station is inside, which the strata will tell
    is_rough = years.partly_surveyed & ~years.year.isin(only_catches)
    usual = np.where(is_rough, _FEW_ABSENT_EARLY, _FEW_ABSENT)
    many = years[years.n_absent > usual * years.n_design]
    if design.missing_stations == "empty":
        return _with_empty_tows(samples, stock, years, set(many.year))
    files = some(samples.stations.file[samples.stations.year.isin(many.year)], 3)
    if len(biased := many[many.year.isin(only_catches)]):
        raise InputError(
            f"{files}: no tow is empty in {spans(biased.year)}, and {_how_many(biased)}. A table "
            f"of catches alone gives far too much biomass. {_REMEDY}"
        )
    if len(many) and design.polygons is None:
        warn(
            f"{files}: in {spans(many.year)}, {_how_many(many)}, {_where(many, samples)}. The "
            "others stand for the whole area. If that is meant, give --missing-stations untowed; "
            "if they had no crab, --missing-stations empty."
        )
    if len(few := years[(years.n_absent > 0) & ~years.year.isin(many.year)]):
        said = (
            f"In {spans(few.year)}, the design's stations without a row (up to "
            f"{few.n_absent.max()}) were taken for untowed."
        )
        if only_catches & set(few.year):
            warn(f"{said} Yet no tow is empty. {_REMEDY}")
        else:
            note(said)
    return samples


def _years_without_empty_tows(samples: Samples, inputs: Inputs) -> set[int]:
    """Give the years in which every station has crab, and no haul table says that this is all."""
    has_crab = np.zeros(len(samples.stations), bool)
    for group in samples.groups.values():
        has_crab[group.station] = True
    years = samples.stations.year
    beside_crab = {source.name for source in inputs.of("specimens", "catch per haul")}
    hauls = [source.rows for source in inputs.of("hauls") if source.name not in beside_crab]
    listed = {year for rows in hauls for year in rows.year.unique()}
    # A table that gives a group's zeros is not one of catches alone.
    for source in inputs.of("station densities"):
        rows = source.rows
        is_empty = rows[["number_per_nmi2", "biomass_t_per_nmi2"]].sum(axis="columns") == 0
        listed |= set(rows.year[is_empty])
    return set(years) - set(years[~has_crab]) - listed


def _check_slope(samples: Samples, only_catches: set[int], design: Design) -> None:
    """The slope survey has no fixed stations, so only a haul table can tell its empty tows."""
    if design.missing_stations == "empty":
        raise InputError(
            "The slope survey has no fixed stations to take for empty. Give its haul table."
        )
    stations = samples.stations[samples.stations.year.isin(only_catches)]
    if stations.empty:
        return
    said = (
        f"{some(stations.file, 3)}: no tow is empty in {spans(stations.year)}. A table of catches "
        "alone gives far too much biomass. Add the haul table, or give --missing-stations untowed "
        "if these are all the tows."
    )
    if len(stations) >= _FEWEST_TELLING_TOWS:
        raise InputError(said)
    warn(said)


def _how_many(years: pd.DataFrame) -> str:
    worst = years.loc[years.n_absent.idxmax()]
    most = "up to " if len(years) > 1 else ""
    return f"{most}{worst.n_absent} of the design's {worst.n_design} stations are absent"


def _where(years: pd.DataFrame, samples: Samples) -> str:
    """Say where the absent stations of the worst year lie, from those that are there."""
    worst = years.loc[years.n_absent.idxmax()]
    x, y = np.transpose([grid.nominal_position(name) for name in worst.absent])
    towed = samples.stations[samples.stations.year == worst.year]
    east_nmi = (x.mean() - towed.x.mean()) * 60 * np.cos(np.radians(y.mean()))
    north_nmi = (y.mean() - towed.y.mean()) * 60
    side = ""
    if abs(north_nmi) > max(20, abs(east_nmi) / 2):
        side += "north" if north_nmi > 0 else "south"
    if abs(east_nmi) > max(20, abs(north_nmi) / 2):
        side += "east" if east_nmi > 0 else "west"
    return f"{f'mostly in the {side}' if side else 'all over the area'} ({some(worst.absent, 4)})"


def _with_empty_tows(
    samples: Samples, stock: Stock, years: pd.DataFrame, incomplete: set[int]
) -> Samples:
    """Add each absent station of the design, without crab."""
    plan = StationPlan(stock)
    partial = set(years.year[years.partly_surveyed])
    if partial & incomplete:
        raise InputError(
            f"Only part of the area was surveyed in {spans(partial & incomplete)}, so the design "
            "cannot tell which stations were towed. Add the haul table, or leave those years out."
        )
    added = [
        _empty_stations(samples.stations[samples.stations.year == year], names, plan)
        for year, names in zip(years.year, years.absent_anywhere, strict=True)
        if names and year not in partial
    ]
    if not added:
        return samples
    empty = pd.concat(added, ignore_index=True)
    note(f"{count(len(empty), 'station')} without a row in {spans(empty.year)} counted as empty.")
    stations = pd.concat([samples.stations, with_nominal_positions(empty)], ignore_index=True)
    return replace(samples, stations=stations.astype(samples.stations.dtypes))


def _empty_stations(towed: pd.DataFrame, names: list[str], plan: StationPlan) -> pd.DataFrame:
    """List one year's absent stations."""
    empty = pd.DataFrame({"year": towed.year.iloc[0], "station": names, "on_grid": True})
    empty = empty.assign(n_hauls=1, n_first=1, file=towed.file.iloc[0], row=0, stratum=None)
    empty[["longitude", "latitude", "depth_m", "temperature_c", "area_nmi2"]] = np.nan
    return plan.in_recorded_strata(empty, towed)


def check_positions(stations: pd.DataFrame, counted: Bools) -> None:
    """Warn of stations that count, and whose hauls were made somewhere else."""
    rows = stations[counted & stations.on_grid.to_numpy()]
    *_, metres = GEOD.inv(*(rows[c].to_numpy(float) for c in ("longitude", "latitude", "x", "y")))
    far = rows.assign(nmi=metres / 1000 / KM_PER_NMI).query(f"nmi > {_FARTHEST_NMI}")
    if len(far):
        worst = far.loc[far.nmi.idxmax()]
        more = f" So do {len(far) - 1:,} more." if len(far) > 1 else ""
        warn(
            f"{worst.file}, row {worst.row}: {worst.station} in {worst.year} lies {int(worst.nmi)} "
            f"nmi from its cell.{more} Strata go by the station's name, and maps by its position; "
            "correct the one that is wrong."
        )
