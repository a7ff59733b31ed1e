"""Layers for QGIS and ArcGIS."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from crabgeo.base.errors import OutputError
from crabgeo.base.notes import collecting
from crabgeo.base.output import new_file, new_folder
from crabgeo.geo import grid, layers, slope
from crabgeo.geo.polygons import Polygons
from crabgeo.stocks.stock import built_in_stocks
from crabgeo.survey.strata import compute_strata

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def save_layer(layer: "GeoDataFrame", path: str | os.PathLike[str]) -> Path:
    """Write polygons to a .shp or .gpkg file in Alaska Albers, or to GeoJSON, cut at 180°."""
    if Path(path).suffix.lower() not in layers.DRIVERS:
        raise OutputError(f"{path}: polygons are saved as {', '.join(layers.DRIVERS)}.")
    with new_file(path) as scratch:
        layers.write_layer(layer, scratch)
    return Path(path)


def export_layers(
    folder: str | os.PathLike[str], names: Sequence[str] = (), *, polygons: Polygons | None = None
) -> list[Path]:
    """Write shapefiles of the named regions, or of all the built-in geography, into a folder."""
    found = {"regions": layers.list_regions(names, polygons=polygons)}
    if not names:
        on_slope = found["regions"].name.isin(slope.SLOPE_REGIONS)
        with collecting(alone=True):
            strata = [compute_strata(stock).assign(stock=stock) for stock in built_in_stocks()]
        found |= {
            "slope_subareas": found["regions"][on_slope],
            "shelf_grid": layers.shelf_grid(grid.LAST_CORNER_YEAR),
            "stat_areas": layers.stat_area_polygons(),
            "strata": pd.concat(strata, ignore_index=True),
        }
    with new_folder(folder) as scratch:
        for name, layer in found.items():
            layers.write_layer(layer, scratch / f"{name}.shp")
    return [Path(folder, f"{name}.shp") for name in found]
