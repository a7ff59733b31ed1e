"""Specimens: which haul each is from, what it weighs and which groups it is in."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, Floats, Ints, sum_by
from crabgeo.base.notes import count, note, spans, warn
from crabgeo.gate.repeats import repeated_crab
from crabgeo.readers.fields import FEMALE, MALE
from crabgeo.readers.inputs import Inputs
from crabgeo.stocks.stock import Stock, groups_of
from crabgeo.survey.hauls import link, warn_of_unlisted_hauls

_FACTS = ["sex", "length_mm", "shell_condition", "clutch_size", "weight_g", "sampling_factor"]
_SURELY_BOTH_SEXES = 200  # so many crab of one sex alone were picked out
_TELLING_HAULS = 8  # in so many, every crab has a twin only by a mistake
_FEW_LEFT_OUT = 0.1  # of a year's crab


def crab_of(inputs: Inputs, hauls: pd.DataFrame, stock: Stock) -> tuple[pd.DataFrame, Bools]:
    """Give the stock's crab, each with its ``haul``, and mark the hauls that the tables mention."""
    sources, mentioned = inputs.of("specimens"), np.zeros(len(hauls), bool)
    tables: list[pd.DataFrame] = []
    for source in sources:
        haul, own = link(source, hauls), source.rows.own.to_numpy()
        mentioned |= np.bincount(haul + 1, minlength=len(hauls) + 1)[1:] > 0
        is_crab = own & (source.rows.sampling_factor.to_numpy() > 0)
        if strays := np.count_nonzero(is_crab & (haul < 0)):
            note(f"{source.name}: {strays:,} crab from hauls that do not count left out.")
            warn_of_unlisted_hauls(source, is_crab, haul, inputs)
        rows, counts = source.rows[_FACTS].assign(haul=haul), is_crab & (haul >= 0)
        rows = rows if counts.all() else rows[counts]
        _warn_of_doubled_years(source.name, rows, hauls.year.to_numpy(int))
        if tables:
            earlier = _in_lots(pd.concat(tables))
            rows = rows[~repeated_crab(earlier, _in_lots(rows), source.name, "haul")]
        tables.append(rows)
    crab = pd.concat(tables, ignore_index=True)
    if not all(source.rows.own.all() for source in sources):
        with_crab = hauls.year.to_numpy()[pd.unique(crab.haul)]
        if of_others := set(hauls.year[mentioned]) - set(with_crab):
            warn(
                f"The specimens of {spans(of_others)} are all of other species, so {stock.name} "
                "counts as 0 then. If its crab were left out of the file, add them."
            )
    return crab.assign(weight_g=weights_g(crab, stock)), mentioned


def _in_lots(crab: pd.DataFrame) -> pd.DataFrame:
    return crab.assign(sample=crab.haul, lot=crab.haul * 5 + crab.sex, number=crab.sampling_factor)


def _warn_of_doubled_years(name: str, crab: pd.DataFrame, year: Ints) -> None:
    """Point to the years in which every crab comes twice, as when a survey is pasted in again."""
    haul = crab.haul.to_numpy()
    n_rows = np.bincount(haul, minlength=len(year))
    doubtful = np.flatnonzero((n_rows > 0) & ~np.isin(year, year[n_rows % 2 == 1]))
    if len(doubtful) < _TELLING_HAULS:
        return
    smallest = pd.Series(n_rows[doubtful], doubtful).sort_values()
    looked_at = smallest.groupby(year[smallest.index]).head(_TELLING_HAULS).index
    repeats = crab[np.isin(haul, looked_at)].value_counts(dropna=False)
    is_even = (repeats % 2 == 0).groupby(year[repeats.index.get_level_values("haul")])
    if (doubled := is_even.all() & (is_even.size() >= _TELLING_HAULS)).any():
        warn(
            f"{name}: the crab of {spans(doubled.index[doubled])} seem each to be there twice, and "
            "both were counted. If they were pasted in twice, remove one copy."
        )


