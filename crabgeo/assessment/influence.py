"""Station influence: what leaving out each station does to biomass and the OFL."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from crabgeo.assessment.building import build_chain
from crabgeo.assessment.chain import Chain
from crabgeo.assessment.comparison import COMPARED, change_column, compared
from crabgeo.assessment.data import StockData, open_data
from crabgeo.assessment.estimators import DesignEstimator
from crabgeo.assessment.index import survey_index
from crabgeo.assessment.options import ChainOptions
from crabgeo.assessment.scenarios import Alternative, base_case
from crabgeo.base.arrays import Ints
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting, note, noted, warn
from crabgeo.base.parallel import Progress, map_in_batches
from crabgeo.geo.projection import usual_longitude
from crabgeo.readers.inputs import Data
from crabgeo.stocks.stock import StockLike
from crabgeo.strata.frame import Strata
from crabgeo.survey.samples import Densities


@documented
@noted
def station_influence(
    stock: StockLike,
    data: Data,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Unpack[ChainOptions],
) -> pd.DataFrame:
    """Leave out each station in turn, in all its years, while its stratum keeps its area.

    On the slope each haul is a station.

    Parameters
    ----------
    {stock}
    {data}
    {executor}
    {progress}
    **options
        See below. The estimator is the design-based one.

    Other Parameters
    ----------------
    {chain_options}

    Returns
    -------
    DataFrame
        The stations that move the OFL most come first: ``station``, ``longitude``, ``latitude``
        and ``n_years``; without it, the last survey's ``biomass_t``, and ``b_t``, ``bmsy_t``,
        ``status_ratio`` and ``ofl_t``; the change in each, as ``ofl_change_t``;
        ``mean_biomass_change_t`` over all surveys; a ``note`` where there is no OFL; and the labels
        ``exploratory`` and ``projected``.
        {notes}

    Examples
    --------
    >>> import crabgeo
    >>> simulated = crabgeo.simulate_stock()
    >>> len(station_influence("pirkc", [simulated.hauls, simulated.specimens]))
    77
    """
    return influence_table(open_data(stock, data, options, strict=True), executor, progress)


def influence_table(
    data: StockData, executor: Executor | None = None, progress: Progress | None = None
) -> pd.DataFrame:
    """Tabulate the influence of each station that the index rests on."""
    if data.is_spatial or data.options.get("size_model") is not None:
        raise InputError("Station influence is for the design-based series and the Tier 4 rule.")
    if data.survey is None:
        raise InputError("Station influence needs hauls with specimens, or station densities.")
    alternative = base_case(data)
    chain = build_chain(data, [alternative])
    estimator, base = chain.estimator, chain.run(alternative)
    assert isinstance(estimator, DesignEstimator)
    note(*base.notes)
    if base.error is not None:
        warn(f"With every station there is no OFL either. {base.error}")
    strata, whole = estimator.strata(alternative), estimator.strata(alternative.whole_stock)
    stations = data.survey.samples.stations
    assessed = stations.year.isin(estimator.densities.weighed) & (stations.year <= chain.year)
    groups = stations[strata.counted & assessed].groupby("station")
    table = groups.agg(longitude=("x", "mean"), latitude=("y", "mean"), n_years=("year", "size"))

    without = _Without(chain, alternative, strata, whole, estimator.densities)
    jobs = [rows.index.to_numpy() for _, rows in groups]
    table = table.reset_index().join(
        pd.DataFrame(map_in_batches(without, jobs, executor, progress))
    )
    with_all = without(np.zeros(0, int))
    for name in COMPARED:
        table[change_column(name)] = table[name] - with_all[name]
    table["mean_biomass_change_t"] = table.pop("mean_biomass_t") - with_all["mean_biomass_t"]
    table["longitude"] = usual_longitude(table.longitude)
    table["note"] = table.pop("note").astype("str")
    table = table.assign(exploratory=chain.is_exploratory, projected=base.is_projected)
    order = ["ofl_change_t", "mean_biomass_change_t"]
    return table.sort_values(order, key=abs, ascending=False, ignore_index=True)


@dataclass(frozen=True)
class _Without:
    """Runs the chain without some of the survey's rows."""

    chain: Chain
    alternative: Alternative
    strata: Strata
    whole_strata: Strata
    densities: Densities

    def __call__(self, rows: Ints) -> dict[str, Any]:
        chain, alternative = self.chain, self.alternative
        gone = np.zeros(len(self.strata.member), bool)
        gone[rows] = True
        index, whole = survey_index(self.strata.without(gone), self.densities), None
        if chain.needs_whole(alternative):
            whole_index = survey_index(self.whole_strata.without(gone), self.densities)
            whole = chain.smoothed_or_none(alternative.whole_stock, whole_index)
        with collecting(alone=True):
            result = chain.carry(alternative, index, whole)
        surveys = index.through(chain.year).biomass_t
        return {
            **dict(zip(COMPARED, compared(result, chain.last_survey), strict=True)),
            "mean_biomass_t": surveys.mean() if len(surveys) else np.nan,
            "note": None if result.error is None else str(result.error),
        }
