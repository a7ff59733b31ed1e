"""Every way to state a boundary."""

import json
import shutil
import zipfile

import pandas as pd
import pytest
import shapely
from helpers import FAULTS, layer, said, warned

import crabgeo
from crabgeo.base.notes import at_level, collecting
from crabgeo.geo.boundaries import boundary_files, load_boundary
from crabgeo.geo.projection import GEOD, area_km2, contains
from crabgeo.geo.regions import region

BOX = shapely.box(-171, 56.5, -168.5, 57.9)
WEST, EAST = shapely.box(-171, 56.5, -170, 57.9), shapely.box(-170, 56.5, -168.5, 57.9)


def shape(text):
    return load_boundary(str(text)).geometry


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "typed",
    [
        "box.kml", "box.kml#Alt 2", "corners.csv", "corners.txt", "alts.gpkg#alt2",
        "alts.gpkg#name=Alt 2", "alts.gpkg#ALT2#Name=alt 2", "cp1252.geojson",
    ],
)  # fmt: skip
def test_one_box_in_every_form(typed):
    strata = crabgeo.compute_strata("pibkc", year=2023, boundary=str(FAULTS / typed))
    found = strata.set_index("stratum").loc["Pribilof MTCA"]
    assert (found.n_stations, round(found.area_nmi2)) == (32, 6416)
    assert shape(FAULTS / typed).equals(BOX)


def test_a_geodatabase_as_it_is_by_layer_and_zipped(tmp_path):
    zipped = shutil.make_archive(tmp_path / "boundary.gdb", "zip", FAULTS, "boundary.gdb")
    names = [f"{FAULTS}/boundary.gdb{end}" for end in ("", "/", "#study", "/study")]
    assert crabgeo.list_regions([*names, zipped]).area_nmi2.round(1).tolist() == [6386.8] * 5


def test_several_layers_need_a_choice_except_to_compare_them():
    with pytest.raises(crabgeo.InputError, match=r"2 layers.*as alts.gpkg#alt1"):
        load_boundary(FAULTS / "alts.gpkg")
    assert [b.name for b in crabgeo.read_boundaries(FAULTS / "alts.gpkg")] == ["Alt 1", "Alt 2"]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("alts.gpkg#alt3", "no layer 'alt3'. Its layers are: alt1, alt2"),
        ("alts.gpkg#nom=x", "needs a 'nom' field. Its fields are: name"),
        ("alts.gpkg#name=Alt 1,Alt 3", "whose name is 'Alt 3'. It has: Alt 1, Alt 2"),
        ("none.gpkg#alt1+1nmi", "There is no file none.gpkg"),
        ("pihcz+10", r"in nmi or km, as pihcz\+10nmi"),
        ("box.kml-2.5mi", "in nmi or km"),
        ("pihcz-100nmi", "Nothing is left"),
        ("pihcz+501nmi", "500 nmi at most"),
        ("slope-2+5km", "no exact outline"),
        ("unsigned_west.geojson", "longitudes have no sign"),
    ],
)
def test_a_wrong_spelling_names_its_cause(monkeypatch, typed, message):
    monkeypatch.chdir(FAULTS)
    with pytest.raises(crabgeo.InputError, match=message):
        load_boundary(typed)


def test_features_are_joined_with_a_note_or_chosen_and_named_by_a_field(real):
    file = real / "gis/BSAI.shp"
    with collecting() as notes:
        load_boundary(file)
    assert "17 features were joined" in notes[0]
    one, two = crabgeo.list_regions(f"{file}#NMFS_AREA=513,{file}#nmfs_area=513,517").itertuples()
    assert one.name == "BSAI#NMFS_AREA=513"
    assert one.area_km2 == pytest.approx(area_km2(region("nmfs-513")), rel=0.005)
    assert two.area_km2 == pytest.approx(area_km2(shape("nmfs-513,nmfs-517")), rel=0.005)
    assert crabgeo.read_boundaries(file, name_field="nmfs_area")[0].name == "514"


