"""Tier 4: biomass at mating, B_MSY and the control rule (Stockhausen 2023, 6.2.2 and 7.3)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, Floats, Ints, among, ratio
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, spans, warn
from crabgeo.stocks.rules import Tier4Rule
from crabgeo.tier.smoothers import Smoothed


class Removals(NamedTuple):
    """Fishing mortality on mature males, in t, in rising order of crab year.

    Each value is as much as is known, or NaN if nothing is. ``partial`` marks any shortfall.
    """

    year: Ints
    retained_t: Floats
    discard_t: Floats
    retained_partial: Bools
    discard_partial: Bools
    discard_share: float | None = None  # the index group's share of all discards, if not the males'

    @classmethod
    def whole(cls, year: Ints, retained_t: Floats, discard_t: Floats) -> "Removals":
        """Take each value for all that there was."""
        complete = np.zeros(len(year), bool)
        return cls(year, retained_t, discard_t, complete, complete)

    def before(self, years: Ints) -> "Removals":
        """Line the removals up with a run of years, whose last fishery is still to come."""
        past = (self.year >= years[0]) & (self.year < years[-1])
        place = self.year[past] - years[0]
        tonnes, partial = np.full((2, len(years)), np.nan), np.zeros((2, len(years)), bool)
        tonnes[:, place] = self.retained_t[past], self.discard_t[past]
        partial[:, place] = self.retained_partial[past], self.discard_partial[past]
        return Removals(
            year=years,
            retained_t=tonnes[0],
            discard_t=tonnes[1],
            retained_partial=partial[0],
            discard_partial=partial[1],
            discard_share=self.discard_share,
        )


NO_REMOVALS = Removals.whole(np.zeros(0, int), np.zeros(0), np.zeros(0))


@dataclass(frozen=True)
class Mating:
    """Mature male biomass on its way from the survey to mating, by year."""

    removals: Removals
    survey_t: Floats
    fishery_t: Floats
    mating_t: Floats
    in_bmsy: Bools

    def table(self) -> pd.DataFrame:
        """Lay the steps out as Stockhausen's Table 22 does."""
        past = self.removals
        taken = pd.Series(past.retained_t).add(pd.Series(past.discard_t), fill_value=0)
        columns = {
            "year": past.year,
            "survey_t": self.survey_t,
            "before_fishery_t": self.fishery_t,
            "retained_t": np.where(past.retained_partial, np.nan, past.retained_t),
            "male_discard_mortality_t": np.where(past.discard_partial, np.nan, past.discard_t),
            "fishing_mortality_t": taken,
            "after_fishery_t": (self.fishery_t - taken.fillna(0)).where(self.mating_t > 0),
            "mating_t": self.mating_t,
            "in_bmsy_years": self.in_bmsy,
        }
        return pd.DataFrame(columns)


class Status(NamedTuple):
    """What the control rule gives for one year."""

    year: int
    tier: str
    b_t: float
    bmsy_t: float
    status_ratio: float
    overfished: bool
    f_ofl: float
    ofl_t: float
    msst_t: float
    retained_ofl_t: float
    discard_ofl_t: float
    theta: float


def apply_rule(
    smoothed: Smoothed, removals: Removals, rule: Tier4Rule, *, is_part: bool = False
) -> tuple[Status, Mating]:
    """Give the status in the last year of a smoothed series.

    A stock that cannot have borne its catch is an error. A part of one may well show fewer crab
    than were caught there, which is a warning.
    """
    years = smoothed.year
    mating = _to_mating(smoothed, removals if rule.use_removals else NO_REMOVALS, rule, is_part)
    bmsy, theta = float(mating.mating_t[mating.in_bmsy].mean()), _theta(mating, rule)
    last = np.flatnonzero(mating.fishery_t > 0)[-1]
    if last < len(years) - 1:
        note(f"The biomass of {years[last]} stands for {years[-1]}, which has none.")
    fishery = float(mating.fishery_t[last])
    survival = math.exp(-rule.natural_mortality * rule.fishery_to_mating_years)
    f_ofl, level = _f_ofl(fishery * survival / bmsy, theta, rule)
    b = fishery * (math.exp(-f_ofl) - theta) * survival
    if b <= 0:
        problem = "Recent discard mortality would take the whole biomass."
        if not is_part:
            raise InputError(f"{problem} Check its unit.")
        warn(f"{problem} The boundary holds more of the catch than of the surveyed crab.")
        b = 0.0
    retained = fishery * (1 - math.exp(-f_ofl))
    discard = theta * fishery / (removals.discard_share or rule.male_share)
    status = Status(
        year=int(years[-1]),
        tier=f"4{level}",
        b_t=b,
        bmsy_t=bmsy,
        status_ratio=b / bmsy,
        overfished=b < bmsy / 2,
        f_ofl=f_ofl,
        ofl_t=retained + discard,
        msst_t=bmsy / 2,
        retained_ofl_t=retained,
        discard_ofl_t=discard,
        theta=theta,
    )
    return status, mating


