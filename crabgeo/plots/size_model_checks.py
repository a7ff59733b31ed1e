"""The checks on a fit of the size-structured model: peels, profiles and jittered starts."""

from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from crabgeo.plots.drawing import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    RED,
    Where,
    charts,
    crab_year_axis,
    legend_below,
    plain,
)
from crabgeo.plots.size_model_stock import MMB_LABEL

_RISE_AT_95 = 1.92  # half the 95% point of chi-squared with one degree of freedom
_COMPONENTS = ("catch", "index", "sizes", "recruitment", "priors")


def draw_retrospective(table: pd.DataFrame, ax: Where) -> list[Axes]:
    """Draw each peel's biomass, and its difference from the full model's."""
    biomass, difference = axes = charts(ax, 2, 1, height=5)
    for peel, own in table.groupby("peel"):
        colour = mpl.colormaps["viridis"](0.9 * peel / table.peel.max()) if peel else INK
        style: dict[str, Any] = {
            "color": colour,
            "linewidth": 1.1,
            "marker": "o",
            "ms": 3.5,
            "markevery": [-1],
        }
        biomass.plot(own.year, own.mmb_t, label=f"To {own.year.max()}", **style)
        difference.plot(own.year, 100 * own.relative_difference, **style)
    title = f"Retrospective peels: Mohn's rho is {table.mohns_rho.iloc[0]:.3f}"
    biomass.set(title=title, ylabel=MMB_LABEL, ylim=(0, None))
    difference.set_ylabel("Difference from the full model (%)")
    crab_year_axis(biomass, "")
    crab_year_axis(difference)
    legend_below(biomass)
    return axes


def draw_profile(table: pd.DataFrame, ax: Where) -> list[Axes]:
    """Draw the rise of the objective and of its components, and the OFL, over a parameter."""
    table = table.sort_values("value")
    objective, ofl = axes = charts(ax, 1, 2, height=3.2)
    objective.plot(table.value, table.rise, "o-", color=INK, ms=3, linewidth=1.8, label="Total")
    for name, colour in zip(_COMPONENTS, COLOURS, strict=False):
        rise = table[name] - table[name].min()
        objective.plot(table.value, rise, color=colour, linewidth=1, label=name.title())
    if _passes_its_minimum(table):
        objective.axhline(_RISE_AT_95, color=GREY, linestyle=":", label="95% interval below")
    objective.set(title="Likelihood profile", ylabel="Rise above its lowest", ylim=(0, None))
    ofl.plot(table.value, table.ofl_t, "o-", color=INK, ms=3)
    ofl.set(title="The OFL", ylabel="OFL (t)", ylim=(0, 1.1 * table.ofl_t.max() or 1))
    for chart in axes:
        chart.set_xlabel(plain(table.parameter.iloc[0], 40))
    legend_below(objective)
    return axes


def _passes_its_minimum(table: pd.DataFrame) -> bool:
    return bool(table.rise.iloc[0] > 0 and table.rise.iloc[-1] > 0)


def draw_jitter(table: pd.DataFrame, ax: Where) -> list[Axes]:
    """Draw where each start ended, beside the model."""
    objective, ofl = axes = charts(ax, 1, 2, height=3)
    model, starts = table.iloc[0], table.iloc[1:]
    rise = starts.objective - model.objective
    for chart, values, own in ((objective, rise, 0), (ofl, starts.ofl_t, model.ofl_t)):
        chart.axhline(own, color=RED, linewidth=1, label="The model")
        chart.plot(starts.start, values, "o", color=BLUE, ms=4, label="A jittered start")
        chart.xaxis.set_major_locator(MaxNLocator(integer=True))
        chart.set_xlabel("Start")
    low, high = objective.get_ylim()
    objective.set(title="Minima found", ylabel="Objective less the model's")
    objective.set_ylim(min(low, -0.5), max(high, 0.5))
    ofl.set(title="Their OFLs", ylabel="OFL (t)", ylim=(0, 1.1 * table.ofl_t.max() or 1))
    legend_below(objective)
    return axes
