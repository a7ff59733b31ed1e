import numpy as np
import pandas as pd
import pytest
from helpers import said, series
from hypothesis import given
from hypothesis import strategies as st

import crabgeo
from crabgeo.stocks.rules import Tier4Rule
from crabgeo.tier.tier4 import control_rule

TO_FISHERY = np.exp(-0.18 / 4)


def status(last, *removals, **rule):
    """Assess a stock that has gone from 1,000 t to ``last``."""
    rule = {"smoother": "raw", "bmsy_years": "2000"} | rule
    return crabgeo.apply_tier4([series(1000, 1000, last), *removals], **rule)


@pytest.mark.parametrize(
    ("last", "tier", "overfished"),
    [(2000, "4a", False), (800, "4b", False), (400, "4b", True), (200, "4c", True)],
)
def test_the_three_levels(last, tier, overfished):
    found = status(last).iloc[0]
    assert (found.tier, found.overfished) == (tier, overfished)
    assert found.ofl_t == pytest.approx(last * TO_FISHERY * (1 - np.exp(-found.f_ofl)))
    assert found.abc_t == pytest.approx(0.75 * found.ofl_t)


@given(st.floats(260, 3000))
def test_f_agrees_with_the_biomass_that_it_leaves(last):
    found = status(last).iloc[0]
    assert found.status_ratio == pytest.approx(last / 1000 * np.exp(-found.f_ofl))
    assert found.f_ofl == pytest.approx(control_rule(found.status_ratio, Tier4Rule()))


def test_just_above_beta_no_f_agrees():
    found = status(253)
    assert (found.tier.item(), found.status_ratio.item()) == ("4b", pytest.approx(0.25))
    assert found.f_ofl.item() == pytest.approx(np.log(253 / 250))
    assert said(found, "below β")


@pytest.mark.parametrize(
    ("basis", "biomass"),
    [("fishery", 1000 * TO_FISHERY), ("mating", (1000 * TO_FISHERY - 2) * np.exp(-0.06))],
)
def test_discards_are_projected_by_theta(basis, biomass):
    removals = pd.DataFrame({"year": [2000, 2001], "retained_t": 0, "male_discard_mortality_t": 2})
    found = status(100, removals, theta_basis=basis).iloc[0]
    assert found.theta == pytest.approx(2 / biomass)
    assert (found.retained_ofl_t, found.ofl_t) == (
        0,
        pytest.approx(found.theta * 100 * TO_FISHERY / 0.5),
    )


def test_a_catch_above_the_biomass():
    with pytest.raises(
        crabgeo.InputError, match="catch of 2001, 990 t, is larger than the biomass"
    ):
        status(500, pd.DataFrame({"year": [2001], "retained_t": 990}))


def test_bmsy_years_outside_the_series():
    with pytest.raises(crabgeo.InputError, match="1998–1999 are outside the series, 2000–2002"):
        status(500, bmsy_years="1998-2001")


def test_a_smaller_p_star_gives_a_smaller_abc():
    table = series(900, 1300, 700, 1100, 1500, 1000, 800, 1200)
    found = [crabgeo.apply_tier4(table, p_star=p).iloc[0] for p in (0.5, 0.49, 0.2)]
    assert found[0].ofl_t == found[0].abc_t > found[1].abc_t > found[2].abc_t > 0.5 * found[0].ofl_t


def test_foy_and_rugolos_surplus_production():
    table = {
        "year": range(1999, 2008),
        "biomass_t": [3.73, 4.14, 3.17, 1.36, 1.34, 0.29, 0.76, 0.39, 0.76],  # million lb
        "catch_t": [0.022, 0.005, 0.013, 0.001, 0.001, 0.002, 0.003, 0.027, 0.027],
    }
    found = crabgeo.surplus_production(pd.DataFrame(table))
    assert round(found.mean_surplus_t[0], 2) == -0.38
    assert found.exploitation_rate[0] == 0.022 / 3.73
