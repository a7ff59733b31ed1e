"""How well the spatial model fits: its parameters, its convergence and its residuals."""

import numpy as np
import pandas as pd
from scipy import special

from crabgeo.base.arrays import Floats, ratio
from crabgeo.base.checks import check_draws, normal_quantile
from crabgeo.base.errors import CrabgeoError
from crabgeo.base.notes import collecting, note, some, spans, warn
from crabgeo.geo.projection import unproject_xy, usual_longitude
from crabgeo.spatial.fitted import Fitted
from crabgeo.spatial.model import tweedie
from crabgeo.spatial.model.laplace import differences
from crabgeo.spatial.model.parameters import Parameters
from crabgeo.spatial.model.search import LARGEST_GRADIENT, at_bound, steepest_slope
from crabgeo.tier.smoothing import smooth_series

_MEANINGS = [
    "Distance at which the fields' correlation has fallen to 0.14",
    "SD of the lasting field, in ln density",
    "SD of the yearly field, in ln density",
    "SD of a year's step in the level, in ln density",
    "Of the yearly field from one year to the next",
    "Tweedie variance = dispersion × mean ^ power",
    "Between 1 (as counts) and 2 (as a gamma)",
]
_TOO_NARROW = 1 / 3  # of the design's intervals
_THIN_SURVEY = 0.75  # of the knots


def parameter_table(fit: Fitted, level: float) -> pd.DataFrame:
    """Tabulate the estimates, with intervals that are normal on the scale of the search."""
    estimate, model = fit.estimate, fit.model
    values = np.array(estimate.parameters)
    vector = estimate.parameters.vector(model.typical_density)
    slopes = differences(lambda at: np.array(model.parameters(at)), vector)
    se = np.sqrt((slopes.T @ estimate.covariance @ slopes).diagonal())
    se = np.where(estimate.held, np.nan, se)
    # With a typical density of 1, each element of the vector is a function of one parameter.
    plain, reach = estimate.parameters.vector(1), normal_quantile(level) * se
    reach /= differences(lambda at: np.array(Parameters.of(at, 1)), plain).diagonal()
    remark = np.where(estimate.held, "not informed by the data", "")
    columns = {
        "parameter": Parameters._fields,
        "estimate": values,
        "lower": Parameters.of(plain - reach, 1),
        "upper": Parameters.of(plain + reach, 1),
        "se": se,
        "gradient": estimate.gradient,
        "held": pd.Series(np.where(at_bound(vector), "at its bound", remark)).replace("", None),
        "meaning": _MEANINGS,
    }
    return pd.DataFrame(columns)


def explain_fit(fit: Fitted) -> None:
    """Note what a user should know of a fit before trusting it."""
    seen, table = fit.observations, parameter_table(fit, 0.95)
    note(
        f"The spatial model has {len(seen.tows):,} tows, {(seen.tows.density > 0).sum():,} with "
        f"crab, and {len(seen.knots):,} knots over {fit.cells.nmi2.sum():,.0f} nmi²."
    )
    for reason, rows in table.groupby("held"):
        note(f"Held without a standard error, as {reason}: {some(rows.parameter)}.")
    _explain_width(fit)
    towed = seen.tows.year[seen.tows.station.isin(seen.knots.index)].value_counts()
    if len(thin := towed.index[towed < _THIN_SURVEY * len(seen.knots)]):
        note(
            f"Over a quarter of the stations were not towed in {spans(thin)}; those are predicted."
        )
    if gaps := set(range(fit.years[0], seen.last_survey)) - set(seen.tows.year):
        note(
            f"There was no survey in {spans(gaps)}. The index is then a mean over a wide interval, "
            "and can be above the years on both sides."
        )
    caught = seen.tows.groupby("year").density.sum()
    if len(empty := caught.index[caught == 0]):
        note(f"No crab were caught in {spans(empty)}. That lowers the index, but not to zero.")


def _explain_width(fit: Fitted) -> None:
    width = width_to_design(fit)
    text = (
        f"The spatial model's intervals are typically {width:.0%} as wide as the design's, and "
        "leave out variation within a station's cell."
    )
    if width < _TOO_NARROW:
        warn(f"{text} With crab this patchy, the truth may well lie outside them.")
    elif width < 1:
        note(text)


def width_to_design(fit: Fitted) -> float:
    """Give the median, over the surveys, of the index's log SD over the area-swept estimate's."""
    design = fit.observations.design.query("cv > 0")
    log_sd = fit.log_sd(fit.cells.nmi2)[design.year - fit.years[0]]
    return float((log_sd / np.sqrt(np.log1p(design.cv**2))).median())


