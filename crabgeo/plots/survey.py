"""Figures of the survey: its series and its size compositions."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from crabgeo.base.arrays import Floats
from crabgeo.base.checks import check_choice
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.plots.drawing import (
    BLUE,
    COLOURS,
    GREY,
    Where,
    amount_axis,
    charts,
    drawing,
    interval_label,
    legend_below,
    require,
    spoken,
    year_axis,
)
from crabgeo.plots.page import Units
from crabgeo.plots.series import (
    by_year,
    chosen_groups,
    level_of_deviations,
    mark_zeros,
    one_of_each,
)
from crabgeo.spatial.surface import Measure
from crabgeo.survey.expansion import interval_around

_USUAL_GROUPS = ("mature_male", "immature_male", "mature_female", "immature_female")
_COLUMNS = {
    "biomass": ["biomass_t", "biomass_cv", "biomass_lower_t", "biomass_upper_t"],
    "abundance": ["abundance", "abundance_cv", "abundance_lower", "abundance_upper"],
}


@documented
@drawing
def plot_survey(
    table: pd.DataFrame,
    *,
    measure: Measure = "biomass",
    groups: Sequence[str] = (),
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
) -> list[Axes]:
    """Draw the survey's estimates by year, with their intervals, a panel for each group.

    Parameters
    ----------
    table : DataFrame
        From `estimate_survey`, with one row for each year and group. Its intervals are drawn; if
        it has none, 95% lognormal ones from its CVs.
    measure : {"biomass", "abundance"}, default "biomass"
        Weight, or millions of crab.
    groups : list of str, optional
        By default the mature and immature of each sex, or else the table's first four groups.
    {ax}
    {width}
    {units}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"year": [2022, 2023], "biomass_t": [400, 250], "biomass_cv": 0.4})
    >>> plot_survey(table.assign(group="mature_male"), width=3.5, units="lb")
    <Drawing: 1 panel, 3.5 inches wide>
    """
    check_choice("measure", measure, Measure)
    estimate, cv, lower, upper = _COLUMNS[measure]
    require(table, "estimate_survey", "year", "group", estimate, cv)
    table = table.dropna(subset=estimate)
    require(table, "estimate_survey", estimate)
    if lower not in table:
        low, high = interval_around(table[estimate], table[cv], 0.95, "lognormal")
        table = table.assign(**{lower: low, upper: high})
    interval = _interval_of(table, measure)
    names = chosen_groups(table, groups, _USUAL_GROUPS)
    columns = 1 if len(names) < 3 else 2
    rows = -(-len(names) // columns)
    axes = charts(ax, rows, columns, height=1 + 2.1 * rows, shown=len(names))
    divisor, label = (1, "Biomass (t)") if measure == "biomass" else (1e6, "Million crab")
    for chart, name in zip(axes, names, strict=True):
        own = by_year(table[table.group == name])[[estimate, lower, upper]] / divisor
        caught = own[estimate].where(own[estimate] > 0)
        chart.plot(caught, "o-", color=BLUE, markersize=3, linewidth=0.9, label="Estimate")
        chart.vlines(
            own.index, own[lower], own[upper], color=BLUE, alpha=0.4, linewidth=1.3, label=interval
        )
        amount_axis(chart, caught, label)
        mark_zeros(chart, own.index[own[estimate] == 0], BLUE)
        chart.set_title(spoken(name).capitalize())
        year_axis(chart)
    legend_below(axes[0], one_of_each(axes))
    return axes


def _interval_of(table: pd.DataFrame, measure: Measure) -> str:
    """Say what a table's intervals are. One that was saved and read shows it only in its values."""
    estimate, cv, _, upper = (table[name].astype(float) for name in _COLUMNS[measure])
    varies = (estimate > 0) & (cv > 1e-6) & upper.notna()
    ratio, cv = (upper / estimate)[varies], cv[varies]
    if "interval" in table.attrs:
        level, kind = table.attrs["interval"]
        return interval_label(level, f"{kind} confidence")
    deviations = {"lognormal": np.log(ratio) / np.sqrt(np.log1p(cv**2)), "normal": (ratio - 1) / cv}
    for kind, z in deviations.items():
        if z.size and np.allclose(z, z.mean(), rtol=1e-3):
            return interval_label(level_of_deviations(z.mean()), f"{kind} confidence")
    return "Confidence interval, as in the table"


@documented
@drawing
def plot_sizes(
    table: pd.DataFrame,
    *,
    groups: Sequence[str] = (),
    ax: Where = None,
    width: float | None = None,
) -> list[Axes]:
    """Draw size compositions: a ridge for each year, and a panel for each group.

    Each year's ridge has its own height, so that a lean year shows as well as a rich one.

    Parameters
    ----------
    table : DataFrame
        From `estimate_survey` with ``by="size"``.
    groups : list of str, optional
        By default all males and all females.
    {ax}
    {width}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"size_mm": [100, 105, 110], "abundance": [2e5, 5e5, 1e5]})
    >>> plot_sizes(table.assign(year=2023, group="all_male"))
    <Drawing: 1 panel, 7.5 inches wide>
    """
    require(table, "estimate_survey by size", "year", "group", "size_mm", "abundance")
    table = table.dropna(subset=["size_mm", "abundance"]).astype({"size_mm": float})
    names = chosen_groups(table, groups, ("all_male", "all_female"))
    table = table[table.group.isin(names)]
    if not table.abundance.any():
        raise InputError("No crab were measured, so there are no sizes to draw.")
    years, sizes = np.unique(table.year), np.unique(table.size_mm)
    bin_mm = np.diff(sizes).min() if len(sizes) > 1 else 5
    edges = np.arange(sizes[0], sizes[-1] + 1.5 * bin_mm, bin_mm)
    ridge_inches = np.clip(4.4 / len(years), 0.2, 0.55)
    axes = charts(ax, 1, len(names), height=1.6 + ridge_inches * len(years))
    for chart, name, colour in zip(axes, names, cycle(COLOURS), strict=False):
        _ridges(chart, table[table.group == name], years, edges, colour)
        chart.set_title(spoken(name).capitalize())
    return axes


def _ridges(chart: Axes, rows: pd.DataFrame, years: Any, edges: Floats, colour: str) -> None:
    half_bin = (edges[1] - edges[0]) / 2
    for place, year in enumerate(years):
        own = rows[rows.year == year]
        crab = np.histogram(own.size_mm + half_bin, edges, weights=own.abundance)[0]
        top = place - 0.92 * crab / (crab.max() or 1)
        chart.stairs(top, edges, baseline=place, fill=True, color=colour, alpha=0.75, linewidth=0)
        if len(own):
            total = f" {crab.sum() / 1e6:,.2f}"
            chart.text(1.0, place, total, transform=chart.get_yaxis_transform(), size=7, color=GREY)
    chart.set_yticks(range(len(years)), [str(year) for year in years], size=8, va="bottom")
    chart.set(ylim=(len(years) - 0.9, -1.3), xlabel="Carapace length (mm)")
    chart.set_title("total, millions", loc="right", size=7, color=GREY)
    chart.tick_params(axis="y", length=0)
