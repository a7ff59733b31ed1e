import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from helpers import ROOT, densities, said

import crabgeo
from crabgeo.geo import grid
from crabgeo.geo.boundaries import load_boundary
from crabgeo.spatial.distribution import share_in_zone
from crabgeo.survey.loading import open_survey


def test_centre_area_and_share_by_hand():
    tows = pd.concat([densities(G20=3, K20=1, C01=0, D01=0), densities(2025, G20=0, K20=0)])
    found, empty = crabgeo.describe_distribution("pibkc", tows).itertuples()
    assert found.centre_latitude == pytest.approx(57 + 1 / 3, abs=0.01)
    assert (found.area_occupied_nmi2, found.share_in_pihcz) == (28_070 / 2, 0.75)
    assert empty.area_occupied_nmi2 == 0
    assert np.isnan([empty.centre_longitude, empty.share_in_pihcz, empty.temperature_c]).all()


def test_two_species_together():
    blue = densities(G20=1, H20=1, I20=0, J20=0).assign(species_code=69323)
    red = densities(G20=1, H20=0, I20=1, J20=1).assign(species_code=69322)
    found = crabgeo.find_overlap("pibkc", pd.concat([blue, red]), other_stock="pirkc").iloc[0]
    assert (found.n_first, found.n_second, found.n_both, found.stations) == (2, 3, 1, "G-20")


def test_station_densities_read_back_to_the_same_estimates(simulated):
    direct = crabgeo.estimate_survey("pibkc", simulated)
    again = crabgeo.estimate_survey("pibkc", crabgeo.station_densities("pibkc", simulated))
    columns = ["year", "group", "area_nmi2", "abundance", "biomass_t", "biomass_cv"]
    pd.testing.assert_frame_equal(again[columns], direct[columns])


@pytest.mark.parametrize("interpolation", ["idw", "kriging"])
def test_a_smooth_field_is_recovered(interpolation):
    field = {cell: grid.nominal_position(cell)[1] - 54 for cell in grid.STANDARD_CELLS}
    surface = crabgeo.interpolate_density(
        "pibkc", densities(**field), interpolation=interpolation, cell_km=5
    )
    assert surface.total == pytest.approx(surface.area_swept_total, rel=0.02)
    assert 0 < surface.rmse < 0.25
    assert said(surface, "by area swept")


def test_the_geotiff_lies_under_the_shapefiles(cli, real, tmp_path):
    stations = real / "pibkc/station_densities.csv"
    cli("map density pibkc", stations, "--year 1990 --group all_male --out surface.tif")
    strata = geopandas.read_file(ROOT / "shapefiles/strata.shp").query("stock == 'pibkc'")
    with rasterio.open(tmp_path / "surface.tif") as raster:
        values = raster.read(1, masked=True)
        assert (raster.crs.to_epsg(), raster.nodata, raster.units) == (3338, -9999, ("t/nmi2",))
        x, y = raster.xy(*np.nonzero(~values.mask))
        peak = shapely.Point(raster.xy(*np.unravel_index(values.argmax(), values.shape)))
    assert shapely.contains_xy(strata.union_all().buffer(50), x, y).all()
    assert len(x) * 4e6 == pytest.approx(strata.area.sum(), rel=0.01)
    best = pd.read_csv(stations).query("YEAR == 1990 and SEX == 'males'").nlargest(1, "wgtCPUE")
    cells = geopandas.read_file(ROOT / "shapefiles/shelf_grid.shp").set_index("station")
    assert cells.geometry[best.GIS_STATION.item()].contains(peak)


def test_any_zone_takes_the_place_of_the_pihcz(cli, tmp_path):
    densities(G20=3, K20=1, C01=0, D01=0).to_csv(tmp_path / "tows.csv")
    command = "distribution pibkc tows.csv --missing-stations untowed"
    plain, same = cli(command).table, cli(command, "--zone pihcz").table
    assert same.equals(plain.rename(columns={"share_in_pihcz": "share_in_zone"}))
    assert cli(command, "--zone pihcz+30nmi").table.share_in_zone.item() == 1
    assert "Warning: No station" in cli(command, "--zone st-matthew-section").err


def test_a_slope_subareas_share_is_that_of_its_strata(slope):
    found = crabgeo.describe_distribution("pigkc", slope, group="total", zone="slope-2")
    whole = crabgeo.estimate_survey("pigkc", slope).query("group == 'total'").set_index("year")
    part = (
        crabgeo.estimate_survey("pigkc", slope, boundary="slope-2")
        .query("group == 'total'")
        .set_index("year")
    )
    weighed_only = part.biomass_t / whole.biomass_t  # for the years without counts
    expected = (part.abundance / whole.abundance).fillna(weighed_only)
    assert found.share_in_zone.tolist() == pytest.approx(list(expected))
    survey = open_survey("pigkc", slope, {})
    by_weight = share_in_zone(survey, "total", load_boundary("slope-2"), by="biomass")
    assert by_weight.tolist() == pytest.approx(list(part.biomass_t / whole.biomass_t))


def test_a_station_with_only_a_retow_is_no_empty_station_for_males(real):
    inputs = crabgeo.read_inputs(real / "crabpack/RKC_BB.rds")
    rows = crabgeo.station_densities("bbrkc", inputs).query("year == 2000 and station == 'E-11'")
    assert "all_female" in set(rows.group)
    assert "all_male" not in set(rows.group)
