"""Weights in the page's unit. Figures plot tonnes, and only what the reader sees is converted."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, Locator, NullLocator

from crabgeo.base.units import T_PER_LB
from crabgeo.plots.drawing.words import figure_text, rounded_text
from crabgeo.plots.page import page


class Unit(NamedTuple):
    """A unit of weight, and how many of it make a tonne."""

    name: str
    per_tonne: float


_METRIC = {"t": Unit("t", 1), "kg": Unit("kg", 1000)}
_POUND, _MILLION_POUNDS = Unit("lb", 1 / T_PER_LB), Unit("million lb", 1e-6 / T_PER_LB)


def weight_unit(metric: Literal["t", "kg"] = "t") -> Unit:
    """Give the unit for a map's classes: the metric one, unless the page is in pounds."""
    return _POUND if page().units == "lb" else _METRIC[metric]


def weight_text(tonnes: float) -> str:
    """Write a weight with its unit, for a label.

    Examples
    --------
    >>> from crabgeo.plots.page import on_page
    >>> with on_page(units="lb"):
    ...     weight_text(1.16), weight_text(4200)
    ('2,557 lb', '9.26 million lb')
    """
    unit = _unit_for(tonnes)
    return f"{rounded_text(tonnes * unit.per_tonne)} {unit.name}"


def _unit_for(tonnes: float) -> Unit:
    if page().units == "t":
        return _METRIC["t"]
    return _MILLION_POUNDS if abs(tonnes) * _POUND.per_tonne >= 1e6 else _POUND


def mark_in_page_units(axis: Axis) -> None:
    """Mark an axis in pounds, if its label says ``(t)`` and the page is in pounds."""
    label = axis.get_label_text()
    if page().units == "t" or "(t)" not in label:
        return
    unit = _unit_for(np.abs(axis.get_view_interval()).max())
    axis.set_label_text(label.replace("(t)", f"({unit.name})"))
    axis.set_major_locator(_RoundInUnit(axis.get_major_locator(), unit))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda tonnes, _: figure_text(tonnes * unit.per_tonne)))


class _RoundInUnit(Locator):
    """Ticks on an axis of tonnes, where another locator would put them in another unit."""

    def __init__(self, locator: Locator, unit: Unit) -> None:
        self._locator, self._per_tonne = locator, unit.per_tonne

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        low, high = self.axis.get_view_interval()
        ticks = self._locator.tick_values(low * self._per_tonne, high * self._per_tonne)
        return [tick / self._per_tonne for tick in ticks]
