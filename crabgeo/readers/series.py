"""Tables with a row a year: biomass series, removals, and recruits for catch-survey analysis."""

import re

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, ratio
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some, spans, warn
from crabgeo.readers import fields, fishery, owners, unread
from crabgeo.readers.layouts import STAGE_COLUMNS
from crabgeo.readers.survey import groups, parts
from crabgeo.readers.table import Table
from crabgeo.readers.totals import warn_of_doubled_years, warn_of_unmarked_totals, without_totals

_GREATEST_JUMP = 200  # a change of unit is 1,000-fold
_CV_OF_ONE_TOW = 0.9  # an estimate from a single catch may be anything
_LEAST_CV = 0.005  # a survey is never this precise, but an error on the log scale looks so


def _once(table: Table, rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Drop rows that repeat another, and refuse those that contradict another."""
    keys = [*keys, *(key for key in ("species", "district") if key in rows)]
    repeated = rows.duplicated()
    if (clash := rows.duplicated(keys) & ~repeated).any():
        told_by = unread.telling_apart(table, rows[keys])
        remedy = (
            f"'{told_by}' splits it: give one row, for the whole" if told_by else "Keep one row"
        )
        year = "crab_year" if "crab_year" in table else "year"
        table.refuse(clash, year, f"is listed twice, with different values. {remedy}")
    if repeated.any():
        note(f"{table.name}: {count(repeated.sum(), 'repeated row')} counted once.")
    return rows[~repeated]


def read_series(table: Table) -> pd.DataFrame:
    """Read biomass by year, and by group and stratum where the table has those."""
    stratum = "subarea" if "subarea" in table else "stratum"
    table = without_totals(table, "biomass_t", [stratum], ["year", "group", "sex", "maturity"])
    table = _whole_groups(table)
    biomass = table.numbers("biomass_t")
    spread, cv = _cvs(table, biomass)
    whose = owners.of(table)
    if all(labels.nunique() < 2 for labels in map(pd.Series, whose.values())):
        # Otherwise the gate does this, once it has left the rows of others out.
        table.refuse((biomass > 0) & ~(cv > 0), spread, "is no CV for a biomass. Give one above 0")
    if blank := np.count_nonzero(np.isnan(biomass) & (cv > 0)):
        note(f"{table.name}: {count(blank, 'row')} with a CV but no biomass taken for no survey.")
    if table.is_bare("biomass_t", "biomass"):
        note(f"{table.name}: 'biomass' was read as tonnes.")
    columns = {
        "year": fields.years(table).astype(int),
        "group": groups(table),
        "stratum": table.identifiers(stratum),
        "abundance": table.numbers("abundance"),
        "abundance_cv": fields.cvs(table, "abundance_cv"),
        "biomass_t": biomass,
        "cv": cv,
        "area_nmi2": table.numbers("area_nmi2"),
        **whose,
    }
    if "region" in table:
        columns["region"] = table.text("region")
    rows = _once(table, pd.DataFrame(columns, table.rows), ["year", "group", "stratum"])
    _warn_of_jumps(table.name, rows)
    return rows


def _warn_of_jumps(name: str, rows: pd.DataFrame) -> None:
    """Point to years that look as if they were in another unit than the survey before."""
    rows = rows[(rows.biomass_t > 0) & (rows.cv < _CV_OF_ONE_TOW)].sort_values("year")
    keys = [key for key in ("group", "stratum", "species", "district") if key in rows]
    times = rows.biomass_t / rows.groupby(keys, dropna=False).biomass_t.shift()
    if (jumps := (times > _GREATEST_JUMP) | (times < 1 / _GREATEST_JUMP)).any():
        warn(
            f"{name}: the biomass changes over {_GREATEST_JUMP}-fold in {spans(rows.year[jumps])}. "
            "Check that all years are in one unit."
        )


def _whole_groups(table: Table) -> Table:
    """Leave out the shell and size classes of a series, whose errors cannot be added up."""
    found = parts(table)
    whole, classes = found["fineness"] == 0, found["part"].unique()
    if whole.any() and not whole.all():
        note(f"{table.name}: {count((~whole).sum(), 'row')} by shell or size left aside.")
        return table.only(whole)
    if len(classes) > 1:
        raise InputError(
            f"{table.name} is split by class ({some(classes, 2)}), and the CVs of classes cannot "
            "be added up. Give the estimates of whole groups, or the station densities."
        )
    if not whole.any():
        warn(f"{table.name} is of one class alone: {classes[0]}.")
    return table


def _cvs(table: Table, biomass: Floats) -> tuple[str, Floats]:
    """Give the column that tells the error of each biomass, and that error as a CV."""
    column = next(c for c in ("cv", "log_se", "biomass_se", "biomass_var") if c in table)
    if column == "cv":
        return column, fields.cvs(table, column)
    spread = table.numbers(column)
    if column == "log_se":
        table.refuse(spread > 5, column, "is too large for an error on the log scale. Correct it")
        cv, meaning = np.sqrt(np.expm1(spread**2)), "the standard error of log biomass"
    elif column == "biomass_se":
        cv, meaning = ratio(spread, biomass), "the standard error of biomass"
    else:
        cv = ratio(np.sqrt(spread * table.factor(column)), biomass)
        meaning = "the variance of biomass"
    if np.any(cv > 0) and not _LEAST_CV <= (usual := np.median(cv[cv > 0])) <= 10:
        title = table.title(column)
        raise InputError(
            f"{table.name}: as {meaning}, '{title}' gives CVs of about {usual:.2g}. Say what it is "
            f"with --column log_se={title} or --column cv={title}, or put its unit in its name."
        )
    note(f"{table.name}: the CVs are from '{table.title(column)}', {meaning}.")
    return column, cv


def read_removals(table: Table) -> pd.DataFrame:
    """Read retained catch, and any discard mortality of mature males, by crab year."""
    splits = ["crab_year", "year", "date", "stat_area", "vessel"]
    table, withheld = fishery.catch_rows(table, "retained_t", splits)
    columns = {
        "year": fields.crab_years(table).astype(int),
        "retained_t": table.numbers("retained_t"),
        "retained_number": table.numbers("retained_number"),
        "male_discard_mortality_t": table.numbers("male_discard_mortality_t"),
        "stat_area": fishery.stat_areas(table),
        **fishery.vessels(table, np.zeros(len(withheld), bool)),
        "withheld": withheld,
        **owners.of(table),
    }
    rows = pd.DataFrame(columns, table.rows)
    warn_of_unmarked_totals(table.name, rows, "retained_t", ["year"])
    if "vessel" in table or "date" in table:
        warn_of_doubled_years(table.name, rows, "retained_t", "year")
        return rows  # landings, of which there may be any number
    return _once(table, rows, ["year", "stat_area"])


def read_recruits(table: Table) -> pd.DataFrame:
    """Read recruits, postrecruits and catch, in crab. A year without a survey may be empty."""
    columns = {
        "year": fields.crab_years(table).astype(int),
        **{name: _stage(table, name) for name in STAGE_COLUMNS},
        "catch": table.numbers("catch"),
        "lag_years": table.numbers("lag_years"),
        **owners.of(table),
    }
    table.refuse(columns["lag_years"] > 1, "lag_years", "is more than a year. Correct it")
    return _once(table, pd.DataFrame(columns, table.rows), ["year"])


def _stage(table: Table, column: str) -> Floats:
    return fields.cvs(table, column) if column.endswith("_cv") else table.numbers(column)


def read_size_composition(table: Table) -> pd.DataFrame:
    """Read abundance by year, sex, size bin and shell. A bin is named by its lower edge."""
    columns = {
        "year": fields.years(table).astype(int),
        "sex": fields.required(table, "sex", fields.sexes(table)),
        "length_mm": fields.required(table, "length_mm", table.numbers("length_mm").round(6)),
        "shell": fields.required(table, "shell_condition", table.text("shell_condition")),
        "new_shell": table.parse("shell_condition", _is_new_shell) == 1,
        "stratum": table.identifiers("stratum"),
        "abundance": fields.required(table, "abundance", table.numbers("abundance")),
        **owners.of(table),
    }
    keys = ["year", "sex", "length_mm", "shell", "stratum"]
    return _once(table, pd.DataFrame(columns, table.rows), keys)


def _is_new_shell(text: str) -> bool:
    if re.match(r"new|soft|[0-2](\.0)?$", text.lower()):
        return True
    if re.match(r"(very.?)*old|[3-5](\.0)?$", text.lower()):
        return False
    raise ValueError("is not a shell condition. Use new or old, or the codes 0 to 5")
