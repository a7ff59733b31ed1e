"""The top of a text table: its delimiter, the row that is its header, and any row names."""

import csv
from collections.abc import Container
from itertools import islice
from typing import NamedTuple

from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.readers.sheet import HEADER_WITHIN_ROWS, as_lines, header_row


class Header(NamedTuple):
    """One reading of a file's first lines."""

    n_known: int
    n_filled: int
    delimiter: str
    titles: list[str]  # with an empty one first if the rows have names
    has_row_names: bool
    first_row: int  # of the data, as a spreadsheet counts
    first_byte: int
    captions: list[str]  # the lines above it


def find_header(data: bytes, name: str, known: Container[str]) -> Header:
    """Try each delimiter, and take the one that shows the most known headers."""
    lines = data[:500_000].splitlines(keepends=True)[: 4 * HEADER_WITHIN_ROWS]
    top = b"".join(lines)
    marks = [",", *(mark for mark in ";\t|" if mark.encode() in top)]
    choices = [found for mark in marks if (found := _header(lines, mark, known))]
    if not choices:
        raise InputError(f"{name} is empty, or is not a table.")
    best = max(choices, key=lambda header: (header.n_known, header.n_filled))
    # Spaces come last, as any title of a few words would pass for a header.
    if not best.n_known and (spaced := _header(lines, " ", known)):
        only_reading = best.n_filled == 1 and spaced.n_known > 0
        best = spaced if spaced.n_known > 1 or only_reading else best
    caps.COLUMNS.check(len(best.titles), name)
    return best


def _header(lines: list[bytes], delimiter: str, known: Container[str]) -> Header | None:
    text = [line.decode(errors="replace") for line in lines]
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    try:
        read = [(row, reader.line_num) for row in islice(reader, 2 * HEADER_WITHIN_ROWS)]
    except csv.Error:
        return None
    rows = [row for row, _ in read]
    n_known, n_filled, top = header_row(rows, known)
    if not n_filled:
        return None
    titles, end = read[top]
    below = [row for row in rows[top + 1 :] if any(row)]
    if delimiter == " " and not titles[-1]:  # lines end in spaces
        titles, below = titles[:-1], [row if row[-1] else row[:-1] for row in below]
    quoted = delimiter in " \t" and all(line[0] == '"' for line in text[end:] if line.strip())
    named = _have_names(below, len(titles), quoted=quoted)
    return Header(
        n_known=n_known,
        n_filled=n_filled,
        delimiter=delimiter,
        titles=["", *titles] if named else titles,
        has_row_names=named,
        first_row=top + 2,
        first_byte=sum(map(len, lines[:end])),
        captions=as_lines(rows[:top]),
    )


def _have_names(rows: list[list[str]], width: int, *, quoted: bool) -> bool:
    """Tell whether each row starts with a name that has no header, as R's write.table writes."""
    if {len(row) for row in rows} != {width + 1} or not any(row[-1] for row in rows):
        return False
    names = [row[0] for row in rows]
    counted = names == [str(number) for number in range(1, len(rows) + 1)]
    return counted or (quoted and len(set(names)) == len(names))
