"""The cells of a worksheet and a workbook's shared strings, from their XML (ECMA-376, part 1).

The fast libraries give values alone: they see no percent format and no uncalculated formula. An XML
parser takes a microsecond for each of millions of tags. But in XML a "<" always starts a tag, so
numpy can find them all at once.
"""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_PIECE_BYTES = 2_000_000
_AFTER_NAME = np.isin(np.arange(256), list(b" >/\t\r\n"))
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Z]*)(\d+)["']""")
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s>/])([^>]*)>")


class _Tags:
    """The tags of some XML. A tag is known by its number in their order."""

    def __init__(self, xml: bytes) -> None:
        self._xml = xml + b"<" + b" " * 16  # so that the last has a next, and a look ahead is safe
        self.bytes = np.frombuffer(self._xml, np.uint8)
        self.starts = np.flatnonzero(self.bytes == ord("<"))
        self._initials = self.bytes[1:][self.starts]

    def named(self, name: bytes) -> np.ndarray:
        """Find the opening tags of a name."""
        found = np.flatnonzero(self._initials == name[0])
        for offset, letter in enumerate(name[1:], 2):
            found = found[self.bytes[self.starts[found] + offset] == letter]
        return found[_AFTER_NAME[self.bytes[self.starts[found] + 1 + len(name)]]]

    def up_to_next(self, tags: np.ndarray, begins: np.ndarray) -> pa.Array:
        """Give the text from a place in each tag to the tag after it."""
        # Seen as an Arrow array, the XML is what is wanted and what is not, by turns.
        edges = np.zeros(2 * len(tags) + 1, np.int64)
        edges[1::2], edges[2::2] = begins, self.starts[tags + 1]
        if (np.diff(edges) < 0).any():
            raise ValueError("A tag is never closed.")
        buffers = [None, pa.py_buffer(edges), pa.py_buffer(self._xml)]
        by_turns = pa.Array.from_buffers(pa.large_string(), 2 * len(tags), buffers)
        return by_turns.take(np.arange(1, 2 * len(tags), 2))

    def text_within(self, owners: np.ndarray, name: bytes) -> pa.Array:
        """Join the text of a one-letter element in each owner. It is null where there is none."""
        tags = self.named(name)
        if not len(tags):
            return pa.nulls(len(owners), pa.large_string())
        begins = self.starts[tags] + len(b"<v>")
        longer = self.bytes[begins - 1] != ord(">")
        begins[longer] = [self._xml.index(b">", at) + 1 for at in (begins[longer] - 1).tolist()]
        is_closed = self.bytes[begins - 2] == ord("/")
        texts = self.up_to_next(tags, np.where(is_closed, self.starts[tags + 1], begins))
        firsts = np.append(np.searchsorted(tags, owners), len(tags))
        parts = pa.LargeListArray.from_arrays(firsts, texts, mask=pa.array(np.diff(firsts) == 0))
        return pc.binary_join(parts, pa.scalar("", texts.type))


def shared_strings(xml: bytes) -> pa.Array:
    """List the strings that cells refer to by number, with their entities still escaped."""
    tags = _Tags(_plainly_spelled(xml))
    return tags.text_within(tags.named(b"si"), b"t").fill_null("")


def worksheet_cells(xml: bytes) -> pa.Table:
    """List the cells that hold a value or a formula.

    The columns are ``row``, ``column``, ``attributes`` (the rest of the cell's tag), ``value`` as
    it is stored, and ``formula``. Either of the last two is null in a cell that has none.
    """
    xml = _plainly_spelled(xml)
    start = xml.index(b"<sheetData")
    is_empty = re.match(rb"<sheetData\s*/>", xml[start : start + 20])
    end = start if is_empty else xml.rindex(b"</sheetData>")
    try:
        pieces = [_cells(piece) for piece in _whole_rows(xml, start, end)]
    except _NoReferenceError:
        xml = _with_references(xml[start:end])
        pieces = [_cells(piece) for piece in _whole_rows(xml, 0, len(xml))]
    return pa.concat_tables(pieces or [_cells(b"")])


class _NoReferenceError(ValueError):
    """A cell's tag does not start with its place, as nearly all programs write it."""


def _plainly_spelled(xml: bytes) -> bytes:
    """Do away with what XML allows and few programs write, and with aids to pronunciation."""
    if b"\0" in xml[:4] or (b"!" in xml and b"<!" in xml):  # UTF-16; comments and CDATA
        xml = ElementTree.canonicalize(xml).encode()
    if prefixed := re.search(rb"<(\w+:)(worksheet|sst)\b", xml[:2000]):
        xml = xml.replace(b"<" + prefixed[1], b"<").replace(b"</" + prefixed[1], b"</")
    return re.sub(rb"(?s)<rPh\b.*?</rPh>", b"", xml) if b"<rPh" in xml else xml


def _whole_rows(xml: bytes, start: int, end: int) -> Iterator[bytes]:
    while start < end:
        cut = xml.find(b"</row>", start + _PIECE_BYTES, end)
        cut = end if cut < 0 else cut
        yield xml[start:cut]
        start = cut


def _cells(xml: bytes) -> pa.Table:
    tags = _Tags(xml)
    cells = tags.named(b"c")
    at = tags.starts[cells] + len(b"<c")
    for letter in b' r="':
        if (tags.bytes[at] != letter).any():
            raise _NoReferenceError
        at += 1
    column, at = _numerals(tags.bytes, at, b"A", b"Z", least=1, most_digits=3)
    row, at = _numerals(tags.bytes, at, b"0", b"9", least=0, most_digits=7)
    if not (column.all() and row.all() and (tags.bytes[at] == ord('"')).all()):
        raise ValueError("A cell has no proper place.")
    value = pc.coalesce(tags.text_within(cells, b"t"), tags.text_within(cells, b"v"))
    formula = tags.text_within(cells, b"f")
    columns = {
        "row": row,
        "column": column,
        "attributes": tags.up_to_next(cells, at + 1),
        "value": value,
        "formula": formula,
    }
    return pa.table(columns).filter(pc.or_(value.is_valid(), formula.is_valid()))


def _numerals(
    text: np.ndarray, at: np.ndarray, first: bytes, last: bytes, *, least: int, most_digits: int
) -> tuple[np.ndarray, np.ndarray]:
    """Read a number at each place, in digits from ``first`` to ``last``, and give where it ends."""
    number, base = np.zeros(len(at), np.int32), ord(last) - ord(first) + 1
    for _ in range(most_digits):
        digit = text[at] - np.uint8(ord(first))  # bytes below the first wrap around
        goes_on = digit < base
        if not goes_on.any():
            break
        number = np.where(goes_on, number * base + digit + least, number)
        at = at + goes_on
    return number, at


def _with_references(xml: bytes) -> bytes:
    """Start each cell's tag with its place. One that names none follows the one before."""
    row = column = 0

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        stated = _REFERENCE.search(tag[2])
        if tag[1] == b"row":
            row, column = int(stated[2]) if stated else row + 1, 0
            return tag[0]
        column = _column_number(stated[1]) if stated else column + 1
        return b'<c r="%b%d"%b>' % (_column_letters(column), row, _REFERENCE.sub(b"", tag[2]))

    return _ROW_OR_CELL.sub(placed, xml)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _column_letters(number: int) -> bytes:
    before, last = divmod(number - 1, 26)
    return (_column_letters(before) if before > 0 else b"") + bytes([ord("A") + last])
