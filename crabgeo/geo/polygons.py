"""Users' polygons in: any projection, either side of 180°, repaired with a note."""

import os
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import shapely
from shapely import Geometry
from shapely.affinity import translate

from crabgeo.base import caps
from crabgeo.base.errors import InputError, WrongTypeError
from crabgeo.base.notes import count, note, some, warn
from crabgeo.geo.datums import in_degrees
from crabgeo.geo.polygon_files import Layers, open_layers
from crabgeo.geo.projection import in_russian_waters, polygonal, to_west_longitudes
from crabgeo.geo.spelling import Spelling, parse_part
from crabgeo.readers.layouts import header_key

Polygons: TypeAlias = str | os.PathLike[str] | pd.DataFrame  # a file or a GeoDataFrame
LAYER_FIELD = "layer"
# Longer than any edge that crabgeo writes, so that its own files come back with the same vertices.
# An edge of this length strays from its line by a metre.
_STEP_M = 6000


class NotInFileError(InputError):
    """A file has no such layer, field or feature as was typed after its ``#``."""


def read_polygons(source: Polygons) -> pd.DataFrame:
    """Read a polygon file or a GeoDataFrame into its fields and a ``geometry`` in degrees."""
    if isinstance(source, pd.DataFrame):
        return _checked(source, describe(source))
    spelling = spelled(source)
    if spelling.growths:
        raise InputError(f"{source}: only a boundary can be grown or shrunk, not these polygons.")
    return read_file(spelling, every_layer=False)


def spelled(source: str | os.PathLike[str]) -> Spelling:
    """Split a file's name from what follows it."""
    if not isinstance(source, str | os.PathLike):
        raise WrongTypeError(f"Polygons are a file or a GeoDataFrame, not {source!r}.")
    return parse_part(os.fspath(source))


def describe(source: Polygons | Spelling) -> str:
    """Name a source of polygons in a message."""
    if isinstance(source, pd.DataFrame):
        return "The GeoDataFrame"
    spelling = source if isinstance(source, Spelling) else spelled(source)
    return spelling.path.name if spelling.path else spelling.name


def read_file(spelling: Spelling, every_layer: bool) -> pd.DataFrame:
    """Read the features that a spelling chooses. Several layers need ``every_layer``."""
    name = describe(spelling)
    if spelling.path is None:
        raise InputError(f"There is no file {name}.")
    spelling.check()
    with open_layers(spelling.path) as layers:
        chosen, condition = _chosen_layers(layers, spelling.choice)
        if len(chosen) > 1 and not (every_layer or condition):
            raise InputError(
                f"{name} has {len(chosen)} layers ({some(chosen)}). "
                f"Name the one that you mean, as {name}#{chosen[0]}."
            )
        tables = {layer: layers[layer]() for layer in chosen}
    if condition:
        tables = _meeting(tables, condition, name)
    filled = {layer: table for layer, table in tables.items() if len(table)}
    if not filled:
        raise InputError(f"{name} holds no polygons.")
    checked = [_checked(table, name) for table in filled.values()]
    if len(checked) == 1:
        return checked[0]
    labelled = [
        table if LAYER_FIELD in table else table.assign(**{LAYER_FIELD: layer})
        for layer, table in zip(filled, checked, strict=True)
    ]
    return pd.concat(labelled, ignore_index=True)


def _chosen_layers(layers: Layers, choice: str) -> tuple[list[str], str]:
    """Split LAYER, FIELD=VALUE or LAYER#FIELD=VALUE into the layers to read and the condition."""
    first, _, rest = choice.partition("#")
    for wanted, condition in ((choice, ""), (first, rest)):
        if wanted in layers:
            return [wanted], condition
        if alike := [layer for layer in layers if layer.lower() == wanted.strip().lower()]:
            return alike, condition
    return list(layers), choice


def _meeting(tables: dict[str, Any], condition: str, name: str) -> dict[str, Any]:
    """Keep the features with one of the values of FIELD=VALUE,VALUE, or with a bare name."""
    # Without their shapes, since each layer may have a projection of its own.
    fields = [table.drop(columns="geometry", errors="ignore") for table in tables.values()]
    features = pd.concat(fields, ignore_index=True)
    title, equals, typed = condition.partition("=")
    if equals:
        held = required_field(features, name, title.strip())
        values = [typed] if _equal(held, typed).any() else typed.split(",")
        if absent := [value for value in values if not _equal(held, value).any()]:
            raise NotInFileError(
                f"{name} has no feature whose {title} is '{absent[0]}'. "
                f"It has: {some(held.dropna(), 20)}."
            )
        keep = np.any([_equal(held, value) for value in values], axis=0)
    else:
        # To GIS programs, the folders of a KML file are its layers.
        labels = [field(features, label) for label in ("folder", "name")]
        matches = [_equal(held, condition) for held in labels if held is not None]
        if (keep := next((match for match in matches if match.any()), None)) is None:
            raise NotInFileError(
                f"{name} has no layer '{condition}'. Its layers are: {some(tables, 20)}. "
                "For some features, write #FIELD=VALUE."
            )
    starts = np.cumsum([len(table) for table in tables.values()])[:-1]
    kept = zip(tables.items(), np.split(keep, starts), strict=True)
    return {layer: table[wanted] for (layer, table), wanted in kept}


def _equal(held: pd.Series, typed: str) -> np.ndarray:
    """Compare a field with a typed value: exactly, or failing that in any case or as a number."""
    value = typed.strip().strip("'\"")
    if (exact := held == value).any():
        return np.asarray(exact)
    same_number = pd.to_numeric(held, errors="coerce") == pd.to_numeric(value, errors="coerce")
    return np.asarray(same_number | (held.str.lower() == value.lower()))


