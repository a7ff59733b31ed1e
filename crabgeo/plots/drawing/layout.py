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

    Measuring the labels is most of the cost of a chart, and here it is done once, not twice.
    """

    def execute(self, fig: Figure) -> Any:
        """Give each chart an equal box, clear of its neighbours' labels."""
        if not _is_plain_grid(fig):
            return super().execute(fig)
        rows, columns = _cell(fig.axes[0])[:2]
        pad = _PAD_INCHES * fig.dpi
        left, right = np.zeros((2, columns))
        below, above = np.zeros((2, rows))
        for ax in fig.axes:
            row, column = _cell(ax)[2:]
            outer = ax.get_tightbbox(for_layout_only=True)
            assert outer is not None
            left[column] = max(left[column], ax.bbox.x0 - outer.x0 + pad)
            right[column] = max(right[column], outer.x1 - ax.bbox.x1 + pad, 2.5 * pad)
            below[row] = max(below[row], ax.bbox.y0 - outer.y0 + pad)
            above[row] = max(above[row], outer.y1 - ax.bbox.y1 + pad)
        legends = [legend.get_window_extent().height for legend in fig.legends]
        below[-1] += max(legends, default=0) + _CREDIT_INCHES * fig.dpi
        width = (fig.bbox.width - left.sum() - right.sum()) / columns
        height = (fig.bbox.height - below.sum() - above.sum()) / rows
        if min(width, height) <= 0:
            return super().execute(fig)
        for ax in fig.axes:
            row, column = _cell(ax)[2:]
            x = left[: column + 1].sum() + right[:column].sum() + column * width
            y = below[row:].sum() + above[row + 1 :].sum() + (rows - 1 - row) * height
            size = np.tile(fig.bbox.size, 2)
            ax.set_position(tuple(np.array([x, y, width, height]) / size))
            ax.set_in_layout(True)  # which set_position turns off
        return None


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
