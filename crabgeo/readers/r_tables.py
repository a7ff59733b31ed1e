"""The data frames in an R file, with their factors, dates, time zones and units."""

from collections.abc import Container, Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some, warn
from crabgeo.readers.layouts import header_key
from crabgeo.readers.r_objects import RObject, Type, read_r_object
from crabgeo.readers.r_stream import NA_INTEGER
from crabgeo.readers.sheet import Sheet

_ALASKA = "America/Anchorage"
_USUAL_ZONES = ("UTC", _ALASKA, "America/Los_Angeles")
_NA_INTEGER64 = -(2**63)
_VECTORS = (Type.LOGICAL, Type.INTEGER, Type.DOUBLE, Type.CHARACTER)


def read_r_tables(data: bytes, name: str, known: Container[str]) -> list[Sheet]:
    """Read every data frame in an unpacked R file, however deep in lists."""
    frames = list(_frames_in(read_r_object(data), ""))
    return [
        _sheet(frame, name if len(frames) == 1 else f"{name} [{label}]", known)
        for label, frame in frames
    ]


def _frames_in(found: RObject, label: str) -> Iterator[tuple[str, RObject]]:
    if found.type == Type.LIST and "data.frame" in found.words("class"):
        yield label, found
    else:
        for key, item in found.named_items():
            yield from _frames_in(item, key)


def _sheet(frame: RObject, name: str, known: Container[str]) -> Sheet:
    size = _row_count(frame)
    caps.ROWS.check(size, name)
    caps.COLUMNS.check(len(frame.value), name)
    headers, columns, others, units = [], [], [], {}
    for header, column in frame.named_items():
        place, is_known = f"{name}, column '{header}'", header_key(header) in known
        if "POSIXlt" in column.words("class"):
            cells = _clock_times(column)
        elif column.type not in _VECTORS or len(column.value) != size:
            if is_known:
                raise InputError(f"{place} is a list or a matrix. Give it one value for each row.")
            others.append(header)
            continue
        elif "POSIXct" in column.words("class"):
            cells = _local_times(column, place, matters=is_known)
        else:
            cells = _cells(column)
        headers.append(header)
        columns.append(cells)
        if unit := _unit(column):
            units[header] = unit
    if others:
        note(f"{name}: columns of lists or matrices were not read: {some(others)}.")
    table = pd.DataFrame(dict(enumerate(columns)), pd.RangeIndex(1, size + 1), copy=False)
    table.columns = pd.Index(headers, dtype="str")
    return Sheet(name, table, other_headers=others, units=units)


def _row_count(frame: RObject) -> int:
    if "row.names" not in frame.attributes:
        return len(frame.value[0].value) if frame.value else 0
    names = frame.attributes["row.names"]
    only_counted = names.type == Type.INTEGER and names.value[:1].tolist() == [NA_INTEGER]
    return abs(int(names.value[1])) if only_counted else len(names.value)


def _cells(column: RObject) -> Any:
    classes = column.words("class")
    if column.type == Type.CHARACTER:
        return pd.array(column.value, "str")
    if "factor" in classes:
        codes = pa.array(column.value - 1, mask=column.value == NA_INTEGER)
        return pd.array(column.attributes["levels"].value.take(codes), "str")
    if "Date" in classes:
        return _times(np.floor(_numbers(column)) * 86_400)
    if "integer64" in classes:  # bit64 keeps its integers in the bytes of doubles
        whole = column.value.astype(float).view(np.int64)
        return pd.arrays.IntegerArray(whole, whole == _NA_INTEGER64)
    if column.type == Type.DOUBLE:
        return _numbers(column)
    missing = column.value == NA_INTEGER
    if column.type == Type.LOGICAL and not missing.all():
        return pd.arrays.BooleanArray(column.value != 0, missing)
    whole = column.value.astype(np.int64)
    return pd.arrays.IntegerArray(whole, missing) if missing.any() else whole


def _numbers(column: RObject) -> np.ndarray:
    numbers: np.ndarray = column.value.astype(float)
    # R's NA is a NaN that signals, which would make numpy warn at each sum.
    missing = np.isnan(numbers) if column.type == Type.DOUBLE else column.value == NA_INTEGER
    numbers[missing] = np.nan
    return numbers


def _times(seconds: np.ndarray) -> pd.DatetimeIndex:
    microseconds = np.where(np.isfinite(seconds), np.round(seconds * 1e6), np.nan)
    return pd.DatetimeIndex(microseconds.astype("datetime64[us]"))


def _local_times(column: RObject, place: str, *, matters: bool) -> pd.DatetimeIndex:
    """Give times as R prints them: R keeps them in UTC, and their zone in ``tzone``."""
    times = _times(_numbers(column)).tz_localize("UTC")
    zone = next(iter(column.words("tzone")), "") or _midnight_zone(times)
    if not zone:
        zone = _ALASKA
        if matters:
            _say_zone_is_assumed(times.dropna(), place)
    try:
        return times.tz_convert(zone).tz_localize(None)
    except (KeyError, ValueError) as error:
        raise InputError(
            f"{place} has the unknown time zone '{zone}'. Set its tzone to one like {_ALASKA}."
        ) from error


def _midnight_zone(times: pd.DatetimeIndex) -> str | None:
    """Find the zone of times that are only dates, as each is then a midnight."""
    distinct = times.dropna().unique()
    return next((zone for zone in _USUAL_ZONES if distinct.tz_convert(zone).is_normalized), None)


def _say_zone_is_assumed(times: pd.DatetimeIndex, place: str) -> None:
    assumed = f"{place} names no time zone, and was read as Alaska time."
    # Calendar years and crab years turn in January and July.
    turned = times.month.isin([1, 7]) & (times.month != times.tz_convert(_ALASKA).month)
    if turned.any():
        warn(
            f"{assumed} In another zone, {count(turned.sum(), 'row')} could fall in the next "
            "year or crab year. Set the column's tzone in R."
        )
    else:
        note(assumed)


def _clock_times(column: RObject) -> Any:
    """Read a POSIXlt, which holds what the clock showed, part by part."""
    second, minute, hour, day, month, year = map(_numbers, column.value[:6])
    parts = {"year": year + 1900, "month": month + 1, "day": day, "hour": hour}
    return pd.to_datetime(pd.DataFrame(parts | {"minute": minute, "second": second})).array


def _unit(column: RObject) -> str:
    """Spell a column's ``units`` attribute: plain text, or the fraction of the units package."""
    stated = column.attributes.get("units")
    if stated is None or stated.type != Type.LIST:
        return " ".join(column.words("units") or column.words("unit"))
    above, below = (_product(part.value.to_pylist()) for part in stated.value[:2])
    return f"{above or 1}/{below}" if below else above


def _product(units: list[str]) -> str:
    """Write a product of units with powers.

    Examples
    --------
    >>> _product(["km", "km"])
    'km2'
    """
    powers = {unit: units.count(unit) for unit in units}
    return " ".join(unit if power == 1 else f"{unit}{power}" for unit, power in powers.items())
