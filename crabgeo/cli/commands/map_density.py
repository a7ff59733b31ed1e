"""``crabgeo map density``."""

from pathlib import Path
from typing import Annotated, Any

import crabgeo
from crabgeo.base.errors import InputError
from crabgeo.base.notes import label
from crabgeo.cli.commands.map_options import Credit, Decades, Dpi, Years, save_map
from crabgeo.cli.options import (
    AREA,
    STRATA,
    Columns,
    Files,
    Group,
    Stock,
    option,
    read,
    with_options,
)
from crabgeo.cli.output import PICTURES, check_target

_RASTERS = (".tif", ".tiff")


@with_options(AREA, STRATA)
def density(
    stock: Stock,
    files: Files,
    out: Annotated[
        Path, option("--out", "FILE", "A .png, .pdf or .svg file, or .tif for a surface.")
    ],
    year: Years = None,
    decades: Decades = False,
    group: Group = None,
    measure: Annotated[
        str | None, option("--measure", "NAME", "biomass (default) or abundance.")
    ] = None,
    style: Annotated[
        str | None, option("--style", "NAME", "symbols, cells, idw or kriging.")
    ] = None,
    cell_km: Annotated[float, option("--cell-km", "KM", "The size of a GeoTIFF's cells.")] = 2,
    column: Columns = None,
    dpi: Dpi = 200,
    credit: Credit = "",
    **options: Any,
) -> None:
    """Map survey density by station, or interpolated."""
    check_target(out, PICTURES + _RASTERS, options)
    data, options = read(files, column), options | {"group": group, "measure": measure}
    if out.suffix.lower() not in _RASTERS:
        options |= {"year": year, "decades": decades, "style": style or "symbols"}
        return save_map(crabgeo.map_density(stock, data, **options), out, dpi, credit)
    if decades or not (year or "0").isdecimal():
        raise InputError("A GeoTIFF holds one year. Give it as --year 1990.")
    options |= {"year": year and int(year), "interpolation": style or "idw", "cell_km": cell_km}
    return label(f"Wrote {crabgeo.interpolate_density(stock, data, **options).save(out)}.")
