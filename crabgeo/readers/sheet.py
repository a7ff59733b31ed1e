"""A sheet: the cells of one table as they stand in a file, below its header."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from crabgeo.base.notes import count, note
from crabgeo.readers.layouts import header_key

HEADER_WITHIN_ROWS = 60


@dataclass(frozen=True)
class Sheet:
    """Cells under their headers, indexed by row number as a spreadsheet shows it."""

    name: str
    cells: pd.DataFrame
    delimiter: str | None = None
    other_headers: Sequence[str] = ()  # of the columns that were not worth reading
    units: Mapping[str, str] = field(default_factory=dict)  # by header, as the file states them
    unread: pd.DataFrame = field(default_factory=pd.DataFrame)  # some rows of the other_headers
    captions: Sequence[str] = ()  # the lines of text above the header and under the rows


def header_row(rows: Sequence[Sequence[object]], known: Container[str]) -> tuple[int, int, int]:
    """Find the header among title rows: give its known names, its filled cells and its index."""
    scores = [
        (
            sum(key in known for key in {header_key(cell) for cell in row if _has_letter(cell)}),
            sum(cell is not None and bool(str(cell).strip()) for cell in row),
        )
        for row in rows[:HEADER_WITHIN_ROWS]
    ]
    # The first of equals wins, and a row of data cannot beat the header by being wider.
    most = max((names for names, _ in scores), default=0)
    if most < 2:
        best = max(range(len(scores)), key=lambda index: scores[index][1], default=0)
    else:
        best = [names for names, _ in scores].index(most)
    return (*scores[best], best) if scores else (0, 0, 0)


def _has_letter(cell: object) -> bool:
    return isinstance(cell, str) and cell.lower() != cell.upper()


def as_lines(rows: Iterable[Iterable[object]]) -> list[str]:
    """Join the cells of each title row that has any."""
    lines = (" ".join(str(cell) for cell in row if cell is not None).strip() for row in rows)
    return [line for line in lines if line]


def without_blank_rows(cells: pd.DataFrame, name: str) -> tuple[pd.DataFrame, list[str]]:
    """Drop empty rows, and give apart the lines of prose under the table."""
    if not cells.shape[1]:
        return cells, []
    # The rows with nothing beyond their first cell.
    bare = np.flatnonzero(_blank(cells.iloc[:, 1])) if cells.shape[1] > 1 else np.arange(len(cells))
    for place in range(2, cells.shape[1]):
        if len(bare):
            bare = bare[_blank(cells.iloc[bare, place])]
    if not len(bare):
        return cells, []
    empty = _blank(cells.iloc[bare, 0])
    at_end = bare - np.arange(len(bare)) == len(cells) - len(bare)
    prose = cells.iloc[bare, 0].astype("str").str.contains(r"^#|[A-Za-z]{2}.*\s", na=False)
    footer = at_end & ~empty & prose.to_numpy() & (cells.shape[1] > 1)
    if footer.any():
        note(f"{name}: {count(footer.sum(), 'line')} of text under the table left out.")
    keep = np.ones(len(cells), bool)
    keep[bare[empty | footer]] = False
    return cells[keep], [str(line) for line in cells.iloc[bare[footer], 0]]


def _blank(cells: pd.Series) -> np.ndarray:
    if cells.dtype != "str":
        return np.asarray(cells.isna())
    return np.asarray(cells.isna() | (cells == "") | cells.str.isspace())
