"""One cell at a time: numbers, years, dates and coordinates as people write them.

Each parser raises `ValueError` with the end of a sentence that starts with the cell's value.
"""

import calendar
import datetime
import re
from typing import Any

import numpy as np

MISSING = frozenset(
    {"", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "-", "–", "—", "."}
)
# Numbers that can be read in one way only, and those that can be read in two (1,216 and 1.216).
TWO_WAY = r"[-+−]?[1-9]\d{0,2}[.,]\d{3}%?"
_GAPS = " \xa0\u202f'’"  # which also separate thousands
WITH_MARK = {
    mark: rf"[-+−]?(\d*|\d{{1,3}}([{other}{_GAPS}]\d{{3}})+)[{mark}]\d+([eE][-+]?\d+)?\s?%?"
    rf"|[-+−]?\d{{1,3}}([{other}]\d{{3}}){{2,}}"
    for mark, other in (".,", ",.")
}
_MONTHS = {name: number for number, name in enumerate(
    ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"), 1
)}  # fmt: skip


def number(text: str, mark: str | None) -> float:
    """Read a number whose decimal mark is ``mark``, or None if the file does not tell.

    Examples
    --------
    >>> number("1,216", "."), number("1,216", ","), number("1 216,5", ","), number("25 %", ".")
    (1216.0, 1.216, 1216.5, 0.25)
    """
    if mark is None and re.fullmatch(TWO_WAY, text):
        raise ValueError(
            "could have a decimal mark or a thousands separator. Remove the separator, or add "
            "a decimal"
        )
    mark = mark or ("," if re.fullmatch(WITH_MARK[","], text) else ".")
    digits = text.removesuffix("%").strip().replace("−", "-")
    separator = rf"[{',' if mark == '.' else '.'}\s'’]"
    if re.match(rf"[-+]?[1-9]\d{{0,2}}({separator}\d{{3}})+($|[{mark}]\d*$)", digits):
        digits = re.sub(separator, "", digits)
    if not re.fullmatch(rf"[-+]?(\d+[{mark}]?\d*|[{mark}]\d+)([eE][-+]?\d+)?", digits):
        raise ValueError("is not a number. Correct it")
    return float(digits.replace(",", ".")) / (100 if text.endswith("%") else 1)


def is_number(text: str) -> bool:
    """Tell whether a cell is a plain number, with either decimal mark."""
    return re.fullmatch(r"\s*[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?\s*%?", text) is not None


def year(text: str) -> float:
    """Read a year, or a crab year by its first.

    Examples
    --------
    >>> year("2015/16"), year("1999-2000"), year("2,015")
    (2015.0, 1999.0, 2015.0)
    """
    match = re.fullmatch(r"(1[.,]?9\d\d|2[.,]?[01]\d\d)(?:[.,]0+|\s?[/–-]\s?(\d\d|\d{4}))?", text)
    first = int(re.sub("[.,]", "", match[1])) if match else 0
    if not match or (match[2] and int(match[2]) % 100 != (first + 1) % 100):
        raise ValueError("is not a year. Write it as 2015, or as 2015/16 for a crab year")
    return float(first)


