import json
import pickle

import pandas as pd
import pytest
from helpers import FILES, said, warned

import crabgeo
from crabgeo.spatial import saved
from crabgeo.spatial.fit import fitted_of

FORMAT_1 = FILES / "simulated_spatial_fit_format_1.json"


@pytest.fixture(scope="module")
def fit():
    return crabgeo.load_spatial_fit(FORMAT_1)


def rewritten(folder, reseal=True, **changes):
    keys = json.loads(FORMAT_1.read_text()) | changes
    if reseal:
        content = {k: v for k, v in keys.items() if k not in ("kind", "format", "sha256")}
        keys["sha256"] = saved._seal(content)
    (folder / "fit.json").write_text(json.dumps(keys, indent=1))
    return folder / "fit.json"


def test_format_1_gives_what_it_gave_when_it_was_saved(fit):
    last = fit.index("pihcz").iloc[-1]
    assert (last.biomass_t, last.log_sd) == pytest.approx((29.74324, 1.165918), rel=1e-5)
    assert said(fit, "These data are simulated")
    assert not fit.warnings
    assert "mature_male, 2016–2023" in repr(fit)
    assert "range_km" in fit._repr_html_()


def test_a_simulated_fit_says_so_whatever_its_notes(tmp_path):
    assert crabgeo.load_spatial_fit(rewritten(tmp_path, notes=[])).index().simulated.all()


def test_an_index_that_is_no_longer_the_one_saved_gets_a_warning(tmp_path):
    then = json.loads(FORMAT_1.read_text())["index"]
    index = [[year, total * 1.01, log_sd] for year, total, log_sd in then]
    assert warned(crabgeo.load_spatial_fit(rewritten(tmp_path, index=index)), "is not the one that")


def test_a_fit_comes_back_as_it_was_saved(fit, tmp_path):
    projected = crabgeo.SpatialFit(fitted_of(fit).through(2025))
    again = crabgeo.load_spatial_fit(projected.save(tmp_path / "fit.json"))
    pd.testing.assert_frame_equal(again.compare(), projected.compare())
    pd.testing.assert_frame_equal(again.parameters(), projected.parameters())
    assert [each.level for each in again.notes] == [each.level for each in projected.notes]
    with pytest.raises(crabgeo.OutputError, match=r"saved as \.json"):
        fit.save(tmp_path / "fit.pkl")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "needs a newer crabgeo"),
        ({"kind": "table"}, "not a saved spatial fit"),
        ({"stock": "Another", "reseal": False}, "changed after it was saved"),
        ({"objective": 1.0}, "not those of its data"),
        ({"parameters": {"range_km": 100}}, "parameters must be"),
        ({"parameters": dict.fromkeys(saved.Parameters._fields, -1)}, "not those of its data"),
        ({"last_year": 2020}, "a tow is after last_year"),
        ({"choices": {}}, "choices must tell of corners"),
        ({"index": []}, "not those of its data"),
        ({"stations": []}, "stations must be those of the tows"),
        ({"covariance": [[-1] * 7] * 7}, "covariance is not"),
        ({"surveyed": "POINT (1 1)"}, "not a polygon"),
    ],
)
def test_a_file_that_does_not_hang_together_is_refused(tmp_path, changes, message):
    with pytest.raises(crabgeo.InputError, match=message):
        crabgeo.load_spatial_fit(rewritten(tmp_path, **changes))


@pytest.mark.parametrize("content", [b"", b"[]", FORMAT_1.read_bytes()[:900], pickle.dumps({})])
def test_other_files_are_refused(tmp_path, content):
    (tmp_path / "fit.json").write_bytes(content)
    with pytest.raises(crabgeo.InputError, match=r"fit\.json"):
        crabgeo.load_spatial_fit(tmp_path / "fit.json")
