"""Writing an assessment's folder."""

import base64
import json
import os
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from crabgeo.assessment.assess import Assessment, workings_of
from crabgeo.base.crab_years import crab_year_text
from crabgeo.base.notes import CONFIDENTIAL, SIMULATED, at_level, collecting, level_of, spans
from crabgeo.base.output import new_folder, write_table
from crabgeo.base.parallel import Progress
from crabgeo.plots.drawing import spoken
from crabgeo.report.pictures import pictures_of
from crabgeo.report.rendering import rendered
from crabgeo.report.tables import in_words, tables_of
from crabgeo.tier.tier4 import bmsy_years_text

_SECTIONS = {
    "survey": "Survey",
    "bycatch": "Bycatch",
    "tier": "Tier rules",
    "sensitivity": "Sensitivity",
}


def write_report(
    assessment: Assessment, folder: str | os.PathLike[str], *, progress: Progress | None = None
) -> Path:
    """Write ``report.html``, ``tables/``, ``maps/``, ``figures/`` and ``provenance.json``.

    The folder appears whole or not at all. The path of the report is given back.
    """
    with new_folder(folder, workings_of(assessment).run.data.files) as scratch:
        fill_folder(assessment, scratch, progress)
    return Path(folder) / "report.html"


def fill_folder(assessment: Assessment, folder: Path, progress: Progress | None) -> None:
    """Write everything into a folder that is new."""
    for name in ("tables", "maps", "figures"):
        (folder / name).mkdir()
    for name, table in assessment.tables.items():
        write_table(table, folder / "tables" / f"{name}.csv")
    with collecting() as heard:
        pictures = _draw(assessment, folder, progress)
    notes = list(dict.fromkeys([*assessment.notes, *heard]))
    provenance = json.dumps(assessment.provenance, indent=1, ensure_ascii=False) + "\n"
    for name, text in {
        "provenance.json": provenance,
        "report.html": _page(assessment, pictures, notes),
    }.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


def _draw(assessment: Assessment, folder: Path, progress: Progress | None) -> list[dict[str, str]]:
    drawn = []
    for picture, png in rendered(list(pictures_of(assessment)), assessment.notes, progress):
        (folder / f"{picture.name}.png").write_bytes(png)
        source = "data:image/png;base64," + base64.b64encode(png).decode()
        drawn.append({"section": picture.section, "caption": picture.caption, "source": source})
    return drawn


def _page(assessment: Assessment, pictures: list[dict[str, str]], notes: list[str]) -> str:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("crabgeo.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {"number": in_words, "terms": _with_subscripts}
    run, ofl = workings_of(assessment).run, assessment.tables["ofl"]
    tables, year = tables_of(assessment.tables), run.chain.year
    used = {table.section for table in tables}
    limit = ofl[ofl.sets_limit].iloc[0]
    return pages.get_template("report.html").render(
        stock=run.chain.stock,
        year=year,
        crab_year=crab_year_text(year),
        status=ofl.iloc[0],
        limit=limit,
        overfishing=in_words(limit.overfishing),
        stamps=[text for text in (SIMULATED, CONFIDENTIAL) if text in notes],
        compared=run.data.on_survey().group.replace("_", " "),
        basis=_basis(assessment),
        sections={key: title for key, title in _SECTIONS.items() if key in used},
        pictures=pictures,
        tables=tables,
        notes=[text for text in notes if level_of(text) != "warning"],
        warnings=at_level(notes, "warning"),
        assumed=_assumed(assessment),
        provenance=assessment.provenance,
    )


def _with_subscripts(text: str) -> Markup:
    safe = str(escape(text)).replace("B_MSY", "B<sub>MSY</sub>").replace("F_OFL", "F<sub>OFL</sub>")
    return Markup(safe)


def _basis(assessment: Assessment) -> str:
    """Say which series the status rests on, and whether it follows the boundary asked for."""
    run = workings_of(assessment).run
    data, index = run.data, run.result.index
    assert index is not None
    source = "the spatial model" if data.is_spatial else "the survey data given"
    if data.table is not None:
        source = "the series given" if data.inputs.of("biomass series") else "the published series"
    group, years = spoken(data.group).replace(r"\$", "$"), index.through(run.chain.last_survey).year
    basis = f"Status goes by the biomass of {group} in {source}, {spans(years)}."
    if boundary := data.design.cut_to(data.stock):
        extent = "the whole stock's, and is not cut to" if run.is_uncut else "that within"
        basis += f" This biomass is {extent} the boundary '{boundary.name}'."
    return basis


def _assumed(assessment: Assessment) -> dict[str, Any]:
    run = workings_of(assessment).run
    stock, rule, design = run.data.stock, run.data.rule, run.data.design
    settings, boundary = assessment.provenance["settings"], run.result.alternative.boundary
    rates = stock.bycatch.handling_mortality
    assumed = {
        "Boundary": boundary.name if boundary else stock.boundary,
        "Stratum areas": f"by {design.method}" + ", without corner stations" * (not design.corners),
        "Mature and legal males": f"from {stock.sizes.mature_mm:g} and {stock.sizes.legal_mm:g} mm",
        "Smoother": f"{rule.smoother}; zeros: {rule.zeros}",
        "Natural mortality": f"{rule.natural_mortality:g} a year",
        "Control rule": f"γ = {rule.gamma:g}, α = {rule.alpha:g}, β = {rule.beta:g}",
        "B_MSY years": bmsy_years_text(rule),
        "Handling mortality": ", ".join(f"{gear} {rate:g}" for gear, rate in rates.items()),
        "ABC": f"P* = {settings['p_star']}"
        if "p_star" in settings
        else f"a buffer of {settings['buffer']:.0%}",
        "Tier 5 years": spans(stock.tier5.years) if stock.tier5 else "",
        "Source of the stock's settings": stock.source,
    }
    return {label: value for label, value in assumed.items() if value}
