"""Fitting: by phases with L-BFGS-B, and then by Newton's method to the minimum itself."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize

from crabgeo.base.arrays import Bools, Floats
from crabgeo.base.errors import FitError
from crabgeo.base.notes import note, some, warn
from crabgeo.base.parallel import Progress
from crabgeo.size_model.likelihood import likelihood
from crabgeo.size_model.objective import Objective
from crabgeo.size_model.parameters import Values
from crabgeo.size_model.population import populate
from crabgeo.size_model.run import Run

_PHASE_ITERATIONS = 100
_LAST_ITERATIONS = 200
_NEWTON_ROUNDS = 12
_NEWTON_STEPS = 60
_HALVINGS = 30
_CONVERGED = 1e-9  # the fall in the objective that a further Newton step promises
_FLAT = 1e-8  # an eigenvalue of the Hessian, scaled to a diagonal of 1
_SADDLE = -1e-4
_ROUNDING = 1e-14
_AT_BOUND = 1e-6
_SAME_OBJECTIVE = 1e-3
_NEAR_MINIMUM = 0.01


@dataclass(frozen=True)
class Minimum:
    """Where a fit ended. The arrays cover every parameter, and a fixed one has no variance."""

    estimates: Floats
    objective: float
    max_gradient: float
    on_bounds: Bools
    covariance: Floats | None


def fit_run(
    run: Run,
    start: Floats,
    *,
    by_phases: bool = True,
    held: str | None = None,
    errors: bool = True,
    progress: Progress | None = None,
) -> Minimum:
    """Minimise the objective from ``start``, with the parameter named ``held`` left as it is."""
    free = _estimated(run, held)
    objective = Objective(run, start, free)
    x = np.clip(start[free], *_bounds(objective))
    if not np.isfinite(objective(x)[0]):
        raise FitError(
            f"The model of {run.folder} has no value at its starting values. Check that each fleet "
            "selects, retains or discards the crab that it reports."
        )
    phases = np.unique(objective.phase) if by_phases else [objective.phase.max()]
    report = progress or (lambda done, total: None)
    scale = np.ones(len(x))
    started = np.zeros(len(x), dtype=bool)
    for done, phase in enumerate(phases):
        report(done, len(phases) + 2)
        active = objective.phase <= phase
        scale[active & ~started] = _scale(objective, x, active & ~started)
        started = active
        x = _descend(objective, x, active, scale, _PHASE_ITERATIONS)
    report(len(phases), len(phases) + 2)
    x = _descend(objective, x, started, _scale(objective, x, started), _LAST_ITERATIONS)
    report(len(phases) + 1, len(phases) + 2)
    x = _polish(objective, x)
    minimum = _minimum(run, objective, start, free, x, errors)
    report(len(phases) + 2, len(phases) + 2)
    return minimum


def minimum_at(run: Run, estimates: Floats) -> Minimum:
    """Give the covariance at estimates that are already a minimum, without moving them."""
    free = _estimated(run, None)
    objective = Objective(run, estimates, free)
    minimum = _minimum(run, objective, estimates, free, estimates[free], errors=True)
    assert minimum.covariance is not None
    gradient = objective(estimates[free])[1]
    if gradient @ minimum.covariance[np.ix_(free, free)] @ gradient / 2 > _NEAR_MINIMUM:
        raise FitError("The estimates are no minimum, so they have no standard errors. Use --fit.")
    return minimum


def on_bounds(run: Run, estimates: Floats) -> Bools:
    """Tell which free parameters lie on a bound."""
    parameters = run.parameters
    return parameters.free & _touching(estimates, parameters.lower, parameters.upper)


def _touching(x: Floats, lower: Floats, upper: Floats) -> Bools:
    touching: Bools = np.minimum(x - lower, upper - x) < _AT_BOUND
    return touching


def _estimated(run: Run, held: str | None) -> Bools:
    parameters = run.parameters
    free = run.estimated
    if (too_late := parameters.free & ~free).any():
        names = some(parameters.named(too_late))
        warn(f"gmacs.dat stops after phase {run.last_phase}, so these are not estimated: {names}.")
    if held is not None:
        free[parameters.place(held)] = False
    if not free.any():
        raise FitError(f"{run.folder} has no parameter to estimate. Check its phases.")
    return free


def _bounds(objective: Objective) -> tuple[Floats, Floats]:
    """Keep just above a bound of zero, where a rate or a catchability has no logarithm."""
    return np.where(objective.lower == 0, 1e-12, objective.lower), objective.upper


def _scale(objective: Objective, x: Floats, chosen: Bools) -> Floats:
    """Give the factors that make the objective about equally curved in each parameter."""
    curvature = objective.curvature(x, chosen)[:, chosen].diagonal()
    scale: Floats = np.sqrt(np.maximum(abs(curvature), 1))
    return scale


def _descend(
    objective: Objective, x: Floats, active: Bools, scale: Floats, iterations: int
) -> Floats:
    moved, scale = x.copy(), scale[active]
    lower, upper = (bound[active] for bound in _bounds(objective))
    ceiling = 2 * abs(objective(x)[0]) + 1e6

    def scaled(z: Floats) -> tuple[float, Floats]:
        moved[active] = z / scale
        cost, gradient = objective(moved)
        return min(cost, ceiling), gradient[active] / scale  # L-BFGS-B gives up at an infinity

    options = {"maxiter": iterations, "maxcor": 20, "ftol": 1e-13, "gtol": 1e-6}
    bounds = Bounds(lower * scale, upper * scale)
    found = minimize(
        scaled, x[active] * scale, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    moved[active] = np.clip(found.x / scale, lower, upper)
    return moved


def _polish(objective: Objective, x: Floats) -> Floats:
    """Take Newton steps until a fresh Hessian promises no more."""
    for _ in range(_NEWTON_ROUNDS):
        x, steps = _newton(objective, x, _positive(objective.hessian(x)))
        if steps == 0:
            return x
    gradient = abs(objective(x)[1]) * _can_move(objective, x, objective(x)[1])
    raise FitError(
        f"The size-structured model did not converge: the gradient is still {gradient.max():.2g} "
        f"in {objective.names[gradient.argmax()]}. Fix a parameter that the data cannot tell, or "
        "try other starting values."
    )


def _newton(objective: Objective, x: Floats, hessian: Floats) -> tuple[Floats, int]:
    """Step within the bounds, and keep the Hessian current by the BFGS update. Count the steps."""
    cost, gradient = objective(x)
    for taken in range(_NEWTON_STEPS):
        direction = _direction(objective, x, gradient, hessian)
        if -gradient @ direction / 2 < _CONVERGED / (1000 if taken else 1):
            return x, taken
        for halving in range(_HALVINGS):
            trial = np.clip(x + direction / 2**halving, *_bounds(objective))
            trial_cost, trial_gradient = objective(trial)
            if trial_cost <= cost + _ROUNDING * abs(cost):
                break
        else:
            return x, taken + 1
        step, change = trial - x, trial_gradient - gradient
        if step @ change > 0:
            expected = hessian @ step
            hessian = hessian + np.outer(change, change / (step @ change))
            hessian -= np.outer(expected, expected / (step @ expected))
        x, cost, gradient = trial, trial_cost, trial_gradient
    return x, _NEWTON_STEPS


def _direction(objective: Objective, x: Floats, gradient: Floats, hessian: Floats) -> Floats:
    """Give Newton's step, in the parameters that it does not push through a bound they are on."""
    moving = _can_move(objective, x, gradient)
    while True:
        direction = np.zeros(len(x))
        direction[moving] = -np.linalg.solve(hessian[np.ix_(moving, moving)], gradient[moving])
        blocked = moving & ~_can_move(objective, x, -direction)
        if not blocked.any():
            return direction
        moving &= ~blocked


