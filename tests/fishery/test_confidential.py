from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import BYCATCH, FAULTS, row, said, warned
from hypothesis import given, settings
from hypothesis import strategies as st

import crabgeo
from crabgeo.fishery.estimate import open_ledger
from crabgeo.fishery.ledger import View
from crabgeo.geo.boundaries import load_boundary

RATES = {"trawl": 0.8, "fixed": 0.2}


def test_one_vessel_is_withheld_and_so_is_what_would_give_it_away(cli):
    result = cli("bycatch pibkc", BYCATCH, "--by gear,stat_area")
    withheld = result.table[result.table.withheld]
    assert withheld.stat_area.tolist() == ["695700", "705701"]
    assert withheld[["number", "bycatch_t", "mortality_t"]].isna().all(axis=None)
    assert "90000" not in result.out + result.err


def test_confidential_shows_all_and_stamps_it(cli):
    result = cli("bycatch pibkc", BYCATCH, "--by stat_area --confidential")
    assert not result.table.withheld.any()
    assert set(result.table.stamp) == {"CONFIDENTIAL"}
    assert "90000" not in result.out + result.err


def test_counts_of_vessels_cannot_be_added_up():
    table = pd.DataFrame(
        {
            "crab_year": 2021,
            "gear": "NPT",
            "stat_area": [685700, 695700],
            "vessels": 2,
            "weight_kg": 1,
        }
    )
    assert crabgeo.estimate_bycatch("pibkc", table).withheld.item()


def test_weight_and_mortality_together_would_tell_each_gear():
    table = pd.DataFrame(
        {"crab_year": 2021, "gear": ["NPT", "POT"], "vessels": [5, 1], "weight_kg": [700, 300]}
    )
    total = crabgeo.estimate_bycatch("pibkc", table)
    assert total.bycatch_t.item() == 1
    assert np.isnan(total.mortality_t.item())
    assert said(total, "Mortality withheld")


def test_the_tier_rules_do_not_give_a_withheld_year_away():
    table = pd.DataFrame({"crab_year": [2022], "gear": "NPT", "vessel": "A", "weight_kg": 5000})
    guarded, open_ = (crabgeo.estimate_ofl("pibkc", table, confidential=c) for c in (False, True))
    assert guarded.theta[0] == crabgeo.estimate_ofl("pibkc").theta[0] < open_.theta[0] / 5
    assert said(guarded, "2022 is withheld")


RECORD = st.fixed_dictionaries(
    {
        "gear": st.sampled_from(list(RATES)),
        "target": st.sampled_from(["cod", "sole"]),
        "stat_area": st.sampled_from(["685700", "695700", "705630", "695730", "705730"]),
        "vessel": st.sampled_from("ABCDEF"),
        "weight_kg": st.integers(0, 3),
    }
)
TABLES = [
    [],
    ["gear"],
    ["target"],
    ["gear", "target"],
    ["gear", "stat_area"],
    ["gear", "zone"],
    ["stat_area"],
    ["target", "stat_area"],
]


@settings(max_examples=20)
@given(
    st.lists(RECORD, min_size=4, max_size=30),
    st.sampled_from([None, "nmfs-513", shapely.box(-170.4, 56.7, -168.8, 58)]),
)
def test_no_sum_of_two_vessels_follows_from_all_the_tables_shown(rows, boundary):
    """Each shown value is a weighted sum of records. No combination may be two vessels' alone."""
    table = pd.DataFrame(rows).assign(crab_year=2021)
    stock = crabgeo.load_stock("pibkc")
    cut = None if boundary is None else load_boundary(boundary)
    ledger = open_ledger(stock, crabgeo.read_inputs(table), cut)
    records = ledger.rows
    weights = {
        "inside_pihcz": records.in_zone * ~records.kept_whole,
        "outside_pihcz": (records.share - records.in_zone) * ~records.kept_whole,
        "unlocated": records.share * records.kept_whole,
    }
    shown = [np.zeros(len(table))]
    for keys in TABLES:
        for cell in ledger.table(View(tuple(keys))).to_dict("records"):
            member = weights[cell["zone"]] if "zone" in keys else records.share
            for key in set(keys) - {"zone"}:
                member = member * (table[key] == cell[key])
            if not cell["withheld"]:
                assert cell["bycatch_t"] == pytest.approx(member @ table.weight_kg / 1000)
                shown.append(member)
            if pd.notna(cell["mortality_t"]):
                shown.append(member * table.gear.map(RATES))
    shown = np.array(shown)
    for pair in combinations("ABCDEF", 2):
        others = shown[:, ~table.vessel.isin(pair)]
        assert rank(others) == rank(shown), pair


def rank(sums):
    return np.linalg.matrix_rank(sums, tol=1e-9) if sums.size else 0


def test_a_zones_total_does_not_give_away_one_vessel_in_two_areas():
    tables = crabgeo.assess_stock("pibkc", FAULTS / "one_vessel_two_areas.csv").tables
    zone = row(tables["bycatch_by_zone"], zone="inside_pihcz")
    assert zone.withheld or row(tables["bycatch_by_stat_area"], stat_area="695700").withheld


def test_with_a_boundary_withheld_cells_stay_whole_and_say_so():
    areas = [685700, 695700, 705700, 715700]
    table = pd.DataFrame({"crab_year": 2021, "gear": "NPT", "stat_area": areas})
    table = table.assign(vessels=[9, 8, 4, 1], bycatch_t=[1, 2, 4, 8])
    found = crabgeo.estimate_bycatch("pibkc", table, boundary=shapely.box(-168, 55, -160, 59))
    assert found.bycatch_t.item() == 14
    assert warned(found, "stays whole")


def test_an_unknown_vessel_is_not_a_third():
    table = pd.DataFrame({"crab_year": 2021, "gear": "NPT", "vessel": ["A", "B", "unknown"]})
    assert crabgeo.estimate_bycatch("pibkc", table.assign(weight_kg=5)).withheld.item()
