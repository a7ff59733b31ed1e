"""Series that mislead, and the other sources of a series and of a status."""

import numpy as np
import pytest
import shapely
from helpers import FAULTS, row, said, series, warned

import crabgeo

ST_MATTHEW_BOX = shapely.box(-175, 59, -172, 60.5)


def test_a_clean_run_has_no_warning():
    assert crabgeo.estimate_ofl("pibkc").attrs["warnings"] == []


def test_a_run_of_empty_surveys_is_warned_of():
    found = crabgeo.estimate_ofl("pirkc", FAULTS / "collapse.csv")
    assert warned(found, "(2014–2023) caught no crab") and warned(found, 'estimator="spatial"')


def test_each_of_a_few_boundaries_has_its_own_warnings(blue):
    boxes = [shapely.box(-171, 56, -169.9, 57.1), shapely.box(-169.5, 57.2, -168, 58.5)]
    boundaries = ["assessed", "pihcz", *boxes]
    found = crabgeo.compare_boundaries("pibkc", blue, boundaries, index="all_male")
    assert len(found.attrs["warnings"]) > 4
    assert not warned(found, "warnings of their own")
    assert warned(found, "(2024) caught no crab, here or anywhere in the stock's area")


def test_a_series_year_that_the_stations_lack_is_warned_of(real):
    data = [real / "pibkc/station_densities.csv", series(90, 120, first=2024)]
    found = crabgeo.estimate_ofl("pibkc", data, index="all_male")
    assert found.year[0] == 2024
    assert warned(found, "so 2025 of")


def test_projected_years_are_not_in_bmsy(real):
    data = crabgeo.read_inputs(real / "smbkc/male_ge90.csv")
    now, later = (
        crabgeo.estimate_ofl("smbkc", data, index="male_ge90", year=y) for y in (None, 2040)
    )
    assert later.bmsy_t[0] == now.bmsy_t[0]
    assert (now.projected[0], later.projected[0]) == (False, True)
    assert warned(later, "only part of the area was surveyed")


def test_every_name_says_what_was_cut_out(blue):
    found = crabgeo.compare_boundaries("pibkc", blue, index="all_male", exclude="east-strip")
    assert found.boundary.str.endswith("without east-strip").all()
    assert not found.boundary.str.contains("As assessed").any()


def test_every_box_that_ever_held_crab_has_an_ofl(blue):
    random = np.random.default_rng(0)
    x, y = random.uniform((-172, 56), (-168, 58.2), (300, 2)).T
    wide, high = random.uniform((0.2, 0.1), (1.5, 0.8), (300, 2)).T
    boxes = shapely.box(x - wide, y - high, x + wide, y + high)
    study = crabgeo.study_boundaries(
        "pibkc",
        blue,
        [crabgeo.Boundary(str(n), box) for n, box in enumerate(boxes)],
        index="all_male",
    )
    held_crab = study.by_year().groupby("boundary", sort=False).biomass_t.max() > 0
    assert study.table().ofl_t.notna().tolist() == held_crab.tolist()
    assert 200 < held_crab.sum() < 300


def test_the_bootstrap_keeps_the_original_cvs(slope):
    found = crabgeo.compare_boundaries(
        "pigkc", slope, ["slope-2,slope-3,slope-4", "slope-2"], replicates=500
    )
    assert found.ofl_change_lower_t[1] == pytest.approx(-90, abs=6)
    assert found.ofl_change_upper_t[1] == pytest.approx(0, abs=3)


def test_p_star_warns_for_tier_5_and_gives_a_spread_that_can_be_read():
    assert warned(crabgeo.estimate_ofl("pigkc", p_star=0.49), "P* is meant for Tiers 3 and 4")
    four = crabgeo.estimate_ofl("pibkc", p_star=0.49).iloc[0]
    assert 0 < four.ofl_lower_t < four.abc_t < four.ofl_t < four.ofl_upper_t < 1
    assert not four.ofl_cv > 1


def test_adopted_limits_stand_beside_ours():
    found = crabgeo.estimate_ofl("pigkc", year=2025)
    five = row(found, tier="5")
    assert (round(five.ofl_t, 1), five.adopted_ofl_t, five.adopted_abc_t) == (92.8, 114, 85.3)
    assert warned(found, "superseded")
    assert not warned(crabgeo.estimate_ofl("pigkc", year=2016), "superseded")


def test_an_update_adds_a_survey_to_the_published_series():
    found = crabgeo.estimate_ofl("pibkc", update=FAULTS / "survey_2024.csv")
    assert (found.year[0], round(found.bmsy_t[0], -2)) == (2024, 4200)
    with pytest.raises(crabgeo.InputError, match="update="):
        crabgeo.estimate_ofl("pibkc", FAULTS / "survey_2024.csv")


