"""How the size-structured model fits its indices, catches and size compositions."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from crabgeo.base.errors import InputError
from crabgeo.plots.drawing import (
    BLUE,
    GREY,
    INK,
    Where,
    amount_axis,
    charts,
    legend_below,
    plain,
    year_axis,
)
from crabgeo.size_model.model import SizeModel

_Z_95 = 1.96
_LARGEST_RESIDUAL = 3
_SEXES = {"male": "males", "female": "females", "both": "both sexes"}


def fleet_text(name: str) -> str:
    """Write a fleet's name with spaces."""
    return plain(name.replace("_", " "))


def _title(rows: pd.DataFrame) -> str:
    first = rows.iloc[0]
    kind = f" {first.kind}" if first.get("kind", "caught") != "caught" else ""
    return f"{fleet_text(first.fleet)}: {_SEXES[first.sex]}{kind}"


def draw_indices(model: SizeModel, ax: Where) -> list[Axes]:
    """Draw each index with its fit, and beside it the residuals."""
    return _draw_series(model.table("index").groupby(["index", "sex", "unit"], sort=False), ax)


def draw_catches(model: SizeModel, ax: Where) -> list[Axes]:
    """Draw each catch table with its fit, and beside it the residuals."""
    return _draw_series(model.table("catch").groupby("table", sort=False), ax)


def _draw_series(groups: "pd.api.typing.DataFrameGroupBy", ax: Where) -> list[Axes]:
    series = [rows.sort_values("year") for _, rows in groups]
    axes = charts(ax, len(series), 2, height=0.5 + 1.55 * len(series))
    for rows, fit, residuals in zip(series, axes[::2], axes[1::2], strict=True):
        _draw_fit(fit, rows)
        _draw_residuals(residuals, rows)
        residuals.set_xlim(fit.get_xlim())
    legend_below(axes[0])
    return axes


def _draw_fit(ax: Axes, rows: pd.DataFrame) -> None:
    reach = np.exp(_Z_95 * rows.log_sd)
    ax.vlines(rows.year, rows.observed / reach, rows.observed * reach, color=GREY, linewidth=0.6)
    ax.plot(rows.year, rows.observed, "o", color=INK, ms=3.2, label="Observed, with 95% interval")
    every_year = np.arange(rows.year.min(), rows.year.max() + 1)
    predicted = rows.groupby("year").predicted.mean().reindex(every_year)
    ax.plot(every_year, predicted, ".-", color=BLUE, ms=2.5, linewidth=1.2, label="Model")
    amount_axis(
        ax, [*rows.observed, *rows.predicted], "Weight (t)" if rows.unit.iloc[0] == "t" else "Crab"
    )
    ax.set_title(_title(rows), size=9)
    year_axis(ax)


def _draw_residuals(ax: Axes, rows: pd.DataFrame) -> None:
    ax.axhspan(-_Z_95, _Z_95, color=BLUE, alpha=0.08, linewidth=0)
    ax.axhline(0, color=GREY, linewidth=0.6)
    ax.vlines(rows.year, 0, rows.residual, color=BLUE, linewidth=0.8)
    ax.plot(rows.year, rows.residual, "o", color=BLUE, ms=2.5)
    ax.set_ylabel("Residual (SDs)")
    year_axis(ax)


def _size_panels(model: SizeModel, ax: Where) -> tuple[list[pd.DataFrame], list[Axes]]:
    tables = [rows for _, rows in model.table("sizes").groupby("table")]
    if not tables:
        raise InputError("This model has no size compositions to draw.")
    columns = min(len(tables), 3)
    rows = -(-len(tables) // columns)
    axes = charts(ax, rows, columns, height=0.8 + 1.75 * rows, shown=len(tables))
    for each, table in zip(axes, tables, strict=True):
        each.set_title(plain(f"{table.table.iloc[0]}. {_title(table)}", 30), size=8.5)
    return tables, axes


def draw_sizes(model: SizeModel, ax: Where) -> list[Axes]:
    """Draw each table's mean composition over its years, with the model's."""
    tables, axes = _size_panels(model, ax)
    for each, table in zip(axes, tables, strict=True):
        mean = table.groupby(["lower_mm", "upper_mm"], as_index=False)[
            ["observed", "predicted"]
        ].mean()
        middle, width = (mean.lower_mm + mean.upper_mm) / 2, mean.upper_mm - mean.lower_mm
        each.bar(middle, mean.observed, 0.9 * width, color="#cfcfcf", label="Observed")
        each.plot(middle, mean.predicted, ".-", color=BLUE, ms=4, linewidth=1.3, label="Model")
        each.set(xlabel="Length (mm)", ylabel="Mean share")
    legend_below(axes[0])
    return axes


def draw_size_residuals(model: SizeModel, ax: Where) -> list[Axes]:
    """Draw the residual of every year and class. Red has more crab than the model expects."""
    tables, axes = _size_panels(model, ax)
    for each, table in zip(axes, tables, strict=True):
        years = np.arange(table.year.min(), table.year.max() + 1)
        cells = table.pivot_table("residual", "lower_mm", "year").reindex(columns=years)
        mesh = each.pcolormesh(
            np.append(years, years[-1] + 1) - 0.5,
            np.append(cells.index, table.upper_mm.max()),
            cells,
            cmap="RdBu_r",
            vmin=-_LARGEST_RESIDUAL,
            vmax=_LARGEST_RESIDUAL,
            rasterized=True,
        )
        each.set(ylabel="Length (mm)", facecolor="#d9d9d9")
        each.grid(False)
        year_axis(each)
    label = "Observed less model, in SDs. Grey: no sample"
    axes[0].figure.colorbar(
        mesh,
        ax=axes,
        location="bottom",
        label=label,
        extend="both",
        shrink=0.6,
        aspect=35,
        pad=0.02,
    )
    return axes
