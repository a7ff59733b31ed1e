import pytest
import shapely
from helpers import FILES, layer

import crabgeo
from crabgeo.stocks.stock import built_in_stocks


@pytest.mark.parametrize("name", built_in_stocks())
def test_a_copy_does_all_that_the_built_in_stock_does(tmp_path, name):
    copy = crabgeo.init_stock(name, tmp_path)
    assert crabgeo.load_stock(copy).model_dump() == crabgeo.load_stock(name).model_dump()
    assert "#" in copy.read_text("utf-8")


def test_format_1_opens_whole():
    """Users keep such files, so this one is never edited."""
    stock = crabgeo.load_stock(FILES / "format_1.toml")
    assert stock.model_fields_set == set(type(stock).model_fields) - {"tables"}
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


def test_init_does_not_replace_an_edited_file(tmp_path):
    path = crabgeo.init_stock("pibkc", tmp_path)
    path.write_text("mine")
    with pytest.raises(crabgeo.OutputError, match="edited"):
        crabgeo.init_stock("pibkc", tmp_path)
    assert path.read_text() == "mine"
