"""A file as people really save it gives the clean file's result, or a message that says why not."""

import gzip

import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
import rdata
from helpers import CRABHAUL, FAULTS, said

import crabgeo
from crabgeo.readers import files, text, values

CLEAN = "year,biomass_t,cv\n2010,1216,0.25\n2011,980.5,0.3\n"


def read(tmp_path, content, name="table.csv", **options):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return crabgeo.read_inputs(path, **options).sources[0].rows


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        f"Résumé\n{CLEAN}".encode("cp1252"),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("1216", '"1,216"'),
        "year;biomass_t;cv\n2010;1\xa0216,0;25%\n2011;980,5;30%\n",
        CLEAN.replace("0.25", "25%").replace("0.3", "30 %"),
        CLEAN.replace("year,biomass_t,cv", " YEAR ,Biomass (t),CV"),
        "year,biomass_kg,CV %\n2010,1216000,25\n2011,980500,30\n",
        f"Survey biomass\nSource: survey, 2011\n\n{CLEAN}\nPrepared for the plan team\n",
        # R's write.table, with names for the rows and without
        '"year" "biomass_t" "cv"\n"1" 2010 1216 0.25\n"2" 2011 980.5 0.3\n',
        '"year"\t"biomass_t"\t"cv"\n"17"\t2010\t1216\t0.25\n"4"\t2011\t980.5\t0.3\n',
        '"year" "biomass_t" "cv"\n"a" 2010 1216 0,25\n"b" 2011 980,5 0,3\n',
        "year,biomass_t,cv\n1,2010,1216,0.25\n2,2011,980.5,0.3\n",
        '"year" "biomass_t" "cv"  \n"1" 2010 1216 0.25  \n  \n"2" 2011 980.5 0.3  \n',
        CLEAN.replace(",", " "),
        "  year biomass_t   cv\n1 2010    1216.0 0.25\n2 2011     980.5 0.30\n",
        "year  biomass_t  cv \n2010  1216  0.25 \n2011  980.5  0.3 \n",
    ],
)
def test_text_in_any_dress(tmp_path, content):
    found = read(tmp_path, content)[["year", "biomass_t", "cv"]].to_numpy()
    assert found.ravel().tolist() == pytest.approx([2010, 1216, 0.25, 2011, 980.5, 0.3])


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "rds", "RData"])
def test_other_formats(tmp_path, suffix):
    table = pd.DataFrame({"year": [2010, 2011], "biomass_t": [1216, 980.5], "cv": [0.25, 0.3]})
    table.columns, path = table.columns.astype(object), tmp_path / f"table.{suffix}"
    writers = {
        "xlsx": lambda: table.to_excel(path, index=False, startrow=2),
        "parquet": lambda: table.to_parquet(path),
        "rds": lambda: rdata.write_rds(path, table),
        "RData": lambda: rdata.write_rda(path, {"results": {"mine": table}}),
    }
    writers[suffix]()
    assert crabgeo.read_inputs(path).sources[0].rows.biomass_t.tolist() == [1216, 980.5]


def test_a_comma_is_read_by_the_files_own_custom(tmp_path):
    assert read(tmp_path, "year;biomass_t;cv\n2010;1,216;0,25\n").biomass_t.item() == 1.216
    with pytest.raises(crabgeo.InputError, match="decimal mark or a thousands separator"):
        read(tmp_path, "year;biomass_t;cv\n2010;1,216;1\n")


@pytest.mark.parametrize(
    "written",
    ["2023-07-19", "19-JUL-23", "7192023", "07192023", "7/19/2023", "19.07.2023", "Jul 19, 2023"],
)
def test_dates(written):
    assert {str(day) for day in values.date_readings(written) if day} == {"2023-07-19"}


def test_a_date_is_refused_only_where_its_order_matters(tmp_path):
    assert read(tmp_path, "date,gear,weight_kg\n03/04/2021,NPT,1\n").crab_year.item() == 2020
    with pytest.raises(crabgeo.InputError, match="day or the month first"):
        read(tmp_path, "date,gear,weight_kg\n06/08/2021,NPT,1\n")


def test_a_weight_without_a_unit_is_not_guessed(tmp_path):
    content = "crab_year,gear,weight\n2021,NPT,5\n"
    with pytest.raises(crabgeo.InputError, match="'weight' has no unit"):
        read(tmp_path, content)
    assert read(tmp_path, content, columns={"weight_kg": "weight"}).bycatch_t.item() == 0.005


def test_an_unknown_table_gets_the_nearest_kind_and_what_it_lacks(tmp_path):
    with pytest.raises(crabgeo.InputError, match="nearest to biomass series, but lacks cv"):
        read(tmp_path, "year,biomass_t\n2010,5\n")


def test_an_error_names_file_row_column_and_value(tmp_path):
    with pytest.raises(crabgeo.InputError, match=r"table\.csv, row 4, column 'biomass_t': '98o"):
        read(tmp_path, "Title\n" + CLEAN.replace("980", "98o"))


