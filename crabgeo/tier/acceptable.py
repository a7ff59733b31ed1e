"""The ABC, below the OFL by a buffer or by P*, and Tier 4 for someone who has only tables."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting, note, noted
from crabgeo.readers.inputs import Data, Inputs, as_inputs
from crabgeo.stocks.rules import Tier4Rule
from crabgeo.tier.diagnostics import posterior_paths
from crabgeo.tier.series import joined, observed, read_series
from crabgeo.tier.smoothers import Smoothed, years_through
from crabgeo.tier.tier4 import NO_REMOVALS, Removals, apply_rule, run_tier4
from crabgeo.tier.walk import Observed

OFL_COLUMNS = [
    "year", "tier", "b_t", "bmsy_t", "status_ratio", "overfished", "f_ofl", "ofl_t", "abc_t",
    "msst_t", "retained_ofl_t", "discard_ofl_t", "theta", "ofl_cv",
]  # fmt: skip


@dataclass(frozen=True)
class Caution:
    """How the ABC is set: by P* if that is given, else by the buffer."""

    buffer: float
    p_star: float | None = None
    draws: int = 2000
    seed: int = 0

    def __post_init__(self) -> None:
        if not 0 <= self.buffer <= 1:
            raise InputError(f"A buffer lies between 0 and 1, as 0.25; not {self.buffer}.")
        if self.p_star is not None and not 0 < self.p_star <= 0.5:
            raise InputError(f"P* lies above 0 and at most at 0.5, as 0.49; not {self.p_star}.")

    def abc(self, ofl_t: float, draws: Floats | None) -> dict[str, float]:
        """Give the ABC, and the CV of the OFL. The draws are scaled to have the OFL as median.

        Examples
        --------
        >>> Caution(0.1, p_star=0.25).abc(100, np.array([20.0, 30, 40, 50, 60]))["abc_t"]
        75.0
        """
        share, cv = 1 - self.buffer, np.nan
        if draws is not None and draws.any():
            cv = draws.std(ddof=1) / draws.mean()
        if draws is not None and self.p_star is not None:
            low, median = np.quantile(draws, [self.p_star, 0.5])
            share = low / median if median > 0 else 0
        return {"abc_t": float(ofl_t * share), "ofl_cv": float(cv)}


def tier4_row(
    series: Observed, removals: Removals, rule: Tier4Rule, year: int, caution: Caution
) -> dict[str, Any]:
    """Give the Tier 4 status with its ABC."""
    status, _ = run_tier4(series, removals, rule, year)
    draws = None if caution.p_star is None else _draws(series, removals, rule, year, caution)
    return status._asdict() | caution.abc(status.ofl_t, draws)


def _draws(
    series: Observed, removals: Removals, rule: Tier4Rule, year: int, caution: Caution
) -> Floats:
    """Carry whole paths of biomass, drawn from the posterior, to their OFLs."""
    if rule.smoother != "random-walk":
        raise InputError("P* needs the random walk, which gives the distribution of the OFL.")
    years, limits = years_through(series.year[0], year), []
    _, paths = posterior_paths(series, years, rule.zeros, caution.draws, caution.seed)
    with collecting(alone=True):
        for path in paths:
            try:
                limits.append(apply_rule(Smoothed(years, path), removals, rule)[0].ofl_t)
            except InputError:
                continue
    if len(limits) < 2:
        raise InputError("Hardly any draw of biomass could have borne the catch. Use a buffer.")
    if lost := len(paths) - len(limits):
        note(f"{lost:,} of {len(paths):,} draws of biomass could not have borne the catch.")
    return np.array(limits)


@noted
def apply_tier4(
    data: Data,
    *,
    year: int | None = None,
    index: str | None = None,
    buffer: float = 0.25,
    p_star: float | None = None,
    seed: int = 0,
    **rule: Any,
) -> pd.DataFrame:
    """Give status, OFL and ABC from a biomass series and any removals, without a stock file.

    Removals are ``year, retained_t`` and any ``male_discard_mortality_t``. ``rule`` takes the
    keys of a stock file's ``[tier4]`` table.

    Examples
    --------
    >>> series = pd.DataFrame({"year": [2020, 2021], "biomass_t": [1000, 1000], "cv": 0.2})
    >>> apply_tier4(series, natural_mortality=0.2).tier.item()
    '4b'
    """
    inputs, removals = as_inputs(data), NO_REMOVALS
    inputs.note_unused("biomass series", "removals")
    series = observed(read_series(Inputs(inputs.of("biomass series")), index, year))
    series = series.only(~np.isnan(series.biomass_t))
    if inputs.of("removals"):
        rows = joined(inputs.of("removals"))
        columns = ("year", "retained_t", "male_discard_mortality_t")
        removals = Removals(*(rows[name].to_numpy() for name in columns))
    last, checked = year or series.year.max(initial=0), Tier4Rule.checked(rule, "Tier 4")
    row = tier4_row(series, removals, checked, int(last), Caution(buffer, p_star, seed=seed))
    return pd.DataFrame([row], columns=OFL_COLUMNS)
