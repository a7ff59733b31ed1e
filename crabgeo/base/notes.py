"""Notes: what a calculation left out, assumed or doubts.

Calculations print nothing. They call `note`, `label` or `warn`, and each public function, wrapped
in `noted`, hands what was said during its run to its result.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from itertools import groupby
from typing import Any, Literal, ParamSpec, Self, SupportsInt, TypeVar

from crabgeo.base.advice import for_caller

_P = ParamSpec("_P")
_R = TypeVar("_R")
Level = Literal["detail", "label", "warning"]


class Note(str):
    """Text with a level.

    A warning says that the answer may not be what the user thinks. A label says what the answer
    is, and is always shown. All else is detail.
    """

    level: Level

    def __new__(cls, text: str, level: Level = "detail") -> Self:
        made = super().__new__(cls, for_caller(text))
        made.level = level
        return made


SIMULATED = Note(
    "These data are simulated. Nothing that follows from them describes a real stock.", "label"
)
CONFIDENTIAL = Note(
    "CONFIDENTIAL: values of fewer than three vessels are not withheld. Do not release.", "label"
)

_listeners: ContextVar[tuple[list[str], ...]] = ContextVar("listeners", default=())


def note(*texts: str) -> None:
    """Tell the user a detail, once. A note that is passed on keeps its level."""
    for text in texts:
        said = text if isinstance(text, Note) else Note(text)
        for heard in _listeners.get():
            if said not in heard:
                heard.append(said)


def label(text: str) -> None:
    """Say what the result is: simulated, confidential, exploratory, projected, or where it went."""
    note(Note(text, "label"))


def warn(text: str) -> None:
    """Say that the answer may not be what the user thinks. A clean run has no warning."""
    note(Note(text, "warning"))


def level_of(text: str) -> Level:
    """Give a note's level. Plain text is a detail."""
    return text.level if isinstance(text, Note) else "detail"


def at_level(notes: Iterable[str], level: Level) -> list[str]:
    """Pick the notes of one level."""
    return [text for text in notes if level_of(text) == level]


@contextmanager
def collecting(*, alone: bool = False) -> Iterator[list[str]]:
    """Gather the notes made inside the block. With ``alone``, they go no further."""
    heard: list[str] = []
    token = _listeners.set((heard,) if alone else (*_listeners.get(), heard))
    try:
        yield heard
    finally:
        _listeners.reset(token)


class HasNotes:
    """A result that is not a table. Its class has a field ``notes``, which `noted` fills."""

    notes: list[str]

    @property
    def warnings(self) -> list[str]:
        """The notes which say that the answer may not be what you think."""
        return at_level(self.notes, "warning")


def noted(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Put a function's notes on its result: in ``attrs`` of a frame, else in ``notes``."""

    @wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with collecting() as heard:
            result: Any = function(*args, **kwargs)
        if hasattr(result, "attrs"):
            result = with_notes(result, heard)
        else:
            result.notes[:] = heard
        return result  # type: ignore[no-any-return]

    return wrapper


def with_notes(table: Any, notes: Sequence[str]) -> Any:
    """Give a table with its stamps, and with ``notes`` and ``warnings`` in its ``attrs``."""
    table = stamped(table, notes).copy(deep=False)
    table.attrs["notes"] = list(notes)
    table.attrs["warnings"] = at_level(notes, "warning")
    return table


def stamped(table: Any, notes: Sequence[str]) -> Any:
    """Add a column to a table that is simulated or confidential, so that it says so anywhere."""
    if SIMULATED in notes:
        table = table.assign(simulated=True)
    if CONFIDENTIAL in notes:
        table = table.assign(stamp="CONFIDENTIAL")
    return table


def count(number: SupportsInt, noun: str, plural: str = "") -> str:
    """Write a number with its noun.

    Examples
    --------
    >>> count(1, "haul"), count(1200, "stratum", "strata")
    ('1 haul', '1,200 strata')
    """
    return f"{int(number):,} {noun if int(number) == 1 else plural or noun + 's'}"


def some(items: Iterable[object], most: int = 6) -> str:
    """List the first few distinct items.

    Examples
    --------
    >>> some("abca", most=2)
    'a, b and 1 more'
    """
    names = list(dict.fromkeys(map(str, items)))
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def spans(years: Iterable[Any]) -> str:
    """Write years as ranges.

    Examples
    --------
    >>> spans([1984, 1980, 1981, 1982])
    '1980–1982, 1984'
    """
    ordered = enumerate(sorted({int(year) for year in years}))
    runs = [[year for _, year in run] for _, run in groupby(ordered, lambda p: p[1] - p[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
