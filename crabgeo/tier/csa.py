"""Catch-survey analysis (Zheng, Murphy and Kruse 1997, equations 1 and 2)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import optimize

from crabgeo.base.arrays import Floats, ratio
from crabgeo.base.errors import FitError, InputError, unknown
from crabgeo.base.notes import note, noted, some, spans
from crabgeo.readers.inputs import Data, as_inputs
from crabgeo.tier.series import joined

_PARAMETERS = ("M", "q", "phi")
_START = np.log([0.25, 1.0, 1.0])
_LOWEST, _HIGHEST = np.log([(0.001, 0.02, 0.02), (3, 50, 50)])
_MILLION = 1e6
_OFFSET = 0.001  # millions of crab, which lets equation 2 take a zero


@dataclass(frozen=True)
class _Model:
    """The surveys and catches, in millions. ``fixed`` has NaN for each parameter to estimate.

    What is estimated, on a log scale: the free parameters, the first year's postrecruits, and
    the recruits of each year but the last, which are taken as observed.
    """

    table: pd.DataFrame
    seen: Floats  # recruits, then postrecruits
    catch: Floats
    lag_years: Floats
    fixed: Floats

    def unpack(self, logs: Floats) -> tuple[Floats, Floats]:
        """Give M, q and φ, and the recruits and postrecruits that the survey should see."""
        free = np.isnan(self.fixed)
        parameters = self.fixed.copy()
        parameters[free], states = np.split(np.exp(logs), [free.sum()])
        m, q, phi = parameters
        recruits = np.append(states[1:], self.seen[0, -1])
        gains = recruits / phi * np.exp(-m) - q * self.catch * np.exp(-m * (1 - self.lag_years))
        postrecruits, survival = [states[0]], np.exp(-m)
        for gain in gains[:-1]:
            postrecruits.append(postrecruits[-1] * survival + gain)
        return parameters, np.array([recruits, postrecruits])

    def residuals(self, logs: Floats) -> Floats:
        expected = self.unpack(logs)[1] + _OFFSET
        # Below zero crab the logarithm goes on as a straight line, which leads the search back.
        safe = np.log(np.maximum(expected, _OFFSET)) + np.minimum(expected / _OFFSET - 1, 0)
        return np.asarray((safe - np.log(self.seen + _OFFSET))[~np.isnan(self.seen)])

    def legal(self, logs: Floats) -> Floats:
        (_, q, phi), (recruits, postrecruits) = self.unpack(logs)
        return np.asarray((recruits / phi + postrecruits) / q)


@noted
def fit_catch_survey(
    data: Data,
    *,
    fix: Mapping[str, float] | None = None,
    estimate_phi: bool = False,
    lag_years: float = 0.25,
) -> pd.DataFrame:
    """Fit a catch-survey analysis to ``year, recruits, postrecruits, catch``, in crab.

    ``fix`` holds any of ``M``, ``q`` and ``phi``; ``phi`` is 1 unless fixed or estimated.
    ``lag_years`` runs from the survey to the fishery. The abundances given back are absolute.
    """
    model = _model(data, fix, estimate_phi, lag_years)
    best, free = _fit(model), np.isnan(model.fixed)
    (m, q, phi), (recruits, postrecruits) = model.unpack(best.x)
    covariance, legal = _covariance(model, best), model.legal(best.x)
    slopes = optimize.approx_fprime(best.x, model.legal)
    log_se = np.full(3, np.nan)
    log_se[free] = np.sqrt(np.diag(covariance))[: free.sum()]
    columns = {
        "year": model.table.year,
        "recruits": recruits / (q * phi) * _MILLION,
        "postrecruits": postrecruits / q * _MILLION,
        "legal": legal * _MILLION,
        "harvest_rate": ratio(model.catch, legal),
        "M": m,
        "q": q,
        "log_likelihood": _log_likelihood(best),
        "phi": phi,
        **dict(zip(("M_se", "q_se", "phi_se"), log_se * (m, q, phi), strict=True)),
        "legal_se": np.sqrt(np.sum(slopes @ covariance * slopes, axis=1)) * _MILLION,
        "observed_recruits": model.table.recruits,
        "observed_postrecruits": model.table.postrecruits,
    }
    return pd.DataFrame(columns)


@noted
def profile_catch_survey(
    data: Data,
    parameter: str,
    *,
    fix: Mapping[str, float] | None = None,
    estimate_phi: bool = False,
    lag_years: float = 0.25,
) -> pd.DataFrame:
    """Give the best log-likelihood along a range of ``M``, ``q`` or ``phi``, refitting the rest.

    ``within_95`` marks the values within 1.92 of the highest.
    """
    place = _place(parameter)
    model = _model(data, fix, estimate_phi or place == 2, lag_years)
    if not np.isnan(model.fixed[place]):
        raise InputError(f"{parameter} is fixed, so it has no profile. Leave it out of --fix.")
    rows = []
    for value in model.unpack(_fit(model).x)[0][place] * np.geomspace(1 / 4, 4, 41):
        held = replace(model, fixed=np.where(np.arange(3) == place, value, model.fixed))
        try:
            best = _fit(held)
        except FitError:
            note("Values at which the fit did not converge are left out of the profile.")
            continue
        rows.append((*held.unpack(best.x)[0], _log_likelihood(best)))
    table = pd.DataFrame(rows, columns=[*_PARAMETERS, "log_likelihood"])
    return table.assign(within_95=table.log_likelihood >= table.log_likelihood.max() - 1.92)


def _place(name: str) -> int:
    spelt = {"m": 0, "q": 1, "phi": 2, "φ": 2}
    if name.lower() not in spelt:
        raise unknown("parameter", name, _PARAMETERS)
    return spelt[name.lower()]


def _model(
    data: Data, fix: Mapping[str, float] | None, estimate_phi: bool, lag_years: float
) -> _Model:
    fixed = np.array([np.nan, np.nan, np.nan if estimate_phi else 1.0])
    for name, value in (fix or {}).items():
        if not 0 < value <= 100:
            raise InputError(f"{name} must be fixed above 0 and at most at 100, not at {value}.")
        fixed[_place(name)] = value
    if not 0 <= lag_years <= 1:
        raise InputError(f"The lag from survey to fishery is 0 to 1 year, not {lag_years}.")
    table = _series(data)
    seen = table[["recruits", "postrecruits"]].to_numpy().T / _MILLION
    if np.count_nonzero(~np.isnan(seen)) - 1 <= len(table) + np.isnan(fixed).sum():
        raise InputError(
            f"The series is too short: {len(table)} years cannot tell so many parameters. "
            "Add years, or fix q or M."
        )
    lags = table.lag_years.fillna(lag_years).to_numpy()
    return _Model(table, seen, table.catch.to_numpy() / _MILLION, lags, fixed)


def _series(data: Data) -> pd.DataFrame:
    inputs = as_inputs(data)
    if not inputs.of("recruit series"):
        raise InputError("This needs a table of year, recruits, postrecruits and catch.")
    inputs.note_unused("recruit series")
    table = joined(inputs.of("recruit series")).set_index("year")
    table = table.reindex(pd.RangeIndex(table.index[0], table.index[-1] + 1, name="year"))
    if (lacking := table.catch.isna().iloc[:-1]).any():
        raise InputError(
            f"There is no catch for {spans(lacking.index[lacking])}. Every year but the last "
            "needs a row with its catch, or 0; a year without a survey may have just that."
        )
    if np.isnan(table.recruits.iloc[-1]):
        raise InputError("The last year needs its recruits, as nothing else tells them.")
    if (unseen := table.recruits.isna() | table.postrecruits.isna()).any():
        note(f"The survey is lacking in {spans(table.index[unseen])}; the model alone fills it in.")
    if not table[["recruits", "postrecruits"]].max(axis=None) > _OFFSET * _MILLION:
        raise InputError("The surveys are all zero or under 1,000. Give crab, not millions.")
    return table.reset_index()


def _fit(model: _Model) -> optimize.OptimizeResult:
    free = np.isnan(model.fixed)
    if free[1] and not model.catch[:-1].any():
        raise InputError("Without any catch nothing tells q. Fix it, as with --fix q=1.")
    seen = np.where(np.isnan(model.seen), np.nanmean(model.seen), model.seen) + _OFFSET
    states = np.log(np.append(seen[1, 0], seen[0, :-1]))
    low, high = np.append(_LOWEST[free], states - 20), np.append(_HIGHEST[free], states + 20)
    starts = [np.append(_START[free], states + extra) for extra in (0, 1)]
    fits = [
        optimize.least_squares(model.residuals, x, bounds=(low, high), ftol=1e-12) for x in starts
    ]
    best = min(fits, key=lambda fit: fit.cost)
    if not best.success or (model.unpack(best.x)[1] < -_OFFSET / 10).any():
        raise FitError(
            "The catch-survey analysis did not converge. Check that the catch is in crab and not "
            "larger than the stock, or fix q or M."
        )
    if (stuck := np.minimum(best.x - low, high - best.x)[: free.sum()] < 0.01).any():
        raise FitError(
            f"The estimate of {some(np.array(_PARAMETERS)[free][stuck])} ran to its limit, so "
            "these data do not tell it. Fix it, or check that the catch is in crab."
        )
    return best


def _log_likelihood(best: optimize.OptimizeResult) -> float:
    return float(-len(best.fun) / 2 * np.log(max(2 * best.cost, 1e-300)))


def _covariance(model: _Model, best: optimize.OptimizeResult) -> Floats:
    """Give the covariance of what was estimated, and warn of parameters that trade off."""
    # As from the curvature of equation 2, which is how the paper's SDs were found.
    covariance = (
        np.linalg.pinv(best.jac.T @ best.jac, hermitian=True) * 2 * best.cost / len(best.fun)
    )
    names = np.array(_PARAMETERS)[np.isnan(model.fixed)]
    sd = np.sqrt(np.diag(covariance))
    correlation = ratio(covariance, np.outer(sd, sd))
    for one, other in zip(*np.triu_indices(len(names), 1), strict=True):
        note(
            f"Warning: {names[one]} and {names[other]} are confounded (correlation "
            f"{correlation[one, other]:.2f}). Fix one of them, or see their profiles."
        )
    return np.asarray(covariance)
