"""Pinned files, from a server on loopback that is laid out like the real one."""

import hashlib

import geopandas
import pandas as pd
import pytest
from mirror import Answer

import crabgeo
from crabgeo.fetch import pinned

CONTENT = b"year,biomass_t,cv\n2020,1,0.5\n"
PATH = "/owner/repository/commit/a/b.csv"


@pytest.fixture
def get(server, monkeypatch, tmp_path):
    """Fetch a data set whose one file is invented."""
    file = {"origin": "owner/repository/commit", "path": "a/b.csv"}
    listing = pd.DataFrame([file | {"sha256": hashlib.sha256(CONTENT).hexdigest()}])
    monkeypatch.setattr(pinned, "files_of", lambda _: listing)
    server.files[PATH] = CONTENT
    return lambda: crabgeo.fetch_data("smbkc", tmp_path / "out", mirror=server.url)


def test_a_second_fetch_comes_from_the_cache_unless_that_is_damaged(server, get, tmp_path):
    assert "NOAA Fisheries" in get().attrs["notes"][0]
    get()
    assert len(server.asked) == 1
    (cached,) = (tmp_path / "cache").iterdir()
    cached.write_bytes(b"other")
    get()
    assert (tmp_path / "out/b.csv").read_bytes() == CONTENT


def test_a_cut_that_only_the_hash_shows_is_tried_again(server, get, tmp_path):
    server.answers[PATH] = [Answer(share_sent=0.5, states_length=False)]
    get()
    assert (tmp_path / "out/b.csv").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (Answer(b"other"), "hash"),
        (Answer(share_sent=0.5), "cut short"),
        (Answer(status=404), "404"),
    ],
)
def test_a_failed_download_leaves_nothing(server, get, tmp_path, answer, message):
    server.answers[PATH] = [answer] * 9
    with pytest.raises(crabgeo.DownloadError, match=message):
        get()
    assert list(tmp_path.iterdir()) == []


def test_a_cache_that_cannot_be_written(get, tmp_path):
    (tmp_path / "cache").write_text("a file")
    with pytest.raises(crabgeo.OutputError, match="Set CRABGEO_CACHE"):
        get()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("akfin", "with --stock"),
        ("--stock pibkc", "Name the data set"),
        ("slope --stock pigkc", "Only 'akfin' takes"),
        ("akfin --stock pigkc", "fetch 'slope'"),
        ("akfin --stock pibkc --years 2020-2010", "not a year or a range"),
        ("akfn", "Did you mean 'akfin'"),
    ],
)
def test_a_request_that_cannot_be_met_asks_nothing(server, cli, words, message):
    result = cli("fetch", words, "--mirror", server.url)
    assert (result.status, server.asked) == (2, [])
    assert message in " ".join(result.err.split())


@pytest.mark.parametrize("address", ["folder", "http://", "http://[", ""])
def test_a_mirror_must_be_a_web_address(address):
    with pytest.raises(crabgeo.InputError, match="starts with http"):
        crabgeo.fetch_data("slope", mirror=address)


def test_the_real_files_have_the_pinned_hashes_and_lead_to_a_limit(mirror, real, cli, tmp_path):
    for name in set(crabgeo.list_data_sets().name) - {"akfin"}:
        assert cli("fetch", name, "--mirror", mirror).status == 0
    assert round(cli("ofl pigkc crabgeo-data/slope").table.ofl_t[0], 1) == 79.2
    ours = geopandas.read_file(tmp_path / "crabgeo-data/slope-polygons/slope_strata.gpkg")
    theirs = geopandas.read_file(real / "gis/slope_strata.gpkg").to_crs(3338).sort_values("STRATUM")
    assert ours.stratum.tolist() == theirs.STRATUM.tolist()
    assert ours.area.tolist() == pytest.approx(theirs.area.tolist(), rel=0.001)
    for run in tmp_path.glob("crabgeo-data/gmacs-*"):
        words = (run / "gmacs.dat").read_text().split()
        named = [word for word in words if word.endswith((".dat", ".ctl", ".prj"))]
        assert [(run / name).is_file() for name in named] == [True] * 3
