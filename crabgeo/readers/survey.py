"""Survey tables in their internal form: hauls, specimens, catch per haul, densities, strata."""

from typing import Any

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some, warn
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.readers import fields, owners
from crabgeo.readers.table import Table

HAUL_KEYS = ("hauljoin", "year", "cruise", "vessel", "haul")
_OF_THE_HAUL = (*HAUL_KEYS, "date", "station", "longitude", "area_swept_nmi2", "distance_km")
_RETOW = r"17|leg ?2|re-?tow"
_SERIES_HAUL_TYPES = ("0", "3", "4", "17", "20")  # those in NMFS's crab time series
# A half-hour tow sweeps about 0.013 nmi², which is 0.045 km² or 4.5 ha.
_USUAL_NMI2 = (0.002, 0.025)
_ODD_TOW = 20  # times the usual tow, either way; NMFS's shortest are a tenth of it
_POSSIBLE_NMI2 = (1e-5, 2.0)
_LEAST_FACTOR = 0.9  # a factor from weights may come out a little under 1
_SEX_WORDS = {
    **dict.fromkeys(("1", "m", "males"), "male"),
    **dict.fromkeys(("2", "f", "females"), "female"),
}
_PARTS = ("shell_condition", "length_mm", "clutch_size", "egg_condition")


def _haul_keys(table: Table) -> dict[str, Any]:
    """Read the columns that name a haul: numbers where they are, else labels."""
    keys = {}
    for key in ("hauljoin", "cruise", "vessel", "haul"):
        if key in table:
            numbers = table.plain_numbers(key)
            keys[key] = table.identifiers(key) if numbers is None else numbers
    if "year" in table or "date" in table or "cruise" in table:
        keys["year"] = fields.years(table)
    if main := next((key for key in ("hauljoin", "haul") if key in keys), None):
        fields.required(table, main, keys[main])
    return keys


def read_hauls(table: Table) -> pd.DataFrame:
    """Read the hauls of a table, which may repeat each beside every one of its crab."""
    if "sex" in table:
        table = table.first_of_runs(_OF_THE_HAUL)
    swept = table.numbers("area_swept_nmi2")
    width_by_distance = table.numbers("net_width_m") * table.numbers("distance_km")
    swept = np.where(np.isnan(swept), width_by_distance / 1000 / KM2_PER_NMI2, swept)
    failed = table.numbers("performance", signed=True) < 0
    place = _place(table)
    table.refuse(
        ~(swept > 0) & ~failed & place["in_series"],
        "area_swept_nmi2" if "area_swept_nmi2" in table else "distance_km",
        "leaves the haul without an area swept. Fill it in, or remove the haul",
    )
    _check_swept(table, swept[swept > 0])
    _warn_of_odd_tows(table, np.where(failed | ~place["in_series"], np.nan, swept))
    columns = _haul_keys(table) | place | {"area_swept_nmi2": swept, "failed": failed}
    return pd.DataFrame(columns, table.rows, copy=False)


def _check_swept(table: Table, swept: Floats) -> None:
    """Catch an area swept that is in another unit than it was read in."""
    if not len(swept) or _USUAL_NMI2[0] <= (usual := np.median(swept)) <= _USUAL_NMI2[1]:
        return
    read_from = (
        ["area_swept_nmi2"] if "area_swept_nmi2" in table else ["net_width_m", "distance_km"]
    )
    said = (
        f"{table.name}: by {' and '.join(repr(table.title(column)) for column in read_from)}, a "
        f"usual tow swept {usual:.3g} nmi², which is {'large' if usual > 0.01 else 'small'} for a "
        "tow: NMFS's sweep about 0.013. If the unit is another, put it in the header, as in "
        "area_swept_km2 or area_swept_ha."
    )
    if not _POSSIBLE_NMI2[0] <= usual <= _POSSIBLE_NMI2[1]:
        raise InputError(said)
    warn(said)


