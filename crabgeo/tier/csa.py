"""Catch-survey analysis, in two stages or in four."""

from collections.abc import Mapping, Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError, unknown
from crabgeo.base.notes import label, noted
from crabgeo.readers.inputs import Data
from crabgeo.tier import csa_two
from crabgeo.tier.csa_four import StageOptions, four_stages
from crabgeo.tier.csa_series import read_stages

_PROFILE_STEPS = np.geomspace(1 / 4, 4, 41)


@documented
@noted
def fit_catch_survey(
    data: Data,
    *,
    fix: Mapping[str, float] | None = None,
    estimate_phi: bool = False,
    lag_years: float = 0.25,
    stages: int = 2,
    stage_mm: Sequence[float] | None = None,
    **options: Unpack[StageOptions],
) -> pd.DataFrame:
    """Fit a catch-survey analysis, which turns survey numbers and catches into abundance.

    Two stages are those of Zheng, Murphy and Kruse (1997). Four, with two stages of prerecruits,
    are as Foy and Rugolo (2009) proposed.

    Parameters
    ----------
    data : path, DataFrame, list of these, or Inputs
        A table of ``year, recruits, postrecruits, catch``, in crab. Four stages also need
        ``prerecruits_2`` and ``prerecruits_1``, and may have CVs (``recruits_cv`` and so on) and
        a pot survey in crab per 1,000 pot lifts (``pot_recruits``, ``pot_recruits_cv`` and so
        on). Or a size composition with a table of removals.
    fix : dict, optional
        Parameters to hold: natural mortality ``M``, per year, and the survey's catchability
        ``q``. In two stages also ``phi``, that of recruits relative to postrecruits. In four also
        the prerecruits' selectivities ``S2`` and ``S1``, their molting probabilities ``m2`` and
        (in the first year) ``m1``, and ``pot_q``, ``pot_S2`` and ``pot_S1``; one of ``m2`` and
        ``S2`` must be held.
    estimate_phi : bool, default False
        Otherwise ``phi`` is 1, unless it is fixed.
    lag_years : float, default 0.25
        From the survey to the fishery, for the years without a ``lag_years`` of their own.
    stages : {2, 4}, default 2
        The model.
    stage_mm : list of float, optional
        For a size composition, the lengths in mm from which males are prerecruit-2s,
        prerecruit-1s, recruits and postrecruits. Old-shell legal males are all postrecruits.

    Returns
    -------
    DataFrame
        For each ``year`` the absolute ``recruits``, ``postrecruits`` and ``legal`` males, in crab,
        and the ``harvest_rate``; then ``M``, ``q``, the ``log_likelihood`` and the other
        parameters, standard errors (``_se``) and the surveys (``observed_``). Four stages add
        ``prerecruits_2``, ``prerecruits_1``, the crab ``entering`` the first stage, and each
        year's ``m1``.

    Other Parameters
    ----------------
    growth : two lists of float
        For four stages, as are the rest. The shares of molting prerecruit-2s that go to each of
        the four stages, and of molting prerecruit-1s to each of the last three.
    handling_mortality : float
        The share of the prerecruits caught that die.
    fishery_selectivity : two floats
        How readily prerecruit-2s and prerecruit-1s are caught, relative to legal males.
    cv : float, optional
        The CV of each survey value that has none.

    Examples
    --------
    >>> surveys = pd.DataFrame({
    ...     "year": range(2000, 2006),
    ...     "recruits": [5e5, 3e5, 6e5, 2e5, 4e5, 5e5],
    ...     "postrecruits": [20e5, 16e5, 12e5, 14e5, 12e5, 13e5],
    ...     "catch": [4e5, 3e5, 0, 0, 0, 0],
    ... })
    >>> fit_catch_survey(surveys, fix={"q": 1}).M.round(2).iloc[0].item()
    0.26
    """
    _check_model(stages, estimate_phi, options)
    table = read_stages(data, lag_years, stage_mm)
    if stages == 4:
        return four_stages(table, fix or {}, options).tabulate()
    return csa_two.tabulate(csa_two.two_stages(table, fix or {}, estimate_phi))


@documented
@noted
def profile_catch_survey(
    data: Data,
    parameter: str,
    *,
    fix: Mapping[str, float] | None = None,
    estimate_phi: bool = False,
    lag_years: float = 0.25,
    stages: int = 2,
    stage_mm: Sequence[float] | None = None,
    **options: Unpack[StageOptions],
) -> pd.DataFrame:
    """Give the best log-likelihood along a range of one parameter, refitting the rest.

    Parameters
    ----------
    data : path, DataFrame, list of these, or Inputs
        As for `fit_catch_survey`.
    parameter : str
        One that is estimated, such as ``"M"`` or ``"q"``. It runs from a quarter of its estimate
        to four times that.
    fix, estimate_phi, lag_years, stages, stage_mm, **options
        As for `fit_catch_survey`.

    Returns
    -------
    DataFrame
        A row for each value, with every parameter and the ``log_likelihood``. ``within_95`` marks
        those within 1.92 of the highest.

    Examples
    --------
    >>> surveys = pd.DataFrame({
    ...     "year": range(2000, 2004),
    ...     "recruits": [5e5, 3e5, 6e5, 2e5],
    ...     "postrecruits": [20e5, 16e5, 12e5, 14e5],
    ...     "catch": [4e5, 3e5, 0, 0],
    ... })
    >>> list(profile_catch_survey(surveys, "M", fix={"q": 1}))
    ['M', 'q', 'phi', 'log_likelihood', 'within_95']
    """
    _check_model(stages, estimate_phi, options)
    table = read_stages(data, lag_years, stage_mm)
    if stages == 4:
        return four_stages(table, fix or {}, options).profile_of(parameter, _PROFILE_STEPS)
    of_phi = csa_two.place_of(parameter) == csa_two.place_of("phi")
    model = csa_two.two_stages(table, fix or {}, estimate_phi or of_phi)
    return csa_two.profile_of(model, parameter, _PROFILE_STEPS)


def _check_model(stages: int, estimate_phi: bool, options: StageOptions) -> None:
    """Refuse options that the model asked for would ignore."""
    for name in set(options) - set(StageOptions.__annotations__):
        raise unknown("argument", name, StageOptions.__annotations__)
    if stages not in (2, 4):
        raise InputError(f"--stages is 2 or 4, not {stages!r}.")
    given = [name for name, value in options.items() if value is not None]
    if stages == 2 and given:
        raise InputError(f"--{given[0].replace('_', '-')} goes with --stages 4.")
    if stages == 4 and estimate_phi:
        raise InputError("--estimate-phi goes with two stages; four have S2 and S1 instead.")
    if stages == 4:
        label("The four-stage analysis is exploratory: it was proposed, with no published fit.")
