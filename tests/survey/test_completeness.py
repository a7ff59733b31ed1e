"""The stations of a table are compared with the design, and positions with their stations."""

import pandas as pd
import pytest
from helpers import FAULTS, row, said, warned

import crabgeo

ONLY_CRAB = FAULTS / "specimen_only.csv"


def total_t(data, stock="pibkc", **options):
    return row(crabgeo.estimate_survey(stock, data, **options), group="total").biomass_t


def test_a_table_without_its_empty_tows_is_refused_until_they_are_told():
    with pytest.raises(crabgeo.InputError, match="68 of the design's 70 stations are absent"):
        total_t(ONLY_CRAB)
    assert total_t(ONLY_CRAB, missing_stations="empty") == pytest.approx(481.2)
    assert total_t(ONLY_CRAB, missing_stations="untowed") == pytest.approx(16_842)
    assert total_t([ONLY_CRAB, FAULTS / "haul.csv"]) == pytest.approx(481.2)


@pytest.mark.parametrize("boundary", ["pihcz", "pribilof-district"])
def test_stations_taken_for_empty_serve_in_any_boundary(boundary):
    whole = total_t([ONLY_CRAB, FAULTS / "haul.csv"], boundary=boundary)
    assert total_t(ONLY_CRAB, missing_stations="empty", boundary=boundary) == pytest.approx(whole)


def test_stations_taken_for_empty_join_the_strata_that_the_file_records(real):
    table = pd.read_csv(real / "crabpack/BKC_PRIB_cpue.csv").query("YEAR >= 2021 and CPUE > 0")
    found = crabgeo.estimate_survey("pibkc", table, missing_stations="empty")
    whole = crabgeo.estimate_survey("pibkc", real / "crabpack/BKC_PRIB_cpue.csv")
    columns = ["year", "n_stations", "area_nmi2", "biomass_t", "biomass_cv"]
    expected = whole[whole.year >= 2021][columns].reset_index(drop=True)
    pd.testing.assert_frame_equal(found[columns], expected)


def test_the_design_cannot_tell_the_empty_tows_of_a_partial_survey():
    with pytest.raises(crabgeo.InputError, match="Only part of the area was surveyed in 1975"):
        total_t(pd.read_csv(ONLY_CRAB).assign(YEAR=1975), missing_stations="empty")


@pytest.mark.parametrize("without", [[], ["hauljoin"], ["cpue_kgkm2", "cpue_nokm2"]])
def test_a_haul_table_tells_which_tows_were_empty(without):
    hauls = pd.read_csv(FAULTS / "foss_haul.csv")
    joined = hauls.merge(pd.read_csv(FAULTS / "foss_catch.csv")).drop(columns=without)
    found = crabgeo.estimate_survey("pibkc", [joined, hauls])
    assert found.biomass_t.item() == pytest.approx(481.2) and not warned(found)
    with pytest.raises(crabgeo.InputError, match="no tow is empty"):
        total_t(joined)


def test_a_haul_table_tells_them_beside_densities_with_recorded_strata(real):
    table = pd.read_csv(real / "crabpack/BKC_PRIB_cpue.csv").query("YEAR == 2023")
    found = crabgeo.estimate_survey("pibkc", [table[table.CPUE > 0], real / "shelf/haul_table.csv"])
    assert found.biomass_t.tolist() == pytest.approx(
        crabgeo.estimate_survey("pibkc", table).biomass_t.tolist()
    )


def test_absent_stations_are_counted_and_placed(real):
    table = pd.read_csv(real / "pibkc/station_densities.csv").query("YEAR == 2019")
    east = table[table.LONGITUDE > -170]
    absent = 86 - east.GIS_STATION.nunique()
    found = crabgeo.estimate_survey("pibkc", east)
    assert warned(found, f"{absent} of the design's 86 stations are absent, mostly in the west")
    assert not warned(crabgeo.estimate_survey("pibkc", east, missing_stations="untowed"))
    assert not warned(crabgeo.estimate_survey("pibkc", east, boundary="east-strip"), "absent")


def test_a_few_absent_stations_are_a_detail():
    found = crabgeo.estimate_survey("pibkc", pd.read_csv(FAULTS / "crabpack_cpue_bkc.csv")[2:])
    assert said(found, "without a row (up to 2)") and not warned(found)


def test_the_agencies_own_tables_give_no_warning(real, blue, slope):
    for stock, data in (("pibkc", blue), ("pigkc", slope), ("smbkc", real / "smbkc")):
        assert crabgeo.estimate_survey(stock, data).attrs["warnings"] == []


def test_slope_specimens_need_their_haul_table(real):
    crab = pd.read_csv(real / "slope/nmfs_slope_gkc_specimen_2008.csv").query("LENGTH > 0")
    with pytest.raises(crabgeo.InputError, match="no tow is empty in 2008"):
        total_t(crab, "pigkc")
    with pytest.raises(crabgeo.InputError, match="no fixed stations"):
        total_t(crab, "pigkc", missing_stations="empty")


def test_a_haul_far_from_its_station_is_a_warning():
    data = [FAULTS / "haul_id_far_from_position.csv", FAULTS / "specimen_plain.csv"]
    found = crabgeo.describe_distribution("pibkc", data)
    assert warned(found, "row 33: H-19 in 2024 lies 225 nmi from its cell")


def test_two_vessels_may_number_their_hauls_alike():
    data = [FAULTS / "two_vessels_haul.csv", FAULTS / "two_vessels_catch.csv"]
    assert total_t(data, "pigkc") == pytest.approx(128.39, abs=0.005)
