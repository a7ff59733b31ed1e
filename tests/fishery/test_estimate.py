import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import BYCATCH, FAULTS, layer, row, said, warned
from hypothesis import given
from hypothesis import strategies as st

import crabgeo


def records(**columns):
    return pd.DataFrame({"crab_year": 2021, "gear": "NPT", "weight_kg": 1000.0} | columns)


def estimate(*tables, **options):
    return crabgeo.estimate_bycatch("pibkc", list(tables), **options)


def test_table_3_to_1_kg(real):
    ours = estimate(real / "pibkc/bycatch_by_stat_area.csv", by="gear").query("crab_year <= 2021")
    both = ours.merge(estimate(by="gear"), on=["crab_year", "gear"])
    assert len(both) == 26
    np.testing.assert_allclose(both.bycatch_t_x, both.bycatch_t_y, atol=0.001)
    year = ours[ours.crab_year == 2015]
    assert year.bycatch_t.round(3).tolist() == [0.744, 0.808]
    assert round(year.mortality_t.sum(), 3) == 0.795


def test_inside_the_zone_in_2015(real):
    found = estimate(real / "pibkc/bycatch_by_stat_area.csv", by="zone,gear")
    inside = found.query("crab_year == 2015 and zone == 'inside_pihcz'")
    assert dict(zip(inside.gear, inside.bycatch_t.round(2), strict=True)) == {
        "fixed": 0.57,
        "trawl": 0,
    }


def test_a_download_with_titles(cli):
    found = cli("bycatch pibkc", BYCATCH, "--by gear").table
    assert list(found) == ["crab_year", "gear", "number", "bycatch_t", "mortality_t", "withheld"]
    assert found.bycatch_t.tolist() == pytest.approx([0.056, 0.063])
    assert found.mortality_t.tolist() == pytest.approx([0.0112, 0.0504])


def test_handling_mortality_is_the_stocks():
    found = crabgeo.estimate_bycatch("pigkc", records(gear=["HAL"]))
    assert found.mortality_t.item() == 0.5


def test_the_published_history_by_target():
    assert row(estimate(by="target"), crab_year=2009, target="Pacific Cod").bycatch_t == 0.216
    with pytest.raises(crabgeo.InputError, match="give a bycatch file"):
        estimate(by="stat_area")


def test_the_two_exports_are_spliced_at_2009():
    old = pd.DataFrame(
        {
            "Crab Year": [2008, 2008, 2009],
            "Gear": "TRW",
            "Reporting Area Code": [513, 509, 513],
            "Estimate Wt (Sum)": [10, 20, 40],
        }
    )
    new = records(crab_year=[2008, 2009], stat_area=695700, weight_kg=[100, 200])
    found = estimate(old, new)
    assert found.bycatch_t.tolist() == pytest.approx([0.01, 0.2])
    assert said(found, "table 1: 1 row of 2009 left out")
    assert said(found, "0.02 t is outside")


def test_overlapping_files_count_once_or_are_refused():
    first = records(crab_year=[2020, 2021], stat_area=695700)
    assert estimate(first, first[1:]).bycatch_t.tolist() == [1, 1]
    with pytest.raises(crabgeo.InputError, match="both give trawl bycatch for 2021"):
        estimate(first, first[1:].assign(weight_kg=5))


def test_crab_years_turn_on_1_july():
    dated = records(date=["2021-06-30", "2021-07-01", "2022-01-01"]).drop(columns="crab_year")
    assert estimate(dated)[["crab_year", "bycatch_t"]].values.tolist() == [[2020, 1], [2021, 2]]
    found = estimate(dated, calendar_years=True)
    assert found[["calendar_year", "bycatch_t"]].values.tolist() == [[2021, 2], [2022, 1]]


def test_a_stat_area_counts_whole_unless_it_only_touches():
    codes = [695700, 675600, 665600, 695830, 695900, 715500]
    found = estimate(records(stat_area=codes), by="stat_area")
    assert found.stat_area.tolist() == ["675600", "695700", "695830"]
    assert set(found.bycatch_t) == {1}


def test_a_boundary_shares_a_stat_area_but_not_a_position():
    quarter = shapely.box(-170, 56, -169.75, 58)
    assert estimate(
        records(stat_area=[695700]), boundary=quarter
    ).bycatch_t.item() == pytest.approx(0.25)
    placed = records(lon=[-169.9, -169.1], lat=57.2, weight_kg=[1000, 7])
    assert estimate(placed, boundary=quarter).bycatch_t.item() == 1


def test_a_stat_area_without_a_polygon_is_unlocated():
    official = layer(shapely.box(-170, 57, -169, 57.5), stat_area=[695700])
    found = estimate(records(stat_area=[695700, 705700]), by="stat_area", stat_areas=official)
    assert found[["stat_area", "bycatch_t"]].values.tolist() == [["695700", 1], ["unlocated", 1]]


def test_a_mean_counts_a_missing_cell_as_zero():
    found = estimate(
        records(crab_year=[2019, 2020, 2021], gear=["NPT", "NPT", "HAL"]), by="gear", recent_years=2
    )
    assert found.bycatch_t.tolist() == [0.5, 0.5]


