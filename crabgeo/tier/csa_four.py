"""The four-stage catch-survey analysis (Foy and Rugolo 2009, Appendix 1, equations 1 to 3).

Numbers are in thousands, as in equation 3. The stages are those of `STAGES`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np
import pandas as pd
from scipy import optimize

from crabgeo.base.arrays import Floats, ratio
from crabgeo.base.errors import FitError, InputError, unknown
from crabgeo.base.notes import count, note, some, spans
from crabgeo.tier.csa_series import STAGES
from crabgeo.tier.csa_uncertainty import profile, warn_of_confounding

# Each parameter's start, then its bounds. m1 is the first year's, from which the others walk.
_PARAMETERS = {
    "M": (0.25, 0.001, 3),
    "q": (1, 0.02, 50),
    "S2": (0.7, 0.01, 10),
    "S1": (0.9, 0.01, 10),
    "m2": (0.8, 0.01, 1),
    "m1": (0.8, 0.01, 1),
    "pot_q": (1, 1e-6, 1e6),
    "pot_S2": (0.5, 0.001, 10),
    "pot_S1": (0.8, 0.001, 10),
}
_WALK_WEIGHT = 10  # of η² in equation 3
_THOUSAND = 1000
_TINY_STEP = 1e-30  # imaginary, which gives slopes that are exact to rounding


class StageOptions(TypedDict, total=False):
    """What the four-stage analysis takes as known."""

    growth: Sequence[Sequence[float]] | None
    handling_mortality: float | None
    fishery_selectivity: Sequence[float] | None
    cv: float | None


@dataclass(frozen=True)
class Biology:
    """Where molting prerecruits go, and how many die of being caught and thrown back."""

    from_2: Floats  # shares to each of the four stages
    from_1: Floats  # shares to the last three
    handling: Floats  # h × H2 and h × H1

    def next_year(
        self, stages: Sequence[Any], *, catch: float, lag_years: float, m: Any, m2: Any, m1: Any
    ) -> list[Any]:
        """Take the four stages through a year, by equation 1, before new crab enter."""
        pre_2, pre_1, recruits, postrecruits = stages
        g22, g21, g2r, g2p = self.from_2
        g11, g1r, g1p = self.from_1
        survival = np.exp(-m)
        removed = catch * np.exp((lag_years - 1) * m)
        rate = removed / (recruits + postrecruits)
        pre_2 = pre_2 * (1 - self.handling[0] * rate)
        pre_1 = pre_1 * (1 - self.handling[1] * rate)
        molted_2, molted_1 = pre_2 * m2, pre_1 * m1
        return [
            (pre_2 - molted_2 + molted_2 * g22) * survival,
            (pre_1 - molted_1 + molted_1 * g11 + molted_2 * g21) * survival,
            (molted_2 * g2r + molted_1 * g1r) * survival,
            (postrecruits + recruits + molted_2 * g2p + molted_1 * g1p) * survival - removed,
        ]


@dataclass(frozen=True)
class _Values:
    """What is estimated, by name. The last axis of each runs over sets of values."""

    parameters: dict[str, Any]
    first_year: Any  # the four stages
    entering: Any  # in each later year
    m1: Any  # in each year but the last


@dataclass(frozen=True)
class FourStages:
    """The model with its data. ``fixed`` holds parameters; the rest are estimated as logs."""

    table: pd.DataFrame
    biology: Biology
    seen: Floats  # by survey (trawl, pot), stage and year
    log_sd: Floats
    fixed: dict[str, float]

    @property
    def free(self) -> list[str]:
        """The parameters to estimate."""
        return [name for name in _PARAMETERS if name not in self.fixed]

    def unpack(self, logs: Any) -> _Values:
        """Name the rows of ``logs``, which has a column for each set of values."""
        n_steps = len(self.table) - 1
        free, first_year, entering, later_m1 = np.split(
            np.exp(logs), np.cumsum([len(self.free), len(STAGES), n_steps])
        )
        same = np.ones(logs.shape[1])
        parameters = {name: value * same for name, value in self.fixed.items()}
        parameters |= dict(zip(self.free, free, strict=True))
        return _Values(parameters, first_year, entering, np.vstack([parameters["m1"], later_m1]))

    def abundance(self, values: _Values) -> Any:
        """Give the numbers by stage, year and set of values."""
        catch, lag_years = self.table.catch.to_numpy() / _THOUSAND, self.table.lag_years.to_numpy()
        years = [list(values.first_year)]
        for year, entering in enumerate(values.entering):
            stages = self.biology.next_year(
                years[-1],
                catch=catch[year],
                lag_years=lag_years[year],
                m=values.parameters["M"],
                m2=values.parameters["m2"],
                m1=values.m1[year],
            )
            stages[0] = stages[0] + entering
            years.append(stages)
        return np.swapaxes(np.array(years), 0, 1)

    def residuals(self, logs: Any) -> Any:
        """Give the terms whose squares add up to twice equation 3, for each column of ``logs``."""
        values = self.unpack(logs)
        p = values.parameters
        whole = np.ones_like(p["q"])
        trawl = np.array([p["S2"], p["S1"], whole, whole]) * p["q"]
        pot = np.array([p["pot_S2"], p["pot_S1"], whole, whole]) / p["pot_q"]
        known = ~np.isnan(self.seen)
        expected = (np.array([trawl, pot])[:, :, None] * self.abundance(values))[known]
        # Below zero crab the logarithm goes on as a straight line, which leads the search back.
        negative = expected.real < 0
        logged = np.where(negative, expected, np.log(np.where(negative, 0, expected) + 1))
        misfit = (logged - np.log1p(self.seen[known])[:, None]) / self.log_sd[known][:, None]
        walk = np.diff(np.log(values.m1), axis=0) * np.sqrt(2 * _WALK_WEIGHT)
        return np.vstack([misfit, walk])

    def fit(self) -> optimize.OptimizeResult:
        """Minimise equation 3, with molting probabilities kept at or below 1."""
        start, low, high = self._start_and_bounds()
        with np.errstate(all="ignore"):
            best = optimize.least_squares(
                lambda logs: self.residuals(logs[:, None])[:, 0],
                start,
                jac=lambda logs: self.residuals(_nudged(logs)).imag / _TINY_STEP,
                bounds=(low, high),
                ftol=1e-10,
                max_nfev=500,
            )
        if not best.success or self.abundance(self.unpack(best.x[:, None])).min() < -0.1:
            raise FitError(
                "The four-stage analysis did not converge. Check that the catch is in crab and "
                "not larger than the stock, or fix q or M."
            )
        at_bound = np.minimum(best.x - low, high - best.x) < 0.01
        stuck = [
            name
            for name, log, is_stuck in zip(self.free, best.x, at_bound, strict=False)
            if is_stuck and not (name in ("m1", "m2") and log > -0.01)
        ]
        if stuck:
            raise FitError(
                f"The estimate of {some(stuck)} ran to its bound, so these data do not tell it. "
                "Fix it, or check that the catch is in crab."
            )
        return best

    def _start_and_bounds(self) -> tuple[Floats, Floats, Floats]:
        trawl = pd.DataFrame(self.seen[0].T).interpolate(limit_direction="both").to_numpy() + 1
        scale = np.nanmean(self.seen[0]) / np.nanmean(self.seen[1]) if "pot_q" in self.free else 1
        parameters = [
            np.array(_PARAMETERS[name]) * (scale if name == "pot_q" else 1) for name in self.free
        ]
        # Enough crab to bear the catch, so that the search starts among possible populations.
        floor = self.table.catch.fillna(0).to_numpy() / _THOUSAND
        first_year = trawl[0] + floor[:4].sum()
        entering = trawl[1:, 0] + 3 * pd.Series(floor[::-1]).rolling(5, 1).mean()[::-1][1:]
        most = _THOUSAND * (trawl.max() + floor.sum())
        numbers = [(crab, 1e-6, most) for crab in (*first_year, *entering)]
        later_m1 = [_PARAMETERS["m1"]] * (len(self.table) - 2)
        start, low, high = np.log([*parameters, *numbers, *later_m1]).T
        return start, low, high

    def estimates(self, best: optimize.OptimizeResult) -> dict[str, float]:
        """Give the parameters of a fit, without the pot survey's if there is none."""
        parameters = self.unpack(best.x[:, None]).parameters
        has_pots = not np.isnan(self.seen[1]).all()
        names = [name for name in _PARAMETERS if has_pots or not name.startswith("pot_")]
        return {name: float(parameters[name][0]) for name in names}

    def profile_of(self, parameter: str, steps: Floats) -> pd.DataFrame:
        """Refit the model with a parameter held at multiples of its estimate."""
        name = _parameter_name(parameter)
        if name not in self.free:
            raise InputError(f"{name} is not estimated here, so it has no profile.")

        def refit(value: float) -> dict[str, float]:
            held = replace(self, fixed=self.fixed | {name: value})
            best = held.fit()
            return held.estimates(best) | {"log_likelihood": -best.cost}

        values = self.estimates(self.fit())[name] * steps
        return profile(values[values <= _highest_value(name)], refit)

    def tabulate(self) -> pd.DataFrame:
        """Fit the model, and give its absolute abundances, in crab, and its parameters."""
        best = self.fit()
        values, estimates = self.unpack(best.x[:, None]), self.estimates(best)
        pre_2, pre_1, recruits, postrecruits = self.abundance(values)[..., 0] * _THOUSAND
        legal = recruits + postrecruits
        # The CVs are taken as known, so the misfit does not scale the covariance.
        covariance = np.linalg.pinv(best.jac.T @ best.jac, hermitian=True)
        warn_of_confounding(self.free, covariance, least_correlation=0.9)
        nudged = self.abundance(self.unpack(_nudged(best.x)))
        slopes = (nudged[2] + nudged[3]).imag / _TINY_STEP * _THOUSAND
        log_se = dict(zip(self.free, np.sqrt(np.diag(covariance)), strict=False))
        m1 = np.append(values.m1[:, 0], np.nan)
        if (whole := m1 > 0.999).any():
            note(f"m1 is at its bound of 1 in {spans(self.table.year[whole])}.")
        columns = {
            "year": self.table.year,
            "recruits": recruits,
            "postrecruits": postrecruits,
            "legal": legal,
            "harvest_rate": ratio(self.table.catch, legal),
            "M": estimates["M"],
            "q": estimates["q"],
            "log_likelihood": -best.cost,
            "prerecruits_2": pre_2,
            "prerecruits_1": pre_1,
            "entering": np.append(np.nan, values.entering[:, 0] * _THOUSAND),
            **(estimates | {"m1": m1}),
            **{f"{n}_se": log_se.get(n, np.nan) * estimates[n] for n in estimates if n != "m1"},
            "legal_se": np.sqrt(np.sum(slopes @ covariance * slopes, axis=1)),
            **{f"observed_{stage}": self.table[stage] for stage in STAGES},
        }
        return pd.DataFrame(columns)


