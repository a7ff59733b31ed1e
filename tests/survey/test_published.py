"""The agencies' own figures, from their own data."""

import numpy as np
import pandas as pd
import pytest
from helpers import FILES, row, said

import crabgeo

ALL_SIX = ",".join(f"slope-{number}" for number in range(1, 7))


def by_subarea(strata, column):
    return strata.groupby(strata.stratum.str[0])[column].sum()


def test_blue_king_crab_in_49_years(cli, real, agency):
    ours = cli("survey pibkc", real / "pibkc/station_densities.csv").table
    both = ours.merge(agency, on=["year", "group"], suffixes=("", "_agency"))
    assert len(both) == len(ours) == 2 * 49
    for name in ("abundance", "abundance_cv", "biomass_t", "biomass_cv"):
        # The agency writes the CV of a zero as 0.
        np.testing.assert_allclose(both[name].fillna(0), both[f"{name}_agency"], rtol=1e-9)
    assert ours.biomass_cv.isna().tolist() == (ours.biomass_t == 0).tolist()


def test_sample_sizes_are_those_of_table_8(blue):
    found = row(crabgeo.estimate_survey("pibkc", blue), year=1983, group="all_male")
    assert (found.n_hauls, found.n_positive, found.n_crab) == (86, 35, 140)


def test_the_district_without_the_strip(blue):
    found = crabgeo.estimate_survey("pibkc", blue, boundary="pribilof-district")
    males = row(found, year=1990, group="all_male")
    assert (males.n_stations, males.area_nmi2) == (77, 24_461)
    assert (round(males.biomass_t, 2), round(males.biomass_cv, 3)) == (4883.75, 0.635)


def test_an_r_list_gives_the_same_as_its_station_table(real, blue):
    found = crabgeo.estimate_survey("pibkc", real / "shelf/rda_TrawlSurveyResults.RData")
    pd.testing.assert_frame_equal(found, crabgeo.estimate_survey("pibkc", blue), rtol=1e-9)
    assert said(found, "left aside")


def test_st_matthew_in_42_years(real):
    ours = crabgeo.estimate_survey("smbkc", real / "smbkc/male_ge90.csv")
    theirs = pd.read_csv(real / "reference/SMBKC_BIO_MATFEM_OLDMODEL.csv")
    both = ours.merge(theirs, left_on="year", right_on="SURVEY_YEAR")
    assert (len(both), set(both.group)) == (42, {"male_ge90"})
    np.testing.assert_allclose(both.biomass_t, both.BIOMASS_MALE_GE90, rtol=1e-6)
    np.testing.assert_allclose(both.biomass_cv, both.CV_BIOMASS_MALE_GE90, rtol=1e-6)


def test_golden_king_crab_in_subareas_2_to_4(cli, real):
    found = (
        cli("survey pigkc", real / "slope").table.query("year <= 2012").groupby("group").biomass_t
    )
    assert found.get_group("mature_male").round().tolist() == [638, 565, 429]
    assert found.get_group("total").round().tolist() == [815, 1035, 1216, 1779, 1445]


def test_golden_males_in_every_subarea(slope):
    ours = crabgeo.estimate_survey("pigkc", slope, by="subarea", boundary=ALL_SIX)
    printed = pd.read_csv(FILES / "pengilly_a3_table2.csv", dtype={"subarea": str})
    both = ours.astype({"subarea": str}).merge(
        printed[printed.group != "total"], on=["year", "subarea", "group"]
    )
    assert len(both) == 3 * 6 * 2
    np.testing.assert_allclose(both.biomass_t_x, both.biomass_t_y, atol=1)
    caught = both[both.biomass_t_x > 0]
    np.testing.assert_allclose(caught.biomass_cv, caught.cv, atol=0.01)


def test_official_polygons_have_the_published_areas(real):
    strata = crabgeo.compute_strata(
        "pigkc", polygons=real / "gis/slope_strata.gpkg", boundary=ALL_SIX
    )
    five = strata.stratum.str[0] == "5"
    np.testing.assert_allclose(strata.measured_km2[~five], strata.area_km2[~five], rtol=0.001)
    assert strata[five][["measured_km2", "area_km2"]].sum().round().tolist() == [2541, 2403]


def test_the_district_cuts_the_slope(real, slope):
    options = {"polygons": real / "gis/slope_strata.gpkg", "boundary": "pribilof-district"}
    strata = crabgeo.compute_strata("pigkc", slope, **options)
    assert by_subarea(strata, "area_km2").round().tolist() == [543, 3542, 4108, 3908, 1069]
    with pytest.raises(crabgeo.InputError, match="polygons= or bathymetry="):
        crabgeo.compute_strata("pigkc", boundary="pribilof-district")


def test_strata_traced_from_bathymetry(real):
    files = {
        "polygons": real / "gis/slope_strata.gpkg",
        "bathymetry": real / "gis/expanded_BS_bathy.tif",
    }
    strata = crabgeo.compute_strata("pigkc", boundary=ALL_SIX, **files)
    share = by_subarea(strata, "measured_km2") / by_subarea(strata, "area_km2")
    assert share.round(2).between(0.75, 0.95).all()


def test_an_akfin_strata_table_sets_the_areas(real):
    found = crabgeo.compute_strata("bbrkc", real / "shelf/strata_rkc_newtimeseries.csv", year=1975)
    assert found.area_nmi2.tolist() == [39_298]
