"""Strata with their areas, for the stock's boundary or any other."""

from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd

from crabgeo.base.checks import check_year
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, noted, spans
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.gate.entry import inputs_for
from crabgeo.geo import grid
from crabgeo.geo.layers import to_geodataframe
from crabgeo.geo.projection import area_km2
from crabgeo.readers.inputs import SURVEY_KINDS, Data, Inputs
from crabgeo.readers.stacking import stack
from crabgeo.stocks.stock import Stock, StockLike, load_stock
from crabgeo.strata.build import build_frame
from crabgeo.strata.design import Design, DesignOptions
from crabgeo.strata.frame import Strata
from crabgeo.strata.stations import on_grid, with_nominal_positions
from crabgeo.survey.completeness import completed
from crabgeo.survey.sampling import read_samples

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@documented
@noted
def compute_strata(
    stock: StockLike,
    data: Data | None = None,
    *,
    year: int | None = None,
    **options: Unpack[DesignOptions],
) -> "GeoDataFrame":
    """Give one year's strata: stations, design area, and the polygon with its measured area.

    Parameters
    ----------
    {stock}
    data : path, DataFrame, list of these, or Inputs, optional
        Survey tables, or a table of strata. With survey tables the stations are those towed,
        otherwise those of the design.
    year : int, optional
        By default the last in the data, else 2023, the last with corner stations.

    Returns
    -------
    GeoDataFrame
        A row for each ``stratum`` of that ``year``, with its ``geometry``. ``n_stations``,
        ``area_nmi2`` and ``area_km2`` are the stations and the design area inside the boundary;
        ``measured_nmi2`` and ``measured_km2`` are the polygon's own area. ``approximate`` marks a
        slope stratum that is only sketched, and so is not measured.
        {notes}

    Other Parameters
    ----------------
    {design_options}

    Examples
    --------
    >>> strata = compute_strata("pibkc", year=2023, boundary="pribilof-district")
    >>> strata[["stratum", "n_stations", "area_nmi2"]].values.tolist()
    [['Pribilof Single', 36, 14436.0], ['Pribilof MTCA', 41, 10025.0]]
    """
    stock, design = load_stock(stock), Design.of(options)
    inputs = inputs_for(stock, data)
    inputs.note_unused(*SURVEY_KINDS)
    stations = given_stations(stock, inputs, design)
    return to_geodataframe(strata_in(stock, inputs, stations, design, year))


def given_stations(stock: Stock, inputs: Inputs, design: Design) -> pd.DataFrame | None:
    """Give the stations that the tables tell of, if they tell of any."""
    samples = read_samples(inputs, stock, design.retow_males)
    if samples is None:
        return _listed_stations(inputs, stock)
    if design.missing_stations == "empty":
        samples = completed(samples, stock, inputs, design)
    return samples.stations


def strata_in(
    stock: Stock, inputs: Inputs, stations: pd.DataFrame | None, design: Design, year: int | None
) -> pd.DataFrame:
    """Tabulate a year's strata, with a ``geometry`` in degrees."""
    planned = stations is None
    if stations is None:
        year = _design_year(stock, year)
        # The slope's one stand-in haul has no position, and is to be in no boundary.
        stations = design_stations(stock, year).fillna({"x": 0, "y": 0})
    elif year is None:
        year = int(stations.year.max())
        note(f"These are the strata of {year}, the last year in the files.")
    elif year not in set(stations.year):
        raise InputError(f"The files have no stations in {year}, only in {spans(stations.year)}.")
    stations = stations[stations.year == year].reset_index(drop=True)
    strata = build_frame(stock, inputs, stations, design).cut(design.cut_to(stock), design.method)
    if planned and strata.boundary and not strata.frame.pieces.can_share(strata.boundary):
        raise InputError(
            "The area inside that boundary needs the slope's hauls, or its shapes from --polygons "
            "or --bathymetry."
        )
    table = tabulate(strata, year)
    if not planned:
        strata.explain()
    elif stock.survey.kind == "slope":
        table["n_stations"] = pd.array([None] * len(table), "Int64")
    elif year in stock.survey.partial_areas_nmi2 and design.polygons is None:
        if strata.boundary is not None:
            raise InputError(
                f"The survey covered only part of the area in {year}. To cut it, give that "
                "year's hauls or station densities."
            )
        note(f"The survey covered only part of the area in {year}; give its hauls to see which.")
        partial = table.stratum == stock.survey.stratum
        table.loc[partial, ["n_stations", "measured_nmi2", "measured_km2"]] = pd.NA
    return table


def tabulate(strata: Strata, year: int) -> pd.DataFrame:
    """Tabulate the strata of one year that have any area."""
    frame = strata.frame
    rows = np.flatnonzero((frame.year == year) & strata.present)
    if not len(rows):
        raise InputError(f"No stratum has any area within the boundary in {year}.")
    shapes = np.array(strata.shapes(rows), dtype=object)
    approximate = frame.pieces.shapes is None
    measured = np.nan if approximate else area_km2(shapes)
    columns = {
        "stratum": pd.array(frame.name[rows], "str"),
        "n_stations": pd.array(strata.n_stations[rows], "Int64"),
        "area_nmi2": strata.area_nmi2[rows].round(9),
        "area_km2": strata.area_nmi2[rows] * KM2_PER_NMI2,
        "measured_nmi2": measured / KM2_PER_NMI2,
        "measured_km2": measured,
        "year": year,
        "approximate": approximate,
        "geometry": shapes,
    }
    return pd.DataFrame(columns)


def _design_year(stock: Stock, year: int | None) -> int:
    if year is None:
        year = grid.LAST_CORNER_YEAR
        note(f"These are the strata of {year}. Give --year for another.")
    check_year(year)
    return year


def design_stations(stock: Stock, year: int) -> pd.DataFrame:
    """List the stations that a year's design calls for. The slope's are drawn anew each time."""
    corners = [
        c for dense in stock.survey.dense_strata if year in dense.years for c in dense.corners
    ]
    if stock.survey.kind == "shelf":
        return _bare_stations(year, [*grid.STANDARD_CELLS, *corners])
    return _bare_stations(year, ["none"]).assign(stratum="11")


def _listed_stations(inputs: Inputs, stock: Stock) -> pd.DataFrame | None:
    """Take the stations from a strata table that lists them by year."""
    if not inputs.of("strata") or stock.survey.kind != "shelf":
        return None
    rows = stack(inputs.of("strata")).dropna(subset=["year", "station"])
    rows = rows.assign(station=on_grid(rows)).dropna(subset="station")
    rows = rows.drop_duplicates(["year", "station"])
    return _bare_stations(rows.year.to_numpy(int), rows.station.tolist()) if len(rows) else None


def _bare_stations(year: object, names: list[str]) -> pd.DataFrame:
    stations = pd.DataFrame({"year": year, "station": names, "n_first": 1, "file": "", "row": 0})
    stations["on_grid"] = [grid.station_name(name) is not None for name in names]
    stations[["longitude", "latitude", "depth_m", "area_nmi2"]] = np.nan
    return with_nominal_positions(stations.assign(stratum=pd.array([None] * len(names), "str")))
