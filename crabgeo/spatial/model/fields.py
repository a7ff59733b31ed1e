"""The random effects: how they reach a place, and their prior.

They are kept in one array. Each year has a row of its field ε and then its level. A last row
holds the lasting field ω, and then a 0. Each field's values are independent; a `Basis` gives
them their correlation in space.
"""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from scipy import linalg, special
from scipy.spatial.distance import cdist, pdist, squareform

from crabgeo.base.arrays import Floats
from crabgeo.spatial.model.parameters import Parameters

_JITTER = 1e-8
_RANGE_STEP = 1e-4


class Basis(Protocol):
    """Gives, for each point, the weight of each of a field's values there."""

    def __call__(self, points_km: Floats, range_km: float, /) -> Floats: ...


@dataclass(frozen=True)
class Matern:
    """A Matérn field of smoothness 1: exact at the knots, and kriged from them elsewhere."""

    knots_km: Floats

    def __call__(self, points_km: Floats, range_km: float, /) -> Floats:
        root = correlation_root(self.knots_km, range_km)
        to_points = matern(cdist(self.knots_km, points_km), range_km)
        return np.asarray(linalg.solve_triangular(root, to_points, lower=True).T)


def matern(distance_km: Floats, range_km: float) -> Floats:
    """Give the correlation at some distances.

    Examples
    --------
    >>> matern(np.array([0.0, 100.0]), 100).round(2).tolist()
    [1.0, 0.14]
    """
    scaled = np.maximum(np.sqrt(8) * distance_km / range_km, 1e-12)
    return np.asarray(scaled * special.k1(scaled))


def correlation_root(points_km: Floats, range_km: float) -> Floats:
    """Give the lower triangle R, where RRᵀ is the correlation among some points."""
    correlation = squareform(matern(pdist(points_km), range_km))
    np.fill_diagonal(correlation, 1 + _JITTER)
    return np.asarray(np.linalg.cholesky(correlation), dtype=float)


def draw_fields(
    root: Floats, n_years: int, parameters: Parameters, random: np.random.Generator
) -> Floats:
    """Draw ω + ε from the prior, a row a year, at the points of a `correlation_root`."""
    rho, shocks = parameters.correlation, random.standard_normal((n_years, len(root)))
    for year in range(1, n_years):
        shocks[year] = rho * shocks[year - 1] + np.sqrt(1 - rho**2) * shocks[year]
    lasting = parameters.spatial_sd * random.standard_normal(len(root))
    return np.asarray((lasting + parameters.spatiotemporal_sd * shocks) @ root.T)


def loadings(basis: Basis, points_km: Floats, range_km: float) -> Floats:
    """Give each point's weights on a year's effects: the basis, and then 1 for the level."""
    return np.column_stack([basis(points_km, range_km), np.ones(len(points_km))])


def loading_slopes(basis: Basis, points_km: Floats, range_km: float) -> Floats:
    """Give the derivative of `loadings` in ln range."""
    above = loadings(basis, points_km, range_km * np.exp(_RANGE_STEP))
    below = loadings(basis, points_km, range_km * np.exp(-_RANGE_STEP))
    return (above - below) / (2 * _RANGE_STEP)


def by_year(effects: Floats) -> Floats:
    """Add the lasting field to each year's, which leaves a row a year."""
    return np.asarray(effects[:-1] + effects[-1])


def from_years(pull: Floats) -> Floats:
    """Turn a derivative in `by_year`'s result into one in the effects."""
    on_lasting_field = np.append(pull[:, :-1].sum(axis=0), 0)
    return np.vstack([pull, on_lasting_field])


@dataclass(frozen=True)
class Prior:
    """The precision of the effects. Each is tied only to itself in the years before and after."""

    diagonal: Floats  # shaped as the effects
    coupling: Floats  # shaped as one year's
    log_normaliser: float

    @classmethod
    def of(cls, parameters: Parameters, n_years: int, size: int) -> Self:
        """Build it for fields of ``size`` values. The first year's level has a flat prior."""
        rho = parameters.correlation
        innovation = parameters.spatiotemporal_sd**2 * (1 - rho**2)
        step = parameters.level_sd**2
        diagonal = np.zeros((n_years + 1, size + 1))
        diagonal[:n_years] = np.append(np.full(size, (1 + rho**2) / innovation), 2 / step)
        diagonal[[0, n_years - 1]] = np.append(np.full(size, 1 / innovation), 1 / step)
        diagonal[n_years, :size] = parameters.spatial_sd**-2
        coupling = np.append(np.full(size, -rho / innovation), -1 / step)
        each_value = 2 * np.log(parameters.spatiotemporal_sd * parameters.spatial_sd)
        each_value += (n_years - 1) * np.log(innovation)
        levels = (n_years - 1) * np.log(step) - np.log(2 * np.pi)
        return cls(diagonal, coupling, (size * each_value + levels) / 2)

    def times(self, effects: Floats) -> Floats:
        """Multiply effects by the precision."""
        # Only the level's steps matter. Where they are tiny, its size would drown them in rounding.
        effects = effects.copy()
        effects[:-1, -1] -= effects[0, -1]
        product = self.diagonal * effects
        product[:-2] += self.coupling * effects[1:-1]
        product[1:-1] += self.coupling * effects[:-2]
        return product
