"""Totals count once, unknown catch stays unknown, and unread columns that matter are named."""

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, said, series, warned

import crabgeo
from crabgeo.readers.joining import yearly_removals
from crabgeo.tier.series import check_replacement, laid_over, read_series

HEADER = "crab_year,gear,target,stat_area,bycatch_kg\n"
PARTS = "2020,NPT,sole,695700,100\n2020,HAL,cod,685700,300\n2021,NPT,sole,695700,50\n"


@pytest.fixture
def read(tmp_path):
    def reader(*texts):
        for number, text in enumerate(texts):
            (tmp_path / f"{number}.csv").write_text(text)
        return crabgeo.read_inputs(*(tmp_path / f"{number}.csv" for number in range(len(texts))))

    return reader


def test_a_total_beside_its_parts_is_not_another_part():
    found = crabgeo.estimate_bycatch("pibkc", FAULTS / "bycatch_total_row.csv")
    assert found.bycatch_t.item() == pytest.approx(0.4) and said(found, "1 total left out")


@pytest.mark.parametrize(
    "totals",
    [
        "2020,All gears,,,400\n",
        "Total,,,,450\n",
        "2020/21,Trawl,TOTAL,,100\n",
        "2020,NPT,sole,ALL,100\n2020,Subtotal,,,400\nGrand Total,,,,450\n",
        "2020 Total,,,,400\n2021 Total,,,,50\n",
    ],
)
def test_totals_of_any_level(read, totals):
    assert read(HEADER + PARTS + totals).sources[0].rows.bycatch_t.sum() == pytest.approx(0.45)


def test_a_total_without_its_parts_counts(read):
    rows = read(HEADER + PARTS + "2022,NPT,Total,All,70\n").sources[0].rows
    assert rows.bycatch_t.sum() == pytest.approx(0.52)


@pytest.mark.parametrize(
    "total", ["2021,HAL,Total,,50\n", "2021,NPT,sole,685700,5\n2021,NPT,,,55\n"]
)
def test_a_row_that_may_be_a_total_is_a_warning(read, total):
    assert warned(read(HEADER + PARTS + total), "total")


def test_a_total_that_is_more_than_its_parts_is_refused(read):
    with pytest.raises(crabgeo.InputError, match=r"row 5.*more than its parts"):
        read(HEADER + PARTS + "2020,NPT,Total,,900\n")


def test_a_series_of_strata_beside_their_total(read):
    text = "year,stratum,biomass_t,cv\n2020,A,1,0.3\n2020,B,2,0.3\n2020,Total,3,0.2\n"
    assert read(text).sources[0].rows.stratum.tolist() == ["A", "B"]


@pytest.mark.parametrize(("cell", "withheld"), [("Confidential", True), ("*", True), ("", False)])
def test_a_catch_that_is_not_given_is_unknown(read, cell, withheld):
    found = read(
        f"{HEADER}2020,NPT,sole,695700,{cell}\n", f"crab_year,retained_t,vessels\n2020,{cell},4\n"
    )
    for source, column in zip(found.sources, ("bycatch_t", "retained_t"), strict=True):
        assert np.isnan(source.rows[column].item()) and source.rows.withheld.item() == withheld
    assert warned(found, "unknown") != withheld


def test_removals_by_stat_area_add_up_and_must_agree_with_their_total(read):
    parts = "crab_year,stat_area,retained_t\n2020,695700,1\n2020,685700,2\n2021,695700,C\n"
    found = yearly_removals(read(parts, "crab_year,retained_t\n2020,3\n").sources)
    np.testing.assert_equal(found.retained_t.tolist(), [3, np.nan])
    with pytest.raises(crabgeo.InputError, match="different values for 2020"):
        yearly_removals(read(parts, "crab_year,retained_t\n2020,4\n").sources)


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("Data Source", ["observer", "logbook"]),
        ("crab", ["BKC", "RKC"]),
        ("Sector", ["CV", "All"]),
        ("Edition", ["spring", "autumn"]),
        ("Reported in", ["kg", "lbs"]),
    ],
)
def test_an_unread_column_that_may_matter_is_named(read, title, values):
    rows = "".join(f"2020,NPT,100,{value}\n" for value in values)
    assert warned(read(f"crab_year,gear,bycatch_kg,{title}\n{rows}"), f"'{title}'")


def test_one_that_says_nothing_new_is_not(read):
    text = (
        "crab_year,gear,bycatch_kg,Gear Class,Source\n2020,NPT,1,trawl,CAS\n2020,HAL,1,hook,CAS\n"
    )
    assert not warned(read(text))


def test_a_quantity_that_is_unread_for_want_of_a_unit_is_named():
    tows = pd.DataFrame({"year": [2024], "station": "G-20", "number_per_nmi2": 5, "WTCPUE": 2.0})
    assert warned(crabgeo.read_inputs(tows), "'WTCPUE' has no unit")


def test_a_year_listed_twice_names_the_column_that_splits_it(read):
    with pytest.raises(crabgeo.InputError, match="'model' splits it"):
        read("year,biomass_t,cv,model\n2020,1,0.3,A\n2020,2,0.3,B\n")


@pytest.mark.parametrize("command", ["smooth", "ofl smbkc"])
def test_series_that_disagree_are_refused_by_every_command(cli, command):
    result = cli(command, FAULTS / "grouped_series.csv", FAULTS / "revised_year.csv")
    assert result.status == 2 and "different values for 2021" in result.err


def test_a_new_year_in_a_second_file_joins_the_group():
    assert (
        read_series([FAULTS / "grouped_series.csv", FAULTS / "survey_2024.csv"]).year.max() == 2024
    )


def test_an_update_adds_and_revises_years():
    before = read_series(series(10, 20, 30))
    found = laid_over(before, crabgeo.read_inputs(series(35, 40, first=2002)), "mature_male")
    assert found.biomass_t.tolist() == [10, 20, 35, 40]
    females = crabgeo.read_inputs(series(5).assign(sex="female"))
    with pytest.raises(crabgeo.InputError, match="all_female"):
        laid_over(before, females, "mature_male")


def test_one_new_year_in_place_of_the_published_series_names_the_update():
    with pytest.raises(crabgeo.InputError, match=r"replaces the published.*update="):
        check_replacement(series(150, first=2024), series(10, 20, 30))


def test_this_years_survey_is_added_to_the_published_series(cli):
    alone = cli("ofl pibkc", FAULTS / "survey_2024.csv")
    assert alone.status == 2 and "--update" in alone.err
    added = cli("ofl pibkc --update", FAULTS / "survey_2024.csv")
    assert added.table.year.iloc[0] == 2024 and "2024 added" in added.err


def test_an_update_follows_the_strata_of_the_series():
    def by_subarea(*biomass):
        return series(*biomass).assign(year=2000, subarea=range(1, len(biomass) + 1))

    def updated_t(before, update):
        rows = laid_over(read_series(before), crabgeo.read_inputs(update), "mature_male")
        return rows.biomass_t.sum()

    assert updated_t(by_subarea(10, 20), by_subarea(15)) == 35
    assert updated_t(series(10, 20), by_subarea(1, 2)) == 23
    with pytest.raises(crabgeo.InputError, match="a column 'subarea'"):
        updated_t(by_subarea(10, 20), series(15))
