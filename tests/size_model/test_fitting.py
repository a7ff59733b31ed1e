"""Fits, their standard errors, and the checks on them."""

import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import gammainc

from crabgeo.base.errors import CrabgeoError, FitError, InputError
from crabgeo.size_model import fitting
from crabgeo.size_model.diagnostics import peeled
from crabgeo.size_model.gamma import smooth_gamma_between
from crabgeo.size_model.gmacs.estimates import read_estimates
from crabgeo.size_model.model import SizeModel, run_behind, run_size_model, state_behind
from crabgeo.size_model.objective import Objective
from crabgeo.size_model.state import state_at


@pytest.fixture(scope="module")
def refitted(real):
    return run_size_model(real / "gmacs/smbkc", fit=True)


@pytest.fixture(scope="module")
def recovered(invented):
    heard = []
    return run_size_model(invented, fit=True, progress=lambda *step: heard.append(step)), heard


@pytest.fixture(scope="module")
def stale(published):
    """St. Matthew, at estimates that are no minimum."""
    state = state_behind(published("smbkc"))
    moved = np.array(state.run.parameters.names) == "log_mean_recruits"
    return SizeModel(state_at(state.run, state.estimates + 0.02 * moved))


def test_st_matthew_from_its_starting_values(refitted, published):
    theirs = published("smbkc")
    assert refitted.objective == approx(-410.266839, abs=1e-3)
    assert state_behind(refitted).estimates == approx(state_behind(theirs).estimates, abs=1e-3)
    assert state_behind(refitted).population.mmb_t == approx(
        state_behind(theirs).population.mmb_t, rel=1e-4
    )
    status = refitted.status
    assert [status.bmsy_t, status.f_ofl, status.ofl_t] == approx(
        [2934.661, 0.107659, 129.4555], rel=1e-4
    )


def test_st_matthews_standard_errors(refitted, real):
    path = real / "gmacs/smbkc/rerun-2.20.17/Gmacsall.out"
    theirs, table = read_estimates(path, run_behind(refitted)), refitted.table("parameters")
    known = table.se.notna()
    assert known.sum() == 158
    assert table.se[known].to_numpy() == approx(theirs.standard_errors[known], rel=0.01)
    row = refitted.table().iloc[0]
    assert [row.bmsy_se_t, row.ofl_se_t, row.f_ofl_se] == approx(
        [123.51, 32.083, 0.01697], rel=0.01
    )
    summary = path.read_text(encoding="latin-1").split("\nSummary: dataframe")[1].split(">EOD<")[0]
    log_sd = [float(line.split()[3]) for line in summary.splitlines()[2:]]
    assert refitted.table("biomass").log_sd.tolist() == approx(log_sd, rel=0.01)


def test_a_parameter_on_its_bound_is_named(refitted, published):
    name = "log_selectivity_pot_fishery_male_class_2_from_2009"
    assert refitted.on_bounds == published("smbkc").on_bounds == [name]
    assert any(name in said for said in refitted.notes)


def test_standard_errors_without_a_refit(refitted, with_errors):
    assert with_errors.table().ofl_cv.item() == approx(refitted.table().ofl_cv.item(), rel=1e-4)


def test_there_are_no_standard_errors_away_from_the_minimum(stale):
    with pytest.raises(FitError, match="minimum"):
        fitting.minimum_at(run_behind(stale), state_behind(stale).estimates)


def test_a_fit_finds_the_true_parameters(recovered, truth):
    model, heard = recovered
    table = model.table("parameters")
    errors = ((table.estimate - state_behind(truth).estimates) / table.se).dropna()
    assert len(errors) == run_behind(model).parameters.free.sum()
    assert errors.abs().max() < 4
    assert 0.7 < errors.std() < 1.3
    assert model.status.ofl_t == approx(truth.status.ofl_t, rel=0.15)
    assert model.objective < truth.objective
    assert [done for done, _ in heard] == list(range(heard[0][1] + 1))


def test_the_gradient_is_that_of_the_numpy_model(edited):
    """With growth and the sizes of recruits freed, so that the gamma distribution is traced."""
    edited(".ctl", "1.3 0.5 3 0 0 1 -1", "1.3 0.5 3 0 0 1 1")
    edited(".ctl", "16 0 30 0 0 1 -1", "16 0 30 2 15 0.2 1")
    model = run_size_model(edited(".ctl", "78 50 100 0 0 1 -1", "78 50 100 1 75 5 1"))
    run, at, free = (
        run_behind(model),
        state_behind(model).estimates,
        run_behind(model).parameters.free,
    )
    cost, gradient = Objective(run, at, free)(at[free])
    assert cost == approx(model.objective, abs=1e-7)
    for direction in np.random.default_rng(0).normal(size=(3, len(at))) * free * 1e-6:
        rise = state_at(run, at + direction).objective - state_at(run, at - direction).objective
        assert rise / 2 == approx(gradient @ direction[free], rel=1e-5)


