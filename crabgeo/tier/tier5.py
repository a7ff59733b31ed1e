"""Tier 5: the OFL as a mean catch (Pengilly 2016, E.3)."""

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats
from crabgeo.base.checks import check_draws
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, spans
from crabgeo.stocks.rules import Tier5Rule


def _parts(catch: pd.DataFrame, rule: Tier5Rule) -> list[Floats]:
    """Give the yearly values of each mean in the formula.

    ``catch`` is indexed by year. A source of mortality that has no column does not count.
    """
    periods = {
        "retained_t": (rule.years, 1 + rule.discard_ratio, "retained catch"),
        "crab_pot_t": (rule.crab_pot_years or rule.years, 1, "bycatch in crab fisheries"),
        "groundfish_t": (rule.groundfish_years or rule.years, 1, "groundfish bycatch"),
    }
    parts = []
    for column, (years, factor, label) in periods.items():
        if column not in catch:
            note(f"The Tier 5 OFL holds no {label}, as none was given.")
            continue
        values = catch[column].reindex(years)
        if values.isna().any():
            raise InputError(
                f"Tier 5 needs the {label} of {spans(values.index[values.isna()])}, which is "
                "missing or withheld. Give it, or choose other years."
            )
        parts.append(values.to_numpy() * factor)
    if not parts:
        raise InputError("Tier 5 needs a table of removals or of bycatch.")
    return parts


def mean_catch(catch: pd.DataFrame, rule: Tier5Rule) -> float:
    """Give the OFL: (1 + discard ratio) × mean retained catch + mean bycatch mortality.

    Examples
    --------
    >>> catch = pd.DataFrame({"retained_t": [10, 30], "groundfish_t": [1, 3]}, [2000, 2001])
    >>> mean_catch(catch, Tier5Rule(years="2000-2001", discard_ratio=0.1))
    24.0
    """
    return float(sum(part.mean() for part in _parts(catch, rule)))


def bootstrap_mean_catch(catch: pd.DataFrame, rule: Tier5Rule, draws: int, seed: int) -> Floats:
    """Redraw the years of each mean, independently, as Pengilly does in section G.1."""
    check_draws(draws, seed)
    random = np.random.default_rng(seed)
    means = [random.choice(part, (draws, len(part))).mean(axis=1) for part in _parts(catch, rule)]
    return np.asarray(np.sum(means, axis=0))
