"""Biomass series as tables: choosing one from what was given, and adding strata up."""

import numpy as np
import pandas as pd

from crabgeo.base.arrays import ratio
from crabgeo.base.checks import check_year
from crabgeo.base.errors import InputError, unknown
from crabgeo.base.notes import label, note, some, spans, warn
from crabgeo.readers.fields import group_name
from crabgeo.readers.inputs import Data, Inputs, Source, as_inputs
from crabgeo.readers.joining import disagreement
from crabgeo.tier.walk import Observed

_FEWEST_SURVEYS = 2
_OF_THE_TABLE = ("species", "district", "region", "area_nmi2")  # which the gate has checked


def joined(sources: list[Source], *keys: str) -> pd.DataFrame:
    """Put yearly tables under one another. They may repeat a row, but not contradict it.

    An empty cell contradicts nothing, and is filled from the other table.
    """
    rows = pd.concat([source.rows for source in sources], ignore_index=True)
    _check_one_owner(sources, rows)
    rows = rows.drop(columns=[c for c in _OF_THE_TABLE if c in rows])
    by_year = rows.groupby(["year", *keys], dropna=False, sort=False)
    if by_year.ngroups < len(rows):
        least = by_year.min(numeric_only=True).astype(float)
        most = by_year.max(numeric_only=True).astype(float)
        if (clash := (most - least > 1e-6 * most).any(axis="columns")).any():
            raise disagreement(sources, clash[clash].reset_index().year)
        rows = by_year.first().reset_index()[rows.columns]
    return rows.sort_values("year", kind="stable", ignore_index=True)


def _check_one_owner(sources: list[Source], rows: pd.DataFrame) -> None:
    """Refuse several species or districts, which only a stock can choose among."""
    for column, plural in (("species", "species"), ("district", "districts")):
        if column in rows and rows[column].nunique() > 1:
            raise InputError(
                f"{some(source.name for source in sources)} has several {plural}: "
                f"{some(rows[column].dropna())}. Keep the rows of one."
            )


def read_series(data: Data, group: str | None = None, end_year: int | None = None) -> pd.DataFrame:
    """Give the rows of the one group that is to be smoothed."""
    inputs = as_inputs(data, ["biomass series"])
    sources = inputs.of("biomass series")
    if not sources:
        given = some(f"{source.name} is {source.kind}" for source in inputs.sources)
        raise InputError(f"This needs a table of year, biomass_t and cv; {given or 'none given'}.")
    inputs.note_unused("biomass series")
    groups = list(dict.fromkeys(name for each in sources for name in each.rows.group.dropna()))
    chosen = _chosen(group, groups) if groups else None
    rows = series_rows(sources, chosen)
    if chosen:
        rows = rows[rows.group == chosen]
    return rows if end_year is None else rows[up_to(rows.year.to_numpy(), end_year)]


def _chosen(group: str | None, groups: list[str]) -> str:
    if group is None and len(groups) > 1 and "mature_male" not in groups:
        raise InputError(f"The table has several groups: {some(groups, 12)}. Choose with --index.")
    chosen = group_name(group or ("mature_male" if len(groups) > 1 else groups[0]))
    if chosen not in groups:
        raise unknown("group", group, groups)
    if len(groups) > 1:
        note(f"Took the rows of {chosen}, and left the other groups aside.")
    return chosen


def up_to(years: np.ndarray, last: int) -> np.ndarray:
    """Mark the surveys that are not after a year."""
    check_year(last)
    if last < years.min():
        raise InputError(f"{last} is before the surveys, which are of {spans(years)}.")
    if (later := years > last).any():
        note(f"Surveys after {last} were left out: {spans(years[later])}.")
    return ~later


def observed(rows: pd.DataFrame) -> Observed:
    """Give a series as arrays, with any strata added up."""
    if rows.stratum.nunique(dropna=False) > 1:
        check_strata(rows)
        rows = _added_up(rows)
    return Observed(rows.year.to_numpy(int), rows.biomass_t.to_numpy(), rows.cv.to_numpy())


def check_strata(rows: pd.DataFrame) -> None:
    """Refuse strata that are listed beside their own sum."""
    if rows.stratum.isna().any() or rows.stratum.str.lower().isin(["total", "all"]).any():
        raise InputError("Give every row a stratum, and leave out totals: they would count twice.")


def _added_up(rows: pd.DataFrame) -> pd.DataFrame:
    """Add independent strata up, in the years that have them all."""
    variance = np.where(rows.biomass_t == 0, 0, (rows.biomass_t * rows.cv) ** 2)
    years = rows.assign(variance=variance).groupby("year")
    total = years[["biomass_t", "variance"]].sum()
    whole = years.biomass_t.count() == rows.stratum.nunique()
    if (partial := ~whole & (years.biomass_t.count() > 0)).any():
        # Losing the last survey changes the year that an assessment rests on.
        say = warn if partial.iloc[-1] else note
        say(f"Some strata have no estimate in {spans(total.index[partial])}, so nor has their sum.")
    total["cv"] = ratio(np.sqrt(total.variance), total.biomass_t)
    return total.where(whole).reset_index()


def laid_over(published: pd.DataFrame, update: Inputs, group: str) -> pd.DataFrame:
    """Add the years of ``update`` to a published series, or revise them, for one group.

    Rows that name no group are taken for ``group``.
    """
    if not update.of("biomass series"):
        raise InputError(
            f"--update takes a table of year, biomass_t and cv. It was given {update.listing}."
        )
    new = series_rows(update.of("biomass series"), group)
    if not (new.group == group).any():
        raise InputError(
            f"{update.listing} has {some(new.group)}, but the series to update is of {group}. "
            "Choose with --index."
        )
    new = new[new.group == group]
    published = published.assign(group=published.group.fillna(group))
    before = published[published.group == group]
    if before.stratum.notna().any() and new.stratum.isna().any():
        raise InputError(
            f"The series to update is by subarea or stratum ({some(before.stratum)}). Give "
            f"{update.listing} a column 'subarea', with a row for each."
        )
    if before.stratum.isna().all() and new.stratum.notna().any():
        check_strata(new)
        new = _added_up(new).assign(group=group)
    revised = set(new.year) & set(before.year[before.biomass_t.notna()])
    changes = {"added": set(new.year) - revised, "revised": revised}
    said = " and ".join(f"{spans(found)} {verb}" for verb, found in changes.items() if found)
    label(f"The published series of {group} was updated: {said}.")
    rows = pd.concat([published, new.reindex(columns=published.columns)], ignore_index=True)
    rows = rows.astype({"stratum": "str"}).drop_duplicates(
        ["year", "group", "stratum"], keep="last"
    )
    return rows.sort_values("year", kind="stable", ignore_index=True)


def series_rows(sources: list[Source], group: str | None = None) -> pd.DataFrame:
    """Join biomass series. Rows that name no group are taken for ``group``."""
    named = [s._replace(rows=s.rows.assign(group=s.rows.group.fillna(group))) for s in sources]
    return joined(named if group else sources, "group", "stratum")


def check_replacement(given: pd.DataFrame, published: pd.DataFrame) -> None:
    """Say that a series takes the published one's place, and refuse one too short to do so."""
    years, before = (set(rows.year[rows.biomass_t.notna()]) for rows in (given, published))
    if not before:
        return
    said = (
        f"The series given ({spans(years)}) replaces the published one ({spans(before)}). To add "
        "or revise years of that, give the file with --update instead."
    )
    if len(years) < _FEWEST_SURVEYS <= len(before):
        raise InputError(f"{said} Alone, it is too short.")
    if len(years) < len(before) / 2:
        warn(said)
    else:
        note(said)
