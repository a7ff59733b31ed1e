"""Warnings that a stratum has area which its tows do not stand for.

A stratum's total is its area times the plain mean of its stations. That is sound only if the
stations are spread evenly over all of it.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from crabgeo.base.arrays import Floats
from crabgeo.base.notes import some, warn
from crabgeo.base.units import KM_PER_NMI
from crabgeo.geo import grid
from crabgeo.geo.projection import project, project_xy
from crabgeo.strata.frame import NO_STRATUM, Frame, stations_by_stratum

_M_PER_NMI = 1000 * KM_PER_NMI
_REACH_NMI = 20  # the shelf grid's spacing, so that one missed station leaves no gap
_BESIDE_NMI = 16  # a corner is 14 nmi from the centres of its four cells
_FAR_NMI = 40
_MOST_UNCOVERED = 0.1
_MOST_WITHOUT_CORNERS = 0.25
_SLIVER = 0.01
_LATTICE_POINTS = 400


def distances_nmi(from_xy: Floats, to_xy: Floats) -> Floats:
    """Give the distance between each pair of projected positions."""
    across = from_xy[:, None, :] - to_xy[None, :, :]
    return np.asarray(np.hypot(across[..., 0], across[..., 1]) / _M_PER_NMI)


def warn_of_crowding(frame: Frame, stations: pd.DataFrame) -> None:
    """Warn of strata in which corner stations double the sampling of one part only."""
    used = (frame.stratum_of != NO_STRATUM) & frame.own & stations.on_grid.to_numpy(bool)
    is_corner = stations.corner.to_numpy(bool)
    n_corners = stations_by_stratum(frame.stratum_of[used & is_corner], len(frame.year))
    if not n_corners.any():
        return
    xy = project_xy(*frame.positions.T)
    crowded = np.zeros(len(frame.year), bool)
    for stratum in np.flatnonzero(n_corners > 1):
        inside = used & (frame.stratum_of == stratum)
        beside = distances_nmi(xy[inside & is_corner], xy[inside & ~is_corner]) < _BESIDE_NMI
        # A corner amid untowed cells stands in for them, as in 1979, and crowds nothing.
        extra = beside[beside.sum(axis=1) >= 3]
        if len(extra) > 1:
            crowded[stratum] = np.mean(~extra.any(axis=0)) > _MOST_WITHOUT_CORNERS
    if crowded.any():
        warn(
            f"Corner stations crowd one part of stratum {frame.describe(crowded)}, so that part's "
            "density counts for too much. Make it a stratum of its own, or give --no-corners."
        )


def warn_of_untowed_parts(frame: Frame, shapes: np.ndarray) -> None:
    """Warn of strata, each one of ``shapes``, with much of their area far from any tow."""
    n_strata = len(frame.year)
    xy = project_xy(*frame.positions.T)
    towed = np.flatnonzero(stations_by_stratum(frame.stratum_of, n_strata))
    piece_of = frame.links.piece
    lattices = {piece: _lattice(shapes[piece]) for piece in set(piece_of[towed])}
    uncovered = np.zeros(n_strata)
    for stratum in towed:
        nearest = distances_nmi(lattices[piece_of[stratum]], xy[frame.stratum_of == stratum])
        uncovered[stratum] = np.mean(nearest.min(axis=1) > _REACH_NMI)
    if (partial := uncovered > _MOST_UNCOVERED).any():
        warn(
            f"The tows cover only some of stratum {frame.describe(partial)}: up to "
            f"{uncovered.max():.0%} of it is over {_REACH_NMI} nmi from any, yet gets their mean "
            "density. Draw the stratum around the area towed, or leave those years out."
        )


def _lattice(shape: shapely.Geometry) -> Floats:
    """Spread projected points evenly over a polygon."""
    projected = project(shape)
    west, south, east, north = projected.bounds
    finest = max(east - west, north - south) / _LATTICE_POINTS
    step = max(np.sqrt(projected.area / _LATTICE_POINTS), finest)
    x, y = np.meshgrid(
        np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
    )
    inside = shapely.contains_xy(projected, x, y)
    if not inside.any():
        return np.asarray(shapely.get_coordinates(projected.representative_point()))
    return np.column_stack([x[inside], y[inside]])


def warn_of_far_pieces(polygons: pd.Series) -> None:
    """Warn of strata with a piece far from the rest, which is likely to be mislabelled."""
    found = []
    for name, shape in polygons.items():
        gap_nmi = _widest_gap_nmi(shape)
        if gap_nmi > _FAR_NMI:
            found.append(f"{name} ({gap_nmi:,.0f} nmi)")
    if found:
        warn(
            f"A piece lies far from the rest of stratum {some(found)}. Both get one mean "
            "density, so check the piece's label, or make it a stratum of its own."
        )


def _widest_gap_nmi(shape: shapely.Geometry) -> float:
    """Give the longest step needed to go from piece to piece and reach them all."""
    parts = shapely.get_parts(shape)
    parts = parts[shapely.area(parts) > _SLIVER * shape.area]
    if len(parts) < 2:
        return 0.0
    hulls = project(shapely.convex_hull(parts))
    gaps = shapely.distance(hulls[:, None], hulls[None, :]) / _M_PER_NMI
    reached = np.arange(len(parts)) == 0
    widest = 0.0
    while not reached.all():
        steps = np.where(reached, np.inf, gaps[reached].min(axis=0))
        widest = max(widest, steps.min())
        reached[steps.argmin()] = True
    return widest


def warn_of_untowed_depths(depth_m: Floats, breaks_m: Sequence[float]) -> None:
    """Warn if the shallowest or the deepest zone with hauls reaches well beyond them."""
    towed = depth_m[(depth_m >= breaks_m[0]) & (depth_m <= breaks_m[-1])]
    if not len(towed):
        return
    zones = np.searchsorted(breaks_m[1:-1], [towed.min(), towed.max()], side="right")
    ends = [
        ("shallower", np.floor(towed.min() / 10) * 10, zones[0], breaks_m[zones[0]]),
        ("deeper", np.ceil(towed.max() / 10) * 10, zones[1], breaks_m[zones[1] + 1]),
    ]
    for beyond, last_haul_m, zone, edge_m in ends:
        top, bottom = breaks_m[zone], breaks_m[zone + 1]
        # The shelf is flat, so a few metres above the slope are a vast area.
        tolerance_m = 10 if beyond == "shallower" else _MOST_UNCOVERED * (bottom - top)
        if abs(edge_m - last_haul_m) > tolerance_m:
            warn(
                f"No haul is {beyond} than {last_haul_m:,.0f} m, yet all the seabed from "
                f"{top:,.0f} to {bottom:,.0f} m gets the density of that zone's hauls. Put one of "
                f"the --depth-breaks at {last_haul_m:,.0f}."
            )


def cells_stood_for(nmi2: float, cell_nmi2: float, stations: set[str], spare: set[str]) -> set[str]:
    """Give the cells that make up a stratum, of which only the area and the stations are known.

    They are the cells towed. Where those fall well short of the area, as when corner stations
    stood in for cells in 1979, the ``spare`` cells closest to the tows make up the rest.
    """
    towed = {station for station in stations if not grid.is_corner(station)}
    n_cells = round(nmi2 / cell_nmi2)
    others = sorted(spare - towed)
    if not stations or not others or len(towed) >= 0.95 * n_cells:
        return towed
    distance = distances_nmi(_projected(others), _projected(sorted(stations)))
    closeness = (np.maximum(distance, 1) ** -4).sum(axis=1)
    closest = np.argsort(-closeness, kind="stable")[: n_cells - len(towed)]
    return towed | {others[index] for index in closest}


def _projected(stations: list[str]) -> Floats:
    return project_xy(*np.transpose([grid.nominal_position(name) for name in stations]))
