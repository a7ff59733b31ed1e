import numpy as np
import pandas as pd
import pytest
from helpers import said

import crabgeo
from crabgeo.tier import csa


def simulate(random, noise, m=0.25, q=1.4, phi=1.0):
    postrecruits, rows = 2.5e6, []
    for year, recruits in enumerate(random.lognormal(np.log(5e5), 0.7, 24), 1991):
        legal = recruits + postrecruits
        catch = legal * (0.4 if year % 6 < 3 else 0)
        rows.append((year, recruits * q * phi, postrecruits * q, catch, legal))
        postrecruits = legal * np.exp(-m) - catch * np.exp(-0.75 * m)
    table = pd.DataFrame(rows, columns=["year", "recruits", "postrecruits", "catch", "true"])
    table[["recruits", "postrecruits"]] *= random.lognormal(0, noise, (len(table), 2))
    return table


@pytest.mark.parametrize(
    ("options", "m", "q", "log_likelihood"),
    [
        ("--fix q=1", 0.293, 1, -20.16),
        ("--fix M=0.3", 0.3, 1.30, -18.73),
        ("", 0.170, 1.74, -15.86),
    ],
)
def test_the_pribilof_series(cli, real, options, m, q, log_likelihood):
    result = cli("csa", real / "reference/pibkc_catch_survey.csv", options)
    fit = result.table.iloc[0]
    assert (round(fit.M, 3), round(fit.q, 2), round(fit.log_likelihood, 2)) == (
        m,
        q,
        log_likelihood,
    )
    assert fit.harvest_rate == pytest.approx(1_497_101 / fit.legal)
    assert ("confounded" in result.err) == (options == "")


def test_exact_data_give_the_parameters_back():
    table = simulate(np.random.default_rng(0), 0, phi=0.7)
    fit = crabgeo.fit_catch_survey(table, estimate_phi=True)
    assert fit.loc[0, ["M", "q", "phi"]].tolist() == pytest.approx([0.25, 1.4, 0.7], rel=1e-3)
    np.testing.assert_allclose(fit.legal, table.true, rtol=1e-3)
    assert said(fit, "confounded")


def test_noisy_simulated_data_give_them_back_within_their_errors():
    random = np.random.default_rng(2)
    fits = pd.DataFrame(crabgeo.fit_catch_survey(simulate(random, 0.15)).iloc[0] for _ in range(15))
    assert fits[["M", "q"]].mean().tolist() == pytest.approx([0.25, 1.4], rel=0.08)
    assert 0.5 < fits.M.std() / fits.M_se.mean() < 2


def test_the_profile_peaks_at_the_estimate(monkeypatch):
    monkeypatch.setattr(csa, "_PROFILE_STEPS", np.geomspace(1 / 4, 4, 7))
    table = simulate(np.random.default_rng(3), 0.2)[:12]
    fit = crabgeo.fit_catch_survey(table, fix={"q": 1.4}).iloc[0]
    profile = crabgeo.profile_catch_survey(table, "M", fix={"q": 1.4})
    best = profile.loc[profile.log_likelihood.idxmax()]
    assert (best.M, best.log_likelihood) == pytest.approx((fit.M, fit.log_likelihood), rel=1e-4)
    assert 0 < profile.within_95.sum() < len(profile)


def test_what_cannot_be_fitted():
    table = simulate(np.random.default_rng(0), 0.1)
    cases = {
        "too short": table[:2],
        "no catch for 1995": table[table.year != 1995],
        "nothing tells q": table.assign(catch=0),
        "not millions": table.assign(recruits=0.5, postrecruits=1.5),
    }
    for message, data in cases.items():
        with pytest.raises(crabgeo.InputError, match=message):
            crabgeo.fit_catch_survey(data)
