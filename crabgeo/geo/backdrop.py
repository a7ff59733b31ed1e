"""The built-in coast (Natural Earth) and depths (ETOPO5). Both are coarse."""

from functools import cache

import numpy as np
import shapely
from shapely import Geometry

from crabgeo.base.arrays import Floats
from crabgeo.base.data import data_path
from crabgeo.geo.projection import west_longitude

DEPTH_FILE = data_path("backdrop", "etopo5.tif")


@cache
def land() -> Geometry:
    """Give the land around the Bering Sea."""
    return shapely.from_wkt(data_path("backdrop", "land.wkt").read_text(encoding="utf-8"))


@cache
def depth_grid() -> tuple[Floats, Floats, Floats]:
    """Give rising longitudes, rising latitudes, and depths in metres by latitude and longitude."""
    import rasterio

    with rasterio.open(DEPTH_FILE) as raster:
        grid = raster.transform
        longitude = grid.c + grid.a * (np.arange(raster.width) + 0.5)
        latitude = grid.f + grid.e * (np.arange(raster.height) + 0.5)
        return west_longitude(longitude), latitude[::-1], -raster.read(1)[::-1].astype(float)


def depth_at(longitude: Floats, latitude: Floats) -> Floats:
    """Read the nearest grid point's depth in metres, for positions in the Bering Sea."""
    longitudes, latitudes, depth_m = depth_grid()
    column = np.rint(np.interp(west_longitude(longitude), longitudes, np.arange(len(longitudes))))
    row = np.rint(np.interp(latitude, latitudes, np.arange(len(latitudes))))
    return np.asarray(depth_m[row.astype(int), column.astype(int)])
