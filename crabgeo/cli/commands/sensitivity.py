"""The command that compares boundaries."""

from pathlib import Path
from typing import Annotated, Any

import crabgeo
from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.cli.commands.map_options import with_page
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
    read,
    with_options,
)
from crabgeo.cli.output import PICTURES, TABLES, check_target, emit
from crabgeo.cli.workers import long_run


@with_page(north_up=True)
@with_options(EXCLUDE, STRATA, RULE, BYCATCH)
def sensitivity(
    stock: Stock,
    files: AnyFiles = None,
    boundary: Annotated[
        list[str] | None,
        option("--boundary", "B", "A scenario; give it again for each. The first is the base."),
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
    by: Annotated[str, option("--by", "year", "Give each scenario's series.")] = "boundary",
    replicates: Annotated[
        int, option("--bootstrap", "N", "Put an interval on each change, from N replicates.")
    ] = 0,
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
    """Carry each boundary from strata to OFL. Without any, run the standard scenarios."""
    check_target(out, TABLES, stock, files, boundary, features, options)
    check_target(figure, PICTURES)
    check_target(curve, PICTURES)
    if name_field and not features:
        raise InputError("--name-field names the features of --boundaries. Give that too.")
    given = [
        *(boundary or ()),
        *(crabgeo.read_boundaries(features, name_field=name_field) if features else ()),
    ]
    scenarios, data = _with_sweeps(stock, given, sweep or []), read(files, column)
    if influence and (len(scenarios) > 1 or vary or replicates or curve or by != "boundary"):
        raise InputError("--influence takes one boundary at most, and no other comparison.")
    if influence:
        with long_run("Comparing", jobs, scheduler) as run:
            table = crabgeo.station_influence(
                stock, data, boundary=scenarios or None, **run, **options
            )
        return emit(table, out, (figure, lambda: crabgeo.map_influence(table)))
    from crabgeo.assessment.study import check_rows

    check_rows(by, replicates)
    options |= {"vary": vary, "replicates": replicates, "level": level, "seed": seed}
    with long_run("Comparing", jobs, scheduler) as run:
        study = crabgeo.study_boundaries(stock, data, scenarios, **run, **options)
    return emit(
        study.by_year() if by == "year" else study.table(),
        out,
        (figure, lambda: crabgeo.plot_study(study)),
        (curve, lambda: crabgeo.plot_sweep(study.table())),
    )


def _with_sweeps(stock: str, given: list[Any], sweeps: list[str]) -> list[Any]:
    from crabgeo.strata.design import footprint

    scenarios = list(given)
    if sweeps and not scenarios:
        scenarios.append(footprint(crabgeo.load_stock(stock)))
    for text in sweeps:
        scenarios += crabgeo.sweep_boundary(scenarios[0], *_sweep(text))
    return scenarios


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
