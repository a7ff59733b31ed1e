"""``crabgeo bycatch``."""

from typing import Annotated, Any

import crabgeo
from crabgeo.cli.options import (
    AREA,
    BYCATCH,
    AnyFiles,
    Columns,
    Figure,
    Out,
    Stock,
    option,
    read,
    with_options,
)
from crabgeo.cli.output import PICTURES, TABLES, check_target, emit


@with_options(AREA, BYCATCH)
def bycatch(
    stock: Stock,
    files: AnyFiles = None,
    by: Annotated[
        str, option("--by", "NAMES", "Any of gear, target, stat_area, zone, group and part.")
    ] = "",
    calendar_years: Annotated[
        bool, option("--calendar-years", None, "Instead of crab years.")
    ] = False,
    recent_years: Annotated[
        int | None, option("--recent-years", "N", "Give the mean of the last N years.")
    ] = None,
    column: Columns = None,
    out: Out = None,
    figure: Figure = None,
    **options: Any,
) -> None:
    """Add up bycatch and its mortality. Without files, give the published history."""
    check_target(out, TABLES, stock, files, options)
    check_target(figure, PICTURES)
    options |= {"by": by, "calendar_years": calendar_years, "recent_years": recent_years}
    table = crabgeo.estimate_bycatch(stock, read(files, column), **options)
    emit(table, out, (figure, lambda: crabgeo.plot_bycatch(table)))
