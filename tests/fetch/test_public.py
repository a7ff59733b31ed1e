"""Downloads, from a server on loopback that is laid out like the real one."""

import hashlib

import geopandas
import pandas as pd
import pytest

import crabgeo
from crabgeo.fetch import public as fetch

CONTENT = b"year,biomass_t,cv\n2020,1,0.5\n"
PINNED = "/commfish/BSAI_crab_assessments/3a7997837ae843a0d5d85fb9ddb3824ca195dd06/"


@pytest.fixture
def get(server, monkeypatch, tmp_path):
    """Fetch a data set whose one file is invented."""
    listing = pd.DataFrame({"path": ["a/b.csv"], "sha256": hashlib.sha256(CONTENT).hexdigest()})
    monkeypatch.setattr(fetch, "_files", lambda _: listing)
    server.files[PINNED + "a/b.csv"] = CONTENT
    return lambda: crabgeo.fetch_data("smbkc", tmp_path / "out", mirror=server.url)


def test_a_second_fetch_comes_from_the_cache(server, get, tmp_path):
    assert "NOAA Fisheries" in get().attrs["notes"][0]
    get()
    assert (tmp_path / "out/b.csv").read_bytes() == CONTENT
    assert len(server.asked) == 1


def test_a_dropped_connection_is_tried_again(server, get, tmp_path):
    server.drops = 2
    get()
    assert (tmp_path / "out/b.csv").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("fault", "message"), [("hash", "hash"), ("drops", "offline"), ("missing", "404")]
)
def test_a_failed_download_leaves_nothing(server, get, tmp_path, fault, message):
    server.drops = 99 if fault == "drops" else 0
    if fault != "drops":
        server.files = {PINNED + "a/b.csv": b"other"} if fault == "hash" else {}
    with pytest.raises(crabgeo.DownloadError, match=message):
        get()
    assert not (tmp_path / "out").exists()


def test_the_real_files_have_the_pinned_hashes_and_lead_to_a_limit(mirror, real, cli, tmp_path):
    for name in fetch._DATA_SETS:
        assert cli("fetch", name, "--mirror", mirror).status == 0
    assert round(cli("ofl pigkc crabgeo-data/slope").table.ofl_t[0], 1) == 79.2
    ours = geopandas.read_file(tmp_path / "crabgeo-data/slope-polygons/slope_strata.gpkg")
    theirs = geopandas.read_file(real / "gis/slope_strata.gpkg").to_crs(3338).sort_values("STRATUM")
    assert ours.stratum.tolist() == theirs.STRATUM.tolist()
    assert ours.area.tolist() == pytest.approx(theirs.area.tolist(), rel=0.001)
