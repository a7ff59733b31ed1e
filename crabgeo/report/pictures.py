"""The maps and figures of an assessment, each with its place in the report and its caption."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from crabgeo.assessment.assess import Assessment, Workings, workings_of
from crabgeo.fishery.ledger import View
from crabgeo.fishery.places import UNLOCATED
from crabgeo.fishery.records import RETAINED
from crabgeo.plots import (
    bycatch,
    density,
    distribution,
    geography,
    sensitivity,
    smoothing,
    survey,
    tier,
)
from crabgeo.plots.drawing import Drawing, drawing
from crabgeo.report.rendering import Picture
from crabgeo.spatial.surface import select

_Tables = dict[str, pd.DataFrame]
_RECENT_PANELS, _BYCATCH_PANELS = 6, 16
_LEAST_YEARS_FOR_DECADES = 20
_COLUMN_INCHES = 8  # panels drawn wider than the report's column would be shrunk to fit it


def pictures_of(assessment: Assessment) -> Iterator[Picture]:
    """List all that the data allow, the main map first."""
    workings, tables = workings_of(assessment), assessment.tables
    yield _strata_map(workings)
    yield from _survey_maps(workings)
    yield from _survey_figures(tables)
    yield from _bycatch_figures(tables)
    yield from _bycatch_maps(workings, tables)
    yield from _retained_map(workings)
    yield from _tier_figures(workings, tables)
    yield from _sensitivity(workings, tables)


def _later(draw: Callable[..., Any], *arguments: Any, **keywords: Any) -> Callable[[], Drawing]:
    """Put off a function that draws on axes, in a form that can be pickled."""
    return partial(_on_new_figure, draw, *arguments, **keywords)


def _on_new_figure(draw: Callable[..., Any], *arguments: Any, **keywords: Any) -> Drawing:
    return drawing(draw)(*arguments, ax=None, **keywords)


def _width_for(panels: int) -> float | None:
    return _COLUMN_INCHES if panels > 1 else None


def _strata_map(workings: Workings) -> Picture:
    data = workings.run.data
    stations = None if data.survey is None else data.survey.samples.stations
    draw = _later(geography.draw_strata, data.stock, workings.strata, stations, data.design)
    caption = "The strata whose areas expand the survey's catches."
    return Picture("maps/strata", "summary", caption, draw)


def _survey_maps(workings: Workings) -> Iterator[Picture]:
    data = workings.run.data
    if data.survey is None:
        return
    rows, unit = select(data.survey, data.on_survey().group, None)
    rows = rows[rows.year <= max(workings.run.chain.year, rows.year.min())]
    years = sorted(set(rows.year))

    def density_map(name: str, caption: str, chosen: list[int], decades: bool = False) -> Picture:
        panels = density.periods(rows, chosen, decades)
        style = "cells" if decades else "symbols"
        draw = _later(density.draw_density, data.survey, panels, unit, style)
        return Picture(f"maps/{name}", "survey", caption, draw, _width_for(len(panels)))

    yield density_map("density", "Density at each station in the last survey.", years[-1:])
    if len(years) > 1:
        caption = "The latest surveys, on one scale."
        yield density_map("density_recent", caption, years[-_RECENT_PANELS:])
    if years[-1] - years[0] >= _LEAST_YEARS_FOR_DECADES and rows.on_grid.all():
        caption = "Each station's mean over the surveys of a decade."
        yield density_map("density_decades", caption, years, decades=True)
    measured = rows.dropna(subset="temperature_c")
    if len(measured):
        panels = density.periods(measured.assign(value=measured.temperature_c), None, False)
        draw = _later(density.draw_temperature, data.survey, panels)
        yield Picture("maps/temperature", "survey", "Bottom temperature at the stations.", draw)


def _survey_figures(tables: _Tables) -> Iterator[Picture]:
    series = tables.get("survey", pd.DataFrame())
    has_one_series_a_group = "group" in series and not series.duplicated(["year", "group"]).any()
    for measure, column in (("biomass", "biomass_t"), ("abundance", "abundance")):
        if has_one_series_a_group and f"{measure}_cv" in series and series[column].notna().any():
            draw = partial(survey.plot_survey, series, measure=measure)  # type: ignore[arg-type]
            caption = f"Area-swept {measure}, with lognormal 95% intervals."
            yield Picture(f"figures/{measure}", "survey", caption, draw)
    if len(tables.get("size_composition", ())):
        draw = partial(survey.plot_sizes, tables["size_composition"])
        caption = "Abundance by 5 mm size. Each year is drawn to its own height."
        yield Picture("figures/sizes", "survey", caption, draw)
    if "distribution" in tables:
        draw = partial(distribution.plot_distribution, tables["distribution"])
        yield Picture("figures/distribution", "survey", "Where the crab were, year by year.", draw)


def _bycatch_figures(tables: _Tables) -> Iterator[Picture]:
    for name, key in (("bycatch", "gear"), ("bycatch_by_target", "target")):
        if len(tables.get(name, ())):
            draw = partial(bycatch.plot_bycatch, tables[name])
            caption = f"Bycatch by {key}, and the part of it that dies."
            yield Picture(f"figures/bycatch_{key}", "bycatch", caption, draw)


def _bycatch_maps(workings: Workings, tables: _Tables) -> Iterator[Picture]:
    if workings.bycatch is None:
        return
    data, cells = workings.run.data, tables["bycatch_by_stat_area"]
    cells = cells[cells.stat_area != UNLOCATED]
    years = sorted(set(cells.crab_year))[-_BYCATCH_PANELS:]
    ground = data.stock, workings.bycatch, data.keeper.stat_areas
    caption = "Bycatch by ADF&G stat area. The scale is the same for every gear."
    for gear in cells.gear.unique():
        draw = _later(bycatch.draw_bycatch, *ground, gear=gear, year=years)
        yield Picture(f"maps/bycatch_{gear}", "bycatch", caption, draw, _width_for(len(years)))


def _retained_map(workings: Workings) -> Iterator[Picture]:
    data, ledger = workings.run.data, workings.retained
    if ledger is None or (ledger.table(View(("gear", "stat_area"))).stat_area == UNLOCATED).all():
        return
    ground = data.stock, ledger, data.keeper.stat_areas
    draw = _later(bycatch.draw_bycatch, *ground, gear=RETAINED, year=None, summed=True)
    caption = "Retained catch by ADF&G stat area, summed over the years given."
    yield Picture("maps/retained", "bycatch", caption, draw)


def _tier_figures(workings: Workings, tables: _Tables) -> Iterator[Picture]:
    if "mating" not in tables:
        return
    data, fit, ofl = workings.run.data, tables.get("smooth"), tables["ofl"]

    def figure(name: str, caption: str, plot: Any, *arguments: Any, **keywords: Any) -> Picture:
        return Picture(f"figures/{name}", "tier", caption, partial(plot, *arguments, **keywords))

    if fit is not None:
        if "true_biomass" in tables:
            fit = fit.merge(tables["true_biomass"][["year", "true_biomass_t"]], "left")
        caption = "The surveys and their smoothed series, with 95% intervals."
        yield figure("smooth", caption, smoothing.plot_fit, fit)
    caption = "Biomass at mating, and the years that set B_MSY."
    yield figure("mating", caption, tier.plot_mating, tables["mating"], ofl)
    changes = data.rule.model_dump(include={"natural_mortality", "gamma"})
    caption = "The stock's place on the control rule."
    yield figure("control_rule", caption, tier.plot_control_rule, ofl, data.stock, **changes)
    if fit is not None and fit.residual.notna().any():
        caption = "Each survey against its forecast; the band should hold 95% of them."
        yield figure("residuals", caption, smoothing.plot_residuals, fit)
    if "retrospective" in tables:
        caption = "The fit again, without the last surveys."
        yield figure(
            "retrospective", caption, smoothing.plot_retrospective, tables["retrospective"]
        )


def _sensitivity(workings: Workings, tables: _Tables) -> Iterator[Picture]:
    if workings.comparison:
        draw = _later(sensitivity.draw_comparison, workings.comparison)
        caption = "The stock's standard scenarios, each carried to its OFL."
        yield Picture("figures/sensitivity", "sensitivity", caption, draw)
    if "station_influence" in tables:
        draw = partial(sensitivity.map_influence, tables["station_influence"])
        caption = "What leaving out each station, in all its years, does to the OFL."
        yield Picture("maps/influence", "sensitivity", caption, draw)
