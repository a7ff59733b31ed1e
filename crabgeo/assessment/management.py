"""The tables of a stock assessment report: performance, basis, mating and production."""

from collections.abc import Callable
from typing import Literal, Unpack

import numpy as np
import pandas as pd

from crabgeo.assessment.building import SingleRun, run_once
from crabgeo.assessment.data import open_data
from crabgeo.assessment.ofl import abc_rule_of, is_whole_stock, performance_in, warn_if_superseded
from crabgeo.assessment.options import ChainOptions
from crabgeo.base.checks import check_choice
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, noted
from crabgeo.base.pounds import in_pounds
from crabgeo.readers.inputs import Data
from crabgeo.stocks.stock import StockLike, adopted_in
from crabgeo.tier.production import surplus_production
from crabgeo.tier.tier4 import bmsy_years_text

Kind = Literal["performance", "basis", "mating", "production"]
Units = Literal["t", "lb"]
_RECENT_YEARS = 5


@documented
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
    """Give one of the tables that a stock assessment report prints.

    Parameters
    ----------
    {stock}
    {data}
    kind : {"performance", "basis", "mating", "production"}, default "performance"
        Stockhausen's (2023) Tables A and B, his C and D, his Table 22, or exploitation rates and
        surplus production.
    units : {"t", "lb"}, default "t"
        With ``"lb"``, each column that ends in ``_t`` is in millions of pounds, as ``_mlb``.
    buffer : float, optional
        The ABC is the OFL less this share of it. By default the stock file's.

    Other Parameters
    ----------------
    {chain_options}

    Returns
    -------
    DataFrame
        A row a ``year``, with the labels ``exploratory`` and ``projected``, and by ``kind``:

        - ``msst_t, biomass_t, retained_t, total_catch_t, ofl_t, abc_t, overfishing,
          known_catch_t, adopted_ofl_t, adopted_abc_t``
        - ``tier, bmsy_t, b_t, status_ratio, gamma, bmsy_years, natural_mortality, abc_buffer``
        - ``survey_t, before_fishery_t, retained_t, male_discard_mortality_t,
          fishing_mortality_t, after_fishery_t, mating_t, in_bmsy_years``
        - those of `surplus_production`, and ``known_catch_t``

        {notes}

    Examples
    --------
    >>> management_table("pibkc", kind="basis", units="lb").bmsy_mlb.round(2).iloc[-1].item()
    9.25
    """
    check_choice("table", kind, Kind)
    check_choice("unit", units, Units)
    if options.get("size_model") is not None:
        raise InputError(
            "These tables are of the Tier 4 rule. Leave out --size-model: the command size-model "
            "gives that model's own."
        )
    opened = open_data(stock, data, options)
    abc_rule = abc_rule_of(opened, buffer, None)
    table = tabulate(run_once(opened), kind, abc_rule.buffer)
    return in_pounds(table) if units == "lb" else table


def tabulate(run: SingleRun, kind: Kind, buffer: float) -> pd.DataFrame:
    """Give one of the tables, in tonnes."""
    assert run.result.mating is not None
    steps = run.result.mating.table()
    return labelled(_TABLES[kind](run, steps, buffer), run)


def labelled(table: pd.DataFrame, run: SingleRun) -> pd.DataFrame:
    """Mark a table by year as exploratory, and its years after the last survey as projected."""
    assert run.result.biomass is not None
    projected = table.year > run.result.biomass.last_survey
    return table.assign(exploratory=run.chain.is_exploratory, projected=projected)


def _production(run: SingleRun, steps: pd.DataFrame, _: float) -> pd.DataFrame:
    catch, past = run.result.catch, steps.year < run.chain.year
    assert catch is not None
    total = steps.year.map(catch.total_t).where(past)
    table = surplus_production(steps[["year"]].assign(biomass_t=steps.survey_t, catch_t=total))
    return table.assign(known_catch_t=steps.year.map(catch.known_t).where(past))


def _recent(run: SingleRun, steps: pd.DataFrame) -> pd.DataFrame:
    source = "the one spatial fit" if run.data.is_spatial else "today's data"
    note(f"Past years' limits are recomputed from {source}; they are not those adopted then.")
    return steps.tail(_RECENT_YEARS).reset_index(drop=True)


def _performance(run: SingleRun, steps: pd.DataFrame, buffer: float) -> pd.DataFrame:
    steps, stock, status = _recent(run, steps), run.chain.stock, run.result.status
    assert status is not None
    past = steps.year < run.chain.year
    found = pd.DataFrame([performance_in(run, year) for year in steps.year])
    of_whole_stock = stock.tier == 5 or is_whole_stock(run)
    if not is_whole_stock(run) and stock.tier == 5:
        note("Catch, OFL and ABC are the whole stock's, by Tier 5; biomass is the boundary's.")
    if of_whole_stock:
        warn_if_superseded(run)
    adopted = [adopted_in(stock, year) if of_whole_stock else None for year in steps.year]
    columns = {
        "year": steps.year,
        "msst_t": status.msst_t,
        "biomass_t": steps.mating_t.where(past, status.b_t),
        "retained_t": found.retained_t.where(past),
        "total_catch_t": found.total_t.where(past),
        "ofl_t": found.ofl_t,
        "abc_t": found.ofl_t * (1 - buffer),
        "overfishing": found.overfishing.astype("boolean").where(past),
        "known_catch_t": found.known_t.where(past),
        "adopted_ofl_t": np.array([each.ofl_t if each else None for each in adopted], float),
        "adopted_abc_t": np.array([each.abc_t if each else None for each in adopted], float),
    }
    return pd.DataFrame(columns)


def _basis(run: SingleRun, steps: pd.DataFrame, buffer: float) -> pd.DataFrame:
    chain, rows = run.chain, []
    for year in _recent(run, steps).year:
        status = chain.in_year(year).run(run.result.alternative).status
        rows.append(status._asdict() if status else {"year": year})
    table = pd.DataFrame(rows, columns=["year", "tier", "bmsy_t", "b_t", "status_ratio"])
    return table.assign(
        gamma=chain.rule.gamma,
        bmsy_years=bmsy_years_text(chain.rule),
        natural_mortality=chain.rule.natural_mortality,
        abc_buffer=buffer,
    )


_TABLES: dict[Kind, Callable[[SingleRun, pd.DataFrame, float], pd.DataFrame]] = {
    "performance": _performance,
    "basis": _basis,
    "mating": lambda _, steps, __: steps,
    "production": _production,
}
