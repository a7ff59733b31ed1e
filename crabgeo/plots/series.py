"""What the charts of yearly series share: their groups, their gaps and their zeros."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from crabgeo.base.errors import InputError, unknown
from crabgeo.plots.drawing import INK


def chosen_groups(table: pd.DataFrame, asked: Sequence[str], usual: Sequence[str]) -> list[str]:
    """Give the groups asked for, or else the usual ones, or else the table's first few."""
    present = table.group.unique().tolist()
    names = [asked] if isinstance(asked, str) else list(asked)
    for name in names:
        if name not in present:
            raise unknown("group", name, present)
    return names or [name for name in usual if name in present] or present[:4]


def by_year(rows: pd.DataFrame) -> pd.DataFrame:
    """Give a row for every year, so that a line breaks where there was no survey."""
    if rows.year.duplicated().any():
        raise InputError("This figure takes one row for each year and group. Leave out --by.")
    years = np.arange(rows.year.min(), rows.year.max() + 1)
    is_biennial = len(rows) <= 0.6 * len(years)
    return rows.set_index("year").reindex(rows.year if is_biennial else years)


def mark_zeros(ax: Axes, years: Any, colour: str = INK) -> list[Line2D]:
    """Mark the surveys without crab on the bottom edge, which a log scale cannot show."""
    if not len(years):
        return []
    return ax.plot(
        years,
        np.zeros(len(years)),
        "v",
        transform=ax.get_xaxis_transform(),
        label="No crab caught",
        color=colour,
        markerfacecolor="white",
        markersize=5,
        clip_on=False,
        zorder=5,
    )


def one_of_each(axes: Sequence[Axes]) -> list[Any]:
    """Gather the entries for one legend from several charts."""
    handles = [handle for ax in axes for handle in ax.get_legend_handles_labels()[0]]
    return list({handle.get_label(): handle for handle in handles}.values())


def level_of_deviations(z: float) -> float:
    """Give the level of an interval that reaches so many standard deviations either way.

    Examples
    --------
    >>> round(level_of_deviations(1.96), 3)
    0.95
    """
    return 2 * NormalDist().cdf(z) - 1
