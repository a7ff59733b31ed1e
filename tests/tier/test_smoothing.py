import numpy as np
import pandas as pd
import pytest
from helpers import FILES, said, series
from scipy import integrate

import crabgeo
from crabgeo.tier import walk
from crabgeo.tier.tweedie import log_density

LIMITS = ["biomass_t", "lower_t", "upper_t"]


@pytest.mark.parametrize(
    ("zeros", "sigma"), [("drop", 0.4255), ("constant", 0.7766), ("tweedie", 0.3948)]
)
def test_tables_18_to_21_to_the_digit(agency, zeros, sigma):
    fit = crabgeo.smooth_series(agency, zeros=zeros, end_year=2023, level=0.8).set_index("year")
    printed = pd.read_csv(FILES / "stockhausen_tables_18_to_21.csv", index_col="year")
    printed = printed[printed.zeros == zeros]
    assert len(printed) >= 48
    np.testing.assert_allclose(fit.loc[printed.index, LIMITS], printed[LIMITS], atol=0.51)
    assert round(fit.process_error[2023], 4) == sigma
    if zeros == "drop":
        limits = fit.loc[2023, ["process_error_lower", "process_error_upper"]]
        assert limits.round(4).tolist() == [0.3393, 0.5337]
    assert zeros != "constant" or round(fit.biomass_t[2023], 3) == 2.686
    assert zeros != "tweedie" or round((fit.tweedie_p[2023] - 1.05) / 0.95, 4) == 0.5947


# Pengilly (2016), Appendix A3: each re.dat, then the estimate and log SD in 2008 and in 2016.
@pytest.mark.parametrize(
    ("biomass", "cv", "printed"),
    [
        ("816 989 1216 1776 1444", ".19 .32 .26 .29 .35", [1241.26, 0.174274, 1411.6, 0.364673]),
        ("638 565 429", ".29 .22 .34", [551.765, 0.153107, 551.743, 0.153193]),
        ("401 464 346", ".24 .23 .37", [416.246, 0.148995, 416.244, 0.149034]),
        ("682 817 920 1614 778", ".22 .38 .32 .31 .45", [968.733, 0.194939, 1018.54, 0.349298]),
        ("490 440 256", ".36 .24 .32", [426.017, 0.300135, 339.133, 0.489763]),
        ("294 349 207", ".29 .25 .34", [291.091, 0.162218, 291.075, 0.162426]),
    ],
)
def test_the_six_golden_king_crab_fits(tmp_path, biomass, cv, printed):
    years = ["2002", "2004", "2008", "2010", "2012"][-len(cv.split()) :]
    text = f"{years[0]} #Start year\n2016\n{len(years)}\n#Years\n{' '.join(years)}\n{biomass}\n{cv}"
    (tmp_path / "re.dat").write_text(text)
    fit = crabgeo.smooth_series(tmp_path / "re.dat").set_index("year").loc[[2008, 2016]]
    assert fit.biomass_t.tolist() == pytest.approx(printed[::2], rel=0.001)
    assert fit.log_sd.tolist() == pytest.approx(printed[1::2], abs=0.002)


def test_a_process_error_of_zero_is_a_result():
    fit = crabgeo.smooth_series(series(100, 101, 99))
    assert set(fit.process_error) == {0}
    assert fit.log_sd.tolist() == pytest.approx([np.sqrt(np.log1p(0.09) / 3)] * 3)
    assert said(fit, "process error is zero")


def test_zeros_follow_the_choice():
    table = series(100, 80, 0, 0, cv=[0.3, 0.3, 0, None])
    last = {
        z: crabgeo.smooth_series(table, zeros=z).biomass_t.iloc[-1]
        for z in ("drop", "constant", "tweedie")
    }
    assert last["drop"] == pytest.approx(np.sqrt(8000))
    assert last["constant"] < 0.1
    assert last["tweedie"] == pytest.approx(last["drop"], rel=0.05)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (series(0, 0, 0), "every survey is zero"),
        (series(5, 0), "too short"),
        (series(5, 6, cv=[0.2, -0.2]), "row 2, column 'cv'.*negative"),
        (series(5, 6, cv=[0.2, None]), "row 2, column 'cv'"),
    ],
)
def test_a_series_that_cannot_be_fitted(table, message):
    with pytest.raises(crabgeo.InputError, match=message):
        crabgeo.smooth_series(table)


def test_a_fit_that_did_not_converge_is_not_shown(monkeypatch):
    monkeypatch.setattr(walk, "_best_variance", lambda *_: 5.0)
    with pytest.raises(crabgeo.FitError, match="did not converge"):
        crabgeo.smooth_series(series(100, 300, 50))


