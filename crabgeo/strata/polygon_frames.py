"""Frames whose strata are single shapes: the slope's, and a user's own polygons."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from crabgeo.base.arrays import Ints
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo import slope
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.polygons import field
from crabgeo.geo.projection import area_km2, first_containing
from crabgeo.stocks.stock import Stock, home
from crabgeo.strata.coverage import warn_of_untowed_depths, warn_of_untowed_parts
from crabgeo.strata.design import Design
from crabgeo.strata.frame import NO_STRATUM, Frame, Links
from crabgeo.strata.pieces import Pieces
from crabgeo.strata.recorded import Recorded

SLOPE_CODES = frozenset(map(str, slope.PUBLISHED_KM2))
_SLIVER_KM2 = 1.0  # overlaps and gaps below this come from digitising


def slope_frame(
    stock: Stock,
    stations: pd.DataFrame,
    years: list[int],
    recorded: Recorded,
    design: Design,
    official: pd.Series | None,
) -> Frame:
    """Lay out the slope's strata: NMFS's, or traced from a raster at the user's own depths."""
    breaks = tuple(design.depth_breaks or slope.DEPTH_BREAKS_M)
    shapes = None if official is None else official.rename(int)
    if design.bathymetry is not None:
        outlines = slope.SECTORS if shapes is None else slope.dissolve_subareas(shapes)
        shapes = slope.trace_strata(design.bathymetry, breaks, outlines)
    if breaks == slope.DEPTH_BREAKS_M:
        published = {str(code): km2 / KM2_PER_NMI2 for code, km2 in slope.PUBLISHED_KM2.items()}
        given = _slope_areas(recorded, stations)
        if set(stations.stratum) & {n for names in given.values() for n in names} - SLOPE_CODES:
            return _table_frame(stations, years, given)
        areas = {year: published | given.get(year, {}) for year in years}
    elif shapes is None or design.bathymetry is None:
        raise InputError("Depth breaks of your own need --bathymetry, to measure their strata.")
    else:
        note("With your own depth breaks, stratum areas are measured from the bathymetry.")
        warn_of_untowed_depths(stations.depth_m.to_numpy(float), breaks)
        measured = area_km2(shapes.to_numpy()) / KM2_PER_NMI2
        areas = {year: dict(zip(map(str, shapes.index), measured, strict=True)) for year in years}
    names = list(areas[years[0]])
    if shapes is not None and (lacking := [n for n in names if int(n) not in shapes.index]):
        raise InputError(f"The polygons lack slope strata {some(lacking)}. Give all 30.")
    codes = np.array(names, dtype=int)
    pieces = Pieces(None if shapes is None else shapes[codes].to_numpy(), subarea=codes // 10)
    stratum = _slope_strata(stations, breaks).astype(str)
    return _frame(stations, pd.Index(names).get_indexer(stratum), areas, pieces, home(stock))


def _slope_areas(recorded: Recorded, stations: pd.DataFrame) -> dict[int, dict[str, float]]:
    """Keep the recorded areas of real strata. NMFS's table also has rows that are sums."""
    real = SLOPE_CODES | (set(stations.stratum.dropna()) - set("123456"))
    if sums := sorted({name for areas in recorded.areas.values() for name in areas} - real):
        note(f"Left aside in the strata table, as no haul is in them: {some(sums, 8)}.")
    return {y: {n: a for n, a in areas.items() if n in real} for y, areas in recorded.areas.items()}


def _slope_strata(stations: pd.DataFrame, breaks: tuple[float, ...]) -> Ints:
    """Give each haul's stratum: as recorded, else by the cuts and its depth. 0 is none."""
    recorded = stations.stratum.where(stations.stratum.isin(SLOPE_CODES)).fillna("0")
    code, depth = np.array(recorded, dtype=int), stations.depth_m.to_numpy(float)
    unknown = code == 0
    if breaks != slope.DEPTH_BREAKS_M:
        zone = slope.depth_zone(depth, breaks)
        code = np.where(zone > 0, code // 10 * 10 + zone, 0)
        unknown |= np.isnan(depth)
    if unknown.any():
        x, y = stations[["x", "y"]].to_numpy()[unknown].T
        code[unknown] = slope.stratum_at(x, y, depth[unknown], breaks)
        note(f"{count(unknown.sum(), 'haul')} without a stratum placed by position and depth.")
    return np.asarray(code)


def _table_frame(
    stations: pd.DataFrame, years: list[int], areas: Mapping[int, Mapping[str, float]]
) -> Frame:
    """Lay out strata that the user's tables name and size, but do not draw."""
    note("Strata and areas are those in the files, whatever the stock's boundary.")
    names = list(dict.fromkeys(name for each in areas.values() for name in each))
    by_year = {year: {n: areas.get(year, {}).get(n, 0.0) for n in names} for year in years}
    return _frame(stations, pd.Index(names).get_indexer(stations.stratum), by_year, Pieces(None))


def polygon_frame(
    stations: pd.DataFrame, years: list[int], layer: pd.DataFrame, design: Design
) -> Frame:
    """Lay out a user's polygons as strata. Each haul is in the first that holds it."""
    shapes = _without_overlaps(layer.geometry)
    _note_gaps(shapes)
    measured = area_km2(shapes) / KM2_PER_NMI2
    nmi2 = pd.Series(measured, layer.index)
    for name, size in (("area_km2", 1 / KM2_PER_NMI2), ("area_nmi2", 1)):
        if (stated := field(layer, name)) is not None:
            nmi2 = (pd.to_numeric(stated, errors="coerce") * size).fillna(nmi2)
    if (odd := ~((nmi2 >= measured / 2) & (nmi2 <= measured * 2))).any():
        raise InputError(
            f"The area field of stratum {some(nmi2.index[odd])} is under half or over twice that "
            "of its polygon. Correct it, or remove the field to use measured areas."
        )
    note("Strata are the given polygons, with the areas in their fields or else as measured.")
    piece = first_containing(shapes, *stations[["x", "y"]].to_numpy().T)
    if outside := np.count_nonzero(piece < 0):
        note(f"{count(outside, 'station')} in none of the polygons left out.")
    if not design.corners:
        piece[stations.corner.to_numpy(bool)] = -1
    frame = _frame(stations, piece, dict.fromkeys(years, nmi2.to_dict()), Pieces(shapes))
    warn_of_untowed_parts(frame, shapes)
    return frame


def _without_overlaps(polygons: pd.Series) -> np.ndarray:
    shapes: np.ndarray = polygons.to_numpy().copy()
    first, second = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    overlaps = []
    for one, other in sorted(zip(first[first < second], second[first < second], strict=True)):
        shared = area_km2(shapes[one].intersection(shapes[other]))
        if shared > 0:
            shapes[other] = shapes[other].difference(shapes[one])
        if shared > _SLIVER_KM2:
            overlaps.append(
                f"{polygons.index[one]} and {polygons.index[other]} ({shared:,.0f} km²)"
            )
    if overlaps:
        note(f"Strata overlap: {some(overlaps)}. The area and its hauls went to the first of each.")
    return shapes


def _note_gaps(shapes: np.ndarray) -> None:
    parts = shapely.get_parts(shapely.union_all(shapes))
    holes = [shapely.Polygon(ring) for part in parts for ring in part.interiors]
    if (km2 := sum(map(area_km2, holes))) > _SLIVER_KM2:
        note(f"The strata enclose a gap of {km2:,.0f} km², which is in no estimate.")
    if len(parts) > 1:
        note(f"The strata lie in {len(parts)} separate parts; any gap between is in no estimate.")


def _frame(
    stations: pd.DataFrame,
    piece: Ints,
    areas: Mapping[int, Mapping[str, float]],
    pieces: Pieces,
    boundary: Boundary | None = None,
) -> Frame:
    """Make each piece a stratum in each year."""
    years, names = list(areas), list(next(iter(areas.values())))
    size = len(years) * len(names)
    nmi2 = np.array([areas[year][name] for year in years for name in names])
    first_of_year = np.searchsorted(years, stations.year) * len(names)
    return Frame(
        year=np.repeat(years, len(names)),
        name=np.array(names * len(years), dtype=object),
        pieces=pieces,
        links=Links(np.arange(size), np.arange(size) % len(names), nmi2, np.ones(size, bool)),
        stratum_of=np.where(piece >= 0, first_of_year + piece, NO_STRATUM),
        own=np.ones(len(stations), bool),
        positions=stations[["x", "y"]].to_numpy(float),
        home=boundary,
    )
