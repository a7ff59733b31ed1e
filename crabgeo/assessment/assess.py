"""An assessment: every table of one run of the chain, from one reading of the data."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Unpack, cast

import pandas as pd

from crabgeo.assessment.building import SingleRun, run_once
from crabgeo.assessment.comparison import Comparison
from crabgeo.assessment.data import StockData, open_data
from crabgeo.assessment.influence import influence_table
from crabgeo.assessment.management import Kind, labelled, tabulate
from crabgeo.assessment.ofl import abc_rule_of, ofl_table
from crabgeo.assessment.options import ChainOptions
from crabgeo.assessment.provenance import provenance_of
from crabgeo.assessment.scenarios import alternatives_of, base_case
from crabgeo.base.docs import documented
from crabgeo.base.errors import CrabgeoError
from crabgeo.base.notebooks import summary_html
from crabgeo.base.notes import HasNotes, collecting, label, note, noted, stamped
from crabgeo.base.parallel import Progress
from crabgeo.base.pounds import in_pounds
from crabgeo.fishery.estimate import note_withheld, published_history, recent_window, yearly_means
from crabgeo.fishery.ledger import PARTS, Ledger, View
from crabgeo.fishery.places import is_stat_area
from crabgeo.readers.inputs import Data
from crabgeo.spatial.distribution import distribution_table
from crabgeo.stocks.stock import StockLike
from crabgeo.survey import strata
from crabgeo.survey.estimate import survey_table
from crabgeo.survey.loading import load_survey
from crabgeo.tier.diagnostics import last_years, retrospective
from crabgeo.tier.smoothers import years_through
from crabgeo.tier.smoothing import Fitter

if TYPE_CHECKING:
    from crabgeo.assessment.spatial_estimator import SpatialEstimator
    from crabgeo.size_model.model import SizeModel
    from crabgeo.spatial.fit import SpatialFit

Tables = dict[str, pd.DataFrame]
_RECENT_YEARS, _PEELS = 5, 5
_IN_BRIEF = [
    "year",
    "tier",
    "b_t",
    "bmsy_t",
    "status_ratio",
    "ofl_t",
    "abc_t",
    "sets_limit",
    "overfishing",
]


@dataclass(frozen=True)
class Workings:
    """What an assessment's figures and report are drawn from, beside its tables."""

    run: SingleRun
    strata: pd.DataFrame  # with their shapes
    bycatch: Ledger | None  # this and the next are within the run's boundary
    retained: Ledger | None
    comparison: Comparison | None
    projection: pd.DataFrame | None  # of the size model

    @property
    def spatial_fit(self) -> "SpatialFit | None":
        """The fit that the series is from, if it is the spatial model's."""
        if not self.run.data.is_spatial:
            return None
        from crabgeo.spatial.fit import SpatialFit

        estimator = cast("SpatialEstimator", self.run.chain.estimator)
        return SpatialFit(estimator.fits[self.run.data.design.corners])

    @property
    def size_model(self) -> "SizeModel | None":
        """The model that the status is from, as refitted to any boundary."""
        part = self.run.result.size_model
        return None if part is None else part.model


@dataclass(frozen=True, repr=False)
class Assessment(HasNotes):
    """The result of `assess_stock`. Pass it to `write_report`.

    Attributes
    ----------
    tables : dict of DataFrame
        Every table of the report, by name. ``"ofl"`` is that of `estimate_ofl`.
    provenance : dict
        The settings, and the name and hash of each input.
    notes, warnings : list of str
        What was left out or assumed, and those notes which say that the answer may mislead.

    Examples
    --------
    >>> "performance" in assess_stock("pibkc").tables
    True
    """

    tables: Tables
    provenance: dict[str, Any]
    _workings: Workings
    notes: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        run = self._workings.run
        return f"Assessment({run.chain.stock.name}, {run.year}: {len(self.tables)} tables)"

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.tables["ofl"][_IN_BRIEF], self.notes)


def workings_of(assessment: Assessment) -> Workings:
    """Give an assessment's insides, for the figures and the report."""
    return assessment._workings


