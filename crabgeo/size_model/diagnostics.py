"""Checks on a fit, each of many refits: jittered starts, retrospective peels and profiles."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, Floats
from crabgeo.base.errors import FitError, InputError
from crabgeo.base.notes import collecting, count, note, warn
from crabgeo.base.parallel import Progress, map_in_batches
from crabgeo.size_model.fitting import fit_run
from crabgeo.size_model.parameters import Parameter, Values
from crabgeo.size_model.population import populate
from crabgeo.size_model.run import Run
from crabgeo.size_model.settings import Observations, SizeTable, rows_of
from crabgeo.size_model.state import State, state_of

_SAME_MINIMUM = 1e-3
_SAME_BIOMASS = 1e-3
_FEWEST_YEARS = 5
_PROFILE_POINTS = 9
_PROFILE_REACH_SDS = 3
_PROFILE_REACH_SHARE = 0.3


def jitter(
    state: State,
    starts: int,
    sd: float,
    seed: int,
    executor: Executor | None,
    progress: Progress | None,
) -> pd.DataFrame:
    """Refit from scattered starting values, by phases and all at once in turn."""
    refit = partial(_jittered, state.run, state.as_gmacs, sd, seed)
    rows = map_in_batches(refit, range(1, starts + 1), executor, progress)
    table = pd.DataFrame([{"start": 0, "converged": True, **_summary(state)}, *rows])
    ordered = table.objective.dropna().sort_values()
    minimum = (ordered.diff() > _SAME_MINIMUM).cumsum() + 1
    table.insert(1, "minimum", minimum.astype("Int64"))
    table["by_phases"] = table.by_phases.astype("boolean")
    if failed := int((~table.converged).sum()):
        warn(f"{failed:,} of {count(starts, 'jittered start')} did not converge.")
    best = table.loc[ordered.index[0]]
    if table.minimum.iloc[0] > 1:
        warn(
            f"Start {best.start} found an objective {state.objective - best.objective:.3f} lower "
            f"than the model's, with an OFL of {best.ofl_t:,.6g} t. The model is at best a local "
            "minimum."
        )
    note(f"The starts ended at {count(minimum.max(), 'minimum', 'minima')}. Start 0 is the model.")
    return table


def _jittered(run: Run, as_gmacs: bool, sd: float, seed: int, number: int) -> dict[str, Any]:
    spread = sd * np.array([_size(parameter) for parameter in run.parameters.each])
    start = np.random.default_rng([seed, number]).normal(run.parameters.start, spread)
    by_phases = number % 2 == 1
    row = {"start": number, "by_phases": by_phases}
    try:
        with collecting(alone=True):
            minimum = fit_run(run, start, by_phases=by_phases, errors=False)
            return row | {"converged": True} | _summary(state_of(run, minimum, as_gmacs=as_gmacs))
    except (FitError, InputError):
        return row | {"converged": False}


def _size(parameter: Parameter) -> float:
    """Give the unit of a parameter's jitter: its own size if it is an amount, else 1."""
    if not parameter.free:
        return 0.0
    if parameter.name.startswith("log") or parameter.start <= 0 or parameter.lower < 0:
        return min(1.0, parameter.upper - parameter.lower)
    return parameter.start


def _summary(state: State) -> dict[str, Any]:
    status = state.status
    return {
        "objective": state.objective,
        "b_t": status.b_t,
        "bmsy_t": status.bmsy_t,
        "f_ofl": status.f_ofl,
        "ofl_t": status.ofl_t,
    }


def retrospective(
    state: State, peels: int, executor: Executor | None, progress: Progress | None
) -> pd.DataFrame:
    """Refit without the last year, the last two, and so on, and give Mohn's (1999) rho."""
    run = state.run
    most = len(run.structure.years) - _FEWEST_YEARS
    if not 1 <= peels <= most:
        raise InputError(f"--retrospective peels from 1 to {most} years here, not {peels}.")
    # Peel 0 is refitted too, or estimates that are no minimum would pass for a pattern.
    refit = partial(_peeled_mmb_t, run, state.estimates)
    series = map_in_batches(refit, range(peels + 1), executor, progress)
    full_t = series[0]
    if not np.allclose(full_t, state.population.mmb_t, rtol=_SAME_BIOMASS):
        warn("The model's estimates are no minimum, so the peels are compared with a refit of it.")
    parts = [
        pd.DataFrame(
            {
                "peel": peel,
                "year": run.structure.years[: len(mmb_t)],
                "mmb_t": mmb_t,
                "relative_difference": mmb_t / full_t[: len(mmb_t)] - 1,
            }
        )
        for peel, mmb_t in enumerate(series)
    ]
    rho = np.mean([part.relative_difference.iloc[-1] for part in parts[1:]])
    return pd.concat(parts, ignore_index=True).assign(mohns_rho=rho)


