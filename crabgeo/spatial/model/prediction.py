"""Density at any place from a fitted model, and totals with their standard errors.

The correction from the mode to the mean is the epsilon method (Thorson and Kristensen 2016), and
the standard error is the delta method's, both in closed form.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crabgeo.base.arrays import Floats, Ints, ratio
from crabgeo.spatial.model.fields import by_year, loading_slopes, loadings
from crabgeo.spatial.model.hessian import row_products
from crabgeo.spatial.model.laplace import Laplace, one_thread

# The correction is the start of a series, so nothing in it keeps a density above zero.
_LEAST_CORRECTION = 0.05


@dataclass(frozen=True)
class Posterior:
    """What the tows say of the effects. ``covariance`` is that of the parameters' vector."""

    laplace: Laplace
    covariance: Floats

    @cached_property
    def year_covariances(self) -> Floats:
        """Each year's covariance of (ω + ε, level)."""
        found = np.empty_like(self.laplace.factor.inverses)
        for each in self.laplace.factor.covariances():
            found[each.year] = each.combined
        return found

    @cached_property
    def skew(self) -> Floats:
        """How far each year's mean effects lie below their mode."""
        model, at_sites = self.laplace.joint.model, self.laplace.joint.loadings
        variance = _variances(at_sites, self.year_covariances)
        return by_year(self.laplace.skew(variance[model.year, model.site]))

    @cached_property
    def mode_slopes(self) -> Floats:
        """The derivative of each year's effects in each element of the parameters' vector."""
        return np.array([by_year(each) for each in self.laplace.mode_slopes()])

    @one_thread()
    def at(self, points_km: Floats, years: Ints | slice = slice(None)) -> "Prediction":
        """Predict at some points, in all years or some."""
        joint = self.laplace.joint
        weights = loadings(joint.model.basis, points_km, joint.parameters.range_km)
        plug_in = np.exp(by_year(self.laplace.mode)[years] @ weights.T)
        variance = _variances(weights, self.year_covariances[years])
        correction = np.maximum(1 + variance / 2 - self.skew[years] @ weights.T, _LEAST_CORRECTION)
        return Prediction(self, points_km, years, weights, plug_in, plug_in * correction, variance)


@dataclass(frozen=True)
class Prediction:
    """Densities, with a row for each year and a column for each point."""

    posterior: Posterior
    points_km: Floats
    years: Ints | slice
    loadings: Floats
    plug_in: Floats  # at the mode of the effects
    mean: Floats
    log_variance: Floats

    @cached_property
    @one_thread()
    def _slopes(self) -> Floats:
        """The derivative of `plug_in` in each element of the parameters' vector."""
        laplace = self.posterior.laplace
        slopes = self.posterior.mode_slopes[:, self.years] @ self.loadings.T
        basis, range_km = laplace.joint.model.basis, laplace.joint.parameters.range_km
        stretching = loading_slopes(basis, self.points_km, range_km)
        slopes[0] += by_year(laplace.mode)[self.years] @ stretching.T
        return np.asarray(slopes * self.plug_in)

    def total_log_sd(self, areas: Floats) -> Floats:
        """Give the SD of each year's ln total over the points' areas. Without area it is NaN."""
        pull = (self.plug_in * areas) @ self.loadings
        spread = (self.posterior.year_covariances[self.years] @ pull[:, :, None])[:, :, 0]
        slopes = (self._slopes @ areas).T
        variance = row_products(spread, pull)
        variance += row_products(slopes @ self.posterior.covariance, slopes)
        return ratio(np.sqrt(variance), self.plug_in @ areas)

    def point_log_sd(self) -> Floats:
        """Give the SD of each ln density, with what the fields may do unseen between the knots."""
        parameters = self.posterior.laplace.joint.parameters
        basis = self.loadings[:, :-1]
        unseen = np.maximum(1 - row_products(basis, basis), 0)
        field_variance = parameters.spatial_sd**2 + parameters.spatiotemporal_sd**2
        return np.asarray(np.sqrt(self.log_variance + unseen * field_variance))

    @one_thread()
    def draw(self, draws: int, random: np.random.Generator) -> Floats:
        """Draw the densities of all years together, as years by draws by points."""
        found = np.empty((len(self.plug_in), draws, len(self.points_km)), np.float32)
        for year, deviation in self.posterior.laplace.factor.deviations(draws, random):
            found[year] = self.plug_in[year] * np.exp(deviation @ self.loadings.T)
        return found  # type: ignore[return-value]


def _variances(weights: Floats, covariances: Floats) -> Floats:
    return np.array([row_products(weights @ each, weights) for each in covariances])
