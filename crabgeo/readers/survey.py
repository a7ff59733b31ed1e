"""Survey tables in their internal form: hauls, specimens, catch per haul, densities, strata."""

from typing import Any

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats
from crabgeo.base.notes import count, note
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.readers import fields
from crabgeo.readers.table import Table

HAUL_KEYS = ("hauljoin", "year", "cruise", "vessel", "haul")
_OF_THE_HAUL = (*HAUL_KEYS, "date", "station", "longitude", "area_swept_nmi2", "distance_km")
_RETOW_CODES = ("17", "LEG2")
_LARGEST_USUAL_NMI2 = 0.04  # a half-hour tow sweeps about 0.013 nmi², which is 0.045 km²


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
    table.refuse(
        ~(swept > 0) & ~failed,
        "area_swept_nmi2" if "area_swept_nmi2" in table else "distance_km",
        "leaves the haul without an area swept. Fill it in, or remove the haul",
    )
    bare = "area_swept_nmi2" in table and table.key("area_swept_nmi2").endswith(("pt", "ble"))
    if bare and np.mean(swept > _LARGEST_USUAL_NMI2) > 0.5:
        note(
            f"{table.name}: area swept was read in NMFS's unit, nmi², but is large for a tow. "
            "If it is km², name the column area_swept_km2."
        )
    columns = _haul_keys(table) | _place(table) | {"area_swept_nmi2": swept, "failed": failed}
    return pd.DataFrame(columns, table.rows, copy=False)


def _place(table: Table) -> dict[str, Any]:
    """Read what hauls and station densities both say of where they were."""
    longitude, latitude = fields.positions(table)
    temperature = table.numbers("temperature_c", signed=True)
    return {
        "station": table.text("station"),
        "longitude": longitude,
        "latitude": latitude,
        "depth_m": fields.depths(table),
        "temperature_c": np.where(temperature <= -9, np.nan, temperature),
        "retow": table.identifiers("haul_type").isin(_RETOW_CODES),
        "stratum": table.identifiers("stratum"),
        "area_nmi2": fields.stratum_areas(table),
    }


def read_specimens(table: Table) -> pd.DataFrame:
    """Read one row for each crab. A row that only marks an empty haul has a factor of 0."""
    sex, length = fields.sexes(table), fields.lengths(table)
    is_crab = (sex > 0) | (length > 0)
    factor: Floats | float = 1.0
    if "sampling_factor" in table:
        factor = table.numbers("sampling_factor")
        table.refuse(is_crab & ~(factor > 0), "sampling_factor", "would drop a crab. Use 1 or more")
    else:
        note(f"{table.name} has no sampling factor, so each row counts as one crab.")
    columns = _haul_keys(table) | {
        "species_code": table.numbers("species_code"),
        "sex": np.where(np.isnan(sex), 3, sex).astype(np.int8),
        "length_mm": length,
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
    columns = _haul_keys(table) | {
        "species_code": table.numbers("species_code"),
        "catch_t": np.nan_to_num(weight) / 1000,
        "number": np.where(np.isnan(number) & ~(weight > 0) & ("number" in table), 0, number),
    }
    return pd.DataFrame(columns, table.rows)


def groups(table: Table) -> Any:
    """Name each row's group, from a column of groups or from its sex and maturity."""
    if "group" in table:
        return fields.required(table, "group", table.parse("group", fields.group_name, "str"))
    if "sex" not in table:
        return pd.array([None] * len(table.rows), "str")
    words = {"1": "male", "m": "male", "2": "female", "f": "female"}
    sex = pd.Series(fields.required(table, "sex", table.identifiers("sex"))).str.lower()
    maturity = pd.Series(table.text("maturity")).str.lower()
    prefix = (maturity + " ").where(maturity.isin(["mature", "immature"]), "")
    return (prefix + sex.replace(words)).map(fields.group_name).astype("str").array


def read_densities(table: Table) -> pd.DataFrame:
    """Read densities by station, or by haul, and group."""
    columns = _haul_keys(table) | _place(table)
    columns["group"] = pd.Series(groups(table)).fillna("total").array
    columns["species_code"] = table.numbers("species_code")
    for column in ("number_per_nmi2", "biomass_t_per_nmi2", "n_hauls", "n_crab"):
        columns[column] = table.numbers(column)
    # A group may come in parts, by shell or size, which add up.
    parts = [pd.Series(table.text(c)).str.upper() for c in ("shell_condition", "length_mm")]
    columns["part"] = (parts[0].fillna("ALL") + "/" + parts[1].fillna("ALL")).array
    rows = pd.DataFrame(columns, table.rows)
    for column in ("number_per_nmi2", "biomass_t_per_nmi2"):
        others_have = rows.groupby(["year", "group"])[column].transform("count") > 0
        table.refuse(
            rows[column].isna() & others_have,
            column,
            "is not a density. Write 0 if the station had no crab; remove it if it was not towed",
        )
    return rows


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
