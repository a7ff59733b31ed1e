"""A boundary study: run once, then tabulated, plotted and reported."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Unpack

import pandas as pd

from crabgeo.assessment.comparison import Comparison
from crabgeo.assessment.data import StockData, open_data
from crabgeo.assessment.findings import Estimates, Findings, by_other_estimator
from crabgeo.assessment.intervals import Draws, change_intervals
from crabgeo.assessment.options import ChainOptions
from crabgeo.assessment.scenarios import AS_ASSESSED, Scenario, Scenarios, alternatives_of
from crabgeo.assessment.summary import summary_of
from crabgeo.assessment.wording import Units
from crabgeo.assessment.zones import zone_shares
from crabgeo.base import caps
from crabgeo.base.advice import for_caller
from crabgeo.base.checks import check_choice
from crabgeo.base.docs import documented
from crabgeo.base.errors import CrabgeoError, InputError
from crabgeo.base.notebooks import summary_html
from crabgeo.base.notes import HasNotes, collecting, note, noted, some, with_notes
from crabgeo.base.parallel import Progress
from crabgeo.geo.boundaries import Boundary, BoundaryLike, load_boundary
from crabgeo.readers.inputs import Data
from crabgeo.stocks.stock import StockLike

By = Literal["boundary", "year"]
_IN_BRIEF = ["boundary", "n_stations", "b_t", "status_ratio", "ofl_t", "ofl_change_t"]
_USUAL_REPLICATES = 200
_MOST_WITH_USUAL_REPLICATES = 25  # scenarios, which take a second or two each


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

    _findings: Findings
    notes: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        chain = self._findings.chain
        return f"BoundaryStudy({chain.stock.name}, {chain.year}: {some(self.names, 4)})"

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.table()[_IN_BRIEF], self.notes)

    @property
    def names(self) -> list[str]:
        """The scenarios, the base first."""
        return [result.alternative.name for result in comparison_of(self).results]

    def summary(self, units: Units = "t") -> str:
        """Give the paragraph that opens the report.

        Parameters
        ----------
        units : {"t", "lb"}, default "t"
            The unit of its weights.

        Returns
        -------
        str
            What each alternative does to area, biomass, status, bycatch and the OFL, and whether
            that is more than noise. Read `warnings` before you quote it.

        Examples
        --------
        >>> study = study_boundaries("pigkc", boundaries=["assessed", "slope-2"])
        >>> "“Slope subarea 2” has 70% less area" in study.summary()
        True
        """
        check_choice("units", units, Units)
        return summary_of(self._findings, self.notes, units)

    def table(self) -> pd.DataFrame:
        """Give a row for each scenario.

        Returns
        -------
        DataFrame
            The columns are those of `compare_boundaries`.
        """
        return with_notes(self._findings.main.table.copy(), self.notes)

    def by_year(self) -> pd.DataFrame:
        """Give each scenario's series.

        Returns
        -------
        DataFrame
            The columns are those of `compare_boundaries` with ``by="year"``.
        """
        return with_notes(comparison_of(self).by_year(), self.notes)

    def by_zone(self) -> pd.DataFrame:
        """Give the share of the stock, and of each gear's bycatch, in each of the ``zones``.

        Returns
        -------
        DataFrame
            ``zone``; ``year``, which for bycatch is a crab year; the ``source``, which is
            ``survey``, ``spatial_model`` or a gear; and ``share_in_zone``, of the biomass or of
            the located bycatch. Bycatch also has ``inside_zone_t``, ``outside_zone_t`` and
            ``unlocated_t``, which holds any whose place is withheld. ``inside_by_area_t`` is the
            part of that inside which comes from stat areas that the edge crosses. The spatial
            model's rows are ``exploratory``.
        """
        if self._findings.zone_shares is None:
            raise InputError("This study has no zone. Name one with --zone.")
        return with_notes(self._findings.zone_shares.copy(), self.notes)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give every table of the report, by the name of its file.

        Returns
        -------
        dict of DataFrame
            ``scenarios`` and ``scenarios_by_year``, and where the study has them: the same by the
            other estimator, as ``spatial_scenarios`` or ``design_scenarios``; the stock
            ``as_assessed``, if that is no scenario; ``zones``; and ``stations``, with each
            ``station`` that a ``boundary`` gained or lost (``change``), its position, the
            ``n_years`` in which it did, ``n_years_with_crab`` and ``in_last_survey``.
        """
        findings = self._findings
        tables = {"scenarios": self.table(), "scenarios_by_year": self.by_year()}
        if other := findings.other:
            name = "spatial_scenarios" if other.is_spatial else "design_scenarios"
            tables |= {name: other.table, f"{name}_by_year": other.comparison.by_year()}
        tables |= {
            "as_assessed": findings.assessed,
            "stations": findings.stations,
            "zones": findings.zone_shares,
        }
        return {
            name: with_notes(table.copy(), self.notes)
            for name, table in tables.items()
            if table is not None
        }


def findings_of(study: BoundaryStudy) -> Findings:
    """Give a study's insides, for the figures and the report."""
    return study._findings


