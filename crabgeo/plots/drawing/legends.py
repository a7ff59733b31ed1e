"""Legends, which stand outside the axes so that they hide nothing."""

import re
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from crabgeo.plots.drawing.layout import BELOW, GridLayout
from crabgeo.plots.drawing.look import OUR_FIGURE
from crabgeo.plots.page import page

_LINE_EMS = 1.2
_LETTER_EMS, _HANDLE_EMS = 0.56, 4.0  # a letter's mean width; an entry's symbol with its gaps


def legend_beside(ax: Axes, handles: Sequence[Any] | None = None, title: str | None = None) -> None:
    """Put a legend to the right of the axes, or under the figure if the page is narrow."""
    if page().is_narrow and _is_laid_out(ax):
        legend_below(ax, handles, title)
    else:
        legend_at_right(ax, handles, title)


def legend_at_right(ax: Axes, handles: Sequence[Any] | None, title: str | None) -> None:
    """Put a legend of one column to the right of the axes."""
    ax.legend(**entries(ax, handles, title), loc="upper left", bbox_to_anchor=(1.01, 1))


def legend_below(ax: Axes, handles: Sequence[Any] | None = None, title: str | None = None) -> None:
    """Put one legend under all the charts of a figure. The user's own axes get it inside."""
    content = entries(ax, handles, title)
    if not _is_laid_out(ax):
        ax.legend(**content, loc="best")
        return
    figure = ax.get_figure(root=True)
    assert figure is not None
    columns = columns_fitting(content["labels"], figure.get_figwidth())
    legend = figure.legend(**content, loc="outside lower center", ncols=columns, columnspacing=1.2)
    legend.set_gid(BELOW)
    if isinstance(figure.get_layout_engine(), GridLayout):
        legend.borderaxespad = 1.4  # a line's room under it, for a credit
    figure.set_figheight(figure.get_figheight() + height_inches(content, columns))


def entries(ax: Axes, handles: Sequence[Any] | None, title: str | None) -> dict[str, Any]:
    """Give a legend's content, spaced for its largest symbol."""
    handles = ax.get_legend_handles_labels()[0] if handles is None else handles
    widest = max((each.get_markersize() for each in handles if isinstance(each, Line2D)), default=0)
    return {
        "handles": handles,
        "labels": [str(handle.get_label()) for handle in handles],
        "title": title,
        "alignment": "left",
        "labelspacing": max(0.6, widest / 8 - 1.1),
        "handletextpad": max(0.6, widest / 16),
    }


def columns_fitting(labels: Sequence[str], inches: float) -> int:
    """Count the columns of a legend that fit a width. A legend fills its columns in turn."""
    letters = [_letters(label) for label in labels]
    room_ems = inches * 72 / mpl.rcParams["legend.fontsize"]
    for columns in range(len(labels), 1, -1):
        widest = [column.max() for column in np.array_split(letters, columns)]
        if sum(widest) * _LETTER_EMS + columns * _HANDLE_EMS <= room_ems:
            return columns
    return 1


def _letters(label: str) -> int:
    """Count the letters of a label's longest line, without the markup of its mathematics."""
    return max(map(len, re.sub(r"\\[a-z]+|[${}]", "", label).splitlines()), default=0)


def height_inches(content: dict[str, Any], columns: int) -> float:
    """Tell how tall a legend will be, a little generously. To measure it would cost far more."""
    lines = np.array([label.count("\n") + 1 for label in content["labels"]])
    entry_ems = _LINE_EMS * lines - 0.15 + content["labelspacing"]
    tallest_ems = max(column.sum() for column in np.array_split(entry_ems, columns))
    title_ems = _LINE_EMS + content["labelspacing"] if content["title"] else 0
    return float((tallest_ems + title_ems + 0.3) * mpl.rcParams["legend.fontsize"] / 72)


def _is_laid_out(ax: Axes) -> bool:
    """Tell whether the figure is one of ours, which makes room for a legend."""
    figure = ax.get_figure(root=True)
    return figure is not None and figure.get_gid() == OUR_FIGURE
