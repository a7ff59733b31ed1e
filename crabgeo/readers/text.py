"""Delimited text: its encoding, its delimiter and the row that is its header."""

import codecs
import csv
import io
from collections.abc import Collection, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note
from crabgeo.readers.layouts import MEASURED_KEYS, header_key
from crabgeo.readers.sheet import HEADER_WITHIN_ROWS, Sheet, header_row, without_blank_rows
from crabgeo.readers.values import MISSING

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
_LONG_BYTES = 1_000_000
_PIECE_BYTES = 32_000_000


class _Body(NamedTuple):
    """A file's text, and where its rows start."""

    data: bytes
    start: int
    most_rows: int

    def pieces(self, size: int) -> Iterator[memoryview]:
        """Cut the rows into pieces, so that the parser can use the same memory for each."""
        start = self.start
        while start < len(self.data):
            end = self.data.find(b"\n", start + size) + 1 or len(self.data)
            yield memoryview(self.data)[start:end]
            start = end


def to_utf8(data: bytes, name: str) -> bytes:
    """Recode a text file as UTF-8 without a byte-order mark."""
    encoding = next((found for mark, found in _MARKS.items() if data.startswith(mark)), None)
    if not encoding and data[:200].count(0) > len(data[:200]) // 3:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        data = data.decode(encoding).encode() if encoding else data
    except UnicodeError as error:
        raise InputError(f"{name} is not a table, or is damaged. Save it again as CSV.") from error
    while data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    if b"\0" in data:
        raise InputError(f"{name} is not a table that crabgeo reads. Save it as CSV or .xlsx.")
    if data.endswith(b"\x1a"):  # the end-of-file mark of old Windows programs
        data = data[:-1]
    if not data.isascii():
        try:
            data.decode()
        except UnicodeError:
            note(f"{name} is not UTF-8 and was read as Windows-1252; check any accented names.")
            return data.decode("cp1252", errors="replace").encode()
    return data


def read_delimited(data: bytes, name: str, known: Collection[str], every_column: bool) -> Sheet:
    """Read UTF-8 text as cells of text: the ``known`` columns, or all of them."""
    lines = _count_lines(data)
    caps.ROWS.check(lines, name)
    delimiter, top, header, start = _find_header(data, name, known)
    places = [n for n, title in enumerate(header) if every_column or header_key(title) in known]
    even = partial(_read_even_rows, _Body(data, start, lines + 1), delimiter, len(header), places)
    # Parsing a long file's measurements as it is read is much faster, and works if all are plain.
    long = len(data) > _LONG_BYTES and delimiter == "," and not every_column
    cells = even({n for n in places if header_key(header[n]) in MEASURED_KEYS}) if long else None
    cells = even(set()) if cells is None else cells
    if cells is None:
        text = data[start:].decode()
        cells = _read_ragged_rows(text, delimiter, len(header), name, top).iloc[:, places]
    cells = cells.set_axis([header[n] for n in places], axis="columns")
    cells.index = pd.RangeIndex(top + 2, top + 2 + len(cells))
    others = [title for n, title in enumerate(header) if n not in places]
    return Sheet(name, without_blank_rows(cells, name), delimiter, others)


def _count_lines(data: bytes) -> int:
    """Count line ends of any kind."""
    text, step = np.frombuffer(data, np.uint8), 1 << 18
    blocks = (text[at : at + step] for at in range(0, len(data), step))
    feeds = sum(int(np.count_nonzero(block == 10)) for block in blocks)
    return feeds + (data.count(b"\r") - data.count(b"\r\n") if b"\r" in data else 0)


def _find_header(data: bytes, name: str, known: Collection[str]) -> tuple[str, int, list[str], int]:
    """Give the delimiter, the header's index, its cells, and the byte at which the data start."""
    lines = data[:500_000].splitlines(keepends=True)[: 4 * HEADER_WITHIN_ROWS]
    text = [line.decode(errors="replace") for line in lines]
    choices = []
    for delimiter in ",;\t|":
        reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(row, reader.line_num) for row in islice(reader, HEADER_WITHIN_ROWS)]
        except csv.Error:
            continue
        names, filled, top = header_row([row for row, _ in rows], known)
        if filled:
            header, end = rows[top]
            start = sum(map(len, lines[:end]))
            choices.append(((names, filled), (delimiter, top, header, start)))
    if not choices:
        raise InputError(f"{name} is empty, or is not a table.")
    best = max(choices, key=lambda choice: choice[0])[1]
    caps.COLUMNS.check(len(best[2]), name)
    return best


def _read_even_rows(
    body: _Body, delimiter: str, width: int, places: list[int], numeric: set[int]
) -> pd.DataFrame | None:
    """Read a tidy file fast, or give None if it needs a closer look."""
    data, start, _ = body
    quoted = data.find(b'"', start) >= 0
    if quoted and (data.count(b'"', start) % 2 or data.find(f'{delimiter} "'.encode(), start) >= 0):
        return None
    kinds = {str(n): pa.float64() if n in numeric else pa.large_string() for n in places or [0]}
    options = (
        pa.csv.ReadOptions(column_names=[str(place) for place in range(width)]),
        pa.csv.ParseOptions(
            delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=quoted
        ),
        pa.csv.ConvertOptions(
            column_types=kinds,
            include_columns=list(kinds),
            null_values=sorted(MISSING),
            check_utf8=False,
        ),
    )
    numbers, rows = {n: np.empty(body.most_rows) for n in numeric}, 0
    texts: dict[int, list[pa.Array]] = {n: [] for n in places if n not in numeric}
    for piece in body.pieces(len(data) if quoted else _PIECE_BYTES):
        try:
            table = pa.csv.read_csv(pa.BufferReader(piece), *options)
        except pa.ArrowInvalid:
            return None
        for place, values in numbers.items():
            values[rows : rows + len(table)] = table[str(place)].to_numpy()
        for place, chunks in texts.items():
            chunks += table[str(place)].chunks
        rows += len(table)
    columns = {
        n: numbers[n][:rows]
        if n in numeric
        else pa.chunked_array(texts[n], kinds[str(n)]).to_pandas()
        for n in places
    }
    return pd.DataFrame(columns, pd.RangeIndex(rows), copy=False)


def _read_ragged_rows(text: str, delimiter: str, width: int, name: str, top: int) -> pd.DataFrame:
    """Read rows that lack their last, empty cells. A row that is too long is an error."""
    rows = list(_rows(text, delimiter, name, top + 2))
    for number, row in enumerate(rows, top + 2):
        if any(cell.strip() for cell in row[width:]):
            raise InputError(
                f"{name}, row {number}: {len(row)} cells under {width} headers. "
                f"Put quotes around any value that holds a {delimiter!r}."
            )
    full = all(len(row) >= width or not row for row in rows[:-1])
    if len(rows) > 1 and full and 1 < len(rows[-1]) < width and not text.endswith(("\n", "\r")):
        raise InputError(f"{name} stops in the middle of row {top + 1 + len(rows)}. Get it again.")
    padded = [(row + [""] * width)[:width] for row in rows]
    return pd.DataFrame(padded, columns=range(width), dtype="str")


def _rows(text: str, delimiter: str, name: str, number: int) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            yield row
            number += 1
    except csv.Error as error:
        raise InputError(f"{name}, row {number}: a quote is stray or never closed.") from error
