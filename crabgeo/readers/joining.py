"""Yearly tables joined: what two of them share counts once, and must agree."""

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, some, spans
from crabgeo.readers.inputs import Source

_REMOVED = ["retained_t", "retained_number", "male_discard_mortality_t"]


def removal_rows(sources: list[Source]) -> pd.DataFrame:
    """Join tables of removals, which may have several rows a year. What two share counts once."""
    kept = sources[0].rows
    for place, source in enumerate(sources[1:], 1):
        rows = source.rows
        told = [k for k in ("stat_area", "vessel") if kept[k].notna().any() & rows[k].notna().any()]
        keys = ["year", *told]
        both = pd.merge(_removed(kept, keys), _removed(rows, keys), on=keys)
        differ = np.zeros(len(both), bool)
        for amount in _REMOVED:
            one, other = both[f"{amount}_x"], both[f"{amount}_y"]
            differ |= ~np.isclose(one, other, rtol=1e-6, atol=0, equal_nan=True)
        if differ.any():
            raise disagreement(sources[: place + 1], both.year[differ])
        if len(both):
            note(f"{source.name} repeats the removals of {spans(both.year)}, which count once.")
        # Of a total and its parts, the parts stay.
        if _is_in(rows, both, keys).sum() > _is_in(kept, both, keys).sum():
            kept, rows = rows, kept
        kept = pd.concat([kept, rows[~_is_in(rows, both, keys)]])
    return kept.sort_values("year", kind="stable", ignore_index=True)


def yearly_removals(sources: list[Source]) -> pd.DataFrame:
    """Give removals by year. A year with an unknown part is unknown."""
    return _removed(removal_rows(sources), ["year"])


def _removed(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return rows.groupby(keys, dropna=False)[_REMOVED].sum(skipna=False).reset_index()


def _is_in(rows: pd.DataFrame, listed: pd.DataFrame, keys: list[str]) -> np.ndarray:
    found = rows[keys].merge(listed[keys], how="left", indicator=True)
    return np.asarray(found["_merge"] == "both")


def disagreement(sources: list[Source], years: pd.Series) -> InputError:
    """Build the error for tables that contradict each other."""
    return InputError(
        f"{some(source.name for source in sources)} give different values for {spans(years)}. "
        "Keep one table for each year."
    )
