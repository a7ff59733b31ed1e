"""Where bycatch fell: how much of each record lies in the stock's area, a boundary or the zone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from shapely import Geometry

from crabgeo.base.arrays import Bools, Floats, Ints
from crabgeo.base.notes import count, note, some
from crabgeo.geo.boundaries import Boundary, load_boundary
from crabgeo.geo.projection import area_km2, contains, share_inside
from crabgeo.geo.regions import region
from crabgeo.geo.stat_areas import StatAreas, whole_cell
from crabgeo.stocks.stock import Stock, places

UNLOCATED = "unlocated"


@dataclass(frozen=True)
class Spots:
    """Where some records lie: each at a position, else in a stat area, else nowhere known."""

    codes: Ints
    shapes: np.ndarray
    km2: Floats
    area_of: Ints  # each record's, or −1
    positions: Floats

    @classmethod
    def of(cls, rows: pd.DataFrame, stat_areas: StatAreas) -> "Spots":
        """Locate rows of ``stat_area``, ``longitude`` and ``latitude``."""
        positions = rows[["longitude", "latitude"]].to_numpy(float)
        code = rows.stat_area.fillna(pd.Series(stat_areas.code_at(*positions.T), rows.index))
        codes = np.sort(code.dropna().unique()).astype(int)
        shapes = stat_areas.polygons(codes)
        if (lost := pd.isna(shapes)).any():
            rows_lost = count(code.isin(codes[lost]).sum(), "row")
            note(
                f"{rows_lost} unlocated, as their stat areas have no polygon: {some(codes[lost])}."
            )
        codes, shapes = codes[~lost], shapes[~lost]
        return cls(codes, shapes, area_km2(shapes), pd.Index(codes).get_indexer(code), positions)

    @property
    def located(self) -> Bools:
        """Which records have a stat area with a polygon."""
        return self.area_of >= 0

    def share(self, shape: Geometry) -> Floats:
        """Give each record's share in a shape: by its position, else by its stat area's area."""
        share = np.append(share_inside(self.shapes, self.km2, shape), 0)[self.area_of]
        if (exact := self.located & ~np.isnan(self.positions[:, 0])).any():
            share[exact] = contains(shape, *self.positions[exact].T)
        return np.asarray(share)

    def in_stock_area(self, stock: Stock) -> Floats:
        """Give 1 for each record whose stat area overlaps the stock's bycatch area."""
        area = load_boundary(places(stock, stock.bycatch.area or stock.boundary))
        whole = share_inside(self.shapes, self.km2, area.geometry) > 0
        # The pieces of a split cell, such as 675431, count with their cell.
        cells = whole_cell(self.codes)
        whole |= np.isin([self.codes, cells], stock.bycatch.extra_stat_areas).any(axis=0)
        return np.asarray(np.append(whole, False)[self.area_of], dtype=float)


def place_records(
    rows: pd.DataFrame, stock: Stock, boundary: Boundary | None, stat_areas: StatAreas
) -> pd.DataFrame:
    """Add each record's ``place``, the ``share`` of it that counts, and the share ``in_zone``."""
    spots, zone = Spots.of(rows, stat_areas), region("pihcz")
    if boundary is None:
        share = spots.in_stock_area(stock)
        in_zone = share * spots.share(zone)
    else:
        if boundary.is_approximate:
            note("Bycatch is shared among slope subareas by their approximate shapes.")
        share = spots.share(boundary.geometry)
        in_zone = np.minimum(spots.share(boundary.geometry.intersection(zone)), share)
    listed = stock.bycatch.nmfs_areas
    by_nmfs_area = ~spots.located & rows.nmfs_area.notna().to_numpy() & bool(listed)
    if by_nmfs_area.any():
        note(f"Where only the NMFS area is known, {some(listed)} stands for the stock's area.")
    # A position off every stat area is far from any stock.
    astray = rows.stat_area.isna() & rows.longitude.notna() & (stat_areas.official is None)
    elsewhere = (by_nmfs_area & ~rows.nmfs_area.isin(listed)) | astray
    return rows.assign(
        place=pd.array(np.append(spots.codes.astype(str), UNLOCATED)[spots.area_of], "str"),
        share=np.where(spots.located, share, ~elsewhere),
        in_zone=in_zone,
    )
