"""What must hold for any boundary, year and option, where no published figure pins the answer."""

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import FAULTS, series
from hypothesis import example, given, settings
from hypothesis import strategies as st

import crabgeo
from crabgeo.simulate import STOCK_FILE

few = settings(max_examples=4)
FAR = shapely.box(-169, 64, -168.9, 64.1)
STATUS = ["b_t", "bmsy_t", "status_ratio", "f_ofl", "ofl_t"]
BOXES = st.builds(
    lambda x, y, wide, high: shapely.box(x - wide, y - high, x + wide, y + high),
    st.floats(-170.6, -169.2),
    st.floats(56.8, 57.5),
    st.floats(0.7, 3),
    st.floats(0.4, 1.5),
)
CHOICES = st.fixed_dictionaries(
    {
        "method": st.sampled_from(["count", "clip", "measured", "domain"]),
        "corners": st.booleans(),
        "year": st.integers(2015, 2025),
        "unlocated": st.sampled_from(["share", "whole"]),
    }
)


def halves(box, share):
    west, south, east, north = box.bounds
    line = west + share * (east - west)
    return [shapely.box(west, south, line, north), shapely.box(line, south, east, north)]


@pytest.fixture(scope="module")
def fleets(simulation):
    """The simulated stock with its vessels named, and without."""
    survey, bycatch = simulation[:3], simulation.bycatch
    bycatch = bycatch[bycatch.crab_year >= 2020] if "crab_year" in bycatch else bycatch.tail(400)
    return [
        crabgeo.read_inputs(*survey, each) for each in (bycatch, bycatch.drop(columns="vessel"))
    ]


@few
@given(CHOICES)
def test_the_stocks_own_boundary_and_an_empty_exclusion_change_nothing(blue_with_bycatch, choices):
    same = [
        crabgeo.Scenario("plain"),
        "pibkc-stock-area",
        "pribilof-district,east-strip",
        crabgeo.Scenario("less a speck", exclude=FAR),
    ]
    found = crabgeo.compare_boundaries(
        "pibkc", blue_with_bycatch, same, index="all_male", **choices
    )
    assert found.ofl_t.notna().all()
    assert (found[["biomass_t", "bycatch_mortality_t", *STATUS]].nunique(dropna=False) == 1).all()


@pytest.mark.parametrize("options", [{"boundary": "slope-2,slope-3,slope-4"}, {"exclude": FAR}])
def test_the_same_holds_on_the_slope(slope, options):
    data = crabgeo.read_inputs(FAULTS / "golden_bycatch.csv")
    pd.testing.assert_frame_equal(
        *(crabgeo.estimate_ofl("pigkc", data, **o) for o in ({}, options))
    )
    assert crabgeo.estimate_bycatch("pigkc", data, **options).bycatch_t.item() == 3
    assert crabgeo.estimate_ofl("pigkc", slope, **options).ofl_t[0] == pytest.approx(79.2, abs=0.05)


@settings(max_examples=3)
@given(BOXES, CHOICES, st.integers(0, 1))
def test_ofl_sensitivity_and_assess_agree(fleets, box, choices, fleet):
    data = fleets[fleet]
    ofl = crabgeo.estimate_ofl(STOCK_FILE, data, boundary=box, **choices).iloc[0]
    compared = crabgeo.compare_boundaries(STOCK_FILE, data, ["pihcz", box], **choices).iloc[1]
    tables = crabgeo.assess_stock(STOCK_FILE, data, boundary=box, **choices).tables
    for other in (compared, tables["ofl"].iloc[0], tables["sensitivity"].iloc[0]):
        assert other[STATUS].tolist() == pytest.approx(ofl[STATUS].tolist(), rel=1e-12)


