"""Google Earth's KML and KMZ. Only the placemarks are read, so no link in a file is followed."""

import re
import zipfile
import zlib
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import shapely
from shapely import Geometry

from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note
from crabgeo.readers.files import check_archive, read_bytes
from crabgeo.readers.text import to_utf8


def read_kml(path: Path) -> Any:
    """Give a row for each placemark that encloses an area, with its data and its ``folder``."""
    from geopandas import GeoDataFrame

    rows, others = [], 0
    for document in _documents(path):
        for parent in _parsed(document, path.name).iter():
            for placemark in parent.iterfind("{*}Placemark"):
                if (shape := _shape(placemark, path.name)) is None:
                    others += 1
                else:
                    rows.append({"folder": _name(parent), **_fields(placemark), "geometry": shape})
    if not rows:
        raise InputError(
            f"{path.name} holds no polygons. A pin, an open path or a link encloses no area: "
            "draw it with Add Polygon."
        )
    if others:
        note(f"{path.name}: {count(others, 'pin or path', 'pins or paths')} left out.")
    return GeoDataFrame(rows, crs="EPSG:4326")


def _documents(path: Path) -> list[bytes]:
    if not zipfile.is_zipfile(path):
        return [read_bytes(path)]
    members = check_archive(path, caps.POLYGON_BYTES)
    wanted = [m for m in members if m.lower().endswith(".kml") and not m.startswith("__MACOSX")]
    try:
        with zipfile.ZipFile(path) as archive:
            return [archive.read(member) for member in wanted]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{path.name} cannot be unpacked. Is it damaged or locked?") from error


def _parsed(document: bytes, name: str) -> Element:
    text = to_utf8(document, name).decode().lstrip()
    if "<!ENTITY" in text:
        raise InputError(f"{name} defines XML entities, which KML does not use. Export it again.")
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{name} cannot be read as KML: {error}. Export it again.") from None


def _name(element: Element) -> str | None:
    return (element.findtext("{*}name") or "").strip() or None


def _fields(placemark: Element) -> dict[str, str | None]:
    simple = {each.get("name", ""): each.text for each in placemark.iterfind(".//{*}SimpleData")}
    named = {
        each.get("name", ""): each.findtext("{*}value") for each in placemark.iterfind(".//{*}Data")
    }
    fields = simple | named
    if name := _name(placemark):
        fields = {key: value for key, value in fields.items() if key.lower() != "name"}
        return {"name": name, **fields}
    return fields


def _shape(placemark: Element, name: str) -> Geometry | None:
    """Give a placemark's polygons, or failing those the paths that end where they start."""
    try:
        polygons = [_polygon(each) for each in placemark.iterfind(".//{*}Polygon")]
        if not polygons:
            paths = [_points(each) for each in placemark.iterfind(".//{*}coordinates")]
            polygons = [shapely.Polygon(p) for p in paths if len(p) > 3 and p[0] == p[-1]]
    except ValueError:
        raise InputError(
            f"{name}: the placemark '{_name(placemark) or ''}' needs three or more corners, "
            "each written as longitude,latitude."
        ) from None
    return shapely.MultiPolygon(polygons) if polygons else None


def _polygon(element: Element) -> Geometry:
    (outer,) = element.findall("{*}outerBoundaryIs//{*}coordinates")
    holes = element.findall("{*}innerBoundaryIs//{*}coordinates")
    return shapely.Polygon(_points(outer), [_points(hole) for hole in holes])


def _points(coordinates: Element) -> list[tuple[float, float]]:
    points = []
    for position in re.sub(r"\s*,\s*", ",", coordinates.text or "").split():
        longitude, latitude, *height = map(float, position.split(","))
        if len(height) > 1:
            raise ValueError(position)
        points.append((longitude, latitude))
    return points
