"""Simulated stocks of known biomass on the Pribilof grid: one patchy and fished, one sparse."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from crabgeo.base.arrays import Floats
from crabgeo.base.checks import check_draws
from crabgeo.base.data import data_path
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo import grid
from crabgeo.geo.backdrop import depth_at
from crabgeo.geo.projection import area_km2, contains, project_xy
from crabgeo.geo.regions import region
from crabgeo.geo.stat_areas import cell_code
from crabgeo.spatial.model import tweedie
from crabgeo.spatial.model.fields import correlation_root, draw_fields
from crabgeo.spatial.model.parameters import Parameters
from crabgeo.stocks.stock import Stock, load_stock

STOCK_FILE = data_path("demo", "stock.toml")
_YEARS = np.arange(2004, 2024)
_LENGTHS_MM = np.arange(50, 181)
_DENSE_PER_NMI2, _SPARSE_SHARE = 900, 0.04
_PATCHES, _PATCH_KM, _PATCH_MOVES = 160, 16.0, 0.2
_FLEETS = (  # gear code, target, vessels, and where it fishes: a centre and its spread in degrees
    ("NPT", "Yellowfin sole", 9, (-168.2, 57.6), (0.45, 0.35)),
    ("NPT", "Flathead sole", 6, (-171.6, 57.0), (0.6, 0.3)),
    ("HAL", "Pacific cod", 10, (-170.4, 56.7), (1.0, 0.4)),
    ("POT", "Pacific cod", 5, (-169.7, 57.0), (0.5, 0.25)),
)
_BYCATCH_YEARS = 6
_PLOTS_A_CELL = 16
# The sparse stock has about the fields of Pribilof blue king crab, and falls as far as they did.
_SPARSE = Parameters(
    range_km=140,
    spatial_sd=2.9,
    spatiotemporal_sd=2.1,
    level_sd=0,
    correlation=0.8,
    dispersion=0.8,
    power=1.35,
)
_SPARSE_FIRST_T, _SPARSE_LAST_T = 25_000, 40
_FEWEST_YEARS, _MOST_YEARS = 3, 43  # the corner stations were towed for so many


class Simulation(NamedTuple):
    """What `simulate_stock` gives: tables in the agencies' layouts, and the truth.

    Attributes
    ----------
    hauls, specimens : pandas.DataFrame
        The survey, with a row for each tow and for each crab.
    removals : pandas.DataFrame
        ``crab_year``, ``retained_t`` and ``retained_number``.
    bycatch : pandas.DataFrame
        Groundfish bycatch by crab year, vessel, gear, target and stat area.
    truth : pandas.DataFrame
        ``year``, and the ``true_biomass_t`` of mature males.

    Examples
    --------
    >>> simulate_stock().truth.columns.tolist()
    ['year', 'true_biomass_t', 'simulated']
    """

    hauls: pd.DataFrame
    specimens: pd.DataFrame
    removals: pd.DataFrame
    bycatch: pd.DataFrame
    truth: pd.DataFrame

    def __repr__(self) -> str:
        return f"Simulation({_rows_of(self._asdict())})"


class SparseSimulation(NamedTuple):
    """What `simulate_sparse_stock` gives: a survey of mature males, and the truth.

    Attributes
    ----------
    densities : pandas.DataFrame
        ``year``, ``station``, ``longitude``, ``latitude``, ``group`` and ``biomass_t_per_nmi2``.
    truth : pandas.DataFrame
        ``year`` and ``true_biomass_t``.
    plots : pandas.DataFrame
        The same by ``longitude`` and ``latitude``, at 16 points in each cell of the grid. Those
        within a boundary add up to its true biomass.

    Examples
    --------
    >>> simulate_sparse_stock(years=3).truth.true_biomass_t.round().tolist()
    [25000.0, 1000.0, 40.0]
    """

    densities: pd.DataFrame
    truth: pd.DataFrame
    plots: pd.DataFrame

    def __repr__(self) -> str:
        return f"SparseSimulation({_rows_of(self._asdict())})"


def _rows_of(tables: dict[str, pd.DataFrame]) -> str:
    return ", ".join(f"{name}: {len(table):,} rows" for name, table in tables.items())


@dataclass(frozen=True)
class _Seabed:
    """Patches, scattered evenly at random over a box that reaches well past the stations."""

    corner_km: Floats
    size_km: Floats

    def scatter(self, random: np.random.Generator) -> Floats:
        return self.corner_km + random.random((_PATCHES, 2)) * self.size_km

    def patchiness(self, patches: Floats, points_km: Floats) -> Floats:
        """Give the density at some points, as a multiple of its expectation."""
        squares = ((points_km[:, None] - patches) ** 2).sum(axis=2) / _PATCH_KM**2
        each = self.size_km.prod() / _PATCHES / (2 * np.pi * _PATCH_KM**2)
        return np.asarray(np.exp(-squares / 2).sum(axis=1) * each)


@documented
def simulate_stock(seed: int = 0) -> Simulation:
    """Simulate twenty years of surveys, catch and bycatch. Every table says that it is simulated.

    Parameters
    ----------
    {seed}

    Returns
    -------
    Simulation
        With ``hauls``, ``specimens``, ``removals``, ``bycatch`` and ``truth``.

    Examples
    --------
    >>> simulate_stock().hauls.groupby("year").size().unique().tolist()
    [86]
    """
    check_draws(2, seed)
    stock, random = load_stock(STOCK_FILE), np.random.default_rng(seed)
    stations, plots = _stations(stock, random)
    tow_km, plot_km = (project_xy(t.longitude, t.latitude) / 1000 for t in (stations, plots))
    low, high = plot_km.min(axis=0) - 5 * _PATCH_KM, plot_km.max(axis=0) + 5 * _PATCH_KM
    seabed = _Seabed(low, high - low)
    patches, hauls, specimens, biomass = seabed.scatter(random), [], [], []
    for age, year in enumerate(_YEARS.tolist()):
        moved = random.random((_PATCHES, 1)) < _PATCH_MOVES
        patches = np.where(moved, seabed.scatter(random), patches)
        level, sizes = _DENSE_PER_NMI2 * (0.75 + 0.3 * np.sin(age / 3.8)), _sizes(age)
        density = level * stations.richness * seabed.patchiness(patches, tow_km)
        hauls.append(_tow(stations, year, random))
        specimens.append(_catch(hauls[-1], density.to_numpy(), sizes, random))
        mean = level * np.mean(plots.richness * seabed.patchiness(patches, plot_km))
        crab = mean * plots.station.nunique() * stock.survey.cell_nmi2
        grams = stock.weights.male.a * _LENGTHS_MM**stock.weights.male.b
        biomass.append(crab * (sizes[0] * grams)[stock.sizes.mature_mm <= _LENGTHS_MM].sum() / 1e6)
    truth = pd.DataFrame({"year": _YEARS, "true_biomass_t": biomass})
    retained = (truth.true_biomass_t * 0.04).round(1)[:-1]
    removals = pd.DataFrame({"crab_year": _YEARS[:-1], "retained_t": retained})
    removals["retained_number"] = (retained * 1000 / 2.8).round().astype(int)
    tables = pd.concat(hauls), pd.concat(specimens), removals, _bycatch(random), truth
    return Simulation(*(table.reset_index(drop=True).assign(simulated=True) for table in tables))


@documented
def simulate_sparse_stock(seed: int = 0, *, years: int = 20) -> SparseSimulation:
    """Simulate surveys of a stock that falls from 25,000 t to 40 t, until few tows have crab.

    Density is a continuous field, which the stations only sample, and each tow is Tweedie about
    it. Every table says that it is simulated.

    Parameters
    ----------
    {seed}
    years : int, default 20
        The number of surveys, from 3 to 43. The last is in 2023.

    Returns
    -------
    SparseSimulation
        With ``densities``, ``truth`` and ``plots``.

    Examples
    --------
    >>> tows = simulate_sparse_stock().densities
    >>> bool((tows.biomass_t_per_nmi2[tows.year == 2023] > 0).sum() < 10)
    True
    """
    check_draws(2, seed)
    if not _FEWEST_YEARS <= years <= _MOST_YEARS:
        raise InputError(f"Simulate {_FEWEST_YEARS} to {_MOST_YEARS} years, not {years}.")
    stock, random = load_stock(STOCK_FILE), np.random.default_rng(seed)
    stations, plots = _stations(stock, random)
    places = pd.concat([stations, plots])
    root = correlation_root(project_xy(places.longitude, places.latitude) / 1000, _SPARSE.range_km)
    relative = np.exp(draw_fields(root, years, _SPARSE, random))
    at_stations, at_plots = np.hsplit(relative, [len(stations)])
    total_t = np.geomspace(_SPARSE_FIRST_T, _SPARSE_LAST_T, years)
    plot_nmi2 = area_km2(grid.station_polygon("H-20")) / KM2_PER_NMI2 / _PLOTS_A_CELL
    level = (total_t / (at_plots.sum(axis=1) * plot_nmi2))[:, None]
    towed = tweedie.sample(level * at_stations, _SPARSE.dispersion, _SPARSE.power, random)
    truth = pd.DataFrame({"year": np.arange(_YEARS[-1] - years, _YEARS[-1]) + 1})
    densities = truth.merge(stations[["station", "longitude", "latitude"]], how="cross")
    plots = truth.merge(plots[["longitude", "latitude"]], how="cross")
    return SparseSimulation(
        densities.assign(group="mature_male", biomass_t_per_nmi2=towed.ravel(), simulated=True),
        truth.assign(true_biomass_t=total_t, simulated=True),
        plots.assign(true_biomass_t=(level * at_plots * plot_nmi2).ravel(), simulated=True),
    )


def _stations(stock: Stock, random: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give the stations, and many random plots in each cell, over which the truth is summed."""
    (dense,) = stock.survey.dense_strata
    names = np.array([*grid.STANDARD_CELLS, *dense.corners])
    x, y = np.transpose([grid.nominal_position(name) for name in names])
    richness = np.where(np.isin(names, [*dense.cells, *dense.corners]), 1, _SPARSE_SHARE)
    stations = pd.DataFrame({"station": names, "longitude": x, "latitude": y, "richness": richness})
    stations = stations[contains(region(stock.boundary), x, y)].reset_index(drop=True)
    plots = stations[~stations.station.map(grid.is_corner)]
    plots = plots.loc[plots.index.repeat(_PLOTS_A_CELL)]
    half = np.diff(np.reshape(shapely.bounds(grid.station_polygon("H-20")), (2, 2)), axis=0) / 2
    plots[["longitude", "latitude"]] += random.uniform(-half, half, (len(plots), 2))
    return stations, plots


