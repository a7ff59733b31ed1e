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


def sum_by(index: Ints, values: ArrayLike, size: int) -> Floats:
    """Add up ``values`` into ``size`` slots."""
    return np.bincount(index, np.asarray(values, dtype=float), size).astype(float, copy=False)
