"""The built-in geography as GeoDataFrames, and as files for GIS programs."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, noted
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo import grid, slope
from crabgeo.geo.boundaries import REGIONS, BoundaryLike, load_parts
from crabgeo.geo.polygons import Polygons, read_labelled
from crabgeo.geo.projection import ALBERS, area_km2, densify, project, split_at_180, unproject
from crabgeo.geo.regions import region
from crabgeo.geo.stat_areas import StatAreas, cells_over
from crabgeo.readers.values import is_stat_area

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

DRIVERS = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".geojson": "GeoJSON"}
_OPTIONS: dict[str, dict[str, object]] = {
    ".shp": {"layer_options": {"DBF_DATE_LAST_UPDATE": "2000-01-01"}},  # the same bytes each run
    ".gpkg": {"dataset_options": {"VERSION": "1.2"}},  # which ArcGIS and older QGIS also read
    ".geojson": {},
}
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


@documented
@noted
def list_regions(names: BoundaryLike = (), *, polygons: Polygons | None = None) -> "GeoDataFrame":
    """Give regions, or any other boundaries, with their areas and shapes.

    Parameters
    ----------
    names : str, path, Boundary or list of these, optional
        Anything that ``boundary=`` takes, as ``"pihcz+10nmi"`` or ``"alts.gpkg#alt2"``. Each
        gets a row. By default all the named regions.
    polygons : path or GeoDataFrame, optional
        The slope's official strata, for the shapes of its subareas.

    Returns
    -------
    GeoDataFrame
        In Alaska Albers, with ``name``, ``area_km2`` and ``area_nmi2`` (islands included; as
        published for slope subareas), ``approximate`` (the shape is only a sketch) and
        ``geometry``.

    Examples
    --------
    >>> list_regions(["pihcz", "pihcz+10nmi"]).area_km2.round(-2).tolist()
    [19500.0, 31000.0]
    """
    rows = []
    official = None if polygons is None else official_subareas(polygons)
    for boundary in load_parts(names) or load_parts(REGIONS):
        shape, subareas = boundary.shape(official), boundary.whole_subareas
        area = sum(map(slope.subarea_km2, subareas)) if subareas else area_km2(shape)
        sketched = boundary.is_approximate and not official
        rows.append((boundary.name, area, sketched, None if shape.is_empty else shape))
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


@documented
def shelf_grid(year: int | None = None) -> "GeoDataFrame":
    """Give the shelf survey's 349 cells, and the corner stations of a year.

    Parameters
    ----------
    year : int, optional
        The survey's year. By default today's grid, which has no corner stations.

    Returns
    -------
    GeoDataFrame
        In Alaska Albers, with ``station``, ``corner``, the nominal ``longitude`` and
        ``latitude`` in degrees, and ``geometry``: a cell, or a circle for a corner station.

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


@documented
def stat_area_polygons(codes: Sequence[int] = ()) -> "GeoDataFrame":
    """Give the cells of ADF&G stat areas, without the coast or the pieces split along it.

    Parameters
    ----------
    codes : list of int, optional
        Codes of six digits. By default those of Area Q and Bristol Bay.

    Returns
    -------
    GeoDataFrame
        In Alaska Albers, with ``stat_area`` and ``geometry``.

    Examples
    --------
    >>> stat_area_polygons([695700]).to_crs(4269).total_bounds.round(3).tolist()
    [-170.0, 57.0, -169.0, 57.5]
    """
    codes = list(codes) or cells_over(region("area-q").union(region("bristol-bay")))
    if wrong := [code for code in codes if not is_stat_area(code)]:
        raise InputError(f"{wrong[0]} is not an ADF&G stat area, which has six digits (695700).")
    table = pd.DataFrame({"stat_area": codes, "geometry": StatAreas().polygons(codes)})
    return to_geodataframe(table)


def write_layer(layer: "GeoDataFrame", path: Path) -> None:
    """Write Albers polygons to a file. GeoJSON gets degrees, cut at 180°, as RFC 7946 asks."""
    suffix = path.suffix.lower()
    layer = layer.to_crs(ALBERS)
    if suffix == ".geojson":
        degrees = shapely.make_valid(densify(unproject(layer.geometry.to_numpy())))
        shapes = [shape and split_at_180(shape) for shape in degrees]
        layer = layer.set_crs(None, allow_override=True).set_geometry(
            shapely.orient_polygons(shapes), crs="EPSG:4326"
        )
    elif suffix == ".shp":
        layer = layer.rename(columns=_SHORT_NAMES)
    write_with_gdal(layer, path)


def write_with_gdal(layer: "GeoDataFrame", path: Path) -> None:
    """Write a layer as it is, by way of a copy, since pyogrio misreads a path with a ``!``."""
    suffix = path.suffix.lower()
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        made = Path(scratch, f"layer{suffix}")
        try:
            layer.to_file(made, DRIVERS[suffix], index=False, layer=path.stem, **_OPTIONS[suffix])
        except RuntimeError as error:  # which is how GDAL tells of a full disk
            raise OSError(str(error)) from error
        for file in made.parent.iterdir():
            shutil.copyfile(file, path if file.suffix == suffix else path.with_suffix(file.suffix))
