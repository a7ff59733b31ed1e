"""A study, saved: its boundaries, its table, the command that repeats it, and its report."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path, PurePath

from crabgeo.assessment.options import EstimatorName
from crabgeo.assessment.scenarios import AS_ASSESSED, Scenario
from crabgeo.assessment.study import study_boundaries
from crabgeo.base.notes import collecting
from crabgeo.base.output import new_folder, write_table
from crabgeo.base.pounds import in_pounds
from crabgeo.explorer.repeating import command_line, option_words
from crabgeo.explorer.sources import Sources
from crabgeo.geo.boundaries import Boundary, read_boundaries
from crabgeo.geo.exchange import write_boundaries
from crabgeo.report.folder import write_report
from crabgeo.spatial.fit import SpatialFit

GEOPACKAGE = "boundaries.gpkg"


@dataclass(frozen=True)
class SavedStudy:
    """Where a study was saved, and how to repeat it."""

    folder: Path
    estimator: EstimatorName
    command: str


def save_study(
    sources: Sources,
    estimator: EstimatorName,
    boundaries: Sequence[Boundary],
    fit: SpatialFit | None,
    out: Path,
) -> SavedStudy:
    """Write a new numbered folder in ``out``, so that no earlier study is replaced.

    The spatial model's ``fit``, if one was made, spares making it again.
    """
    numbered = (out / f"study-{number}" for number in count(1))
    folder = next(each for each in numbered if not os.path.lexists(each))
    options = sources.options_for(estimator)
    with_fit = options.copy()
    if estimator == "spatial":
        with_fit["fit"] = fit
    with collecting(alone=True):
        scenarios = [Scenario(AS_ASSESSED), *boundaries]
        study = study_boundaries(sources.stock, sources.inputs, scenarios, **with_fit)
    table = in_pounds(study.table()) if sources.page.units == "lb" else study.table()
    with new_folder(folder) as scratch:
        write_boundaries(boundaries, scratch / GEOPACKAGE)
        write_table(table, scratch / "study.csv")
        command = _command(sources, estimator, folder)
        (scratch / "command.txt").write_text(command + "\n", encoding="utf-8")
        sources.write_simulated(scratch)
    return SavedStudy(folder, estimator, command)


def _command(sources: Sources, estimator: EstimatorName, folder: Path) -> str:
    words: list[str | PurePath] = ["crabgeo", "sensitivity", *sources.words(folder)]
    words += option_words(sources.typed_options_for(estimator))
    words += ["--boundary", "assessed", "--boundaries", folder / GEOPACKAGE]
    return command_line([*words, "--report", folder / "report"])


def save_report(sources: Sources, saved: SavedStudy, fit: SpatialFit | None) -> tuple[Path, str]:
    """Do what the saved command does. Give the report's path, and its opening paragraph."""
    options = sources.options_for(saved.estimator)
    options["estimator"] = saved.estimator
    options["fit"] = sources.options.get("fit") or fit
    scenarios = [Scenario(AS_ASSESSED), *read_boundaries(saved.folder / GEOPACKAGE)]
    study = study_boundaries(
        sources.stock, sources.inputs, scenarios, zones=list(sources.zones), report=True, **options
    )
    written = write_report(study, saved.folder / "report", **asdict(sources.page))
    return written, study.summary(sources.page.units)
