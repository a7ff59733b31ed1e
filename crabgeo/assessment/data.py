"""All that is read for one run: the stock, its survey or series, its catch and the settings."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, cast

import pandas as pd

from crabgeo.assessment.index import by_subarea
from crabgeo.assessment.options import OF_THE_RULE, ChainOptions, EstimatorName, Unlocated
from crabgeo.base.checks import check_choice, check_year
from crabgeo.base.errors import InputError, unknown
from crabgeo.base.notes import collecting, label, note, some, spans, warn
from crabgeo.fishery.account import Account, open_account
from crabgeo.fishery.ledger import Ledger
from crabgeo.fishery.opening import Bookkeeper
from crabgeo.gate.entry import inputs_for
from crabgeo.geo.boundaries import boundary_files
from crabgeo.geo.stat_areas import StatAreas
from crabgeo.readers.fields import group_name
from crabgeo.readers.inputs import BYCATCH_KINDS, SURVEY_KINDS, Data, Inputs, Source, read_inputs
from crabgeo.stocks.rules import Tier4Rule
from crabgeo.stocks.stock import Stock, StockLike, files_of, load_stock, published
from crabgeo.strata.design import Design, DesignOptions
from crabgeo.survey.estimate import survey_table
from crabgeo.survey.loading import Survey, has_catches, load_survey
from crabgeo.tier.series import check_replacement, laid_over, series_rows

if TYPE_CHECKING:
    from crabgeo.size_model.model import SizeModel


@dataclass(frozen=True)
class StockData:
    """What the chain is built from. The series is from ``table``, or else from ``survey``."""

    stock: Stock
    inputs: Inputs
    options: ChainOptions
    design: Design
    rule: Tier4Rule
    group: str
    survey: Survey | None
    table: pd.DataFrame | None  # of every group
    update: Inputs | None
    keeper: Bookkeeper
    bycatch: Ledger | None  # this and the next are of the stock's own area
    retained: Ledger | None
    account: Account

    @cached_property
    def rows(self) -> pd.DataFrame | None:
        """The index group's rows of the table."""
        return None if self.table is None else self.table[self.table.group == self.group]

    @property
    def is_spatial(self) -> bool:
        """Whether the series comes from the spatial model."""
        return _is_spatial(self.options)

    @property
    def survey_design(self) -> Design:
        """The choices that ``survey`` was loaded with."""
        return _survey_design(self.design, self.options)

    @property
    def can_be_cut(self) -> bool:
        """Whether the series can follow a boundary."""
        if self.rows is None:
            return self.survey is not None or self.is_spatial
        return by_subarea(self.rows, self.stock)

    @cached_property
    def size_model(self) -> "SizeModel | None":
        """The whole stock's size-structured model, if status is to come from one."""
        if (folder := self.options.get("size_model")) is None:
            return None
        from crabgeo.harvest.gmacs import check_run_is_of
        from crabgeo.size_model.model import run_behind, run_size_model

        with collecting(alone=True):  # each result has its own notes
            model = run_size_model(folder)
        check_run_is_of(self.stock, run_behind(model).stock_name)
        if self.options.get("year") not in (None, model.status.year):
            raise InputError(
                f"This size model assesses {model.status.year}, which its data settle. Leave out "
                "--year."
            )
        return model

    @property
    def files(self) -> list[Path]:
        """Every file that was read."""
        stat_areas, fit = self.options.get("stat_areas"), self.options.get("fit")
        files = [
            *self.inputs.hashes,
            *(self.update.hashes if self.update else ()),
            *files_of(self.stock),
            *self.design.files,
            *boundary_files(stat_areas),
        ]
        if isinstance(fit, str | Path):
            files.append(Path(fit))
        if (folder := self.options.get("size_model")) is not None:
            files += sorted(Path(folder).glob("*"))
        return [file for file in dict.fromkeys(files) if file.is_file()]

    def on_survey(self) -> "StockData":
        """Go by the survey data, if need be with another group."""
        if self.survey is None or self.table is None:
            return self
        return replace(self, table=None, group=self.survey.group(None))


