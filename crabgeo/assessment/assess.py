"""The chain, once: every table of an assessment, from one reading of the data."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from crabgeo import __version__
from crabgeo.assessment.case import Case, ChainOptions, open_case
from crabgeo.assessment.compare import Comparison
from crabgeo.assessment.index import by_subarea
from crabgeo.assessment.influence import influence_table
from crabgeo.assessment.management import in_pounds, tabulate
from crabgeo.assessment.ofl import ofl_table
from crabgeo.assessment.scenarios import plan_scenarios
from crabgeo.base.errors import CrabgeoError
from crabgeo.base.notes import collecting, note, noted, stamped
from crabgeo.base.output import sha256
from crabgeo.fishery.estimate import note_withheld, published_history, recent_means
from crabgeo.fishery.ledger import PARTS, View
from crabgeo.readers.inputs import Data
from crabgeo.spatial.distribution import distribution_table
from crabgeo.stocks.stock import StockLike, files_of
from crabgeo.survey import strata
from crabgeo.survey.estimate import survey_table
from crabgeo.survey.loading import load_survey
from crabgeo.tier.acceptable import Caution
from crabgeo.tier.diagnostics import last_years, retrospective
from crabgeo.tier.smoothers import years_through
from crabgeo.tier.smoothing import Fitter

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True, repr=False)
class Assessment:
    """The result of `assess_stock`: its ``tables`` by name, ``provenance`` and ``notes``."""

    tables: Tables
    provenance: dict[str, Any]
    _case: Case
    _strata: pd.DataFrame
    _comparison: Comparison | None
    notes: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"Assessment({self._case.stock.name}, {self._case.year}: {', '.join(self.tables)})"


@noted
def assess_stock(
    stock: StockLike,
    data: Data | None = None,
    *,
    buffer: float | None = None,
    p_star: float | None = None,
    seed: int = 0,
    **options: Unpack[ChainOptions],
) -> Assessment:
    """Run the whole chain. `write_report` turns the result into a folder.

    Examples
    --------
    >>> assess_stock("pigkc").tables["ofl"].ofl_t.round(1).tolist()
    [74.4, 92.8]
    """
    with collecting() as heard:
        case = open_case(stock, data, options)
        caution = Caution(case.stock.abc_buffer if buffer is None else buffer, p_star, seed=seed)
        tables = {"ofl": ofl_table(case, caution)}
        shapes, comparison = _strata(case), _comparison(case)
        tables["strata"] = shapes.drop(columns="geometry")
        tables |= _survey_tables(case) | _bycatch_tables(case) | _tier_tables(case, caution.buffer)
        if comparison:
            tables |= {
                "sensitivity": comparison.table(),
                "sensitivity_by_year": comparison.by_year(),
            }
        if comparison and case.survey:
            with collecting(alone=True):
                tables["station_influence"] = influence_table(case.on_survey())
    settings = {"buffer": caution.buffer, "p_star": p_star, "seed": seed, **options}
    tables = {name: stamped(table, heard) for name, table in tables.items()}
    return Assessment(tables, _provenance(case, settings), case, shapes, comparison)


def _strata(case: Case) -> pd.DataFrame:
    """Give the strata of the last survey assessed, with their shapes."""
    if case.survey is None:
        with collecting(alone=True):
            year = int(case.series.year[-1])
            return strata.strata_in(case.stock, case.inputs, None, case.design, year)
    found = case.survey.strata
    years = found.frame.year[found.n_stations > 0]
    return strata.tabulate(found, int(years[years <= case.year].max(initial=years.min())))


def _survey_tables(case: Case) -> Tables:
    survey, tables = case.survey, {}
    if case.table is not None:
        series = case.table.rename(columns={"cv": "biomass_cv"}).dropna(how="all", axis="columns")
        tables["survey" if survey is None else "published_survey"] = series
    if survey is None:
        return tables
    tables |= {
        "survey": survey_table(survey),
        "survey_by_stratum": survey_table(survey, ["stratum"]),
    }
    groups = survey.samples.groups
    if case.inputs.of("specimens"):
        with collecting(alone=True):
            sized = survey_table(load_survey(case.stock, case.inputs, case.design, ["size"]))
        tables["size_composition"] = sized[sized.group.isin(["all_male", "all_female"])]
    tables["distribution"] = pd.concat([distribution_table(survey, name) for name in groups])
    return {name: table.reset_index(drop=True) for name, table in tables.items()}


def _bycatch_tables(case: Case) -> Tables:
    ledger = case.fishery.ledger
    if ledger is None:
        found = {"bycatch": ["gear"], "bycatch_by_target": ["target"]}
        histories = {name: published_history(case.stock, keys) for name, keys in found.items()}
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
        with collecting(alone=True):
            tables["bycatch_recent_mean"] = recent_means(tables["bycatch"], 5)
    return tables


def _tier_tables(case: Case, buffer: float) -> Tables:
    series, rule = case.series, case.rule
    fitter = Fitter(years_through(series.year[0], case.year), rule.smoother, rule.zeros)
    tables = {"smooth": fitter.table(series), "mating": tabulate(case, "mating", buffer)}
    if rule.smoother == "random-walk" and (peels := min(len(last_years(series)) - 1, 5)):
        try:
            tables["retrospective"] = retrospective(series, peels, rule.zeros)
        except CrabgeoError as error:
            note(f"There is no retrospective run. {error}")
    for kind in ("performance", "basis"):
        tables[kind] = tabulate(case, kind, buffer)
        tables[f"{kind}_lb"] = in_pounds(tables[kind])
    if case.fishery.total_catch.notna().any():
        tables["production"] = tabulate(case, "production", buffer)
        tables["catch"] = case.fishery.catch().rename_axis("crab_year").reset_index()
    return tables


def _comparison(case: Case) -> Comparison | None:
    """Run the stock's standard scenarios, if the data allow it."""
    if not case.stock.scenarios:
        return None
    if case.survey is None and not by_subarea(case.rows, case.stock):
        note("The standard scenarios need survey data, so boundaries were not compared.")
        return None
    own = case.on_survey()
    if own.group != case.group:
        note(f"The scenarios go by {own.group}, so their OFLs compare only with one another.")
    try:
        return Comparison.of(own, plan_scenarios(own, ()))
    except CrabgeoError as error:
        note(f"Boundaries were not compared. {error}")
        return None


