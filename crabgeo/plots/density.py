"""Maps of survey density and bottom temperature: symbols, cells or a surface, a panel a period."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, Unpack

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from crabgeo.base import caps
from crabgeo.base.checks import check_choice
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, spans
from crabgeo.base.settings import parse_years
from crabgeo.geo import grid
from crabgeo.geo.projection import project_xy
from crabgeo.plots.basemap import extent_of, fill, map_axes, map_legend, outline_pihcz
from crabgeo.plots.drawing import GREY, INK, Where, drawing, spoken
from crabgeo.plots.scale import Scale
from crabgeo.readers.inputs import Data
from crabgeo.spatial.distribution import stations_of
from crabgeo.spatial.surface import (
    Measure,
    in_years,
    select,
    station_means,
    surface_of,
    surveyed_area,
)
from crabgeo.stocks.stock import StockLike
from crabgeo.strata.design import DesignOptions
from crabgeo.survey.loading import Survey, open_survey

Style = Literal["symbols", "cells", "idw", "kriging"]
Years: TypeAlias = int | str | Sequence[int] | None
_NONE_CAUGHT: dict[str, Any] = {"linestyle": "", "marker": "x", "color": GREY, "mew": 0.6}
_EMPTY_CELL: dict[str, Any] = {"facecolor": "white", "edgecolor": "#c4c4c4", "linewidth": 0.4}


@drawing
def map_density(
    stock: StockLike,
    data: Data,
    *,
    year: Years = None,
    decades: bool = False,
    group: str | None = None,
    measure: Measure | None = None,
    style: Style = "symbols",
    ax: Where = None,
    **options: Unpack[DesignOptions],
) -> list[Axes]:
    """Map density by station: for the last survey, a panel for each ``year``, or decadal means.

    ``year`` may be ``1990``, ``[1990, 1995]`` or ``"1990-1995"``. The styles ``"idw"`` and
    ``"kriging"`` interpolate.
    """
    check_choice("style", style, Style)
    survey = open_survey(stock, data, options)
    rows, unit = select(survey, group, measure)
    return draw_density(survey, periods(rows, year, decades), unit, style, ax)


@drawing
def map_temperature(
    stock: StockLike,
    data: Data,
    *,
    year: Years = None,
    decades: bool = False,
    ax: Where = None,
    **options: Unpack[DesignOptions],
) -> list[Axes]:
    """Map bottom temperature by station, for the same choices of years as `map_density`."""
    survey = open_survey(stock, data, options, with_crab=False)
    return draw_temperature(survey, periods(temperatures(survey), year, decades), ax)


def temperatures(survey: Survey) -> pd.DataFrame:
    """Give the stations that have a bottom temperature, as their ``value``."""
    rows = stations_of(survey)
    if rows.temperature_c.isna().all():
        raise InputError("No haul has a bottom temperature. Give a table of hauls that does.")
    if lacking := rows.temperature_c.isna().sum():
        note(f"{count(lacking, 'station')}, over all years, without a bottom temperature.")
    return rows.assign(value=rows.temperature_c).dropna(subset="value")


def chosen_years(year: Years) -> list[int]:
    """Read the years of a map's panels."""
    try:
        return list(parse_years(year))
    except ValueError as error:
        raise InputError(f"{error}.") from None


