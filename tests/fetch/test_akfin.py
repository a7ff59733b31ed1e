"""AKFIN's service, as a server on loopback plays it. Every crab here is simulated or invented."""

import hashlib
import json
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest
from helpers import row, said, warned
from mirror import Answer, akfin_tables, as_json, serve_akfin

import crabgeo


def table(columns, *rows):
    return pd.DataFrame(rows, columns=columns.split())


@pytest.fixture
def tables(server):
    """Two years of two stations, one more station in no stratum, and a retow."""
    hauls = table(
        "HAULJOIN YEAR STATION_ID HAUL_TYPE MID_LATITUDE MID_LONGITUDE",
        (1, 2022, "G-21", 3, 57.0, -170.2),
        (2, 2022, "H-19", 3, 57.33, -169.0),
        (3, 2023, "G-21", 3, 57.0, -170.2),
        (4, 2023, "H-19", 3, 57.33, -169.0),
        (5, 2023, "F-13", 3, 56.67, -160.35),
        (6, 2023, "F-13", 17, 56.67, -160.35),
    )
    crab = table(
        "HAULJOIN SEX SIZE CALCULATED_WEIGHT SAMPLING_FACTOR",
        (1, 1, 130, 2000, 1),
        (3, 1, 140, 2500, 2),
        (3, 3, 100, 900, 1),
        (99, 1, 140, 2500, 1),
    )
    served = {
        "haul": hauls.assign(REGION="EBS", AREA_SWEPT=0.01),
        "specimen": crab.assign(SPECIES="BKC", SPECIES_CODE=69323, CLUTCH_SIZE=None),
        "district_stratum": table("DISTRICT STRATUM", ("PRIB", "PRIB"), ("ALL", "PRIB")),
        "stratum_design": table(
            "YEAR YEAR_BLOCK_ID DESIGN_ID", (2022, 1, 3), (2022, 9, 3), (2023, 2, 3), (2023, 9, 3)
        ),
        "stratum_stations": table(
            "STATION_ID DESIGN_ID DISTRICT STRATUM",
            ("G-21", 3, "PRIB", "PRIB"),
            ("H-19", 3, "PRIB", "PRIB"),
            ("H-20", 4, "PRIB", "PRIB"),
        ),
        "stratum_area": table(
            "YEAR_BLOCK_ID STRATUM TOTAL_AREA", (1, "PRIB", 800), (2, "PRIB", 802)
        ),
        "sizegroups": table("DISTRICT CATEGORY SIZE_MIN", ("PRIB", "mature_male", 120)),
    }
    serve_akfin(server, served)
    return served


@pytest.fixture
def fetch(server, tmp_path):
    def run(stock="pibkc", **options):
        folder = tmp_path / "out"
        return crabgeo.fetch_data("akfin", folder, stock=stock, mirror=server.url, **options)

    return run


@pytest.fixture
def refused(fetch, tmp_path):
    def check(message):
        with pytest.raises(crabgeo.DownloadError, match=message):
            fetch()
        assert list(tmp_path.iterdir()) == []

    return check


def test_the_tables_give_an_estimate_that_can_be_checked_by_hand(tables, fetch, tmp_path):
    files = fetch()
    assert all(said(files, text) for text in ("1 retow", "1 specimen left", "1 hermaphrodite"))
    assert not warned(files)
    estimates = crabgeo.estimate_survey("pibkc", tmp_path / "out")
    assert row(estimates, year=2022, group="total").biomass_t == pytest.approx(0.2 / 2 * 800)
    assert row(estimates, year=2023, group="total").biomass_t == pytest.approx(0.5 / 2 * 802)


def test_the_requests_are_crabpacks(tables, fetch, server):
    fetch(years="2022-2023")
    of_species = ("district_stratum", "stratum_stations", "stratum_area", "sizegroups")
    assert set(server.asked) == {
        "/haul?region=EBS&start_year=2022&end_year=2023",
        "/specimen?species=BKC",
        "/stratum_design?region=EBS",
        *(f"/{name}?region=EBS&species=BKC" for name in of_species),
    }


