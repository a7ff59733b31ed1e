import pickle
from functools import partial

import pandas as pd
import pytest

import crabgeo
from crabgeo.base.notes import SIMULATED, collecting
from crabgeo.plots.page import on_page
from crabgeo.report import second_process
from crabgeo.report.rendering import Picture, rendered

RESIDUALS = pd.DataFrame({"year": [2021, 2022, 2023], "residual": [0.4, -1.2, 0.7]})
PICTURES = [
    Picture("map", "", "", partial(crabgeo.map_regions, ["pihcz"]), width=3.5),
    Picture("empty", "", "", partial(crabgeo.plot_residuals, RESIDUALS[:0])),
    Picture("unpicklable", "", "", lambda: crabgeo.map_regions(["east-strip"]), width=3.5),
    Picture("chart", "", "", partial(crabgeo.plot_residuals, RESIDUALS)),
]


def render_all():
    with collecting() as heard, on_page(north_up=True):
        return rendered(PICTURES, [SIMULATED]), heard


@pytest.fixture(scope="module")
def alone():
    return render_all()


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(second_process, "_cores", lambda: 2)


def test_a_picture_that_the_data_do_not_allow_leaves_a_note(alone):
    pictures, notes = alone
    assert [picture.name for picture, _ in pictures] == ["map", "unpicklable", "chart"]
    assert notes[0].startswith("There is no empty.png.")


def test_a_second_process_changes_no_byte_and_no_note(alone, two_cores):
    with second_process.second_process():
        second = second_process.running()
        assert second.wait_until_ready()
        assert render_all() == alone
        assert second.run(pickle.dumps(partial(max, 1, 2))) == 2


def test_the_pictures_come_though_the_second_process_dies(alone, two_cores, monkeypatch):
    monkeypatch.setattr(second_process, "_SERVE", "raise SystemExit(1)")
    with second_process.second_process():
        assert render_all() == alone