def periods(rows: pd.DataFrame, year: Years, decades: bool) -> dict[str, pd.DataFrame]:
    """Split stations into the panels of a map."""
    if year is not None:
        years = chosen_years(year)
        rows = in_years(rows, years)
        if lacking := set(years) - set(rows.year):
            note(f"There is nothing to map in {spans(lacking)}.")
    elif not decades:
        rows = rows[rows.year == rows.year.max()]
    panels = [own for _, own in rows.groupby(rows.year // 10 if decades else rows.year)]
    caps.PANELS.check(len(panels), "The map")
    return {"–".join(map(str, sorted({p.year.min(), p.year.max()}))): p for p in panels}


def _ground(
    survey: Survey, panels: dict[str, pd.DataFrame], title: str, ax: Where
) -> tuple[list[Axes], float]:
    """Draw the panels' ground, and give the widest symbol that suits them."""
    rows = pd.concat(panels.values())
    located = rows.dropna(subset="longitude")
    if located.empty:
        raise InputError("No station has a position, so there is nothing to map.")
    if len(located) < len(rows):
        note(f"{count(len(rows) - len(located), 'station')} without a position not on the map.")
    area = surveyed_area(survey, rows.year)
    extent = extent_of([area, shapely.multipoints(located[["longitude", "latitude"]].to_numpy())])
    means = any(own.year.nunique() > 1 for own in panels.values())
    title = f"{survey.stock.name}: {'mean ' * means}{title}"
    single = len(panels) == 1
    axes = map_axes(
        ax,
        extent,
        f"{title}, {next(iter(panels))}" if single else title,
        [""] if single else list(panels),
    )
    for each in axes:
        fill(each, [area], facecolor="white", edgecolor="#b5b5b5", linewidth=0.5, zorder=1)
    points_a_cell = axes[0].bbox.width / axes[0].figure.dpi * 72 * 37_000 / (extent[2] - extent[0])
    return axes, float(np.clip(points_a_cell * 0.95, 9, 20))


def draw_density(
    survey: Survey, panels: dict[str, pd.DataFrame], unit: str, style: Style, ax: Where
) -> list[Axes]:
    """Map the ``value`` of the stations in each panel, on one scale."""
    means = [station_means(rows).dropna() for rows in panels.values()]
    if style == "cells" and not all(each.on_grid.all() for each in means):
        raise InputError("Only stations of the shelf grid have cells. Choose another style.")
    what = "biomass" if unit == "t" else "abundance"
    method = {"idw": " by inverse distance", "kriging": " by kriging"}.get(style, "")
    group = spoken(next(iter(panels.values())).group.iloc[0])
    axes, width = _ground(survey, panels, f"{what} density of {group}{method}", ax)
    scale = Scale.of_amounts(pd.concat(means).value)
    for each, rows, stations in zip(axes, panels.values(), means, strict=True):
        if style == "symbols":
            _symbols(each, stations, scale, width)
        elif style == "cells":
            _cells(each, stations, scale, stations.value > 0)
        else:
            surface = surface_of(survey, rows, unit, style)
            colours = scale.colours[scale.classes(np.nan_to_num(surface.values))]
            colours[..., 3] = surface.values > 0
            west, south, east, north = surface.bounds
            each.imshow(colours, extent=(west, east, south, north), zorder=2, interpolation="none")
            _marks(
                each,
                stations[stations.value > 0],
                linestyle="",
                marker=".",
                color=INK,
                ms=width / 6,
            )
        if style != "cells":
            _marks(each, stations[stations.value == 0], ms=width / 4.5, **_NONE_CAUGHT)
    handles = scale.handles(width if style == "symbols" else None)
    handles = handles if any(each.value.any() for each in means) else []
    cross = Line2D([], [], label="none caught", ms=4, **_NONE_CAUGHT)
    handles.append(Patch(label="none caught", **_EMPTY_CELL) if style == "cells" else cross)
    if method:
        handles.append(
            Line2D([], [], linestyle="", marker=".", color=INK, label="station with crab")
        )
    map_legend(axes, [*handles, *outline_pihcz(axes)], f"Density ({unit}/nmi²)")
    return axes


def draw_temperature(survey: Survey, panels: dict[str, pd.DataFrame], ax: Where) -> list[Axes]:
    """Map the temperatures in each panel, on one scale."""
    means = [station_means(rows).dropna() for rows in panels.values()]
    axes, width = _ground(survey, panels, "bottom temperature", ax)
    scale = Scale.of_temperatures(pd.concat(means).value)
    for each, stations in zip(axes, means, strict=True):
        _cells(each, stations[stations.on_grid], scale, True)
        loose = stations[~stations.on_grid]
        x, y = project_xy(loose.longitude, loose.latitude).T
        colours = scale.colours[scale.classes(loose.value)]
        each.scatter(
            x, y, (width / 2) ** 2, color=colours, edgecolors=INK, linewidths=0.3, zorder=5
        )
    map_legend(axes, [*scale.handles(), *outline_pihcz(axes)], "Bottom temperature (°C)")
    return axes


def _marks(ax: Axes, stations: pd.DataFrame, **look: Any) -> None:
    ax.plot(*project_xy(stations.longitude, stations.latitude).T, zorder=5, **look)


def _symbols(ax: Axes, stations: pd.DataFrame, scale: Scale, width: float) -> None:
    caught = stations[stations.value > 0].sort_values("value", ascending=False)
    x, y = project_xy(caught.longitude, caught.latitude).T
    classes = scale.classes(caught.value)
    look: dict[str, Any] = {"edgecolors": INK, "linewidths": 0.4, "alpha": 0.92, "zorder": 6}
    ax.scatter(x, y, scale.areas(width)[classes], color=scale.colours[classes], **look)


def _cells(ax: Axes, stations: pd.DataFrame, scale: Scale, coloured: Any) -> None:
    colours = np.where(
        np.reshape(coloured, (-1, 1)), scale.colours[scale.classes(stations.value)], 1.0
    )
    order = np.argsort([grid.is_corner(name) for name in stations.station], kind="stable")
    shapes = [grid.station_polygon(name) for name in stations.station.iloc[order]]
    fill(ax, shapes, zorder=2, **_EMPTY_CELL | {"facecolor": colours[order]})
