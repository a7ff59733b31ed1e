"""Tables in pounds, as the State and the industry count."""

import re

import pandas as pd

from crabgeo.base.docs import documented
from crabgeo.base.errors import WrongTypeError
from crabgeo.base.units import T_PER_LB

_TONNES = re.compile(r"_t(?=$|_per_)")


@documented
def in_pounds(table: pd.DataFrame) -> pd.DataFrame:
    """Turn each column of tonnes into one of millions of pounds.

    Parameters
    ----------
    table : DataFrame
        Any of crabgeo's tables. Its columns of tonnes end in ``_t``, or in ``_t_per_nmi2``.

    Returns
    -------
    DataFrame
        A copy, in which ``_mlb`` (millions of pounds) takes the place of ``_t``.

    Examples
    --------
    >>> in_pounds(pd.DataFrame({"ofl_t": [453.59237]})).ofl_mlb.round(6).item()
    1.0
    """
    if not isinstance(table, pd.DataFrame):
        raise WrongTypeError(f"in_pounds takes a data frame, not a {type(table).__name__}.")
    weights = [name for name in table if isinstance(name, str) and _TONNES.search(name)]
    converted = table.assign(**{name: table[name] / T_PER_LB / 1e6 for name in weights})
    return converted.rename(columns={name: _TONNES.sub("_mlb", name) for name in weights})
