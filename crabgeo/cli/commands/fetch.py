"""``crabgeo fetch``."""

from pathlib import Path
from typing import Annotated

import typer

import crabgeo
from crabgeo.cli.options import option
from crabgeo.cli.output import emit, progress_bar


def fetch(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Without it, list them.")
    ] = None,
    out: Annotated[Path | None, option("--out", "DIR", "By default crabgeo-data/NAME.")] = None,
    mirror: Annotated[str | None, option("--mirror", "URL", "Download from here instead.")] = None,
) -> None:
    """List public data sets, or download one, checked by hash."""
    if name is None:
        return emit(crabgeo.list_data_sets())
    with progress_bar("Downloading") as progress:
        files = crabgeo.fetch_data(name, out, mirror=mirror, progress=progress)
    return emit(files)
