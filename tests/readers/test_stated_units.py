"""A unit that a file states outside its headers reaches the numbers."""

import openpyxl
import pandas as pd
import pytest

import crabgeo

CATCH = pd.DataFrame({"crab_year": [2021], "gear": "POT", "weight": 1000.0})


def as_frame(_, table, unit):
    table = table.copy()
    table.attrs["units"] = {table.columns[-1]: unit}
    return table


def as_parquet(folder, table, unit):
    as_frame(folder, table, unit).to_parquet(folder / "catch.parquet")
    return folder / "catch.parquet"


def as_workbook(folder, table, unit):
    book = openpyxl.Workbook()
    book.active.append(list(table))
    book.active.append(table.iloc[0].tolist())
    book.active["C2"].number_format = f'#,##0 "{unit}"'
    book.save(folder / "catch.xlsx")
    return folder / "catch.xlsx"


@pytest.mark.parametrize("saved", [as_frame, as_parquet, as_workbook])
@pytest.mark.parametrize(("unit", "tonnes"), [("kg", 1), ("lb", 0.45359237)])
def test_a_bare_header_takes_the_stated_unit(tmp_path, saved, unit, tonnes):
    rows = crabgeo.read_inputs(saved(tmp_path, CATCH, unit)).sources[0].rows
    assert rows.bycatch_t.item() == pytest.approx(tonnes)


@pytest.mark.parametrize("saved", [as_frame, as_workbook])
def test_a_stated_unit_that_contradicts_the_header_is_refused(tmp_path, saved):
    with pytest.raises(crabgeo.InputError, match="lb"):
        crabgeo.read_inputs(saved(tmp_path, CATCH.rename(columns={"weight": "weight_kg"}), "lb"))
