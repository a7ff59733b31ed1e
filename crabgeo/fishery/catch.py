"""The catch of one area, and its sums. What is unknown stays unknown in every one of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, Floats, Ints, sum_by
from crabgeo.fishery.records import RETAINED
from crabgeo.stocks.rules import Gear, Tier4Rule
from crabgeo.stocks.stock import Stock, groups_of
from crabgeo.tier.tier4 import Removals

_MATURE_MALES = ["legal_male", "mature_male", "all_male"]
_SOURCES = {
    "retained_t": [RETAINED],
    "crab_pot_t": ["crab_pot"],
    "groundfish_t": ["trawl", "fixed"],
}


@dataclass(frozen=True)
class Lines:
    """What the stock counts, a line for each year, gear and group."""

    stock: Stock
    years: Ints
    stated_t: Floats  # by year: discard mortality of mature males, where a table states it
    least_bycatch_t: Floats  # by year: the mortality that a total shows, though its parts do not
    year_of: Ints  # this and the rest are by line
    gear: np.ndarray
    group: np.ndarray  # "total" where the crab were not sorted
    weight_t: Floats  # as much as is known
    given: Bools  # by the user, rather than published
    partial: Bools  # more was caught than is known
    stand_in: Bools  # a published value or a zero, in place of one that is not known
    unfinished: Bools  # of only part of the year
    beyond: Bools  # outside the stock's area, for a wider boundary to gain

    @classmethod
    def of(cls, table: pd.DataFrame, stated: pd.Series, least: pd.Series, stock: Stock) -> "Lines":
        """Turn a table of lines into arrays."""
        years, year_of = np.unique(table.crab_year.to_numpy(int), return_inverse=True)
        return cls(
            stock=stock,
            years=years,
            stated_t=stated.reindex(years).to_numpy(float),
            least_bycatch_t=least.reindex(years).to_numpy(float),
            year_of=year_of,
            gear=table.gear.to_numpy(str),
            group=table.group.fillna("total").to_numpy(str),
            weight_t=table.bycatch_t.to_numpy(float),
            given=table.given.to_numpy(bool),
            partial=table.partial.to_numpy(bool),
            stand_in=table.stand_in.to_numpy(bool),
            unfinished=table.unfinished.to_numpy(bool),
            beyond=table.beyond.to_numpy(bool),
        )

    @cached_property
    def retained(self) -> Bools:
        """The lines of retained catch."""
        return np.asarray(self.gear == RETAINED)

    @cached_property
    def rate(self) -> Floats:
        """The share of each line that dies."""
        return self.rates({})

    def rates(self, changed: dict[Gear, float]) -> Floats:
        """Give `rate` with other handling mortality for some gears."""
        rates = dict[str, float]((self.stock.bycatch.handling_mortality | changed).items())
        rates[RETAINED] = 1.0
        return np.array([rates[gear] for gear in self.gear], dtype=float)

    def years_with(self, marked: Bools) -> Bools:
        """Mark the years that have any of some lines."""
        return sum_by(self.year_of, marked, len(self.years)) > 0

    def years_without(self, gears: list[str]) -> Bools:
        """Mark the years in which any of some gears is unrecorded, or not known in full."""
        lacking = self.years_with(np.isin(self.gear, gears) & self.partial)
        for gear in gears:
            lacking |= ~self.years_with((self.gear == gear) & ~self.beyond)
        return lacking

    @cached_property
    def every_gear(self) -> list[str]:
        """The sources of mortality that the stock has."""
        return [RETAINED, *self.stock.bycatch.handling_mortality]

    @cached_property
    def incomplete(self) -> Bools:
        """The years whose total catch is not known."""
        return self.years_without(self.every_gear) | self.years_with(
            self.stand_in | self.unfinished
        )

    def unknown_in(self, year: int) -> list[str]:
        """Name the gears whose catch is not known in a year."""
        own = self.years[self.year_of] == year
        known = own & ~self.beyond
        doubtful = set(self.gear[own & (self.partial | self.stand_in | self.unfinished)])
        return [
            gear for gear in self.every_gear if gear in doubtful or gear not in self.gear[known]
        ]


class Vulnerability(NamedTuple):
    """The share of each line that is taken from the group whose biomass is the series."""

    share: Floats
    of_all_discards: float  # the group's share, by which its discards are raised to the OFL's
    mature_males: bool  # whether stated discards of mature males are the group's
    holds_legal_males: bool

    @classmethod
    def of(cls, lines: Lines, group: str, rule: Tier4Rule) -> "Vulnerability":
        """Match the catch to a group's sex and sizes. One that is not defined is mature."""
        known = groups_of(lines.stock).get(group)
        sex = known.sex if known else "female" if "female" in group else "male"
        small = known is not None and (
            known.mature is False or (known.below_mm or np.inf) <= lines.stock.sizes.legal_mm
        )
        holds_legal_males = sex != "female" and not small
        female = np.char.find(lines.group, "female") >= 0
        if sex is None:
            sorted_out, share = np.ones(len(female), bool), 1.0
        elif sex == "female":
            sorted_out, share = female, 1 - rule.male_share
        elif small:
            sorted_out, share = ~female & (lines.group != "legal_male"), rule.male_share
        else:
            sorted_out, share = np.isin(lines.group, _MATURE_MALES), rule.male_share
        taken = np.where(lines.group == "total", share, sorted_out)
        taken = np.where(lines.retained, holds_legal_males, taken)
        return cls(taken, share or 1.0, sex == "male" and not small, holds_legal_males)


