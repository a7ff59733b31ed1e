"""``crabgeo fetch``."""

from pathlib import Path
from typing import Annotated

import typer

import crabgeo
from crabgeo.base.errors import InputError
from crabgeo.cli.options import option
from crabgeo.cli.output import emit, progress_bar


def fetch(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="The data set. Without one, list them.")
    ] = None,
    out: Annotated[Path | None, option("--out", "DIR", "By default crabgeo-data/NAME.")] = None,
    stock: Annotated[
        str | None, option("--stock", "STOCK", "For akfin: the stock whose survey to get.")
    ] = None,
    years: Annotated[
        str | None, option("--years", "YEARS", "For akfin: only these, as 1982-2024.")
    ] = None,
    mirror: Annotated[str | None, option("--mirror", "URL", "Download from here instead.")] = None,
) -> None:
    """List public data sets, or download one."""
    if name is None:
        if stock or years:
            raise InputError("Name the data set too, as in: crabgeo fetch akfin --stock STOCK.")
        return emit(crabgeo.list_data_sets())
    with progress_bar("Downloading") as progress:
        files = crabgeo.fetch_data(
            name, out, stock=stock, years=years, mirror=mirror, progress=progress
        )
    return emit(files)
