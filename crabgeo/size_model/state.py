"""A run at one set of estimates, with all that follows from them."""

from dataclasses import dataclass, replace

import numpy as np

from crabgeo.base.arrays import Bools, Floats
from crabgeo.base.errors import InputError
from crabgeo.size_model.fitting import Minimum, on_bounds
from crabgeo.size_model.likelihood import Likelihood, likelihood
from crabgeo.size_model.parameters import Values
from crabgeo.size_model.population import Population, populate
from crabgeo.size_model.reference import Status, status
from crabgeo.size_model.run import Run
from crabgeo.size_model.uncertainty import Errors, standard_errors


@dataclass(frozen=True)
class State:
    """The population, its fit to the data, its status, and any standard errors."""

    run: Run
    estimates: Floats
    population: Population
    likelihood: Likelihood
    status: Status
    on_bounds: Bools
    parameter_errors: Floats
    errors: Errors | None
    max_gradient: float
    as_gmacs: bool

    @property
    def objective(self) -> float:
        return float(self.likelihood.objective)


def state_at(
    run: Run, estimates: Floats, *, as_gmacs: bool = True, parameter_errors: Floats | None = None
) -> State:
    """Run the model at given estimates."""
    with np.errstate(all="ignore"):
        population = populate(run, Values(run.parameters, estimates))
        fits = likelihood(run, population)
        _check_finite(run, fits)
        verdict = status(run, population, as_gmacs=as_gmacs)
    if not (verdict.bmsy_t > 0 and np.isfinite([verdict.bmsy_t, verdict.b_t, verdict.ofl_t]).all()):
        raise InputError(
            f"The model of {run.folder} has no mature male biomass to manage. Check its weights, "
            "its proportions mature and its M."
        )
    unknown = np.full(len(estimates), np.nan)
    return State(
        run=run,
        estimates=estimates,
        population=population,
        likelihood=fits,
        status=verdict,
        on_bounds=on_bounds(run, estimates),
        parameter_errors=unknown if parameter_errors is None else parameter_errors,
        errors=None,
        max_gradient=np.nan,
        as_gmacs=as_gmacs,
    )


def state_of(run: Run, minimum: Minimum, *, as_gmacs: bool = True) -> State:
    """Run the model where a fit ended, with standard errors if the fit has a covariance."""
    state = state_at(run, minimum.estimates, as_gmacs=as_gmacs)
    state = replace(state, on_bounds=minimum.on_bounds, max_gradient=minimum.max_gradient)
    if minimum.covariance is None:
        return state
    errors = standard_errors(run, minimum.estimates, minimum.covariance, as_gmacs=as_gmacs)
    return replace(state, errors=errors, parameter_errors=errors.parameters)


def _check_finite(run: Run, fits: Likelihood) -> None:
    terms = {f"catch table {place + 1}": fit.total for place, fit in enumerate(fits.catches)}
    terms |= {f"index {place + 1}": fit.total for place, fit in enumerate(fits.indices)}
    for splice, fit in zip(run.control.sizes.splices, fits.sizes, strict=True):
        terms[f"the sizes of splice {splice.number}"] = fit.total
    for name, value in (terms | fits.others).items():
        if not np.isfinite(value):
            raise InputError(
                f"The model of {run.folder} has no likelihood for {name.replace('_', ' ')}. Check "
                "that the estimates belong to these inputs, and that each fleet selects, retains "
                "or discards the crab that it reports."
            )
