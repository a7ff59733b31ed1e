"""The maps and figures of an assessment, each with its place in the report and its caption."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from crabgeo.assessment.assess import Assessment, workings_of
from crabgeo.fishery.places import UNLOCATED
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
from crabgeo.spatial.surface import Measure, select

_RECENT_PANELS, _BYCATCH_PANELS = 6, 16


def _drawn(draw: Callable[..., Any], *arguments: Any) -> Drawing:
    """Draw in crabgeo's look. Unlike a decorated function, a partial of this can be pickled."""
    return drawing(draw)(*arguments)


def pictures_of(assessment: Assessment) -> Iterator[Picture]:
    """List all that the data allow, the main map first."""
    yield from _survey_maps(assessment)
    yield from _survey_figures(assessment)
    yield from _bycatch(assessment)
    yield from _tier(assessment)
    comparison, tables = workings_of(assessment).comparison, assessment.tables
    if comparison:
        draw = partial(_drawn, sensitivity.draw_comparison, comparison, None)
        caption = "The stock's standard scenarios, each carried to its Tier 4 OFL."
        yield Picture("figures/sensitivity", "sensitivity", caption, draw)
    if "station_influence" in tables:
        draw = partial(sensitivity.map_influence, tables["station_influence"])
        caption = "What leaving out each station, in all its years, does to the OFL."
        yield Picture("maps/influence", "sensitivity", caption, draw)


def _survey_maps(assessment: Assessment) -> Iterator[Picture]:
    workings = workings_of(assessment)
    case = workings.run.data
    stations = None if case.survey is None else case.survey.samples.stations
    draw = partial(
        _drawn, geography.draw_strata, case.stock, workings.strata, stations, case.design, None
    )
    yield Picture(
        "maps/strata", "summary", "The strata whose areas expand the survey's catches.", draw
    )
    if case.survey is None:
        return
    found = case.survey
    rows, unit = select(found, case.on_survey().group, None)
    rows = rows[rows.year <= max(workings.run.chain.year, rows.year.min())]
    years = sorted(set(rows.year))
    choices = {"density": (years[-1:], "Density at each station in the last survey.")}
    if len(years) > 1:
        choices["density_recent"] = years[-_RECENT_PANELS:], "The latest surveys, on one scale."
    if years[-1] - years[0] >= 20 and rows.on_grid.all():
        choices["density_decades"] = years, "Each station's mean over the surveys of a decade."
    for name, (chosen, caption) in choices.items():
        means = name == "density_decades"
        panels = density.periods(rows, chosen, means)
        draw = partial(
            _drawn,
            density.draw_density,
            found,
            panels,
            unit,
            "cells" if means else "symbols",
            None,
        )
        yield Picture(f"maps/{name}", "survey", caption, draw, 8 if len(panels) > 1 else None)
    if (measured := rows.dropna(subset="temperature_c")).size:
        panels = density.periods(measured.assign(value=measured.temperature_c), None, False)
        draw = partial(_drawn, density.draw_temperature, found, panels, None)
        yield Picture("maps/temperature", "survey", "Bottom temperature at the stations.", draw)


def _survey_figures(assessment: Assessment) -> Iterator[Picture]:
    tables = assessment.tables
    series = tables["survey"]
    if "group" in series and not series.duplicated(["year", "group"]).any():
        columns: dict[Measure, str] = {"biomass": "biomass_t", "abundance": "abundance"}
        for measure, column in columns.items():
            if f"{measure}_cv" in series and series[column].notna().any():
                draw = partial(survey.plot_survey, series, measure=measure)
                caption = f"Area-swept {measure}, with lognormal 95% intervals."
                yield Picture(f"figures/{measure}", "survey", caption, draw)
    if tables.get("size_composition", pd.DataFrame()).size:
        caption = "Abundance by 5 mm size. Each year is drawn to its own height."
        yield Picture(
            "figures/sizes",
            "survey",
            caption,
            partial(survey.plot_sizes, tables["size_composition"]),
        )
    if "distribution" in tables:
        draw = partial(distribution.plot_distribution, tables["distribution"])
        yield Picture("figures/distribution", "survey", "Where the crab were, year by year.", draw)


def _bycatch(assessment: Assessment) -> Iterator[Picture]:
    workings, tables = workings_of(assessment), assessment.tables
    case = workings.run.data
    for name, key in (("bycatch", "gear"), ("bycatch_by_target", "target")):
        if name in tables and len(tables[name]):
            caption = f"Bycatch by {key}, and the part of it that dies."
            yield Picture(
                f"figures/bycatch_{key}",
                "bycatch",
                caption,
                partial(bycatch.plot_bycatch, tables[name]),
            )
    if workings.bycatch is None:
        return
    cells = tables["bycatch_by_stat_area"]
    cells = cells[cells.stat_area != UNLOCATED]
    years = sorted(set(cells.crab_year))[-_BYCATCH_PANELS:]
    stat_areas = case.keeper.stat_areas
    for gear in cells.gear.unique():
        draw = partial(
            _drawn,
            bycatch.draw_bycatch,
            case.stock,
            workings.bycatch,
            stat_areas,
            gear,
            years,
            None,
        )
        caption = "Bycatch by ADF&G stat area. The scale is the same for every gear."
        yield Picture(
            f"maps/bycatch_{gear}", "bycatch", caption, draw, 8 if len(years) > 1 else None
        )


def _tier(assessment: Assessment) -> Iterator[Picture]:
    tables, case = assessment.tables, workings_of(assessment).run.data
    fit, ofl = tables.get("smooth"), tables["ofl"]
    if fit is not None and "true_biomass" in tables:
        fit = fit.merge(tables["true_biomass"][["year", "true_biomass_t"]], "left")
    changes = case.rule.model_dump(include={"natural_mortality", "gamma"})
    figures = {
        "smooth": (
            "The surveys and their smoothed series, with 95% intervals.",
            partial(smoothing.plot_fit, fit),
        ),
        "mating": (
            "Biomass at mating, and the years that set B_MSY.",
            partial(tier.plot_mating, tables["mating"], ofl),
        ),
        "control_rule": (
            "The stock's place on the control rule.",
            partial(tier.plot_control_rule, ofl, case.stock, **changes),
        ),
    }
    if fit is None:
        del figures["smooth"]
    elif fit.residual.notna().any():
        caption = "Each survey against its forecast; the band should hold 95% of them."
        figures["residuals"] = caption, partial(smoothing.plot_residuals, fit)
    if "retrospective" in tables:
        caption = "The fit again, without the last surveys."
        figures["retrospective"] = (
            caption,
            partial(smoothing.plot_retrospective, tables["retrospective"]),
        )
    yield from (Picture(f"figures/{name}", "tier", *figure) for name, figure in figures.items())
