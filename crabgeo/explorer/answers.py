"""One estimator's chain, kept ready, and its answer for each boundary that the page sends."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import shapely

from crabgeo.assessment.caveats import catch_follows_biomass
from crabgeo.assessment.chain import Result
from crabgeo.assessment.comparison import Comparison
from crabgeo.assessment.data import StockData, open_data
from crabgeo.assessment.options import ChainOptions
from crabgeo.assessment.scenarios import base_case, settle
from crabgeo.assessment.spatial_estimator import SpatialEstimator
from crabgeo.assessment.stations import counted_stations
from crabgeo.assessment.wording import group_text
from crabgeo.base.arrays import Bools
from crabgeo.base.notes import Note, at_level, collecting
from crabgeo.base.parallel import Progress
from crabgeo.explorer import layers
from crabgeo.explorer.messages import Json, for_page, with_levels
from crabgeo.geo.boundaries import Boundary
from crabgeo.readers.inputs import Inputs
from crabgeo.spatial.fit import SpatialFit, fitted_of
from crabgeo.stocks.stock import Stock

_SERIES = ("year", "biomass_t", "smoothed_t")
_BORROWED = Note(
    "Some hauls outside the line are counted. A stratum that it leaves with fewer than two borrows "
    "those of the whole stratum, for the area inside.",
    "label",
)


@dataclass(frozen=True)
class Answers:
    """The base case under one estimator, with which any boundary can be compared."""

    base: Comparison
    notes: list[str]  # those that hold for every boundary

    @classmethod
    def open(
        cls, stock: Stock, inputs: Inputs, options: ChainOptions, progress: Progress | None = None
    ) -> Self:
        """Build the chain as ``sensitivity`` does, fitting the spatial model if it is asked for."""
        with collecting(alone=True) as notes:
            data = open_data(stock, inputs, options, strict=True)
            base = Comparison.run(data, [base_case(data)], progress=progress)
        return cls(base, notes)

    @property
    def data(self) -> StockData:
        """All that was read."""
        return self.base.data

    @property
    def fit(self) -> SpatialFit | None:
        """The spatial model, if that is the estimator."""
        estimator = self.base.chain.estimator
        if isinstance(estimator, SpatialEstimator):
            return SpatialFit(estimator.fits[self.data.design.corners])
        return None

    def describe(self) -> Json:
        """Give what does not change with the boundary."""
        chain, base = self.base.chain, self.base.results[0]
        fit = None if self.fit is None else fitted_of(self.fit)
        # The base case's own warnings and details go with its numbers, and with no other's.
        labels = at_level(self.notes, "label")
        general = [text for text in self.notes if text in labels or text not in base.notes]
        return {
            "year": chain.year,
            "last_survey": chain.last_survey,
            "group": group_text(chain.group),
            "notes": with_levels(general),
            "base": self._answer(base, base.notes),
            "stations": layers.stations(self.data),
            "cells": fit and layers.model_cells(fit.cells.parts, fit.years, fit.at_knots.mean),
        }

    def answer(self, boundary: Boundary) -> Json:
        """Carry a boundary to its OFL."""
        with collecting(alone=True) as notes:
            result = self.base.chain.run(settle(self.data, boundary))
            return self._answer(result, [*result.notes, *notes])

    def _answer(self, result: Result, notes: list[str]) -> Json:
        pair = Comparison(self.data, self.base.chain, [self.base.results[0], result])
        by_year = pair.by_year()
        own_years = by_year.iloc[len(by_year) // 2 :]
        row = pair.table().iloc[1].to_dict() | pair.later_columns().iloc[1].to_dict()
        counted = counted_stations(self.base, result.alternative)
        return {
            "row": row | self._stations_moved(counted),
            "catch_follows_biomass": catch_follows_biomass(pair),
            "overfished": result.status and result.status.overfished,
            "series": {name: own_years[name] for name in _SERIES},
            "counted": None if counted is None else "".join(np.where(counted, "1", "0").tolist()),
            "error": result.error and for_page(str(result.error)),
            "notes": with_levels([*notes, *self._of_borrowed_hauls(result, counted)]),
        }

    def _of_borrowed_hauls(self, result: Result, counted: Bools | None) -> list[str]:
        """Say why the map shows slope hauls as counted that lie outside a drawn line."""
        boundary, survey = result.alternative.survey_boundary, self.data.survey
        is_slope = self.data.stock.survey.kind == "slope"
        if not is_slope or counted is None or survey is None or not boundary or boundary.subareas:
            return []
        hauls = survey.samples.stations[counted].dropna(subset=["x", "y"])
        if shapely.intersects_xy(boundary.geometry, hauls.x, hauls.y).all():
            return []
        return [_BORROWED]

    @cached_property
    def _counted_by_base(self) -> Bools | None:
        return counted_stations(self.base, self.base.results[0].alternative)

    def _stations_moved(self, counted: Bools | None) -> Json:
        """Count the stations of the last survey that came in, and those that dropped out."""
        before, survey = self._counted_by_base, self.data.survey
        if counted is None or before is None or survey is None:
            return {"stations_in": None, "stations_out": None}
        last = survey.samples.stations.year.to_numpy() == self.base.chain.last_survey
        return {
            "stations_in": (last & counted & ~before).sum(),
            "stations_out": (last & before & ~counted).sum(),
        }
