"""The Tweedie distribution for 1 < p < 2: a Poisson number of gamma variables, so often zero."""

from typing import NamedTuple

import numpy as np
from scipy import special

from crabgeo.base.arrays import Floats, Ints
from crabgeo.base.errors import FitError

_MOST_TERMS = 20_000_000


class Misfit(NamedTuple):
    """Each tow's −ln likelihood, less the part that is free of the mean, and its derivatives."""

    value: Floats
    slope: Floats  # in ln mean, as are the next two
    curvature: Floats
    third: Floats


def misfit(density: Floats, log_mean: Floats, dispersion: float, power: float) -> Misfit:
    """Give the part of −ln likelihood that depends on the mean. Subtract `log_constant` for all."""
    caught = density * np.exp((1 - power) * log_mean) / dispersion
    expected = np.exp((2 - power) * log_mean) / dispersion
    return Misfit(
        value=caught / (power - 1) + expected / (2 - power),
        slope=expected - caught,
        curvature=(power - 1) * caught + (2 - power) * expected,
        third=(2 - power) ** 2 * expected - (power - 1) ** 2 * caught,
    )


def log_constant(density: Floats, dispersion: float, power: float) -> Floats:
    """Give the part of each ln likelihood that is free of the mean, which is 0 for an empty tow.

    It is a series over the Poisson count, summed only near its largest term.
    """
    positive = density[density > 0]
    shape = (2 - power) / (power - 1)
    rate = shape * np.log(positive / (power - 1)) - (1 + shape) * np.log(dispersion)
    rate -= np.log(2 - power)
    likeliest = np.maximum(positive ** (2 - power) / (dispersion * (2 - power)), 1)
    count, tow, starts = _counts_near(likeliest, 9 * np.sqrt(likeliest * (power - 1)) + 12)
    every_count = np.arange(1, count.max(initial=0) + 1)
    log_divisor = special.gammaln(every_count + 1) + special.gammaln(every_count * shape)
    terms = count * rate[tow] - log_divisor[count - 1]
    peak = np.maximum.reduceat(terms, starts)
    total = np.add.reduceat(np.exp(terms - peak[tow]), starts)
    constant = np.zeros(len(density))
    constant[density > 0] = peak + np.log(total / positive)
    return constant


def chance_of_zero(mean: Floats, dispersion: float, power: float) -> Floats:
    """Give the chance that a tow is empty."""
    return np.asarray(np.exp(-_poisson_mean(mean, dispersion, power)))


def cumulative(density: Floats, mean: Floats, dispersion: float, power: float) -> Floats:
    """Give the chance of each density or less."""
    expected = _poisson_mean(mean, dispersion, power)
    count, tow, _ = _counts_near(expected, 9 * np.sqrt(expected) + 12)
    poisson = np.exp(
        special.xlogy(count, expected[tow]) - expected[tow] - special.gammaln(count + 1)
    )
    scaled = density / _gamma_scale(mean, dispersion, power)
    below = special.gammainc(count * (2 - power) / (power - 1), scaled[tow])
    return np.asarray(np.exp(-expected) + np.bincount(tow, poisson * below, len(mean)))


def sample(mean: Floats, dispersion: float, power: float, random: np.random.Generator) -> Floats:
    """Draw a density for each mean."""
    count = random.poisson(_poisson_mean(mean, dispersion, power))
    shape = count * (2 - power) / (power - 1)
    return np.asarray(random.gamma(shape, _gamma_scale(mean, dispersion, power)))


def _poisson_mean(mean: Floats, dispersion: float, power: float) -> Floats:
    return mean ** (2 - power) / (dispersion * (2 - power))


def _gamma_scale(mean: Floats, dispersion: float, power: float) -> Floats:
    return dispersion * (power - 1) * mean ** (power - 1)


def _counts_near(centre: Floats, reach: Floats) -> tuple[Ints, Ints, Ints]:
    """List the counts from 1 within reach of each centre, whose they are, and where each starts."""
    if not 2 * reach.sum() + centre.max(initial=0) < _MOST_TERMS:
        raise FitError("The densities vary too little, or too wildly, for a Tweedie distribution.")
    first = np.maximum(centre - reach, 1).astype(np.int64)
    lengths = (centre + reach).astype(np.int64) - first + 1
    starts = np.cumsum(lengths) - lengths
    owner = np.repeat(np.arange(len(centre)), lengths)
    return np.arange(len(owner)) + (first - starts)[owner], owner, starts
