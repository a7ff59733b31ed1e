"""The commands that lead to a catch limit: assess, smooth, ofl and csa."""

from pathlib import Path
from typing import Annotated, Any

import crabgeo
from crabgeo._notes import note
from crabgeo.cli.options import (
    AREA,
    BYCATCH,
    RULE,
    SMOOTHING,
    STRATA,
    AnyFiles,
    Buffer,
    Columns,
    Figure,
    Files,
    Level,
    Out,
    PStar,
    Seed,
    Stock,
    numbers,
    option,
    pairs,
    read,
    with_options,
)
from crabgeo.cli.output import PICTURES, TABLES, check_target, emit, progress_bar
from crabgeo.cli.surveys import SERIES_LAYOUTS, emit_series
from crabgeo.errors import InputError, unknown


@with_options(AREA, STRATA, RULE, BYCATCH)
def assess(
    stock: Stock,
    files: AnyFiles = None,
    out: Annotated[Path | None, option("--out", "DIR", "By default STOCK-assessment.")] = None,
    buffer: Buffer = None,
    p_star: PStar = None,
    seed: Seed = 0,
    column: Columns = None,
    **options: Any,
) -> None:
    """Run the whole chain, and write a report with its tables and maps."""
    with progress_bar("Assessing") as progress:
        data = read(files, column)
        result = crabgeo.assess_stock(
            stock, data, buffer=buffer, p_star=p_star, seed=seed, **options
        )
        folder = out or f"{Path(stock).stem}-assessment"
        note(f"Wrote {crabgeo.write_report(result, folder, progress=progress)}.")
    emit(result.tables["ofl"])


@with_options(SMOOTHING)
def smooth(
    files: Files,
    end_year: Annotated[
        int | None, option("--end-year", "Y", "Project, or stop, at this year.")
    ] = None,
    level: Level = 0.95,
    process_error: Annotated[
        str, option("--process-error", "KIND", "Of strata: separate or shared.")
    ] = "separate",
    peels: Annotated[
        int | None, option("--retrospective", "N", "Give N retrospective fits instead.")
    ] = None,
    draws: Annotated[
        int | None, option("--posterior", "N", "Give N posterior draws instead.")
    ] = None,
    seed: Seed = 0,
    layout: Annotated[
        str | None, option("--layout", "NAME", "Only convert the series, for rema or admb.")
    ] = None,
    column: Columns = None,
    out: Out = None,
    figure: Figure = None,
    residuals: Annotated[
        Path | None, option("--residuals", "FILE", "Also draw the fit's residuals.")
    ] = None,
    **options: Any,
) -> None:
    """Fit a random walk to a series of year, biomass_t and cv."""
    layout = layout or ("admb" if out and out.suffix.lower() == ".dat" else None)
    others = sum(choice is not None for choice in (peels, draws, layout))
    if others > 1 or (others and (residuals or "smoother" in options)) or (layout and figure):
        raise InputError(
            "--retrospective, --posterior and --layout each replace the fit and its options."
        )
    check_target(out, (".dat",) if layout == "admb" else TABLES, files)
    check_target(figure, PICTURES)
    check_target(residuals, PICTURES)
    data, options = read(files, column), options | {"end_year": end_year}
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


def csa(
    files: Files,
    fix: Annotated[
        list[str] | None, option("--fix", "NAME=VALUE", "Hold M, q or phi, as q=1.")
    ] = None,
    estimate_phi: Annotated[bool, option("--estimate-phi", None, "Otherwise phi is 1.")] = False,
    lag_years: Annotated[
        float, option("--lag-years", "T", "From the survey to the fishery.")
    ] = 0.25,
    profile: Annotated[
        str | None, option("--profile", "NAME", "Give the likelihood profile of M, q or phi.")
    ] = None,
    column: Columns = None,
    out: Out = None,
) -> None:
    """Fit a catch-survey analysis to year, recruits, postrecruits and catch."""
    check_target(out, TABLES, files)
    held = pairs(fix, "--fix", "q=1")
    fixed = dict(zip(held, numbers(list(held.values()), "--fix"), strict=True))
    model: dict[str, Any] = {"fix": fixed, "estimate_phi": estimate_phi, "lag_years": lag_years}
    data = read(files, column)
    if profile:
        emit(crabgeo.profile_catch_survey(data, profile, **model), out)
    else:
        emit(crabgeo.fit_catch_survey(data, **model), out)
