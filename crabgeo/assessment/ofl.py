"""Status, OFL and ABC under each of a stock's rules, and whether overfishing occurred."""

from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from crabgeo.assessment.building import SingleRun, run_once
from crabgeo.assessment.data import StockData, open_data
from crabgeo.assessment.options import ChainOptions
from crabgeo.base.arrays import Floats
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting, note, noted, some, spans, warn
from crabgeo.base.parallel import Progress
from crabgeo.readers.inputs import Data
from crabgeo.stocks.stock import StockLike, adopted_in, superseded_by
from crabgeo.tier.acceptable import OFL_COLUMNS, SPREAD_COLUMNS, AbcRule, ofl_draws
from crabgeo.tier.tier5 import bootstrap_mean_catch, mean_catch

_COLUMNS = [
    *OFL_COLUMNS, "sets_limit", "exploratory", "index", "last_catch_t", "overfishing", "projected",
    "last_known_catch_t", *SPREAD_COLUMNS, "adopted_ofl_t", "adopted_abc_t",
]  # fmt: skip
_KINDS = {"overfished": "boolean", "overfishing": "boolean", "tier": "str", "index": "str"}


@documented
@noted
def estimate_ofl(
    stock: StockLike,
    data: Data | None = None,
    *,
    buffer: float | None = None,
    p_star: float | None = None,
    draws: int = 2000,
    seed: int = 0,
    progress: Progress | None = None,
    **options: Unpack[ChainOptions],
) -> pd.DataFrame:
    """Give the stock's status, OFL and ABC, in a row for each of its rules.

    With ``size_model``, that model's row stands for the Tier 4 rule's. Without ``data`` the
    stock's published series and catches are used.

    Parameters
    ----------
    {stock}
    {data}
    {abc}
    draws : int, default 2000
        The number of draws behind P*, and behind the Tier 5 bootstrap.
    {seed}
    {progress}

    Other Parameters
    ----------------
    {chain_options}

    Returns
    -------
    DataFrame
        ``year`` and ``tier``; biomass at mating ``b_t``, ``bmsy_t``, their ``status_ratio`` and
        ``overfished``; ``f_ofl`` (per year), ``ofl_t`` and ``abc_t``; ``msst_t``; the OFL's parts
        ``retained_ofl_t`` and ``discard_ofl_t``, and the discard rate ``theta``; ``ofl_cv`` and
        the 95% interval ``ofl_lower_t`` to ``ofl_upper_t``, where there are draws; ``index``, and
        the labels ``exploratory`` and ``projected``. ``sets_limit`` marks the stock's own rule.
        That row has last year's catch mortality ``last_catch_t`` (empty unless all is known), the
        known part ``last_known_catch_t``, ``overfishing``, and the year's ``adopted_ofl_t`` and
        ``adopted_abc_t`` if the stock file lists them.
        {notes}

    Examples
    --------
    >>> estimate_ofl("pibkc", year=2023)[["tier", "ofl_t"]].round(3).values.tolist()
    [['4c', 0.116], ['5', 1.159]]
    """
    opened = open_data(stock, data, options)
    abc_rule = abc_rule_of(opened, buffer, p_star, draws, seed)
    return ofl_table(run_once(opened, progress), abc_rule)


def abc_rule_of(
    data: StockData, buffer: float | None, p_star: float | None, draws: int = 2000, seed: int = 0
) -> AbcRule:
    """Settle how the ABC is set, by default with the buffer of the size model or the stock."""
    if buffer is not None and p_star is not None:
        warn("--p-star sets the ABC, so --buffer was not used.")
    if buffer is None and data.size_model is not None:
        from crabgeo.size_model.model import run_behind

        buffer = round(1 - run_behind(data.size_model).management.abc_share, 12)
    return AbcRule(data.stock.abc_buffer if buffer is None else buffer, p_star, draws, seed)


def ofl_table(run: SingleRun, abc_rule: AbcRule) -> pd.DataFrame:
    """Tabulate a run's limits."""
    stock, rows = run.chain.stock, {}
    if run.result.size_model is not None:
        rows["size model"] = _size_model_row(run, abc_rule)
    else:
        rows["4"] = _tier4_row(run, abc_rule)
    if stock.tier5:
        rows["5"] = _tier5_row(run, abc_rule)
    limit = "size model" if "size model" in rows else str(stock.tier)
    for rule, row in rows.items():
        row["sets_limit"] = rule == limit
    rows[limit] |= _last_year(run) | _adopted(run)
    return pd.DataFrame(list(rows.values()), columns=_COLUMNS).astype(_KINDS)


def _size_model_row(run: SingleRun, abc_rule: AbcRule) -> dict[str, Any]:
    result, draws = run.result, None
    assert result.status is not None and run.chain.size_model is not None
    if abc_rule.p_star is not None:
        cv = run.chain.size_model.part(result.alternative, errors=True).ofl_se_t / result.ofl_t
        if not cv >= 0:
            raise InputError("The size model gives the OFL no standard error for P*. Use --buffer.")
        note("P* takes the size model's OFL for lognormal, with its standard error.")
        spread = np.sqrt(np.log1p(cv**2))
        draws = np.random.default_rng(abc_rule.seed).lognormal(0, spread, abc_rule.draws)
    labels = {"exploratory": result.is_exploratory, "projected": False, "index": "size model"}
    return result.status._asdict() | abc_rule.abc(result.ofl_t, draws) | labels


