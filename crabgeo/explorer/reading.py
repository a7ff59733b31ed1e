"""Boundaries that the user gives the page: typed corners, and dropped files."""

import base64
import io
import zipfile
from dataclasses import replace
from pathlib import Path

from crabgeo.base.caps import Cap
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting
from crabgeo.explorer import shapes
from crabgeo.explorer.messages import Json, field, with_levels
from crabgeo.geo import exchange
from crabgeo.geo.boundaries import load_boundary
from crabgeo.geo.spelling import SHAPEFILE_PARTS

_TYPED_LINES = Cap(2_000, "lines")
_TYPED_FILE, _TYPED_LIST = "corners.txt", "The list"  # the reader's name for typed text, and ours


def corners(request: object) -> Json:
    """Read typed corners."""
    text = field(request, "text", str)
    _TYPED_LINES.check(len(text.splitlines()), "The list of corners")
    try:
        with collecting(alone=True) as notes:
            boundary = exchange.boundary_from_corners(text, "Typed corners")
    except InputError as error:
        raise InputError(str(error).replace(_TYPED_FILE, _TYPED_LIST)) from None
    said = with_levels(notes)
    for note in said:
        note["text"] = note["text"].replace(_TYPED_FILE, _TYPED_LIST)
    return {"boundary": shapes.to_page(boundary), "notes": said}


def upload(file_name: str, content: bytes) -> Json:
    """Read a dropped file: as one boundary, and as one for each feature if they are few."""
    with collecting(alone=True) as notes:
        features = exchange.boundaries_from_upload(file_name, content)
    joined = replace(load_boundary(features), name=Path(file_name).stem)
    if len(features) == 1 and features[0].name != "feature 1":
        joined = features[0]
    are_few = 1 < len(features) <= shapes.ALTERNATIVES.most
    return {
        "boundary": shapes.to_page(joined),
        "n_features": len(features),
        "features": [shapes.to_page(each) for each in features] if are_few else [],
        # The page renames alternatives itself, and has no such option.
        "notes": with_levels(text for text in notes if "--name-field" not in text),
    }


def shapefile(request: object) -> Json:
    """Read the files of a shapefile that were dropped together, each in Base64 by its suffix."""
    name, parts = field(request, "name", str), field(request, "parts", dict)
    if missing := [suffix for suffix in (".shp", ".shx", ".dbf") if suffix not in parts]:
        raise InputError(
            f"{name} lacks its {' and '.join(missing)}. Drop all of a shapefile's files together, "
            "with the .prj."
        )
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        for suffix in SHAPEFILE_PARTS:
            if suffix in parts:
                archive.writestr(f"shapefile{suffix}", _from_base64(field(parts, suffix, str)))
    return upload(f"{name}.zip", zipped.getvalue())


def _from_base64(text: str) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        raise InputError("A part of the shapefile is not in Base64.") from None
