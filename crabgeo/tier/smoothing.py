"""A biomass series, smoothed, as a table with intervals and diagnostics."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, Ints
from crabgeo.base.checks import check_choice, normal_quantile
from crabgeo.base.docs import documented
from crabgeo.base.errors import CrabgeoError
from crabgeo.base.notes import Note, collecting, level_of, note, noted
from crabgeo.readers.inputs import Data
from crabgeo.stocks.rules import Smoother, Zeros
from crabgeo.tier.series import check_strata, observed, read_series
from crabgeo.tier.smoothers import (
    fit_walk,
    label_projection,
    treat_zeros,
    warn_of_collapse,
    window_mean,
    years_through,
)
from crabgeo.tier.walk import Differences, Observed, Walk

ProcessError = Literal["shared", "separate"]
_OF_THE_FIT = ["process_error_lower", "process_error_upper", "tweedie_p", "max_gradient"]


@documented
@noted
def smooth_series(
    data: Data,
    *,
    zeros: Zeros = "drop",
    end_year: int | None = None,
    level: float = 0.95,
    smoother: Smoother = "random-walk",
    process_error: ProcessError = "separate",
    index: str | None = None,
) -> pd.DataFrame:
    """Smooth a biomass series, with intervals that include the uncertainty in σ.

    Parameters
    ----------
    {series}
    {zeros}
    {level}
    smoother : {"random-walk", "running-mean", "raw"}, default "random-walk"
        A random walk in log biomass, the inverse-variance mean of three years, or none.
    process_error : {"separate", "shared"}, default "separate"
        In a table with strata, whether each has a σ of its own. Their ``total`` is added.

    Returns
    -------
    DataFrame
        ``year``, ``biomass_t``, its interval ``lower_t`` to ``upper_t``, and ``log_sd``; the walk's
        ``process_error`` (σ, per year); the survey's ``observed_t`` and ``observed_cv``, and its
        standardised ``residual``; ``process_error_lower`` and ``process_error_upper``;
        ``tweedie_p``; the fit's ``max_gradient``; any ``stratum``; and ``projected``.
        {notes}

    Examples
    --------
    >>> surveys = pd.DataFrame({"year": [2008, 2010, 2012], "biomass_t": [490, 440, 256]})
    >>> smooth_series(surveys.assign(cv=[0.36, 0.24, 0.32])).biomass_t.round().tolist()
    [426.0, 412.0, 399.0, 368.0, 339.0]
    """
    check_choice("treatment of zeros", zeros, Zeros)
    check_choice("smoother", smoother, Smoother)
    check_choice("process error", process_error, ProcessError)
    rows = read_series(data, index, end_year)
    years = years_through(rows.year.min(), end_year or rows.year.max())
    fitter = Fitter(years, smoother, zeros, level)
    if rows.stratum.nunique(dropna=False) == 1:
        warn_of_collapse(observed(rows), zeros)
        table = fitter.table(observed(rows))
    else:
        check_strata(rows)
        strata = {name: observed(own) for name, own in rows.groupby("stratum", sort=False)}
        table = fitter.strata_table(strata, process_error)
    last_survey = rows.year[rows.biomass_t.notna()].max()
    label_projection(last_survey, years[-1])
    return table.assign(projected=table.year > last_survey)


@dataclass(frozen=True)
class Fitter:
    """How to smooth, and over which years."""

    years: Ints
    smoother: Smoother
    zeros: Zeros
    level: float = 0.95

    def table(self, series: Observed) -> pd.DataFrame:
        """Tabulate the fit to one series."""
        return self._together([series], [treat_zeros(series, self.zeros, self.smoother)])[0][0]

    def strata_table(self, strata: dict[str, Observed], sharing: ProcessError) -> pd.DataFrame:
        """Tabulate the fits to several series, and their total."""
        treated, tables, variance = {}, [], np.zeros(len(self.years))
        for name, series in strata.items():
            with _about(name):
                treated[name] = treat_zeros(series, self.zeros, self.smoother)
        for names in [list(strata)] if sharing == "shared" else [[name] for name in strata]:
            with _about(", ".join(names)):
                found, part = self._together(
                    [strata[n] for n in names], [treated[n] for n in names]
                )
            tables += [table.assign(stratum=n) for n, table in zip(names, found, strict=True)]
            variance += part
        biomass = np.sum([table.biomass_t for table in tables], axis=0)
        total = self._rows(biomass, variance / biomass**2).assign(stratum="total")
        if sharing == "shared":
            total[["process_error", *_OF_THE_FIT]] = tables[0][["process_error", *_OF_THE_FIT]]
        return pd.concat([*tables, total], ignore_index=True)

    def _together(
        self, given: list[Observed], treated: list[Observed]
    ) -> tuple[list[pd.DataFrame], Floats]:
        """Tabulate series that share their parameters, and give the variance of their sum."""
        tables, variance, drift = [], np.zeros(len(self.years)), np.zeros((1, 1))
        walk = fit_walk(treated, self.zeros) if self.smoother == "random-walk" else None
        for place, (series, used) in enumerate(zip(given, treated, strict=True)):
            if walk is None:
                biomass, cv = window_mean(used, self.years, self.smoother)
                table, own_variance = self._rows(biomass, np.log1p(cv**2)), cv**2
            else:
                path = walk.paths[place].at(self.years, walk.sigma)
                biomass, own_variance = np.exp(path.mean), np.diag(path.covariance)
                table = self._rows(biomass, own_variance + (path.drift**2).sum(axis=1))
                self._describe(table, walk, used)
                drift = drift + biomass[:, None] * path.drift
            cv = np.where(series.biomass_t > 0, series.cv, np.nan)
            table["observed_t"] = table.year.map(pd.Series(series.biomass_t, series.year))
            table["observed_cv"] = table.year.map(pd.Series(cv, series.year))
            tables.append(table)
            variance += biomass**2 * own_variance
        return tables, variance + np.square(drift).sum(axis=1)

    def _rows(self, biomass: Floats, log_variance: Floats) -> pd.DataFrame:
        log_sd = np.sqrt(np.maximum(log_variance, 0))
        reach = np.exp(normal_quantile(self.level) * log_sd)
        columns = {
            "year": self.years,
            "biomass_t": biomass,
            "lower_t": biomass / reach,
            "upper_t": biomass * reach,
            "log_sd": log_sd,
        }
        later = ["process_error", "observed_t", "observed_cv", "residual", *_OF_THE_FIT]
        return pd.DataFrame(columns | dict.fromkeys(later, np.nan))

    def _describe(self, table: pd.DataFrame, walk: Walk, used: Observed) -> None:
        reach = np.exp(np.minimum(normal_quantile(self.level) * walk.sigma_log_se, 700))
        table["process_error"] = walk.sigma
        table[_OF_THE_FIT] = (
            walk.sigma / reach,
            walk.sigma * reach,
            walk.tweedie_p,
            walk.max_gradient,
        )
        if self.zeros != "tweedie":
            residuals = Differences(used).residuals(walk.sigma)
            table["residual"] = table.year.map(pd.Series(residuals, used.year))


@contextmanager
def _about(stratum: str) -> Iterator[None]:
    """Name a stratum in the block's notes and errors."""
    try:
        with collecting(alone=True) as heard:
            yield
    except CrabgeoError as error:
        raise type(error)(f"Stratum {stratum}: {error}") from None
    note(*(Note(f"Stratum {stratum}: {text}", level_of(text)) for text in heard))
