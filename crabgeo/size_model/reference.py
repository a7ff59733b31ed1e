"""Reference points and the OFL, from the year that the projection file averages."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crabgeo.base.arrays import Bools, Floats
from crabgeo.base.errors import InputError
from crabgeo.size_model.population import Population, exposure, size_transition
from crabgeo.size_model.run import Run
from crabgeo.size_model.settings import MALE, Management

MSST_SHARE = 0.5  # of B_MSY, below which a stock is overfished
_HIGHEST_F = 64.0
_ROOT_STEPS = 100
_ROOT_TOLERANCE = 1e-13


@dataclass(frozen=True)
class Toll:
    """A rate by season, sex and class: a held part, and a part for each unit of directed F."""

    held: Floats
    directed: Floats

    def at(self, f: Floats) -> Floats:
        """Give the rate at one directed F or many: [..., season, sex, class]."""
        return self.held + np.asarray(f)[..., None, None, None] * self.directed


@dataclass(frozen=True)
class AverageYear:
    """The year to come. It takes one stock or many: ``crab[..., sex, class]``, ``f[...]``."""

    natural: Floats  # [season, sex, class]
    killed: Toll
    caught: Toll
    landed: Toll
    transition: Floats  # [sex, class left, class reached]
    recruits: Floats  # [sex]
    recruit_sizes: Floats  # [sex, class]
    weight_t: Floats  # [sex, class]
    mature_t: Floats  # [class]: the weight of a male, times its chance of being mature
    mating_season: int

    def mmb_t(self, crab: Floats, f: Floats) -> Floats:
        """Give the mature male biomass at the mating that follows a survey."""
        held, directed = self._males_before_mating
        surviving = np.exp(-held - np.asarray(f)[..., None] * directed)
        mmb_t: Floats = (crab[..., MALE, :] * surviving) @ self.mature_t
        return mmb_t

    def next_survey(self, crab: Floats, f: Floats, recruits: Floats) -> Floats:
        """Give the crab a year on."""
        survivors = crab * self._survival(f)
        grown: Floats = np.einsum("...hl,hlm->...hm", survivors, self.transition)
        return grown + recruits[..., None] * self.recruit_sizes

    def taken(self, toll: Toll, crab: Floats, f: Floats, *, as_gmacs: bool = False) -> Floats:
        """Give the crab that are killed or landed in the year: [..., sex, class].

        ``as_gmacs`` lets all that is caught deplete the stock within a season, as though no discard
        lived. That is how GMACS computes the OFL.
        """
        fished = self.caught.at(np.ones(())).any(axis=(1, 2))
        total = self.natural + self.killed.at(f)
        earlier = (total.cumsum(axis=-3) - total)[..., fished, :, :]
        within = (self.natural + self.caught.at(f) if as_gmacs else total)[..., fished, :, :]
        share = np.exp(-earlier) * exposure(within) * toll.at(f)[..., fished, :, :]
        taken: Floats = crab * share.sum(axis=-3)
        return taken

    def taken_t(self, toll: Toll, crab: Floats, f: Floats, *, as_gmacs: bool = False) -> Floats:
        """Give their weight."""
        taken = self.taken(toll, crab, f, as_gmacs=as_gmacs)
        taken_t: Floats = (taken * self.weight_t).sum(axis=(-2, -1))
        return taken_t

    def equilibrium_mmb_t(self, f: Floats) -> Floats:
        """Give the MMB of the stock that a year of mean recruitment leaves unchanged."""
        year = self._survival(f)[MALE, :, None] * self.transition[MALE]
        entering = self.recruits[MALE] * self.recruit_sizes[MALE]
        try:
            males = np.linalg.solve(np.eye(len(year)) - year.T, entering)
        except np.linalg.LinAlgError:
            raise InputError("The stock has no equilibrium. Check that M is above 0.") from None
        return self.mmb_t(males[None], f)

    def _survival(self, f: Floats) -> Floats:
        held, directed = self._whole_year
        return np.exp(-held - np.asarray(f)[..., None, None] * directed)

    @cached_property
    def _whole_year(self) -> tuple[Floats, Floats]:
        return (self.natural + self.killed.held).sum(axis=0), self.killed.directed.sum(axis=0)

    @cached_property
    def _males_before_mating(self) -> tuple[Floats, Floats]:
        before = (slice(self.mating_season), MALE)
        held = (self.natural + self.killed.held)[before].sum(axis=0)
        return held, self.killed.directed[before].sum(axis=0)


@dataclass(frozen=True)
class Status:
    """The reference points, and what the control rule gives for the year after the last."""

    year: int
    tier: str
    b_t: float
    bmsy_t: float
    b0_t: float
    f_msy: float
    f_ofl: float
    ofl_t: float
    retained_ofl_t: float
    abc_t: float

    @property
    def status_ratio(self) -> float:
        return self.b_t / self.bmsy_t

    @property
    def msst_t(self) -> float:
        return MSST_SHARE * self.bmsy_t

    @property
    def overfished(self) -> bool:
        return self.b_t < self.msst_t

    @property
    def discard_ofl_t(self) -> float:
        return self.ofl_t - self.retained_ofl_t


def seasons_fished(run: Run, year: int | None = None) -> Bools:
    """Tell in which seasons each fleet fished in a year, or in any: [season, fleet]."""
    fished = np.stack([fleet.fished for fleet in run.fishing], axis=2)
    return np.asarray(
        fished.any(axis=0) if year is None else fished[year - run.structure.first_year]
    )


def average_year(run: Run, population: Population, fishing: Bools) -> AverageYear:
    """Average the rates over the projection file's years. ``fishing`` is [season, fleet]."""
    plan, structure = run.management, run.structure

    def mean(by_year: Floats, years: range) -> Floats:
        start = structure.first_year
        average: Floats = by_year[years.start - start : years.stop - start].mean(axis=0)
        return average

    is_directed = np.arange(len(structure.fleets)) == plan.directed_fleet
    held_f = mean(population.fishing_mortality[:, :, MALE], plan.fishing_years)
    offsets = population.values.of([fleet.female_offset for fleet in run.control.fishing])
    sex_factor = np.exp(np.outer(np.arange(structure.sexes), offsets))

    def toll(share: Floats) -> Toll:
        by_fleet = sex_factor[:, :, None] * share
        held = np.einsum("jk,hkl->jhl", held_f * (fishing & ~is_directed), by_fleet)
        return Toll(held, np.einsum("jk,hkl->jhl", fishing & is_directed, by_fleet))

    selectivity = mean(population.selectivity, plan.selectivity_years)
    shares = mean(structure.season_shares, plan.season_years)
    natural = np.outer(shares, mean(population.natural_mortality, plan.mortality_years))
    year = plan.growth_year - structure.first_year
    return AverageYear(
        natural=natural[:, :, None],
        killed=toll(mean(population.killed, plan.selectivity_years)),
        caught=toll(selectivity),
        landed=toll(selectivity * mean(population.landed, plan.selectivity_years)),
        transition=size_transition(population.molting[year], population.growth[year]),
        recruits=mean(population.recruits, plan.recruitment_years),
        recruit_sizes=population.recruit_sizes,
        weight_t=run.control.weight_t[year],
        mature_t=run.control.weight_t[year, MALE] * run.control.mature[MALE],
        mating_season=structure.mating_season,
    )


