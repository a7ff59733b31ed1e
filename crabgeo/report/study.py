"""A boundary study's page and files."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from crabgeo.assessment.findings import Estimates, Findings
from crabgeo.assessment.study import BoundaryStudy, findings_of
from crabgeo.assessment.wording import name_text
from crabgeo.base.crab_years import crab_year_text
from crabgeo.base.notes import Note, at_level, collecting, count, level_of, note
from crabgeo.base.output import write_workbook
from crabgeo.base.parallel import Progress
from crabgeo.base.pounds import in_pounds
from crabgeo.geo.exchange import write_boundaries
from crabgeo.plots import sensitivity
from crabgeo.plots.drawing import Drawing, drawing
from crabgeo.plots.page import page
from crabgeo.report import grids
from crabgeo.report.page import (
    assumptions_of,
    write_page,
    write_pictures,
    write_tables,
    write_text,
)
from crabgeo.report.rendering import Picture
from crabgeo.report.tables import Listing, laid_out
from crabgeo.stocks.stock import home

_MOST_ROWS_OF_A_SHEET = 10_000  # more take longer to write than the study took to run
_MOST_ZONES_DRAWN, _MOST_STATIONS_NAMED = 6, 20
_LISTINGS = {
    "stations": Listing("stations", "Each station that came in or dropped out", from_top=True),
    "zones": Listing("zones", "Each zone's shares by year"),
    "scenarios": Listing("files", "Scenarios", from_top=True),
    "scenarios_by_year": Listing("files", "Scenarios by year"),
    "spatial_scenarios": Listing("files", "Scenarios by the spatial model", from_top=True),
    "spatial_scenarios_by_year": Listing("files", "Scenarios by the spatial model, by year"),
    "design_scenarios": Listing("files", "Design-based scenarios", from_top=True),
    "design_scenarios_by_year": Listing("files", "Design-based scenarios, by year"),
    "as_assessed": Listing("files", "The stock as assessed"),
}


class _Move(NamedTuple):
    """The stations that came in, or dropped out: the first few, each with whether it had crab."""

    lead: str
    stations: list[tuple[str, bool]]
    more: int


class _Moves(NamedTuple):
    name: str
    moves: list[_Move]


def fill_study_folder(study: BoundaryStudy, folder: Path, progress: Progress | None) -> None:
    """Write everything into a folder that is new."""
    findings, units, tables = findings_of(study), page().units, study.tables()
    main, other, chain = findings.main, findings.other, findings.chain
    summary, other_notes = study.summary(units), _notes_of_other(study)
    if units == "lb":
        tables = {name: in_pounds(table) for name, table in tables.items()}
    with collecting() as heard:
        write_tables(tables, folder)
        _write_outlines(findings, folder)
        drawn = write_pictures(list(_pictures(study)), study.notes, folder, progress)
        which = "Design-based" if main.is_spatial else "Spatial model"
        of_other = [Note(f"{which}: {text}", level_of(text)) for text in other_notes]
        write_workbook(_sheets(tables), [*study.notes, *heard, *of_other], folder / "study.xlsx")
    write_text(summary, folder / "summary.txt")
    write_page(
        "study.html",
        folder,
        [*study.notes, *heard],
        findings.provenance,
        stock=chain.stock,
        subtitle=f"Boundary study for {crab_year_text(main.table.year[0])}",
        summary=summary,
        level=findings.draws.level_text,
        last_survey=chain.last_survey,
        is_spatial=main.is_spatial,
        is_split=main.table.ofl_change_by_catch_t.notna().any(),
        has_reference=findings.assessed is not None,
        replicates=findings.draws.replicates,
        why_no_intervals=findings.why_no_intervals,
        why_no_other=findings.why_no_other,
        sections=_sections(findings),
        overview=grids.overview(findings),
        changes=grids.changes(findings),
        side_by_side=other and grids.side_by_side(main, other),
        other_warnings=at_level(other_notes, "warning"),
        other_notes=[text for text in other_notes if level_of(text) != "warning"],
        moves=list(_moves(findings)),
        moves_extent=grids.extent_text(len(main.table)),
        zone_notes=findings.zone_notes,
        scenario_notes=_scenario_notes(findings),
        pictures=drawn,
        tables=laid_out(tables, _LISTINGS),
        assumed=assumptions_of(main.comparison.data),
    )


def _sections(findings: Findings) -> dict[str, str]:
    table = findings.main.table
    sections = {
        "changes": ("What moved the OFL", table.ofl_change_t[1:].notna().any()),
        "estimators": ("Design-based and spatial", findings.other or findings.why_no_other),
        "stations": ("Stations in and out", findings.stations is not None),
        "sweep": ("The sweep", table.offset_nmi.notna().any()),
        "zones": ("Zones", findings.zones),
        "files": ("Tables and files", True),
    }
    return {key: title for key, (title, applies) in sections.items() if applies}


def _notes_of_other(study: BoundaryStudy) -> list[str]:
    other = findings_of(study).other
    return [text for text in other.notes if text not in study.notes] if other else []


def _scenario_notes(findings: Findings) -> list[tuple[str, str]]:
    """List each scenario's own note, and why the other estimator gave it no OFL."""
    table, said = findings.main.table, []
    for place in grids.places_shown(len(table)):
        texts = [table.note[place]] if pd.notna(table.note[place]) else []
        if (other := findings.other) and (error := other.comparison.results[place].error):
            texts.append(f"{'Spatial model' if other.is_spatial else 'Design-based'}: {error}")
        if texts:
            said.append((name_text(table.boundary[place]), " ".join(texts)))
    return said


