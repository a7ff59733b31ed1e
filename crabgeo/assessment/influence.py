"""Station influence: what leaving out each station does to biomass and the OFL."""

from concurrent.futures import Executor
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from crabgeo.assessment.case import Case, ChainOptions, open_case
from crabgeo.assessment.compare import change_column
from crabgeo.assessment.index import survey_index
from crabgeo.assessment.scenarios import AS_ASSESSED, Plan, Scenario, plan_scenarios
from crabgeo.assessment.study import COMPARED, Outcome, Study
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting, note, noted
from crabgeo.base.parallel import Progress, map_in_batches
from crabgeo.geo.projection import usual_longitude
from crabgeo.readers.inputs import Data
from crabgeo.stocks.stock import StockLike
from crabgeo.strata.frame import Strata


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

    The stations that move the OFL most come first. ``biomass_t`` is that of the last survey, and
    ``mean_biomass_change_t`` is over all surveys. On the slope each haul is a station.
    """
    return influence_table(open_case(stock, data, options, strict=True), executor, progress)


def influence_table(
    case: Case, executor: Executor | None = None, progress: Progress | None = None
) -> pd.DataFrame:
    """Tabulate the influence of each station that a case's index rests on."""
    if case.survey is None:
        raise InputError("Station influence needs hauls with specimens, or station densities.")
    (plan,) = plan_scenarios(case, [Scenario(AS_ASSESSED)])
    study, strata, stations = (
        Study.of(case, [plan]),
        case.survey.strata,
        case.survey.samples.stations,
    )
    used = stations[(strata.member >= 0) & stations.year.isin(case.series.year)]
    groups = used.groupby("station")
    table = groups.agg(longitude=("x", "mean"), latitude=("y", "mean"), n_years=("year", "size"))
    jobs = [np.zeros(0, int), *(rows.index.to_numpy() for _, rows in groups)]
    base, *rows = map_in_batches(partial(_without, study, plan, strata), jobs, executor, progress)
    if base["note"]:
        note(f"With every station there is no OFL either. {base['note']}")
    table = table.reset_index().join(pd.DataFrame(rows))
    for name in COMPARED:
        table[change_column(name)] = table[name] - base[name]
    table["mean_biomass_change_t"] = table.pop("mean_biomass_t") - base["mean_biomass_t"]
    table["longitude"] = usual_longitude(table.longitude)
    table["note"] = table.pop("note").astype("str")
    order = ["ofl_change_t", "mean_biomass_change_t"]
    return table.sort_values(order, key=abs, ascending=False, ignore_index=True)


def _without(study: Study, plan: Plan, strata: Strata, stations: np.ndarray) -> dict[str, Any]:
    assert study.densities is not None
    gone = np.bincount(stations, minlength=len(strata.member)) > 0
    index = survey_index(strata.without(gone), study.densities)
    with collecting(alone=True):
        outcome = study.finish(Outcome(index), plan, study.removals)
    surveys = index.observed.biomass_t[index.observed.year <= study.year]
    return {
        **dict(zip(COMPARED, outcome.compared(study.last_survey), strict=True)),
        "mean_biomass_t": surveys.mean() if len(surveys) else np.nan,
        "note": outcome.failure,
    }
