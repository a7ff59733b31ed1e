"""The map commands."""

from pathlib import Path
from typing import Annotated, Any

import typer

import crabgeo
from crabgeo._notes import note
from crabgeo.cli.options import (
    AREA,
    BYCATCH,
    STRATA,
    AnyFiles,
    Columns,
    Files,
    Group,
    Polygons,
    Stock,
    option,
    read,
    with_options,
)
from crabgeo.cli.output import PICTURES, check_target
from crabgeo.errors import InputError

app = typer.Typer(help="Draw one map, as PNG, PDF, SVG, or GeoTIFF for a surface.")
_RASTERS = (".tif", ".tiff")
_Out = Annotated[Path, option("--out", "FILE", "A .png, .pdf or .svg file.")]
_Years = Annotated[
    str | None, option("--year", "YEARS", "One year, or a panel each: 1990,2015-2019.")
]
_Decades = Annotated[bool, option("--decades", None, "A panel of means for each decade.")]
_Dpi = Annotated[int, option("--dpi", "N", "Dots per inch.")]
_Credit = Annotated[str, option("--credit", "TEXT", "The data's source, for the corner.")]


def _save(drawing: "crabgeo.Drawing", out: Path, dpi: int, credit: str) -> None:
    note(f"Wrote {drawing.save(out, dpi=dpi, credit=credit)}.")


@app.command()
def regions(
    out: _Out,
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME...]", help="Regions or polygon files.")
    ] = None,
    polygons: Polygons = None,
    dpi: _Dpi = 200,
    credit: _Credit = "",
) -> None:
    """Map regions; by default Area Q's districts, the strip and the PIHCZ."""
    check_target(out, PICTURES)
    _save(crabgeo.map_regions(names or (), polygons=polygons), out, dpi, credit)


@app.command()
@with_options(AREA, STRATA)
def strata(
    stock: Stock,
    out: _Out,
    files: AnyFiles = None,
    year: Annotated[
        int | None, option("--year", "Y", "By default the last in the files, or 2023.")
    ] = None,
    column: Columns = None,
    dpi: _Dpi = 200,
    credit: _Credit = "",
    **options: Any,
) -> None:
    """Map the survey grid, strata and stations."""
    check_target(out, PICTURES)
    _save(crabgeo.map_strata(stock, read(files, column), year=year, **options), out, dpi, credit)


@app.command()
@with_options(AREA, STRATA)
def density(
    stock: Stock,
    files: Files,
    out: Annotated[
        Path, option("--out", "FILE", "A .png, .pdf or .svg file, or .tif for a surface.")
    ],
    year: _Years = None,
    decades: _Decades = False,
    group: Group = None,
    measure: Annotated[
        str | None, option("--measure", "NAME", "biomass (default) or abundance.")
    ] = None,
    style: Annotated[
        str | None, option("--style", "NAME", "symbols, cells, idw or kriging.")
    ] = None,
    cell_km: Annotated[float, option("--cell-km", "KM", "The size of a GeoTIFF's cells.")] = 2,
    column: Columns = None,
    dpi: _Dpi = 200,
    credit: _Credit = "",
    **options: Any,
) -> None:
    """Map survey density by station, or interpolated."""
    check_target(out, PICTURES + _RASTERS, options)
    data, options = read(files, column), options | {"group": group, "measure": measure}
    if out.suffix.lower() not in _RASTERS:
        options |= {"year": year, "decades": decades, "style": style or "symbols"}
        return _save(crabgeo.map_density(stock, data, **options), out, dpi, credit)
    if decades or not (year or "0").isdecimal():
        raise InputError("A GeoTIFF holds one year. Give it as --year 1990.")
    options |= {"year": year and int(year), "interpolation": style or "idw", "cell_km": cell_km}
    return note(f"Wrote {crabgeo.interpolate_density(stock, data, **options).save(out)}.")


@app.command()
@with_options(AREA, STRATA)
def temperature(
    stock: Stock,
    files: Files,
    out: _Out,
    year: _Years = None,
    decades: _Decades = False,
    column: Columns = None,
    dpi: _Dpi = 200,
    credit: _Credit = "",
    **options: Any,
) -> None:
    """Map bottom temperature, where the hauls carry it."""
    check_target(out, PICTURES)
    data = read(files, column)
    _save(
        crabgeo.map_temperature(stock, data, year=year, decades=decades, **options),
        out,
        dpi,
        credit,
    )


@app.command()
@with_options(AREA, BYCATCH)
def bycatch(
    stock: Stock,
    files: Files,
    out: _Out,
    gear: Annotated[
        str | None, option("--gear", "GEAR", "trawl or fixed; by default all together.")
    ] = None,
    year: _Years = None,
    column: Columns = None,
    dpi: _Dpi = 200,
    credit: _Credit = "",
    **options: Any,
) -> None:
    """Map bycatch by stat area, a panel for each crab year."""
    check_target(out, PICTURES)
    data = read(files, column)
    _save(crabgeo.map_bycatch(stock, data, gear=gear, year=year, **options), out, dpi, credit)
