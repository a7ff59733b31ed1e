"""Maps of survey density and bottom temperature: symbols, cells or a surface, a panel a period."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Unpack

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from crabgeo.base import caps
from crabgeo.base.checks import check_choice
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, spans
from crabgeo.base.parallel import Progress
from crabgeo.base.settings import parse_years
from crabgeo.geo import grid
from crabgeo.geo.projection import project_xy
from crabgeo.plots.basemap import fill_cells, map_legend, outline_pihcz
from crabgeo.plots.drawing import INK, Where, drawing, spoken
from crabgeo.plots.page import Units
from crabgeo.plots.scale import Scale
from crabgeo.plots.spatial_layers import (
    mark_stations,
    shade,
    shown_unit,
    station_entries,
    survey_ground,
)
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

if TYPE_CHECKING:
    from crabgeo.spatial.fitting import FitLike

Style = Literal["symbols", "cells", "idw", "kriging", "model"]
Years: TypeAlias = int | str | Sequence[int] | None
_METHODS = {"idw": " by inverse distance", "kriging": " by kriging"}
_FAINTEST = 0.1  # of the lowest break; an interpolated density under this is left white
_EMPTY_CELL: dict[str, Any] = {"facecolor": "white", "edgecolor": "#c4c4c4", "linewidth": 0.4}


@documented
@drawing
def map_density(
    stock: StockLike,
    data: Data | None = None,
    *,
    year: Years = None,
    decades: bool = False,
    group: str | None = None,
    measure: Measure | None = None,
    style: Style = "symbols",
    fit: "FitLike | None" = None,
    progress: Progress | None = None,
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
    north_up: bool | None = None,
    **options: Unpack[DesignOptions],
) -> list[Axes]:
    """Map survey density: by station, interpolated, or from the spatial model.

    Parameters
    ----------
    {stock}
    {data}
    year : int, list of int or str, optional
        A panel for each, as ``1990``, ``[1990, 1995]`` or ``"1990-1995"``. By default the last
        survey's.
    decades : bool, default False
        A panel of means for each decade instead.
    group : str, optional
        The size and sex group. By default the stock file's index, or the nearest there is.
    measure : {"biomass", "abundance"}, optional
        By default biomass, unless the data have no weights.
    style : {"symbols", "cells", "idw", "kriging", "model"}, default "symbols"
        ``"idw"`` and ``"kriging"`` interpolate each panel's stations. ``"model"`` fits the spatial
        model to all years, and adds to each panel another of its uncertainty.
    fit : SpatialFit or path, optional
        For ``"model"``, a fit that need not be made again. With one, ``data`` may be left out.
    {progress}
    {ax}
    {width}
    {units}
    {north_up}

    Other Parameters
    ----------------
    {design_options}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import crabgeo
    >>> tows = crabgeo.simulate_sparse_stock(years=3).densities
    >>> len(map_density("pibkc", tows, year="2021-2022", style="cells").axes)
    2
    """
    check_choice("style", style, Style)
    if fit is not None and style != "model":
        raise InputError("--fit goes with --style model.")
    if style == "model":
        from crabgeo.plots.spatial_maps import draw_model
        from crabgeo.spatial.fitting import fit_with_boundary

        asked = None if year is None else chosen_years(year)
        fitted, boundary = fit_with_boundary(
            stock, data, fit, group=group, measure=measure, progress=progress, **options
        )
        surveyed = fitted.observations.tows
        rows = surveyed if asked is None else pd.DataFrame({"year": fitted.years})
        panels = periods(rows, asked, decades)
        years = {name: sorted(set(own.year)) for name, own in panels.items()}
        return draw_model(fitted, years, boundary, ax)
    survey = open_survey(stock, [] if data is None else data, options)
    rows, unit = select(survey, group, measure)
    return draw_density(survey, periods(rows, year, decades), unit, style, ax)


@documented
@drawing
def map_temperature(
    stock: StockLike,
    data: Data,
    *,
    year: Years = None,
    decades: bool = False,
    ax: Where = None,
    width: float | None = None,
    north_up: bool | None = None,
    **options: Unpack[DesignOptions],
) -> list[Axes]:
    """Map bottom temperature by station, in °C.

    Parameters
    ----------
    {stock}
    {data}
    year : int, list of int or str, optional
        A panel for each, as in `map_density`. By default the last survey's.
    decades : bool, default False
        A panel of means for each decade instead.
    {ax}
    {width}
    {north_up}

    Other Parameters
    ----------------
    {design_options}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import crabgeo
    >>> len(map_temperature("pibkc", crabgeo.simulate_stock().hauls, decades=True).axes)
    3
    """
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
    return {_period_name(own.year.min(), own.year.max()): own for own in panels}


def _period_name(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def _ground(
    survey: Survey, panels: dict[str, pd.DataFrame], subject: str, ax: Where
) -> tuple[list[Axes], float]:
    """Draw the panels' ground, and give the widest symbol that suits them."""
    rows = pd.concat(panels.values())
    located = rows.dropna(subset="longitude")
    if located.empty:
        raise InputError("No station has a position, so there is nothing to map.")
    if len(located) < len(rows):
        note(f"{count(len(rows) - len(located), 'station')} without a position not on the map.")
    if any(own.year.nunique() > 1 for own in panels.values()):
        subject = f"mean {subject}"
    title, names = f"{survey.stock.name}: {subject}", list(panels)
    if len(names) == 1:
        title, names = f"{title}, {names[0]}", [""]
    return survey_ground(ax, surveyed_area(survey, rows.year), located, title, names)


