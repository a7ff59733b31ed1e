"""One list of hauls from all the tables, and the link from each crab or catch to its haul."""

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, Ints
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some, spans, warn
from crabgeo.readers.inputs import Inputs, Source
from crabgeo.readers.stacking import stack, with_labels
from crabgeo.readers.survey import HAUL_KEYS

_FEW_UNLISTED = 0.15  # of a year's rows of catch


def haul_list(inputs: Inputs) -> pd.DataFrame:
    """Merge the haul tables. For its years, a table of hauls alone overrules the others."""
    beside_crab = {source.name for source in inputs.of("specimens", "catch per haul")}
    sources = inputs.of("hauls")
    listed = {y for s in sources if s.name not in beside_crab for y in s.rows.year.unique()}
    hauls = stack(sources)
    overruled = hauls.file.isin(beside_crab) & hauls.year.isin(listed)
    if overruled.any():
        note(f"In {spans(hauls.year[overruled])}, only the hauls in the haul table count.")
    hauls = hauls[~overruled]
    keys = _identity(hauls)
    facts = ["station", "longitude", "latitude", "area_swept_nmi2"]
    hauls = once(hauls, keys or ["year", *facts], facts, "haul", quiet=hauls.file.isin(beside_crab))
    _refuse_renumbered(hauls, ["year", *facts])
    if hauls.failed.any():
        note(f"{count(hauls.failed.sum(), 'haul')} with a performance code below 0 left out.")
    return hauls[~hauls.failed].reset_index(drop=True)


def _refuse_renumbered(hauls: pd.DataFrame, facts: list[str]) -> None:
    """Refuse a haul that two tables list under different numbers. One would pass for empty."""
    if hauls.file.nunique() < 2:
        return
    placed = hauls[hauls.longitude.notna()]
    again = placed.duplicated([*facts, "retow"]) & ~placed.duplicated([*facts, "retow", "file"])
    if again.any():
        first = placed[again].iloc[0]
        raise InputError(
            f"{first.file}, row {first.row}: another table has a haul of this year, position and "
            "area swept, under another number. Keep one of the tables."
        )


def _identity(rows: pd.DataFrame) -> list[str]:
    """Name the columns that tell hauls apart, if there are any."""
    keys = [key for key in ("hauljoin", "haul", "cruise", "vessel") if key in rows]
    whole = [key for key in keys if rows[key].notna().all()]
    if "hauljoin" in whole:
        return ["year", "hauljoin"]
    return (
        ["year", *(whole if "haul" in whole else keys)] if {"hauljoin", "haul"} & set(keys) else []
    )


def shared_keys(one: pd.DataFrame, other: pd.DataFrame) -> list[str]:
    """Name the columns by which two tables' hauls can be matched, if there are any."""
    keys = [key for key in ("hauljoin", "haul", "cruise", "vessel") if key in one and key in other]
    if "hauljoin" in keys:
        return ["year", "hauljoin"]
    return ["year", *keys] if "haul" in keys else []


def tow_keys(rows: pd.DataFrame) -> list[str]:
    """Name the columns that tell one tow's densities from another's."""
    if keys := _identity(rows):
        return keys
    return [
        "year",
        "retow",
        *(["station"] if rows.station.notna().all() else ["longitude", "latitude"]),
    ]


def once(
    rows: pd.DataFrame, keys: list[str], facts: list[str], noun: str, quiet: object = False
) -> pd.DataFrame:
    """Keep the first row of each key. Rows that share a key must agree on the facts."""
    repeated = rows.duplicated(keys)
    if not repeated.any():
        return rows
    rounded = rows[list(dict.fromkeys([*keys, *facts]))].round(dict.fromkeys(facts, 5))
    if (clash := repeated & ~rounded.duplicated()).any():
        first = rows[clash].iloc[0]
        raise InputError(
            f"{first.file}, row {first.row}: this {noun} is listed before, with other values. "
            "Keep one of the rows, or tell them apart with a column 'hauljoin'."
        )
    if twice := np.sum(repeated & ~np.asarray(quiet)):
        note(f"{count(twice, noun)} listed twice, and counted once.")
    return rows[~repeated]


def link(source: Source, hauls: pd.DataFrame) -> Ints:
    """Give each row of a table the index of its haul, or −1."""
    rows = source.rows
    best = np.full(len(rows), -1)
    for keys in _ways_to_link(rows, hauls):
        known = hauls.dropna(subset=keys)
        if (best >= 0).all() or known.duplicated(keys).any():
            continue
        found = _match(rows, known, keys)
        if (found >= 0).sum() > (best >= 0).sum():
            best = found
    if (best < 0).all():
        raise InputError(
            f"No row of {source.name} can be matched to one haul. Both tables need a hauljoin, or "
            "a year (or cruise) and a haul number, with the vessel if numbers repeat in a year."
        )
    return best


def warn_of_unlisted_hauls(source: Source, has_crab: Bools, haul: Ints, inputs: Inputs) -> None:
    """Warn if much of a table's catch is from hauls that no table lists, in years that one has.

    A little is usual, as haul tables often leave out the failed tows.
    """
    if not (has_crab & (haul < 0)).any():
        return
    tables = inputs.of("hauls")
    others = [s._replace(rows=s.other_hauls) for s in tables if s.other_hauls is not None]
    listed, rows = stack([*tables, *others]), source.rows[has_crab]
    unlisted = pd.Series(haul[has_crab] < 0, rows.index)
    if "year" in rows:
        unlisted &= rows.year.isin(listed.year)
    strays = with_labels(rows.loc[unlisted, rows.columns.intersection(HAUL_KEYS)])
    for keys in _ways_to_link(rows, listed):
        found = pd.MultiIndex.from_frame(strays[keys]).isin(pd.MultiIndex.from_frame(listed[keys]))
        unlisted[strays.index[found]] = False
    share = unlisted.groupby(rows.year).mean().max() if "year" in rows else unlisted.mean()
    if share > _FEW_UNLISTED:
        warn(
            f"{source.name}, row {some(rows.index[unlisted], 3)}: no haul table lists the haul, so "
            "its crab were left out. Unless they are of another area or year, check the numbers."
        )


def _ways_to_link(rows: pd.DataFrame, hauls: pd.DataFrame) -> list[list[str]]:
    shared = [key for key in ("year", "cruise", "vessel", "haul") if key in rows and key in hauls]
    ways = [["hauljoin"]] if "hauljoin" in rows and "hauljoin" in hauls else []
    return [*ways, shared] if "haul" in shared else ways


def _match(rows: pd.DataFrame, hauls: pd.DataFrame, keys: list[str]) -> Ints:
    # A haul's crab are nearly always listed together, so only the first of each run is looked up.
    starts = np.zeros(len(rows), bool)
    starts[0] = True
    for values in (rows[key].to_numpy() for key in keys):
        starts[1:] |= values[1:] != values[:-1]
    firsts = np.flatnonzero(starts)
    code = rows[keys].iloc[firsts].groupby(keys, sort=False, dropna=False).ngroup().to_numpy()
    example = np.zeros(code.max() + 1, int)
    example[code] = firsts
    distinct = with_labels(rows[keys].iloc[example])
    index = distinct.merge(hauls[keys].assign(index=hauls.index), "left", keys)["index"]
    return np.repeat(index.fillna(-1).to_numpy(int)[code], np.diff(firsts, append=len(rows)))