def weights_g(crab: pd.DataFrame, stock: Stock) -> Floats:
    """Give the file's calculated weight, else the regression's. The unsexed weigh as males."""
    weight = np.array(crab.weight_g, dtype=float)
    unknown = np.flatnonzero(~(weight > 0))
    rules = stock.weights
    lines = [rules.male, rules.female, rules.egg_bearing or rules.female]
    female = crab.sex.to_numpy()[unknown] == FEMALE
    line = female * (1 + (crab.clutch_size.to_numpy()[unknown] >= 2))
    a, b = np.array([(each.a, each.b) for each in lines]).T
    weight[unknown] = a[line] * crab.length_mm.to_numpy()[unknown] ** b[line]
    return weight


def kinds_of(crab: pd.DataFrame, stock: Stock) -> tuple[Ints, pd.DataFrame]:
    """Number the kinds of crab that no group tells apart, and give one crab of each."""
    code = np.zeros(len(crab), np.uint32)
    for place, (_, inside, _) in enumerate(memberships(crab, stock), 1):
        code += code
        code += inside
        if place % 16 == 0:  # before the bits run out
            code = pd.factorize(code)[0].astype(np.uint32)
    kind, distinct = pd.factorize(code)
    example = np.zeros(len(distinct), int)
    example[kind] = np.arange(len(kind))
    return kind, crab.iloc[example]


def memberships(crab: pd.DataFrame, stock: Stock) -> Iterator[tuple[str, Bools, bool]]:
    """Give each group's name, its crab, and whether it needs them to have been measured."""
    sex, length, shell, clutch = (crab[fact].to_numpy() for fact in _FACTS[:4])
    of_sex = {"male": sex == MALE, "female": sex == FEMALE, None: np.ones(len(sex), bool)}
    line = stock.sizes.mature_mm
    of_maturity = {
        True: (of_sex["male"] & (length >= line)) | (of_sex["female"] & (clutch >= 1)),
        False: (of_sex["male"] & (length < line)) | (of_sex["female"] & (clutch < 1)),
    }
    members: dict[str, Bools] = {}
    for name, group in groups_of(stock).items():
        inside = of_sex[group.sex].copy()
        if group.from_mm is not None:
            inside &= length >= group.from_mm
        if group.below_mm is not None:
            inside &= length < group.below_mm
        if group.shell is not None:
            inside &= np.isin(shell, group.shell)
        if group.mature is not None:
            inside &= of_maturity[group.mature]
        if group.without is not None:
            inside &= ~members[group.without]
        members[name] = inside
        yield name, inside, bool(group.model_fields_set - {"sex"})


def note_gaps(crab: pd.DataFrame, year: Ints, stock: Stock) -> None:
    """Account for the crab that some groups cannot hold. ``year`` is that of each haul."""
    male, female = crab.sex == MALE, crab.sex == FEMALE
    if len(crab) >= _SURELY_BOTH_SEXES and male.any() != female.any():
        lacking = "females" if male.any() else "males"
        warn(f"The specimens have no {lacking}. If those were left out, their groups are not 0.")
    by_shell = any(group.shell for group in stock.groups.values())
    gaps = {
        "of neither sex, in 'total' only": ~male & ~female,
        "without a length, in no size group": ~female & crab.length_mm.isna(),
        "female without a clutch code, in neither maturity group": female & crab.clutch_size.isna(),
        "without a length or weight, in abundance but not in biomass": crab.weight_g.isna(),
        "without a shell condition, in no group that asks for one": crab.shell_condition.isna()
        & by_shell,
    }
    for text, marks in gaps.items():
        if not marks.any():
            continue
        said = f"{count(marks.sum(), 'crab', 'crab')} {text}."
        if many := _years_with_many(crab, marks, year):
            warn(f"{said} In {spans(many)} they are over {_FEW_LEFT_OUT:.0%} of all crab.")
        else:
            note(said)


def _years_with_many(crab: pd.DataFrame, marks: pd.Series, year: Ints) -> list[int]:
    """Give the years in which many crab are marked. Where all are, the estimate is left empty."""
    haul, number = crab.haul.to_numpy(), crab.sampling_factor.to_numpy()
    by_haul = {
        "marked": sum_by(haul, number * marks.to_numpy(), len(year)),
        "whole": sum_by(haul, number, len(year)),
    }
    by_year = pd.DataFrame(by_haul).groupby(year).sum()
    share = by_year.marked / by_year.whole
    return list(share.index[(share > _FEW_LEFT_OUT) & (share < 1)])
