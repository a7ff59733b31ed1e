import io

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import layer
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from PIL import Image

import crabgeo
from crabgeo.base.notes import Note
from crabgeo.base.units import T_PER_LB
from crabgeo.geo.projection import project, project_xy
from crabgeo.plots.drawing import render
from crabgeo.survey.expansion import interval_around

SURVEY = pd.DataFrame(
    {"year": [2021, 2022, 2023], "group": "mature_male", "biomass_t": [900.0, 2000.0, 1200.0]}
).assign(biomass_cv=[0.2, 0.3, 0.4])


def shown(drawn):
    """Draw, and give every text that a reader sees."""
    FigureCanvasAgg(drawn.figure).draw()
    ticks = {
        id(text) for ax in drawn.axes for text in ax.xaxis.findobj(Text) + ax.yaxis.findobj(Text)
    }
    texts = [text for text in drawn.figure.findobj(Text) if id(text) not in ticks]
    texts += [axis.label for ax in drawn.axes for axis in (ax.xaxis, ax.yaxis)]
    return [text for text in texts if text.get_visible() and text.get_text()]


def words(drawn):
    return [text.get_text() for text in shown(drawn)]


@pytest.mark.parametrize("width", [3.5, 6.5])
@pytest.mark.parametrize(
    "draw",
    [
        lambda width: crabgeo.map_strata("pibkc", width=width),
        lambda width: crabgeo.plot_bycatch(
            crabgeo.estimate_bycatch("pibkc", by="target"), width=width
        ),
    ],
)
def test_text_is_readable_and_on_the_page_at_the_widths_of_word(draw, width):
    drawn = draw(width)
    assert drawn.figure.get_figwidth() == width
    for text in shown(drawn):
        box = text.get_window_extent()
        assert text.get_size() >= 6.5
        assert drawn.figure.bbox.contains(*box.min) and drawn.figure.bbox.contains(*box.max), text
    assert min(ax.get_position().height for ax in drawn.axes) > 0.2


def test_a_png_holds_what_matplotlib_draws_and_its_true_size():
    drawn = crabgeo.map_regions(["pihcz"], width=3.5)
    ours = Image.open(io.BytesIO(render(drawn, "png", 120)))
    drawn.figure.savefig(theirs := io.BytesIO(), dpi=120)
    assert np.array_equal(ours, Image.open(theirs).convert("RGB"))
    assert ours.width / ours.info["dpi"][0] == pytest.approx(3.5, abs=0.01)


def test_pounds_put_round_ticks_at_the_right_tonnes():
    (ax,) = crabgeo.plot_survey(SURVEY, units="lb").axes
    assert ax.get_ylabel() == "Biomass (million lb)"
    ticks = {label.get_text(): label.get_position()[1] for label in ax.get_yticklabels()}
    assert ticks["2"] == pytest.approx(2e6 * T_PER_LB)
    assert crabgeo.plot_survey(SURVEY).axes[0].get_ylabel() == "Biomass (t)"


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"width": 800}, crabgeo.InputError),
        ({"width": float("nan")}, crabgeo.InputError),
        ({"width": "6.5in"}, TypeError),
        ({"units": "kg"}, crabgeo.InputError),
    ],
)
def test_a_page_that_cannot_be_is_refused(options, error):
    with pytest.raises(error, match=next(iter(options))):
        crabgeo.plot_survey(SURVEY, **options)


def test_a_command_draws_for_the_page(cli, tmp_path):
    assert cli("map regions pihcz --width 3.5 --dpi 100 --north-up --out map.png").status == 0
    assert Image.open(tmp_path / "map.png").width == 350


@pytest.mark.parametrize(("north_up", "tilt_degrees"), [(True, 0), (None, 13.7)])
def test_north_is_up_when_asked_and_axes_take_albers_metres_either_way(north_up, tilt_degrees):
    (ax,) = crabgeo.map_regions(["pihcz"], north_up=north_up).axes
    south, north = ax.transData.transform(project_xy([-169.7, -169.7], [57.0, 57.5]))
    assert np.degrees(np.arctan2(*(north - south))) == pytest.approx(tilt_degrees, abs=0.3)
    assert ax.bbox.contains(*south)


@pytest.mark.parametrize("options", [{}, {"north_up": True}, {"width": 3.5}])
def test_place_names_keep_off_the_stations(options):
    drawn = crabgeo.map_strata("pibkc", **options)
    (ax,) = drawn.axes
    names = [text for text in shown(drawn) if text.get_text().startswith("St. ")]
    assert len(names) == 2
    for line in (line for line in ax.lines if line.get_label().lower().endswith("station")):
        radius = line.get_markersize() / 2 * drawn.figure.dpi / 72
        symbols = [
            Bbox([xy - radius, xy + radius]) for xy in ax.transData.transform(line.get_xydata())
        ]
        assert not any(name.get_window_extent().count_overlaps(symbols) for name in names)


def test_a_strata_map_shows_the_whole_of_a_users_boundary():
    far_out_to_sea = shapely.box(-178, 54, -169, 57.5)
    (ax,) = crabgeo.map_strata("pibkc", boundary=layer(far_out_to_sea)).axes
    corners = ax.transData.transform(shapely.get_coordinates(project(far_out_to_sea)))
    assert all(ax.bbox.contains(*corner) for corner in corners)


@pytest.mark.parametrize(("level", "kind"), [(0.8, "lognormal"), (0.9, "normal")])
def test_a_legend_names_the_interval_even_of_a_table_read_from_a_file(level, kind):
    low, high = interval_around(SURVEY.biomass_t, SURVEY.biomass_cv, level, kind)
    drawn = crabgeo.plot_survey(SURVEY.assign(biomass_lower_t=low, biomass_upper_t=high))
    assert f"{level:.0%} {kind} confidence interval" in words(drawn)


def test_a_fit_names_the_level_of_its_band():
    fit = crabgeo.smooth_series(SURVEY, level=0.8)
    assert "Its 80% lognormal confidence interval" in words(crabgeo.plot_fit(fit))


def test_labels_travel_onto_a_picture_and_details_do_not():
    table = SURVEY.assign(simulated=True)
    table.attrs["notes"] = [Note("This is exploratory.", "label"), "Nothing was projected."]
    assert "Simulated data, Exploratory" in words(crabgeo.plot_survey(table))
