import html
import json
import re
import shutil

import pandas as pd
import pytest
import shapely
from helpers import layer

import crabgeo
from crabgeo.base.output import csv_bytes

NASTY = "=<script>alert(1)</script> $x^$ {{ 1 }}"
RULE = {"bmsy_years": "2016-2019"}
NOWHERE = crabgeo.Scenario("Open sea", shapely.box(-178, 55, -177, 56))
BYCATCH = pd.DataFrame(
    [
        {"crab_year": year, "gear": "trawl", "stat_area": area, "weight_kg": 100}
        for year in range(2019, 2023)
        for area in (695700, 675700)
    ]
)


def text_of(page):
    words = re.sub(r"<style>.*</style>|</?sub>|<[^>]*>", "", page.read_text("utf-8"), flags=re.S)
    return " ".join(html.unescape(words).split())


@pytest.fixture(scope="module")
def data():
    return crabgeo.read_inputs(crabgeo.simulate_sparse_stock(years=8).densities, BYCATCH)


@pytest.fixture(scope="module")
def fit(data):
    return crabgeo.fit_spatial_model("pibkc", data)


@pytest.fixture(scope="module")
def study(data):
    scenarios = ["pribilof-district", crabgeo.Scenario(NASTY, "pihcz+10nmi"), NOWHERE]
    return crabgeo.study_boundaries(
        "pibkc", data, scenarios, zones=["pihcz"], report=True, replicates=20, **RULE
    )


@pytest.fixture(scope="module")
def page(study, tmp_path_factory):
    return crabgeo.write_report(study, tmp_path_factory.mktemp("study"))


def test_the_paragraph_is_written_from_the_table(study):
    base, other, _ = study.table().itertuples()
    summary = study.summary()
    assert summary.startswith("These data are simulated.")
    assert "the base case is “Pribilof District”" in summary
    assert f"has {1 - other.area_nmi2 / base.area_nmi2:.0%} less area" in summary
    assert f"{'falls' if other.ofl_ratio < 1 else 'rises'}" in summary
    assert "“Open sea” has no OFL." in summary
    assert "For reference, the stock as assessed" in summary
    assert "only 20 replicates" in summary
    assert "Tier 5" in summary
    assert not re.search(r"\bnan\b|\d t\b", study.summary("lb"))


def test_the_page_opens_with_the_warnings_and_then_the_paragraph(study, page):
    text = text_of(page)
    assert text.index("have no OFL") < text.index(study.summary().replace("B_MSY", "BMSY"))
    assert (page.parent / "summary.txt").read_text("utf-8").strip() == study.summary()
    assert not re.search(r"\bnan\b|There is no figures", text)


def test_the_other_estimator_and_the_reference_are_those_of_their_own_runs(study, data, fit):
    tables = study.tables()
    spatial = crabgeo.estimate_ofl("pibkc", data, boundary="pihcz+10nmi", fit=fit, **RULE)
    assert tables["spatial_scenarios"].ofl_t[1] == pytest.approx(spatial.ofl_t[0])
    assert tables["spatial_scenarios"].exploratory.all()
    assert not study.table().exploratory.any()
    assert not any("xploratory" in text for text in study.notes)
    own = crabgeo.estimate_ofl("pibkc", data, **RULE)
    assert tables["as_assessed"].ofl_t.item() == pytest.approx(own.ofl_t[0])


def test_the_stations_that_moved_account_for_the_count(study):
    table, moved = study.table(), study.tables()["stations"]
    last = moved[moved.in_last_survey & (moved.boundary == NASTY)].change.value_counts()
    gained = last.get("came in", 0) - last["dropped out"]
    assert gained == table.n_stations[1] - table.n_stations[0]


def test_the_files_beside_the_page(study, page, data):
    folder = page.parent
    for name, table in study.tables().items():
        assert (folder / f"tables/{name}.csv").read_bytes() == csv_bytes(table)
        assert table.simulated.all()
    sheets = pd.read_excel(folder / "study.xlsx", sheet_name=None, engine="openpyxl")
    assert list(sheets) == [*study.tables(), "notes"]
    assert sheets["scenarios"].boundary[1] == f"'{NASTY}"
    assert sheets["notes"].level[0] == "warning"
    settings = json.loads((folder / "provenance.json").read_text("utf-8"))["settings"]
    assert (settings["replicates"], settings["zones"]) == (20, ["pihcz"])
    saved = crabgeo.read_boundaries(folder / "boundaries.gpkg")
    again = crabgeo.compare_boundaries("pibkc", data, saved, **RULE)
    assert again.boundary.tolist() == study.names
    assert again.ofl_t.tolist() == pytest.approx(study.table().ofl_t.tolist(), nan_ok=True)


