"""The formats that polygons come in. Each is opened as a set of named layers.

GDAL goes by a file's content, and some of its formats point to other files or to addresses. So
it gets a file only once that is seen to be what its name says.
"""

import json
import re
import shutil
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

import shapely

from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.geo.spelling import CORNER_SUFFIXES, SHAPEFILE_PARTS, SUFFIXES, Spelling
from crabgeo.readers.files import check_archive, read_bytes
from crabgeo.readers.text import to_utf8

Layers: TypeAlias = dict[str, Callable[[], Any]]  # each gives a GeoDataFrame when called
_FIRST_BYTES = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0"}
_GEODATABASE_FILE = re.compile(r"a[0-9a-f]{8}(\.\w+)+|gdb|timestamps")


@contextmanager
def open_layers(path: Path) -> Iterator[Layers]:
    """Open a file. Its layers of points and lines are listed only if it has no others."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path.name} is not a polygon file. Use one of: {', '.join(SUFFIXES)}.")
    try:
        with (
            TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
            warnings.catch_warnings(action="ignore"),
        ):
            yield _layers(path, Path(scratch))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except (
        RuntimeError, ValueError, EOFError, zipfile.BadZipFile, zlib.error,
        shapely.errors.ShapelyError,
    ) as error:  # fmt: skip
        needs = "A shapefile needs its .shx, .dbf and .prj files beside it; otherwise export"
        remedy = needs if path.suffix.lower() in (".shp", ".zip") else "Export"
        raise InputError(f"{path.name} cannot be read as polygons. {remedy} it again.") from error


def _layers(path: Path, scratch: Path) -> Layers:
    suffix, files = path.suffix.lower(), Spelling(path.stem, path).files
    if suffix != ".gdb":  # of which only one layer is read
        caps.POLYGON_BYTES.check(path.stat().st_size, path.name)
    if suffix in CORNER_SUFFIXES:
        from crabgeo.geo.corners import read_corners

        return {path.stem: partial(read_corners, path)}
    if suffix in (".kml", ".kmz"):
        from crabgeo.geo.kml import read_kml

        return {path.stem: partial(read_kml, path)}
    if suffix in (".geojson", ".json"):
        return _gdal_layers(_checked_json(path, scratch))
    if suffix == ".zip":
        return _zipped_layers(path, scratch)
    if "!" in str(path.resolve()):  # which pyogrio takes for the end of an archive's name
        copy = scratch / path.name.replace("!", "_")
        folder = copy if path.is_dir() else scratch
        folder.mkdir(exist_ok=True)
        for file in files:
            shutil.copyfile(file, folder / file.name.replace("!", "_"))
        path = copy
    return _gdal_layers(_checked_binary(path))


def _gdal_layers(location: str) -> Layers:
    import pyogrio

    spatial = {name: kind for name, kind in pyogrio.list_layers(location) if kind}
    areas = [name for name, kind in spatial.items() if not re.search("Point|LineString", kind)]
    return {
        name: partial(pyogrio.read_dataframe, location, layer=name, on_invalid="fix")
        for name in areas or spatial
    }


def _checked_binary(path: Path) -> str:
    if not path.is_dir():
        expected = _FIRST_BYTES.get(path.suffix.lower())
        with path.open("rb") as file:
            if expected is None or file.read(len(expected)) != expected:
                raise ValueError(f"{path.name} is not what its name says")
    return str(path.resolve())


def _checked_json(path: Path, scratch: Path) -> str:
    """Copy a JSON file as UTF-8, and give its place with the one driver that may read it."""

    def without_links(members: dict[str, Any]) -> dict[str, Any]:
        lowered = {key.lower(): value for key, value in members.items()}
        if str(lowered.get("type")).lower().startswith(("link", "url")) and "properties" in lowered:
            raise InputError(f"{path.name} gives its projection by a link. Name it, as EPSG:3338.")
        return members

    text = to_utf8(read_bytes(path), path.name).decode()
    try:
        content = json.loads(text, strict=False, object_hook=without_links)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path.name}, line {error.lineno}: this is not valid JSON ({error.msg}). "
            "Export it again."
        ) from None
    if not isinstance(content, dict):
        raise InputError(f"{path.name} is JSON, but not GeoJSON. Export it as GeoJSON.")
    driver = "TopoJSON" if content.get("type") == "Topology" else "GeoJSON"
    if "geometryType" in content or "spatialReference" in content:
        driver = "ESRIJSON"
    copy = scratch / path.name
    copy.write_text(json.dumps(content), encoding="utf-8")
    return f"{driver}:{copy}"


def _zipped_layers(path: Path, scratch: Path) -> Layers:
    """Unpack the shapefiles and geodatabases in a zip file, under names of our own."""
    places: dict[PurePosixPath, Path] = {}
    members = check_archive(path, caps.POLYGON_BYTES)
    with zipfile.ZipFile(path) as archive:
        for name in members:
            member = PurePosixPath(name.replace("\\", "/"))
            if name.startswith("__MACOSX"):
                continue
            if member.parent.suffix.lower() == ".gdb" and _GEODATABASE_FILE.fullmatch(member.name):
                folder = places.setdefault(member.parent, scratch / f"{len(places)}.gdb")
                folder.mkdir(exist_ok=True)
                (folder / member.name).write_bytes(archive.read(name))
            elif member.suffix.lower() in SHAPEFILE_PARTS:
                main = places.setdefault(member.with_suffix(""), scratch / f"{len(places)}.shp")
                main.with_suffix(member.suffix.lower()).write_bytes(archive.read(name))
    layers: Layers = {}
    for member, place in places.items():
        found = _gdal_layers(_checked_binary(place)) if place.exists() else {}
        for layer, read in found.items():
            short = layer if place.is_dir() else member.name
            layers[f"{member}/{layer}" if short in layers else short] = read
    if not layers:
        raise InputError(f"{path.name} holds no shapefile and no geodatabase. Unpack it first.")
    return layers