def input_files(case: Case) -> list[Path]:
    """List every file that a case was read from."""
    stat_areas = [Path(case.stat_areas)] if isinstance(case.stat_areas, str | Path) else []
    files = [*case.inputs.hashes, *files_of(case.stock), *case.design.files, *stat_areas]
    sidecars = [f.with_suffix(end) for f in files if f.suffix == ".shp" for end in (".dbf", ".prj")]
    return [file for file in dict.fromkeys([*files, *sidecars]) if file.is_file()]


def _provenance(case: Case, settings: Mapping[str, Any]) -> dict[str, Any]:
    hashes = case.inputs.hashes
    inputs = [{"name": f.name, "sha256": hashes.get(f) or sha256(f)} for f in input_files(case)]
    for source in case.inputs.sources:
        if source.name.startswith("table "):
            digest = hashlib.sha256(source.rows.to_csv().encode()).hexdigest()
            inputs.append({"name": source.name, "sha256": digest})
    chosen = {name: _as_json(value) for name, value in settings.items() if value is not None}
    return {
        "crabgeo_version": __version__,
        "stock": case.stock.name,
        "simulated": case.inputs.simulated,
        "settings": chosen | {"year": case.year, "index": case.group},
        "tier4": case.rule.model_dump(mode="json"),
        "stock_file": case.stock.model_dump(mode="json"),
        "inputs": inputs,
    }


def _as_json(value: Any) -> Any:
    """Describe a setting. A file goes by its name alone, so as to be the same anywhere."""
    if isinstance(value, list | tuple | range):
        return [_as_json(each) for each in value]
    if isinstance(value, str | Path):
        return ",".join(Path(part).name for part in str(value).split(","))
    if isinstance(value, bool | int | float):
        return value
    return str(
        getattr(value, "name", None) if hasattr(value, "offset_nmi") else type(value).__name__
    )
