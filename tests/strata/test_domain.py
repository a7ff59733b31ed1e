"""A domain keeps the stock's weights, so its parts add up; the stock's own boundary is no cut."""

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import FAULTS, densities, layer, said, warned
from hypothesis import given
from hypothesis import strategies as st

import crabgeo
from crabgeo.geo import grid
from crabgeo.geo.boundaries import load_boundary
from crabgeo.geo.polygons import read_labelled
from crabgeo.stocks.stock import built_in_stocks, home
from crabgeo.strata.design import Design, cut_to
from crabgeo.strata.pieces import near_slope
from crabgeo.survey.expansion import bootstrap_weights, expand
from crabgeo.survey.loading import load_survey

METHODS = ["count", "clip", "measured", "domain"]
SHELF_STOCKS = [s for s in built_in_stocks() if crabgeo.load_stock(s).survey.kind == "shelf"]
WORLD = shapely.box(-185, 50, -150, 70)


class Surveys(dict):
    def __repr__(self):
        return "surveys"  # hypothesis would print every array


def survey_of(stock, data, **options):
    return load_survey(crabgeo.load_stock(stock), data, Design(**options))


def drawn(shape):
    return load_boundary(shape)


def totals(survey, boundary, method="domain", weights=None):
    group = survey.samples.groups[survey.group(None)]
    strata = survey.strata.frame.cut(boundary, method)
    found = expand(strata, group.station, group.size_class, group.biomass_t, weights=weights)
    return np.array([found.total[:, 0], strata.n_stations, strata.area_nmi2])


@pytest.fixture(scope="module")
def whole_shelf():
    """Every station of the shelf, before, with and after the corners, with invented densities."""
    rows = [(year, name) for year in (1979, 1985, 2000, 2024) for name in grid.stations_in(year)]
    table = pd.DataFrame(rows, columns=["year", "station"])
    table["wgt_cpue"] = np.random.default_rng(0).exponential(size=len(table))
    return crabgeo.read_inputs(table.assign(num_cpue=table.wgt_cpue * 500))


@pytest.fixture(scope="module")
def surveys(whole_shelf, blue, slope, real):
    found = {name: survey_of(name, whole_shelf) for name in SHELF_STOCKS}
    polygons = layer(
        shapely.box(-172, 56, -166, 57), shapely.box(-172, 57, -166, 59), stratum=[1, 2]
    )
    others = {
        "blue": survey_of("pibkc", blue),
        "matthew": survey_of("smbkc", crabgeo.read_inputs(real / "smbkc")),
        "polygons": survey_of("pibkc", whole_shelf, polygons=polygons),
        "slope": survey_of("pigkc", slope),
        "drawn slope": survey_of("pigkc", slope, polygons=real / "gis/slope_strata.gpkg"),
    }
    return Surveys(found | others)


def test_the_variance_counts_the_stations_outside_as_zeros():
    tows = densities(G20=6, H20=2, K20=50, K21=0)
    south = shapely.box(-172, 56, -168, 57.5)
    found = crabgeo.estimate_survey("pibkc", tows, boundary=south, method="domain").iloc[0]
    as_zeros = np.array([6, 2, 0, 0])
    assert found.abundance == pytest.approx(28_070 * 2)
    assert found.abundance_cv == pytest.approx(as_zeros.std(ddof=1) / np.sqrt(4) / 2)
    cells = crabgeo.compute_strata("pibkc", year=2024, boundary=south).area_nmi2.item()
    assert (found.n_stations, found.area_nmi2) == (2, cells)


@given(st.data())
def test_parts_add_up_even_when_the_line_runs_through_a_station(surveys, data):
    survey = surveys[data.draw(st.sampled_from(sorted(set(surveys) - {"drawn slope"})))]
    frame = survey.strata.frame
    x, y = frame.positions[
        data.draw(st.sampled_from(np.flatnonzero(survey.strata.counted).tolist()))
    ]
    part = data.draw(
        st.sampled_from([
            shapely.box(-185, 50, x, 70),
            shapely.box(-185, y, -150, 70),
            shapely.Polygon([(x - 3, y - 1), (x + 3, y + 1), (x - 3, y + 1)]),
        ])
    )  # fmt: skip
    for weights in (None, bootstrap_weights(frame, 1, 1)):
        whole = totals(survey, None, "count", weights)
        inside = totals(survey, drawn(part), weights=weights)
        for rest in (drawn(WORLD.difference(part)), load_boundary(home(survey.stock), part)):
            added = inside + totals(survey, rest, weights=weights)
            towed = whole[1] > 0
            np.testing.assert_allclose(added[:, towed], whole[:, towed], rtol=1e-4)
            np.testing.assert_allclose(added[:2], whole[:2], rtol=1e-12)


def test_slope_areas_add_up_by_their_polygons(surveys):
    survey, west = surveys["drawn slope"], shapely.box(-185, 50, -172.3, 70)
    added = totals(survey, drawn(west)) + totals(survey, drawn(WORLD.difference(west)))
    np.testing.assert_allclose(added, totals(survey, None), rtol=1e-4)


