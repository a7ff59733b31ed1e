"""The layout of a grid of charts."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

BELOW = "below"  # the id of a legend that stands under all the charts
_PAD_INCHES = 0.06
_CREDIT_INCHES = 0.08


class GridLayout(ConstrainedLayoutEngine):
    """Matplotlib's constrained layout, with a short cut for a plain grid of charts.

    Measuring the labels is most of the cost of a chart, and here it is seldom done twice.
    """

    def execute(self, fig: Figure) -> Any:
        """Give each chart an equal box, clear of its neighbours' labels."""
        if not _is_plain_grid(fig):
            return super().execute(fig)
        longest = [_longest_tick_label(ax) for ax in fig.axes]
        _fit_grid(fig)
        # A chart that changes its size may choose other ticks, whose labels need more room.
        if any(_longest_tick_label(ax) > was for ax, was in zip(fig.axes, longest, strict=True)):
            _fit_grid(fig)
        return None


def _longest_tick_label(ax: Axes) -> int:
    low, high = sorted(ax.get_ylim())
    ticks = [tick for tick in ax.yaxis.get_majorticklocs() if low <= tick <= high]
    formatter = ax.yaxis.get_major_formatter()
    return max((len(label) for label in formatter.format_ticks(ticks)), default=0)


def _fit_grid(figure: Figure) -> None:
    rows, columns = _cell(figure.axes[0])[:2]
    pad = _PAD_INCHES * figure.dpi
    left, right = np.zeros((2, columns))
    below, above = np.zeros((2, rows))
    for ax in figure.axes:
        row, column = _cell(ax)[2:]
        outer = ax.get_tightbbox(for_layout_only=True)
        assert outer is not None
        left[column] = max(left[column], ax.bbox.x0 - outer.x0 + pad)
        right[column] = max(right[column], outer.x1 - ax.bbox.x1 + pad, 2.5 * pad)
        below[row] = max(below[row], ax.bbox.y0 - outer.y0 + pad)
        above[row] = max(above[row], outer.y1 - ax.bbox.y1 + pad)
    legend_tops = [legend.get_window_extent().y1 for legend in figure.legends]
    below[-1] += max(legend_tops, default=_CREDIT_INCHES * figure.dpi)
    width = (figure.bbox.width - left.sum() - right.sum()) / columns
    height = (figure.bbox.height - below.sum() - above.sum()) / rows
    if min(width, height) <= 0:
        return
    for ax in figure.axes:
        row, column = _cell(ax)[2:]
        x = left[: column + 1].sum() + right[:column].sum() + column * width
        y = below[row:].sum() + above[row + 1 :].sum() + (rows - 1 - row) * height
        size = np.tile(figure.bbox.size, 2)
        ax.set_position(tuple(np.array([x, y, width, height]) / size))
        ax.set_in_layout(True)  # which set_position turns off


def _is_plain_grid(figure: Figure) -> bool:
    """Tell whether a figure holds only the charts that it was made with."""
    cells = [ax.get_subplotspec() for ax in figure.axes]
    grids = {cell.get_gridspec() if cell else None for cell in cells}
    has_heading = figure.get_suptitle() or figure.get_supxlabel() or figure.get_supylabel()
    is_free = all(ax.get_aspect() == "auto" for ax in figure.axes)
    legends_are_below = all(legend.get_gid() == BELOW for legend in figure.legends)
    return (
        len(grids) == 1 and None not in grids and is_free and legends_are_below and not has_heading
    )


def _cell(ax: Axes) -> tuple[int, int, int, int]:
    """Give the rows and columns of a chart's grid, and then its own row and column."""
    cell = ax.get_subplotspec()
    assert cell is not None
    rows, columns, place, _ = cell.get_geometry()
    return rows, columns, *divmod(place, columns)
