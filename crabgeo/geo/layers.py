"""The built-in geography as GeoDataFrames, and as files for GIS programs."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from crabgeo.base.errors import InputError, unknown
from crabgeo.base.notes import note, noted
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo import grid, slope
from crabgeo.geo.boundaries import REGIONS
from crabgeo.geo.polygons import Polygons, read_labelled
from crabgeo.geo.projection import ALBERS, area_km2, densify, project, split_at_180, unproject
from crabgeo.geo.regions import region
from crabgeo.geo.stat_areas import StatAreas, cells_over
from crabgeo.readers.values import is_stat_area

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

DRIVERS = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".geojson": "GeoJSON"}
# A shapefile's field names stop at ten characters.
_SHORT_NAMES = {
    "approximate": "approx",
    "measured_km2": "meas_km2",
    "measured_nmi2": "meas_nmi2",
}


def to_geodataframe(table: pd.DataFrame) -> "GeoDataFrame":
    """Give a table with a ``geometry`` in degrees to users, in Alaska Albers."""
    from geopandas import GeoDataFrame

    shapes = shapely.make_valid(
        project(table.geometry.to_numpy()), method="structure", keep_collapsed=False
    )
    return GeoDataFrame(table.drop(columns="geometry"), geometry=shapes, crs=ALBERS)


@noted
def list_regions(names: Sequence[str] = (), *, polygons: Polygons | None = None) -> "GeoDataFrame":
    """Give the named regions, or all, with their areas (islands included), in Alaska Albers.

    Slope subareas have their published areas. Their shapes are only sketches, marked
    ``approximate``, unless official strata are given as ``polygons``.

    Examples
    --------
    >>> round(list_regions(["pihcz"]).area_km2.item(), -1)
    19520.0
    """
    rows = []
    official = None if polygons is None else official_subareas(polygons)
    for name in [names] if isinstance(names, str) else names or REGIONS:
        if name not in REGIONS:
            raise unknown("region", name, REGIONS)
        if number := slope.SLOPE_REGIONS.get(name):
            shape = (official or slope.approximate_subareas()).get(number)
            rows.append((name, slope.subarea_km2(number), not official, shape))
        else:
            rows.append((name, area_km2(region(name)), False, region(name)))
    table = pd.DataFrame(rows, columns=["name", "area_km2", "approximate", "geometry"])
    table.insert(2, "area_nmi2", table.area_km2 / KM2_PER_NMI2)
    if table.approximate.any():
        note("Slope subareas have NMFS's published areas, but only approximate shapes (ETOPO5).")
    return to_geodataframe(table)


def official_subareas(polygons: Polygons) -> dict[int, shapely.Geometry]:
    """Read slope strata with NMFS's codes, and join them into subareas."""
    strata = read_labelled(polygons, "stratum").geometry
    if not set(strata.index) <= set(map(str, slope.PUBLISHED_KM2)):
        raise InputError("To stand for the slope subareas, strata need NMFS's codes, 11 to 65.")
    return slope.dissolve_subareas(strata.rename(int))


def shelf_grid(year: int | None = None) -> "GeoDataFrame":
    """Give the shelf survey's 349 cells, and the corner stations of ``year``, in Alaska Albers.

    Examples
    --------
    >>> len(shelf_grid(2023)), len(shelf_grid(2024))
    (375, 349)
    """
    stations = grid.stations_in(year)
    longitude, latitude = np.transpose([grid.nominal_position(name) for name in stations])
    columns = {
        "station": stations,
        "corner": [grid.is_corner(name) for name in stations],
        "longitude": longitude,
        "latitude": latitude,
        "geometry": [grid.station_polygon(name) for name in stations],
    }
    return to_geodataframe(pd.DataFrame(columns))


def stat_area_polygons(codes: Sequence[int] = ()) -> "GeoDataFrame":
    """Give the cells of ADF&G stat-area codes, by default those of Area Q and Bristol Bay."""
    codes = list(codes) or cells_over(region("area-q").union(region("bristol-bay")))
    if wrong := [code for code in codes if not is_stat_area(code)]:
        raise InputError(f"{wrong[0]} is not an ADF&G stat area, which has six digits (695700).")
    table = pd.DataFrame({"stat_area": codes, "geometry": StatAreas().polygons(codes)})
    return to_geodataframe(table)


def write_layer(layer: "GeoDataFrame", path: Path) -> None:
    """Write Albers polygons to a file. GeoJSON gets degrees, cut at 180°, as RFC 7946 asks."""
    suffix = path.suffix.lower()
    options: dict[str, object] = {}
    layer = layer.to_crs(ALBERS)
    if suffix == ".geojson":
        degrees = shapely.make_valid(densify(unproject(layer.geometry.to_numpy())))
        shapes = [shape and split_at_180(shape) for shape in degrees]
        layer = layer.set_crs(None, allow_override=True).set_geometry(
            shapely.orient_polygons(shapes), crs="EPSG:4326"
        )
    elif suffix == ".shp":
        layer = layer.rename(columns=_SHORT_NAMES)
        options = {"layer_options": {"DBF_DATE_LAST_UPDATE": "2000-01-01"}}  # same bytes each run
    else:
        options = {"dataset_options": {"VERSION": "1.2"}}  # which ArcGIS and older QGIS also read
    try:
        layer.to_file(path, driver=DRIVERS[suffix], index=False, **options)
    except RuntimeError as error:  # which is how GDAL tells of a full disk
        raise OSError(str(error)) from error