def test_leaving_a_station_out_reweights_the_whole_stratum():
    survey = survey_of("pibkc", crabgeo.read_inputs(densities(G20=6, H20=0, K20=50)))
    strata = survey.strata.frame.cut(load_boundary("pihcz"), "domain")
    without = strata.without(survey.samples.stations.station.eq("K-20").to_numpy())
    assert (without.n_stations.item(), without.station_nmi2.item()) == (2, 28_070 / 2)


@pytest.mark.parametrize("method", METHODS)
def test_the_stocks_own_boundary_or_an_empty_exclusion_changes_nothing(surveys, method):
    far, basin = load_boundary(FAULTS / "far.geojson"), drawn(shapely.box(-179, 56, -178, 56.5))
    for name, survey in surveys.items():
        if (name, method) == ("slope", "measured"):
            continue
        own, plain = home(survey.stock), totals(survey, None, method)
        for boundary in (own, load_boundary(own, far), load_boundary(own, basin)):
            np.testing.assert_allclose(totals(survey, boundary, method), plain, rtol=1e-9)
            assert cut_to(survey.stock, boundary) is None


@given(st.floats(-184, -160), st.floats(53, 66), st.sampled_from(METHODS), st.data())
def test_excluding_any_place_without_stations_or_area_changes_nothing(surveys, x, y, method, data):
    survey = surveys[data.draw(st.sampled_from(sorted(set(surveys) - {"slope"})))]
    frame, place = survey.strata.frame, shapely.box(x, y, x + 0.4, y + 0.2)
    own = frame.cut(None, method)
    surveyed = frame.pieces.shapes[frame.links.piece[own.part > 0]]
    if shapely.intersects(place, surveyed).any() or (frame.holds(drawn(place)) & own.counted).any():
        return
    less = load_boundary(home(survey.stock), place)
    np.testing.assert_allclose(totals(survey, less, method), totals(survey, None, method), 1e-9)


@pytest.mark.parametrize("stock", SHELF_STOCKS)
def test_the_stocks_boundary_is_known_in_a_projected_file(stock, whole_shelf, cli, tmp_path):
    assert cli("regions", crabgeo.load_stock(stock).boundary, "--out own.gpkg").status == 0
    assert cut_to(crabgeo.load_stock(stock), tmp_path / "own.gpkg") is None
    named = crabgeo.estimate_survey(stock, whole_shelf, boundary=tmp_path / "own.gpkg")
    pd.testing.assert_frame_equal(named, crabgeo.estimate_survey(stock, whole_shelf))


def test_a_speck_cut_from_the_stocks_boundary_is_a_cut():
    stock = crabgeo.load_stock("pibkc")
    speck = shapely.Point(grid.nominal_position("G-20")).buffer(0.002)
    assert cut_to(stock, home(stock).geometry.difference(speck)) is not None
    assert cut_to(stock, None, speck) is not None


def test_no_part_of_the_official_slope_is_taken_to_be_off_it(real):
    for row in read_labelled(real / "gis/slope_strata.gpkg", "stratum").itertuples():
        corners = shapely.points(shapely.get_coordinates(row.geometry.convex_hull))
        assert all(near_slope(corner, [int(row.Index) // 10]) for corner in corners)


def test_a_place_on_the_shelf_is_excluded_from_the_slope_without_shapes(surveys):
    assert cut_to(surveys["slope"].stock, None, "pihcz") is None
    subarea, less = load_boundary("slope-2"), load_boundary("slope-2", "pihcz")
    for method in ("count", "domain"):
        whole = totals(surveys["slope"], subarea, method)
        np.testing.assert_array_equal(totals(surveys["slope"], less, method), whole)


def test_the_slopes_area_inside_a_line_needs_hauls_or_shapes():
    with pytest.raises(crabgeo.InputError, match="needs the slope's hauls"):
        crabgeo.compute_strata("pigkc", boundary="pribilof-district", method="domain")


def test_a_zone_with_every_crab_has_the_whole_stock(blue):
    def biomass(**options):
        found = crabgeo.estimate_survey("pibkc", blue, **options)
        return found, found[found.group == "all_male"].set_index("year").biomass_t

    (_, whole), (counted, by_count) = biomass(), biomass(boundary="pihcz")
    _, by_domain = biomass(boundary="pihcz", method="domain")
    all_inside = np.isclose(by_domain, whole) & (whole > 0)
    assert np.isclose((by_count / whole)[all_inside], 0.757, atol=0.001).any()
    assert said(counted, "Counting cells changes the area")


def test_a_domain_warns_of_stations_beyond_the_stock(slope):
    found = crabgeo.estimate_survey("pigkc", slope, boundary="slope-1,slope-2", method="domain")
    assert warned(found, "beyond the stock's strata")
