import pytest
from helpers import FILES

import crabgeo
from crabgeo.plots.drawing import render
from crabgeo.plots.spatial_report import spatial_section
from crabgeo.simulate import STOCK_FILE
from crabgeo.spatial.fit import fitted_of


@pytest.fixture(scope="module")
def tows():
    return crabgeo.simulate_sparse_stock(years=4, seed=1).densities


@pytest.fixture(scope="module")
def fit(tows):
    return crabgeo.fit_spatial_model(STOCK_FILE, tows)


def stamps(drawn):
    return [text.get_text() for ax in drawn.axes for text in ax.texts if text.get_gid() == "stamp"]


def test_every_picture_of_the_report_is_drawn_and_stamped(fit):
    section = spatial_section(fit)
    assert "spatial_validation" in [table.name for table in section.tables]
    for picture in section.pictures:
        drawn = picture.draw()
        assert render(drawn, "svg", 72)
        assert len(stamps(drawn)) == len(drawn.axes)
        assert all("Exploratory" in text and "Simulated" in text for text in stamps(drawn))


def test_the_index_is_drawn_as_its_table_has_it():
    fit = crabgeo.load_spatial_fit(FILES / "simulated_spatial_fit_format_1.json")
    table = crabgeo.SpatialFit(fitted_of(fit).through(2025)).index("pihcz", level=0.8)
    (chart,) = crabgeo.plot_spatial(table).axes
    assert chart.lines[0].get_ydata().tolist() == table.biomass_t.tolist()
    assert "king crab: mature males, within pihcz" in chart.get_title(loc="left")
    labels = chart.get_legend_handles_labels()[1]
    assert {"Its 80% lognormal interval", "Projected"} <= set(labels)
    assert len(crabgeo.plot_spatial(fit.draws(draws=7)).axes[0].lines) == 8
    with pytest.raises(crabgeo.InputError, match="needs a SpatialFit's index"):
        crabgeo.plot_spatial(fit.parameters())


def test_the_models_map_has_a_panel_of_uncertainty_for_each_year(tows, fit):
    drawn = crabgeo.map_density(
        STOCK_FILE, tows, year="2020,2023", style="model", fit=fit, boundary="pihcz", width=6.5
    )
    titles = [ax.get_title(loc="left") for ax in drawn.axes]
    assert titles == ["2020", "2023", "2020, uncertainty", "2023, uncertainty"]
    assert drawn.figure.get_figwidth() == 6.5


def test_a_density_map_in_pounds_has_classes_in_pounds(tows):
    def top_class(units):
        legend = crabgeo.map_density(STOCK_FILE, tows, year=2020, units=units).axes[0].get_legend()
        lowest = legend.get_texts()[0].get_text().removesuffix(" or more").replace(",", "")
        return legend.get_title().get_text(), float(lowest)

    (metric, tonnes), (imperial, pounds) = top_class("t"), top_class("lb")
    assert (metric, imperial) == ("Density (t/nmi²)", "Density (lb/nmi²)")
    assert 200 <= pounds / tonnes <= 22_000
