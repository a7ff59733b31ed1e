"""The shelf survey's grid: cells, corner stations, and which station a position belongs to."""

import re
from functools import cache

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from shapely import Geometry

from crabgeo.base.arrays import Floats
from crabgeo.base.units import KM_PER_NMI
from crabgeo.geo.projection import GEOD, off_edges

CELL_NMI2 = 401.0  # what NMFS counts for each cell
_CORNER_RADIUS_M = 7 * KM_PER_NMI * 1000
_ROWS = "ZABCDEFGHIJKLMNOPQRSTUV"  # 20′ apart, from 54°40′N
_COLUMNS = (*range(32, 17, -1), *range(1, 17))  # west to east: 18 and 01 are neighbours
_STANDARD_CELLS = (
    "Z 5; A 2-6; B 1-8; C 1-9 18; D 1-10 18; E 1-12 18-22; F 1-14 18-25; G 1-15 18-26; "
    "H-J 1-16 18-26; K 1-14 18-27; L 1-9 18-31; M 1-8 18-32; N 1-7 18-31; O 1-4 18-31; "
    "P 1 18-32; Q 1-2 18-23 25-31; R 22-32; S 22-31; T 25-30; U 25-29; V 25-28"
)
_PRIBILOF_CORNERS = [
    r + c for r in ("GF", "HG", "IH", "JI") for c in ("1918", "2019", "2120", "2221")
]
_ST_MATTHEW_CORNERS = ["ON2524", "ON2625"] + [
    r + c for r in ("PO", "QP") for c in ("2423", "2524", "2625", "2726")
]
LAST_CORNER_YEAR = 2023
CORNER_YEARS = {
    **dict.fromkeys(_PRIBILOF_CORNERS, range(1981, LAST_CORNER_YEAR + 1)),
    **dict.fromkeys(_ST_MATTHEW_CORNERS, range(1983, LAST_CORNER_YEAR + 1)),
}


def expand_cells(blocks: str) -> list[str]:
    """Name the cells in blocks of rows and columns.

    Examples
    --------
    >>> expand_cells("F-G 18-19; Z 5")
    ['F-18', 'F-19', 'G-18', 'G-19', 'Z-05']
    """
    cells = []
    for block in blocks.split(";"):
        match = re.fullmatch(r"\s*([A-VZ])(?:-([A-V]))?((?:[ ,]+\d\d?(?:-\d\d?)?)+)\s*", block)
        if not match:
            raise ValueError(f"'{block.strip()}' is not a block of cells such as 'F-J 18-22'")
        rows = _ROWS[_ROWS.index(match[1]) : _ROWS.index(match[2] or match[1]) + 1]
        ranges = re.findall(r"(\d+)(?:-(\d+))?", match[3])
        columns = [c for low, high in ranges for c in range(int(low), int(high or low) + 1)]
        if not rows or not columns or set(columns) - set(_COLUMNS):
            raise ValueError(f"'{block.strip()}' runs backwards or off the grid (1-16, 18-32)")
        cells += [f"{row}-{column:02d}" for row in rows for column in columns]
    return list(dict.fromkeys(cells))


STANDARD_CELLS = tuple(expand_cells(_STANDARD_CELLS))


def station_name(text: str) -> str | None:
    """Spell a station as NMFS does, or give None if it is not on the grid.

    Examples
    --------
    >>> station_name("g12"), station_name("GF 1918"), station_name("25-Feb")
    ('G-12', 'GF1918', None)
    """
    letters = re.sub(r"[\s_–-]", "", text.upper())
    if (cell := re.fullmatch(r"([A-VZ])(\d\d?)", letters)) and int(cell[2]) in _COLUMNS:
        return f"{cell[1]}-{int(cell[2]):02d}"
    corner = re.fullmatch(r"[A-VZ]{2}(\d\d)(\d\d)", letters)
    return letters if corner and {int(corner[1]), int(corner[2])} <= set(_COLUMNS) else None


def is_corner(station: str) -> bool:
    """Tell a corner station (GF1918) from a cell (G-19)."""
    return "-" not in station


