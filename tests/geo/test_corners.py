import pandas as pd
import pytest
import shapely

import crabgeo
from crabgeo.base.notes import at_level, collecting
from crabgeo.geo.boundaries import load_boundary
from crabgeo.geo.exchange import boundary_from_corners

CORNERS = [(57.9, 171), (57.9, 168.5), (56.5, 168.5), (56.5, 171)]
BOX = shapely.box(-171, 56.5, -168.5, 57.9)
TWO_TRIANGLES = "{},lat,lon\n1,57,-171\n1,58,-171\n1,58,-170\n2,58,-169\n2,57,-168\n2,56,-169"


def written(pattern):
    lines = []
    for number, (north, west) in enumerate(CORNERS, 1):
        parts = {"n": int(north), "nm": round(north % 1 * 60), "w": int(west)}
        parts |= {"wm": round(west % 1 * 60), "y": north, "x": float(west), "i": number}
        parts |= {"yc": str(north).replace(".", ","), "xc": str(float(west)).replace(".", ",")}
        lines.append(pattern.format(**parts, east=360 - west, letter="ABCD"[number - 1]))
    return "\n".join(lines)


@pytest.mark.parametrize(
    "pattern",
    [
        "{y},-{x}", "-{x} {y}", "{y}\t−{x}", "({y}, -{x}),", "{y} {east}", "{yc};-{xc}",
        '"{y}","-{x}"', "{y}N{x}W", "N{n} {nm} W{w} {wm}", "N {n} {nm}.0, W {w} {wm}.0",
        "{n}°{nm}′00″N {w}°{wm}′00″W", "{n}°{nm}'00\"N, {w}°{wm}'00\"W", "{n}:{nm} -{w}:{wm}",
        "{n}° {nm}.0' N. lat., {w}° {wm}.0' W. long.;", "{n} {nm} north / {w} {wm} west",
        "{i}. {y}, -{x}", "{i} {n} {nm} N {w} {wm} W", "{i},{y},-{x}", "Point {letter}: {y} -{x}",
        "{letter}\t{y}\t-{x}", "- {y} -{x}\n", "Lat: {y} Lon: -{x}",
    ],
)  # fmt: skip
def test_corners_as_people_write_them(pattern):
    text = f"Alternative 2, of June 2024:\n{written(pattern)}\nThanks"
    assert boundary_from_corners(text).geometry.equals(BOX)


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("lon,lat", "-{x},{y}"),
        ("Lat;Long", "{yc};-{xc}"),
        ("name,lat,lon,EW", "{letter},{y},{x},W"),
        ("latitude\tlongitude", "{n}°{nm}′N\t{w}°{wm}′W"),
        ("POINT_X,POINT_Y", "-{x},{y}"),
        ("LAT_DEG,LAT_MIN,LON_DEG,LON_MIN", "{n},{nm},{w},{wm}"),
        ("lat lon", "{y} -{x}"),
    ],
)
def test_tables_of_corners(header, pattern):
    assert boundary_from_corners(f"{header}\n{written(pattern)}").geometry.equals(BOX)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no corners"),
        ("57 -170\n58 -169", "fewer than three"),
        ("57 -170\n58 -169\n57 -169\n58 -170", "edges cross"),
        (written("{y} {x}"), "Write west longitudes as negative"),
        ("57 -170\n58 -170\n58 169\n57 -169", "corner 3 is at 169°E"),
        (written("{y} -{x}") + "\n5.65 -171", "line 5: '5.65 -171' is not one position"),
        (written("{y} -{x}") + "\nthen to 56.4, 17l W", "line 5"),
        ("57 -170\n58 -170\nand so on\n58 -169", "line 3"),
        ("-170 57 54\n58 -170\n58 -169", "two ways"),
        (written("{n},{nm},-{w},{wm}"), "line 1"),
        ("lat,lon\n57,-170\n58,\n58,-169\n57,-169", "corner 2 has no position"),
        ("lon,lat\n" + written("{y},-{x}"), "swapped"),
        ("S7.9, -l7l\n" + written("{y} -{x}"), "line 1: .* may be a part of the outline"),
        (written("{y} -{x}") + "\nthence along the District's line", "line 5"),
        ("57 -171\n58 -171\n58 -170\n\n58 -169\n57 -168\n56 -169", "a blank line parts"),
        (TWO_TRIANGLES.format("alt"), "the column 'alt' may tell several polygons apart"),
    ],
)
def test_doubtful_corners_are_refused(text, message):
    with pytest.raises(crabgeo.InputError, match=message):
        boundary_from_corners(text)


def test_the_advice_on_several_polygons_works_and_whole_degrees_are_no_names():
    assert len(boundary_from_corners(TWO_TRIANGLES.format("name")).geometry.geoms) == 2
    rows = ["57,6,171,0", "57,54,170,0", "57,6,169,0", "56,54,169,0", "56,6,170,0", "56,54,171,0"]
    table = "\n".join(["LAT_DEG,LAT_MIN,LON_DEG,LON_MIN", *rows])
    assert boundary_from_corners(table).geometry.geom_type == "Polygon"


def test_one_corner_that_has_lost_its_sign():
    with collecting() as notes:
        boundary_from_corners("57.9 -176\n57.9 -168\n56.5 -168\n56.5 176")
    assert "corner 4 alone is beyond 180°" in at_level(notes, "warning")[0]


def test_corners_across_180():
    shape = boundary_from_corners("57N 179E\n57N 179W\n58N 179W\n58N 179E").geometry
    assert shape.equals(shapely.box(-181, 57, -179, 58))


def test_a_workbook_of_several_named_polygons(tmp_path):
    table = pd.DataFrame({"Name": ["b", None, None, "a", "a", "a"], "lon": [-170, -169, -169] * 2})
    table.assign(lat=[57, 57, 58, 55, 55, 56]).to_excel(tmp_path / "alts.xlsx", index=False)
    assert [b.name for b in crabgeo.read_boundaries(tmp_path / "alts.xlsx")] == ["b", "a"]
    assert load_boundary(tmp_path / "alts.xlsx#name=a").geometry.bounds == (-170, 55, -169, 56)