def test_the_page_in_a_browser(page):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        pytest.skip("Chromium is not installed.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
        tab = playwright.chromium.launch(executable_path=browser, args=offline).new_page()
        tab.goto(page.as_uri())
        assert tab.evaluate("document.scripts.length") == 0
        assert NASTY in tab.locator("blockquote").inner_text()
        picture = tab.locator("img").first
        for width in (1280, 400):
            tab.set_viewport_size({"width": width, "height": 800})
            assert tab.evaluate("document.documentElement.scrollWidth") <= width
            small = picture.bounding_box()["width"]
            picture.click()
            assert picture.bounding_box()["width"] > 1.3 * small
            picture.click()
            assert picture.bounding_box()["width"] == small


def test_a_saved_fit_serves_beside_the_design_based_results(data, study, fit, monkeypatch):
    monkeypatch.delattr("crabgeo.spatial.fitting.estimate")
    asked = {"report": True, "replicates": 0, "fit": fit, **RULE}
    beside = crabgeo.study_boundaries(
        "pibkc", data, ["pribilof-district"], estimator="design", **asked
    )
    first = crabgeo.study_boundaries("pibkc", data, ["pribilof-district"], **asked)
    assert beside.table().ofl_t[0] == first.tables()["design_scenarios"].ofl_t[0]
    assert first.table().ofl_t[0] == beside.tables()["spatial_scenarios"].ofl_t[0]
    assert beside.table().ofl_t[0] == study.table().ofl_t[0]


def test_a_long_sweep_is_told_in_ranges(data, tmp_path):
    sweep = ["pihcz", *crabgeo.sweep_boundary("pihcz", "east", range(1, 27))]
    few_tows = crabgeo.simulate_sparse_stock(years=8).densities.query("year > 2021")
    study = crabgeo.study_boundaries("pibkc", few_tows, sweep, report=True, bmsy_years="2022")
    text = text_of(crabgeo.write_report(study, tmp_path))
    assert len(study.summary()) < 1500
    assert "25 of the 27 scenarios" in text
    assert "There are no spatial results. Too few tows" in text
    assert "only when you ask" in text
    assert (tmp_path / "figures/sweep.png").exists()


def test_the_command_on_a_slope_series_in_pounds(cli, tmp_path):
    asked = "sensitivity pigkc --boundary assessed --boundary slope-2 --units lb"
    done = cli(asked, "--report out")
    pd.testing.assert_frame_equal(done.table, cli(asked).table)
    assert "“Slope subarea 2” has 70% less area" in done.err
    text = text_of(tmp_path / "out/report.html")
    assert "There are no spatial results." in text
    assert "There are no intervals" in text
    assert "(t)" not in text
    assert "ofl_mlb" in pd.read_csv(tmp_path / "out/tables/scenarios.csv")
    again = cli("sensitivity pigkc --boundaries out/boundaries.gpkg --units lb")
    assert again.table.ofl_mlb.tolist() == done.table.ofl_mlb.tolist()
    assert (
        "is one of the inputs"
        in cli("sensitivity pigkc --boundaries out/boundaries.gpkg --report out").err
    )


def test_a_size_models_study(real, tmp_path):
    data, model = real / "smbkc/male_ge90.csv", real / "gmacs/smbkc"
    island = crabgeo.Scenario("Island", shapely.box(-174, 59.8, -171.5, 61))
    study = crabgeo.study_boundaries(
        "smbkc", data, ["assessed", island], size_model=model, report=True
    )
    table = study.table()
    assert (table.year.tolist(), table.exploratory.tolist()) == ([2024, 2024], [False, True])
    assert table.ofl_change_by_catch_t.isna().all()
    assert "by the size-structured model" in study.summary()
    assert "prorated" in text_of(crabgeo.write_report(study, tmp_path))
    with pytest.raises(crabgeo.InputError, match="refit"):
        crabgeo.study_boundaries("smbkc", data, ["assessed"], size_model=model, replicates=5)


def test_a_base_without_an_ofl_is_said_to_be_so(data, tmp_path):
    study = crabgeo.study_boundaries(
        "pibkc", data, [NOWHERE, layer(shapely.box(-171, 56, -168, 58))], **RULE
    )
    assert "It has no OFL, so no change can be measured" in text_of(
        crabgeo.write_report(study, tmp_path)
    )
