"""The lognormal random walk, solved exactly.

Log biomass walks with SD σ from a diffuse start, and is observed with variance ln(1 + CV²).
Differences between surveys do not depend on the start. One rotation makes them independent, with
variances σ² + λ, after which the likelihood of any σ is a short sum.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crabgeo.base.arrays import Bools, Floats, Ints
from crabgeo.base.errors import FitError

_TRIAL_VARIANCES = np.append(0, np.geomspace(1e-5, 400, 120))


class Observed(NamedTuple):
    """Survey estimates, in rising order of year."""

    year: Ints
    biomass_t: Floats
    cv: Floats

    def only(self, kept: Bools) -> "Observed":
        """Keep some of the surveys."""
        return Observed(self.year[kept], self.biomass_t[kept], self.cv[kept])


@dataclass(frozen=True)
class Path:
    """Log biomass in some years: its mean and covariance given the parameters, and their part.

    Each column of ``drift`` is the change in the mean for one standard error of a parameter.
    """

    year: Ints
    mean: Floats
    covariance: Floats
    drift: Floats

    def at(self, years: Ints, sigma: float) -> "Path":
        """Fill in the years between surveys, and walk on before the first and after the last."""
        place = np.interp(years, self.year, np.arange(len(self.year)))
        share = np.maximum(1 - np.abs(place[:, None] - np.arange(len(self.year))), 0)
        bridge = _wander(years, years) - share @ _wander(self.year, years)
        bridge -= (_wander(years, self.year) - share @ _wander(self.year, self.year)) @ share.T
        covariance = share @ self.covariance @ share.T + sigma**2 * bridge
        return Path(years, share @ self.mean, covariance, share @ self.drift)


def _wander(some: Ints, others: Ints) -> Floats:
    """Give a unit random walk's covariance, up to the terms that a diffuse start absorbs."""
    return np.asarray(-np.abs(some[:, None] - others) / 2)


def steps_between(years: Ints) -> Floats:
    """Give the matrix that turns states into steps, each scaled to the length of one year."""
    return np.asarray(np.diff(np.eye(len(years)), axis=0) / np.sqrt(np.diff(years))[:, None])


@dataclass(frozen=True)
class Walk:
    """A converged fit to one or more series that share their parameters."""

    paths: list[Path]
    sigma: float
    sigma_log_se: float
    max_gradient: float
    tweedie_p: float = np.nan


class Differences:
    """One series, rotated so that its likelihood and its states are cheap for any σ."""

    def __init__(self, series: Observed) -> None:
        self.year, self._steps = series.year, steps_between(series.year)
        self._logs, self._noise = np.log(series.biomass_t), np.log1p(series.cv**2)
        self._covariance = (self._steps * self._noise) @ self._steps.T
        noise, rotation = np.linalg.eigh(self._covariance)
        self.noise = np.maximum(noise, 1e-14)
        self.values = rotation.T @ (self._steps @ self._logs)
        self._gain = self._noise[:, None] * (self._steps.T @ rotation)

    def path(self, sigma: float, sigma_log_se: float = 0.0) -> Path:
        """Give log biomass in the years of the surveys."""
        total = sigma**2 + self.noise
        mean = self._logs - self._gain @ (self.values / total)
        covariance = np.diag(self._noise) - (self._gain / total) @ self._gain.T
        slope = self._gain @ (2 * sigma**2 * self.values / total**2)
        return Path(self.year, mean, covariance, slope[:, None] * sigma_log_se)

    def residuals(self, sigma: float) -> Floats:
        """Standardise each survey against its forecast from those before. The first has none."""
        root = np.linalg.cholesky(self._covariance + sigma**2 * np.eye(len(self.noise)))
        return np.append(np.nan, np.linalg.solve(root, self._steps @ self._logs))


def misfit(variances: Floats, noise: Floats, values: Floats) -> Floats:
    """Give the negative log-likelihood, less a constant, of each σ²."""
    total = variances[:, None] + noise
    return np.asarray((np.log(total) + values**2 / total).sum(axis=1) / 2)


def fit_lognormal(series: Sequence[Observed]) -> Walk:
    """Fit one σ to all the series by maximum likelihood."""
    parts = [Differences(each) for each in series]
    noise = np.concatenate([part.noise for part in parts])
    values = np.concatenate([part.values for part in parts])
    variance = _best_variance(noise, values)
    if variance == 0:
        return Walk([part.path(0.0) for part in parts], 0.0, np.nan, 0.0)
    slope, curvature = _derivatives(variance, noise, values)
    gradient = abs(2 * variance * slope)  # by ln σ
    if not (gradient < 1e-5 and curvature > 0):
        raise FitError("The random walk did not converge. Check the series for a wrong value.")
    sigma, log_se = variance**0.5, 1 / (2 * variance * curvature**0.5)
    return Walk([part.path(sigma, log_se) for part in parts], sigma, log_se, gradient)


def _derivatives(variance: float, noise: Floats, values: Floats) -> tuple[float, float]:
    weight = 1 / (variance + noise)
    excess = values**2 * weight
    return float(weight @ (1 - excess)) / 2, float(weight**2 @ (2 * excess - 1)) / 2


def _best_variance(noise: Floats, values: Floats) -> float:
    """Search a grid, as the likelihood can have two peaks, then refine by Newton's method."""
    best = int(misfit(_TRIAL_VARIANCES, noise, values).argmin())
    if best == 0 and _derivatives(0.0, noise, values)[0] >= 0:
        return 0.0
    low, variance, high = _TRIAL_VARIANCES.take([best - 1, best, best + 1], mode="clip").tolist()
    for _ in range(100):
        slope, curvature = _derivatives(variance, noise, values)
        low, high = (low, variance) if slope > 0 else (variance, high)
        step = slope / curvature if curvature > 0 else np.inf
        if abs(step) < 1e-12 * variance:
            break
        variance = variance - step if low < variance - step < high else (low + high) / 2
    return float(variance)