@dataclass(frozen=True)
class Catch:
    """The weight of each line within one boundary."""

    lines: Lines
    weight_t: Floats
    lacks_some: Bools  # by year: catch beyond the stock's area is withheld
    stated_share: Floats | float = 1.0
    least_bycatch_t: Floats | float = np.nan

    def _sum(self, factor: Floats, chosen: Bools) -> Floats:
        """Add up what is known of some lines by year. A year with none is empty."""
        lines = self.lines
        known = chosen & ~np.isnan(self.weight_t)
        sums = sum_by(lines.year_of, np.where(known, self.weight_t * factor, 0), len(lines.years))
        return np.where(lines.years_with(known), sums, np.nan)

    def removals(self, vulnerable: Vulnerability) -> Removals:
        """Give fishing mortality on one group, as far as it is known."""
        lines = self.lines
        dying = lines.rate * vulnerable.share
        retained, discard = self._sum(dying, lines.retained), self._sum(dying, ~lines.retained)
        partial = lines.years_with(lines.partial & ~lines.retained & (dying > 0))
        if vulnerable.mature_males:
            stated = ~np.isnan(lines.stated_t)
            discard = np.where(stated, lines.stated_t * self.stated_share, discard)
            partial = partial & ~stated
        kept = ~np.isnan(retained) | ~np.isnan(discard)
        return Removals(
            year=lines.years[kept],
            retained_t=retained[kept],
            discard_t=discard[kept],
            retained_partial=lines.years_with(lines.partial & lines.retained)[kept],
            discard_partial=partial[kept],
            discard_share=vulnerable.of_all_discards,
        )

    @cached_property
    def known_t(self) -> pd.Series:
        """Each year's catch mortality, as far as it is known. The total is no less."""
        lines, tier5 = self.lines, self.lines.stock.tier5
        directed = 1 + (tier5.discard_ratio if tier5 else 0)
        retained = self._sum(lines.rate * directed, lines.retained)
        bycatch = np.fmax(
            self._sum(lines.rate, ~lines.retained), lines.stated_t * self.stated_share
        )
        bycatch = np.fmax(bycatch, self.least_bycatch_t)
        return pd.Series(retained, lines.years).add(pd.Series(bycatch, lines.years), fill_value=0)

    @cached_property
    def total_t(self) -> pd.Series:
        """Each year's catch mortality. It is empty where a part is withheld or unrecorded."""
        return self.known_t.mask(self.lines.incomplete | self.lacks_some)

    @property
    def retained_t(self) -> Floats:
        """Retained catch in each of the account's years."""
        lines = self.lines
        unknown = lines.years_with(lines.retained & (lines.partial | lines.stand_in))
        return np.where(unknown, np.nan, self._sum(lines.rate, lines.retained))

    @property
    def given_bycatch_t(self) -> Floats:
        """The mortality of the bycatch that the user gave, in each of the account's years."""
        lines = self.lines
        given = lines.given & ~lines.retained
        unknown = lines.years_with(given & (lines.partial | lines.stand_in))
        return np.where(unknown, np.nan, self._sum(lines.rate, given))

    def by_source(self, rates: dict[Gear, float] | None = None) -> pd.DataFrame:
        """Give catch mortality by year, with a column for each source that has any table."""
        lines, columns = self.lines, {}
        rate = lines.rates(rates or {})
        for column, gears in _SOURCES.items():
            if recorded := [gear for gear in gears if gear in lines.gear[~lines.beyond]]:
                sums = self._sum(rate, np.isin(lines.gear, gears))
                columns[column] = np.where(lines.years_without(recorded), np.nan, sums)
        return pd.DataFrame(columns, lines.years)

    def exceeds(self, year: int, ofl_t: float) -> bool | None:
        """Tell whether overfishing occurred: yes on the known catch, no only on all of it."""
        if self.known_t.get(year, np.nan) > ofl_t:
            return True
        return False if self.total_t.get(year, np.nan) <= ofl_t else None
