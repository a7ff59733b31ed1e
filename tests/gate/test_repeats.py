"""Survey and pot tables that share a haul, a fishery or a year."""

import pandas as pd
import pytest
from helpers import FAULTS, warned

import crabgeo
from crabgeo.gate.entry import inputs_for

STOCK = crabgeo.load_stock("pibkc")
HAULS = pd.read_csv(FAULTS / "haul.csv")
# Each crab weighs 2 kg, and stands for 80.2 t.
CRAB = pd.DataFrame(
    {
        "hauljoin": [9001] + [9002] * 4 + [9003],
        "sex": 1,
        "length": [125, 130, 135, 140, 145, 150],
        "calculated_weight": 2000,
    }
)


def totals(*tables):
    return crabgeo.estimate_survey(STOCK, [HAULS, *tables]).query("group == 'total'")


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ([CRAB[:3], CRAB[3:]], False),  # cut in the middle of a haul
        ([CRAB[3:], CRAB[:3]], False),
        ([CRAB.loc[[2]], CRAB.drop(2)], True),
    ],
)
def test_one_hauls_crab_may_be_split_over_two_files(tables, warning):
    found = totals(*tables)
    assert found.biomass_t.item() == pytest.approx(481.2)
    assert warned(found, "those of both were counted") == warning


@pytest.mark.parametrize("revised", [CRAB.assign(length=CRAB.length + 7), CRAB[:3]])
def test_another_version_of_a_hauls_crab_is_refused(revised):
    with pytest.raises(crabgeo.InputError, match="may be another version"):
        totals(CRAB, revised)


def test_years_of_densities_count_beside_a_year_of_specimens():
    densities = HAULS[["STATION_ID"]].assign(num_cpue=0.0, wgt_cpue=[0.5] + [0] * 69)
    densities["num_cpue"] = 500 * densities.wgt_cpue
    found = totals(CRAB, pd.concat(densities.assign(year=year) for year in (2025, 2024)))
    assert found.biomass_t.tolist() == pytest.approx([481.2, 200.5])
    assert found.year.tolist() == [2024, 2025]


def test_two_tables_of_pot_effort_must_agree():
    effort = pd.DataFrame({"crab_year": [2020], "target": "snow", "observed_pots": 10})
    with pytest.raises(crabgeo.InputError, match="different values for 2020"):
        inputs_for(STOCK, [effort.assign(pot_lifts=500), effort.assign(pot_lifts=600)])
