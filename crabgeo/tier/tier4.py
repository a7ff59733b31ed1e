"""Tier 4: biomass at mating, B_MSY and the control rule (Stockhausen 2023, 6.2.2 and 7.3)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, Floats, Ints, ratio
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, spans
from crabgeo.stocks.rules import Tier4Rule
from crabgeo.tier.smoothers import Smoothed, smooth
from crabgeo.tier.walk import Observed


class Removals(NamedTuple):
    """Fishing mortality on mature males, in t, in rising order of crab year. NaN is unknown."""

    year: Ints
    retained_t: Floats
    discard_t: Floats

    def before(self, years: Ints) -> "Removals":
        """Line the removals up with a run of years, whose last fishery is still to come."""
        values = np.full((2, len(years)), np.nan)
        past = (self.year >= years[0]) & (self.year < years[-1])
        values[:, self.year[past] - years[0]] = self.retained_t[past], self.discard_t[past]
        return Removals(years, *values)


NO_REMOVALS = Removals(np.zeros(0, int), np.zeros(0), np.zeros(0))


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
        year, retained, discard = self.removals
        taken = pd.Series(retained).add(pd.Series(discard), fill_value=0)
        columns = {
            "year": year,
            "survey_t": self.survey_t,
            "before_fishery_t": self.fishery_t,
            "retained_t": retained,
            "male_discard_mortality_t": discard,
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


def run_tier4(
    series: Observed, removals: Removals, rule: Tier4Rule, year: int
) -> tuple[Status, Mating]:
    """Take the surveys up to a year to that year's status and OFL."""
    smoothed = smooth(series.only(series.year <= year), year, rule.smoother, rule.zeros)
    return apply_rule(smoothed, removals, rule)


def apply_rule(smoothed: Smoothed, removals: Removals, rule: Tier4Rule) -> tuple[Status, Mating]:
    """Give the status in the last year of a smoothed series."""
    years = smoothed.year
    mating = _to_mating(smoothed, removals if rule.use_removals else NO_REMOVALS, rule)
    bmsy, theta = float(mating.mating_t[mating.in_bmsy].mean()), _theta(mating, rule)
    last = np.flatnonzero(mating.fishery_t > 0)[-1]
    if last < len(years) - 1:
        note(f"The biomass of {years[last]} stands for {years[-1]}, which has none.")
    fishery = float(mating.fishery_t[last])
    survival = math.exp(-rule.natural_mortality * rule.fishery_to_mating_years)
    f_ofl, level = _f_ofl(fishery * survival / bmsy, theta, rule)
    b = fishery * (math.exp(-f_ofl) - theta) * survival
    if b <= 0:
        raise InputError("Recent discard mortality would take the whole biomass. Check its unit.")
    retained, discard = fishery * (1 - math.exp(-f_ofl)), theta * fishery / rule.male_share
    verdict = b, bmsy, b / bmsy, b < bmsy / 2, f_ofl, retained + discard, bmsy / 2
    return Status(int(years[-1]), f"4{level}", *verdict, retained, discard, theta), mating


def _to_mating(smoothed: Smoothed, removals: Removals, rule: Tier4Rule) -> Mating:
    years, m, past = smoothed.year, rule.natural_mortality, removals.before(smoothed.year)
    fishery = smoothed.biomass_t * math.exp(-m * rule.survey_to_fishery_years)
    taken = np.fmax(past.retained_t, 0) + np.fmax(past.discard_t, 0)
    if (excess := taken >= fishery).any():
        first = excess.argmax()
        raise InputError(
            f"The catch of {years[first]}, {taken[first]:,.6g} t, is larger than the biomass at "
            f"the fishery, {fishery[first]:,.6g} t."
        )
    mating = (fishery - taken) * math.exp(-m * rule.fishery_to_mating_years)
    if len(removals.year):
        mating[-1] = np.nan
    in_bmsy = _bmsy_years(years, mating, rule)
    if not len(removals.year):
        note("Tier 4 takes no removals into account here.")
    elif (unknown := in_bmsy & np.isnan(past.retained_t)).any():
        note(f"No retained catch is known for {spans(years[unknown])}; B_MSY assumes none.")
    return Mating(past, smoothed.biomass_t, fishery, mating, in_bmsy)


def _bmsy_years(years: Ints, mating: Floats, rule: Tier4Rule) -> Bools:
    known = mating > 0
    if rule.bmsy_years is None:
        wanted = known
    elif outside := set(rule.bmsy_years) - set(years.tolist()):
        raise InputError(
            f"The B_MSY years {spans(outside)} are outside the series, {spans(years)}. "
            "Choose others with --bmsy-years."
        )
    else:
        wanted = np.bincount(np.array(rule.bmsy_years) - years[0], minlength=len(years)) > 0
    if not (wanted & known).any():
        raise InputError("None of the B_MSY years has a biomass at mating. Choose others.")
    if (lacking := wanted & ~known).any():
        note(f"Left out of B_MSY, for want of a biomass at mating: {spans(years[lacking])}.")
    return wanted & known


def _theta(mating: Mating, rule: Tier4Rule) -> float:
    """Give discard mortality as a share of biomass, in the latest years that tell."""
    years, retained, discard = mating.removals
    share = ratio(discard, mating.mating_t if rule.theta_basis == "mating" else mating.fishery_t)
    used = np.flatnonzero(share >= 0)[-rule.theta_years :]
    if not len(used):
        if (retained >= 0).any():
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
