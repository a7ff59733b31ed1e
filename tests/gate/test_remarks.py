"""What a file says outside the columns that are read is not passed over."""

import pandas as pd
import pytest
from helpers import BYCATCH, series, warned

import crabgeo
from crabgeo.gate.entry import inputs_for

STOCK = crabgeo.load_stock("pibkc")
SERIES = "year,biomass,cv\n2022,150,0.5\n"


def written(folder, text, name="mine.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def test_the_stock_in_the_title_of_a_download_is_its_species():
    with pytest.raises(crabgeo.InputError, match="has species blue king crab"):
        inputs_for(crabgeo.load_stock("pirkc"), BYCATCH)


@pytest.mark.parametrize(
    ("title", "warning"),
    [
        ("BBRKC survey biomass", "red king crab"),
        ("St. Matthew Island", "district STMATT"),
        ("Mature females", "females"),
        ("Pribilof blue king crab, males and females (t)", None),
        ("Caught in the Bristol Bay red king crab fishery", None),
    ],
)
def test_a_title_that_speaks_of_others_is_a_warning(tmp_path, title, warning):
    found = inputs_for(STOCK, written(tmp_path, f"{title}\n{SERIES}"))
    assert warned(found, f"speaks of {warning}") if warning else not warned(found)


@pytest.mark.parametrize(
    ("column", "warning"),
    [
        ({"taxon": "Paralithodes camtschaticus"}, "red king crab"),
        ({"Management Area": "Bristol Bay"}, "district BB"),
        ({"maturity": "immature"}, "immature crab"),
        ({"survey": "BSS"}, "another survey"),
        ({"survey": "NBS"}, "another survey"),
        ({"survey_name": "ADF&G pot"}, "another survey"),
    ],
)
def test_so_is_an_unread_column_of_one_value(column, warning):
    assert warned(inputs_for(STOCK, series(200, 300, first=2018).assign(**column)), warning)


@pytest.mark.parametrize("name", ["EBS", "NMFS trawl", "Eastern Bering Sea shelf", "spot check"])
def test_the_stocks_own_survey_is_no_warning(name):
    assert not warned(inputs_for(STOCK, series(200, 300, first=2018).assign(survey=name)))


def test_a_mapped_header_that_speaks_of_others_is_a_warning():
    table = series(200, 300, first=2018).rename(columns={"biomass_t": "FEMALE_MAT"})
    read = crabgeo.read_inputs(table, columns={"biomass_t": "FEMALE_MAT"})
    assert warned(inputs_for(STOCK, read), "'FEMALE_MAT' speaks of females")


@pytest.mark.parametrize("text", [f"In 1,000 lb\n{SERIES}", f"{SERIES}Note: biomass in 1000 lb\n"])
def test_a_unit_in_a_line_of_text_is_not_overruled_by_a_convention(tmp_path, text):
    file = written(tmp_path, text)
    with pytest.raises(crabgeo.InputError, match="speaks of thousand lb"):
        crabgeo.read_inputs(file)
    read = crabgeo.read_inputs(file, columns={"biomass_1000_lb": "biomass"})
    assert read.sources[0].rows.biomass_t.item() == pytest.approx(68.039, abs=1e-3)


def test_a_workbook_has_titles_too(tmp_path):
    rows = [["Species: Red King Crab", None, None], ["year", "biomass_t", "cv"], [2022, 150, 0.5]]
    pd.DataFrame(rows).to_excel(tmp_path / "mine.xlsx", header=False, index=False)
    with pytest.raises(crabgeo.InputError, match="has species red king crab"):
        inputs_for(STOCK, tmp_path / "mine.xlsx")


def test_a_table_that_is_nearly_known_is_not_left_aside_in_silence(tmp_path):
    written(tmp_path, SERIES)
    written(tmp_path, "Who to ask\n", "readme.txt")
    assert not warned(crabgeo.read_inputs(tmp_path))
    written(tmp_path, "year,biomas,cv\n2023,90,0.5\n", "new.csv")
    assert warned(crabgeo.read_inputs(tmp_path), "Left aside: new.csv")


@pytest.mark.parametrize(
    ("species", "tonnes", "warning"),
    [
        (["P. platypus", "Blue", "Red"], 3, False),
        (["PIBKC", "SMBKC", "PIRKC"], 1, False),
        (["BKC", None, "RKC"], 3, True),
    ],
)
def test_species_in_other_spellings_or_left_empty(species, tonnes, warning):
    table = pd.DataFrame({"crab_year": 2020, "gear": "NPT", "bycatch_t": [1, 2, 4], "spp": species})
    found = inputs_for(STOCK, table)
    assert found.sources[0].rows.bycatch_t.sum() == tonnes
    assert warned(found, "row 2: the species is empty") == warning


def test_nor_is_one_years_sheet_of_a_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "years.xlsx") as book:
        series(200).to_excel(book, sheet_name="old", index=False)
        misspelt = series(90, first=2001).rename(columns={"biomass_t": "biomas_t"})
        misspelt.to_excel(book, sheet_name="new", index=False)
    assert warned(crabgeo.read_inputs(tmp_path / "years.xlsx"), "Left aside: years.xlsx [new]")
