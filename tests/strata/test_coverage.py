"""Area that the tows do not stand for is put where it belongs, or warned of."""

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, densities, warned

import crabgeo
from crabgeo.base.notes import collecting
from crabgeo.geo import grid
from crabgeo.strata.coverage import warn_of_untowed_depths


@pytest.mark.parametrize("file", ["pibkc/station_densities.csv", "shelf/haul_table.csv"])
def test_the_cells_of_1979_have_the_areas_that_nmfs_gave_them(real, file):
    data = crabgeo.read_inputs(real / file)

    def area(**options):
        return crabgeo.compute_strata("pibkc", data, year=1979, **options).area_nmi2.sum()

    assert (area(boundary="east-strip"), area(boundary="pribilof-district")) == (3609, 19_649)


def test_the_cells_of_1979_measure_about_the_published_area(blue):
    found = crabgeo.compute_strata("pibkc", blue, year=1979, method="measured")
    assert found.area_nmi2.sum() == pytest.approx(23_258, rel=0.05)


def test_a_recorded_area_is_not_heaped_on_a_few_towed_cells():
    tows = densities(G20=1, H20=3, G01=2).assign(stratum="Mine", total_area=20 * 401)
    found = crabgeo.compute_strata("pibkc", tows, boundary="east-strip")
    assert found.area_nmi2.item() == pytest.approx(found.measured_nmi2.item(), rel=0.02)


def test_one_stratum_for_the_whole_stock_is_warned_of(blue):
    found = crabgeo.estimate_survey("pibkc", blue, polygons=FAULTS / "one_stratum.gpkg")
    assert warned(found, "crowd one part of stratum Pribilof Single in 1981–2019, 2021–2023")
    assert warned(found, "cover only some of stratum Pribilof Single in 1975")
    plain = crabgeo.estimate_survey(
        "pibkc", blue, polygons=FAULTS / "one_stratum.gpkg", corners=False
    )
    assert not warned(plain, "crowd")


def test_a_stock_file_that_knows_no_corners_is_warned_of_them():
    tows = pd.DataFrame({"year": 2000, "station": grid.stations_in(2000), "num_cpue": 1})
    assert warned(crabgeo.estimate_survey(FAULTS / "tanner.toml", tows), "crowd")


@pytest.mark.parametrize("stock", ["pibkc", "pirkc", "smbkc", "bbrkc"])
def test_the_surveys_own_strata_are_not_crowded(real, stock):
    hauls = pd.read_csv(real / "shelf/haul_table.csv")
    for year in (1979, 1981, 2000):
        found = crabgeo.compute_strata(stock, hauls[hauls.SURVEY_YEAR.eq(year)])
        assert not warned(found, "crowd")


def test_a_far_piece_of_a_stratum_is_warned_of(real):
    found = crabgeo.compute_strata("pibkc", polygons=FAULTS / "strata_mislabelled_piece.geojson")
    assert warned(found, "far from the rest of stratum south (84 nmi)")
    assert not warned(crabgeo.compute_strata("pigkc", polygons=real / "gis/slope_strata.gpkg"))


def test_depths_above_the_hauls_are_warned_of(real, slope):
    raster = real / "gis/expanded_BS_bathy.tif"
    found = crabgeo.estimate_survey(
        "pigkc", slope, bathymetry=raster, depth_breaks=[100, 400, 600, 1200]
    )
    assert warned(found, "No haul is shallower than 200 m")


@pytest.mark.parametrize(
    ("breaks", "expected"),
    [([200, 600, 1200], []), ([100, 200, 1200], []), ([200, 600, 2000], ["No haul is deeper"])],
)
def test_only_a_zone_with_hauls_can_reach_beyond_them(breaks, expected):
    with collecting() as heard:
        warn_of_untowed_depths(np.array([203.0, 700, 1190, np.nan]), breaks)
    assert [text[:17] for text in heard] == expected
