"""Crab, pots and yearly totals that stand in two tables: counted once, added, or refused."""

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, warn
from crabgeo.readers.inputs import Source
from crabgeo.readers.joining import disagreement

# The figures that two tables must agree on, for one fishery and year.
_FIGURES = {
    "pot effort": ["observed_pots", "pot_lifts"],
    "bycatch by target": ["number", "bycatch_t", "mortality_t"],
}
_MOSTLY = 0.5


def without_repeated_fisheries(sources: list[Source]) -> list[Source]:
    """Leave out what an earlier table has given of a fishery's pots, or of its yearly total."""
    kept: list[Source] = []
    for source in sources:
        rest = source
        for earlier in (each for each in kept if each.kind == source.kind):
            if source.kind == "pot lengths":
                rest = _without_pot_crab_of(earlier, rest)
            elif source.kind in _FIGURES:
                rest = _without_figures_of(earlier, rest)
        if len(rest.rows):
            kept.append(rest)
    return kept


def _fishery(rows: pd.DataFrame) -> pd.Series:
    return rows.crab_year.astype("str") + " " + rows.target.str.lower().fillna("")


def _without_figures_of(earlier: Source, source: Source) -> Source:
    before, now = (
        each.rows[_FIGURES[source.kind]].groupby(_fishery(each.rows)).sum(min_count=1)
        for each in (earlier, source)
    )
    before, now = before.align(now, join="inner")
    differ = ((before - now).abs() > 1e-6 * before).any(axis="columns")
    fishery = _fishery(source.rows)
    if differ.any():
        years = source.rows.crab_year[fishery.isin(now.index[differ])]
        raise disagreement([earlier, source], years)
    if (again := fishery.isin(now.index)).any():
        note(f"{source.name}: {count(again.sum(), 'row')} also in {earlier.name}, counted once.")
    return source._replace(rows=source.rows[~again])


def _without_pot_crab_of(earlier: Source, source: Source) -> Source:
    before, now = (
        rows.assign(sample=_fishery(rows), lot=_fishery(rows) + " " + rows.sex.astype("str"))
        for rows in (earlier.rows, source.rows)
    )
    return source._replace(rows=source.rows[~repeated_crab(before, now, source.name, "fishery")])


def repeated_crab(earlier: pd.DataFrame, rows: pd.DataFrame, name: str, noun: str) -> pd.Series:
    """Mark the crab that an earlier table has given already.

    Both tables have ``length_mm``, the ``number`` of crab that a row stands for, its ``sample``
    (a haul or a fishery, which ``noun`` says), and its ``lot``: that sample's crab of one sex.
    Where both have a lot, they repeat it, or share it out between them, or one revises the other.
    """
    again = rows.lot.isin(earlier.lot)
    if not again.any():
        return again
    before, now = earlier[earlier.lot.isin(rows.lot)], rows[again]
    same, at_cut = _same_lots(before, now), _is_cut_in_a_sample(earlier, rows)
    where = f"{name}, row {now.index[0]}"
    if same.all():
        say = warn if at_cut else note
        doubt = f" If they are further crab, put that {noun} in one table." if at_cut else ""
        crab = count(again.sum(), "crab", "crab")
        say(f"{name}: {crab} also in another table, and counted once.{doubt}")
        return again
    if at_cut:
        note(f"{where}: this {noun} goes on from another table, and the crab of both count.")
    elif _share_in_both(before, now) < _MOSTLY:
        warn(
            f"{where}: another table has different crab for the same {noun}, and those of both "
            "were counted. If one table corrects the other, keep only that."
        )
    else:
        first = now.index[now.lot.isin(same.index[~same])][0]
        raise InputError(
            f"{name}, row {first}: another table has other crab of this sex for the same {noun}, "
            "and may be another version. Keep one, or if they add up, put them in one table."
        )
    return pd.Series(False, rows.index)


def _same_lots(before: pd.DataFrame, now: pd.DataFrame) -> pd.Series:
    """Mark the lots with the same crab. One table may round lengths that the other does not."""
    one, other = (
        rows.assign(mm=rows.length_mm * rows.number).groupby("lot")[["number", "mm"]].sum()
        for rows in (before, now)
    )
    return np.isclose(one.number, other.number) & ((one.mm - other.mm).abs() < one.number)


def _is_cut_in_a_sample(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Tell whether one table ends in the middle of a sample, with which the other begins."""
    first, second = one["sample"].unique(), other["sample"].unique()
    meet = first[-1] == second[0] or second[-1] == first[0]
    return bool(meet and min(len(first), len(second)) > 1 and len(set(first) & set(second)) == 1)


def _share_in_both(before: pd.DataFrame, now: pd.DataFrame) -> float:
    """Give the share of crab that have a twin of their length in the other table's lot.

    So have all in a lot that has as many rows in both, as a correction would.
    """
    sizes = [
        rows.groupby([rows.lot, np.floor(rows.length_mm).fillna(0)]).size()
        for rows in (before, now)
    ]
    by_length = pd.concat(sizes, axis="columns").fillna(0)
    twins = by_length.min(axis="columns").groupby(level=0).sum()
    by_lot = by_length.groupby(level=0).sum()
    fewer = by_lot.min(axis="columns")
    twins = twins.mask(fewer == by_lot.max(axis="columns"), fewer)
    return float(twins.sum() / fewer.sum())
