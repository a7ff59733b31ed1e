from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from helpers import CRABHAUL, densities, row, said

import crabgeo
from crabgeo.simulate import STOCK_FILE

UNTOWED = {"missing_stations": "untowed"}
HAULS = pd.DataFrame(
    {"hauljoin": [1, 2], "year": 2024, "station": ["G-20", "H-20"], "area_swept": 0.01}
)


def crab(**columns):
    return pd.DataFrame({"hauljoin": 1, "sex": 1, "length": 130, "sampling_factor": 1} | columns)


def test_a_download_with_titles_a_retow_and_blanks():
    found = crabgeo.estimate_survey("bbrkc", CRABHAUL).set_index("group")
    assert set(found.n_stations) == {3}
    groups = ["mature_male", "immature_male", "mature_female"]
    assert found.abundance[groups].round().tolist() == [5_453_600, 1_817_867, 14_542_933]
    assert found.abundance_cv["mature_male"] == pytest.approx(0.577, abs=0.0005)
    grams = 1370 + (2762 + 3 * 0.000403 * 150**3.141334) / 2
    assert found.biomass_t["mature_male"] == pytest.approx(54_536 * grams / 0.01 / 3 / 1e6)


def test_males_from_both_tows():
    found = crabgeo.estimate_survey("bbrkc", CRABHAUL, retow_males="both")
    assert row(found, group="mature_male").abundance == pytest.approx(54_536 * (250 + 200) / 3)


def test_a_stratum_of_one_station_adds_no_variance():
    found = crabgeo.estimate_survey(
        "pibkc", densities(2020, G20=1, H20=2, I20=3, K20=4, C01=0).drop(3)
    )
    assert found.abundance_cv.item() == pytest.approx(np.sqrt(1 / 3) / 2)
    assert said(found, "One station only")


def test_a_year_without_crab_is_zero_with_no_cv():
    found = crabgeo.estimate_survey("pibkc", densities(G20=0, H20=0)).iloc[0]
    assert found.biomass_t == 0
    assert np.isnan([found.biomass_cv, found.biomass_lower_t]).all()


def test_a_stratum_without_crab_leaves_the_total_a_number():
    found = crabgeo.estimate_survey("pibkc", densities(2020, G20=1, H20=3, C01=0, D01=0))
    assert found[["abundance", "abundance_cv"]].values.tolist() == [[20_050, 0.5]]


def test_each_year_gets_its_own_area():
    strata = pd.DataFrame({"year": [2021, 2022], "stratum": "A", "area_nmi2": [100, 300]})
    tows = pd.concat([densities(year, G20=1, H20=3) for year in (2021, 2022)]).assign(stratum="A")
    assert crabgeo.estimate_survey("pibkc", [tows, strata], **UNTOWED).abundance.tolist() == [
        200,
        600,
    ]


def test_an_impossible_area_is_refused_with_its_likely_unit():
    with pytest.raises(crabgeo.InputError, match="m²"):
        crabgeo.estimate_survey("pibkc", densities(G20=1).assign(stratum="A", total_area=1.375e9))


def test_crab_of_neither_sex_are_in_the_total_only():
    found = crabgeo.estimate_survey("pibkc", [HAULS, crab(sex=[1, 3, 4])])
    assert row(found, group="total").abundance == 3 * row(found, group="all_male").abundance
    assert said(found, "2 crab of neither sex")


def test_nothing_is_counted_twice():
    once = crabgeo.estimate_survey("bbrkc", CRABHAUL)
    twice = crabgeo.estimate_survey("bbrkc", [CRABHAUL, CRABHAUL])
    assert twice.equals(once)
    assert said(twice, "not counted twice")
    listed = crabgeo.estimate_survey("pibkc", [pd.concat([HAULS, HAULS[:1]]), crab(sex=[1])])
    assert row(listed, group="total").abundance == 28_070 * 50
    assert said(listed, "listed twice")


def test_other_species_are_left_out():
    found = crabgeo.estimate_survey("pibkc", [HAULS, crab(species_code=[69323, 69322])])
    assert row(found, group="total").n_crab == 1
    assert said(found, "1 row of other species")


def test_a_station_that_excel_made_a_date():
    tows = densities(G20=1, H20=3).assign(station=["G-20", "25-Feb"])
    with pytest.raises(crabgeo.InputError, match=r"row 2.*25-Feb.*Excel"):
        crabgeo.estimate_survey("pibkc", tows)
    placed = tows.assign(longitude=[-169.55, -169.6], latitude=[57, 57.33])
    assert crabgeo.estimate_survey("pibkc", placed, **UNTOWED).n_stations.item() == 2