def test_the_walk_recovers_simulated_values():
    random, sigmas, covered, residuals = np.random.default_rng(1), [], [], []
    for _ in range(40):
        true = 1000 * np.exp(np.cumsum(random.normal(0, 0.3, 50)))
        fit = crabgeo.smooth_series(
            series(*true * random.lognormal(0, np.sqrt(np.log1p(0.09)), 50))
        )
        sigmas.append(fit.process_error[0])
        covered.append((fit.lower_t < true) & (true < fit.upper_t))
        residuals.append(fit.residual[1:])
    assert np.mean(sigmas) == pytest.approx(0.3, abs=0.025)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)
    assert np.std(residuals) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(("cv", "p"), [(0.05, 1.9), (0.5, 1.6), (1.5, 1.2)])
def test_the_tweedie_density_has_mass_and_mean_one(cv, p):
    logs = np.linspace(-25, 4.5, 20_000)
    density = np.exp(log_density(logs, np.full_like(logs, cv), p)[0])
    assert integrate.trapezoid(density, logs) + np.exp(-1 / (cv**2 * (2 - p))) == pytest.approx(
        1, abs=1e-4
    )
    assert integrate.trapezoid(density * np.exp(logs), logs) == pytest.approx(1, abs=1e-4)


def test_strata_share_a_process_error_or_keep_their_own():
    calm, wild = series(100, 130, 90, 140, cv=0.1), series(100, 400, 50, 300, cv=0.1)
    rema = pd.concat([calm.assign(strata="a"), wild.assign(strata="b")]).rename(
        columns={"biomass_t": "biomass"}
    )
    separate, shared = (
        crabgeo.smooth_series(rema, process_error=p).set_index(["stratum", "year"])
        for p in ("separate", "shared")
    )
    assert separate.biomass_t["a"].tolist() == pytest.approx(
        crabgeo.smooth_series(calm).biomass_t.tolist()
    )
    assert (
        separate.process_error["a"].max()
        < shared.process_error["a"].max()
        == shared.process_error["b"].max()
    )
    np.testing.assert_allclose(
        shared.biomass_t["total"], shared.biomass_t["a"] + shared.biomass_t["b"]
    )
    variance = (separate.biomass_t * separate.log_sd) ** 2
    np.testing.assert_allclose(variance["total"], variance["a"] + variance["b"])


def test_the_running_mean_and_raw_values():
    table = series(100, 200, None, 400, cv=[0.2, 0.2, None, 0.1])
    assert crabgeo.smooth_series(
        table, smoother="running-mean"
    ).biomass_t.tolist() == pytest.approx([120, 120, 300, 400])
    assert crabgeo.smooth_series(table, smoother="raw").biomass_t.tolist() == pytest.approx(
        [100, 200, np.nan, 400], nan_ok=True
    )


def test_a_peel_is_the_fit_to_the_shorter_series():
    table = series(100, 300, 150, 500, 900)
    peel = crabgeo.run_retrospective(table, peels=2).query("peel == 2")
    assert peel.biomass_t.tolist() == pytest.approx(
        crabgeo.smooth_series(table[:3]).biomass_t.tolist()
    )


def test_a_long_series_has_a_posterior_like_its_fit():
    table = series(
        *1000 * np.exp(np.cumsum(np.random.default_rng(0).normal(0, 0.5, 150))), first=1900
    )
    fit, draws = crabgeo.smooth_series(table).iloc[-1], crabgeo.draw_posterior(table, seed=1)
    assert draws.process_error.median() == pytest.approx(fit.process_error, rel=0.02)
    assert draws.biomass_t.quantile([0.025, 0.975]).tolist() == pytest.approx(
        [fit.lower_t, fit.upper_t], rel=0.04
    )


def test_admb_and_rema_files_out_and_in(cli, tmp_path):
    table = series(816, 989, 1216.5)
    table.to_csv(tmp_path / "mine.csv", index=False)
    cli("smooth mine.csv --out re.dat")
    cli("smooth mine.csv --layout rema --out rema.csv")
    sd = f"{np.sqrt(np.log1p(0.09)):.12f} " * 3
    (tmp_path / "rwout.rep").write_text(
        f"yrs_srv\n2000 2001 2002\nsrv_est\n816 989 1216.5\nsrv_sd\n{sd}\nyrs\n2000 2001 2002\n"
    )
    assert (tmp_path / "rema.csv").read_text().startswith("strata,year,biomass,cv\n")
    for name in ("re.dat", "rema.csv", "rwout.rep"):
        pd.testing.assert_frame_equal(
            cli("smooth", name).table.iloc[:, :6], cli("smooth mine.csv").table.iloc[:, :6]
        )
