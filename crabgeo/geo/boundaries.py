"""Boundaries: regions by name, users' polygons, their unions and exclusions."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import pandas as pd
import shapely
from shapely import Geometry

from crabgeo.base import caps
from crabgeo.base.errors import InputError, unknown
from crabgeo.geo import slope
from crabgeo.geo.polygons import SUFFIXES, Polygons, field, read_polygons
from crabgeo.geo.projection import polygonal
from crabgeo.geo.regions import LEGAL_REGIONS, region

REGIONS = (*LEGAL_REGIONS, *slope.SLOPE_REGIONS)
_NOTHING = shapely.MultiPolygon()


@dataclass(frozen=True)
class Boundary:
    """A named area. Get one from `read_boundaries` or `sweep_boundary`; only ``name`` is public.

    Whole slope subareas are kept apart from drawn polygons, since they need no shape.
    """

    name: str
    drawn: Geometry = _NOTHING
    subareas: frozenset[int] = frozenset()
    excluded: "Boundary | None" = None
    offset_nmi: float | None = None

    @property
    def whole_subareas(self) -> frozenset[int] | None:
        """The slope subareas, if the boundary is made of nothing else."""
        removed = self.excluded.whole_subareas if self.excluded else frozenset()
        return self.subareas - removed if self.drawn.is_empty and removed is not None else None

    @cached_property
    def geometry(self) -> Geometry:
        """The shape, with any slope subareas sketched from the built-in depths."""
        return self.shape(None)

    @property
    def is_approximate(self) -> bool:
        """Whether `geometry` rests on the built-in depths."""
        return bool(self.subareas or (self.excluded and self.excluded.is_approximate))

    def shape(self, outlines: dict[int, Geometry] | None) -> Geometry:
        """Give the shape, with slope subareas as in ``outlines``."""
        whole = self.drawn
        if self.subareas:
            known = outlines or slope.approximate_subareas()
            whole = shapely.union_all([whole, *(known.get(n) for n in sorted(self.subareas))])
        return (
            polygonal(whole.difference(self.excluded.shape(outlines))) if self.excluded else whole
        )


_Part: TypeAlias = Boundary | Polygons | Geometry
BoundaryLike: TypeAlias = _Part | Sequence[_Part]


def load_boundary(source: BoundaryLike, exclude: BoundaryLike | None = None) -> Boundary:
    """Make a boundary of names, files (joined by commas or listed), frames or shapely polygons."""
    boundary = _union([_load_one(part) for part in _parts(source)])
    if exclude is None:
        return boundary
    hole = load_boundary(exclude)
    name = f"{boundary.name} less {hole.name}"
    holes = _union([hole, boundary.excluded]) if boundary.excluded else hole
    return Boundary(name, boundary.drawn, boundary.subareas, holes, boundary.offset_nmi)


def read_boundaries(source: Polygons) -> list[Boundary]:
    """Make one boundary of each feature of a polygon file, named by its ``name`` field."""
    layer = read_polygons(source)
    caps.SCENARIOS.check(len(layer), "The file of boundaries")
    numbers = pd.Series([f"feature {n + 1}" for n in layer.index])
    names = field(layer, "name")
    names = numbers if names is None else names.fillna(numbers)
    return [Boundary(name, shape) for name, shape in zip(names, layer.geometry, strict=True)]


def boundary_files(source: BoundaryLike | None) -> list[Path]:
    """List the files that a boundary is read from."""
    parts = [] if source is None else _parts(source)
    return [Path(p) for p in parts if isinstance(p, str | os.PathLike) and p not in REGIONS]


def _parts(source: BoundaryLike) -> list[BoundaryLike]:
    if isinstance(source, str) and "," in source and not os.path.isfile(source):  # noqa: PTH113
        return [part.strip() for part in source.split(",")]
    if isinstance(source, list | tuple):
        return [part for each in source for part in _parts(each)]
    return [source]


def _load_one(source: BoundaryLike) -> Boundary:
    if isinstance(source, Boundary):
        return source
    if isinstance(source, Geometry):
        from geopandas import GeoDataFrame

        source = GeoDataFrame(geometry=[source], crs="EPSG:4269")
    if isinstance(source, pd.DataFrame):
        return Boundary("polygon", shapely.union_all(read_polygons(source).geometry))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A boundary is a region's name, a file or polygons, not {source!r}.")
    name = str(source).lower()
    if name in slope.SLOPE_REGIONS:
        return Boundary(name, subareas=frozenset({slope.SLOPE_REGIONS[name]}))
    if name in LEGAL_REGIONS:
        return Boundary(name, region(name))
    path = Path(source)
    if not path.suffix:
        raise unknown("region", source, (*REGIONS, f"or a file ({', '.join(SUFFIXES)})"))
    return Boundary(path.stem, shapely.union_all(read_polygons(path).geometry))


def _union(parts: list[Boundary]) -> Boundary:
    if not parts:
        raise InputError("The boundary is an empty list. Name a region or a file.")
    if len(parts) == 1:
        return parts[0]
    drawn = polygonal(shapely.union_all([p.geometry if p.excluded else p.drawn for p in parts]))
    subareas = frozenset(n for part in parts if not part.excluded for n in part.subareas)
    return Boundary(",".join(part.name for part in parts), drawn, subareas)