def unfished_mmb_t(run: Run, population: Population) -> float:
    """Give B_0: the equilibrium with no fleet fishing."""
    idle = average_year(run, population, np.zeros_like(seasons_fished(run)))
    return float(idle.equilibrium_mmb_t(np.zeros(())))


def f_for_biomass(year: AverageYear, target_t: float) -> float:
    """Find the directed F whose equilibrium MMB is the target, with the other fleets fishing."""

    def shortfall(f: Floats) -> Floats:
        return target_t / year.equilibrium_mmb_t(f) - 1

    if shortfall(np.zeros(())) >= 0:
        raise InputError(
            "Bycatch alone holds the stock below the SPR target, so no directed F meets it. "
            "Check the projection file's years for mean F."
        )
    high = 1.0
    while shortfall(np.array(high)) < 0:
        high *= 2
        if high > _HIGHEST_F:
            raise InputError(
                "No directed F brings the stock down to the SPR target: the fishery takes too "
                "few of the mature males before they mate. Check its selectivity, or use Tier 4."
            )
    return float(solve_rising(shortfall, np.array(high)))


def control_rule_f(
    year: AverageYear, crab: Floats, f_target: float, bmsy_t: float, rule: Management
) -> Floats:
    """Find the directed F that the control rule gives for the biomass which that F leaves."""

    def excess(f: Floats) -> Floats:
        status_ratio = year.mmb_t(crab, f) / bmsy_t
        return f - f_target * (status_ratio - rule.alpha) / (1 - rule.alpha)

    closed = year.mmb_t(crab, np.zeros(())) < rule.beta * bmsy_t
    return np.where(closed, 0.0, solve_rising(excess, np.full(closed.shape, f_target)))


