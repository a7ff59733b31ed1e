"""Standard errors of what follows from the parameters, by the delta method."""

from dataclasses import dataclass

import numpy as np

from crabgeo.base.arrays import Floats
from crabgeo.size_model.parameters import Values
from crabgeo.size_model.population import populate
from crabgeo.size_model.reference import status
from crabgeo.size_model.run import Run

_STEP_IN_SDS = 1e-5
_TRACE_OF_CRAB = 1e-300
_STATUS_FIELDS = ("b_t", "bmsy_t", "status_ratio", "f_msy", "f_ofl", "ofl_t")


@dataclass(frozen=True)
class Errors:
    """Standard errors. Those of MMB and recruits are of logarithms."""

    parameters: Floats
    status: dict[str, float]
    log_mmb: Floats  # [crab year]
    log_recruits: Floats  # [crab year, sex]
    last_survey_covariance: Floats  # of the log of the crab by sex and class, flattened


def standard_errors(run: Run, estimates: Floats, covariance: Floats, *, as_gmacs: bool) -> Errors:
    """Carry the parameters' covariance to biomass, recruits and the reference points."""

    def derived(at: Floats) -> list[Floats]:
        population = populate(run, Values(run.parameters, at))
        verdict = status(run, population, as_gmacs=as_gmacs)
        return [
            np.array([getattr(verdict, field) for field in _STATUS_FIELDS]),
            np.log(population.mmb_t + _TRACE_OF_CRAB),
            np.log(population.recruits).ravel(),
            np.log(population.at_survey[-1] + _TRACE_OF_CRAB).ravel(),
        ]

    sd = np.sqrt(covariance.diagonal())
    uncertain = np.flatnonzero(sd)
    centre = derived(estimates)
    slopes = [np.zeros((len(each), len(sd))) for each in centre]
    for place in uncertain:
        step = _STEP_IN_SDS * min(sd[place], 1)
        moved = derived(estimates + step * (np.arange(len(sd)) == place))
        for slope, before, after in zip(slopes, centre, moved, strict=True):
            slope[:, place] = (after - before) / step

    of_status, of_mmb, of_recruits, of_crab = (slope @ covariance @ slope.T for slope in slopes)
    return Errors(
        parameters=np.where(sd > 0, sd, np.nan),
        status=dict(zip(_STATUS_FIELDS, np.sqrt(of_status.diagonal()).tolist(), strict=True)),
        log_mmb=np.sqrt(of_mmb.diagonal()),
        log_recruits=np.sqrt(of_recruits.diagonal()).reshape(-1, run.structure.sexes),
        last_survey_covariance=of_crab,
    )
