"""Longitudes, projections and areas."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import Geod, Transformer
from shapely import Geometry
from shapely.affinity import translate

from crabgeo.base.arrays import Bools, Floats

ALBERS = "EPSG:3338"
GEOD = Geod(ellps="GRS80")
# Parallels and meridians are straight on this equal-area map, so a box's area is exact.
_EQUAL_AREA = "+proj=cea +lon_0=-180 +ellps=GRS80"
_STEP_DEGREES = 0.05


def west_longitude(longitude: ArrayLike) -> Floats:
    """Put longitudes on crabgeo's scale, from −360 to 0.

    Examples
    --------
    >>> west_longitude([-170, 190, 179]).tolist()
    [-170.0, -170.0, -181.0]
    """
    degrees = np.asarray(longitude, dtype=float)
    return np.where(degrees > 0, degrees - 360, degrees)


def to_west_longitudes(geometry: Geometry) -> Geometry:
    """Put each vertex on the scale of `west_longitude`."""
    return shapely.transform(geometry, lambda x, y: (west_longitude(x), y), interleaved=False)


def usual_longitude(longitude: ArrayLike) -> Floats:
    """Put longitudes back between −180 and 180."""
    degrees = np.asarray(longitude, dtype=float)
    return np.where(degrees < -180, degrees + 360, degrees)


def off_edges(longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
    """Move points a tenth of a millimetre north-west, so that none lies on a shared edge.

    A region thus owns its south and east edges, as a stat area owns the corner it is named for.
    """
    return west_longitude(longitude) - 1e-9, np.asarray(latitude, dtype=float) + 1.618e-9


def contains(geometry: Geometry, longitude: ArrayLike, latitude: ArrayLike) -> Bools:
    """Tell which points lie in a polygon. A point on a shared edge is in exactly one."""
    x, y = off_edges(longitude, latitude)
    west, south, east, north = shapely.bounds(geometry)
    inside = (x > west) & (x < east) & (y > south) & (y < north)
    shapely.prepare(geometry)
    inside[inside] = shapely.contains_xy(geometry, x[inside], y[inside])
    return np.asarray(inside)


def first_containing(geometries: Iterable[Geometry], longitude: Floats, latitude: Floats) -> Any:
    """Give each point the index of the first polygon that holds it, or −1."""
    found = np.full(len(longitude), -1)
    for index, geometry in enumerate(geometries):
        found[contains(geometry, longitude, latitude) & (found < 0)] = index
    return found


@lru_cache(maxsize=64)
def _transformer(crs: str) -> Transformer:
    return Transformer.from_crs("EPSG:4269", crs, always_xy=True)


def project_xy(longitude: ArrayLike, latitude: ArrayLike, crs: str = ALBERS) -> Floats:
    """Project positions to rows of x and y."""
    x, y = _transformer(crs).transform(usual_longitude(longitude), np.asarray(latitude, float))
    return np.stack([x, y], axis=-1)


def unproject_xy(x: ArrayLike, y: ArrayLike, crs: str = ALBERS) -> Floats:
    """Turn projected positions into rows of longitude and latitude."""
    longitude, latitude = _transformer(crs).transform(x, y, direction="INVERSE")
    return np.stack([west_longitude(longitude), latitude], axis=-1)


def densify(geometry: Any) -> Any:
    """Add vertices, so that an edge along a parallel stays on it when projected."""
    return shapely.segmentize(geometry, _STEP_DEGREES)


def project(geometry: Any, crs: str = ALBERS) -> Any:
    """Project a geometry, or an array of them."""
    return shapely.transform(densify(geometry), lambda xy: project_xy(xy[:, 0], xy[:, 1], crs))


def unproject(geometry: Any, crs: str = ALBERS) -> Any:
    """Bring a projected geometry, or an array of them, back to degrees."""
    return shapely.transform(geometry, lambda xy: unproject_xy(xy[:, 0], xy[:, 1], crs))


def buffering(shape: Geometry) -> Callable[[float], Geometry]:
    """Give a function that grows a shape by so many metres, or shrinks it if they are negative."""
    centre = shape.centroid
    crs = f"+proj=aeqd +lon_0={centre.x} +lat_0={centre.y} +ellps=GRS80"
    flat = project(shape, crs).simplify(10)
    return lambda metres: unproject(flat.buffer(metres).segmentize(20_000), crs)


def in_russian_waters(longitude: ArrayLike, latitude: ArrayLike) -> Bools:
    """Tell which points lie where Alaska's would if their longitudes had lost the minus sign.

    That is east of 130°E, and north-west of a line just beyond the maritime boundary.
    """
    east, north = west_longitude(longitude) + 360, np.asarray(latitude, dtype=float)
    return np.asarray((east > 130) & (east < 180) & (north > 52.5 + 0.6 * (east - 167)))


def area_km2(geometry: Any) -> Any:
    """Measure a geometry, or an array of them, on the ellipsoid.

    Examples
    --------
    >>> round(area_km2(shapely.box(-181, 57, -179, 58)))
    13354
    """
    return shapely.area(project(geometry, _EQUAL_AREA)) / 1e6


def share_inside(pieces: Any, areas_km2: Floats, boundary: Geometry) -> Floats:
    """Give the share of each piece's area that lies inside a boundary."""
    shapely.prepare(boundary)
    share = shapely.covers(boundary, pieces).astype(float)
    cut = share == 0
    cut[cut] = shapely.intersects(boundary, pieces[cut])
    if cut.any():
        share[cut] = area_km2(shapely.intersection(pieces[cut], boundary)) / areas_km2[cut]
    # Rounding leaves slivers along an edge that two shapes share.
    return np.where(share < 1e-6, 0.0, np.where(share > 1 - 1e-6, 1.0, share))


def polygonal(geometry: Geometry) -> Geometry:
    """Keep the polygons of a geometry, without the lines and points that an overlay can leave."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    polygons = parts[(shapely.get_type_id(parts) == 3) & ~shapely.is_empty(parts)]
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(list(polygons))


def split_at_180(geometry: Geometry) -> Geometry:
    """Cut a polygon at 180° and give it ordinary longitudes, as GeoJSON asks."""
    if shapely.bounds(geometry)[0] >= -180:
        return geometry
    western = geometry.intersection(shapely.box(-180, -90, 0, 90))
    eastern = translate(geometry.intersection(shapely.box(-360, -90, -180, 90)), 360)
    return polygonal(shapely.GeometryCollection([polygonal(western), polygonal(eastern)]))
