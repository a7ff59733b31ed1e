"""The objective: what the model predicts for each observation, and what the misfit costs.

The constants of each component are those of GMACS, so that objectives can be compared with its.
"""

import math
from dataclasses import dataclass

import numpy as np

from crabgeo.base.arrays import Floats, Ints, ratio
from crabgeo.size_model.parameters import Values
from crabgeo.size_model.population import Population, exposure
from crabgeo.size_model.rates import sex_ratio_logits
from crabgeo.size_model.run import Run
from crabgeo.size_model.settings import (
    DISCARDED,
    FEMALE,
    MALE,
    RETAINED,
    CatchTable,
    IndexControl,
    IndexTable,
    SizeTable,
    Splice,
)

_LEAST_SHARE = 1e-8
_OUTLIER_FLOOR = 0.01  # Fournier and others' (1990) robust likelihood
_SEX_RATIO_SD = 2.0
_CENTRING_WEIGHT = 1e4  # as AD Model Builder keeps a vector of deviations centred
# The versions of GMACS 2.20 in which the likelihood changed.
_ROWS_SUM_TO_SAMPLE_FROM = 15
_ROWS_TIMES_SAMPLE_FROM = 20
_BOTH_SEXES_IN_DEVIATION = 30


@dataclass(frozen=True)
class Fit:
    """How one table is fitted: arrays with a value for each observation."""

    observed: Floats
    predicted: Floats
    error: Floats
    sd: Floats
    cost: Floats
    emphasis: float

    @property
    def total(self) -> Floats:
        total: Floats = self.emphasis * self.cost.sum()
        return total


@dataclass(frozen=True)
class Likelihood:
    """The fit to each table, and the terms that no data enter."""

    catches: list[Fit]
    indices: list[Fit]
    sizes: list[Fit]
    others: dict[str, Floats]

    @property
    def components(self) -> dict[str, Floats]:
        tables = {"catch": self.catches, "index": self.indices, "sizes": self.sizes}
        totals = {name: _sum([fit.total for fit in fits]) for name, fits in tables.items()}
        return totals | self.others

    @property
    def objective(self) -> Floats:
        return _sum(list(self.components.values()))


def likelihood(run: Run, population: Population) -> Likelihood:
    """Give the negative log of the posterior, term by term."""
    data, control, values = run.observations, run.control, population.values
    catches = zip(data.catches, control.emphasis.catches, strict=True)
    indices = zip(data.indices, control.indices, strict=True)
    return Likelihood(
        catches=[catch_fit(run, population, table, emphasis) for table, emphasis in catches],
        indices=[index_fit(run, population, table, own) for table, own in indices],
        sizes=[size_fit(run, population, splice) for splice in control.sizes.splices],
        others={
            "recruitment": _recruitment(run, values),
            "sex_ratio": _sex_ratio(run, values),
            "penalties": _penalties(run, population),
            "initial_numbers": _initial_numbers(run, values),
            "priors": _priors(run, values),
        },
    )


def normal_cost(error: Floats, sd: Floats | float) -> Floats:
    """Give the negative log of the normal density."""
    cost: Floats = math.log(2 * math.pi) / 2 + np.log(sd) + (error / sd) ** 2 / 2
    return cost


def catch_fit(run: Run, population: Population, table: CatchTable, emphasis: float) -> Fit:
    """Fit a catch by Baranov's equation. Discards are those caught, dead or alive."""
    year = table.year - run.structure.first_year
    by_sex = []
    for sex in table.sexes:
        when = (year, table.season, sex)
        exposed = population.in_season[when] * exposure(population.total_mortality[when])
        crab = exposed * _vulnerable(population, year, sex, table.fleet, np.array(table.kind))
        amount = crab * run.control.weight_t[year, sex] if table.by_weight else crab
        by_sex.append(population.fishing_mortality[*when, table.fleet] * amount.sum(axis=1))
    predicted = _sum(by_sex)

    known = table.catch > 0
    error = np.where(known, np.log(np.where(known, table.catch, 1) / predicted), 0)
    from_effort = ~known & (table.effort > 0)
    if from_effort.any():
        f = population.fishing_mortality[year, table.season, table.sexes[0], table.fleet]
        log_f_per_effort = np.log(f / np.where(table.effort > 0, table.effort, 1))
        log_catchability = log_f_per_effort[known & (table.effort > 0)].mean()
        error = np.where(from_effort, log_catchability - log_f_per_effort, error)
    sd = np.sqrt(np.log1p(table.cv**2))
    observed = np.where(known, table.catch, np.nan)
    return Fit(observed, predicted, error, sd, normal_cost(error, sd), emphasis)


def index_fit(run: Run, population: Population, table: IndexTable, control: IndexControl) -> Fit:
    """Fit an index as lognormal, at the start of the year."""
    values, year = population.values, table.year - run.structure.first_year
    crab = (
        population.at_survey[year, table.sex] * population.selectivity[year, table.sex, table.fleet]
    )
    unit = np.where(table.by_weight[:, None], run.control.weight_t[year, table.sex], 1)
    predicted = values[control.catchability] * (crab * unit).sum(axis=1)
    variance = np.log1p(table.cv**2) / control.precision + np.log1p(values[control.added_cv] ** 2)
    error, sd = np.log(table.value / predicted), np.sqrt(variance)
    cost = np.log(sd) + (error / sd) ** 2 / 2
    return Fit(table.value, predicted, error, sd, cost, control.emphasis)