def _can_move(objective: Objective, x: Floats, gradient: Floats) -> Bools:
    lower, upper = _bounds(objective)
    pinned: Bools = ((x <= lower) & (gradient > 0)) | ((x >= upper) & (gradient < 0))
    return ~pinned


def _spectrum(hessian: Floats) -> tuple[Floats, Floats, Floats]:
    """Give the eigenvalues and vectors of a Hessian with a diagonal of 1, and the scaling."""
    size = np.sqrt(np.maximum(abs(hessian.diagonal()), _FLAT))
    eigenvalues, vectors = np.linalg.eigh(hessian / np.outer(size, size))
    return eigenvalues, vectors, size


def _positive(hessian: Floats) -> Floats:
    """Turn any downward curvature up, so that Newton's step goes downhill."""
    eigenvalues, vectors, size = _spectrum(hessian)
    scaled = (vectors * np.maximum(abs(eigenvalues), _FLAT)) @ vectors.T
    positive: Floats = scaled * np.outer(size, size)
    return positive


def _minimum(
    run: Run, objective: Objective, start: Floats, free: Bools, x: Floats, errors: bool
) -> Minimum:
    estimates = start.copy()
    estimates[free] = x
    cost, gradient = objective(x)
    _check_against_numpy(run, estimates, cost)
    inside = ~_touching(x, objective.lower, objective.upper)
    covariance = None
    if errors:
        covariance = np.zeros((len(free), len(free)))
        covariance[np.ix_(free, free)] = _covariance(objective, x, inside)
    return Minimum(
        estimates=estimates,
        objective=cost,
        max_gradient=float(abs(gradient[inside]).max(initial=0)),
        on_bounds=on_bounds(run, estimates) & free,
        covariance=covariance,
    )


def _check_against_numpy(run: Run, estimates: Floats, cost: float) -> None:
    """CasADi's gamma distribution is a quadrature, which very narrow ones would defeat."""
    with np.errstate(all="ignore"):
        exact = likelihood(run, populate(run, Values(run.parameters, estimates))).objective
    if not abs(exact - cost) < _SAME_OBJECTIVE:
        raise FitError(
            "The fit ended where growth or recruitment is too narrow for the size classes to be "
            "computed well. Raise the lower bounds of their scales."
        )


def _covariance(objective: Objective, x: Floats, inside: Bools) -> Floats:
    """Invert the Hessian, less the parameters on bounds and those that nothing depends on."""
    hessian = objective.hessian(x, central=True)
    idle = ~hessian.any(axis=0)
    if idle.any():
        names = some(np.array(objective.names)[idle])
        note(f"No data bear on these, which stay at their starting values: {names}.")
    used = inside & ~idle
    eigenvalues, vectors, size = _spectrum(hessian[np.ix_(used, used)])
    if len(eigenvalues) and eigenvalues[0] < _FLAT:
        weight = abs(vectors[:, 0])
        order = np.argsort(-weight)[: (weight > weight.max() / 2).sum()]
        names = some(np.array(objective.names)[used][order], 4)
        trouble = "is not at a minimum in" if eigenvalues[0] < _SADDLE else "cannot tell apart"
        raise FitError(
            f"The size-structured model has no standard errors: it {trouble} {names}. "
            "Fix one of them, or give it a prior."
        )
    covariance = np.zeros_like(hessian)
    covariance[np.ix_(used, used)] = (vectors / eigenvalues) @ vectors.T / np.outer(size, size)
    return covariance
