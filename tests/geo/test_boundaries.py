import shutil

import numpy as np
import pytest
import shapely
from helpers import layer, said

import crabgeo
from crabgeo.base.notes import collecting
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo.boundaries import load_boundary
from crabgeo.geo.projection import area_km2, contains
from crabgeo.geo.regions import region

BOX = shapely.box(-171, 56.5, -168.5, 58)


def test_a_box_across_180(tmp_path):
    corners = [(179, 57), (-179, 57), (-179, 58), (179, 58)]
    shape = load_boundary(layer(shapely.Polygon(corners))).geometry
    assert area_km2(shape) / KM2_PER_NMI2 == pytest.approx(3893, abs=1)
    assert contains(shape, [179.5, 170], [57.5, 57.5]).tolist() == [True, False]


def test_a_bow_tie_keeps_both_halves():
    with collecting() as notes:
        tie = load_boundary(
            layer(shapely.Polygon([(-170, 57), (-169, 58), (-169, 57), (-170, 58)]))
        )
    assert contains(tie.geometry, [-169.9, -169.1], [57.5, 57.5]).all()
    assert "crossed itself" in notes[0]


@pytest.mark.parametrize("crs", [4326, 3338, 32602, 3395])
@pytest.mark.parametrize("name", ["box.shp", "box.gpkg", "box.zip"])
def test_any_format_in_any_projection(tmp_path, crs, name):
    inner = tmp_path / "inner"
    inner.mkdir()
    layer(BOX.segmentize(0.05)).to_crs(crs).to_file(inner / name.replace("zip", "shp"))
    path = shutil.make_archive(tmp_path / "box", "zip", inner) if "zip" in name else inner / name
    assert area_km2(load_boundary(path).geometry) == pytest.approx(area_km2(BOX), rel=1e-4)


def test_a_shapefile_needs_its_projection(tmp_path):
    layer(BOX).to_file(tmp_path / "box.shp")
    (tmp_path / "box.prj").unlink()
    with pytest.raises(crabgeo.InputError, match=r"\.prj"):
        load_boundary(tmp_path / "box.shp")


def test_a_line_is_no_boundary():
    with pytest.raises(crabgeo.InputError, match="LineString"):
        load_boundary(
            layer(BOX.exterior.simplify(0).intersection(shapely.box(-172, 56, -170, 59))).explode()
        )


def test_unions_and_exclusions():
    def area(**options):
        return crabgeo.compute_strata("pibkc", **options).area_nmi2.sum()

    assert area(boundary="pribilof-district,east-strip") == 28_070
    assert area(exclude="pihcz") + area(boundary="pihcz") == 28_070


def test_an_unknown_region_gets_the_nearest_name():
    with pytest.raises(crabgeo.InputError, match="Did you mean 'pihcz'"):
        load_boundary("phicz")


def test_features_are_named_by_their_field():
    found = crabgeo.read_boundaries(layer(BOX, BOX, Name=["first", None]))
    assert [boundary.name for boundary in found] == ["first", "feature 2"]


def test_moving_the_east_edge_20_nmi_adds_the_strip():
    (moved,) = crabgeo.sweep_boundary("pribilof-district", "east", [20])
    gained = moved.geometry.difference(region("pribilof-district"))
    north = gained.intersection(shapely.box(-180, 55.5, -160, 60))
    assert area_km2(north) == pytest.approx(area_km2(region("east-strip")), rel=1e-3)


@pytest.mark.parametrize("edge", ["north", "east", "south", "west", "buffer"])
def test_a_sweep_grows_through_its_base(edge):
    areas = [area_km2(b.geometry) for b in crabgeo.sweep_boundary("pihcz", edge, [-10, 0, 10])]
    assert np.all(np.diff(areas) > 2000)
    assert areas[1] == area_km2(region("pihcz"))


def test_strata_that_overlap_or_leave_a_gap_are_reported(simulated):
    boxes = [(-172, 56, -169.5, 58), (-170, 56, -168.8, 58), (-168.4, 56, -167.4, 58)]
    strata = layer(*(shapely.box(*bounds) for bounds in boxes), stratum=["a", "b", "c"])
    found = crabgeo.compute_strata("pibkc", simulated, polygons=strata)
    assert said(found, "Strata overlap: a and b")
    assert said(found, "gap")
    assert found.area_km2.sum() == pytest.approx(area_km2(strata.union_all()))
    whole = crabgeo.compute_strata(
        "pibkc", simulated, polygons=layer(strata.union_all(), stratum=["all"])
    )
    assert found.n_stations.sum() == whole.n_stations.item()
