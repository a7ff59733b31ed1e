"""Predicting density at some points, in km, from the stations around them."""

from collections.abc import Callable

import numpy as np

from crabgeo.base.arrays import Floats

_NEIGHBOURS = 8


def inverse_distance(points: Floats, values: Floats, targets: Floats) -> Floats:
    """Weigh the nearest stations by the inverse square of their distance.

    Examples
    --------
    >>> inverse_distance(np.array([[0, 0], [3, 0]]), np.array([10, 0]), np.array([[1, 0]]))
    array([8.])
    """
    from scipy.spatial import KDTree

    distance, nearest = KDTree(points).query(targets, min(_NEIGHBOURS, len(points)))
    weight = np.maximum(distance, 1e-6) ** -2
    return np.asarray((weight * values[nearest]).sum(axis=1) / weight.sum(axis=1))


def kriging(points: Floats, values: Floats) -> Callable[[Floats, Floats, Floats], Floats]:
    """Give ordinary kriging from the nearest stations, cut off at zero, with their variogram."""
    from pykrige.ok import OrdinaryKriging

    variogram = _variogram(points, values)

    def predict(points: Floats, values: Floats, targets: Floats) -> Floats:
        # Two stations in one place would leave the equations without a solution.
        apart = points + np.arange(len(points))[:, None] * 1e-6
        model = OrdinaryKriging(*apart.T, values, "exponential", variogram)
        near = {"backend": "C", "n_closest_points": min(2 * _NEIGHBOURS, len(points))}
        batches = np.array_split(targets, len(targets) // 20_000 + 1)
        found = np.concatenate([model.execute("points", *batch.T, **near)[0] for batch in batches])
        return np.asarray(np.maximum(found, 0))

    return predict


def _variogram(points: Floats, values: Floats) -> dict[str, float]:
    """Fit an exponential variogram to the closer half of the pairs of stations.

    PyKrige's own fit takes all pairs, and finds no structure in a stock ringed by empty stations.
    Only the shape matters to kriging, so fourth roots serve, which one huge catch cannot flatten.
    """
    from scipy.optimize import nnls
    from scipy.spatial.distance import pdist

    roots = values**0.25 / np.std(values**0.25)
    km, halves = pdist(points), pdist(roots[:, None], "sqeuclidean") / 2
    close = km <= np.median(km)
    km, halves, fits = np.maximum(km[close], 0.1), halves[close], []
    for reach in np.geomspace(km.min(), 3 * km.max(), 30):
        shape = np.column_stack([1 - np.exp(-3 * km / reach), np.ones(len(km))])
        (sill, nugget), misfit = nnls(shape / km[:, None], halves / km)
        fits.append((misfit, sill + 1e-6, reach, nugget))
    return dict(zip(("psill", "range", "nugget"), min(fits)[1:], strict=True))
