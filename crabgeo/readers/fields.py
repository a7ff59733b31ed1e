"""Fields that several kinds of table share: when, where, how deep, which sex, how large."""

import datetime
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats
from crabgeo.base.notes import note, some, warn
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.readers import values
from crabgeo.readers.table import Table

MALE, FEMALE = 1, 2
_NO_VALUE = (-9, -99, -999, -9999, 999, 9999)  # the agencies' codes for "not recorded"
_SEXES = {
    "m": MALE,
    "male": MALE,
    "f": FEMALE,
    "female": FEMALE,
    "u": 3,
    "unknown": 3,
    "unsexed": 3,
}
_BERING_SEA_NMI2 = 700_000
_LEAST_CV, _GREATEST_CV = 0.02, 3  # a survey's are between about 0.05 and 1


def required(table: Table, column: str, found: Floats) -> Floats:
    """Refuse an empty cell in a column that every row needs."""
    table.refuse(pd.isna(found), column, "stands where a value is needed. Fill it in")
    return found


def as_written(table: Table, column: str, found: Floats) -> Floats:
    """Undo a change of unit, so that the codes for "not recorded" can be told."""
    if column not in table or table.meaning(column).unit is None:
        return found
    return np.round(found / table.factor(column), 6)


def years(table: Table, *, optional: bool = False) -> Floats:
    """Read each row's calendar year from its year, its date or its cruise (200801)."""
    if "year" in table:
        column, found = "year", table.parse("year", values.year)
    elif "date" in table:
        column, found = "date", from_dates(table, lambda day: day.year)
    else:
        column, found = "cruise", table.numbers("cruise") // 100
        table.refuse((found < 1900) | (found > 2199), column, "names no year. Add a column 'year'")
    return np.asarray(found) if optional else required(table, column, found)


def crab_years(table: Table) -> Floats:
    """Read each row's crab year, from a column that may be named plain ``year``."""
    column = "crab_year" if "crab_year" in table else "year"
    return required(table, column, table.parse(column, values.year))


def from_dates(table: Table, part: Callable[[datetime.date], int]) -> Floats:
    """Read one part of each date. Day and month may be in either order only if it is the same."""

    def reading(order: int) -> Floats:
        def parser(text: str) -> float:
            day = values.date_readings(text)[order]
            return part(day) if day else -1

        return np.asarray(table.parse("date", parser))

    month_first, day_first = reading(0), reading(1)
    if (day_first == -1).any():
        table.refuse(
            month_first == -1, "date", "has the day first, unlike other rows. Use one order"
        )
        return month_first
    if not (month_first == -1).any():
        table.refuse(
            np.abs(month_first - day_first) > 0,
            "date",
            "could have the day or the month first. Write dates as 2021-06-30",
        )
    return day_first


def positions(table: Table) -> tuple[Floats, Floats]:
    """Read longitudes, on the scale from −360 to 0, and latitudes. Half a position is none."""
    x, y = _degrees(table, "longitude", "EW"), _degrees(table, "latitude", "NS")
    table.refuse(
        (np.abs(y) > 90) & (np.abs(x) <= 90),
        "latitude",
        "is not a latitude. Are latitude and longitude swapped?",
    )
    table.refuse(np.abs(y) > 90, "latitude", "is not a latitude in degrees. Correct it")
    table.refuse(np.abs(x) > 360, "longitude", "is not a longitude in degrees. Correct it")
    if "east_west" in table:
        side = table.parse("east_west", _side)
        table.refuse((x > 0) & (x < 180) & np.isnan(side), "east_west", "is neither E nor W")
        x = np.where((x > 0) & (x <= 180), x * side, x)
    elif _has_minutes(table, "longitude") and np.nanmin(x, initial=0) >= 0:
        if not np.any((x > 130) & (x < 172)):
            table.refuse(x < 180, "longitude", "could be east or west. Add a column 'EW'")
        note(f"{table.name}: longitudes have no sign, and were read as west.")
        x = np.where(x <= 180, -x, x)
    elif not np.any((x < 0) | (x > 180)):
        table.refuse(
            (x > 130) & (x < 172),
            "longitude",
            "has no sign, and east would be outside US waters. Write west longitudes as "
            "negative, or add a column 'EW'",
        )
    missing = np.isnan(x + y)
    return np.where(missing, np.nan, np.where(x > 0, x - 360, x)), np.where(missing, np.nan, y)


def _degrees(table: Table, column: str, hemispheres: str) -> Floats:
    found = table.plain_numbers(column) if column in table else None
    if found is None:

        def parser(text: str) -> float:
            return -9.0 if re.fullmatch("-?9{3,}", text) else values.coordinate(text, hemispheres)

        found = table.parse(column, parser)
    found = np.where(np.isin(found, _NO_VALUE), np.nan, found)
    if not _has_minutes(table, column):
        return found
    minutes = table.numbers(f"{column}_minutes")
    seconds = np.nan_to_num(table.numbers(f"{column}_seconds"))
    table.refuse(minutes >= 60, f"{column}_minutes", "is 60 or more. Correct it")
    table.refuse(seconds >= 60, f"{column}_seconds", "is 60 or more. Correct it")
    table.refuse((found % 1 > 0) & (minutes > 0), column, "has decimals beside minutes. Keep one")
    return np.copysign(np.abs(found) + minutes / 60 + seconds / 3600, found)


