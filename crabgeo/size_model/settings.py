"""What a GMACS run holds: the stock's structure, its data, and how each process is modelled.

Sexes, seasons, fleets and classes count from 0 here, and from 1 in the files.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar

import numpy as np

from crabgeo.base.arrays import Bools, Floats, Ints
from crabgeo.size_model.parameters import Group, Parameter

MALE, FEMALE = 0, 1
SEXES = ("male", "female")
SHELLS = ("new", "old")
CAUGHT, RETAINED, DISCARDED = 0, 1, 2
CATCH_KINDS = ("caught", "retained", "discarded")


@dataclass(frozen=True)
class Structure:
    """The years, seasons, fleets, sexes and size classes."""

    first_year: int
    last_year: int
    fleets: tuple[str, ...]
    sexes: int
    shells: int
    edges_mm: Floats
    classes_of_sex: tuple[int, ...]
    mating_season: int
    season_shares: Floats  # of natural mortality, by year and season

    @property
    def years(self) -> Ints:
        """The crab years, each from one summer's survey to the next."""
        return np.arange(self.first_year, self.last_year + 1)

    @property
    def survey_years(self) -> Ints:
        """The crab years, and the survey that ends the last of them."""
        return np.arange(self.first_year, self.last_year + 2)

    @property
    def seasons(self) -> int:
        return int(self.season_shares.shape[1])

    @property
    def classes(self) -> int:
        return len(self.edges_mm) - 1

    @property
    def midpoints_mm(self) -> Floats:
        return (self.edges_mm[:-1] + self.edges_mm[1:]) / 2


@dataclass(frozen=True)
class CatchTable:
    """One fleet's catch of one kind, by year. A catch of 0 is unknown, and effort stands for it."""

    fleet: int
    season: int
    sexes: tuple[int, ...]
    kind: int
    by_weight: bool
    year: Ints
    catch: Floats
    cv: Floats
    effort: Floats
    handling_mortality: Floats


@dataclass(frozen=True)
class IndexTable:
    """One index of abundance, by year and sex."""

    year: Ints
    fleet: Ints
    sex: Ints
    by_weight: Bools
    value: Floats
    cv: Floats


@dataclass(frozen=True)
class SizeTable:
    """Size compositions, a row for each sample."""

    year: Ints
    season: Ints
    fleet: Ints
    sex: Ints
    kind: Ints
    sample_size: Floats
    observed: Floats


_Table = TypeVar("_Table", CatchTable, IndexTable, SizeTable)


def rows_of(table: _Table, keep: Bools) -> _Table:
    """Give a table with some of its rows."""
    columns = {name: each for name, each in vars(table).items() if isinstance(each, np.ndarray)}
    kept: dict[str, Any] = {name: column[keep] for name, column in columns.items()}
    return replace(table, **kept)


@dataclass(frozen=True)
class Observations:
    """The data that the model is fitted to."""

    catches: tuple[CatchTable, ...]
    indices: tuple[IndexTable, ...]
    sizes: tuple[SizeTable, ...]


@dataclass(frozen=True)
class Recruitment:
    """How many crab enter the model, and at what sizes."""

    log_mean: Parameter
    mean_size_mm: Parameter
    size_scale: Parameter
    female_size_offsets: tuple[Parameter, ...]  # of those two, as logarithms
    log_sd: Parameter
    autocorrelation: Parameter
    classes_of_sex: tuple[int, ...]
    deviation_phase: int
    sex_ratio_phase: int
    first_year_is_corrected: bool  # for the bias of the lognormal


@dataclass(frozen=True)
class FirstYear:
    """The numbers at the start, by sex, shell and class.

    With a ``reference_class`` they are shares of a total, relative to that class of new-shell
    males, which has no parameter.
    """

    log_total: Parameter
    log_numbers: tuple[Parameter, ...]
    reference_class: int | None


@dataclass(frozen=True)
class Growth:
    """One sex's molting (always, if there is no curve) and growth (gamma, or a given matrix)."""

    molting: Group | None
    increments: Group | None
    matrix: Floats | None  # from the class of the row to that of the column


@dataclass(frozen=True)
class Mortality:
    """One sex's natural mortality. ``block_of_year`` is -1 in years that have the base value."""

    base: Parameter
    blocks: tuple[Parameter, ...]
    block_of_year: Ints
    blocks_multiply: bool
    relative_to_males: bool
    follows_males: bool


Shape = Literal["by class", "logistic", "logistic 50-95", "one", "zero"]


@dataclass(frozen=True)
class Curve:
    """Selectivity or retention by size."""

    shape: Shape
    group: Group | None


@dataclass(frozen=True)
class Fleet:
    """A fishery or a survey. The curves and ``lands`` are by sex."""

    selectivity: tuple[Curve, ...]
    within: int | None
    retention: tuple[Curve, ...]
    lands: tuple[bool, ...]


@dataclass(frozen=True)
class FishingControl:
    """How one fleet's fishing mortality is estimated. Each deviation is a copy of its pattern."""

    log_mean: Parameter
    female_offset: Parameter
    deviation: Parameter
    female_deviation: Parameter


@dataclass(frozen=True)
class IndexControl:
    """How one index is fitted."""

    catchability: Parameter
    added_cv: Parameter
    precision: float  # λ, which divides the variance
    emphasis: float


@dataclass(frozen=True)
class Splice:
    """Tables of sizes that are joined side by side and fitted as one."""

    number: int
    tables: tuple[int, ...]
    multiplier: Parameter
    precision: float  # λ, which multiplies the sample size
    emphasis: float


@dataclass(frozen=True)
class SizeControl:
    """How the size compositions are fitted. The first two are by table."""

    catch_like: tuple[bool, ...]
    scaled_by_index: tuple[int | None, ...]
    splices: tuple[Splice, ...]
    multipliers: tuple[Parameter, ...]


@dataclass(frozen=True)
class Emphasis:
    """The weights of the catch tables, and of the penalties."""

    catches: Floats
    mean_deviation: Floats  # by fleet and sex
    sex_ratio: float


@dataclass(frozen=True)
class Control:
    """The control file."""

    leading: tuple[Parameter, ...]  # GMACS's theta, the unused ones too
    recruitment: Recruitment
    first_year: FirstYear
    weight_t: Floats  # by survey year, sex and class
    mature: Floats  # by sex and class
    growth: tuple[Growth, ...]
    mortality: tuple[Mortality, ...]
    fleets: tuple[Fleet, ...]
    curve_parameters: tuple[Parameter, ...]
    indices: tuple[IndexControl, ...]
    fishing: tuple[FishingControl, ...]
    sizes: SizeControl
    emphasis: Emphasis


@dataclass(frozen=True)
class Management:
    """The projection file: the years that reference points average over, and the control rule."""

    directed_fleet: int
    recruitment_years: range
    fishing_years: range
    mortality_years: range
    season_years: range
    growth_year: int
    selectivity_years: range
    spr_target: float
    tier: int
    alpha: float
    beta: float
    gamma: float
    abc_share: float
