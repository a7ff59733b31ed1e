"""Where catch fell: whether the stock counts it, and how much of it a boundary or a zone takes.

The stock's own boundary holds all the catch that the stock counts. So a counted area is spread over
its overlap with that boundary, and any other over its part outside. Zones go by plain area.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from shapely import Geometry

from crabgeo.base.arrays import Bools, Floats, Ints
from crabgeo.base.notes import count, note, some, warn
from crabgeo.geo.boundaries import Boundary, BoundaryLike, load_boundary
from crabgeo.geo.projection import area_km2, contains, polygonal, share_inside, west_longitude
from crabgeo.geo.regions import LEGAL_REGIONS, region
from crabgeo.geo.stat_areas import StatAreas, cell_polygon, whole_cell
from crabgeo.stocks.stock import Stock, home, places

UNLOCATED = "unlocated"
_NO_AREA = -1
_SQUEEZE = np.array([0.54, 1.0])  # makes degrees nearly square at 57°N, to find what is nearest
_NEAREST_PATCH_DEGREES = 0.05
_TOW_DEGREES = 0.5  # a tow may end this far from the stat area that it is booked in
_JUST_INSIDE_DEGREES = 1e-4


def catch_boundary(
    stock: Stock, boundary: BoundaryLike | None, exclude: BoundaryLike | None
) -> Boundary | None:
    """Give the boundary that catch is cut to, or None for all that the stock counts."""
    if boundary is None and exclude is None:
        return None
    return load_boundary(home(stock) if boundary is None else boundary, exclude)


def is_stat_area(site: pd.Series) -> pd.Series:
    """Mark the sites that are stat areas."""
    return site.str.isdecimal()


def locate(rows: pd.DataFrame, stock: Stock, stat_areas: StatAreas) -> pd.DataFrame:
    """Add each record's ``site`` and whether the stock has it ``counted``.

    A site is a stat area's code, an NMFS area as "nmfs-513", or `UNLOCATED`.
    """
    longitude, latitude = rows[["longitude", "latitude"]].to_numpy(float).T
    stated = rows.stat_area.mask(_contradicted(rows))
    code = stated.fillna(pd.Series(stat_areas.code_at(longitude, latitude), rows.index))
    codes = np.sort(code.dropna().unique()).astype(int)
    shapes = stat_areas.polygons(codes)
    if (lost := pd.isna(shapes)).any():
        rows_lost = count(code.isin(codes[lost]).sum(), "row")
        note(f"{rows_lost} unlocated, as their stat areas have no polygon: {some(codes[lost])}.")
    codes, shapes = codes[~lost], shapes[~lost]

    in_stat_area = code.isin(codes)
    in_nmfs_area = ~in_stat_area & rows.nmfs_area.notna()
    # A position off every stat area is far from any stock.
    astray = code.isna() & rows.longitude.notna() & (stat_areas.official is None)
    site = pd.Series(UNLOCATED, rows.index, "str")
    site[in_stat_area] = code[in_stat_area].astype(int).astype("str")
    site[in_nmfs_area] = "nmfs-" + rows.nmfs_area[in_nmfs_area].astype(int).astype("str")
    counted = np.select(
        [in_stat_area, in_nmfs_area],
        [
            code.isin(codes[_counts_whole(codes, shapes, stock)]),
            rows.nmfs_area.isin(stock.bycatch.nmfs_areas),
        ],
        default=~astray,
    )
    if in_nmfs_area.any():
        _explain_nmfs_areas(stock, rows.nmfs_area[in_nmfs_area])
    return rows.assign(site=site, counted=counted)


def _contradicted(rows: pd.DataFrame) -> pd.Series:
    """Mark the stat areas from which their own row's position lies far."""
    both = rows[rows.stat_area.notna() & rows.longitude.notna()]
    cells = both.stat_area.map({code: cell_polygon(int(code)) for code in both.stat_area.unique()})
    points = shapely.points(west_longitude(both.longitude), both.latitude.to_numpy())
    far = both[~shapely.dwithin(cells.to_numpy(object), points, _TOW_DEGREES)]
    if len(far):
        warn(
            f"In {count(len(far), 'row')} of {some(far.file)} the position is far from the stat "
            f"area ({some(far.stat_area.astype(int))}). The position was used. Check both."
        )
    return pd.Series(rows.index.isin(far.index), rows.index)


def _counts_whole(codes: Ints, shapes: np.ndarray, stock: Stock) -> Bools:
    """Mark the stat areas that overlap the stock's bycatch area, or that its file lists."""
    if not len(codes):
        return np.zeros(0, bool)
    area = load_boundary(places(stock, stock.bycatch.area or stock.boundary))
    overlaps = share_inside(shapes, area_km2(shapes), area.geometry) > 0
    # The pieces of a split cell, such as 675431, count with their cell.
    listed = np.isin([codes, whole_cell(codes)], stock.bycatch.extra_stat_areas).any(axis=0)
    return np.asarray(overlaps | listed)


