"""The two-stage catch-survey analysis (Zheng, Murphy and Kruse 1997, equations 1 and 2)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import optimize

from crabgeo.base.arrays import Floats, ratio
from crabgeo.base.errors import FitError, InputError, unknown
from crabgeo.base.notes import some
from crabgeo.tier.csa_uncertainty import profile, warn_of_confounding

_PARAMETERS = ("M", "q", "phi")
_START = np.log([0.25, 1.0, 1.0])
_LOWEST, _HIGHEST = np.log([(0.001, 0.02, 0.02), (3, 50, 50)])
_MILLION = 1e6
_OFFSET = 0.001  # millions of crab, which lets equation 2 take a zero


@dataclass(frozen=True)
class TwoStages:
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


def tabulate(model: TwoStages) -> pd.DataFrame:
    """Fit the model, and give its absolute abundances, in crab, and its parameters."""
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


def profile_of(model: TwoStages, parameter: str, steps: Floats) -> pd.DataFrame:
    """Refit the model with a parameter held at multiples of its estimate."""
    place = place_of(parameter)
    if not np.isnan(model.fixed[place]):
        raise InputError(f"{parameter} is fixed, so it has no profile. Leave it out of --fix.")

    def refit(value: float) -> dict[str, float]:
        held = replace(model, fixed=np.where(np.arange(3) == place, value, model.fixed))
        best = _fit(held)
        parameters = dict(zip(_PARAMETERS, held.unpack(best.x)[0], strict=True))
        return parameters | {"log_likelihood": _log_likelihood(best)}

    estimates, _ = model.unpack(_fit(model).x)
    return profile(estimates[place] * steps, refit)


def place_of(name: str) -> int:
    """Give a parameter's place among M, q and phi."""
    spelt = {"m": 0, "q": 1, "phi": 2, "φ": 2}
    if name.lower() not in spelt:
        raise unknown("parameter", name, _PARAMETERS)
    return spelt[name.lower()]


def two_stages(table: pd.DataFrame, fix: Mapping[str, float], estimate_phi: bool) -> TwoStages:
    """Check the data and the settings, and make the model of them."""
    fixed = np.array([np.nan, np.nan, np.nan if estimate_phi else 1.0])
    for name, value in fix.items():
        if not 0 < value <= 100:
            raise InputError(f"{name} must be fixed above 0 and at most at 100, not at {value}.")
        fixed[place_of(name)] = value
    if np.isnan(table.recruits.iloc[-1]):
        raise InputError("The last year needs its recruits, as nothing else tells them.")
    seen = table[["recruits", "postrecruits"]].to_numpy().T / _MILLION
    if np.count_nonzero(~np.isnan(seen)) - 1 <= len(table) + np.isnan(fixed).sum():
        raise InputError(
            f"The series is too short: {len(table)} years cannot tell so many parameters. "
            "Add years, or fix q or M."
        )
    return TwoStages(
        table=table,
        seen=seen,
        catch=table.catch.to_numpy() / _MILLION,
        lag_years=table.lag_years.to_numpy(),
        fixed=fixed,
    )


def _fit(model: TwoStages) -> optimize.OptimizeResult:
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


def _covariance(model: TwoStages, best: optimize.OptimizeResult) -> Floats:
    """Give the covariance of what was estimated, and warn of parameters that trade off."""
    # As from the curvature of equation 2, which is how the paper's SDs were found.
    covariance = (
        np.linalg.pinv(best.jac.T @ best.jac, hermitian=True) * 2 * best.cost / len(best.fun)
    )
    names = np.array(_PARAMETERS)[np.isnan(model.fixed)]
    warn_of_confounding(names.tolist(), covariance, least_correlation=0)
    return np.asarray(covariance)
