"""A study as a row for each scenario: its map, its series and its OFL.

The sheet is laid out in inches, since a map's shape is fixed, and that is far quicker besides.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from crabgeo.assessment.comparison import Comparison
from crabgeo.plots.basemap import map_axes
from crabgeo.plots.drawing import GREY, INK, plain, tidy
from crabgeo.plots.drawing.legends import columns_fitting, height_inches
from crabgeo.plots.extent import Extent
from crabgeo.plots.ground import draw_graticule, draw_ground
from crabgeo.plots.page import page
from crabgeo.plots.sensitivity import panels
from crabgeo.plots.sensitivity.panels import Shown

_USUAL_WIDTH = 9.0
_MAP_SHARE, _OFL_SHARE = 0.24, 0.17  # of the width
_LEFT, _RIGHT, _GAP, _BESIDE_SERIES, _ABOVE_ROW, _BELOW_ROWS = 0.45, 0.15, 0.2, 0.75, 0.5, 0.45
_LINE_INCHES, _LETTER_INCHES = 0.19, 0.08
_LABEL_OFFSET = 0.55  # of a chart's label; left to itself, matplotlib measures every tick
_FOLDED_OFFSET, _LEAST_WITH_LONG_LABEL = 0.48, 1.1
_LEAST_WITH_NAMES = 1.9  # on a smaller map they would cover the stations
_LEAST_ROW, _MOST_ROW = 0.9, 1.9


class _Sheet:
    """Where each panel goes. On a narrow page the OFLs go into the rows' titles."""

    def __init__(self, extent: Extent, n_rows: int, title: str) -> None:
        self.width = page().width or _USUAL_WIDTH
        shape = extent.height_m / extent.width_m
        self.row = float(np.clip(_MAP_SHARE * self.width * shape, _LEAST_ROW, _MOST_ROW))
        self.map = self.row / shape
        self.ofl = 0 if page().is_narrow else _OFL_SHARE * self.width
        self.heading = plain(title, self.letters(1.1))
        self.top = 0.1 + _LINE_INCHES * len(self.heading.splitlines())
        self.step = self.row + _ABOVE_ROW
        self.bottom = self.top + n_rows * self.step
        self.figure = Figure((self.width, self.bottom + _BELOW_ROWS))
        self._boxes: list[tuple[Axes, tuple[float, float, float, float]]] = []

    def letters(self, type_scale: float = 1) -> int:
        return int((self.width - _LEFT) / (_LETTER_INCHES * type_scale))

    def add(self, left: float, top: float, width: float, height: float) -> Axes:
        ax = self.figure.add_axes(self._shares(left, top, width, height))
        self._boxes.append((ax, (left, top, width, height)))
        return ax

    def _shares(self, left: float, top: float, width: float, height: float) -> Any:
        across, down = self.figure.get_size_inches()
        return left / across, 1 - (top + height) / down, width / across, height / down

    def add_row(self, number: int) -> tuple[Axes, Axes]:
        top, left = self.top + number * self.step + _ABOVE_ROW, _LEFT + self.map + _BESIDE_SERIES
        right = self.width - _RIGHT - (self.ofl + _GAP if self.ofl else 0)
        return self.add(_LEFT, top, self.map, self.row), self.add(left, top, right - left, self.row)

    def add_ofls(self) -> Axes:
        top = self.top + _ABOVE_ROW
        return self.add(self.width - _RIGHT - self.ofl, top, self.ofl, self.bottom - top)

    def finish(self, handles: Sequence[Any]) -> None:
        """Lengthen the sheet for its legend, and add that and the heading."""
        entries = {str(handle.get_label()): handle for handle in handles}
        labels = [plain(label, self.letters(0.9)) for label in entries]
        columns = columns_fitting(labels, self.width - _LEFT)
        legend = height_inches({"labels": labels, "labelspacing": 0.5, "title": None}, columns)
        height = self.bottom + _BELOW_ROWS + legend + 0.15
        self.figure.set_figheight(height)
        for ax, box in self._boxes:
            ax.set_position(self._shares(*box))
        left = _LEFT / self.width
        self.figure.suptitle(self.heading, x=left, y=1 - 0.1 / height, ha="left", va="top")
        self.figure.legend(
            entries.values(),
            labels,
            ncols=columns,
            loc="upper left",
            borderaxespad=0,
            columnspacing=1.2,
            bbox_to_anchor=(left, (legend + 0.15) / height),
        )


