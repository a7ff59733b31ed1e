"""The page, in real Chromium."""

import shlex
import shutil
from pathlib import Path

import pytest
import shapely
from helpers import layer

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
BOX = "58N 171W\n58N 168 30W\n56 30N 168 30W\n56 30N 171W"


class Page:
    """The explorer as a user sees it, with places given in degrees."""

    def __init__(self, tab):
        self.tab = tab

    def settle(self):
        self.tab.wait_for_selector("body:not(.stale):not(:has(dialog[open])) #tile-ofl_t")

    def at(self, place):
        x, y = self.tab.evaluate("async p => (await import('./view.js')).toScreen(p)", list(place))
        box = self.tab.locator("#map").bounding_box()
        return box["x"] + x, box["y"] + y

    def drag(self, start, end):
        self.tab.mouse.move(*self.at(start))
        self.tab.mouse.down()
        self.tab.mouse.move(*self.at(end), steps=3)
        self.tab.mouse.up()
        self.settle()

    def click(self, place, **how):
        self.tab.mouse.click(*self.at(place), **how)
        self.settle()

    def press(self, keys):
        self.tab.keyboard.press(keys)
        self.settle()

    def type_corners(self, text):
        self.tab.click("#type-corners")
        self.tab.fill("#corners-text", text)
        self.tab.click("#corners-apply")
        self.settle()

    @property
    def ring(self):
        script = "async () => (await import('./state.js')).selected().polygons[0][0]"
        return [tuple(corner) for corner in self.tab.evaluate(script)]

    @property
    def ofl_t(self):
        value = self.tab.get_attribute("#tile-ofl_t", "data-value")
        return float(value) if value else None


@pytest.fixture(scope="module")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("Chromium is not installed.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def page(chromium, demo_explorer):
    tab = chromium.new_page(viewport={"width": 1300, "height": 800})
    tab.set_default_timeout(90_000)
    requests, errors = [], []
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("pageerror", lambda error: errors.append(error.message))
    tab.on("console", lambda said: "status of 400" in said.text or errors.append(said.text))
    tab.goto(demo_explorer.server.address)
    page = Page(tab)
    page.settle()
    yield page
    tab.close()
    assert errors == []
    assert all(url.startswith(demo_explorer.server.address) for url in requests)


def test_a_dragged_corner_gives_the_ofl_of_the_command(page, cli):
    assert "Simulated" in page.tab.inner_text("#badges")
    base = page.ofl_t
    page.type_corners(BOX)
    box = page.ofl_t
    page.drag((-168.5, 58), (-169.5, 57.5))
    dragged = page.ofl_t
    assert page.ring == [(-171, 58), (-169.5, 57.5), (-168.5, 56.5), (-171, 56.5)]
    assert dragged < box < base
    assert page.tab.locator("#stations .dropped-out").count() > 0
    page.press("Control+z")
    assert page.ofl_t == box
    page.press("Control+y")
    assert page.ofl_t == dragged

    page.tab.click("#save")
    page.tab.click("#save-files")
    page.tab.wait_for_selector("#saved")
    words = shlex.split(page.tab.inner_text("#saved-command"))
    table = cli(*map(Path, words[1:-2])).table
    assert table.ofl_t.tolist() == pytest.approx([base, dragged], rel=1e-9)


def test_edges_move_whole_and_corners_come_and_go(page):
    own = page.ring
    page.drag((-167.385, 57.6), (-167.7, 57.4))  # the strip's east edge, of 64 vertices
    shifts = [(x - x0, y - y0) for (x, y), (x0, y0) in zip(page.ring, own, strict=True)]
    assert sum(dx == pytest.approx(-0.315, abs=0.02) for dx, _ in shifts) >= 64
    assert all(dy == 0 for _, dy in shifts)

    page.type_corners(BOX)
    page.drag((-168.5, 57.7), (-169, 57.4))
    assert page.ring == [(-171, 58), (-169, 58), (-169, 56.5), (-171, 56.5)]
    page.drag((-170, 56.5), (-170, 56))
    assert page.ring[2:] == [(-169, 56.5), (-170, 56), (-171, 56.5)]
    page.press("ArrowUp")
    assert page.ring[3] == (-170, 56 + 1 / 60)
    page.click((-171, 58), button="right")
    assert len(page.ring) == 4

    page.drag((-169, 56.5), (-172, 57.5))
    assert "crosses itself" in page.tab.inner_text("#problem")
    assert page.ofl_t is None
    assert page.tab.locator(".crossing").count() == 1
    page.press("Control+z")
    assert page.ofl_t > 0


def test_drawings_and_files_are_kept_and_names_stay_text(page, demo_explorer):
    corners = [(-171, 58), (-169, 57.5), (-170, 56.5)]
    page.tab.click("#draw")
    for corner in [*corners, corners[0]]:
        page.click(corner)
    assert page.ring == corners
    assert page.tab.locator("#alternatives tr").count() == 2  # the untouched first copy gave way

    name = "<img src=x onerror=alert(1)>"
    circle = shapely.Point(-170, 57.2).buffer(1, quad_segs=100)
    content = layer(shapely.box(-171, 56, -170, 57), circle, name=["Box", name]).to_json()
    dropped = page.tab.evaluate_handle(
        """text => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], "two.geojson"));
            return transfer;
        }""",
        content,
    )
    page.tab.dispatch_event("#map", "drop", {"dataTransfer": dropped})
    page.tab.click("#features-each")
    page.tab.wait_for_selector("#alternatives tr:nth-child(4)")
    page.tab.reload()
    page.settle()
    assert name in page.tab.inner_text("#alternatives")
    assert page.tab.locator("img").count() == 0
    assert len(page.ring) == 400
    assert page.tab.locator(".corner").count() < 40
    sent = {"name": name, "polygons": [[circle.exterior.coords[:-1]]], "subareas": []}
    for estimator in ("design", "spatial"):
        page.tab.click(f"#{estimator}")
        page.tab.wait_for_selector(f"#{estimator}[aria-pressed=true]")
        page.settle()
        row = demo_explorer.ask("result", estimator=estimator, boundary=sent)["row"]
        assert page.ofl_t == pytest.approx(row["ofl_t"], rel=1e-9)
    assert "Exploratory" in page.tab.inner_text("#badges")
