"""Catch that is unknown, withheld or elsewhere, on its way to a limit and a verdict."""

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import FAULTS, row, said, series, warned

import crabgeo

FLAT = FAULTS / "flat_series.csv"


def test_a_withheld_year_is_not_known_until_it_may_be_shown():
    data = [FLAT, FAULTS / "secret_year.csv"]
    guarded = crabgeo.estimate_ofl("smbkc", data)
    assert guarded[["last_catch_t", "last_known_catch_t", "overfishing"]].isna().all(axis=None)
    assert warned(guarded, "2022 is withheld")
    shown = crabgeo.estimate_ofl("smbkc", data, confidential=True).iloc[0]
    assert (shown.last_known_catch_t, shown.overfishing) == (240, True)


def test_a_published_stand_in_for_withheld_catch_gives_no_verdict():
    secret = pd.DataFrame({"crab_year": [2022], "gear": "NPT", "vessels": 1, "bycatch_t": 300})
    assert row(crabgeo.estimate_ofl("pibkc", secret), tier="5").overfishing is pd.NA


def test_bycatch_alone_gives_no_verdict():
    found = crabgeo.estimate_ofl("bbrkc", [FLAT, FAULTS / "small_bycatch.csv"])
    assert found.overfishing.isna().all()
    assert said(found, "retained, fixed, crab_pot. Unless it is withheld, give it")


def test_a_file_replaces_only_the_gears_that_it_has():
    found = crabgeo.estimate_ofl("pibkc", FAULTS / "trawl_only.csv")
    assert row(found, tier="5").ofl_t == pytest.approx(1.159, abs=0.001)


def test_a_file_from_elsewhere_replaces_nothing():
    elsewhere = pd.DataFrame(
        {"crab_year": [2022], "gear": "NPT", "stat_area": 625630, "bycatch_t": 9}
    )
    found = crabgeo.estimate_ofl("pibkc", elsewhere)
    pd.testing.assert_frame_equal(found, crabgeo.estimate_ofl("pibkc"))
    assert warned(found, "lies outside the stock's area")


def test_withheld_retained_catch_is_in_no_table():
    path = FAULTS / "retained_withheld.csv"
    tables = crabgeo.assess_stock("pigkc", path, year=2016).tables
    assert tables["performance"].set_index("year").retained_t[[2014, 2015]].isna().all()
    assert row(tables["ofl"], tier="5").last_known_catch_t < 2
    text = "".join(table.to_csv() for table in tables.values())
    assert "41.23" not in text and "57.89" not in text
    shown = crabgeo.management_table("pigkc", path, year=2016, confidential=True)
    assert row(shown, year=2015).retained_t == 57.891


def test_unrecorded_years_have_no_total():
    table = crabgeo.management_table("pibkc", kind="production").set_index("year")
    assert np.isnan(table.catch_t[1980]) and table.known_catch_t[1980] > 4000
    assert table.catch_t[2022] == pytest.approx(0.255)


def test_the_stocks_own_boundary_keeps_its_ofl(blue_with_bycatch):
    for options in ({}, {"exclude": FAULTS / "far.geojson"}, {"boundary": "pibkc-stock-area"}):
        found = crabgeo.estimate_ofl(
            "pibkc", blue_with_bycatch, index="all_male", year=2023, **options
        )
        assert round(found.ofl_t[0], 4) == 0.0746
        assert found.attrs["warnings"] == []


def test_unlocated_catch_is_shared_by_biomass_or_held_whole(blue):
    options = {"index": "all_male", "year": 2023, "by": "year"}
    boundaries = ["pibkc-stock-area", "pihcz"]
    shared = crabgeo.compare_boundaries("pibkc", blue, boundaries, **options)
    whole, part = shared[shared.year == 1980].itertuples()
    assert part.retained_t == pytest.approx(whole.retained_t * part.smoothed_t / whole.smoothed_t)
    held = crabgeo.compare_boundaries("pibkc", blue, boundaries, unlocated="whole", **options)
    assert held.retained_t[held.year == 1980].tolist() == [whole.retained_t] * 2


def test_retained_catch_by_stat_area_follows_the_boundary(simulation):
    landed = pd.DataFrame(
        {"crab_year": 2015, "stat_area": [695700, 705700], "retained_t": [10, 30]}
    )
    east = crabgeo.sweep_boundary("nmfs-513", "west", [0])
    found = crabgeo.compare_boundaries(
        "pirkc", [*simulation[:2], landed], ["pribilof-district", *east], by="year"
    )
    assert found.retained_t[found.year == 2015].tolist() == pytest.approx([40, 10])
    table = crabgeo.estimate_bycatch("pirkc", landed, gear="retained", by="stat_area")
    assert table.bycatch_t.tolist() == [10, 30]


