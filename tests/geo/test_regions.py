import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

import crabgeo
from crabgeo.geo.projection import area_km2
from crabgeo.geo.regions import region


@pytest.mark.parametrize(
    ("name", "km2"), [("pihcz", 19_523), ("east-strip", 12_993), ("pribilof-district", 376_700)]
)
def test_published_areas(name, km2):
    found = crabgeo.list_regions([name])
    assert found.area_km2.item() == pytest.approx(km2, rel=0.002)
    assert found.area.item() / 1e6 == pytest.approx(km2, rel=0.002)


def test_districts_make_up_their_wholes():
    km2 = crabgeo.list_regions().set_index("name").area_km2
    assert km2["area-q"] == pytest.approx(km2["pribilof-district"] + km2["northern-district"])
    assert km2["pibkc-stock-area"] == pytest.approx(km2["pribilof-district"] + km2["east-strip"])
    assert km2["slope-2"] == pytest.approx(3542.388)


@given(st.floats(-185, -168.5), st.floats(54.8, 58.5))
def test_the_areas_of_a_split_polygon_add_up(longitude, latitude):
    whole, knife = region("pribilof-district"), shapely.box(-200, 50, longitude, latitude)
    parts = area_km2(whole.intersection(knife)) + area_km2(whole.difference(knife))
    assert parts == pytest.approx(area_km2(whole), rel=1e-6)


def test_geojson_is_cut_at_180(cli, tmp_path):
    assert cli("regions pribilof-district --out district.geojson").status == 0
    (feature,) = json.loads((tmp_path / "district.geojson").read_text())["features"]
    parts = shapely.get_parts(shapely.geometry.shape(feature["geometry"]))
    assert sorted(np.sign(part.centroid.x) for part in parts) == [-1, 1]
    assert all(part.bounds[2] - part.bounds[0] < 20 for part in parts)


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_an_export_reads_back_as_the_same_boundary(cli, suffix):
    cli(f"regions pribilof-district --out mine.{suffix}")
    assert cli(f"strata pibkc --boundary mine.{suffix}").table.n_stations.sum() == 77


def test_the_shapefiles_are_those_that_the_code_writes(tmp_path):
    written = crabgeo.export_layers(tmp_path)
    assert {path.name for path in written} == {path.name for path in ROOT.glob("shapefiles/*.shp")}
    for path in written:
        new, kept = (geopandas.read_file(p) for p in (path, ROOT / "shapefiles" / path.name))
        pd.testing.assert_frame_equal(
            *(pd.DataFrame(t.drop(columns="geometry")) for t in (new, kept))
        )
        drawn = new.geometry.notna()
        assert new.crs == kept.crs
        assert new.is_valid[drawn].all()
        assert (new.symmetric_difference(kept).area <= 1e-6 * new.area)[drawn].all(), path.name


def test_stat_areas_go_from_codes_to_cells_and_back():
    cells = crabgeo.stat_area_polygons()
    centres = cells.centroid.to_crs(4326)
    found = crabgeo.assign_points(pd.DataFrame({"lon": centres.x, "lat": centres.y}))
    assert found.stat_area.tolist() == cells.stat_area.tolist()
    assert {805700, 795700} <= set(cells.stat_area)
