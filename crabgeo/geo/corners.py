"""A boundary given by its corners: a table of positions, or lines as they stand in a letter."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely import Geometry

from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, warn
from crabgeo.geo.projection import in_russian_waters, west_longitude
from crabgeo.readers import values
from crabgeo.readers.files import read_bytes
from crabgeo.readers.inputs import read_positions
from crabgeo.readers.layouts import COLUMNS, header_key
from crabgeo.readers.sheet import HEADER_WITHIN_ROWS
from crabgeo.readers.text import to_utf8

_Corner = tuple[float, float]  # longitude and latitude
# Wide enough for all Alaska, and narrow enough to tell a latitude from a longitude.
_LATITUDES, _LONGITUDES = (45, 80), (-230, -120)
_LONGEST_LINE = 200
_NAME_COLUMNS = ("name", "boundary", "alternative", "polygon")
_FEWEST_CORNERS = 3
_PART_OF_A_POSITION = re.compile(r"lat|lon|deg|min|hemi|^e_?w$")
_NEARLY_A_POSITION = re.compile(r"\w\.\w+[\s,;]+[-−]\w")
_FOLLOWS_A_LINE = re.compile(
    r"\b(?:thence|then (?:due )?(?:north|south|east|west|along))", re.IGNORECASE
)
_LABEL = re.compile(
    r"^(?:[-*•]\s+|(?:point|corner|pt)\.?\s*\w+[\s.:),]+|\(?(?:\d{1,3}|[a-z])[.)]\s+"
    r"|(?:[a-z][a-z ]*\d*:|[ns][ew]\b)[\s,;]*)",
    re.IGNORECASE,
)
_FIRST_CELL = re.compile(r"^\w+[\s,;|:]+")
_AXIS_WORDS = re.compile(r"\b(?:lat(?:itude)?|lon(?:g|gitude)?)\b[.:=]?|[()\[\]]", re.IGNORECASE)
_SIDE_WORDS = re.compile(r"\b(north|east|west)\b\.?|(?<![a-z])([new])\.", re.IGNORECASE)
_BETWEEN_AXES = re.compile(r"[\s,;/|]+|(?<=[NEW])(?=[-\d])|(?<=[\d'′\"″])(?=[NEW]\d)")
_HAS_A_POSITION = re.compile(r"^\W*[NEW]?\s?\d|\d\s?[°º˚]|(?<!\d)(?:1[2-9]\d\b|[4-7]\d[.,]\d)")


def read_corners(path: Path) -> Any:
    """Read a file of corners into one polygon, or into one for each name in a table."""
    from geopandas import GeoDataFrame

    if path.suffix.lower() != ".xlsx":
        text = to_utf8(read_bytes(path), path.name).decode()
        if not has_header(text):
            return GeoDataFrame(geometry=[polygon_of_lines(text, path.name)], crs="EPSG:4269")
    return GeoDataFrame(_polygons_of_table(path), crs="EPSG:4269")


def has_header(text: str) -> bool:
    """Tell whether text is a delimited table with a column of latitudes."""
    for line in text.splitlines()[:HEADER_WITHIN_ROWS]:
        cells = [header_key(cell) for cell in re.split(r"[,;\t|]", line)]
        if len(cells) > 1 and any(cell in COLUMNS["latitude"].names for cell in cells):
            return True
    return False


def _polygons_of_table(path: Path) -> list[dict[str, Any]]:
    given, rows = read_positions(path, None)
    if (missing := rows.longitude.isna()).any():
        raise InputError(
            f"{path.name}: corner {missing.argmax() + 1} has no position. Fill it in or remove it."
        )
    corners = rows[["longitude", "latitude"]].to_numpy()
    labels = {
        title: column.astype("str").str.strip().replace("", None).ffill()
        for title, column in given.items()
    }
    for title, names in labels.items():
        # A column in which every value is different names the corners, not the polygons.
        if header_key(title) in _NAME_COLUMNS and names.value_counts().max() >= _FEWEST_CORNERS:
            return [
                {title: name, "geometry": _polygon(corners[part.index], f"{path.name}, {name}")}
                for name, part in names.groupby(names, sort=False, dropna=False)
            ]
    for title, names in labels.items():
        if _PART_OF_A_POSITION.search(header_key(title)):
            continue
        runs = (names != names.shift()).cumsum()
        if runs.nunique() == names.nunique() and _could_be_several(corners, runs.to_numpy()):
            raise InputError(
                f"{path.name}: the column '{title}' may tell several polygons apart. If so, call "
                "it 'name'; if this is one polygon, remove it."
            )
    return [{"geometry": _polygon(corners, path.name)}]


def _could_be_several(corners: np.ndarray, group: np.ndarray) -> bool:
    """Tell whether there are two or more groups of corners, each of which encloses an area."""
    groups, sizes = np.unique(group, return_counts=True)
    if len(groups) < 2 or sizes.min() < _FEWEST_CORNERS:
        return False
    return all(shapely.Polygon(corners[group == each]).is_valid for each in groups)


def polygon_of_lines(text: str, name: str) -> Geometry:
    """Read a corner from each line. Prose may stand above and below them.

    Examples
    --------
    >>> lines = ["The box:", "58°N 171°W", "58 00 N, 168 30 W", "-168.5 56.5"]
    >>> polygon_of_lines("\\n".join(lines), "The letter").bounds
    (-171.0, 56.5, -168.5, 58.0)
    """
    lines = pd.Series(text.splitlines(), dtype=object).str.strip()
    paragraph = (lines == "").cumsum()
    lines = lines[(lines != "") & ~lines.str.startswith("#")]
    caps.ROWS.check(len(lines), name)
    placed = lines.index[lines.map(lambda line: bool(_HAS_A_POSITION.search(line))).astype(bool)]
    if placed.empty:
        raise InputError(f"{name} holds no corners. Write one on each line, as 57°54′N 171°00′W.")
    listed = lines.loc[placed[0] : placed[-1]]
    _leave_out(lines.drop(listed.index), name)
    readings = listed.map(_readings)
    if not readings.map(len).all():
        numbered = listed.map(lambda line: _readings(_FIRST_CELL.sub("", line, count=1)))
        labels_differ = listed.map(lambda line: re.split(r"\W", line)[0]).iloc[:-1].is_unique
        if numbered.map(len).all() and labels_differ:
            readings = numbered
    for index, found in readings.items():
        if len(found) != 1:
            problem = "can be read in two ways" if found else "is not one position off Alaska"
            raise InputError(
                f"{name}, line {index + 1}: {listed[index][:60]!r} {problem}. Write it as "
                "57°54′N 171°00′W or 57.9, -171, or start the line with # to leave it out."
            )
    corners = np.array([found[0] for found in readings])
    if _could_be_several(corners, paragraph[listed.index].to_numpy()):
        raise InputError(
            f"{name}: a blank line parts the corners, so they may be of several polygons. Give "
            "each its own file, or if this is one polygon, remove the blank line."
        )
    return _polygon(corners, name)


def _leave_out(prose: pd.Series, name: str) -> None:
    """Pass over the text around the corners, unless it may be a part of the outline."""
    for index, line in prose.str[:_LONGEST_LINE].items():
        digits, letters = sum(map(str.isdigit, line)), sum(map(str.isalpha, line))
        is_mistyped = digits >= letters and _NEARLY_A_POSITION.search(line)
        if is_mistyped or _FOLLOWS_A_LINE.search(line):
            raise InputError(
                f"{name}, line {index + 1}: {line[:60]!r} may be a part of the outline, but is "
                "not a position. Write its corners, or start the line with # to leave it out."
            )
    if len(prose):
        note(f"{name}: {count(len(prose), 'line')} of text around the corners left out.")


def _readings(line: str) -> list[_Corner]:
    """List the distinct positions that a line can stand for."""
    if len(line) > _LONGEST_LINE:
        return []
    line = _AXIS_WORDS.sub(" ", line.replace("–", "-")).strip()
    line = _SIDE_WORDS.sub(lambda side: (side[1] or side[2])[0], _LABEL.sub("", line))
    line = re.sub(r'"([^"]+)"(?=[,;\t]|$)', r"\1", line) if line.startswith('"') else line
    found = set()
    for first, second in _halves(line.upper().strip(" \t.,;")):
        for north, west in ((first, second), (second, first)):
            with suppress(ValueError):
                latitude = values.coordinate(north, "NS")
                longitude = float(west_longitude(values.coordinate(west, "EW")))
                if _is_off_alaska(longitude, latitude):
                    found.add((longitude, latitude))
    return sorted(found)


def _halves(line: str) -> Iterator[tuple[str, str]]:
    """Cut a line in two at each place where one axis could end."""
    for gap in _BETWEEN_AXES.finditer(line):
        first, second = line[: gap.start()], line[gap.end() :]
        # In 57,30,-171,15 the commas could be decimal marks, or stand before minutes.
        if gap[0] != "," or "," not in first + second:
            yield first, second


def _is_off_alaska(longitude: float, latitude: float) -> bool:
    (west, east), (south, north) = _LONGITUDES, _LATITUDES
    return west < longitude < east and south < latitude < north


def _polygon(corners: np.ndarray, name: str) -> Geometry:
    """Join corners in their order, by lines that are straight in degrees."""
    longitude, latitude = corners.T
    russian = in_russian_waters(longitude, latitude)
    if len(corners) and (russian.all() or (russian & (longitude < -188)).any()):
        raise InputError(
            f"{name}: corner {russian.argmax() + 1} is at {longitude[russian][0] + 360:g}°E, in "
            "Russian waters. Write west longitudes as negative, or with a W."
        )
    if len(np.unique(corners, axis=0)) < _FEWEST_CORNERS:
        raise InputError(f"{name} has fewer than three different corners. A box needs all four.")
    polygon = shapely.Polygon(corners)
    if not polygon.is_valid:
        raise InputError(
            f"{name}: the edges cross or run back along each other. List the corners in order "
            "around the boundary, and give each of several polygons a value in a column 'name'."
        )
    _warn_of_a_lost_sign(longitude, name)
    return polygon


def _warn_of_a_lost_sign(longitude: np.ndarray, name: str) -> None:
    """Warn of a corner that is alone beyond 180°, and whose mirror image is among the others."""
    is_east = longitude < -180
    if is_east.sum() != 1:
        return
    mirrored, others = -360 - longitude[is_east][0], longitude[~is_east]
    if others.min() - 1 <= mirrored <= others.max() + 1:
        warn(
            f"{name}: corner {is_east.argmax() + 1} alone is beyond 180°, at {-mirrored:g}°E. If "
            f"you meant {-mirrored:g}°W, give it a minus sign or a W."
        )
