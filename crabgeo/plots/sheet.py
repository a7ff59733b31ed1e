"""The sheet of a map: its panels, heading, caption and legend.

It is laid out in inches from the top left, since a panel's shape is fixed, and it grows downward.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation, Transform

from crabgeo.plots.drawing import GREY, plain
from crabgeo.plots.drawing.legends import columns_fitting, entries, height_inches, legend_at_right
from crabgeo.plots.extent import Extent
from crabgeo.plots.page import page

SHEET = "crabgeo map"  # the id of such a figure
_COLUMNS_UP_TO = {3: 3, 4: 2, 9: 3, 16: 4}  # by the number of panels
_PANEL_WIDTHS = {1: 6.0, 2: 3.6, 3: 2.7}  # by the number of columns
_LEAST_PANEL_WIDTH = 1.35
_LEFT, _GAP, _LEGEND_WIDTH, _PANEL_TITLE, _TICK_LABELS, _CREDIT = 0.48, 0.08, 1.85, 0.22, 0.2, 0.16
_LETTER_EMS = 0.56


class Sheet(NamedTuple):
    """The axes of a new map, and how many stand in a row."""

    axes: list[Axes]
    columns: int


def new_sheet(extent: Extent, title: str, panels: Sequence[str]) -> Sheet:
    """Start a figure with a panel for each name."""
    right = 0.04 if _legend_goes_below(len(panels)) else _LEGEND_WIDTH
    columns, panel_width = _columns_and_width(len(panels), _LEFT + right)
    panel_height = panel_width * extent.height_m / extent.width_m
    row_height = panel_height + (_PANEL_TITLE if any(panels) else 0.02)
    width = _LEFT + columns * (panel_width + _GAP) + right
    type_size = mpl.rcParams["figure.titlesize"]
    heading = plain(title, _letters(width - _LEFT, type_size))
    top = 0.16 + 1.2 * type_size / 72 * len(heading.splitlines())
    height = top + -(-len(panels) // columns) * row_height + _TICK_LABELS + _CREDIT

    figure = Figure((page().width or width, height), gid=SHEET)
    figure.suptitle(heading, x=_LEFT, y=-0.1, transform=_inches(figure), ha="left", va="top")
    axes = []
    for place in range(len(panels)):
        row, column = divmod(place, columns)
        x, y = _LEFT + column * (panel_width + _GAP), height - top - (row + 1) * row_height
        box = x / width, y / height, panel_width / width, panel_height / height
        axes.append(figure.add_axes(box))
    return Sheet(axes, columns)


def _legend_goes_below(panels: int) -> bool:
    """On a page of a set width, small panels need all of it."""
    return page().is_narrow or (page().width is not None and panels > 1)


def _columns_and_width(panels: int, margins: float) -> tuple[int, float]:
    usual = next((columns for most, columns in _COLUMNS_UP_TO.items() if panels <= most), 6)
    columns, width = min(panels, usual), page().width
    if width is None:
        return columns, _PANEL_WIDTHS.get(columns, 2.2)
    room = width - margins
    columns = max(1, min(columns, int(room / (_LEAST_PANEL_WIDTH + _GAP))))
    return columns, room / columns - _GAP


def add_caption(figure: Figure, text: str) -> None:
    """Write small print under all that the sheet holds so far."""
    wrapped = plain(text, _letters(figure.get_figwidth() - _LEFT, 7), most_lines=8)
    figure.text(
        _LEFT, _bottom(figure), wrapped, transform=_inches(figure), va="top", size=7, color=GREY
    )
    _lengthen(figure, 0.05 + 0.125 * len(wrapped.splitlines()))


def add_legend(figure: Figure, handles: Sequence[Any], title: str | None) -> None:
    """Put the legend beside the top row of panels, or under all that the sheet holds so far."""
    axes = figure.axes
    content = entries(axes[0], handles, title)
    if _legend_goes_below(len(axes)):
        columns = columns_fitting(content["labels"], figure.get_figwidth() - _LEFT)
        figure.legend(
            **content,
            ncols=columns,
            columnspacing=1.2,
            loc="upper left",
            borderaxespad=0,
            bbox_to_anchor=(_LEFT - 0.05, _bottom(figure)),
            bbox_transform=_inches(figure),
        )
        _lengthen(figure, height_inches(content, columns))
        return
    corner = top_right(axes)
    legend_at_right(corner, handles, title)
    room = corner.get_position().y1 * figure.get_figheight() - _CREDIT
    _lengthen(figure, max(height_inches(content, 1) - room, 0))


def top_right(axes: Sequence[Axes]) -> Axes:
    """Find the panel at the end of the top row."""
    return max(axes, key=lambda ax: (round(ax.get_position().y1, 2), ax.get_position().x1))


def _inches(figure: Figure) -> Transform:
    """Give the transform of inches from the top left corner, which are negative downward."""
    return figure.dpi_scale_trans + ScaledTranslation(0, 1, figure.transFigure)  # type: ignore[arg-type]


def _bottom(figure: Figure) -> float:
    return _CREDIT - figure.get_figheight()


def _letters(inches: float, type_size: float) -> int:
    return int(inches * 72 / (type_size * _LETTER_EMS))


def _lengthen(figure: Figure, inches: float) -> None:
    """Add room at the bottom, and keep the panels where they are from the top."""
    before = figure.get_figheight()
    after = before + inches
    boxes = [ax.get_position(original=True) for ax in figure.axes]
    figure.set_figheight(after)
    for ax, box in zip(figure.axes, boxes, strict=True):
        bottom, height = (box.y0 * before + inches) / after, box.height * before / after
        ax.set_position((box.x0, bottom, box.width, height))
