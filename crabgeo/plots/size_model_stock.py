"""What the size-structured model says of the stock: its biomass, recruits, growth and fishing."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from crabgeo.base.errors import InputError
from crabgeo.base.notes import spans
from crabgeo.plots.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    RED,
    Where,
    charts,
    crab_year_axis,
    figure_text,
    interval_label,
    legend_below,
    weight_text,
    year_axis,
)
from crabgeo.plots.size_model_fits import fleet_text
from crabgeo.size_model.model import SizeModel, run_behind
from crabgeo.size_model.tables import LEVEL

MMB_LABEL = "Mature male biomass (t)"
_SEX_COLOURS = {"male": BLUE, "female": RED}
_PERIOD_STYLES: tuple[Any, ...] = ("-", "--", ":", "-.")


def _target(model: SizeModel, letter: str) -> str:
    """Name B_MSY or F_MSY by its proxy, as B35%."""
    plan = run_behind(model).management
    proxy = f"{100 * plan.spr_target:.0f}\\%" if plan.tier == 3 else "MSY"
    return f"$\\mathrm{{{letter}_{{{proxy}}}}}$"


def draw_biomass(model: SizeModel, ax: Where) -> list[Axes]:
    """Draw mature male biomass at mating against B_MSY."""
    table, status = model.table("biomass"), model.status
    (chart,) = axes = charts(ax)
    chart.plot(table.year, table.mmb_t, color=BLUE, linewidth=1.8, label="At mating")
    if table.lower_t.notna().any():
        band: dict[str, Any] = {
            "color": BLUE,
            "alpha": 0.18,
            "linewidth": 0,
            "label": interval_label(LEVEL, "confidence"),
        }
        chart.fill_between(table.year, table.lower_t, table.upper_t, **band)
    chart.plot(
        status.year, status.b_t, "o", color=BLUE, mfc="white", label="Next, if the OFL is taken"
    )
    bmsy = f"{_target(model, 'B')}: {weight_text(status.bmsy_t)}"
    chart.axhline(status.bmsy_t, color=GREEN, linestyle="--", linewidth=1, label=bmsy)
    chart.axhline(status.msst_t, color=RED, linestyle=":", linewidth=1.2, label="Overfished below")
    chart.set(title="Mature male biomass", ylabel=MMB_LABEL, ylim=(0, None))
    crab_year_axis(chart)
    legend_below(chart)
    return axes


def draw_recruitment(model: SizeModel, ax: Where, lag_years: int) -> list[Axes]:
    """Draw recruits by year, and against the biomass that spawned them."""
    table = model.table("biomass").set_index("year")
    if not 0 <= lag_years < len(table) - 1:
        raise InputError(f"--lag-years is from 0 to {len(table) - 2}, not {lag_years}.")
    by_year, by_spawners = axes = charts(ax, 1, 2, height=3.2)
    millions = pd.Series(0.0, table.index)
    for sex, colour in _SEX_COLOURS.items():
        if f"{sex}_recruits" in table:
            own = table[f"{sex}_recruits"] / 1e6
            by_year.bar(table.index, own, bottom=millions, color=colour, label=f"{sex.title()}s")
            millions = millions + own
    by_year.set(title="Recruitment", ylabel="Million crab")
    year_axis(by_year, "Crab year at whose end they enter")

    spawners_t = table.mmb_t.shift(lag_years)
    by_spawners.plot(spawners_t, millions, "o", color=INK, ms=3, alpha=0.75)
    for year in millions[spawners_t.notna()].nlargest(3).index:
        point = (spawners_t[year], millions[year])
        by_spawners.annotate(str(year), point, (4, -2), textcoords="offset points", size=7)
    bmsy = _target(model, "B")
    by_spawners.axvline(model.status.bmsy_t, color=GREEN, linestyle="--", linewidth=1, label=bmsy)
    by_spawners.set(title=f"Against biomass {lag_years} years before", xlabel=MMB_LABEL)
    by_spawners.set(ylabel="Million crab", xlim=(0, None), ylim=(0, None))
    by_spawners.xaxis.set_major_formatter(FuncFormatter(lambda value, _: figure_text(value)))
    by_spawners.locator_params(axis="x", nbins=4)
    legend_below(by_year, [each for chart in axes for each in chart.get_legend_handles_labels()[0]])
    return axes


def draw_path(model: SizeModel, ax: Where) -> list[Axes]:
    """Draw each year's directed F against its biomass, over the control rule."""
    table, status, plan = model.table("biomass"), model.status, run_behind(model).management
    (chart,) = axes = charts(ax, height=4)
    ratio, f = table.mmb_t / status.bmsy_t, table.directed_f
    widest = 1.08 * max(ratio.max(), status.status_ratio, 1.3)
    at_beta = status.f_msy * max(plan.beta - plan.alpha, 0) / (1 - plan.alpha)
    corner = max(plan.alpha, plan.beta)
    rule = [0, corner, corner, 1, widest], [0, 0, at_beta, status.f_msy, status.f_msy]
    chart.plot(
        *rule, color=GREEN, linewidth=1.6, label=f"Control rule, up to {_target(model, 'F')}"
    )
    chart.axvline(0.5, color=RED, linestyle=":", linewidth=1.2, label="Overfished below")
    chart.plot(ratio, f, color=GREY, linewidth=0.6, zorder=2)
    dots = chart.scatter(ratio, f, 18, table.year, cmap="viridis", zorder=3, clip_on=False)
    next_year = f"The OFL of {status.year}"
    chart.plot(status.status_ratio, status.f_ofl, "*", color=RED, ms=11, label=next_year, zorder=4)
    for row in {0, int(f.argmax()), len(table) - 1}:
        point = (ratio.iloc[row], f.iloc[row])
        chart.annotate(
            str(table.year.iloc[row]), point, (4, 4), textcoords="offset points", size=7.5
        )
    chart.set(title="Fishing against biomass", ylabel="Directed F", ylim=(0, None))
    chart.set(xlabel=f"Mature male biomass over {_target(model, 'B')}", xlim=(0, widest))
    chart.figure.colorbar(dots, ax=chart, label="Crab year", format="{x:.0f}", aspect=30)
    legend_below(chart)
    return axes


