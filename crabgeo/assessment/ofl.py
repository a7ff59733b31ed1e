"""Status, OFL and ABC under each of a stock's rules, and whether overfishing occurred."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from crabgeo.assessment.case import Case, ChainOptions, open_case
from crabgeo.base.errors import CrabgeoError
from crabgeo.base.notes import collecting, note, noted
from crabgeo.readers.inputs import Data
from crabgeo.stocks.stock import StockLike
from crabgeo.tier.acceptable import OFL_COLUMNS, Caution, tier4_row
from crabgeo.tier.tier4 import Status, run_tier4
from crabgeo.tier.tier5 import bootstrap_mean_catch, mean_catch


@noted
def estimate_ofl(
    stock: StockLike,
    data: Data | None = None,
    *,
    buffer: float | None = None,
    p_star: float | None = None,
    draws: int = 2000,
    seed: int = 0,
    **options: Unpack[ChainOptions],
) -> pd.DataFrame:
    """Give a row for each of the stock's rules. ``sets_limit`` marks the one that its file names.

    The ABC is the OFL less a ``buffer``, by default the stock's, or the ``p_star`` quantile of
    the OFL's distribution.

    Examples
    --------
    >>> estimate_ofl("pibkc", year=2023)[["tier", "ofl_t"]].round(3).values.tolist()
    [['4c', 0.116], ['5', 1.159]]
    """
    case = open_case(stock, data, options)
    buffer = case.stock.abc_buffer if buffer is None else buffer
    return ofl_table(case, Caution(buffer, p_star, draws, seed))


def ofl_table(case: Case, caution: Caution) -> pd.DataFrame:
    """Tabulate a case's limits."""
    stock, year = case.stock, case.year
    rows = [tier4_row(case.series, case.removals, case.rule, year, caution)]
    if year > case.series.year[-1]:
        note(f"Biomass is projected from the last survey, {case.series.year[-1]}, to {year}.")
    if case.rule.exploratory:
        note("Tier 4 is exploratory for this stock: it is not the adopted assessment.")
    if stock.tier5:
        catch = case.fishery.catch(stock.tier5.handling_mortality)
        ofl = mean_catch(catch, stock.tier5)
        draws = bootstrap_mean_catch(catch, stock.tier5, caution.draws, caution.seed)
        rows.append({"year": year, "tier": "5", "ofl_t": ofl} | caution.abc(ofl, draws))
    table = pd.DataFrame(rows, columns=OFL_COLUMNS).astype({"overfished": "boolean"})
    table["sets_limit"] = table.tier.str.startswith(str(stock.tier))
    table["exploratory"] = (table.tier != "5") & case.rule.exploratory
    table["index"] = pd.Series(case.group, table.index).where(table.tier != "5")
    last = {name: value for name, value in _last_year(case).items() if not pd.isna(value)}
    verdict = pd.DataFrame(last, table.index[table.sets_limit], ["last_catch_t", "overfishing"])
    return table.join(verdict.astype({"last_catch_t": float, "overfishing": "boolean"}))


def _last_year(case: Case) -> dict[str, Any]:
    """Compare the catch of the last whole year with the OFL of that year."""
    catch, ofl = case.fishery.total_catch.get(case.year - 1, np.nan), limit_in(case, case.year - 1)
    return {"last_catch_t": catch, "overfishing": None if np.isnan(catch + ofl) else catch > ofl}


def status_in(case: Case, year: int) -> Status | None:
    """Apply Tier 4 to the surveys up to a year, if they allow it."""
    try:
        with collecting(alone=True):
            return run_tier4(case.series, case.removals, case.rule, year)[0]
    except CrabgeoError:
        return None


def limit_in(case: Case, year: int) -> float:
    """Give a year's OFL under the rule that sets the stock's limit."""
    if case.stock.tier == 5 and (rule := case.stock.tier5):
        return mean_catch(case.fishery.catch(rule.handling_mortality), rule)
    status = status_in(case, year)
    return status.ofl_t if status else np.nan
