"""Figures of a boundary study: its scenarios, a sweep's curves, and each station's influence."""

from crabgeo.plots.sensitivity.influence import map_influence
from crabgeo.plots.sensitivity.study import (
    draw_comparison,
    draw_estimates,
    plot_boundaries,
    plot_study,
)
from crabgeo.plots.sensitivity.sweep import plot_sweep
from crabgeo.plots.sensitivity.zones import draw_zones

__all__ = [
    "draw_comparison",
    "draw_estimates",
    "draw_zones",
    "map_influence",
    "plot_boundaries",
    "plot_study",
    "plot_sweep",
]