def _peeled_mmb_t(run: Run, estimates: Floats, peel: int) -> Floats:
    shorter = peeled(run, peel)
    known = dict(zip(run.parameters.names, estimates, strict=True))
    starts = zip(shorter.parameters.names, shorter.parameters.start, strict=True)
    start = np.array([known.get(name, default) for name, default in starts])
    try:
        minimum = fit_run(shorter, start, by_phases=False, errors=False)
    except FitError as error:
        raise FitError(f"With the data to {shorter.structure.last_year}: {error}") from None
    return populate(shorter, Values(shorter.parameters, minimum.estimates)).mmb_t


def peeled(run: Run, peel: int) -> Run:
    """Give the run as it stood some years earlier, with the survey that ended its last year."""
    last_year, data = run.structure.last_year - peel, run.observations
    sizes: list[SizeTable] = list(data.sizes)
    for splice in run.control.sizes.splices:
        is_survey = not any(run.control.sizes.catch_like[place] for place in splice.tables)
        at_survey = np.all([sizes[place].season == 0 for place in splice.tables], axis=0)
        latest = np.where(at_survey & is_survey, last_year + 1, last_year)
        for place in splice.tables:
            sizes[place] = rows_of(sizes[place], sizes[place].year <= latest)
    observations = Observations(
        catches=tuple(rows_of(table, table.year <= last_year) for table in data.catches),
        indices=tuple(rows_of(table, table.year <= last_year + 1) for table in data.indices),
        sizes=tuple(sizes),
    )
    years = len(run.structure.years) - peel
    shares = run.structure.season_shares[:years]
    return replace(
        run,
        structure=replace(run.structure, last_year=last_year, season_shares=shares),
        observations=observations,
        control=replace(run.control, weight_t=run.control.weight_t[: years + 1]),
    )


def profile(
    state: State,
    name: str,
    values: Sequence[float] | None,
    executor: Executor | None,
    progress: Progress | None,
) -> pd.DataFrame:
    """Hold one parameter at each of some values, and refit the rest."""
    parameters = state.run.parameters
    place = parameters.place(name)
    lower, upper = parameters.lower[place], parameters.upper[place]
    held = _around(state, place) if values is None else np.asarray(values, dtype=float)
    if not len(held) or not (np.isfinite(held) & (held >= lower) & (held <= upper)).all():
        raise InputError(f"--values of {name} lie within its bounds, {lower:g} and {upper:g}.")
    refit = partial(_held, state.run, state.estimates, state.as_gmacs, name)
    table = pd.DataFrame(map_in_batches(refit, held.tolist(), executor, progress))
    table.insert(3, "rise", table.objective - _lowest(state, place, table))
    return table


def _lowest(state: State, place: int, table: pd.DataFrame) -> float:
    """Give the objective that a profile rises from, and warn if it may not be the least."""
    best = table.loc[table.objective.idxmin()]
    where = f"{best.parameter} at {best.value:g}"
    if state.run.estimated[place]:
        if best.objective > state.objective - _SAME_MINIMUM:
            return float(min(best.objective, state.objective))
        gain = state.objective - best.objective
        warn(f"With {where} the objective is {gain:.3f} lower than the model's. Fit it anew.")
    if best.value in (table.value.min(), table.value.max()):
        warn(
            f"The objective is lowest with {where}, the end of the values tried, so 'rise' gives "
            "no interval. Widen them with --values."
        )
    return float(best.objective)


def _around(state: State, place: int) -> Floats:
    """Choose values about an estimate: by its standard error if it has one, else by its size."""
    parameters, estimate = state.run.parameters, state.estimates[place]
    reach = _PROFILE_REACH_SDS * state.parameter_errors[place]
    if not reach > 0 or state.on_bounds[place]:
        is_logarithm = parameters.names[place].startswith("log") or estimate == 0
        reach = _PROFILE_REACH_SHARE * (1 if is_logarithm else abs(estimate))
    values: Floats = estimate + reach * np.linspace(-1, 1, _PROFILE_POINTS)
    inside: Bools = (values >= parameters.lower[place]) & (values <= parameters.upper[place])
    return values[inside]


def _held(run: Run, estimates: Floats, as_gmacs: bool, name: str, value: float) -> dict[str, Any]:
    start = estimates.copy()
    start[run.parameters.place(name)] = value
    try:
        minimum = fit_run(run, start, by_phases=False, held=name, errors=False)
    except FitError as error:
        raise FitError(f"With {name} at {value:g}: {error}") from None
    state = state_of(run, minimum, as_gmacs=as_gmacs)
    components = {part: float(cost) for part, cost in state.likelihood.components.items()}
    return {"parameter": name, "value": value, **_summary(state), **components}