def size_fit(run: Run, population: Population, splice: Splice) -> Fit:
    """Fit size compositions by the robust normal approximation to the multinomial.

    The tables of a splice are scaled together, so the ratio of the sexes is fitted too.
    """
    tables = [run.observations.sizes[place] for place in splice.tables]
    seen = [_observed_sizes(table, run.version) for table in tables]
    expected = [_predicted_sizes(run, population, place) for place in splice.tables]
    observed = _shares(np.concatenate(seen, axis=1))
    predicted = _shares(np.concatenate(expected, axis=1))

    sample_size = np.sum([table.sample_size for table in tables], axis=0)[:, None]
    effective_size = population.values[splice.multiplier] * splice.precision * sample_size
    variance = (0.1 / observed.shape[1] + observed * (1 - observed)) / effective_size
    error = observed - predicted
    cost = np.log(variance) / 2 - np.log(np.exp(error**2 * (-0.5 / variance)) + _OUTLIER_FLOOR)
    return Fit(observed, predicted, error, np.sqrt(variance), cost, splice.emphasis)


def _observed_sizes(table: SizeTable, version: int) -> Floats:
    if version < _ROWS_SUM_TO_SAMPLE_FROM:
        return table.observed
    rows = table.observed
    if version < _ROWS_TIMES_SAMPLE_FROM:
        rows = np.nan_to_num(ratio(rows, rows.sum(axis=1, keepdims=True)))
    return rows * table.sample_size[:, None]


def _predicted_sizes(run: Run, population: Population, place: int) -> Floats:
    table, control = run.observations.sizes[place], run.control
    year = table.year - run.structure.first_year
    when = (np.minimum(year, len(run.structure.years) - 1), table.season, table.sex)
    at_survey = table.season[:, None] == 0
    crab = np.where(at_survey, population.at_survey[year, table.sex], population.in_season[when])
    crab = crab * _vulnerable(population, year, table.sex, table.fleet, table.kind[:, None])
    if control.sizes.catch_like[place]:
        crab = crab * exposure(population.total_mortality[when])
    if (index := control.sizes.scaled_by_index[place]) is not None:
        crab = crab * population.values[control.indices[index].catchability]
    last_bin = table.observed.shape[1] - 1
    plus_group = crab[:, last_bin:].sum(axis=1, keepdims=True)
    return np.concatenate([crab[:, :last_bin], plus_group], axis=1)


def _vulnerable(
    population: Population, year: Ints, sex: Ints | int, fleet: Ints | int, kind: Ints
) -> Floats:
    """Give the share of each class that a fleet catches, retains or discards."""
    kept = population.retention[year, sex, fleet]
    part = np.where(kind == RETAINED, kept, np.where(kind == DISCARDED, 1 - kept, 1))
    share: Floats = population.selectivity[year, sex, fleet] * part
    return share


def _shares(amounts: Floats) -> Floats:
    """Scale each row to sum to 1, with a trace in every bin."""
    padded_sum = 1 + _LEAST_SHARE * amounts.shape[1]
    scale = 1 / (padded_sum * amounts.sum(axis=1, keepdims=True))
    shares: Floats = amounts * scale + _LEAST_SHARE / padded_sum
    return shares


def _recruitment(run: Run, values: Values) -> Floats:
    recruitment = run.control.recruitment
    deviations, sd = values.of(run.recruit_deviations), np.exp(values[recruitment.log_sd])
    if run.version == _BOTH_SEXES_IN_DEVIATION and run.structure.sexes == 2:
        deviations = deviations + math.log(2)
    bias = sd**2 / 2
    first = deviations[0] + bias if recruitment.first_year_is_corrected else deviations[0]
    later = deviations[1:] - values[recruitment.autocorrelation] * deviations[:-1] + bias
    cost: Floats = normal_cost(first, sd) + normal_cost(later, sd).sum()
    return cost


def _sex_ratio(run: Run, values: Values) -> Floats:
    if run.control.recruitment.sex_ratio_phase <= 0:
        return np.zeros(())
    centring = _CENTRING_WEIGHT * values.of(run.sex_ratios).mean() ** 2
    cost: Floats = normal_cost(sex_ratio_logits(run, values), _SEX_RATIO_SD).sum() + centring
    return cost


def _penalties(run: Run, population: Population) -> Floats:
    """Keep each fleet's deviations about zero, and the recruits of the two sexes about equal."""
    emphasis, values = run.control.emphasis, population.values
    terms = []
    for fishing, weights in zip(run.fishing, emphasis.mean_deviation, strict=True):
        terms.append(weights[MALE] * values.of(fishing.deviations).mean() ** 2)
        terms.append(weights[FEMALE] * values.of(fishing.female_deviations).mean() ** 2)
    if run.structure.sexes == 2:
        log_recruits = np.log(population.recruits.sum(axis=0))
        terms.append(emphasis.sex_ratio * (log_recruits[FEMALE] - log_recruits[MALE]) ** 2)
    return _sum(terms)


def _initial_numbers(run: Run, values: Values) -> Floats:
    first = run.control.first_year
    free = [parameter for parameter in first.log_numbers if parameter.free]
    if first.reference_class is None or not free:
        return np.zeros(())
    cost: Floats = (values.of(free) ** 2).sum()
    return cost


def _priors(run: Run, values: Values) -> Floats:
    terms = []
    for parameter in run.parameters.each:
        if (prior := parameter.prior) is None:
            continue
        if prior.kind == "uniform":
            terms.append(np.log(parameter.upper - parameter.lower))
        elif prior.kind == "normal":
            terms.append(normal_cost(values[parameter] - prior.centre, prior.sd))
        else:
            log_value = np.log(values[parameter])
            terms.append(normal_cost(log_value - math.log(prior.centre), prior.sd) + log_value)
    return _sum(terms)


def _sum(terms: list[Floats]) -> Floats:
    return sum(terms, start=np.zeros(()))
