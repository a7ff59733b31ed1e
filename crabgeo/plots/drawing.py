"""What every map and figure shares: its look, its labels, its stamps and how it is saved."""

import io
import os
import textwrap
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeAlias

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from crabgeo.base.errors import InputError, OutputError
from crabgeo.base.notes import CONFIDENTIAL, SIMULATED, collecting, note
from crabgeo.base.output import new_file

_P = ParamSpec("_P")
Where: TypeAlias = Axes | Sequence[Axes] | np.ndarray | None
PICTURE_SUFFIXES = (".png", ".pdf", ".svg")

# Okabe and Ito's colours, which readers with any colour blindness can tell apart.
BLUE, RED, GREEN, PINK, ORANGE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
INK, GREY = "#222222", "#777777"
COLOURS = (BLUE, RED, GREEN, PINK, ORANGE, SKY, INK, GREY)
_LOOK: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.title_fontsize": 8.5,
    "hatch.linewidth": 0.6,
    "svg.hashsalt": "crabgeo",
}
_STAMPS = {SIMULATED: "Simulated data", CONFIDENTIAL: "CONFIDENTIAL"}


@dataclass(frozen=True)
class Drawing:
    """What a plot function drew: its matplotlib ``axes``, their ``figure``, and its ``notes``."""

    axes: list[Axes]
    notes: list[str] = field(default_factory=list, repr=False)

    @property
    def figure(self) -> Figure:
        """The figure that holds the axes."""
        figure = self.axes[0].get_figure(root=True)
        assert figure is not None
        return figure

    def save(self, path: str | os.PathLike[str], *, dpi: int = 200, credit: str = "") -> Path:
        """Write a PNG, PDF or SVG file, with any ``credit`` in its corner."""
        suffix = Path(path).suffix.lower()
        if suffix not in PICTURE_SUFFIXES:
            raise OutputError(f"{path}: a picture is saved as {', '.join(PICTURE_SUFFIXES)}.")
        if not 30 <= dpi <= 1200:
            raise InputError(f"A picture has 30 to 1,200 dots per inch, not {dpi}.")
        label = self.figure.text(
            0.995, 0.004, plain(credit), ha="right", va="bottom", size=6.5, color=GREY
        )
        try:
            with new_file(path) as scratch:
                scratch.write_bytes(render(self, suffix[1:], dpi))
        finally:
            label.remove()
        return Path(path)

    def _repr_png_(self) -> bytes:
        return render(self, "png", 110)


