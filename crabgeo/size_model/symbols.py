"""Arrays of CasADi expressions that answer to numpy's functions.

The model is written once, in numpy. Given `Symbols` in place of numbers, the same code builds the
graph from which CasADi takes exact gradients. Only the operations that the model uses are here.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy.special import expit

from crabgeo.base.extras import import_extra

_LARGEST_EXPONENT = 300  # past which a logistic curve is 0, and its gradient would overflow


def casadi() -> Any:
    """Import CasADi, which only fitting needs."""
    return import_extra("casadi", "Fitting the size-structured model")


class Symbols(NDArrayOperatorsMixin):
    """A column of distinct expressions, and an array of places in it.

    Indexing and broadcasting touch only the places. An operation is built once for each distinct
    pair of operands, so a rate that is the same in fifty years costs what one year does.
    """

    def __init__(self, column: Any, places: Any) -> None:
        self.column = column
        self.places = np.asarray(places)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.places.shape

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, key: Any) -> "Symbols":
        return Symbols(self.column, self.places[key])

    def reshape(self, *shape: int) -> "Symbols":
        return Symbols(self.column, self.places.reshape(*shape))

    def flat(self) -> Any:
        """Give the expressions as a CasADi column, in numpy's order."""
        return _take(self.column, self.places)

    def sum(self, axis: int | None = None, keepdims: bool = False) -> "Symbols":
        zeros = np.zeros(self.shape).sum(axis, keepdims=keepdims)
        if not self.places.size:
            return _as_symbols(zeros)
        places = self.places.ravel() if axis is None else np.moveaxis(self.places, axis, -1)
        terms = _take(self.column, places).reshape((places.shape[-1], -1))
        return Symbols(casadi().sum1(terms).T, np.arange(zeros.size).reshape(zeros.shape))

    def mean(self) -> "Symbols":
        mean: Symbols = self.sum() / self.places.size
        return mean

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            return NotImplemented
        if ufunc in _BINARY:
            return _pairwise(_BINARY[ufunc], *map(_as_symbols, inputs))
        used = _compact(self)
        return Symbols(_unary(ufunc, used.column), used.places)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function in (np.stack, np.concatenate):
            column, places = _pooled(args[0])
            return Symbols(column, function(places, *args[1:], **options))
        if function is np.where:
            column, places = _pooled(args[1:])
            return Symbols(column, np.where(args[0], *places))
        return NotImplemented


_BINARY: dict[np.ufunc, Callable[[Any, Any], Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.true_divide: operator.truediv,
    np.power: operator.pow,
}


def _unary(ufunc: np.ufunc, column: Any) -> Any:
    if ufunc is np.negative:
        return -column
    if ufunc is expit:
        return 1 / (1 + casadi().exp(casadi().fmin(-column, _LARGEST_EXPONENT)))
    return getattr(casadi(), ufunc.__name__)(column)


def _take(column: Any, places: Any) -> Any:
    return casadi().vec(column.nz[np.ravel(places).tolist()])


def _as_symbols(value: Any) -> Symbols:
    if isinstance(value, Symbols):
        return value
    numbers = np.asarray(value, dtype=float)
    distinct, places = np.unique(numbers, return_inverse=True)
    return Symbols(casadi().SX(casadi().DM(distinct.tolist())), places.reshape(numbers.shape))


def _compact(array: Symbols) -> Symbols:
    used, places = np.unique(array.places, return_inverse=True)
    return Symbols(_take(array.column, used), places.reshape(array.shape))


def _pairwise(function: Callable[[Any, Any], Any], left: Symbols, right: Symbols) -> Symbols:
    size = max(right.column.numel(), 1)
    pairs = np.asarray(left.places * size + right.places)
    distinct, places = np.unique(pairs, return_inverse=True)
    column = function(_take(left.column, distinct // size), _take(right.column, distinct % size))
    return Symbols(column, places.reshape(pairs.shape))


def _pooled(arrays: Sequence[Any]) -> tuple[Any, list[Any]]:
    """Put several arrays' expressions in one column."""
    parts = [_compact(_as_symbols(array)) for array in arrays]
    starts = np.cumsum([0, *(math.prod(part.column.shape) for part in parts[:-1])])
    column = casadi().vertcat(*(part.column for part in parts))
    return column, [part.places + start for part, start in zip(parts, starts, strict=True)]
