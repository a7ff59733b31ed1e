"""Names for the array types that the calculations pass around, and safe division."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def ratio(top: ArrayLike, bottom: ArrayLike) -> Floats:
    """Divide, leaving the result empty where the divisor is zero.

    Examples
    --------
    >>> ratio([1, 1], [2, 0]).tolist()
    [0.5, nan]
    """
    bottom = np.asarray(bottom, dtype=float)
    return np.asarray(np.asarray(top, dtype=float) / np.where(bottom == 0, np.nan, bottom))


def among(values: Ints, wanted: ArrayLike) -> Bools:
    """Mark the values that are wanted. For a few years this is five times as fast as `np.isin`.

    Examples
    --------
    >>> among(np.array([2019, 2020, 2021]), [2020]).tolist()
    [False, True, False]
    """
    return np.asarray(np.equal.outer(values, wanted).any(axis=1))


def sum_by(index: Ints, values: ArrayLike, size: int) -> Floats:
    """Add up ``values`` into ``size`` slots."""
    return np.bincount(index, np.asarray(values, dtype=float), size).astype(float, copy=False)