def _tier4_row(run: SingleRun, abc_rule: AbcRule) -> dict[str, Any]:
    result = run.result
    assert result.status is not None
    draws = None if abc_rule.p_star is None else _tier4_draws(run, abc_rule)
    labels = {"exploratory": result.is_exploratory, "projected": result.is_projected}
    row = result.status._asdict() | abc_rule.abc(result.ofl_t, draws)
    return row | labels | {"index": run.chain.group}


def _tier4_draws(run: SingleRun, abc_rule: AbcRule) -> Floats:
    """Carry whole paths of biomass to their OFLs, with the catch as it was."""
    chain, alternative = run.chain, run.result.alternative
    index, biomass, catch = run.result.index, run.result.biomass, run.result.catch
    assert index and biomass and catch
    paths = chain.estimator.paths(index, alternative, chain.year, abc_rule.draws, abc_rule.seed)
    return ofl_draws(
        paths,
        lambda path: chain.status(alternative, biomass._replace(biomass_t=path), catch)[0].ofl_t,
    )


def _tier5_row(run: SingleRun, abc_rule: AbcRule) -> dict[str, Any]:
    rule, account = run.chain.stock.tier5, run.chain.account
    assert rule is not None
    catch = account.whole.by_source(rule.handling_mortality)
    ofl = mean_catch(catch, rule)
    draws = bootstrap_mean_catch(catch, rule, abc_rule.draws, abc_rule.seed)
    if not is_whole_stock(run):
        note("The Tier 5 row is the whole stock's: its mean catch, and its catch last year.")
    if abc_rule.p_star is not None:
        warn(
            "P* is meant for Tiers 3 and 4 (Stockhausen 2023, section 8). The Tier 5 ABC here "
            "reflects only how catch varied between years, and is no safe limit: use --buffer."
        )
    row = {"year": run.chain.year, "tier": "5", "ofl_t": ofl} | abc_rule.abc(ofl, draws)
    return row | {"exploratory": False, "projected": False}


def is_whole_stock(run: SingleRun) -> bool:
    """Tell whether a run's biomass and catch are those of the stock's own area."""
    result = run.result
    return result.alternative.survey_boundary is None and result.catch is run.chain.account.whole


class Performance(NamedTuple):
    """One year's catch beside its limit, both of the same area."""

    ofl_t: float
    retained_t: float
    total_t: float
    known_t: float
    overfishing: bool | None


def performance_in(run: SingleRun, year: int) -> Performance:
    """Compare a year's catch with its OFL, under the rule that sets the stock's limit."""
    chain, tier5 = run.chain, run.chain.stock.tier5
    catch, comparable = run.result.catch, True
    if chain.size_model is not None:
        # The model gives one year's OFL, so an earlier year's can only be the one adopted.
        adopted = adopted_in(chain.stock, year) if is_whole_stock(run) else None
        ofl = adopted.ofl_t if adopted else np.nan
    elif chain.stock.tier == 5 and tier5:
        catch = chain.account.whole
        with collecting(alone=True):
            ofl = mean_catch(catch.by_source(tier5.handling_mortality), tier5)
    else:
        ofl = chain.in_year(year).run(run.result.alternative).ofl_t
        comparable = chain.vulnerability.holds_legal_males
    assert catch is not None
    overfishing = catch.exceeds(year, ofl) if comparable else None
    adopted = adopted_in(chain.stock, year) if catch is chain.account.whole else None
    if adopted and overfishing is not None and overfishing != catch.exceeds(year, adopted.ofl_t):
        warn(
            f"The verdict on overfishing in {year} is by the OFL computed here, {ofl:,.4g} t. By "
            f"the one adopted, {adopted.ofl_t:,g} t, it would differ."
        )
    return Performance(
        ofl_t=ofl,
        retained_t=pd.Series(catch.retained_t, catch.lines.years).get(year, np.nan),
        total_t=catch.total_t.get(year, np.nan),
        known_t=catch.known_t.get(year, np.nan),
        overfishing=overfishing,
    )


def _last_year(run: SingleRun) -> dict[str, Any]:
    year = run.year - 1
    last = performance_in(run, year)
    unknown = run.chain.account.lines.unknown_in(year)
    if last.overfishing is None and unknown:
        note(
            f"Whether overfishing occurred in {year} is not known, as that year's catch is not: "
            f"{some(unknown)}. Unless it is withheld, give it, as 0 where there was none."
        )
    return {
        "last_catch_t": last.total_t,
        "last_known_catch_t": last.known_t,
        "overfishing": last.overfishing,
    }


def _adopted(run: SingleRun) -> dict[str, Any]:
    """Give the limits adopted for the year. They are the whole stock's."""
    stock, by_model = run.chain.stock, run.chain.size_model is not None
    if (stock.tier == 4 or by_model) and not is_whole_stock(run):
        return {}
    if not by_model:
        warn_if_superseded(run)
    if (adopted := adopted_in(stock, run.year)) is None:
        return {}
    return {"adopted_ofl_t": adopted.ofl_t, "adopted_abc_t": np.float64(adopted.abc_t)}


def warn_if_superseded(run: SingleRun) -> None:
    """Warn if the OFL now adopted comes from a newer method or data than the stock file's."""
    stock, year = run.chain.stock, run.year
    adopted, newer = adopted_in(stock, year), superseded_by(stock)
    if adopted is not None and adopted.supersedes:
        newer = adopted
    if newer is None:
        return
    text = (
        f"The OFL computed here is superseded. That adopted for {spans(newer.years)} is "
        f"{newer.ofl_t:,g} t ({newer.source})."
    )
    asked_for_the_past = run.data.options.get("year") is not None and year < newer.years[0]
    if asked_for_the_past:
        note(text)
    else:
        warn(text)
