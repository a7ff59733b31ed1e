"""One list of records from all the tables of catch, with nothing counted twice."""

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some, spans
from crabgeo.fishery.pots import pot_bycatch
from crabgeo.readers.inputs import Inputs
from crabgeo.readers.joining import removal_rows
from crabgeo.stocks.stock import Stock

RETAINED = "retained"  # the gear of retained catch
_TEXTS = ["file", "gear", "target", "group", "vessel"]
_NUMBERS = [
    "calendar_year", "stat_area", "nmfs_area", "longitude", "latitude", "vessels", "number",
    "bycatch_t", "male_discard_mortality_t",
]  # fmt: skip
_NO_VESSEL = r"unk(nown)?|n/?a|none|null|missing|other|conf(idential)?|0+|-9+|\W+"
_IDENTITY = ["calendar_year", "target", "group", "stat_area", "nmfs_area", "vessel"]


def bycatch_records(inputs: Inputs, stock: Stock) -> pd.DataFrame:
    """Give the records of bycatch, each with the ``rate`` at which its crab die."""
    tables = [source.rows.assign(file=source.name) for source in inputs.of("bycatch")]
    if inputs.of("pot lengths", "pot effort"):
        tables.append(pot_bycatch(inputs, stock))
    rows = pd.concat(map(_as_records, tables), ignore_index=True)
    rows = _without_repeats(_spliced(rows, stock.bycatch.stat_areas_from))
    rates = stock.bycatch.handling_mortality
    if lacking := set(rows.gear) - set(rates):
        raise InputError(
            f"The stock file has no handling mortality for {some(sorted(lacking))}. Add it under "
            "[bycatch]."
        )
    return rows.assign(rate=rows.gear.map(rates).astype(float)).reset_index(drop=True)


def retained_records(inputs: Inputs) -> pd.DataFrame:
    """Give retained catch in the form of bycatch, all of which dies."""
    sources = [s._replace(rows=s.rows.assign(file=s.name)) for s in inputs.of("removals")]
    names = {"year": "crab_year", "retained_t": "bycatch_t", "retained_number": "number"}
    rows = removal_rows(sources).rename(columns=names)
    return _as_records(rows.assign(gear=RETAINED, group="legal_male")).assign(rate=1.0)


def _as_records(table: pd.DataFrame) -> pd.DataFrame:
    kinds = dict.fromkeys(_TEXTS, "str") | dict.fromkeys(_NUMBERS, "float")
    kinds["date"] = "datetime64[s]"
    rows = table.reindex(columns=["crab_year", *kinds]).astype(kinds)
    rows["vessel"] = rows.vessel.mask(rows.vessel.str.fullmatch(_NO_VESSEL, case=False, na=False))
    if "withheld" in table:
        # A value that its source marks as withheld is a secret, whoever caught it.
        marked = table.withheld & rows.bycatch_t.notna()
        rows["vessel"] = rows.vessel.mask(marked)
        rows["vessels"] = rows.vessels.mask(marked, 0)
    return rows


def _spliced(rows: pd.DataFrame, first_year: int) -> pd.DataFrame:
    """Where the same time comes both by NMFS area and by stat area, keep the export of its era."""
    groundfish = rows.gear != "crab_pot"
    has_place = rows.stat_area.notna() | rows.longitude.notna()
    fine = groundfish & has_place.groupby(rows.file).transform("any")
    coarse = groundfish & ~fine & rows.nmfs_area.notna().groupby(rows.file).transform("any")
    early = rows.crab_year < first_year
    outdone = (fine & early & _covered_by(rows, coarse)) | (
        coarse & ~early & _covered_by(rows, fine)
    )
    for file, years in rows.crab_year[outdone].groupby(rows.file):
        note(
            f"{file}: {count(len(years), 'row')} of {spans(years)} left out. Where the two "
            f"overlap, the export by NMFS area counts before {first_year}, and that by stat area "
            "from then on."
        )
    return rows[~outdone]


def _covered_by(rows: pd.DataFrame, export: pd.Series) -> pd.Series:
    """Mark the rows whose year and gear an export has, unless their date is outside its time."""
    blocks = pd.MultiIndex.from_frame(rows[["crab_year", "gear"]])
    covered = pd.Series(blocks.isin(blocks[export]), rows.index)
    days = rows.date[export]
    if days.isna().any():
        return covered
    return covered & ~((rows.date < days.min()) | (rows.date > days.max()))


def _without_repeats(rows: pd.DataFrame) -> pd.DataFrame:
    """Count once what two tables both hold, and refuse it if they differ."""
    shared = rows.groupby(["crab_year", "gear"]).file.transform("nunique") > 1
    repeats: list[int] = []
    for (year, gear), block in rows[shared].groupby(["crab_year", "gear"]):
        earlier: list[pd.DataFrame] = []
        for _, own in block.groupby("file", sort=False):
            for other in earlier:
                mine, theirs = _in_common(own, other)
                if not np.isclose(mine.bycatch_t.sum(), theirs.bycatch_t.sum(), rtol=1e-6, atol=0):
                    raise InputError(
                        f"{other.file.iloc[0]} and {mine.file.iloc[0]} both give {gear} bycatch "
                        f"for {year}, and differ. Keep one, or if they add up, put them in one "
                        "table."
                    )
                repeats.extend(mine.index)
                own = own.drop(index=mine.index)
            earlier.append(own)
    for file, years in rows.crab_year[repeats].groupby(rows.file):
        note(f"{file}: {count(len(years), 'row')} of {spans(years)} repeat another table's.")
    return rows.drop(index=repeats)


def _in_common(one: pd.DataFrame, other: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give the rows of two tables that could be the same fishing, by the columns that both fill."""
    if one.date.notna().all() and other.date.notna().all():
        one, other = (
            one[one.date.between(other.date.min(), other.date.max())],
            other[other.date.between(one.date.min(), one.date.max())],
        )
    keys = [key for key in _IDENTITY if one[key].notna().any() and other[key].notna().any()]
    disjoint = one.empty or other.empty
    if keys and not disjoint:
        disjoint = one[keys].drop_duplicates().merge(other[keys].drop_duplicates()).empty
    return (one[:0], other[:0]) if disjoint else (one, other)
