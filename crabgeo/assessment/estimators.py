"""Where the chain's series comes from: area-swept estimates, a table, or the spatial model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from crabgeo.assessment.index import NO_INDEX, Index, survey_index, table_index
from crabgeo.assessment.scenarios import Alternative
from crabgeo.base.arrays import Floats
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, spans, warn
from crabgeo.stocks.rules import Tier4Rule
from crabgeo.stocks.stock import Stock
from crabgeo.strata.frame import Frame, Strata
from crabgeo.survey.expansion import bootstrap_weights
from crabgeo.survey.samples import Densities
from crabgeo.tier.acceptable import walk_paths
from crabgeo.tier.smoothers import Smoothed, smooth, warn_of_collapse, years_through
from crabgeo.tier.walk import Observed

_ONE_TOW_CV = 1.0  # that of a stratum in which one tow holds all the crab
_FEW_TOWS = 2


class Estimator(Protocol):
    """Gives an alternative's biomass series, and draws of it."""

    def index(self, alternative: Alternative) -> Index:
        """Give the estimate of each survey."""

    def smooth(self, index: Index, alternative: Alternative, year: int) -> Smoothed:
        """Give the biomass of every year up to one."""

    def explain(self, index: Index, alternative: Alternative, year: int) -> None:
        """Say what a user must know of the series."""

    def stations(self, alternative: Alternative) -> Floats | None:
        """Give the longitude and latitude of the stations behind the series, if they are known."""

    def replicates(
        self, alternative: Alternative, numbers: range, total: int, seed: int
    ) -> Iterator[Index]:
        """Redraw the index. A replicate's number and the seed draw alike for every boundary."""

    def paths(
        self, index: Index, alternative: Alternative, year: int, draws: int, seed: int
    ) -> Floats:
        """Draw whole paths of what `smooth` gives, a row a draw."""


@dataclass(frozen=True)
class _Smoothing:
    """What the estimators share that smooth a series of surveys."""

    rule: Tier4Rule

    def smooth(self, index: Index, alternative: Alternative, year: int) -> Smoothed:
        """Give the biomass of every year up to one."""
        series = self._weighable(index, alternative, year)
        has_crab = series.biomass_t > 0
        if (
            alternative.survey_boundary
            and has_crab.sum() == 1
            and self.rule.smoother == "random-walk"
        ):
            warn(
                f"Only the survey of {series.year[has_crab][0]} caught crab within the boundary, "
                "so its biomass stands for every year. Use --estimator spatial."
            )
            years = years_through(series.year[0], year)
            level = np.full(len(years), series.biomass_t[has_crab][0])
            return Smoothed(years, level, last_survey=int(series.year[-1]))
        return smooth(series, year, self.rule.smoother, alternative.zeros)

    def _weighable(self, index: Index, alternative: Alternative, year: int) -> Observed:
        """Give the surveys up to a year. Of a part with hardly any CV, assume the rest."""
        series = index.through(year)
        if not len(series.year):
            raise InputError(f"No station lies inside the boundary, up to {year}.")
        lacking = (series.biomass_t > 0) & ~(series.cv > 0)
        if alternative.survey_boundary is None or not lacking.any() or (series.cv > 0).sum() >= 2:
            return series
        warn(
            f"The boundary holds too few stations for a CV in {spans(series.year[lacking])}, so "
            f"one of {_ONE_TOW_CV:g} is assumed. Use --estimator spatial."
        )
        return series._replace(cv=np.where(lacking, _ONE_TOW_CV, series.cv))

    def paths(
        self, index: Index, alternative: Alternative, year: int, draws: int, seed: int
    ) -> Floats:
        """Draw whole paths from the random walk's posterior."""
        rule = self.rule.model_copy(update={"zeros": alternative.zeros})
        return walk_paths(self._weighable(index, alternative, year), year, rule, draws, seed)


@dataclass(frozen=True)
class TableEstimator(_Smoothing):
    """A series that was published or given."""

    stock: Stock
    rows: pd.DataFrame | None  # a size model can do without

    def index(self, alternative: Alternative) -> Index:
        """Give the table's series, or the sum of some slope subareas."""
        if self.rows is None:
            return NO_INDEX
        return table_index(self.rows, self.stock, alternative.survey_boundary)

    def explain(self, index: Index, alternative: Alternative, year: int) -> None:
        """Warn of a series that ends in empty surveys."""
        warn_of_collapse(index.through(year), alternative.zeros)

    def stations(self, alternative: Alternative) -> None:
        """Give nothing, as a table tells of no station."""

    def replicates(
        self, alternative: Alternative, numbers: range, total: int, seed: int
    ) -> Iterator[Index]:
        """Refuse, as a table has nothing to redraw."""
        raise InputError("The bootstrap redraws stations, so it needs the survey's own tables.")


@dataclass(frozen=True)
class DesignEstimator(_Smoothing):
    """Area-swept estimates from the stations."""

    frames: dict[bool, Frame]  # with and without corner stations
    densities: Densities

    def strata(self, alternative: Alternative) -> Strata:
        """Cut the strata to an alternative's boundary."""
        return self.frames[alternative.corners].cut(alternative.survey_boundary, alternative.method)

    def index(self, alternative: Alternative) -> Index:
        """Give the estimate of each survey."""
        strata = self.strata(alternative)
        strata.explain()
        return survey_index(strata, self.densities)

    def explain(self, index: Index, alternative: Alternative, year: int) -> None:
        """Warn where the last biomass rests on empty surveys, or in a part on a tow or two."""
        series, own = index.through(year), self._own_indices[alternative.corners]
        if index.n_stations.sum() >= own.n_stations.sum():
            warn_of_collapse(series, alternative.zeros)
            return
        warn_of_collapse(series, alternative.zeros, whole=own.observed)
        with_crab = series.year[series.biomass_t > 0]
        n_tows = index.in_year(index.n_with_crab, with_crab[-1])
        if n_tows <= _FEW_TOWS:
            warn(
                f"The last biomass within the boundary, of {with_crab[-1]}, rests on "
                f"{count(n_tows, 'tow')} with crab. --estimator spatial draws on all the tows."
            )

    @cached_property
    def _own_indices(self) -> dict[bool, Index]:
        return {
            corners: survey_index(frame.as_designed, self.densities)
            for corners, frame in self.frames.items()
        }

    def stations(self, alternative: Alternative) -> Floats:
        """Give the positions of the stations that count."""
        strata = self.strata(alternative)
        return np.asarray(strata.frame.positions[strata.counted])

    def replicates(
        self, alternative: Alternative, numbers: range, total: int, seed: int
    ) -> Iterator[Index]:
        """Redraw the stations within strata. The smoother keeps each year's original CV."""
        strata, frame = self.strata(alternative), next(iter(self.frames.values()))
        original = survey_index(strata, self.densities)
        for number in numbers:
            weights = bootstrap_weights(frame, seed, number)
            yield replace(survey_index(strata, self.densities, weights), cv=original.cv)
