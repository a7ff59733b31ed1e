"""The command that repeats a study, spelled so that it can be pasted into a shell."""

import re
import shlex
import sys
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

_NEEDS_NO_QUOTES = re.compile(r"[A-Za-z0-9_./:=+-]+")
_LIVE_IN_DOUBLE_QUOTES = re.compile(r'[$`"“”]|\\$')  # in PowerShell or a Unix shell
_LIVE_ON_UNIX = re.compile(r"[!\\]")


def option_words(options: Mapping[str, Any]) -> list[str | PurePath]:
    """Spell the chain's options as the command takes them.

    Examples
    --------
    >>> option_words({"corners": False, "hot_spots": True, "depth_breaks": [200.0, 600.5]})
    ['--no-corners', '--hot-spots', '--depth-breaks', '200.0,600.5']
    """
    words: list[str | PurePath] = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if name == "corners":
            words += [] if value else ["--no-corners"]
        elif isinstance(value, bool):
            words += [flag] if value else []
        elif name == "depth_breaks":
            words += [flag, ",".join(map(str, value))]
        else:
            for each in value if isinstance(value, list) else [value]:
                words += [flag, each if isinstance(each, PurePath) else str(each)]
    return words


def command_line(words: Iterable[str | PurePath], platform: str = sys.platform) -> str:
    """Join words with the quotes that cmd, PowerShell and Unix shells all read alike.

    No quoting of a ``$`` suits them all. Such a word is quoted for PowerShell on Windows, and for
    a Unix shell elsewhere.

    Examples
    --------
    >>> print(command_line(["crabgeo", PurePath("My data/hauls.csv"), "1980-1984,1990"]))
    crabgeo "My data/hauls.csv" "1980-1984,1990"
    """
    return " ".join(_quoted(_as_text(word), platform == "win32") for word in words)


def _as_text(word: str | PurePath) -> str:
    if isinstance(word, str):
        return word
    path = word.as_posix()
    return f"./{path}" if path.startswith(("-", "~")) else path


def _quoted(word: str, on_windows: bool) -> str:
    if _NEEDS_NO_QUOTES.fullmatch(word):
        return word
    is_live = _LIVE_IN_DOUBLE_QUOTES.search(word)
    if on_windows and is_live:
        return "'" + re.sub("(['\u2018\u2019])", r"\1\1", word) + "'"
    if not on_windows and (is_live or _LIVE_ON_UNIX.search(word)):
        return shlex.quote(word)
    return f'"{word}"'
