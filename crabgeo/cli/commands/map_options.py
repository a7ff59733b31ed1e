"""What the map commands share."""

from pathlib import Path
from typing import Annotated

import crabgeo
from crabgeo.base.notes import label
from crabgeo.cli.options import (
    option,
)

Picture = Annotated[Path, option("--out", "FILE", "A .png, .pdf or .svg file.")]

Years = Annotated[
    str | None, option("--year", "YEARS", "One year, or a panel each: 1990,2015-2019.")
]

Decades = Annotated[bool, option("--decades", None, "A panel of means for each decade.")]

Dpi = Annotated[int, option("--dpi", "N", "Dots per inch.")]

Credit = Annotated[str, option("--credit", "TEXT", "The data's source, for the corner.")]


def save_map(drawing: "crabgeo.Drawing", out: Path, dpi: int, credit: str) -> None:
    label(f"Wrote {drawing.save(out, dpi=dpi, credit=credit)}.")