@few
@given(BOXES, st.floats(0.2, 0.8))
def test_located_catch_and_domain_biomass_add_up(blue_with_bycatch, box, share):
    parts = [box, *halves(box, share)]
    found = crabgeo.compare_boundaries(
        "pibkc", blue_with_bycatch, parts, index="all_male", method="domain", by="year"
    )
    whole, west, east = found.biomass_t.fillna(0).to_numpy().reshape(3, -1)
    np.testing.assert_allclose(west + east, whole, rtol=1e-9)
    tables = [
        crabgeo.estimate_bycatch("pibkc", blue_with_bycatch, boundary=b, by="part") for b in parts
    ]
    whole, west, east = (table.bycatch_t[table.part == "inside"].sum() for table in tables)
    assert west + east == pytest.approx(whole, rel=1e-5)


@few
@given(BOXES, st.floats(0.2, 0.8))
def test_under_the_spatial_model_biomass_and_all_catch_add_up(sparse, box, share):
    data, fit = sparse
    options = {"fit": fit, "index": fit.group, "bmsy_years": "2016-2019", "by": "year"}
    found = crabgeo.compare_boundaries("pibkc", data, [box, *halves(box, share)], **options)
    for column in ("biomass_t", "smoothed_t", "retained_t", "bycatch_mortality_t"):
        whole, west, east = found[column].fillna(0).to_numpy().reshape(3, -1)
        assert whole.any()
        np.testing.assert_allclose(west + east, whole, rtol=1e-5)


def test_a_small_move_of_the_line_makes_a_small_change_in_catch(blue_with_bycatch):
    lines = crabgeo.sweep_boundary("pibkc-stock-area", "east", [-0.05, 0.05])
    found = crabgeo.compare_boundaries(
        "pibkc", blue_with_bycatch, ["pibkc-stock-area", *lines], index="all_male"
    )
    np.testing.assert_allclose(found.bycatch_mortality_t, found.bycatch_mortality_t[0], rtol=0.01)


AMOUNT = st.sampled_from(["absent", "blank", "secret", 0.0, 20.0, 220.0])


@settings(max_examples=8)
@given(AMOUNT, AMOUNT, AMOUNT, AMOUNT)
@example(20.0, 0.0, 20.0, 0.0)
@example(220.0, 20.0, 0.0, 0.0)
@example(220.0, "secret", "absent", "blank")
def test_overfishing_is_true_on_known_catch_and_false_only_on_all(retained, trawl, fixed, pots):
    def rows(gear, amount):
        weight = {"blank": np.nan, "secret": 33.0}.get(amount, amount)
        return {
            "crab_year": 2022,
            "gear": gear,
            "vessels": 1 if amount == "secret" else 9,
            "t": weight,
        }

    amounts = {"retained": retained, "trawl": trawl, "fixed": fixed, "crab_pot": pots}
    given_ = pd.DataFrame(
        [rows(g, a) for g, a in amounts.items() if a != "absent"], columns=list(rows("", 0))
    )
    landed = given_.gear == "retained"
    tables = [
        given_[landed].drop(columns="gear").rename(columns={"t": "retained_t"}),
        given_[~landed].rename(columns={"t": "bycatch_t"}),
    ]
    data = [series(*[1000] * 9, first=2015), *(table for table in tables if len(table))]
    found = crabgeo.estimate_ofl("smbkc", data).iloc[0]
    limit = crabgeo.estimate_ofl("smbkc", data, year=2022).ofl_t[0]
    rates = {"retained": 1} | crabgeo.load_stock("smbkc").bycatch.handling_mortality
    known = sum(a * rates[gear] for gear, a in amounts.items() if isinstance(a, float))
    if all(isinstance(amount, float) for amount in amounts.values()):
        assert (found.last_catch_t, found.overfishing) == (pytest.approx(known), known > limit)
        return
    assert np.isnan(found.last_catch_t)
    assert found.overfishing is pd.NA or (found.overfishing and known > limit)
    if "secret" not in amounts.values():
        assert (found.overfishing is not pd.NA) == (known > limit)