def _sizes(age: int) -> Floats:
    """Give the share of the crab at each length, males then females. Strong year classes grow."""

    def hump(centre: float, spread: float) -> Floats:
        return np.asarray(np.exp(-(((_LENGTHS_MM - centre) / spread) ** 2) / 2))

    males = hump(132, 17) + 0.8 * hump(65 + 11 * (age % 9), 8)
    females = hump(112, 11) + 0.6 * hump(62 + 6 * (age % 9), 7)
    return np.array([males / males.sum() / 2, females / females.sum() / 2])


def _tow(stations: pd.DataFrame, year: int, random: np.random.Generator) -> pd.DataFrame:
    size = len(stations)
    x, y = (
        stations[name].to_numpy() + random.normal(0, 0.01, size)
        for name in ("longitude", "latitude")
    )
    warmth = 2.5 + np.sin(year / 2.2) - 1.1 * (y - 57) + random.normal(0, 0.3, size)
    columns = {
        "hauljoin": year * 1000 + np.arange(size),
        "year": year,
        "station": stations.station,
        "longitude": x.round(4),
        "latitude": y.round(4),
        "depth_m": np.maximum(depth_at(x, y), 25),
        "temperature_c": warmth.round(1),
        "area_swept_nmi2": random.normal(0.0135, 0.0008, size).round(5),
    }
    return pd.DataFrame(columns)


