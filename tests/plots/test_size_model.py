import pandas as pd
import pytest
from pytest import approx

from crabgeo.base.errors import InputError, WrongTypeError
from crabgeo.plots.size_model import plot_projection, plot_size_model
from crabgeo.plots.size_model_report import size_model_section
from crabgeo.size_model.model import run_size_model
from crabgeo.size_model.simulate import simulate_size_model


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return run_size_model(simulate_size_model(tmp_path_factory.mktemp("run")))


def stamps(drawn):
    return [" ".join(text.get_text() for text in ax.texts) for ax in drawn.axes]


def test_every_picture_of_the_report_is_drawn_and_stamped(model):
    section = size_model_section(model, model.project(3, 20))
    assert len(section.pictures) == 10
    for picture in section.pictures:
        assert all("Simulated" in text for text in stamps(picture.draw())), picture.name
    assert all(table.simulated.all() for *_, table in section.tables)


def test_biomass_is_drawn_against_b35(model):
    biomass, _, bmsy, msst = plot_size_model(model).axes[0].lines
    assert biomass.get_ydata() == approx(model.table("biomass").mmb_t.to_numpy())
    assert (bmsy.get_ydata()[0], msst.get_ydata()[0]) == (model.status.bmsy_t, model.status.msst_t)


def test_recruits_stand_against_the_biomass_some_years_before(model):
    points = plot_size_model(model, "recruitment", lag_years=4).axes[1].lines[0].get_xydata()
    table = model.table("biomass")
    recruits = table.male_recruits[4] + table.female_recruits[4]
    assert points[4] == approx([table.mmb_t[0], recruits / 1e6])


def test_periods_of_a_curve_are_named(real):
    drawn = plot_size_model(run_size_model(real / "gmacs/smbkc"), "selectivity")
    periods = [text.get_text() for text in drawn.axes[0].get_legend().get_texts()]
    assert periods == ["1978–2008", "2009–2023"]


def test_a_projection_says_so_and_follows_the_unit(model):
    drawn = plot_projection(model.project(3, 20), units="lb")
    assert all("projected" in text.lower() for text in stamps(drawn))
    assert "lb" in drawn.axes[0].get_ylabel()
    assert len(plot_projection(model.project(mean_recruitment=True)).axes) == 2


def test_each_check_is_known_by_its_table():
    peels = {"peel": [0, 0, 1], "year": [2000, 2001, 2000], "mmb_t": [5.0, 6, 4], "mohns_rho": -0.2}
    peels["relative_difference"] = [0, 0, -0.2]
    starts = {"start": [0, 1], "minimum": [1, 2], "objective": [1.0, 2], "ofl_t": [5.0, 6]}
    profile = {"parameter": "m_male", "value": [0.1, 0.2], "rise": [1.0, 0], "ofl_t": [5.0, 6]}
    profile |= dict.fromkeys(["catch", "index", "sizes", "recruitment", "priors"], 1.0)
    for columns, title in ((peels, "-0.200"), (starts, "Minima"), (profile, "profile")):
        assert title in plot_size_model(pd.DataFrame(columns)).axes[0].get_title("left")


def test_what_cannot_be_drawn(model):
    with pytest.raises(InputError, match="Did you mean 'sizes'"):
        plot_size_model(model, "size")
    with pytest.raises(InputError, match="needs the model itself"):
        plot_size_model(model.table("biomass"))
    with pytest.raises(WrongTypeError):
        plot_size_model("folder")
