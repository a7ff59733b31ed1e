"""Figures of the tier module: the fit and its checks, biomass at mating, and the control rule."""

from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from crabgeo.base.errors import InputError
from crabgeo.plots.drawing import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    Where,
    amount_axis,
    charts,
    drawing,
    figure_text,
    legend_beside,
    plain,
    require,
    year_axis,
)
from crabgeo.plots.survey import mark_zeros
from crabgeo.stocks.rules import Tier4Rule
from crabgeo.stocks.stock import StockLike, load_stock
from crabgeo.tier.tier4 import control_rule


@drawing
def plot_fit(table: pd.DataFrame, *, ax: Where = None) -> list[Axes]:
    """Draw a fit from `smooth_series` with its band, and the surveys. Strata get a panel each."""
    require(table, "smooth_series", "year", "biomass_t", "lower_t", "upper_t", "observed_t")
    strata = dict(list(table.groupby("stratum", sort=False))) if "stratum" in table else {"": table}
    columns = 1 if len(strata) == 1 else 2
    rows = -(-len(strata) // columns)
    axes = charts(ax, rows, columns, height=1.6 + 1.9 * rows, shown=len(strata))
    z = np.log(table.upper_t / table.biomass_t).sum() / table.log_sd.sum()
    for each, (name, own) in zip(axes, strata.items(), strict=True):
        each.plot(own.year, own.biomass_t, color=BLUE, linewidth=1.8, label="Smoothed")
        each.fill_between(
            own.year,
            own.lower_t,
            own.upper_t,
            color=BLUE,
            alpha=0.18,
            linewidth=0,
            label="Its interval",
        )
        seen = own[own.observed_t > 0]
        reach = np.exp(z * np.sqrt(np.log1p(seen.observed_cv**2)))
        each.vlines(
            seen.year, seen.observed_t / reach, seen.observed_t * reach, color=GREY, linewidth=0.7
        )
        each.plot(seen.year, seen.observed_t, "o", color=INK, ms=3, label="Survey")
        if "true_biomass_t" in own:
            each.plot(own.year, own.true_biomass_t, "--", color=RED, label="Simulated truth")
        amount_axis(each, own.biomass_t, "Biomass (t)")
        mark_zeros(each, own.year[own.observed_t == 0])
        sigma = own.process_error.iloc[0]
        heading = {"": "Biomass at the survey", "total": "Total"}.get(
            name, f"Stratum {plain(name)}"
        )
        each.set_title(heading + ("" if np.isnan(sigma) else f" (σ = {sigma:.3f})"))
        year_axis(each)
    legend_beside(axes[columns - 1])
    return axes


@drawing
def plot_residuals(table: pd.DataFrame, *, ax: Where = None) -> list[Axes]:
    """Draw a fit's one-step-ahead residuals by year, and against normal quantiles."""
    require(table, "smooth_series", "year", "residual")
    rows = table.dropna(subset="residual")
    if rows.empty:
        raise InputError("Only the lognormal random walk has one-step-ahead residuals.")
    by_year, quantiles = axes = charts(ax, 1, 2, height=3)
    by_year.axhspan(-1.96, 1.96, color=BLUE, alpha=0.08, linewidth=0)
    by_year.axhline(0, color=GREY, linewidth=0.6)
    by_year.vlines(rows.year, 0, rows.residual, color=BLUE, linewidth=0.9)
    by_year.plot(rows.year, rows.residual, "o", color=BLUE, ms=3)
    by_year.set(title="One-step-ahead residuals", ylabel="Standard deviations")
    year_axis(by_year)
    expected = [NormalDist().inv_cdf((rank + 0.5) / len(rows)) for rank in range(len(rows))]
    quantiles.axline((0, 0), slope=1, color=GREY, linewidth=0.6)
    quantiles.plot(expected, np.sort(rows.residual), "o", color=BLUE, ms=3)
    quantiles.set(title="Against a normal distribution", xlabel="Expected", ylabel="Residual")
    return axes


@drawing
def plot_retrospective(table: pd.DataFrame, *, ax: Where = None) -> Axes:
    """Draw the fits from `run_retrospective`, over the years in which they differ most."""
    require(table, "run_retrospective", "last_year", "year", "biomass_t", "mohns_rho")
    (chart,), rows = charts(ax), table[table.year >= table.last_year.min() - 12]
    peels = rows.groupby("last_year", sort=False)
    for (last, own), colour in zip(peels, (INK, *COLOURS[:6] * 50), strict=False):
        chart.plot(
            own.year, own.biomass_t, "o-", color=colour, markevery=[-1], ms=4, label=str(last)
        )
    amount_axis(chart, rows.biomass_t, "Biomass (t)")
    chart.set_title(f"Retrospective fits (Mohn's rho {table.mohns_rho.iloc[0]:.3f})")
    year_axis(chart)
    legend_beside(chart, title="Last survey")
    return chart


@drawing
def plot_posterior(table: pd.DataFrame, *, ax: Where = None) -> list[Axes]:
    """Draw the draws from `draw_posterior`, with their medians and 80% intervals."""
    require(table, "draw_posterior", "process_error", "year", "biomass_t")
    labels = {
        "process_error": "Process error σ",
        "biomass_t": f"Biomass in {table.year.iloc[0]} (t)",
    }
    axes = charts(ax, 1, 2, height=2.8)
    for each, (column, label) in zip(axes, labels.items(), strict=True):
        first, low, median, high, last = table[column].quantile([0.002, 0.1, 0.5, 0.9, 0.998])
        log = column == "biomass_t"
        each.axvspan(low, high, color=BLUE, alpha=0.12, linewidth=0)
        each.hist(
            table[column],
            (np.geomspace if log else np.linspace)(first, last, 40).tolist(),
            color=BLUE,
            alpha=0.7,
        )
        each.axvline(median, color=INK, linewidth=1)
        if log:
            each.set_xscale("log")
            each.xaxis.set_major_formatter(FuncFormatter(lambda value, _: figure_text(value)))
            each.xaxis.set_minor_formatter(NullFormatter())
        each.set(
            title=f"Median {median:,.3g}; 80% in {low:,.3g} to {high:,.3g}",
            xlabel=label,
            ylabel="Draws",
        )
    return axes


def _tier4(ofl: pd.DataFrame) -> Any:
    require(ofl, "estimate_ofl", "year", "tier", "b_t", "bmsy_t", "status_ratio", "f_ofl")
    return ofl.iloc[0]


@drawing
def plot_mating(table: pd.DataFrame, ofl: pd.DataFrame, *, ax: Where = None) -> Axes:
    """Draw biomass at mating, from `management_table`, against the status in `estimate_ofl`."""
    require(table, "management_table", "year", "mating_t", "in_bmsy_years")
    (chart,), status, years = charts(ax), _tier4(ofl), table.year[table.in_bmsy_years]
    edge = chart.get_xaxis_transform()
    chart.bar(years, 1, 1, color=GREEN, alpha=0.13, linewidth=0, transform=edge).patches[
        0
    ].set_label(r"$B_\mathrm{MSY}$ years")
    chart.plot(table.year, table.mating_t, "o-", color=BLUE, ms=2.5, label="At mating")
    chart.plot(
        status.year, status.b_t, "D", color=RED, ms=5, label=f"Projected, {status.b_t:,.0f} t"
    )
    chart.axhline(status.bmsy_t, color=GREEN, label=rf"$B_\mathrm{{MSY}}$, {status.bmsy_t:,.0f} t")
    chart.axhline(
        status.bmsy_t / 2, color=ORANGE, linestyle="--", label=f"MSST, {status.bmsy_t / 2:,.0f} t"
    )
    if not amount_axis(chart, table.mating_t, "Biomass (t)"):
        chart.set_ylim(0, 1.12 * np.nanmax([*table.mating_t, status.b_t]))
    chart.set_title("Biomass at mating")
    year_axis(chart, "Crab year")
    legend_beside(chart)
    return chart


@drawing
def plot_control_rule(
    ofl: pd.DataFrame,
    stock: StockLike | None = None,
    *,
    natural_mortality: float | None = None,
    gamma: float | None = None,
    ax: Where = None,
) -> Axes:
    """Draw the Tier 4 rule, the ``stock``'s or the usual one, with the place in `estimate_ofl`."""
    rule = Tier4Rule() if stock is None else load_stock(stock).tier4
    changes = {"natural_mortality": natural_mortality, "gamma": gamma}
    rule = rule.model_copy(update={key: value for key, value in changes.items() if value})
    (chart,), status = charts(ax, height=3.2), _tier4(ofl)
    end, highest = max(1.5, status.status_ratio * 1.15), control_rule(2, rule)
    ratios = [0, rule.beta, rule.beta + 1e-9, 1, end]
    chart.axvspan(0, 0.5, color=ORANGE, alpha=0.12, linewidth=0, label="Overfished")
    chart.plot(
        ratios,
        [control_rule(r, rule) for r in ratios],
        color=BLUE,
        linewidth=2,
        label="Control rule",
        clip_on=False,
    )
    label = f"{status.year}: tier {status.tier}"
    chart.plot(
        status.status_ratio,
        status.f_ofl,
        "D",
        color=RED,
        ms=7,
        clip_on=False,
        zorder=5,
        label=label,
    )
    for level, low, high in (("c", 0, rule.beta), ("b", rule.beta, 1), ("a", 1, end)):
        chart.axvline(low, color=GREY, linewidth=0.5, linestyle=":")
        chart.text((low + high) / 2, highest * 1.08, f"4{level}", ha="center", color=GREY)
    chart.set(xlim=(0, end), ylim=(0, highest * 1.3), title="The Tier 4 control rule")
    chart.set(xlabel=r"$B\,/\,B_\mathrm{MSY}$", ylabel=r"Directed $F_\mathrm{OFL}$ (per year)")
    legend_beside(chart)
    return chart
