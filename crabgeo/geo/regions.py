"""Management regions, built from their legal coordinates. None is fit for navigation."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from crabgeo.base.arrays import Floats
from crabgeo.base.data import data_path
from crabgeo.base.units import KM_PER_NMI
from crabgeo.geo.backdrop import land
from crabgeo.geo.projection import GEOD, polygonal, west_longitude

_CAPE_SARICHEF = 54 + 36 / 60
_CAPE_NEWENHAM = 58 + 39 / 60
_CAPE_ROMANZOF = 61 + 49 / 60
_POINT_HOPE = 68 + 21 / 60

# Degrees and minutes north, then west. 50 CFR 679.22 and its Figure 1, as NMFS maps them.
_PIHCZ = (
    (57, 57.0, 168, 30.0), (56, 55.2, 168, 30.0), (56, 48.0, 169, 2.4), (56, 34.2, 169, 2.4),
    (56, 30.0, 169, 25.2), (56, 30.0, 169, 44.1), (56, 55.8, 170, 21.6), (57, 13.8, 171, 0.0),
    (57, 57.0, 171, 0.0),
)  # fmt: skip
_NMFS_513 = ((56, 30, 165, 0), (58, 0, 165, 0), (58, 0, 170, 0), (56, 30, 170, 0))
_NMFS_517 = (
    (56, 30, 165, 0), (56, 30, 170, 0), (55, 46, 170, 0), (54, 30, 167, 0), (54, 30, 165, 0),
)  # fmt: skip
_NMFS_521 = (
    (55, 46, 170, 0), (59, 25, 179, 20), (60, 0, 179, 20), (60, 0, 171, 0), (58, 0, 171, 0),
    (58, 0, 170, 0),
)  # fmt: skip

# Where a region ends at the coast, its outline is closed over land and the land is cut away.
_WESTERN_ALASKA = ((-161.9, _CAPE_NEWENHAM), (-160.5, 59.5), (-157, 62), (-157, _POINT_HOPE))
_ALASKA_PENINSULA = (
    (-156, _CAPE_NEWENHAM), (-156.8, 57.3), (-158.2, 56.8), (-160.1, 55.9), (-160.4, 55.65),
    (-161.5, 55.7), (-162.4, 55.25), (-162.75, 55.21), (-163.1, 55.05), (-163.3, 54.84),
    (-163.6, 54.8), (-164.6, _CAPE_SARICHEF),
)  # fmt: skip


@cache
def region(name: str) -> Geometry:
    """Give the polygon of one of `LEGAL_REGIONS`."""
    return _BUILDERS[name]()


def _from_minutes(vertices: tuple[tuple[int, float, int, float], ...]) -> Geometry:
    return shapely.Polygon([(-w - wm / 60, n + nm / 60) for n, nm, w, wm in vertices])


def _nmfs_area(vertices: tuple[tuple[int, float, int, float], ...]) -> Geometry:
    """Build an area whose long slanting edge is a great circle, as on NMFS's maps."""
    points = []
    for start, end in pairwise(_from_minutes(vertices).exterior.coords):
        slanting = start[0] != end[0] and start[1] != end[1]
        points += [start, *(GEOD.npts(start[0], start[1], end[0], end[1], 24) if slanting else ())]
    return shapely.Polygon(points)


def _between(region: Geometry, south: float, north: float) -> Geometry:
    return polygonal(region.intersection(shapely.box(-360, south, 0, north)))


def _sea_within(outline: Geometry) -> Geometry:
    """Keep the open water inside an outline, with the islands that it surrounds."""
    sea = max(shapely.get_parts(outline.difference(land())), key=shapely.area)
    return shapely.Polygon(sea.exterior)


def _treaty_line() -> Floats:
    """Give the 1990 US–Russia maritime boundary, from Point Hope's latitude to 55°30′N."""
    points = np.loadtxt(data_path("maritime_boundary_1990.csv"), delimiter=",", skiprows=1)
    latitude, longitude = points[:, 1], west_longitude(points[:, 2])
    end = np.interp(55.5, latitude[-4:][::-1], longitude[-4:][::-1])
    north_of_end = np.column_stack([longitude, latitude])[latitude > 55.5]
    return np.vstack([(longitude[0], _POINT_HOPE), north_of_end, (end, 55.5)])


def _area_q() -> Geometry:
    south = [(-171, 55.5), (-171, _CAPE_SARICHEF), (-168, _CAPE_SARICHEF), (-168, _CAPE_NEWENHAM)]
    return _sea_within(shapely.Polygon([*_treaty_line(), *south, *_WESTERN_ALASKA]))


def _bristol_bay() -> Geometry:
    west = [(-168, _CAPE_SARICHEF), (-168, _CAPE_NEWENHAM)]
    return _sea_within(shapely.Polygon([*west, *_ALASKA_PENINSULA]))


def _east_strip() -> Geometry:
    """Build the 20 nmi strip. It stops at 55°30′N to hold Stockhausen's nine stations only."""
    latitude = np.linspace(55.5, _CAPE_NEWENHAM, 64)
    same = np.ones_like(latitude)
    longitude, _, _ = GEOD.fwd(-168 * same, latitude, 90 * same, 20_000 * KM_PER_NMI * same)
    east = zip(longitude, latitude, strict=True)
    return shapely.Polygon([(-168, 55.5), *east, (-168, _CAPE_NEWENHAM)])


_BUILDERS: dict[str, Callable[[], Geometry]] = {
    "area-q": _area_q,
    "pribilof-district": lambda: _between(region("area-q"), 0, _CAPE_NEWENHAM),
    "northern-district": lambda: _between(region("area-q"), _CAPE_NEWENHAM, 90),
    "st-matthew-section": lambda: _between(region("area-q"), _CAPE_NEWENHAM, _CAPE_ROMANZOF),
    "east-strip": _east_strip,
    "pibkc-stock-area": lambda: region("pribilof-district").union(region("east-strip")),
    "pihcz": lambda: _from_minutes(_PIHCZ),
    "bristol-bay": _bristol_bay,
    "nmfs-513": lambda: _nmfs_area(_NMFS_513),
    "nmfs-517": lambda: _nmfs_area(_NMFS_517),
    "nmfs-521": lambda: _nmfs_area(_NMFS_521),
}
LEGAL_REGIONS = tuple(_BUILDERS)
DISTRICTS = ("pribilof-district", "northern-district", "bristol-bay")
NMFS_AREAS = (513, 517, 521)