def _checked(layer: Any, name: str) -> pd.DataFrame:
    if not len(layer) or not hasattr(layer, "crs"):
        raise InputError(f"{name} holds no polygons.")
    if layer.crs is None:
        raise InputError(
            f"{name} does not say which projection it is in. A shapefile needs its .prj file "
            "beside it; a GeoDataFrame needs a crs."
        )
    shapes = layer.geometry.to_numpy()
    caps.VERTICES.check(shapely.get_num_coordinates(shapes).sum(), name)
    blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if blank.all():
        raise InputError(f"{name} holds no polygons.")
    if blank.any():
        warn(f"{name}: {count(blank.sum(), 'feature')} without a readable shape left out.")
    if kinds := {shape.geom_type for shape in shapes[~blank] if shapely.get_dimensions(shape) < 2}:
        raise InputError(
            f"{name} holds a {some(sorted(kinds))}, and a line or point encloses no area. "
            "Close it into a polygon."
        )
    fields = pd.DataFrame(layer.drop(columns=layer.geometry.name))[~blank]
    degrees = _to_degrees(shapely.force_2d(shapes[~blank]), layer.crs, name)
    return fields.assign(geometry=_repaired(degrees, name)).reset_index(drop=True)


def read_labelled(source: Polygons, *field_names: str) -> pd.DataFrame:
    """Read polygons and dissolve them by the first of the fields that they have."""
    layer = read_polygons(source)
    labels = required_field(layer, describe(source), *field_names)
    if labels.isna().any():
        raise InputError(
            f"{describe(source)}: feature {labels.isna().argmax() + 1} has no "
            f"{field_names[0]}. Fill it in."
        )
    groups = layer.groupby(labels.to_numpy(), sort=False)
    return groups.first().assign(geometry=[shapely.union_all(g) for _, g in groups.geometry])


def field(layer: pd.DataFrame, *names: str) -> pd.Series | None:
    """Give a field as text, whatever the letter case of its name."""
    columns = {header_key(column): column for column in layer.columns}
    found = next((columns[key] for key in map(header_key, names) if key in columns), None)
    if found is None:
        return None
    return layer[found].astype("str").str.strip().str.replace(r"\.0$", "", regex=True)


def required_field(layer: pd.DataFrame, file: str, *names: str) -> pd.Series:
    """Give the first of some fields as `field` does, or refuse a file that has none of them."""
    found = field(layer.drop(columns="geometry", errors="ignore"), *names)
    if found is None:
        fields = field_list(layer) or "none"
        raise NotInFileError(f"{file} needs a '{names[0]}' field. Its fields are: {fields}.")
    return found


def field_list(layer: pd.DataFrame) -> str:
    """List a layer's fields for a message."""
    return some(layer.columns.drop("geometry", errors="ignore"), 20)


def _to_degrees(shapes: np.ndarray, crs: Any, name: str) -> np.ndarray:
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(f"{name} has a coordinate that is not a number. Correct it.")
    if crs.is_projected:
        step = _STEP_M / crs.axis_info[0].unit_conversion_factor  # edges are straight in their CRS
        caps.VERTICES.check(shapely.length(shapes).sum() / step, name)
        shapes = shapely.segmentize(shapes, step)
    elif not crs.is_geographic:
        raise InputError(f"{name} is in '{crs.name}', which is not tied to the Earth.")
    shapes = np.asarray(in_degrees(shapes, crs, name))
    longitude, latitude = shapely.get_coordinates(shapes).T
    if not (np.all(np.abs(longitude) <= 360) and np.all(np.abs(latitude) <= 90)):
        raise InputError(
            f"{name} has coordinates that do not fit its projection, {crs.name}. "
            "Are latitude and longitude swapped, or is the projection mislabelled?"
        )
    if crs.is_geographic and np.all((longitude > 0) & in_russian_waters(longitude, latitude)):
        raise InputError(
            f"{name} lies at {longitude.min():g} to {longitude.max():g}°E, in Russian waters: its "
            "longitudes have no sign. Write west longitudes as negative."
        )
    return shapes


def _repaired(shapes: np.ndarray, name: str) -> list[Geometry]:
    features = [[_unwrapped(part) for part in shapely.get_parts(polygonal(s))] for s in shapes]
    if faulty := sum(not shapely.is_valid(parts).all() for parts in features):
        note(f"{name}: {count(faulty, 'polygon')} crossed itself and was repaired, all parts kept.")
    whole = [_joined(parts) for parts in features]
    if any(shape.is_empty for shape in whole):
        raise InputError(f"{name} holds a polygon without area. Remove or redraw it.")
    return whole


def _joined(parts: list[Geometry]) -> Geometry:
    """Make one valid shape of a feature's parts. One that is valid already keeps every vertex."""
    as_given = polygonal(shapely.GeometryCollection(parts))
    if as_given.is_valid:
        return as_given
    return polygonal(shapely.union_all(shapely.make_valid(parts)))


def _unwrapped(polygon: Geometry) -> Geometry:
    """Move a polygon to crabgeo's longitudes. An edge goes the short way round the globe."""
    west, _, east, _ = polygon.bounds
    if east - west < 180 and east <= 0:
        return polygon
    if east - west < 180 and west >= 0:
        return translate(polygon, -360)
    if west < 0 < east and (east - west < 180 or east - west >= 360):
        eastern = translate(shapely.clip_by_rect(polygon, 0, -90, 360, 90), -360)
        return shapely.clip_by_rect(polygon, -360, -90, 0, 90).union(eastern)
    return to_west_longitudes(polygon)
