"""The objective as a function of the free parameters, with its exact gradient."""

from typing import cast

import numpy as np

from crabgeo.base.arrays import Bools, Floats
from crabgeo.size_model.likelihood import likelihood
from crabgeo.size_model.parameters import Values
from crabgeo.size_model.population import populate
from crabgeo.size_model.run import Run
from crabgeo.size_model.symbols import Symbols, casadi

_STEP = 1e-5
_SMALLEST_SIZE = 1e-3


class Objective:
    """The model, traced once by CasADi. Parameters that are not ``free`` keep their ``values``."""

    def __init__(self, run: Run, values: Floats, free: Bools) -> None:
        parameters, sx = run.parameters, casadi().SX
        self.names = parameters.named(free)
        self.lower, self.upper = parameters.lower[free], parameters.upper[free]
        self.phase = parameters.phase[free]

        unknowns = sx.sym("x", int(free.sum()))
        traced = Symbols(unknowns, np.maximum(free.cumsum() - 1, 0))
        everything = np.where(free, cast(Floats, traced), values)
        with np.errstate(all="ignore"):
            total = likelihood(run, populate(run, Values(parameters, everything))).objective
        cost = cast(Symbols, total).flat()
        gradient = casadi().densify(casadi().gradient(cost, unknowns))
        self._function = casadi().Function("objective", [unknowns], [cost, gradient])

        # Calling through buffers spares a conversion of every argument and result.
        self._x, self._cost, self._gradient = (
            np.zeros(free.sum()),
            np.zeros(1),
            np.zeros(free.sum()),
        )
        self._buffer, self._evaluate = self._function.buffer()
        self._buffer.set_arg(0, self._x.data)
        self._buffer.set_res(0, self._cost.data)
        self._buffer.set_res(1, self._gradient.data)
        self.evaluations = 0

    def __call__(self, x: Floats) -> tuple[float, Floats]:
        """Give the objective and its gradient. Where the model has no value, it is infinite."""
        self._x[:] = x
        self._evaluate()
        self.evaluations += 1
        if not (np.isfinite(self._cost[0]) and np.isfinite(self._gradient).all()):
            return np.inf, np.zeros_like(x)
        return float(self._cost[0]), self._gradient.copy()

    def curvature(self, x: Floats, chosen: Bools, *, central: bool = False) -> Floats:
        """Give some rows of the Hessian, from differences of the gradient."""
        here = self(x)[1]
        steps = _STEP * np.where(self.lower >= 0, np.maximum(abs(x), _SMALLEST_SIZE), 1)
        rows = np.zeros((chosen.sum(), len(x)))
        for row, place in enumerate(np.flatnonzero(chosen)):
            step = np.where(np.arange(len(x)) == place, steps, 0)
            if central and x[place] - steps[place] > self.lower[place]:
                rows[row] = (self(x + step)[1] - self(x - step)[1]) / (2 * steps[place])
            else:
                rows[row] = (self(x + step)[1] - here) / steps[place]
        return rows

    def hessian(self, x: Floats, *, central: bool = False) -> Floats:
        """Give the whole Hessian."""
        rows = self.curvature(x, np.ones(len(x), dtype=bool), central=central)
        return (rows + rows.T) / 2
