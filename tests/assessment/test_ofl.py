import numpy as np
import pandas as pd
import pytest
from helpers import densities, row, said, series, warned

import crabgeo


def test_blue_king_crab_from_the_printed_tables(cli):
    found = cli("ofl pibkc --year 2023").table
    columns = "year tier b_t bmsy_t status_ratio overfished f_ofl ofl_t abc_t"
    assert list(found)[:9] == columns.split()
    four, five = found.itertuples()
    assert (four.tier, four.overfished, four.f_ofl) == ("4c", True, 0)
    assert [round(four.bmsy_t, 1), round(four.b_t, 1), round(four.ofl_t, 3)] == [
        4195.3,
        180.5,
        0.116,
    ]
    assert (five.tier, round(five.ofl_t, 2), round(five.abc_t, 2)) == ("5", 1.16, 0.87)
    assert (five.sets_limit, five.overfishing) == (True, False)
    assert np.isnan([five.b_t, five.f_ofl]).all()


def test_blue_king_crab_from_the_unrounded_series(agency, real):
    theirs = pd.read_csv(real / "reference/pibkc_mmb_at_mating.csv")
    ours = crabgeo.management_table("pibkc", agency, kind="mating", year=2023)
    np.testing.assert_allclose(ours.survey_t, theirs["MMB at survey"], rtol=1e-7)
    np.testing.assert_allclose(ours.fishing_mortality_t, theirs["fishing mortality"], atol=0.001)
    np.testing.assert_allclose(ours.mating_t, theirs["MMB-at-mating"], atol=0.001)
    four = crabgeo.estimate_ofl("pibkc", agency, year=2023).iloc[0]
    assert (round(four.bmsy_t), round(four.b_t, 1), round(four.status_ratio, 3)) == (
        4196,
        180.5,
        0.043,
    )
    assert four.theta == pytest.approx(0.000302, abs=1e-6)


def test_todays_handling_mortality_would_halve_the_tier_5_limit(tmp_path):
    path = crabgeo.init_stock("pibkc", tmp_path)
    path.write_text(path.read_text("utf-8").replace("fixed = 0.5, crab_pot = 0.5", ""), "utf-8")
    assert round(row(crabgeo.estimate_ofl(path), tier="5").ofl_t, 2) == 0.60


def test_golden_king_crab_tier_5():
    five = row(crabgeo.estimate_ofl("pigkc"), tier="5")
    assert (round(five.ofl_t, 1), round(five.abc_t, 1)) == (92.8, 69.6)
    assert five.ofl_cv == pytest.approx(0.25, abs=0.015)


def test_golden_king_crab_tier_4_from_specimens(slope):
    four = crabgeo.estimate_ofl("pigkc", slope).iloc[0]
    assert (four.year, four.tier, four.exploratory, round(four.f_ofl, 4)) == (
        2016,
        "4b",
        True,
        0.1518,
    )
    assert four[["bmsy_t", "b_t", "ofl_t"]].astype(float).round(1).tolist() == [529.8, 455.2, 79.2]


def test_files_without_the_index_leave_the_published_series():
    found = crabgeo.estimate_ofl("pibkc", densities(G20=1, H20=2), missing_stations="untowed")
    assert found.ofl_t.equals(crabgeo.estimate_ofl("pibkc").ofl_t)
    assert said(found, "have no mature_male, only total")


def test_a_given_series_replaces_the_published_one_whole():
    found = crabgeo.estimate_ofl("pibkc", series(900, 1000, 950, first=2020), bmsy_years="2020")
    assert (found.year[0], found.tier[0]) == (2022, "4b")


def test_given_catch_replaces_only_its_own_years_and_gears():
    bycatch = pd.DataFrame({"crab_year": [2022], "gear": "NPT", "weight_kg": 5000})
    removals = pd.DataFrame({"crab_year": [1980], "retained_t": 100})
    before, after = (
        crabgeo.management_table("pibkc", d, kind="mating").set_index("year")
        for d in (None, [bycatch, removals])
    )
    changed = after.fishing_mortality_t.compare(before.fishing_mortality_t)
    assert changed["self"].to_dict() == pytest.approx(
        {1980: 100, 2022: (5 * 0.8 + 0.211 * 0.2) / 2}
    )
    assert row(crabgeo.estimate_ofl("pibkc", bycatch), tier="5").overfishing


def test_a_series_cannot_be_cut_to_a_boundary():
    found = crabgeo.estimate_ofl("pibkc", boundary="pihcz")
    pd.testing.assert_frame_equal(found, crabgeo.estimate_ofl("pibkc"))
    assert warned(found, "cannot be cut to a boundary")


def test_a_whole_stock_series_is_not_paired_with_one_parts_bycatch(real):
    inputs = crabgeo.read_inputs(real / "pibkc")
    found = crabgeo.estimate_ofl("pibkc", inputs, exclude="east-strip")
    pd.testing.assert_frame_equal(found, crabgeo.estimate_ofl("pibkc", inputs))
    assert warned(found, "Status and OFL are the whole stock's")


def test_management_tables_in_both_units():
    tonnes, pounds = (crabgeo.management_table("pibkc", units=units) for units in ("t", "lb"))
    assert row(tonnes, year=2022).total_catch_t == pytest.approx(0.255)
    last = row(pounds, year=2022)
    printed = [4.625, 0.3978, 0.000562, 0.0026, 0.0019]  # Stockhausen's Table B
    found = [last.msst_mlb, last.biomass_mlb, last.total_catch_mlb, last.ofl_mlb, last.abc_mlb]
    assert found == pytest.approx(printed, rel=0.02)
    assert np.isnan(row(tonnes, year=2023).total_catch_t)