def _nudged(logs: Floats) -> Any:
    """Give a column for each value, in which that one has taken a tiny imaginary step."""
    return logs[:, None] + 1j * _TINY_STEP * np.eye(len(logs))


def _parameter_name(name: str) -> str:
    """Spell a parameter as the model does."""
    spelt = {known.lower(): known for known in _PARAMETERS}
    if name.lower() not in spelt:
        raise unknown("parameter", name, _PARAMETERS)
    return spelt[name.lower()]


def _highest_value(name: str) -> float:
    """Give the most that a parameter may be fixed at."""
    return 1.0 if name in ("m1", "m2") else np.inf


def four_stages(table: pd.DataFrame, fix: Mapping[str, float], options: StageOptions) -> FourStages:
    """Check the data and the settings, and make the model of them."""
    biology = _biology(options)
    seen, log_sd = _surveys(table, options.get("cv"))
    fixed = {_parameter_name(name): float(value) for name, value in fix.items()}
    for name, value in fixed.items():
        if not (0 < value <= _highest_value(name) and np.isfinite(value)):
            most = " and at most at 1" if _highest_value(name) == 1 else ""
            raise InputError(f"{name} must be fixed above 0{most}, not at {value:g}.")
    if "m2" not in fixed and "S2" not in fixed:
        raise InputError(
            "The surveys cannot tell how many prerecruit-2s molt from how many are missed. Fix "
            "m2 or S2, as with --fix m2=1."
        )
    if "q" not in fixed and not table.catch.iloc[:-1].any():
        raise InputError("Without any catch nothing tells q. Fix it, as with --fix q=1.")
    pots_seen = ~np.isnan(seen[1]).all(axis=1)
    told = {"pot_S2": pots_seen[0], "pot_S1": pots_seen[1], "pot_q": pots_seen[2:].any()}
    unused = {name: 1.0 for name, is_told in told.items() if not is_told}
    model = FourStages(table, biology, seen, log_sd, unused | fixed)
    if len(table) < 3 or np.sum(~np.isnan(seen)) <= len(model.free) + len(table) + 3:
        raise InputError(
            f"The series is too short: {len(table)} years cannot tell so many parameters. "
            "Add years, or fix q or M."
        )
    return model


