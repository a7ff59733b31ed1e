"""A stock file's text to its keys and values, with the slips that people make in TOML."""

import re
import tomllib
from pathlib import Path
from typing import Any

from crabgeo.base.errors import InputError
from crabgeo.readers.files import read_bytes
from crabgeo.readers.text import to_utf8

FORMAT = 1
# The keys whose values name files, up to the closing quote.
_FILE_VALUE = re.compile(
    r'(\b(?:boundary|exclude|area|survey|removals|bycatch|bycatch_by_target)\s*=\s*")([^"\n]*)"'
)
_MEANT_ESCAPE = re.compile(r"\\\\|\\u[0-9a-fA-F]{4}")


def read_stock_file(path: Path) -> dict[str, Any]:
    """Parse a stock file, and check that its format is one that this release knows."""
    text = _FILE_VALUE.sub(_with_slashes, to_utf8(read_bytes(path), path.name).decode())
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name} is not valid TOML: {error}.{_hint(text, error)}") from None
    version = values.get("format")
    if isinstance(version, str) and version.strip().isdecimal():
        version = values["format"] = int(version)
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"{path.name} is of format {version}, which needs a newer crabgeo.")
    return values


def _with_slashes(found: re.Match[str]) -> str:
    r"""Turn a Windows path's backslashes into slashes, or TOML would read ``gis\new`` as two lines.

    In a path written as TOML asks, with doubled backslashes, an escape such as ``\u00e9`` stays.
    """
    key, value = found.groups()
    as_typed = "\\" in _MEANT_ESCAPE.sub("", value)
    value = value.replace("\\" if as_typed else "\\\\", "/")
    return f'{key}{value}"'


def _hint(text: str, error: tomllib.TOMLDecodeError) -> str:
    """Name the likely cause, from the line at fault."""
    found = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(found[1]) - 1] if found else ""
    value = line.partition("=")[2].partition("#")[0].strip()
    if re.search(r"[\u201c\u201d\u2018\u2019]", value):
        return ' A word processor has curled its quotes; write plain ones, as in "text".'
    if "\\" in value:
        return " Within double quotes a backslash starts an escape; write / or use 'single quotes'."
    if re.fullmatch(r"\d+(,\d+)+", value):
        return " Write a number with a decimal point and no commas, as 1200.5."
    if value in ("TRUE", "FALSE", "True", "False"):
        return f" Write {value.lower()}, in lower case."
    if re.match(r"[A-Za-z]|\d{4}-\d{4}", value):
        return f' Text and ranges of years need quotes: "{value}".'
    return ""
