import json
import shutil
import zipfile

import pytest
import shapely
from helpers import FAULTS, layer

import crabgeo
from crabgeo.geo.boundaries import load_boundary
from crabgeo.geo.exchange import boundaries_from_upload, boundary_from_upload, write_boundaries

BOX = shapely.box(-171, 56.5, -168.5, 57.9)


def test_saved_boundaries_come_back_vertex_for_vertex(tmp_path):
    saved = [
        load_boundary("area-q"),
        load_boundary("pihcz+10nmi", "pihcz"),
        load_boundary("bristol-bay,pihcz"),
        load_boundary("slope-2,slope-3"),
    ]
    write_boundaries(saved, tmp_path / "study.gpkg")
    for before, after in zip(saved, crabgeo.read_boundaries(tmp_path / "study.gpkg"), strict=True):
        assert (after.name, after.whole_subareas) == (before.name, before.whole_subareas)
        assert after.geometry.equals_exact(before.geometry, 0)


@pytest.mark.parametrize("name", ["box.kml", "corners.csv", "corners.txt", "cp1252.geojson"])
def test_an_upload_needs_only_its_bytes(name):
    found = boundary_from_upload(f"C:\\fakepath\\../{name}", (FAULTS / name).read_bytes())
    assert (found.name, found.files) == (name.split(".")[0], ())
    assert found.geometry.equals(BOX)


def test_an_uploaded_zip_of_shapefiles(tmp_path):
    (tmp_path / "gis/deep").mkdir(parents=True)
    layer(BOX).to_file(tmp_path / "gis/deep/one.shp")
    layer(BOX.buffer(1)).to_file(tmp_path / "gis/two.shp")
    shutil.make_archive(tmp_path / "both", "zip", tmp_path / "gis")
    found = boundaries_from_upload("both.zip", (tmp_path / "both.zip").read_bytes())
    shapes = {boundary.name: boundary.geometry for boundary in found}
    assert set(shapes) == {"one", "two"}
    assert shapes["one"].equals(BOX)


@pytest.mark.parametrize(
    "name", ["a.geojson", "a.gpkg", "a.kml", "a.kmz", "a.zip", "a.shp", "a.vrt"]
)
def test_an_upload_cannot_point_to_a_file(tmp_path, name):
    layer(BOX).to_file(tmp_path / "private.gpkg")
    data = (
        f"<OGRVRTDataSource><OGRVRTLayer name='private'><SrcDataSource>{tmp_path}/private.gpkg"
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    ).encode()
    if name == "a.zip":
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr("../a.shp", data)
        data = (tmp_path / name).read_bytes()
    for content in (data, json.dumps({"x": data.decode("latin-1")}).encode(), b""):
        with pytest.raises(crabgeo.InputError):
            boundary_from_upload(name, content)


def test_a_link_to_a_projection_is_not_followed(server):
    crs = {"type": "link", "properties": {"href": f"{server.url}/crs"}}
    data = json.dumps(BOX.__geo_interface__ | {"crs": crs}).encode()
    with pytest.raises(crabgeo.InputError, match="by a link"):
        boundary_from_upload("a.geojson", data)
    assert server.asked == []
