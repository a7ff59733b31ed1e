"""Projections under harvest policies, after Zheng and Siddeek (2009)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats
from crabgeo.base.notes import note, spans
from crabgeo.size_model.reference import (
    AverageYear,
    average_year,
    control_rule_f,
    f_for_biomass,
    seasons_fished,
    solve_rising,
)
from crabgeo.size_model.state import State

# From the crab at a survey, [replicate, sex, class], to the most that may be landed, in crab.
StateRule: TypeAlias = Callable[[Floats], Floats]
# From the same to the directed F.
Policy: TypeAlias = Callable[[Floats], Floats]

_CAUTIOUS_SPR_STEP = 0.05  # F40% beside F35%
_CAUTIOUS_TIER_4_SHARE = 0.75


@dataclass(frozen=True)
class Draws:
    """The futures that every policy meets."""

    crab: Floats  # [replicate, sex, class], at the last survey
    recruits: Floats  # [year, replicate, sex]


def coming_year(state: State) -> AverageYear:
    """Give the year that a projection repeats."""
    return average_year(state.run, state.population, seasons_fished(state.run))


def draw_futures(state: State, years: int, replicates: int, seed: int) -> Draws:
    """Resample whole years of recruits, and draw the starting numbers if their errors are known."""
    random = np.random.default_rng(seed)
    run, last = state.run, state.population.at_survey[-1]
    past = state.population.recruits[np.isin(run.structure.years, run.management.recruitment_years)]
    recruits = past[random.integers(len(past), size=(years, replicates))]
    note(f"Recruits are resampled from {spans(run.management.recruitment_years)}.")
    if state.errors is None:
        return Draws(np.tile(last, (replicates, 1, 1)), recruits)
    variances, axes = np.linalg.eigh(state.errors.last_survey_covariance)
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    log_errors = random.standard_normal((replicates, last.size)) @ root
    return Draws(last * np.exp(log_errors.reshape(replicates, *last.shape)), recruits)


def mean_future(state: State, years: int) -> Draws:
    """Give the one future in which every year has the mean recruitment."""
    recruits = np.tile(coming_year(state).recruits, (years, 1, 1))
    return Draws(state.population.at_survey[-1][None], recruits)


def constant(f: float) -> Policy:
    """Fish at one F, whatever the biomass."""
    return lambda crab: np.full(len(crab), f)


def policies(state: State, state_rule: StateRule | None) -> dict[str, Policy]:
    """Give no directed fishing, a cautious F, F_MSY, and the State's rule if there is one."""
    year, status, plan = coming_year(state), state.status, state.run.management

    def sloping(f_target: float) -> Policy:
        return lambda crab: control_rule_f(year, crab, f_target, status.bmsy_t, plan)

    chosen = {"no_fishing": constant(0.0)}
    for name, f_target in _targets(state).items():
        note(f"Policy {name} fishes at F = {f_target:.3f}, and at less below B_MSY.")
        chosen[name] = sloping(f_target)
    if state_rule is not None:
        chosen["state"] = _capped(year, state_rule, sloping(status.f_msy))
    return chosen


def _targets(state: State) -> dict[str, float]:
    run, status = state.run, state.status
    if run.management.tier == 4:
        return {
            "three_quarters_f_msy": _CAUTIOUS_TIER_4_SHARE * status.f_msy,
            "f_msy": status.f_msy,
        }
    target = run.management.spr_target
    cautious = target + _CAUTIOUS_SPR_STEP
    steady = average_year(run, state.population, seasons_fished(run, run.management.growth_year))
    return {
        f"f{100 * cautious:.0f}": f_for_biomass(steady, cautious * status.b0_t),
        f"f{100 * target:.0f}": status.f_msy,
    }


def _capped(year: AverageYear, state_rule: StateRule, cap: Policy) -> Policy:
    """Land the State's ceiling, unless that takes a higher F than the OFL's."""

    def policy(crab: Floats) -> Floats:
        ceiling = np.asarray(state_rule(crab), dtype=float)

        def excess(f: Floats) -> Floats:
            landed = year.taken(year.landed, crab, f).sum(axis=(1, 2))
            over: Floats = (landed - ceiling) / np.maximum(ceiling, 1)
            return over

        return solve_rising(excess, cap(crab))

    return policy


def project(state: State, name: str, policy: Policy, draws: Draws, level: float) -> pd.DataFrame:
    """Carry every future forward under one policy, and sum each year up."""
    year, status = coming_year(state), state.status
    crab, rows = draws.crab, []
    rebuilt = np.zeros(len(crab), dtype=bool)
    for ahead, recruits in enumerate(draws.recruits):
        f = policy(crab)
        mmb_t = year.mmb_t(crab, f)
        rebuilt |= mmb_t >= status.bmsy_t
        lower_t, upper_t = np.quantile(mmb_t, [(1 - level) / 2, (1 + level) / 2])
        row = {
            "policy": name,
            "year": status.year + ahead,
            "mmb_t": mmb_t.mean(),
            "lower_t": lower_t,
            "upper_t": upper_t,
            "catch_t": year.taken_t(year.landed, crab, f).mean(),
            "p_overfished": (mmb_t < status.msst_t).mean(),
            "p_rebuilt": rebuilt.mean(),
            "years_to_rebuild": None,
            "directed_f": f.mean(),
            "fishing_mortality_t": year.taken_t(year.killed, crab, f).mean(),
            "bmsy_t": status.bmsy_t,
        }
        rows.append(row)
        crab = year.next_survey(crab, f, recruits)
    table = pd.DataFrame(rows)
    likely = np.flatnonzero(table.p_rebuilt >= 0.5)
    table["years_to_rebuild"] = pd.array([likely[0] if len(likely) else None] * len(table), "Int64")
    return table
