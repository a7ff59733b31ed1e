"""Bycatch tables in their internal form. No message may quote a vessel's identifier or catch."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, some, warn
from crabgeo.readers import fields, owners, values
from crabgeo.readers.table import Table
from crabgeo.readers.totals import warn_of_doubled_years, warn_of_unmarked_totals, without_totals

_GEAR_SPELLINGS = {
    "trawl": "trawl npt ptr trw btr nonpelagictrawl pelagictrawl bottomtrawl",
    "fixed": "fixed hal pot jig fixedgear hookandline longline",
    "crab_pot": "crabpot",
}
_GEAR_OF = {word: gear for gear, words in _GEAR_SPELLINGS.items() for word in words.split()}
_FIRST_MONTH = 7  # the crab year runs from 1 July
_WEEK = pd.Timedelta(days=7)
_SECRET = r"\W*(c|cf|conf|confidential|withheld|suppressed|redacted|masked|w)\W*|\*+"
_SPLITS = (
    "crab_year", "year", "date", "gear", "target", "group", "sex", "stat_area", "nmfs_area",
    "vessel",
)  # fmt: skip
_AMOUNTS = ("mortality_t", "number", "retained_number", "male_discard_mortality_t", "vessels")
_OF_VESSELS = ("vessel", "vessels", "withheld")


def catch_rows(table: Table, weight: str, splits: Sequence[str]) -> tuple[Table, Bools]:
    """Give the rows that add up, and mark those whose weight is withheld.

    A cell that says "confidential" becomes empty. ``splits`` are the columns that may say "Total".
    """
    _keep_from_messages(table, weight, *_AMOUNTS, "longitude", "latitude")
    secret = table.rows[table.flags("withheld") | table.matches(weight, _SECRET)]
    for column in (weight, *_AMOUNTS):
        table = table.emptied(column, table.matches(column, _SECRET))
    table = without_totals(table, weight, splits, spelt={"gear": _gear})
    withheld = table.rows.isin(secret)
    if (blank := np.isnan(table.numbers(weight)) & ~withheld).any():
        warn(
            f"{table.name}, row {some(table.rows[blank])}: '{table.cells(weight).name}' is empty, "
            "so that catch is unknown. Write 0 if there was none."
        )
    return table, withheld


def _keep_from_messages(table: Table, *columns: str) -> None:
    """Hide the figures of a table in which a row may be that of one or two vessels."""
    if any(column in table for column in _OF_VESSELS):
        table.confidential.update(columns)


def _gear(text: str) -> str:
    if gear := _GEAR_OF.get(re.sub(r"[\W_]", "", text.lower())):
        return gear
    raise ValueError("is not a known gear. Use NPT, PTR, HAL, POT, JIG, trawl, fixed or crab_pot")


def stat_areas(table: Table) -> np.ndarray:
    """Read ADF&G stat areas."""
    return np.asarray(table.parse("stat_area", _stat_area))


def _stat_area(text: str) -> float:
    if re.fullmatch(r"\d\.\d{5,}[eE]\+?0?5", text):
        text = f"{float(text):.0f}"
    digits = re.fullmatch(r"(\d{3})[,.\s]?(\d{3})(?:[.,]0+)?", text)
    if not digits or not values.is_stat_area(code := int(digits[1] + digits[2])):
        raise ValueError("is not an ADF&G stat area such as 695700. Correct it, or leave it empty")
    return code


def _years(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Read crab years, and calendar years where the table tells them."""
    if "crab_year" in table:
        return fields.crab_years(table), fields.years(table, optional=True)
    if "date" not in table:
        raise InputError(
            f"{table.name}: 'year' could be the calendar year or the crab year. Add a date, or "
            "give --column crab_year=year."
        )
    crab_year = fields.from_dates(table, lambda day: day.year - (day.month < _FIRST_MONTH))
    return fields.required(table, "date", crab_year), fields.from_dates(table, lambda d: d.year)


def _dates(table: Table) -> np.ndarray:
    """Read each row's day, unless the table leaves open whether the day or the month is first."""
    try:
        days = fields.from_dates(table, lambda day: day.toordinal())
    except InputError:
        days = np.full(len(table.rows), np.nan)
    return np.asarray(pd.to_datetime(days - datetime.date(1970, 1, 1).toordinal(), unit="D"))


def vessels(table: Table, pooled: np.ndarray) -> dict[str, object]:
    """Read who fished. A row that needs no masking counts infinitely many vessels."""
    vessel = pd.Series(table.identifiers("vessel")).str.upper()
    least = table.numbers("vessels")
    if "vessel" not in table:
        # The agency pools small areas into rows with neither an area nor a count.
        least = np.where(np.isnan(least) & (pooled | ("vessels" not in table)), np.inf, least)
    return {"vessel": vessel.array, "vessels": np.nan_to_num(least, posinf=np.inf)}


