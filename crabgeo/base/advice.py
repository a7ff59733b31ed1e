"""Advice that fits the caller. Messages name a command's options, and Python hears its own."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_in_shell: ContextVar[bool] = ContextVar("in_shell", default=False)

# Options that Python does not simply spell with underscores.
_IN_PYTHON = {
    "bootstrap": "replicates=",
    "confidential": "confidential=True",
    "calendar-years": "calendar_years=True",
    "hot-spots": "hot_spots=True",
    "no-corners": "corners=False",
    "standard-errors": "standard_errors=True",
    "consistent-ofl": "consistent_ofl=True",
    "save-estimates": ".save_estimates()",
    "jitter": ".jitter()",
    "table": "kind=",
}
# The values that a message may write after an option. Any other word there is prose.
_CHOICES = {
    "by": ("part", "stratum", "year", "zone", "size", "gear"),
    "estimator": ("design", "spatial"),
    "method": ("count", "clip", "measured", "domain"),
    "missing-stations": ("empty", "untowed"),
    "unlocated": ("share", "whole"),
    "zeros": ("drop", "constant", "tweedie"),
}
_OPTION = re.compile(r"(?<![^\s(])--([a-z]+(?:-[a-z]+)*)(?![\w/\\]|\.\w)( [a-z]+\b(?!=))?")
_PAIR = r"""([\w/]+)=("[^"]*"|[^\s,;]*[^\s,;.])"""
_MAPPING = re.compile(rf"--(column|fix) {_PAIR}(?: --\1 {_PAIR})*")


def in_shell() -> bool:
    """Tell whether a command is running, rather than a user's Python."""
    return _in_shell.get()


@contextmanager
def speaking_to_shell(shell: bool = True) -> Iterator[None]:
    """Leave options as a command spells them, inside the block."""
    token = _in_shell.set(shell)
    try:
        yield
    finally:
        _in_shell.reset(token)


def for_caller(text: str) -> str:
    """Spell the options in a message as the caller would type them.

    Examples
    --------
    >>> for_caller("Choose with --index from these, or try --method domain.")
    'Choose with index= from these, or try method="domain".'
    >>> for_caller("Give --column crab_year=year.")
    'Give columns={"crab_year": "year"}.'
    """
    if in_shell() or "--" not in text:
        return text
    return _OPTION.sub(_as_argument, _MAPPING.sub(_as_mapping, text))


def _as_argument(found: re.Match[str]) -> str:
    option, following = found[1], found[2] or ""
    keyword = _IN_PYTHON.get(option, option.replace("-", "_") + "=")
    if following.strip() in _CHOICES.get(option, ()):
        return f'{keyword}"{following.strip()}"'
    return keyword + following


def _as_mapping(found: re.Match[str]) -> str:
    pairs = [(key, value.strip('"')) for key, value in re.findall(_PAIR, found[0])]
    if found[1] == "fix":
        return "fix={" + ", ".join(f'"{key}": {value}' for key, value in pairs) + "}"
    return "columns={" + ", ".join(f'"{key}": "{value}"' for key, value in pairs) + "}"
