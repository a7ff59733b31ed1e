"""The control file's second half: selectivity, catchability, fishing and the data's weights."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from crabgeo.size_model.gmacs.layouts import Layout
from crabgeo.size_model.gmacs.rows import ControlRows
from crabgeo.size_model.gmacs.tokens import Tokens
from crabgeo.size_model.parameters import Parameter
from crabgeo.size_model.settings import (
    FEMALE,
    MALE,
    SEXES,
    Curve,
    Emphasis,
    FishingControl,
    Fleet,
    IndexControl,
    Observations,
    Shape,
    SizeControl,
    SizeTable,
    Splice,
    Structure,
)

_T = TypeVar("_T")
_FEMALE_DEVIATION_BOUND = 10
_LOG_F_OF_A_SURVEY = -4.0  # what GMACS prints for a fleet that starts at an F of 0
_MOST_SPLICES = 200
_PENALTIES_LACKED = {
    2: "mean F",
    6: "smoothness of recruitment",
    8: "smoothness of molting",
    9: "smoothness of selectivity",
    10: "smoothness of the initial numbers",
    11: "yearly male F",
    12: "yearly female F",
    13: "deviations of parameters",
}


def read_fleets(
    rows: ControlRows, layout: Layout
) -> tuple[tuple[Fleet, ...], tuple[Parameter, ...]]:
    """Read selectivity and retention. Also give their parameters, in the file's order."""
    tokens, names = rows.tokens, rows.structure.fleets
    cells = rows.structure.sexes * len(names)

    selectivity_shapes = _shapes(rows, layout, "selectivity")
    within = _within(tokens, names)
    tokens.only("the number of extra selectivity parameters", 0, cells)
    tokens.only("the flag to scale selectivity to the last class", 1, cells)
    tokens.skip("the class where selectivity is 1", cells)

    retention_shapes = _shapes(rows, layout, "retention")
    lands = [
        [tokens.flag(f"the flag that {name} lands {sex}s") for name in names]
        for sex in SEXES[: rows.structure.sexes]
    ]
    tokens.only("the number of extra retention parameters", 0, cells)
    tokens.only("the flag to estimate the highest retention", 0, cells)

    selectivity = _curves(rows, "selectivity", selectivity_shapes)
    retention = _curves(rows, "retention", retention_shapes)
    fleets = tuple(
        Fleet(
            selectivity=_by_sex(selectivity, fleet, rows.structure),
            within=within[fleet],
            retention=_by_sex(retention, fleet, rows.structure),
            lands=tuple(of_sex[fleet] for of_sex in lands),
        )
        for fleet in range(len(names))
    )
    groups = [curve.group for curve in (*selectivity.values(), *retention.values())]
    return fleets, tuple(each for group in groups if group for each in group.parameters)


def _shapes(rows: ControlRows, layout: Layout, process: str) -> dict[tuple[int, int], Shape]:
    """Give the shape for each sex and fleet that has a curve of its own."""
    tokens, names = rows.tokens, rows.structure.fleets
    codes: dict[int, Shape] = {0: "by class", 2: "logistic", 3: "logistic 50-95"}
    codes[5], codes[6] = ("zero", "one") if layout.type_5_is_zero else ("one", "zero")
    by_sex = [tokens.flag(f"the flag that {name}'s {process} differs by sex") for name in names]
    shapes = {}
    for sex in range(rows.structure.sexes):
        for fleet, name in enumerate(names):
            shape = tokens.choice(f"the type of {name}'s {SEXES[sex]} {process}", codes)
            if sex == MALE or by_sex[fleet]:
                shapes[sex, fleet] = shape
    return shapes


def _within(tokens: Tokens, names: tuple[str, ...]) -> list[int | None]:
    outer = [tokens.integer(f"the fleet that {name} lies within", 0, len(names)) for name in names]
    for fleet, number in enumerate(outer):
        if number and outer[number - 1]:
            field = f"the fleet that {names[fleet]} lies within"
            problem = "crabgeo supports only a fleet that lies within no other."
            raise tokens.refuse(field, problem, back=len(names) - fleet)
    return [number - 1 if number else None for number in outer]


