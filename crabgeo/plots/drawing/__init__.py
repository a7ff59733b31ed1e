"""What every map and figure is drawn with."""

from crabgeo.plots.drawing.charts import (
    Where,
    amount_axis,
    charts,
    crab_year_axis,
    given_axes,
    new_figure,
    tidy,
    year_axis,
)
from crabgeo.plots.drawing.legends import legend_below, legend_beside
from crabgeo.plots.drawing.look import BLUE, COLOURS, GREEN, GREY, INK, ORANGE, PINK, RED, SKY
from crabgeo.plots.drawing.result import Drawing, drawing, label_rows, render, require, stamp
from crabgeo.plots.drawing.weights import weight_text, weight_unit
from crabgeo.plots.drawing.words import figure_text, interval_label, plain, rounded_text, spoken

__all__ = [
    "BLUE",
    "COLOURS",
    "GREEN",
    "GREY",
    "INK",
    "ORANGE",
    "PINK",
    "RED",
    "SKY",
    "Drawing",
    "Where",
    "amount_axis",
    "charts",
    "crab_year_axis",
    "drawing",
    "figure_text",
    "given_axes",
    "interval_label",
    "label_rows",
    "legend_below",
    "legend_beside",
    "new_figure",
    "plain",
    "render",
    "require",
    "rounded_text",
    "spoken",
    "stamp",
    "tidy",
    "weight_text",
    "weight_unit",
    "year_axis",
]
