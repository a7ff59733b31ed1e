"""crabpack's outputs in all their forms give its own estimates. Their crab are simulated."""

import pandas as pd
import pytest
from helpers import FAULTS, row, warned

import crabgeo

COMPARED = ["TOTAL_AREA", "ABUNDANCE", "ABUNDANCE_CV", "BIOMASS_MT", "BIOMASS_MT_CV", "BIOMASS_LBS"]


def estimates(stock, path):
    found = crabgeo.estimate_survey(stock, path, layout="crabpack")
    assert not warned(found)
    return found.set_index(["YEAR", "CATEGORY"])[COMPARED]


def crabpacks(path):
    return pd.read_csv(path).set_index(["YEAR", "CATEGORY"])[COMPARED]


@pytest.mark.parametrize(
    ("stock", "given", "answer"),
    [
        ("bbrkc", "RKC_BB.rds", "RKC_BB_bio.csv"),  # E-11 has only a retow in 2000
        ("pibkc", "BKC_PRIB.rds", "BKC_PRIB_bio.csv"),
        ("pibkc", "BKC_PRIB_cpue.csv", "BKC_PRIB_bio.csv"),
    ],
)
def test_specimens_and_densities(real, stock, given, answer):
    expected = crabpacks(real / "crabpack" / answer)
    found = estimates(stock, real / "crabpack" / given).loc[expected.index]
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-9)


def test_densities_by_shell_add_up(real):
    found = estimates("pibkc", real / "crabpack/BKC_PRIB_cpue_shell.csv")
    expected = crabpacks(real / "crabpack/BKC_PRIB_bio.csv").loc[found.index]
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-9)


def test_densities_by_sex(real):
    found = estimates("pibkc", real / "crabpack/BKC_PRIB_cpue_bothsex.csv").ABUNDANCE.unstack()
    by_maturity = crabpacks(real / "crabpack/BKC_PRIB_bio.csv").ABUNDANCE.unstack()
    for sex in ("male", "female"):
        both = by_maturity[f"mature_{sex}"] + by_maturity[f"immature_{sex}"]
        assert found[f"all_{sex}"].tolist() == pytest.approx(both.tolist())


def test_a_bare_cpue_beside_cpue_mt_is_crab_per_nmi2():
    found = crabgeo.estimate_survey("pibkc", FAULTS / "crabpack_cpue_bkc.csv")
    assert (found.abundance.item(), found.biomass_t.item()) == pytest.approx((240_600, 481.2))


def test_one_shell_class_is_not_taken_for_the_group(real):
    table = pd.read_csv(real / "crabpack/BKC_PRIB_cpue_shell.csv").query("SHELL_TEXT == 'oldshell'")
    assert warned(crabgeo.estimate_survey("pibkc", table), "one class alone")


def test_estimates_by_shell_are_no_series():
    table = pd.DataFrame({"SHELL_TEXT": ["new_hardshell", "oldshell"], "BIOMASS_MT": [5, 6]})
    with pytest.raises(crabgeo.InputError, match="split by class"):
        crabgeo.read_inputs(table.assign(YEAR=2020, BIOMASS_MT_CV=0.3))


@pytest.mark.parametrize(("stock", "name"), [("bbrkc", "BBRKC"), ("pirkc", "PribRKC")])
def test_red_king_crab_by_station(real, stock, name):
    path = real / "spatial/agency/RKC_matmale_matfem_2005-2024.csv"
    rows = pd.read_csv(path).query("STOCK == @name and SURVEY_YEAR == 2019")
    strata = rows[rows.MAT_SEX == "Mature Male"].groupby("STRATUM")
    expected = (strata.CPUE_KG.mean() * strata.TOTAL_AREA.first()).sum() / 1000
    found = crabgeo.estimate_survey(stock, path)
    assert row(found, year=2019, group="mature_male").biomass_t == pytest.approx(expected)
    assert not warned(found)
