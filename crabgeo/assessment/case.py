"""A case: one stock, the data at hand and the rule, gathered once for every later stage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, cast

import pandas as pd

from crabgeo.assessment.index import Index, by_subarea, survey_index, table_index
from crabgeo.base.errors import InputError, unknown
from crabgeo.base.notes import note, some, spans
from crabgeo.fishery.account import Fishery
from crabgeo.fishery.estimate import bycatch_limits
from crabgeo.geo.polygons import Polygons
from crabgeo.readers.fields import group_name
from crabgeo.readers.inputs import BYCATCH_KINDS, SURVEY_KINDS, Data, Inputs, as_inputs
from crabgeo.stocks.rules import Smoother, Tier4Rule, Zeros
from crabgeo.stocks.stock import Stock, StockLike, load_stock, published
from crabgeo.strata.design import Design, DesignOptions
from crabgeo.survey.loading import Survey, has_catches, load_survey
from crabgeo.tier.series import joined, up_to
from crabgeo.tier.tier4 import Removals
from crabgeo.tier.walk import Observed

_OF_THE_RULE = ("smoother", "zeros", "bmsy_years", "natural_mortality", "gamma", "theta_basis")


class ChainOptions(DesignOptions, total=False):
    """The keyword arguments of every function that runs to the OFL: `DesignOptions`, and these.

    index
        The group whose biomass goes to the tier rules.
    year
        The year to assess. By default that of the last survey.
    stat_areas
        Official polygons of the stat areas.
    confidential
        Use and show bycatch of under three vessels, and stamp the result.
    smoother, zeros, bmsy_years, natural_mortality, gamma, theta_basis
        Replace the stock file's ``[tier4]`` settings.
    """

    index: str | None
    year: int | None
    stat_areas: Polygons | None
    confidential: bool
    smoother: Smoother | None
    zeros: Zeros | None
    bmsy_years: str | Sequence[int] | None
    natural_mortality: float | None
    gamma: float | None
    theta_basis: Literal["mating", "fishery"] | None


@dataclass(frozen=True)
class Case:
    """All that the tier rules need. The series is from ``table``, or else from ``survey``."""

    stock: Stock
    inputs: Inputs
    design: Design
    rule: Tier4Rule
    fishery_inside: Fishery
    survey: Survey | None
    table: pd.DataFrame | None  # of every group
    group: str
    stat_areas: Polygons | None
    asked_year: int | None

    @cached_property
    def rows(self) -> pd.DataFrame | None:
        """The index group's rows of the table."""
        table = self.table
        return None if table is None else table[table.group.fillna(self.group) == self.group]

    @cached_property
    def uncut(self) -> bool:
        """Whether the survey data are cut to a boundary while a whole-stock series stands in."""
        if self.survey is None or self.rows is None or by_subarea(self.rows, self.stock):
            return False
        return self.design.limits(self.stock) is not None

    @cached_property
    def fishery(self) -> Fishery:
        """The catches that go with the series. A part's bycatch is not the whole stock's."""
        return self.fishery_inside.with_published_bycatch() if self.uncut else self.fishery_inside

    @cached_property
    def index(self) -> Index:
        """The whole series, within the boundary."""
        if self.rows is None:
            assert self.survey is not None
            return survey_index(self.survey.strata, self.survey.samples.groups[self.group])
        limits = self.design.limits(self.stock)
        if limits and self.uncut:
            note(
                f"The series of {self.group} cannot be cut to {limits.name}, so status and OFL "
                "are the whole stock's, and go by published bycatch only. For the "
                "boundary's own, choose with --index a group that the survey data have."
            )
            limits = None
        return table_index(self.rows, self.stock, limits)

    @cached_property
    def series(self) -> Observed:
        """The surveys up to the year assessed."""
        series = self.index.observed
        if not len(series.year):
            raise InputError(f"No survey gives a biomass of {self.group}. Choose another --index.")
        return series.only(up_to(series.year, self.asked_year)) if self.asked_year else series

    @property
    def year(self) -> int:
        """The year assessed."""
        return self.asked_year or int(self.series.year[-1])

    @cached_property
    def removals(self) -> Removals:
        """Fishing mortality on mature males."""
        return self.fishery.removals(self.rule.male_share)

    def on_survey(self) -> "Case":
        """Give the case that goes by the survey data, if need be with another group."""
        if self.survey is None or self.table is None:
            return self
        return replace(self, table=None, group=self.survey.group(None), asked_year=self.year)


def open_case(
    stock: StockLike, data: Data | None, options: Mapping[str, Any], *, strict: bool = False
) -> Case:
    """Gather a case. If ``strict``, survey data must have the index group themselves."""
    for name in set(options) - set(ChainOptions.__annotations__):
        raise unknown("argument", name, ChainOptions.__annotations__)
    stock, inputs = load_stock(stock), as_inputs(data)
    of_design = {key: options[key] for key in DesignOptions.__annotations__ if key in options}
    design = Design.of(cast(DesignOptions, of_design))
    changes = {key: options[key] for key in _OF_THE_RULE if options.get(key) is not None}
    settings = stock.tier4.model_dump(exclude_none=True) | changes
    rule = Tier4Rule.checked(settings, "The Tier 4 settings")
    group = group_name(options.get("index") or stock.survey.index)
    survey = load_survey(stock, inputs, design) if has_catches(inputs) else None
    table = _table(stock, inputs, survey, group, strict)
    used = (SURVEY_KINDS if survey else ()) + (() if table is None else ("biomass series",))
    inputs.note_unused(*used, "removals", *BYCATCH_KINDS)
    if survey is None and (not design.corners or design.hot_spots or design.method != "count"):
        raise InputError("A series has no stations to rearrange. Give the survey's own tables.")
    stat_areas, confidential = options.get("stat_areas"), options.get("confidential", False)
    limits = bycatch_limits(stock, design.area, design.hole)
    fishery = Fishery.of(stock, inputs, limits, stat_areas, confidential)
    year = options.get("year")
    return Case(stock, inputs, design, rule, fishery, survey, table, group, stat_areas, year)


def _table(
    stock: Stock, inputs: Inputs, survey: Survey | None, group: str, strict: bool
) -> pd.DataFrame | None:
    """Give the table of biomass to go by, or None if the survey data serve."""
    weighed = (
        [name for name, each in survey.samples.groups.items() if each.weighed] if survey else []
    )
    if group in weighed:
        return None
    given = inputs.of("biomass series")
    sources = given or published(stock, "survey").of("biomass series")
    table = joined(sources, "group", "stratum") if sources else None
    groups = [] if table is None else table.group.fillna(group).unique().tolist()
    if survey and (strict or group not in groups):
        raise InputError(
            f"The survey data have no biomass of {group}. Choose with --index from the groups "
            f"that have one: {some(weighed, 20) or 'none'}."
        )
    if table is None:
        raise InputError(
            f"{stock.name} has no published series. Give survey data, or a table of year, "
            "biomass_t and cv."
        )
    if group not in groups:
        raise unknown("group for --index", group, groups)
    years = spans(table.year[table.group.fillna(group) == group])
    source = some(source.name for source in given) or f"the published series ({stock.source})"
    lack = f"The survey data have no {group}, only {some(weighed)}. " if survey else ""
    note(f"{lack}The biomass of {group} in {years} is from {source}.")
    return table