def _warn_of_odd_tows(table: Table, swept: Floats) -> None:
    """Catch single hauls in another unit than the rest, or with a slip of the decimal point."""
    times = swept / pd.Series(swept).median()
    if (odd := (times > _ODD_TOW) | (times < 1 / _ODD_TOW)).any():
        warn(
            f"{table.name}, row {some(table.rows[odd], 3)}: the area swept is over {_ODD_TOW} "
            "times more, or less, than the others'. Check the value and its unit."
        )


def _place(table: Table) -> dict[str, Any]:
    """Read what hauls and station densities both say of where they were."""
    longitude, latitude = fields.positions(table)
    temperature = table.numbers("temperature_c", signed=True)
    haul_type = pd.Series(table.identifiers("haul_type"))
    other_type = haul_type.str.fullmatch(r"\d+") & ~haul_type.isin(_SERIES_HAUL_TYPES)
    return {
        "station": table.text("station"),
        "longitude": longitude,
        "latitude": latitude,
        "depth_m": fields.depths(table),
        "temperature_c": np.where(temperature <= -9, np.nan, temperature),
        "retow": haul_type.str.fullmatch(_RETOW, case=False).to_numpy(bool),
        "haul_type": haul_type.array,
        "in_series": ~other_type.to_numpy(bool),
        "survey": table.identifiers("survey" if "survey" in table else "region"),
        "stratum": table.identifiers("stratum"),
        "area_nmi2": fields.stratum_areas(table),
    }


def read_specimens(table: Table) -> pd.DataFrame:
    """Read one row for each crab. A row that only marks an empty haul has a factor of 0."""
    sex, length = fields.sexes(table), fields.lengths(table)
    is_crab = (sex > 0) | (length > 0)
    sizes = {"length_mm": length}
    if "width_mm" in table and np.isnan(length).any():
        sizes["width_mm"] = fields.lengths(table, "width_mm")
        is_crab |= sizes["width_mm"] > 0
    factor: Floats | float = 1.0
    if "sampling_factor" in table:
        factor = table.numbers("sampling_factor")
        table.refuse(is_crab & ~(factor > 0), "sampling_factor", "would drop a crab. Use 1 or more")
        if (fraction := is_crab & (factor < _LEAST_FACTOR)).any():
            warn(
                f"{table.name}, row {some(table.rows[fraction], 3)}: a sampling factor below 1 "
                "makes a row less than one crab. If it is the share measured, give 1 over it."
            )
    else:
        note(f"{table.name} has no sampling factor, so each row counts as one crab.")
    columns = _haul_keys(table) | {
        **owners.species(table),
        "sex": np.where(np.isnan(sex), 3, sex).astype(np.int8),
        **sizes,
        "shell_condition": fields.measurements(table, "shell_condition", 9, "a shell code"),
        "clutch_size": fields.measurements(table, "clutch_size", 9, "a clutch code"),
        "weight_g": table.numbers("calculated_weight_g"),
        "sampling_factor": np.where(is_crab, factor, 0),
    }
    return pd.DataFrame(columns, table.rows, copy=False)


def read_catches(table: Table) -> pd.DataFrame:
    """Read each haul's whole catch. An empty weight is an empty net, as NMFS writes it."""
    weight, number = table.numbers("catch_kg"), table.numbers("number")
    table.refuse(np.isnan(weight) & (number > 0), "catch_kg", "stands beside a catch. Fill it in")
    if "number" in table:
        number = np.where(np.isnan(number) & ~(weight > 0), 0, number)
    columns = _haul_keys(table) | {
        **owners.species(table),
        "catch_t": np.nan_to_num(weight) / 1000,
        "number": number,
    }
    return pd.DataFrame(columns, table.rows)


