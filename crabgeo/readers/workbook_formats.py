"""What a cell's number format says of its number: that it is a date, a percent or in some unit."""

import re
from typing import NamedTuple
from xml.etree import ElementTree

_LITERAL = r'"[^"]*"|\\.'
# The formats that a workbook need not spell out (ECMA-376, part 1, 18.8.30).
_DATES = (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))
_BUILT_IN = {"9": "0%", "10": "0.00%"} | {str(number): "yyyy-mm-dd" for number in _DATES}


class NumberFormat(NamedTuple):
    """The meaning of a format."""

    is_date: bool = False
    is_percent: bool = False  # 0.29 shows as 29%
    unit: str = ""


def number_format(code: str) -> NumberFormat:
    r"""Read a format as Excel's "Format Cells" shows it.

    Examples
    --------
    >>> number_format("0.0%").is_percent, number_format("d-mmm").is_date
    (True, True)
    >>> [number_format(code).unit for code in ('#,##0 "kg"', r"0\ \t", '0"%"', "[Red]0.00")]
    ['kg', 't', '%', '']
    """
    positive = re.sub(r"\[.*?]|[_*].", "", code.split(";")[0])
    symbols = re.sub(_LITERAL, "", positive)
    if "%" in symbols:
        return NumberFormat(is_percent=True)
    if re.search("[dmyhs]", symbols, re.IGNORECASE):
        return NumberFormat(is_date=True)
    ending = re.search(rf"(?:[0#?]|General)((?:{_LITERAL}|\s)+)$", positive)
    unit = re.sub(r'["\\]', "", ending[1]).strip() if ending else ""
    return NumberFormat(unit=unit if re.search("[A-Za-z%]", unit) else "")


def formats_by_style(styles: bytes) -> dict[str, NumberFormat]:
    """Give each cell style's format, by the number that a cell's ``s`` holds."""
    root = ElementTree.fromstring(styles)
    codes = dict(_BUILT_IN)
    for custom in root.iterfind("{*}numFmts/{*}numFmt"):
        codes[custom.get("numFmtId", "")] = custom.get("formatCode", "")
    return {
        str(number): number_format(codes.get(style.get("numFmtId", ""), ""))
        for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    }
