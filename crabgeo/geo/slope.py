"""The slope survey's six subareas and their depth zones. Stratum = 10 × subarea + zone."""

import os
from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
import shapely
from shapely import Geometry

from crabgeo.base.arrays import Floats, Ints
from crabgeo.base.notes import collecting, count, note
from crabgeo.geo import backdrop
from crabgeo.geo.projection import first_containing, polygonal

DEPTH_BREAKS_M = (200.0, 400.0, 600.0, 800.0, 1000.0, 1200.0)
_AREAS_KM2 = (  # NMFS's, by subarea and then by depth zone
    (4012.41, 4062.77, 1741.66, 1354.74, 1106.89),
    (1157.635, 705.075, 591.273, 552.734, 535.671),
    (903.783, 886.107, 910.262, 732.352, 675.523),
    (1236.274, 730.35, 693.954, 707.59, 662.419),
    (423.712, 425.725, 431.829, 551.99, 570.139),
    (2595.79, 1705.756, 917.491, 645.173, 496.416),
)
PUBLISHED_KM2 = {
    10 * subarea + zone: area
    for subarea, zones in enumerate(_AREAS_KM2, 1)
    for zone, area in enumerate(zones, 1)
}

# Each subarea is the 200–1,200 m seabed within its sector. Sectors meet at the survey's cuts
# (168°30′W, 170°30′W, 57°30′N, 176°W, 59°12′N) and otherwise only keep other slopes out.
SECTORS = {
    1: shapely.box(-168.5, 54.2, -165.36, 55.8),
    2: shapely.box(-170.5, 54.8, -168.5, 57).union(shapely.box(-168.5, 55.8, -167.5, 57)),
    3: shapely.box(-175.5, 55.5, -170.5, 57.5),
    4: shapely.box(-176, 57.5, -172.5, 59.2),
    5: shapely.box(-179.55, 57.8, -176, 59.2),
    6: shapely.box(-179.55, 59.2, -176, 60.72),
}
SLOPE_REGIONS = {f"slope-{subarea}": subarea for subarea in SECTORS}


def subarea_km2(subarea: int) -> float:
    """Give a subarea's published area."""
    return sum(_AREAS_KM2[subarea - 1])


def depth_zone(depth_m: Floats, breaks_m: Sequence[float] = DEPTH_BREAKS_M) -> Ints:
    """Number each depth's zone from 1, with 0 outside them. The deepest break is included.

    Examples
    --------
    >>> depth_zone(np.array([199, 200, 400, 1200, 1201])).tolist()
    [0, 1, 2, 5, 0]
    """
    zone = np.digitize(depth_m, breaks_m) - (depth_m == breaks_m[-1])
    return np.asarray(zone % len(breaks_m))


def stratum_at(
    longitude: Floats, latitude: Floats, depth_m: Floats, breaks_m: Sequence[float] = DEPTH_BREAKS_M
) -> Ints:
    """Give each position's stratum by the cuts and its bottom depth, or 0 off the slope."""
    subarea = first_containing(SECTORS.values(), longitude, latitude) + 1
    unknown = np.isnan(depth_m) & (subarea > 0)
    if unknown.any():
        depth_m = depth_m.copy()
        depth_m[unknown] = backdrop.depth_at(longitude[unknown], latitude[unknown])
        note(
            f"{count(unknown.sum(), 'row')} near the slope had no depth, so the slope subarea "
            "rests on the coarse built-in depths (ETOPO5). Add a bottom depth to be sure."
        )
    zone = depth_zone(depth_m, breaks_m)
    return np.where((subarea > 0) & (zone > 0), 10 * subarea + zone, 0)


def trace_strata(
    bathymetry: str | os.PathLike[str],
    breaks_m: Sequence[float] = DEPTH_BREAKS_M,
    subareas: dict[int, Geometry] = SECTORS,
) -> pd.Series:
    """Trace each stratum's polygon from a raster, within the outlines of ``subareas``."""
    from crabgeo.geo.bathymetry import depth_zones

    zones = depth_zones(bathymetry, shapely.union_all(list(subareas.values())), breaks_m)
    strata = {
        10 * subarea + number: polygonal(zone.intersection(outline))
        for subarea, outline in subareas.items()
        for number, zone in enumerate(zones, 1)
    }
    return pd.Series(strata, dtype=object)


def dissolve_subareas(strata: pd.Series) -> dict[int, Geometry]:
    """Join polygons indexed by stratum into subareas."""
    return {int(n): shapely.union_all(parts) for n, parts in strata.groupby(strata.index // 10)}


@cache
def approximate_strata() -> pd.Series:
    """Sketch the strata from ETOPO5. They are up to twice too large, and never set an area."""
    with collecting(alone=True):
        return trace_strata(backdrop.DEPTH_FILE)


@cache
def approximate_subareas() -> dict[int, Geometry]:
    """Sketch the subareas from ETOPO5, for drawing only."""
    return dissolve_subareas(approximate_strata())
