"""Sizes past which an input is refused before memory is spent on it."""

from dataclasses import dataclass

from crabgeo.errors import InputError


@dataclass
class Limit:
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


FILE_BYTES = Limit(2_000_000_000, "bytes")
UNPACKED_BYTES = Limit(2_000_000_000, "bytes unpacked")
ROWS = Limit(30_000_000, "rows")
COLUMNS = Limit(2_000, "columns")
POLYGON_BYTES = Limit(500_000_000, "bytes of polygons")
VERTICES = Limit(5_000_000, "vertices")
RASTER_CELLS = Limit(200_000_000, "raster cells")
SURFACE_CELLS = Limit(10_000_000, "cells")
YEARS = Limit(300, "years")
SCENARIOS = Limit(20_000, "scenarios")
PANELS = Limit(60, "panels")
DRAWS = Limit(100_000, "draws")
SIZE_BINS = Limit(1_000, "size bins")
