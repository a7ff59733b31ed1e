"""All that the page can ask for. It keeps the alternatives itself, and sends each one whole."""

import secrets
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

from crabgeo.assessment.options import EstimatorName
from crabgeo.assessment.wording import in_units, name_text
from crabgeo.base.caps import Cap
from crabgeo.base.checks import check_choice
from crabgeo.base.errors import CrabgeoError, InputError
from crabgeo.base.notes import SIMULATED, collecting
from crabgeo.base.parallel import Progress
from crabgeo.explorer import layers, shapes
from crabgeo.explorer.answers import Answers
from crabgeo.explorer.messages import Json, field, with_levels
from crabgeo.explorer.saving import GEOPACKAGE, save_report, save_study
from crabgeo.explorer.sources import Sources
from crabgeo.geo import slope
from crabgeo.geo.boundaries import Boundary, load_boundary
from crabgeo.geo.regions import LEGAL_REGIONS
from crabgeo.geo.sweeps import sweep_boundary
from crabgeo.stocks.stock import home
from crabgeo.strata.design import footprint

REQUEST_BYTES = Cap(20_000_000, "bytes in the explorer")


class Explorer:
    """A stock's chains, ready to answer. Its methods must be called one at a time."""

    def __init__(
        self,
        sources: Sources,
        out: Path,
        boundaries: Sequence[Boundary] = (),
        progress: Progress | None = None,
    ) -> None:
        shapes.ALTERNATIVES.check(len(boundaries), "The list of boundaries")
        self.sources, self.out = sources, out
        self.downloads: dict[str, bytes] = {}  # of the last study saved, by name
        self._given = [shapes.to_page(replace(b, name=name_text(b.name))) for b in boundaries]
        self._zones = [load_boundary(zone) for zone in sources.zones]
        self._run = secrets.token_hex(8)  # tells the page whether what it remembers is of this run
        self._first = _estimator(sources.first_estimator)
        options = sources.options_for(self._first)
        self.first_answers = Answers.open(sources.stock, sources.inputs, options, progress)
        self._answers = {self._first: self.first_answers}

    def answers(self, estimator: EstimatorName) -> Answers:
        """Give an estimator's chain, which is built when it is first wanted."""
        if estimator not in self._answers:
            sources, options = self.sources, self.sources.options_for(estimator)
            self._answers[estimator] = Answers.open(sources.stock, sources.inputs, options)
        return self._answers[estimator]

    def start(self, request: object) -> Json:
        """Give what the page needs once."""
        data, units = self.first_answers.data, self.sources.page.units
        base_name = name_text(self.first_answers.base.results[0].alternative.name)
        hole = data.design.hole
        return {
            "run": self._run,
            "stock": self.sources.stock.name,
            "simulated": SIMULATED in self.first_answers.notes,
            "estimator": self._first,
            "out": str(self.out),
            "own": shapes.to_page(replace(home(self.sources.stock), name=base_name)),
            "excluded": None if hole is None else shapes.rings_of(hole.geometry),
            "zones": [shapes.rings_of(zone.geometry) for zone in self._zones],
            "units": {"name": units, "per_t": in_units(1, units)},
            "given": self._given,
            "regions": list(self._regions()),
            "backdrop": layers.backdrop(),
            "bycatch": layers.bycatch(data),
            "most": {
                "alternatives": shapes.ALTERNATIVES.most,
                "letters": shapes.NAME_LETTERS.most,
                "bytes": REQUEST_BYTES.most,
            },
            "limits": shapes.LIMITS,
        }

    def estimator(self, request: object) -> Json:
        """Give the base case and the stations under an estimator."""
        return self.answers(_estimator(field(request, "estimator", str))).describe()

    def result(self, request: object) -> Json:
        """Carry one alternative to its OFL."""
        answers = self.answers(_estimator(field(request, "estimator", str)))
        return answers.answer(shapes.from_page(field(request, "boundary", dict)))

    def region(self, request: object) -> Json:
        """Give one of the regions on offer. Nothing that the page sends is taken for a path."""
        name, regions = field(request, "name", str), self._regions()
        if name not in regions:
            raise InputError("The explorer has no such region.")
        return shapes.to_page(replace(regions[name], name=name))

    def _regions(self) -> dict[str, Boundary]:
        stock = self.sources.stock
        regions = {"The stock's boundary": home(stock)}
        if stock.survey.cells is not None:
            regions["The stock's survey cells"] = footprint(stock)
        names = ["pihcz", *LEGAL_REGIONS]
        if stock.survey.kind == "slope":
            names = [*slope.SLOPE_REGIONS, ",".join(slope.SLOPE_REGIONS), *names]
        for name in names:
            regions[name_text(name)] = load_boundary(name)
        return regions

    def grown(self, request: object) -> Json:
        """Grow or shrink a boundary, as ``B+10nmi`` does."""
        boundary = shapes.from_page(field(request, "boundary", dict))
        try:
            nmi = float(field(request, "nmi", str))
        except ValueError:
            raise InputError("Give the distance as a number of nautical miles.") from None
        (moved,) = sweep_boundary(boundary, "buffer", [nmi])
        if moved.geometry.is_empty:
            raise InputError(f"Nothing is left of {boundary.name}. Shrink it by less.")
        return shapes.to_page(replace(moved, name=name_text(f"{boundary.name}{nmi:+g}nmi")))

    def save(self, request: object) -> Json:
        """Save the alternatives in the folder that the command line chose."""
        estimator = _estimator(field(request, "estimator", str))
        with_report = field(request, "report", bool)
        boundaries = _alternatives(field(request, "boundaries", list))
        self.answers(estimator)
        fit = self._answers["spatial"].fit if "spatial" in self._answers else None
        with collecting(alone=True) as notes:
            saved = save_study(self.sources, estimator, boundaries, fit, self.out)
        self.downloads = {GEOPACKAGE: (saved.folder / GEOPACKAGE).read_bytes()}
        answer = {
            "folder": str(saved.folder),
            "command": saved.command,
            "notes": with_levels(notes),
        }
        if with_report:
            try:
                page, summary = save_report(self.sources, saved, fit)
            except CrabgeoError as error:
                return answer | {"report_error": str(error)}
            self.downloads["report.html"] = page.read_bytes()
            answer |= {"report": str(page), "summary": summary}
        return answer


def _estimator(name: str) -> EstimatorName:
    check_choice("estimator", name, EstimatorName)
    return cast(EstimatorName, name)


def _alternatives(described: list[object]) -> list[Boundary]:
    shapes.ALTERNATIVES.check(len(described), "The list of boundaries")
    boundaries = [shapes.from_page(each) for each in described]
    if not boundaries:
        raise InputError("There is no alternative to save yet. Add one.")
    if len({boundary.name for boundary in boundaries}) < len(boundaries):
        raise InputError("Two alternatives have the same name. Rename one.")
    return boundaries
