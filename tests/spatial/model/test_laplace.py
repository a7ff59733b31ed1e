"""The year-by-year algebra, against the same done with one dense matrix."""

from dataclasses import replace

import numpy as np
import pytest

from crabgeo.base.errors import FitError
from crabgeo.spatial.model import search, tweedie
from crabgeo.spatial.model.fields import Matern, by_year
from crabgeo.spatial.model.laplace import Laplace, Model, differences
from crabgeo.spatial.model.parameters import Parameters
from crabgeo.spatial.model.prediction import Posterior

PARAMETERS = Parameters(90, 1.2, 0.8, 0.4, 0.6, 0.9, 1.4)


@pytest.fixture(scope="module")
def model():
    """Six years, of which the fourth has no survey, at seven knots and one other site."""
    random = np.random.default_rng(1)
    sites = random.uniform(0, 150, (8, 2))
    year, site = np.divmod(np.arange(48), 8)
    density = tweedie.sample(np.exp(random.normal(0, 1, 8))[site], 0.9, 1.4, random)
    return Model(year, site, density, sites, 6, Matern(sites[:7])).only(year != 3)


@pytest.fixture(scope="module")
def laplace(model):
    return Laplace.of(model, PARAMETERS)


@pytest.fixture(scope="module")
def hessian(laplace):
    joint, shape = laplace.joint, laplace.mode.shape

    def gradient(values):
        effects = np.append(values, 0).reshape(shape)
        return joint.gradient(effects, joint.misfit(effects)).ravel()[:-1]

    return differences(gradient, laplace.mode.ravel()[:-1])


def test_the_factor_solves_and_gives_the_determinant(laplace, hessian):
    right = np.append(np.random.default_rng(0).normal(size=len(hessian)), 0)
    found = laplace.factor.solve(right.reshape(laplace.mode.shape)).ravel()[:-1]
    assert found == pytest.approx(np.linalg.solve(hessian, right[:-1]), abs=1e-6)
    assert laplace.factor.log_determinant == pytest.approx(np.linalg.slogdet(hessian)[1])


def test_covariances_and_draws_are_those_of_the_inverse(laplace, hessian):
    units = np.eye(len(hessian) + 1)[:-1].reshape(-1, *laplace.mode.shape)
    combine = np.array([by_year(unit).ravel() for unit in units])
    expected = combine.T @ np.linalg.inv(hessian) @ combine
    for each in laplace.factor.covariances():
        own = slice(8 * each.year, 8 * each.year + 8)
        assert each.combined == pytest.approx(expected[own, own], abs=1e-6)
    drawn = dict(laplace.factor.deviations(40_000, np.random.default_rng(0)))
    paths = np.hstack([drawn[year] for year in range(6)])
    assert np.cov(paths.T) == pytest.approx(expected, abs=0.04)


def test_the_gradient_and_the_modes_slopes_are_those_of_differences(model, laplace):
    def refound(vector):
        return Laplace.of(model, model.parameters(vector), laplace.mode)

    vector = PARAMETERS.vector(model.typical_density)
    expected = differences(lambda at: refound(at).objective, vector)
    assert laplace.gradient() == pytest.approx(expected, abs=1e-6)
    slopes = differences(lambda at: refound(at).mode, vector)
    assert laplace.mode_slopes() == pytest.approx(slopes, abs=1e-5)


def test_a_level_that_hardly_walks_leaves_no_rounding_in_the_gradient(model):
    still = PARAMETERS._replace(level_sd=0.005)
    tiny = replace(model, density=model.density * 1e-6)  # which puts the level far from 0
    rescaled = still._replace(dispersion=still.dispersion * 1e-6 ** (2 - still.power))
    expected = Laplace.of(model, still).gradient()
    assert Laplace.of(tiny, rescaled).gradient() == pytest.approx(expected, abs=1e-6)


def test_years_to_project_change_neither_the_likelihood_nor_the_past(model, laplace):
    longer = Laplace.of(replace(model, n_years=9), PARAMETERS)
    assert longer.objective == pytest.approx(laplace.objective, abs=1e-8)
    short, long = (Posterior(each, np.eye(7)).at(model.sites_km) for each in (laplace, longer))
    assert long.mean[:6] == pytest.approx(short.mean)
    assert long.total_log_sd(np.ones(8))[:6] == pytest.approx(short.total_log_sd(np.ones(8)))


def test_a_search_that_stops_short_is_an_error(model, monkeypatch):
    monkeypatch.setattr(search, "_MOST_EVALUATIONS", 1)
    with pytest.raises(FitError, match="did not converge: its largest gradient"):
        search.estimate(model)