@pytest.mark.parametrize("seed", range(3))
def test_row_order_changes_nothing(seed):
    specimens = crab(hauljoin=[1, 1, 2, 2, 2], sex=[1, 2, 1, 1, 2], length=[90, 100, 125, 140, 99])
    shuffled = [t.sample(frac=1, random_state=seed) for t in (specimens, HAULS)]
    found, expected = (crabgeo.estimate_survey("pibkc", d) for d in (shuffled, [HAULS, specimens]))
    pd.testing.assert_frame_equal(found, expected)


@pytest.mark.parametrize(("by", "bin_mm"), [("stratum", 5), ("size", 1), ("size,shell", 7.5)])
def test_any_split_adds_up_to_the_whole(simulated, by, bin_mm):
    whole, parts = (
        crabgeo.estimate_survey("pibkc", simulated, by=split, bin_mm=bin_mm)
        .groupby(["year", "group"])[["abundance", "biomass_t"]]
        .sum()
        for split in ((), by)
    )
    pd.testing.assert_frame_equal(parts, whole)


def test_a_stocks_own_groups_divide_the_legal_males(simulated):
    found = crabgeo.estimate_survey("pibkc", simulated).pivot_table("abundance", "year", "group")
    np.testing.assert_allclose(found.recruit + found.postrecruit, found.legal_male)
    assert (found.recruit > 0).all()


def test_intervals():
    tows = densities(G20=1, H20=3)
    normal = crabgeo.estimate_survey(
        "pibkc", tows, interval="normal", level=0.6826895, **UNTOWED
    ).iloc[0]
    assert (normal.biomass_lower_t, normal.biomass_upper_t) == pytest.approx((28_070, 3 * 28_070))
    lognormal = crabgeo.estimate_survey("pibkc", tows, **UNTOWED).iloc[0]
    assert lognormal.biomass_lower_t * lognormal.biomass_upper_t == pytest.approx(56_140**2)


def test_the_bootstrap_has_the_designs_spread_on_any_executor():
    cells = {f"{letter}{column}": column % 5 + 3 for letter in "GHIJ" for column in range(18, 26)}
    options = {"interval": "bootstrap", "replicates": 400, "seed": 3, **UNTOWED}
    found = crabgeo.estimate_survey("pibkc", densities(**cells), **options)
    width = (found.biomass_upper_t - found.biomass_lower_t) / found.biomass_t
    assert width.item() == pytest.approx(3.92 * found.biomass_cv.item(), rel=0.12)
    with ThreadPoolExecutor(2) as pool:
        assert crabgeo.estimate_survey(
            "pibkc", densities(**cells), executor=pool, **options
        ).equals(found)


def test_the_estimator_is_unbiased_for_patchy_simulated_crab():
    errors, covered = [], []
    for seed in range(8):
        hauls, specimens, *_, truth = crabgeo.simulate_stock(seed)
        found = crabgeo.estimate_survey(STOCK_FILE, [hauls, specimens]).query(
            "group == 'mature_male'"
        )
        true = truth.true_biomass_t.to_numpy()
        errors.append(found.biomass_t.sum() / true.sum() - 1)
        covered.append(found.biomass_lower_t.lt(true) & found.biomass_upper_t.gt(true))
    standard_error = np.std(errors, ddof=1) / np.sqrt(len(errors))
    assert abs(np.mean(errors)) < 2.5 * standard_error < 0.05
    assert np.mean(covered) > 0.9


def test_crabpack_tables_in_and_out():
    haul = HAULS.rename(columns={"station": "STATION_ID"}).assign(
        HAUL_TYPE=3, DISTRICT="PRIB", STRATUM="Pribilof Single", TOTAL_AREA=1000
    )
    specimen = crab(SPECIES_CODE=[69323], CALCULATED_WEIGHT=2000).rename(columns={"length": "SIZE"})
    found = crabgeo.estimate_survey("pibkc", [haul, specimen], layout="crabpack")
    measures = [
        m + end for m in ("ABUNDANCE", "BIOMASS_MT", "BIOMASS_LBS") for end in ("", "_CV", "_CI")
    ]
    assert list(found) == [
        "SPECIES",
        "YEAR",
        "REGION",
        "DISTRICT",
        "TOTAL_AREA",
        "CATEGORY",
        *measures,
    ]
    males = found[found.CATEGORY == "mature_male"].iloc[0].tolist()
    assert males[:6] == ["BKC", 2024, "EBS", "PRIB", 1000, "mature_male"]
    assert males[6:13] == pytest.approx([50_000, 1, 98_000, 100, 1, 196, 220_462.26])


def test_specimens_give_the_series_for_catch_survey_analysis(simulation):
    table = crabgeo.estimate_survey(STOCK_FILE, list(simulation[:3]), layout="csa")
    assert table.catch[:-1].tolist() == simulation.removals.retained_number.tolist()
    assert crabgeo.fit_catch_survey(table, fix={"q": 1}).legal.gt(0).all()
