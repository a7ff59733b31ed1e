"""The parts that a control file is made of: blocks of years, and rows of parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from crabgeo.base.arrays import Ints
from crabgeo.size_model.gmacs.tokens import Tokens
from crabgeo.size_model.parameters import Group, Parameter, Prior
from crabgeo.size_model.settings import Structure

_MOST_BLOCKS = 300
_PRIORS: dict[float, Literal["uniform", "normal", "lognormal"]] = {
    0: "uniform",
    1: "normal",
    2: "lognormal",
}
_PHASE_LAST = ("start", "lower bound", "upper bound", "prior", "p1", "p2", "phase")
_PHASE_FOURTH = ("start", "lower bound", "upper bound", "phase", "prior", "p1", "p2")
TIME_VARYING = ("environmental link", "environmental series", "random walk", "random walk's blocks")


@dataclass(frozen=True)
class BlockSet:
    """Blocks of years. ``of_year`` gives the block of each survey year, or -1 outside them all."""

    number: int
    first_years: tuple[int, ...]
    of_year: Ints
    overlaps: bool


class ControlRows:
    """Takes the rows of a control file, whose sets of blocks come first."""

    def __init__(self, tokens: Tokens, structure: Structure) -> None:
        self.tokens = tokens
        self.structure = structure
        sets = tokens.integer("the number of block sets", 0, _MOST_BLOCKS)
        sizes = [tokens.integer("the blocks in a set", 0, _MOST_BLOCKS) for _ in range(sets)]
        self._block_sets = [self._blocks(number, size) for number, size in enumerate([0, *sizes])]

    def block_set(self, field: str) -> BlockSet:
        """Take the number of a set of blocks. Set 0 has none."""
        chosen = self._block_sets[self.tokens.integer(field, 0, len(self._block_sets) - 1)]
        if chosen.overlaps:
            raise self.tokens.refuse(field, "The blocks of that set overlap, and must not.")
        return chosen

    def parameter(
        self, name: str, *, logged: bool = False, phase_fourth: bool = False
    ) -> Parameter:
        """Take a row of start, bounds, prior and phase."""
        fields = _PHASE_FOURTH if phase_fourth else _PHASE_LAST
        row: dict[str, float] = {}
        for field in fields:
            take = self.tokens.integer if field in ("phase", "prior") else self.tokens.number
            row[field] = take(f"the {field} of {name}")
        if fault := _fault(row, logged):
            field, problem = fault
            back = len(fields) - fields.index(field)
            raise self.tokens.refuse(f"the {field} of {name}", problem, back=back)
        free = row["phase"] > 0
        return Parameter(
            name=name,
            start=row["start"],
            lower=row["lower bound"],
            upper=row["upper bound"],
            phase=int(row["phase"]),
            prior=Prior(_PRIORS[row["prior"]], row["p1"], row["p2"]) if free else None,
            logged=logged,
        )

    def group(
        self, names: Sequence[str], *, logged: bool = False, declared: BlockSet | None = None
    ) -> Group:
        """Take the rows of one curve, then a row for each block of each of its parameters."""
        parameters, block_sets = [], []
        for name in names:
            parameters.append(self.parameter(name, logged=logged))
            block_sets.append(self._own_blocks(name, declared))
            self.tokens.skip(f"the block form of {name}")
            self.no_time_variation(name)
        in_year = np.tile(np.arange(len(names)), (len(self.structure.survey_years), 1))
        for column, (name, blocks) in enumerate(zip(names, block_sets, strict=True)):
            for block, first_year in enumerate(blocks.first_years):
                in_year[blocks.of_year == block, column] = len(parameters)
                parameters.append(self.parameter(f"{name}_from_{first_year}", logged=logged))
                self.tokens.off(f"the relative flag of {parameters[-1].name}")
        in_period, period_of_year = np.unique(in_year, axis=0, return_inverse=True)
        return Group(tuple(parameters), in_period, period_of_year.ravel())

    def no_time_variation(self, name: str) -> None:
        """Take the five values on environment and random walks, which crabgeo lacks."""
        self.tokens.off(*(f"the {field} of {name}" for field in TIME_VARYING))
        self.tokens.skip(f"the random walk's SD of {name}")

    def _own_blocks(self, name: str, declared: BlockSet | None) -> BlockSet:
        field = f"the block set of {name}"
        blocks = self.block_set(field)
        if declared is not None and blocks.number not in (0, declared.number):
            problem = f"It must be 0, or the set that is declared above, {declared.number}."
            raise self.tokens.refuse(field, problem)
        return blocks

    def _blocks(self, number: int, size: int) -> BlockSet:
        years = self.structure.survey_years
        of_year = np.full(len(years), -1)
        first_years: list[int] = []
        overlaps = False
        for block in range(size):
            first = self.tokens.integer("the first year of a block", 0) or self.structure.last_year
            last = self.tokens.integer("the last year of a block", 0) or self.structure.last_year
            if last < first:
                raise self.tokens.refuse("the last year of a block", f"It is before {first}.")
            inside = (years >= first) & (years <= last)
            overlaps = overlaps or first in first_years or bool((of_year[inside] >= 0).any())
            of_year[inside] = block
            first_years.append(first)
        return BlockSet(number, tuple(first_years), of_year, overlaps)


def _fault(row: dict[str, float], logged: bool) -> tuple[str, str] | None:
    """Give the field of a parameter's row that is wrong, and why."""
    lower, upper = row["lower bound"], row["upper bound"]
    if logged and row["start"] <= 0:
        return "start", "It must be above 0, as its logarithm is taken."
    if row["phase"] <= 0:
        return None
    if upper <= lower:
        return "upper bound", f"It must be above the lower bound, {lower:g}."
    if not lower <= row["start"] <= upper:
        return "start", f"It must lie within its bounds, {lower:g} and {upper:g}."
    if row["prior"] not in _PRIORS:
        return "prior", "crabgeo supports only 0 (uniform), 1 (normal), 2 (lognormal)."
    if row["prior"] != 0 and row["p2"] <= 0:
        return "p2", "The SD of a prior must be above 0."
    if row["prior"] == 2 and row["p1"] <= 0:
        return "p1", "The median of a lognormal prior must be above 0."
    return None
