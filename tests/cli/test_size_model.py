import shutil

import pytest
from pytest import approx

from crabgeo.base.units import T_PER_LB
from crabgeo.size_model.simulate import simulate_size_model
from crabgeo.size_model.tables import TABLES
from crabgeo.tier.acceptable import OFL_COLUMNS


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return simulate_size_model(tmp_path_factory.mktemp("run"))


def test_the_status_has_the_columns_of_ofl(cli, real):
    result = cli("size-model", real / "gmacs/smbkc")
    assert list(result.table)[: len(OFL_COLUMNS) + 2] == [*OFL_COLUMNS, "f_msy", "objective"]
    assert result.table.ofl_t.item() == approx(129.4555, rel=2e-5)
    assert "Warning" not in result.err


def test_a_saved_fit_serves_the_other_commands(cli, real, tmp_path):
    folder = tmp_path / "run"
    folder.mkdir()
    for file in [*real.glob("gmacs/smbkc/*.*"), real / "gmacs/smbkc/rerun-2.20.17/sm24.ctl"]:
        if file.is_file() and file.suffix != ".par":
            shutil.copyfile(file, folder / file.name)
    assert "--save-estimates" in cli("ofl smbkc --size-model run").err
    fitted = cli("size-model run --fit --gmacs-version 2.20.17 --save-estimates run/gmacs.par")
    again = cli("ofl smbkc --size-model run")
    assert again.table.ofl_t.item() == approx(fitted.table.ofl_t.item(), rel=1e-9)
    assert "Warning" not in again.err
    par = folder / "gmacs.par"
    par.write_text(par.read_text().replace("parameters = 159", "parameters = 158"))
    assert "now frees 159" in cli("size-model run").err


@pytest.mark.parametrize("name", TABLES)
def test_each_table_says_that_it_is_simulated(cli, run, name):
    assert cli("size-model", run, f"--table {name}").table.simulated.all()


def test_fits_in_pounds(cli, run):
    tonnes = cli("size-model", run, "--table catch").table
    pounds = cli("size-model", run, "--table catch --units lb").table
    assert (pounds.observed * 1e6 * T_PER_LB).tolist() == approx(tonnes.observed.tolist())
    assert set(pounds.unit) == {"million lb"}


def test_a_check_runs_on_dask_and_is_drawn(cli, real, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = "--profile m_male --values 0.23 --figure profile.png --scheduler"
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        result = cli("size-model", real / "gmacs/smbkc", options, cluster.scheduler_address)
    assert "m_male at 0.23, the end of the values" in result.err
    assert result.table.objective.item() == approx(-410.266839, abs=1e-3)
    assert (tmp_path / "profile.png").exists()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--table size", "Did you mean 'sizes'"),
        ("--table biomass --jitter 3", "Give one of"),
        ("--values 1,2", "goes with --profile"),
        ("--table likelihood --figure a.png", "has no figure"),
        ("--save-estimates new.par", "Add --fit"),
        ("--fit --save-estimates simulated.ctl", "saved as .par"),
        ("--jitter 0", "1 to 1,000 starts"),
        ("--estimates absent.par", "no file absent.par"),
    ],
)
def test_options_that_are_refused(cli, run, options, said):
    result = cli("size-model", run, options)
    assert (result.status, result.out) == (2, "")
    assert said in result.err


def test_an_adopted_run_is_projected_under_four_policies(cli, real):
    table = cli("project", real / "gmacs/bbrkc", "--years 3 --replicates 20").table
    first = ["policy", "year", "mmb_t", "lower_t", "upper_t", "catch_t", "p_overfished"]
    assert list(table)[:7] == first
    by_policy = table.pivot(index="year", columns="policy", values="directed_f")
    assert set(by_policy) == {"no_fishing", "f40", "f35", "state"}
    assert 0 < by_policy.state[2024] <= by_policy.f35[2024]


def test_a_run_of_no_known_stock_has_no_state_rule(cli, run, tmp_path):
    result = cli("project", run, "--years 2 --replicates 5 --figure future.png")
    assert "state" not in set(result.table.policy)
    assert "--stock adds it" in result.err
    assert (tmp_path / "future.png").exists()
