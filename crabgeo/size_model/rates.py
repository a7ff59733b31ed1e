"""The processes of the population: recruitment, molting, growth, selectivity and mortality.

Each function names the axes of what it returns. Years run to the last survey, one past the last
fishery, unless it says otherwise.
"""

import math

import numpy as np
from scipy.special import expit as logistic

from crabgeo.base.arrays import Bools, Floats
from crabgeo.size_model.gamma import gamma_between
from crabgeo.size_model.parameters import Group, Values
from crabgeo.size_model.run import Run
from crabgeo.size_model.settings import FEMALE, MALE, Curve, Structure


def initial_numbers(run: Run, values: Values) -> Floats:
    """Give the crab at the first survey: [sex, shell, class]."""
    first, structure = run.control.first_year, run.structure
    logarithms = values.of(first.log_numbers)
    if first.reference_class is None:
        crab = np.exp(logarithms)
    else:
        before, after = logarithms[: first.reference_class], logarithms[first.reference_class :]
        relative = np.exp(np.concatenate([before, [0.0], after]))
        crab = np.exp(values[first.log_total]) * relative / relative.sum()
    return crab.reshape(structure.sexes, structure.shells, structure.classes)


def sex_ratio_logits(run: Run, values: Values) -> Floats:
    """Give the logit of the male share of recruits, which averages zero: [crab year]."""
    logits = values.of(run.sex_ratios)
    centred: Floats = logits - logits.mean()
    return centred


def recruits(run: Run, values: Values) -> Floats:
    """Give the crab that enter at the end of each year: [crab year, sex]."""
    log_mean = values[run.control.recruitment.log_mean]
    per_sex: Floats = np.exp(log_mean + values.of(run.recruit_deviations))
    if run.structure.sexes == 1:
        return per_sex[:, None]
    male_share = logistic(sex_ratio_logits(run, values))
    return np.stack([2 * per_sex * male_share, 2 * per_sex * (1 - male_share)], axis=1)


def recruit_sizes(run: Run, values: Values) -> Floats:
    """Give the share of recruits that enters each class: [sex, class]."""
    recruitment, edges = run.control.recruitment, run.structure.edges_mm
    by_sex = []
    for sex, classes in enumerate(recruitment.classes_of_sex):
        mean, scale = values[recruitment.mean_size_mm], values[recruitment.size_scale]
        if sex == FEMALE:
            factors = np.exp(values.of(recruitment.female_size_offsets))
            mean, scale = mean * factors[0], scale * factors[1]
        shares = gamma_between(edges[:classes], edges[1 : classes + 1], mean, scale)
        too_large = np.zeros(run.structure.classes - classes)
        by_sex.append(np.concatenate([shares / shares.sum(), too_large]))
    return np.stack(by_sex)


def molting(run: Run, values: Values) -> Floats:
    """Give the chance of molting, which falls with size: [year, sex, class]."""
    structure = run.structure
    by_sex = []
    for growth in run.control.growth:
        if growth.molting is None:
            by_sex.append(np.ones((len(structure.survey_years), structure.classes)))
            continue
        curve = values.by_period(growth.molting)
        size_50, cv = curve[:, :1], curve[:, 1:]
        chance = 1 - logistic((structure.midpoints_mm - size_50) / (size_50 * cv))
        by_sex.append(_yearly(structure, growth.molting, chance))
    return np.stack(by_sex, axis=1)


def growth(run: Run, values: Values) -> Floats:
    """Give where a crab that molts ends up: [year, sex, class left, class reached]."""
    structure = run.structure
    by_sex = []
    for own, classes in zip(run.control.growth, structure.classes_of_sex, strict=True):
        if own.increments is None:
            assert own.matrix is not None
            by_sex.append(np.tile(own.matrix, (len(structure.survey_years), 1, 1)))
        else:
            matrices = _gamma_growth(structure, classes, values.by_period(own.increments))
            by_sex.append(_yearly(structure, own.increments, matrices))
    return np.stack(by_sex, axis=1)


