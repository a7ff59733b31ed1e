"""``crabgeo harvest``."""

from pathlib import Path
from typing import Annotated, Any

import typer

import crabgeo
from crabgeo.cli.options import AREA, STRATA, Columns, Out, Stock, option, read, with_options
from crabgeo.cli.output import TABLES, check_target, emit

_SOURCES = "Hauls with specimens, a GMACS folder, or the folder of the State's own estimates."


@with_options(AREA, STRATA)
def harvest(
    stock: Stock,
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help=_SOURCES)],
    mean_weight: Annotated[
        str | None, option("--mean-weight", "WEIGHT", "Of a legal male, as 6.5lb or 2.9kg.")
    ] = None,
    units: Annotated[str, option("--units", "UNIT", "t, or lb for millions of pounds.")] = "t",
    column: Columns = None,
    out: Out = None,
    **options: Any,
) -> None:
    """Apply the State's harvest strategy: is the fishery open, and for how many crab at most?"""
    check_target(out, TABLES, stock, files, options)
    data = read(files, column) if column else files
    options |= {"mean_weight": mean_weight, "units": units}
    emit(crabgeo.apply_harvest_strategy(stock, data, **options), out)
