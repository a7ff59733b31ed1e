"""The likelihood of the parameters, by the Laplace approximation, and its gradient."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
from threadpoolctl import ThreadpoolController

from crabgeo.base.arrays import Bools, Floats, Ints
from crabgeo.base.errors import FitError
from crabgeo.spatial.model import tweedie
from crabgeo.spatial.model.fields import Basis, Prior, by_year, from_years, loading_slopes, loadings
from crabgeo.spatial.model.hessian import Factor, row_products
from crabgeo.spatial.model.parameters import Parameters

_STEP = 1e-5
_AT_MODE = 1e-16  # of gradient · Newton step
_MOST_STEPS = 200
_MOST_HALVINGS = 30


@contextmanager
def one_thread() -> Iterator[None]:
    """Hold BLAS to one thread. On matrices of this size, more make it many times slower."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


@dataclass(frozen=True)
class Model:
    """The tows, at most one for each year and site, and the basis of the fields."""

    year: Ints  # of each tow, counted from 0
    site: Ints
    density: Floats
    sites_km: Floats
    n_years: int
    basis: Basis

    @cached_property
    def typical_density(self) -> float:
        """The geometric mean of the tows with crab."""
        return float(np.exp(np.log(self.density[self.density > 0]).mean()))

    def parameters(self, vector: Floats) -> Parameters:
        """Read the parameters from the scale on which they are estimated."""
        return Parameters.of(vector, self.typical_density)

    def only(self, kept: Bools) -> Self:
        """Keep some tows, and all the years and sites."""
        return replace(self, year=self.year[kept], site=self.site[kept], density=self.density[kept])

    def at_tows(self, effects: Floats, site_loadings: Floats) -> Floats:
        """Give what some effects add up to at each tow."""
        return np.asarray((by_year(effects) @ site_loadings.T)[self.year, self.site])

    def table(self, values: Floats) -> Floats:
        """Lay a value for each tow out by year and site, with 0 where there is no tow."""
        table = np.zeros((self.n_years, len(self.sites_km)))
        table[self.year, self.site] = values
        return table


@dataclass(frozen=True)
class Joint:
    """The −ln density of the tows and the effects together, at some parameters. It is convex."""

    model: Model
    parameters: Parameters
    loadings: Floats
    prior: Prior

    @classmethod
    def of(cls, model: Model, parameters: Parameters) -> Self:
        """Set it up."""
        site_loadings = loadings(model.basis, model.sites_km, parameters.range_km)
        prior = Prior.of(parameters, model.n_years, site_loadings.shape[1] - 1)
        return cls(model, parameters, site_loadings, prior)

    def misfit(self, effects: Floats) -> tweedie.Misfit:
        """Give each tow's part."""
        log_mean = self.model.at_tows(effects, self.loadings)
        dispersion, power = self.parameters.dispersion, self.parameters.power
        return tweedie.misfit(self.model.density, log_mean, dispersion, power)

    def value(self, effects: Floats, misfit: tweedie.Misfit) -> float:
        """Give the part that depends on the effects."""
        return float(misfit.value.sum() + np.vdot(effects, self.prior.times(effects)) / 2)

    def gradient(self, effects: Floats, misfit: tweedie.Misfit) -> Floats:
        """Give the derivative in the effects."""
        return self.on_effects(misfit.slope) + self.prior.times(effects)

    def on_effects(self, slopes: Floats) -> Floats:
        """Turn a derivative in each tow's ln mean into one in the effects."""
        return from_years(self.model.table(slopes) @ self.loadings)

    def factor(self, misfit: tweedie.Misfit) -> Factor:
        """Factor the second derivative in the effects."""
        return Factor.of(self.prior, self.loadings, self.model.table(misfit.curvature))

    def flat_start(self) -> Floats:
        """Give effects that put the mean density everywhere."""
        effects = np.zeros_like(self.prior.diagonal)
        effects[:-1, -1] = np.log(self.model.density.mean())
        return effects

    def mode(self, start: Floats, factor: Factor | None = None) -> Floats:
        """Find the likeliest effects by Newton's method, keeping a factor while it serves well."""
        effects, misfit, last_decrement = start, self.misfit(start), np.inf
        for _ in range(_MOST_STEPS):
            factor = factor or self.factor(misfit)
            gradient = self.gradient(effects, misfit)
            step = factor.solve(gradient)
            decrement = float(np.vdot(gradient, step))
            if decrement < _AT_MODE:
                return effects - step
            if decrement > last_decrement / 5:
                factor = None  # which frees its memory for the next
                factor = self.factor(misfit)
                step = factor.solve(gradient)
                decrement = float(np.vdot(gradient, step))
            effects, misfit = self._descend(effects, misfit, step)
            last_decrement = decrement
        raise FitError("The spatial model's fields did not settle.")

    def _descend(
        self, effects: Floats, misfit: tweedie.Misfit, step: Floats
    ) -> tuple[Floats, tweedie.Misfit]:
        """Take a step, halved until it does no harm beyond rounding."""
        before = self.value(effects, misfit)
        for halvings in range(_MOST_HALVINGS):
            moved = effects - step / 2**halvings
            with np.errstate(over="ignore", invalid="ignore"):
                after = self.misfit(moved)
                if self.value(moved, after) <= before + 1e-10 * abs(before):
                    return moved, after
        raise FitError("The spatial model's fields did not settle.")


