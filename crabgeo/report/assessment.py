"""An assessment's page and files."""

from pathlib import Path

from crabgeo.assessment.assess import Assessment, Workings, workings_of
from crabgeo.assessment.building import SingleRun
from crabgeo.assessment.wording import group_text, weight_text
from crabgeo.base.crab_years import crab_year_text
from crabgeo.base.notes import collecting, spans, stamped
from crabgeo.base.parallel import Progress
from crabgeo.base.pounds import in_pounds
from crabgeo.plots.page import page
from crabgeo.report.models import model_section
from crabgeo.report.page import assumptions_of, write_page, write_pictures, write_tables
from crabgeo.report.pictures import pictures_of
from crabgeo.report.tables import Listing, in_words, laid_out

_SECTIONS = {
    "survey": "Survey",
    "bycatch": "Bycatch",
    "spatial": "Spatial model",
    "size_model": "Size-structured model",
    "tier": "Tier rules",
    "sensitivity": "Sensitivity",
}
_LISTINGS = {
    "ofl": Listing("summary", "Status and limits under each rule", open_columns=9),
    "strata": Listing("survey", "Strata", open_columns=6),
    "survey": Listing("survey", "Survey estimates by year and group"),
    "published_survey": Listing(
        "survey", "The biomass series behind the status, as your survey files lack its group"
    ),
    "true_biomass": Listing("survey", "The simulated truth"),
    "survey_by_stratum": Listing("survey", "Survey estimates by stratum"),
    "size_composition": Listing("survey", "Size composition"),
    "distribution": Listing("survey", "Distribution"),
    "bycatch_recent_mean": Listing("bycatch", "Mean of the last five years", open_columns=6),
    "bycatch": Listing("bycatch", "Bycatch by gear"),
    "bycatch_by_target": Listing("bycatch", "Bycatch by target"),
    "bycatch_by_zone": Listing("bycatch", "Bycatch inside and outside the PIHCZ"),
    "bycatch_by_stat_area": Listing("bycatch", "Bycatch by stat area"),
    "retained_by_stat_area": Listing("bycatch", "Retained catch by stat area"),
    "bycatch_parts": Listing("bycatch", "The input accounted for: inside, unlocated and outside"),
    "performance": Listing("tier", "Management performance, in tonnes", open_columns=8),
    "basis": Listing("tier", "Basis for the OFL, in tonnes", open_columns=9),
    "performance_lb": Listing("tier", "Management performance, in millions of pounds"),
    "basis_lb": Listing("tier", "Basis for the OFL, in millions of pounds"),
    "smooth": Listing("tier", "Smoothed biomass"),
    "mating": Listing("tier", "From the survey to mating"),
    "catch": Listing("tier", "Catch mortality by source"),
    "production": Listing("tier", "Exploitation rates and surplus production"),
    "retrospective": Listing("tier", "Retrospective fits"),
    "sensitivity": Listing("sensitivity", "Scenarios", open_columns=11),
    "sensitivity_by_year": Listing("sensitivity", "Scenarios by year"),
    "station_influence": Listing("sensitivity", "Station influence", from_top=True),
}


def fill_folder(assessment: Assessment, folder: Path, progress: Progress | None) -> None:
    """Write everything into a folder that is new."""
    workings = workings_of(assessment)
    with collecting() as heard:
        model = model_section(workings, progress)
        pictures = [*pictures_of(assessment), *model.pictures]
        drawn = write_pictures(pictures, assessment.notes, folder, progress)
    of_model = {name: stamped(table, assessment.notes) for name, table in model.tables.items()}
    tables = assessment.tables | of_model
    if page().units == "lb":
        in_tonnes = {name: tables[name] for name in tables if f"{name}_lb" in tables}
        tables = {name: in_pounds(table) for name, table in tables.items()} | in_tonnes
    write_tables(tables, folder)

    run, ofl = workings.run, assessment.tables["ofl"]
    shown = laid_out(tables, _LISTINGS | model.listings)
    used = {table.section for table in shown}
    limit = ofl[ofl.sets_limit].iloc[0]
    write_page(
        "assessment.html",
        folder,
        [*assessment.notes, *heard],
        assessment.provenance,
        stock=run.chain.stock,
        subtitle=f"Assessment for {crab_year_text(run.year)}",
        last_crab_year=crab_year_text(run.year - 1),
        status=ofl.iloc[0],
        limit=limit,
        others=[row for _, row in ofl[~ofl.sets_limit].iterrows()],
        overfishing=in_words(limit.overfishing),
        basis=_basis(run),
        sections={key: title for key, title in _SECTIONS.items() if key in used},
        introductions=_introductions(workings),
        pictures=drawn,
        tables=shown,
        assumed=_assumed(assessment),
    )


def _basis(run: SingleRun) -> str:
    """Say what the status rests on, and whether that follows the boundary asked for."""
    data, index = run.data, run.result.index
    if part := run.result.size_model:
        basis = (
            "Status and OFL are the size-structured model's, by mature male biomass, "
            f"{spans(part.years)}."
        )
    else:
        assert index is not None
        years = spans(index.through(run.chain.last_survey).year)
        basis = (
            f"Status goes by the biomass of {group_text(data.group)} in {_source(run)}, {years}."
        )
    if boundary := data.design.cut_to(data.stock):
        extent = "the whole stock's, and is not cut to" if run.is_uncut else "that within"
        basis += f" This biomass is {extent} the boundary '{boundary.name}'."
        if part and not run.is_uncut:
            prorated = weight_text(part.prorated_ofl_t, page().units)
            basis += f" The whole stock's OFL, prorated to it, would be {prorated}."
    return basis


def _source(run: SingleRun) -> str:
    data = run.data
    if data.table is not None:
        return "the series given" if data.inputs.of("biomass series") else "the published series"
    return "the spatial model" if data.is_spatial else "the survey data given"


def _introductions(workings: Workings) -> dict[str, str]:
    """Give the sentences that open some sections."""
    data = workings.run.data
    by = f"its Tier 4 OFL on the biomass of {group_text(data.on_survey().group)}"
    texts = {"spatial": "The model is exploratory. These checks are of the whole stock's fit."}
    if workings.size_model is not None:
        by = "its OFL by a refit of the size-structured model"
    texts["sensitivity"] = (
        f"Each scenario is carried to {by}. A scenario's own doubts are in the CSV file's note."
    )
    return texts


def _assumed(assessment: Assessment) -> dict[str, str]:
    run, settings = workings_of(assessment).run, assessment.provenance["settings"]
    stock, boundary = run.data.stock, run.result.alternative.boundary
    has_p_star = "p_star" in settings
    assumed = {
        "Boundary": boundary.name if boundary else stock.boundary,
        "ABC": f"P* = {settings['p_star']}"
        if has_p_star
        else f"a buffer of {settings['buffer']:.0%}",
        "Tier 5 years": spans(stock.tier5.years) if stock.tier5 else "",
        **assumptions_of(run.data),
    }
    return {label: value for label, value in assumed.items() if value}
