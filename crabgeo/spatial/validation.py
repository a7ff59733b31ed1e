"""Refits of the spatial model without some tows: cross-validation and retrospective peels."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, Floats
from crabgeo.base.errors import FitError, InputError
from crabgeo.base.notes import count, note
from crabgeo.base.parallel import Progress, map_in_batches
from crabgeo.spatial.fitted import Fitted
from crabgeo.spatial.model.laplace import Model
from crabgeo.spatial.model.parameters import Parameters
from crabgeo.spatial.model.prediction import Posterior
from crabgeo.spatial.model.search import refit
from crabgeo.spatial.observations import FEWEST_POSITIVE_TOWS, FEWEST_YEARS

_MOST_FOLDS = 20


def cross_validation(
    fit: Fitted, folds: int, executor: Executor | None, progress: Progress | None
) -> pd.DataFrame:
    """Predict each fold of tows from a fit to the others, and score the predictions."""
    if not 2 <= folds <= _MOST_FOLDS:
        raise InputError(f"Give 2 to {_MOST_FOLDS} folds, not {folds}.")
    model = fit.model
    # Sites are in the order of their names, so each fold has some of every year and station.
    fold = (model.site + fit.years[model.year]) % folds
    left_out = [fold == number for number in range(folds)]
    predict = partial(_predict_left_out, model, fit.estimate.parameters)
    predicted = np.empty(len(fold))
    found = map_in_batches(predict, left_out, executor, progress)
    for tows, mean in zip(left_out, found, strict=True):
        predicted[tows] = mean
    chosen = {str(number + 1): tows for number, tows in enumerate(left_out)}
    chosen["all"] = np.ones(len(fold), bool)
    rows = [
        {"fold": name, **_scores(model.density[tows], predicted[tows])}
        for name, tows in chosen.items()
    ]
    return pd.DataFrame(rows)


def _predict_left_out(model: Model, start: Parameters, left_out: Bools) -> Floats:
    posterior = _refitted(model.only(~left_out), start, "without one fold of the tows")
    return posterior.at(model.sites_km).mean[model.year[left_out], model.site[left_out]]


def _scores(density: Floats, predicted: Floats) -> dict[str, float]:
    """Score by the Tweedie deviance of power 1.5, which a few large tows do not decide."""
    deviance = 4 * (np.sqrt(density) - np.sqrt(predicted)) ** 2 / np.sqrt(predicted)
    return {
        "n_tows": len(density),
        "deviance": float(deviance.mean()),
        "rmse": float(np.sqrt(np.mean((density - predicted) ** 2))),
        "mean_observed": float(density.mean()),
        "mean_predicted": float(predicted.mean()),
    }


def retrospective(
    fit: Fitted, nmi2: Floats, peels: int, executor: Executor | None, progress: Progress | None
) -> pd.DataFrame:
    """Refit without the last 1, 2, … surveys, and compare each ``total`` with the full fit's."""
    ends = last_years(fit)
    if not 1 <= peels < len(ends):
        raise InputError(f"This fit allows at most {count(len(ends) - 1, 'peel')}, not {peels}.")
    ends, first_year, full = ends[: peels + 1], int(fit.years[0]), fit.total(nmi2)
    peel = partial(
        _peeled_total, fit.model, fit.estimate.parameters, fit.observations.knots_km, nmi2
    )
    lengths = [end - first_year + 1 for end in ends]
    totals = [full[: lengths[0]], *map_in_batches(peel, lengths[1:], executor, progress)]
    tables = []
    for number, (end, total) in enumerate(zip(ends, totals, strict=True)):
        columns = {
            "peel": number,
            "last_year": end,
            "year": fit.years[: len(total)],
            "total": total,
        }
        tables.append(pd.DataFrame(columns).assign(change=total / full[: len(total)] - 1))
    rho = np.mean([table.change.iloc[-1] for table in tables[1:]])
    note(f"The spatial model's Mohn's rho over {count(peels, 'peel')} is {rho:.3f}.")
    return pd.concat(tables, ignore_index=True).assign(mohns_rho=rho)


def last_years(fit: Fitted) -> list[int]:
    """List the survey years in which the data could end and still be fitted, the latest first."""
    tows = fit.observations.tows
    positive = (tows.density > 0).groupby(tows.year).sum()
    enough = (positive.cumsum() >= FEWEST_POSITIVE_TOWS) & ((positive > 0).cumsum() >= FEWEST_YEARS)
    return [int(year) for year in positive.index[enough][::-1]]


def _peeled_total(
    model: Model, start: Parameters, knots_km: Floats, nmi2: Floats, n_years: int
) -> Floats:
    shorter = replace(model.only(model.year < n_years), n_years=n_years)
    posterior = _refitted(shorter, start, f"on the first {n_years} years")
    return posterior.at(knots_km).mean @ nmi2


def _refitted(model: Model, start: Parameters, which: str) -> Posterior:
    try:
        return Posterior(refit(model, start), np.zeros((len(start), len(start))))
    except FitError as error:
        raise FitError(f"The refit {which} failed. {error}") from error
