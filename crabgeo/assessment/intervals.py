"""Intervals on each change from the base, from replicates that all the alternatives share."""

from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd

from crabgeo.assessment.chain import Chain
from crabgeo.assessment.comparison import COMPARED, Comparison, change_column, compared
from crabgeo.assessment.scenarios import Alternative
from crabgeo.base.arrays import Floats
from crabgeo.base.checks import check_draws, normal_quantile
from crabgeo.base.notes import collecting, note
from crabgeo.base.parallel import Progress, map_in_batches

_REPLICATES_A_JOB = 100


def change_intervals(
    comparison: Comparison,
    replicates: int,
    level: float,
    seed: int,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Give a row of intervals for each alternative, and the number of replicates behind them."""
    check_draws(replicates, seed)
    normal_quantile(level)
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