def date_readings(text: str) -> tuple[datetime.date | None, datetime.date | None]:
    """Read a date with the month first, and with the day first. Most spellings leave no choice.

    Examples
    --------
    >>> [str(date_readings(text)[0]) for text in ("19-JUL-23", "6052021", "2021-06-05 10:00")]
    ['2023-07-19', '2021-06-05', '2021-06-05']
    >>> [day.month for day in date_readings("06/08/2021")]
    [6, 8]
    """
    day = re.sub(r"(?i)[T ,]+\d\d?[:.]\d\d([:.]\d\d.*|\s*[AP]M|Z|[-+]\d\d:?\d\d)?$|\.0$", "", text)
    day = day if re.search(r"\d.*\D.*\d|\d{7}", day) else text
    parts = re.findall(r"\d+|[a-z]{3,}", day.lower())
    months = [_MONTHS[part[:3]] for part in parts if part[:3] in _MONTHS]
    digits = [part for part in parts if part.isdecimal()]
    found = None
    if len(months) == 1 and len(digits) == 2:
        first, second = digits if len(digits[0]) == 4 else digits[::-1]
        found = _date(first, months[0], second)
    elif len(parts) == len(digits) == 1 and len(digits[0]) in (7, 8):
        packed = digits[0].zfill(8)
        found = _date(packed[4:], packed[:2], packed[2:4]) or _date(
            packed[:4], packed[4:6], packed[6:]
        )
    elif len(parts) == len(digits) == 3 and len(digits[0]) == 4:
        found = _date(*digits)
    elif len(parts) == len(digits) == 3:
        readings = _date(digits[2], digits[0], digits[1]), _date(digits[2], digits[1], digits[0])
        if any(readings):
            return readings
    if found is None and re.fullmatch(r"[2-5]\d{4}(\.\d+)?", text):
        raise ValueError(
            "looks like Excel's day number. Format the column as dates, and save it again"
        )
    if found is None:
        raise ValueError("is not a date. Write it as 2021-06-30")
    return found, found


def _date(year: str, month: str | int, day: str) -> datetime.date | None:
    if max(len(year), len(day), len(str(month))) > 4:
        return None
    y, m, d = int(year), int(month), int(day)
    if len(year) == 2:
        y += 1900 if y >= 60 else 2000
    if 1900 <= y < 2200 and 1 <= m <= 12 and 1 <= d <= calendar.monthrange(y, m)[1]:
        return datetime.date(y, m, d)
    return None


def coordinate(text: str, hemispheres: str) -> float:
    """Read degrees, minutes and seconds. ``hemispheres`` is "EW" or "NS".

    An east longitude comes back between −360 and −180, so that it is known not to be unsigned.

    Examples
    --------
    >>> coordinate("170°30′W", "EW"), coordinate("N 57 15,0", "NS"), coordinate("179E", "EW")
    (-170.5, 57.25, -181.0)
    """
    figure = r"(\d{1,3}(?:[.,]\d+)?)"
    gap = r"[\s°º˚:'′’\"″”]"
    match = re.fullmatch(
        rf"([{hemispheres}]?)\s*([-+−]?){figure}(?:{gap}+{figure})?(?:{gap}+{figure})?{gap}*"
        rf"([{hemispheres}]?)",
        text.upper(),
    )
    if not match or (match[1] and match[6]):
        swapped = re.search("[NS]" if hemispheres == "EW" else r"W|E\b", text.upper())
        raise ValueError(
            "belongs to the other axis. Are latitude and longitude swapped?"
            if swapped and len(text) < 20 and re.search(r"\d", text)
            else "is not a coordinate. Write it as -170.5 or 170°30′W"
        )
    degrees, minutes, seconds = (float((g or "0").replace(",", ".")) for g in match.groups()[2:5])
    if max(minutes, seconds) >= 60:
        raise ValueError("has 60 or more minutes or seconds. Correct it")
    size, side = degrees + minutes / 60 + seconds / 3600, match[1] or match[6]
    if match[2] in ("-", "−") or side in ("W", "S"):
        return -size
    return size - 360 if side == "E" else size


def is_stat_area(code: Any) -> Any:
    """Tell which numbers are well-formed ADF&G stat areas.

    Examples
    --------
    >>> is_stat_area([695631, 69563, 695690]).tolist()
    [True, False, False]
    """
    code = np.nan_to_num(np.asarray(code, dtype=float), posinf=0, neginf=0)
    latitude = code // 100 % 100
    whole = (code % 1 == 0) & (code >= 300_000) & (code < 1_000_000)
    return whole & (latitude >= 47) & (latitude < 75) & (code % 100 < 60)
