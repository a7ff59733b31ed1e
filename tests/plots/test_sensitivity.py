import pytest
from helpers import BYCATCH
from matplotlib.figure import Figure
from matplotlib.text import Text

import crabgeo


def texts(drawn):
    return [each.get_text() for each in drawn.figure.findobj(Text)]


@pytest.fixture(scope="module")
def golden():
    return crabgeo.study_boundaries("pigkc")


def test_a_scenario_that_changes_nothing_shares_the_bases_row(golden):
    drawn = crabgeo.plot_study(golden)
    assert "Base: As assessed (the same as Subareas 2–4)" in texts(drawn)
    assert [bar.get_width() for bar in drawn.axes[-1].patches] == golden.table().ofl_t[
        [0, 1, 3]
    ].tolist()
    assert texts(drawn).count("Exploratory") == len(drawn.axes)


def test_each_row_has_its_own_surveys(golden):
    own = golden.by_year().query("boundary == 'Subarea 2'").biomass_t.dropna().tolist()
    assert own in [list(line.get_ydata()) for line in crabgeo.plot_study(golden).axes[4].lines]


def test_a_narrow_page_in_pounds_names_each_ofl(golden):
    drawn = crabgeo.plot_study(golden, width=4, units="lb", north_up=True)
    assert drawn.figure.get_figwidth() == 4
    assert sum(", OFL " in text and text.endswith("lb") for text in texts(drawn)) == 3


def test_three_axes_of_the_users_take_all_the_scenarios(golden):
    axes = Figure().subplots(1, 3)
    assert crabgeo.plot_study(golden, ax=axes).axes == list(axes)
    assert len(axes[2].patches) == 3


def test_on_a_narrow_page_labels_and_stamps_keep_clear(golden):
    drawn = crabgeo.plot_study(golden, width=3.5, units="lb")
    drawn.figure.draw_without_rendering()
    map_panel, chart = drawn.axes[0], drawn.axes[3]
    assert chart.yaxis.label.get_window_extent().height <= chart.bbox.height
    (stamp,) = [text for text in map_panel.texts if text.get_gid() == "stamp"]
    assert stamp.get_window_extent().y1 < map_panel.bbox.y0 + map_panel.bbox.height / 4


def test_one_gears_bycatch_can_be_drawn_by_another_column():
    table = crabgeo.estimate_bycatch("pibkc", BYCATCH, gear="trawl", zone="pihcz+10nmi")
    assert "Bycatch by zone: trawl" in texts(crabgeo.plot_bycatch(table))


def test_a_table_without_its_notes_is_stamped_by_its_columns():
    ofl = crabgeo.estimate_ofl("pigkc")
    ofl.attrs.clear()
    assert "Exploratory" in texts(crabgeo.plot_control_rule(ofl))


def test_each_zone_has_a_row_of_charts(blue):
    zones = ["pihcz", "east-strip"]
    study = crabgeo.study_boundaries("pibkc", blue, ["assessed"], zones=zones, index="all_male")
    charts = crabgeo.plot_study(study, by="zone").axes
    assert [chart.get_ylabel() for chart in charts] == ["Share in PIHCZ", "Share in East Strip"]
    shares = study.by_zone().query("zone == 'east-strip'").share_in_zone.dropna()
    assert list(charts[1].lines[0].get_ydata()) == shares.tolist()
