"""Depth zones traced from a bathymetry raster."""

import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from pyproj import CRS
from rasterio import features
from rasterio.windows import Window
from shapely import Geometry
from shapely.geometry import shape

from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note
from crabgeo.base.units import M_PER_FATHOM
from crabgeo.geo.datums import in_degrees
from crabgeo.geo.projection import polygonal, project, to_west_longitudes

_STRIP_CELLS = 4_000_000
_METRES_IN = {
    r"m|met(er|re)s?": 1.0,
    r"fms?|fa?th(om)?s?|ftm": M_PER_FATHOM,
    r"ft|foot|feet|ftus|(us survey|us|international) (foot|feet|ft)": M_PER_FATHOM / 6,
    r"km|kilomet(er|re)s?": 1000.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
}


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
            crs, own_crs = _crs(raster, path), raster.crs
            zone, transform = _classify(raster, _window(raster, crs, within, path), breaks_m, path)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path.name} cannot be read as a GeoTIFF or NetCDF grid.") from error
    traced: list[list[Geometry]] = [[] for _ in breaks_m[1:]]
    # Tracing in whole cells keeps shared edges identical until the last step.
    for outline, number in features.shapes(zone, mask=zone > 0):
        traced[int(number) - 1].append(shape(outline))
    system = CRS(own_crs.to_wkt() if own_crs else "EPSG:4269")
    zones = [shapely.MultiPolygon(parts) for parts in traced]
    return [_to_degrees(cells, transform, system, path.name) for cells in zones]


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


def _metres_per_unit(raster: Any, path: Path) -> float:
    """Give the size of the unit that the grid names for its values. Without one it is a metre."""
    tags = {key.lower(): value for key, value in (raster.tags() | raster.tags(1)).items()}
    unit = raster.units[0] or tags.get("units") or tags.get("unit") or "m"
    words = re.sub(r"[\W_]+", " ", unit.lower()).strip() or "m"
    for spellings, metres in _METRES_IN.items():
        if re.match(rf"({spellings})\b", words):  # "metres below sea level" too
            if metres != 1:
                note(f"{path.name} is in {unit}, which was converted to metres.")
            return metres
    raise InputError(
        f"{path.name} gives its values in '{unit}', which is no unit of depth that crabgeo knows. "
        "Use a grid in metres, fathoms or feet."
    )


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
    metres = _metres_per_unit(raster, path)
    below_zero = blank = 0
    for top in range(0, window.height, rows):
        height = min(rows, window.height - top)
        strip = Window(window.col_off, window.row_off + top, window.width, height)
        values = raster.read(1, window=strip, masked=True).astype("float32").filled(np.nan)
        values = (values * raster.scales[0] + raster.offsets[0]) * metres
        number = np.digitize(np.abs(values), breaks_m) % len(breaks_m)
        zone[top : top + height] = np.where(values < 0, -number, number)
        below_zero += int(np.nansum(np.sign(-values)))
        blank += int(np.isnan(values).sum())
    # The window is nearly all sea, so the commoner sign is the sea's.
    zone = np.maximum(-zone if below_zero > 0 else zone, 0)
    if not zone.any():
        raise InputError(
            f"{path.name} has no cell between {breaks_m[0]:g} and {breaks_m[-1]:g} m on the "
            "slope. Its values must be metres, unless it names their unit."
        )
    if blank:
        note(f"{path.name}: {blank:,} cells around the slope have no data, and are in no stratum.")
    return zone, raster.window_transform(window)


def _to_degrees(cells: Geometry, transform: Any, crs: CRS, name: str) -> Geometry:
    if cells.is_empty:
        return cells
    matrix = np.reshape(transform, (3, 3))[:2]
    placed = shapely.transform(
        shapely.segmentize(cells, 1) if crs.is_projected else cells,
        lambda xy: xy @ matrix[:, :2].T + matrix[:, 2],
    )
    placed = to_west_longitudes(in_degrees(placed, crs, name))
    return polygonal(shapely.make_valid(placed))
