"""Charts of the spatial model's tables: its index, its draws and its diagnostics."""

from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.plots.drawing import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    RED,
    Where,
    amount_axis,
    charts,
    drawing,
    interval_label,
    legend_below,
    legend_beside,
    plain,
    require,
    rounded_text,
    spoken,
    year_axis,
)
from crabgeo.plots.page import Units

_MOST_PATHS = 100


class _Total(NamedTuple):
    """The columns of a total, and its axis's label."""

    value: str
    lower: str
    upper: str
    design: str
    walk: str
    label: str


_BIOMASS = _Total("biomass_t", "lower_t", "upper_t", "design_t", "random_walk_t", "Biomass (t)")
_ABUNDANCE = _Total(
    "abundance", "abundance_lower", "abundance_upper", "design", "random_walk", "Number of crab"
)


@documented
@drawing
def plot_spatial(
    table: pd.DataFrame,
    *,
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
) -> list[Axes]:
    """Draw a table of the spatial model, in the way that suits it.

    Parameters
    ----------
    table : pandas.DataFrame
        From a `SpatialFit`'s ``index``, ``compare``, ``draws``, ``residuals`` (two panels),
        ``cross_validate`` (two panels) or ``retrospective``. A column ``true_biomass_t`` that you
        add to an index is drawn too.
    {ax}
    {width}
    {units}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import crabgeo
    >>> fit = crabgeo.fit_spatial_model("pibkc", crabgeo.simulate_sparse_stock(years=8).densities)
    >>> plot_spatial(fit.compare()).axes[0].get_ylabel()
    'Biomass (t), log scale'
    """
    by_column: dict[str, Callable[[pd.DataFrame, Where], list[Axes]]] = {
        "residual": _residuals,
        "fold": _folds,
        "peel": _peels,
        "draw": _paths,
        "log_sd": _index,
    }
    for column, draw in by_column.items():
        if column in getattr(table, "columns", ()):
            return draw(table, ax)
    if not isinstance(table, pd.DataFrame):
        require(table, "a SpatialFit", "year")
    raise InputError(
        "This figure needs a SpatialFit's index, comparison, draws, residuals, cross-validation or "
        "retrospective."
    )


def _total_in(table: pd.DataFrame) -> _Total:
    return _ABUNDANCE if "abundance" in table else _BIOMASS


def _title(table: pd.DataFrame, what: str) -> str:
    """Head a title with the stock, the group and the boundary, if the table still tells them."""
    about = table.attrs
    if "group" not in about:
        return what
    within = f", within {about['boundary']}" if "boundary" in about else ""
    subject = f"{about['stock']}: {spoken(about['group'])}{within}"
    return f"{plain(subject, 70)}\n{what}"


def _index(table: pd.DataFrame, ax: Where) -> list[Axes]:
    total = _total_in(table)
    require(table, "SpatialFit.index", "year", total.value, total.lower, total.upper)
    (chart,) = axes = charts(ax)
    z = np.log(table[total.upper] / table[total.value]).sum() / table.log_sd.sum()
    interval = interval_label(2 * NormalDist().cdf(z) - 1, "lognormal")
    chart.plot(table.year, table[total.value], color=BLUE, lw=1.8, label="Spatial model", zorder=3)
    band = table[total.lower], table[total.upper]
    chart.fill_between(table.year, *band, color=BLUE, alpha=0.18, lw=0, label=f"Its {interval}")
    if "true_biomass_t" in table:
        chart.plot(table.year, table.true_biomass_t, "--", color=RED, label="Simulated truth")
    if total.design in table:
        _design(chart, table, total, z)
    amount_axis(chart, table[total.value], total.label)
    if "n_positive" in table:
        empty = table.year[(table.n_stations > 0) & (table.n_positive == 0)]
        _mark_empty_surveys(chart, empty)
    if "projected" in table and table.projected.any():
        years = table.year[table.projected]
        span = years.min() - 0.5, years.max()
        chart.axvspan(*span, color=GREY, alpha=0.12, lw=0, label="Projected")
    chart.set_title(_title(table, "The spatial model's index"))
    year_axis(chart)
    legend_below(chart)
    return axes


def _design(chart: Axes, table: pd.DataFrame, total: _Total, z: float) -> None:
    seen = table[table[total.design] > 0]
    swept, reach = seen[total.design], np.exp(z * np.sqrt(np.log1p(seen.design_cv**2)))
    chart.vlines(seen.year, swept / reach, swept * reach, color=GREY, linewidth=0.7)
    chart.plot(
        seen.year, swept, "o", color=INK, ms=3, zorder=4, label="Area swept, and its interval"
    )
    if table[total.walk].notna().any():
        chart.plot(table.year, table[total.walk], color=ORANGE, lw=1.3, label="Random walk")