@dataclass(frozen=True)
class Laplace:
    """The normal approximation to the effects about their mode, at some parameters."""

    joint: Joint
    mode: Floats
    misfit: tweedie.Misfit
    factor: Factor

    @classmethod
    def of(
        cls,
        model: Model,
        parameters: Parameters,
        start: Floats | None = None,
        factor: Factor | None = None,
    ) -> Self:
        """Find the mode, from the mode and the factor of nearby parameters if they are at hand."""
        joint = Joint.of(model, parameters)
        return cls.at(joint, joint.mode(joint.flat_start() if start is None else start, factor))

    @classmethod
    def at(cls, joint: Joint, mode: Floats) -> Self:
        """Build it about a mode that is known."""
        misfit = joint.misfit(mode)
        return cls(joint, mode, misfit, joint.factor(misfit))

    @cached_property
    def objective(self) -> float:
        """The −ln likelihood of the parameters."""
        joint, parameters = self.joint, self.joint.parameters
        series = tweedie.log_constant(joint.model.density, parameters.dispersion, parameters.power)
        constant = joint.prior.log_normaliser - float(series.sum())
        return joint.value(self.mode, self.misfit) + constant + self.factor.log_determinant / 2

    def skew(self, tow_variance: Floats) -> Floats:
        """Give how far the effects' mean lies below their mode, given the variance at each tow."""
        return self.factor.solve(self.joint.on_effects(self.misfit.third * tow_variance / 2))

    def gradient(self) -> Floats:
        """Give the derivative of `objective` in the parameters' vector, without another mode."""
        vector = self.joint.parameters.vector(self.joint.model.typical_density)
        return differences(_Tangent(self).value, vector)

    def mode_slopes(self) -> Floats:
        """Give the derivative of the mode in each element of the parameters' vector."""
        model = self.joint.model

        def pull(vector: Floats) -> Floats:
            joint = Joint.of(model, model.parameters(vector))
            return joint.gradient(self.mode, joint.misfit(self.mode))

        pulls = differences(pull, self.joint.parameters.vector(model.typical_density))
        return np.array([-self.factor.solve(each) for each in pulls])


class _Tangent:
    """A cheap function of the parameters that has the objective's gradient where they now are.

    It holds the mode and the covariances still. The skew stands in for the mode's movement.
    """

    def __init__(self, laplace: Laplace) -> None:
        joint, mode = laplace.joint, laplace.mode
        self.model = model = joint.model
        self.range_km = joint.parameters.range_km
        slopes = loading_slopes(model.basis, model.sites_km, self.range_km)
        variance, variance_slope = np.zeros((2, model.n_years, len(model.sites_km)))
        squares, neighbours = np.zeros_like(mode), np.zeros_like(mode[0])
        squares[-1, :-1] = laplace.factor.lasting_variance
        for each in laplace.factor.covariances():
            spread = joint.loadings @ each.combined
            variance[each.year] = row_products(spread, joint.loadings)
            variance_slope[each.year] = 2 * row_products(spread, slopes)
            squares[each.year] = each.variance
            neighbours += each.with_next
        tows = model.year, model.site
        skew = laplace.skew(variance[tows])
        self.at_tows = np.array([
            model.at_tows(mode, joint.loadings), variance[tows], model.at_tows(skew, joint.loadings)
        ])  # fmt: skip
        self.range_slopes = np.array([
            model.at_tows(mode, slopes), variance_slope[tows], model.at_tows(skew, slopes)
        ])  # fmt: skip
        # What multiplies the prior's diagonal, and what multiplies its coupling.
        lever = mode / 2 - skew
        on_diagonal = lever * mode + squares / 2
        on_coupling = (lever[:-2] * mode[1:-1] + lever[1:-1] * mode[:-2]).sum(axis=0) + neighbours
        self.on_diagonal, self.on_coupling = on_diagonal[:, :-1], on_coupling[:-1]
        # The level's terms all but cancel, so they are summed once, before any difference is taken.
        level = joint.prior.diagonal[:, -1] @ on_diagonal[:, -1]
        level += joint.prior.coupling[-1] * on_coupling[-1]
        self.level_steps = level * joint.parameters.level_sd**2
        self.series: dict[tuple[float, float], float] = {}

    def value(self, vector: Floats) -> float:
        model, parameters = self.model, self.model.parameters(vector)
        stretch = np.log(parameters.range_km / self.range_km)
        log_mean, variance, skew = self.at_tows + stretch * self.range_slopes
        family = parameters.dispersion, parameters.power
        if family not in self.series:
            self.series[family] = float(tweedie.log_constant(model.density, *family).sum())
        misfit = tweedie.misfit(model.density, log_mean, *family)
        tows = np.sum(misfit.value + misfit.curvature * variance / 2 - misfit.slope * skew)
        prior = Prior.of(parameters, model.n_years, len(self.on_coupling))
        fields = np.vdot(prior.diagonal[:, :-1], self.on_diagonal)
        fields += prior.coupling[:-1] @ self.on_coupling
        level = self.level_steps / parameters.level_sd**2
        return float(tows - self.series[family] + fields + level + prior.log_normaliser)


def differences(function: Callable[[Floats], Floats | float], at: Floats) -> Floats:
    """Give a function's derivative in each element of its argument, by central differences."""
    moves = np.eye(len(at)) * _STEP
    return np.array([(function(at + move) - function(at - move)) / (2 * _STEP) for move in moves])
