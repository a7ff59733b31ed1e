"""``crabgeo csa``."""

from typing import Annotated, Any

import crabgeo
from crabgeo.cli.options import (
    Columns,
    Files,
    Out,
    numbers,
    option,
    pairs,
    read,
)
from crabgeo.cli.output import TABLES, check_target, emit


def csa(
    files: Files,
    fix: Annotated[
        list[str] | None, option("--fix", "NAME=VALUE", "Hold a parameter, as q=1.")
    ] = None,
    estimate_phi: Annotated[
        bool, option("--estimate-phi", None, "Estimate phi, the recruits' relative catchability.")
    ] = False,
    lag_years: Annotated[
        float, option("--lag-years", "T", "Years from the survey to the fishery.")
    ] = 0.25,
    profile: Annotated[
        str | None, option("--profile", "NAME", "Give the likelihood profile of a parameter.")
    ] = None,
    stages: Annotated[int, option("--stages", "N", "2, or 4 with two stages of prerecruits.")] = 2,
    growth: Annotated[
        list[str] | None,
        option("--growth", "G,G,...", "Twice: where molting prerecruit-2s go, then prerecruit-1s."),
    ] = None,
    handling_mortality: Annotated[
        float | None,
        option("--handling-mortality", "H", "The share of caught prerecruits that die."),
    ] = None,
    fishery_selectivity: Annotated[
        str | None,
        option("--fishery-selectivity", "H2,H1", "The selectivity of each prerecruit stage."),
    ] = None,
    cv: Annotated[
        float | None, option("--cv", "CV", "For survey values without one, in four stages.")
    ] = None,
    stage_mm: Annotated[
        str | None, option("--stage-mm", "MM,...", "Divide a size composition: 105,120,135,150.")
    ] = None,
    column: Columns = None,
    out: Out = None,
) -> None:
    """Fit a catch-survey analysis to year, recruits, postrecruits and catch."""
    check_target(out, TABLES, files)
    held = pairs(fix, "--fix", "q=1")
    fixed = dict(zip(held, numbers(list(held.values()), "--fix"), strict=True))
    model: dict[str, Any] = {
        "fix": fixed,
        "estimate_phi": estimate_phi,
        "lag_years": lag_years,
        "stages": stages,
        "growth": [_listed(row, "--growth") for row in growth] if growth else None,
        "handling_mortality": handling_mortality,
        "fishery_selectivity": _listed(fishery_selectivity, "--fishery-selectivity"),
        "cv": cv,
        "stage_mm": _listed(stage_mm, "--stage-mm"),
    }
    data = read(files, column)
    if profile:
        emit(crabgeo.profile_catch_survey(data, profile, **model), out)
    else:
        emit(crabgeo.fit_catch_survey(data, **model), out)


def _listed(text: str | None, name: str) -> list[float] | None:
    return None if text is None else numbers(text.split(","), name)
