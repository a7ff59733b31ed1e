"""Small builders that several test files share."""

from pathlib import Path

import geopandas
import pandas as pd

ROOT = Path(__file__).parent.parent
FILES = ROOT / "tests" / "data"
FAULTS = FILES / "faults"
CRABHAUL = FILES / "crabhaul_with_titles.csv"
BYCATCH = FILES / "bycatch_with_titles.csv"
PROGRAM = ["-m", "crabgeo"]


def said(result, text):
    """Tell whether any of a result's notes holds a text."""
    notes = result.attrs["notes"] if hasattr(result, "attrs") else result.notes
    return any(text in note for note in notes)


def layer(*shapes, **fields):
    return geopandas.GeoDataFrame(fields, geometry=list(shapes), crs="EPSG:4326")


def densities(year=2024, **by_station):
    """Build a table of station densities, in crab and in t per nmi² alike."""
    values = list(by_station.values())
    return pd.DataFrame(
        {"year": year, "station": list(by_station), "num_cpue": values, "wgt_cpue": values}
    )


def series(*biomass, cv=0.3, first=2000):
    return pd.DataFrame(
        {"year": range(first, first + len(biomass)), "biomass_t": biomass, "cv": cv}
    )


def row(table, **labels):
    """Give the one row that has some labels."""
    (found,) = table[(table[list(labels)] == pd.Series(labels)).all(axis="columns")].itertuples()
    return found


def warned(result, text=""):
    """Tell whether any of a result's warnings holds a text."""
    warnings = result.attrs["warnings"] if hasattr(result, "attrs") else result.warnings
    return any(text in warning for warning in warnings)