def _biology(options: StageOptions) -> Biology:
    growth = options.get("growth")
    if growth is None or [np.size(row) for row in growth] != [4, 3]:
        raise InputError(
            "Four stages need two rows of --growth: the shares of molting prerecruit-2s that go "
            "to each of the four stages, then those of prerecruit-1s to the last three."
        )
    from_2, from_1 = (np.array(row, dtype=float) for row in growth)
    for row in (from_2, from_1):
        if not ((row >= 0).all() and abs(row.sum() - 1) <= 0.011):
            raise InputError(f"A row of --growth has shares that add up to 1, not {row.tolist()}.")
    h = options.get("handling_mortality")
    if h is None or not 0 <= h <= 1:
        raise InputError("Four stages need a --handling-mortality from 0 to 1, as 0.2.")
    given = options.get("fishery_selectivity")
    selectivity = np.array([0, 0] if given is None and h == 0 else given, dtype=float)
    if selectivity.shape != (2,) or not ((selectivity >= 0) & (selectivity <= 1)).all():
        raise InputError(
            "Handling mortality needs the --fishery-selectivity of prerecruit-2s and of "
            "prerecruit-1s: two shares from 0 to 1."
        )
    return Biology(from_2 / from_2.sum(), from_1 / from_1.sum(), h * selectivity)


