"""The one chain: a boundary, its biomass, its catch, and the status that follows from the two.

``ofl`` runs it once, ``sensitivity`` many times, and every figure shows its results.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from crabgeo.assessment.estimators import Estimator
from crabgeo.assessment.index import Index
from crabgeo.assessment.scenarios import Alternative
from crabgeo.base.arrays import Floats, among, ratio
from crabgeo.base.errors import CrabgeoError
from crabgeo.base.notes import collecting, label, level_of, note, spans, warn
from crabgeo.fishery.account import Account
from crabgeo.fishery.catch import Catch, Vulnerability
from crabgeo.geo.boundaries import Boundary
from crabgeo.stocks.rules import Tier4Rule
from crabgeo.stocks.stock import Stock
from crabgeo.tier.acceptable import EXPLORATORY
from crabgeo.tier.smoothers import Smoothed, label_projection
from crabgeo.tier.tier4 import Mating, Status, apply_rule

if TYPE_CHECKING:
    from crabgeo.assessment.size_model_status import SizeModelStatus
    from crabgeo.size_model.part import Part

_MUCH_CATCH = 0.05  # of the catch given
_FULLY_SURVEYED = 0.9  # of the largest area of any year


@dataclass(frozen=True)
class Result:
    """As much as could be computed of an alternative, and the error if that is not all.

    Under a size model, ``biomass`` and ``status`` are that model's.
    """

    alternative: Alternative
    index: Index | None = None
    biomass: Smoothed | None = None
    unlocated_share: Floats | None = None  # in each of the account's years
    catch: Catch | None = None
    mating: Mating | None = None
    status: Status | None = None
    error: CrabgeoError | None = None
    notes: list[str] = field(default_factory=list)
    is_exploratory: bool = False
    size_model: "Part | None" = None

    @property
    def is_projected(self) -> bool:
        """Whether the year assessed is after the last survey."""
        return self.biomass is not None and self.biomass.year[-1] > self.biomass.last_survey

    @property
    def ofl_t(self) -> float:
        """The OFL, if there is one."""
        return np.nan if self.status is None else self.status.ofl_t


@dataclass(frozen=True)
class Chain:
    """All that does not change with the boundary. It is small, so that workers can have a copy."""

    stock: Stock
    rule: Tier4Rule
    group: str
    year: int
    last_survey: int
    estimator: Estimator
    account: Account
    shares_unlocated: bool
    is_exploratory: bool
    is_simulated: bool = False
    size_model: "SizeModelStatus | None" = None

    def run(self, alternative: Alternative) -> Result:
        """Take an alternative from its boundary to its OFL. Its notes go on the result alone."""
        if self.size_model is not None:
            return self._by_size_model(self.size_model, alternative)
        return self._by_tier4(alternative)

    def _by_tier4(self, alternative: Alternative) -> Result:
        with collecting(alone=True) as notes:
            try:
                index = self.estimator.index(alternative)
            except CrabgeoError as error:
                return Result(alternative, error=error, is_exploratory=self.is_exploratory)
            result = self.carry(alternative, index, self._whole_biomass(alternative))
            self._explain(result)
        if result.error is not None:  # there is no answer to be wary of
            notes = [text for text in notes if level_of(text) != "warning"]
        return replace(result, notes=notes, is_exploratory=self.is_exploratory)

    def _by_size_model(self, model: "SizeModelStatus", alternative: Alternative) -> Result:
        result = Result(alternative, is_exploratory=not model.is_as_assessed(alternative))
        with collecting(alone=True) as notes:
            try:
                result = replace(result, index=self.estimator.index(alternative))
                part = model.part(alternative)
            except CrabgeoError as error:
                return replace(result, error=error)
            share = np.interp(self.account.lines.years, part.years, part.catch_share)
            share = share if self.shares_unlocated else np.ones(len(share))
            catch = self.account.within(alternative.boundary, share)
            if self.account.lines.given.any():
                note("The size model is fitted to the catches in its own folder, not those given.")
        return replace(
            result,
            biomass=Smoothed(part.years, part.mmb_t, last_survey=part.status.year),
            unlocated_share=share,
            catch=catch,
            status=model.status_of(part),
            size_model=part,
            notes=notes,
        )

    def carry(self, alternative: Alternative, index: Index, whole: Smoothed | None) -> Result:
        """Go on from an index to its status. ``whole`` is the biomass of the stock's own area."""
        biomass, error = None, None
        try:
            biomass = self.estimator.smooth(index, alternative, self.year)
        except CrabgeoError as failure:
            error = failure
        share = self._unlocated_share(alternative, biomass, whole)
        catch = self.account.within(alternative.boundary, share)
        result = Result(alternative, index, biomass, share, catch, error=error)
        if biomass is None:
            return result
        try:
            status, mating = self.status(alternative, biomass, catch)
        except CrabgeoError as failure:
            return replace(result, error=failure)
        return replace(result, status=status, mating=mating)

    def status(
        self, alternative: Alternative, biomass: Smoothed, catch: Catch
    ) -> tuple[Status, Mating]:
        """Apply the control rule to a biomass and a catch of the same area."""
        is_part = alternative.survey_boundary is not None
        return apply_rule(biomass, catch.removals(self.vulnerability), self.rule, is_part=is_part)

    def in_year(self, year: int) -> "Chain":
        """Give the chain of an earlier assessment, without the later surveys."""
        return replace(self, year=year, last_survey=min(year, self.last_survey))

    def smoothed_or_none(self, alternative: Alternative, index: Index) -> Smoothed | None:
        """Smooth an index without a word, if it can be."""
        try:
            with collecting(alone=True):
                return self.estimator.smooth(index, alternative, self.year)
        except CrabgeoError:
            return None

    def needs_whole(self, alternative: Alternative) -> bool:
        """Tell whether any catch is shared out to an alternative by biomass."""
        has_catch = len(self.account.lines.years) > 0
        return has_catch and self.shares_unlocated and alternative.survey_boundary is not None

    @cached_property
    def vulnerability(self) -> Vulnerability:
        """The share of each line of catch that is taken from the index group."""
        return Vulnerability.of(self.account.lines, self.group, self.rule)

    @cached_property
    def _wholes(self) -> dict[tuple[object, ...], Smoothed | None]:
        return {}

    def _whole_biomass(self, alternative: Alternative) -> Smoothed | None:
        if not self.needs_whole(alternative):
            return None
        choices = alternative.corners, alternative.method, alternative.zeros
        if choices not in self._wholes:
            whole = alternative.whole_stock
            try:
                with collecting(alone=True):
                    index = self.estimator.index(whole)
                self._wholes[choices] = self.smoothed_or_none(whole, index)
            except CrabgeoError:
                self._wholes[choices] = None
        return self._wholes[choices]

    def _unlocated_share(
        self, alternative: Alternative, part: Smoothed | None, whole: Smoothed | None
    ) -> Floats:
        """Give the part's share of the biomass in each year of catch, at most 1.

        A year that either series lacks goes by the years around it.
        """
        years = self.account.lines.years
        if not self.needs_whole(alternative) or whole is None:
            return np.ones(len(years))
        if part is None:
            return np.zeros(len(years))
        share = ratio(_in_years(part, years), _in_years(whole, years))
        return np.minimum(share, 1)

    def _explain(self, result: Result) -> None:
        alternative, index, share = result.alternative, result.index, result.unlocated_share
        if self.rule.exploratory:
            label(EXPLORATORY)
        if index is None or result.biomass is None or share is None:
            return
        label_projection(result.biomass.last_survey, self.year)
        self.estimator.explain(index, alternative, self.year)
        if result.mating is not None:
            self._warn_of_partial_surveys(index, result.mating)
        if result.catch is not None and alternative.boundary is not None:
            self._warn_of_unsurveyed_catch(alternative, alternative.boundary, result.catch)
        if alternative.survey_boundary is not None and (self.account.unlocated_t > 0).any():
            how = (
                "shared by each year's biomass, inside over whole"
                if self.shares_unlocated
                else "held whole, wherever the boundary lies"
            )
            note(f"Catch that has no place, or whose place is withheld, is {how}.")

    def _warn_of_unsurveyed_catch(
        self, alternative: Alternative, boundary: Boundary, catch: Catch
    ) -> None:
        """Warn where a wider boundary gains catch from ground whose crab it does not gain."""
        dead = np.nan_to_num(catch.weight_t) * catch.lines.rate
        least = _MUCH_CATCH * dead[catch.lines.given].sum()
        if dead[catch.lines.beyond].sum() <= least:
            return
        stations = self.estimator.stations(alternative)
        if (
            stations is not None
            and (tonnes := self.account.unsurveyed_t(boundary, stations)) > least
        ):
            warn(
                f"The boundary gains {tonnes:,.3g} t of catch mortality, over all years, from "
                "beyond the stock's area where no station counts. So it gains that catch, but "
                "not the crab that it was taken from."
            )

    def _warn_of_partial_surveys(self, index: Index, mating: Mating) -> None:
        area = index.area_nmi2[index.year <= self.year]
        years = index.year[index.year <= self.year]
        listed = among(years, list(self.stock.survey.partial_areas_nmi2))
        if np.isnan(area).all():
            partial = listed & among(years, index.observed.year)
        else:
            covered = area / np.nanmax(area)
            partial = (covered < _FULLY_SURVEYED) | (listed & (covered < 0.999))
        partial &= among(years, mating.removals.year[mating.in_bmsy])
        if partial.any():
            warn(
                f"B_MSY takes in {spans(years[partial])}, when only part of the area was surveyed, "
                "so it may be too low. Choose its years with --bmsy-years."
            )


def _in_years(series: Smoothed, years: np.ndarray) -> Floats:
    known = ~np.isnan(series.biomass_t)
    return np.asarray(np.interp(years, series.year[known], series.biomass_t[known]))
