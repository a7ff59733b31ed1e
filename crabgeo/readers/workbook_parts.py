"""A workbook's zip file: its worksheets, and what it takes to understand their cells."""

import datetime
import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

import pyarrow as pa
import pyarrow.compute as pc

from crabgeo.readers.workbook_formats import NumberFormat, formats_by_style
from crabgeo.readers.workbook_xml import shared_strings, worksheet_cells

UNCALCULATED = "formula"
_MILLISECONDS_PER_DAY = 86_400_000


class CellType(NamedTuple):
    """How a cell's stored text is to be read."""

    kind: str  # "n" is a number, "s" a shared string, "b" true or false, "d" a date; else text
    format: NumberFormat

    @property
    def is_plain_number(self) -> bool:
        """Whether the cell is a number and no more."""
        return self.kind == "n" and self.format == NumberFormat()


class Workbook:
    """An open ``.xlsx`` file."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {member.lower(): member for member in archive.namelist()}
        self._root = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        self._links = list(ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels")))
        styles, strings = self._part("styles"), self._part("sharedStrings")
        self._formats = formats_by_style(styles) if styles else {}
        self._strings = shared_strings(strings).to_pylist()
        from_1904 = self._is_set("workbookPr", "date1904")
        self._day_0 = (
            datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
        )

    def worksheets(self) -> Iterator[tuple[str, pa.Table]]:
        """Give each worksheet's title, and its cells' row, column, attributes and value."""
        links = {link.get("Id"): link for link in self._links}
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            (link,) = (links[value] for key, value in sheet.items() if key.endswith("}id"))
            if link.get("Type", "").endswith("/worksheet"):
                cells = worksheet_cells(self._archive.read(self._members[_target(link)]))
                yield sheet.get("name", ""), self._with_uncalculated(cells)

    def cell_type(self, attributes: str) -> CellType:
        """Read the attributes of a cell's tag."""
        stated = dict(re.findall(r"""(\w+)\s*=\s*["']([^"']*)""", attributes))
        kind = stated.get("t", "n")
        return CellType(kind, self._formats.get(stated.get("s", "0"), NumberFormat()))

    def value(self, cell_type: CellType, stored: str) -> Any:
        """Read one cell. A whole number comes without its decimal."""
        match cell_type.kind:
            case "n" if cell_type.format.is_date and 0 <= float(stored) < 2_900_000:
                since = round(float(stored) * _MILLISECONDS_PER_DAY)
                time = self._day_0 + datetime.timedelta(milliseconds=since)
                return time.time() if since < _MILLISECONDS_PER_DAY else time
            case "n":
                number = float(stored)
                return int(number) if number.is_integer() and abs(number) < 2**53 else number
            case "s":
                return _unescaped(self._strings[int(stored)])
            case "b":
                return stored.strip() in ("1", "true")
            case "d" if "-" in stored:
                return datetime.datetime.fromisoformat(stored).replace(tzinfo=None)
        return _unescaped(stored)

    def _with_uncalculated(self, cells: pa.Table) -> pa.Table:
        """Give a formula that has no result as its own text, and drop the empty cells."""
        value, attributes, formula = cells["value"], cells["attributes"], cells["formula"]
        if formula.null_count < len(cells):
            may_be_blank = pc.match_substring(attributes, "str", ignore_case=True)
            lacking = pc.and_not(pc.equal(value, ""), may_be_blank)
            # Excel clears this flag on saving. XlsxWriter and writexl set it, and store a 0.
            if self._is_set("calcPr", "fullCalcOnLoad"):
                lacking = pc.or_(lacking, pc.equal(value, "0"))
            uncalculated = pc.and_(pc.is_valid(formula), pc.fill_null(lacking, True))
            as_typed = pc.utf8_replace_slice(formula, 0, 0, "=")
            value = pc.if_else(uncalculated, as_typed, value)
            attributes = pc.if_else(uncalculated, f't="{UNCALCULATED}"', attributes)
        columns = {"row": cells["row"], "column": cells["column"]}
        cells = pa.table(columns | {"attributes": attributes, "value": value})
        filled = pc.not_equal(value, "")
        return cells if pc.all(filled).as_py() else cells.filter(filled)

    def _part(self, kind: str) -> bytes:
        """Read a part that a workbook may lack."""
        for link in self._links:
            if link.get("Type", "").endswith(f"/{kind}") and _target(link) in self._members:
                return self._archive.read(self._members[_target(link)])
        return b""

    def _is_set(self, element: str, flag: str) -> bool:
        found = self._root.find(f"{{*}}{element}")
        return found is not None and found.get(flag) in ("1", "true")


def _target(link: ElementTree.Element) -> str:
    return posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/").lower()


def _unescaped(text: str) -> str:
    """Undo XML's escapes, and Excel's own for control characters."""
    if "_x" in text:
        text = re.sub(r"_x(00[0-9A-Fa-f]{2})_", lambda code: chr(int(code[1], 16)), text)
    return html.unescape(text)
