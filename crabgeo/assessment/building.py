"""The chain, made ready from a run's data."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from crabgeo.assessment.chain import Chain, Result
from crabgeo.assessment.data import StockData
from crabgeo.assessment.estimators import DesignEstimator, Estimator, TableEstimator
from crabgeo.assessment.scenarios import Alternative, base_case
from crabgeo.base.arrays import Ints
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting, note, warn
from crabgeo.base.parallel import Progress
from crabgeo.strata.build import build_frame
from crabgeo.strata.frame import Frame
from crabgeo.survey.loading import Survey
from crabgeo.tier.series import up_to

if TYPE_CHECKING:
    from crabgeo.assessment.size_model_status import SizeModelStatus


def build_chain(
    data: StockData,
    alternatives: list[Alternative],
    progress: Progress | None = None,
    known: Chain | None = None,
) -> Chain:
    """Make ready all that some alternatives share. A ``known`` chain of the data lends its fit."""
    year = data.options.get("year")
    surveys = _surveys(data, {each.corners for each in alternatives})
    estimator: Estimator
    size_model = None
    if data.is_spatial:
        estimator, years = _spatial(data, surveys, progress, known)
    else:
        estimator = _design_based(data, surveys)
        size_model = _size_model(data, estimator)
        if size_model and not data.has_series:
            years = np.array([size_model.model.status.year])
        else:
            years = _survey_years(data, estimator, alternatives[0])
        if year is not None:
            years = years[up_to(years, year)]
    chain = Chain(
        stock=data.stock,
        rule=data.rule,
        group=data.group,
        year=int(year or years[-1]),
        last_survey=int(years[-1]),
        estimator=estimator,
        account=data.account,
        shares_unlocated=data.options.get("unlocated") != "whole",
        is_exploratory=data.rule.exploratory or data.is_spatial,
        size_model=size_model,
    )
    if not (chain.vulnerability.holds_legal_males or size_model):
        warn(
            f"Tier 4 is meant for mature males. No retained catch is taken from {data.group}, and "
            "its OFL is not one that the stock's catch can be compared with."
        )
    return chain


def _surveys(data: StockData, corners: set[bool]) -> dict[bool, Survey]:
    """Give the survey with its corner stations, or without, or both."""
    if data.survey is None or data.rows is not None:
        return {}
    surveys = {data.design.corners: data.survey}
    for other in corners - set(surveys):
        design = replace(data.design, corners=other)
        with collecting(alone=True):
            frame = build_frame(data.stock, data.inputs, data.survey.samples.stations, design)
        surveys[other] = replace(data.survey, strata=frame.cut(None, design.method))
    return surveys


def _frames(surveys: dict[bool, Survey]) -> dict[bool, Frame]:
    return {corners: survey.strata.frame for corners, survey in surveys.items()}


def _design_based(data: StockData, surveys: dict[bool, Survey]) -> Estimator:
    if not surveys:
        return TableEstimator(data.rule, data.stock, data.rows)
    densities = surveys[data.design.corners].samples.groups[data.group]
    return DesignEstimator(data.rule, _frames(surveys), densities)


def _size_model(data: StockData, estimator: Estimator) -> "SizeModelStatus | None":
    if (folder := data.options.get("size_model")) is None:
        return None
    from crabgeo.assessment.size_model_status import SizeModelStatus
    from crabgeo.harvest.gmacs import check_run_is_of
    from crabgeo.size_model.model import run_size_model

    with collecting(alone=True):  # each result has its own notes
        model = run_size_model(folder)
    check_run_is_of(data.stock, model.run.stock_name)
    if data.options.get("year") not in (None, model.status.year):
        raise InputError(
            f"This size model assesses {model.status.year}, which its data settle. Leave out "
            "--year."
        )
    return SizeModelStatus(model, estimator if isinstance(estimator, DesignEstimator) else None)


def _spatial(
    data: StockData, surveys: dict[bool, Survey], progress: Progress | None, known: Chain | None
) -> tuple[Estimator, Ints]:
    from crabgeo.assessment.spatial_estimator import SpatialEstimator
    from crabgeo.spatial.fitting import fit_for_stock, fit_for_survey, fit_survey

    year, saved, own = data.options.get("year"), data.options.get("fit"), data.design.corners
    if known is not None and isinstance(known.estimator, SpatialEstimator):
        first = known.estimator.fits[own]
    elif saved is None:
        first = fit_survey(surveys[own], data.group, year, progress=progress)
    elif surveys:
        first = fit_for_survey(saved, surveys[own], data.group, year)
    else:
        first = fit_for_stock(saved, data.stock, data.group, "biomass").through(year)
    fits = {own: first}
    for other in set(surveys) - {own}:
        with collecting(alone=True):
            fits[other] = fit_survey(surveys[other], data.group, first.last_year, progress=progress)
    surveyed = first.years[first.years <= first.observations.last_survey]
    return SpatialEstimator(fits, _frames(surveys)), surveyed


def _survey_years(data: StockData, estimator: Estimator, first: Alternative) -> Ints:
    """List the years of the stock's surveys, or of the boundary's where the stock has none."""
    if isinstance(estimator, DesignEstimator):
        with collecting(alone=True):
            years = estimator.index(first.whole_stock).observed.year
        years = years if len(years) else np.array(sorted(estimator.densities.weighed))
    else:
        assert data.rows is not None
        years = np.unique(data.rows.year[data.rows.biomass_t.notna()])
    if not len(years):
        raise InputError(f"No survey gives a biomass of {data.group}. Choose another --index.")
    return years


@dataclass(frozen=True)
class SingleRun:
    """The chain, run once for the run's own boundary."""

    data: StockData
    chain: Chain
    result: Result
    is_uncut: bool  # a boundary was asked for, but the series is the whole stock's

    @property
    def year(self) -> int:
        """The year assessed."""
        return self.result.status.year if self.result.status else self.chain.year

    @property
    def tier4(self) -> "SingleRun | None":
        """The run by the Tier 4 rule. Beside a size model there may be none."""
        if self.result.tier4 is None:
            return self
        if self.result.tier4.error is not None:
            return None
        return replace(self, chain=replace(self.chain, size_model=None), result=self.result.tier4)


def run_once(data: StockData, progress: Progress | None = None) -> SingleRun:
    """Carry the run's own boundary to its status, or raise what stopped that."""
    alternative = base_case(data)
    is_uncut = alternative.survey_boundary is not None and not data.can_be_cut
    if is_uncut:
        remedy = (
            "choose with --index a group that the survey data have"
            if data.survey
            else "give the survey's hauls and specimens, or its station densities"
        )
        warn(
            f"The series of {data.group} has no stations, so it cannot be cut to a boundary, and "
            "nor is the catch. Status and OFL are the whole stock's. For the boundary's own, "
            f"{remedy}."
        )
        alternative = alternative.whole_stock
    chain = build_chain(data, [alternative], progress)
    result = chain.run(alternative)
    if result.error is not None:
        raise result.error
    note(*result.notes)
    if result.tier4 is not None and data.has_series:
        # The size model sets the limit, so what is doubtful of Tier 4 is no more than a detail.
        said = (
            [f"It has no row. {result.tier4.error}"] if result.tier4.error else result.tier4.notes
        )
        note(*(f"Of Tier 4: {text}" for text in said))
    return SingleRun(data, chain, result, is_uncut)
