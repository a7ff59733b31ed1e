"""What a workbook's cells mean beyond their values, made visible to a reader of values.

Calamine is fast, but gives an error or an uncalculated formula as an empty cell, and knows nothing
of a percent format. So those cells are rewritten as text first, behind a mark that no table holds.
"""

import io
import re
import zipfile
from collections.abc import Mapping
from functools import partial
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from crabgeo.base import caps

FORMULA = "\ue000"  # then the formula
PERCENT = "\ue001"  # then the value as it is stored: 0.29 for 29%
WITH_UNIT = "\ue002"  # then the value, a space, and the unit that its format shows

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_CELL = re.compile(rb"<c\b([^>]*)(?<!/)>(.*?)</c>", re.DOTALL)
_VALUE = re.compile(rb"<v\b[^>]*(?<!/)>([^<]*)")
_FORMULA = re.compile(rb"<f\b[^>]*>([^<]*)")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)""")
_BYTES_PER_CELL = 32  # which calamine takes for every cell of the used range, filled or not


def marked_workbook(data: bytes, name: str) -> io.BytesIO:
    """Give the workbook again, unpacked, with such cells as marked text."""
    marked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(marked, "w") as target:
        members = source.namelist()
        units = _units_by_style(source.read("xl/styles.xml")) if "xl/styles.xml" in members else {}
        # Excel clears this flag on saving. Programs that cannot calculate set it.
        stale = re.search(rb"fullCalcOnLoad=.(1|true)", source.read("xl/workbook.xml")) is not None
        for member in members:
            content = source.read(member)
            if re.search(rb"<(\w+:)?worksheet\b", content[:2000]):
                content = _without_prefix(content)
                _check_extent(content, name)
                content = _marked_sheet(content, units, stale)
            target.writestr(member, content)
    marked.seek(0)
    return marked


def shown_unit(number_format: str) -> str:
    r"""Give what a number format writes after the number: "%" if it shows hundredths as percent.

    Examples
    --------
    >>> [shown_unit(code) for code in ("0.0%", '#,##0 "kg"', r"0\ \t", '0"%"', "0.00", "d-mmm")]
    ['%', 'kg', 't', 'percent', '', '']
    """
    positive = re.sub(r"\[.*?]|[_*].", "", number_format.split(";")[0])
    literal = r'"[^"]*"|\\.'
    if "%" in re.sub(literal, "", positive):
        return "%"
    ending = re.search(rf"(?:[0#?]|General)((?:{literal}|\s)+)$", positive)
    unit = re.sub(r'["\\]', "", ending[1]).strip().replace("%", "percent") if ending else ""
    return unit if re.search("[A-Za-z]", unit) else ""


def _units_by_style(styles: bytes) -> dict[bytes, str]:
    """Give the unit that each cell style shows, by the style's number."""
    root = ElementTree.fromstring(styles)
    formats = dict(_BUILT_IN_FORMATS)
    for custom in root.iterfind("{*}numFmts/{*}numFmt"):
        formats[custom.get("numFmtId", "")] = custom.get("formatCode", "")
    codes = [
        formats.get(style.get("numFmtId", ""), "") for style in root.iterfind("{*}cellXfs/{*}xf")
    ]
    return {b"%d" % number: unit for number, code in enumerate(codes) if (unit := shown_unit(code))}


def _without_prefix(sheet: bytes) -> bytes:
    """Take off the prefix that some programs give every tag, as in ``<x:c>``."""
    if prefixed := re.search(rb"<(\w+:)worksheet\b", sheet[:2000]):
        return sheet.replace(b"<" + prefixed[1], b"<").replace(b"</" + prefixed[1], b"</")
    return sheet


def _check_extent(sheet: bytes, name: str) -> None:
    """Refuse a sheet whose far corner, perhaps one stray cell, would take all memory."""
    last_value = max(sheet.rfind(b"</v>"), sheet.rfind(b"</is>"), 0)
    last_row = re.match(
        rb"""<row[^>]*\sr=["'](\d+)""", sheet[sheet.rfind(b"<row", 0, last_value) :]
    )
    height = int(last_row[1]) if last_row else 1
    beyond_z = set(re.findall(rb""" r=["']([A-Z]{2,3})\d+[^>]*(?<!/)>""", sheet))
    width = max(map(_column_number, beyond_z), default=26)
    caps.ROWS.check(height, name)
    caps.COLUMNS.check(width, name)
    caps.UNPACKED_BYTES.check(height * width * _BYTES_PER_CELL, name)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _marked_sheet(sheet: bytes, units: Mapping[bytes, str], stale: bool) -> bytes:
    """Rewrite the cells that need it. Searching for their signs is faster than visiting all."""
    signs = [rb"<f[ >/]", rb"""t=["']e["']"""]
    if units:
        signs.append(rb"""s=["'](?:%b)["']""" % b"|".join(units))
    places = (found.start() for sign in signs for found in re.finditer(sign, sheet))
    starts = {sheet.rfind(b"<c ", 0, at) for at in places}
    starts |= {found.start() for found in re.finditer(b"<c><f", sheet)}
    rewrite = partial(_marked_cell, units=units, stale=stale)
    pieces, done = [], 0
    for start in sorted(starts - {-1}):
        if cell := _CELL.match(sheet, start):
            pieces += [sheet[done:start], rewrite(cell)]
            done = cell.end()
    return b"".join([*pieces, sheet[done:]])


def _marked_cell(cell: re.Match[bytes], units: Mapping[bytes, str], stale: bool) -> bytes:
    attributes = dict(_ATTRIBUTE.findall(cell[1]))
    kind, unit = attributes.get(b"t", b"n"), units.get(attributes.get(b"s", b""))
    stored, formula = _VALUE.search(cell[2]), _FORMULA.search(cell[2])
    value = stored[1].decode().strip() if stored else ""
    gave_text = kind == b"inlineStr" or (kind == b"str" and b"<v" in cell[2])
    # XlsxWriter and writexl store a 0 for each formula.
    if formula and not gave_text and (not value or (stale and value == "0")):
        text = f"{FORMULA}={formula[1].decode()}"
    elif kind == b"e":
        text = value
    elif kind == b"n" and value and unit:
        text = f"{PERCENT}{value}" if unit == "%" else f"{WITH_UNIT}{value} {escape(unit)}"
    else:
        return cell[0]
    place = b' r="%b"' % attributes[b"r"] if b"r" in attributes else b""
    return b'<c%b t="str"><v>%b</v></c>' % (place, text.encode())
