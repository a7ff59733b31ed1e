"""The explorer's numbers are the command's, and what it saves repeats them."""

import shlex
from base64 import b64encode
from pathlib import Path, PureWindowsPath

import pandas as pd
import pytest
import shapely
from helpers import layer

import crabgeo
from crabgeo.explorer.repeating import command_line
from crabgeo.explorer.sources import Sources

NUMBERS = ["n_stations", "area_nmi2", "biomass_t", "status_ratio", "ofl_t", "bycatch_mortality_t"]


def row_of(client, boundary, estimator="design"):
    return client.ask("result", estimator=estimator, boundary=boundary)["row"]


def numbers(row):
    return [row[name] for name in NUMBERS]


def test_unchanged_shapes_give_exactly_the_numbers_of_sensitivity(demo_explorer):
    sources = demo_explorer.server.explorer.sources
    pihcz = demo_explorer.ask("region", name="PIHCZ")
    shapes = {
        "assessed": demo_explorer.ask("start")["own"],
        "pihcz": pihcz,
        "pihcz+10nmi": demo_explorer.ask("grown", boundary=pihcz, nmi="10"),
        "area-q": demo_explorer.ask("region", name="Area Q"),
    }
    table = crabgeo.compare_boundaries(sources.stock, sources.inputs, list(shapes))
    for shape, (_, expected) in zip(shapes.values(), table.iterrows(), strict=True):
        row = row_of(demo_explorer, shape)
        assert numbers(row) == numbers(expected)
        assert row["ofl_change_by_catch_t"] == expected.ofl_change_by_catch_t
        assert row["stations_in"] - row["stations_out"] == row["n_stations"] - table.n_stations[0]


def test_the_page_is_told_when_catch_is_only_shared_by_biomass(
    demo_explorer, serving, blue, tmp_path
):
    def is_told(client):
        pihcz = client.ask("region", name="PIHCZ")
        return client.ask("result", estimator="design", boundary=pihcz)["catch_follows_biomass"]

    sources = Sources(crabgeo.load_stock("pibkc"), blue, {"index": "all_male"})
    with serving(sources, tmp_path) as without_places:
        assert is_told(without_places)
    assert not is_told(demo_explorer)


def test_a_boundary_without_stations_has_a_reason_and_no_ofl(demo_explorer):
    far = demo_explorer.ask("corners", text="54N 178W\n54N 177W\n55N 177W")["boundary"]
    answer = demo_explorer.ask("result", estimator="design", boundary=far)
    assert "No station" in answer["error"]
    assert answer["row"]["ofl_t"] is None


def test_the_bycatch_layer_holds_only_what_may_be_published(demo_explorer, simulation):
    sums = demo_explorer.ask("start")["bycatch"]["sums"]
    stock = demo_explorer.server.explorer.sources.stock
    table = crabgeo.estimate_bycatch(stock, simulation.bycatch, by=["gear", "stat_area"])
    table = table[(table.stat_area != "unlocated") & (table.bycatch_t != 0)]
    assert 0 < table.withheld.sum() < len(table)
    for row in table.itertuples():
        shown = sums[row.gear][str(row.crab_year)][row.stat_area]
        assert shown["withheld"] == row.withheld
        assert shown["known_t"] == (None if row.withheld else pytest.approx(row.bycatch_t))


def test_a_line_around_one_vessels_haul_does_not_tell_its_catch(serving, tmp_path):
    hauls = pd.DataFrame({"vessel": ["A", "B", "C"], "longitude": [-169.8, -169.5, -169.2]})
    hauls = hauls.assign(latitude=57.2, crab_year=2005, gear="trawl", weight_kg=[900, 60, 40])
    survey = crabgeo.simulate_sparse_stock(years=6).densities
    options = {"bmsy_years": str(survey.year.min())}
    sources = Sources(crabgeo.load_stock("pibkc"), crabgeo.read_inputs(survey, hauls), options)
    outer, hole = shapely.box(-172, 56, -168, 58), shapely.Point(-169.8, 57.2).buffer(1e-4)
    rings = [ring.exterior.coords[:-1] for ring in (outer, hole)]
    with serving(sources, tmp_path) as client:
        for polygon in (rings[:1], rings):
            row = row_of(client, {"name": "Box", "polygons": [polygon], "subareas": []})
            assert row["bycatch_mortality_t"] == pytest.approx(0.8)


def test_a_file_comes_as_its_features_and_as_their_union(demo_explorer):
    boxes = shapely.box(-171, 56, -170, 57), shapely.box(-170, 56, -169, 57)
    content = layer(*boxes, name=["West", "East"]).to_json().encode()
    read = demo_explorer.upload("..%2Fhalves.geojson", content).json
    assert [each["name"] for each in read["features"]] == ["West", "East"]
    assert shapely.Polygon(read["boundary"]["polygons"][0][0]).area == 2
    for name in ("halves.shp", "halves.exe", "halves.gpkg", "halves.kmz", ""):
        assert demo_explorer.upload(name, b"not a polygon").status == 400