def test_pot_bycatch_is_mean_weight_by_rate_by_effort():
    lengths = pd.DataFrame(
        {
            "crab_year": 2021,
            "fishery": "snow",
            "sex": [1, 1, 2],
            "length": [137, 138, 100],
            "number": [1, 2, 4],
        }
    )
    effort = pd.DataFrame(
        {"crab_year": 2021, "fishery": ["Snow", "Tanner"], "observed_pots": 100, "pot_lifts": 5000}
    )
    found = estimate(lengths, effort, by="group").set_index("group")
    assert found.number.to_dict() == {"all_female": 200, "legal_male": 100, "sublegal_male": 50}
    assert found.mortality_t["legal_male"] == pytest.approx(
        0.2 * 100 * 0.000508 * 138**3.106409 / 1e6
    )
    with pytest.raises(crabgeo.InputError, match="'snow' in 2021 has no pot effort"):
        estimate(lengths, effort[1:])


@pytest.mark.parametrize(
    ("column", "value"), [("gear", "XYZ"), ("stat_area", "69570"), ("weight_kg", "-1")]
)
def test_a_bad_value_is_named_by_its_row(column, value):
    table = records(stat_area=["695700"] * 2, vessel="SECRET1").astype(str)
    table.loc[1, column] = value
    with pytest.raises(crabgeo.InputError, match=f"row 2, column '{column}': '{value}'") as caught:
        estimate(table)
    assert "SECRET" not in str(caught.value)


RECORD = st.fixed_dictionaries(
    {
        "crab_year": st.integers(2020, 2021),
        "gear": st.sampled_from(["NPT", "POT"]),
        "target": st.sampled_from(["cod", "sole", None]),
        "stat_area": st.sampled_from([685700, 695700, 705630, 645600, None]),
        "weight_kg": st.integers(0, 1000),
    }
)
KEYS = st.lists(st.sampled_from(["gear", "target", "stat_area", "zone"]), unique=True)


@given(st.lists(RECORD, min_size=1, max_size=12), KEYS, st.sampled_from([None, "nmfs-513"]))
def test_totals_are_conserved_under_any_grouping(rows, by, boundary):
    table = pd.DataFrame(rows)
    parts, counted = (estimate(table, by=keys, boundary=boundary) for keys in ([*by, "part"], by))
    assert parts.bycatch_t.sum() == pytest.approx(table.weight_kg.sum() / 1000)
    assert counted.bycatch_t.sum() == pytest.approx(parts.bycatch_t[parts.part != "outside"].sum())


def test_exports_that_do_not_overlap_in_time_both_count():
    found = estimate(FAULTS / "old_to_2008.csv", FAULTS / "new_from_2009.csv")
    assert found[["crab_year", "bycatch_t"]].values.tolist() == [[2008, 3], [2009, 4]]


def test_dated_exports_count_their_common_days_once():
    days = records(date=["2021-08-01", "2021-09-01", "2021-10-01"], stat_area=695700)
    days = days.drop(columns="crab_year")
    assert estimate(days[:2], days[1:]).bycatch_t.item() == 3
    assert estimate(days[:1], days[1:]).bycatch_t.item() == 3


@pytest.mark.parametrize("by", [(), "target", "stat_area"])
def test_a_means_window_is_the_files(by):
    path = FAULTS / "recent_years.csv"
    found = estimate(path, boundary="pihcz", recent_years=5, by=by)
    assert (found.bycatch_t.sum(), found.crab_year[0]) == (pytest.approx(0.2), 2022)
    assert estimate(path, recent_years=2, year=2019, by=by).bycatch_t.sum() == 1.5


def test_years_and_gear_can_be_chosen(cli):
    found = cli("bycatch pibkc --year 2015/16 --gear trawl").table
    assert found[["crab_year", "gear", "bycatch_t"]].values.tolist() == [[2015, "trawl", 0.808]]
    assert "only for 1991–2022" in cli("bycatch pibkc --year 1950").err


def test_an_nmfs_area_has_a_place():
    path = FAULTS / "nmfs_areas.csv"
    assert estimate(path, boundary="nmfs-517").bycatch_t.item() == pytest.approx(20)
    assert estimate(path, boundary="pibkc-stock-area").bycatch_t.item() == 1
    unlisted = crabgeo.estimate_bycatch("smbkc", path)
    assert unlisted.bycatch_t.item() == 0
    assert warned(unlisted, "none of these is known to be the stock's")


@pytest.mark.parametrize(
    "place", [{"stat_area": [675430]}, {"stat_area": [675700]}, {"lon": [-167.05], "lat": 57.2}]
)
def test_counted_catch_outside_the_line_goes_with_the_nearest_part(place):
    assert estimate(records(**place), boundary="pibkc-stock-area").bycatch_t.item() == 1
    parts = [
        estimate(records(**place), boundary=b).bycatch_t.item()
        for b in ("pribilof-district", "east-strip")
    ]
    assert sum(parts) == pytest.approx(1)


def test_a_zone_goes_by_plain_area():
    found = estimate(records(stat_area=[675700]), zone=shapely.box(-167.25, 50, -160, 60))
    assert dict(zip(found.zone, found.share, strict=True)) == pytest.approx(
        {"inside_zone": 0.25, "outside_zone": 0.75}
    )
    assert said(found, "shared by area")


def test_a_position_overrules_a_stat_area_far_from_it():
    found = estimate(records(stat_area=[625600], lon=-169.9, lat=57.1), by="stat_area")
    assert found.stat_area.tolist() == ["695700"]
    assert warned(found, "far from the stat area (625600)")
