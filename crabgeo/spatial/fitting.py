"""Where a `SpatialFit` comes from: a survey, or a file."""

import math
import os
from pathlib import Path
from typing import TypeAlias, Unpack

import numpy as np

from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError, WrongTypeError
from crabgeo.base.notes import collecting, label, note, noted, spans
from crabgeo.base.parallel import Progress
from crabgeo.geo.boundaries import Boundary
from crabgeo.readers.fields import group_name
from crabgeo.readers.inputs import Data
from crabgeo.spatial.cells import Cells
from crabgeo.spatial.diagnostics import explain_fit
from crabgeo.spatial.fit import SpatialFit, fitted_of
from crabgeo.spatial.fitted import Fitted
from crabgeo.spatial.model.search import estimate
from crabgeo.spatial.observations import (
    Observations,
    check_shelf,
    choices_of,
    definition_of,
    observations_of,
)
from crabgeo.spatial.saved import read_fit
from crabgeo.spatial.surface import Measure
from crabgeo.stocks.stock import Stock, StockLike, load_stock
from crabgeo.strata.design import Design, DesignOptions
from crabgeo.survey.loading import Survey, open_survey

FitLike: TypeAlias = SpatialFit | str | os.PathLike[str]
_REFIT = "Leave out --fit, to fit the model anew."


@documented
@noted
def fit_spatial_model(
    stock: StockLike,
    data: Data,
    *,
    index: str | None = None,
    measure: Measure | None = None,
    end_year: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[DesignOptions],
) -> SpatialFit:
    """Fit one model to every tow of every year, from which any boundary's biomass follows.

    Density is Tweedie, about a level that walks from year to year, a lasting spatial field and a
    yearly one. An empty survey counts as evidence, and one tiny crab as almost none. The results
    are exploratory: no assessment has adopted this model. It serves the shelf survey only.

    Parameters
    ----------
    {stock}
    {data}
    index : str, optional
        The size and sex group. By default the stock file's, or the nearest that the data have.
    measure : {"biomass", "abundance"}, optional
        By default biomass, unless the data have no weights.
    end_year : int, optional
        Leave out later surveys, or project to this year. By default the last survey's.
    {progress}

    Other Parameters
    ----------------
    corners, polygons, retow_males, missing_stations
        As for `estimate_survey`. A boundary goes to `SpatialFit.index`, and needs no refit.

    Returns
    -------
    SpatialFit

    Raises
    ------
    InputError
        For a slope stock, under 30 tows with crab, or more stations than memory holds.
    FitError
        If the search does not converge.

    Examples
    --------
    >>> import crabgeo
    >>> simulated = crabgeo.simulate_sparse_stock(years=8)
    >>> fit_spatial_model("pibkc", simulated.densities).index("pihcz").columns[:5].tolist()
    ['year', 'biomass_t', 'lower_t', 'upper_t', 'log_sd']
    """
    if options.get("boundary") is not None or options.get("exclude") is not None:
        raise InputError(
            "The model is fitted to the whole stock. Give the boundary to the fit instead, as "
            "fit.index(boundary)."
        )
    survey = shelf_survey(stock, data, options)
    return SpatialFit(fit_survey(survey, Design.of(options), index, end_year, measure, progress))


def shelf_survey(stock: StockLike, data: Data, options: DesignOptions) -> Survey:
    """Open a survey for the model, refusing the slope before any table is read."""
    loaded = load_stock(stock)
    check_shelf(loaded)
    if options.get("method", "count") != "count":
        note("--method plays no part in the spatial model, which measures the area of its cells.")
    return open_survey(loaded, data, options)


@noted
def fit_survey(
    survey: Survey,
    design: Design,
    group: str | None,
    last_year: int | None,
    measure: Measure | None = "biomass",
    progress: Progress | None = None,
) -> Fitted:
    """Fit the stock's own stations through a year. Years after the last survey are projected."""
    seen = observations_of(survey, group, measure, last_year)
    last_year = seen.last_survey if last_year is None else last_year
    found, mode = estimate(seen.model(last_year), progress=progress)
    cells = Cells.of(seen.knots_km, seen.ground)
    fit = Fitted(seen, found, mode, last_year, cells, choices_of(design))
    explain_fit(fit)
    label(
        f"Exploratory: the {seen.measure} of {seen.group} is from crabgeo's spatial model, which "
        "no assessment has adopted."
    )
    return fit


@noted
def load_spatial_fit(path: str | os.PathLike[str]) -> SpatialFit:
    """Read a fit that `SpatialFit.save` wrote. The file is plain data, and runs no code.

    Parameters
    ----------
    path : str or path
        The ``.json`` file.

    Returns
    -------
    SpatialFit

    Raises
    ------
    InputError
        If the file is not a fit, was changed since it was saved, or is of a later format.

    Examples
    --------
    >>> import crabgeo, tempfile
    >>> fit = fit_spatial_model("pibkc", crabgeo.simulate_sparse_stock(years=8).densities)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     load_spatial_fit(fit.save(f"{folder}/fit.json")).years[-1].item()
    2023
    """
    if not isinstance(path, str | os.PathLike):
        raise WrongTypeError(f"A fit is a SpatialFit or its file, not a {type(path).__name__}.")
    saved = read_fit(Path(path))
    note(*saved.notes)
    return SpatialFit(saved)