def _explain_nmfs_areas(stock: Stock, areas: pd.Series) -> None:
    if listed := stock.bycatch.nmfs_areas:
        note(f"Where only the NMFS area is known, {some(listed)} stands for the stock's area.")
        return
    warn(
        f"{count(len(areas), 'row')} of catch tell only the NMFS area "
        f"({some(sorted(areas.astype(int)))}), and none of these is known to be the stock's, so "
        "they are not counted. List the stock's as nmfs_areas in its file."
    )


@dataclass(frozen=True)
class Sites:
    """Where some records lie: each at a position, else over an area, else nowhere known."""

    own: Geometry  # the stock's boundary
    shapes: np.ndarray  # this and the next are by area
    counted_area: Bools
    area_of: Ints  # this and the rest are by record
    counted: Bools
    positions: Floats

    @classmethod
    def of(cls, rows: pd.DataFrame, stock: Stock, stat_areas: StatAreas) -> "Sites":
        """Take the shapes of rows that `locate` has seen."""
        areas = rows[["site", "counted"]].drop_duplicates("site")
        shapes = np.array([_shape_of(site, stat_areas) for site in areas.site], dtype=object)
        areas, shapes = areas[pd.notna(shapes)], shapes[pd.notna(shapes)]
        positions = rows.reindex(columns=["longitude", "latitude"]).to_numpy(float, copy=True)
        positions[:, 0] = west_longitude(positions[:, 0])
        return cls(
            own=home(stock).geometry,
            shapes=shapes,
            counted_area=areas.counted.to_numpy(bool),
            area_of=pd.Index(areas.site).get_indexer(rows.site),
            counted=rows.counted.to_numpy(bool),
            positions=positions,
        )

    @property
    def located(self) -> Bools:
        """The records whose place is known."""
        return np.asarray(self.area_of != _NO_AREA)

    def in_zone(self, zone: Geometry) -> Floats:
        """Give each record's share in a zone: by its position, else by plain area."""
        share = self._by_record(share_inside(self.shapes, self._km2, zone))
        share[self._exact] = contains(zone, *self.positions[self._exact].T)
        return share

    def in_boundary(self, boundary: Geometry) -> Floats:
        """Give the share of each record that a boundary takes. One without a place has none."""
        shapes, km2 = self._spread
        share = self._by_record(share_inside(shapes, km2, boundary))
        if self._exact.any():
            share[self._exact] = contains(boundary, *self._counted_positions.T)
        return share

    def hold_any(self, points: Floats) -> Bools:
        """Mark the records whose area holds any of some points."""
        tree = shapely.STRtree(shapely.points(np.unique(points, axis=0)))
        areas, _ = tree.query(self.shapes, predicate="intersects")
        return np.isin(self.area_of, areas)

    def _by_record(self, by_area: Floats) -> Floats:
        share = np.zeros(len(self.area_of))
        share[self.located] = by_area[self.area_of[self.located]]
        return share

    @cached_property
    def _exact(self) -> Bools:
        return np.asarray(self.located & ~np.isnan(self.positions).any(axis=1))

    @cached_property
    def _km2(self) -> Floats:
        return np.asarray(area_km2(self.shapes))

    @cached_property
    def _spread(self) -> tuple[np.ndarray, Floats]:
        """The shape over which each area's catch is spread, and its size."""
        overlap = share_inside(self.shapes, self._km2, self.own)
        spread = [
            _spread_over(shape, counted, share, self.own)
            for shape, counted, share in zip(self.shapes, self.counted_area, overlap, strict=True)
        ]
        shapes = np.array(spread, dtype=object)
        return shapes, np.asarray(area_km2(shapes))

    @cached_property
    def _counted_positions(self) -> Floats:
        """Where each position counts: as it lies, unless that is on the wrong side of the line."""
        positions, counted = self.positions[self._exact], self.counted[self._exact]
        inside = contains(self.own, *positions.T)
        if (outside := counted & ~inside).any():
            core = _squeezed(self.own).buffer(-_JUST_INSIDE_DEGREES)
            lines = shapely.shortest_line(shapely.points(positions[outside] * _SQUEEZE), core)
            positions[outside] = shapely.get_coordinates(lines)[1::2] / _SQUEEZE
        positions[inside & ~counted] = np.nan
        return positions


def _shape_of(site: str, stat_areas: StatAreas) -> Geometry | None:
    if site.isdecimal():
        return stat_areas.polygons([int(site)])[0]
    return region(site) if site in LEGAL_REGIONS else None


def _spread_over(shape: Geometry, counted: bool, overlap: float, own: Geometry) -> Geometry:
    """Give the part of an area that holds its catch. ``overlap`` is its share within ``own``."""
    if overlap == (1 if counted else 0):
        return shape
    if not counted:
        return shapely.MultiPolygon() if overlap == 1 else polygonal(shape.difference(own))
    if overlap > 0:
        return polygonal(shape.intersection(own))
    squeezed = _squeezed(shape)
    near = squeezed.buffer(squeezed.distance(_squeezed(own)) + _NEAREST_PATCH_DEGREES)
    return polygonal(shapely.transform(near, lambda xy: xy / _SQUEEZE).intersection(own))


def _squeezed(shape: Geometry) -> Geometry:
    return shapely.transform(shape, lambda xy: xy * _SQUEEZE)
