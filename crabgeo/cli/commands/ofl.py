"""``crabgeo ofl``."""

from typing import Annotated, Any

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
    read,
    with_options,
)
from crabgeo.cli.output import TABLES, check_target, emit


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
        str | None, option("--units", "UNIT", "Of --table: t, or lb for millions of pounds.")
    ] = None,
    column: Columns = None,
    out: Out = None,
    **options: Any,
) -> None:
    """Give status, OFL and ABC under each of the stock's rules."""
    if (table and p_star is not None) or (units and not table):
        raise InputError("--units goes with --table, and --p-star without it.")
    check_target(out, TABLES, stock, files, options)
    data = read(files, column)
    if table:
        options |= {"kind": table, "units": units or "t"}
        emit(crabgeo.management_table(stock, data, buffer=buffer, **options), out)
    else:
        emit(
            crabgeo.estimate_ofl(stock, data, buffer=buffer, p_star=p_star, seed=seed, **options),
            out,
        )
