"""The search for the likeliest parameters, and their covariance."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from crabgeo.base.arrays import Bools, Floats
from crabgeo.base.errors import FitError
from crabgeo.base.parallel import Progress
from crabgeo.spatial.model.hessian import Factor
from crabgeo.spatial.model.laplace import Laplace, Model, one_thread
from crabgeo.spatial.model.parameters import HIGHEST, LOWEST, Parameters

LARGEST_GRADIENT = 0.01  # of a fit that has converged
_AIM = 0.004
# The rough standard errors of the parameters' vector, relative to each other. Searching in these
# units takes fewer steps.
_UNITS = np.array([1.0, 1.6, 0.8, 2.0, 1.2, 0.35, 0.6])
_SDS, _KNEES = slice(1, 4), np.array([1.0, 0.3, 0.2])
_LONGEST_FIRST_STEP = 0.3
_CURVATURE_STEP = 1e-3
_FLAT = 0.05  # a curvature that would give a standard error of 4.5 in the logarithm
_USUAL_EVALUATIONS, _MOST_EVALUATIONS = 30, 200
_RESTARTS = 3
_REMEDY = "Try a group with more crab, or more years; or use the design-based estimates."


@dataclass(frozen=True)
class Estimate:
    """The likeliest parameters. Those at a bound, or that the data say nothing of, are held."""

    parameters: Parameters
    covariance: Floats  # of the parameters' vector, with 0 for those held
    gradient: Floats
    objective: float

    @property
    def held(self) -> Bools:
        """Which parameters have no standard error."""
        return np.asarray(self.covariance.diagonal() == 0)


def at_bound(vector: Floats) -> Bools:
    """Tell which parameters are at an end of their range."""
    return np.asarray((vector < LOWEST + 1e-6) | (vector > HIGHEST - 1e-6))


def estimate(
    model: Model, start: Parameters | None = None, progress: Progress | None = None
) -> tuple[Estimate, Floats]:
    """Fit the model, and give the estimate with the mode of the effects there."""
    with one_thread():
        search = _Search(model, progress)
        vector = search.minimise(start or _usual_start(model))
        objective, gradient = search.evaluate(vector)
        mode = search.mode
        covariance = _covariance(search.curvature(vector, gradient), ~at_bound(vector))
    if progress:
        progress(search.evaluations, search.evaluations)
    assert mode is not None
    return Estimate(model.parameters(vector), covariance, gradient, objective), mode


def refit(model: Model, start: Parameters) -> Laplace:
    """Fit the model from parameters that are near, without their covariance."""
    with one_thread():
        search = _Search(model, None)
        vector = search.minimise(start)
        return Laplace.of(model, model.parameters(vector), search.mode, search.factor)


def _usual_start(model: Model) -> Parameters:
    return Parameters(
        range_km=100,
        spatial_sd=1.5,
        spatiotemporal_sd=0.7,
        level_sd=0.3,
        correlation=0.5,
        dispersion=2 * float(np.sqrt(model.density[model.density > 0].mean())),
        power=1.5,
    )


@dataclass(frozen=True)
class _Axes:
    """The scale of the search: the parameters' vector in some units, but for the three SDs.

    Those go as ln(1 + (SD / knee)²) / 2. On the logarithm alone, an SD that is likeliest at zero
    would creep toward its bound for dozens of steps.
    """

    units: Floats

    def position(self, vector: Floats) -> Floats:
        bent = vector.copy()
        bent[_SDS] = np.log1p((np.exp(vector[_SDS]) / _KNEES) ** 2) / 2
        return bent / self.units

    def vector(self, position: Floats) -> Floats:
        vector = position * self.units
        vector[_SDS] = np.log(_KNEES) + np.log(np.expm1(2 * vector[_SDS])) / 2
        return vector

    def slopes(self, position: Floats) -> Floats:
        """Give the derivative of each element of `vector` in its position."""
        slopes = self.units.copy()
        slopes[_SDS] /= -np.expm1(-2 * (position * self.units)[_SDS])
        return slopes


class _Search:
    """Evaluates the objective, each time from the last mode."""

    def __init__(self, model: Model, progress: Progress | None) -> None:
        self.model, self.progress = model, progress
        self.mode: Floats | None = None
        self.factor: Factor | None = None
        self.evaluations = 0
        self.last: tuple[Floats, float, Floats] | None = None

    def evaluate(self, vector: Floats) -> tuple[float, Floats]:
        """Give the objective and its gradient."""
        if self.last is None or not np.allclose(vector, self.last[0], rtol=0, atol=1e-12):
            try:
                with np.errstate(over="raise", invalid="raise", divide="raise"):
                    parameters = self.model.parameters(vector)
                    laplace = Laplace.of(self.model, parameters, self.mode, self.factor)
                    self.mode, self.factor = laplace.mode, laplace.factor
                    self.last = vector.copy(), laplace.objective, laplace.gradient()
            except (np.linalg.LinAlgError, FloatingPointError, FitError) as error:
                raise FitError(f"The spatial model did not converge. {_REMEDY}") from error
            self.evaluations += 1
            if self.progress:
                self.progress(self.evaluations, max(_USUAL_EVALUATIONS, self.evaluations + 4))
        return self.last[1], self.last[2]

    def minimise(self, start: Parameters) -> Floats:
        """Go downhill until the gradient is level, starting afresh if the search stalls."""
        vector = np.clip(start.vector(self.model.typical_density), LOWEST, HIGHEST)
        for _ in range(_RESTARTS):
            vector = self._descend(vector)
            steepest = steepest_slope(vector, self.evaluate(vector)[1])
            if steepest < LARGEST_GRADIENT:
                return vector
        raise FitError(
            f"The spatial model did not converge: its largest gradient is {steepest:.2g}. {_REMEDY}"
        )

    def _descend(self, start: Floats) -> Floats:
        # L-BFGS-B first steps by the whole gradient, which could leave the fields no mode.
        first_value, first_gradient = self.evaluate(start)
        reach = max(np.abs(first_gradient * _UNITS**2).max(), 100 * _LONGEST_FIRST_STEP)
        axes = _Axes(_UNITS * np.sqrt(_LONGEST_FIRST_STEP / reach))

        def objective(position: Floats) -> tuple[float, Floats]:
            try:
                value, gradient = self.evaluate(axes.vector(position))
            except FitError:  # a step too far, from which a high value turns the search back
                return first_value + 1000, np.zeros(len(position))
            return value, gradient * axes.slopes(position)

        def stop_when_level(position: Floats) -> None:
            gradient = objective(position)[1] / axes.slopes(position)
            if steepest_slope(axes.vector(position), gradient) < _AIM:
                raise StopIteration

        found = optimize.minimize(
            objective,
            axes.position(start),
            jac=True,
            method="L-BFGS-B",
            bounds=np.column_stack([axes.position(LOWEST), axes.position(HIGHEST)]),
            callback=stop_when_level,
            options={"gtol": 0, "ftol": 0, "maxcor": 30, "maxfun": _MOST_EVALUATIONS},
        )
        return axes.vector(found.x)

    def curvature(self, vector: Floats, gradient: Floats) -> Floats:
        """Give the Hessian in the parameters that are not at a bound, by differences."""
        free = ~at_bound(vector)
        hessian = np.zeros((len(vector), len(vector)))
        for place, move in zip(np.flatnonzero(free), np.eye(len(vector))[free], strict=True):
            moved = self.evaluate(vector + move * _CURVATURE_STEP)[1]
            hessian[place] = (moved - gradient) / _CURVATURE_STEP
        return (hessian + hessian.T) / 2


def steepest_slope(vector: Floats, gradient: Floats) -> float:
    """Give the largest gradient, leaving out any that only presses a parameter on its bound."""
    pressing = at_bound(vector) & ((gradient > 0) == (vector < (LOWEST + HIGHEST) / 2))
    return float(np.abs(gradient[~pressing]).max(initial=0))


def _covariance(hessian: Floats, free: Bools) -> Floats:
    """Invert the Hessian of the parameters that the data inform, if it is that of a minimum."""
    informed = free & (np.abs(hessian.diagonal()) > _FLAT)
    block = np.ix_(informed, informed)
    if not informed.any() or np.linalg.eigvalsh(hessian[block]).min() <= 0:
        raise FitError(
            f"The spatial model did not converge: its Hessian is not positive definite. {_REMEDY}"
        )
    covariance = np.zeros_like(hessian)
    covariance[block] = np.linalg.inv(hessian[block])
    return (covariance + covariance.T) / 2
