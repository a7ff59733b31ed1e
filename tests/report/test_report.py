import base64
import hashlib
import json
import re
import shutil

import pandas as pd
import pytest
from helpers import BYCATCH

import crabgeo
from crabgeo.base.advice import speaking_to_shell
from crabgeo.base.output import csv_bytes

NASTY = "<b>Blue</b> <script>alert(1)</script> $x^$"


def test_the_demo_says_simulated_everywhere(demo):
    assert "These data are simulated" in (demo / "report.html").read_text("utf-8")
    assert all(pd.read_csv(path).simulated.all() for path in demo.rglob("*.csv"))
    maps = {path.stem for path in demo.glob("maps/*.png")}
    assert {"strata", "density", "bycatch_trawl", "bycatch_fixed", "temperature"} <= maps
    assert "There is no " not in (demo / "report.html").read_text("utf-8")


def test_the_demos_inputs_give_its_tables_again(demo):
    with speaking_to_shell(True):  # as the notes in the command's tables are worded
        again = crabgeo.assess_stock(demo / "stock.toml", demo / "inputs")
    for name, table in again.tables.items():
        assert csv_bytes(table) == (demo / f"tables/{name}.csv").read_bytes()


def test_no_vessel_is_named_outside_the_inputs(demo):
    for path in (*demo.glob("tables/*"), demo / "provenance.json", demo / "report.html"):
        text = re.sub(r"base64,[^\"]*", "", path.read_text("utf-8"))
        assert not re.search(r"SIM\d{3}", text)


def test_provenance_has_the_version_settings_and_hashes(demo):
    found = json.loads((demo / "provenance.json").read_text("utf-8"))
    digest = hashlib.sha256((demo / "inputs/hauls.csv").read_bytes()).hexdigest()
    assert {"name": "hauls.csv", "sha256": digest} in found["inputs"]
    assert (found["crabgeo_version"], found["settings"]["year"]) == (crabgeo.__version__, 2023)


def test_the_page_in_a_browser(demo):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        pytest.skip("Chromium is not installed.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
        page = playwright.chromium.launch(executable_path=browser, args=offline).new_page()
        requests, problems = [], []
        page.on("request", lambda request: requests.append(request.url.split(":")[0]))
        page.on("console", lambda message: problems.append(message.text))
        page.goto((demo / "report.html").as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        for width in (360, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.get_by_text("Overfishing limit (OFL)").bounding_box()["y"] < 800
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert page.locator("h2").all_inner_texts()[:4] == [
            "Survey",
            "Bycatch",
            "Tier rules",
            "Sensitivity",
        ]
        with page.expect_download() as download:
            page.click("a[download='ofl.csv']")
        assert download.value.path().read_bytes() == (demo / "tables/ofl.csv").read_bytes()
        assert set(requests) <= {"file", "data"}
        assert problems == []


def test_golden_king_crab_from_specimens_to_an_assessment(slope):
    assert crabgeo.assess_stock("pigkc", slope).tables["ofl"].ofl_t.round(1).tolist() == [
        79.2,
        92.8,
    ]


def test_users_text_stays_text_and_withheld_values_stay_out(tmp_path):
    stock = crabgeo.init_stock("pibkc", tmp_path / "stock")
    stock.write_text(
        stock.read_text("utf-8").replace("Pribilof Islands blue king crab", NASTY), "utf-8"
    )
    page = crabgeo.write_report(crabgeo.assess_stock(stock, BYCATCH), tmp_path / "out").read_text(
        "utf-8"
    )
    assert "<script>" not in page
    assert "&lt;b&gt;Blue&lt;/b&gt;" in page
    tables = [
        base64.b64decode(text).decode() for text in re.findall(r'csv[^"]*base64,([^"]*)', page)
    ]
    assert any("695700,,,,True" in table for table in tables)
    assert not any(re.search(r"90000\d\b|,0\.05,", table) for table in tables)
