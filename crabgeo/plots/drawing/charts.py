"""New figures, and the axes of their charts."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from crabgeo.base.crab_years import crab_year_text
from crabgeo.base.errors import InputError, WrongTypeError
from crabgeo.plots.drawing.layout import GridLayout
from crabgeo.plots.drawing.look import OUR_FIGURE
from crabgeo.plots.drawing.words import figure_text
from crabgeo.plots.page import page

Where: TypeAlias = Axes | Sequence[Axes] | np.ndarray | None
_USUAL_WIDTH_INCHES = 7.5
_LEAST_SHARE_OF_HEIGHT = 0.7  # type does not shrink with the page, so neither may its room


def given_axes(ax: Where, number: int) -> list[Axes]:
    """Check that the user's axes are as many as the panels."""
    axes = [ax] if isinstance(ax, Axes) else list(np.ravel(np.array(ax, dtype=object)))
    if not all(isinstance(each, Axes) for each in axes):
        raise WrongTypeError(f"ax= takes matplotlib axes, not {type(ax).__name__}.")
    if len(axes) < number:
        raise InputError(f"This figure has {number} panels; give that many axes, not {len(axes)}.")
    return axes[:number]


def new_figure(width: float, height: float) -> Figure:
    """Start a figure of this size in inches, or of this shape if the page has a width."""
    page_width = page().width or width
    height *= max(page_width / width, _LEAST_SHARE_OF_HEIGHT)
    return Figure((page_width, height), layout="constrained", gid=OUR_FIGURE)


def charts(
    ax: Where,
    rows: int = 1,
    columns: int = 1,
    *,
    height: float = 3.5,
    shown: int = 0,
    stack: bool = True,
) -> list[Axes]:
    """Give the axes for some charts, on a new figure unless they are given.

    ``shown`` leaves the end of the last row empty. On a narrow page the charts ``stack``.
    """
    number = shown or rows * columns
    if ax is None:
        if stack and page().is_narrow:
            rows, columns, height = number, 1, height * number / rows
        figure = new_figure(_USUAL_WIDTH_INCHES, height)
        figure.set_layout_engine(GridLayout())
        grid = figure.add_gridspec(rows, columns)
        ax = [figure.add_subplot(grid[place]) for place in range(number)]
    axes = given_axes(ax, number)
    for each in axes:
        tidy(each)
    return axes


def tidy(ax: Axes) -> None:
    """Give a chart a light grid, plain numbers and no box."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="#e6e6e6", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: figure_text(value)))


def year_axis(ax: Axes, label: str = "") -> None:
    """Mark whole years only."""
    ax.xaxis.set_major_locator(_whole_years("auto"))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda year, _: f"{year:.0f}"))
    ax.set_xlabel(label)


def crab_year_axis(ax: Axes, label: str = "Crab year") -> None:
    """Mark crab years, as 2015/16."""
    ax.xaxis.set_major_locator(_whole_years(4 if page().is_narrow else 7))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda year, _: crab_year_text(round(year))))
    ax.set_xlabel(label)


def _whole_years(most_steps: Any) -> MaxNLocator:
    return MaxNLocator(most_steps, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)


def amount_axis(ax: Axes, values: Any, label: str) -> bool:
    """Start at zero, or take a log scale where the values span too much. Tell if it is log."""
    positive = np.asarray(values, dtype=float)
    positive = positive[positive > 0]
    spread = positive.max() / positive.min() if len(positive) else 1
    if spread <= 40:
        ax.set_ylim(0, max(ax.get_ylim()[1], 1.12 * positive.max(initial=0)))
        ax.set_ylabel(label)
        return False
    ax.set_yscale("log")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if spread < 200 else (1,)))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: figure_text(value)))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.set_ylabel(f"{label},\nlog scale" if page().is_narrow else f"{label}, log scale")
    return True