@documented
@noted
def assess_stock(
    stock: StockLike,
    data: Data | None = None,
    *,
    buffer: float | None = None,
    p_star: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    **options: Unpack[ChainOptions],
) -> Assessment:
    """Assess a stock, from survey and bycatch to the OFL, with standard scenarios and checks.

    Parameters
    ----------
    {stock}
    {data}
    {abc}
    {seed}
    {progress}

    Other Parameters
    ----------------
    {chain_options}

    Returns
    -------
    Assessment
        With every table. `write_report` turns it into a folder.

    Examples
    --------
    >>> assess_stock("pigkc").tables["ofl"].ofl_t.round(1).tolist()
    [74.4, 92.8]
    """
    with collecting() as heard:
        opened = open_data(stock, data, options)
        abc_rule = abc_rule_of(opened, buffer, p_star, seed=seed)
        run = run_once(opened, progress)
        tables = {"ofl": ofl_table(run, abc_rule)}
        workings = Workings(
            run=run,
            strata=_strata(run),
            bycatch=_within_boundary(opened, opened.bycatch),
            retained=_within_boundary(opened, opened.retained),
            comparison=_comparison(run),
            projection=_projection(run),
        )
        tables["strata"] = workings.strata.drop(columns="geometry")
        tables |= _survey_tables(opened)
        tables |= _fishery_tables(workings)
        if workings.size_model is None:
            tables |= _tier_tables(run, abc_rule.buffer)
        tables |= _comparison_tables(workings.comparison)
    settings = {"buffer": abc_rule.buffer, "p_star": p_star, "seed": seed, **options}
    tables = {name: stamped(table, heard) for name, table in tables.items()}
    return Assessment(tables, provenance_of(opened, run.chain, run.year, settings), workings)


def _strata(run: SingleRun) -> pd.DataFrame:
    """Give the strata of the last survey assessed, with their shapes."""
    data, chain = run.data, run.chain
    if data.survey is None:
        design = replace(data.design, boundary=None, exclude=None) if run.is_uncut else data.design
        with collecting(alone=True):
            return strata.strata_in(data.stock, data.inputs, None, design, chain.last_survey)
    found = data.survey.strata
    years = found.frame.year[found.n_stations > 0]
    return strata.tabulate(found, int(years[years <= chain.year].max(initial=years.min())))


def _survey_tables(data: StockData) -> Tables:
    survey, tables = data.survey, {}
    if data.table is not None:
        series = data.table.rename(columns={"cv": "biomass_cv"}).dropna(how="all", axis="columns")
        tables["survey" if survey is None else "published_survey"] = series
    if survey is None:
        return tables
    if data.is_spatial and base_case(data).survey_boundary is not None:
        label(
            "The area-swept tables, their figures and the survey's maps are of the whole stock. "
            "Status and the tier tables are of the boundary."
        )
    tables["survey"] = survey_table(survey)
    tables["survey_by_stratum"] = survey_table(survey, ["stratum"])
    if data.inputs.of("specimens"):
        with collecting(alone=True):
            sized = survey_table(load_survey(data.stock, data.inputs, data.survey_design, ["size"]))
        tables["size_composition"] = sized[sized.group.isin(["all_male", "all_female"])]
    groups = survey.samples.groups
    tables["distribution"] = pd.concat([distribution_table(survey, name) for name in groups])
    return {name: table.reset_index(drop=True) for name, table in tables.items()}


def _within_boundary(data: StockData, own: Ledger | None) -> Ledger | None:
    boundary = base_case(data).boundary
    if own is None or boundary is None or not data.can_be_cut:
        return own
    return data.keeper.cut(own, boundary, by_position=False)


