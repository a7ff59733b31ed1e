"""The tables of a stock assessment report: performance, basis, mating and production."""

from typing import Literal, Unpack

import numpy as np
import pandas as pd

from crabgeo.assessment.case import Case, ChainOptions, open_case
from crabgeo.assessment.ofl import limit_in, status_in
from crabgeo.base.checks import check_choice
from crabgeo.base.notes import note, noted, spans
from crabgeo.base.units import T_PER_LB
from crabgeo.readers.inputs import Data
from crabgeo.stocks.stock import StockLike
from crabgeo.tier.production import surplus_production
from crabgeo.tier.tier4 import run_tier4

Kind = Literal["performance", "basis", "mating", "production"]
Units = Literal["t", "lb"]
_RECENT_YEARS = 5


@noted
def management_table(
    stock: StockLike,
    data: Data | None = None,
    *,
    kind: Kind = "performance",
    units: Units = "t",
    buffer: float | None = None,
    **options: Unpack[ChainOptions],
) -> pd.DataFrame:
    """Give one of the report's tables, in tonnes or, for ``"lb"``, in millions of pounds.

    ``"performance"`` is Stockhausen's Tables A and B, ``"basis"`` his C and D, and ``"mating"``
    his Table 22. ``"production"`` has exploitation rates and surplus production.

    Examples
    --------
    >>> management_table("pibkc", kind="basis", units="lb").bmsy_mlb.round(2).iloc[-1].item()
    9.25
    """
    check_choice("table", kind, Kind)
    check_choice("unit", units, Units)
    case = open_case(stock, data, options)
    table = tabulate(case, kind, case.stock.abc_buffer if buffer is None else buffer)
    return in_pounds(table) if units == "lb" else table


def tabulate(case: Case, kind: Kind, buffer: float) -> pd.DataFrame:
    """Give one of the tables, in tonnes."""
    status, mating = run_tier4(case.series, case.removals, case.rule, case.year)
    steps, catch = mating.table(), case.fishery.total_catch
    if kind == "mating":
        return steps
    if kind == "production":
        past = steps.year.map(catch).where(steps.year < case.year)
        return surplus_production(steps[["year"]].assign(biomass_t=steps.survey_t, catch_t=past))
    note("Past years' limits are recomputed from today's data; they are not those adopted then.")
    steps = steps.tail(_RECENT_YEARS).reset_index(drop=True)
    if kind == "basis":
        return pd.DataFrame([_basis(case, year, buffer) for year in steps.year])
    past, ofl = steps.year < case.year, np.array([limit_in(case, year) for year in steps.year])
    total = steps.year.map(catch).where(past)
    columns = {
        "year": steps.year,
        "msst_t": status.msst_t,
        "biomass_t": steps.mating_t.where(past, status.b_t),
        "retained_t": steps.year.map(case.fishery.retained.retained_t).where(past),
        "total_catch_t": total,
        "ofl_t": ofl,
        "abc_t": ofl * (1 - buffer),
        "overfishing": (total > ofl).astype("boolean").mask((total + ofl).isna()),
    }
    return pd.DataFrame(columns)


def _basis(case: Case, year: int, buffer: float) -> dict[str, object]:
    status, rule = status_in(case, year), case.rule
    found = {
        name: getattr(status, name, None) for name in ("tier", "bmsy_t", "b_t", "status_ratio")
    }
    return {
        "year": year,
        **found,
        "gamma": rule.gamma,
        "bmsy_years": spans(rule.bmsy_years) if rule.bmsy_years else "all",
        "natural_mortality": rule.natural_mortality,
        "abc_buffer": buffer,
    }


def in_pounds(table: pd.DataFrame) -> pd.DataFrame:
    """Turn each column of tonnes into one of millions of pounds, named ``_mlb``."""
    weights = [name for name in table if name.endswith("_t")]
    converted = table.assign(**{name: table[name] / T_PER_LB / 1e6 for name in weights})
    return converted.rename(columns={name: name[:-1] + "mlb" for name in weights})
