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
    from crabgeo.assessment.spatial_estimator import SpatialEstimator


def build_chain(
    data: StockData,
    alternatives: list[Alternative],
    progress: Progress | None = None,
    known: Chain | None = None,
) -> Chain:
    """Make ready all that some alternatives share. A ``known`` chain of the data lends its fit."""
    year = data.options.get("year")
    corners = {each.corners for each in alternatives}
    if data.size_model is not None:
        year = data.size_model.status.year
        corners.add(True)  # as in the model's own index
    surveys = _surveys(data, corners)
    estimator: Estimator
    size_model, is_simulated = None, data.inputs.simulated
    if data.is_spatial:
        spatial, years = _spatial(data, surveys, progress, known)
        estimator, is_simulated = spatial, is_simulated or spatial.is_simulated
    else:
        estimator = _design_based(data, surveys)
        size_model = _size_model(data, estimator)
        if size_model and data.survey is None:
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
        is_simulated=is_simulated,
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
    if data.size_model is None:
        return None
    from crabgeo.assessment.size_model_status import SizeModelStatus

    survey = estimator if isinstance(estimator, DesignEstimator) else None
    return SizeModelStatus(data.size_model, survey)


def _spatial(
    data: StockData, surveys: dict[bool, Survey], progress: Progress | None, known: Chain | None
) -> tuple["SpatialEstimator", Ints]:
    from crabgeo.assessment.spatial_estimator import SpatialEstimator
    from crabgeo.spatial.fitting import fit_alone, fit_for_survey, fit_survey

    year, saved, own = data.options.get("year"), data.options.get("fit"), data.design.corners
    if known is not None and isinstance(known.estimator, SpatialEstimator):
        first = known.estimator.fits[own]
    elif saved is None:
        first = fit_survey(surveys[own], data.design, data.group, year, progress=progress)
    elif surveys:
        first = fit_for_survey(saved, surveys[own], data.group, year)
    else:
        first = fit_alone(saved, data.stock, data.design, data.group, year)
    fits = {own: first}
    for other in set(surveys) - {own}:
        design = replace(data.design, corners=other)
        with collecting(alone=True):
            fits[other] = fit_survey(
                surveys[other], design, data.group, first.last_year, progress=progress
            )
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
        source = "The size model" if data.size_model else f"The series of {data.group}"
        warn(
            f"{source} has no stations, so it cannot be cut to a boundary, and "
            "nor is the catch. Status and OFL are the whole stock's. For the boundary's own, "
            f"{remedy}."
        )
        alternative = alternative.whole_stock
    chain = build_chain(data, [alternative], progress)
    result = chain.run(alternative)
    if result.error is not None:
        raise result.error
    note(*result.notes)
    return SingleRun(data, chain, result, is_uncut)
