"""``crabgeo ofl``."""

from typing import Annotated, Any, cast

import crabgeo
from crabgeo.base.errors import InputError
from crabgeo.cli.options import (
    AREA,
    BYCATCH,
    RULE,
    STRATA,
    AnyFiles,
    Buffer,
    Columns,
    Out,
    PStar,
    Seed,
    Stock,
    option,
    read_with_update,
    with_options,
)
from crabgeo.cli.output import TABLES, check_target, emit, progress_bar
from crabgeo.plots.page import Units, on_page


@with_options(AREA, STRATA, RULE, BYCATCH)
def ofl(
    stock: Stock,
    files: AnyFiles = None,
    buffer: Buffer = None,
    p_star: PStar = None,
    seed: Seed = 0,
    table: Annotated[
        str | None,
        option("--table", "NAME", "Give instead: performance, basis, mating or production."),
    ] = None,
    units: Annotated[
        str | None, option("--units", "UNIT", "t, or lb for millions of pounds.")
    ] = None,
    column: Columns = None,
    out: Out = None,
    **options: Any,
) -> None:
    """Give status, OFL and ABC under each of the stock's rules."""
    if table and p_star is not None:
        raise InputError("--p-star does not go with --table.")
    check_target(out, TABLES, stock, files, options)
    with on_page(units=cast(Units | None, units)):
        data = read_with_update(files, column, options)
        with progress_bar("Assessing") as progress:
            if table:
                options["kind"] = table
                found = crabgeo.management_table(stock, data, buffer=buffer, **options)
            else:
                options |= {"p_star": p_star, "seed": seed, "progress": progress}
                found = crabgeo.estimate_ofl(stock, data, buffer=buffer, **options)
        emit(found, out)