def open_data(
    stock: StockLike, data: Data | None, options: ChainOptions, *, strict: bool = False
) -> StockData:
    """Read and check it all. If ``strict``, survey data must have the index group themselves."""
    _check(options)
    stock = load_stock(stock)
    inputs = inputs_for(stock, data)
    of_design = {
        key: value for key, value in options.items() if key in DesignOptions.__annotations__
    }
    if options.get("size_model") is not None:
        of_design.setdefault("method", "domain")  # by which the model shares out its data
    design = Design.of(cast(DesignOptions, of_design))
    group = group_name(options.get("index") or stock.survey.index)
    survey = _survey(stock, inputs, design, options)
    update = None if options.get("update") is None else inputs_for(stock, options["update"])
    table = None
    if survey and options.get("size_model") is not None and not options.get("index"):
        group = survey.group(None)
    if not _is_spatial(options) and options.get("size_model") is None:
        table = _table(stock, inputs, survey, group, strict)
    elif survey is not None:
        _require_group(survey, group)
    if update is not None:
        table = _updated(stock, table, update, design, group)
    series_kinds = [] if table is None else ["biomass series"]
    inputs.note_unused(*SURVEY_KINDS * bool(survey), *series_kinds, "removals", *BYCATCH_KINDS)

    stat_areas = StatAreas.load(options.get("stat_areas"))
    keeper = Bookkeeper(stock, stat_areas, options.get("confidential", False))
    bycatch = keeper.bycatch(inputs) if inputs.of(*BYCATCH_KINDS) else None
    retained = keeper.retained(inputs) if inputs.of("removals") else None
    ledgers = [keeper.cut(ledger, None) for ledger in (retained, bycatch) if ledger]
    return StockData(
        stock=stock,
        inputs=inputs,
        options=options,
        design=design,
        rule=_rule(stock, options),
        group=group,
        survey=survey,
        table=table,
        update=update,
        keeper=keeper,
        bycatch=bycatch,
        retained=retained,
        account=open_account(keeper, ledgers),
    )


def _is_spatial(options: ChainOptions) -> bool:
    return options.get("estimator") == "spatial" or options.get("fit") is not None


def _check(options: ChainOptions) -> None:
    for name in set(options) - set(ChainOptions.__annotations__):
        raise unknown("argument", name, ChainOptions.__annotations__)
    check_choice("estimator", options.get("estimator") or "design", EstimatorName)
    check_choice("rule for unlocated catch", options.get("unlocated") or "share", Unlocated)
    if (year := options.get("year")) is not None:
        check_year(year)
    if options.get("estimator") == "design" and options.get("fit") is not None:
        raise InputError("--fit is a fit of the spatial model. Leave out --estimator design.")
    if _is_spatial(options):
        for name in ("smoother", "zeros", "update", "size_model"):
            if options.get(name) is not None:
                raise InputError(
                    f"The spatial model gives the series itself, so --{name.replace('_', '-')} "
                    "does not go with it."
                )
    if options.get("size_model") is not None:
        for name in (*OF_THE_RULE, "update"):
            if options.get(name) is not None:
                raise InputError(
                    "The size model takes its data, M and control rule from its own files. Change "
                    f"those, and leave out --{name.replace('_', '-')}."
                )


def _rule(stock: Stock, options: ChainOptions) -> Tier4Rule:
    changes = {
        key: value for key, value in options.items() if key in OF_THE_RULE and value is not None
    }
    years = changes.get("bmsy_years")
    rule = Tier4Rule.checked(
        stock.tier4.model_dump(exclude_none=True) | changes, "The Tier 4 settings"
    )
    if isinstance(years, list | tuple) and len(years) == 2 and abs(years[1] - years[0]) > 1:
        first, last = sorted(years)
        warn(
            f"bmsy_years names two years, {first} and {last}, and not those between. For the "
            f'range, write "{first}-{last}".'
        )
    return rule


def _survey_design(design: Design, options: ChainOptions) -> Design:
    """The spatial model is fitted to the whole stock, and a boundary may lie between stations."""
    return replace(design, boundary=None, exclude=None) if _is_spatial(options) else design