def test_the_record_has_the_time_and_hash_of_each_reply_and_table(tables, fetch, tmp_path):
    fetch()
    record = json.loads((tmp_path / "out/fetched.json").read_text())
    hauls = record["replies"][0]
    assert (len(record["replies"]), hauls["rows"]) == (7, 6)
    assert hauls["sha256"] == hashlib.sha256(as_json(tables["haul"])).hexdigest()
    assert datetime.now(UTC) - datetime.fromisoformat(hauls["fetched"]) < timedelta(minutes=5)
    assert record["sha256"] == {
        file.name: hashlib.sha256(file.read_bytes()).hexdigest()
        for file in (tmp_path / "out").glob("*.csv")
    }


def test_keys_in_any_case_absent_values_and_numbers_as_text(tables, fetch, server):
    expected = fetch().sha256[1:].tolist()
    crab = json.loads(as_json(tables["specimen"]))
    crab[1] = {key.title(): str(value) for key, value in crab[1].items() if value is not None}
    server.answers["/specimen"] = [Answer(b"\xef\xbb\xbf" + json.dumps(crab).encode())]
    assert fetch().sha256[1:].tolist() == expected


@pytest.mark.parametrize(
    "answer",
    [
        Answer(share_sent=0.5),
        Answer(share_sent=0.9, states_length=False),
        Answer(b""),
        Answer(status=504),
    ],
)
def test_a_reply_that_is_cut_is_asked_for_again_and_alone(tables, fetch, server, answer):
    server.answers["/specimen"] = [answer]
    assert said(fetch(), "2 specimens")
    assert len(server.asked) == 8


def test_a_slow_reply_is_waited_for(tables, fetch, server):
    server.answers["/specimen"] = [Answer(silence_seconds=0.2, stall_seconds=0.1)]
    assert said(fetch(), "2 specimens")


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (Answer(share_sent=0.9, states_length=False), "cut short or garbled.*tried 4 times"),
        (Answer(b"[]"), "sent no rows"),
        (Answer(b"<html>Sign in</html>"), "did not send JSON, but '<html>Sign in"),
        (Answer(b"\xff\xfe\x00"), "did not send JSON"),
        (Answer(b"null"), "list of rows"),
        (Answer(b"[[1, 2]]"), "list of rows"),
        (Answer(b"[{}]"), "lacks HAULJOIN"),
        (Answer(b'[{"HAULJOIN": [1]}]'), "a list or an object as the HAULJOIN"),
        (Answer(b'{"items": [{"HAULJOIN": 1}], "hasMore": true}'), "only part.*items, hasMore"),
        (Answer(b'[{"HAULJOIN": 1}, {"has_more": true}]'), "only part.*HAS_MORE"),
        (Answer(headers={"Link": '</specimen?page=2>; rel="next"'}), "only part.*next page"),
        (Answer(headers={"X-Total-Count": "900"}), "only part.*4 rows of 900"),
        (Answer(headers={"Content-Range": "items 0-3/*"}), "only part"),
    ],
)
def test_a_reply_that_is_not_one_whole_table_is_refused(tables, refused, server, answer, message):
    server.answers["/specimen"] = [answer] * 9
    refused(message)


def changed(rows, **values):
    """Change the first row."""
    return pd.concat([rows[:1].assign(**values), rows[1:]])


@pytest.mark.parametrize(
    ("name", "edit", "message"),
    [
        ("specimen", lambda rows: pd.concat([rows] * 125), "only part.*exactly 500 rows"),
        ("specimen", lambda rows: rows[:1], "hauls for 2023, but not one crab"),
        ("specimen", lambda rows: rows.drop(columns="SAMPLING_FACTOR"), "lacks SAMPLING_FACTOR"),
        ("specimen", lambda rows: changed(rows, SIZE="big"), "'big' as the SIZE of row 1"),
        ("specimen", lambda rows: changed(rows, HAULJOIN=None), "no HAULJOIN in row 1"),
        ("specimen", lambda rows: changed(rows, SPECIES_CODE=69322), "species 69322"),
        ("haul", lambda rows: changed(rows, HAULJOIN=2), "disagree on HAULJOIN 2"),
        ("haul", lambda rows: rows.assign(REGION="NBS"), "region NBS instead"),
        ("haul", lambda rows: rows[4:], "no haul at the stock's stations"),
        ("stratum_design", lambda rows: rows[:2], "no survey design for 2023"),
        ("stratum_design", lambda rows: changed(rows, DESIGN_ID=4), "disagree on YEAR 2022"),
        ("stratum_stations", lambda rows: rows[2:], "no stations for survey design 3"),
        (
            "stratum_stations",
            lambda rows: rows.assign(DISTRICT="BB"),
            "district 'PRIB', only for BB",
        ),
        ("stratum_area", lambda rows: rows[:1], "no area for the stratum PRIB in 2023"),
    ],
)
def test_tables_that_are_short_or_do_not_fit_together_are_refused(
    tables, refused, name, edit, message
):
    tables[name] = edit(tables[name])
    refused(message)


