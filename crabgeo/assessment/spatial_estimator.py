"""The spatial model as the source of the chain's series."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from crabgeo.assessment.index import Index
from crabgeo.assessment.scenarios import Alternative
from crabgeo.base.arrays import Floats
from crabgeo.base.errors import InputError
from crabgeo.base.notes import SIMULATED
from crabgeo.spatial.fitted import Fitted, explain_areas
from crabgeo.strata.frame import Frame
from crabgeo.tier.smoothers import Smoothed


@dataclass(frozen=True)
class SpatialEstimator:
    """Biomass within any boundary from one fit. It is not smoothed again."""

    fits: dict[bool, Fitted]  # with and without corner stations
    frames: dict[bool, Frame]  # to count the stations inside; none beside a saved fit alone

    @property
    def is_simulated(self) -> bool:
        """Whether the tows are simulated, which a saved fit may be alone in knowing."""
        return any(SIMULATED in fit.notes for fit in self.fits.values())

    def index(self, alternative: Alternative) -> Index:
        """Give the model's index in every year."""
        fit = self._fit(alternative)
        areas = fit.areas(alternative.survey_boundary)
        explain_areas(fit, areas, alternative.name)
        untold = np.full(len(fit.years), np.nan)
        n_stations = untold
        if frame := self.frames.get(alternative.corners):
            inside = frame.cut(alternative.survey_boundary, "domain").n_stations
            n_stations = (fit.years[:, None] == frame.year) @ inside.astype(float)
        return Index(
            year=fit.years,
            biomass_t=fit.total(areas.nmi2),
            cv=np.sqrt(np.expm1(fit.log_sd(areas.nmi2) ** 2)),
            n_stations=n_stations,
            area_nmi2=np.full(len(fit.years), areas.nmi2.sum()),
            n_with_crab=untold,
        )

    def smooth(self, index: Index, alternative: Alternative, year: int) -> Smoothed:
        """Give the index itself, up to a year."""
        series = index.through(year)
        if not len(series.year):
            raise InputError(f"{year} is before the surveys.")
        last_survey = min(self._fit(alternative).observations.last_survey, year)
        return Smoothed(series.year, series.biomass_t, last_survey)

    def explain(self, index: Index, alternative: Alternative, year: int) -> None:
        """Warn of a year after the last survey. The fit has its own notes besides."""
        self._fit(alternative).warn_of_projection(year)

    def stations(self, alternative: Alternative) -> Floats:
        """Give no station beyond the stock's own area, where the model does not reach."""
        return np.zeros((0, 2))

    def replicates(
        self, alternative: Alternative, numbers: range, total: int, seed: int
    ) -> Iterator[Index]:
        """Give some of ``total`` joint draws, in each of which the parts add up."""
        fit, index = self._fit(alternative), self.index(alternative)
        for path in fit.paths(fit.areas(alternative.survey_boundary).nmi2, total, seed)[numbers]:
            yield replace(index, biomass_t=path)

    def paths(
        self, index: Index, alternative: Alternative, year: int, draws: int, seed: int
    ) -> Floats:
        """Draw whole paths, with each year's median at the index."""
        fit = self._fit(alternative)
        nmi2 = fit.areas(alternative.survey_boundary).nmi2
        return fit.centred_paths(nmi2, draws, seed)[:, index.year <= year]

    def _fit(self, alternative: Alternative) -> Fitted:
        if alternative.corners not in self.fits:
            raise InputError("Other stations need another fit. Give the survey's own tables too.")
        return self.fits[alternative.corners]
