"""The spatial model's density on a grid, for maps."""

from collections.abc import Sequence

import numpy as np
from shapely import Geometry

from crabgeo.base.arrays import Floats
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, spans
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo.backdrop import land
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.projection import polygonal
from crabgeo.spatial.fitted import Fitted, explain_areas
from crabgeo.spatial.surface import Surface, grid_over

_BATCH = 5000  # of grid cells, each of which needs a value for every knot


def model_surfaces(
    fit: Fitted, periods: Sequence[Sequence[int]], boundary: Boundary | None, cell_km: float
) -> list[Surface]:
    """Give a surface for each period: the mean of its years' densities, and of their log SDs."""
    seen, areas = fit.observations, fit.areas(boundary)
    years = sorted({year for period in periods for year in period})
    if unknown := set(years) - set(fit.years.tolist()):
        raise InputError(f"The fit is of {spans(fit.years)}, and has no {spans(unknown)}.")
    if boundary is not None:
        explain_areas(fit, areas, boundary.name)
    whole = np.array_equal(areas.nmi2, fit.cells.nmi2)
    inside, centres, bounds = grid_over(mapped_area(fit, boundary).difference(land()), cell_km)
    rows = [np.searchsorted(fit.years, period) for period in periods]
    density, log_sd = np.full((2, len(periods), *inside.shape), np.nan)
    density[:, inside], log_sd[:, inside] = _period_means(fit, rows, centres / 1000)
    index, design = fit.total(areas.nmi2), seen.design.set_index("year").total
    surfaces = [
        Surface(
            values=density[place],
            bounds=bounds,
            title=f"{seen.group}, {spans(period)}, spatial model (exploratory)",
            unit=f"{seen.unit}/nmi2",
            rmse=np.nan,
            total=float(index[rows[place]].mean()),
            area_swept_total=float(design.reindex(period).mean()) if whole else np.nan,
            log_sd=log_sd[place],
        )
        for place, period in enumerate(periods)
    ]
    mapped = np.nansum(density) * cell_km**2 / KM2_PER_NMI2
    note(
        "Between stations the model guesses, so do not total its map: that sums to "
        f"{mapped / sum(each.total for each in surfaces):.2f} of the index."
    )
    return surfaces


def mapped_area(fit: Fitted, boundary: Boundary | None) -> Geometry:
    """Give the surveyed area within a boundary: all of it, if that holds every cell whole."""
    surveyed = fit.observations.ground.surveyed
    if boundary is None or np.array_equal(fit.areas(boundary).nmi2, fit.cells.nmi2):
        return surveyed
    return polygonal(surveyed.intersection(boundary.geometry))


def _period_means(
    fit: Fitted, periods: Sequence[np.ndarray], points_km: Floats
) -> tuple[Floats, Floats]:
    years = np.unique(np.concatenate(periods))
    weights = np.array([np.isin(years, period) / len(period) for period in periods])
    densities, log_sds = [], []
    for batch in np.array_split(points_km, len(points_km) // _BATCH + 1):
        predicted = fit.posterior.at(batch, years)
        densities.append(weights @ predicted.mean)
        log_sds.append(weights @ predicted.point_log_sd())
    return np.hstack(densities), np.hstack(log_sds)
