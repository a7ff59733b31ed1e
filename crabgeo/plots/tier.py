"""Figures of the Tier 4 rule: biomass at mating, and the control rule."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from crabgeo.base.crab_years import crab_year_text
from crabgeo.base.docs import documented
from crabgeo.plots.drawing import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    Where,
    amount_axis,
    charts,
    crab_year_axis,
    drawing,
    label_rows,
    legend_beside,
    require,
    weight_text,
)
from crabgeo.plots.page import Units
from crabgeo.stocks.rules import Tier4Rule
from crabgeo.stocks.stock import StockLike, load_stock
from crabgeo.tier.tier4 import control_rule

_BMSY = r"$B_\mathrm{MSY}$"


def _tier4_row(ofl: pd.DataFrame) -> Any:
    require(ofl, "estimate_ofl", "year", "tier", "b_t", "bmsy_t", "status_ratio", "f_ofl")
    tier4 = ofl[ofl.tier.astype(str).str.startswith("4")]
    require(tier4, "estimate_ofl that has a Tier 4 row", "bmsy_t")
    label_rows(tier4.head(1))
    return tier4.iloc[0]


@documented
@drawing
def plot_mating(
    table: pd.DataFrame,
    ofl: pd.DataFrame,
    *,
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
) -> Axes:
    """Draw biomass at mating by crab year, against B_MSY and the minimum stock size threshold.

    Parameters
    ----------
    table : DataFrame
        From `management_table` with ``kind="mating"``.
    ofl : DataFrame
        From `estimate_ofl`, for the same stock and options.
    {ax}
    {width}
    {units}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import crabgeo
    >>> mating = crabgeo.management_table("pibkc", kind="mating")
    >>> plot_mating(mating, crabgeo.estimate_ofl("pibkc"), units="lb")
    <Drawing: 1 panel, 7.5 inches wide>
    """
    require(table, "management_table", "year", "mating_t", "in_bmsy_years")
    status = _tier4_row(ofl)
    (chart,) = charts(ax)
    msst_t = status.bmsy_t / 2
    chart.broken_barh(
        [(year - 0.5, 1) for year in table.year[table.in_bmsy_years]],
        (0, 1),
        transform=chart.get_xaxis_transform(),
        color=GREEN,
        alpha=0.13,
        linewidth=0,
        label=f"{_BMSY} years",
    )
    chart.plot(table.year, table.mating_t, "o-", color=BLUE, markersize=2.5, label="At mating")
    projected = f"Projected, {weight_text(status.b_t)}"
    chart.plot(status.year, status.b_t, "D", color=RED, markersize=5, label=projected)
    chart.axhline(status.bmsy_t, color=GREEN, label=f"{_BMSY}, {weight_text(status.bmsy_t)}")
    chart.axhline(msst_t, color=ORANGE, linestyle="--", label=f"MSST, {weight_text(msst_t)}")
    is_log = amount_axis(chart, table.mating_t, "Biomass (t)")
    if not is_log:
        chart.set_ylim(0, 1.12 * np.nanmax([*table.mating_t, status.b_t]))
    chart.set_title("Biomass at mating")
    crab_year_axis(chart)
    legend_beside(chart)
    return chart


@documented
@drawing
def plot_control_rule(
    ofl: pd.DataFrame,
    stock: StockLike | None = None,
    *,
    natural_mortality: float | None = None,
    gamma: float | None = None,
    ax: Where = None,
    width: float | None = None,
) -> Axes:
    """Draw the Tier 4 control rule, and the stock's place on it.

    Parameters
    ----------
    ofl : DataFrame
        From `estimate_ofl`.
    stock : str, path or Stock, optional
        The stock whose rule to draw. By default the usual rule for king crab.
    natural_mortality : float, optional
        M, per year, if you gave `estimate_ofl` one.
    gamma : float, optional
        F_MSY as a multiple of M, if you gave `estimate_ofl` one.
    {ax}
    {width}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import crabgeo
    >>> plot_control_rule(crabgeo.estimate_ofl("pibkc"), "pibkc", width=3.5)
    <Drawing: 1 panel, 3.5 inches wide>
    """
    rule = Tier4Rule() if stock is None else load_stock(stock).tier4
    changes = {"natural_mortality": natural_mortality, "gamma": gamma}
    rule = rule.model_copy(update={key: value for key, value in changes.items() if value})
    status = _tier4_row(ofl)
    (chart,) = charts(ax, height=3.2)
    end = max(1.5, status.status_ratio * 1.15)
    ratios = [0, rule.beta, rule.beta + 1e-9, 1, end]  # the rule jumps just above beta
    rates = [control_rule(ratio, rule) for ratio in ratios]
    chart.axvspan(0, 0.5, color=ORANGE, alpha=0.12, linewidth=0, label="Overfished")
    chart.plot(ratios, rates, color=BLUE, linewidth=2, clip_on=False, label="Control rule")
    place = f"{crab_year_text(int(status.year))}: tier {status.tier}"
    chart.plot(
        status.status_ratio,
        status.f_ofl,
        "D",
        color=RED,
        ms=7,
        clip_on=False,
        zorder=5,
        label=place,
    )
    for tier, low, high in (("4c", 0, rule.beta), ("4b", rule.beta, 1), ("4a", 1, end)):
        chart.axvline(low, color=GREY, linewidth=0.5, linestyle=":")
        chart.text((low + high) / 2, rates[-1] * 1.08, tier, ha="center", color=GREY)
    chart.set(xlim=(0, end), ylim=(0, rates[-1] * 1.3), title="The Tier 4 control rule")
    chart.set(xlabel=r"$B\,/\,B_\mathrm{MSY}$", ylabel=r"Directed $F_\mathrm{OFL}$ (per year)")
    legend_beside(chart)
    return chart
