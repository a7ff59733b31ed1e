"""The population: numbers by year, season, sex and size class."""

from dataclasses import dataclass

import numpy as np

from crabgeo.base.arrays import Floats
from crabgeo.size_model import rates
from crabgeo.size_model.parameters import Values
from crabgeo.size_model.run import Run
from crabgeo.size_model.settings import MALE

_NO_DEATHS = 1e-30


@dataclass(frozen=True)
class Population:
    """The stock's history at one set of values. A year runs to the last survey, a crab year not."""

    values: Values
    initial: Floats  # [sex, shell, class]
    recruits: Floats  # [crab year, sex]
    recruit_sizes: Floats  # [sex, class]
    molting: Floats  # [year, sex, class]
    growth: Floats  # [year, sex, class left, class reached]
    natural_mortality: Floats  # [year, sex]
    selectivity: Floats  # [year, sex, fleet, class]
    retention: Floats  # the same
    landed: Floats  # the same: retention, in the fleets that land that sex
    killed: Floats  # [crab year, sex, fleet, class]: selected, and landed or dead on release
    fishing_mortality: Floats  # [crab year, season, sex, fleet]
    total_mortality: Floats  # [crab year, season, sex, class]
    at_survey: Floats  # [year, sex, class]
    in_season: Floats  # [crab year, season, sex, class], at the season's start
    mmb_t: Floats  # [crab year]


def populate(run: Run, values: Values) -> Population:
    """Carry the stock from the first survey to the last."""
    structure, control = run.structure, run.control
    molting, growth = rates.molting(run, values), rates.growth(run, values)
    selectivity, retention = rates.selectivity(run, values), rates.retention(run, values)
    natural = rates.natural_mortality(run, values)
    fishing = rates.fishing_mortality(run, values)

    lands = np.array([fleet.lands for fleet in control.fleets]).T[:, :, None]
    handling = np.array([fleet.handling_mortality for fleet in run.fishing]).T[:, None, :, None]
    landed = retention * lands
    killed = selectivity[:-1] * (landed[:-1] + (1 - landed[:-1]) * handling)
    total = structure.season_shares[:, :, None, None] * natural[:-1, None, :, None]
    for fleet in range(len(structure.fleets)):
        total = total + fishing[:, :, :, fleet, None] * killed[:, None, :, fleet]
    surviving = survival_to_seasons(total)

    initial = rates.initial_numbers(run, values)
    recruits, recruit_sizes = rates.recruits(run, values), rates.recruit_sizes(run, values)
    entering = recruits[:, :, None] * recruit_sizes
    moving = size_transition(molting, growth)
    numbers = [initial.sum(axis=1)]
    for year in range(len(structure.years)):
        survivors = numbers[-1] * surviving[year, -1]
        numbers.append((survivors[:, :, None] * moving[year]).sum(axis=1) + entering[year])

    at_survey = np.stack(numbers)
    in_season = at_survey[:-1, None] * surviving[:, :-1]
    mature_t = control.weight_t[:-1, MALE] * control.mature[MALE]
    return Population(
        values=values,
        initial=initial,
        recruits=recruits,
        recruit_sizes=recruit_sizes,
        molting=molting,
        growth=growth,
        natural_mortality=natural,
        selectivity=selectivity,
        retention=retention,
        landed=landed,
        killed=killed,
        fishing_mortality=fishing,
        total_mortality=total,
        at_survey=at_survey,
        in_season=in_season,
        mmb_t=(in_season[:, structure.mating_season, MALE] * mature_t).sum(axis=1),
    )


def survival_to_seasons(total_mortality: Floats) -> Floats:
    """Give the share alive at the start of each season, and then at the year's end.

    Both arrays end in the axes [season, sex, class].
    """
    through = np.exp(-total_mortality)
    alive = [np.ones(through[..., 0, :, :].shape)]
    for season in range(through.shape[-3]):
        alive.append(alive[-1] * through[..., season, :, :])
    return np.stack(alive, axis=-3)


def size_transition(molting: Floats, growth: Floats) -> Floats:
    """Give the chance of going from one class to another: by a molt, or by staying put."""
    molts = molting[..., None]
    return molts * growth + (1 - molts) * np.eye(growth.shape[-1])


def exposure(total_mortality: Floats) -> Floats:
    """Give the mean share alive during a season, (1 − exp(−Z)) / Z, as in Baranov's equation.

    Examples
    --------
    >>> exposure(np.array([0.0, 1.0])).round(3).tolist()
    [1.0, 0.632]
    """
    z = total_mortality + _NO_DEATHS
    share: Floats = -np.expm1(-z) / z
    return share


def by_shell(run: Run, population: Population) -> Floats:
    """Split the numbers at the survey: [year, sex, shell, class]. An old shell skipped a molt."""
    if run.structure.shells == 1:
        return population.at_survey[:, :, None]
    survivors = population.in_season[:, -1] * np.exp(-population.total_mortality[:, -1])
    molting = population.molting[:-1]
    molted = ((survivors * molting)[..., None] * population.growth[:-1]).sum(axis=2)
    new = molted + population.recruits[:, :, None] * population.recruit_sizes
    old = survivors * (1 - molting)
    return np.concatenate([population.initial[None], np.stack([new, old], axis=2)])


def removals_t(run: Run, population: Population) -> tuple[Floats, Floats]:
    """Give the weight that was landed, and all that fishing killed: [crab year] each."""
    exposed = population.in_season * exposure(population.total_mortality)
    exposed_t = exposed * run.control.weight_t[:-1, None]
    fished_t = np.einsum("yjhl,yjhk->yhkl", exposed_t, population.fishing_mortality)
    landed = (population.selectivity * population.landed)[:-1]
    return (fished_t * landed).sum(axis=(1, 2, 3)), (fished_t * population.killed).sum((1, 2, 3))
