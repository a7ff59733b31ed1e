import openpyxl
import pandas as pd
import pytest
import shapely
from helpers import FAULTS, layer, said
from hypothesis import given
from hypothesis import strategies as st

import crabgeo
from crabgeo.geo import grid
from crabgeo.geo.projection import contains
from crabgeo.geo.regions import DISTRICTS, region
from crabgeo.geo.stat_areas import cell_polygon, cells_over
from crabgeo.readers.inputs import read_positions


def assign(longitude, latitude, **options):
    return crabgeo.assign_points(pd.DataFrame({"lon": longitude, "lat": latitude}), **options)


def test_shelf_hauls_get_their_recorded_stations(real):
    hauls = crabgeo.assign_points(real / "shelf/haul_table.csv")
    wrong = hauls[hauls.station.astype("str") != hauls.GIS_STATION]
    assert (len(hauls), len(wrong), (wrong.SURVEY_YEAR == "1979").sum()) == (17_132, 76, 75)


def test_slope_hauls_get_their_recorded_subareas(real):
    hauls = crabgeo.assign_points(real / "slope/nmfs_slope_haul_2002_2016.csv")
    assert (hauls.slope_subarea.fillna(0) == hauls.Stratum.astype(int) // 10).mean() >= 0.99


def test_a_point_on_an_edge_is_in_exactly_one_district_and_stat_area():
    assert sum(contains(region(name), [-168], [57.5])[0] for name in DISTRICTS) == 1
    found = assign([-168], [57.5]).iloc[0]
    assert (found.district, found.stat_area) == ("pribilof-district", 685730)


@given(st.integers(-172 * 12, -166 * 12), st.integers(57 * 12, 58 * 12))
def test_a_point_has_one_station_and_one_stat_area(twelfths_east, twelfths_north):
    x, y = [twelfths_east / 12], [twelfths_north / 12]  # many lie right on an edge
    found = assign(x, y).iloc[0]
    codes = cells_over(shapely.Point(*x, *y).buffer(1))
    assert [code for code in codes if contains(cell_polygon(code), x, y)[0]] == [found.stat_area]
    cells = [cell for cell in grid.STANDARD_CELLS if contains(grid.station_polygon(cell), x, y)[0]]
    assert cells == [found.station]


def test_corner_stations_count_only_in_their_years():
    x, y = grid.nominal_position("GF1918")
    table = pd.DataFrame({"lon": x + 0.01, "lat": y + 0.01, "year": [1980, 1981, 2023, 2024]})
    assert crabgeo.assign_points(table).station.tolist() == ["G-18", "GF1918", "GF1918", "G-18"]


def test_longitudes_in_every_spelling():
    found = assign(["190", "-170", "170°30′W", "179.5E", "-9"], [57.2] * 5)
    assert found.stat_area.tolist() == [705700, 705700, 705700, 805700, pd.NA]
    assert said(found, "1 row without a position")
    sided = pd.DataFrame({"lon": [170, 179.5], "lat": 57.2, "EW": ["W", "E"]})
    assert crabgeo.assign_points(sided).stat_area.tolist() == [705700, 805700]


def test_swapped_coordinates_are_named():
    with pytest.raises(crabgeo.InputError, match="swapped"):
        assign([57.2], [-170])


def test_rows_order_and_columns_are_kept(cli, tmp_path):
    (tmp_path / "tows.csv").write_text("id,lat,lon,station\n007,57.3,-169.6,mine\n001,,,\n")
    lines = cli("assign tows.csv").out.splitlines()
    assert (
        lines[0]
        == "id,lat,lon,station_input,station,district,in_pihcz,stat_area,nmfs_area,slope_subarea"
    )
    assert lines[1:] == [
        "007,57.3,-169.6,mine,H-20,pribilof-district,True,695700,513,",
        "001,,,,,,,,,",
    ]


def test_the_slope_goes_by_a_rows_own_depth_or_else_the_backdrops():
    table = pd.DataFrame({"lon": -169.3, "lat": 56.1, "depth_m": [500, 90, None]})
    found = crabgeo.assign_points(table)
    assert found.slope_subarea.tolist() == [2, pd.NA, 2]
    assert said(found, "ETOPO5")


def test_official_stat_areas_replace_the_cells():
    pieces = layer(
        shapely.box(-170, 56.5, -169.5, 57),
        shapely.box(-169.5, 56.5, -169, 57),
        STAT_AREA=[695631, 695632],
    )
    found = assign([-169.8, -169.2, -160], [56.7] * 3, stat_areas=pieces)
    assert found.stat_area.tolist() == [695631, 695632, pd.NA]


def test_equal_headers_are_both_saved(cli):
    assert cli("assign", FAULTS / "equal_headers.csv", "--out x.parquet").status == 0
    assert pd.read_parquet("x.parquet")[["x", "x_2"]].to_numpy().tolist() == [["a", "b"]]


def test_numbers_stay_numbers_in_a_workbook_and_codes_stay_text(cli, tmp_path):
    (tmp_path / "tows.csv").write_text(
        'id,lat,lon,n,big\n007,57.30,-169.6,NA,"1,216"\n8,57,-169,2,3'
    )
    assert cli("assign tows.csv --out tows.xlsx").status == 0
    rows = list(openpyxl.load_workbook("tows.xlsx").active.values)
    assert rows[1][:6] == ("007", 57.3, -169.6, None, "1,216", "H-20")
    assert rows[2][3] == 2


def test_arcgis_points_and_a_logbooks_minutes():
    assert crabgeo.assign_points(FAULTS / "arcgis_point_xy.csv").station.item() == "H-20"
    given, rows = read_positions(FAULTS / "degrees_minutes.csv", None)
    assert (rows.latitude.item(), rows.longitude.item()) == pytest.approx((57.6667, -169.8333))
    found = crabgeo.assign_points(FAULTS / "degrees_minutes.csv")
    assert found.iloc[:, :5].equals(given)
    assert found.stat_area.item() == 695730
