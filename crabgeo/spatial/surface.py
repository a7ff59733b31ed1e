"""Density between the stations, by inverse distance or ordinary kriging."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Unpack

import numpy as np
import pandas as pd
import shapely

from crabgeo.base import caps
from crabgeo.base.arrays import Floats
from crabgeo.base.checks import check_choice
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import SIMULATED, HasNotes, note, noted, spans
from crabgeo.base.output import new_file
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo import grid
from crabgeo.geo.backdrop import land
from crabgeo.geo.projection import ALBERS, contains, project, project_xy
from crabgeo.readers.inputs import Data
from crabgeo.spatial.distribution import densities_of
from crabgeo.spatial.interpolators import inverse_distance, kriging
from crabgeo.stocks.stock import StockLike
from crabgeo.strata.design import DesignOptions
from crabgeo.survey.loading import Survey, open_survey

Measure = Literal["biomass", "abundance"]
Interpolation = Literal["idw", "kriging"]
MEASURES = {"biomass": ("biomass_t_per_nmi2", "t"), "abundance": ("number_per_nmi2", "crab")}
_NODATA = -9999.0
_MOST_STATIONS = 2000


@dataclass(frozen=True)
class Surface(HasNotes):
    """Density on a grid, from `interpolate_density` or `SpatialFit.surface`.

    Attributes
    ----------
    values : numpy.ndarray
        Density in ``unit``, north row first, with NaN outside the surveyed sea.
    bounds : tuple of float
        West, south, east and north, in metres of Alaska Albers (EPSG:3338).
    title : str
        The group, the year and the method.
    unit : str
        ``"t/nmi2"`` or ``"crab/nmi2"``.
    rmse : float
        The error of predicting each station from the others, in ``unit``. NaN for the spatial
        model, which has `SpatialFit.cross_validate`.
    total : float
        In t or crab: the sum of an interpolated surface, or the spatial model's index.
    area_swept_total : float
        The design-based estimate, in t or crab. NaN for a part of the spatial model's area.
    notes, warnings : list of str
        What was left out or assumed, and which of that may mislead.
    log_sd : numpy.ndarray or None
        For the spatial model, the SD of ln density in each cell.

    Examples
    --------
    >>> import crabgeo
    >>> tows = crabgeo.simulate_sparse_stock(years=3).densities
    >>> interpolate_density("pibkc", tows, cell_km=10).values.shape
    (44, 42)
    """

    values: Floats
    bounds: tuple[float, float, float, float]  # west, south, east, north, in metres
    title: str
    unit: str
    rmse: float
    total: float
    area_swept_total: float
    notes: list[str] = field(default_factory=list)
    log_sd: Floats | None = None

    def __repr__(self) -> str:
        height, width = self.values.shape
        simulated = ", simulated" if SIMULATED in self.notes else ""
        return f"Surface({self.title}{simulated}: {height} × {width} cells, in {self.unit})"

    @documented
    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a GeoTIFF, with its CRS, nodata value and unit. Any ``log_sd`` is band 2.

        Parameters
        ----------
        path : str or path
            A name that ends in ``.tif``.

        Returns
        -------
        pathlib.Path
            The file written.
        """
        from rasterio.io import MemoryFile
        from rasterio.transform import from_bounds

        height, width = self.values.shape
        place = {
            "width": width,
            "height": height,
            "transform": from_bounds(*self.bounds, width, height),
        }
        title = f"{self.title}, simulated" if SIMULATED in self.notes else self.title
        bands = [(self.values, self.unit, title)]
        if self.log_sd is not None:
            bands.append((self.log_sd, "1", f"SD of ln density: {title}"))
        form = {"dtype": "float32", "crs": ALBERS, "nodata": _NODATA, "compress": "deflate"}
        totals = {"rmse": self.rmse, "total": self.total, "area_swept_total": self.area_swept_total}
        with MemoryFile() as memory:
            with memory.open("GTiff", count=len(bands), **form, **place) as raster:
                values, raster.units, raster.descriptions = zip(*bands, strict=True)
                raster.write(np.nan_to_num(values, nan=_NODATA).astype("float32"))
                known = {name: value for name, value in totals.items() if np.isfinite(value)}
                raster.update_tags(unit=self.unit, **known)
            with new_file(path) as scratch:
                scratch.write_bytes(memory.read())
        return Path(path)


@documented
@noted
def interpolate_density(
    stock: StockLike,
    data: Data,
    *,
    year: int | None = None,
    group: str | None = None,
    measure: Measure | None = None,
    interpolation: Interpolation = "idw",
    cell_km: float = 2.0,
    **options: Unpack[DesignOptions],
) -> Surface:
    """Interpolate one year's density over the surveyed area.

    For the spatial model's surface, with its uncertainty, see `SpatialFit.surface`.

    Parameters
    ----------
    {stock}
    {data}
    year : int, optional
        By default the last survey's.
    group : str, optional
        The size and sex group. By default the stock file's index, or the nearest there is.
    measure : {"biomass", "abundance"}, optional
        By default biomass, unless the data have no weights.
    interpolation : {"idw", "kriging"}, default "idw"
        Inverse distance among the stations that surround each place, or ordinary kriging.
    cell_km : float, default 2
        The width of the grid's cells, in km.

    Other Parameters
    ----------------
    {design_options}

    Returns
    -------
    Surface
        With ``values`` per nmi², and ``save``, which writes a GeoTIFF.

    Examples
    --------
    >>> import crabgeo
    >>> tows = crabgeo.simulate_sparse_stock(years=3).densities
    >>> surface = interpolate_density("pibkc", tows, year=2021, cell_km=10)
    >>> surface.title, surface.unit
    ('mature_male, 2021, idw', 't/nmi2')
    """
    survey = open_survey(stock, data, options)
    rows, unit = select(survey, group, measure)
    year = int(rows.year.max()) if year is None else year
    return surface_of(survey, in_years(rows, [year]), unit, interpolation, cell_km)