def _gamma_growth(structure: Structure, classes: int, curve: Floats) -> Floats:
    """Spread a gamma increment from each class's midpoint. The sex's last class takes the rest."""
    increment_mm, scale = curve[:, :-1, None], curve[:, -1:, None]
    left, reached = np.indices((structure.classes, structure.classes))
    last = np.maximum(left, classes - 1)
    on_the_way = (left <= reached) & (reached < last)

    start_mm = structure.midpoints_mm[left]
    least_mm = np.maximum(structure.edges_mm[reached] - start_mm, 0)
    most_mm = np.where(on_the_way, structure.edges_mm[reached + 1] - start_mm, least_mm + 1)
    chance = np.where(on_the_way, gamma_between(least_mm, most_mm, increment_mm, scale), 0)
    return np.where(reached == last, 1 - chance.sum(axis=2, keepdims=True), chance)


def natural_mortality(run: Run, values: Values) -> Floats:
    """Give M: [year, sex]."""
    bases: list[Floats] = []
    by_sex: list[Floats] = []
    for own in run.control.mortality:
        base = bases[MALE] * np.exp(values[own.base]) if own.relative_to_males else values[own.base]
        yearly = base * np.ones(len(run.structure.survey_years))
        if own.follows_males:
            yearly = by_sex[MALE] * base / bases[MALE]
        for block, parameter in enumerate(own.blocks):
            changed = base * np.exp(values[parameter]) if own.blocks_multiply else values[parameter]
            yearly = np.where(own.block_of_year[: len(yearly)] == block, changed, yearly)
        bases.append(base)
        by_sex.append(yearly)
    return np.stack(by_sex, axis=1)


def selectivity(run: Run, values: Values) -> Floats:
    """Give each fleet's selectivity, relative to the last class: [year, sex, fleet, class]."""
    fleets = run.control.fleets
    own = [_by_sex(run, values, fleet.selectivity, scaled=True) for fleet in fleets]
    nested = [
        curve if fleet.within is None else curve * own[fleet.within]
        for fleet, curve in zip(fleets, own, strict=True)
    ]
    return np.stack(nested, axis=2)


def retention(run: Run, values: Values) -> Floats:
    """Give the share of the catch that is kept: [year, sex, fleet, class]."""
    fleets = run.control.fleets
    return np.stack([_by_sex(run, values, each.retention, scaled=False) for each in fleets], axis=2)


def _by_sex(run: Run, values: Values, curves: tuple[Curve, ...], *, scaled: bool) -> Floats:
    return np.stack([_curve(run.structure, values, curve, scaled) for curve in curves], axis=1)


def _curve(structure: Structure, values: Values, curve: Curve, scaled: bool) -> Floats:
    if curve.group is None:
        level = 1.0 if curve.shape == "one" else 0.0
        return np.full((len(structure.survey_years), structure.classes), level)
    at_size = given = values.by_period(curve.group)
    if curve.shape != "by class":
        size_50, second = given[:, :1], given[:, 1:]
        width = second if curve.shape == "logistic" else (second - size_50) / math.log(19)
        at_size = logistic((structure.midpoints_mm - size_50) / width)
    if scaled:
        at_size = at_size / at_size[:, -1:]
    return _yearly(structure, curve.group, at_size)


def _yearly(structure: Structure, group: Group, by_period: Floats) -> Floats:
    return by_period[group.period_of_year[: len(structure.survey_years)]]


def fishing_mortality(run: Run, values: Values) -> Floats:
    """Give the F of fully selected crab: [crab year, season, sex, fleet]."""
    by_fleet = []
    for control, fishing in zip(run.control.fishing, run.fishing, strict=True):
        male = values[control.log_mean] + _in_time(values.of(fishing.deviations), fishing.fished)
        own = _in_time(values.of(fishing.female_deviations), fishing.females_recorded)
        female = male + values[control.female_offset] + own
        log_f = np.stack([male, female][: run.structure.sexes], axis=2)
        by_fleet.append(np.where(fishing.fished[:, :, None], np.exp(log_f), 0))
    return np.stack(by_fleet, axis=3)


def _in_time(deviations: Floats, when: Bools) -> Floats:
    """Lay deviations out in order over the years and seasons that have one."""
    place = np.maximum(when.cumsum().reshape(when.shape) - 1, 0)
    return np.where(when, deviations[place], 0)
