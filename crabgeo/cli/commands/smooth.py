"""``crabgeo smooth``."""

from pathlib import Path
from typing import Annotated, Any

import crabgeo
from crabgeo.base.errors import InputError, unknown
from crabgeo.cli.commands.survey import SERIES_LAYOUTS, emit_series
from crabgeo.cli.options import (
    SMOOTHING,
    Columns,
    Figure,
    Files,
    Level,
    Out,
    Seed,
    option,
    read,
    with_options,
)
from crabgeo.cli.output import PICTURES, TABLES, check_target, emit
from crabgeo.cli.picture_options import with_page


@with_page()
@with_options(SMOOTHING)
def smooth(
    files: Files,
    end_year: Annotated[
        int | None, option("--end-year", "Y", "Leave out later surveys, or project to this year.")
    ] = None,
    level: Level = 0.95,
    process_error: Annotated[
        str, option("--process-error", "KIND", "With several strata: separate for each, or shared.")
    ] = "separate",
    peels: Annotated[
        int | None, option("--retrospective", "N", "Refit without the last 1 to N surveys.")
    ] = None,
    draws: Annotated[
        int | None, option("--posterior", "N", "Give N draws of the series from its posterior.")
    ] = None,
    seed: Seed = 0,
    layout: Annotated[
        str | None,
        option("--layout", "NAME", "rema or admb: write the series as that program's input."),
    ] = None,
    column: Columns = None,
    out: Out = None,
    figure: Figure = None,
    residuals: Annotated[
        Path | None, option("--residuals", "FILE", "Also draw the fit's residuals.")
    ] = None,
    **options: Any,
) -> None:
    """Smooth a biomass series: a table of year, biomass_t and cv."""
    _refuse_a_stock(files[0])
    layout = layout or ("admb" if out and out.suffix.lower() == ".dat" else None)
    others = sum(choice is not None for choice in (peels, draws, layout))
    if others > 1 or (others and (residuals or "smoother" in options)) or (layout and figure):
        raise InputError(
            "--retrospective, --posterior and --layout each replace the fit and its options."
        )
    check_target(out, (".dat",) if layout == "admb" else TABLES, files)
    check_target(figure, PICTURES)
    check_target(residuals, PICTURES)
    data, options = read(files, column, ["biomass series"]), options | {"end_year": end_year}
    if layout:
        if layout not in SERIES_LAYOUTS:
            raise unknown("layout", layout, SERIES_LAYOUTS)
        emit_series(data, layout, out, index=options.get("index"), end_year=end_year)
    elif peels is not None:
        table = crabgeo.run_retrospective(data, peels=peels, **options)
        emit(table, out, (figure, lambda: crabgeo.plot_retrospective(table)))
    elif draws is not None:
        table = crabgeo.draw_posterior(data, draws=draws, seed=seed, **options)
        emit(table, out, (figure, lambda: crabgeo.plot_posterior(table)))
    else:
        options |= {"level": level, "process_error": process_error}
        table = crabgeo.smooth_series(data, **options)
        emit(
            table,
            out,
            (figure, lambda: crabgeo.plot_fit(table)),
            (residuals, lambda: crabgeo.plot_residuals(table)),
        )


def _refuse_a_stock(file: Path) -> None:
    """Most commands start with a stock, so say that this one does not."""
    from crabgeo.stocks.stock import built_in_stocks

    if str(file) in built_in_stocks() and not file.exists():
        raise InputError(
            f"smooth takes a table, not a stock. 'crabgeo init {file} DIR' copies any published "
            "series as survey.csv, and 'crabgeo survey' makes one from survey data."
        )
