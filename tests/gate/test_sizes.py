"""Amounts that cannot be right are caught."""

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, series, warned

import crabgeo
from crabgeo.gate.entry import inputs_for


def admitted(stock, *data):
    return inputs_for(crabgeo.load_stock(stock), list(data))


def test_a_survey_in_the_future_is_a_warning():
    assert warned(admitted("pibkc", series(200, 300, first=2123)), "2123–2124, which is still to")
    assert not warned(admitted("pibkc", series(200, 300, first=2023)))


def test_a_mean_crab_of_two_tonnes_is_refused():
    table = pd.read_csv(FAULTS / "cpue_kg_per_nmi2.csv")
    table = table.rename(columns={"CPUE": "number_per_nmi2", "CPUE_KG": "biomass_t_per_nmi2"})
    with pytest.raises(crabgeo.InputError, match="mean crab of 2 t"):
        crabgeo.estimate_survey("pibkc", table)


@pytest.mark.parametrize(
    "columns",
    [
        {"crab_year": 2020, "gear": "NPT", "number": 50, "bycatch_t": 100},
        {"crab_year": 2020, "retained_number": 50, "retained_t": 100},
        {"year": 2020, "abundance": 50, "biomass_t": 100, "cv": 0.3},
    ],
)
def test_so_it_is_in_every_kind_of_table(columns):
    with pytest.raises(crabgeo.InputError, match="mean crab of 2 t"):
        admitted("pibkc", pd.DataFrame([columns]))


@pytest.mark.parametrize(("grams", "message"), [(2e6, "no crab weighs 2,000 kg"), (2, "1/1,000")])
def test_a_specimens_weight_must_suit_its_length(grams, message):
    crab = pd.read_csv(FAULTS / "specimen_plain.csv").assign(CALCULATED_WEIGHT=grams)
    with pytest.raises(crabgeo.InputError, match=message):
        admitted("pibkc", crab)


def test_a_series_is_compared_with_the_published_one():
    assert warned(crabgeo.estimate_ofl("pigkc", FAULTS / "series_in_kg.csv"), "about 1,000 times")
    assert warned(admitted("pibkc", series(150_000, first=2024)), "about 1,000 times")
    assert warned(admitted("pibkc", series(0.15, first=2024)), "1/1,000 of")
    assert not admitted("pibkc", series(150, first=2024)).warnings


def test_a_catch_far_above_any_before_is_a_warning():
    assert warned(admitted("pibkc", pd.DataFrame({"crab_year": [1980], "retained_t": 4.9e6})))


def test_no_crab_beside_a_weight_means_not_counted():
    data = [FAULTS / "foss_haul.csv", FAULTS / "false_zero_count.csv"]
    found = crabgeo.estimate_survey("pibkc", data)
    assert np.isnan(found.abundance.item()) and warned(found, "row 3")
    assert found.biomass_t.item() == pytest.approx(481.2)


def test_so_it_does_among_densities():
    table = pd.read_csv(FAULTS / "crabpack_cpue_bkc.csv")
    table.loc[table.STATION_ID == "H-19", "CPUE"] = 0
    found = crabgeo.estimate_survey("pibkc", table)
    assert np.isnan(found.abundance.item()) and found.biomass_t.item() == pytest.approx(481.2)


def test_an_area_swept_in_another_unit_is_caught():
    hauls = pd.read_csv(FAULTS / "haul.csv")
    assert warned(crabgeo.read_inputs(hauls.assign(AREA_SWEPT=0.045)), "large for a tow")
    with pytest.raises(crabgeo.InputError, match="area_swept_ha"):
        crabgeo.read_inputs(hauls.assign(AREA_SWEPT=4.5))
