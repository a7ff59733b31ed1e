"""``crabgeo check``."""

from typing import Any

import crabgeo
from crabgeo.cli.options import AREA, STRATA, Columns, Files, Out, Stock, read, with_options
from crabgeo.cli.output import TABLES, check_target, emit


@with_options(AREA, STRATA)
def check(
    stock: Stock, files: Files, column: Columns = None, out: Out = None, **options: Any
) -> None:
    """Show how each table is read, and run every check on it."""
    check_target(out, TABLES, stock, files, options)
    emit(crabgeo.check_inputs(stock, read(files, column), **options), out)