def groups(table: Table) -> Any:
    """Name each row's group, from a column of groups, from its sex and maturity, or from both."""
    if "group" not in table and "sex" not in table:
        return pd.array([None] * len(table.rows), "str")
    sex = pd.Series(table.identifiers("sex")).str.lower().replace(_SEX_WORDS)
    if "group" in table:
        named = fields.required(table, "group", table.parse("group", fields.group_name, "str"))
        group = pd.Series(named)
        silent_on_sex = sex.isin(["male", "female"]) & ~group.str.contains("male")
        return group.mask(silent_on_sex, group.replace("total", "all") + "_" + sex).array
    fields.required(table, "sex", sex.array)
    maturity = pd.Series(table.text("maturity")).str.lower()
    prefix = (maturity + " ").where(maturity.isin(["mature", "immature"]), "")
    return (prefix + sex).map(fields.group_name).astype("str").array


def parts(table: Table) -> dict[str, Any]:
    """Read the shell, size or clutch class that each row is of. The classes of a group add up.

    ``fineness`` is 0 for a whole group, and rises as more columns split it.
    """
    part, fineness = pd.Series("", range(len(table.rows)), "str"), np.zeros(len(table.rows), int)
    for column in (column for column in _PARTS if column in table):
        text = pd.Series(table.identifiers(column)).str.upper().fillna("ALL")
        splits = ~text.isin(["ALL", "TOTAL"])
        part = part + (f"{table.title(column)} " + text + "; ").where(splits, "")
        fineness = 2 * fineness + splits.to_numpy()
    return {"part": part.str.removesuffix("; ").array, "fineness": fineness}


def read_densities(table: Table) -> pd.DataFrame:
    """Read densities by station, or by haul, and group."""
    columns = _haul_keys(table) | _place(table) | owners.species(table) | parts(table)
    columns["group"] = pd.Series(groups(table)).fillna("total").array
    for column in ("number_per_nmi2", "biomass_t_per_nmi2", "n_hauls"):
        columns[column] = table.numbers(column)
    columns["n_crab"] = table.numbers("n_crab")
    rows = pd.DataFrame(columns, table.rows)
    _check_area_of_densities(table, rows.number_per_nmi2.to_numpy())
    for column in ("number_per_nmi2", "biomass_t_per_nmi2"):
        alike = [key for key in ("year", "group", "species") if key in rows]
        others_have = rows.groupby(alike, dropna=False)[column].transform("count") > 0
        table.refuse(
            rows[column].isna() & others_have,
            column,
            "is not a density. Write 0 if the station had no crab; remove it if it was not towed",
        )
    return rows


def _check_area_of_densities(table: Table, per_nmi2: Floats) -> None:
    """Catch densities per km² or hectare by the counts beside them, which tell the area swept."""
    counted = table.numbers("n_crab" if "n_crab" in table else "number")
    both = (counted > 0) & (per_nmi2 > 0)
    if not both.any() or (swept := np.median(counted[both] / per_nmi2[both])) <= _USUAL_NMI2[1]:
        return
    title = table.title("number_per_nmi2")
    said = (
        f"{table.name}: if '{title}' is in {table.unit_name('number_per_nmi2')}, the counts beside "
        f"it mean tows of {swept:.2g} nmi², where NMFS's sweep about 0.013. Name each density's "
        f"unit, as in --column number_per_km2={title}."
    )
    if table.meaning("number_per_nmi2").basis == "convention":
        raise InputError(said)
    warn(said)


def read_strata(table: Table) -> pd.DataFrame:
    """Read strata with their areas, by year and by station where the table has those."""
    longitude, latitude = fields.positions(table)
    area = fields.stratum_areas(table)
    if blank := np.count_nonzero(np.isnan(area)):
        note(f"{table.name}: {count(blank, 'row')} without an area, which set none.")
    columns = {
        "year": fields.years(table) if "year" in table else np.nan,
        "station": table.text("station"),
        "longitude": longitude,
        "latitude": latitude,
        "stratum": fields.required(table, "stratum", table.identifiers("stratum")),
        "area_nmi2": area,
    }
    return pd.DataFrame(columns, table.rows)
