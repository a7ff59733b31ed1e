"""A sweep's curves: what follows as an edge moves."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from crabgeo.assessment.comparison import change_column
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.plots.drawing import (
    COLOURS,
    INK,
    Where,
    charts,
    drawing,
    label_rows,
    legend_below,
    plain,
    require,
)
from crabgeo.plots.page import Units
from crabgeo.plots.series import one_of_each

_MOST_MARKED = 40
_CURVES = {
    "area_nmi2": "Area surveyed (nmi²)",
    "bmsy_t": r"$B_\mathrm{MSY}$ (t)",
    "b_t": "Biomass at mating (t)",
    "ofl_t": "OFL (t)",
}


@documented
@drawing
def plot_sweep(
    table: pd.DataFrame,
    *,
    ax: Where = None,
    width: float | None = None,
    units: Units | None = None,
) -> list[Axes]:
    """Draw area, B_MSY, biomass and the OFL against the distance that an edge was moved.

    Parameters
    ----------
    table : DataFrame
        From `compare_boundaries`, of boundaries from `sweep_boundary`. Any intervals on the
        changes are drawn as bands.
    {ax}
    {width}
    {units}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> import crabgeo
    >>> stations = crabgeo.simulate_sparse_stock(years=8).densities
    >>> sweep = ["pihcz", *crabgeo.sweep_boundary("pihcz", "buffer", [10, 20])]
    >>> table = crabgeo.compare_boundaries("pibkc", stations, sweep, bmsy_years="2016-2020")
    >>> plot_sweep(table, width=6.5)
    <Drawing: 4 panels, 6.5 inches wide>
    """
    require(table, "compare_boundaries", "boundary", "offset_nmi", *_CURVES)
    if table.offset_nmi.isna().all():
        raise InputError("None of these boundaries is from a sweep.")
    label_rows(table)
    axes = charts(ax, 2, 2, height=5.2)
    for chart, (column, label) in zip(axes, _CURVES.items(), strict=True):
        draw_curve(chart, table, column, label)
    legend_below(axes[0], one_of_each(axes))
    return axes


def draw_curve(ax: Axes, table: pd.DataFrame, column: str, label: str) -> None:
    """Draw a column against the distance moved, a line for each edge."""
    swept, base = table.dropna(subset="offset_nmi"), table[column].iloc[0]
    edges = swept.boundary.str.replace(r" [-+][\d.e-]+ nmi", "", regex=True)
    lower, upper = change_column(column, "_lower"), change_column(column, "_upper")
    for (edge, rows), colour in zip(swept.groupby(edges, sort=False), cycle(COLOURS)):
        rows = rows.sort_values("offset_nmi")
        style = ".-" if len(rows) < _MOST_MARKED else "-"
        ax.plot(rows.offset_nmi, rows[column], style, color=colour, label=plain(edge, 30))
        if lower in rows:
            low, high = base + rows[lower], base + rows[upper]
            band = ax.fill_between(rows.offset_nmi, low, high, color=colour, alpha=0.15, lw=0)
            band.set_label("Paired interval of the change")
    if not np.isnan(base):
        ax.axhline(base, color=INK, linewidth=0.7, linestyle="--", label="Base case")
    top = 1.1 * table[column].max()
    ax.set_ylim(0, max(ax.get_ylim()[1], np.nan_to_num(top)))
    ax.set(xlabel="Distance moved outward (nmi)", ylabel=label)
