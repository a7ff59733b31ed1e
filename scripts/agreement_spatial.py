"""The spatial model's slow checks: python scripts/agreement_spatial.py DATA_FOLDER

They take about four minutes on one core, most of it for the simulations.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

import crabgeo
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.spatial.fit import fitted_of
from crabgeo.spatial.fitted import Fitted
from crabgeo.spatial.model import tweedie
from crabgeo.spatial.model.fields import correlation_root, draw_fields
from crabgeo.spatial.model.laplace import Joint, Laplace, Model
from crabgeo.spatial.model.parameters import Parameters
from crabgeo.spatial.model.prediction import Posterior
from crabgeo.spatial.model.search import Estimate, estimate

Rows = Iterator[tuple[str, str, str]]
SDMTMB = Parameters(161.16, 2.7004, 2.0093, 0.4123, 0.7826, 0.7708, 1.3566)
FAR_START = Parameters(600, 0.3, 4, 1.5, -0.3, 5, 1.8)
FULL_SURVEYS_FROM = 1983


@dataclass(frozen=True)
class Mesh:
    """sdmTMB's field: linear within triangles, with the precision of Lindgren and others (2011)."""

    vertices_km: np.ndarray
    triangles: np.ndarray

    def __call__(self, points_km: np.ndarray, range_km: float) -> np.ndarray:
        corners, size = self.vertices_km[self.triangles], len(self.vertices_km)
        edges = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
        areas = np.abs(np.linalg.det(edges[:, :2])) / 2
        mass = np.bincount(self.triangles.ravel(), np.repeat(areas / 3, 3), size)
        stiffness = np.zeros((size, size))
        pairs = self.triangles[:, :, None], self.triangles[:, None, :]
        np.add.at(stiffness, pairs, edges @ edges.transpose(0, 2, 1) / (4 * areas[:, None, None]))
        kappa_squared = 8 / range_km**2
        operator = kappa_squared * np.diag(mass) + stiffness
        root = np.linalg.cholesky(operator / mass @ operator / (4 * np.pi * kappa_squared))
        return solve_triangular(root, self.weights(points_km).T, lower=True).T

    def weights(self, points_km: np.ndarray) -> np.ndarray:
        """Give each point's barycentric weights in the triangle that holds it."""
        corners = np.insert(self.vertices_km[self.triangles], 2, 1, axis=2)
        in_each = np.insert(points_km, 2, 1, axis=1) @ np.linalg.inv(corners)
        holder, point = in_each.min(axis=2).argmax(axis=0), np.arange(len(points_km))
        weights = np.zeros((len(points_km), len(self.vertices_km)))
        weights[point[:, None], self.triangles[holder]] = in_each[holder, point]
        return weights


def fitted(model: Model, start: Parameters | None = None) -> tuple[Estimate, Posterior]:
    """Fit a model that is given as arrays."""
    found, mode = estimate(model, start)
    return found, Posterior(Laplace.at(Joint.of(model, found.parameters), mode), found.covariance)


def on_sdmtmbs_mesh(
    fit: crabgeo.SpatialFit, data: Path, start: Parameters | None = None
) -> tuple[Estimate, pd.DataFrame]:
    """Refit on sdmTMB's mesh. Give the estimate, and our index on its grid over its own."""
    folder = data / "spatial"
    vertices, triangles = (
        pd.read_csv(folder / f"sdmtmb/mesh_{name}.csv").to_numpy()
        for name in ("vertices", "triangles")
    )
    stations = pd.read_csv(folder / "inputs/pibkc_stations.csv")[["x_km", "y_km"]].to_numpy()
    found, posterior = fitted(
        replace(fitted_of(fit).model, sites_km=stations, basis=Mesh(vertices, triangles)), start
    )
    grid = pd.read_csv(folder / "inputs/pibkc_grid_5km.csv")
    predicted, nmi2 = posterior.at(grid[["x_km", "y_km"]].to_numpy()), grid.area_nmi2.to_numpy()
    ours = {
        "biomass_t": predicted.mean @ nmi2,
        "plug_in_t": predicted.plug_in @ nmi2,
        "se_log": predicted.total_log_sd(nmi2),
    }
    return found, pd.DataFrame(ours) / pd.read_csv(folder / "sdmtmb/same_model_grid.csv")[
        list(ours)
    ]


def likeness(index: pd.DataFrame, other: pd.Series, last_year: int) -> tuple[float, float]:
    """Give the correlation of the logs, and the ratio of the sums, in the years both have."""
    both = pd.concat([index.set_index("year").biomass_t, other], axis=1).sort_index()
    ours, theirs = both.loc[FULL_SURVEYS_FROM:last_year].dropna().to_numpy().T
    return np.corrcoef(np.log(ours), np.log(theirs))[0, 1], ours.sum() / theirs.sum()


def gap(ours: object, theirs: object) -> str:
    """Write the largest relative difference, rounded up so that rounding error does not show."""
    largest = np.abs(np.asarray(ours) / np.asarray(theirs) - 1).max()
    return f"within {np.ceil(largest * 1e4 + 1e-9) / 100:.2f}%"


