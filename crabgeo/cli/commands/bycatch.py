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
from crabgeo.cli.picture_options import with_page


@with_page()
@with_options(AREA, BYCATCH)
def bycatch(
    stock: Stock,
    files: AnyFiles = None,
    by: Annotated[
        str,
        option("--by", "NAMES", "Split by any of gear, target, stat_area, zone, group and part."),
    ] = "",
    calendar_years: Annotated[
        bool, option("--calendar-years", None, "Go by calendar years, not crab years.")
    ] = False,
    recent_years: Annotated[
        int | None, option("--recent-years", "N", "Give the mean of the last N years.")
    ] = None,
    year: Annotated[
        str | None,
        option("--year", "YEARS", "Only these, as 2015/16 or 2015-2019; or the last of a mean."),
    ] = None,
    gear: Annotated[
        str | None, option("--gear", "GEAR", "Only trawl, fixed or crab_pot; or retained catch.")
    ] = None,
    zone: Annotated[
        str | None, option("--zone", "B", "Split the catch by this closure, in place of the PIHCZ.")
    ] = None,
    column: Columns = None,
    out: Out = None,
    figure: Figure = None,
    **options: Any,
) -> None:
    """Add up bycatch and its mortality. Without files, give the published history."""
    check_target(out, TABLES, stock, files, zone, options)
    check_target(figure, PICTURES)
    options |= {"by": by, "calendar_years": calendar_years, "recent_years": recent_years}
    options |= {"year": year, "gear": gear, "zone": zone}
    table = crabgeo.estimate_bycatch(
        stock, read(files, column, ["removals" if gear == "retained" else "bycatch"]), **options
    )
    emit(table, out, (figure, lambda: crabgeo.plot_bycatch(table)))
