"""Delimited text: its encoding, and its rows as cells."""

import codecs
import csv
import re
import unicodedata
from collections.abc import Container, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from crabgeo.base import caps
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note
from crabgeo.readers.header import Header, find_header
from crabgeo.readers.layouts import MEASURED_KEYS, header_key
from crabgeo.readers.ragged import read_ragged_rows
from crabgeo.readers.sheet import Sheet, without_blank_rows
from crabgeo.readers.values import MISSING

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
_LONG_BYTES = 1_000_000
_PIECE_BYTES = 32_000_000
_SAMPLE_ROWS = 2000
_NEXT_LINE = re.compile(rb"[\r\n]([^\r\n]+)")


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
            return unicodedata.normalize("NFC", data.decode()).encode()  # one spelling of "é"
        except UnicodeError:
            note(f"{name} is not UTF-8 and was read as Windows-1252; check any accented names.")
            return data.decode("cp1252", errors="replace").encode()
    return data


def read_delimited(data: bytes, name: str, known: Container[str], every_column: bool) -> Sheet:
    """Read UTF-8 text as cells of text: the ``known`` columns, or all of them."""
    lines = _count_lines(data)
    caps.ROWS.check(lines, name)
    header = find_header(data, name, known)
    titles, body = header.titles, _Body(data, header.first_byte, lines + 1)
    columns = range(1 if header.has_row_names else 0, len(titles))
    of_known = [n for n in columns if header_key(titles[n]) in known]
    places = list(columns) if every_column else of_known
    even = partial(_read_even_rows, body, header.delimiter, len(titles), places)
    cells = None
    # Parsing a long file's measurements as it is read is much faster, and works if all are plain.
    if len(data) > _LONG_BYTES and header.delimiter == "," and not every_column:
        cells = even({n for n in places if header_key(titles[n]) in MEASURED_KEYS})
    if cells is None:
        cells = even(set())
    if cells is None:
        text = data[body.start :].decode()
        cells = read_ragged_rows(text, header.delimiter, titles, header.first_row, name, of_known)
        cells = cells.iloc[:, places]
    cells = cells.set_axis([titles[n] for n in places], axis="columns")
    cells.index = pd.RangeIndex(header.first_row, header.first_row + len(cells))
    others = [n for n in columns if n not in places]
    cells, footers = without_blank_rows(cells, name)
    return Sheet(
        name,
        cells,
        header.delimiter,
        other_headers=[titles[n] for n in others],
        unread=_sample(body, header, others),
        captions=[*header.captions, *footers],
    )


def _count_lines(data: bytes) -> int:
    """Count line ends of any kind."""
    text, step = np.frombuffer(data, np.uint8), 1 << 18
    blocks = (text[at : at + step] for at in range(0, len(data), step))
    feeds = sum(int(np.count_nonzero(block == 10)) for block in blocks)
    return feeds + (data.count(b"\r") - data.count(b"\r\n") if b"\r" in data else 0)


def _sample(body: _Body, header: Header, places: list[int]) -> pd.DataFrame:
    """Read some columns in rows from all over the file, to see whether they vary."""
    if not places:
        return pd.DataFrame()
    if body.most_rows <= _SAMPLE_ROWS:
        lines = body.data[body.start :].splitlines()
    else:
        offsets = np.linspace(body.start - 1, len(body.data), _SAMPLE_ROWS, dtype=int).tolist()
        found = (_NEXT_LINE.search(body.data, offset) for offset in offsets)
        lines = [line[1] for line in found if line]
        lines += body.data[-10_000:].splitlines()[-1:]
    rows = []
    for line in lines:
        with suppress(csv.Error):  # a line may be part of a cell
            text = [line.decode(errors="replace")]
            row = next(csv.reader(text, delimiter=header.delimiter, skipinitialspace=True))
            if len(row) == len(header.titles):
                rows.append([row[place] for place in places])
    return pd.DataFrame(rows, columns=[header.titles[place] for place in places], dtype="str")


def _read_even_rows(
    body: _Body, delimiter: str, width: int, places: list[int], numeric: set[int]
) -> pd.DataFrame | None:
    """Read a tidy file fast, or give None if it needs a closer look."""
    data, start, _ = body
    quoted = data.find(b'"', start) >= 0
    if quoted and (data.count(b'"', start) % 2 or data.find(f'{delimiter} "'.encode(), start) >= 0):
        return None
    if delimiter == " " and any(data.find(gap, start - 1) >= 0 for gap in (b"  ", b"\n ")):
        return None  # columns that are lined up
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
            parts = [chunk.to_numpy(zero_copy_only=False) for chunk in table[str(place)].chunks]
            np.concatenate(parts, out=values[rows : rows + len(table)])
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
