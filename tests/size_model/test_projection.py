"""The control rule, and projections under it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from crabgeo.base.errors import InputError
from crabgeo.size_model.model import run_behind, run_size_model, state_behind
from crabgeo.size_model.projection import coming_year, draw_futures
from crabgeo.size_model.reference import status


@pytest.mark.parametrize(("share", "tier"), [(2, "3a"), (0.5, "3b"), (0.05, "3c")])
def test_each_level_of_the_control_rule(truth, share, tier):
    population = state_behind(truth).population
    verdict = status(run_behind(truth), replace(population, at_survey=share * population.at_survey))
    sloping = verdict.f_msy * (verdict.status_ratio - 0.1) / 0.9
    assert verdict.tier == tier
    assert verdict.f_ofl == approx({"3a": verdict.f_msy, "3b": sloping, "3c": 0}[tier])
    assert verdict.overfished == (tier == "3c")
    assert verdict.discard_ofl_t > 0


def test_fishing_at_f35_for_long_leaves_b35(truth):
    table = truth.project(150, constant_f=truth.status.f_msy, mean_recruitment=True)
    assert table.mmb_t.iloc[-1] == approx(truth.status.bmsy_t, rel=1e-6)
    assert table.p_overfished.isna().all()


def test_the_first_year_at_f35_is_the_ofl(invented):
    model = run_size_model(invented, consistent_ofl=True)
    first = model.project(1, 5).set_index("policy").loc["f35"]
    assert first.mmb_t == approx(model.status.b_t)
    assert first.catch_t == approx(model.status.retained_ofl_t)
    assert first.fishing_mortality_t == approx(model.status.ofl_t)


def test_more_fishing_leaves_less_crab(truth):
    table = truth.project(replicates=200)
    last = table.groupby("policy", sort=False).last()
    assert last.index.tolist() == ["no_fishing", "f40", "f35"]
    assert last.mmb_t.is_monotonic_decreasing
    assert last.catch_t.iloc[0] == 0
    assert (last.lower_t < last.mmb_t).all()
    assert (last.mmb_t < last.upper_t).all()
    assert table.simulated.all()


def test_the_seed_decides_the_futures(truth):
    pd.testing.assert_frame_equal(truth.project(6, 20, seed=1), truth.project(6, 20, seed=1))
    assert not truth.project(6, 20, seed=1).equals(truth.project(6, 20, seed=2))


def test_both_sexes_are_resampled_by_year_together(truth):
    drawn = draw_futures(state_behind(truth), 10, 50, seed=0).recruits.reshape(-1, 2)
    assert set(map(tuple, drawn)) == set(map(tuple, state_behind(truth).population.recruits[:-1]))


def test_the_states_ceiling_is_landed_unless_it_passes_the_ofl(truth):
    def under(ceiling):
        table = truth.project(1, 2, state_rule=lambda crab: np.full(len(crab), ceiling))
        return table.set_index("policy").directed_f

    year, crab = coming_year(state_behind(truth)), state_behind(truth).population.at_survey[-1]
    assert year.taken(year.landed, crab, under(50_000)["state"]).sum() == approx(50_000)
    assert under(0)["state"] == 0
    assert under(1e9)["state"] == under(1e9)["f35"]


def test_st_matthew_rebuilds_sooner_without_fishing(with_errors):
    model = with_errors
    table = model.project(15)
    years = table.groupby("policy", sort=False).years_to_rebuild.first()
    assert years.index.tolist() == ["no_fishing", "three_quarters_f_msy", "f_msy"]
    assert 0 < years["no_fishing"] < years["f_msy"]
    unfished = table[table.policy == "no_fishing"].set_index("year").p_rebuilt
    year = model.status.year + years["no_fishing"]
    assert unfished[year - 1] < 0.5 <= unfished[year]

    # The starting numbers are drawn, with the spread that the delta method gives.
    first = table.iloc[0]
    log_sd = np.log(first.upper_t / first.lower_t) / (2 * 1.96)
    assert log_sd == approx(model.table().b_se_t.item() / model.status.b_t, rel=0.2)
    assert 0.05 < first.p_overfished < 0.4


@pytest.mark.parametrize(
    "options",
    [{"years": 0}, {"replicates": 10**9}, {"constant_f": -1}, {"level": 95}, {"seed": -1}],
)
def test_settings_out_of_range(truth, options):
    with pytest.raises(InputError):
        truth.project(**options)
