"""``crabgeo assess``."""

from pathlib import Path
from typing import Annotated, Any

import crabgeo
from crabgeo.base.notes import label
from crabgeo.cli.options import (
    AREA,
    BYCATCH,
    RULE,
    STRATA,
    AnyFiles,
    Buffer,
    Columns,
    PStar,
    Seed,
    Stock,
    option,
    read_with_update,
    with_options,
)
from crabgeo.cli.output import emit, progress_bar
from crabgeo.cli.picture_options import with_page
from crabgeo.report.second_process import second_process


@with_page(north_up=True)
@with_options(AREA, STRATA, RULE, BYCATCH)
def assess(
    stock: Stock,
    files: AnyFiles = None,
    out: Annotated[
        Path | None, option("--out", "DIR", "The folder to write; by default STOCK-assessment.")
    ] = None,
    buffer: Buffer = None,
    p_star: PStar = None,
    seed: Seed = 0,
    column: Columns = None,
    **options: Any,
) -> None:
    """Assess a stock, from survey to OFL, and write a report with its tables and maps."""
    with second_process(), progress_bar("Assessing") as progress:
        data = read_with_update(files, column, options)
        result = crabgeo.assess_stock(
            stock, data, buffer=buffer, p_star=p_star, seed=seed, progress=progress, **options
        )
        folder = out or f"{Path(stock).stem}-assessment"
        label(f"Wrote {crabgeo.write_report(result, folder, progress=progress)}.")
    emit(result.tables["ofl"], all_in=Path(folder, "tables", "ofl.csv"))
