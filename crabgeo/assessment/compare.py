"""Boundaries side by side, each carried to its OFL."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from crabgeo.assessment.case import Case, ChainOptions, open_case
from crabgeo.assessment.moving_bycatch import recent_mean
from crabgeo.assessment.scenarios import Plan, Scenarios, plan_scenarios
from crabgeo.assessment.study import COMPARED, Outcome, Study
from crabgeo.base.arrays import ratio
from crabgeo.base.checks import check_choice, check_draws, normal_quantile
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, noted
from crabgeo.base.parallel import Progress, map_in_batches
from crabgeo.readers.inputs import Data
from crabgeo.stocks.stock import StockLike

By = Literal["boundary", "year"]
_REPLICATES_A_JOB = 50


@noted
def compare_boundaries(
    stock: StockLike,
    data: Data | None = None,
    boundaries: Scenarios = (),
    *,
    vary: str | Sequence[str] = (),
    by: By = "boundary",
    replicates: int = 0,
    level: float = 0.95,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Unpack[ChainOptions],
) -> pd.DataFrame:
    """Recompute strata, biomass, status and Tier 4 OFL for each boundary. The first is the base.

    ``boundaries`` holds region names, polygon files, `Boundary` or `Scenario` objects; without
    any, the stock's standard scenarios run. ``vary`` adds each one's alternatives in ``corners``,
    ``method`` or ``zeros``. ``replicates`` of a paired bootstrap put an interval on each change.

    Examples
    --------
    >>> table = compare_boundaries("pigkc", boundaries=["slope-2", "slope-2,slope-3,slope-4"])
    >>> table.biomass_change_t.round().tolist()
    [0.0, 172.0]
    """
    check_choice("--by", by, By)
    case = open_case(stock, data, options, strict=True)
    comparison = Comparison.of(case, plan_scenarios(case, boundaries, vary), executor, progress)
    note(*comparison.outcomes[0].notes)
    if by == "year":
        if replicates:
            raise InputError("The bootstrap compares boundaries, not years. Leave out --by year.")
        return comparison.by_year()
    table = comparison.table()
    if replicates:
        table = table.join(comparison.intervals(replicates, level, seed, executor, progress))
    return table


def change_column(name: str, suffix: str = "") -> str:
    """Name the column of a change, with its unit last.

    Examples
    --------
    >>> change_column("ofl_t", "_lower"), change_column("status_ratio")
    ('ofl_change_lower_t', 'status_ratio_change')
    """
    return f"{name.removesuffix('_t')}_change{suffix}{'_t' if name.endswith('_t') else ''}"


@dataclass(frozen=True)
class Comparison:
    """Plans and their outcomes."""

    study: Study
    plans: list[Plan]
    outcomes: list[Outcome]

    @classmethod
    def of(
        cls,
        case: Case,
        plans: list[Plan],
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> "Comparison":
        """Run the plans, and say what holds for them all."""
        study = Study.of(case, plans)
        outcomes = map_in_batches(study.run, plans, executor, progress)
        note(
            f"Each boundary is carried to its Tier 4 OFL for {study.year}, on {case.group}. "
            "Retained catch has no location, so it is held fixed, as is published bycatch."
        )
        if case.rule.exploratory or case.stock.tier == 5:
            role = "exploratory" if case.rule.exploratory else "used for status only"
            note(f"Tier 4 is {role} for this stock; it does not set the adopted OFL.")
        if failed := sum(outcome.failure is not None for outcome in outcomes):
            note(f"{failed:,} of {len(plans):,} scenarios have no OFL; each one's note says why.")
        return cls(study, plans, outcomes)

    def table(self) -> pd.DataFrame:
        """Give a row for each plan, with its change from the first."""
        table = pd.DataFrame(map(self._row, self.plans, self.outcomes))
        table = table.astype({"n_stations": "Int64", "tier": "str", "note": "str"})
        for name in COMPARED:
            table[change_column(name)] = table[name] - table[name][0]
        for name in ("biomass_t", "ofl_t"):
            table[f"{name[:-2]}_ratio"] = ratio(table[name], table[name][0])
        return table

    def _row(self, plan: Plan, outcome: Outcome) -> dict[str, Any]:
        study, status = self.study, outcome.status
        last = partial(outcome.in_year, year=study.last_survey)
        bycatch = outcome.bycatch_t
        return {
            "boundary": plan.name,
            **{name: last(name) for name in ("n_stations", "area_nmi2", "biomass_t")},
            "biomass_cv": last("cv"),
            **{name: getattr(status, name, np.nan) for name in (*COMPARED[1:4], "tier", "ofl_t")},
            "bycatch_mortality_t": np.nan if bycatch is None else recent_mean(bycatch),
            "note": self._note(outcome),
            "year": study.year,
            "f_ofl": getattr(status, "f_ofl", np.nan),
            "offset_nmi": np.float64(plan.boundary.offset_nmi if plan.boundary else None),
        }

    def _note(self, outcome: Outcome) -> str | None:
        """Give the reason for a failure, or else what was not said of the base case too."""
        own = [text for text in outcome.notes if text not in self.outcomes[0].notes]
        return outcome.failure or " ".join(own) or None

    def by_year(self) -> pd.DataFrame:
        """Give each plan's series."""
        first = min((o.index.year[0] for o in self.outcomes if o.index), default=self.study.year)
        years = np.arange(first, self.study.year + 1)
        names = ["n_stations", "area_nmi2", "biomass_t", "biomass_cv", "smoothed_t", "mating_t"]
        values = np.vstack([self._series(outcome, years) for outcome in self.outcomes])
        table = pd.DataFrame(values, columns=[*names, "bycatch_mortality_t"])
        table.insert(0, "boundary", np.repeat([plan.name for plan in self.plans], len(years)))
        table.insert(1, "year", np.tile(years, len(self.plans)))
        table["note"] = np.repeat(
            np.array(list(map(self._note, self.outcomes)), object), len(years)
        )
        return table.astype({"n_stations": "Int64", "note": "str"})

    def _series(self, outcome: Outcome, years: np.ndarray) -> np.ndarray:
        index, fit, bycatch = outcome.index, outcome.smoothed, self.study.bycatch
        fields = ("n_stations", "area_nmi2", "biomass_t", "cv")
        series: list[tuple[Any, Any]] = [(index, getattr(index, name, None)) for name in fields]
        series += [
            (fit, fit and fit.biomass_t),
            (fit, outcome.mating_t),
            (bycatch, outcome.bycatch_t),
        ]
        grid = np.full((len(years), len(series)), np.nan)
        for column, (source, values) in enumerate(series):
            if source is not None and values is not None:
                shown = (source.year >= years[0]) & (source.year <= years[-1])
                grid[source.year[shown] - years[0], column] = values[shown]
        return grid

    def intervals(
        self,
        replicates: int,
        level: float,
        seed: int,
        executor: Executor | None,
        progress: Progress | None,
    ) -> pd.DataFrame:
        """Give an interval on each change, from redrawing the stations once for all the plans."""
        check_draws(replicates, seed)
        normal_quantile(level)
        if self.study.densities is None:
            raise InputError("The bootstrap redraws stations, so it needs the survey's own tables.")
        every = range(replicates)
        runs = [every[start : start + _REPLICATES_A_JOB] for start in every[::_REPLICATES_A_JOB]]
        usable = [place for place, outcome in enumerate(self.outcomes) if outcome.index]
        jobs = [(self.plans[place], run) for place in usable for run in runs]
        found = map_in_batches(partial(self.study.resample, seed), jobs, executor, progress)
        draws = np.full((len(self.plans), replicates, len(COMPARED)), np.nan)
        draws[usable] = np.reshape([row for rows in found for row in rows], (-1, *draws.shape[1:]))
        changes, point, columns = draws - draws[0], self.table(), {}
        for place, name in enumerate(COMPARED):
            limits = pd.DataFrame(changes[..., place].T).quantile(
                [(1 - level) / 2, (1 + level) / 2]
            )
            for side, values in zip(("_lower", "_upper"), limits.to_numpy(), strict=True):
                known = point[change_column(name)].notna()
                columns[change_column(name, side)] = np.where(known, values, np.nan)
        columns["replicates"] = np.isfinite(changes[..., -1]).sum(axis=1)
        if (columns["replicates"] < replicates)[point.ofl_t.notna()].any():
            note("Some replicates gave no OFL; 'replicates' counts those behind each interval.")
        return pd.DataFrame(columns)
