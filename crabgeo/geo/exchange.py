"""Boundaries to and from a page or a colleague: typed corners, uploads, one GeoPackage."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

import shapely

from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.base.notes import warn
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo.boundaries import SUBAREAS_FIELD, Boundary, load_boundary, read_boundaries
from crabgeo.geo.layers import write_with_gdal
from crabgeo.geo.projection import area_km2
from crabgeo.geo.spelling import SHAPEFILE_PARTS, SUFFIXES


def boundary_from_corners(text: str, name: str = "corners") -> Boundary:
    """Make a boundary of typed or pasted corners, spelled as in a file of them."""
    return replace(boundary_from_upload("corners.txt", text.encode(errors="replace")), name=name)


def boundary_from_upload(file_name: str, data: bytes) -> Boundary:
    """Make one boundary of all that is in a file's bytes. The name only tells the format."""
    with _as_file(file_name, data) as path:
        return replace(load_boundary(path), files=())


def boundaries_from_upload(file_name: str, data: bytes) -> list[Boundary]:
    """Make a boundary of each feature in a file's bytes. The name only tells the format."""
    with _as_file(file_name, data) as path:
        return [replace(boundary, files=()) for boundary in read_boundaries(path)]


@contextmanager
def _as_file(file_name: str, data: bytes) -> Iterator[Path]:
    """Put bytes alone in a folder, under a name that can lead nowhere else."""
    given = PureWindowsPath(file_name)  # which knows both kinds of slash
    suffix, stem = given.suffix.lower(), re.sub(r"[^\w ()+-]", "_", given.stem)[:60]
    if suffix in (*SHAPEFILE_PARTS, ".gdb"):
        raise InputError(f"{stem}{suffix} is one of several files. Zip them all, and give that.")
    if suffix not in SUFFIXES:
        raise InputError(f"{given.name} is not a polygon file. Use one of: {', '.join(SUFFIXES)}.")
    if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *", stem):  # devices, on Windows
        stem += "_"
    caps.POLYGON_BYTES.check(len(data), stem + suffix)
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, stem + suffix)
        path.write_bytes(data)
        yield path


def write_boundaries(boundaries: Sequence[Boundary], path: Path) -> None:
    """Write a GeoPackage from which `read_boundaries` gives the same names and shapes.

    It is in degrees, since a projection would move the edges by a hair, and stations lie on them.
    """
    from geopandas import GeoDataFrame

    rows = []
    for boundary in boundaries:
        subareas = sorted(boundary.whole_subareas or ())
        if boundary.is_approximate and not subareas:
            warn(f"{boundary.name} is saved with only a sketch of its slope subareas.")
        rows.append(
            {
                "name": boundary.name,
                "area_nmi2": area_km2(boundary.geometry) / KM2_PER_NMI2,
                SUBAREAS_FIELD: ",".join(map(str, subareas)),
                "geometry": shapely.MultiPolygon(list(shapely.get_parts(boundary.geometry))),
            }
        )
    write_with_gdal(GeoDataFrame(rows, crs="EPSG:4269"), path)
