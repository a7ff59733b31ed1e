"""Classes of value, each with a colour and a symbol size, shared by all the panels of a map."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from crabgeo.base.arrays import Floats, Ints
from crabgeo.plots.drawing import INK, figure_text

_MOST_BREAKS = 5


@dataclass(frozen=True)
class Scale:
    """The first class lies under the first break, and the last has no upper limit."""

    breaks: Floats
    colours: np.ndarray

    @classmethod
    def of_amounts(cls, values: Any) -> "Scale":
        """Step by factors of 3 or 10, so that one huge catch leaves the others visible.

        Examples
        --------
        >>> Scale.of_amounts([0, 2, 5, 20, 50, 200]).breaks.tolist()
        [3.0, 10.0, 30.0, 100.0]
        """
        amounts = np.asarray(values, dtype=float)
        positive = amounts[amounts > 0]
        low, high = np.quantile(positive, [0.05, 0.99]) if len(positive) else (1, 1)
        factors = [1, 3] if high < 1000 * low else [1]
        steps = np.array([float(f"{f}e{power}") for power in range(-9, 12) for f in factors])
        up_to_high = steps[steps <= max(high, steps[0])]
        number = int(np.clip(np.count_nonzero(up_to_high > low), 1, _MOST_BREAKS))
        breaks = up_to_high[-number:]
        return cls(breaks, colormaps["magma_r"](np.linspace(0.06, 0.8, len(breaks) + 1)))

    @classmethod
    def of_temperatures(cls, values: Any) -> "Scale":
        """Step evenly."""
        low, high = np.nanquantile(values, [0.02, 0.98])
        ticks = MaxNLocator(9, steps=[1, 2, 5, 10]).tick_values(low - 0.2, high + 0.2)
        breaks = np.asarray(ticks, dtype=float)[1:-1].round(6)
        return cls(breaks, colormaps["RdYlBu_r"](np.linspace(0.05, 0.95, len(breaks) + 1)))

    def classes(self, values: Any) -> Ints:
        """Number each value's class from 0."""
        return np.asarray(np.digitize(values, self.breaks))

    def areas(self, largest: float) -> Floats:
        """Give each class a symbol's area, in points², up to a largest width."""
        return (largest * np.linspace(0.28, 1, _MOST_BREAKS + 1)[: len(self.colours)]) ** 2

    def handles(self, symbol_width: float | None = None) -> list[Any]:
        """Give the entries of a legend, highest first: symbols, or else patches."""
        texts = [figure_text(value) for value in self.breaks]
        labels = [f"under {texts[0]}", *map(" to ".join, pairwise(texts)), f"{texts[-1]} or more"]
        classes = list(zip(labels, self.colours, strict=True))
        if not symbol_width:
            return [Patch(facecolor=colour, label=label) for label, colour in reversed(classes)]
        look: dict[str, Any] = {"linestyle": "", "marker": "o", "mec": INK, "mew": 0.4}
        symbols = [
            Line2D([], [], color=colour, markersize=np.sqrt(area), label=label, **look)
            for (label, colour), area in zip(classes, self.areas(symbol_width), strict=True)
        ]
        return symbols[::-1]
