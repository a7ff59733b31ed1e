import shutil
import tomllib

import pandas as pd
import pytest
import shapely
from helpers import FAULTS, FILES, layer

import crabgeo
from crabgeo.stocks.stock import adopted_in, built_in_stocks, superseded_by

LATER_KEYS = {"adopted", "harvest"}


@pytest.mark.parametrize("name", built_in_stocks())
def test_a_copy_does_all_that_the_built_in_stock_does(tmp_path, name):
    copy = crabgeo.init_stock(name, tmp_path)
    assert crabgeo.load_stock(copy).model_dump() == crabgeo.load_stock(name).model_dump()
    assert "#" in copy.read_text("utf-8")


def test_format_1_opens_whole():
    """Users keep such files, so this one is never edited."""
    stock = crabgeo.load_stock(FILES / "format_1.toml")
    assert stock.model_fields_set == set(type(stock).model_fields) - {"tables", *LATER_KEYS}
    assert (stock.tier4.bmsy_years, stock.groups["old"].without) == ((1990, 1991), "recruit")
    assert crabgeo.compute_strata(stock, year=2000).area_nmi2.tolist() == [8000, 1600]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "legal_mm = 135",
            "legl_mm = 135",
            "sizes.legl_mm: Unknown key 'legl_mm'. Did you mean 'legal_mm'",
        ),
        ('zeros = "drop"', 'zeros = "dorp"', "tier4.zeros: .* Did you mean 'drop'"),
        ("trawl = 0.8", "trawl = 80", "bycatch.handling_mortality.trawl: .* not 80"),
        ('"pihcz"', '"phicz"', "Did you mean 'pihcz'"),
        ("pibkc/survey.csv", "lost.csv", "lost.csv, and there is no such file"),
        ("format = 1", "format = 2", "needs a newer crabgeo"),
        ("[sizes]", "[sizes", "not valid TOML"),
        ("format = 1", 'format = "2"', "needs a newer crabgeo"),
        ('"Stockhausen (2023), S', '"C:\\my S', "a backslash starts an escape"),
        ('"drop"', "\u201cdrop\u201d", "curled its quotes"),
        ('"drop"', "drop", 'need quotes: "drop"'),
        ("gamma = 1.0", "gamma = 1,0", "decimal point"),
        ("corners = false", "corners = FALSE", "Write false"),
        ("abc_t = 0.87", "abc_t = 8.7", "adopted.1: abc_t, 8.7, must not be above ofl_t"),
        ("year = 2008", "year = 2021", "two entries list 2021"),
        ("ofl_t = 1.8", "ofl = 1.8", "Did you mean 'ofl_t'"),
    ],
)
def test_a_mistake_is_reported_by_key(tmp_path, old, new, message):
    path = crabgeo.init_stock("pibkc", tmp_path)
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(crabgeo.InputError, match=message):
        crabgeo.load_stock(path)


def test_a_stocks_boundary_may_be_a_file_beside_it(tmp_path):
    path = crabgeo.init_stock("pibkc", tmp_path)
    layer(shapely.box(-171, 56.9, -169, 57.4)).to_file(tmp_path / "mine.gpkg")
    path.write_text(path.read_text("utf-8").replace("pibkc-stock-area", "mine.gpkg"), "utf-8")
    assert crabgeo.compute_strata(path, year=2024).area_nmi2.item() == 6 * 401


def test_a_stocks_boundary_is_spelt_as_on_the_command_line(tmp_path):
    path = crabgeo.init_stock("pibkc", tmp_path / "first")
    shutil.copy(FAULTS / "alts.gpkg", path.parent)
    text = path.read_text("utf-8").replace("pibkc-stock-area", "alts.gpkg#alt2+1nmi")
    path.write_text(text, "utf-8")
    copy = crabgeo.init_stock(path, tmp_path / "second")
    named = crabgeo.compute_strata("pibkc", year=2024, boundary=f"{FAULTS}/alts.gpkg#alt2+1nmi")
    assert crabgeo.compute_strata(copy, year=2024).area_nmi2.item() == named.area_nmi2.item()


def test_init_does_not_replace_an_edited_file(tmp_path):
    path = crabgeo.init_stock("pibkc", tmp_path)
    path.write_text("mine")
    with pytest.raises(crabgeo.OutputError, match="edited"):
        crabgeo.init_stock("pibkc", tmp_path)
    assert path.read_text() == "mine"


@pytest.mark.parametrize(
    "file", sorted(FILES.glob("releases/*/*.toml")), ids=lambda f: f"{f.parent.name}-{f.stem}"
)
def test_the_released_stock_files_open_whole(tmp_path, file):
    """Users have copies of these, so they are never edited."""
    if file.stem in built_in_stocks():
        crabgeo.init_stock(file.stem, tmp_path)  # for its tables
    stock = crabgeo.load_stock(shutil.copy(file, tmp_path))
    written = tomllib.loads(file.read_text("utf-8"))
    assert stock.model_fields_set == set(written)
    assert stock.tier4.model_fields_set == set(written["tier4"])
    assert stock.bycatch.handling_mortality == written["bycatch"]["handling_mortality"]
    assert crabgeo.compute_strata(stock).area_nmi2.sum() > 0


@pytest.mark.parametrize("written", [r"gis\new.gpkg", r"gis\\new.gpkg", "gis/new.gpkg"])
def test_a_path_may_be_written_as_on_windows(tmp_path, written):
    path = crabgeo.init_stock("pibkc", tmp_path)
    (tmp_path / "gis").mkdir()
    layer(shapely.box(-171, 56.9, -169, 57.4)).to_file(tmp_path / "gis/new.gpkg")
    text = path.read_text("utf-8").replace("pibkc-stock-area", written)
    path.write_text(text.replace("format = 1", 'format = "1"'), "utf-8")
    assert crabgeo.compute_strata(path, year=2024).area_nmi2.item() == 6 * 401


def test_a_lost_windows_path_is_named():
    with pytest.raises(crabgeo.InputError, match=r"Users.me.gis.tanner\.shp"):
        crabgeo.load_stock(FAULTS / "windows_path.toml")


def test_adopted_limits_are_found_by_year():
    golden, bristol = crabgeo.load_stock("pigkc"), crabgeo.load_stock("bbrkc")
    assert [adopted_in(golden, year).ofl_t for year in (2016, 2023, 2024)] == [91, 93, 114]
    assert adopted_in(golden, 2027) is None
    assert superseded_by(golden).abc_t == 85.3
    assert superseded_by(crabgeo.load_stock("pibkc")) is None
    for entry in bristol.adopted[:4]:
        assert entry.abc_t == pytest.approx(entry.ofl_t * (1 - bristol.abc_buffer), abs=5)


def test_an_edit_to_a_stocks_table_is_seen_at_once(tmp_path):
    stock, table = crabgeo.init_stock("pibkc", tmp_path), tmp_path / "pibkc/survey.csv"
    before = crabgeo.estimate_ofl(stock).bmsy_t[0]
    rows = pd.read_csv(table)
    rows.assign(biomass_t=rows.biomass_t * 2).to_csv(table, index=False)
    assert crabgeo.estimate_ofl(stock).bmsy_t[0] > 2 * before
