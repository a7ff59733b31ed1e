"""Predicting density at some points, in km, from the stations around them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import shapely

from crabgeo.base.arrays import Floats, sum_by

_BATCH = 4000  # of points, each of which is measured against every station
_FAR_KM = 20_000
_SAME_PLACE_KM = 1e-6
_NUGGETS_KM = np.geomspace(0.01, 50, 30)  # at 0, two stations in one place would have no solution


class Interpolated(NamedTuple):
    """Values at the points asked for, and each station's as predicted from the others."""

    at_targets: Floats
    left_out: Floats


def inverse_distance(points: Floats, values: Floats, targets: Floats) -> Interpolated:
    """Weigh the stations that surround each point by the inverse of their distance.

    Each weight is also in proportion to the side of the point that its station faces (Laplace's
    natural-neighbour weights). So a station fades out as others come between, which leaves no
    step in the surface, and a large catch does not reach past an empty station to ring it.

    Examples
    --------
    >>> square = np.array([[0, 0], [4, 0], [4, 4], [0, 4]])
    >>> inverse_distance(square, np.array([8, 0, 0, 8]), np.array([[1, 2]])).at_targets.round(6)
    array([6.])
    """
    fence, others = _fence_around(points), ~np.eye(len(points), dtype=bool)
    left_out = [
        _Triangles.of(points[rest], values[rest], fence).at(points[~rest]) for rest in others
    ]
    at_targets = _in_batches(_Triangles.of(points, values, fence).at, targets)
    return Interpolated(at_targets, np.concatenate(left_out))


def _fence_around(points: Floats) -> Floats:
    """Give posts just beyond the stations, so that none reaches far along the survey's edge."""
    from scipy.spatial import KDTree

    second_nearest = KDTree(points).query(points, [3])[0]
    spacing = max(float(np.quantile(second_nearest, 0.9)), 1.0)
    reach = shapely.multipoints(points).buffer(1.5 * spacing, quad_segs=2)
    posts = shapely.get_coordinates(reach.simplify(spacing / 4).segmentize(spacing))
    far = points.mean(axis=0) + _FAR_KM * np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
    return np.vstack([np.unique(posts, axis=0), far])


@dataclass(frozen=True)
class _Triangles:
    """The Delaunay triangles of the stations, and of posts that copy the nearest one."""

    points: Floats
    values: Floats
    corners: np.ndarray  # anticlockwise
    neighbours: np.ndarray  # across from each corner
    centres: Floats  # of the circles through the corners
    radii: Floats

    @classmethod
    def of(cls, points: Floats, values: Floats, fence: Floats) -> Self:
        from scipy.spatial import Delaunay, KDTree

        places, place = np.unique(points, axis=0, return_inverse=True)
        means = sum_by(place.ravel(), values, len(places)) / np.bincount(place.ravel())
        mesh = Delaunay(np.vstack([places, fence]))
        first = mesh.points[mesh.simplices[:, 0]]
        sides = mesh.points[mesh.simplices[:, 1:]] - first[:, None]
        to_centre = np.linalg.solve(2 * sides, (sides**2).sum(axis=2, keepdims=True))[..., 0]
        return cls(
            points=mesh.points,
            values=np.append(means, means[KDTree(places).query(fence)[1]]),
            corners=mesh.simplices,
            neighbours=mesh.neighbors,
            centres=first + to_centre,
            radii=np.linalg.norm(to_centre, axis=1),
        )

    def at(self, targets: Floats) -> Floats:
        from scipy.spatial import KDTree

        distance, nearest = KDTree(self.points).query(targets)
        found, between = self.values[nearest], distance > _SAME_PLACE_KM
        found[between] = self._between(targets[between])
        return np.asarray(found)

    def _between(self, targets: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        # The triangles whose circles hold a target form a patch. The stations on its rim surround
        # the target, and each edge of the rim gives each end the cotangent of the other's angle.
        holds = cdist(targets, self.centres) < self.radii
        target, triangle = np.nonzero(holds)
        across = self.neighbours[triangle]
        pair, corner = np.nonzero((across < 0) | ~holds[target[:, None], across])
        target, triangle = target[pair], triangle[pair]
        start, end = (self.corners[triangle, (corner + step) % 3] for step in (1, 2))
        to_start, to_end = self.points[start] - targets[target], self.points[end] - targets[target]
        edge = to_end - to_start
        twice_area = to_start[:, 0] * to_end[:, 1] - to_start[:, 1] * to_end[:, 0]
        dots = np.append((edge * to_end).sum(axis=1), -(edge * to_start).sum(axis=1))
        weight, value = dots / np.tile(twice_area, 2), self.values[np.append(start, end)]
        target = np.tile(target, 2)
        mean = sum_by(target, weight * value, len(targets)) / sum_by(target, weight, len(targets))
        return np.asarray(np.maximum(mean, 0))


def kriging(points: Floats, values: Floats, targets: Floats) -> Interpolated:
    """Give ordinary kriging from all the stations, cut off at zero.

    The variogram is linear, with a nugget. One that levels off would draw the surface back to the
    mean at the survey's edge, and so put crab beyond a ring of empty stations.
    """
    from scipy.spatial.distance import cdist

    distance_km, size = cdist(points, points), len(points)
    # The last row and column make the weights add up to 1.
    system = np.ones((size + 1, size + 1))
    system[:size, :size] = distance_km - _likeliest_nugget_km(distance_km, values) * np.eye(size)
    system[size, size] = 0
    inverse = np.linalg.inv(system)
    solution = inverse @ np.append(values, 0)
    weights, constant = solution[:size], solution[size]
    at_targets = _in_batches(lambda batch: cdist(batch, points) @ weights + constant, targets)
    left_out = values - weights / inverse.diagonal()[:size]  # Dubrule (1983)
    return Interpolated(np.maximum(at_targets, 0), np.maximum(left_out, 0))


def _likeliest_nugget_km(distance_km: Floats, values: Floats) -> float:
    """Fit the nugget, as the distance that adds as much variance, by restricted likelihood.

    It is fitted to the values' fourth roots, so that one huge catch does not pass for all noise.
    """
    from scipy.linalg import helmert

    contrasts = helmert(len(values))
    variances, axes = np.linalg.eigh(-contrasts @ distance_km @ contrasts.T)
    squares = (axes.T @ contrasts @ values**0.25) ** 2
    totals = variances + _NUGGETS_KM[:, None]
    misfit = len(squares) * np.log((squares / totals).sum(axis=1)) + np.log(totals).sum(axis=1)
    return float(_NUGGETS_KM[misfit.argmin()])


def _in_batches(predict: Callable[[Floats], Floats], targets: Floats) -> Floats:
    batches = np.array_split(targets, len(targets) // _BATCH + 1)
    return np.concatenate([predict(batch) for batch in batches])
