"""Figures of the survey: series, size compositions and distribution over time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from crabgeo.base.checks import check_choice
from crabgeo.base.errors import InputError, unknown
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
    legend_beside,
    plain,
    require,
    spoken,
    year_axis,
)
from crabgeo.spatial.surface import Measure
from crabgeo.survey.expansion import interval_around

_USUAL_GROUPS = ("mature_male", "immature_male", "mature_female", "immature_female")


def _groups(table: pd.DataFrame, asked: Sequence[str], usual: Sequence[str]) -> list[str]:
    present = table.group.unique().tolist()
    asked = [asked] if isinstance(asked, str) else asked
    for name in set(asked) - set(present):
        raise unknown("group", name, present)
    return list(asked) or [name for name in usual if name in present] or present[:4]


def by_year(rows: pd.DataFrame) -> pd.DataFrame:
    """Give a row for every year, so that a line breaks where there was no survey."""
    if rows.year.duplicated().any():
        raise InputError("This figure takes one row for each year and group. Leave out --by.")
    years = np.arange(rows.year.min(), rows.year.max() + 1)
    biennial = len(rows) <= 0.6 * len(years)
    return rows.set_index("year").reindex(rows.year if biennial else years)


def mark_zeros(ax: Axes, years: Any, colour: str = INK) -> None:
    """Mark the surveys without crab on the bottom edge, which a log scale cannot show."""
    if len(years):
        edge = ax.get_xaxis_transform()
        look: dict[str, Any] = {
            "color": colour,
            "mfc": "white",
            "ms": 5,
            "clip_on": False,
            "zorder": 5,
        }
        ax.plot(years, np.zeros(len(years)), "v", transform=edge, label="No crab caught", **look)


@drawing
def plot_survey(
    table: pd.DataFrame,
    *,
    measure: Measure = "biomass",
    groups: Sequence[str] = (),
    ax: Where = None,
) -> list[Axes]:
    """Draw biomass or abundance from `estimate_survey`, with its intervals, a panel a group."""
    check_choice("measure", measure, Measure)
    column, unit = ("biomass_t", "_t") if measure == "biomass" else ("abundance", "")
    require(table, "estimate_survey", "year", "group", column, f"{measure}_cv")
    table = table.dropna(subset=column)
    require(table, "estimate_survey", column)
    names = _groups(table, groups, _USUAL_GROUPS)
    columns = 1 if len(names) < 3 else 2
    rows = -(-len(names) // columns)
    axes = charts(ax, rows, columns, height=1 + 2.1 * rows, shown=len(names))
    size, label = (1, "Biomass (t)") if unit else (1e6, "Million crab")
    for each, name in zip(axes, names, strict=True):
        own = by_year(table[table.group == name])
        limits = [f"{measure}_lower{unit}", f"{measure}_upper{unit}"]
        if limits[0] not in own:
            own[limits] = np.transpose(
                interval_around(own[column], own[f"{measure}_cv"], 0.95, "lognormal")
            )
        value, low, high = (own[key] / size for key in (column, *limits))
        each.vlines(own.index, low, high, color=BLUE, alpha=0.4, linewidth=1.3)
        each.plot(own.index, value.where(value > 0), "o-", color=BLUE, ms=3, linewidth=0.9)
        amount_axis(each, value, label)
        mark_zeros(each, own.index[value == 0], BLUE)
        if (value == 0).any():
            each.legend(loc="lower left")
        each.set_title(spoken(name).capitalize())
        year_axis(each)
    return axes


@drawing
def plot_sizes(table: pd.DataFrame, *, groups: Sequence[str] = (), ax: Where = None) -> list[Axes]:
    """Draw size compositions from `estimate_survey` by size: a ridge a year, a panel a group.

    Each year's ridge has its own height, so that a lean year shows as well as a rich one.
    """
    require(table, "estimate_survey by size", "year", "group", "size_mm", "abundance")
    table = table.dropna(subset=["size_mm", "abundance"]).astype({"size_mm": float})
    names = _groups(table, groups, ("all_male", "all_female"))
    table = table[table.group.isin(names)]
    if not table.abundance.any():
        raise InputError("No crab were measured, so there are no sizes to draw.")
    years, sizes = np.unique(table.year), np.unique(table.size_mm)
    width = np.diff(sizes).min() if len(sizes) > 1 else 5
    edges = np.arange(sizes[0], sizes[-1] + 1.5 * width, width)
    axes = charts(
        ax, 1, len(names), height=min(1.6 + 0.55 * len(years), 1.6 + 0.2 * max(len(years), 22))
    )
    for each, name, colour in zip(axes, names, COLOURS * 3, strict=False):
        own = table[table.group == name]
        for place, year in enumerate(years):
            rows = own[own.year == year]
            counts = np.histogram(rows.size_mm + width / 2, edges, weights=rows.abundance)[0]
            top = place - 0.92 * counts / (counts.max() or 1)
            each.stairs(
                top, edges, baseline=place, fill=True, color=colour, alpha=0.75, linewidth=0
            )
            total = f"{counts.sum() / 1e6:,.2f}" if len(rows) else ""
            each.text(
                1.0, place, f" {total}", transform=each.get_yaxis_transform(), size=7, color=GREY
            )
        each.set_yticks(range(len(years)), [str(year) for year in years], size=8, va="bottom")
        each.set(ylim=(len(years) - 0.9, -1.3), xlabel="Carapace length (mm)")
        each.set_title(spoken(name).capitalize())
        each.set_title("total, millions", loc="right", size=7, color=GREY)
        each.tick_params(axis="y", length=0)
    return axes


@drawing
def plot_distribution(
    table: pd.DataFrame, *, groups: Sequence[str] = (), ax: Where = None
) -> list[Axes]:
    """Draw the centre of abundance, area occupied and share in the PIHCZ, by year."""
    panels = {
        "centre_latitude": "Centre of abundance (°N)",
        "centre_longitude": "Centre of abundance (°W)",
        "area_occupied_nmi2": "Area occupied (nmi²)",
        "share_in_pihcz": "Abundance inside the PIHCZ (%)",
    }
    require(table, "describe_distribution", "year", "group", *panels)
    table = table.assign(
        centre_longitude=-table.centre_longitude % 360, share_in_pihcz=table.share_in_pihcz * 100
    )
    names, axes = _groups(table, groups, ("all_male", "all_female")), charts(ax, 2, 2, height=5)
    for each, (column, title) in zip(axes, panels.items(), strict=True):
        for name, colour, marker in zip(names, COLOURS, "os^Dv<>p", strict=False):
            own = by_year(table[table.group == name])
            look: dict[str, Any] = {"color": colour, "marker": marker, "ms": 3, "linewidth": 0.9}
            each.plot(own.index, own[column], label=spoken(name).capitalize(), **look)
        each.set_title(title)
        year_axis(each)
    axes[2].set_ylim(bottom=0)
    axes[3].set_ylim(-3, 103)
    legend_beside(axes[1])
    return axes


@drawing
def plot_overlap(table: pd.DataFrame, *, ax: Where = None) -> Axes:
    """Draw the stations that had both, or only one, of the two in a table from `find_overlap`."""
    require(table, "find_overlap", "year", "n_first", "n_second", "n_both", "first", "second")
    (chart,), below, handles = charts(ax), np.zeros(len(table)), []
    first, second = (spoken(table[name].iloc[0]) for name in ("first", "second"))
    parts = {
        "Both": (table.n_both, INK),
        f"{first} only".capitalize(): (table.n_first - table.n_both, BLUE),
        f"{second} only".capitalize(): (table.n_second - table.n_both, RED),
    }
    for label, (values, colour) in parts.items():
        chart.bar(table.year, values, 0.8, below, color=colour)
        handles.append(Patch(color=colour, label=plain(label.replace(r"\$", "$"), 24)))
        below = below + values.to_numpy()
    chart.set(title="Stations with crab", ylabel="Stations")
    year_axis(chart)
    legend_beside(chart, handles[::-1])
    return chart
