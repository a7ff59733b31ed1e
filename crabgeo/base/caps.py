"""Sizes past which an input is refused before memory is spent on it."""

from dataclasses import dataclass

from crabgeo.base.errors import InputError


@dataclass
class Cap:
    """The most of something that crabgeo accepts."""

    most: int
    unit: str

    def check(self, amount: float, what: object) -> None:
        """Refuse ``what`` if its ``amount`` is past the limit."""
        if amount > self.most:
            raise InputError(
                f"{what} is past the limit of {self.most:,} {self.unit}. "
                "Check it, or cut it down to what you need."
            )


FILE_BYTES = Cap(2_000_000_000, "bytes")
UNPACKED_BYTES = Cap(2_000_000_000, "bytes unpacked")
ROWS = Cap(30_000_000, "rows")
COLUMNS = Cap(2_000, "columns")
POLYGON_BYTES = Cap(500_000_000, "bytes of polygons")
VERTICES = Cap(5_000_000, "vertices")
RASTER_CELLS = Cap(200_000_000, "raster cells")
SURFACE_CELLS = Cap(10_000_000, "cells")
YEARS = Cap(300, "years")
SCENARIOS = Cap(20_000, "scenarios")
PANELS = Cap(60, "panels")
DRAWS = Cap(100_000, "draws")
SIZE_BINS = Cap(1_000, "size bins")