def fit_for_stock(
    saved: FitLike, stock: Stock, group: str | None = None, measure: Measure | None = None
) -> Fitted:
    """Load a fit if need be, and refuse one of another stock, or of another group or measure."""
    check_shelf(stock)
    fit = fitted_of(saved if isinstance(saved, SpatialFit) else load_spatial_fit(saved))
    seen = fit.observations
    if (seen.stock, seen.species_code) != (stock.name, stock.species_code):
        raise InputError(f"The saved fit is of {seen.stock}, not of {stock.name}. {_REFIT}")
    _check_same_stock(seen, stock)
    if group is not None and group_name(group) != seen.group:
        raise InputError(
            f"The saved fit is of {seen.group}, not of {group_name(group)}. Ask for "
            f"{seen.group}, or leave out --fit."
        )
    if measure not in (None, seen.measure):
        raise InputError(f"The saved fit is of {seen.measure}, not of {measure}. {_REFIT}")
    note(*fit.notes)
    return fit


def fit_alone(
    saved: FitLike,
    stock: Stock,
    design: Design,
    group: str | None,
    last_year: int | None,
    measure: Measure | None = "biomass",
) -> Fitted:
    """Stand a saved fit in for the survey itself, unless the options ask for other tows."""
    fit = fit_for_stock(saved, stock, group, measure)
    usual = choices_of(Design())
    for key, asked in choices_of(design).items():
        if asked != usual[key] and (asked != fit.choices.get(key) or key == "own_polygons"):
            raise InputError(
                "A saved fit has its own tows. To check them against other options, give the "
                "files too."
            )
    if design.corners and not fit.choices["corners"]:
        raise InputError(
            "The saved fit was made without the corner stations. Say so with --no-corners, or "
            "leave out --fit."
        )
    return fit.through(last_year)


def fit_for_survey(
    saved: FitLike,
    survey: Survey,
    group: str | None,
    last_year: int | None,
    measure: Measure | None = "biomass",
) -> Fitted:
    """Stand a saved fit in for `fit_survey`, if it is of this stock and group and of these tows."""
    fit = fit_for_stock(saved, survey.stock, group, measure).through(last_year)
    seen = fit.observations
    with collecting(alone=True):
        given = observations_of(survey, seen.group, seen.measure, last_year)
    _check_same_data(seen, given)
    return fit


def fit_with_boundary(
    stock: StockLike,
    data: Data | None,
    saved: FitLike | None,
    *,
    group: str | None = None,
    measure: Measure | None = None,
    last_year: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[DesignOptions],
) -> tuple[Fitted, Boundary | None]:
    """Fit the stock or check a saved fit, and read the boundary among the options apart from it."""
    design = Design.of(options)
    area, hole = design.area, design.hole  # read first, so that a bad file costs no fit
    whole: DesignOptions = {**options, "boundary": None, "exclude": None}
    if saved is None:
        tables = [] if data is None else data
        made = fit_spatial_model(
            stock,
            tables,
            index=group,
            measure=measure,
            end_year=last_year,
            progress=progress,
            **whole,
        )
        fit = fitted_of(made)
    elif data is None:
        fit = fit_alone(saved, load_stock(stock), design, group, last_year, measure)
    else:
        fit = fit_for_survey(saved, shelf_survey(stock, data, whole), group, last_year, measure)
    return fit, fit.boundary(area, hole)


def _check_same_stock(saved: Observations, stock: Stock) -> None:
    for key, now in definition_of(stock, saved.group).items():
        then = saved.definition.get(key, now)  # a later release may compare more
        if isinstance(then, float) and isinstance(now, float):
            if math.isclose(then, now, rel_tol=1e-3):
                continue
            then, now = f"{then:,g}", f"{now:,g}"
        if then != now:
            raise InputError(
                f"The saved fit is of a stock whose {key} is {then or 'not set'}, and this one's "
                f"is {now or 'not set'}. {_REFIT}"
            )


def _check_same_data(saved: Observations, given: Observations) -> None:
    both = saved.tows.merge(given.tows, "outer", ["year", "station"], suffixes=("", "_given"))
    differ = ~np.isclose(both.density, both.density_given, rtol=1e-6, atol=0)
    if differ.any():
        raise InputError(
            f"The saved fit was made from other tows than these files and options give, in "
            f"{spans(both.year[differ])}. {_REFIT}"
        )
    moved = not np.allclose(saved.stations, given.stations, rtol=0, atol=0.05)
    one, other = saved.ground.within_stock, given.ground.within_stock
    if moved or one.symmetric_difference(other).area > 1e-6 * one.area:
        raise InputError(f"The saved fit has other positions, or another surveyed area. {_REFIT}")
