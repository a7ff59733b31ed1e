"""The commands that get a user started: demo, init and fetch."""

from pathlib import Path
from typing import Annotated

import typer

import crabgeo
from crabgeo._notes import SIMULATED, collecting, note
from crabgeo.cli.options import Seed, Stock, option
from crabgeo.cli.output import emit, progress_bar


def demo(
    out: Annotated[Path, option("--out", "DIR", "The folder to write.")] = Path("crabgeo-demo"),
    seed: Seed = 0,
) -> None:
    """Simulate a survey and bycatch, and assess them."""
    with collecting(alone=True), progress_bar("Assessing") as progress:
        report = crabgeo.run_demo(out, seed=seed, progress=progress)
    note(SIMULATED, f"Open {report} in a browser. Its input files are in {out / 'inputs'}.")
    print(report)


def init(stock: Stock, folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Copy a stock's commented file and its tables, to edit."""
    print(crabgeo.init_stock(stock, folder))
    note("Edit that file, and give its path in place of a stock's name.")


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
