"""What the map shows under a boundary: the coast, the legal lines, stations and bycatch."""

import contourpy
import numpy as np
import pandas as pd
import shapely

from crabgeo.assessment.data import StockData
from crabgeo.base.arrays import Floats, sum_by
from crabgeo.explorer.messages import Json
from crabgeo.explorer.shapes import rings_of
from crabgeo.fishery.ledger import BY_SITE
from crabgeo.fishery.places import is_stat_area
from crabgeo.geo.backdrop import depth_grid, land
from crabgeo.geo.regions import region

_DEPTHS_M = (50, 100, 200, 1000)
_FEWEST_CONTOUR_POINTS = 12  # shorter rings are the grid's noise
_LEGAL_LINES = {
    "pribilof-district": "Pribilof District",
    "st-matthew-section": "St. Matthew Section",
    "northern-district": "Northern District",
    "bristol-bay": "Bristol Bay",
    "pihcz": "PIHCZ",
}
_ISLANDS = {
    "St. Paul I.": (-170.27, 57.18),
    "St. George I.": (-169.62, 56.58),
    "St. Matthew I.": (-172.7, 60.42),
    "Nunivak I.": (-166.4, 60.08),
    "Unimak I.": (-164.2, 54.75),
}
ALL_GEARS, ALL_YEARS = "All gears", "All years"


def backdrop() -> Json:
    """Give the land, the depth contours, the legal lines and some names."""
    longitudes, latitudes, depth_m = depth_grid()
    tracer = contourpy.contour_generator(longitudes, latitudes, depth_m)
    contours = {
        depth: [
            np.round(line, 3)
            for line in map(np.asarray, tracer.lines(depth + 0.5))  # the grid is in whole metres
            if len(line) >= _FEWEST_CONTOUR_POINTS
        ]
        for depth in _DEPTHS_M
    }
    return {
        "land": rings_of(land()),
        "contours": contours,
        "legal": {label: rings_of(region(name)) for name, label in _LEGAL_LINES.items()},
        "islands": _ISLANDS,
    }


def stations(data: StockData) -> Json | None:
    """Give every station of every year, at the position that decides whether it is inside."""
    if data.survey is None or data.rows is not None:
        return None
    rows, densities = data.survey.samples.stations, data.survey.samples.groups[data.group]
    density = sum_by(densities.station, densities.biomass_t, len(rows)).astype(float)
    density[~rows.year.isin(densities.weighed)] = np.nan
    density[list(densities.unsampled)] = np.nan
    return {
        "name": rows.station,
        "year": rows.year,
        "longitude": rows.x.round(5),
        "latitude": rows.y.round(5),
        "t_per_nmi2": density,
    }


def bycatch(data: StockData) -> Json | None:
    """Give the bycatch that may be published of each stat area, by gear and by crab year."""
    if data.bycatch is None:
        return None
    table = data.bycatch.table(BY_SITE)
    table = table[is_stat_area(table.site) & (table.withheld | (table.bycatch_t > 0))]
    if table.empty:
        return None
    sites = table.site.unique()
    shapes = data.keeper.stat_areas.polygons(map(int, sites))
    gears = {ALL_GEARS: table} | dict(list(table.groupby("gear")))
    return {
        "years": np.unique(table.crab_year),
        "shapes": {
            site: rings_of(shapely.simplify(shape, 0.002))
            for site, shape in zip(sites, shapes, strict=True)
        },
        "sums": {gear: _by_year(rows) for gear, rows in gears.items()},
    }


def _by_year(table: pd.DataFrame) -> Json:
    years = {str(year): rows for year, rows in table.groupby("crab_year")} | {ALL_YEARS: table}
    return {year: _by_site(rows) for year, rows in years.items()}


def _by_site(table: pd.DataFrame) -> Json:
    """Add up what is known of each site, and say whether more is withheld."""
    sites = table.groupby("site")
    known_t, withheld = sites.bycatch_t.sum(min_count=1), sites.withheld.any()
    return {site: {"known_t": known_t[site], "withheld": withheld[site]} for site in known_t.index}


def model_cells(shapes: np.ndarray, years: np.ndarray, t_per_nmi2: Floats) -> Json:
    """Give the spatial model's cells, and their densities in each year."""
    return {
        "shapes": [rings_of(shapely.simplify(shape, 0.002)) for shape in shapes],
        "t_per_nmi2": dict(zip(years.tolist(), t_per_nmi2, strict=True)),
    }