def test_features_are_chosen_across_layers_of_different_projections(here):
    layer(WEST, kind=["a"]).to_file("two.gpkg", layer="degrees")
    layer(EAST, BOX, kind=["a", "b"]).to_crs(3857).to_file("two.gpkg", layer="metres")
    assert area_km2(shape("two.gpkg#kind=a")) == pytest.approx(area_km2(BOX))


@pytest.mark.parametrize("file", ["sketch.shp", "sketch.geojson"])
def test_an_exported_sketch_of_the_slope_is_known_for_one(here, file):
    crabgeo.save_layer(crabgeo.list_regions(["slope-2", "pihcz"]), file)
    assert warned(crabgeo.list_regions(file), "holds a sketch of slope subareas")
    assert not warned(crabgeo.list_regions(f"{file}#pihcz"))


def test_the_assessed_area_cannot_be_grown_by_that_word():
    with pytest.raises(crabgeo.InputError, match="name the stock's region"):
        load_boundary("assessed+10nmi")


def test_features_of_one_name_are_told_apart():
    found = crabgeo.read_boundaries(layer(WEST, EAST, name=["a", "a"]))
    assert [boundary.name for boundary in found] == ["a", "a (2)"]


@pytest.mark.parametrize(
    ("typed", "metres"), [("+10nmi", 18520), ("-10NMI", -18520), ("+5km", 5e3)]
)
def test_an_edge_moves_by_the_distance_typed(typed, metres):
    meridian = shapely.LineString([(-170, 57.5), (-170, 60)])
    north = shape(f"pihcz{typed}").intersection(meridian).bounds[3]
    assert north == pytest.approx(GEOD.fwd(-170, 57.95, 0, metres)[1], abs=3e-4)


def test_names_say_what_was_done():
    assert load_boundary("PIHCZ + 10 nmi").name == "pihcz+10nmi"
    assert load_boundary("pihcz+0nmi").geometry == region("pihcz")
    assert load_boundary(f"{FAULTS}/alts.gpkg#alt2-2km").name == "alts#alt2-2km"
    cut = load_boundary("pribilof-district", "east-strip")
    assert cut.name == "pribilof-district without east-strip"


def test_what_exists_as_typed_is_never_split(here):
    layer(WEST).to_file("a.gpkg")
    layer(EAST, BOX, name=["pihcz", "pihcz+10nmi"]).to_file("b.gpkg")
    shutil.copy("b.gpkg", "a.gpkg#1,2.gpkg")
    assert shape("a.gpkg#1,2.gpkg").equals(BOX)
    assert shape("b.gpkg#name=pihcz+10nmi").equals(BOX)
    assert shape("b.gpkg#name=pihcz+1nmi").contains(EAST)


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_odd_signs_in_a_folders_name(here, suffix):
    west, east = (f"Crab, new! #2/{name}.{suffix}" for name in ("west!", "east"))
    crabgeo.save_layer(crabgeo.list_regions(WEST), west)
    crabgeo.save_layer(crabgeo.list_regions(EAST), east)
    shutil.copytree(FAULTS / "boundary.gdb", "Crab, new! #2/old.gdb")
    joined = shape(f"{west},pihcz-20nmi,{east},Crab, new! #2/old.gdb#study")
    assert area_km2(joined) == pytest.approx(area_km2(BOX), rel=1e-6)


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_an_exported_boundary_keeps_the_stations_on_its_edges(here, suffix):
    box = shapely.box(-171, 57, -168, 58)
    crabgeo.save_layer(crabgeo.list_regions(box), f"box.{suffix}")
    x, y = [-170.03, -169.52, -170.03, -169.52, -171, -168], [57, 57, 58, 58, 57.33, 57.33]
    assert contains(shape(f"box.{suffix}"), x, y).tolist() == contains(box, x, y).tolist()


def test_regions_exports_any_boundary_and_spares_its_files(cli, tmp_path):
    shutil.copy(FAULTS / "corners.csv", "Corners.csv")
    assert cli("regions Corners.csv+2nmi pihcz --out Mine.shp").status == 0
    assert [b.name for b in crabgeo.read_boundaries("Mine.shp")] == ["Corners+2nmi", "pihcz"]
    assert "one of the inputs" in cli("regions Corners.csv+2nmi --out Corners.csv").err
    assert "one of the inputs" in cli("regions Mine.shp#name=pihcz --out Mine.shp").err
    suffixes = [file.suffix for file in boundary_files("pihcz,Mine.shp#name=a,b-1km")]
    assert suffixes == [".shp", ".shx", ".dbf", ".prj", ".cpg"]
    assert boundary_files(crabgeo.read_boundaries("Corners.csv")) == [tmp_path / "Corners.csv"]