def check_table(fit: Fitted, seed: int) -> pd.DataFrame:
    """Tabulate the checks that reviewers ask for. ``passed`` is empty where there is no rule."""
    estimate, seen = fit.estimate, fit.observations
    vector = estimate.parameters.vector(fit.model.typical_density)
    steepest = steepest_slope(vector, estimate.gradient)
    free = np.ix_(~estimate.held, ~estimate.held)
    least_curvature = 1 / np.linalg.eigvalsh(estimate.covariance[free]).max()
    widest = fit.log_sd(fit.cells.nmi2).max()
    residuals = residual_table(fit, seed)
    rows = [
        ("negative log-likelihood", estimate.objective, None),
        ("largest gradient", steepest, steepest < LARGEST_GRADIENT),
        ("smallest eigenvalue of the Hessian", least_curvature, least_curvature > 0),
        ("largest log SD of the index", widest, np.isfinite(widest)),
        ("parameters at a bound", at_bound(vector).sum(), None),
        ("tows", len(seen.tows), None),
        ("empty tows seen", (seen.tows.density == 0).sum(), None),
        ("empty tows expected", residuals.chance_of_zero.sum(), None),
        ("mean of the residuals", residuals.residual.mean(), None),
        ("SD of the residuals", residuals.residual.std(), None),
        ("index over design, summed", ratio_to_design(fit), None),
        ("log SD over the design's, median", width_to_design(fit), None),
    ]
    table = pd.DataFrame(rows, columns=["check", "value", "passed"])
    return table.astype({"value": float, "passed": "boolean"})


def ratio_to_design(fit: Fitted) -> float:
    """Give the sum of the index over that of the area-swept estimates, in the surveyed years."""
    design = fit.observations.design.dropna(subset="total")
    index = fit.total(fit.cells.nmi2)[design.year - fit.years[0]]
    return float(ratio(index.sum(), design.total.sum()))


def residual_table(fit: Fitted, seed: int) -> pd.DataFrame:
    """Give each tow's quantile residual, which is standard normal if the model is right.

    The means come from one draw of the effects. Their mode lies too close to the tows.
    """
    check_draws(2, seed)
    random, model, seen = np.random.default_rng(seed), fit.model, fit.observations
    at_sites = fit.posterior.at(model.sites_km)
    drawn = at_sites.draw(1, random)[model.year, 0, model.site].astype(float)
    family = fit.estimate.parameters.dispersion, fit.estimate.parameters.power
    empty, caught = tweedie.chance_of_zero(drawn, *family), model.density > 0
    quantile = empty * random.random(len(drawn))
    quantile[caught] = tweedie.cumulative(model.density[caught], drawn[caught], *family)
    longitude, latitude = unproject_xy(*(model.sites_km[model.site] * 1000).T).T
    density = "biomass_t_per_nmi2" if seen.measure == "biomass" else "number_per_nmi2"
    columns = {
        "year": seen.tows.year,
        "station": seen.tows.station,
        "longitude": usual_longitude(longitude),
        "latitude": latitude,
        density: model.density,
        f"fitted_{density}": at_sites.mean[model.year, model.site],
        "residual": special.ndtri(np.clip(quantile, 1e-15, 1 - 1e-15)),
        "chance_of_zero": empty,
    }
    return pd.DataFrame(columns)


def design_columns(fit: Fitted) -> dict[str, Floats]:
    """Give the area-swept estimates, their CVs and their random walk, for the fit's years."""
    design = fit.observations.design.set_index("year").reindex(fit.years)
    series = fit.observations.design.rename(columns={"total": "biomass_t"})
    try:
        with collecting(alone=True):
            smoothed = smooth_series(series, end_year=fit.last_year)
        walk = smoothed.set_index("year").biomass_t.reindex(fit.years).to_numpy()
    except CrabgeoError as error:
        note(f"There is no random walk to compare with. {error}")
        walk = np.full(len(fit.years), np.nan)
    note(f"Over the surveyed years the index sums to {ratio_to_design(fit):.2f} of the design's.")
    suffix = "_t" if fit.observations.measure == "biomass" else ""
    return {
        f"design{suffix}": design.total.to_numpy(),
        "design_cv": design.cv.to_numpy(),
        f"random_walk{suffix}": walk,
    }
