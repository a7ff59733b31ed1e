"""``crabgeo map density``."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

import crabgeo
from crabgeo.base.errors import InputError
from crabgeo.base.notes import label
from crabgeo.cli.options import (
    AREA,
    STRATA,
    AnyFiles,
    Columns,
    Group,
    Stock,
    option,
    read,
    with_options,
)
from crabgeo.cli.output import PICTURES, check_target, progress_bar
from crabgeo.cli.picture_options import Credit, Decades, Dpi, Years, save_map, with_page
from crabgeo.plots.page import page

_RASTERS = (".tif", ".tiff")


@with_page(north_up=True)
@with_options(AREA, STRATA)
def density(
    stock: Stock,
    out: Annotated[
        Path, option("--out", "FILE", "A .png, .pdf or .svg file, or .tif for a surface.")
    ],
    files: AnyFiles = None,
    year: Years = None,
    decades: Decades = False,
    group: Group = None,
    measure: Annotated[
        str | None, option("--measure", "NAME", "biomass (default) or abundance.")
    ] = None,
    style: Annotated[
        str | None, option("--style", "NAME", "symbols, cells, idw, kriging or model.")
    ] = None,
    cell_km: Annotated[float, option("--cell-km", "KM", "The size of a GeoTIFF's cells.")] = 2,
    fit: Annotated[
        Path | None, option("--fit", "FILE", "For --style model, a fit from 'spatial --save'.")
    ] = None,
    column: Columns = None,
    dpi: Dpi = 200,
    credit: Credit = "",
    **options: Any,
) -> None:
    """Map survey density by station, interpolated, or from the spatial model."""
    check_target(out, PICTURES + _RASTERS, options)
    if fit and style != "model":
        raise InputError("--fit goes with --style model.")
    if not files and fit is None:
        raise InputError("Give the survey's files, or with --style model a saved fit as --fit.")
    data: Any = read(files, column) if files else None
    options |= {"group": group, "measure": measure}
    if out.suffix.lower() in _RASTERS:
        if decades or not (year is None or year.isdecimal()):
            raise InputError("A GeoTIFF holds one year. Give it as --year 1990.")
        if style not in (None, "idw", "kriging", "model"):
            raise InputError(f"A GeoTIFF's --style is idw, kriging or model, not {style}.")
        if page().units != "t":
            raise InputError("A GeoTIFF is in tonnes. Leave out --units.")
        options |= {"year": None if year is None else int(year), "cell_km": cell_km}
        if style == "model":
            surface = _model_surface(stock, data, fit, **options)
        else:
            options["interpolation"] = style or "idw"
            surface = crabgeo.interpolate_density(stock, data, **options)
        label(f"Wrote {surface.save(out)}.")
        return
    options |= {"year": year, "decades": decades, "style": style or "symbols", "fit": fit}
    with progress_bar("Fitting") if style == "model" else nullcontext() as bar:
        drawn = crabgeo.map_density(stock, data, progress=bar, **options)
    save_map(drawn, out, dpi, credit)


def _model_surface(
    stock: str, data: Any, saved: Path | None, year: int | None, cell_km: float, **options: Any
) -> "crabgeo.Surface":
    from crabgeo.spatial.fitting import fit_with_boundary

    with progress_bar("Fitting") as bar:
        fit, boundary = fit_with_boundary(stock, data, saved, progress=bar, **options)
    return crabgeo.SpatialFit(fit).surface(year, boundary=boundary, cell_km=cell_km)