def test_google_earths_folders_holes_pins_and_data(tmp_path):
    def ring(polygon):
        corners = " ".join(f"{x}, {y},0" for x, y in polygon.exterior.coords)
        return f"<LinearRing><coordinates>{corners}</coordinates></LinearRing>"

    hole = shapely.box(-170.6, 57, -170.4, 57.2)
    text = f"""<kml xmlns="http://earth.google.com/kml/2.1"><Document>
      <Folder><name>West</name><Placemark><name>A</name><Polygon>
        <outerBoundaryIs>{ring(WEST)}</outerBoundaryIs>
        <innerBoundaryIs>{ring(hole)}</innerBoundaryIs></Polygon></Placemark></Folder>
      <Placemark><Point><coordinates>-170,57</coordinates></Point></Placemark>
      <Placemark><ExtendedData><Data name="alt"><value>2</value></Data></ExtendedData>
        {ring(EAST)}</Placemark></Document></kml>"""
    with zipfile.ZipFile(tmp_path / "map.kmz", "w") as archive:
        archive.writestr("doc.kml", text)
    assert shape(tmp_path / "map.kmz").equals(BOX - hole)
    assert shape(tmp_path / "map.kmz#West").equals(WEST - hole)
    assert shape(tmp_path / "map.kmz#alt=2").equals(EAST)
    assert said(crabgeo.list_regions(tmp_path / "map.kmz"), "1 pin or path left out")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_geojson_in_any_encoding(tmp_path, encoding):
    text = json.dumps(layer(BOX, name=["Café"]).__geo_interface__, ensure_ascii=False)
    (tmp_path / "box.geojson").write_text(text, encoding=encoding)
    assert crabgeo.read_boundaries(tmp_path / "box.geojson")[0].name == "Café"


def test_esri_json(tmp_path):
    feature = {"attributes": {}, "geometry": {"rings": [list(BOX.reverse().exterior.coords)]}}
    content = {"geometryType": "esriGeometryPolygon", "spatialReference": {"wkid": 4326}}
    (tmp_path / "box.json").write_text(json.dumps(content | {"fields": [], "features": [feature]}))
    assert shape(tmp_path / "box.json").equals(BOX)


def test_the_western_aleutians_are_truly_east():
    assert load_boundary(layer(shapely.box(170, 51, 177, 55))).geometry.bounds[0] == -190


def test_nad27_is_shifted_in_degrees_and_when_projected():
    old = layer(shapely.box(-170, 57, -169, 57.5)).set_crs(4267, allow_override=True)
    for source in (FAULTS / "nad27_degrees.gpkg", old.segmentize(0.01).to_crs(2964).to_frame()):
        with collecting() as notes:
            east = load_boundary(source).geometry.bounds[2]
        assert GEOD.inv(east, 57.25, -169, 57.25)[2] == pytest.approx(150, abs=30)
        assert east < -169.001
        assert not at_level(notes, "warning")
    bycatch = FAULTS / "bycatch_near_nad27_edge.csv"
    found = crabgeo.estimate_bycatch("pibkc", bycatch, boundary=FAULTS / "nad27_degrees.gpkg")
    assert found.bycatch_t.sum() == pytest.approx(0.01)


def test_a_datum_without_a_shift_is_warned_of():
    unknown = layer(BOX).set_crs("+proj=longlat +ellps=intl", allow_override=True)
    assert warned(crabgeo.list_regions(unknown), "no shift is at hand")


def test_a_wrong_type_is_a_type_error():
    for call in (crabgeo.list_regions, crabgeo.read_boundaries):
        with pytest.raises(TypeError, match="not 5"):
            call(5)
    with pytest.raises(TypeError, match="GeoDataFrame"):
        crabgeo.save_layer(pd.DataFrame(), "x.shp")