def draw_density(
    survey: Survey, panels: dict[str, pd.DataFrame], unit: str, style: Style, ax: Where
) -> list[Axes]:
    """Map the ``value`` of the stations in each panel, on one scale."""
    shown = shown_unit(unit)
    means = [station_means(rows).dropna() for rows in panels.values()]
    means = [each.assign(value=each.value * shown.per_tonne) for each in means]
    if style == "cells" and not all(each.on_grid.all() for each in means):
        raise InputError("Only stations of the shelf grid have cells. Choose another style.")
    what = "biomass" if unit == "t" else "abundance"
    group = spoken(next(iter(panels.values())).group.iloc[0])
    subject = f"{what} density of {group}{_METHODS.get(style, '')}"
    axes, symbol_width = _ground(survey, panels, subject, ax)
    scale = Scale.of_amounts(pd.concat(means).value)
    for panel, rows, stations in zip(axes, panels.values(), means, strict=True):
        if style == "symbols":
            _symbols(panel, stations, scale, symbol_width)
        elif style == "cells":
            _cells(panel, stations, scale, stations.value > 0)
        elif style in ("idw", "kriging"):
            surface = surface_of(survey, rows, unit, style)
            values, area = surface.values * shown.per_tonne, surveyed_area(survey, rows.year)
            shade(panel, values, surface.bounds, area, scale, least=scale.breaks[0] * _FAINTEST)
            mark_stations(panel, stations, symbol_width)
    any_crab = any(each.value.any() for each in means)
    handles = scale.handles(symbol_width if style == "symbols" else None) if any_crab else []
    if style == "cells":
        handles.append(Patch(label="none caught", **_EMPTY_CELL))
    else:
        handles += station_entries(with_crab=style != "symbols")
    map_legend(axes, [*handles, *outline_pihcz(axes)], f"Density ({shown.name}/nmi²)")
    return axes


def draw_temperature(survey: Survey, panels: dict[str, pd.DataFrame], ax: Where) -> list[Axes]:
    """Map the temperatures in each panel, on one scale."""
    means = [station_means(rows).dropna() for rows in panels.values()]
    axes, symbol_width = _ground(survey, panels, "bottom temperature", ax)
    scale = Scale.of_temperatures(pd.concat(means).value)
    for panel, stations in zip(axes, means, strict=True):
        _cells(panel, stations[stations.on_grid], scale, True)
        loose = stations[~stations.on_grid]
        x, y = project_xy(loose.longitude, loose.latitude).T
        colours = scale.colours[scale.classes(loose.value)]
        size = (symbol_width / 2) ** 2
        panel.scatter(x, y, size, color=colours, edgecolors=INK, linewidths=0.3, zorder=5)
    map_legend(axes, [*scale.handles(), *outline_pihcz(axes)], "Bottom temperature (°C)")
    return axes


def _symbols(ax: Axes, stations: pd.DataFrame, scale: Scale, symbol_width: float) -> None:
    caught = stations[stations.value > 0].sort_values("value", ascending=False)
    x, y = project_xy(caught.longitude, caught.latitude).T
    classes = scale.classes(caught.value)
    look: dict[str, Any] = {"edgecolors": INK, "linewidths": 0.4, "alpha": 0.92, "zorder": 6}
    ax.scatter(x, y, scale.areas(symbol_width)[classes], color=scale.colours[classes], **look)
    mark_stations(ax, stations[stations.value == 0], symbol_width)


def _cells(ax: Axes, stations: pd.DataFrame, scale: Scale, coloured: Any) -> None:
    white = 1.0
    colours = scale.colours[scale.classes(stations.value)]
    colours = np.where(np.reshape(coloured, (-1, 1)), colours, white)
    corners_last = np.argsort([grid.is_corner(name) for name in stations.station], kind="stable")
    shapes = [grid.station_polygon(name) for name in stations.station.iloc[corners_last]]
    fill_cells(ax, shapes, zorder=2, **_EMPTY_CELL | {"facecolor": colours[corners_last]})
