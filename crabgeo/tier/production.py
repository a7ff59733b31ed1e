"""Exploitation rates and surplus production (Foy and Rugolo 2009, Appendix 2)."""

import numpy as np
import pandas as pd

from crabgeo.base.arrays import ratio
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, noted, spans


@documented
@noted
def surplus_production(table: pd.DataFrame) -> pd.DataFrame:
    """Give each year's exploitation rate and surplus production.

    Parameters
    ----------
    table : DataFrame
        One row a year of ``year``, ``biomass_t`` and ``catch_t``.

    Returns
    -------
    DataFrame
        Those columns; ``exploitation_rate``, catch over biomass; ``production_t``, the change in
        biomass to the next year plus the catch; and ``mean_surplus_t``, Foy and Rugolo's (2009)
        estimate: the mean change in biomass less the mean catch, in the years of known catch.
        {notes}

    Examples
    --------
    >>> table = pd.DataFrame({"year": [2000, 2001], "biomass_t": [100, 90], "catch_t": [20, 10]})
    >>> surplus_production(table).loc[0, ["production_t", "mean_surplus_t"]].tolist()
    [10.0, -25.0]
    """
    columns = ["year", "biomass_t", "catch_t"]
    if not set(columns) <= set(table) or table.year.duplicated().any():
        raise InputError("Surplus production needs one row a year of year, biomass_t and catch_t.")
    table = table[columns].sort_values("year", ignore_index=True)
    if (wrong := (table < 0).any(axis="columns")).any():
        raise InputError(f"Biomass or catch is negative in {spans(table.year[wrong])}.")
    change = (table.year + 1).map(table.set_index("year").biomass_t) - table.biomass_t
    mean = change[table.catch_t.notna()].mean() - table.catch_t.mean()
    if not np.isnan(mean):
        years = table.year[table.catch_t.notna()]
        note(f"Mean change in biomass less mean catch, {spans(years)}: {mean:,.4g} t a year.")
    return table.assign(
        exploitation_rate=ratio(table.catch_t, table.biomass_t),
        production_t=change + table.catch_t,
        mean_surplus_t=mean,
    )
