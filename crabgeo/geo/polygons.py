"""Users' polygons in: any projection, either side of 180°, repaired with a note."""

import os
import warnings
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import shapely
from shapely import Geometry
from shapely.affinity import translate

from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some
from crabgeo.geo.projection import polygonal, to_west_longitudes, unproject
from crabgeo.readers.files import check_archive
from crabgeo.readers.layouts import header_key

Polygons: TypeAlias = str | os.PathLike[str] | pd.DataFrame  # a file or a GeoDataFrame
SUFFIXES = (".shp", ".zip", ".gpkg", ".geojson", ".json")


def read_polygons(source: Polygons) -> pd.DataFrame:
    """Read a polygon file or a GeoDataFrame into its fields and a ``geometry`` in degrees."""
    name = _describe(source)
    layer = source if isinstance(source, pd.DataFrame) else _open(Path(source))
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
        note(f"{name}: {count(blank.sum(), 'feature')} without a shape left out.")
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
    labels = field(layer, *field_names)
    if labels is None:
        fields = some(layer.columns.drop("geometry"), 12) or "none"
        raise InputError(
            f"{_describe(source)} needs a '{field_names[0]}' field. Its fields are: {fields}."
        )
    if labels.isna().any():
        raise InputError(
            f"{_describe(source)}: feature {labels.isna().argmax() + 1} has no "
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


def _describe(source: Polygons) -> str:
    return "The GeoDataFrame" if isinstance(source, pd.DataFrame) else Path(source).name


def _open(path: Path) -> Any:
    import pyogrio

    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path.name} is not a polygon file. Use one of: {', '.join(SUFFIXES)}.")
    caps.POLYGON_BYTES.check(path.stat().st_size, path.name)
    location = _inside_zip(path) if path.suffix.lower() == ".zip" else str(path.resolve())
    try:
        with warnings.catch_warnings(action="ignore"):
            layers = [name for name, kind in pyogrio.list_layers(location) if kind]
            if len(layers) > 1:
                raise InputError(
                    f"{path.name} has {len(layers)} layers ({some(layers)}). "
                    "Save the one that you mean to a file of its own."
                )
            return pyogrio.read_dataframe(location, *layers, on_invalid="fix")
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{path.name} cannot be read as polygons. A shapefile needs its .shx, .dbf and .prj "
            "files beside it; otherwise export it again."
        ) from error


def _inside_zip(path: Path) -> str:
    members = check_archive(path, caps.POLYGON_BYTES)
    found = [m for m in members if m.lower().endswith(".shp") and not m.startswith("__MACOSX")]
    if len(found) != 1:
        raise InputError(f"{path.name} holds {count(len(found), 'shapefile')}; it must hold one.")
    return f"/vsizip/{path.resolve().as_posix()}/{found[0]}"


def _to_degrees(shapes: np.ndarray, crs: Any, name: str) -> np.ndarray:
    if crs.is_projected:
        step = 2000 / crs.axis_info[0].unit_conversion_factor  # edges are straight in their CRS
        caps.VERTICES.check(shapely.length(shapes).sum() / step, name)
        shapes = unproject(shapely.segmentize(shapes, step), crs.to_wkt())
    elif not crs.is_geographic:
        raise InputError(f"{name} is in '{crs.name}', which is not tied to the Earth.")
    longitude, latitude = shapely.get_coordinates(shapes).T
    if not (np.all(np.abs(longitude) <= 360) and np.all(np.abs(latitude) <= 90)):
        raise InputError(
            f"{name} has coordinates that do not fit its projection, {crs.name}. "
            "Are latitude and longitude swapped, or is the projection mislabelled?"
        )
    return shapes


def _repaired(shapes: np.ndarray, name: str) -> list[Geometry]:
    features = [[_unwrapped(part) for part in shapely.get_parts(polygonal(s))] for s in shapes]
    if faulty := sum(not shapely.is_valid(parts).all() for parts in features):
        note(f"{name}: {count(faulty, 'polygon')} crossed itself and was repaired, all parts kept.")
    whole = [polygonal(shapely.union_all(shapely.make_valid(parts))) for parts in features]
    if any(shape.is_empty for shape in whole):
        raise InputError(f"{name} holds a polygon without area. Remove or redraw it.")
    return whole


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
