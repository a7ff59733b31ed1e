"""The map commands."""

from typing import Annotated, Any

import typer

import crabgeo
from crabgeo.cli.commands.map_density import density
from crabgeo.cli.help import Command
from crabgeo.cli.options import (
    AREA,
    BYCATCH,
    STRATA,
    AnyFiles,
    Columns,
    Files,
    Polygons,
    Stock,
    option,
    read,
    with_options,
)
from crabgeo.cli.output import PICTURES, check_target
from crabgeo.cli.picture_options import (
    Credit,
    Decades,
    Dpi,
    Picture,
    Years,
    save_map,
    with_page,
)

app = typer.Typer(help="Map regions, strata, density, temperature or bycatch.")


@app.command(cls=Command)
@with_page(units=False, north_up=True)
def regions(
    out: Picture,
    names: Annotated[
        list[str] | None, typer.Argument(metavar="B", help="Regions or any other boundaries.")
    ] = None,
    polygons: Polygons = None,
    dpi: Dpi = 200,
    credit: Credit = "",
) -> None:
    """Map regions; by default Area Q's districts, the strip and the PIHCZ."""
    check_target(out, PICTURES)
    save_map(crabgeo.map_regions(names or (), polygons=polygons), out, dpi, credit)


@app.command(cls=Command)
@with_page(units=False, north_up=True)
@with_options(AREA, STRATA)
def strata(
    stock: Stock,
    out: Picture,
    files: AnyFiles = None,
    year: Annotated[
        int | None, option("--year", "Y", "By default the last in the files, or 2023.")
    ] = None,
    column: Columns = None,
    dpi: Dpi = 200,
    credit: Credit = "",
    **options: Any,
) -> None:
    """Map the survey grid, strata and stations."""
    check_target(out, PICTURES)
    save_map(crabgeo.map_strata(stock, read(files, column), year=year, **options), out, dpi, credit)


app.command(cls=Command)(density)


@app.command(cls=Command)
@with_page(units=False, north_up=True)
@with_options(AREA, STRATA)
def temperature(
    stock: Stock,
    files: Files,
    out: Picture,
    year: Years = None,
    decades: Decades = False,
    column: Columns = None,
    dpi: Dpi = 200,
    credit: Credit = "",
    **options: Any,
) -> None:
    """Map bottom temperature, where the hauls carry it."""
    check_target(out, PICTURES)
    data = read(files, column)
    save_map(
        crabgeo.map_temperature(stock, data, year=year, decades=decades, **options),
        out,
        dpi,
        credit,
    )


@app.command(cls=Command)
@with_page(north_up=True)
@with_options(AREA, BYCATCH)
def bycatch(
    stock: Stock,
    files: Files,
    out: Picture,
    gear: Annotated[
        str | None,
        option("--gear", "GEAR", "trawl, fixed, crab_pot or retained; by default all bycatch."),
    ] = None,
    year: Annotated[
        str | None, option("--year", "YEARS", "Crab years, as 2015/16 or 2015/16-2019/20.")
    ] = None,
    summed: Annotated[bool, option("--sum", None, "One panel, of the sum over the years.")] = False,
    column: Columns = None,
    dpi: Dpi = 200,
    credit: Credit = "",
    **options: Any,
) -> None:
    """Map bycatch or retained catch by stat area, a panel for each crab year."""
    check_target(out, PICTURES)
    data = read(files, column)
    drawn = crabgeo.map_bycatch(stock, data, gear=gear, year=year, summed=summed, **options)
    save_map(drawn, out, dpi, credit)
