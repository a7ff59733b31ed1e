"""The spatial model on simulated stocks: its laws, its coverage and its refusals."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import FILES, said, warned
from hypothesis import given
from hypothesis import strategies as st

import crabgeo
from crabgeo.geo import grid
from crabgeo.geo.projection import contains
from crabgeo.geo.regions import region
from crabgeo.simulate import STOCK_FILE
from crabgeo.spatial import observations
from crabgeo.spatial.cells import Cells, Ground
from crabgeo.spatial.fit import fitted_of

HOME = region("pibkc-stock-area")


@pytest.fixture(scope="module")
def tows():
    return crabgeo.simulate_sparse_stock(years=8).densities


@pytest.fixture(scope="module")
def fit():
    return crabgeo.load_spatial_fit(FILES / "simulated_spatial_fit_format_1.json")


def total(fit, shape):
    return fitted_of(fit).total(fitted_of(fit).areas(crabgeo.Boundary("part", shape)).nmi2)


def test_intervals_cover_a_sparse_declining_stock_and_a_part_of_it():
    errors, covered = [], []
    for seed in range(4):
        simulated = crabgeo.simulate_sparse_stock(seed, years=12)
        fit, plots = crabgeo.fit_spatial_model(STOCK_FILE, simulated.densities), simulated.plots
        in_zone = plots[contains(region("pihcz"), plots.longitude, plots.latitude)]
        for boundary, own in ((None, plots), ("pihcz", in_zone)):
            index, truth = fit.index(boundary), own.groupby("year").true_biomass_t.sum().to_numpy()
            errors.append(index.biomass_t / truth)
            covered.append((index.lower_t < truth) & (truth < index.upper_t))
    assert 0.8 < np.median(errors) < 1.2
    assert np.mean(covered) > 0.8


@given(st.floats(-173, -168), st.floats(56, 58.4), st.floats(0, 180), st.booleans())
def test_two_parts_add_up_to_their_whole(fit, longitude, latitude, angle, of_the_stock):
    whole = HOME if of_the_stock else shapely.Point(longitude, 57.2).buffer(1.1)
    side = shapely.box(longitude, latitude - 20, longitude + 20, latitude + 20)
    side = shapely.affinity.rotate(side, angle, origin=(longitude, latitude))
    parts = total(fit, whole.intersection(side)) + total(fit, whole.difference(side))
    assert parts == pytest.approx(total(fit, whole), rel=1e-5)


def test_a_small_move_of_a_line_makes_a_small_change(fit):
    edges = np.linspace(-171, -169, 201)
    shares = [total(fit, shapely.box(-176, 55, east, 59)) for east in edges] / total(fit, HOME)
    assert np.diff(shares, axis=0).min() >= 0
    assert np.diff(shares, axis=0).max() < 0.03


def test_the_stocks_own_boundary_and_a_hole_elsewhere_change_nothing(fit):
    plain = fit.index()
    for index in (
        fit.index("pibkc-stock-area"),
        fit.index(exclude=shapely.box(-176, 54, -174, 55)),
    ):
        pd.testing.assert_frame_equal(index, plain, check_exact=True)
        assert not warned(index)


def test_a_cell_wholly_outside_the_boundary_goes_with_its_nearest_part():
    surveyed, own = shapely.box(-172, 57, -169, 57.5), shapely.box(-172, 57, -170.2, 57.5)
    knots = crabgeo.geo.projection.project_xy([-171.5, -170.5, -169.5], [57.25] * 3) / 1000
    cells = Cells.of(knots, Ground(surveyed, own, np.empty((0, 2))))
    assert cells.inside(crabgeo.Boundary("own", own)).nmi2 == pytest.approx(cells.nmi2)
    west = cells.inside(crabgeo.Boundary("west", shapely.box(-173, 56, -170.6, 58)))
    assert west.nmi2 / cells.nmi2 == pytest.approx([1, 0.5, 0], abs=0.01)


def test_it_does_not_predict_outside_the_surveyed_area(fit):
    straddling = fit.index(shapely.box(-171, 58, -169, 59))
    assert said(straddling, "50% of polygon is outside the surveyed area")
    with pytest.raises(crabgeo.InputError, match="none of the stock's surveyed area"):
        fit.index(shapely.box(-163, 56, -161, 57))


def test_a_boundary_far_smaller_than_a_cell_gets_a_warning(fit):
    assert warned(fit.index(shapely.box(-169.6, 57.1, -169.5, 57.2)), "less than a station")


def test_a_boundary_where_no_crab_was_ever_caught_gets_a_warning(fit):
    assert warned(fit.index(shapely.box(-169, 55, -167, 56.1)), "has ever caught mature_male")
    assert not warned(fit.index("pihcz"))


def test_boundaries_share_their_draws(fit):
    whole, zone, rest = (
        fit.draws(**area, draws=400, seed=3).pivot_table("biomass_t", "draw", "year")
        for area in ({}, {"boundary": "pihcz"}, {"exclude": "pihcz"})
    )
    index = fit.index()
    assert whole.median().to_numpy() == pytest.approx(index.biomass_t)
    assert np.log(whole).std().to_numpy() == pytest.approx(index.log_sd, rel=0.25)
    assert (zone + rest).to_numpy() == pytest.approx(whole.to_numpy(), rel=1e-5)
    for part, own in ((zone, fit.index("pihcz")), (rest, fit.index(exclude="pihcz"))):
        assert (np.log(part.median().to_numpy() / own.biomass_t) / own.log_sd).abs().max() < 0.5
    sent = pickle.loads(pickle.dumps(fit))
    assert sent.draws(draws=400, seed=3).equals(fit.draws(draws=400, seed=3))
    assert not fit.draws(draws=400, seed=4).equals(fit.draws(draws=400, seed=3))
    assert len(pickle.dumps(fit)) < 100_000


def test_no_interval_lets_a_part_hold_more_than_its_whole(fit):
    rest = crabgeo.Scenario("rest", exclude="pihcz")
    table = crabgeo.compare_boundaries(
        STOCK_FILE,
        None,
        ["assessed", "pihcz", rest],
        fit=fit,
        bmsy_years="2016-2019",
        replicates=60,
    )[1:]
    assert (table.biomass_change_upper_t < 0).all()
    for name in ("biomass", "b", "bmsy"):
        ends = table[f"{name}_change_lower_t"], table[f"{name}_change_upper_t"]
        assert table[f"{name}_change_t"].between(*ends).all()


def test_the_paths_for_p_star_have_a_parts_own_index_as_their_median(fit):
    fitted = fitted_of(fit)
    nmi2 = fitted.areas(fitted.boundary(None, "pihcz")).nmi2
    medians = np.median(fitted.centred_paths(nmi2, 100, 0), axis=0)
    assert medians == pytest.approx(fitted.total(nmi2))


def test_a_fit_shows_none_of_its_insides(fit):
    assert {name for name in dir(fit) if not name.startswith("_")} == {
        *("group", "measure", "years", "notes", "warnings", "index", "draws", "surface", "save"),
        *("parameters", "checks", "residuals", "compare", "cross_validate", "retrospective"),
    }


def test_projected_years_leave_the_rest_alone_and_are_labelled(fit):
    index = crabgeo.SpatialFit(fitted_of(fit).through(2026)).index()
    assert index.biomass_t[:8].to_numpy() == pytest.approx(fit.index().biomass_t)
    assert index.projected.tolist() == [False] * 8 + [True] * 3
    assert index.log_sd[7:].is_monotonic_increasing
    assert said(index, "Projected past the last survey: 2024–2026")
    assert said(index, "Exploratory")
    rise = index.biomass_t.iloc[-1] / index.biomass_t[7] - 1
    limit = crabgeo.estimate_ofl(STOCK_FILE, fit=fit, bmsy_years="2016-2019", year=2026)
    for result in (index, limit):
        assert warned(result, f"changes by {rise:+.0%} to 2026. That is no forecast")
    assert index[["exploratory", "simulated"]].all(axis=None)


def test_an_assessment_from_a_simulated_fit_alone_is_recorded_as_simulated(fit):
    assert crabgeo.assess_stock(STOCK_FILE, fit=fit, bmsy_years="2016-2019").provenance["simulated"]


def test_the_residuals_of_the_right_model_are_standard_normal(fit):
    table = fit.residuals()
    pooled = pd.concat([fit.residuals(seed=seed).residual for seed in range(5)])
    assert (pooled.mean(), pooled.std()) == pytest.approx((0, 1), abs=0.1)
    assert table.chance_of_zero.sum() == pytest.approx((table.biomass_t_per_nmi2 == 0).sum(), 0.08)


def test_a_peel_is_the_fit_without_the_later_surveys(fit, tows):
    heard = []
    with ThreadPoolExecutor(1) as pool:
        table = fit.retrospective(peels=1, executor=pool, progress=lambda *done: heard.append(done))
    earlier = crabgeo.fit_spatial_model(
        STOCK_FILE, tows.sample(frac=1, random_state=0), end_year=2022
    )
    peel = table[table.peel == 1]
    assert peel.biomass_t.to_numpy() == pytest.approx(earlier.index().biomass_t, rel=0.005)
    assert peel.mohns_rho.iloc[0] == peel.change.iloc[-1]
    assert heard == [(1, 1)]
    with pytest.raises(crabgeo.InputError, match="allows at most 5 peels"):
        fit.retrospective(peels=6)


def test_cross_validation_scores_every_tow_once(fit):
    *folds, whole = fit.cross_validate(folds=2).itertuples()
    assert sum(fold.n_tows for fold in folds) == whole.n_tows == 8 * 86
    assert whole.deviance == pytest.approx(np.mean([fold.deviance for fold in folds]))
    fitted = fit.residuals()
    errors = fitted.biomass_t_per_nmi2 - fitted.fitted_biomass_t_per_nmi2
    assert whole.rmse > np.sqrt(np.mean(errors**2))


def test_numbers_of_any_group_from_specimens(simulated):
    heard = []
    fit = crabgeo.fit_spatial_model(
        STOCK_FILE,
        simulated,
        index="mature_female",
        measure="abundance",
        end_year=2008,
        progress=lambda *done: heard.append(done),
    )
    table = fit.compare()
    assert list(table)[:5] == ["year", "abundance", "abundance_lower", "abundance_upper", "log_sd"]
    assert table.abundance.to_numpy() == pytest.approx(table.design, rel=0.15)
    assert fit.surface(cell_km=20).unit == "crab/nmi2"
    assert heard[0][0] == 1
    assert heard[-1][0] == heard[-1][1]


def test_far_area_and_stations_beyond_the_stock_are_left_out_with_a_warning(tows):
    eastern = tows[(tows.longitude > -171) & (tows.year < 2020)]
    longitude, latitude = grid.nominal_position("H-03")
    beyond = eastern[eastern.station == "H-01"].assign(
        station="H-03", longitude=longitude, latitude=latitude
    )
    both = pd.concat([eastern, beyond])
    fit = crabgeo.fit_spatial_model(STOCK_FILE, both, missing_stations="untowed")
    assert warned(fit, "from any station that was towed twice")
    assert fit.index().area_nmi2[0] < 23_000
    assert warned(fit.index(shapely.box(-171, 56, -165, 58)), "1 station beyond the stock's own")
    assert not warned(fit.index("pibkc-stock-area"), "beyond the stock's own")


def test_what_it_cannot_fit_is_refused_at_once(tows, monkeypatch):
    def refused(message, stock=STOCK_FILE, data=tows, **options):
        with pytest.raises(crabgeo.InputError, match=message):
            crabgeo.fit_spatial_model(stock, data, progress=pytest.fail, **options)

    refused("slope survey has none", stock="pigkc")
    refused("Too few tows caught mature_male", data=tows[tows.year > 2020])
    refused("in 2 years", end_year=2017)
    refused("all after 2000", end_year=2000)
    refused("no abundance of mature_male", measure="abundance")
    refused(r"fit\.index\(boundary\)", boundary="pihcz")
    monkeypatch.setattr(observations, "_MOST_VALUES", 8 * 50**2)
    refused("86 stations over 8 years are too many .* holds 50")