def test_two_years_are_not_taken_for_a_range_in_silence():
    assert warned(crabgeo.estimate_ofl("pibkc", bmsy_years=(1990, 1997)), '"1990-1997"')


def test_the_spatial_model_to_tier_4(blue):
    fit = crabgeo.fit_spatial_model("pibkc", blue, index="all_male")
    index = fit.index().query("year <= 2023")
    assert index.biomass_t.iloc[-1] == pytest.approx(45.7, rel=0.01)
    found = crabgeo.estimate_ofl("pibkc", blue, index="all_male", estimator="spatial", year=2023)
    four = found.iloc[0]
    assert (four.b_t, four.tier, four.exploratory) == (pytest.approx(53.9, rel=0.01), "4c", True)
    saved = crabgeo.estimate_ofl("pibkc", index="all_male", fit=fit)
    assert saved.bmsy_t[0] == pytest.approx(5888, rel=0.01)
    steps = crabgeo.management_table("pibkc", kind="mating", index="all_male", fit=fit)
    assert steps.set_index("year").mating_t[2023] == pytest.approx(41.1, rel=0.01)


def test_joint_draws_give_p_star_and_intervals(sparse):
    data, fit = sparse
    options = {"fit": fit, "index": fit.group, "bmsy_years": "2016-2019"}
    four = crabgeo.estimate_ofl("pibkc", data, p_star=0.3, draws=200, **options).iloc[0]
    assert four.ofl_lower_t < four.abc_t < four.ofl_t < four.ofl_upper_t
    boundaries = ["pibkc-stock-area", "pibkc-stock-area", "pihcz"]
    found = crabgeo.compare_boundaries("pibkc", data, boundaries, replicates=150, **options)
    assert found.biomass_change_upper_t[1] == found.biomass_change_lower_t[1] == 0
    assert (
        found.biomass_change_lower_t[2]
        < found.biomass_change_t[2]
        < found.biomass_change_upper_t[2]
    )


def test_the_spatial_model_refuses_the_slope_and_a_plain_series(slope):
    with pytest.raises(crabgeo.InputError, match="slope"):
        crabgeo.estimate_ofl("pigkc", slope, estimator="spatial")
    with pytest.raises(crabgeo.InputError, match="needs the survey's tows"):
        crabgeo.estimate_ofl("pibkc", estimator="spatial")


def test_a_size_model_needs_no_survey_for_the_whole_stock(real):
    found = crabgeo.estimate_ofl("bbrkc", size_model=real / "gmacs/bbrkc")
    (model,) = found.itertuples()
    assert (model.year, model.tier, model.sets_limit, model.exploratory) == (
        2024,
        "3b",
        True,
        False,
    )
    assert [round(model.ofl_t), round(model.abc_t, -1), model.adopted_ofl_t] == [5022, 4020, 5020]
    assert found.attrs["warnings"] == []
    with pytest.raises(crabgeo.InputError, match="not of Pribilof"):
        crabgeo.estimate_ofl("pibkc", size_model=real / "gmacs/bbrkc")


def test_a_polygon_goes_to_a_size_models_result(real):
    data, folder = crabgeo.read_inputs(real / "smbkc/male_ge90.csv"), real / "gmacs/smbkc"
    found = crabgeo.estimate_ofl("smbkc", data, size_model=folder, boundary=ST_MATTHEW_BOX)
    assert found.sets_limit.tolist() == [True]
    expected = [2527.012, 1130.807, 0.088802, 80.7319]
    assert found.loc[0, ["bmsy_t", "b_t", "f_ofl", "ofl_t"]].tolist() == pytest.approx(
        expected, rel=1e-4
    )
    assert found.exploratory[0] and said(found, "97.62 t")
    boundaries = ["st-matthew-section", ST_MATTHEW_BOX]
    compared = crabgeo.compare_boundaries("smbkc", data, boundaries, size_model=folder)
    assert compared.ofl_t.tolist() == pytest.approx([129.4555, found.ofl_t[0]], rel=2e-5)


def test_one_survey_alone_is_pointed_to_the_update(cli):
    files = FAULTS / "haul.csv", FAULTS / "specimen_plain.csv"
    assert "--update" in cli("ofl pibkc", *files).err
    assert cli("ofl pibkc --update", files[0], "--update", files[1]).table.year[0] == 2024


def test_columns_are_mapped_in_an_update_too(cli, tmp_path):
    (tmp_path / "new.csv").write_text("year,mmb,cv\n2024,150,0.5\n")
    assert cli("ofl pibkc --update new.csv --column biomass_t=mmb").table.year[0] == 2024