def test_a_year_whose_catch_exceeds_a_parts_biomass_is_left_out_of_bmsy(simulation):
    landed = pd.DataFrame({"crab_year": [2010], "stat_area": 695700, "retained_t": 1e6})
    data = [*simulation[:2], landed]
    found = crabgeo.management_table("pirkc", data, kind="mating", boundary="pihcz")
    assert not row(found, year=2010).in_bmsy_years
    assert warned(found, "larger than its biomass in 2010")
    with pytest.raises(crabgeo.InputError, match="larger than the biomass"):
        crabgeo.estimate_ofl("pirkc", data)


def test_removals_of_too_few_vessels_stay_out_of_a_plain_tier_4():
    surveys = series(1000, 1000, 1000, first=2020)
    secret = pd.DataFrame({"crab_year": [2020], "retained_t": 500, "vessels": 2})
    none = secret.assign(retained_t=0, vessels=9)
    assert (
        crabgeo.apply_tier4([surveys, secret]).bmsy_t[0]
        == crabgeo.apply_tier4([surveys, none]).bmsy_t[0]
    )


@pytest.mark.parametrize(
    ("longitudes", "exact"), [(-169.9, True), ([-169.9, -169.91, -169.92], False)]
)
def test_positions_count_unless_they_are_secret_which_is_said(simulation, longitudes, exact):
    hauls = pd.DataFrame({"vessel": list("ABC"), "lon": longitudes, "lat": 57.1})
    hauls = hauls.assign(crab_year=2022, gear="NPT", bycatch_t=1)
    west = shapely.box(-175, 55, -169.8, 59)
    found = crabgeo.compare_boundaries("pirkc", [*simulation[:2], hauls], [west])
    assert found.bycatch_mortality_t[0] == pytest.approx(2.4 if exact else 2.4 * 0.2)
    assert warned(found, "shared by area instead") != exact


def test_discards_stated_in_only_some_rows_are_not_the_years():
    landed = pd.DataFrame({"crab_year": 2022, "stat_area": [725930, 735930], "retained_t": 1.0})
    landed["male_discard_mortality_t"] = [7.77, None]
    found = crabgeo.management_table("smbkc", [FLAT, landed], kind="mating")
    assert found.male_discard_mortality_t.isna().all()
    assert warned(found, "in only some rows of 2022")


@pytest.mark.parametrize("method", ["count", "domain"])
def test_catch_gained_where_no_station_counts_is_warned_of(simulation, method):
    east = pd.DataFrame(
        {"crab_year": 2022, "gear": "NPT", "stat_area": [695700, 625600], "bycatch_t": 9}
    )
    options = {"boundary": shapely.box(-176, 54, -160, 60), "method": method}
    found = crabgeo.estimate_ofl("pirkc", [*simulation[:2], east], **options)
    assert warned(found, "gains 7.2 t of catch mortality")


def test_a_verdict_that_the_adopted_ofl_would_reverse_is_warned_of():
    landed = pd.DataFrame({"crab_year": [2022], "retained_t": 400})
    found = crabgeo.management_table("bbrkc", [FLAT, landed])
    assert row(found, year=2022).overfishing
    assert warned(found, "By the one adopted, 3,040 t") and warned(found, "superseded")


@pytest.mark.parametrize("areas", [[695700], [695700, 695730, 705700]])
def test_one_trawler_does_not_hide_the_overfishing_of_a_fleet(areas):
    pots = pd.DataFrame({"gear": "POT", "stat_area": areas, "vessels": 10, "bycatch_t": 20})
    trawl = pd.DataFrame({"gear": ["NPT"], "stat_area": 725630, "vessels": 1, "bycatch_t": 0.1})
    five = row(
        crabgeo.estimate_ofl("pibkc", pd.concat([pots, trawl]).assign(crab_year=2022)), tier="5"
    )
    assert five.overfishing
    assert five.last_known_catch_t == pytest.approx(0.2 * (20 * len(areas) + 0.1))


def test_a_gear_without_a_row_in_a_year_is_not_known_to_be_zero():
    landed = pd.DataFrame({"crab_year": [2022], "retained_t": 0})
    rows = pd.DataFrame({"crab_year": [2021, 2022, 2022], "gear": ["NPT", "POT", "crab_pot"]})
    found = crabgeo.estimate_ofl("smbkc", [FLAT, landed, rows.assign(bycatch_t=1)])
    assert found.overfishing.isna().all()


def test_half_a_crab_year_does_not_replace_the_whole():
    days = pd.DataFrame({"date": ["2022-01-20", "2022-12-20"], "gear": "NPT", "bycatch_t": 0.001})
    found = crabgeo.estimate_ofl("pibkc", days)
    assert found.ofl_t[0] == crabgeo.estimate_ofl("pibkc").ofl_t[0]
    assert found.overfishing.isna().all()
    assert warned(found, "only part of crab year 2021–2022")


def test_a_year_that_lies_elsewhere_keeps_its_published_catch():
    landed = pd.DataFrame(
        {"crab_year": [1995, 1996], "stat_area": [625600, 695700], "retained_t": 9}
    )
    table = crabgeo.management_table("pibkc", landed, kind="mating").set_index("year")
    assert table.retained_t[[1995, 1996]].tolist() == [628, 9]
