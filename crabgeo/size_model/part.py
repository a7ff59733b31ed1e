"""A part of the stock: the model refitted to data scaled by the part's share of the survey.

This assumes a closed population with the whole stock's sizes, fished in proportion to its biomass.
What it gives is a scenario, not an OFL.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from crabgeo.base.arrays import Bools, Floats, Ints
from crabgeo.base.checks import check_choice
from crabgeo.base.errors import InputError
from crabgeo.base.notes import SIMULATED, HasNotes, Note, note, noted, spans, warn
from crabgeo.size_model.fitting import fit_run, minimum_at
from crabgeo.size_model.model import SizeModel, described, run_behind, state_behind
from crabgeo.size_model.population import removals_t
from crabgeo.size_model.reference import Status
from crabgeo.size_model.run import Run
from crabgeo.size_model.settings import CatchTable, IndexControl, IndexTable, rows_of
from crabgeo.size_model.state import State, state_of

Rule = Literal["pooled", "plain"]
Catches = Mapping[int, Mapping[int, float]]

_POOLED_SURVEYS = 9
_PLAIN_SURVEYS = 5
_SAME_SERIES = 0.02  # the typical difference, as a logarithm, within which two series are one
_MOST_FILLED = 0.5  # of the model's years, without a warning
_MOST_EMPTY = 0.2  # of the surveys, likewise
_PART = (
    "A part's result is an exploratory scenario, not an OFL. It takes the part for a closed "
    "population with the whole stock's sizes, fished in proportion to its biomass."
)
_OTHER_DESIGN = "The model was refitted to another survey design, so this is exploratory."


@dataclass(frozen=True)
class Part(HasNotes):
    """The model's result for a part of the stock, or for all of it. Series are by crab year."""

    model: SizeModel
    status: Status
    ofl_se_t: float
    years: Ints
    mmb_t: Floats
    retained_t: Floats
    fishing_mortality_t: Floats
    catch_share: Floats
    pooled_share: float
    prorated_ofl_t: float  # the whole stock's OFL times the pooled share
    filled_years: tuple[int, ...]
    on_bounds: tuple[str, ...]
    notes: list[str] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class Surveys:
    """The part's biomass beside the whole stock's, in the surveys that the model's years span."""

    year: Ints
    part_t: Floats
    part_cv: Floats
    whole_t: Floats
    standard_t: Floats  # the whole stock's, by the design of the model's own index
    standard_cv: Floats

    @property
    def share(self) -> Floats:
        return self.part_t / self.whole_t

    def pooled(self, years: Ints) -> Floats:
        """Give the share of the biomass of the nine surveys nearest to each year."""
        nearest = _nearest(self.year, years, _POOLED_SURVEYS)
        share: Floats = self.part_t[nearest].sum(axis=1) / self.whole_t[nearest].sum(axis=1)
        return share

    def plain(self, years: Ints) -> Floats:
        """Give each year's own share, or else the mean of the nearest five that found crab."""
        year, share = self.year[self.part_t > 0], self.share[self.part_t > 0]
        nearby = share[_nearest(year, years, _PLAIN_SURVEYS)]
        return np.where(np.isin(years, year), nearby[:, 0], nearby.mean(axis=1))


def _nearest(surveyed: Ints, years: Ints, number: int) -> Ints:
    """Give the places of the surveys nearest to each year. A tie goes to the earlier."""
    return np.argsort(abs(years[:, None] - surveyed), axis=1, kind="stable")[:, :number]


@noted
def whole_stock(model: SizeModel, *, errors: bool = False) -> Part:
    """Give the whole stock's result in the form of a part's."""
    note(*model.notes)
    state = state_behind(model)
    if errors and state.errors is None:
        state = state_of(state.run, minimum_at(state.run, state.estimates), as_gmacs=state.as_gmacs)
        model = replace(model, _state=state)
    return _part(model, model, np.ones(len(state.run.structure.years)), 1.0, ())


