"""The colours and the type of every picture."""

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.patheffects import withStroke

from crabgeo.plots.page import page

# Okabe and Ito's colours, which readers with any colour blindness can tell apart.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
PINK = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
INK, GREY = "#222222", "#777777"
COLOURS = (BLUE, RED, GREEN, PINK, ORANGE, SKY, INK, GREY)
HALO: Any = [withStroke(linewidth=2, foreground="white", alpha=0.85)]
OUR_FIGURE = "crabgeo"  # the id of a figure that we made, and so may rearrange

_LOOK: Any = {
    "font.size": 9,
    "figure.titlesize": 11,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # left to itself, matplotlib measures the axes at each draw to find this
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.title_fontsize": 8.5,
    "hatch.linewidth": 0.6,
    "svg.hashsalt": "crabgeo",
}
_SMALLER_TYPE: Any = {
    "font.size": 8,
    "figure.titlesize": 9,
    "axes.titlesize": 8.5,
    "legend.fontsize": 7,
    "legend.title_fontsize": 7.5,
}


def in_our_look() -> AbstractContextManager[None]:
    """Set matplotlib's defaults for a block. Type is in points, so it is read at its true size."""
    return mpl.rc_context(_LOOK | _SMALLER_TYPE if page().is_narrow else _LOOK)


@contextmanager
def ignoring_missing_glyphs() -> Iterator[None]:
    """Let a letter that the font lacks, in a user's name for something, show as a box."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
