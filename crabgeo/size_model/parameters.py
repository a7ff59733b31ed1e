"""The model's parameters, and a set of values for them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from crabgeo.base.arrays import Bools, Floats, Ints
from crabgeo.base.errors import unknown


@dataclass(frozen=True)
class Prior:
    """A prior, on the control file's scale. A uniform one has the parameter's bounds."""

    kind: Literal["uniform", "normal", "lognormal"]
    centre: float = math.nan
    sd: float = math.nan


@dataclass(frozen=True)
class Parameter:
    """One row of the control file, or one deviation.

    ``start`` and the bounds are on the control file's scale. A ``logged`` parameter is estimated,
    and reported, as its logarithm.
    """

    name: str
    start: float
    lower: float
    upper: float
    phase: int
    prior: Prior | None = None
    logged: bool = False

    @property
    def free(self) -> bool:
        """Whether the parameter is estimated."""
        return self.phase > 0


@dataclass(frozen=True)
class Group:
    """The parameters of one curve, which may change between blocks of years.

    ``in_period[p, i]`` is the place in ``parameters`` of the curve's i-th value in period p.
    """

    parameters: tuple[Parameter, ...]
    in_period: Ints
    period_of_year: Ints


@dataclass(frozen=True)
class ParameterList:
    """Every parameter, fixed ones too, in the order and on the scale of ``gmacs.par``."""

    each: tuple[Parameter, ...]

    @cached_property
    def places(self) -> dict[str, int]:
        """The place of each parameter, by name."""
        return {parameter.name: place for place, parameter in enumerate(self.each)}

    @cached_property
    def names(self) -> list[str]:
        return list(self.places)

    @cached_property
    def logged(self) -> Bools:
        return np.array([parameter.logged for parameter in self.each])

    @cached_property
    def phase(self) -> Ints:
        return np.array([parameter.phase for parameter in self.each])

    @cached_property
    def free(self) -> Bools:
        return self.phase > 0

    @cached_property
    def start(self) -> Floats:
        return self._as_estimated([parameter.start for parameter in self.each])

    @cached_property
    def lower(self) -> Floats:
        return self._as_estimated([parameter.lower for parameter in self.each])

    @cached_property
    def upper(self) -> Floats:
        return self._as_estimated([parameter.upper for parameter in self.each])

    def place(self, name: str) -> int:
        """Find a parameter that a user names."""
        if name not in self.places:
            with_rows = [each.name for each in self.each if each.prior and each.free]
            named = [other for other in with_rows if "initial" not in other]
            raise unknown("parameter", name, named)
        return self.places[name]

    def named(self, chosen: Bools) -> list[str]:
        """Give the names of some parameters."""
        return [self.names[place] for place in np.flatnonzero(chosen)]

    def _as_estimated(self, numbers: Sequence[float]) -> Floats:
        logarithms = [math.log(number) if number > 0 else -math.inf for number in numbers]
        return np.where(self.logged, logarithms, numbers)


class Values:
    """A value for every parameter, looked up on the control file's scale."""

    def __init__(self, parameters: ParameterList, estimates: Floats) -> None:
        logged = parameters.logged
        self._places = parameters.places
        self._values = np.where(logged, np.exp(np.where(logged, estimates, 0)), estimates)

    def __getitem__(self, parameter: Parameter) -> Floats:
        value: Floats = self._values[self._places[parameter.name]]
        return value

    def of(self, parameters: Sequence[Parameter]) -> Floats:
        """Give the values of several parameters."""
        places = np.array([self._places[each.name] for each in parameters], dtype=int)
        values: Floats = self._values[places]
        return values

    def by_period(self, group: Group) -> Floats:
        """Give a curve's values, a row for each period."""
        return self.of(group.parameters)[group.in_period]