@noted
def refit_part(
    model: SizeModel,
    years: ArrayLike,
    part_t: ArrayLike,
    part_cv: ArrayLike,
    whole_t: ArrayLike,
    *,
    standard_t: ArrayLike | None = None,
    standard_cv: ArrayLike = math.nan,
    catches: Catches | None = None,
    rule: Rule = "pooled",
    errors: bool = False,
) -> Part:
    """Refit the model to the part of the stock that has ``part_t`` of each survey's ``whole_t``.

    By the pooled rule the trawl index is the part's own, and catches take the share of the nine
    nearest surveys. By the plain rule both take each year's share. ``catches`` gives the part's
    own instead, as ``{table: {year: catch}}``, in each table's unit and numbered from 1. Where the
    surveys' design is not that of the model's index, ``standard_t`` is ``whole_t`` by the latter.
    """
    check_choice("rule for a part of the stock", rule, Rule)
    run = run_behind(model)
    standard_t = whole_t if standard_t is None else standard_t
    surveys = _surveys(run, years, part_t, part_cv, whole_t, standard_t, standard_cv)
    is_whole = not catches and np.allclose(surveys.share, 1, rtol=0, atol=1e-9)
    if is_whole and np.allclose(surveys.whole_t, surveys.standard_t, rtol=1e-9):
        return whole_stock(model, errors=errors)
    scenario = Note(_OTHER_DESIGN if is_whole else _PART, "label")
    note(*model.warnings, scenario)
    yearly = surveys.pooled if rule == "pooled" else surveys.plain
    share = yearly(run.structure.survey_years)
    if (empty := share == 0).any():
        raise InputError(
            f"The boundary held no crab in the surveys around "
            f"{spans(run.structure.survey_years[empty])}, so it can have no model. Widen it."
        )
    catch_share = np.minimum(share[:-1], 1)
    trawl = _trawl_index(run, surveys)
    scaled = [place == trawl or _is_absolute(own) for place, own in enumerate(run.control.indices)]
    part = scaled_run(run, catch_share, share, scaled)
    if rule == "pooled":
        part = _with_own_index(part, run.observations.indices[trawl], trawl, surveys)
    part = _with_catches(part, catches or {})

    found = surveys.year if rule == "pooled" else surveys.year[surveys.part_t > 0]
    filled = tuple(np.setdiff1d(run.structure.survey_years, found).tolist())
    if filled and not is_whole:
        say = warn if len(filled) > _MOST_FILLED * len(share) else note
        say(f"The part's share in {spans(filled)} is taken from the surveys of other years.")
    start = shifted_start(state_behind(model), float(share.mean()), scaled)
    minimum = fit_run(part, start, by_phases=False, errors=errors)
    refitted = noted(described)(state_of(part, minimum, as_gmacs=state_behind(model).as_gmacs))
    refitted.notes.append(scenario)  # so that its tables and figures say so too
    if run.simulated:
        refitted.notes.append(SIMULATED)
        note(SIMULATED)
    pooled_share = float(surveys.part_t.sum() / surveys.whole_t.sum())
    return _part(refitted, model, catch_share, pooled_share, filled)


def _part(
    model: SizeModel, whole: SizeModel, catch_share: Floats, pooled: float, filled: tuple[int, ...]
) -> Part:
    state = state_behind(model)
    retained_t, killed_t = removals_t(state.run, state.population)
    return Part(
        model=model,
        status=state.status,
        ofl_se_t=state.errors.status["ofl_t"] if state.errors else math.nan,
        years=state.run.structure.years,
        mmb_t=state.population.mmb_t,
        retained_t=retained_t,
        fishing_mortality_t=killed_t,
        catch_share=catch_share,
        pooled_share=pooled,
        prorated_ofl_t=pooled * whole.status.ofl_t,
        filled_years=filled,
        on_bounds=tuple(model.on_bounds),
    )


def _surveys(run: Run, *columns: ArrayLike) -> Surveys:
    """Keep the surveys of the model's years in which the stock was found, in order."""
    year, *measures = np.broadcast_arrays(*map(np.asarray, columns))
    part_t, _, whole_t, standard_t, _ = measures
    if len(set(year.tolist())) < len(year) or (part_t < 0).any():
        raise InputError("A part needs one biomass, of 0 or more, for each survey year.")
    found = (whole_t > 0) & (standard_t > 0) & np.isfinite(part_t)
    usable = np.isin(year, run.structure.survey_years) & found
    if not usable.any():
        raise InputError(f"No survey falls in the model's years, {spans(run.structure.years)}.")
    if not part_t[usable].any():
        raise InputError("No survey found crab within the boundary, so it can have no model.")
    rows = np.flatnonzero(usable)[np.argsort(year[usable])]
    return Surveys(year[rows].astype(np.int64), *(each[rows].astype(float) for each in measures))


def _trawl_index(run: Run, surveys: Surveys) -> int:
    """Find the index that the surveys belong to: that with most of their years, then of all."""
    indices = run.observations.indices
    shared = [
        (len(np.intersect1d(each.year, surveys.year)), len(set(each.year))) for each in indices
    ]
    if not max(shared)[0]:
        raise InputError(f"None of the model's indices has a year of {spans(surveys.year)}.")
    return shared.index(max(shared))


