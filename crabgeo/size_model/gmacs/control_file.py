"""The control file, and its first half: recruitment, weight, growth and natural mortality."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from crabgeo.base.arrays import Floats
from crabgeo.size_model.gmacs import control_fleets
from crabgeo.size_model.gmacs.layouts import Layout
from crabgeo.size_model.gmacs.rows import BlockSet, ControlRows
from crabgeo.size_model.gmacs.tokens import Tokens
from crabgeo.size_model.parameters import Parameter
from crabgeo.size_model.settings import (
    MALE,
    SEXES,
    SHELLS,
    Control,
    FirstYear,
    Growth,
    Mortality,
    Observations,
    Recruitment,
    Structure,
)

_MOST_LINKS = 300
_MATRIX_TOLERANCE = 0.01


@dataclass(frozen=True)
class _General:
    deviation_phase: int
    sex_ratio_phase: int
    reference_class: int | None
    first_year_is_corrected: bool


def read_control(
    tokens: Tokens, layout: Layout, structure: Structure, observations: Observations
) -> Control:
    """Read a whole control file."""
    rows = ControlRows(tokens, structure)
    if layout.environment:
        _skip_treatments(tokens)
    general = _general(tokens, layout, structure)
    leading = {name: _leading_row(rows, layout, name) for name in _leading_names(structure)}
    initial = [_leading_row(rows, layout, name) for name in _initial_names(structure, general)]
    weight_t = _weights(tokens, structure)
    by_sex_and_class = (structure.sexes, structure.classes)
    mature = _array(tokens, "a proportion mature", by_sex_and_class, high=1)
    _array(tokens, "a proportion legal", by_sex_and_class, high=1)
    recruitment = _recruitment(tokens, structure, general, leading)
    tokens.off("the flag for functional maturity")
    growth = _growth(rows)
    mortality = _mortality(rows)
    fleets, curve_parameters = control_fleets.read_fleets(rows, layout)
    control = Control(
        leading=(*leading.values(), *initial),
        recruitment=recruitment,
        first_year=FirstYear(leading["log_initial_total"], tuple(initial), general.reference_class),
        weight_t=weight_t,
        mature=mature,
        growth=growth,
        mortality=mortality,
        fleets=fleets,
        curve_parameters=curve_parameters,
        indices=control_fleets.read_indices(rows, observations),
        fishing=control_fleets.read_fishing(tokens, structure, observations),
        sizes=control_fleets.read_sizes(rows, layout, observations),
        emphasis=control_fleets.read_emphasis(tokens, structure, observations),
    )
    tokens.end()
    return control


def _skip_treatments(tokens: Tokens) -> None:
    treatments = tokens.integer("the number of environmental treatments", 0, _MOST_LINKS)
    links = [tokens.integer("the links of a treatment", 0, _MOST_LINKS) for _ in range(treatments)]
    tokens.skip("an environmental link", 4 * sum(links))


def _general(tokens: Tokens, layout: Layout, structure: Structure) -> _General:
    tokens.only("the first year of recruitment deviations", structure.first_year)
    tokens.only("the last year of recruitment deviations", structure.last_year)
    tokens.off("the flag for a terminal molt")
    deviation_phase = tokens.integer("the phase of the recruitment deviations")
    sex_ratio_phase = tokens.integer("the phase of the sex ratio")
    tokens.only("the starting sex ratio", 0.5)
    state = tokens.choice("the initial state", {2: "free", 3: "free and scaled"})
    reference_class = None
    if state == "free":
        tokens.skip("the reference class")
    else:
        reference_class = tokens.place("the reference class", structure.classes)
    tokens.only("the male share of spawning biomass", 1)
    tokens.off("the stock-recruit curve")
    tokens.skip("a setting of GMACS's equilibrium", 3)
    bias_starts = tokens.number("the first year of bias correction")
    if tokens.number("the first year of full bias correction") > structure.first_year:
        problem = f"crabgeo has no ramp, and supports only {structure.first_year} or earlier."
        raise tokens.refuse("the first year of full bias correction", problem)
    if tokens.number("the last year of full bias correction") <= structure.last_year:
        problem = f"crabgeo has no ramp, and supports only years after {structure.last_year}."
        raise tokens.refuse("the last year of full bias correction", problem)
    tokens.skip("the last year of bias correction")
    if layout.recruit_size_form:
        tokens.off("the form of the recruits' sizes")
    if layout.shared_growth_flag:
        tokens.off("the flag for females to copy male growth")
    corrected = structure.first_year > bias_starts
    return _General(deviation_phase, sex_ratio_phase, reference_class, corrected)


def _leading_names(structure: Structure) -> list[str]:
    names = ["log_r0", "log_initial_total", "log_mean_recruits", "recruit_size", "recruit_scale"]
    if structure.sexes == 2:
        names += ["recruit_size_female_offset", "recruit_scale_female_offset"]
    return [*names, "log_recruit_sd", "steepness", "recruit_autocorrelation"]


def _initial_names(structure: Structure, general: _General) -> list[str]:
    cells = product(range(structure.sexes), range(structure.shells), range(structure.classes))
    return [
        f"log_initial_{SEXES[sex]}_{SHELLS[shell]}_shell_class_{size + 1}"
        for sex, shell, size in cells
        if (sex, shell, size) != (MALE, 0, general.reference_class)
    ]


def _leading_row(rows: ControlRows, layout: Layout, name: str) -> Parameter:
    parameter = rows.parameter(name, phase_fourth=not layout.wide_leading_rows)
    if layout.wide_leading_rows:
        rows.tokens.off(f"the block set of {name}", f"the block form of {name}")
        rows.no_time_variation(name)
    return parameter


def _array(tokens: Tokens, field: str, shape: tuple[int, ...], high: float = np.inf) -> Floats:
    return tokens.numbers(field, int(np.prod(shape)), 0, high).reshape(shape)


def _weights(tokens: Tokens, structure: Structure) -> Floats:
    form = tokens.choice("the type of weight at size", {2: "by sex", 3: "by sex and year"})
    years = len(structure.survey_years)
    shape = (structure.sexes, 1 if form == "by sex" else years, structure.classes)
    weight_t = _array(tokens, "a weight at size", shape).swapaxes(0, 1)
    return np.broadcast_to(weight_t, (years, structure.sexes, structure.classes)).copy()


def _recruitment(
    tokens: Tokens, structure: Structure, general: _General, leading: dict[str, Parameter]
) -> Recruitment:
    classes = [
        tokens.integer(f"the last class of {sex} recruits", 1, structure.classes)
        for sex in SEXES[: structure.sexes]
    ]
    return Recruitment(
        log_mean=leading["log_mean_recruits"],
        mean_size_mm=leading["recruit_size"],
        size_scale=leading["recruit_scale"],
        female_size_offsets=tuple(leading[name] for name in leading if "female" in name),
        log_sd=leading["log_recruit_sd"],
        autocorrelation=leading["recruit_autocorrelation"],
        classes_of_sex=tuple(classes),
        deviation_phase=general.deviation_phase,
        sex_ratio_phase=general.sex_ratio_phase,
        first_year_is_corrected=general.first_year_is_corrected,
    )


def _growth(rows: ControlRows) -> tuple[Growth, ...]:
    structure = rows.structure
    sexes = SEXES[: structure.sexes]
    gamma_blocks = {sex: _growth_type(rows, sex) for sex in sexes}
    molting_blocks = {sex: _molting_type(rows, sex) for sex in sexes}
    increments, molting, matrices = {}, {}, {}
    for sex, blocks in gamma_blocks.items():
        if blocks:
            names = [f"increment_{sex}_class_{size + 1}" for size in range(structure.classes)]
            increments[sex] = rows.group([*names, f"increment_scale_{sex}"], declared=blocks)
    for sex, blocks in molting_blocks.items():
        if blocks:
            molting[sex] = rows.group([f"molt_size_{sex}", f"molt_cv_{sex}"], declared=blocks)
    for sex, used in zip(sexes, structure.classes_of_sex, strict=True):
        if sex not in increments:
            matrices[sex] = _growth_matrix(rows.tokens, sex, structure.classes, used)
    return tuple(Growth(molting.get(sex), increments.get(sex), matrices.get(sex)) for sex in sexes)


def _growth_type(rows: ControlRows, sex: str) -> BlockSet | None:
    """Give the blocks of gamma growth, or None where a matrix is given."""
    tokens = rows.tokens
    kind = tokens.choice(f"the type of {sex} growth", {1: "given matrix", 3: "gamma increment"})
    if kind == "given matrix":
        tokens.skip(f"the type of {sex} increments")
        tokens.off(f"the block set of the {sex} growth matrix")
        return None
    tokens.choice(f"the type of {sex} increments", {3: "one for each class"})
    return rows.block_set(f"the block set of {sex} growth")


def _molting_type(rows: ControlRows, sex: str) -> BlockSet | None:
    """Give the blocks of logistic molting, or None where every crab molts."""
    kind = rows.tokens.choice(f"the type of {sex} molting", {1: "always", 2: "logistic"})
    blocks = rows.block_set(f"the block set of {sex} molting")
    return blocks if kind == "logistic" else None


def _growth_matrix(tokens: Tokens, sex: str, classes: int, used: int) -> Floats:
    matrix = _array(tokens, f"a value of the {sex} growth matrix", (classes, classes), high=1).T
    for size, total in enumerate(matrix.sum(axis=1)[:used]):
        if abs(total - 1) > _MATRIX_TOLERANCE:
            field = f"the last value in column {size + 1} of the {sex} growth matrix"
            problem = f"The column sums to {total:g}. It is the class left, and must sum to 1."
            raise tokens.refuse(field, problem, back=classes - size)
    return matrix


def _mortality(rows: ControlRows) -> tuple[Mortality, ...]:
    tokens = rows.tokens
    forms = []
    for sex in SEXES[: rows.structure.sexes]:
        others = {0: "none"} if sex == "male" else {0: "none", 1: "males"}
        relative = tokens.choice(f"the sex that {sex} M is relative to", others) == "males"
        for field in ("type", "number of knots", "number of breaks by size", "mirror"):
            tokens.off(f"the {field} of {sex} M")
        blocks = rows.block_set(f"the block set of {sex} M")
        multiply = tokens.flag(f"the block form of {sex} M")
        rows.no_time_variation(f"{sex} M")
        leaders = {0: "none"} if blocks.first_years else others
        follows = tokens.choice(f"the sex whose changes {sex} M follows", leaders) == "males"
        forms.append((sex, relative, blocks, multiply, follows))
    return tuple(
        Mortality(
            base=rows.parameter(f"m_{sex}_offset" if relative else f"m_{sex}"),
            blocks=tuple(rows.parameter(f"m_{sex}_from_{year}") for year in blocks.first_years),
            block_of_year=blocks.of_year,
            blocks_multiply=multiply,
            relative_to_males=relative,
            follows_males=follows,
        )
        for sex, relative, blocks, multiply, follows in forms
    )
