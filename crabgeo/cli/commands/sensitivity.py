"""The command that compares boundaries."""

from pathlib import Path
from typing import Annotated, Any, Literal

import crabgeo
from crabgeo.base import caps
from crabgeo.base.checks import check_choice
from crabgeo.base.errors import InputError, OutputError
from crabgeo.base.notes import label
from crabgeo.cli.options import (
    BYCATCH,
    EXCLUDE,
    RULE,
    STRATA,
    AnyFiles,
    Columns,
    Figure,
    Jobs,
    Level,
    Out,
    Scheduler,
    Seed,
    Stock,
    numbers,
    option,
    read_with_update,
    with_options,
)
from crabgeo.cli.output import PICTURES, TABLES, check_target, emit
from crabgeo.cli.picture_options import with_page
from crabgeo.cli.workers import long_run
from crabgeo.plots.page import page


@with_page(north_up=True)
@with_options(EXCLUDE, STRATA, RULE, BYCATCH)
def sensitivity(
    stock: Stock,
    files: AnyFiles = None,
    boundary: Annotated[
        list[str] | None,
        option(
            "--boundary",
            "B",
            "A scenario, or 'assessed'; give it again for each. The first is the base.",
        ),
    ] = None,
    features: Annotated[
        str | None,
        option("--boundaries", "FILE", "A scenario for each feature, named by its 'name'."),
    ] = None,
    name_field: Annotated[
        str | None, option("--name-field", "FIELD", "The field that names those features instead.")
    ] = None,
    sweep: Annotated[
        list[str] | None,
        option(
            "--sweep",
            "EDGE:FROM:TO:STEP",
            "Move the base's north, east, south or west edge, or buffer it, in nmi.",
        ),
    ] = None,
    vary: Annotated[
        str, option("--vary", "NAMES", "Add alternatives in corners, method or zeros.")
    ] = "",
    zone: Annotated[
        list[str] | None,
        option("--zone", "B", "A closure, for its share of the stock and bycatch. Repeatable."),
    ] = None,
    report: Annotated[
        Path | None,
        option("--report", "DIR", "Also write the study as DIR/report.html, with its files."),
    ] = None,
    by: Annotated[
        str, option("--by", "year|zone", "Give each scenario's series, or each zone's shares.")
    ] = "boundary",
    replicates: Annotated[
        int | None,
        option(
            "--bootstrap", "N", "Put an interval on each change. With --report, 200 replicates."
        ),
    ] = None,
    level: Level = 0.95,
    seed: Seed = 0,
    influence: Annotated[
        bool, option("--influence", None, "Leave out each station instead.")
    ] = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    column: Columns = None,
    out: Out = None,
    figure: Figure = None,
    curve: Annotated[Path | None, option("--curve", "FILE", "Also draw a sweep's curves.")] = None,
    **options: Any,
) -> None:
    """Compare boundaries by biomass, bycatch and OFL. Without any, run the standard scenarios."""
    from crabgeo.assessment.study import names_the_assessed

    check_target(out, TABLES, stock, files, boundary, features, zone, options)
    check_target(figure, PICTURES)
    check_target(curve, PICTURES)
    if name_field and not features:
        raise InputError("--name-field names the features of --boundaries. Give that too.")
    given = [
        *(boundary or ()),
        *(crabgeo.read_boundaries(features, name_field=name_field) if features else ()),
    ]
    scenarios, data = (
        _with_sweeps(stock, given, sweep or []),
        read_with_update(files, column, options),
    )
    if influence:
        if len(scenarios) > 1 or any([vary, replicates, curve, zone, report, by != "boundary"]):
            raise InputError("--influence takes one boundary at most, and no other comparison.")
        scenarios = [each for each in scenarios if not names_the_assessed(each)]
        with long_run("Comparing", jobs, scheduler) as run:
            table = crabgeo.station_influence(
                stock, data, boundary=scenarios or None, **run, **options
            )
        return emit(table, out, (figure, lambda: crabgeo.map_influence(table)))
    _check_outputs(by, replicates, zone, report)
    if by == "zone" and not (scenarios or report):
        scenarios = ["assessed"]  # the standard scenarios would be run, and warned of, for nothing
    options |= {"vary": vary, "replicates": replicates, "level": level, "seed": seed}
    with long_run("Comparing", jobs, scheduler) as run:
        study = crabgeo.study_boundaries(
            stock, data, scenarios, zones=zone or (), report=bool(report), **run, **options
        )
        if report:
            written = crabgeo.write_report(study, report, progress=run["progress"])
            label(study.summary(page().units))
            label(f"Wrote {written}.")
    return emit(
        {"boundary": study.table, "year": study.by_year, "zone": study.by_zone}[by](),
        out,
        (figure, lambda: crabgeo.plot_study(study, by="zone" if by == "zone" else "boundary")),
        (curve, lambda: crabgeo.plot_sweep(study.table())),
    )


def _check_outputs(
    by: str, replicates: int | None, zones: list[str] | None, report: Path | None
) -> None:
    """Refuse, before the work, a result that would have nowhere to go."""
    from crabgeo.assessment.study import check_rows

    check_choice("kind of row", by, Literal["boundary", "year", "zone"])
    if by == "zone" and not zones:
        raise InputError("--by zone needs a zone. Name one with --zone.")
    if report is not None:
        if report.is_file():
            raise OutputError(f"{report} is a file, and a report is a folder. Choose another name.")
    elif zones and by != "zone":
        raise InputError("A zone's shares are a table of their own. Add --report DIR or --by zone.")
    elif by == "zone" and replicates:
        raise InputError("The bootstrap compares boundaries, not zones. Leave out --bootstrap.")
    elif by != "zone":
        check_rows(by, replicates or 0)


def _with_sweeps(stock: str, given: list[Any], sweeps: list[str]) -> list[Any]:
    """Follow the scenarios by the steps of each sweep, which starts from the base."""
    from crabgeo.assessment.study import names_the_assessed
    from crabgeo.strata.design import footprint

    if not sweeps:
        return given
    if given and not names_the_assessed(given[0]):
        start = given[0]
    else:
        start = footprint(crabgeo.load_stock(stock))
    steps = [step for text in sweeps for step in crabgeo.sweep_boundary(start, *_sweep(text))]
    return [*(given or [start]), *steps]


def _sweep(text: str) -> tuple[str, list[float]]:
    """Read a sweep's edge and distances.

    Examples
    --------
    >>> _sweep("east:-0.1:0.2:0.1")
    ('east', [-0.1, 0.0, 0.1, 0.2])
    """
    edge, *rest = text.split(":")
    start, stop, step = numbers(rest, "--sweep") if len(rest) == 3 else (0, 0, 0)
    if not (step > 0 and stop - start >= 0):
        raise InputError(f"--sweep is written as east:-20:40:5, with a step above 0; not '{text}'.")
    caps.SCENARIOS.check((stop - start) / step, f"The sweep {text}")
    steps = range(int((stop - start) / step + 1e-9) + 1)
    return edge.lower(), [round(start + number * step, 9) + 0.0 for number in steps]
