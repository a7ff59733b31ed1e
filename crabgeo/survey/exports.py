"""Survey estimates in the layouts that crabpack and catch-survey analysis use."""

import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, spans
from crabgeo.base.units import T_PER_LB
from crabgeo.readers.inputs import Inputs
from crabgeo.readers.joining import yearly_removals
from crabgeo.readers.layouts import STAGES
from crabgeo.stocks.stock import Stock, published
from crabgeo.survey.loading import Survey

_SPECIES = {69310: "GKC", 69322: "RKC", 69323: "BKC"}
_SPLITS = {
    "stratum": "STRATUM", "subarea": "SUBAREA", "size_mm": "SIZE_1MM",
    "shell_condition": "SHELL_CONDITION",
}  # fmt: skip
_RECRUIT_GROUPS = ["recruit", "postrecruit"]
_STAGES = dict(zip(["prerecruit_2", "prerecruit_1", *_RECRUIT_GROUPS], STAGES, strict=True))


def as_crabpack(table: pd.DataFrame, survey: Survey) -> pd.DataFrame:
    """Give crabpack's columns, in which each ``_CI`` is 1.96 standard errors."""
    stock, cut = survey.stock, survey.strata.boundary
    own = cut is None or cut is survey.strata.frame.home or cut is survey.strata.frame.overlay
    columns = {
        "SPECIES": _SPECIES.get(stock.species_code, str(stock.species_code)),
        "YEAR": table.year,
        "REGION": "EBS",
        "DISTRICT": cut.name if cut and not own else stock.survey.district or stock.boundary,
        "TOTAL_AREA": table.area_nmi2,
        "CATEGORY": table.group,
    }
    estimates = {
        "ABUNDANCE": (table.abundance, table.abundance_cv),
        "BIOMASS_MT": (table.biomass_t, table.biomass_cv),
        "BIOMASS_LBS": (table.biomass_t / T_PER_LB, table.biomass_cv),
    }
    for name, (total, cv) in estimates.items():
        columns |= {name: total, f"{name}_CV": cv, f"{name}_CI": 1.96 * total * cv}
    return pd.DataFrame(columns | {new: table[old] for old, new in _SPLITS.items() if old in table})


def as_recruits(table: pd.DataFrame, stock: Stock, inputs: Inputs) -> pd.DataFrame:
    """Give ``year, recruits, postrecruits, catch``, with the catch from any removals."""
    rows = table[table.group.isin(_RECRUIT_GROUPS)]
    if rows.group.nunique() < 2 or rows.duplicated(["year", "group"]).any():
        raise InputError(
            "This layout needs specimens, no --by, and the groups 'recruit' and 'postrecruit' in "
            "the stock file. 'crabgeo init pibkc DIR' shows how they are written."
        )
    years = pd.RangeIndex(rows.year.min(), rows.year.max() + 1, name="year")
    series = rows.pivot_table("abundance", "year", "group").reindex(years)[_RECRUIT_GROUPS]
    catch = pd.Series(index=years, dtype=float)
    for sources in (inputs.of("removals"), published(stock, "removals").of("removals")):
        if sources:
            catch = catch.fillna(yearly_removals(sources).set_index("year").retained_number)
    if catch.isna().any():
        note(f"Fill in the catch, in crab, for {spans(years[catch.isna()])}: no removals give it.")
    columns = {"recruits": series.recruit, "postrecruits": series.postrecruit, "catch": catch}
    if set(_STAGES) <= set(table.group):
        wide = table.pivot(index="year", columns="group").reindex(years)
        columns |= {_STAGES[group]: wide.abundance[group] for group in list(_STAGES)[:2]}
        columns |= {f"{stage}_cv": wide.abundance_cv[group] for group, stage in _STAGES.items()}
    return pd.DataFrame(columns).reset_index()
