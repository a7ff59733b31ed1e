"""Depth zones traced from a bathymetry raster."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from rasterio import features
from rasterio.windows import Window
from shapely import Geometry
from shapely.geometry import shape

from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note
from crabgeo.geo.projection import polygonal, project, to_west_longitudes, unproject

_STRIP_CELLS = 4_000_000


def depth_zones(
    path: str | os.PathLike[str], within: Geometry, breaks_m: Sequence[float]
) -> list[Geometry]:
    """Trace the seabed between each pair of depths, reading only the cells around ``within``.

    The zones are unions of whole cells, so measuring them gives true cell areas in any projection.
    """
    path = Path(path)
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    try:
        with warnings.catch_warnings(action="ignore"), _open(path) as raster:
            crs = _crs(raster, path)
            zone, transform = _classify(raster, _window(raster, crs, within, path), breaks_m, path)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path.name} cannot be read as a GeoTIFF or NetCDF grid.") from error
    traced: list[list[Geometry]] = [[] for _ in breaks_m[1:]]
    # Tracing in whole cells keeps shared edges identical until the last step.
    for outline, number in features.shapes(zone, mask=zone > 0):
        traced[int(number) - 1].append(shape(outline))
    return [_to_degrees(shapely.MultiPolygon(parts), transform, crs) for parts in traced]


def _open(path: Path) -> Any:
    with path.open("rb") as file:
        driver = "GTiff" if file.read(2) in (b"II", b"MM") else "netCDF"
    raster = rasterio.open(path.resolve(), driver=driver)
    if raster.count:
        return raster
    with raster:
        variables = {name.rsplit(":", 1)[-1].lower(): name for name in raster.subdatasets}
    for name in ("elevation", "z", "depth", "bathymetry", "topo"):
        if name in variables:
            return rasterio.open(variables[name])
    raise InputError(
        f"{path.name} has several variables ({', '.join(variables)}). "
        "Name the one with the seabed 'elevation' or 'depth'."
    )


def _crs(raster: Any, path: Path) -> str | None:
    """Give the raster's projection, or None if it is in degrees."""
    if raster.crs:
        return raster.crs.to_wkt() if raster.crs.is_projected else None
    if raster.transform.is_identity or max(map(abs, raster.bounds)) > 361:
        raise InputError(f"{path.name} does not say which projection it is in. Assign one.")
    note(f"{path.name} names no projection; its coordinates were read as degrees.")
    return None


def _window(raster: Any, crs: str | None, within: Geometry, path: Path) -> Window:
    xy = shapely.get_coordinates(project(within, crs) if crs else within)
    if not crs and raster.bounds.right > 181:
        xy[:, 0] += 360
    inverse = np.reshape(~raster.transform, (3, 3))[:2]
    cells = xy @ inverse[:, :2].T + inverse[:, 2]
    size = [raster.width, raster.height]
    if np.any(cells.min(0) < -1) or np.any(cells.max(0) > np.add(size, 1)):
        raise InputError(
            f"{path.name} does not cover the slope, from 54.2°N to 60.72°N and from 165.36°W to "
            "179.55°W. Use a larger grid."
        )
    first = np.maximum(np.floor(cells.min(0)), 0).astype(int)
    width, height = np.minimum(np.ceil(cells.max(0)), size).astype(int) - first
    caps.RASTER_CELLS.check(width * height, f"The part of {path.name} over the slope")
    return Window(*first, width, height)


def _classify(
    raster: Any, window: Window, breaks_m: Sequence[float], path: Path
) -> tuple[np.ndarray, Any]:
    """Number each cell's depth zone from 1, with 0 for the rest."""
    zone = np.zeros((window.height, window.width), np.int16)
    rows = max(1, _STRIP_CELLS // window.width)
    below_zero = blank = 0
    for top in range(0, window.height, rows):
        height = min(rows, window.height - top)
        strip = Window(window.col_off, window.row_off + top, window.width, height)
        values = raster.read(1, window=strip, masked=True).astype("float32").filled(np.nan)
        values = values * raster.scales[0] + raster.offsets[0]
        number = np.digitize(np.abs(values), breaks_m) % len(breaks_m)
        zone[top : top + height] = np.where(values < 0, -number, number)
        below_zero += int(np.nansum(np.sign(-values)))
        blank += int(np.isnan(values).sum())
    # The window is nearly all sea, so the commoner sign is the sea's.
    zone = np.maximum(-zone if below_zero > 0 else zone, 0)
    if not zone.any():
        raise InputError(
            f"{path.name} has no cell between {breaks_m[0]:g} and {breaks_m[-1]:g} m on the "
            "slope. Its values must be metres."
        )
    if blank:
        note(f"{path.name}: {blank:,} cells around the slope have no data, and are in no stratum.")
    return zone, raster.window_transform(window)


def _to_degrees(cells: Geometry, transform: Any, crs: str | None) -> Geometry:
    matrix = np.reshape(transform, (3, 3))[:2]
    placed = shapely.transform(
        shapely.segmentize(cells, 1) if crs else cells,
        lambda xy: xy @ matrix[:, :2].T + matrix[:, 2],
    )
    placed = unproject(placed, crs) if crs else to_west_longitudes(placed)
    return polygonal(shapely.make_valid(placed))