@pytest.mark.parametrize(("mean", "scale"), [(0.4, 1.4), (16.5, 0.5), (16.5, 3), (72.5, 0.16)])
def test_the_smooth_gamma_distribution_is_the_gamma_distribution(mean, scale):
    edges, shape = np.array([0, *np.arange(2.5, 100, 5)]), np.array(mean / scale)
    ours = smooth_gamma_between(edges[:-1], edges[1:], shape, np.array(scale))
    assert ours == approx(np.diff(gammainc(shape, edges / scale)), abs=1e-9)


def test_a_fit_that_does_not_converge_is_an_error(real, monkeypatch):
    for limit in ("_PHASE_ITERATIONS", "_LAST_ITERATIONS", "_NEWTON_ROUNDS", "_NEWTON_STEPS"):
        monkeypatch.setattr(fitting, limit, 1)
    with pytest.raises(FitError, match="did not converge: the gradient is still"):
        run_size_model(real / "gmacs/smbkc", fit=True)


def test_parameters_that_cannot_be_told_apart_are_named(published):
    state = state_behind(published("smbkc"))
    control = state.run.control
    unpenalised = replace(control.emphasis, mean_deviation=0 * control.emphasis.mean_deviation)
    run = replace(state.run, control=replace(control, emphasis=unpenalised))
    with pytest.raises(FitError, match="cannot tell apart log_mean_f_"):
        fitting.minimum_at(run, state.estimates)


def test_only_fitting_needs_casadi(invented, monkeypatch):
    monkeypatch.setitem(sys.modules, "casadi", None)
    model = run_size_model(invented)
    assert len(model.project(2, 10)) == 6
    for refit in (lambda: run_size_model(invented, fit=True), model.jitter):
        with pytest.raises(CrabgeoError, match=r'pip install "\.\[fit\]"'):
            refit()


def test_jittered_starts_find_st_matthews_minimum(stale):
    with ThreadPoolExecutor(1) as executor:
        table = stale.jitter(2, executor=executor)
    assert table.minimum.tolist() == [2, 1, 1]
    assert table.by_phases.tolist()[1:] == [True, False]
    assert table.ofl_t.tolist()[1:] == approx([129.4555] * 2, rel=1e-4)
    assert "local minimum" in table.attrs["warnings"][0]


def test_a_peel_keeps_the_survey_that_ends_its_last_year(truth):
    run = peeled(run_behind(truth), 3)
    data = run.observations
    assert {table.year.max() for table in data.catches} == {2020}
    assert [table.year.max() for table in (*data.indices, *data.sizes)] == [
        2021,
        2020,
        2020,
        2021,
        2021,
    ]
    assert run_behind(truth).parameters.free.sum() - run.parameters.free.sum() == 3 * 4


def test_peels_are_compared_with_the_minimum(published, stale):
    model = published("smbkc")
    table = stale.retrospective(2)
    assert "no minimum" in table.attrs["warnings"][0]
    last = table.groupby("peel").last()
    assert last.year.tolist() == [2023, 2022, 2021]
    full_t = model.table("biomass").set_index("year").mmb_t
    rho = np.mean([last.mmb_t[peel] / full_t[2023 - peel] - 1 for peel in (1, 2)])
    assert table.mohns_rho.iloc[0] == approx(rho, abs=1e-6)
    assert 0 < abs(rho) < 0.05
    with pytest.raises(InputError, match="from 1 to 41 years"):
        model.retrospective(45)


def test_a_profile_rises_by_a_half_at_one_standard_error(refitted):
    row = refitted.table("parameters").set_index("parameter").loc["log_mean_recruits"]
    table = refitted.profile("log_mean_recruits", [row.estimate, row.estimate + row.se])
    assert table.rise.tolist() == approx([0, 0.5], abs=0.01)
    assert table.attrs["warnings"] == []
    components = table.loc[:, "catch":"priors"].sum(axis=1)
    assert components.tolist() == approx(table.objective.tolist())
    with pytest.raises(InputError, match="Did you mean 'log_mean_recruits'"):
        refitted.profile("log_mean_recruit")
    with pytest.raises(InputError, match=r"within its bounds, 0\.01 and 1"):
        refitted.profile("m_male", [2])


def test_a_peel_may_leave_tables_and_fleets_without_data(published):
    run = peeled(run_behind(published("smbkc")), 35)
    assert [len(table.year) for table in run.observations.indices] == [12, 0]
    minimum = fitting.fit_run(run, run.parameters.start, errors=False)
    assert minimum.max_gradient < 1e-3
