"""What every report shares: its template's settings, and the files beside its page."""

import base64
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import jinja2
import pandas as pd
from markupsafe import Markup, escape

from crabgeo.assessment.data import StockData
from crabgeo.assessment.wording import weight_text
from crabgeo.base.notes import CONFIDENTIAL, SIMULATED, at_level, collecting, level_of, note, spans
from crabgeo.base.output import write_table
from crabgeo.base.parallel import Progress
from crabgeo.plots.page import page
from crabgeo.report.rendering import Picture, rendered
from crabgeo.report.tables import in_words, labels_of
from crabgeo.tier.tier4 import bmsy_years_text

if TYPE_CHECKING:
    from crabgeo.size_model.model import SizeModel

PAGE = "report.html"


class Drawn(NamedTuple):
    """A picture as the page holds it."""

    section: str
    caption: str
    source: str


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write each table as CSV, in ``tables/``."""
    (folder / "tables").mkdir()
    for name, table in tables.items():
        write_table(table, folder / "tables" / f"{name}.csv")


def write_pictures(
    pictures: Sequence[Picture], notes: Sequence[str], folder: Path, progress: Progress | None
) -> list[Drawn]:
    """Draw each picture to its file, and give it for the page too."""
    with collecting(alone=True) as heard:
        finished = rendered(pictures, notes, progress)
    # A picture's labels are stamped on it, and need not hold for the report as a whole.
    note(*(text for text in heard if level_of(text) != "label"))
    drawn = []
    for picture, png in finished:
        path = folder / f"{picture.name}.png"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(png)
        source = "data:image/png;base64," + base64.b64encode(png).decode()
        drawn.append(Drawn(picture.section, picture.caption, source))
    return drawn


def write_page(
    template: str, folder: Path, notes: Sequence[str], provenance: dict[str, Any], **content: Any
) -> None:
    """Write the page, which opens with the warnings among its notes, and its provenance."""
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("crabgeo.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {
        "number": in_words,
        "weight": _weight_or_nothing,
        "terms": _with_terms,
        "labels": labels_of,
    }
    notes = list(dict.fromkeys(notes))
    html = pages.get_template(template).render(
        stamps=[text for text in (SIMULATED, CONFIDENTIAL) if text in notes],
        warnings=at_level(notes, "warning"),
        notes=[*at_level(notes, "label"), *at_level(notes, "detail")],
        provenance=provenance,
        **content,
    )
    write_text(html, folder / PAGE)
    write_text(json.dumps(provenance, indent=1, ensure_ascii=False), folder / "provenance.json")


def write_text(text: str, path: Path) -> None:
    """Write a file that is the same on every system."""
    path.write_text(f"{text}\n", encoding="utf-8", newline="\n")


def _weight_or_nothing(tonnes: float) -> str:
    return "" if pd.isna(tonnes) else weight_text(tonnes, page().units)


def _with_terms(text: str) -> Markup:
    """Escape a text, and then set its subscripts and its options."""
    safe = str(escape(text)).replace("B_MSY", "B<sub>MSY</sub>").replace("F_OFL", "F<sub>OFL</sub>")
    return Markup(
        re.sub(
            r"(?<!\S)--[a-z-]+(?: (?:spatial|design|domain)\b)?",
            r'<code class="option">\g<0></code>',
            safe,
        )
    )


def assumptions_of(data: StockData) -> dict[str, str]:
    """List the settings of the chain."""
    stock, rule, design = data.stock, data.rule, data.design
    areas = f"by {design.method}" + ("" if design.corners else ", without corner stations")
    series = "the spatial model" if data.is_spatial else f"{rule.smoother}; zeros: {rule.zeros}"
    rates = stock.bycatch.handling_mortality
    if data.size_model is not None:
        return {"Stratum areas": areas, **_size_model_assumptions(data.size_model)}
    return {
        "Stratum areas": areas,
        "Mature and legal males": f"from {stock.sizes.mature_mm:g} and {stock.sizes.legal_mm:g} mm",
        "Smoother": series,
        "Natural mortality": f"{rule.natural_mortality:g} a year",
        "Control rule": f"γ = {rule.gamma:g}, α = {rule.alpha:g}, β = {rule.beta:g}",
        "B_MSY years": bmsy_years_text(rule),
        "Handling mortality": ", ".join(f"{gear} {rate:g}" for gear, rate in rates.items()),
        "Source of the stock's settings": stock.source,
    }


def _size_model_assumptions(model: "SizeModel") -> dict[str, str]:
    from crabgeo.size_model.model import run_behind

    run = run_behind(model)
    plan = run.management
    target, averaged = f"γ = {plan.gamma:g}", "B_MSY years"
    if plan.tier == 3:
        target, averaged = f"F{plan.spr_target:.0%}", "Years of mean recruitment"
    return {
        "Size model": f"{run.folder.resolve().name}, run as GMACS 2.20.{run.version}",
        "Control rule": f"{target}, α = {plan.alpha:g}, β = {plan.beta:g}",
        averaged: spans(plan.recruitment_years),
        "Years of mean bycatch F": spans(plan.fishing_years),
    }
