"""The rows of docs/agreement.md that fit Bristol Bay's size-structured model: about two minutes."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import crabgeo
from crabgeo.size_model.fitting import fit_run
from crabgeo.size_model.gmacs.estimates import read_estimates
from crabgeo.size_model.model import run_behind, state_behind
from crabgeo.size_model.part import refit_part, scaled_run, shifted_start
from crabgeo.size_model.state import State, state_of

Row = tuple[str, str, str]
_RUNS = {
    "bbrkc": "Bristol Bay 24.0c",
    "bbrkc-23.0a": "Bristol Bay 23.0a",
    "bbrkc-2025": "Bristol Bay 24.0c.2",
}
# Each quantity's label in Gmacsall.out, its field in crabgeo, and the decimals to show.
_QUANTITIES = {
    "B_MSY (t)": ("BMSY", "bmsy_t", 1),
    "F_OFL": ("Fofl (1)", "f_ofl", 5),
    "OFL (t)": ("OFL(tot)", "ofl_t", 1),
}
# No agency has published these. They are from an independent implementation of the same model.
_HALF = "-27,754.693; 9,262.2; 8,418.0; 0.36117; 2,925.9"
_HALF_OF_ONE_SURVEY = "-27,743.605; 9,224.5; 8,349.3; 0.35813; 2,874.7"


def rows(data_folder: Path) -> Iterator[Row]:
    """Give each figure, what was published, and what crabgeo gets."""
    for name, title in _RUNS.items():
        yield from _refit(Path(data_folder) / "gmacs" / name, f"{title}, refitted by phases")
    yield from _halves(Path(data_folder) / "gmacs/bbrkc-2025")


def _refit(folder: Path, title: str) -> Iterator[Row]:
    ours = state_behind(crabgeo.run_size_model(folder, fit=True))
    (path,) = folder.glob("Gmacsall*.out")
    theirs, text = read_estimates(path, ours.run), path.read_text(encoding="latin-1")
    yield f"{title}: objective", f"{theirs.objective:,.4f}", f"{ours.objective:,.4f}"
    for quantity, (label, field, decimals) in _QUANTITIES.items():
        published = map(float, text.split(f"\n{label} :")[1].split()[:2])
        estimated = getattr(ours.status, field), ours.errors.status[field]
        pair = (" ± ".join(f"{x:,.{decimals}f}" for x in each) for each in (published, estimated))
        yield f"{title}: {quantity}, with its standard error", *pair

    summary = text.split("\nSummary: dataframe")[1].split(">EOD<")[0].splitlines()[2:]
    mmb_t, log_sd = np.array([line.split()[1:4:2] for line in summary], dtype=float).T
    differences = [
        ("every parameter", ours.estimates - theirs.estimates, 1e-3),
        (
            "their standard errors, relative",
            ours.parameter_errors / theirs.standard_errors - 1,
            0.01,
        ),
        ("MMB by year, relative", ours.population.mmb_t / mmb_t - 1, 1e-4),
        ("the standard error of ln MMB, relative", ours.errors.log_mmb / log_sd - 1, 0.01),
    ]
    for quantity, difference, tolerance in differences:
        largest = np.nanmax(abs(difference))
        found = f"within {tolerance:g}" if largest < tolerance else f"off by {largest:.2g}"
        yield f"{title}: {quantity}", "GMACS's", found


def _halves(folder: Path) -> Iterator[Row]:
    model = crabgeo.run_size_model(folder)
    years = run_behind(model).structure.survey_years
    title = "Half of Bristol Bay 24.0c.2, {} (unpublished): objective; B_MSY; MMB; F_OFL; OFL"
    part = refit_part(model, years, 0.5, 0.2, 1.0, rule="plain")
    yield title.format("both surveys halved"), _HALF, _figures(state_behind(part.model))

    half, scaled = np.full(len(years), 0.5), [True, False]
    run = scaled_run(run_behind(model), half, half, scaled)
    minimum = fit_run(
        run, shifted_start(state_behind(model), 0.5, [True, True]), by_phases=False, errors=False
    )
    wrongly = title.format("with the BSFRF survey wrongly left whole")
    yield wrongly, _HALF_OF_ONE_SURVEY, _figures(state_of(run, minimum))


def _figures(state: State) -> str:
    status = state.status
    return (
        f"{state.objective:,.3f}; {status.bmsy_t:,.1f}; {status.b_t:,.1f}; {status.f_ofl:.5f}; "
        f"{status.ofl_t:,.1f}"
    )


if __name__ == "__main__":
    for row in rows(Path(sys.argv[1])):
        print(" | ".join(row), flush=True)