def test_a_year_whose_crab_are_not_yet_loaded_can_be_left_out(tables, fetch):
    tables["specimen"] = tables["specimen"][:1]
    assert said(fetch(years=[2022]), "2 hauls and 1 specimen, 2022")


@pytest.mark.parametrize(
    ("name", "edit", "message"),
    [
        ("haul", lambda rows: rows[:2], "no hauls for 2023"),
        ("haul", lambda rows: changed(rows, AREA_SWEPT=None), "hauls.csv, row 2"),
        ("sizegroups", lambda rows: rows.assign(SIZE_MIN=105), "mature_male from 105 mm"),
    ],
)
def test_what_is_doubtful_is_a_warning(tables, fetch, name, edit, message):
    tables[name] = edit(tables[name])
    assert warned(fetch(), message)


def test_a_failure_keeps_the_last_good_fetch(tables, fetch, server, tmp_path):
    fetch()
    before = {file: file.read_bytes() for file in (tmp_path / "out").iterdir()}
    server.answers["/specimen"] = [Answer(b"[]")]
    with pytest.raises(crabgeo.DownloadError):
        fetch()
    assert {file: file.read_bytes() for file in (tmp_path / "out").iterdir()} == before


@pytest.mark.parametrize(("stock", "file"), [("pibkc", "BKC_PRIB"), ("bbrkc", "RKC_BB")])
def test_the_tables_give_crabpacks_own_estimates(server, fetch, real, tmp_path, stock, file):
    tables = dict(akfin_tables(real))
    # Serve the other species' district too, less the stations that the two share.
    stations = tables["stratum_stations"]
    own = stations.SPECIES.eq(file[:3])
    tables["stratum_stations"] = stations[own | ~stations.STATION_ID.isin(stations.STATION_ID[own])]
    for name in ("district_stratum", "stratum_stations", "stratum_area"):
        tables[name] = tables[name].drop(columns="SPECIES")
    serve_akfin(server, tables)
    fetch(stock)
    theirs = pd.read_csv(real / f"crabpack/{file}_bio.csv").set_index(["YEAR", "CATEGORY"])
    ours = crabgeo.estimate_survey(stock, tmp_path / "out").set_index(["year", "group"])
    theirs = theirs[[group in ours.index for group in theirs.index]]
    assert len(theirs) >= 60
    found = ours.loc[theirs.index, ["abundance", "abundance_cv", "biomass_t", "biomass_cv"]]
    expected = theirs[["ABUNDANCE", "ABUNDANCE_CV", "BIOMASS_MT", "BIOMASS_MT_CV"]]
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-9)


def test_a_limit_and_a_boundary_study_follow_from_mature_males(mirror, cli, real):
    assert cli("fetch akfin --stock pibkc --mirror", mirror).status == 0
    years = "--bmsy-years 1999-2002"
    ours = row(cli("ofl pibkc crabgeo-data/akfin", years).table, tier="4b")
    theirs = row(cli("ofl pibkc", real / "crabpack/BKC_PRIB_bio.csv", years).table, tier="4b")
    assert (ours.index, ours.simulated) == ("mature_male", True)
    assert ours.ofl_t == pytest.approx(theirs.ofl_t)
    study = cli("sensitivity pibkc crabgeo-data/akfin --boundary pibkc-stock-area", years).table
    assert study.ofl_t.item() == pytest.approx(theirs.ofl_t)
