"""A boundary study: run once, then tabulated, plotted and reported."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Literal, Unpack

import pandas as pd

from crabgeo.assessment.comparison import Comparison
from crabgeo.assessment.data import open_data
from crabgeo.assessment.intervals import change_intervals
from crabgeo.assessment.options import ChainOptions
from crabgeo.assessment.scenarios import Scenarios, alternatives_of
from crabgeo.base.checks import check_choice
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notebooks import summary_html
from crabgeo.base.notes import HasNotes, noted, some, with_notes
from crabgeo.base.parallel import Progress
from crabgeo.readers.inputs import Data
from crabgeo.stocks.stock import StockLike

By = Literal["boundary", "year"]
_IN_BRIEF = ["boundary", "n_stations", "biomass_t", "status_ratio", "ofl_t", "ofl_change_t"]


@dataclass(frozen=True, repr=False)
class BoundaryStudy(HasNotes):
    """The result of `study_boundaries`. Pass it to `plot_study` or `write_report`.

    Attributes
    ----------
    names : list of str
        The scenarios, the base first.
    notes, warnings : list of str
        What was left out or assumed, and those notes which say that the answer may mislead.

    Examples
    --------
    >>> study_boundaries("pigkc", boundaries=["slope-2", "slope-3"])
    BoundaryStudy(Pribilof Islands golden king crab, 2012: slope-2, slope-3)
    """

    _comparison: Comparison
    _intervals: pd.DataFrame | None
    _level: float
    notes: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        chain = self._comparison.chain
        return f"BoundaryStudy({chain.stock.name}, {chain.year}: {some(self.names, 4)})"

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.table()[_IN_BRIEF], self.notes)

    @property
    def names(self) -> list[str]:
        """The scenarios, the base first."""
        return [result.alternative.name for result in self._comparison.results]

    def table(self) -> pd.DataFrame:
        """Give a row for each scenario.

        Returns
        -------
        DataFrame
            The columns are those of `compare_boundaries`.
        """
        comparison = self._comparison
        parts = [comparison.table(), self._intervals, comparison.later_columns()]
        return with_notes(pd.concat(parts, axis="columns"), self.notes)

    def by_year(self) -> pd.DataFrame:
        """Give each scenario's series.

        Returns
        -------
        DataFrame
            The columns are those of `compare_boundaries` with ``by="year"``.
        """
        return with_notes(self._comparison.by_year(), self.notes)


def comparison_of(study: BoundaryStudy) -> Comparison:
    """Give a study's results, for the figures and the report."""
    return study._comparison


def level_of_intervals(study: BoundaryStudy) -> float:
    """Give the level of a study's intervals."""
    return study._level


@documented
@noted
def study_boundaries(
    stock: StockLike,
    data: Data | None = None,
    boundaries: Scenarios = (),
    *,
    vary: str | Sequence[str] = (),
    replicates: int = 0,
    level: float = 0.95,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Unpack[ChainOptions],
) -> BoundaryStudy:
    """Carry each boundary to its biomass, catch, status and OFL, and keep the results.

    Parameters
    ----------
    {stock}
    {data}
    {scenarios}
    {replicates}
    {level}
    {seed}
    {executor}
    {progress}
    **options
        See below.

    Other Parameters
    ----------------
    {chain_options}

    Returns
    -------
    BoundaryStudy

    Examples
    --------
    >>> study = study_boundaries("pigkc", boundaries=["slope-2", "slope-2,slope-3,slope-4"])
    >>> study.table().biomass_t.tolist()
    [256.0, 428.0]
    """
    opened = open_data(stock, data, options, strict=True)
    comparison = Comparison.run(
        opened, alternatives_of(opened, boundaries, vary), executor, progress
    )
    intervals = None
    if replicates:
        intervals = change_intervals(comparison, replicates, level, seed, executor, progress)
    return BoundaryStudy(comparison, intervals, level)


@documented
def compare_boundaries(
    stock: StockLike,
    data: Data | None = None,
    boundaries: Scenarios = (),
    *,
    vary: str | Sequence[str] = (),
    by: By = "boundary",
    replicates: int = 0,
    level: float = 0.95,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Unpack[ChainOptions],
) -> pd.DataFrame:
    """Give the table of `study_boundaries`: each boundary's biomass, status and Tier 4 OFL.

    Parameters
    ----------
    {stock}
    {data}
    {scenarios}
    by : {"boundary", "year"}, default "boundary"
        A row for each scenario, or for each scenario and year.
    {replicates}
    {level}
    {seed}
    {executor}
    {progress}
    **options
        See below.

    Other Parameters
    ----------------
    {chain_options}

    Returns
    -------
    DataFrame
        ``boundary``; the last survey's ``n_stations``, ``area_nmi2``, ``biomass_t`` and
        ``biomass_cv``; ``b_t``, ``bmsy_t``, ``status_ratio``, ``tier`` and ``ofl_t``; the recent
        yearly mean ``bycatch_mortality_t``; a ``note``; ``year``, ``f_ofl`` and a sweep's
        ``offset_nmi``. Then each change from the base, as ``ofl_change_t``, with
        ``biomass_ratio`` and ``ofl_ratio``; any intervals, as ``ofl_change_lower_t`` and
        ``ofl_change_upper_t``, with ``replicates``; the labels ``exploratory`` and ``projected``;
        and the OFL's change split into ``ofl_change_by_survey_t`` and ``ofl_change_by_catch_t``.

        By year: ``boundary, year, n_stations, area_nmi2, biomass_t, biomass_cv, smoothed_t,
        mating_t, bycatch_mortality_t, note, retained_t``, the ``unlocated_share`` of catch without
        a place that the boundary takes, and the labels.
        {notes}

    Examples
    --------
    >>> table = compare_boundaries("pigkc", boundaries=["slope-2", "slope-2,slope-3,slope-4"])
    >>> table.biomass_change_t.round().tolist()
    [0.0, 172.0]
    """
    check_rows(by, replicates)
    study = study_boundaries(
        stock,
        data,
        boundaries,
        vary=vary,
        replicates=replicates,
        level=level,
        seed=seed,
        executor=executor,
        progress=progress,
        **options,
    )
    return study.by_year() if by == "year" else study.table()


def check_rows(by: str, replicates: int) -> None:
    """Refuse a kind of table that cannot be given."""
    check_choice("kind of row", by, By)
    if by == "year" and replicates:
        raise InputError("The bootstrap compares boundaries, not years. Leave out --by year.")
