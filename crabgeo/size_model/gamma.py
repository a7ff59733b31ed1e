"""The chance that a gamma variable falls in a size class."""

import math

import numpy as np
from scipy.special import gammainc

from crabgeo.base.arrays import Floats
from crabgeo.size_model.symbols import Symbols

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_SERIES_TERMS = 40
_STIRLING_SHIFT = 12


def gamma_between(lower: Floats, upper: Floats, mean: Floats, scale: Floats) -> Floats:
    """Give the chance of a value from ``lower`` to ``upper``. The arguments broadcast.

    Examples
    --------
    >>> gamma_between(np.array(0.0), np.array(2.0), np.array(2.0), np.array(2.0)).round(4)
    np.float64(0.6321)
    """
    shape = mean / scale
    if isinstance(shape, Symbols):
        return smooth_gamma_between(lower, upper, shape, scale)
    chance: Floats = gammainc(shape, upper / scale) - gammainc(shape, lower / scale)
    return chance


def smooth_gamma_between(lower: Floats, upper: Floats, shape: Floats, scale: Floats) -> Floats:
    """Give the same in arithmetic alone: CasADi has no incomplete gamma function."""
    log_constant = shape * np.log(scale) + _log_gamma(shape)
    half_width = (upper - lower) / 2
    integral = np.zeros(())
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        size = lower + half_width * (1 + node)
        density = np.exp((shape - 1) * np.log(size) - size / scale - log_constant)
        integral = integral + weight * half_width * density

    # Quadrature fails from zero, where the density may be infinite, so a series takes over.
    term = series = 1 / shape
    for step in range(1, _SERIES_TERMS):
        term = term * (upper / scale) / (shape + step)
        series = series + term
    from_zero = series * np.exp(shape * np.log(upper) - upper / scale - log_constant)
    return np.where(lower == 0, from_zero, integral)


def _log_gamma(value: Floats) -> Floats:
    """Use Stirling's series, far enough out that it is exact to rounding, and step back."""
    far = value + _STIRLING_SHIFT
    series = 1 / (12 * far) - 1 / (360 * far**3) + 1 / (1260 * far**5) - 1 / (1680 * far**7)
    at_far = (far - 0.5) * np.log(far) - far + math.log(2 * math.pi) / 2 + series
    steps = value
    for step in range(1, _STIRLING_SHIFT):
        steps = steps * (value + step)
    result: Floats = at_far - np.log(steps)
    return result
