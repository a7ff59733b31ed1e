"""``crabgeo strata``."""

from pathlib import Path
from typing import Annotated, Any

import crabgeo
from crabgeo.cli.commands.geography import emit_layer
from crabgeo.cli.options import (
    AREA,
    STRATA,
    AnyFiles,
    Columns,
    Stock,
    option,
    read,
    with_options,
)
from crabgeo.cli.output import LAYERS, TABLES, check_target


@with_options(AREA, STRATA)
def strata(
    stock: Stock,
    files: AnyFiles = None,
    year: Annotated[
        int | None, option("--year", "Y", "By default the last in the files, or 2023.")
    ] = None,
    column: Columns = None,
    out: Annotated[
        Path | None, option("--out", "FILE", "A table, or polygons: .shp, .gpkg or .geojson.")
    ] = None,
    **options: Any,
) -> None:
    """Give strata with their areas, for the stock's boundary or another."""
    check_target(out, LAYERS + TABLES, stock, files, options)
    emit_layer(crabgeo.compute_strata(stock, read(files, column), year=year, **options), out)
