"""A biomass series as input for rema and for ADMB's random-effects program."""

import pandas as pd

from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, noted, spans
from crabgeo.readers.admb import re_dat_text
from crabgeo.readers.inputs import Data
from crabgeo.tier.series import observed, read_series


@documented
@noted
def series_for_rema(
    data: Data, *, index: str | None = None, end_year: int | None = None
) -> pd.DataFrame:
    """Give a series as input for the R package rema.

    Parameters
    ----------
    {series}

    Returns
    -------
    DataFrame
        ``strata``, ``year``, ``biomass`` (t) and ``cv``.
        {notes}

    Examples
    --------
    >>> series = pd.DataFrame({"year": [2010, 2012], "biomass_t": [565, 429], "cv": [0.22, 0.34]})
    >>> series_for_rema(series).values.tolist()[0]
    ['all', 2010, 565.0, 0.22]
    """
    rows = read_series(data, index, end_year).dropna(subset="biomass_t")
    columns = {"strata": rows.stratum.fillna("all"), "year": rows.year, "biomass": rows.biomass_t}
    return pd.DataFrame(columns | {"cv": rows.cv}).reset_index(drop=True)


@documented
def series_for_admb(data: Data, *, index: str | None = None, end_year: int | None = None) -> str:
    """Give a series as input for ADMB's random-effects program.

    Parameters
    ----------
    {series}

    Returns
    -------
    str
        The text of ``re.dat``, in tonnes. Strata are added up, and zeros left out.

    Examples
    --------
    >>> series = pd.DataFrame({"year": [2010, 2012], "biomass_t": [565, 429], "cv": [0.22, 0.34]})
    >>> series_for_admb(series, end_year=2016).splitlines()[1]
    '2016 # last year of the model'
    """
    series = observed(read_series(data, index, end_year))
    if not (series.biomass_t > 0).any():
        raise InputError("No survey has crab, so there is nothing to write.")
    if (zero := series.biomass_t == 0).any():
        note(f"re.dat cannot hold a zero, so it lacks {spans(series.year[zero])}.")
    kept = pd.DataFrame(series.only(series.biomass_t > 0)._asdict())
    return re_dat_text(kept, end_year or int(series.year[-1]))
