"""Any bytes give a table or our own error, and sizes past the limits are refused."""

import gzip
import tempfile
from pathlib import Path

import pytest
import shapely
from helpers import BYCATCH, CRABHAUL, layer, series
from hypothesis import given, settings
from hypothesis import strategies as st

import crabgeo
from crabgeo.base import caps

SAMPLES = [
    BYCATCH.read_bytes(),
    CRABHAUL.read_bytes(),
    b"year;biomass_t;cv\n2010;1216,5;0,25\n2011;980;0,3\n",
    b"2008 #start\n2016\n2\n2008 2010\n638 565\n0.29 0.22\n",
    b"lon,lat,date\n170 30 W,57.2,19-JUL-23\n",
]
ODD = [
    b",",
    b";",
    b'"',
    b"\n",
    b"\r",
    b"-",
    b"\xff",
    b"\x00",
    b"1e999",
    b"nan",
    b"inf",
    b"%",
    b"9" * 30,
]


def outcome(content, suffix):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table" + suffix)
        path.write_bytes(content)
        for function in (crabgeo.read_inputs, crabgeo.assign_points):
            try:
                yield function(path)
            except crabgeo.InputError as error:
                yield error


@st.composite
def damaged(draw):
    content = draw(st.sampled_from(SAMPLES))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        patch = draw(st.sampled_from(ODD) | st.binary(max_size=3))
        content = content[:start] + patch + content[start + draw(st.integers(0, 8)) :]
    return content


MAGIC = [b"", b"\x1f\x8b", b"PK\x03\x04", b"PAR1", b"RDX3\nX\n", b"\xff\xfe", b"yrs_srv "]
NOISE = st.builds(bytes.__add__, st.sampled_from(MAGIC), st.binary(max_size=60))


@settings(max_examples=50)
@given(damaged() | NOISE, st.sampled_from([".csv", ".dat"]))
def test_any_bytes_give_a_table_or_our_own_error(content, suffix):
    for result in outcome(content, suffix):
        assert len(str(result)) < 2000 if isinstance(result, Exception) else result is not None


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("FILE_BYTES", CRABHAUL.read_bytes()),
        ("UNPACKED_BYTES", gzip.compress(CRABHAUL.read_bytes(), mtime=0)),
        ("ROWS", CRABHAUL.read_bytes()),
        ("COLUMNS", CRABHAUL.read_bytes()),
        ("YEARS", b"year,biomass_t,cv\n1990,1,1\n2020,1,1\n"),
    ],
)
def test_a_table_past_a_limit_is_refused(monkeypatch, limit, content):
    monkeypatch.setattr(getattr(caps, limit), "most", 5)
    assert "past the limit of 5" in str(next(outcome(content, ".csv")))


def test_too_many_vertices_or_scenarios(monkeypatch):
    monkeypatch.setattr(caps.VERTICES, "most", 10)
    with pytest.raises(crabgeo.InputError, match="limit of 10 vertices"):
        crabgeo.read_boundaries(layer(shapely.Point(-170, 57).buffer(1)))
    with pytest.raises(crabgeo.InputError, match="limit of 20,000 scenarios"):
        crabgeo.sweep_boundary("pihcz", "east", range(10**9))
    with pytest.raises(crabgeo.InputError, match="not a year"):
        crabgeo.smooth_series(series(1, 2), end_year=10**9)