def _survey(stock: Stock, inputs: Inputs, design: Design, options: ChainOptions) -> Survey | None:
    if _is_spatial(options):
        from crabgeo.spatial.observations import check_shelf

        check_shelf(stock)
        if not has_catches(inputs) and options.get("fit") is None:
            raise InputError(
                "The spatial model needs the survey's tows: hauls with specimens, or station "
                "densities. Give those, or a saved fit with --fit."
            )
    if has_catches(inputs):
        return load_survey(stock, inputs, _survey_design(design, options))
    rearranged = not design.corners or design.hot_spots or design.method not in ("count", "domain")
    if rearranged and not _is_spatial(options):  # a saved fit knows its own options
        raise InputError("A series has no stations to rearrange. Give the survey's own tables.")
    return None


def _weighed(survey: Survey) -> list[str]:
    return [name for name, group in survey.samples.groups.items() if group.weighed]


def _require_group(survey: Survey, group: str) -> None:
    if group not in _weighed(survey):
        raise InputError(
            f"The survey data have no biomass of {group}. Choose with --index from the groups "
            f"that have one: {some(_weighed(survey), 20) or 'none'}."
        )


def _table(
    stock: Stock, inputs: Inputs, survey: Survey | None, group: str, strict: bool
) -> pd.DataFrame | None:
    """Give the table of biomass to go by, or None if the survey data serve."""
    surveyed = survey.samples.groups[group].weighed if survey and group in _weighed(survey) else ()
    given = inputs.of("biomass series")
    if surveyed:
        _warn_of_unused_years(given, group, surveyed)
    if len(surveyed) > 1:
        return None
    own = published(stock, "survey").of("biomass series")
    before = series_rows(own, group).query("group == @group") if own else None
    if surveyed:
        if before is not None:  # one survey alone was most likely meant as an update
            check_replacement(pd.DataFrame({"year": list(surveyed), "biomass_t": 0.0}), before)
        return None
    table = series_rows(given or own, group) if given or own else None
    if survey and (strict or table is None or group not in set(table.group)):
        _require_group(survey, group)
    if table is None:
        raise InputError(
            f"{stock.name} has no published series. Give survey data, or a table of year, "
            "biomass_t and cv."
        )
    rows = table[table.group == group]
    if rows.empty and group == group_name(stock.survey.index):
        raise InputError(
            f"{some(source.name for source in given or own)} has only {some(table.group)}, but "
            f"{stock.name} is assessed on {group}. Give a series of that sex and size."
        )
    if rows.empty:
        raise unknown("group for --index", group, table.group.unique())
    if given and before is not None:
        check_replacement(rows, before)
    source = some(source.name for source in given) or f"the published series ({stock.source})"
    said = f"The biomass of {group} in {spans(rows.year)} is from {source}."
    if survey:
        label(f"The survey data have no {group}, only {some(_weighed(survey))}. {said}")
    else:
        note(said)
    return table


def _warn_of_unused_years(series: list[Source], group: str, surveyed: Collection[int]) -> None:
    """Warn of the years that only a series has, when the survey's own tables are gone by."""
    for source in series:
        rows = source.rows[source.rows.group.fillna(group) == group]
        if unused := set(rows.year[rows.biomass_t.notna()]) - set(surveyed):
            warn(
                f"The biomass comes from the survey's own tables, so {spans(unused)} of "
                f"{source.name} is not used. To go by that series, give it without them."
            )


def _updated(
    stock: Stock, table: pd.DataFrame | None, update: Inputs, design: Design, group: str
) -> pd.DataFrame:
    """Lay a new survey over the series: as its estimates, or as its own tables."""
    if table is None:
        raise InputError(
            "--update adds to a series, but here the biomass comes from the survey's own tables. "
            "Give the new year's tables beside them instead."
        )
    if has_catches(update):
        update.note_unused(*SURVEY_KINDS)
        survey = load_survey(stock, update, replace(design, boundary=None, exclude=None))
        _require_group(survey, group)
        by = ["subarea"] if by_subarea(table[table.group == group], stock) else []
        with collecting(alone=True):
            update = read_inputs(survey_table(survey, by))
    else:
        update.note_unused("biomass series")
    return laid_over(table, update, group)
