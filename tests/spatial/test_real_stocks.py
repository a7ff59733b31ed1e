"""The spatial model on the agencies' data, against sdmTMB and an independent build."""

import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import ROOT, said, warned

import crabgeo
from crabgeo.spatial.fit import fitted_of
from crabgeo.spatial.model.laplace import Laplace, differences
from crabgeo.spatial.model.parameters import Parameters
from crabgeo.spatial.model.prediction import Posterior

BOX = shapely.box(-171, 56.5, -169.2, 57.6)


@pytest.fixture(scope="module")
def fit(blue):
    return crabgeo.fit_spatial_model("pibkc", blue, index="all_male")


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(ROOT / "scripts/agreement_spatial.py"))


def assert_as_expected(index, real, name):
    expected = pd.read_csv(real / f"spatial/expected/{name}.csv")
    assert index.year.tolist() == expected.year.tolist()
    assert index.biomass_t.to_numpy() == pytest.approx(expected.biomass_t, rel=0.01)
    assert index.log_sd.to_numpy() == pytest.approx(expected.se_log, rel=0.02)


def test_the_likelihood_and_its_gradient_at_given_parameters(fit):
    model, parameters = fitted_of(fit).model, Parameters(140, 2.9, 2.1, 0.4, 0.8, 0.8, 1.35)
    laplace = Laplace.of(model, parameters)
    assert laplace.objective == pytest.approx(1274.46340, abs=1e-3)

    def objective(vector):
        return Laplace.of(model, model.parameters(vector), laplace.mode, laplace.factor).objective

    expected = differences(objective, parameters.vector(model.typical_density))
    assert laplace.gradient() == pytest.approx(expected, abs=1e-3)


def test_the_estimates(fit):
    table = fit.parameters()
    expected = [141.83, 2.867, 2.131, 0.418, 0.795, 0.781, 1.3587]
    assert table.estimate.tolist() == pytest.approx(expected, rel=0.005)
    assert table.gradient.abs().max() < 0.01
    assert ((table.lower < table.estimate) & (table.estimate < table.upper)).all()
    checks = fit.checks().set_index("check")
    assert checks.value["negative log-likelihood"] == pytest.approx(1273.2190, abs=0.01)
    assert checks.value["empty tows seen"] == 3407
    assert 3300 < checks.value["empty tows expected"] < 3450
    assert checks.passed.dropna().tolist() == [True] * 3
    assert not fit.warnings


@pytest.mark.parametrize(("name", "boundary"), [("", None), ("_pihcz", "pihcz"), ("_box", BOX)])
def test_the_index(fit, real, name, boundary):
    assert_as_expected(fit.index(boundary), real, f"pibkc_all_male{name}")


def test_the_cells_have_their_areas(fit, real):
    expected = pd.read_csv(real / "spatial/inputs/pibkc_stations.csv").area_nmi2
    assert fitted_of(fit).areas(None).nmi2 == pytest.approx(expected, rel=1e-3)


def test_the_map_sums_to_less_than_the_index_and_says_so(fit, real):
    expected = pd.read_csv(real / "spatial/expected/pibkc_all_male.csv", index_col="year")
    surface = fit.surface(1980, cell_km=5)
    mapped = np.nansum(surface.values) * 25 / 1.852**2
    assert mapped == pytest.approx(expected.smooth_grid_t[1980], rel=0.03)
    assert surface.total == pytest.approx(27_572, rel=0.001)
    assert said(surface, "do not total its map")


def test_on_sdmtmbs_mesh_it_gives_what_sdmtmb_does(fit, real, script):
    found, ratios = script["on_sdmtmbs_mesh"](fit, real, start=script["SDMTMB"])
    assert found.objective == pytest.approx(1274.46663, abs=1e-3)
    assert found.parameters == pytest.approx(script["SDMTMB"], rel=0.002)
    assert ratios.to_numpy() == pytest.approx(1, abs=0.002)


def test_depth_and_anisotropy_would_change_little(fit, real, script):
    theirs = pd.read_csv(real / "spatial/sdmtmb/stockhausen_form.csv", index_col="year").biomass_t
    correlation, ratio = script["likeness"](fit.index(), theirs, 2023)
    assert correlation > 0.99
    assert 0.92 < ratio < 1.03


def test_an_empty_survey_is_evidence_and_one_tiny_crab_almost_none(fit):
    seen, estimate = fitted_of(fit).observations, fitted_of(fit).estimate

    def index(tows, last_year):
        model = replace(seen, tows=tows).model(last_year)
        posterior = Posterior(Laplace.of(model, estimate.parameters), estimate.covariance)
        return posterior.at(seen.knots_km).mean @ fitted_of(fit).areas(None).nmi2

    last = seen.tows.year == 2024
    assert index(seen.tows[~last], 2024)[-1] == pytest.approx(85.5, rel=0.02)
    one_crab = seen.tows.density.mask(last & (seen.tows.station == "H-19"), 4.7e-5)
    assert index(seen.tows.assign(density=one_crab), 2024)[-1] == pytest.approx(33.0, rel=0.02)
    repeats = [seen.tows[last].assign(year=year) for year in (2025, 2026, 2027)]
    found = index(pd.concat([seen.tows, *repeats]), 2027)[-4:]
    assert found == pytest.approx([17.1, 11.3, 9.8, 10.8], rel=0.02)


def test_st_matthew(real, script):
    tows = pd.read_csv(real / "smbkc/male_ge90.csv").query("SURVEY_YEAR >= 1978")
    fit = crabgeo.fit_spatial_model("smbkc", tows)
    assert fitted_of(fit).estimate.objective == pytest.approx(1140.246, abs=0.01)
    assert_as_expected(fit.index(), real, "smbkc_male_ge90")
    assert fit.index("st-matthew-section").biomass_t.equals(fit.index().biomass_t)
    assert said(fit, "not towed in 1978–1982")
    file = real / "spatial/agency/smbkc_ebs_trawl_index_rw_tw_90kn.csv"
    theirs = pd.read_csv(file, index_col="SURVEY_YEAR")["est.t"]
    correlation, ratio = script["likeness"](fit.index(), theirs, 2018)
    assert correlation > 0.93
    assert 0.95 < ratio < 1.15


def test_bristol_bay_whose_level_hardly_walks(real):
    file = real / "spatial/agency/RKC_matmale_matfem_2005-2024.csv"
    fit = crabgeo.fit_spatial_model("bbrkc", file, index="mature_male")
    assert fitted_of(fit).estimate.objective == pytest.approx(1426.544, abs=0.01)
    table = fit.compare()
    assert_as_expected(table, real, "bbrkc_mature_male")
    surveyed = table.dropna(subset="design_t")
    assert 0.96 < surveyed.biomass_t.sum() / surveyed.design_t.sum() < 1.02
    assert said(fit, "Held without a standard error, as at its bound: level_sd.")
    assert not fit.warnings


def test_intervals_on_numbers_of_patchy_crab_come_with_a_warning(real):
    file = real / "spatial/agency/RKC_matmale_matfem_2005-2024.csv"
    options = {"index": "mature_female", "measure": "abundance", "end_year": 2010}
    assert warned(crabgeo.fit_spatial_model("pirkc", file, **options), "as wide as the design's")
