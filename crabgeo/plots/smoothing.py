"""Figures of a smoothed series: the fit, and the checks on it."""

from itertools import chain, cycle
from statistics import NormalDist

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.plots.drawing import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    RED,
    Where,
    amount_axis,
    charts,
    drawing,
    figure_text,
    interval_label,
    legend_below,
    legend_beside,
    plain,
    require,
    rounded_text,
    weight_text,
    year_axis,
)
from crabgeo.plots.page import Units
from crabgeo.plots.series import level_of_deviations, mark_zeros, one_of_each


@documented
@drawing
def plot_fit(
    table: pd.DataFrame,
    *,
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
) -> list[Axes]:
    """Draw a smoothed series with its band, and the surveys with their intervals.

    Parameters
    ----------
    table : DataFrame
        From `smooth_series`. Strata get a panel each.
    {ax}
    {width}
    {units}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import crabgeo, pandas as pd
    >>> series = pd.DataFrame({"year": range(2020, 2024), "biomass_t": [900, 300, 450, 150]})
    >>> plot_fit(crabgeo.smooth_series(series.assign(cv=0.3)), width=6.5)
    <Drawing: 1 panel, 6.5 inches wide>
    """
    require(table, "smooth_series", "year", "biomass_t", "lower_t", "upper_t", "observed_t")
    strata = dict(list(table.groupby("stratum", sort=False))) if "stratum" in table else {"": table}
    columns = 1 if len(strata) == 1 else 2
    rows = -(-len(strata) // columns)
    axes = charts(ax, rows, columns, height=1.6 + 1.9 * rows, shown=len(strata))
    z = _deviations_of_band(table)
    for chart, (stratum, own) in zip(axes, strata.items(), strict=True):
        _fit_and_surveys(chart, own, z)
        chart.set_title(_fit_title(stratum, own.process_error.iloc[0]))
    legend_below(axes[0], one_of_each(axes))
    return axes


def _deviations_of_band(fit: pd.DataFrame) -> float:
    """Read from a fit how many standard deviations its band reaches; 95% if it has no band."""
    banded = fit[(fit.log_sd > 0) & (fit.biomass_t > 0) & np.isfinite(fit.upper_t)]
    if banded.empty:
        return NormalDist().inv_cdf(0.975)
    return float((np.log(banded.upper_t / banded.biomass_t) / banded.log_sd).median())


def _fit_and_surveys(chart: Axes, fit: pd.DataFrame, z: float) -> None:
    interval = interval_label(level_of_deviations(z), "lognormal confidence")
    chart.plot(fit.year, fit.biomass_t, color=BLUE, linewidth=1.8, label="Smoothed")
    band = chart.fill_between(fit.year, fit.lower_t, fit.upper_t, color=BLUE, alpha=0.18, lw=0)
    band.set_label(f"Its {interval}")
    seen = fit[fit.observed_t > 0]
    reach = np.exp(z * np.sqrt(np.log1p(seen.observed_cv**2)))
    chart.plot(seen.year, seen.observed_t, "o", color=INK, markersize=3, label="Surveys")
    low, high = seen.observed_t / reach, seen.observed_t * reach
    chart.vlines(seen.year, low, high, color=GREY, lw=0.7, zorder=1.9, label=f"Their {interval}s")
    if "true_biomass_t" in fit:
        chart.plot(fit.year, fit.true_biomass_t, "--", color=RED, label="Simulated truth")
    amount_axis(chart, fit.biomass_t, "Biomass (t)")
    mark_zeros(chart, fit.year[fit.observed_t == 0])
    year_axis(chart)


def _fit_title(stratum: str, sigma: float) -> str:
    title = {"": "Biomass at the survey", "total": "Total"}.get(
        stratum, f"Stratum {plain(stratum)}"
    )
    return title if np.isnan(sigma) else f"{title} (σ = {sigma:.3f})"


@documented
@drawing
def plot_residuals(
    table: pd.DataFrame, *, ax: Where = None, width: float | None = None
) -> list[Axes]:
    """Draw a fit's one-step-ahead residuals by year, and against normal quantiles.

    Parameters
    ----------
    table : DataFrame
        From `smooth_series`, with the lognormal random walk.
    {ax}
    {width}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import pandas as pd
    >>> plot_residuals(pd.DataFrame({"year": [2021, 2022, 2023], "residual": [0.4, -1.2, 0.7]}))
    <Drawing: 2 panels, 7.5 inches wide>
    """
    require(table, "smooth_series", "year", "residual")
    rows = table.dropna(subset="residual")
    if rows.empty:
        raise InputError("Only the lognormal random walk has one-step-ahead residuals.")
    by_year, quantiles = charts(ax, 1, 2, height=3)
    band = "Where 95% of normal residuals lie"
    by_year.axhspan(-1.96, 1.96, color=BLUE, alpha=0.1, linewidth=0, label=band)
    by_year.axhline(0, color=GREY, linewidth=0.6)
    by_year.vlines(rows.year, 0, rows.residual, color=BLUE, linewidth=0.9)
    by_year.plot(rows.year, rows.residual, "o", color=BLUE, markersize=3)
    by_year.set(title="One-step-ahead residuals", ylabel="Standard deviations")
    year_axis(by_year)
    expected = [NormalDist().inv_cdf((rank + 0.5) / len(rows)) for rank in range(len(rows))]
    quantiles.axline((0, 0), slope=1, color=GREY, linewidth=0.6)
    quantiles.plot(expected, np.sort(rows.residual), "o", color=BLUE, markersize=3)
    quantiles.set(title="Against a normal distribution", xlabel="Expected", ylabel="Residual")
    legend_below(by_year)
    return [by_year, quantiles]


@documented
@drawing
def plot_retrospective(
    table: pd.DataFrame,
    *,
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
) -> Axes:
    """Draw the fits without the last surveys, over the years in which they differ most.

    Parameters
    ----------
    table : DataFrame
        From `run_retrospective`.
    {ax}
    {width}
    {units}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"last_year": [2023, 2023, 2022], "year": [2022, 2023, 2022]})
    >>> plot_retrospective(table.assign(biomass_t=[400, 300, 440], mohns_rho=0.1))
    <Drawing: 1 panel, 7.5 inches wide>
    """
    require(table, "run_retrospective", "last_year", "year", "biomass_t", "mohns_rho")
    (chart,) = charts(ax)
    rows = table[table.year >= table.last_year.min() - 12]
    colours = chain([INK], cycle(COLOURS[:6]))
    for (last, own), colour in zip(rows.groupby("last_year", sort=False), colours, strict=False):
        chart.plot(
            own.year, own.biomass_t, "o-", color=colour, markevery=[-1], ms=4, label=str(last)
        )
    amount_axis(chart, rows.biomass_t, "Biomass (t)")
    chart.set_title(f"Retrospective fits (Mohn's rho {table.mohns_rho.iloc[0]:.3f})")
    year_axis(chart)
    legend_beside(chart, title="Last survey")
    return chart


@documented
@drawing
def plot_posterior(
    table: pd.DataFrame,
    *,
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
) -> list[Axes]:
    """Draw the posterior of the process error and of the last biomass, with 80% intervals.

    Parameters
    ----------
    table : DataFrame
        From `draw_posterior`.
    {ax}
    {width}
    {units}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import pandas as pd
    >>> draws = pd.DataFrame({"process_error": [0.3, 0.4, 0.6], "biomass_t": [150, 240, 300]})
    >>> plot_posterior(draws.assign(year=2023))
    <Drawing: 2 panels, 7.5 inches wide>
    """
    require(table, "draw_posterior", "process_error", "year", "biomass_t")
    sigma, biomass = charts(ax, 1, 2, height=2.8)
    low, median, high = map(rounded_text, _histogram(sigma, table.process_error, log=False))
    sigma.set(title=f"Median {median}\n80% in {low} to {high}", xlabel="Process error σ")
    low, median, high = map(weight_text, _histogram(biomass, table.biomass_t, log=True))
    biomass.set_title(f"Median {median}\n80% in {low} to {high}")
    biomass.set_xlabel(f"Biomass in {table.year.iloc[0]} (t)")
    legend_below(sigma)
    return [sigma, biomass]


def _histogram(chart: Axes, draws: pd.Series, *, log: bool) -> tuple[float, float, float]:
    """Draw all but the farthest draws, and give their 10th, 50th and 90th percentiles."""
    first, low, median, high, last = draws.quantile([0.002, 0.1, 0.5, 0.9, 0.998])
    edges = np.geomspace(first, last, 40) if log else np.linspace(first, last, 40)
    chart.axvline(median, color=INK, linewidth=1, label="Median")
    interval = interval_label(0.8, "credible")
    chart.axvspan(low, high, color=BLUE, alpha=0.12, linewidth=0, label=interval)
    chart.hist(draws, edges.tolist(), color=BLUE, alpha=0.7)
    chart.set_ylabel("Draws")
    if log:
        chart.set_xscale("log")
        chart.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 50 * first else (1,)))
        chart.xaxis.set_major_formatter(FuncFormatter(lambda value, _: figure_text(value)))
        chart.xaxis.set_minor_locator(NullLocator())
    return low, median, high
