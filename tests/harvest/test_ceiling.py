import numpy as np
import pandas as pd
import pytest
from helpers import densities, row, said, warned

import crabgeo
from crabgeo.base.units import T_PER_LB
from crabgeo.harvest.ceiling import apply_harvest_strategy
from crabgeo.harvest.gmacs import state_rule, stock_of_run
from crabgeo.harvest.numbers import AtSize, Numbers
from crabgeo.harvest.rule import apply_strategy
from crabgeo.size_model.model import run_size_model, state_behind
from crabgeo.stocks.strategy import Strategy

MILLION_LB = T_PER_LB * 1e6
STATE = "gmacs/bbrkc-state-2022"


def verdicts(stock, males, females=None, first=2000, strategy=None, mean_weight_t=None, **more):
    """Apply a rule to crab given as {length: [a number for each year]}."""

    def at_size(crab):
        table = pd.DataFrame(crab, dtype=float).reindex(columns=range(90, 165, 5), fill_value=0)
        return AtSize(table.columns.to_numpy(float), table.to_numpy())

    stock = crabgeo.load_stock(stock)
    years = first + np.arange(len(next(iter(males.values()))))
    numbers = Numbers(years, at_size(males), females and at_size(females), **more)
    return apply_strategy(strategy or stock.harvest, stock.sizes, numbers, mean_weight_t)


def survey(sex, length_mm, sampling_factor, year=2024):
    """Give two tows, one of them empty, at which each crab sampled stands for 2,726,800."""
    hauls = {"hauljoin": [1, 2], "year": year, "station": ["F-08", "G-08"], "area_swept": 0.01}
    crab = {"hauljoin": 1, "sex": sex, "length_mm": length_mm, "sampling_factor": sampling_factor}
    return [pd.DataFrame(hauls), pd.DataFrame(crab)]


@pytest.fixture
def invented(tmp_path):
    """A folder like the State's, with 300,000 males of each shell and class in three years."""
    (tmp_path / "pop.out").write_text("300 300 300\n" * 28)
    (tmp_path / "popf.out").write_text("1000 1000 700\n" * 11)
    return tmp_path


def test_effective_spawning_biomass_is_the_states(real):
    found = apply_harvest_strategy("bbrkc", real / STATE, units="lb")
    published = np.loadtxt(real / STATE / "sim22.csv", skiprows=5)
    assert found.year.tolist() == published[:, 0].tolist()
    np.testing.assert_allclose(found.esb_mlb, published[:, 8], atol=0.001)
    assert found.ceiling_mlb.isna().all()
    assert not warned(found)


def test_bristol_bay_was_closed_for_want_of_females(real):
    found = apply_harvest_strategy("bbrkc", real / STATE, mean_weight="6.5lb").tail(3)
    assert found.open.tolist() == [True, False, False]
    assert (found.mature_females / 1e6).round(3).tolist() == [9.922, 8.068, 7.426]
    assert found.reason.iloc[-1] == "mature females below 8.4 million"
    assert found.ceiling_t.tolist() == pytest.approx([583_200 * 6.5 * T_PER_LB, 0, 0], rel=1e-4)
    assert said(found, "5 AAC 34.816")


def test_st_matthew_is_closed_in_2024_by_its_model(real, tmp_path):
    found = apply_harvest_strategy("smbkc", real / "gmacs/smbkc")
    last = row(found, year=2024)
    assert (last.mature_males, last.reference_males) == pytest.approx((1_164_682, 2_688_058), 1e-5)
    assert (last.open, last.ceiling_crab) == (False, 0)
    assert warned(found, "unconfirmed")
    other = crabgeo.init_stock("smbkc", tmp_path)
    other.write_text(other.read_text("utf-8").replace("1982-2012", "1978-2012"), "utf-8")
    assert not row(apply_harvest_strategy(other, real / "gmacs/smbkc"), year=2024).open


@pytest.mark.parametrize("name", ["smbkc", "bbrkc"])
def test_projections_get_the_same_rule(real, name):
    model = run_size_model(real / "gmacs" / name)
    rule = state_rule(stock_of_run(model), model)
    expected = apply_harvest_strategy(name, real / "gmacs" / name).ceiling_crab
    np.testing.assert_allclose(rule(state_behind(model).population.at_survey), expected)
    assert expected.max() > 0


def test_another_stocks_run_is_refused(real):
    with pytest.raises(crabgeo.InputError, match="This run is of Bristol Bay"):
        apply_harvest_strategy("smbkc", real / "gmacs/bbrkc")


def test_the_share_steps_up_with_the_spawning_biomass():
    esb_million_lb = np.array([14.49, 14.51, 34.74, 34.76, 54.99, 55.01])
    females = esb_million_lb * MILLION_LB * 1000 / 0.56382
    found = verdicts("bbrkc", {160: [2e7] * 6}, {90: females})
    assert (found.ceiling_crab / 2e7).tolist() == [0, 0.1, 0.1, 0.125, 0.125, 0.15]
    assert found.reason[0] == "ESB below 14.5 million lb"


