import numpy as np
import pandas as pd
from helpers import BYCATCH, said
from hypothesis import given, settings
from hypothesis import strategies as st

import crabgeo
from crabgeo.fishery.estimate import open_ledger
from crabgeo.fishery.ledger import View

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
        "stat_area": st.sampled_from(["685700", "695700", "705630"]),
        "vessel": st.sampled_from("ABCDEF"),
        "weight_kg": st.integers(0, 3),
    }
)
TABLES = [[], ["gear"], ["target"], ["gear", "target"], ["gear", "stat_area"]]


@settings(max_examples=40)
@given(
    st.lists(RECORD, min_size=4, max_size=30),
    st.sampled_from([["stat_area"], ["target", "stat_area"], ["gear"]]),
)
def test_no_value_of_under_three_vessels_follows_from_those_shown(rows, asked):
    """Each shown value is a sum of records. No combination of them may be a secret sum."""
    table = pd.DataFrame(rows).assign(crab_year=2021)
    ledger = open_ledger(crabgeo.load_stock("pibkc"), crabgeo.read_inputs(table))
    rate = table.gear.map(RATES).to_numpy()
    for together in (TABLES, [[], ["gear"], asked]):
        shown, secret = [np.zeros(len(table))], []
        for keys in together:
            for cell in ledger.table(View(tuple(keys))).to_dict("records"):
                member = np.all([table.crab_year > 0, *(table[k] == cell[k] for k in keys)], axis=0)
                if table.vessel[member].nunique() < 3:
                    assert cell["withheld"]
                    secret.append(member * 1.0)
                shown += [member * 1.0] * (not cell["withheld"])
                shown += [member * rate] * pd.notna(cell["mortality_t"])
        rank = np.linalg.matrix_rank(shown)
        assert all(np.linalg.matrix_rank([*shown, value]) > rank for value in secret)