def draw_selectivity(model: SizeModel, ax: Where) -> list[Axes]:
    """Draw each fleet's selectivity, and the retention of those that land crab."""
    table = model.table("selectivity")
    panels = [
        (f"{fleet_text(name)}", own, "selectivity")
        for name, own in table.groupby("fleet", sort=False)
    ]
    landing = table[table.groupby(["fleet", "sex"]).retention.transform("max") > 0]
    panels += [
        (f"{fleet_text(name)}: retention", own, "retention")
        for name, own in landing.groupby("fleet")
    ]
    columns = min(len(panels), 3)
    rows = -(-len(panels) // columns)
    axes = charts(ax, rows, columns, height=0.5 + 1.9 * rows, shown=len(panels))
    for chart, (title, own, column) in zip(axes, panels, strict=True):
        _draw_curves(chart, own, column)
        top = 1.24 * max(own[column].max(), 1)  # with room for a stamp
        chart.set(ylabel=column.title(), ylim=(0, top))
        chart.set_title(title, size=9)
    _sex_legend(axes[0], table)
    return axes


def draw_growth(model: SizeModel, ax: Where) -> list[Axes]:
    """Draw the chance of molting, and the growth of a crab that molts."""
    table = model.table("growth")
    molting, growth = axes = charts(ax, 1, 2, height=3)
    _draw_curves(molting, table, "molting")
    molting.set(title="Molting", ylabel="Chance in a year", ylim=(0, 1.05))
    _draw_curves(growth, table, "increment_mm")
    growth.set(
        title="Growth, as far as the last class", ylabel="Mean increment (mm)", ylim=(0, None)
    )
    _sex_legend(molting, table)
    return axes


def _draw_curves(ax: Axes, table: pd.DataFrame, column: str) -> None:
    """Draw a curve for each sex and period. Periods are named only where there are several."""
    table = table.assign(length_mm=(table.lower_mm + table.upper_mm) / 2)
    table = table[table.year < table.year.max()]
    periods: dict[str, Line2D] = {}
    for sex, own in table.groupby("sex", sort=False):
        by_year = own.pivot_table(column, "year", "length_mm")
        curves, period = np.unique(by_year.to_numpy(), axis=0, return_inverse=True)
        for order, number in enumerate(pd.unique(period.ravel())):
            style = _PERIOD_STYLES[order % len(_PERIOD_STYLES)]
            width = 1.8 if sex == "male" else 1.1
            ax.plot(
                by_year.columns, curves[number], style, color=_SEX_COLOURS[sex], linewidth=width
            )
            if len(curves) > 1:
                years = spans(by_year.index[period.ravel() == number])
                periods[years] = Line2D([], [], linestyle=style, color=GREY, label=years)
    if periods:
        ax.legend(handles=list(periods.values()), fontsize=7, loc="best")
    ax.set_xlabel("Length (mm)")


def _sex_legend(ax: Axes, table: pd.DataFrame) -> None:
    sexes = table.sex.unique()
    legend_below(ax, [Line2D([], [], color=_SEX_COLOURS[s], label=f"{s.title()}s") for s in sexes])
