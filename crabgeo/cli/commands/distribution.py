"""``crabgeo distribution``."""

from pathlib import Path
from typing import Annotated, Any

import crabgeo
from crabgeo.base.errors import InputError
from crabgeo.cli.options import (
    AREA,
    STRATA,
    Columns,
    Figure,
    Files,
    Group,
    Out,
    Stock,
    option,
    read,
    with_options,
)
from crabgeo.cli.output import PICTURES, TABLES, check_target, emit
from crabgeo.cli.picture_options import with_page


@with_page(units=False)
@with_options(AREA, STRATA)
def distribution(
    stock: Stock,
    files: Files,
    group: Group = None,
    zone: Annotated[
        str | None, option("--zone", "B", "Give the share inside this, in place of the PIHCZ.")
    ] = None,
    other_group: Annotated[
        str | None, option("--with-group", "GROUP", "Count the stations shared with this group.")
    ] = None,
    other_stock: Annotated[
        str | None, option("--with-stock", "STOCK", "The same, with another species.")
    ] = None,
    other_files: Annotated[
        list[Path] | None, option("--with-file", "FILE", "The other's data, if not in FILE.")
    ] = None,
    column: Columns = None,
    out: Out = None,
    figure: Figure = None,
    **options: Any,
) -> None:
    """Give centre of abundance, area occupied and share in a zone, or overlap."""
    check_target(out, TABLES, stock, files, other_files, other_stock, zone, options)
    check_target(figure, PICTURES)
    data = read(files, column)
    if other_group or other_stock or other_files:
        if zone is not None:
            raise InputError("An overlap has no --zone. Use --boundary to count within an area.")
        options |= {
            "other_group": other_group,
            "other_stock": other_stock,
            "other_data": other_files or None,
        }
        table = crabgeo.find_overlap(stock, data, group=group, **options)
        emit(table, out, (figure, lambda: crabgeo.plot_overlap(table)))
    else:
        table = crabgeo.describe_distribution(stock, data, group=group, zone=zone, **options)
        emit(table, out, (figure, lambda: crabgeo.plot_distribution(table)))