def render(drawn: Drawing, form: str, dpi: int) -> bytes:
    """Give a drawing as a file's bytes, which are the same on every run."""
    undated = {"png": {"Software": None}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
    buffer = io.BytesIO()
    with mpl.rc_context(_LOOK), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        drawn.figure.savefig(buffer, format=form, dpi=dpi, metadata=undated[form])
    return buffer.getvalue()


def drawing(function: Callable[_P, Axes | list[Axes]]) -> Callable[_P, Drawing]:
    """Draw in crabgeo's look, stamp what is simulated or confidential, and keep the notes."""

    @wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> Drawing:
        with collecting() as heard, mpl.rc_context(_LOOK):
            for table in (*args, *kwargs.values()):
                if isinstance(table, pd.DataFrame):
                    note(
                        *[SIMULATED] * ("simulated" in table), *[CONFIDENTIAL] * ("stamp" in table)
                    )
            axes = function(*args, **kwargs)
            return stamp(Drawing(axes if isinstance(axes, list) else [axes], heard), heard)

    return wrapper


def stamp(drawn: Drawing, notes: Sequence[str]) -> Drawing:
    """Say on every panel that its data are simulated or confidential, so that no crop hides it."""
    text = ", ".join(label for said, label in _STAMPS.items() if said in notes)
    for ax in drawn.axes if text else ():
        if not any(each.get_gid() == "stamp" for each in ax.texts):
            box = {"facecolor": "white", "edgecolor": RED, "linewidth": 0.6, "pad": 2}
            place: dict[str, Any] = {
                "xycoords": "axes fraction",
                "textcoords": "offset points",
                "ha": "right",
                "va": "top",
            }
            ax.annotate(
                text, (1, 1), (-5, -5), color=RED, size=7, bbox=box, zorder=50, gid="stamp", **place
            )
    return drawn


def plain(text: object, width: int = 200) -> str:
    """Keep a user's text from being read as mathematics, and wrap it.

    Examples
    --------
    >>> print(plain("$5 to $6"))
    \\$5 to \\$6
    """
    lines = textwrap.wrap(str(text), width, max_lines=3, placeholder="…")
    return "\n".join(lines).replace("$", r"\$")


def spoken(name: str) -> str:
    """Write a group or a gear as a reader would say it.

    Examples
    --------
    >>> spoken("mature_male"), spoken("total"), spoken("male_ge90")
    ('mature males', 'all crab', 'male ge90')
    """
    words = name.replace("_", " ")
    return (
        "all crab" if name == "total" else plain(words + "s" * words.endswith(("male", "recruit")))
    )


def given_axes(ax: Where, number: int) -> list[Axes]:
    """Check that the user's axes are as many as the panels."""
    axes = [ax] if isinstance(ax, Axes) else list(np.ravel(np.array(ax, dtype=object)))
    if len(axes) < number:
        raise InputError(f"This figure has {number} panels; give that many axes, not {len(axes)}.")
    return axes[:number]


def charts(
    ax: Where, rows: int = 1, columns: int = 1, *, height: float = 3.5, shown: int = 0
) -> list[Axes]:
    """Give the axes for some charts, on a new figure as wide as a page unless they are given."""
    number = shown or rows * columns
    if ax is None:
        figure = Figure((7.5, height), layout="constrained")
        ax = [figure.add_subplot(rows, columns, place + 1) for place in range(number)]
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


def figure_text(value: float) -> str:
    """Write a round number without an exponent.

    Examples
    --------
    >>> figure_text(30000), figure_text(0.00003)
    ('30,000', '0.00003')
    """
    return f"{value:,.10f}".rstrip("0").rstrip(".").replace("-", "−")


def year_axis(ax: Axes, label: str = "") -> None:
    """Mark whole years only."""
    ax.xaxis.set_major_locator(
        MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    )
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))
    ax.set_xlabel(label)


def amount_axis(ax: Axes, values: Any, label: str) -> bool:
    """Start at zero, or take a log scale where the values span too much. Tell if it is log."""
    positive = np.asarray(values, dtype=float)
    positive = positive[positive > 0]
    log = bool(len(positive) and positive.max() > 40 * positive.min())
    if log:
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if positive.max() < 200 * positive.min() else (1,))
        )
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: figure_text(value)))
        ax.yaxis.set_minor_formatter(NullFormatter())
    else:
        ax.set_ylim(0, max(ax.get_ylim()[1], 1.12 * positive.max(initial=0)))
    ax.set_ylabel(label + ", log scale" * log)
    return log


def legend_beside(ax: Axes, handles: Sequence[Any] | None = None, title: str | None = None) -> None:
    """Put a legend to the right of the axes, where it can hide nothing."""
    handles = ax.get_legend_handles_labels()[0] if handles is None else handles
    labels = [str(handle.get_label()) for handle in handles]
    widest = max((each.get_markersize() for each in handles if isinstance(each, Line2D)), default=0)
    ax.legend(
        handles,
        labels,
        title=title,
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        alignment="left",
        labelspacing=max(0.7, widest / 8 - 1.1),
        handletextpad=max(0.8, widest / 16),
    )


def require(table: pd.DataFrame, maker: str, *columns: str) -> None:
    """Refuse a table that is not the one that a figure is drawn from."""
    if not isinstance(table, pd.DataFrame) or table.empty or set(columns) - set(table):
        raise InputError(f"This figure needs a table from {maker}, with {', '.join(columns)}.")
