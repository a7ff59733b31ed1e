"""What a plot function gives back, with its stamps, and how it is saved."""

import io
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError, OutputError, WrongTypeError
from crabgeo.base.notes import (
    CONFIDENTIAL,
    SIMULATED,
    HasNotes,
    at_level,
    collecting,
    count,
    label,
    note,
)
from crabgeo.base.output import new_file
from crabgeo.plots.drawing.look import GREY, RED, ignoring_missing_glyphs, in_our_look
from crabgeo.plots.drawing.png import png_of
from crabgeo.plots.drawing.weights import mark_in_page_units
from crabgeo.plots.drawing.words import plain
from crabgeo.plots.page import on_page

_P = ParamSpec("_P")
_SUFFIXES = (".png", ".pdf", ".svg")
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
# What a label says, in lower case, and the stamp that it puts on a picture.
_STAMPS = {
    SIMULATED.lower(): "Simulated data",
    CONFIDENTIAL.lower(): "CONFIDENTIAL",
    "exploratory": "Exploratory",
    "projected": "Projected",
}


@dataclass(frozen=True, repr=False)
class Drawing(HasNotes):
    """What a plot function drew. A notebook shows it as a picture.

    Attributes
    ----------
    axes : list of matplotlib.axes.Axes
        One for each panel. A map takes positions in metres of EPSG:3338, and a chart takes weights
        in tonnes, whatever its ticks show.
    notes : list of str
        What was left out or assumed.

    Examples
    --------
    >>> import crabgeo
    >>> drawn = crabgeo.map_regions(["pihcz"], width=3.5)
    >>> drawn
    <Drawing: 1 panel, 3.5 inches wide>
    """

    axes: list[Axes]
    notes: list[str] = field(default_factory=list)

    @property
    def figure(self) -> Figure:
        """The figure that holds the axes."""
        figure = self.axes[0].get_figure(root=True)
        assert figure is not None
        return figure

    @documented
    def save(self, path: str | os.PathLike[str], *, dpi: int = 200, credit: str = "") -> Path:
        """Write the picture to a file.

        Parameters
        ----------
        path : str or path
            A name that ends in ``.png``, ``.pdf`` or ``.svg``.
        dpi : int
            Dots per inch, from 30 to 1,200. A PNG records it, so Word shows it at its true size.
        credit : str
            The data's source, for the bottom right corner.

        Returns
        -------
        pathlib.Path
            The file written.
        """
        suffix = Path(path).suffix.lower()
        if suffix not in _SUFFIXES:
            raise OutputError(f"{path}: a picture is saved as {', '.join(_SUFFIXES)}.")
        if not 30 <= dpi <= 1200:
            raise InputError(f"A picture has 30 to 1,200 dots per inch, not {dpi}.")
        corner = self.figure.text(
            0.995, 0.004, plain(credit), ha="right", va="bottom", size=6.5, color=GREY
        )
        try:
            with new_file(path) as scratch:
                scratch.write_bytes(render(self, suffix[1:], dpi))
        finally:
            corner.remove()
        return Path(path)

    def __repr__(self) -> str:
        panels = count(len(self.axes), "panel")
        return f"<Drawing: {panels}, {self.figure.get_figwidth():.3g} inches wide>"

    def _repr_png_(self) -> bytes:
        return render(self, "png", 110)


def render(drawn: Drawing, form: str, dpi: int) -> bytes:
    """Give a drawing as a file's bytes, which are the same on every run."""
    with in_our_look(), ignoring_missing_glyphs():
        if form == "png":
            return png_of(drawn.figure, dpi)
        buffer = io.BytesIO()
        drawn.figure.savefig(buffer, format=form, dpi=dpi, metadata=_UNDATED[form])
        return buffer.getvalue()


def drawing(function: Callable[_P, Axes | list[Axes]]) -> Callable[_P, Drawing]:
    """Make a plot function of one that draws on axes and gives them back.

    It draws in our look, for the page of its keywords ``width``, ``units`` and ``north_up``, which
    it need only declare. The labels of its arguments, and its own, are stamped on every panel.
    """

    @wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> Drawing:
        asked: dict[str, Any] = {name: kwargs.get(name) for name in ("width", "units", "north_up")}
        with on_page(**asked), in_our_look(), collecting() as heard:
            for argument in (*args, *kwargs.values()):
                note(*_labels_of(argument))
            drawn = function(*args, **kwargs)
            axes = drawn if isinstance(drawn, list) else [drawn]
            for ax in axes:
                mark_in_page_units(ax.xaxis)
                mark_in_page_units(ax.yaxis)
            return stamp(Drawing(axes, heard), heard)

    return wrapper


def _labels_of(result: object) -> list[str]:
    """Find what a result says that it is. A table that was saved and read says so in columns."""
    if isinstance(result, HasNotes):
        return at_level(result.notes, "label")
    if not isinstance(result, pd.DataFrame):
        return []
    labels = at_level(result.attrs.get("notes", ()), "label")
    if "simulated" in result:
        labels.append(SIMULATED)
    if "stamp" in result:
        labels.append(CONFIDENTIAL)
    return labels


def label_rows(rows: pd.DataFrame) -> None:
    """Stamp a figure with the labels that the rows which it shows have in their columns."""
    for kind in ("exploratory", "projected"):
        if kind in rows and rows[kind].eq(True).any():
            label(f"The figure shows {kind} results.")


def stamp(drawn: Drawing, notes: Sequence[str]) -> Drawing:
    """Put the labels among some notes on every panel, so that no crop hides them."""
    labels = " ".join(at_level(notes, "label")).lower()
    said = [text for words, text in _STAMPS.items() if words in labels]
    if said:
        for ax in drawn.axes:
            _stamp_panel(ax, said)
    return drawn


def _stamp_panel(ax: Axes, said: list[str]) -> None:
    for earlier in [text for text in ax.texts if text.get_gid() == "stamp"]:
        said = [text for text in _STAMPS.values() if text in said or text in earlier.get_text()]
        earlier.remove()
    inches = ax.bbox.width / ax.figure.dpi
    is_small = inches < 2.5
    # On a tiny map the stamp would hide the stations, which lie to the north-east of deep water.
    has_scale_bar = any(line.get_gid() == "scale bar" for line in ax.lines)
    is_low = inches < 1.9 and ax.get_aspect() == 1 and not has_scale_bar
    ax.annotate(
        ("\n" if is_small else ", ").join(said),
        xy=(0, 0) if is_low else (1, 1),
        xycoords="axes fraction",
        xytext=(3, 3) if is_low else (-4, -4),
        textcoords="offset points",
        ha="left" if is_low else "right",
        va="bottom" if is_low else "top",
        color=RED,
        size=6.5 if is_small else 7,
        bbox={"facecolor": "white", "edgecolor": RED, "linewidth": 0.6, "pad": 2, "alpha": 0.9},
        zorder=50,
        gid="stamp",
        in_layout=False,
    )


def require(table: pd.DataFrame, maker: str, *columns: str) -> None:
    """Refuse a table that is not the one that a figure is drawn from."""
    needed = f"This figure needs a table from {maker}, with {', '.join(columns)}"
    if not isinstance(table, pd.DataFrame):
        raise WrongTypeError(f"{needed}; it was given {type(table).__name__}.")
    if table.empty or set(columns) - set(table):
        raise InputError(f"{needed}.")