def _has_minutes(table: Table, column: str) -> bool:
    """Tell whether minutes stand beside the degrees. ``lat_min`` may also be a minimum."""
    if column not in table or f"{column}_minutes" not in table:
        return False
    return "deg" in table.title(column).lower() or _all_whole(table.plain_numbers(column))


def _all_whole(numbers: Floats | None) -> bool:
    return numbers is not None and not np.any(numbers % 1 > 0)


def _side(text: str) -> float:
    if text.upper() not in ("E", "W", "EAST", "WEST"):
        raise ValueError("is neither E nor W")
    return 1 if text.upper().startswith("E") else -1


def depths(table: Table) -> Floats:
    """Read bottom depths in metres, also where they are written as heights."""
    found = table.numbers("depth_m", signed=True)
    written = as_written(table, "depth_m", found)
    if table.is_bare("depth_m", "depth"):
        note(f"{table.name}: 'depth' was read as metres. For fathoms, name it depth_fm.")
    heights = np.count_nonzero(found < 0) > np.count_nonzero(found > 0)
    unknown = np.isin(written, (0, -9, -9999, 9999)) | (np.isin(written, (-99, -999)) & ~heights)
    return np.where(unknown, np.nan, np.abs(found))


def sexes(table: Table) -> Floats:
    """Read NMFS's sex codes (1 male, 2 female, 3 and 4 neither), or words for them."""

    def parser(text: str) -> float:
        if re.fullmatch(r"[0-4]([.,]0+)?", text):
            return int(text[0])
        if (word := text.lower().removesuffix("s")) not in _SEXES:
            raise ValueError("is not a sex. Use 1 or M, 2 or F, and 3 for unknown")
        return _SEXES[word]

    if "sex" in table and table.cells("sex").dtype.kind in "iuf":
        codes = table.numbers("sex", signed=True)
        if np.all(np.isnan(codes) | ((codes >= 0) & (codes <= 4) & (codes == np.rint(codes)))):
            return codes
    return np.asarray(table.parse("sex", parser))


def measurements(table: Table, column: str, largest: float, unit: str) -> Floats:
    """Read a measurement or a code, in which −9 and 999 stand for none."""
    found = table.numbers(column, signed=True)
    odd = (found < 0) | (found > largest)
    if not odd.any():
        return found
    table.refuse(
        odd & ~np.isin(as_written(table, column, found), _NO_VALUE),
        column,
        f"is not {unit}. Correct it",
    )
    return np.where(odd, np.nan, found)


def lengths(table: Table, column: str = "length_mm") -> Floats:
    """Read carapace lengths, or widths, in mm. A crab of size 0 was not measured."""
    found = measurements(table, column, 350, f"a carapace {column.removesuffix('_mm')} in mm")
    if column in table and table.factor(column) != 1:
        found = found.round(6)  # so that 13.5 cm is not a hair under a limit of 135 mm
    unmeasured = found == 0
    return np.where(unmeasured, np.nan, found) if unmeasured.any() else found


def cvs(table: Table, column: str) -> Floats:
    """Read CVs as shares, and catch those that are on the other scale than their header's."""
    found = table.numbers(column)
    if column not in table:
        return found
    table.refuse(found > 10, column, "is too large for a CV. Write 25% as 0.25")
    if table.unit_name(column) == "%":
        table.refuse(
            (found > 0) & (found < _LEAST_CV) & ~table.matches(column, ".*%"),
            column,
            "is under a header that says percent, but looks like a share. Write 25% as 25 or 25%, "
            "or take the percent out of the header",
        )
    elif (found > _GREATEST_CV).any():
        warn(
            f"{table.name}, row {some(table.rows[found > _GREATEST_CV], 3)}: "
            f"'{table.title(column)}' was read as a CV of over {_GREATEST_CV:.0%}. If it is in "
            "percent, say so in the header."
        )
    return found


def stratum_areas(table: Table) -> Floats:
    """Read stratum areas in nmi², refusing one larger than the Bering Sea."""
    area = table.numbers("area_nmi2")
    if (too_large := area > _BERING_SEA_NMI2).any():
        as_m2 = area[too_large][0] / KM2_PER_NMI2 / 1e6
        table.refuse(
            too_large,
            "area_nmi2",
            "is impossible, being larger than the Bering Sea. Its unit is likely "
            f"{'m²' if as_m2 >= 10 else 'hectares'}: convert it to nmi² or km²",
        )
    return area


def group_name(text: str) -> str:
    """Spell a group as crabgeo does.

    Examples
    --------
    >>> [group_name(text) for text in ("males", "4. mature males", "MALE_GE90")]
    ['all_male', 'mature_male', 'male_ge90']
    """
    name = re.sub(r"\s+", "_", re.sub(r"^\d+\.\s+", "", text.strip().lower()))
    name = re.sub(r"males$", "male", name)
    return {"male": "all_male", "female": "all_female", "all": "total"}.get(name, name)