def test_too_few_males_leave_females_unmated_and_legal_males_cap_the_catch():
    found = verdicts("bbrkc", {120: [9e6], 135: [1e6]}, {140: [2e7]})
    assert found.esb_t.item() == pytest.approx((9e6 + 1.6e6) * 1.48036 / 1000)
    assert (found.ceiling_crab.item(), found.reason.item()) == (5e5, "50% of legal males")


def test_st_matthews_share_falls_with_the_mature_males():
    males = [2e6] * 31 + [3e6, 1.5e6, 1e6, 0.99e6, np.nan]
    found = verdicts("smbkc", {120: males}, first=1982).tail(5)
    np.testing.assert_allclose(found.ceiling_crab, [3e5, 112_500, 50_000, 0, np.nan])
    assert found.open.tolist() == [True, True, True, False, pd.NA]


def test_a_users_rule_may_need_biomass_two_years_running_and_a_least_catch():
    rule = {"source": "invented", "mature_share": 0.1, "legal_cap": 0.2}
    rule |= {"least_biomass": {"million_lb": 10, "years_running": 2}, "least_catch_million_lb": 1}
    found = verdicts(
        "pibkc",
        {135: [3e6, 3e6, 1e6, 3e6, 3e6]},
        strategy=Strategy.checked(rule, "test"),
        mean_weight_t=5 * T_PER_LB,
        mature_biomass_t=np.array([11, 11, 11, 9, 11]) * MILLION_LB,
    )
    assert found.open.tolist() == [pd.NA, True, False, False, False]
    assert found.reason[2] == "catch below 1 million lb"


def test_specimens_are_divided_at_their_own_lengths():
    data = survey([1, 1, 1, 2, 2], [119.6, 124.9, 190, 89.9, 94], [5, 1, 1, 5, 8])
    found = apply_harvest_strategy("bbrkc", data, mean_weight="3 kg", missing_stations="untowed")
    each = 54_536 / 2 / 0.01
    counts = found.loc[0, ["mature_males", "legal_males", "mature_females"]]
    assert counts.tolist() == pytest.approx([2 * each, each, 8 * each])
    assert found.esb_t.item() == pytest.approx(4 * each * 0.56382 / 1000)


def test_specimens_without_females_do_not_close_the_fishery():
    found = apply_harvest_strategy("bbrkc", survey([1], [150], [3]), missing_stations="untowed")
    assert found.open.isna().all()
    assert found.ceiling_crab.isna().all()
    assert warned(found, "no measured female")


def test_what_is_unconfirmed_or_lacking_is_said():
    hauls, crab = survey([1], [150], [3])
    data = [hauls.assign(station=["R-24", "R-25"]), crab]
    found = apply_harvest_strategy("smbkc", data, missing_stations="untowed")
    assert "1978–2012" in row(found, year=2024).unconfirmed
    assert warned(found, "unconfirmed")
    assert warned(found, "lack 1982–2012")
    assert found.open.isna().all()


@pytest.mark.parametrize(
    ("stock", "options", "message"),
    [
        ("pibkc", {}, "no harvest strategy"),
        ("smbkc", {}, "another stock's"),
        ("bbrkc", {"mean_weight": "6.5"}, "with its unit"),
        ("bbrkc", {"mean_weight": "2900kg"}, "one legal male"),
        ("bbrkc", {"boundary": "pihcz"}, "no stations"),
    ],
)
def test_what_is_refused(invented, stock, options, message):
    with pytest.raises(crabgeo.InputError, match=message):
        apply_harvest_strategy(stock, invented, **options)


def test_the_command_gives_pounds_and_names_its_source(cli, invented):
    result = cli("harvest bbrkc", invented, "--mean-weight 6lb --units lb")
    assert result.table.open.tolist() == [True, True, False]
    assert result.table.ceiling_mlb.tolist() == pytest.approx([3.24, 3.24, 0])
    assert "5 AAC 34.816" in result.err


def test_densities_are_not_enough():
    with pytest.raises(crabgeo.InputError, match="needs crab by size"):
        apply_harvest_strategy("bbrkc", densities(F08=0, G08=2))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("pop.out", "100 100 100\n" * 20, "20 rows"),
        ("pop.out", "100 100 100\n" * 27 + "100 100\n", "line 28 has 2 values"),
        ("pop.out", "100 nan 100\n" * 28, "line 1: 'nan'"),
        ("popf.out", "1 -1 1\n" * 11, "'-1' is not a number of crab"),
        ("popf.out", "1 1\n" * 11, "from one run"),
        ("sim77.csv", "1975 1\n1976 1\n1977 1\n", "lists 1975–1977"),
    ],
)
def test_a_damaged_folder_is_refused_by_line(invented, name, text, message):
    (invented / name).write_text(text)
    with pytest.raises(crabgeo.InputError, match=message):
        apply_harvest_strategy("bbrkc", invented)