def _fishery_tables(workings: Workings) -> Tables:
    ledger, stock = workings.bycatch, workings.run.chain.stock
    if ledger is None:
        keys = {"bycatch": "gear", "bycatch_by_target": "target"}
        histories = {name: published_history(stock, [key]) for name, key in keys.items()}
        tables = {name: table for name, table in histories.items() if table is not None}
    else:
        views = {
            "bycatch": View(("gear",)),
            "bycatch_by_stat_area": View(("gear", "stat_area")),
            "bycatch_by_zone": View(("gear", "zone")),
            "bycatch_parts": PARTS,
        }
        if ledger.rows.target.notna().any():
            views["bycatch_by_target"] = View(("target",))
        tables = {name: ledger.table(view) for name, view in views.items()}
        note_withheld(pd.concat(tables.values()))
    if "bycatch" in tables:
        recorded = set(tables["bycatch"].crab_year if ledger is None else ledger.rows.crab_year)
        last = min(max(recorded), workings.run.data.options.get("year") or max(recorded))
        if years := recent_window(last, _RECENT_YEARS) & recorded:
            with collecting(alone=True):
                tables["bycatch_recent_mean"] = yearly_means(tables["bycatch"], years)
    if workings.retained and is_stat_area(workings.retained.rows.site).any():
        by_area = workings.retained.table(View(("gear", "stat_area")))
        by_area = by_area.drop(columns=["gear", "mortality_t"])
        tables["retained_by_stat_area"] = by_area.rename(columns={"bycatch_t": "retained_t"})
    return tables


def _tier_tables(run: SingleRun, buffer: float) -> Tables:
    tables = {} if run.data.is_spatial else _smoothing_tables(run)
    tables["mating"] = tabulate(run, "mating", buffer)
    kind: Kind
    for kind in ("performance", "basis"):
        tables[kind] = tabulate(run, kind, buffer)
        tables[f"{kind}_lb"] = in_pounds(tables[kind])
    catch = run.result.catch
    if catch is not None and catch.known_t.notna().any():
        tables["production"] = tabulate(run, "production", buffer)
        tables["catch"] = catch.by_source().rename_axis("crab_year").reset_index()
    return tables


def _smoothing_tables(run: SingleRun) -> Tables:
    """Give the smoother's fit with its intervals, and its retrospective pattern."""
    chain, rule, index = run.chain, run.chain.rule, run.result.index
    assert index is not None
    series, tables = index.through(chain.year), {}
    try:
        fitter = Fitter(years_through(series.year[0], chain.year), rule.smoother, rule.zeros)
        tables["smooth"] = fitter.table(series)
        if rule.smoother == "random-walk" and (peels := min(len(last_years(series)) - 1, _PEELS)):
            tables["retrospective"] = retrospective(series, peels, rule.zeros)
    except CrabgeoError as error:
        note(f"There is no {'retrospective run' if tables else 'table of the smoother'}. {error}")
    return {name: labelled(table, run) for name, table in tables.items()}


def _projection(run: SingleRun) -> pd.DataFrame | None:
    """Project a size model. The State's thresholds are for the whole stock, and for no part."""
    if (part := run.result.size_model) is None:
        return None
    from crabgeo.harvest.gmacs import state_rule

    stock, is_whole = run.chain.stock, run.result.alternative.survey_boundary is None
    try:
        with collecting(alone=True):
            rule = state_rule(stock, part.model) if stock.harvest and is_whole else None
            return part.model.project(state_rule=rule)
    except CrabgeoError as error:
        note(f"There is no projection. {error}")
        return None


def _comparison(run: SingleRun) -> Comparison | None:
    """Run the stock's standard scenarios, if the data allow it."""
    data = run.data.on_survey()
    if not data.stock.scenarios:
        return None
    if not data.can_be_cut:
        note("The standard scenarios need survey data, so boundaries were not compared.")
        return None
    if data.group != run.data.group:
        note(f"The scenarios go by {data.group}, so their OFLs compare only with one another.")
        data = replace(data, options=data.options | {"year": run.chain.year})
    try:
        # What is doubtful of one scenario stands in its row, and is no warning of the assessment.
        with collecting(alone=True):
            return Comparison.run(data, alternatives_of(data, ()), known=run.chain)
    except CrabgeoError as error:
        note(f"Boundaries were not compared. {error}")
        return None


def _comparison_tables(comparison: Comparison | None) -> Tables:
    if comparison is None:
        return {}
    tables = {
        "sensitivity": comparison.table().join(comparison.later_columns()),
        "sensitivity_by_year": comparison.by_year(),
    }
    data = comparison.data
    if data.survey and not data.is_spatial and comparison.chain.size_model is None:
        with collecting(alone=True):
            tables["station_influence"] = influence_table(data)
    return tables
