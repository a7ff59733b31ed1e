"""One scenario through the whole chain, on arrays, with all that does not change made ready."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from crabgeo.assessment.case import Case
from crabgeo.assessment.index import Index, by_subarea, survey_index, table_index
from crabgeo.assessment.moving_bycatch import MovingBycatch
from crabgeo.assessment.scenarios import Plan
from crabgeo.base.arrays import Floats
from crabgeo.base.errors import CrabgeoError, InputError
from crabgeo.base.notes import collecting
from crabgeo.stocks.rules import Tier4Rule
from crabgeo.stocks.stock import Stock
from crabgeo.strata.build import build_frame
from crabgeo.strata.frame import Frame, Strata
from crabgeo.survey.expansion import bootstrap_weights
from crabgeo.survey.samples import Densities
from crabgeo.tier.smoothers import Smoothed, smooth
from crabgeo.tier.tier4 import Removals, Status, apply_rule

COMPARED = ("biomass_t", "b_t", "bmsy_t", "status_ratio", "ofl_t")


@dataclass
class Outcome:
    """As much as could be computed of a scenario, and the reason if that is not all."""

    index: Index | None = None
    smoothed: Smoothed | None = None
    status: Status | None = None
    mating_t: Floats | None = None
    bycatch_t: Floats | None = None
    failure: str | None = None
    notes: list[str] = field(default_factory=list)

    def in_year(self, name: str, year: int) -> float:
        """Give one of the index's values."""
        if self.index is None or year not in self.index.year:
            return np.nan
        return float(getattr(self.index, name)[self.index.year.searchsorted(year)])

    def compared(self, last_survey: int) -> list[float]:
        """Give the values named in `COMPARED`."""
        later = (getattr(self.status, name, np.nan) for name in COMPARED[1:])
        return [self.in_year("biomass_t", last_survey), *later]


@dataclass(frozen=True)
class Study:
    """What the scenarios share. It is small, so that other processes can have a copy."""

    stock: Stock
    rule: Tier4Rule
    year: int
    last_survey: int
    removals: Removals
    bycatch: MovingBycatch | None
    frames: dict[bool, Frame]  # with and without corner stations
    densities: Densities | None
    rows: pd.DataFrame | None  # estimates by subarea, in place of the last two

    @classmethod
    def of(cls, case: Case, plans: list[Plan]) -> "Study":
        """Make ready what the plans need."""
        frames, densities, survey = {}, None, case.survey
        if survey and case.rows is None:
            densities = survey.samples.groups[case.group]
            frames[case.design.corners] = survey.strata.frame
            for corners in {plan.corners for plan in plans} - set(frames):
                design = replace(case.design, corners=corners)
                with collecting(alone=True):
                    frame = build_frame(case.stock, case.inputs, survey.samples.stations, design)
                frames[corners] = frame
        elif not by_subarea(case.rows, case.stock):
            raise InputError(
                "Boundaries can be compared only on survey data. Give hauls with specimens, or "
                "station densities."
            )
        shared = case.year, int(case.series.year[-1]), case.removals, MovingBycatch.of(case)
        return cls(case.stock, case.rule, *shared, frames, densities, case.rows)

    def cut(self, plan: Plan) -> Strata:
        """Give a plan's strata."""
        return self.frames[plan.corners].cut(plan.boundary, plan.method)

    def run(self, plan: Plan) -> Outcome:
        """Take a plan from its strata to its OFL."""
        outcome = Outcome()
        with collecting(alone=True) as outcome.notes:
            try:
                outcome.bycatch_t, removals = self.fishery(plan)
                if self.densities is None:
                    outcome.index = table_index(self.rows, self.stock, plan.boundary)
                else:
                    strata = self.cut(plan)
                    outcome.index = survey_index(strata, self.densities)
                    strata.explain()
            except CrabgeoError as error:
                return replace(outcome, failure=str(error))
            return self.finish(outcome, plan, removals)

    def fishery(self, plan: Plan) -> tuple[Floats | None, Removals]:
        """Give the bycatch mortality inside a plan's boundary, and the removals."""
        if self.bycatch is None:
            return None, self.removals
        return self.bycatch.within(plan.boundary, self.removals)

    def finish(self, outcome: Outcome, plan: Plan, removals: Removals) -> Outcome:
        """Go on from an outcome's index to its status, as far as that can be done."""
        assert outcome.index is not None
        series = outcome.index.observed
        if not len(series.year):
            return replace(outcome, failure="No station lies inside the boundary.")
        try:
            series = series.only(series.year <= self.year)
            outcome.smoothed = smooth(series, self.year, self.rule.smoother, plan.zeros)
            outcome.status, mating = apply_rule(outcome.smoothed, removals, self.rule)
        except CrabgeoError as error:
            return replace(outcome, failure=str(error))
        return replace(outcome, mating_t=mating.mating_t)

    def resample(self, seed: int, job: tuple[Plan, range]) -> Floats:
        """Give `COMPARED` for some bootstrap replicates, which draw alike for every plan."""
        plan, replicates = job
        assert self.densities is not None
        strata, (_, removals), found = self.cut(plan), self.fishery(plan), []
        with collecting(alone=True):
            for replicate in replicates:
                weights = bootstrap_weights(next(iter(self.frames.values())), seed, replicate)
                outcome = Outcome(survey_index(strata, self.densities, weights))
                found.append(self.finish(outcome, plan, removals).compared(self.last_survey))
        return np.array(found)
