"""A strategy applied to each year's numbers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, Ints, ratio
from crabgeo.base.errors import InputError
from crabgeo.base.notes import label, some, spans, warn
from crabgeo.base.units import T_PER_LB
from crabgeo.harvest.numbers import Numbers
from crabgeo.stocks.stock import Sizes, Stock, built_in_stocks, load_stock
from crabgeo.stocks.strategy import LeastBiomass, Reference, Spawning, Strategy

_T_PER_MILLION_LB = T_PER_LB * 1e6


@dataclass(frozen=True)
class Threshold:
    """A quantity that must reach some level for the fishery to open."""

    what: str
    value: Floats
    least: float
    level: str  # ``least`` in words


def strategy_of(stock: Stock) -> Strategy:
    """Give a stock's strategy, or say how to add one."""
    if stock.harvest is None:
        others = [name for name in built_in_stocks() if load_stock(name).harvest]
        raise InputError(
            f"The file of {stock.name} has no harvest strategy. Add a [harvest] table, from the "
            f"regulation, to a copy made with 'crabgeo init'. These have one: {some(others)}."
        )
    return stock.harvest


def tell_source(strategy: Strategy) -> None:
    """Say where a strategy's numbers are from, and what is unconfirmed in them."""
    label(
        f"The State's strategy is {strategy.source}, applied alike in every year. It gives a "
        "ceiling: the State goes by its own estimates, and often sets less."
    )
    if strategy.unconfirmed:
        warn(f"Part of this strategy is unconfirmed: {strategy.unconfirmed}.")


def apply_strategy(
    strategy: Strategy, sizes: Sizes, numbers: Numbers, mean_weight_t: float | None
) -> pd.DataFrame:
    """Give each year's verdict and ceiling, with the quantities that they rest on."""
    mature = numbers.males.from_size(sizes.mature_mm)
    legal = numbers.males.from_size(sizes.legal_mm)
    share = np.full(len(mature), strategy.mature_share, dtype=float)
    thresholds: list[Threshold] = []
    basis: dict[str, Floats | float] = {}
    if strategy.spawning:
        females, esb_t = effective_spawning_biomass(strategy.spawning, sizes, numbers)
        share = _stepped_share(strategy.spawning, esb_t)
        thresholds += _spawning_thresholds(strategy.spawning, females, esb_t)
        basis |= {"mature_females": females, "esb_t": esb_t}
    if strategy.reference:
        reference = strategy.reference
        mean = reference_mean(reference, sizes, numbers)
        relative = ratio(mature, mean)
        share = share * np.minimum(relative, 1)
        level = f"{reference.least_ratio:.0%} of their {spans(reference.years)} mean"
        thresholds.append(Threshold("mature males", relative, reference.least_ratio, level))
        basis["reference_males"] = mean
    if strategy.least_biomass:
        biomass_t = _mature_biomass_t(numbers)
        thresholds.append(_biomass_threshold(strategy.least_biomass, numbers.year, biomass_t))
        basis["mature_biomass_t"] = biomass_t
    capped = strategy.legal_cap * legal < share * mature
    crab = np.minimum(share * mature, strategy.legal_cap * legal)
    if strategy.least_catch_million_lb:
        thresholds.append(_catch_threshold(strategy.least_catch_million_lb, crab, mean_weight_t))

    is_open, reason = _verdicts(thresholds, crab)
    limited_by = [
        f"{strategy.legal_cap * 100:.3g}% of legal males"
        if is_capped
        else f"{year_share * 100:.3g}% of mature males"
        for is_capped, year_share in zip(capped, share, strict=True)
    ]
    ceiling = np.where(is_open.fillna(False), crab, 0)
    ceiling[is_open.isna()] = np.nan
    columns = {
        "year": numbers.year,
        "open": is_open,
        "reason": reason.where(reason != "", limited_by),
        "ceiling_crab": ceiling,
        "ceiling_t": ceiling * (np.nan if mean_weight_t is None else mean_weight_t),
        "mature_males": mature,
        "legal_males": legal,
    }
    return pd.DataFrame(columns | basis)


