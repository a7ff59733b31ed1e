"""R's own files. Those in tests/data/r were written by R, with the script beside them."""

import gzip
import lzma
import struct

import pandas as pd
import pyarrow as pa
import pytest
import rdata
from helpers import FAULTS, FILES, said
from hypothesis import given, settings
from hypothesis import strategies as st

import crabgeo
from crabgeo.readers import files, r_stream

WRITTEN_BY_R = ["version2.rds", "version3.rds", "ascii.rds", "workspace.RData"]
VERSION_3 = gzip.decompress((FILES / "r/version3.rds").read_bytes())
WORKSPACE = gzip.decompress((FILES / "r/workspace.RData").read_bytes())
ALASKA_TIME = gzip.decompress((FAULTS / "alaska_time.rds").read_bytes())


def sheets(content):
    return files.read_sheets(content, "file.rds", set())


def plain(column):
    return [None if pd.isna(cell) else cell for cell in column]


def string(text):
    """Spell a string as R does."""
    if text is None:
        return struct.pack(">ii", 9, -1)
    return struct.pack(">ii", 0x8009, len(text)) + text


@pytest.mark.parametrize("file", WRITTEN_BY_R)
def test_every_type_of_column(file):
    (sheet,) = sheets((FILES / "r" / file).read_bytes())
    evenings = [pd.Timestamp("2021-06-30 18:00"), None, pd.Timestamp("2021-12-31 23:30")]
    assert {header: plain(column) for header, column in sheet.cells.items()} == {
        "counted": [1, 2, 3],
        "whole": [7, None, -2],
        "sorted": [0.5, 1.5, 2.5],
        "real": [1216.5, None, 1e-7],
        "text": ['Île ?\\ "a"', None, ""],
        "latin": ["é", "a", "ÿ"],
        "deferred": ["695631", None, "3"],
        "factor": ["trawl", None, "fixed"],
        "flag": [True, None, False],
        "nothing": [None, None, None],
        "day": [pd.Timestamp("2021-06-30"), None, pd.Timestamp("1975-01-01")],
        "alaska": evenings,
        "clock": evenings,
        "scaled": [1, 2, 3],
        "mass": [1, 2, 3],
        "density": [1, 2, 3],
        "big": [2**53 + 1, None, 5],
    }
    assert sheet.units == {"mass": "lb", "density": "kg/km2"}
    assert sheet.other_headers == ["nested"]


@pytest.mark.parametrize("pack", [bytes, lzma.compress, lambda d: pa.compress(d, "zstd", True)])
def test_any_compression(pack):
    assert sheets(pack(VERSION_3))[0].cells.equals(sheets(VERSION_3)[0].cells)


def test_a_list_where_a_value_is_needed_is_refused():
    with pytest.raises(crabgeo.InputError, match="column 'nested' is a list"):
        files.read_sheets(VERSION_3, "file.rds", {"nested"})


def test_a_table_is_read_beside_a_function_or_with_a_missing_date():
    series = crabgeo.read_inputs(FAULTS / "with_function.RData").sources[0].rows
    assert series.biomass_t.tolist()[:2] == [100, 120]
    catch = crabgeo.read_inputs(FAULTS / "idate_na.rds").sources[0].rows
    assert catch.crab_year.tolist() == [2020, 2021]


def test_a_time_stays_in_its_own_zone():
    catch = crabgeo.read_inputs(FAULTS / "alaska_time.rds").sources[0].rows
    assert catch.crab_year.tolist() == [2020, 2021]


def with_zone(tmp_path, zone, hours_later=0):
    content = ALASKA_TIME.replace(b"\0\0\0\x11America/Anchorage", string(zone)[4:])
    for time, hours in (("2021-07-01 02:00Z", hours_later), ("2022-01-01 03:00Z", hours_later)):
        seconds = pd.Timestamp(time).timestamp()
        content = content.replace(
            struct.pack(">d", seconds), struct.pack(">d", seconds + hours * 3600)
        )
    (tmp_path / "catch.rds").write_bytes(content)
    return crabgeo.read_inputs(tmp_path / "catch.rds")


def test_a_time_without_a_zone_is_alaskas_with_a_warning_where_that_matters(tmp_path):
    evening = with_zone(tmp_path, b"")
    assert evening.sources[0].rows.crab_year.tolist() == [2020, 2021]
    assert any(text.level == "warning" and "2 rows" in text for text in evening.notes)
    noon = with_zone(tmp_path, b"", hours_later=-6)
    assert said(noon, "read as Alaska time")
    assert all(text.level != "warning" for text in noon.notes)


def test_midnights_without_a_zone_keep_their_dates(tmp_path):
    seattle = with_zone(tmp_path, b"", hours_later=5)
    assert seattle.sources[0].rows.crab_year.tolist() == [2021, 2021]


def test_an_unknown_zone_is_refused(tmp_path):
    with pytest.raises(crabgeo.InputError, match="unknown time zone 'Alaska/Nowhere'"):
        with_zone(tmp_path, b"Alaska/Nowhere")


@given(
    st.lists(
        st.none()
        | st.binary(max_size=12)
        | st.sampled_from([b"\t\t\t\t", b"123456789", string(b"")]),
        min_size=1,
    ),
    st.integers(50, 5000),
)
def test_many_strings_at_once_are_as_one_by_one(texts, window_bytes):
    texts = (texts * 400)[:400]
    content = b"".join(map(string, texts)) + string(b"next")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(r_stream, "_WINDOW_BYTES", window_bytes)
        patch.setattr(r_stream, "_FEW_STRINGS", 2)
        stream = r_stream.BinaryStream(content, 0)
        assert stream.strings(400).to_pylist() == texts
        assert stream.strings(1).to_pylist() == [b"next"]


@settings(max_examples=60)
@given(st.sampled_from([VERSION_3, WORKSPACE]), st.floats(0.01, 1), st.binary(max_size=4))
def test_a_damaged_file_gives_a_table_or_our_own_error(content, share, patch):
    at = int(share * len(content))
    try:
        found = sheets(content[:at] + patch + content[at + len(patch) :])
    except crabgeo.InputError:
        return
    assert all(isinstance(sheet.cells, pd.DataFrame) for sheet in found)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.999])
def test_a_file_cut_short_is_refused(share):
    with pytest.raises(crabgeo.InputError, match="damaged or cut short"):
        sheets(VERSION_3[: int(share * len(VERSION_3))])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_crabpacks_tables_are_as_another_reader_has_them(real):
    path = real / "crabpack/BKC_PRIB.rds"
    for ours, theirs in zip(sheets(path.read_bytes()), rdata.read_rds(path).values(), strict=True):
        assert list(ours.cells) == list(theirs)
        for header in theirs:
            assert plain(ours.cells[header]) == plain(theirs[header])
