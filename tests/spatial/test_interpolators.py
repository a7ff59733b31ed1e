import numpy as np
import pytest

from crabgeo.spatial import interpolators
from crabgeo.spatial.interpolators import inverse_distance, kriging

GRID = np.array([(x, y) for x in range(7) for y in range(7)]) * 37.0
ONE_CATCH = np.where((GRID == 111).all(axis=1), 100.0, 0)
SCATTERED = np.random.default_rng(0).uniform(0, 222, (60, 2))


def line(start, end):
    return np.linspace(start, end, 2001)


@pytest.mark.parametrize("points", [GRID, SCATTERED])
def test_inverse_distance_meets_each_station_and_stays_within_their_range(points):
    values = np.random.default_rng(1).gamma(0.5, 1, len(points))
    assert inverse_distance(points, values, points).at_targets == pytest.approx(values)
    found = inverse_distance(points, values, line([-80, -30], [300, 260])).at_targets
    assert values.min() - 1e-9 <= found.min() <= found.max() <= values.max() + 1e-9


@pytest.mark.parametrize("interpolate", [inverse_distance, kriging])
def test_a_surface_has_no_steps(interpolate):
    values = np.random.default_rng(1).gamma(0.5, 1, len(GRID))
    found = interpolate(GRID, values, line([0, 10], [222, 200])).at_targets
    assert np.abs(np.diff(found)).max() < 0.01 * values.max()


def test_a_large_catch_falls_away_steadily_and_rings_no_empty_station():
    outward = inverse_distance(GRID, ONE_CATCH, line([111, 111], [240, 111])).at_targets
    assert np.diff(outward).max() < 1e-9
    assert outward[len(outward) * 2 // 5 :].max() < 1e-9


def test_kriging_is_the_solution_of_its_equations(monkeypatch):
    monkeypatch.setattr(interpolators, "_NUGGETS_KM", np.array([5.0]))
    # With γ = 5 + distance, the weights at 1 km from the first of two stations 4 km apart solve
    # 9 w₂ + m = 6 and 9 w₁ + m = 8, so they are 11/18 and 7/18.
    pair = np.array([[0.0, 0], [4, 0]])
    found = kriging(pair, np.array([18.0, 0]), np.array([[1.0, 0]]))
    assert found.at_targets == pytest.approx([11])
    values = np.random.default_rng(1).gamma(2, 1, len(SCATTERED))
    without_first = kriging(SCATTERED[1:], values[1:], SCATTERED[:1]).at_targets
    assert kriging(SCATTERED, values, GRID).left_out[:1] == pytest.approx(without_first)


@pytest.mark.parametrize("interpolate", [inverse_distance, kriging])
def test_stations_in_one_place_or_on_one_line(interpolate):
    points = np.array([[0.0, 0], [0, 0], [30, 0], [60, 0]])
    found = interpolate(points, np.array([2.0, 4, 3, 3]), line([-5, 0], [65, 0]))
    assert found.at_targets == pytest.approx(3, abs=0.01)
    assert np.isfinite(found.left_out).all()
