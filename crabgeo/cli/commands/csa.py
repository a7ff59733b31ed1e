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
        list[str] | None, option("--fix", "NAME=VALUE", "Hold M, q or phi, as q=1.")
    ] = None,
    estimate_phi: Annotated[bool, option("--estimate-phi", None, "Otherwise phi is 1.")] = False,
    lag_years: Annotated[
        float, option("--lag-years", "T", "From the survey to the fishery.")
    ] = 0.25,
    profile: Annotated[
        str | None, option("--profile", "NAME", "Give the likelihood profile of M, q or phi.")
    ] = None,
    column: Columns = None,
    out: Out = None,
) -> None:
    """Fit a catch-survey analysis to year, recruits, postrecruits and catch."""
    check_target(out, TABLES, files)
    held = pairs(fix, "--fix", "q=1")
    fixed = dict(zip(held, numbers(list(held.values()), "--fix"), strict=True))
    model: dict[str, Any] = {"fix": fixed, "estimate_phi": estimate_phi, "lag_years": lag_years}
    data = read(files, column)
    if profile:
        emit(crabgeo.profile_catch_survey(data, profile, **model), out)
    else:
        emit(crabgeo.fit_catch_survey(data, **model), out)
