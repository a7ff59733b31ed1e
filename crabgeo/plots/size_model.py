"""Figures of the size-structured model, and of its projections."""

from collections.abc import Callable

import pandas as pd
from matplotlib.axes import Axes

from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError, WrongTypeError, unknown
from crabgeo.base.notes import label
from crabgeo.plots import size_model_checks as checks
from crabgeo.plots import size_model_fits as fits
from crabgeo.plots import size_model_stock as stock
from crabgeo.plots.drawing import (
    COLOURS,
    GREY,
    INK,
    Where,
    charts,
    crab_year_axis,
    drawing,
    interval_label,
    legend_below,
    plain,
    require,
)
from crabgeo.plots.page import Units
from crabgeo.size_model.model import SizeModel
from crabgeo.size_model.reference import MSST_SHARE

_FIGURES: dict[str, Callable[[SizeModel, Where], list[Axes]]] = {
    "biomass": stock.draw_biomass,
    "path": stock.draw_path,
    "selectivity": stock.draw_selectivity,
    "growth": stock.draw_growth,
    "index": fits.draw_indices,
    "catch": fits.draw_catches,
    "sizes": fits.draw_sizes,
    "size-residuals": fits.draw_size_residuals,
}
FIGURES = (*_FIGURES, "recruitment")
# Each check's table is known by a column of its own.
_CHECKS = {
    "mohns_rho": checks.draw_retrospective,
    "rise": checks.draw_profile,
    "minimum": checks.draw_jitter,
}
_LINE_WIDTHS = (3, 2.2, 1.5, 0.9, 0.9)  # so that policies which coincide all show
_POLICIES = {
    "no_fishing": "No directed fishing",
    "three_quarters_f_msy": r"75% of $\mathrm{F_{MSY}}$",
    "f_msy": r"$\mathrm{F_{MSY}}$",
    "state": "The State's rule",
    "constant_f": "Constant F",
}


@documented
@drawing
def plot_size_model(
    result: SizeModel | pd.DataFrame,
    figure: str = "biomass",
    *,
    lag_years: int = 6,
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
) -> list[Axes]:
    """Draw one figure of a size-structured model, or of a check on it.

    Parameters
    ----------
    result : SizeModel or DataFrame
        From `run_size_model`, or a table from its ``jitter``, ``retrospective`` or ``profile``.
    figure : str, default "biomass"
        Of a model: ``"biomass"``, ``"path"`` (F against biomass), ``"recruitment"``,
        ``"selectivity"``, ``"growth"``, or the fit to ``"index"``, ``"catch"``, ``"sizes"`` or
        ``"size-residuals"``.
    lag_years : int, default 6
        From mating to recruitment, for ``"recruitment"``. The model itself has no such lag.
    {ax}
    {width}
    {units}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import crabgeo, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     model = crabgeo.run_size_model(crabgeo.simulate_size_model(folder))
    >>> len(crabgeo.plot_size_model(model, "growth").axes)
    2
    """
    if isinstance(result, pd.DataFrame):
        for column, draw in _CHECKS.items():
            if column in result:
                return draw(result, ax)
        raise InputError("This figure needs the model itself, or the table of a check on it.")
    if not isinstance(result, SizeModel):
        raise WrongTypeError(
            f"This figure needs run_size_model's result, not {type(result).__name__}."
        )
    if figure not in FIGURES:
        raise unknown("figure", figure, FIGURES)
    if figure == "recruitment":
        return stock.draw_recruitment(result, ax, lag_years)
    return _FIGURES[figure](result, ax)


@documented
@drawing
def plot_projection(
    table: pd.DataFrame, *, ax: Where = None, width: float | None = None, units: Units | None = None
) -> list[Axes]:
    """Draw projected biomass, catch, and the chances of being overfished and rebuilt.

    Parameters
    ----------
    table : DataFrame
        From `SizeModel.project`.
    {ax}
    {width}
    {units}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import crabgeo, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     model = crabgeo.run_size_model(crabgeo.simulate_size_model(folder))
    >>> len(crabgeo.plot_projection(model.project(replicates=50)).axes)
    4
    """
    require(table, "project", "policy", "year", "mmb_t", "catch_t", "p_rebuilt", "bmsy_t")
    if "notes" not in table.attrs:  # a table that was saved and read has lost its label
        label("These values are projected.")
    has_spread = table.lower_t.notna().any()
    axes = charts(ax, 2 if has_spread else 1, 2, height=5.2 if has_spread else 3)
    panels = [
        ("mmb_t", "Mean biomass at mating", stock.MMB_LABEL),
        ("catch_t", "Mean retained catch", "Catch (t)"),
        ("p_overfished", "Overfished", "Chance"),
        ("p_rebuilt", r"Has reached $\mathrm{B_{MSY}}$", "Chance"),
    ]
    policies = list(table.groupby("policy", sort=False))
    for chart, (column, title, measure) in zip(axes, panels, strict=False):
        for (name, own), colour, line_width in zip(policies, COLOURS, _LINE_WIDTHS, strict=False):
            text = _policy_text(name)
            chart.plot(own.year, own[column], ".-", color=colour, ms=3, lw=line_width, label=text)
            if column == "mmb_t" and has_spread:
                chart.fill_between(
                    own.year, own.lower_t, own.upper_t, color=colour, alpha=0.1, lw=0
                )
        top = 1.15 * (1 if measure == "Chance" else chart.get_ylim()[1])
        chart.set(title=title, ylabel=measure, ylim=(-0.02 * top, top))
        crab_year_axis(chart, "")
        chart.locator_params(axis="x", nbins=3)
    _mark_targets(axes[0], table, has_spread)
    legend_below(axes[0])
    return axes


def _mark_targets(ax: Axes, table: pd.DataFrame, has_spread: bool) -> None:
    bmsy_t = table.bmsy_t.iloc[0]
    ax.axhline(bmsy_t, color=INK, linestyle="--", linewidth=0.9, label=r"$\mathrm{B_{MSY}}$")
    ax.axhline(MSST_SHARE * bmsy_t, color=INK, linestyle=":", linewidth=1, label="Overfished below")
    ax.set_ylim(0, max(ax.get_ylim()[1], 1.1 * bmsy_t))
    if has_spread:
        level = table.attrs.get("level")
        text = interval_label(level, "prediction") if level else "Prediction interval"
        ax.fill_between([], [], [], color=GREY, alpha=0.25, linewidth=0, label=text)


def _policy_text(name: str) -> str:
    if name[1:].isdigit():
        return f"$\\mathrm{{F_{{{name[1:]}\\%}}}}$"
    return _POLICIES.get(name, plain(name))
