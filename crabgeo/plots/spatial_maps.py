"""Maps from the spatial model: its density with its uncertainty, and its residuals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from crabgeo.base import caps
from crabgeo.base.docs import documented
from crabgeo.base.notes import note
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.projection import contains, project_xy, unproject_xy, west_longitude
from crabgeo.plots.basemap import extent_of, map_axes, map_caption, map_legend, outline_pihcz
from crabgeo.plots.drawing import INK, Where, drawing, require, spoken
from crabgeo.plots.scale import Scale
from crabgeo.plots.spatial_layers import (
    mark_stations,
    shade,
    shown_unit,
    station_entries,
    survey_ground,
)
from crabgeo.spatial.fitted import Fitted
from crabgeo.spatial.model_surface import mapped_area, model_surfaces

_CELLS_ACROSS = 150
_RESIDUALS = Scale(np.array([-2.0, -1, 1, 2]), colormaps["RdBu_r"](np.linspace(0.1, 0.9, 5)))


def draw_model(
    fit: Fitted, periods: Mapping[str, Sequence[int]], boundary: Boundary | None, ax: Where
) -> list[Axes]:
    """Map the model's density in each period, and then its uncertainty in each."""
    caps.PANELS.check(2 * len(periods), "The map")
    note(*fit.notes)
    fit.label_projected([year for years in periods.values() for year in years])
    seen, area = fit.observations, mapped_area(fit, boundary)
    cell_km = _cell_km(area)
    surfaces = model_surfaces(fit, list(periods.values()), boundary, cell_km)
    unit, towed = shown_unit(seen.unit), [_towed(fit, years, area) for years in periods.values()]
    mean = "mean " if any(len(years) > 1 for years in periods.values()) else ""
    title = (
        f"{seen.stock}: {mean}{seen.measure} density of {spoken(seen.group)} by the spatial model"
    )
    names = [*periods, *(f"{name}, uncertainty" for name in periods)]
    axes, symbol_width = survey_ground(ax, area, pd.concat(towed), title, names)
    densities = [surface.values * unit.per_tonne for surface in surfaces]
    log_sds: list[Any] = [surface.log_sd for surface in surfaces]
    amounts, doubts = Scale.of_amounts(np.nan_to_num(densities)), _scale_of_sds(log_sds)
    layers = [(values, amounts) for values in densities] + [(sd, doubts) for sd in log_sds]
    for panel, (values, scale), stations in zip(axes, layers, towed + towed, strict=True):
        shade(panel, values, surfaces[0].bounds, area, scale)
        mark_stations(panel, stations, symbol_width)
    map_caption(
        axes,
        "Uncertainty is the SD of ln density: at 0.5 the 95% interval reaches 2.7 times above and "
        "below, and at 1.5 it reaches 19 times. Between stations the model guesses, so take totals "
        "from its index.",
    )
    doubt_entries = doubts.handles()
    for entry in doubt_entries:
        entry.set_label(f"SD {entry.get_label()}")
    gap = Patch(visible=False, label=" ")
    handles = [*amounts.handles(), gap, *doubt_entries, gap, *station_entries()]
    map_legend(axes, [*handles, *outline_pihcz(axes)], f"Density ({unit.name}/nmi²)")
    return axes


def _cell_km(area: shapely.Geometry) -> float:
    """Choose a grid that is fine enough for smooth contours, whatever the map's size."""
    return max(extent_of([area]).width_m / 1000 / _CELLS_ACROSS, 0.5) if area.area else 1.0


def _towed(fit: Fitted, years: Sequence[int], area: shapely.Geometry) -> pd.DataFrame:
    """Give the stations in an area that were towed in some years, with their mean ``value``."""
    seen = fit.observations
    value = seen.tows[seen.tows.year.isin(years)].groupby("station").density.mean()
    longitude, latitude = unproject_xy(*seen.stations.loc[value.index].to_numpy().T * 1000).T
    stations = pd.DataFrame({"longitude": longitude, "latitude": latitude, "value": value})
    return stations[contains(area, longitude, latitude)]


def _scale_of_sds(log_sds: Any) -> Scale:
    low, high = np.nanquantile(log_sds, [0.02, 0.98])
    ticks = MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(max(low - 0.05, 0), high + 0.05)
    breaks = np.asarray(ticks, dtype=float)[1:-1].round(6)
    return Scale(breaks, colormaps["YlGnBu"](np.linspace(0.02, 0.7, len(breaks) + 1)))


@documented
@drawing
def map_spatial_residuals(
    table: pd.DataFrame,
    *,
    ax: Where = None,
    width: float | None = None,
    north_up: bool | None = None,
) -> list[Axes]:
    """Map the spatial model's residuals. A patch of one colour is a place that it gets wrong.

    Each station shows the sum of its residuals over the root of their number. If the model is
    right, about one station in twenty is beyond ±2.

    Parameters
    ----------
    table : pandas.DataFrame
        From `SpatialFit.residuals`, or some of its years.
    {ax}
    {width}
    {north_up}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import crabgeo
    >>> fit = crabgeo.fit_spatial_model("pibkc", crabgeo.simulate_sparse_stock(years=8).densities)
    >>> len(map_spatial_residuals(fit.residuals()).axes)
    1
    """
    require(table, "SpatialFit.residuals", "station", "longitude", "latitude", "residual")
    stations = table.groupby("station")
    score = stations.residual.sum() / np.sqrt(stations.size())
    longitude, latitude = west_longitude(stations.longitude.first()), stations.latitude.first()
    extent = extent_of([shapely.multipoints(np.column_stack([longitude, latitude]))])
    (panel,) = axes = map_axes(ax, extent, "The spatial model's residuals, by station")
    spacing_points = panel.bbox.width / panel.figure.dpi * 72 * 26_000 / extent.width_m
    x, y = project_xy(longitude, latitude).T
    colours = _RESIDUALS.colours[_RESIDUALS.classes(score)]
    size = min(0.75 * spacing_points, 14) ** 2
    panel.scatter(x, y, size, color=colours, edgecolors=INK, linewidths=0.4, zorder=6)
    map_caption(axes, "Red stations caught more than the model expects, and blue ones less.")
    map_legend(axes, [*_RESIDUALS.handles(), *outline_pihcz(axes)], "Sum ÷ √years")
    return axes
