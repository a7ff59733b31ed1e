import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from crabgeo.spatial.model import tweedie


def log_likelihood(density, mean, dispersion, power):
    density, mean = np.atleast_1d(density).astype(float), np.atleast_1d(mean).astype(float)
    misfit = tweedie.misfit(density, np.log(mean), dispersion, power)
    return tweedie.log_constant(density, dispersion, power) - misfit.value


def test_the_likelihood_has_its_known_values():
    found = log_likelihood([0, 4.7e-5, 1, 83], [0.5, 0.01, 0.5, 20], 0.8, 1.35)
    assert found == pytest.approx([-1.22553906, -5.56734611, -1.17197802, -24.03554787], abs=1e-7)


@given(st.floats(0.01, 30), st.floats(0.2, 5), st.floats(1.05, 1.9))
def test_it_is_a_poisson_sum_of_gammas(density, dispersion, power):
    mean, count = 1.3 * density, np.arange(1, 3000)
    chances = stats.poisson.pmf(count, mean ** (2 - power) / (dispersion * (2 - power)))
    scale = dispersion * (power - 1) * mean ** (power - 1)
    sums = stats.gamma(count * (2 - power) / (power - 1), scale=scale)
    expected = np.log(chances @ sums.pdf(density))
    assert log_likelihood(density, mean, dispersion, power) == pytest.approx(expected, abs=1e-7)


def test_draws_follow_the_distribution():
    mean = np.full(20_000, 0.6)
    drawn = tweedie.sample(mean, 0.8, 1.35, np.random.default_rng(0))
    assert (drawn.mean(), drawn.var()) == pytest.approx((0.6, 0.8 * 0.6**1.35), rel=0.04)
    assert (drawn == 0).mean() == pytest.approx(tweedie.chance_of_zero(0.6, 0.8, 1.35), abs=0.01)
    limits = np.array([0.2, 1, 3])
    below = (drawn[:, None] <= limits).mean(axis=0)
    assert tweedie.cumulative(limits, mean[:3], 0.8, 1.35) == pytest.approx(below, abs=0.01)
