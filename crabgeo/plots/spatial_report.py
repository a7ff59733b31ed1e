"""The spatial model's part of a report: its pictures and its tables."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import pandas as pd

from crabgeo.base.errors import FitError
from crabgeo.base.notes import warn
from crabgeo.base.parallel import Progress
from crabgeo.plots.drawing import Drawing, drawing
from crabgeo.plots.spatial import plot_spatial
from crabgeo.plots.spatial_maps import draw_model, map_spatial_residuals
from crabgeo.spatial.fit import SpatialFit, fitted_of
from crabgeo.spatial.validation import last_years

_PEELS = 5


class SpatialPicture(NamedTuple):
    """A picture yet to be drawn. ``name`` is its path in the folder, without the suffix."""

    name: str
    caption: str
    draw: Callable[[], Drawing]


class SpatialTable(NamedTuple):
    """A table, and the name of its file without the suffix."""

    name: str
    caption: str
    table: pd.DataFrame


class SpatialSection(NamedTuple):
    """All that a report shows of one fit, which is of the whole stock."""

    pictures: list[SpatialPicture]
    tables: list[SpatialTable]


def spatial_section(
    fit: SpatialFit,
    *,
    validate: bool = True,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> SpatialSection:
    """Gather a fit's diagnostics. To ``validate`` adds ten refits: five folds and five peels."""
    index = SpatialTable(
        "spatial_index",
        "The whole stock's index, beside the area-swept estimates and their random walk.",
        fit.compare(),
    )
    residuals = SpatialTable(
        "spatial_residuals",
        "Each tow's quantile residual. They are standard normal if the model is right.",
        fit.residuals(),
    )
    charted = [index, residuals, *(_refits(fit, executor, progress) if validate else ())]
    last = fitted_of(fit).observations.last_survey
    pictures = [
        SpatialPicture(
            "maps/spatial_density",
            "The model's density in the last survey, and how uncertain it is.",
            partial(drawing(draw_model), fitted_of(fit), {str(last): [last]}, None, None),
        ),
        *(
            SpatialPicture(f"figures/{name}", caption, partial(plot_spatial, table))
            for name, caption, table in charted
        ),
        SpatialPicture(
            "maps/spatial_residuals",
            "The residuals by station. A patch of one colour is a place that the model gets wrong.",
            partial(map_spatial_residuals, residuals.table),
        ),
    ]
    tables = [
        SpatialTable("spatial_parameters", "The parameters, with 95% intervals.", fit.parameters()),
        SpatialTable("spatial_checks", "Checks of convergence and of fit.", fit.checks()),
        *charted,
    ]
    return SpatialSection(pictures, tables)


def _refits(
    fit: SpatialFit, executor: Executor | None, progress: Progress | None
) -> list[SpatialTable]:
    """Cross-validate and peel. A refit that fails is worth a warning, and not the whole report."""
    wanted: list[tuple[str, str, Callable[..., pd.DataFrame]]] = [
        (
            "spatial_validation",
            "Each fifth of the tows, predicted from a fit to the rest.",
            fit.cross_validate,
        )
    ]
    if peels := min(_PEELS, len(last_years(fitted_of(fit))) - 1):
        caption = "The index, refitted without the last surveys."
        wanted.append(("spatial_retrospective", caption, partial(fit.retrospective, peels=peels)))
    tables = []
    for name, caption, run in wanted:
        try:
            tables.append(SpatialTable(name, caption, run(executor=executor, progress=progress)))
        except FitError as error:
            warn(f"The report has no {name}. {error}")
    return tables