def test_the_files_of_a_shapefile_are_read_together(demo_explorer, tmp_path):
    layer(shapely.box(-171, 56, -170, 57)).to_crs(3338).to_file(tmp_path / "box.shp")
    parts = {file.suffix: b64encode(file.read_bytes()).decode() for file in tmp_path.iterdir()}
    read = demo_explorer.ask("shapefile", name="box", parts=parts)["boundary"]
    assert read["name"] == "box"
    assert shapely.Polygon(read["polygons"][0][0]).area == pytest.approx(1, rel=0.01)
    alone = demo_explorer.post("shapefile", name="box", parts={".shp": parts[".shp"]})
    assert "box lacks its .shx and .dbf" in alone.json["error"]
    assert demo_explorer.post("shapefile", name="box", parts=parts | {".dbf": "é"}).status == 400


def test_messages_name_no_file_or_option_that_the_page_lacks(demo_explorer):
    assert demo_explorer.post("corners", text="57N 170W").json["error"].startswith("The list has")
    content = layer(shapely.box(-171, 56, -170, 57), area=[513]).to_json().encode()
    assert demo_explorer.upload("area.geojson", content).json["notes"] == []


def test_the_slope_has_subareas_and_no_spatial_model(serving, tmp_path):
    sources = Sources(crabgeo.load_stock("pigkc"), crabgeo.read_inputs(), {}, ["pigkc"])
    with serving(sources, tmp_path) as client:
        canyon = client.ask("region", name="Slope subarea 2")
        assert row_of(client, canyon)["biomass_t"] == 256
        refused = client.post("estimator", estimator="spatial")
        assert "slope survey has none" in refused.json["error"]


def test_the_page_says_why_slope_hauls_outside_the_line_count(serving, slope, real, tmp_path):
    options = {"polygons": real / "gis/slope_strata.gpkg"}
    with serving(Sources(crabgeo.load_stock("pigkc"), slope, options), tmp_path) as client:
        box = client.ask("corners", text="56.8 -171\n56.6 -168.2\n55.6 -168.2\n55.8 -171")
        whole = client.ask("region", name="Slope subarea 2")
        for boundary, borrows in ((box["boundary"], True), (whole, False)):
            notes = client.ask("result", estimator="design", boundary=boundary)["notes"]
            assert any("outside the line" in note["text"] for note in notes) == borrows


def test_the_saved_command_repeats_a_study_by_the_spatial_model(serving, cli):
    estimator, file = "spatial", Path("my survey.csv")
    crabgeo.simulate_sparse_stock(years=6).densities.to_csv(file, index=False)
    years = pd.read_csv(file).year
    options = {"corners": False, "bmsy_years": f"{years.min()},{years.min() + 1}"}
    stock, inputs = crabgeo.load_stock("pibkc"), crabgeo.read_inputs(file)
    sources = Sources(stock, inputs, options, ["pibkc", file], zones=["pihcz"])
    Path("our studies/study-1").mkdir(parents=True)
    with serving(sources, Path("our studies")) as client:
        drawn = client.ask("corners", text="56 10N 179E\n58 13N 171 07W\n56 41N 168 19W")
        boundaries = [drawn["boundary"], client.ask("region", name="PIHCZ") | {"name": "<b>, é"}]
        shown = [row_of(client, each, estimator) for each in boundaries]
        saved = client.ask("save", estimator=estimator, boundaries=boundaries, report=False)
        download = client.send("GET", "/saved/boundaries.gpkg").body
    folder = Path(saved["folder"])
    assert folder.name == "study-2"
    assert download == (folder / "boundaries.gpkg").read_bytes()

    command = (folder / "command.txt").read_text("utf-8")
    assert " --zone pihcz " in command
    program, *words, flag, report = shlex.split(command.replace(" --zone pihcz", ""))
    assert (program, flag, Path(report)) == ("crabgeo", "--report", folder / "report")
    for table in cli(*map(Path, words)).table, pd.read_csv(folder / "study.csv"):
        assert table.boundary.tolist() == ["As assessed", "Typed corners", "<b>, é"]
        assert table.ofl_t[1:].tolist() == pytest.approx([row["ofl_t"] for row in shown], rel=1e-9)
        assert table.simulated.all()


def test_a_study_with_a_faulty_boundary_saves_nothing(demo_explorer):
    pihcz, out = demo_explorer.ask("region", name="PIHCZ"), demo_explorer.server.explorer.out
    before = list(out.iterdir())
    for boundaries in ([], [pihcz, pihcz], [pihcz | {"polygons": []}], [pihcz] * 21):
        reply = demo_explorer.post("save", estimator="design", boundaries=boundaries, report=True)
        assert reply.status == 400
    assert list(out.iterdir()) == before


def test_the_command_is_quoted_for_windows_shells():
    words = [PureWindowsPath(r"C:\My data\O'Neil (2)"), "a,b", PureWindowsPath(r"D:\it's $5")]
    assert command_line(words, "win32") == """"C:/My data/O'Neil (2)" "a,b" 'D:/it''s $5'"""


@pytest.mark.parametrize("word", ["a b", "$HOME", "a\\b", 'say "x"', "it's!", "", "a&b;c"])
def test_the_command_is_quoted_for_unix_shells(word):
    assert shlex.split(command_line([word], "linux")) == [word]