def _is_absolute(index: IndexControl) -> bool:
    """Tell whether an index says how many crab there are: its q is fixed, or has a prior."""
    prior = index.catchability.prior
    return prior is None or prior.kind != "uniform"


def scaled_run(run: Run, catch_share: Floats, index_share: Floats, scaled: list[bool]) -> Run:
    """Multiply every catch, and the ``scaled`` indices, by a share for each year."""
    first, data = run.structure.first_year, run.observations
    catches = [replace(t, catch=t.catch * catch_share[t.year - first]) for t in data.catches]
    indices = [
        replace(table, value=table.value * index_share[table.year - first]) if chosen else table
        for table, chosen in zip(data.indices, scaled, strict=True)
    ]
    return replace(run, observations=replace(data, catches=tuple(catches), indices=tuple(indices)))


def _with_own_index(part: Run, whole: IndexTable, place: int, surveys: Surveys) -> Run:
    """Put the part's own estimates and CVs in the trawl index, where the stations give them."""
    pooled = part.observations.indices[place]
    surveyed = np.isin(whole.year, surveys.year)
    row = _nearest(surveys.year, whole.year, 1)[:, 0]
    of_standard = surveys.part_t / surveys.standard_t
    value = np.where(surveyed, whole.value * of_standard[row], pooled.value)
    own_cv = _own_cv(whole, surveys, surveyed, row)
    cv = np.where(surveyed & (own_cv > 0), own_cv, whole.cv)
    empty = np.unique(whole.year[value == 0])
    if len(empty):
        note(f"Left out of the index, as the part had no crab: {spans(empty)}.")
    if len(empty) > _MOST_EMPTY * len(surveys.year):
        warn(
            f"The part had no crab in {len(empty)} of {len(surveys.year)} surveys. The model "
            "cannot fit a zero, so its biomass is likely too high. Widen the boundary."
        )
    indices = list(part.observations.indices)
    indices[place] = rows_of(replace(whole, value=value, cv=cv), value > 0)
    return replace(part, observations=replace(part.observations, indices=tuple(indices)))


def _own_cv(index: IndexTable, surveys: Surveys, surveyed: Bools, row: Ints) -> Floats:
    """Take the part's CV as it is only if the surveys measure the same crab as the index."""
    difference = abs(np.log(index.value / surveys.standard_t[row]))[surveyed]
    if np.median(difference) < _SAME_SERIES:
        return surveys.part_cv[row]
    warn(
        "The survey biomass given is not the model's own index, so the part is taken to hold the "
        "same share of every sex and size."
    )
    known = surveys.standard_cv > 0
    growth = surveys.part_cv / np.where(known, surveys.standard_cv, 1)
    return np.where(known[row], index.cv * growth[row], np.fmax(index.cv, surveys.part_cv[row]))


def _with_catches(run: Run, catches: Catches) -> Run:
    tables = list(run.observations.catches)
    for number, by_year in catches.items():
        if number not in range(1, len(tables) + 1):
            raise InputError(f"The model's catch tables are 1 to {len(tables)}, not {number}.")
        tables[number - 1] = _own_catch(tables[number - 1], number, by_year)
    return replace(run, observations=replace(run.observations, catches=tuple(tables)))


def _own_catch(table: CatchTable, number: int, by_year: Mapping[int, float]) -> CatchTable:
    if strangers := set(by_year) - set(table.year.tolist()):
        raise InputError(f"The model's catch table {number} has no row for {spans(strangers)}.")
    if not all(0 < catch < math.inf for catch in by_year.values()):
        raise InputError(
            f"A catch for table {number} must be above 0, since the model takes 0 for unknown. "
            "Give a trace for a year without catch."
        )
    shared = zip(table.year.tolist(), table.catch, strict=True)
    return replace(table, catch=np.array([by_year.get(year, catch) for year, catch in shared]))


def shifted_start(whole: State, share: float, scaled: list[bool]) -> Floats:
    """Scale the whole stock's estimates down to a share of it."""
    control, parameters = whole.run.control, whole.run.parameters
    first = control.first_year
    initial = first.log_numbers if first.reference_class is None else (first.log_total,)
    start = whole.estimates.copy()
    for parameter in (control.recruitment.log_mean, *initial):
        start[parameters.places[parameter.name]] += math.log(share)
    for index, chosen in zip(control.indices, scaled, strict=True):
        if not chosen:
            start[parameters.places[index.catchability.name]] /= share
    return start
