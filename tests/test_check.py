"""``check`` shows how tables are read, and says what an analysis would."""

import io

import pandas as pd
import pytest
from helpers import FAULTS, row, warned

import crabgeo
from crabgeo import check_inputs


def test_every_column_is_accounted_for():
    files = ["haul_with_type7.csv", "specimen_with_type7.csv", "bycatch_two_species.csv"]
    found = check_inputs("pibkc", [FAULTS / name for name in files])
    assert list(found)[:5] == ["file", "kind", "column", "taken_as", "unit"]
    assert len(found) == sum(pd.read_csv(FAULTS / name).shape[1] for name in files)
    swept = row(found, column="AREA_SWEPT")
    assert (swept.kind, swept.taken_as, swept.unit) == ("hauls", "area_swept_nmi2", "nmi²")
    assert (swept.unit_from, swept.coverage) == ("convention", "100% of the design's stations")
    size = row(found, column="SIZE")
    assert (size.n_rows, size.n_rows_used, size.years) == (7, 6, "2024")
    weight = row(found, column="Estimated Crab Weight (kg)")
    assert (weight.unit, weight.unit_from, weight.n_rows_used) == ("kg", "header", 1)
    assert pd.isna(row(found, column="DISTRICT").taken_as) and not warned(found)


@pytest.mark.parametrize(
    ("stock", "files", "warning"),
    [
        ("pigkc", ["series_in_kg.csv"], "1,000 times"),
        ("pibkc", ["haul_id_far_from_position.csv"], "225 nmi"),
        ("pibkc", ["foss_haul.csv", "false_zero_count.csv"], "not recorded"),
    ],
)
def test_it_warns_as_an_analysis_would(stock, files, warning):
    assert warned(check_inputs(stock, [FAULTS / name for name in files]), warning)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (["series_other_stock.csv"], "red king crab"),
        (["specimen_only.csv"], "no tow is empty"),
        (["grouped_series.csv", "revised_year.csv"], "different values for 2021"),
        ([], "no table to check"),
    ],
)
def test_it_refuses_as_an_analysis_would(files, message):
    with pytest.raises(crabgeo.InputError, match=message):
        check_inputs("pibkc", [FAULTS / name for name in files])


def test_the_command_prints_the_table_and_ends_with_its_warnings(cli):
    result = cli("check pigkc", FAULTS / "series_in_kg.csv")
    assert result.table.taken_as.tolist() == ["year", "biomass_t", "cv"]
    assert result.err.splitlines()[-1].startswith("Warning: series_in_kg.csv")


def test_the_command_shows_every_file_and_every_refusal(cli):
    names = ["pounds.csv", "haul.csv", "series_other_stock.csv", "specimen_plain.csv"]
    result = cli("check pibkc", *(FAULTS / name for name in names))
    refused = pd.read_csv(io.StringIO(result.out)).groupby("file").refused.all()
    assert refused[names].tolist() == [True, False, True, False]
    errors = [line for line in result.err.splitlines() if line.startswith("Error: ")]
    assert result.status == 2 and [line.split()[1] for line in errors] == names[::2]


def test_python_gets_every_refusal_too():
    files = ["series_other_stock.csv", "specimen_only.csv"]
    with pytest.raises(crabgeo.InputError, match=r"(?s)red king crab.*no tow is empty"):
        check_inputs("pibkc", [FAULTS / name for name in files])
