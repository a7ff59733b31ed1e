"""The map of what leaving out each station does to the OFL."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from crabgeo.base.arrays import Floats
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.geo.projection import project_xy, west_longitude
from crabgeo.plots.basemap import HALO, extent_of, map_axes, map_legend
from crabgeo.plots.drawing import (
    BLUE,
    GREY,
    INK,
    RED,
    Where,
    drawing,
    label_rows,
    plain,
    require,
    weight_text,
)
from crabgeo.plots.page import Units

_LARGEST_POINTS, _NAMED = 20, 3


@documented
@drawing
def map_influence(
    table: pd.DataFrame,
    *,
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
    north_up: bool | None = None,
) -> list[Axes]:
    """Map the change in the OFL when each station is left out. The three largest are named.

    Parameters
    ----------
    table : DataFrame
        From `station_influence`.
    {ax}
    {width}
    {units}
    {north_up}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import pandas as pd
    >>> places = {"station": ["G-20", "H-19"], "longitude": [-169.6, -169.0], "latitude": 57}
    >>> map_influence(pd.DataFrame(places).assign(ofl_change_t=[-2.0, 0.5]), width=6.5)
    <Drawing: 1 panel, 6.5 inches wide>
    """
    require(table, "station_influence", "station", "longitude", "latitude", "ofl_change_t")
    label_rows(table)
    rows = table.dropna(subset="longitude")
    if rows.empty:
        raise InputError("No station has a position, so there is nothing to map.")
    degrees = np.column_stack([west_longitude(rows.longitude), rows.latitude])
    extent = extent_of([shapely.multipoints(degrees)])
    axes = map_axes(ax, extent, "Change in the Tier 4 OFL when one station is left out")
    (panel,), xy, change = axes, project_xy(*degrees.T), rows.ofl_change_t.to_numpy()

    handles = _draw_changes(panel, xy, change)
    handles += panel.plot(*xy.T, ".", color=GREY, ms=2, zorder=5, label="Station")
    if (failed := np.isnan(change)).any():
        handles += panel.plot(*xy[failed].T, "x", color=INK, zorder=7, label="No OFL without it")
    beside: dict[str, Any] = {"textcoords": "offset points", "path_effects": HALO, "zorder": 9}
    for place in np.argsort(-np.nan_to_num(np.abs(change)))[:_NAMED]:
        panel.annotate(plain(rows.station.iloc[place]), xy[place], (9, 4), size=7.5, **beside)
    map_legend(axes, handles, "Change in OFL")
    return axes


def _draw_changes(ax: Axes, xy: Floats, change: Floats) -> list[Line2D]:
    """Draw triangles whose area is the change, and give the entries for a legend."""
    largest = np.fmax.reduce(np.abs(change), initial=0) or 1.0
    area, handles = _LARGEST_POINTS**2 * np.abs(change) / largest, []
    kinds = (change > 0, "+", "^", BLUE, (1, 0.1)), (change < 0, "−", "v", RED, (0.1, 1))
    for own, sign, marker, colour, keyed in kinds:
        x, y = xy[own].T
        ax.scatter(x, y, area[own], colour, marker=marker, edgecolors="white", lw=0.5, zorder=6)
        look: dict[str, Any] = {"ls": "", "marker": marker, "color": colour, "mec": "white"}
        for share in keyed:
            label = sign + weight_text(largest * share)
            handles.append(Line2D([], [], ms=_LARGEST_POINTS * share**0.5, label=label, **look))
    return handles