def test_a_file_cut_short_is_noticed(tmp_path):
    with pytest.raises(crabgeo.InputError, match="stops in the middle of row 3"):
        read(tmp_path, CLEAN[:-6])


def test_an_accent_has_one_spelling():
    assert text.to_utf8("e\u0301".encode(), "a.csv") == "\u00e9".encode()


def test_row_names_are_no_column():
    (sheet,) = files.read_sheets(
        (FAULTS / "r_write_table.txt").read_bytes(), "r.txt", {"year", "cv"}
    )
    assert (sheet.cells.year.tolist(), sheet.other_headers) == (
        ["2015", "2016", "2018"],
        ["biomass_t"],
    )


def test_a_separator_in_every_row_is_not_taken_for_row_names(tmp_path):
    with pytest.raises(crabgeo.InputError, match="row 2: 4 cells under 3 headers"):
        read(tmp_path, "year,biomass_t,cv\n2010,1,216,0.25\n2011,1,980,0.3\n")


@pytest.mark.parametrize(
    "content",
    [
        (FAULTS / "short_row.csv").read_text(),
        "year,abundance,abundance_cv,biomass_t,cv\n" + "2019,1,1,1,1\n" * 3 + "2024,150,0.7\n" * 2,
        "crab_year,gear,bycatch_t,stat_area\n" + "2019,POT,1,695700\n" * 3 + "2020,POT,695700\n",
        "hauljoin,station,sex,length\n" + "1,north,1,100\n" * 3 + "1,1,100\n",
    ],
)
def test_a_row_that_may_lack_any_of_its_cells_is_refused(tmp_path, content):
    with pytest.raises(crabgeo.InputError, match=r"row 5: 3 cells under \d headers"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "n_rows"),
    [
        ("year,biomass_t,cv,remark\n2010,1,0.2,late\n2011,2,0.3\n", 2),
        ("hauljoin,sex,length,clutch_size\n1,2,100,4\n1,1,120\n", 2),
        ("crab_year,gear,bycatch_t,stat_area\n2019,POT,1,695700\n" + "2020,POT,1\n" * 10, 11),
    ],
)
def test_rows_may_stop_before_cells_that_are_often_empty(tmp_path, content, n_rows):
    (tmp_path / "table.csv").write_text(content)
    inputs = crabgeo.read_inputs(tmp_path / "table.csv")
    assert len(inputs.sources[0].rows) == n_rows
    assert said(inputs, "taken for empty")


def test_unread_columns_are_sampled_from_all_over_a_long_file():
    rows = "".join(f"2010,0.2,{'abc'[n // 3000]}\n" for n in range(9000))
    (sheet,) = files.read_sheets(f"year,cv,part\n{rows}2010,1,d".encode(), "a.csv", {"year", "cv"})
    assert sheet.unread.part.unique().tolist() == list("abcd")


def test_units_that_parquet_or_a_data_frame_states(tmp_path):
    frame = pd.DataFrame({"weight": [1.0]})
    frame.attrs["units"] = {"weight": "lb"}
    assert files.frame_sheet(frame, "table").units == {"weight": "lb"}
    assert files.read_sheets(frame.to_parquet(), "a.parquet", set())[0].units == {"weight": "lb"}
    schema = pa.schema([pa.field("weight", pa.float64(), metadata={"units": "kg"})])
    pyarrow.parquet.write_table(pa.table({"weight": [1.0]}, schema), tmp_path / "b.parquet")
    (sheet,) = files.read_sheets((tmp_path / "b.parquet").read_bytes(), "b.parquet", set())
    assert sheet.units == {"weight": "kg"}


def test_a_file_that_unpacks_to_much_is_still_read_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_TRUSTED_BYTES", 10)
    assert read(tmp_path, gzip.compress(CLEAN.encode())).biomass_t.tolist() == [1216, 980.5]


def test_a_folder_accounts_for_every_file(tmp_path):
    (tmp_path / "series.csv").write_text(CLEAN)
    (tmp_path / "shopping.csv").write_text("eggs,milk\n1,2\n")
    (tmp_path / "photo.jpg").write_text("")
    found = crabgeo.read_inputs(tmp_path)
    assert all(said(found, name) for name in ("series.csv: biomass series", "shopping", "photo"))


@pytest.mark.parametrize("blank", ["", "NA", " "])
def test_a_long_files_faster_reading_gives_the_same(tmp_path, monkeypatch, blank):
    path = tmp_path / "crab.csv"
    path.write_text(CRABHAUL.read_text().replace(",,", f",{blank},"))
    expected = crabgeo.estimate_survey("bbrkc", path)
    monkeypatch.setattr(text, "_LONG_BYTES", 0)
    monkeypatch.setattr(text, "_PIECE_BYTES", 100)
    assert crabgeo.estimate_survey("bbrkc", path).equals(expected)
    path.write_text(CRABHAUL.read_text().replace("2762,1", "2762,-1"))
    with pytest.raises(crabgeo.InputError, match="row 13, column 'SAMPLING_FACTOR': '-1' is neg"):
        crabgeo.read_inputs(path)
