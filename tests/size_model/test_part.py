"""Refits for a part of the stock. The figures are those of an independent implementation."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from crabgeo.base.errors import InputError
from crabgeo.size_model.part import refit_part, whole_stock

# The stations within 175-172°W and 59-60.5°N.
BOX = {f"{row}-{column}" for row in "MNOP" for column in range(24, 28)}
BOX |= {"Q-23", "Q-25", "Q-26", "Q-27", "PO2423", "QP2423"}
BOX |= {
    rows + pair for rows in ("NM", "ON", "PO", "QP") for pair in ("2524", "2625", "2726", "2827")
}


@pytest.fixture(scope="module")
def survey(real):
    """Give the years, biomass and CV within the box or outside it, and the whole biomass."""
    tows = pd.read_csv(real / "smbkc/male_ge90.csv")

    def estimate(inside):
        density = tows.assign(t=tows.CRAB_CPUEWGT_MT * inside)
        strata = density.groupby(["SURVEY_YEAR", "STRATUM_NAME"])
        area, number = strata.TOTAL_AREA.first(), strata.TOWS_IN_STRATUM.first()
        biomass_t = (strata.t.sum() * area / number).groupby(level=0).sum()
        variance = (strata.t.var() * area**2 / number).groupby(level=0).sum()
        return biomass_t, variance**0.5 / biomass_t

    whole_t, in_box = estimate(True)[0], tows.GIS_STATION.isin(BOX)
    return lambda box=True: (whole_t.index, *estimate(in_box == box), whole_t)


def assert_gives(part, objective, *figures):
    status = part.status
    assert part.model.objective == approx(objective, abs=1e-3)
    assert [status.bmsy_t, status.b_t, status.f_ofl, status.ofl_t] == approx(figures, rel=1e-4)


def test_half_of_the_stock_has_half_of_every_biomass(published, survey):
    years, _, cv, whole_t = survey()
    part = refit_part(
        published("smbkc"), years, whole_t / 2, cv, whole_t, rule="plain", errors=True
    )
    assert_gives(part, -410.266839, 1467.330, 764.884, 0.107659, 64.7277)
    whole = whole_stock(published("smbkc"))
    assert part.mmb_t == approx(whole.mmb_t / 2, rel=1e-4)
    assert part.retained_t == approx(whole.retained_t / 2, rel=1e-4)
    assert part.ofl_se_t == approx(32.083 / 2, rel=0.01)


def test_the_box_by_the_plain_rule(published, survey):
    part = refit_part(published("smbkc"), *survey(), rule="plain")
    assert part.catch_share[[0, -1]] == approx([0.474228, 0.584803], abs=1e-6)
    assert_gives(part, -392.847730, 2385.419, 1049.392, 0.086868, 72.5161)


def test_the_box_and_the_rest_by_the_pooled_rule(published, survey):
    model = pickle.loads(pickle.dumps(published("smbkc")))
    box, rest = refit_part(model, *survey()), refit_part(model, *survey(box=False))
    assert box.catch_share[[0, -1]] == approx([0.845440, 0.509179], abs=1e-6)
    assert_gives(box, -385.632289, 2527.012, 1130.807, 0.088802, 80.7319)
    assert (box.pooled_share, box.prorated_ofl_t) == approx((0.754110, 97.62), rel=1e-4)
    assert (box.filled_years, len(box.on_bounds)) == (tuple(range(2019, 2025)), 3)
    assert "scenario, not an OFL" in box.notes[0]
    assert box.warnings == []
    assert (box.status.ofl_t + rest.status.ofl_t) / model.status.ofl_t == approx(1.06, abs=0.005)
    assert "Left out of the index, as the part had no crab: 2003." in rest.notes


def test_the_stocks_own_boundary_changes_nothing(published, survey):
    years, _, cv, whole_t = survey()
    part = refit_part(published("smbkc"), years, whole_t, cv, whole_t)
    assert (part.status, part.pooled_share) == (published("smbkc").status, 1)


def test_the_users_own_catch_replaces_its_share(published, survey):
    model = published("smbkc")
    table = refit_part(model, *survey(), catches={1: {2010: 100_000}}).model.table("catch")
    retained = table[table.table == 1].set_index("year")
    assert retained.observed[2010] == 100_000
    assert retained.predicted[2010] == approx(100_000, rel=0.06)  # two CVs
    with pytest.raises(InputError, match="no row for 2005"):
        refit_part(model, *survey(), catches={1: {2005: 1}})


def test_another_groups_biomass_gives_shares_and_a_warning(published, survey):
    years, part_t, cv, whole_t = survey()
    part = refit_part(published("smbkc"), years, part_t / 3, cv, whole_t / 3, standard_cv=cv / 2)
    index = part.model.table("index").iloc[0]
    assert (index.observed, index.cv) == approx((part_t[1978], 2 * 0.394), rel=1e-5)
    assert "not the model's own index" in part.warnings[0]


def test_few_surveys_and_empty_ones_are_warned_of(published, survey):
    years, part_t, cv, whole_t = (each[-6:].to_numpy() for each in survey())
    part = refit_part(published("smbkc"), years, part_t * (years > 2014), cv, whole_t)
    assert "no crab in 2 of 6 surveys" in part.warnings[0]
    assert "share in 1978–2012, 2019–2024 is taken from" in part.warnings[1]


def test_a_boundary_without_crab_has_no_model(truth):
    years = np.arange(1999, 2025)
    with pytest.raises(InputError, match="No survey found crab"):
        refit_part(truth, years, 0.0, np.nan, 1000.0)
    with pytest.raises(InputError, match="no crab in the surveys around 2014–2024"):
        refit_part(truth, years, 500.0 * (years < 2010), 0.3, 1000.0)
