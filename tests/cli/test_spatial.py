import re

import numpy as np
import pandas as pd
import pytest
import rasterio
from helpers import FILES

import crabgeo
from crabgeo.simulate import STOCK_FILE

FIT = FILES / "simulated_spatial_fit_format_1.json"


@pytest.fixture(scope="module")
def tows(tmp_path_factory):
    file = tmp_path_factory.mktemp("sparse") / "tows.csv"
    crabgeo.simulate_sparse_stock(years=8).densities.query("year < 2020").to_csv(file, index=False)
    return file


@pytest.fixture(scope="module")
def saved(tows):
    return crabgeo.fit_spatial_model(STOCK_FILE, tows).save(tows.with_name("fit.json"))


def test_a_saved_fit_answers_as_the_fit_did(cli, tows, tmp_path):
    first = cli("spatial", STOCK_FILE, tows, "--boundary pihcz --save fit.json --figure index.png")
    assert list(first.table)[:5] == ["year", "biomass_t", "lower_t", "upper_t", "log_sd"]
    assert (tmp_path / "index.png").exists()
    for files in ([], [tows]):
        again = cli("spatial", STOCK_FILE, *files, "--boundary pihcz --fit fit.json")
        pd.testing.assert_frame_equal(again.table, first.table)
        assert "Exploratory" in again.err
        assert "simulated" in again.err
        assert "Warning" not in again.err


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("parameters", "estimate"),
        ("checks", "passed"),
        ("residuals --residual-map map.svg", "residual"),
        ("comparison --end-year 2025", "random_walk_t"),
        ("draws --draws 5 --exclude pihcz", "draw"),
        ("retrospective --peels 1", "mohns_rho"),
    ],
)
def test_each_table(cli, table, column):
    assert cli("spatial", STOCK_FILE, "--fit", FIT, "--table", table).table[column].notna().any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["smbkc"], "is of Simulated Pribilof king crab, not of St. Matthew"),
        (["pigkc"], "slope survey has none"),
        ([STOCK_FILE, "--index legal_male"], "is of mature_male, not of legal_male"),
        ([STOCK_FILE, "--measure abundance"], "is of biomass, not of abundance"),
        ([STOCK_FILE, "--end-year 2020"], "has surveys to 2023"),
        ([STOCK_FILE, "--no-corners"], "give the files too"),
        ([STOCK_FILE, "--table residual"], "Did you mean 'residuals'"),
        ([STOCK_FILE, "--table checks --figure a.png"], "has no figure"),
        ([STOCK_FILE, "--table residuals --boundary pihcz"], "of the whole fit"),
        ([STOCK_FILE, "--out", FIT], "is one of the inputs"),
        ([STOCK_FILE, "--out a.json --save a.json"], "have one name"),
    ],
)
def test_refusals(cli, tmp_path, arguments, message):
    result = cli("spatial", *arguments, "--fit", FIT)
    assert (result.status, result.out) == (2, "")
    assert message in result.err
    assert not list(tmp_path.iterdir())


def test_pounds(cli):
    tonnes, pounds = (cli("spatial", STOCK_FILE, "--fit", FIT, u).table for u in ("", "--units lb"))
    assert pounds.biomass_mlb.to_numpy() == pytest.approx(tonnes.biomass_t / 453.59237)


@pytest.mark.parametrize(
    ("pattern", "edit", "key"),
    [
        ('"pibkc-stock-area"', '"pihcz"', "boundary_km2"),
        (r"\ba = [\d.]+", "a = 0.0009", "weights.male.a"),
    ],
)
def test_a_fit_is_refused_once_the_stock_file_is_edited(cli, tmp_path, pattern, edit, key):
    (tmp_path / "stock.toml").write_text(re.sub(pattern, edit, STOCK_FILE.read_text(), count=1))
    assert f"a stock whose {key} is" in cli("spatial stock.toml --fit", FIT).err


def test_a_saved_fit_keeps_its_group_and_its_lack_of_corner_stations(cli, tows, tmp_path):
    table = pd.read_csv(tows)
    pd.concat([table, table.assign(group="legal_male")]).to_csv("both.csv", index=False)
    first = cli("spatial", STOCK_FILE, "both.csv --index legal_male --no-corners --save a.json")
    study = "sensitivity", STOCK_FILE, "--fit a.json --index legal_male --bmsy-years 2016-2018"
    assert "made without the corner stations" in cli(*study).err
    assert "give the files too" in cli(*study, "--no-corners --missing-stations empty").err
    table = cli(*study, "--no-corners --vary corners").table
    assert table.biomass_t[0] == pytest.approx(first.table.biomass_t.iloc[-1])
    assert "need another fit" in table.note[1]
    for files in ("both.csv", ""):
        options = "--style model --fit a.json --no-corners --cell-km 20 --out a.tif"
        mapped = cli("map density", STOCK_FILE, files, options)
        assert mapped.status == 0
        assert "biomass of legal_male" in mapped.err
    assert "Give the survey's files" in cli("map density", STOCK_FILE, "--out d.png").err


def test_a_fit_of_other_tows_is_refused(cli, tows, saved):
    table = pd.read_csv(tows)
    table.loc[table.year == 2018, "biomass_t_per_nmi2"] *= 1.01
    table.to_csv("revised.csv", index=False)
    assert "other tows" in (said := cli("spatial", STOCK_FILE, "revised.csv --fit", saved).err)
    assert "in 2018." in said
    assert "other tows" in cli("spatial", STOCK_FILE, tows, "--no-corners --fit", saved).err


def test_the_models_geotiff_has_density_and_uncertainty(cli, tows, saved, tmp_path):
    options = "--style model --year 2016 --cell-km 5 --out a.tif"
    assert cli("map density", STOCK_FILE, tows, options, "--fit", saved).status == 0
    surface = crabgeo.load_spatial_fit(saved).surface(2016, cell_km=5)
    with rasterio.open(tmp_path / "a.tif") as raster:
        bands = raster.read(masked=True).filled(np.nan)
        assert (raster.crs.to_epsg(), raster.units[0]) == (3338, "t/nmi2")
        assert all("(exploratory), simulated" in text for text in raster.descriptions)
        assert tuple(raster.bounds) == surface.bounds
    np.testing.assert_allclose(bands, [surface.values, surface.log_sd], rtol=1e-5)
    wrong_style = cli("map density", STOCK_FILE, tows, "--out b.png --fit", saved)
    assert "--fit goes with --style model" in wrong_style.err