def _catch(
    hauls: pd.DataFrame, density: Floats, sizes: Floats, random: np.random.Generator
) -> pd.DataFrame:
    luck = random.gamma(2, 1 / 2, len(hauls))  # crab cluster below the scale of a patch too
    haul = hauls.hauljoin.to_numpy().repeat(random.poisson(density * hauls.area_swept_nmi2 * luck))
    female, place = np.divmod(random.choice(sizes.size, len(haul), p=sizes.ravel()), sizes.shape[1])
    length = _LENGTHS_MM[place]
    columns = {
        "hauljoin": haul,
        "sex": 1 + female,
        "length_mm": length,
        "shell_condition": 2 + (random.random(len(haul)) < (length - 80) / 150),
        "clutch_size": pd.Series(np.where(length >= 96, 4, 0), dtype="Int64").where(female == 1),
        "sampling_factor": 1,
    }
    return pd.DataFrame(columns)


def _bycatch(random: np.random.Generator) -> pd.DataFrame:
    tables = []
    for fleet, (gear, target, vessels, centre, spread) in enumerate(_FLEETS):
        size = vessels * _BYCATCH_YEARS * 12
        x, y = random.normal(centre, spread, (size, 2)).T
        nearness = np.exp(-((x + 169.5) ** 2) / 4 - (y - 57.2) ** 2 / 0.5)
        number = random.poisson(random.gamma(0.4, 12 * nearness / 0.4))
        columns = {
            "crab_year": random.choice(_YEARS[-1 - _BYCATCH_YEARS : -1], size),
            "vessel": [f"SIM{fleet}{n:02d}" for n in random.integers(vessels, size=size)],
            "gear": gear,
            "target": target,
            "stat_area": cell_code(x, y).astype(int),
            "number": number,
            "weight_kg": (number * random.uniform(1.2, 2.4, size)).round(2),
        }
        allowed = ~contains(region("pihcz"), x, y) | (gear != "NPT")
        tables.append(pd.DataFrame(columns)[allowed])
    return pd.concat(tables).sort_values("crab_year", kind="stable")
