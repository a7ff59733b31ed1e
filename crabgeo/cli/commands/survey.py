"""``crabgeo survey``."""

from pathlib import Path
from typing import Annotated, Any

import crabgeo
from crabgeo.base.errors import InputError, unknown
from crabgeo.base.notes import collecting, note
from crabgeo.cli.options import (
    AREA,
    STRATA,
    Columns,
    Figure,
    Files,
    Index,
    Jobs,
    Level,
    Out,
    Scheduler,
    Seed,
    Stock,
    option,
    read,
    with_options,
)
from crabgeo.cli.output import PICTURES, TABLES, check_target, emit, emit_text
from crabgeo.cli.picture_options import with_page
from crabgeo.cli.workers import long_run

SERIES_LAYOUTS = ("rema", "admb")

_LAYOUTS = ("crabgeo", "crabpack", "csa", "stations", *SERIES_LAYOUTS)
_NEEDED = ("station densities", "hauls", "specimens", "catch per haul", "strata")


@with_page()
@with_options(AREA, STRATA)
def survey(
    stock: Stock,
    files: Files,
    by: Annotated[
        str, option("--by", "NAMES", "Split by any of stratum, subarea, size and shell.")
    ] = "",
    bin_mm: Annotated[float, option("--bin-mm", "MM", "The width of a size bin.")] = 5,
    interval: Annotated[
        str, option("--interval", "KIND", "lognormal, normal or bootstrap.")
    ] = "lognormal",
    level: Level = 0.95,
    replicates: Annotated[
        int, option("--replicates", "N", "The replicates of --interval bootstrap.")
    ] = 1000,
    seed: Seed = 0,
    layout: Annotated[str, option("--layout", "NAME", f"{', '.join(_LAYOUTS)}.")] = "crabgeo",
    index: Index = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    column: Columns = None,
    out: Out = None,
    figure: Figure = None,
    **options: Any,
) -> None:
    """Estimate area-swept abundance and biomass."""
    if layout not in _LAYOUTS:
        raise unknown("layout", layout, _LAYOUTS)
    if (figure and layout != "crabgeo") or (by and layout == "stations"):
        raise InputError(f"--layout {layout} does not go with {'--figure' if figure else '--by'}.")
    check_target(out, (".dat",) if layout == "admb" else TABLES, stock, files, options)
    check_target(figure, PICTURES)
    data = read(files, column, _NEEDED)
    if layout == "stations":
        return emit(crabgeo.station_densities(stock, data, group=index, **options), out)
    options |= {"by": by, "bin_mm": bin_mm, "interval": interval, "level": level, "seed": seed}
    options |= {} if layout in SERIES_LAYOUTS else {"layout": layout}
    with long_run("Estimating", jobs, scheduler) as run:
        table = crabgeo.estimate_survey(stock, data, replicates=replicates, **run, **options)
    if layout in SERIES_LAYOUTS:
        with collecting(alone=True):
            series = crabgeo.read_inputs(table)
        series.notes.clear()
        return emit_series(series, layout, out, index=index)
    if index and layout == "crabgeo":
        if index not in set(table.group):
            raise unknown("group", index, table.group.unique())
        table = table[table.group == index]
        note(f"Only the rows of {index} are given.")

    def draw() -> "crabgeo.Drawing":
        return crabgeo.plot_sizes(table) if "size_mm" in table else crabgeo.plot_survey(table)

    return emit(table, out, (figure, draw))


def emit_series(data: Any, layout: str, out: Path | None, **choice: Any) -> None:
    """Write a biomass series as another program's input."""
    if layout == "admb":
        emit_text(crabgeo.series_for_admb(data, **choice), out)
    else:
        emit(crabgeo.series_for_rema(data, **choice), out)
