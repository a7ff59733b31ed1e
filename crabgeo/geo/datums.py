"""From a file's own projection and datum to crabgeo's degrees."""

import warnings
from functools import cache
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.transformer import TransformerGroup

from crabgeo.base.notes import note, warn
from crabgeo.geo.projection import GEOD, to_west_longitudes, unproject, west_longitude


def in_degrees(shapes: Any, crs: CRS, name: str) -> Any:
    """Bring shapes to NAD83 degrees. WGS 84 and its kin, a metre or two off, count as the same."""
    if crs.ellipsoid is not None and crs.ellipsoid.semi_major_metre == GEOD.a:
        return unproject(shapes, crs.to_wkt()) if crs.is_projected else shapes
    unshifted = _moved(shapes, Transformer.from_crs(crs, "EPSG:4326", always_xy=True))
    datum = crs.datum.name if crs.datum else crs.name
    if not np.isfinite(shapely.get_coordinates(unshifted)).all():
        return unshifted
    if shifts := _shifts(crs.to_wkt()):
        place = shapely.MultiPoint(shapely.get_coordinates(to_west_longitudes(unshifted))).centroid
        shift = min(shifts, key=lambda each: (_degrees_outside(each, place), _error_m(each)))
        if _degrees_outside(shift, place) < 10:
            note(f"{name} was shifted to NAD83 from {datum}, which is good to some tens of metres.")
            return _moved(shapes, shift)
    warn(
        f"{name} is on the datum '{datum}', for which no shift is at hand, so it may lie some "
        "hundreds of metres off. Export it in NAD83."
    )
    return unshifted


@cache
def _shifts(crs: str) -> list[Transformer]:
    """List the shifts that need no grid beyond those installed.

    Left to itself, PROJ shifts nothing outside their areas of use, which mostly end at the coast.
    """
    with warnings.catch_warnings(action="ignore"):
        group = TransformerGroup(crs, "EPSG:4326", always_xy=True, allow_ballpark=False)
    return list(group.transformers)


def _degrees_outside(shift: Transformer, place: shapely.Point) -> float:
    if shift.area_of_use is None:
        return 0.0
    west, south, east, north = shift.area_of_use.bounds
    width = east - west if east > west else east - west + 360
    start = float(west_longitude(west))
    areas = [shapely.box(start + turn, south, start + turn + width, north) for turn in (0, -360)]
    return float(shapely.distance(areas, place).min())


def _error_m(shift: Transformer) -> float:
    return shift.accuracy if shift.accuracy >= 0 else np.inf


def _moved(shapes: Any, transformer: Transformer) -> Any:
    return shapely.transform(shapes, transformer.transform, interleaved=False)
