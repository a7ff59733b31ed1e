"""The model at GMACS's own estimates, beside the results that GMACS printed."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit

from crabgeo.base.units import T_PER_LB
from crabgeo.size_model.gamma import gamma_between
from crabgeo.size_model.model import run_behind, run_size_model
from crabgeo.size_model.parameters import Values
from crabgeo.size_model.population import size_transition
from crabgeo.size_model.rates import growth
from crabgeo.size_model.reference import AverageYear, Toll, f_for_biomass

TRAWL_F = 0.00338  # the mean for 1998-2007, from Table 6 of Zheng and Siddeek (2009)
RESULTS = {
    "smbkc": "smbkc/rerun-2.20.17/Gmacsall.out",
    "bbrkc": "bbrkc/Gmacsall.out",
    "bbrkc-23.0a": "bbrkc-23.0a/Gmacsall.out",
    "bbrkc-2025": "bbrkc-2025/Gmacsall_24c2_2025.out",
    "bbrkc-2025/rerun-2.20.32": "bbrkc-2025/rerun-2.20.32/Gmacsall.out",
}
# Each folder, the file of estimates if it is not its own, and the run whose results it must give.
RUNS = {
    **{name: (None, name) for name in RESULTS},
    "bbrkc-2025/inputs-2.20.34a": (
        "bbrkc-2025/rerun-2.20.32/Gmacsall.out",
        "bbrkc-2025/rerun-2.20.32",
    ),
    "smbkc/inputs-2.20.31": ("smbkc/gmacs.par", "smbkc"),
    "smbkc/inputs-2.20.32b": ("smbkc/gmacs.par", "smbkc"),
}


class Printed:
    """A Gmacsall.out."""

    def __init__(self, path):
        self.text = path.read_text(encoding="latin-1")

    def after(self, label, number=0):
        found = re.findall(rf"^{re.escape(label)} *:(.*)$", self.text, re.MULTILINE)[number]
        return [float(word) for word in found.split()]

    def rows(self, name):
        body = self.text.split(f"\n{name}: dataframe")[1]
        lines = re.split(r">EOD<|sdnr_MAR_lf", body)[0].splitlines()[2:]
        return [line.split() for line in lines if line.strip() and not line.startswith("#")]

    def column(self, name, place):
        return np.array([float(row[place]) for row in self.rows(name)])


@pytest.fixture(scope="module", params=RUNS)
def pair(request, real):
    estimates, same_as = RUNS[request.param]
    folder = real / "gmacs"
    model = run_size_model(folder / request.param, estimates=estimates and folder / estimates)
    return model, Printed(folder / RESULTS[same_as])


def test_the_objective_and_each_of_its_terms(pair):
    model, printed = pair
    ours = model.table("likelihood").groupby("component").value.agg(list)
    assert model.objective == approx(printed.after("Total")[0], abs=1e-4)
    assert sum(ours.sum()) == approx(model.objective)
    for number, name in enumerate(["catch", "index", "sizes"]):
        assert ours[name] == approx(printed.after("Net_likelihood", number), abs=1e-4)
    recruitment, _, sex_ratio = printed.after("Penalities")
    assert ours["recruitment"] + ours["sex_ratio"] == approx([recruitment, sex_ratio], abs=1e-4)
    assert ours["penalties"] == approx(printed.after("Penalties"), abs=1e-4)
    assert ours["priors"] == approx(printed.after("Priors"), abs=1e-4)
    assert ours["initial_numbers"] == approx(printed.after("Initial_size_structure"), abs=1e-4)


def test_numbers_and_biomass_in_every_year(pair):
    model, printed = pair
    assert model.table("biomass").mmb_t.to_numpy() == approx(printed.column("Summary", 1), rel=1e-5)
    rows = printed.rows("N(sex_maturity_shell_con)")
    theirs = {(int(r[0]), r[1], r[3][:3]): [float(word) for word in r[4:]] for r in rows}
    for (year, sex, shell), own in model.table("numbers").groupby(["year", "sex", "shell"]):
        key = year, sex, "new" if shell == "all" else shell
        assert own.crab.tolist() == approx(theirs[key], rel=1e-5, abs=1e-5)


def test_every_predicted_index_catch_and_proportion(pair):
    model, printed = pair
    index, catch = (model.table(name).predicted.to_numpy() for name in ("index", "catch"))
    assert index == approx(printed.column("Index_fit_summary", -1), rel=1e-5)
    assert catch == approx(printed.column("Catch_fit_summary", -2), rel=1e-4, abs=1e-4)
    sizes = model.table("sizes").groupby(["splice", "year"], sort=False).predicted.agg(list)
    for ours, row in zip(sizes, printed.rows("Size_fit_summary"), strict=True):
        assert np.allclose(ours, np.array(row[-len(ours) :], dtype=float), rtol=0, atol=1e-4)


def test_reference_points_and_the_ofl(pair):
    model, printed = pair
    status = model.status
    assert status.b0_t == approx(printed.after("SSSB/R(F=0)")[0], rel=1e-5)
    assert status.bmsy_t == approx(printed.after("BMSY")[0], rel=1e-5)
    labels = ["Fmsy (1)", "Fofl (1)", "Bcurr/BMSY", "OFL(tot)"]
    ours = [status.f_msy, status.f_ofl, status.status_ratio, status.ofl_t]
    assert ours == approx([printed.after(label)[0] for label in labels], rel=2e-5)
    retained_t = float(printed.text.split("spr_cofl_ret: vector")[1].split()[0])
    assert status.retained_ofl_t == approx(retained_t, rel=2e-5)


@pytest.mark.parametrize("name", RESULTS)
def test_an_agency_run_has_no_warning(published, name):
    assert published(name).warnings == []


def test_landings_and_deaths_by_year(published, real):
    table, printed = published("bbrkc").table("biomass"), Printed(real / "gmacs" / RESULTS["bbrkc"])
    assert table.retained_t.to_numpy() == approx(
        published("bbrkc").table("catch").query("table == 1").predicted
    )
    assert table.male_recruits.to_numpy() == approx(printed.column("Summary", 8), rel=1e-6)
    assert (table.fishing_mortality_t > table.retained_t).all()


def test_bristol_bay_as_the_safe_lists_it(published):
    row = published("bbrkc").table().iloc[0]
    thousands = [round(row[name] / 1000, 2) for name in ("bmsy_t", "b_t", "ofl_t", "abc_t")]
    assert (row.year, row.tier, thousands) == (2024, "3b", [18.69, 15.43, 5.02, 4.02])


def test_the_consistent_ofl_is_a_little_higher(real):
    model = run_size_model(real / "gmacs/bbrkc", consistent_ofl=True)
    assert model.status.ofl_t == approx(5065.06, rel=2e-5)


def test_one_layout_spans_two_likelihoods(real):
    model = run_size_model(real / "gmacs/bbrkc-2025", gmacs_version="2.20.17")
    assert model.objective == approx(-27647.393756, abs=1e-4)
    assert "another version" in model.warnings[0]


@pytest.mark.parametrize(
    ("name", "unfished_t", "fished_t"),
    [
        ("smbkc", [1653.06, 3333.44, 4734.11], [1404.85, 2336.42, 2846.96]),
        ("bbrkc", [19810.8, 26655.8, 42448.9], [14551.1, 12059.8, 18184.5]),
        ("bbrkc-2025", [21986.1, 28637.5, 43153.9], [16354.3, 12883.2, 18107.2]),
    ],
)
def test_projections_at_mean_recruitment(published, name, unfished_t, fished_t):
    """The figures are those of an independent implementation, for years 1, 5 and 10."""
    model = published(name)
    table = model.project(constant_f=model.status.f_msy, mean_recruitment=True)
    mmb_t = table.groupby("policy").mmb_t.agg(lambda years: years.iloc[[0, 4, 9]].tolist())
    assert mmb_t["no_fishing"] == approx(unfished_t, rel=1e-4)
    assert mmb_t["constant_f"] == approx(fished_t, rel=1e-4)


def test_the_reference_points_of_zheng_and_siddeek_2009(published):
    """Their pulse fishery, with their estimates and the increments of today's model."""
    run = run_behind(published("bbrkc"))
    size, edges = run.structure.midpoints_mm, run.structure.edges_mm
    estimates = run.parameters.start.copy()
    estimates[run.parameters.places["increment_scale_male"]] = math.exp(0.6458)
    grows = growth(run, Values(run.parameters, estimates))[0, 0]
    molts = 1 - expit(0.0899 * (size - math.exp(4.9379)))
    retained = expit(0.5006 * (size - math.exp(4.9256)))
    rising = np.maximum(0, -0.2493 + 0.0028 * size)
    discard_deaths = np.where(
        size < 135, rising, np.maximum(0, rising[13] - 0.0615 * (size - 132.5) / 5)
    )
    in_pulse = np.array([1.0, 0, 0])[:, None, None]
    pots = in_pulse * (retained * (1 - 0.8 * 0.0278) + discard_deaths)
    trawls = in_pulse * TRAWL_F * expit(0.0603 * (size - math.exp(4.9508)))
    entering = gamma_between(edges[:-1], edges[1:], np.array(72.5), np.exp(-0.254))
    weight_t = 0.000361e-6 * size**3.16
    year = AverageYear(
        natural=0.18 * np.array([0, 0.71, 0.29])[:, None, None],
        **dict.fromkeys(("killed", "caught", "landed"), Toll(trawls, pots)),
        transition=size_transition(molts, grows)[None],
        recruits=np.array([11.974e6]),
        recruit_sizes=entering[None] / entering.sum(),
        weight_t=weight_t[None],
        mature_t=weight_t * (size >= 120),
        mating_season=2,
    )
    b0_t = replace(year, killed=Toll(0 * trawls, pots)).equilibrium_mmb_t(np.zeros(()))
    assert f_for_biomass(year, 0.35 * b0_t) == approx(0.33, abs=0.01)
    assert f_for_biomass(year, 0.40 * b0_t) == approx(0.26, abs=0.01)
    assert 0.35 * b0_t / T_PER_LB / 1e6 == approx(70.627, rel=0.06)