def peers(fit: crabgeo.SpatialFit, data: Path) -> Rows:
    """Compare with sdmTMB, and with ADF&G's index."""
    found, ratios = on_sdmtmbs_mesh(fit, data)
    same = "The same model and mesh in sdmTMB 0.7.4, Pribilof blue males"
    yield f"{same}: −ln likelihood", "1274.467", f"{found.objective:.3f}"
    yield f"{same}: seven parameters", "within 0.2%", gap(found.parameters, SDMTMB)
    yield f"{same}: index and SE, 50 years", "within 0.2%", gap(ratios, 1)
    theirs = pd.read_csv(data / "spatial/sdmtmb/stockhausen_form.csv", index_col="year").biomass_t
    yield (
        "sdmTMB with depth and anisotropy, 1983–2023: correlation of logs; ratio of sums",
        "over 0.99; 0.92–1.03",
        "{:.3f}; {:.2f}".format(*likeness(fit.index(), theirs, 2023)),
    )
    tows = pd.read_csv(data / "smbkc/male_ge90.csv").query("SURVEY_YEAR >= 1978")
    file = data / "spatial/agency/smbkc_ebs_trawl_index_rw_tw_90kn.csv"
    theirs = pd.read_csv(file, index_col="SURVEY_YEAR")["est.t"]
    ours = crabgeo.fit_spatial_model("smbkc", tows).index()
    yield (
        "ADF&G's St. Matthew index, 1983–2018: correlation of logs; ratio of sums",
        "over 0.93; 0.95–1.15",
        "{:.3f}; {:.2f}".format(*likeness(ours, theirs, 2018)),
    )


def refits(fit: crabgeo.SpatialFit) -> Rows:
    """Refit the Pribilof blue males from afar, in other units, and without some tows."""
    model, ours = fitted_of(fit).model, fitted_of(fit).estimate.parameters
    far, _ = fitted(model, FAR_START)
    yield "Parameters from a distant start", "within 0.5%", gap(far.parameters, ours)
    factor = 1000 / KM2_PER_NMI2
    metric = fitted(replace(model, density=model.density * factor))[0].parameters
    metric = metric._replace(dispersion=metric.dispersion / factor ** (2 - metric.power))
    yield "Parameters from densities in kg/km²", "within 0.5%", gap(metric, ours)
    deviance = fit.cross_validate().deviance.iloc[-1]
    yield "Mean deviance of five folds", "under 0.58", f"{deviance:.3f}"
    yield "Mohn's rho of five peels", "0.11–0.17", f"{fit.retrospective().mohns_rho.iloc[0]:.2f}"


def simulations(fit: Fitted, data: Path, number: int) -> Rows:
    """Survey continuous fields like the fit's, at its tows, and score the index against them."""
    model, parameters, nmi2 = fit.model, fit.estimate.parameters, fit.cells.nmi2
    grid = pd.read_csv(data / "spatial/inputs/pibkc_grid_5km.csv")
    points = grid[["x_km", "y_km"]].to_numpy()
    truth = fit.posterior.at(points).mean @ grid.area_nmi2.to_numpy()
    root = correlation_root(np.vstack([model.sites_km, points]), parameters.range_km)
    scored, errors, log_sds = fit.years >= FULL_SURVEYS_FROM, [], []
    for seed in range(number):
        random = np.random.default_rng(seed)
        relative = np.exp(draw_fields(root, model.n_years, parameters, random))
        at_sites, on_grid = np.hsplit(relative, [len(model.sites_km)])
        means = at_sites * (truth / (on_grid @ grid.area_nmi2.to_numpy()))[:, None]
        family = parameters.dispersion, parameters.power
        density = tweedie.sample(means[model.year, model.site], *family, random)
        predicted = fitted(replace(model, density=density))[1].at(fit.observations.knots_km)
        errors.append(np.log(predicted.mean @ nmi2 / truth)[scored])
        log_sds.append(predicted.total_log_sd(nmi2)[scored])
    what = f"{number} simulated stocks, from {FULL_SURVEYS_FROM}"
    yield f"{what}: median of index ÷ truth", "0.85–1.10", f"{np.exp(np.median(errors)):.2f}"
    covered = np.mean(np.abs(errors) < 1.96 * np.array(log_sds))
    yield f"{what}: 95% intervals that hold the truth", "85% or more", f"{covered:.0%}"


def rows(data_folder: Path, n_simulations: int = 50) -> Rows:
    """Give each figure, what is expected of it, and ours."""
    data = Path(data_folder)
    fit = crabgeo.fit_spatial_model("pibkc", data / "pibkc/station_densities.csv", index="all_male")
    yield from peers(fit, data)
    yield from refits(fit)
    if n_simulations:
        yield from simulations(fitted_of(fit), data, n_simulations)


if __name__ == "__main__":
    for row in rows(Path(sys.argv[1])):
        print(" | ".join(row), flush=True)