@settings(max_examples=3)
@given(BOXES)
def test_a_tier_5_verdict_is_the_whole_stocks_under_any_boundary(real, box):
    data = [real / "pibkc/station_densities.csv", FAULTS / "strip_bycatch.csv"]
    five = crabgeo.estimate_ofl("pibkc", data, index="all_male", year=2023, boundary=box).iloc[1]
    assert (five.last_catch_t, five.overfishing) == (pytest.approx(4.02), True)
    assert five.ofl_t == pytest.approx(1.159, abs=0.001)


def test_catch_is_taken_from_biomass_of_its_own_sex():
    surveys = pd.concat(
        series(*[1000] * 4, first=2020).assign(group=g)
        for g in ("mature_male", "all_female", "total")
    )
    landed = pd.DataFrame({"crab_year": [2021], "retained_t": 100})
    groups = ["legal_male", "all_female", None]
    bycatch = pd.DataFrame(
        {"crab_year": 2021, "gear": "NPT", "group": groups, "bycatch_t": [10, 20, 40]}
    )
    taken = {
        group: crabgeo.management_table(
            "pirkc", [surveys, landed, bycatch], kind="mating", index=group
        ).fishing_mortality_t[1]
        for group in surveys.group.unique()
    }
    assert taken == pytest.approx(
        {"mature_male": 100 + 0.8 * 30, "all_female": 0.8 * 40, "total": 100 + 0.8 * 70}
    )


@few
@given(
    st.sampled_from(
        ["ofl", "performance", "basis", "mating", "production", "boundary", "year", "influence"]
    ),
    st.integers(2021, 2027),
)
def test_labels_travel_with_the_numbers(fleets, table, year):
    options = {"year": year, "confidential": True}
    if table == "ofl":
        found = crabgeo.estimate_ofl("pirkc", fleets[0], **options)
    elif table == "influence":
        found = crabgeo.station_influence("pirkc", fleets[0], **options)
    elif table in ("boundary", "year"):
        found = crabgeo.compare_boundaries("pirkc", fleets[0], ["pihcz"], by=table, **options)
    else:
        found = crabgeo.management_table("pirkc", fleets[0], kind=table, **options)
    assert found.simulated.all() and found.exploratory.all()
    assert set(found.stamp) == {"CONFIDENTIAL"}
    assert found.projected.iloc[-1] == (year > 2023)


@settings(max_examples=2)
@given(BOXES, st.integers(0, 99))
def test_no_table_of_an_assessment_tells_one_vessels_catch(simulation, box, seed):
    """Catch moves between the vessels' own cells so that no published value changes."""
    random = np.random.default_rng(seed)
    areas = [685700, 695700, 695730, 705700, 705730, 705630, 695630]
    crowd = pd.DataFrame({"stat_area": areas[:2]}).merge(
        pd.DataFrame({"vessel": list("ABC")}), "cross"
    )
    loners = pd.DataFrame({"stat_area": areas[2:], "vessel": list("DEFGG")})
    rows = pd.concat([crowd, loners], ignore_index=True).assign(crab_year=2022)
    tables = {"bycatch_t": rows.assign(gear="NPT"), "retained_t": rows}

    def assessed(weights):
        data = [
            *simulation[:2],
            *(table.assign(**{name: weights}) for name, table in tables.items()),
        ]
        return crabgeo.assess_stock(STOCK_FILE, data, boundary=box).tables

    # Both cells have the same share in the PIHCZ, so that its total stays as it is too.
    weights = random.uniform(5, 9, len(rows))
    moved = 3.0 * (rows.stat_area == 695730) - 3.0 * (rows.stat_area == 705730)
    before, after = assessed(weights), assessed(weights + moved)
    assert "retained_by_stat_area" in before
    for name, table in before.items():
        pd.testing.assert_frame_equal(table, after[name], rtol=1e-9, obj=name)
