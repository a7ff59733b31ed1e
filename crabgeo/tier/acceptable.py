"""The ABC, below the OFL by a buffer or by P*, and Tier 4 for someone who has only tables."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, ratio
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting, label, note, noted, spans, warn
from crabgeo.readers.inputs import Data, Inputs, as_inputs
from crabgeo.readers.joining import removal_rows, yearly_removals
from crabgeo.stocks.rules import Tier4Rule
from crabgeo.tier.diagnostics import posterior_paths
from crabgeo.tier.series import observed, read_series
from crabgeo.tier.smoothers import label_projection, smooth, warn_of_collapse, years_through
from crabgeo.tier.tier4 import NO_REMOVALS, Removals, apply_rule
from crabgeo.tier.walk import Observed

EXPLORATORY = "Tier 4 is exploratory for this stock: it is not the adopted assessment."
OFL_COLUMNS = [
    "year", "tier", "b_t", "bmsy_t", "status_ratio", "overfished", "f_ofl", "ofl_t", "abc_t",
    "msst_t", "retained_ofl_t", "discard_ofl_t", "theta", "ofl_cv",
]  # fmt: skip


SPREAD_COLUMNS = ["ofl_lower_t", "ofl_upper_t"]
_SPREAD = (0.025, 0.975)
_READABLE_CV = 1.0  # beyond this a CV tells of a few extreme draws, not of the spread


@dataclass(frozen=True)
class AbcRule:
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
        """Give the ABC, and the spread of the OFL. The draws are scaled to have it as median.

        Examples
        --------
        >>> AbcRule(0.1, p_star=0.25).abc(100, np.array([20.0, 30, 40, 50, 60]))["abc_t"]
        75.0
        """
        found = {"abc_t": ofl_t * (1 - self.buffer), "ofl_cv": np.nan}
        if draws is None:
            return found
        median = np.median(draws)
        scaled = draws * ofl_t / median if median > 0 else draws
        if self.p_star is not None:
            found["abc_t"] = float(np.quantile(scaled, self.p_star))
        found["ofl_lower_t"], found["ofl_upper_t"] = np.quantile(scaled, _SPREAD).tolist()
        cv = float(ratio(draws.std(ddof=1), draws.mean()))
        if cv > _READABLE_CV:
            note(
                "The OFL's distribution is too skewed for a CV. Read its 95% interval, "
                "ofl_lower_t to ofl_upper_t."
            )
        else:
            found["ofl_cv"] = cv
        return found


def walk_paths(series: Observed, year: int, rule: Tier4Rule, draws: int, seed: int) -> Floats:
    """Draw whole paths of biomass, from the first survey to a year, from the walk's posterior."""
    if rule.smoother != "random-walk":
        raise InputError("P* needs the random walk, which gives the distribution of the OFL.")
    years = years_through(series.year[0], year)
    return posterior_paths(series, years, rule.zeros, draws, seed)[1]


def ofl_draws(paths: Floats, ofl_of: Callable[[Floats], float]) -> Floats:
    """Carry each path of biomass to its OFL."""
    limits = []
    with collecting(alone=True):
        for path in paths:
            with suppress(InputError):
                limits.append(ofl_of(path))
    if len(limits) < 2:
        raise InputError("Hardly any draw of biomass could have borne the catch. Use a buffer.")
    if lost := len(paths) - len(limits):
        note(f"{lost:,} of {len(paths):,} draws of biomass could not have borne the catch.")
    return np.array(limits)


@documented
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

    Parameters
    ----------
    data : path, DataFrame, list of these, or Inputs
        A series of ``year, biomass_t, cv``, and any removals as ``year, retained_t`` with an
        optional ``male_discard_mortality_t``.
    year : int, optional
        The year to assess. By default that of the last survey.
    index : str, optional
        The group to take, in a series that has several.
    buffer : float, default 0.25
        The ABC is the OFL less this share of it.
    p_star : float, optional
        Set the ABC at this quantile of the OFL's distribution instead, as 0.49.
    {seed}
    **rule
        The keys of a stock file's ``[tier4]`` table: ``natural_mortality`` (per year),
        ``gamma``, ``alpha``, ``beta``, ``bmsy_years``, ``bmsy_from``, ``smoother``, ``zeros``,
        ``use_removals``, ``survey_to_fishery_years``, ``fishery_to_mating_years``,
        ``male_share``, ``theta_years``, ``theta_basis`` and ``exploratory``.

    Returns
    -------
    DataFrame
        One row, with the columns of `estimate_ofl` from ``year`` to ``ofl_cv``, then
        ``ofl_lower_t``, ``ofl_upper_t``, ``exploratory`` and ``projected``.
        {notes}

    Examples
    --------
    >>> series = pd.DataFrame({"year": [2020, 2021], "biomass_t": [1000, 1000], "cv": 0.2})
    >>> apply_tier4(series, natural_mortality=0.2).tier.item()
    '4b'
    """
    inputs, checked = as_inputs(data), Tier4Rule.checked(rule, "Tier 4")
    abc_rule = AbcRule(buffer, p_star, seed=seed)
    inputs.note_unused("biomass series", "removals")
    series = observed(read_series(Inputs(inputs.of("biomass series")), index, year))
    series = series.only(~np.isnan(series.biomass_t))
    last = int(year or series.year.max(initial=0))
    smoothed = smooth(series, last, checked.smoother, checked.zeros)
    removals = _removals(inputs)
    status, _ = apply_rule(smoothed, removals, checked)
    warn_of_collapse(series, checked.zeros)
    label_projection(smoothed.last_survey, last)
    if checked.exploratory:
        label(EXPLORATORY)

    def ofl_of(path: Floats) -> float:
        return apply_rule(smoothed._replace(biomass_t=path), removals, checked)[0].ofl_t

    draws = None
    if p_star is not None:
        draws = ofl_draws(walk_paths(series, last, checked, abc_rule.draws, seed), ofl_of)
    row = status._asdict() | abc_rule.abc(status.ofl_t, draws)
    table = pd.DataFrame([row], columns=[*OFL_COLUMNS, *SPREAD_COLUMNS])
    return table.assign(exploratory=checked.exploratory, projected=last > smoothed.last_survey)


def _removals(inputs: Inputs) -> Removals:
    """Add the removals up by year, without those of fewer than three vessels."""
    if not inputs.of("removals"):
        return NO_REMOVALS
    sources = inputs.of("removals")
    rows = removal_rows(sources).groupby("year")
    fleet = np.maximum(rows.vessel.nunique(), rows.vessels.max())
    secret = (rows.withheld.any() | (fleet < 3)).to_numpy()
    years = yearly_removals(sources)
    if secret.any():
        warn(
            f"The catch of {spans(years.year[secret])} is withheld, and nothing is taken off for "
            "it."
        )
    retained, discard = (
        years[name].mask(secret).to_numpy() for name in ("retained_t", "male_discard_mortality_t")
    )
    return Removals.whole(years.year.to_numpy(int), retained, discard)
