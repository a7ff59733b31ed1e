"""The area-swept estimator. Every survey, boundary and bootstrap goes through `expand`."""

from dataclasses import dataclass

import numpy as np

from crabgeo.base.arrays import Floats, Ints, ratio, sum_by
from crabgeo.base.checks import normal_quantile
from crabgeo.strata.frame import Frame, Strata


@dataclass(frozen=True)
class Totals:
    """Totals, with a row for each stratum (or sum of strata) and a column for each size class."""

    total: Floats
    variance: Floats
    informed: Floats  # the part of the total from strata that can show a variance

    def summed(self, rows: Floats) -> "Totals":
        """Add strata up. Each of ``rows`` marks the strata of one sum."""
        return Totals(rows @ self.total, rows @ self.variance, rows @ self.informed)

    @property
    def cv(self) -> Floats:
        """The CV, which is empty without crab, or with crab only in strata of one station."""
        return np.where(self.informed > 0, ratio(np.sqrt(self.variance), self.total), np.nan)


def expand(
    strata: Strata,
    station: Ints,
    size_class: Ints,
    density: Floats,
    n_classes: int = 1,
    weights: Floats | None = None,
) -> Totals:
    """Expand densities to each stratum: total = area × mean, and variance = area² × s² / n.

    Only densities above zero need be listed. In a domain, the area and n are the whole stratum's,
    and the stations outside are zeros. ``weights`` are those of a bootstrap replicate; they change
    the totals alone.
    """
    sampled = strata.sampled
    shape = len(strata.area_nmi2) + 1, n_classes  # the first row takes the stations outside
    slot = (strata.member[station] + 1) * n_classes + size_class

    def add(values: Floats) -> Floats:
        return sum_by(slot, values, shape[0] * n_classes).reshape(shape)

    n = np.append(0, sampled.n_stations)[:, None]
    mean = add(density) / np.maximum(n, 1)
    zeros = n - np.bincount(slot, minlength=mean.size).reshape(shape)
    squares = add((density - mean.ravel()[slot]) ** 2) + zeros * mean**2
    area = np.append(0, sampled.area_nmi2)[:, None]
    variance = area**2 * squares / np.maximum(n * (n - 1), 1)
    informed = area * mean * (n > 1)
    if weights is not None:
        drawn = sum_by(sampled.member + 1, weights, shape[0])[:, None]
        # A boundary may keep only stations that this replicate missed; their own mean stands.
        mean = np.where(drawn > 0, ratio(add(density * weights[station]), drawn), mean)
    return Totals(total=(area * mean)[1:], variance=variance[1:], informed=informed[1:])


def bootstrap_weights(frame: Frame, seed: int, replicate: int) -> Floats:
    """Redraw the stations within each stratum and year, and give how often each was drawn.

    Of n stations n − 1 are drawn, which gives the bootstrap the design's variance (Rao and Wu).
    """
    _, pool, size = np.unique(
        frame.stratum_of * 2 + frame.own, return_inverse=True, return_counts=True
    )
    draws = np.maximum(size - 1, 1)
    start = np.repeat(np.cumsum(size) - size, draws)
    picks = start + np.random.default_rng([seed, replicate]).integers(np.repeat(size, draws))
    drawn = np.bincount(np.argsort(pool, kind="stable")[picks], minlength=len(pool))
    return np.asarray(drawn * (size / draws)[pool])


def interval_around(total: Floats, cv: Floats, level: float, kind: str) -> tuple[Floats, Floats]:
    """Give a normal interval, cut off at zero, or a lognormal one.

    Examples
    --------
    >>> np.round(interval_around(np.array(38054), np.array(0.501), 0.8, "lognormal")).tolist()
    [20750.0, 69789.0]
    """
    z = normal_quantile(level)
    if kind == "normal":
        return np.maximum(total * (1 - z * cv), 0), total * (1 + z * cv)
    spread = np.exp(z * np.sqrt(np.log1p(cv**2)))
    return total / spread, total * spread