def _sheets(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    short = {name: table for name, table in tables.items() if len(table) <= _MOST_ROWS_OF_A_SHEET}
    for name in (name for name in tables if name not in short):
        note(f"The table {name} is long, so it is in tables/{name}.csv and not in the workbook.")
    return short


def _write_outlines(findings: Findings, folder: Path) -> None:
    own = home(findings.chain.stock)
    outlines = [
        replace(result.alternative.boundary or own, name=result.alternative.name)
        for result in findings.main.comparison.results
    ]
    for file, boundaries in (("boundaries.gpkg", outlines), ("zones.gpkg", findings.zones)):
        if drawn := [each for each in boundaries if not each.geometry.is_empty]:
            write_boundaries(drawn, folder / file)
        if empty := len(boundaries) - len(drawn):
            note(f"{file} lacks {count(empty, 'outline')} of which nothing is left.")


def _pictures(study: BoundaryStudy) -> Iterator[Picture]:
    findings = findings_of(study)

    def of(estimates: Estimates) -> Callable[[], Drawing]:
        return partial(_drawn, sensitivity.draw_estimates, estimates, findings.draws.level, None)

    caption = "Each scenario's boundary with the last survey's stations, its biomass, and its OFL."
    yield Picture("figures/boundaries", "summary", caption, of(findings.main))
    if other := findings.other:
        name, by = ("spatial", "spatial model") if other.is_spatial else ("design", "surveys alone")
        yield Picture(f"figures/{name}", "estimators", f"The scenarios by the {by}.", of(other))
    if findings.main.table.offset_nmi.notna().any():
        draw = partial(sensitivity.plot_sweep, study.table())
        yield Picture("figures/sweep", "sweep", "What follows as the edge moves outward.", draw)
    if (shares := findings.zone_shares) is not None:
        for number, zone in enumerate(findings.zones[:_MOST_ZONES_DRAWN], 1):
            draw = partial(_drawn, sensitivity.draw_zones, shares[shares.zone == zone.name])
            caption = f"The share of the stock and of the bycatch in {name_text(zone.name)}."
            yield Picture(f"figures/zone_{number}", "zones", caption, draw)


def _drawn(draw: Callable[..., Any], *arguments: Any) -> Drawing:
    """Draw in crabgeo's look. Unlike a decorated function, a partial of this can be pickled."""
    return drawing(draw)(*arguments)


def _moves(findings: Findings) -> Iterator[_Moves]:
    if (stations := findings.stations) is None:
        return
    table, last_survey = findings.main.table, findings.chain.last_survey
    for name in table.boundary[grids.places_shown(len(table))[1:]]:
        moves = []
        for change, rows in stations[stations.boundary == name].groupby("change", sort=False):
            lead = f"{len(rows):,} {change} ({rows.in_last_survey.sum():,} towed in {last_survey})"
            first = rows.head(_MOST_STATIONS_NAMED)
            named = list(zip(first.station, first.n_years_with_crab > 0, strict=True))
            moves.append(_Move(lead, named, len(rows) - len(first)))
        yield _Moves(name_text(name), moves)
