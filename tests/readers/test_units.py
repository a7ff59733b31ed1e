"""A unit is taken from the header, from ``columns`` or from the file, and never guessed."""

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, warned

import crabgeo

POUNDS = FAULTS / "pounds.csv"


def rows(table, **options):
    return crabgeo.read_inputs(table, **options).sources[0].rows


def bycatch(units=None, **columns):
    table = pd.DataFrame({"crab_year": [2020, 2021], "gear": "NPT", **columns})
    table.attrs["units"] = units or {}
    return table


def test_the_advice_for_pounds_keeps_them_pounds():
    with pytest.raises(crabgeo.InputError, match='"bycatch_lb": "Pounds"'):
        rows(POUNDS)
    assert rows(POUNDS, columns={"bycatch_lb": "Pounds"}).bycatch_t.item() == pytest.approx(
        0.45359237
    )
    assert rows(POUNDS, columns={"bycatch": "Pounds"}).bycatch_t.item() == pytest.approx(0.45359237)


@pytest.mark.parametrize(
    ("file", "ours", "theirs"),
    [
        ("pounds.csv", "bycatch_t", "Pounds"),
        ("cpue_kg_per_nmi2.csv", "biomass_t_per_nmi2", "CPUE_KG"),
    ],
)
def test_a_headers_own_unit_is_not_overruled(file, ours, theirs):
    with pytest.raises(crabgeo.InputError, match="by its own name"):
        rows(FAULTS / file, columns={ours: theirs})


def test_advice_for_a_bare_header_offers_every_unit():
    with pytest.raises(crabgeo.InputError, match="UNIT is t, kg, g, lb"):
        rows(bycatch(weight=1))


def test_tons_could_be_short_or_metric():
    with pytest.raises(crabgeo.InputError, match="lacks bycatch_t"):
        rows(bycatch(weight_tons=1))


@pytest.mark.parametrize(
    ("file", "columns"),
    [
        ("cpue_kg_per_nmi2.csv", {"number_per_nmi2": "CPUE", "biomass_kg_per_nmi2": "CPUE_KG"}),
        ("race_per_hectare.csv", None),
    ],
)
def test_densities_in_other_units(file, columns):
    found = crabgeo.estimate_survey("pibkc", crabgeo.read_inputs(FAULTS / file, columns=columns))
    assert (found.abundance.item(), found.biomass_t.item()) == pytest.approx((240_600, 481.2))


def test_counts_give_away_a_bare_cpue_that_is_per_km2():
    table = pd.read_csv(FAULTS / "cpue_kg_per_nmi2.csv")
    with pytest.raises(crabgeo.InputError, match=r"tows of 0\.045 nmi²"):
        rows(table.assign(CPUE=table.COUNT / 0.045))


def test_a_unit_in_the_files_metadata():
    assert rows(bycatch({"weight": "kg"}, weight=500)).bycatch_t.tolist() == [0.5, 0.5]
    with pytest.raises(crabgeo.InputError, match="the unit 'lb', but it would be read in kg"):
        rows(bycatch({"weight_kg": "lb"}, weight_kg=500))
    assert warned(crabgeo.read_inputs(bycatch({"weight_kg": "stone"}, weight_kg=500)), "stone")


def test_a_column_of_units():
    assert rows(bycatch(weight=500, units=None).assign(Units=["kg", "t"])).bycatch_t.tolist() == [
        0.5,
        500,
    ]
    with pytest.raises(crabgeo.InputError, match="'lb' contradicts 'weight_kg'"):
        rows(bycatch(weight_kg=500).assign(Units=["kg", "lb"]))


def test_depth_and_temperature_and_the_code_for_unrecorded():
    hauls = pd.read_csv(FAULTS / "haul.csv")[:2]
    found = rows(hauls.assign(**{"Depth (fathoms)": [50, -9999], "bottom_temp_F": [41, 32]}))
    np.testing.assert_allclose(found[["depth_m", "temperature_c"]], [[91.44, 5], [np.nan, 0]])


@pytest.mark.parametrize(
    "columns",
    [
        {"biomass_t": 1000, "biomass_var": 90_000},
        {"biomass_kg": 1e6, "variance": 9e10},
        {"biomass_kg": 1e6, "SE": 3e5},
        {"biomass_kg": 1e6, "biomass_mt_se": 300},
        {"Estimate_metric_tons": 1000, "SD_log": 0.293560, "SD_mt": 300, "Unit": 1},
        {"est.t": 1000, "log_est": 13.8, "se": 0.293560},
        {"Estimate": 1e6, "Units": "kg", "Std. Error for ln(Estimate)": 0.293560},
    ],
)
def test_any_measure_of_error_gives_a_cv(columns):
    found = rows(pd.DataFrame([columns]).assign(year=2020))
    assert (found.biomass_t.item(), found.cv.item()) == pytest.approx((1000, 0.3), rel=1e-5)


def test_the_agencies_series_with_other_measures_of_error(real):
    assert rows(FAULTS / "series_with_variance.csv").cv.tolist() == pytest.approx([0.3] * 3)
    path = real / "spatial/agency/smbkc_ebs_trawl_index_rw_tw_50kn.csv"
    found, table = rows(path), pd.read_csv(path)
    np.testing.assert_allclose(found.biomass_t, table["est.t"])
    np.testing.assert_allclose(np.sqrt(np.log1p(found.cv**2)), table.se)


def test_a_bare_error_on_the_log_scale_is_not_taken_for_tonnes():
    with pytest.raises(crabgeo.InputError, match='"log_se": "se"'):
        rows(pd.DataFrame({"year": [2020], "biomass_t": 1000, "se": 0.3}))


@pytest.mark.parametrize(
    ("expecting", "kind"),
    [
        ((), "biomass series"),
        (["bycatch"], "bycatch"),
        (["hauls", "station densities"], "station densities"),
    ],
)
def test_the_hint_is_about_the_kind_that_is_needed(expecting, kind):
    with pytest.raises(crabgeo.InputError, match=f"nearest to {kind}"):
        rows(pd.DataFrame({"year": [2020], "mmb": 5, "err": 0.3}), expecting=expecting)


def test_shares_under_a_header_that_says_percent_are_refused():
    with pytest.raises(crabgeo.InputError, match="looks like a share"):
        rows(pd.DataFrame({"year": [2008, 2010], "biomass_t": 600, "CV (%)": [0.29, 0.22]}))
