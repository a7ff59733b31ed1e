"""Intervals on each change from the base, from replicates that all the alternatives share."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from crabgeo.assessment.chain import Chain
from crabgeo.assessment.comparison import COMPARED, Comparison, change_column, compared
from crabgeo.assessment.scenarios import Alternative
from crabgeo.base.arrays import Floats
from crabgeo.base.checks import check_draws, normal_quantile
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting, note
from crabgeo.base.parallel import Progress, map_in_batches

_REPLICATES_A_JOB = 100
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Draws:
    """How intervals are made. Without any replicates there are none."""

    replicates: int = 0
    level: float = 0.95
    seed: int = 0

    def __post_init__(self) -> None:
        if self.replicates:
            check_draws(self.replicates, self.seed)
        normal_quantile(self.level)

    @property
    def level_text(self) -> str:
        """The level, as a percentage."""
        return f"{round(self.level * 100, 1):g}%"


def beyond_noise(row: pd.Series, name: str) -> bool | None:
    """Tell whether the interval of a scenario's change leaves out zero. None is no verdict.

    Examples
    --------
    >>> row = pd.Series({"ofl_t": 5, "ofl_change_t": -2, "ofl_change_lower_t": -3})
    >>> beyond_noise(pd.concat([row, pd.Series({"ofl_change_upper_t": -1})]), "ofl_t")
    True
    """
    low, high = (row.get(change_column(name, end), np.nan) for end in ("_lower", "_upper"))
    if np.isnan(low) or abs(row[change_column(name)]) <= _ROUNDING * abs(row[name]):
        return None
    return bool(low > 0 or high < 0)


def change_intervals(
    comparison: Comparison,
    asked: Draws,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Give a row of intervals for each alternative, and the number of replicates behind them."""
    if comparison.chain.size_model is not None:
        raise InputError("--bootstrap would refit the size model for each replicate. Leave it out.")
    replicates, level, seed = asked.replicates, asked.level, asked.seed
    results, every = comparison.results, range(replicates)
    runs = [every[start : start + _REPLICATES_A_JOB] for start in every[::_REPLICATES_A_JOB]]
    usable = [place for place, result in enumerate(results) if result.index]
    jobs = [(results[place].alternative, run) for place in usable for run in runs]
    redo = partial(_replicates, comparison.chain, replicates, seed)
    found = map_in_batches(redo, jobs, executor, progress)
    draws = np.full((len(results), replicates, len(COMPARED)), np.nan)
    if usable:
        draws[usable] = np.concatenate(found).reshape(len(usable), replicates, -1)
    changes = draws - draws[0]
    point = np.array([compared(result, comparison.chain.last_survey) for result in results])
    known, columns = ~np.isnan(point - point[0]), {}
    for place, name in enumerate(COMPARED):
        ends = pd.DataFrame(changes[..., place].T).quantile([(1 - level) / 2, (1 + level) / 2])
        for side, values in zip(("_lower", "_upper"), ends.to_numpy(), strict=True):
            columns[change_column(name, side)] = np.where(known[:, place], values, np.nan)
    columns["replicates"] = np.isfinite(changes[..., -1]).sum(axis=1)
    if (columns["replicates"] < replicates)[known[:, -1]].any():
        note("Some replicates gave no OFL; 'replicates' counts those behind each interval.")
    return pd.DataFrame(columns)


def _replicates(chain: Chain, total: int, seed: int, job: tuple[Alternative, range]) -> Floats:
    """Carry some replicates through the chain, each with the whole stock's to share its catch."""
    alternative, numbers = job
    stock, redraw = alternative.whole_stock, chain.estimator.replicates
    with collecting(alone=True):
        wholes = (
            [None] * len(numbers)
            if not chain.needs_whole(alternative)
            else [
                chain.smoothed_or_none(stock, index)
                for index in redraw(stock, numbers, total, seed)
            ]
        )
        results = [
            chain.carry(alternative, index, whole)
            for index, whole in zip(redraw(alternative, numbers, total, seed), wholes, strict=True)
        ]
    return np.array([compared(result, chain.last_survey) for result in results])