def _curves(
    rows: ControlRows, process: str, shapes: dict[tuple[int, int], Shape]
) -> dict[tuple[int, int], Curve]:
    parts = {
        "by class": [f"class_{size + 1}" for size in range(rows.structure.classes)],
        "logistic": ["size_50", "width"],
        "logistic 50-95": ["size_50", "size_95"],
    }
    curves = {}
    for (sex, fleet), shape in shapes.items():
        stem = f"log_{process}_{rows.structure.fleets[fleet].lower()}_{SEXES[sex]}"
        names = [f"{stem}_{part}" for part in parts.get(shape, [])]
        curves[sex, fleet] = Curve(shape, rows.group(names, logged=True) if names else None)
    return curves


def _by_sex(
    curves: dict[tuple[int, int], Curve], fleet: int, structure: Structure
) -> tuple[Curve, ...]:
    return tuple(curves.get((sex, fleet), curves[MALE, fleet]) for sex in range(structure.sexes))


def read_indices(rows: ControlRows, observations: Observations) -> tuple[IndexControl, ...]:
    """Read each index's catchability, added CV and weights."""
    tokens, numbers = rows.tokens, range(1, len(observations.indices) + 1)
    precision, emphasis = [], []
    for number in numbers:
        tokens.off(f"the flag for an analytic q of index {number}")
        precision.append(tokens.positive(f"the lambda of index {number}"))
        emphasis.append(tokens.number(f"the emphasis of index {number}", 0))
        _constant_in_time(rows, f"q_index_{number}")
    catchability = [rows.parameter(f"q_index_{number}") for number in numbers]
    for number in numbers:
        _constant_in_time(rows, f"the added CV of index {number}")
    added_cv = [rows.parameter(f"log_added_cv_index_{number}", logged=True) for number in numbers]
    return tuple(map(IndexControl, catchability, added_cv, precision, emphasis))


def _constant_in_time(rows: ControlRows, name: str) -> None:
    rows.tokens.off(f"the mirror of {name}", f"the block set of {name}")
    rows.no_time_variation(name)


def read_fishing(
    tokens: Tokens, structure: Structure, observations: Observations
) -> tuple[FishingControl, ...]:
    """Read how each fleet's F starts, and its phases and bounds."""
    fishing = {table.fleet for table in observations.catches}
    return tuple(
        _fishing(tokens, name, fleet in fishing) for fleet, name in enumerate(structure.fleets)
    )


def _fishing(tokens: Tokens, fleet: str, has_catch: bool) -> FishingControl:
    field = f"the starting F of {fleet}"
    start = tokens.positive(field) if has_catch else tokens.number(field, 0)
    female_ratio = tokens.number(f"the starting female ratio of {fleet}", 0)
    tokens.skip(f"an SD of the penalty on the mean F of {fleet}", 2)
    phase = tokens.integer(f"the phase of the F of {fleet}")
    female_phase = tokens.integer(f"the phase of the female F of {fleet}")
    mean_bounds = _bounds(tokens, f"the log mean F of {fleet}")
    deviation_bounds = _bounds(tokens, f"the F deviations of {fleet}")
    offset_bounds = _bounds(tokens, f"the female offset of {fleet}")
    female_bounds = (-_FEMALE_DEVIATION_BOUND, _FEMALE_DEVIATION_BOUND)
    log_mean = math.log(start) if start else _LOG_F_OF_A_SURVEY
    offset = math.log(female_ratio) if female_ratio else 0.0
    name = fleet.lower()
    return FishingControl(
        log_mean=Parameter(f"log_mean_f_{name}", log_mean, *mean_bounds, phase),
        female_offset=Parameter(
            f"log_f_female_offset_{name}", offset, *offset_bounds, female_phase
        ),
        deviation=Parameter(f"f_deviation_{name}", 0, *deviation_bounds, phase),
        female_deviation=Parameter(f"female_f_deviation_{name}", 0, *female_bounds, female_phase),
    )


def _bounds(tokens: Tokens, name: str) -> tuple[float, float]:
    lower = tokens.number(f"the lower bound of {name}")
    return lower, tokens.number(f"the upper bound of {name}", lower)


