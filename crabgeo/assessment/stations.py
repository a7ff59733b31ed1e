"""Which stations each alternative counts, and which came in or dropped out beside the base."""

import numpy as np
import pandas as pd

from crabgeo.assessment.comparison import Comparison
from crabgeo.assessment.estimators import DesignEstimator
from crabgeo.assessment.scenarios import Alternative
from crabgeo.base.arrays import Bools
from crabgeo.base.errors import CrabgeoError
from crabgeo.base.notes import collecting
from crabgeo.geo.projection import usual_longitude

CAME_IN, DROPPED_OUT = "came in", "dropped out"
_COLUMNS = [
    "boundary", "station", "change", "longitude", "latitude", "n_years", "n_years_with_crab",
    "in_last_survey",
]  # fmt: skip


def counted_stations(comparison: Comparison, alternative: Alternative) -> Bools | None:
    """Mark the survey's stations that an alternative counts, if the series rests on stations."""
    data, estimator = comparison.data, comparison.chain.estimator
    if data.survey is None or data.group not in data.survey.samples.groups:
        return None
    try:
        with collecting(alone=True):
            if isinstance(estimator, DesignEstimator):
                counted = estimator.strata(alternative).counted
            elif data.is_spatial:
                counted = data.survey.strata.frame.cut(
                    alternative.survey_boundary, "domain"
                ).counted
            else:
                return None
    except CrabgeoError:
        return None
    stations = data.survey.samples.stations
    weighed = data.survey.samples.groups[data.group].weighed
    in_series = stations.year.isin(weighed) & (stations.year <= comparison.chain.last_survey)
    is_kept = alternative.corners | ~stations.corner
    return np.asarray(counted & (in_series & is_kept).to_numpy())


def station_changes(comparison: Comparison) -> pd.DataFrame | None:
    """Give a row for each station that an alternative gains or loses, in any year."""
    survey, (base, *others) = comparison.data.survey, comparison.results
    in_base = counted_stations(comparison, base.alternative)
    if survey is None or in_base is None or not others:
        return None
    stations, group = survey.samples.stations, survey.samples.groups[comparison.data.group]
    has_crab = np.zeros(len(stations), bool)
    has_crab[group.station[group.biomass_t > 0]] = True
    is_last = stations.year.to_numpy() == comparison.chain.last_survey
    number, names = pd.factorize(stations.station, use_na_sentinel=False)
    x, y = stations[["x", "y"]].groupby(number).median().to_numpy().T
    longitude, names = np.asarray(usual_longitude(x)), names.to_numpy()

    def rows(name: str, change: str, moved: Bools) -> pd.DataFrame:
        n_years, with_crab, in_last = (
            np.bincount(number[moved & marks], minlength=len(names))
            for marks in (True, has_crab, is_last)
        )
        shown = np.flatnonzero(n_years)
        shown = shown[np.argsort(-with_crab[shown], kind="stable")]
        values = names, longitude, y, n_years, with_crab, in_last > 0
        station, *facts = (each[shown] for each in values)
        return pd.DataFrame(dict(zip(_COLUMNS, [name, station, change, *facts], strict=True)))

    found = [rows("", CAME_IN, np.zeros(len(stations), bool))]
    for result in others:
        if (counted := counted_stations(comparison, result.alternative)) is None:
            continue
        for change, moved in ((DROPPED_OUT, in_base & ~counted), (CAME_IN, counted & ~in_base)):
            if moved.any():
                found.append(rows(result.alternative.name, change, moved))
    return pd.concat(found, ignore_index=True)
