import pytest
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
