import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import BYCATCH, densities, layer, said, series
from matplotlib.figure import Figure
from matplotlib.text import Text

import crabgeo
from crabgeo.plots.scale import Scale
from crabgeo.simulate import STOCK_FILE


def texts(drawing):
    return [text.get_text() for text in drawing.figure.findobj(Text)]


def test_a_map_across_180_stays_regional():
    wide = layer(shapely.Polygon([(170, 52), (-160, 52), (-160, 62), (170, 62)]))
    (ax,) = crabgeo.map_regions([wide]).axes
    labels = [label.get_text() for label in ax.get_xticklabels()]
    assert {label[-1] for label in labels} == {"E", "°", "W"}
    assert np.ptp(ax.get_xlim()) < 3e6


def test_a_map_goes_on_any_axes_and_leaves_its_input_alone():
    ax, tows = Figure().add_subplot(1, 2, 2), densities(G20=1, H20=0)
    drawing = crabgeo.map_density("pibkc", tows, ax=ax)
    assert drawing.axes == [ax]
    assert tows.equals(densities(G20=1, H20=0))
    assert {
        "Density (t/nmi²)",
        "none caught",
        "St. Paul I.",
        "50 nmi (93 km)",
        "200 m deep",
    } <= set(texts(drawing))


def test_panels_share_their_extent_and_say_that_they_are_simulated(simulated):
    drawing = crabgeo.map_density("pibkc", simulated, year="2010-2012", style="cells")
    assert [ax.get_title("left") for ax in drawing.axes] == ["2010", "2011", "2012"]
    assert len({ax.get_xlim() for ax in drawing.axes}) == 1
    assert texts(drawing).count("Simulated data") == 3


def test_one_huge_catch_does_not_blank_out_the_rest():
    usual = np.geomspace(0.1, 10, 60)
    assert len(set(Scale.of_amounts([*usual, 50_000]).classes(usual))) >= 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"year": 1999}, "only in 2024"),
        ({"group": "males"}, "Choose from: total"),
        ({"style": "dots"}, "symbols"),
    ],
)
def test_a_wrong_choice_lists_what_there_is(options, message):
    with pytest.raises(crabgeo.InputError, match=message):
        crabgeo.map_density("pibkc", densities(G20=1, H20=0), **options)


def test_a_bycatch_map_accounts_for_the_whole_input():
    drawing = crabgeo.map_bycatch("pibkc", BYCATCH)
    assert said(drawing, "Mapped 60.0 kg; unlocated 3.0 kg; withheld 56.0 kg.")
    assert {"withheld", "fished, none caught", "no fishing reported", "PIHCZ"} <= set(
        texts(drawing)
    )
    hatched = [each for each in drawing.axes[0].collections if each.get_hatch()]
    assert len(hatched[0].get_paths()) == 2
    assert "CONFIDENTIAL" in texts(crabgeo.map_bycatch("pibkc", BYCATCH, confidential=True))


def test_users_text_stays_text(tmp_path):
    table = pd.DataFrame(
        {"crab_year": 2021, "gear": "NPT", "target": [r"$\oops$ <b>", "_cod"], "weight_kg": 1}
    )
    drawing = crabgeo.plot_bycatch(crabgeo.estimate_bycatch("pibkc", table, by="target"))
    drawing.save(tmp_path / "figure.png", dpi=40)  # as mathematics, it would not parse
    assert r"\$\oops\$ <b>" in texts(drawing)
    assert "_cod" in texts(drawing)


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_each_format(cli, tmp_path, suffix, start):
    assert cli(f"map strata smbkc --out map.{suffix}").status == 0
    assert (tmp_path / f"map.{suffix}").read_bytes().startswith(start)


def test_the_figures_that_no_report_draws(simulated, tmp_path):
    table = series(100, 300, 150, 500)
    sweep = ["pihcz", *crabgeo.sweep_boundary("pihcz", "buffer", [0, 10, 20, 30])]
    strata = pd.concat([table.assign(stratum=name) for name in "ab"])
    overlap = crabgeo.find_overlap("pibkc", simulated, other_group="all_female")
    drawings = {
        "Process error σ": crabgeo.plot_posterior(crabgeo.draw_posterior(table, draws=200)),
        "Stratum b (σ": crabgeo.plot_fit(crabgeo.smooth_series(strata)),
        "Both": crabgeo.plot_overlap(overlap),
        "Distance moved": crabgeo.plot_sweep(
            crabgeo.compare_boundaries(STOCK_FILE, simulated, sweep)
        ),
        "buffer +30 nmi": crabgeo.plot_boundaries(STOCK_FILE, simulated, sweep),
        "inverse distance": crabgeo.map_density("pibkc", simulated, style="idw"),
        "2004–2009": crabgeo.map_temperature("pibkc", simulated, decades=True),
    }
    for expected, drawing in drawings.items():
        drawing.save(tmp_path / "figure.png", dpi=40)
        assert any(expected in text for text in texts(drawing))
