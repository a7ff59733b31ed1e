"""How far to trust a random walk: its retrospective pattern, and its posterior."""

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, Ints
from crabgeo.base.checks import check_choice, check_draws
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting, count, note, noted
from crabgeo.readers.inputs import Data
from crabgeo.stocks.rules import Zeros
from crabgeo.tier.series import observed, read_series
from crabgeo.tier.smoothers import label_projection, smooth, treat_zeros, years_through
from crabgeo.tier.walk import Differences, Observed, misfit

# The midpoints of the quadrature. A prior flat on ln σ would give no proper posterior, since the
# likelihood stays above zero as σ goes to zero; this one is flat on σ.
_LARGEST_SIGMA = 3.0
_SIGMAS = (np.arange(1500) + 0.5) * _LARGEST_SIGMA / 1500


@documented
@noted
def run_retrospective(
    data: Data,
    *,
    peels: int = 5,
    zeros: Zeros = "drop",
    end_year: int | None = None,
    index: str | None = None,
) -> pd.DataFrame:
    """Refit the random walk without its last surveys, to see whether they keep revising it.

    Parameters
    ----------
    {series}
    peels : int, default 5
        Leave out the last 1, 2, … so many surveys.
    {zeros}

    Returns
    -------
    DataFrame
        ``peel``, its ``last_year``, ``year`` and ``biomass_t``; the relative ``change`` from the
        full fit; and ``mohns_rho``, the mean change in the peels' last years. Strata are added up
        first.
        {notes}

    Examples
    --------
    >>> surveys = pd.DataFrame({"year": range(2018, 2023), "biomass_t": [490, 440, 256, 300, 150]})
    >>> surveys["cv"] = 0.2
    >>> run_retrospective(surveys, peels=2).last_year.unique().tolist()
    [2022, 2021, 2020]
    """
    check_choice("treatment of zeros", zeros, Zeros)
    return retrospective(observed(read_series(data, index, end_year)), peels, zeros)


def last_years(series: Observed) -> Ints:
    """List the years in which a series could end and still be fitted, the latest first."""
    enough = np.cumsum(series.biomass_t > 0) >= 2
    return series.year[enough & ~np.isnan(series.biomass_t)][::-1]


def retrospective(series: Observed, peels: int, zeros: Zeros) -> pd.DataFrame:
    """Tabulate the fits to ever shorter series."""
    full, ends = smooth(series, series.year[-1], "random-walk", zeros), last_years(series)
    if not 1 <= peels < len(ends):
        raise InputError(f"This series allows at most {count(len(ends) - 1, 'peel')}, not {peels}.")
    tables = []
    for peel, end in enumerate(ends[: peels + 1]):
        with collecting(alone=True):
            fit = smooth(series.only(series.year <= end), end, "random-walk", zeros)
        change = fit.biomass_t / full.biomass_t[: len(fit.year)] - 1
        columns = {
            "peel": peel,
            "last_year": end,
            "year": fit.year,
            "biomass_t": fit.biomass_t,
            "change": change,
        }
        tables.append(pd.DataFrame(columns))
    rho = np.mean([table.change.iloc[-1] for table in tables[1:]])
    note(f"Mohn's rho over {count(peels, 'peel')} is {rho:.3f}.")
    return pd.concat(tables, ignore_index=True).assign(mohns_rho=rho)


@documented
@noted
def draw_posterior(
    data: Data,
    *,
    draws: int = 4000,
    seed: int = 0,
    zeros: Zeros = "drop",
    end_year: int | None = None,
    index: str | None = None,
) -> pd.DataFrame:
    """Draw σ and the last year's biomass from their posterior, under a prior flat on σ up to 3.

    The draws are exact and independent, so there is no chain to check.

    Parameters
    ----------
    {series}
    draws : int, default 4000
        The number of draws.
    {seed}
    zeros : {"drop", "constant"}, default "drop"
        Leave out a survey that caught no crab, or take it as 0.01 t with a CV of 1.5.

    Returns
    -------
    DataFrame
        A row a draw: ``process_error`` (σ, per year), ``year`` and ``biomass_t``. Strata are added
        up first.
        {notes}

    Examples
    --------
    >>> surveys = pd.DataFrame({"year": range(2018, 2023), "biomass_t": [490, 440, 256, 300, 150]})
    >>> surveys["cv"] = 0.2
    >>> draw_posterior(surveys, draws=100).shape
    (100, 3)
    """
    check_choice("treatment of zeros", zeros, Zeros)
    series = observed(read_series(data, index, end_year))
    years = years_through(series.year[0], end_year or series.year[-1])
    label_projection(series.year[-1], years[-1])
    sigma, biomass = posterior_paths(series, years, zeros, draws, seed)
    table = pd.DataFrame({"process_error": sigma, "year": years[-1], "biomass_t": biomass[:, -1]})
    for name in ("process_error", "biomass_t"):
        low, median, high = table[name].quantile([0.1, 0.5, 0.9])
        note(f"Posterior of {name}: median {median:.4g}, 80% interval {low:.4g} to {high:.4g}.")
    return table


def posterior_paths(
    series: Observed, years: Ints, zeros: Zeros, draws: int, seed: int
) -> tuple[Floats, Floats]:
    """Draw σ by quadrature, then for each σ a whole path of biomass."""
    check_draws(draws, seed)
    if zeros == "tweedie":
        raise InputError(
            "P* and the posterior cannot be computed with Tweedie zeros. Give --zeros drop or "
            "--zeros constant."
        )
    model, random = Differences(treat_zeros(series, zeros)), np.random.default_rng(seed)
    log_weight = -misfit(_SIGMAS**2, model.noise, model.values)
    weight = np.exp(log_weight - log_weight.max())
    if weight[-1] > 0.01:
        note(f"The surveys hardly bound σ, so the prior's limit of {_LARGEST_SIGMA:g} matters.")
    sigmas = random.choice(_SIGMAS, draws, p=weight / weight.sum())
    logs = random.standard_normal((draws, len(years)))
    for sigma in np.unique(sigmas):
        path, rows = model.path(sigma).at(years, sigma), sigmas == sigma
        root = np.linalg.cholesky(path.covariance + 1e-10 * np.eye(len(years)))
        logs[rows] = path.mean + logs[rows] @ root.T
    return sigmas, np.exp(logs)
