import re

import geopandas
import pandas as pd
import pytest
import shapely
from helpers import densities, said

import crabgeo


@pytest.mark.parametrize(
    ("stock", "year", "areas", "stations"),
    [
        ("pibkc", 2023, [18_045, 10_025], 86),
        ("pibkc", 2024, [28_070], 70),
        ("pibkc", 1975, [18_446], 0),
        ("pirkc", 2000, [14_436, 10_025], 77),
        ("smbkc", 2000, [11_629, 7_218], 56),
        ("smbkc", 1985, [10_426, 7_218], 27),
        ("bbrkc", 2000, [54_536], 136),
    ],
)
def test_each_stocks_design(stock, year, areas, stations):
    found = crabgeo.compute_strata(stock, year=year)
    assert (found.area_nmi2.tolist(), found.n_stations.sum()) == (areas, stations)


def test_without_corners_the_strata_merge(simulated):
    found = crabgeo.compute_strata("pibkc", simulated, corners=False)
    assert found[["n_stations", "area_nmi2"]].values.tolist() == [[70, 28_070]]


def test_overlay_scales_the_design_area_by_the_share_inside():
    count, clip = (
        crabgeo.compute_strata("pibkc", boundary="pihcz", method=m) for m in ("count", "clip")
    )
    assert count.area_nmi2.sum() == 12 * 401
    assert clip.measured_km2.sum() == pytest.approx(19_523, rel=0.002)
    assert clip.area_nmi2.sum() == pytest.approx(clip.measured_nmi2.sum(), rel=0.01)


@pytest.mark.parametrize("method", ["count", "clip"])
def test_two_halves_have_the_area_of_the_whole(method):
    def area(west, east):
        box = shapely.box(west, 56.2, east, 58.1)
        return crabgeo.compute_strata("pibkc", boundary=box, method=method).area_nmi2.sum()

    assert area(-172, -169.77) + area(-169.77, -168) == pytest.approx(area(-172, -168))


def test_cells_beyond_the_stock_join_where_the_data_cover_them():
    tows = densities(G20=1, H20=3, G02=2)
    found = crabgeo.estimate_survey(
        "pibkc", tows, boundary="pibkc-stock-area,nmfs-513", missing_stations="untowed"
    )
    assert (found.n_stations.item(), found.area_nmi2.item()) == (3, 28_070 + 401)
    assert said(found, "the data lack")


def test_stations_without_a_row_count_if_they_were_empty():
    found = crabgeo.compute_strata("pibkc", densities(G20=1, H20=3), missing_stations="empty")
    assert found.n_stations.item() == 70


def test_a_hot_spot_is_a_stratum_of_its_own():
    tows = pd.concat([densities(G20=100)] * 4 + [densities(H20=1, I20=3)]).assign(hauljoin=range(6))
    found = crabgeo.estimate_survey("pibkc", tows, hot_spots=True, missing_stations="untowed")
    assert found.abundance.item() == 401 * 100 + (28_070 - 401) * 2


def test_the_polygons_are_written_too(cli, tmp_path):
    assert cli("strata pibkc --year 2020 --out strata.gpkg").status == 0
    found = geopandas.read_file(tmp_path / "strata.gpkg")
    assert (found.area / 1e6).tolist() == pytest.approx(found.measured_km2.tolist(), rel=1e-4)


def test_a_boundary_without_stations_is_an_error():
    with pytest.raises(crabgeo.InputError, match="None of the 2 stations lies in bristol-bay"):
        crabgeo.estimate_survey("pibkc", densities(G20=1, H20=3), boundary="bristol-bay")


def test_an_area_for_a_misspelt_stratum_is_pointed_out():
    areas = pd.DataFrame({"stratum": ["Pribilof Singel", "Pribilof\xa0MTCA"], "area_nmi2": 9000})
    found = crabgeo.compute_strata("pibkc", areas)
    assert found.area_nmi2.tolist() == [18_045, 9000]
    assert said(found, "check the names: Pribilof Singel")


def own_stock(folder, name, boundary):
    path = crabgeo.init_stock(name, folder)
    text = re.sub(
        r'(?m)^boundary = "[^"]*"', f'boundary = "{boundary}"', path.read_text("utf-8"), count=1
    )
    path.write_text(text, "utf-8")
    return path


def test_a_stocks_own_boundary_cuts_the_strata_that_a_file_records(real, tmp_path):
    data = crabgeo.read_inputs(real / "spatial/agency/RKC_matmale_matfem_2005-2024.csv")
    own = crabgeo.estimate_survey(own_stock(tmp_path, "pirkc", "pihcz"), data)
    cut = crabgeo.estimate_survey("pirkc", data, boundary="pihcz")
    assert own.biomass_t.tolist() == pytest.approx(cut.biomass_t.tolist())
    assert any("cuts the files' strata" in text for text in own.attrs["warnings"])


def test_a_copied_partial_area_cannot_exceed_a_smaller_stock(simulation, tmp_path):
    hauls = simulation.hauls[simulation.hauls.year == 2023].assign(year=1979)
    found = crabgeo.compute_strata(own_stock(tmp_path, "pibkc", "pihcz"), hauls)
    assert found.area_nmi2.sum() == 12 * 401
    assert any("partial_areas_nmi2" in text for text in found.attrs["warnings"])
