"""A zone's share of the stock and of the bycatch, year by year."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from crabgeo.assessment.wording import name_text
from crabgeo.assessment.zones import SPATIAL_MODEL, SURVEY
from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.plots.drawing import (
    BLUE,
    GREEN,
    INK,
    PINK,
    RED,
    Where,
    charts,
    legend_below,
    plain,
    spoken,
    year_axis,
)
from crabgeo.plots.series import by_year, one_of_each


def draw_zones(shares: pd.DataFrame, ax: Where = None) -> list[Axes]:
    """Draw a study's table of zones, with a row of charts for each zone."""
    known = shares.dropna(subset="share_in_zone")
    if known.empty:
        raise InputError("Neither the stock's share in the zone nor the bycatch's is known.")
    is_stock = known.source.isin([SURVEY, SPATIAL_MODEL])
    parts = [(known[is_stock], _of_stock), (known[~is_stock], _of_bycatch)]
    parts = [(rows, draw) for rows, draw in parts if len(rows)]
    zones = known.zone.unique()
    caps.PANELS.check(len(zones) * len(parts), "The figure of zones")
    axes = charts(ax, len(zones), len(parts), height=0.4 + 2.5 * len(zones))
    for number, zone in enumerate(zones):
        in_row = axes[number * len(parts) : (number + 1) * len(parts)]
        for chart, (rows, draw) in zip(in_row, parts, strict=True):
            draw(chart, rows[rows.zone == zone])
            chart.set_ylim(-0.03, 1.2)  # with room for a stamp above a share of 100%
            chart.set_yticks([0, 0.25, 0.5, 0.75, 1])
            chart.yaxis.set_major_formatter(PercentFormatter(1))
        in_row[0].set_ylabel(plain(f"Share in {name_text(zone)}", 30, most_lines=2))
    legend_below(axes[0], one_of_each(axes))
    return axes


def _of_stock(ax: Axes, rows: pd.DataFrame) -> None:
    surveyed, modelled = rows[rows.source == SURVEY], rows[rows.source == SPATIAL_MODEL]
    if len(surveyed):
        ax.plot(surveyed.year, surveyed.share_in_zone, "o", color=INK, ms=3, label="Surveys")
    if len(modelled):
        label = "Spatial model (exploratory)"
        ax.plot(modelled.year, modelled.share_in_zone, color=BLUE, label=label)
    ax.set_title("Biomass")
    year_axis(ax, "Year")


def _of_bycatch(ax: Axes, rows: pd.DataFrame) -> None:
    looks = cycle([(RED, "s-"), (GREEN, "^-"), (PINK, "D-")])
    for (gear, own), (colour, style) in zip(rows.groupby("source"), looks, strict=False):
        label = f"{spoken(gear).capitalize()} gear"
        ax.plot(by_year(own).share_in_zone, style, color=colour, ms=3.5, lw=1, label=label)
    ax.set_title("Bycatch that has a place")
    year_axis(ax, "Crab year")