def comparison_of(study: BoundaryStudy) -> Comparison:
    """Give a study's main results."""
    return study._findings.main.comparison


@documented
@noted
def study_boundaries(
    stock: StockLike,
    data: Data | None = None,
    boundaries: Scenarios = (),
    *,
    vary: str | Sequence[str] = (),
    zones: BoundaryLike = (),
    report: bool = False,
    replicates: int | None = None,
    level: float = 0.95,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Unpack[ChainOptions],
) -> BoundaryStudy:
    """Carry each boundary to its biomass, catch, status and OFL, and keep the results.

    The boundary ``"assessed"`` is the stock's own area.

    Parameters
    ----------
    {stock}
    {data}
    {scenarios}
    zones : list, optional
        Closures, each as ``boundary`` below, in which to find the share of the stock and of its
        bycatch.
    report : bool, default False
        Also find all that `write_report` can show: intervals, and the other estimator's results,
        where the data allow them. With ``estimator="design"``, a ``fit`` then serves for those.
    replicates : int, optional
        Put an interval on each change from the base, from so many paired bootstrap replicates, or
        joint draws of the spatial model. By default none, or for a ``report`` of up to 25
        scenarios 200.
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
    draws, closures = Draws(replicates or 0, level, seed), _load_zones(zones)
    settings: dict[str, Any] = {**options, "vary": vary or None, "zones": closures or None}
    fit = options.pop("fit", None) if report and options.get("estimator") == "design" else None
    opened = open_data(stock, data, options, strict=True)
    alternatives = alternatives_of(opened, _with_assessed(boundaries), vary)
    comparison = Comparison.run(opened, alternatives, executor, progress)

    why_no_intervals = ""
    if report and replicates is None:
        why_no_intervals = for_caller(_why_no_intervals(opened, len(alternatives)))
        draws = Draws(0 if why_no_intervals else _USUAL_REPLICATES, level, seed)
    intervals = None
    if draws.replicates:
        intervals = change_intervals(comparison, draws, executor, progress)
    findings = Findings(Estimates(comparison, intervals), draws, settings, why_no_intervals)
    if report:
        findings = _with_other_estimator(findings, fit, executor, progress)
    return BoundaryStudy(_with_zones(findings, closures) if closures else findings)


def names_the_assessed(boundary: object) -> bool:
    """Tell whether a boundary is the word for the stock's own area, and no file of that name."""
    is_word = isinstance(boundary, str) and boundary.lower() in ("assessed", AS_ASSESSED.lower())
    return is_word and not Path(str(boundary)).is_file()


def _with_assessed(boundaries: Scenarios) -> Scenarios:
    given = boundaries if isinstance(boundaries, list | tuple) else [boundaries]
    return [Scenario(AS_ASSESSED) if names_the_assessed(each) else each for each in given]


def _load_zones(zones: BoundaryLike) -> list[Boundary]:
    given = zones if isinstance(zones, list | tuple) else [zones]
    caps.SCENARIOS.check(len(given), "The list of zones")
    found: dict[str, Boundary] = {}
    for zone in map(load_boundary, given):
        name = zone.name if zone.name not in found else f"{zone.name} ({len(found) + 1})"
        found[name] = replace(zone, name=name)
    return list(found.values())


def _why_no_intervals(data: StockData, n_scenarios: int) -> str:
    if n_scenarios == 1:
        return "There is one scenario, so there is no change to put an interval on."
    if data.options.get("size_model") is not None:
        return "There are no intervals, as each replicate would refit the size-structured model."
    if data.table is not None:
        return "There are no intervals: they redraw stations, and only a series was given."
    if n_scenarios > _MOST_WITH_USUAL_REPLICATES:
        return (
            f"Intervals for more than {_MOST_WITH_USUAL_REPLICATES} scenarios take long, so they "
            "are made only when you ask with --bootstrap."
        )
    return ""


def _with_other_estimator(
    findings: Findings, fit: Any, executor: Executor | None, progress: Progress | None
) -> Findings:
    main = findings.main
    lacking = f"There are no {'design-based' if main.is_spatial else 'spatial'} results."
    if main.comparison.data.options.get("size_model") is not None:
        return replace(findings, why_no_other=f"{lacking} The size model takes area-swept indices.")
    try:
        other = by_other_estimator(main.comparison, fit, findings.draws, executor, progress)
    except CrabgeoError as error:
        if fit is not None:
            raise
        note(f"{lacking} {error}")
        return replace(findings, why_no_other=f"{lacking} {error}")
    return replace(findings, other=other)


def _with_zones(findings: Findings, zones: list[Boundary]) -> Findings:
    sides = [side for side in (findings.main, findings.other) if side and side.is_spatial]
    spatial = sides[0].comparison.chain if sides else None
    with collecting() as heard:
        shares = zone_shares(findings.main.comparison.data, zones, findings.chain.year, spatial)
    return replace(findings, zones=zones, zone_shares=shares, zone_notes=heard)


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
