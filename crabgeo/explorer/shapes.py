"""Boundaries as the page holds them: every vertex in degrees, so that none moves on the way."""

import re
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from crabgeo.base.arrays import Floats
from crabgeo.base.caps import Cap
from crabgeo.base.errors import InputError
from crabgeo.explorer.messages import Json, field
from crabgeo.geo import slope
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.projection import polygonal

VERTICES = Cap(20_000, "vertices in the explorer")
ALTERNATIVES = Cap(20, "alternatives in the explorer")
NAME_LETTERS = Cap(80, "letters")
# West, south, east and north. The built-in coast and depths lie within these.
LIMITS = (-230, 45, -120, 80)
_PLACE_OF_FAULT = re.compile(r"\[(\S+) (\S+)\]")


class CrossingError(InputError):
    """An outline crosses or touches itself, at ``place`` if that is known."""

    place: list[float] | None = None


def rings_of(geometry: Geometry) -> list[list[Floats]]:
    """List each polygon's rings, the outer one first, without their closing vertices."""
    return [
        [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(polygon)]
        for polygon in shapely.get_parts(polygonal(geometry))
    ]


def to_page(boundary: Boundary) -> Json:
    """Describe a boundary. Slope subareas have no exact outline, so they come as a ``sketch``."""
    VERTICES.check(shapely.get_num_coordinates(boundary.drawn), boundary.name)
    sketch = Boundary(boundary.name, subareas=boundary.subareas).geometry
    printable = "".join(letter if letter.isprintable() else " " for letter in boundary.name)
    return {
        "name": printable[: NAME_LETTERS.most],
        "polygons": rings_of(boundary.drawn),
        "subareas": sorted(boundary.subareas),
        "sketch": rings_of(sketch),
    }


def from_page(message: object) -> Boundary:
    """Make the boundary that the page describes, or say what is wrong with it."""
    name = field(message, "name", str).strip()
    NAME_LETTERS.check(len(name), "The name")
    if not name or not name.isprintable():
        raise InputError("An alternative needs a name, on one line.")
    subareas = field(message, "subareas", list)
    if not all(type(number) is int and number in slope.SECTORS for number in subareas):
        raise InputError(f"{name} has a subarea that the slope survey does not.")
    polygons = field(message, "polygons", list)
    if not polygons and not subareas:
        raise InputError(f"{name} has no outline. Draw one.")
    return Boundary(name, _geometry(polygons, name), frozenset(subareas))


def _geometry(polygons: list[Any], name: str) -> Geometry:
    if not all(isinstance(rings, list) and rings for rings in polygons):
        raise InputError(f"Each polygon of {name} must be a list of rings.")
    parts = [[_ring(ring, name) for ring in rings] for rings in polygons]
    VERTICES.check(sum(len(ring) for rings in parts for ring in rings), name)
    geometry = polygonal(shapely.MultiPolygon([(rings[0], rings[1:]) for rings in parts]))
    if not geometry.is_valid:
        error = CrossingError(
            f"The outline of {name} crosses itself, so its inside is unclear. Move a corner "
            "back, or undo."
        )
        if found := _PLACE_OF_FAULT.search(shapely.is_valid_reason(geometry)):
            error.place = [float(found[1]), float(found[2])]
        raise error
    return geometry


def _ring(corners: object, name: str) -> Floats:
    malformed = InputError(f"Each corner of {name} must be a longitude and a latitude.")
    try:
        ring = np.array(corners)
    except ValueError:
        raise malformed from None
    if ring.dtype.kind not in "if" or ring.ndim != 2 or ring.shape[1] != 2:
        raise malformed
    if len(ring) < 3:
        raise InputError(f"{name} needs three corners at least.")
    west, south, east, north = LIMITS
    if not ((ring >= (west, south)) & (ring <= (east, north))).all():
        raise InputError(f"{name} has a corner far from Alaska's waters. Move it back, or undo.")
    return ring.astype(float)