def _to_mating(smoothed: Smoothed, removals: Removals, rule: Tier4Rule, is_part: bool) -> Mating:
    years, m, past = smoothed.year, rule.natural_mortality, removals.before(smoothed.year)
    fishery = smoothed.biomass_t * math.exp(-m * rule.survey_to_fishery_years)
    taken = np.fmax(past.retained_t, 0) + np.fmax(past.discard_t, 0)
    mating = (fishery - taken) * math.exp(-m * rule.fishery_to_mating_years)
    if (excess := taken >= fishery).any():
        first = excess.argmax()
        if not is_part:
            raise InputError(
                f"The catch of {years[first]}, {taken[first]:,.6g} t, is larger than the biomass "
                f"at the fishery, {fishery[first]:,.6g} t."
            )
        warn(
            f"The catch within the boundary is larger than its biomass in {spans(years[excess])}, "
            "so those years have no biomass at mating, and are left out of B_MSY."
        )
        mating[excess] = np.nan
    if len(removals.year):
        mating[-1] = np.nan
    in_bmsy = _bmsy_years(smoothed, mating, rule, is_part)
    unknown = np.isnan(past.retained_t) | np.isnan(past.discard_t)
    unknown |= past.retained_partial | past.discard_partial
    if not len(removals.year):
        note("Tier 4 takes no removals into account here.")
    elif (unknown & in_bmsy).any():
        note(
            f"Some catch is not known in {spans(years[unknown & in_bmsy])}; B_MSY takes nothing "
            "off for it."
        )
    return Mating(past, smoothed.biomass_t, fishery, mating, in_bmsy)


def _bmsy_years(smoothed: Smoothed, mating: Floats, rule: Tier4Rule, is_part: bool) -> Bools:
    """Mark the years whose mean is B_MSY. A projected year is never among them."""
    years, known = smoothed.year, mating > 0
    projected = years > smoothed.last_survey
    if rule.bmsy_years is None:
        wanted = known & ~projected & (years >= (rule.bmsy_from or 0))
    else:
        wanted = among(years, rule.bmsy_years)
        if outside := set(rule.bmsy_years) - set(years.tolist()):
            said = f"The B_MSY years {spans(outside)} are outside the series, {spans(years)}"
            if not is_part or max(outside) > years[-1]:
                raise InputError(f"{said}. Choose others with --bmsy-years.")
            warn(f"{said}, and are left out.")
        if (wanted & projected).any():
            warn(
                "Left out of B_MSY, as they are after the last survey: "
                f"{spans(years[wanted & projected])}."
            )
            wanted &= ~projected
    if not (wanted & known).any():
        raise InputError(
            "None of the B_MSY years has a biomass at mating. Choose others with --bmsy-years."
        )
    if (lacking := wanted & ~known).any():
        note(f"Left out of B_MSY, for want of a biomass at mating: {spans(years[lacking])}.")
    return wanted & known


def bmsy_years_text(rule: Tier4Rule) -> str:
    """Say which years a rule takes for B_MSY."""
    if rule.bmsy_years:
        return spans(rule.bmsy_years)
    return f"from {rule.bmsy_from}" if rule.bmsy_from else "all"


def _theta(mating: Mating, rule: Tier4Rule) -> float:
    """Give discard mortality as a share of biomass, in the latest years that tell."""
    past, years = mating.removals, mating.removals.year
    biomass = mating.mating_t if rule.theta_basis == "mating" else mating.fishery_t
    share = ratio(past.discard_t, biomass)
    telling = (share >= 0) & ~past.discard_partial
    if not telling.any():
        telling = share >= 0
    used = np.flatnonzero(telling)[-rule.theta_years :]
    if not len(used):
        if (past.retained_t >= 0).any():
            note("No discard mortality is known, so the OFL allows for none.")
        return 0.0
    if years[used].tolist() != years[-1 - rule.theta_years : -1].tolist():
        note(f"Discard mortality is projected from {spans(years[used])}, the last years known.")
    return float(share[used].mean())


def control_rule(status_ratio: float, rule: Tier4Rule) -> float:
    """Give the directed F_OFL at a ratio of B to B_MSY.

    Examples
    --------
    >>> [round(control_rule(ratio, Tier4Rule()), 3) for ratio in (0.25, 0.55, 2)]
    [0.0, 0.09, 0.18]
    """
    slope = min((status_ratio - rule.alpha) / (1 - rule.alpha), 1)
    return rule.gamma * rule.natural_mortality * slope if status_ratio > rule.beta else 0.0


def _f_ofl(unfished_ratio: float, theta: float, rule: Tier4Rule) -> tuple[float, str]:
    """Find the F that the rule gives for the biomass that this F leaves, and the rule's level."""

    def left(f: float) -> float:
        return unfished_ratio * (math.exp(-f) - theta)

    low, high = 0.0, rule.gamma * rule.natural_mortality
    if left(low) <= rule.beta:
        return low, "c"
    if left(high) > 1:
        return high, "a"
    while high - low > 1e-14:
        middle = (low + high) / 2
        low, high = (middle, high) if control_rule(left(middle), rule) > middle else (low, middle)
    if control_rule(left(low), rule) - low > 1e-9:
        note(
            "The rule's smallest F would push the stock below β, where the fishery is closed. "
            "F_OFL is the largest F that leaves it above β."
        )
    return low, "b"