def _row_and_column(station: str) -> tuple[float, float]:
    """Give a station's place in `_ROWS` and `_COLUMNS`. A corner's lies between its cells'."""
    rows = [_ROWS.index(letter) for letter in re.findall("[A-Z]", station)]
    columns = [_COLUMNS.index(int(digits)) for digits in re.findall(r"\d\d", station)]
    return sum(rows) / len(rows), sum(columns) / len(columns)


# A fit to NMFS's published station positions: columns are 20.053′ of latitude wide, and fan
# out from the meridian of 164.758°W, which lies 4.794 columns east of the centre of column 01.
_MERIDIAN, _MERIDIAN_COLUMN, _WIDTH_DEGREES = -164.758, _COLUMNS.index(1) + 4.794, 20.053 / 60


def _position(row: ArrayLike, column: ArrayLike) -> Floats:
    latitude = (164 + np.asarray(row)) / 3
    width = _WIDTH_DEGREES / np.cos(np.radians(latitude))
    return np.stack([_MERIDIAN + (np.asarray(column) - _MERIDIAN_COLUMN) * width, latitude], -1)


@cache
def nominal_position(station: str) -> tuple[float, float]:
    """Give the longitude and latitude at which a station is meant to be towed."""
    longitude, latitude = _position(*_row_and_column(station))
    return float(longitude), float(latitude)


@cache
def station_polygon(station: str) -> Geometry:
    """Give a cell's outline, or a corner station's circle."""
    if is_corner(station):
        bearings = np.arange(0.0, 360, 7.5)
        centre = np.tile(nominal_position(station), (len(bearings), 1))
        x, y, _ = GEOD.fwd(
            centre[:, 0], centre[:, 1], bearings, np.full_like(bearings, _CORNER_RADIUS_M)
        )
        return shapely.Polygon(np.column_stack([x, y]))
    return square_around(station)


def square_around(station: str) -> Geometry:
    """Give the outline of a cell that is centred on a station."""
    row, column = _row_and_column(station)
    side = row + np.linspace(-0.5, 0.5, 5)
    return shapely.Polygon([*_position(side, column + 0.5), *_position(side, column - 0.5)[::-1]])


def outline(cells: list[str]) -> Geometry:
    """Dissolve cells into one polygon."""
    return shapely.union_all([station_polygon(cell) for cell in cells])


def stations_in(year: int | None) -> list[str]:
    """Name the cells, then the corner stations of a year. Without a year there are no corners."""
    return [*STANDARD_CELLS, *(name for name, years in CORNER_YEARS.items() if year in years)]


def station_at(longitude: Floats, latitude: Floats, year: Floats) -> pd.Categorical:
    """Name the station of each position: a corner within 7 nmi in its years, else the cell."""
    x, y = off_edges(longitude, latitude)
    row = y * 3 - 164
    column = _MERIDIAN_COLUMN + (x - _MERIDIAN) * np.cos(np.radians(y)) / _WIDTH_DEGREES
    names = [*STANDARD_CELLS, *CORNER_YEARS]
    code = _look_up(names[: len(STANDARD_CELLS)], row + 0.5, column + 0.5)

    corner = _look_up(list(CORNER_YEARS), row, column)
    near = np.flatnonzero(corner >= 0)
    facts = np.array([(*nominal_position(n), ys[0], ys[-1]) for n, ys in CORNER_YEARS.items()])
    corner_x, corner_y, first, last = facts[corner[near]].T
    _, _, metres = GEOD.inv(corner_x, corner_y, x[near], y[near])
    towed = near[(metres <= _CORNER_RADIUS_M) & (year[near] >= first) & (year[near] <= last)]
    code[towed] = len(STANDARD_CELLS) + corner[towed]
    return pd.Categorical.from_codes(code, names)


def _look_up(stations: list[str], row: Floats, column: Floats) -> np.ndarray:
    """Index ``stations`` by whole rows and columns, giving −1 where there is none."""
    table = np.full((len(_ROWS) + 1, len(_COLUMNS) + 1), -1)  # the last of each is off the grid
    for index, station in enumerate(stations):
        table[tuple(map(int, _row_and_column(station)))] = index
    rows = np.floor(np.fmin(np.fmax(row, -1), len(_ROWS))).astype(int)
    columns = np.floor(np.fmin(np.fmax(column, -1), len(_COLUMNS))).astype(int)
    return np.asarray(table[rows, columns])
