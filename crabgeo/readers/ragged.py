"""Text whose rows do not all have one cell under each header."""

import csv
import io
from collections.abc import Container, Iterator, Sequence

import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some
from crabgeo.readers.layouts import MEASURED_KEYS, header_key
from crabgeo.readers.values import MISSING, is_number

_HABIT_ROWS = 10  # so many short rows are a program's doing, not slips of the hand
_SAMPLE_ROWS = 200


def read_ragged_rows(
    text: str,
    delimiter: str,
    header: Sequence[str],
    first_row: int,
    name: str,
    read: Container[int],
) -> pd.DataFrame:
    """Read rows one by one, and refuse those whose cells may stand under the wrong headers.

    ``read`` holds the places of the columns that crabgeo knows.
    """
    width = len(header)
    rows = dict(enumerate(_rows(text, delimiter, name, first_row), first_row))
    for number, row in rows.items():
        if any(cell.strip() for cell in row[width:]):
            raise InputError(
                f"{name}, row {number}: {len(row)} cells under {width} headers. "
                f"Put quotes around any value that holds a {delimiter!r}."
            )
    short = {number: row for number, row in rows.items() if _is_short(row, width)}
    last = first_row + len(rows) - 1
    if len(rows) > 1 and list(short) == [last] and not text.endswith(("\n", "\r")):
        raise InputError(
            f"{name} stops in the middle of row {last}. Get it again, or complete the row."
        )
    needed = [n for n in range(width) if n in read and header_key(header[n]) not in MEASURED_KEYS]
    whole = [row for row in rows.values() if len(row) >= width][:_SAMPLE_ROWS]
    of_words = [n for n in range(width) if n in read and _holds_only_words(whole, n)]
    for number, row in short.items():
        slip = len(short) < _HABIT_ROWS and any(place >= len(row) for place in needed)
        shifted = any(is_number(row[place]) for place in of_words if place < len(row))
        if slip or shifted:
            raise InputError(
                f"{name}, row {number}: {len(row)} cells under {width} headers, so it is not clear "
                "which are missing. Give the row a cell for every column, empty or NA if unknown."
            )
    if short:
        note(
            f"{name}: the last cells of {count(len(short), 'short row')} were taken for empty "
            f"({some(short)})."
        )
    padded = [(row + [""] * width)[:width] for row in rows.values()]
    return pd.DataFrame(padded, columns=range(width), dtype="str")


def _is_short(row: list[str], width: int) -> bool:
    """Tell a row that lacks cells from an empty line, a lone year and a comment."""
    filled = any(cell.strip() for cell in row[1:])
    return len(row) < width and filled and not row[0].startswith("#")


def _holds_only_words(rows: list[list[str]], place: int) -> bool:
    cells = {row[place].strip() for row in rows} - MISSING
    return bool(cells) and not any(character.isdigit() for cell in cells for character in cell)


def _rows(text: str, delimiter: str, name: str, number: int) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            yield row
            number += 1
    except csv.Error as error:
        raise InputError(f"{name}, row {number}: a quote is stray or never closed.") from error
