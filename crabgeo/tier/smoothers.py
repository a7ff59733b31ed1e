"""The smoothers and the treatments of zeros, on arrays. Sweeps and bootstraps start here."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crabgeo.base import caps
from crabgeo.base.arrays import Floats, Ints, ratio
from crabgeo.base.errors import InputError
from crabgeo.base.notes import label, note, spans, warn
from crabgeo.stocks.rules import Smoother, Zeros
from crabgeo.tier.walk import Observed, Walk, fit_lognormal

_ZERO_T, _ZERO_CV = 0.01, 1.5  # rema's defaults, as Stockhausen (2023) used them
_ZEROS_WERE = {
    "drop": "left out of the fit",
    "constant": f"taken as {_ZERO_T} t with a CV of {_ZERO_CV}",
    "tweedie": "fitted as Tweedie zeros, which do not pull biomass down",
}


class Smoothed(NamedTuple):
    """Biomass in each of a run of years. Only the random walk fills every year."""

    year: Ints
    biomass_t: Floats
    last_survey: int  # later years are projected


def years_through(first: int, last: int) -> Ints:
    """List the years of a fit."""
    caps.YEARS.check(last - first, f"A fit from {first} to {last}")
    return np.arange(first, last + 1)


def treat_zeros(series: Observed, zeros: Zeros, smoother: Smoother = "random-walk") -> Observed:
    """Give the surveys to fit, or say why there are too few."""
    if zeros == "tweedie" and smoother != "random-walk":
        raise InputError("Tweedie zeros need the random walk. Choose drop or constant.")
    year, biomass, cv = series
    found, zero = biomass > 0, biomass == 0
    if not found.any():
        raise InputError(
            "No crab: every survey is zero, so there is no biomass to smooth."
            if zero.any()
            else "There is no survey estimate to smooth."
        )
    if (lacking := found & ~(cv > 0)).any():
        reason = "A CV needs crab in a stratum of two or more stations."
        if (lacking == found).all():
            raise InputError(f"No survey with crab has a CV, so none can be weighed. {reason}")
        note(f"No CV in {spans(year[lacking])}: left out of the fit. {reason}")
        found &= ~lacking
    if found.sum() < 2 and smoother == "random-walk":
        raise InputError(
            f"The series is too short: only {year[found][0]} has crab and a CV, and the random "
            "walk needs two such surveys."
        )
    if zero.any():
        note(f"No crab in {spans(year[zero])}: {_ZEROS_WERE[zeros]}.")
    filled = np.where(zero & (zeros == "constant"), _ZERO_T, biomass)
    treated = Observed(year, filled, np.where(zero, _ZERO_CV, cv))
    return treated.only(found if zeros == "drop" else found | zero)


def fit_walk(series: Sequence[Observed], zeros: Zeros) -> Walk:
    """Fit the random walk to series whose zeros are treated."""
    if zeros == "tweedie":
        from crabgeo.tier.tweedie import fit_tweedie

        walk = fit_tweedie(series)
    else:
        walk = fit_lognormal(series)
    if walk.sigma == 0:
        note(
            "The process error is zero: sampling error explains all the change between surveys, "
            "so the fit is level."
        )
    return walk


def window_mean(series: Observed, years: Ints, smoother: Smoother) -> tuple[Floats, Floats]:
    """Give the inverse-variance mean of three years, or for "raw" of one, and its CV.

    Examples
    --------
    >>> series = Observed(np.array([2020, 2021]), np.array([100, 200]), np.array([0.2, 0.2]))
    >>> window_mean(series, np.array([2020, 2022]), "running-mean")[0].round().tolist()
    [120.0, 200.0]
    """
    near = np.abs(years[:, None] - series.year) <= (1 if smoother == "running-mean" else 0)
    weight = near / (series.biomass_t * series.cv) ** 2
    mean = ratio(weight @ series.biomass_t, weight.sum(axis=1))
    return mean, ratio(1, np.sqrt(weight.sum(axis=1)) * mean)


def smooth(series: Observed, end_year: int, smoother: Smoother, zeros: Zeros) -> Smoothed:
    """Give biomass in each year from the first survey to ``end_year``, without its uncertainty."""
    fitted = treat_zeros(series, zeros, smoother)
    years = years_through(series.year[0], end_year)
    if smoother == "random-walk":
        (path,) = fit_walk([fitted], zeros).paths
        biomass = np.exp(np.interp(years, path.year, path.mean))
    else:
        biomass, _ = window_mean(fitted, years, smoother)
    return Smoothed(years, biomass, last_survey=int(series.year[-1]))


def warn_of_collapse(series: Observed, zeros: Zeros, whole: Observed | None = None) -> None:
    """Warn if a series ends in empty surveys, of which the fit takes no notice.

    That takes two such surveys, or one if the series is of a part of the stock's ``whole``.
    """
    found = series.biomass_t > 0
    if zeros == "constant" or not found.any():
        return
    empty = series.year[(series.year > series.year[found][-1]) & (series.biomass_t == 0)]
    if len(empty) < (2 if whole is None else 1):
        return
    everywhere = whole is not None and np.isin(empty, whole.year[whole.biomass_t == 0]).all()
    where = ", here or anywhere in the stock's area" if everywhere else ""
    warn(
        f"The last {'survey' if len(empty) == 1 else 'surveys'} ({spans(empty)}) caught no "
        f"crab{where}. The smoother ignores that, and holds the biomass of "
        f"{series.year[found][-1]}. The spatial model takes empty surveys as evidence: with "
        "station data, use --estimator spatial."
    )


def label_projection(last_survey: int, year: int) -> None:
    """Say so if a series runs on beyond its last survey."""
    if year > last_survey:
        label(f"Biomass is projected from the last survey, {last_survey}, to {year}.")
