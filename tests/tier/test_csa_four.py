import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, said

import crabgeo
from crabgeo.tier import csa
from crabgeo.tier.csa_four import Biology
from crabgeo.tier.csa_series import STAGES, read_stages

GROWTH = [[0.1, 0.8, 0.08, 0.02], [0.15, 0.75, 0.1]]
KNOWN = {
    "stages": 4,
    "growth": GROWTH,
    "handling_mortality": 0.2,
    "fishery_selectivity": [0.3, 0.6],
    "cv": 0.2,
}
TRUE = {"M": 0.2, "q": 0.8, "S2": 0.5, "S1": 0.75, "m1": 0.7, "pot_q": 0.4, "pot_S1": 0.6}


def simulate(random, noise=0.0, n_years=20):
    """Run a population by a transition matrix, which is not how the model is written."""
    molting = np.array([0.9, TRUE["m1"], 1, 1])[:, None]
    grown = np.array([GROWTH[0], [0, *GROWTH[1]], [0, 0, 0, 1], [0, 0, 0, 1]])
    moves = molting * grown + (1 - molting) * np.eye(4)
    crab, rows = np.array([2e6, 1.5e6, 1e6, 2e6]), []
    for year in range(n_years):
        catch = crab[2:].sum() * (0.35 if year % 6 < 3 else 0)
        trawl = crab * TRUE["q"] * [TRUE["S2"], TRUE["S1"], 1, 1]
        pot = crab / 1000 / TRUE["pot_q"] * [0.3, TRUE["pot_S1"], 1, 1]
        seen = np.append(trawl, pot if year % 3 == 0 else [np.nan] * 4)
        rows.append([2000 + year, catch, crab[2:].sum(), *seen * random.lognormal(0, noise, 8)])
        removed = catch * np.exp(-0.75 * TRUE["M"])
        handled = np.array([0.06, 0.12, 0, 0]) * removed / crab[2:].sum()
        crab = crab * (1 - handled) @ moves * np.exp(-TRUE["M"])
        crab += [random.lognormal(14, 0.7), 0, 0, -removed]
    pots = [f"pot_{stage}" for stage in STAGES]
    return pd.DataFrame(rows, columns=["year", "catch", "true", *STAGES, *pots])


def test_without_handling_or_leaps_postrecruits_follow_the_two_stage_model():
    biology = Biology(np.array([0.1, 0.8, 0.1, 0]), np.array([0.2, 0.8, 0]), np.zeros(2))
    stages = biology.next_year([9, 7, 5, 20], catch=4, lag_years=0.25, m=0.3, m2=0.9, m1=0.7)
    assert stages[3] == pytest.approx(25 * np.exp(-0.3) - 4 * np.exp(-0.3 * 0.75))


def test_exact_simulated_data_give_the_parameters_back():
    table = simulate(np.random.default_rng(0))
    table.loc[7, list(STAGES)] = np.nan  # a year without a survey
    fit = crabgeo.fit_catch_survey(table, fix={"m2": 0.9}, **KNOWN)
    assert fit.loc[0, list(TRUE)].tolist() == pytest.approx(list(TRUE.values()), rel=1e-4)
    np.testing.assert_allclose(fit.legal, table.true, rtol=1e-4)
    assert said(fit, "exploratory")


def test_noisy_simulated_data_give_them_back_within_their_errors():
    random = np.random.default_rng(1)
    tables = [simulate(random, 0.2) for _ in range(8)]
    fits = pd.DataFrame(
        crabgeo.fit_catch_survey(t, fix={"m2": 0.9}, **KNOWN).iloc[0] for t in tables
    )
    assert fits[["M", "q"]].mean().tolist() == pytest.approx([0.2, 0.8], rel=0.15)
    assert 0.4 < fits.M.std() / fits.M_se.mean() < 2


def test_the_profile_peaks_at_the_estimate(monkeypatch):
    monkeypatch.setattr(csa, "_PROFILE_STEPS", np.geomspace(1 / 4, 4, 7))
    table, fix = simulate(np.random.default_rng(2), 0.1, 6), {"m2": 0.9, "q": 0.8, "M": 0.2}
    fit = crabgeo.fit_catch_survey(table, fix=fix, **KNOWN).iloc[0]
    profile = crabgeo.profile_catch_survey(table, "m1", fix=fix, **KNOWN)
    assert profile.log_likelihood.max() == pytest.approx(fit.log_likelihood, abs=1e-4)
    assert profile.m1.max() <= 1


def test_the_pribilof_size_composition(cli, real):
    fit = cli(
        "csa",
        real / "reference/pibkc_size_composition.csv",
        ROOT / "data/pibkc/removals.csv",
        "--stages 4 --stage-mm 105,120,135,150 --growth 0.1,0.8,0.1,0 --growth 0.1,0.85,0.05",
        "--handling-mortality 0 --cv 0.8 --fix m2=1 --fix q=1",
    ).table.set_index("year")
    seen = fit.loc[1980, [f"observed_{stage}" for stage in STAGES]]
    assert seen.tolist() == pytest.approx([694_107, 1_598_284, 1_727_456, 4_516_601], abs=1)
    assert fit.index[-1] == 2023  # the removals end in 2022
    assert fit.m1.max() <= 1
    assert fit.legal.min() > 0


def test_a_size_composition_may_be_repeated_by_another_table(real):
    sizes = pd.read_csv(real / "reference/pibkc_size_composition.csv")
    once, twice = (
        read_stages([*tables, ROOT / "data/pibkc/removals.csv"], 0.25, [105, 120, 135, 150])
        for tables in ([sizes], [sizes, sizes.tail(50)])
    )
    pd.testing.assert_frame_equal(once, twice)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fix": {}}, "Fix m2 or S2"),
        ({"fix": {"m2": 1.2}}, "at most at 1"),
        ({"cv": None}, "no CV above 0 for prerecruits_2"),
        ({"growth": [[0.1, 0.8, 0.5, 0], GROWTH[1]]}, "add up to 1"),
        ({"growth": None}, "two rows"),
        ({"fishery_selectivity": None}, "two shares"),
        ({"stages": 2}, "goes with"),
        ({"estimate_phi": True}, "two stages"),
    ],
)
def test_what_is_refused(change, message):
    options = KNOWN | {"fix": {"m2": 0.9}} | change
    with pytest.raises(crabgeo.InputError, match=message):
        crabgeo.fit_catch_survey(simulate(np.random.default_rng(0)), **options)