def read_sizes(rows: ControlRows, layout: Layout, observations: Observations) -> SizeControl:
    """Read how the size tables are predicted, joined and weighted."""
    tokens, tables = rows.tokens, observations.sizes

    def each_table(field: str, take: Callable[[str], _T]) -> list[_T]:
        return [take(f"the {field} of size table {number + 1}") for number in range(len(tables))]

    each_table("likelihood", lambda field: tokens.choice(field, {2: "robust multinomial"}))
    each_table("tail compression", tokens.off)
    if layout.size_table_extras:
        each_table("least share for tail compression", tokens.skip)
    numbers = each_table("splice", lambda field: tokens.integer(field, 1, _MOST_SPLICES))
    _check_splices(tokens, numbers, tables)
    kinds = each_table("kind", lambda field: tokens.choice(field, {1: "catch", 2: "survey"}))
    _check_catches_end_in_time(tokens, kinds, tables, rows.structure.last_year)
    precision = each_table("lambda", tokens.positive)
    _check_equal_in_splice(tokens, "lambda", precision, numbers)
    emphasis = each_table("emphasis", lambda field: tokens.number(field, 0))
    _check_equal_in_splice(tokens, "emphasis", emphasis, numbers)
    indices = [0] * len(tables)
    if layout.size_table_extras:
        most = len(observations.indices)
        indices = each_table("index for the q", lambda field: tokens.integer(field, 0, most))
    multipliers = [
        rows.parameter(f"log_sample_size_multiplier_{number + 1}", logged=True)
        for number in range(max(numbers, default=0))
    ]
    splices = []
    for number in sorted(set(numbers)):
        own = tuple(table for table, splice in enumerate(numbers) if splice == number)
        multiplier = multipliers[number - 1]
        splices.append(Splice(number, own, multiplier, precision[own[0]], emphasis[own[0]]))
    return SizeControl(
        catch_like=tuple(kind == "catch" for kind in kinds),
        scaled_by_index=tuple(index - 1 if index else None for index in indices),
        splices=tuple(splices),
        multipliers=tuple(multipliers),
    )


def _check_splices(tokens: Tokens, numbers: list[int], tables: tuple[SizeTable, ...]) -> None:
    for place, (number, table) in enumerate(zip(numbers, tables, strict=True)):
        field, back = f"the splice of size table {place + 1}", len(tables) - place
        joined = [other for own, other in zip(numbers, tables, strict=True) if own == number]
        if not all(np.array_equal(other.year, table.year) for other in joined):
            problem = "The tables of a splice must have the same years, in the same order."
            raise tokens.refuse(field, problem, back=back)
        sampled = np.any([other.sample_size > 0 for other in joined], axis=0)
        measured = np.any([other.observed.any(axis=1) for other in joined], axis=0)
        if empty := table.year[~(sampled & measured)].tolist():
            problem = f"That splice has no crab or no sample size in {empty[0]}. Remove the row."
            raise tokens.refuse(field, problem, back=back)


def _check_catches_end_in_time(
    tokens: Tokens, kinds: list[str], tables: tuple[SizeTable, ...], last_year: int
) -> None:
    for place, (kind, table) in enumerate(zip(kinds, tables, strict=True)):
        if kind == "catch" and table.year.max() > last_year:
            problem = f"Only a survey (2) can have a sample after {last_year}."
            field = f"the kind of size table {place + 1}"
            raise tokens.refuse(field, problem, back=len(tables) - place)


def _check_equal_in_splice(
    tokens: Tokens, field: str, values: list[float], splices: list[int]
) -> None:
    for place, splice in enumerate(splices):
        first = values[splices.index(splice)]
        if values[place] != first:
            problem = f"It must be {first:g}, as for the other tables of its splice."
            back = len(values) - place
            raise tokens.refuse(f"the {field} of size table {place + 1}", problem, back=back)


def read_emphasis(tokens: Tokens, structure: Structure, observations: Observations) -> Emphasis:
    """Read the weights of the catch tables and of the penalties."""
    tokens.skip("the emphasis of tagging data")
    catches = tokens.numbers("the emphasis of a catch table", len(observations.catches), 0)
    by_fleet = [tokens.numbers(f"a penalty's weight for {name}", 4, 0) for name in structure.fleets]
    weights = {}
    for number in range(1, 14):
        if number in _PENALTIES_LACKED:
            tokens.off(f"the weight of penalty {number} ({_PENALTIES_LACKED[number]})")
        else:
            weights[number] = tokens.number(f"the weight of penalty {number}", 0)
    mean_deviation = weights[1] * np.array(by_fleet)[:, [MALE, FEMALE]]
    return Emphasis(catches, mean_deviation, sex_ratio=weights[7])
