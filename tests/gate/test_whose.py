"""Rows of other species, districts, surveys and kinds of haul are not taken for the stock's."""

import pandas as pd
import pytest
from helpers import FAULTS, row, said, warned

import crabgeo
from crabgeo.gate.entry import inputs_for


def admitted(stock, *data):
    return inputs_for(crabgeo.load_stock(stock), list(data))


def bycatch_t(stock, data):
    return admitted(stock, data).sources[0].rows.bycatch_t.sum()


def test_another_stocks_series_is_refused_by_species_and_district():
    with pytest.raises(crabgeo.InputError, match="red king crab in district BB"):
        crabgeo.estimate_ofl("pibkc", FAULTS / "series_other_stock.csv")


def test_another_districts_series_is_refused(real):
    with pytest.raises(crabgeo.InputError, match=r"district BB, .* district PRIB"):
        crabgeo.estimate_ofl("pirkc", real / "crabpack/RKC_BB_bio.csv")


def test_females_are_not_taken_for_mature_males(real):
    with pytest.raises(crabgeo.InputError, match="female"):
        crabgeo.estimate_ofl("pirkc", real / "crabpack/RKC_PRIB_bio_female.csv")


def test_the_stocks_district_is_taken_from_several():
    found = admitted("smbkc", FAULTS / "series_two_districts.csv")
    assert found.sources[0].rows.biomass_t.iloc[0] == 1600
    assert said(found, "3 rows of other districts") and not found.warnings
    with pytest.raises(crabgeo.InputError, match="several districts: PRIB, STMATT"):
        crabgeo.smooth_series(FAULTS / "series_two_districts.csv")


def test_crabpacks_districts_and_its_whole_shelf(real):
    table = pd.read_csv(real / "crabpack/BKC_ALL_bio.csv")
    found = admitted("smbkc", real / "crabpack/BKC_ALL_bio.csv").sources[0].rows
    assert found.biomass_t.tolist() == pytest.approx(
        table.BIOMASS_MT[table.DISTRICT == "STMATT"].tolist()
    )
    shelf = pd.read_csv(real / "crabpack/BKC_region_bio.csv")
    assert warned(admitted("smbkc", shelf), "whole shelf's")
    assert warned(admitted("smbkc", shelf.drop(columns="TOTAL_AREA")), "whole shelf's")


def test_a_stratum_may_name_the_district(real):
    with pytest.raises(crabgeo.InputError, match="district PRIB"):
        admitted("smbkc", real / "reference/dfrACD.BySexGroup.PribDistrict.csv")


def test_a_row_with_a_place_goes_by_that_and_not_by_its_district():
    rows = {"district": "Bristol Bay", "stat_area": [695700, None], "bycatch_t": [1, 2]}
    assert bycatch_t("pibkc", pd.DataFrame(rows).assign(crab_year=2020, gear="NPT")) == 1


def test_bycatch_of_other_species_is_left_out():
    found = crabgeo.estimate_bycatch("pibkc", FAULTS / "bycatch_two_species.csv")
    assert found.bycatch_t.item() == pytest.approx(0.1)
    assert said(found, "1 row of other species left out (red king crab)")


def test_the_catch_accounting_export_is_of_the_species_that_it_names():
    found = crabgeo.estimate_bycatch("smbkc", FAULTS / "akfin_detail.csv")
    assert found.bycatch_t.item() == pytest.approx(0.042)
    with pytest.raises(crabgeo.InputError, match="has species blue king crab"):
        crabgeo.estimate_bycatch("pirkc", FAULTS / "akfin_detail.csv")


def test_a_misspelt_species_is_a_warning():
    rows = {"species": ["Pribilof blue king crab", "blue kign crab", "cod"], "bycatch_t": 1}
    found = admitted("pibkc", pd.DataFrame(rows).assign(crab_year=2020, gear="NPT"))
    assert len(found.sources[0].rows) == 1 and warned(found, "'blue kign crab'")


def test_a_code_and_a_name_must_agree():
    table = pd.read_csv(FAULTS / "bycatch_two_species.csv").assign(**{"Species Name": "BKC"})
    with pytest.raises(crabgeo.InputError, match=r"row 2.*not the species of the other columns"):
        crabgeo.read_inputs(table)


def test_in_a_folder_another_stocks_table_is_left_aside(tmp_path):
    for name in ("series_other_stock.csv", "series_two_districts.csv"):
        (tmp_path / name).write_bytes((FAULTS / name).read_bytes())
    found = admitted("pibkc", tmp_path)
    assert [source.name for source in found.sources] == ["series_two_districts.csv"]
    with pytest.raises(crabgeo.InputError, match="red king crab"):
        admitted("pibkc", *tmp_path.iterdir())


def test_passing_the_gate_again_changes_nothing_and_repeats_its_notes():
    once = admitted("pibkc", FAULTS / "bycatch_two_species.csv")
    assert inputs_for(crabgeo.load_stock("pibkc"), once) is once
    assert said(crabgeo.estimate_bycatch("pibkc", once), "other species")


@pytest.mark.parametrize(
    "without",
    [[], ["srvy"], ["srvy", "station"], ["srvy", "depth_m"], ["srvy", "station", "depth_m"]],
)
def test_shelf_hauls_are_not_empty_slope_hauls(without):
    hauls = pd.read_csv(FAULTS / "two_surveys_haul.csv").drop(columns=without)
    found = crabgeo.estimate_survey("pigkc", [hauls, FAULTS / "two_surveys_catch.csv"])
    assert found.biomass_t.item() == pytest.approx(135.6, abs=0.05)


def test_a_table_of_the_other_survey_is_refused():
    with pytest.raises(crabgeo.InputError, match="no haul of the slope survey"):
        admitted("pigkc", FAULTS / "foss_haul.csv")


def test_only_the_haul_types_of_the_series_count():
    data = [FAULTS / "haul_with_type7.csv", FAULTS / "specimen_with_type7.csv"]
    found = crabgeo.estimate_survey("pibkc", data)
    assert row(found, group="total").biomass_t == pytest.approx(481.2)
    assert said(found, "haul type 7")


def test_a_tanner_crabs_width_is_its_size(real):
    tables = [real / "shelf/haul_table.csv", real / "shelf/specimen_table_trunc.csv"]
    found = crabgeo.estimate_survey(FAULTS / "tanner.toml", tables)
    crab = pd.read_csv(tables[1]).query("SPECIES_CODE == 68560 and SEX == 1 and WIDTH < 113")
    assert found.n_crab[found.group == "immature_male"].sum() == len(crab) > 0


def test_a_king_crabs_width_is_not_its_size():
    crab = pd.read_csv(FAULTS / "specimen_plain.csv").rename(columns={"SIZE": "WIDTH"})
    found = crabgeo.estimate_survey("pibkc", [FAULTS / "haul.csv", crab])
    assert warned(found, "widths but no lengths") and "mature_male" not in set(found.group)


def test_many_specimens_of_one_sex_alone_are_a_warning():
    males = pd.concat([pd.read_csv(FAULTS / "specimen_plain.csv")] * 40)
    assert warned(crabgeo.estimate_survey("pibkc", [FAULTS / "haul.csv", males]), "no females")
