"""GMACS's own estimates, as the place to run the model or to start a fit."""

import os
from pathlib import Path

import numpy as np

from crabgeo.base.arrays import Floats
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, some, warn
from crabgeo.size_model.gmacs.estimates import (
    REFIT,
    Published,
    changed_since,
    estimates_file,
    read_estimates,
)
from crabgeo.size_model.run import Run
from crabgeo.size_model.state import State, state_at

_SAME_OBJECTIVE = 0.01


def starting_values(run: Run, estimates: str | os.PathLike[str] | None) -> Floats:
    """Give a fit's starting values. The fixed ones are always the control file's."""
    parameters = run.parameters
    if not estimates:
        return parameters.start
    return np.where(parameters.free, _published(run, estimates).estimates, parameters.start)


def _published(run: Run, estimates: str | os.PathLike[str] | None) -> Published:
    path = Path(estimates) if estimates else estimates_file(run.folder)
    if path is None:
        raise InputError(
            f"{run.folder} has no estimates: neither gmacs.par nor Gmacsall.out. {REFIT}"
        )
    return read_estimates(path, run)


def published_state(run: Run, estimates: str | os.PathLike[str] | None, as_gmacs: bool) -> State:
    """Run the model at GMACS's estimates, and warn if they are not those of these inputs."""
    published = _published(run, estimates)
    errors = published.standard_errors
    state = state_at(run, published.estimates, as_gmacs=as_gmacs, parameter_errors=errors)
    note(f"Run as GMACS 2.20.{run.version}, at the estimates of {published.path.name}.")
    if changed := changed_since(published, run):
        warn(
            f"The control file fixes {some(changed)} at other values than {published.path.name} "
            f"holds, and these results have the latter. {REFIT}"
        )
    reported = published.objective
    if reported is not None and abs(state.objective - reported) > _SAME_OBJECTIVE:
        warn(
            f"{published.path.name} reports an objective of {reported:,.3f}, and these inputs give "
            f"{state.objective:,.3f}. They have changed since, or are for another version of "
            f"GMACS. {REFIT}"
        )
    elif published.n_free not in (None, n_free := int(run.estimated.sum())):
        warn(
            f"{published.path.name} is from a fit of {published.n_free:,} parameters, and the "
            f"control file now frees {n_free:,}. {REFIT}"
        )
    return state
