"""The random walk with Tweedie observations, by the Laplace approximation.

A survey has mean μ and dispersion CV²·μ^(2−p). Survey ÷ μ then has a distribution free of μ, so
the chance of a zero depends on p alone: a zero says nothing about biomass.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import optimize, special

from crabgeo.base.arrays import Floats
from crabgeo.base.errors import FitError
from crabgeo.tier.walk import Observed, Path, Walk, fit_lognormal, steps_between

# Of ln σ and p. At p = 2 the distribution has no zeros, and its series no end.
_BOUNDS = np.array([(-6.0, 3.0), (1.05, 1.998)])
_TERMS = np.arange(81)
_STEP = 1e-3
_FAILED = "The Tweedie random walk did not converge. Use another treatment of zeros."


def log_density(log_ratio: Floats, cv: Floats, p: float) -> tuple[Floats, Floats, Floats]:
    """Give the log density of ln(survey ÷ μ), and its first two derivatives.

    The ratio is a sum of a Poisson number of gamma variables. Only the counts near the likeliest
    matter, and where those are many an evenly spaced sample of them serves.
    """
    rate, shape, scale = 1 / (cv**2 * (2 - p)), (2 - p) / (p - 1), cv**2 * (p - 1)
    likeliest = rate * np.exp((2 - p) * log_ratio)
    stride = np.ceil(np.sqrt(likeliest / (1 + shape)) / 4)[:, None]
    first = np.maximum(np.rint(likeliest)[:, None] - stride * (len(_TERMS) // 2), 1)
    count = first + stride * _TERMS
    terms = count * (np.log(rate) + shape * (log_ratio - np.log(scale)))[:, None] + np.log(stride)
    terms -= special.gammaln(count + 1) + special.gammaln(count * shape)
    peak = terms.max(axis=1)
    weight = np.exp(terms - peak[:, None])
    total = weight.sum(axis=1)
    mean = (weight * count).sum(axis=1) / total
    variance = (weight * (count - mean[:, None]) ** 2).sum(axis=1) / total
    size = np.exp(log_ratio) / scale
    return peak + np.log(total) - rate - size, shape * mean - size, shape**2 * variance - size


def _laplace(series: Observed, parameters: Floats) -> tuple[float, Floats, Floats]:
    """Give the negative log-likelihood, and the mode and precision of the states with crab."""
    sigma, p = np.exp(parameters[0]), parameters[1]
    year, biomass, cv = series.only(series.biomass_t > 0)
    logs, steps = np.log(biomass), steps_between(year) / sigma
    prior = steps.T @ steps
    state = np.linalg.solve(prior + np.diag(cv**-2), logs / cv**2)
    for _ in range(200):
        density, slope, curvature = log_density(logs - state, cv, p)
        step = np.linalg.solve(prior + np.diag(np.fmax(-curvature, 0.01)), prior @ state + slope)
        if not np.abs(step).max() > 1e-9:
            break
        state -= step / max(1, 2 * np.abs(step).max())
    precision = prior - np.diag(curvature)
    sign, log_determinant = np.linalg.slogdet(precision)
    if not (sign > 0 and np.abs(step).max() < 1e-6):
        return np.inf, state, precision
    value = np.sum((steps @ state) ** 2) / 2 + len(steps) * parameters[0] - density.sum()
    zeros = np.sum(1 / (series.cv[series.biomass_t == 0] ** 2 * (2 - p)))
    return float(value + zeros + log_determinant / 2), state, precision


def fit_tweedie(series: Sequence[Observed]) -> Walk:
    """Fit one σ and one p to all the series. Their zeros carry the CV to assume."""

    def misfit(parameters: Floats) -> float:
        return sum(_laplace(each, parameters)[0] for each in series)

    lognormal = fit_lognormal([each.only(each.biomass_t > 0) for each in series])
    start, limits = [np.log(max(lognormal.sigma, 0.05)), 1.6], {"xatol": 1e-5, "fatol": 1e-8}
    with np.errstate(all="ignore"):
        best = optimize.minimize(
            misfit, start, method="Nelder-Mead", bounds=_BOUNDS, options=limits
        )
        if not (best.success and np.isfinite(best.fun)):
            raise FitError(_FAILED)
        # A parameter at its bound is held there; σ is then as good as zero.
        free = (best.x > _BOUNDS[:, 0] + [1, 0.005]) & (best.x < _BOUNDS[:, 1] - 0.005)
        moves = np.eye(2)[free] * _STEP
        gradient = _slopes(misfit, best.x, moves)
        hessian = _slopes(lambda at: _slopes(misfit, at, moves), best.x, moves)
    spread = _spread(gradient, np.reshape(hessian, (len(moves), len(moves))))
    paths = [_path(each, best.x, moves, spread) for each in series]
    sigma, log_se = (np.exp(best.x[0]), np.linalg.norm(spread[0])) if free[0] else (0.0, np.nan)
    return Walk(paths, float(sigma), float(log_se), np.abs(gradient).max(initial=0), best.x[1])


def _path(series: Observed, parameters: Floats, moves: Floats, spread: Floats) -> Path:
    _, state, precision = _laplace(series, parameters)
    slopes = _slopes(lambda at: _laplace(series, at)[1], parameters, moves)
    drift = np.reshape(slopes, (len(moves), len(state))).T @ spread
    covariance = np.linalg.inv(precision).astype(float)
    return Path(series.year[series.biomass_t > 0], state, covariance, drift)


def _slopes(function: Callable[[Floats], Floats | float], at: Floats, moves: Floats) -> Floats:
    return np.array([(function(at + move) - function(at - move)) / (2 * _STEP) for move in moves])


def _spread(gradient: Floats, hessian: Floats) -> Floats:
    """Give a square root of the parameters' covariance, if they are at a true minimum."""
    level = np.isfinite(hessian).all() and np.all(np.abs(gradient) < 0.02)
    if not level or np.any(np.linalg.eigvalsh(hessian) <= 0):
        raise FitError(_FAILED)
    return np.asarray(np.linalg.cholesky(np.linalg.inv(hessian)), dtype=float)
