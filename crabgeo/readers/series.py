"""Tables with a row a year: biomass series, removals, and recruits for catch-survey analysis."""

import numpy as np
import pandas as pd

from crabgeo.base.notes import count, note
from crabgeo.readers import fields, fishery
from crabgeo.readers.survey import groups
from crabgeo.readers.table import Table


def _once(table: Table, rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Drop rows that repeat another, and refuse those that contradict another."""
    repeated = rows.duplicated()
    table.refuse(
        rows.duplicated(keys) & ~repeated,
        "crab_year" if "crab_year" in table else "year",
        "is listed twice, with different values. Keep one row",
    )
    if repeated.any():
        note(f"{table.name}: {count(repeated.sum(), 'repeated row')} counted once.")
    return rows[~repeated]


def read_series(table: Table) -> pd.DataFrame:
    """Read biomass by year, and by group and stratum where the table has those."""
    biomass, cv = table.numbers("biomass_t"), table.numbers("cv")
    table.refuse((biomass > 0) & ~(cv > 0), "cv", "is no CV for a biomass. Give one above 0")
    table.refuse(cv > 10, "cv", "is too large for a CV. Write 25% as 0.25")
    if blank := np.count_nonzero(np.isnan(biomass) & (cv > 0)):
        note(f"{table.name}: {count(blank, 'row')} with a CV but no biomass taken for no survey.")
    if "biomass_t" in table and table.key("biomass_t") == "biomass":
        note(f"{table.name}: 'biomass' was read as tonnes.")
    columns = {
        "year": fields.years(table).astype(int),
        "group": groups(table),
        "stratum": table.identifiers("subarea" if "subarea" in table else "stratum"),
        "abundance": table.numbers("abundance"),
        "abundance_cv": table.numbers("abundance_cv"),
        "biomass_t": biomass,
        "cv": cv,
    }
    return _once(table, pd.DataFrame(columns, table.rows), ["year", "group", "stratum"])


def read_removals(table: Table) -> pd.DataFrame:
    """Read retained catch, and any discard mortality of mature males, by crab year."""
    table, withheld = fishery.without_markers(table, "retained_t")
    columns = {
        "year": fields.crab_years(table).astype(int),
        "retained_t": table.numbers("retained_t"),
        "retained_number": table.numbers("retained_number"),
        "male_discard_mortality_t": table.numbers("male_discard_mortality_t"),
        "stat_area": fishery.stat_areas(table),
        **fishery.vessels(table, np.zeros(len(withheld), bool)),
        "withheld": withheld,
    }
    rows = pd.DataFrame(columns, table.rows)
    if "vessel" in table or "date" in table:
        return rows  # landings, of which there may be any number
    return _once(table, rows, ["year", "stat_area"])


def read_recruits(table: Table) -> pd.DataFrame:
    """Read recruits, postrecruits and catch, in crab. A year without a survey may be empty."""
    columns = {
        "year": fields.crab_years(table).astype(int),
        "recruits": table.numbers("recruits"),
        "postrecruits": table.numbers("postrecruits"),
        "catch": table.numbers("catch"),
        "lag_years": table.numbers("lag_years"),
    }
    table.refuse(columns["lag_years"] > 1, "lag_years", "is more than a year. Correct it")
    return _once(table, pd.DataFrame(columns, table.rows), ["year"])