def select(survey: Survey, group: str | None, measure: Measure | None) -> tuple[pd.DataFrame, str]:
    """Give a group's stations with a ``value``, biomass unless there is none, and its unit."""
    rows = densities_of(survey, survey.group(group))
    measure = measure or ("biomass" if rows.biomass_t_per_nmi2.notna().any() else "abundance")
    check_choice("measure", measure, Measure)
    column, unit = MEASURES[measure]
    if rows[column].isna().all():
        raise InputError(f"The files give no {measure} of {survey.group(group)}. Try another.")
    return rows.assign(value=rows[column]).dropna(subset="value"), unit


def in_years(rows: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    """Keep the stations of some years, of which at least one must have been surveyed."""
    if not rows.year.isin(years).any():
        raise InputError(f"There is nothing to map in {spans(years)}, only in {spans(rows.year)}.")
    return rows[rows.year.isin(years)]


def station_means(rows: pd.DataFrame) -> pd.DataFrame:
    """Average each station over the years in which it was towed."""
    means = {name: (name, "mean") for name in ("longitude", "latitude", "value")}
    return rows.groupby("station", as_index=False).agg(**means, on_grid=("on_grid", "first"))


def strata_area(survey: Survey, years: pd.Series) -> shapely.Geometry:
    """Give the strata that had stations in any of some years, as one shape."""
    strata = survey.strata
    sampled = np.flatnonzero(np.isin(strata.frame.year, years) & (strata.n_stations > 0))
    return shapely.union_all(list(dict.fromkeys(strata.shapes(sampled))))


def surveyed_area(survey: Survey, years: pd.Series) -> shapely.Geometry:
    """Give `strata_area`, with a square around each corner station that lies beyond it."""
    strata, area = survey.strata, strata_area(survey, years)
    # In 1979 corner stations stood in for cells that were not towed.
    stations = survey.samples.stations[strata.member >= 0]
    corners = stations[stations.corner & stations.year.isin(years)].drop_duplicates("station")
    beyond = corners.station[~contains(area, corners.x, corners.y)]
    return shapely.union_all([area, *map(grid.square_around, beyond)])


def surface_of(
    survey: Survey,
    rows: pd.DataFrame,
    unit: str,
    interpolation: Interpolation,
    cell_km: float = 2.0,
) -> Surface:
    """Interpolate the stations' mean values."""
    check_choice("interpolation", interpolation, Interpolation)
    stations = station_means(rows).dropna()
    if not 3 <= len(stations) <= _MOST_STATIONS:
        raise InputError(
            f"A surface needs 3 stations with positions, and at most {_MOST_STATIONS:,}; not "
            f"{len(stations):,}."
        )
    points = project_xy(stations.longitude, stations.latitude) / 1000
    values = stations.value.to_numpy()
    can_krige = interpolation == "kriging" and np.ptp(values) > 0
    interpolate = kriging if can_krige else inverse_distance
    inside, centres, bounds = grid_over(
        surveyed_area(survey, rows.year).difference(land()), cell_km
    )
    density = np.full(inside.shape, np.nan)
    density[inside], guesses = interpolate(points, values, centres / 1000)
    surface = Surface(
        density,
        bounds,
        title=f"{rows.group.iloc[0]}, {spans(rows.year)}, {interpolation}",
        unit=f"{unit}/nmi2",
        rmse=float(np.sqrt(np.mean((guesses - values) ** 2))),
        total=float(np.nansum(density)) * cell_km**2 / KM2_PER_NMI2,
        area_swept_total=float((rows.value * rows.station_nmi2).sum() / rows.year.nunique()),
    )
    note(
        f"Surface of {surface.title}: total {surface.total:,.1f} {unit}, beside "
        f"{surface.area_swept_total:,.1f} by area swept. Leaving out each station gives an RMSE of "
        f"{surface.rmse:,.4g} {unit}/nmi², where the stations' SD is {values.std(ddof=1):,.4g}."
    )
    if survey.strata.frame.pieces.shapes is None:
        note("The slope's shape is only a sketch, which inflates that total. Give --polygons.")
    return surface


def grid_over(
    area: shapely.Geometry, cell_km: float
) -> tuple[np.ndarray, Floats, tuple[float, float, float, float]]:
    """Mark the cells whose centres lie in an area, and give those centres and the bounds."""
    if not 0 < cell_km < np.inf or area.is_empty:
        raise InputError("A surface needs strata with shapes, and cells wider than 0 km.")
    shape, size = project(area), cell_km * 1000
    low, high = np.reshape(shape.bounds, (2, 2)) / size
    low, high = np.floor(low), np.ceil(high)
    caps.SURFACE_CELLS.check(np.prod(high - low), f"A surface of {cell_km:g} km cells")
    x, y = np.meshgrid(np.arange(low[0], high[0]) + 0.5, np.arange(high[1], low[1], -1) - 0.5)
    inside = shapely.contains_xy(shape, x * size, y * size)
    if not inside.any():
        raise InputError(f"No cell of {cell_km:g} km falls in the strata. Choose smaller ones.")
    west, south, east, north = (np.append(low, high) * size).tolist()
    return inside, np.column_stack([x[inside], y[inside]]) * size, (west, south, east, north)
