"""The most that the State's harvest strategy allows, year by year."""

import re
from typing import Literal, Unpack

import pandas as pd

from crabgeo.base.checks import check_choice
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, noted
from crabgeo.base.pounds import in_pounds
from crabgeo.base.units import T_PER_LB
from crabgeo.harvest.rule import apply_strategy, strategy_of, tell_source
from crabgeo.harvest.sources import read_numbers
from crabgeo.readers.inputs import Data
from crabgeo.stocks.stock import StockLike, load_stock
from crabgeo.strata.design import DesignOptions

Units = Literal["t", "lb"]
_T_PER_UNIT = {"kg": 1e-3, "g": 1e-6, "lb": T_PER_LB, "lbs": T_PER_LB}
_LIGHTEST_KG, _HEAVIEST_KG = 0.2, 10


@documented
@noted
def apply_harvest_strategy(
    stock: StockLike,
    data: Data,
    *,
    mean_weight: str | None = None,
    units: Units = "t",
    **options: Unpack[DesignOptions],
) -> pd.DataFrame:
    """Apply the State's harvest strategy, as the stock file gives it, to each year.

    The result is a ceiling: the State goes by its own estimates, and often sets less.

    Parameters
    ----------
    {stock}
    data : path, DataFrame, list of these, or Inputs
        Survey hauls with specimens; or the folder of a GMACS run; or that of the State's
        length-based analysis, with ``pop.out`` and ``popf.out``.
    mean_weight : str, optional
        The mean weight of a legal male, with its unit, as ``"6.5 lb"`` or ``"2.9 kg"``.
    units : {"t", "lb"}, default "t"
        With ``"lb"``, weights are in millions of pounds, and their names end in ``_mlb``.

    Returns
    -------
    DataFrame
        A row for each ``year``. ``open`` is empty where the numbers do not tell. ``reason`` names
        the thresholds that closed the fishery, or the share that sets the ceiling.
        ``ceiling_crab`` is in legal males, and ``ceiling_t`` is empty without a ``mean_weight``.
        Then come ``mature_males`` and ``legal_males``; whichever of ``mature_females``, ``esb_t``
        (effective spawning biomass), ``reference_males`` and ``mature_biomass_t`` the strategy
        goes by; its ``source``; and what is ``unconfirmed`` in it, if anything.
        {notes}

    Other Parameters
    ----------------
    {design_options}

    Examples
    --------
    Two invented tows, of which one is empty:

    >>> hauls = pd.DataFrame(
    ...     {"hauljoin": [1, 2], "year": 2024, "station": ["F-08", "G-08"], "area_swept": 0.01}
    ... )
    >>> crab = pd.DataFrame(
    ...     {"hauljoin": 1, "sex": [1, 2], "length_mm": [150, 110], "sampling_factor": [3, 4]}
    ... )
    >>> table = apply_harvest_strategy("bbrkc", [hauls, crab], missing_stations="untowed")
    >>> table.reason.item(), round(table.ceiling_crab.item())
    ('10% of mature males', 818040)
    """
    check_choice("unit", units, Units)
    stock = load_stock(stock)
    strategy, mean_weight_t = strategy_of(stock), _tonnes(mean_weight)
    numbers = read_numbers(stock, strategy, data, options)
    table = apply_strategy(strategy, stock.sizes, numbers, mean_weight_t)
    table["source"] = strategy.source
    if strategy.unconfirmed:
        table["unconfirmed"] = strategy.unconfirmed
    tell_source(strategy)
    if mean_weight_t is None:
        note("Give the --mean-weight of a legal male to have the ceiling as a weight too.")
    return in_pounds(table) if units == "lb" else table


def _tonnes(weight: object) -> float | None:
    """Read a crab's weight, which must state its unit, as pounds and kilograms are both usual."""
    if weight is None:
        return None
    found = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(kg|g|lbs?)\s*", str(weight).lower())
    if not found:
        raise InputError(
            f"--mean-weight takes a number with its unit, as 6.5lb or 2.9kg; not '{weight}'."
        )
    tonnes = float(found[1]) * _T_PER_UNIT[found[2]]
    if not _LIGHTEST_KG <= tonnes * 1000 <= _HEAVIEST_KG:
        raise InputError(
            f"--mean-weight is that of one legal male, between {_LIGHTEST_KG} and {_HEAVIEST_KG} "
            f"kg; not '{weight}'."
        )
    return tonnes