def read_bycatch(table: Table) -> pd.DataFrame:
    """Read estimates of bycatch. A row that its source withheld has no weight."""
    table, withheld = catch_rows(table, "bycatch_t", _SPLITS)
    crab_year, calendar_year = _years(table)
    weight = table.numbers("bycatch_t")
    stat_area = stat_areas(table)
    longitude, latitude = fields.positions(table)
    if not ("vessel" in table or "vessels" in table):
        note(f"{table.name} does not count vessels, so the rule of three cannot be checked.")
    columns = {
        "crab_year": crab_year.astype(int),
        "calendar_year": calendar_year,
        "gear": fields.required(table, "gear", table.parse("gear", _gear, "str")),
        "target": table.text("target"),
        "group": table.parse("group", fields.group_name, "str"),
        "stat_area": stat_area,
        "nmfs_area": table.numbers("nmfs_area"),
        "longitude": longitude,
        "latitude": latitude,
        **vessels(table, np.isnan(stat_area) & np.isnan(longitude)),
        "number": table.numbers("number"),
        "bycatch_t": weight,
        "withheld": withheld,
        "date": _dates(table),
        **owners.of(table),
    }
    rows = pd.DataFrame(columns, table.rows)
    # "Trawl" may be the total of the rows of NPT and PTR.
    gear_code = rows.gear.mask(table.matches("gear", r"trawl|fixed([ _]gear)?"))
    coded = rows.assign(gear_code=gear_code)
    warn_of_unmarked_totals(table.name, coded, "bycatch_t", ["crab_year", "gear"])
    warn_of_doubled_years(table.name, rows.assign(sex=table.text("sex")), "bycatch_t", "crab_year")
    _check_dates(table.name, rows)
    return rows


def _check_dates(name: str, rows: pd.DataFrame) -> None:
    """Warn of dates outside their crab year. A week may end just after the year does."""
    earliest, latest = (
        days.dt.year - (days.dt.month < _FIRST_MONTH)
        for days in (rows.date - _WEEK, rows.date + _WEEK)
    )
    if (outside := (rows.crab_year < earliest) | (rows.crab_year > latest)).any():
        warn(
            f"{name}, row {some(rows.index[outside], 3)}: the date is not in the crab year, which "
            "runs from 1 July. The crab year was used; remove that column to go by the dates."
        )


def read_target_totals(table: Table) -> pd.DataFrame:
    """Read a published summary by target, which has its mortality but no gear."""
    table, withheld = catch_rows(table, "bycatch_t", _SPLITS)
    columns = {
        "crab_year": fields.crab_years(table).astype(int),
        "target": table.text("target"),
        **{name: table.numbers(name) for name in ("number", "bycatch_t", "mortality_t")},
        "withheld": withheld,
        **owners.of(table),
    }
    return pd.DataFrame(columns, table.rows)


def read_pot_lengths(table: Table) -> pd.DataFrame:
    """Read the crab that observers measured: a row for each, or length frequencies."""
    sex = fields.required(table, "sex", fields.sexes(table))
    table.refuse(~np.isin(sex, (fields.MALE, fields.FEMALE)), "sex", "is neither male nor female")
    number = table.numbers("number") if "number" in table else np.ones(len(sex))
    columns = {
        "crab_year": fields.crab_years(table).astype(int),
        "target": fields.required(table, "target", table.text("target")),
        "sex": sex,
        "length_mm": fields.required(table, "length_mm", fields.lengths(table)),
        "number": fields.required(table, "number", number),
        **owners.of(table),
    }
    return pd.DataFrame(columns, table.rows)


def read_pot_effort(table: Table) -> pd.DataFrame:
    """Read each crab fishery's observed pots and pot lifts."""
    _keep_from_messages(table, "observed_pots", "pot_lifts")
    observed, lifts = table.numbers("observed_pots"), table.numbers("pot_lifts")
    table.refuse(~(observed > 0), "observed_pots", "gives no rate to expand. Remove the row")
    table.refuse(~(lifts >= observed), "pot_lifts", "is fewer than the pots observed. Correct it")
    columns = {
        "crab_year": fields.crab_years(table).astype(int),
        "target": fields.required(table, "target", table.text("target")),
        "observed_pots": observed,
        "pot_lifts": lifts,
        **vessels(table, np.zeros(len(lifts), bool)),
    }
    return pd.DataFrame(columns, table.rows)
