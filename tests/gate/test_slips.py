"""Slips that would give a wrong number are refused or warned of."""

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, series, warned

import crabgeo
from crabgeo.gate.entry import inputs_for

STOCK = crabgeo.load_stock("pibkc")
HAULS, CRAB = (pd.read_csv(FAULTS / name) for name in ("haul.csv", "specimen_plain.csv"))
POT_CRAB = pd.DataFrame({"crab_year": 2020, "target": "snow", "sex": 1, "length_mm": [14, 9]})


def catch(**columns):
    return pd.DataFrame({"crab_year": 2020, "gear": "NPT", "bycatch_t": [1.0, 2.5, 3.5]} | columns)


def with_cv(header, *cvs):
    return series(*[200] * len(cvs), first=2018).drop(columns="cv").assign(**{header: cvs})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (with_cv("CV (%)", 0.29, 1.0), "row 1.*looks like a share"),
        (with_cv("CV (%)", 29, 0.4), "row 2.*looks like a share"),
        (series(200).assign(abundance_cv=30), "too large for a CV"),
        (CRAB.drop(columns="SAMPLING_FACTOR").assign(FREQUENCY=3), "sampling_factor.*FREQUENCY"),
        (catch(target=["cod", "sole", "Mean"]), "row 3.*marks a mean"),
    ],
)
def test_refused(table, message):
    with pytest.raises(crabgeo.InputError, match=message):
        inputs_for(STOCK, table)


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (with_cv("cv", 8, 9), "a CV of over 300%"),
        (series(200, 150, 150_000, first=2018), "changes over 200-fold in 2020"),
        (series(200, first=2018).assign(biomass_kg=440_000), "not the same weights"),
        (HAULS.assign(AREA_SWEPT=0.034), "large for a tow"),
        (HAULS.assign(AREA_SWEPT=[4.5] + [0.01] * 69), "row 1: the area swept"),
        (CRAB.assign(SAMPLING_FACTOR=0.25), "sampling factor below 1"),
        (CRAB.assign(COUNT=3), "only 'SAMPLING_FACTOR' was read"),
        (CRAB.assign(CALCULATED_WEIGHT=[2, 2] + [2000] * 4), "row 1, 2: the weight"),
        (POT_CRAB, "the largest crab is of 14 mm"),
        (catch(target=["cod", "sole", None]), "row 3: a catch without a target is the sum"),
        (catch(gear=["NPT", "PTR", "trawl"]), "row 3: a catch without a gear code is the sum"),
        (catch(date=["2020-03-01", "2021-07-03", "2020-09-01"]), "row 1: the date is not in"),
        (pd.concat([catch(), catch(), catch(crab_year=2021)]), "every row of 2020 is there twice"),
    ],
)
def test_warned_of(table, warning):
    assert warned(inputs_for(STOCK, table), warning)


def test_a_cv_that_is_written_with_its_percent_sign_may_be_small():
    assert inputs_for(STOCK, with_cv("CV (%)", "1.5%")).sources[0].rows.cv.item() == 0.015


@pytest.mark.parametrize("total", ["Overall", "All groundfish"])
def test_other_words_for_a_total(total):
    table = catch(target=["cod", "sole", total])
    assert inputs_for(STOCK, table).sources[0].rows.bycatch_t.sum() == 3.5


@pytest.mark.parametrize(
    "columns",
    [
        {"bycatch_t": [1, 2, -876.5]},
        {"bycatch_t": ["1", "2", "876.5 t"]},
        {"bycatch_t": [1, 2, 876.5], "stat_area": [695700, 685700, "Total"]},
        {"bycatch_t": [0.876] * 3, "number": 1},
    ],
)
def test_no_error_shows_one_vessels_catch(columns):
    with pytest.raises(crabgeo.InputError) as caught:
        inputs_for(STOCK, catch(vessel="A", **columns))
    assert "87" not in str(caught.value)


TEN_HAULS = CRAB.iloc[[0] * 10].assign(HAULJOIN=np.arange(9001, 9011))


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ([HAULS, CRAB.assign(HAULJOIN=[9023, 9023, 1, 1, 1, 1])], "no haul table lists the haul"),
        ([HAULS, pd.concat([TEN_HAULS, TEN_HAULS])], "2024 seem each to be there twice"),
        ([HAULS, CRAB.assign(SIZE=[140, 140, 140, None, None, None])], "over 10% of all crab"),
        (
            [HAULS, HAULS.assign(YEAR=2025, HAULJOIN=HAULS.HAULJOIN + 100), CRAB],
            "what the hauls of 2025 caught",
        ),
    ],
)
def test_crab_that_fall_out_or_count_twice_are_warned_of(tables, warning):
    assert warned(crabgeo.estimate_survey(STOCK, tables), warning)


def test_the_same_hauls_under_other_numbers_are_not_taken_for_empty_ones():
    with pytest.raises(crabgeo.InputError, match="under another number"):
        crabgeo.estimate_survey(STOCK, [HAULS, HAULS.assign(HAULJOIN=HAULS.HAULJOIN + 100), CRAB])