def _mark_empty_surveys(chart: Axes, years: pd.Series) -> None:
    if len(years):
        along_the_foot = chart.get_xaxis_transform()
        foot = np.full(len(years), 0.025)
        chart.plot(
            years, foot, "v", color=RED, ms=5, transform=along_the_foot, label="No crab caught"
        )


def _paths(table: pd.DataFrame, ax: Where) -> list[Axes]:
    total = _total_in(table)
    require(table, "SpatialFit.draws", "draw", "year", total.value)
    (chart,) = axes = charts(ax)
    paths = table.pivot_table(total.value, "year", "draw")
    shown = paths.iloc[:, :_MOST_PATHS]
    lines = chart.plot(shown.index, shown, color=BLUE, alpha=0.15, linewidth=0.6)
    lines[0].set_label(f"{shown.shape[1]} of {paths.shape[1]:,} draws")
    chart.plot(paths.index, paths.median(axis=1), color=INK, linewidth=1.5, label="Their median")
    amount_axis(chart, shown, total.label)
    chart.set_title(_title(table, "Draws from the spatial model"))
    year_axis(chart)
    legend_below(chart)
    return axes


def _residuals(table: pd.DataFrame, ax: Where) -> list[Axes]:
    from scipy.special import ndtri

    require(table, "SpatialFit.residuals", "year", "residual")
    by_year, quantiles = axes = charts(ax, 1, 2, height=3)
    by_year.axhspan(-1.96, 1.96, color=BLUE, alpha=0.08, linewidth=0, label="Where 95% should lie")
    by_year.axhline(0, color=GREY, linewidth=0.6)
    by_year.plot(table.year, table.residual, ".", color=GREY, ms=2, alpha=0.5, label="A tow")
    means = table.groupby("year").residual.mean()
    by_year.plot(means.index, means, "o", color=RED, ms=2.5, label="The year's mean")
    by_year.set(title="Quantile residuals", ylabel="Residual")
    year_axis(by_year)
    normal = ndtri((np.arange(len(table)) + 0.5) / len(table))
    quantiles.axline((0, 0), slope=1, color=GREY, linewidth=0.6)
    quantiles.plot(normal, np.sort(table.residual), ".", color=BLUE, ms=2.5)
    quantiles.set(title="Against the normal", xlabel="Normal quantile", ylabel="Residual")
    by_year.margins(y=0.14)
    quantiles.margins(y=0.14)
    legend_below(by_year)
    return axes


def _folds(table: pd.DataFrame, ax: Where) -> list[Axes]:
    require(table, "SpatialFit.cross_validate", "deviance", "mean_observed", "mean_predicted")
    scores, means = axes = charts(ax, 1, 2, height=2.8)
    folds = table.fold.astype(str)
    bars = scores.bar(folds, table.deviance, color=np.where(folds == "all", INK, BLUE).tolist())
    scores.bar_label(bars, [rounded_text(value) for value in table.deviance], size=7)
    scores.set(title="Error in the tows left out", xlabel="Fold", ylabel="Mean deviance")
    means.plot(folds, table.mean_predicted / table.mean_observed, "o", color=BLUE)
    means.axhline(1, color=GREY, linewidth=0.6)
    means.set(title="Bias in the tows left out", xlabel="Fold", ylabel="Predicted ÷ observed")
    scores.margins(y=0.3)
    means.margins(y=0.3)
    return axes


def _peels(table: pd.DataFrame, ax: Where) -> list[Axes]:
    total = _total_in(table)
    require(table, "SpatialFit.retrospective", "last_year", "year", total.value, "mohns_rho")
    (chart,) = axes = charts(ax)
    recent = table[table.year >= table.last_year.min() - 10]
    colours = colormaps["viridis"](np.linspace(0.15, 0.9, table.peel.max()))
    for peel, rows in recent.groupby("peel"):
        colour, weight = (INK, 2) if peel == 0 else (colours[peel - 1], 1.1)
        line = rows.year, rows[total.value]
        chart.plot(
            *line, "-o", color=colour, lw=weight, ms=4, markevery=[-1], label=rows.year.max()
        )
    amount_axis(chart, recent[total.value], total.label)
    rho = f"{table.mohns_rho.iloc[0]:.2f}".replace("-", "−")
    chart.set_title(_title(table, f"The index without the last surveys (Mohn's rho {rho})"))
    year_axis(chart)
    legend_beside(chart, title="Last survey")
    return axes
