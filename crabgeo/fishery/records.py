"""One list of bycatch records from all the tables, with no year counted twice."""

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some, spans
from crabgeo.fishery.pots import pot_bycatch
from crabgeo.readers.inputs import Inputs
from crabgeo.stocks.stock import Stock

_TEXTS = ["file", "gear", "target", "group", "vessel"]
_NUMBERS = [
    "calendar_year", "stat_area", "nmfs_area", "longitude", "latitude", "vessels", "number",
    "bycatch_t",
]  # fmt: skip
_IDENTITY = ["calendar_year", "target", "group", "stat_area", "nmfs_area", "vessel"]


def gather_records(inputs: Inputs, stock: Stock) -> pd.DataFrame:
    """Give the records, each with the ``rate`` at which its crab die."""
    tables = [source.rows.assign(file=source.name) for source in inputs.of("bycatch")]
    if inputs.of("pot lengths", "pot effort"):
        tables.append(pot_bycatch(inputs, stock))
    kinds = dict.fromkeys(_TEXTS, "str") | dict.fromkeys(_NUMBERS, float)
    tables = [table.reindex(columns=["crab_year", *kinds]).astype(kinds) for table in tables]
    rows = _spliced(pd.concat(tables, ignore_index=True), stock.bycatch.stat_areas_from)
    rows = _without_repeats(rows).reset_index(drop=True)
    rates = stock.bycatch.handling_mortality
    if lacking := set(rows.gear) - set(rates):
        raise InputError(
            f"The stock file has no handling mortality for {some(sorted(lacking))}. Add it under "
            "[bycatch]."
        )
    return rows.assign(rate=rows.gear.map(rates).astype(float))


def _spliced(rows: pd.DataFrame, first_year: int) -> pd.DataFrame:
    """Where a year comes both by NMFS area and by stat area, keep the export of its era."""
    groundfish = rows.gear != "crab_pot"
    fine = (rows.stat_area.notna() | rows.longitude.notna()).groupby(rows.file).transform("any")
    coarse = rows.nmfs_area.notna().groupby(rows.file).transform("any") & ~fine
    both = set(rows.crab_year[fine & groundfish]) & set(rows.crab_year[coarse & groundfish])
    early = rows.crab_year < first_year
    outdone = rows.crab_year.isin(both) & groundfish & ((fine & early) | (coarse & ~early))
    for file, years in rows.crab_year[outdone].groupby(rows.file):
        note(
            f"{file}: {count(len(years), 'row')} of {spans(years)} left out. The export by NMFS "
            f"area counts before {first_year}, and that by stat area from then on."
        )
    return rows[~outdone]


def _without_repeats(rows: pd.DataFrame) -> pd.DataFrame:
    """Count once what two tables both hold, and refuse it if they differ."""
    shared = rows.groupby(["crab_year", "gear"]).file.transform("nunique") > 1
    repeats: list[int] = []
    for (year, gear), block in rows[shared].groupby(["crab_year", "gear"]):
        earlier: list[pd.DataFrame] = []
        for _, own in block.groupby("file", sort=False):
            other = next((other for other in earlier if _overlap(own, other)), None)
            if other is None:
                earlier.append(own)
            elif np.isclose(own.bycatch_t.sum(), other.bycatch_t.sum(), rtol=1e-6, atol=0):
                repeats.extend(own.index)
            else:
                raise InputError(
                    f"{other.file.iloc[0]} and {own.file.iloc[0]} both give {gear} bycatch for "
                    f"{year}, and differ. Keep one, or if they add up, put them in one table."
                )
    for file, years in rows.crab_year[repeats].groupby(rows.file):
        note(f"{file}: {count(len(years), 'row')} of {spans(years)} repeat another table's.")
    return rows.drop(index=repeats)


def _overlap(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Tell whether two tables' rows could be the same fishing, by the columns that both fill."""
    keys = [key for key in _IDENTITY if one[key].notna().any() and other[key].notna().any()]
    return not keys or not one[keys].drop_duplicates().merge(other[keys].drop_duplicates()).empty
