"""All that a boundary study finds, from which its tables, paragraph, figures and page follow."""

from concurrent.futures import Executor
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from crabgeo.assessment.building import build_chain
from crabgeo.assessment.chain import Chain, Result
from crabgeo.assessment.comparison import Comparison
from crabgeo.assessment.data import StockData
from crabgeo.assessment.intervals import Draws, change_intervals
from crabgeo.assessment.provenance import provenance_of
from crabgeo.assessment.scenarios import AS_ASSESSED, Alternative, base_case
from crabgeo.assessment.stations import station_changes
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting
from crabgeo.base.output import sha256
from crabgeo.base.parallel import Progress, map_in_batches
from crabgeo.geo.boundaries import Boundary, boundary_files


@dataclass(frozen=True)
class Estimates:
    """The scenarios by one estimator. ``notes`` are those that are not the study's own."""

    comparison: Comparison
    intervals: pd.DataFrame | None = None
    notes: list[str] = field(default_factory=list)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each scenario."""
        parts = [self.comparison.table(), self.intervals, self.comparison.later_columns()]
        return pd.concat(parts, axis="columns")

    @property
    def is_spatial(self) -> bool:
        """Whether these are the spatial model's."""
        return self.comparison.data.is_spatial


@dataclass(frozen=True)
class Findings:
    """A study's results. Where a part is missing, a sentence may say why."""

    main: Estimates
    draws: Draws
    settings: dict[str, Any]
    why_no_intervals: str = ""
    other: Estimates | None = None
    why_no_other: str = ""
    zones: list[Boundary] = field(default_factory=list)
    zone_shares: pd.DataFrame | None = None
    zone_notes: list[str] = field(default_factory=list)

    @property
    def chain(self) -> Chain:
        """The chain of the main results."""
        return self.main.comparison.chain

    @cached_property
    def files(self) -> list[Path]:
        """Every file that was read."""
        boundaries = [result.alternative.boundary for result in self.main.comparison.results]
        files = boundary_files([each for each in (*boundaries, *self.zones) if each])
        for side in filter(None, (self.main, self.other)):
            files += side.comparison.data.files
        return list({file.resolve(): file for file in files}.values())

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """The settings, and the name and hash of each input."""
        data = self.main.comparison.data
        found = provenance_of(data, self.chain, self.chain.year, self.settings | asdict(self.draws))
        found["settings"]["scenarios"] = self.main.table.boundary.tolist()
        listed = {file.resolve() for file in data.files}
        found["inputs"] += [
            {"name": file.name, "sha256": sha256(file)}
            for file in self.files
            if file.resolve() not in listed
        ]
        return found

    @cached_property
    def stations(self) -> pd.DataFrame | None:
        """The stations that came in or dropped out."""
        return station_changes(self.main.comparison)

    @cached_property
    def assessed(self) -> pd.DataFrame | None:
        """A row for the stock's own area, if that is not among the scenarios."""
        comparison = self.main.comparison
        own = replace(base_case(comparison.data).whole_stock, name=AS_ASSESSED)
        if any(_is_own_area(result, own, self.chain) for result in comparison.results):
            return None
        result = self.chain.run(own)
        labels = {"exploratory": result.is_exploratory, "projected": result.is_projected}
        return pd.DataFrame([comparison.row(result) | labels])


def _is_own_area(result: Result, own: Alternative, chain: Chain) -> bool:
    alternative = result.alternative
    has_all_catch = alternative.boundary is None or result.catch is chain.account.whole
    return has_all_catch and replace(alternative, name=own.name, boundary=None) == own


def by_other_estimator(
    main: Comparison,
    fit: Any,
    draws: Draws,
    executor: Executor | None,
    progress: Progress | None,
) -> Estimates:
    """Run the scenarios again: by the spatial model, or from area-swept estimates if that ran."""
    data = _for_other_estimator(main.data, fit)
    alternatives = [result.alternative for result in main.results]
    served = [
        each for each in alternatives if not data.is_spatial or each.corners == data.design.corners
    ]
    with collecting(alone=True) as notes:
        chain = build_chain(data, served or [base_case(data)], progress)
        ran = map_in_batches(chain.run, served, executor, progress)
        found = {result.alternative.name: result for result in ran}
        refusal = InputError("Other stations need another fit, which --estimator spatial makes.")
        results = [found.get(each.name) or Result(each, error=refusal) for each in alternatives]
        comparison = Comparison(data, chain, results)
        comparison.explain_doubts()
        intervals = None
        if draws.replicates:
            intervals = change_intervals(comparison, draws, executor, progress)
    return Estimates(comparison, intervals, notes)


def _for_other_estimator(data: StockData, fit: Any) -> StockData:
    if data.is_spatial:
        if data.survey is None:
            raise InputError("They need the survey's own tables, and only a fit was given.")
        return replace(data, options=data.options | {"estimator": "design", "fit": None})
    if data.stock.survey.kind != "shelf":
        raise InputError("The model needs stations towed year after year, and the slope has none.")
    if data.survey is None:
        raise InputError("The model needs the survey's tows, and only a series was given.")
    return replace(data, options=data.options | {"estimator": "spatial", "fit": fit})
