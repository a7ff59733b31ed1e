"""The size-structured model: fits beside GMACS's own run times, and projections."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from timing import REAL, Row, best

import crabgeo

# From the head of each run's Gmacsall.out, on the assessment authors' machines.
_GMACS_SECONDS = {"smbkc": 45, "bbrkc": 63 * 60}


def size_model(_: Path) -> Iterator[Row]:
    """Fitting from the starting values to standard errors, and projecting."""
    runs = REAL / "gmacs"
    if not runs.is_dir():
        return
    for name, title, repeats, target in (
        ("smbkc", "St. Matthew", 3, "under 3 s"),
        ("bbrkc", "Bristol Bay", 1, "under 60 s"),
    ):
        seconds = best(partial(crabgeo.run_size_model, runs / name, fit=True), repeats)
        baseline = "GMACS, as it reported on another machine"
        yield Row(f"`size-model --fit`, {title}", seconds, baseline, _GMACS_SECONDS[name], target)

    model = crabgeo.run_size_model(runs / "bbrkc")
    project = partial(model.project, 10, state_rule=crabgeo.state_rule("bbrkc", model))
    yield Row(
        "`project`, Bristol Bay: 1,000 futures of 10 years, four policies",
        best(partial(project, 1000)),
        "The same, two futures at a time",
        500 * best(partial(project, 2)),
        "under 3 s",
    )


PARTS = [size_model]