def _surveys(table: pd.DataFrame, cv: float | None) -> tuple[Floats, Floats]:
    """Give what the trawl and the pot survey saw, and the SDs of the logs."""
    if cv is not None and not 0 < cv <= 10:
        raise InputError(f"--cv is above 0 and at most 10, as 0.3; not {cv}.")
    names = [*STAGES, *(f"pot_{stage}" for stage in STAGES)]
    seen = table.reindex(columns=names).astype(float)
    if lacking := [stage for stage in STAGES if seen[stage].isna().all()]:
        raise InputError(f"Four stages need the trawl survey's {some(lacking)}, in crab.")
    cvs = table.reindex(columns=[f"{name}_cv" for name in names]).set_axis(names, axis="columns")
    cvs = cvs.astype(float).where(cvs > 0, np.nan if cv is None else cv)
    for name in names:
        if (without := seen[name].notna() & cvs[name].isna()).any():
            raise InputError(
                f"There is no CV above 0 for {name} in {spans(table.year[without])}. Fill in a "
                f"column {name}_cv, or give --cv for all that lack one."
            )
    if zeros := int((seen == 0).sum(axis=None)):
        note(
            f"{count(zeros, 'survey value')} of zero: each is fitted as ln(0 + 1), and pulls hard "
            "unless its CV is large. An empty cell is left out instead."
        )
    seen[list(STAGES)] /= _THOUSAND
    shape = 2, len(STAGES), len(table)
    return seen.to_numpy().T.reshape(shape), np.sqrt(np.log1p(cvs.to_numpy().T ** 2)).reshape(shape)