def draw_rows(
    comparison: Comparison, shown: Sequence[Shown], table: pd.DataFrame, level: float, title: str
) -> list[Axes]:
    """Draw the maps, then the series, then the chart of OFLs."""
    extent, base = panels.extent_of_all(shown), shown[0]
    sheet, is_spatial = _Sheet(extent, len(shown), title), comparison.data.is_spatial
    maps, charts = zip(*map(sheet.add_row, range(len(shown))), strict=True)
    line = "Spatial model" if is_spatial else "Smoothed biomass"
    if comparison.chain.size_model is not None:
        line = "The size model's mature males at mating"
    of_maps: list[Any] = []
    of_charts: list[Any] = [Line2D([], [], color=INK, linewidth=1.6, label=line)]
    for scenario, panel, chart in zip(shown, maps, charts, strict=True):
        is_last = scenario is shown[-1]
        _draw_ground(panel, extent, sheet.map, is_first=scenario is base, is_last=is_last)
        panels.draw_area(panel, scenario)
        of_maps += panels.draw_stations(panel, scenario, base)
        _name_row(panel, scenario, table.iloc[scenario.place], sheet)
        tidy(chart)
        _place_label(chart, _LABEL_OFFSET)
        chart.tick_params(labelsize=7.5, length=2)
        chart.xaxis.set_visible(is_last)
        of_charts += panels.draw_series(chart, scenario, level, is_spatial=is_spatial)
        if scenario is not base:
            of_charts += _draw_base(panel, chart, base)
    panels.scale_series(charts, shown)
    if page().units == "lb" or sheet.row < _LEAST_WITH_LONG_LABEL:
        _fold_labels(charts)
    axes = [*maps, *charts]
    if sheet.ofl:
        axes.append(bars := sheet.add_ofls())
        bars.tick_params(labelsize=7.5, length=2)
        of_charts += panels.draw_ofls(bars, shown, table, level, thickness=0.3 / sheet.step)
        half_row = sheet.row / sheet.step / 2
        bars.set_ylim(len(shown) - 1 + half_row, -half_row)
    if any(each.boundary.is_approximate for each in shown):
        of_maps.append(Line2D([], [], linestyle="", label="Slope shapes are approximate"))
    sheet.finish([*of_maps, *of_charts])
    return axes


def _fold_labels(charts: Sequence[Axes]) -> None:
    """Put the unit on a line of its own, lest a label run into the row above."""
    for chart in charts:
        chart.set_ylabel(chart.get_ylabel().replace(" (", "\n("), size=7, linespacing=1)
        _place_label(chart, _FOLDED_OFFSET)


def _place_label(chart: Axes, inches: float) -> None:
    chart.yaxis.set_label_coords(-inches / (chart.bbox.width / chart.figure.dpi), 0.5)


def _draw_ground(ax: Axes, extent: Extent, inches: float, *, is_first: bool, is_last: bool) -> None:
    """Only the first map has names, latitudes and a scale, and only the last has longitudes."""
    if is_first and inches >= _LEAST_WITH_NAMES:
        map_axes(ax, extent, "")
        ax.xaxis.set_visible(is_last)
    else:
        draw_ground(ax, extent)
        draw_graticule(ax, extent, inches, left=is_first, bottom=is_last)


def _draw_base(panel: Axes, chart: Axes, base: Shown) -> list[Line2D]:
    """Put the base case faintly behind an alternative."""
    if not base.boundary.is_approximate:
        panels.draw_area(panel, base, tinted=False, linewidth=0.7, linestyle="--", zorder=2.9)
    if (smoothed := base.result.biomass) is None:
        return []
    return chart.plot(
        smoothed.year, smoothed.biomass_t, "--", color=INK, lw=0.8, zorder=4, label="Base case"
    )


def _name_row(ax: Axes, scenario: Shown, row: pd.Series, sheet: _Sheet) -> None:
    where: dict[str, Any] = {"xy": (0, 1), "xycoords": "axes fraction"}
    where |= {"textcoords": "offset points", "annotation_clip": False}
    letters = int(sheet.letters() * (1 - sheet.ofl / sheet.width))
    ax.annotate(plain(scenario.name, letters, 1), xytext=(0, 16), weight="bold", **where)
    facts = panels.facts_of(row, with_ofl=not sheet.ofl)
    ax.annotate(facts, xytext=(0, 6), size=7.5, color=GREY, **where)
