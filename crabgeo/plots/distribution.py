"""Figures of where the crab were, year by year."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from crabgeo.base.docs import documented
from crabgeo.plots.drawing import (
    BLUE,
    COLOURS,
    INK,
    RED,
    Where,
    charts,
    drawing,
    legend_below,
    legend_beside,
    plain,
    require,
    spoken,
    year_axis,
)
from crabgeo.plots.series import by_year, chosen_groups

_MARKERS = "os^Dv<>p"


@documented
@drawing
def plot_distribution(
    table: pd.DataFrame,
    *,
    groups: Sequence[str] = (),
    ax: Where = None,
    width: float | None = None,
) -> list[Axes]:
    """Draw the centre of abundance, the area occupied and the share in the zone, by year.

    Parameters
    ----------
    table : DataFrame
        From `describe_distribution`.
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
    >>> table = pd.DataFrame({"year": [2022, 2023], "centre_latitude": [57.1, 57.3]}).assign(
    ...     group="all_male", centre_longitude=-169.5, area_occupied_nmi2=800, share_in_pihcz=0.9
    ... )
    >>> plot_distribution(table)
    <Drawing: 4 panels, 7.5 inches wide>
    """
    require(table, "describe_distribution", "year", "group")
    share, zone = (
        ("share_in_zone", "zone") if "share_in_zone" in table else ("share_in_pihcz", "PIHCZ")
    )
    titles = {
        "centre_latitude": "Centre of abundance (°N)",
        "centre_longitude": "Centre of abundance (°W)",
        "area_occupied_nmi2": "Area occupied (nmi²)",
        share: f"Abundance inside the {zone} (%)",
    }
    require(table, "describe_distribution", *titles)
    table = table.assign(centre_longitude=-table.centre_longitude % 360)
    table[share] = table[share] * 100
    names = chosen_groups(table, groups, ("all_male", "all_female"))
    series = {spoken(name).capitalize(): by_year(table[table.group == name]) for name in names}
    axes = charts(ax, 2, 2, height=5)
    for chart, (column, title) in zip(axes, titles.items(), strict=True):
        for (name, own), colour, marker in zip(series.items(), COLOURS, _MARKERS, strict=False):
            chart.plot(own[column], label=name, color=colour, marker=marker, ms=3, linewidth=0.9)
        chart.set_title(title)
        year_axis(chart)
    _, _, area, inside = axes
    area.set_ylim(bottom=0)
    inside.set_ylim(-3, 103)
    legend_below(axes[0])
    return axes


@documented
@drawing
def plot_overlap(table: pd.DataFrame, *, ax: Where = None, width: float | None = None) -> Axes:
    """Draw the number of stations that had both of two groups, or only one, by year.

    Parameters
    ----------
    table : DataFrame
        From `find_overlap`.
    {ax}
    {width}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"year": [2023], "n_first": 9, "n_second": 6, "n_both": 4})
    >>> plot_overlap(table.assign(first="mature_male", second="mature_female"))
    <Drawing: 1 panel, 7.5 inches wide>
    """
    require(table, "find_overlap", "year", "n_first", "n_second", "n_both", "first", "second")
    (chart,) = charts(ax)
    parts = [
        ("Both", table.n_both, INK),
        (_only(table["first"].iloc[0]), table.n_first - table.n_both, BLUE),
        (_only(table["second"].iloc[0]), table.n_second - table.n_both, RED),
    ]
    below = np.zeros(len(table))
    for _, stations, colour in parts:
        chart.bar(table.year, stations, 0.8, below, color=colour)
        below = below + stations.to_numpy()
    chart.set(title="Stations with crab", ylabel="Stations")
    year_axis(chart)
    legend_beside(chart, [Patch(color=colour, label=label) for label, _, colour in reversed(parts)])
    return chart


def _only(group: str) -> str:
    words = spoken(group).replace(r"\$", "$")  # so that plain does not escape it twice
    return plain(f"{words} only".capitalize(), 24)
