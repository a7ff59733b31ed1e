"""``crabgeo init``."""

from pathlib import Path
from typing import Annotated

import typer

import crabgeo
from crabgeo.base.notes import label
from crabgeo.cli.options import Stock


def init(
    stock: Stock,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to copy them to.")],
) -> None:
    """Copy a stock's commented file and its tables, to edit."""
    print(crabgeo.init_stock(stock, folder))
    label("Edit that file, and give its path in place of a stock's name.")
