"""Layers for QGIS and ArcGIS."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from crabgeo.base.docs import documented
from crabgeo.base.errors import OutputError, WrongTypeError
from crabgeo.base.notes import collecting
from crabgeo.base.output import new_file, new_folder
from crabgeo.geo import grid, layers, slope
from crabgeo.geo.boundaries import BoundaryLike, boundary_files
from crabgeo.geo.polygons import Polygons
from crabgeo.stocks.stock import built_in_stocks
from crabgeo.survey.strata import compute_strata

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@documented
def save_layer(layer: "GeoDataFrame", path: str | os.PathLike[str]) -> Path:
    """Write polygons to a file for QGIS or ArcGIS.

    Parameters
    ----------
    layer : GeoDataFrame
        Such as the result of `list_regions` or `compute_strata`.
    path : path
        A ``.shp`` or ``.gpkg`` file, written in Alaska Albers, or a ``.geojson`` file, written
        in degrees and cut at 180°. One that is there is replaced.

    Returns
    -------
    Path
        The file.

    Examples
    --------
    >>> import crabgeo, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     crabgeo.save_layer(crabgeo.list_regions("pihcz+10nmi"), f"{folder}/wider.gpkg").name
    'wider.gpkg'
    """
    if getattr(layer, "crs", None) is None:
        raise WrongTypeError(f"A layer is a GeoDataFrame with a crs, not {type(layer).__name__}.")
    if Path(path).suffix.lower() not in layers.DRIVERS:
        raise OutputError(f"{path}: polygons are saved as {', '.join(layers.DRIVERS)}.")
    with new_file(path) as scratch:
        layers.write_layer(layer, scratch)
    return Path(path)


@documented
def export_layers(
    folder: str | os.PathLike[str], names: BoundaryLike = (), *, polygons: Polygons | None = None
) -> list[Path]:
    """Write shapefiles of some boundaries, or of all the built-in geography, into a folder.

    Parameters
    ----------
    folder : path
        Where to write. Only files that crabgeo wrote there before are replaced.
    names : str, path, Boundary or list of these, optional
        The boundaries for ``regions.shp``, as in `list_regions`. By default every region, with
        the slope subareas, the shelf grid, the stat areas and each stock's strata beside them.
    polygons : path or GeoDataFrame, optional
        The slope's official strata, for the shapes of its subareas.

    Returns
    -------
    list of Path
        The ``.shp`` files, which are in Alaska Albers.

    Examples
    --------
    >>> import crabgeo, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [file.name for file in crabgeo.export_layers(folder, ["pihcz"])]
    ['regions.shp']
    """
    found = {"regions": layers.list_regions(names, polygons=polygons)}
    if isinstance(names, list | tuple) and not names:
        on_slope = found["regions"].name.isin(slope.SLOPE_REGIONS)
        with collecting(alone=True):
            strata = [compute_strata(stock).assign(stock=stock) for stock in built_in_stocks()]
        found |= {
            "slope_subareas": found["regions"][on_slope],
            "shelf_grid": layers.shelf_grid(grid.LAST_CORNER_YEAR),
            "stat_areas": layers.stat_area_polygons(),
            "strata": pd.concat(strata, ignore_index=True),
        }
    with new_folder(folder, boundary_files([names, polygons])) as scratch:
        for name, layer in found.items():
            layers.write_layer(layer, scratch / f"{name}.shp")
    return [Path(folder, f"{name}.shp") for name in found]
