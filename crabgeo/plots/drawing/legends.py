"""Legends, which stand outside the axes so that they hide nothing."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from crabgeo.plots.drawing.look import OUR_FIGURE
from crabgeo.plots.page import page

_LETTER_EMS, _HANDLE_EMS = 0.56, 4.0  # a letter's mean width; an entry's symbol with its gaps


def legend_beside(ax: Axes, handles: Sequence[Any] | None = None, title: str | None = None) -> None:
    """Put a legend to the right of the axes, or under the figure if the page is narrow."""
    if page().is_narrow and _is_laid_out(ax):
        legend_below(ax, handles, title)
    else:
        legend_at_right(ax, handles, title)


def legend_at_right(ax: Axes, handles: Sequence[Any] | None, title: str | None) -> Legend:
    """Put a legend of one column to the right of the axes."""
    return ax.legend(**entries(ax, handles, title), loc="upper left", bbox_to_anchor=(1.01, 1))


def legend_below(ax: Axes, handles: Sequence[Any] | None = None, title: str | None = None) -> None:
    """Put one legend under all the charts of a figure. The user's own axes get it inside."""
    content = entries(ax, handles, title)
    if not _is_laid_out(ax):
        ax.legend(**content, loc="best")
        return
    figure = ax.get_figure(root=True)
    assert figure is not None
    columns = columns_fitting(content["labels"], figure.get_figwidth())
    figure.legend(**content, loc="outside lower center", ncols=columns, columnspacing=1.2)
    rows = -(-len(content["labels"]) // columns) + bool(title)
    figure.set_figheight(figure.get_figheight() + 0.17 * rows)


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
    letters = [max(map(len, label.splitlines()), default=0) for label in labels]
    room_ems = inches * 72 / mpl.rcParams["legend.fontsize"]
    for columns in range(len(labels), 1, -1):
        rows, longer = divmod(len(labels), columns)
        starts = [column * rows + min(column, longer) for column in range(columns + 1)]
        widest = [max(letters[starts[c] : starts[c + 1]]) for c in range(columns)]
        if sum(widest) * _LETTER_EMS + columns * _HANDLE_EMS <= room_ems:
            return columns
    return 1


def _is_laid_out(ax: Axes) -> bool:
    """Tell whether the figure is one of ours, which makes room for a legend."""
    figure = ax.get_figure(root=True)
    return figure is not None and figure.get_gid() == OUR_FIGURE