def status(run: Run, population: Population, *, as_gmacs: bool = True) -> Status:
    """Give the reference points, the status and the OFL."""
    plan = run.management
    b0_t = unfished_mmb_t(run, population)
    if plan.tier == 3:
        bmsy_t = plan.spr_target * b0_t
        steady = average_year(run, population, seasons_fished(run, plan.growth_year))
        f_msy = f_for_biomass(steady, bmsy_t)
    else:
        bmsy_t = float(
            population.mmb_t[np.isin(run.structure.years, plan.recruitment_years)].mean()
        )
        f_msy = plan.gamma * float(population.values[run.control.mortality[MALE].base])

    coming, crab = average_year(run, population, seasons_fished(run)), population.at_survey[-1]
    f_ofl = control_rule_f(coming, crab, f_msy, bmsy_t, plan)
    b_t = float(coming.mmb_t(crab, f_ofl))
    ofl_t = float(coming.taken_t(coming.killed, crab, f_ofl, as_gmacs=as_gmacs))
    return Status(
        year=run.structure.last_year + 1,
        tier=f"{plan.tier}{_level(b_t / bmsy_t, float(f_ofl))}",
        b_t=b_t,
        bmsy_t=bmsy_t,
        b0_t=b0_t,
        f_msy=f_msy,
        f_ofl=float(f_ofl),
        ofl_t=ofl_t,
        retained_ofl_t=float(coming.taken_t(coming.landed, crab, f_ofl, as_gmacs=as_gmacs)),
        abc_t=plan.abc_share * ofl_t,
    )


def _level(status_ratio: float, f_ofl: float) -> str:
    if f_ofl == 0:
        return "c"
    return "a" if status_ratio > 1 else "b"


def solve_rising(function: Callable[[Floats], Floats], high: Floats) -> Floats:
    """Find where rising functions cross zero between 0 and ``high``, or else the nearer end.

    This is false position with the Illinois step, for many functions at once.

    Examples
    --------
    >>> solve_rising(lambda x: x**2 - np.array([-1, 4, 100]), np.full(3, 5.0)).round(9).tolist()
    [0.0, 2.0, 5.0]
    """
    low = np.zeros_like(high)
    at_low, at_high = function(low), function(high)
    crosses = (at_low < 0) & (at_high > 0)
    end = np.where(at_low >= 0, low, high)
    other, at_other = low, np.where(crosses, at_low, -1)
    latest, at_latest = high, np.where(crosses, at_high, 0)
    for _ in range(_ROOT_STEPS):
        if (abs(at_latest) <= _ROOT_TOLERANCE).all():
            break
        gap = np.where(at_latest == at_other, 1, at_latest - at_other)
        guess = latest - at_latest * (latest - other) / gap
        at_guess = np.where(crosses, function(guess), 0)
        crossed = at_guess * at_latest < 0
        other = np.where(crossed, latest, other)
        at_other = np.where(crossed, at_latest, at_other / 2)
        latest, at_latest = guess, at_guess
    return np.where(crosses, latest, end)