def effective_spawning_biomass(
    rule: Spawning, sizes: Sizes, numbers: Numbers
) -> tuple[Floats, Floats]:
    """Give the mature females, and the tonnes of them that the mature males can mate with."""
    if numbers.females is None:
        raise InputError("This strategy goes by females, and the numbers given are of males only.")
    males = numbers.males.by_class(sizes.mature_mm, rule.class_mm, len(rule.mates))
    females = numbers.females.by_class(rule.female_mm, rule.class_mm, len(rule.female_kg))
    n_females, biomass_t = females.sum(axis=1), females @ np.array(rule.female_kg) / 1000
    mated = np.minimum(ratio(males @ np.array(rule.mates), n_females), 1)
    return n_females, np.where(n_females == 0, 0, biomass_t * mated)


def _stepped_share(rule: Spawning, esb_t: Floats) -> Floats:
    share = np.where(np.isnan(esb_t), np.nan, 0)
    for step in rule.steps:
        share[esb_t >= step.esb_million_lb * _T_PER_MILLION_LB] = step.mature_share
    return share


def _spawning_thresholds(rule: Spawning, females: Floats, esb_t: Floats) -> list[Threshold]:
    least_esb = rule.steps[0].esb_million_lb
    return [
        Threshold(
            "mature females", females, rule.least_females, f"{rule.least_females / 1e6:g} million"
        ),
        Threshold("ESB", esb_t, least_esb * _T_PER_MILLION_LB, f"{least_esb:g} million lb"),
    ]


def reference_mean(rule: Reference, sizes: Sizes, numbers: Numbers) -> float:
    """Give the mean of mature males in the reference years, or NaN if none is known."""
    if rule.mean_crab is not None:
        return rule.mean_crab
    mature = numbers.males.from_size(sizes.mature_mm)
    used = np.isin(numbers.year, rule.years) & ~np.isnan(mature)
    if lacking := set(rule.years) - set(numbers.year[used].tolist()):
        result = "is that of the other years" if used.any() else "is not known"
        warn(
            f"The numbers lack {spans(lacking)}, so the mean of mature males over "
            f"{spans(rule.years)} {result}. Add those years, or state the mean as "
            "harvest.reference.mean_crab in the stock file."
        )
    return float(mature[used].mean()) if used.any() else np.nan


def _mature_biomass_t(numbers: Numbers) -> Floats:
    if numbers.mature_biomass_t is None:
        raise InputError(
            "This strategy goes by the mature biomass of both sexes, which only survey specimens "
            "give. Give hauls and specimens."
        )
    return numbers.mature_biomass_t


def _biomass_threshold(rule: LeastBiomass, years: Ints, biomass_t: Floats) -> Threshold:
    by_year = pd.Series(biomass_t, years)
    running = np.array([by_year.reindex(years - back) for back in range(rule.years_running)])
    least_t, lowest = rule.million_lb * _T_PER_MILLION_LB, np.fmin.reduce(running)
    # One year that falls short settles it, whatever the others were.
    value = np.where(lowest < least_t, lowest, running.min(axis=0))
    within = f" in one of the last {rule.years_running} years" if rule.years_running > 1 else ""
    return Threshold("mature biomass", value, least_t, f"{rule.million_lb:g} million lb{within}")


def _catch_threshold(million_lb: float, crab: Floats, mean_weight_t: float | None) -> Threshold:
    if mean_weight_t is None:
        raise InputError(
            f"This strategy opens only for a catch of {million_lb:g} million lb, so it needs "
            "--mean-weight."
        )
    least_t = million_lb * _T_PER_MILLION_LB
    return Threshold("catch", crab * mean_weight_t, least_t, f"{million_lb:g} million lb")


def _verdicts(thresholds: list[Threshold], crab: Floats) -> tuple[pd.Series, pd.Series]:
    """Give whether each year is open, and why not. One failed threshold is enough to close it."""
    is_open: list[bool | None] = []
    reasons = []
    for year, allowed in enumerate(crab):
        failed = [f"{t.what} below {t.level}" for t in thresholds if t.value[year] < t.least]
        unknown = [t.what for t in thresholds if np.isnan(t.value[year])]
        if failed or allowed == 0:
            is_open.append(False)
            reasons.append("; ".join(failed) or "no males to take")
        elif unknown or np.isnan(allowed):
            is_open.append(None)
            reasons.append(f"not known: {', '.join(unknown) or 'males'}")
        else:
            is_open.append(True)
            reasons.append("")
    return pd.Series(is_open, dtype="boolean"), pd.Series(reasons, dtype="str")
