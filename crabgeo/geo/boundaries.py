"""Boundaries: regions by name, users' polygons, grown or shrunk, their unions and exclusions."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import pandas as pd
import shapely
from shapely import Geometry

from crabgeo.base import caps
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError, WrongTypeError
from crabgeo.base.notes import count, note, warn
from crabgeo.base.units import KM_PER_NMI
from crabgeo.geo import polygons, slope
from crabgeo.geo.polygons import NotInFileError, Polygons, read_polygons
from crabgeo.geo.projection import buffering, polygonal
from crabgeo.geo.regions import region
from crabgeo.geo.spelling import REGIONS as REGIONS
from crabgeo.geo.spelling import Growth, Spelling, parse_boundary, parse_part

FARTHEST_NMI = 500
SUBAREAS_FIELD = "slope_subareas"
_NOTHING = shapely.MultiPolygon()


@dataclass(frozen=True, repr=False)
class Boundary:
    """A named area, which any ``boundary=``, ``exclude=`` or ``zone=`` takes.

    Get one from `read_boundaries` or `sweep_boundary`, and see its shape with `list_regions`.

    Attributes
    ----------
    name : str
        What tables and figures call it. The other attributes are private.

    Examples
    --------
    >>> import crabgeo
    >>> crabgeo.sweep_boundary("pihcz", "buffer", [10])
    [<Boundary 'buffer +10 nmi'>]
    """

    name: str
    drawn: Geometry = _NOTHING
    subareas: frozenset[int] = frozenset()  # of the slope, kept apart since they need no shape
    excluded: "Boundary | None" = None
    offset_nmi: float | None = None
    files: tuple[Path, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return f"<Boundary {self.name!r}>"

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
            parts = [known[n] for n in sorted(self.subareas) if n in known]
            is_one_subarea = len(parts) == 1 and whole.is_empty
            whole = parts[0] if is_one_subarea else shapely.union_all([whole, *parts])
        return (
            polygonal(whole.difference(self.excluded.shape(outlines))) if self.excluded else whole
        )


_Part: TypeAlias = Boundary | Spelling | Polygons | Geometry
BoundaryLike: TypeAlias = _Part | Sequence[_Part]


def load_boundary(source: BoundaryLike, exclude: BoundaryLike | None = None) -> Boundary:
    """Make a boundary of names, files (joined by commas or listed), frames or shapely polygons."""
    boundary = _union(load_parts(source))
    if exclude is None:
        return boundary
    hole = load_boundary(exclude)
    return replace(
        boundary,
        name=f"{boundary.name} without {hole.name}",
        excluded=_union([hole, boundary.excluded]) if boundary.excluded else hole,
        files=(*boundary.files, *hole.files),
    )


def load_parts(source: BoundaryLike) -> list[Boundary]:
    """Load each of the boundaries that `load_boundary` would join."""
    return [_load_one(part) for part in _parts(source)]


@documented
def read_boundaries(source: Polygons, *, name_field: str | None = None) -> list[Boundary]:
    """Make one boundary of each feature of a file, to compare them.

    Parameters
    ----------
    source : path or GeoDataFrame
        Any polygon file, or a table of corners with a column ``name``. All its layers are read,
        unless ``"FILE#LAYER"`` names one. ``"FILE#FIELD=VALUE"`` takes some features, and
        ``"FILE+10nmi"`` grows each.
    name_field : str, optional
        The field that names the features. By default ``name``, else they are numbered.

    Returns
    -------
    list of Boundary
        In the file's order. Features that share a name are numbered, as "North (2)".

    Examples
    --------
    >>> import crabgeo
    >>> crabgeo.read_boundaries(crabgeo.list_regions(["pihcz", "nmfs-513"]))
    [<Boundary 'pihcz'>, <Boundary 'nmfs-513'>]
    """
    if isinstance(source, pd.DataFrame):
        layer, spelling = read_polygons(source), Spelling("")
    else:
        layer, spelling = _read_spelled(polygons.spelled(source), every_layer=True)
    caps.SCENARIOS.check(len(layer), "The file of boundaries")
    names = _feature_names(layer, name_field, polygons.describe(source))
    subareas = layer.get(SUBAREAS_FIELD, [""] * len(layer))
    features = map(_feature, names, layer.geometry, subareas)
    return [_grown(replace(each, files=_files(spelling)), spelling.growths) for each in features]


def _feature_names(layer: pd.DataFrame, name_field: str | None, file: str) -> list[str]:
    numbers = pd.Series([f"feature {n + 1}" for n in layer.index])
    if name_field is not None:
        names = polygons.required_field(layer, file, name_field)
    elif (names := polygons.field(layer, "name", polygons.LAYER_FIELD)) is None:
        if fields := polygons.field_list(layer):
            note(f"{file} has no field 'name'. Choose one with --name-field from: {fields}.")
        return list(numbers)
    names = names.replace("", None).fillna(numbers)
    repeat = names.groupby(names).cumcount() + 1
    return [name if n == 1 else f"{name} ({n})" for name, n in zip(names, repeat, strict=True)]


def _feature(name: str, shape: Geometry, subareas: object) -> Boundary:
    """Take a saved sketch of slope subareas for the subareas themselves, unless it was edited."""
    listed = str(subareas).split(",")
    numbers = frozenset(n for n in slope.SLOPE_REGIONS.values() if str(n) in listed)
    whole = Boundary(name, subareas=numbers)
    if numbers and shape.symmetric_difference(whole.geometry).area < 1e-9:
        return whole
    return Boundary(name, shape)


def boundary_files(source: BoundaryLike | None) -> list[Path]:
    """List the files that a boundary is read from, without reading any."""
    files: list[Path] = []
    for part in [] if source is None else _parts(source):
        if isinstance(part, Spelling):
            files += part.files
        elif isinstance(part, Boundary):
            files += [file for file in part.files if file.is_file()]
    return files


def _parts(source: BoundaryLike) -> list[BoundaryLike]:
    if isinstance(source, str):
        return list(parse_boundary(source))
    if isinstance(source, os.PathLike):
        return [parse_part(os.fspath(source))]
    if isinstance(source, list | tuple):
        return [part for each in source for part in _parts(each)]
    return [source]


def _load_one(source: BoundaryLike) -> Boundary:
    if isinstance(source, Boundary):
        return source
    if isinstance(source, Spelling):
        return _load_spelled(source)
    if isinstance(source, Geometry):
        from geopandas import GeoDataFrame

        source = GeoDataFrame(geometry=[source], crs="EPSG:4269")
    if isinstance(source, pd.DataFrame):
        return Boundary("polygon", shapely.union_all(read_polygons(source).geometry))
    raise WrongTypeError(f"A boundary is a region's name, a file or polygons, not {source!r}.")


def _load_spelled(spelling: Spelling) -> Boundary:
    spelling.check()
    name = spelling.name
    if spelling.path is not None:
        layer, spelling = _read_spelled(spelling, every_layer=False)
        subareas = layer.get(SUBAREAS_FIELD, [""] * len(layer))
        joined = _union(list(map(_feature, [name] * len(layer), layer.geometry, subareas)))
        name += f"#{spelling.choice}" if spelling.choice else ""
        if len(layer) > 1:
            _note_joined(layer, spelling)
        boundary = replace(joined, name=name, files=_files(spelling))
    elif name in slope.SLOPE_REGIONS:
        boundary = Boundary(name, subareas=frozenset({slope.SLOPE_REGIONS[name]}))
    else:
        boundary = Boundary(name, region(name))
    return _grown(boundary, spelling.growths)


def _note_joined(layer: pd.DataFrame, spelling: Spelling) -> None:
    file, fields = polygons.describe(spelling), polygons.field_list(layer)
    joined = f"{file}: {count(len(layer), 'feature')} were joined into one boundary."
    if fields and "=" not in spelling.choice:
        joined += f" To take some, add #FIELD=VALUE. The fields are: {fields}."
    note(joined)


def _read_spelled(spelling: Spelling, every_layer: bool) -> tuple[pd.DataFrame, Spelling]:
    """Read a file's features. One that is itself called pihcz+10nmi is taken as it is."""
    if spelling.choice and spelling.growths:
        first, *rest = spelling.growths
        longer = replace(spelling, choice=spelling.choice + first.typed, growths=tuple(rest))
        with suppress(NotInFileError):
            return _read_spelled(longer, every_layer)
    layer = polygons.read_file(spelling, every_layer)
    _warn_of_sketches(layer, polygons.describe(spelling))
    return layer, spelling


