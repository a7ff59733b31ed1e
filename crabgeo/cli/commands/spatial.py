"""``crabgeo spatial``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import crabgeo
from crabgeo.base.checks import check_draws, normal_quantile
from crabgeo.base.errors import InputError, OutputError, unknown
from crabgeo.base.notes import label
from crabgeo.cli.options import (
    AREA,
    STRATA,
    AnyFiles,
    Columns,
    Figure,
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
from crabgeo.cli.output import PICTURES, TABLES, check_target, emit, progress_bar
from crabgeo.cli.picture_options import with_page
from crabgeo.cli.workers import long_run

if TYPE_CHECKING:
    import pandas as pd

_BY_BOUNDARY = ("index", "draws", "retrospective")
_TABLES = (*_BY_BOUNDARY, "comparison", "parameters", "checks", "residuals", "validation")
_REFITS = ("validation", "retrospective")
_TOWS = {
    name: STRATA[name] for name in ("no_corners", "polygons", "retow_males", "missing_stations")
}


@with_page(north_up=True)
@with_options(AREA, _TOWS)
def spatial(
    stock: Stock,
    files: AnyFiles = None,
    index: Index = None,
    measure: Annotated[
        str | None, option("--measure", "NAME", "biomass (default) or abundance.")
    ] = None,
    end_year: Annotated[
        int | None, option("--end-year", "Y", "Project, or stop, at this year.")
    ] = None,
    table: Annotated[str, option("--table", "NAME", f"{', '.join(_TABLES)}.")] = "index",
    level: Level = 0.95,
    draws: Annotated[int, option("--draws", "N", "How many draws --table draws gives.")] = 1000,
    peels: Annotated[
        int, option("--peels", "N", "How many refits --table retrospective makes.")
    ] = 5,
    seed: Seed = 0,
    save: Annotated[Path | None, option("--save", "FILE", "Save the fit, as .json.")] = None,
    fit: Annotated[Path | None, option("--fit", "FILE", "Use a saved fit, with no refit.")] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    column: Columns = None,
    out: Out = None,
    figure: Figure = None,
    residual_map: Annotated[
        Path | None, option("--residual-map", "FILE", "Also map the residuals by station.")
    ] = None,
    **options: Any,
) -> None:
    """Fit the spatial model, for biomass within any boundary (exploratory)."""
    from crabgeo.spatial.fitting import fit_with_boundary

    _check_choices(table, figure, bool(files), fit, options)
    normal_quantile(level)
    check_draws(draws, seed)
    check_target(out, TABLES, stock, files, fit, options)
    check_target(save, (".json",), stock, files, fit, options)
    check_target(figure, PICTURES)
    check_target(residual_map, PICTURES)
    targets = [path.resolve() for path in (out, save, figure, residual_map) if path]
    if len(set(targets)) < len(targets):
        raise OutputError("Two of the outputs have one name. Give each a file of its own.")
    data = read(files, column) if files else None
    options |= {"group": index, "measure": measure, "last_year": end_year}
    with progress_bar("Fitting") as bar:
        fitted, boundary = fit_with_boundary(stock, data, fit, progress=bar, **options)
    model = crabgeo.SpatialFit(fitted)

    def refit() -> "pd.DataFrame":
        with long_run("Refitting", jobs, scheduler) as run:
            if table == "validation":
                return model.cross_validate(**run)
            return model.retrospective(boundary, peels=peels, **run)

    result = {
        "index": lambda: model.index(boundary, level=level),
        "draws": lambda: model.draws(boundary, draws=draws, seed=seed),
        "comparison": lambda: model.compare(level=level),
        "parameters": lambda: model.parameters(level=level),
        "checks": lambda: model.checks(seed=seed),
        "residuals": lambda: model.residuals(seed=seed),
        **dict.fromkeys(_REFITS, refit),
    }[table]()

    def draw() -> "crabgeo.Drawing":
        whole_index = table == "index" and boundary is None
        return crabgeo.plot_spatial(model.compare(level=level) if whole_index else result)

    def draw_residuals() -> "crabgeo.Drawing":
        return crabgeo.map_spatial_residuals(model.residuals(seed=seed))

    if save:
        label(f"Wrote the fit to {model.save(save)}.")
    emit(result, out, (figure, draw), (residual_map, draw_residuals))


def _check_choices(
    table: str, figure: Path | None, has_files: bool, fit: Path | None, options: dict[str, Any]
) -> None:
    """Refuse, before any work, options that would go unused."""
    if table not in _TABLES:
        raise unknown("table", table, _TABLES)
    if figure and table in ("parameters", "checks"):
        raise InputError(f"--table {table} has no figure. Leave out --figure.")
    if table not in _BY_BOUNDARY and options.keys() & AREA.keys():
        raise InputError(
            f"--table {table} is of the whole fit. Leave out --boundary and --exclude."
        )
    if not has_files and fit is None:
        raise InputError("Give the survey's files, or a saved fit with --fit.")