def _warn_of_sketches(layer: pd.DataFrame, file: str) -> None:
    """Warn of the rough slope subareas that `list_regions` exported."""
    sketched = polygons.field(layer, "approximate", "approx")
    if "area_km2" in layer and sketched is not None and sketched.isin(["True", "1"]).any():
        warn(
            f"{file} holds a sketch of slope subareas, which is taken as drawn. For the subareas "
            "themselves give their names, as slope-2."
        )


def _files(spelling: Spelling) -> tuple[Path, ...]:
    return tuple(file.absolute() for file in spelling.files)


def _grown(boundary: Boundary, growths: Sequence[Growth]) -> Boundary:
    for growth in growths:
        name = boundary.name + growth.label
        check_movable(boundary, [growth.nmi])
        shape = boundary.geometry
        if growth.nmi:
            shape = polygonal(buffering(shape)(growth.nmi * KM_PER_NMI * 1000))
        if shape.is_empty:
            raise InputError(f"Nothing is left of {name}. Shrink it by less.")
        boundary = Boundary(name, shape, files=boundary.files)
    return boundary


def check_movable(boundary: Boundary, distances_nmi: Sequence[float]) -> None:
    """Refuse to move an outline that is only a sketch, or to move one too far."""
    if not all(abs(distance) <= FARTHEST_NMI for distance in distances_nmi):
        raise InputError(f"A boundary may be moved by {FARTHEST_NMI} nmi at most.")
    if boundary.is_approximate:
        raise InputError(
            f"{boundary.name} has no exact outline to move. Start from a polygon, such as "
            "pribilof-district."
        )


def _union(parts: list[Boundary]) -> Boundary:
    if not parts:
        raise InputError("The boundary is an empty list. Name a region or a file.")
    if len(parts) == 1:
        return parts[0]
    drawn = polygonal(shapely.union_all([p.geometry if p.excluded else p.drawn for p in parts]))
    subareas = frozenset(n for part in parts if not part.excluded for n in part.subareas)
    files = tuple(file for part in parts for file in part.files)
    return Boundary(",".join(part.name for part in parts), drawn, subareas, files=files)
