"""Notes: what a calculation left out or assumed.

Calculations print nothing. They call `note`, and each public function, wrapped in `noted`,
hands what was said during its run to its result.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from itertools import groupby
from typing import Any, ParamSpec, SupportsInt, TypeVar

_P = ParamSpec("_P")
_R = TypeVar("_R")
SIMULATED = "These data are simulated. Nothing that follows from them describes a real stock."
CONFIDENTIAL = "CONFIDENTIAL: values of fewer than three vessels are not withheld. Do not release."
_listeners: ContextVar[tuple[list[str], ...]] = ContextVar("listeners", default=())


def note(*texts: str) -> None:
    """Tell the user something, once."""
    for heard in _listeners.get():
        heard.extend(text for text in texts if text not in heard)


@contextmanager
def collecting(*, alone: bool = False) -> Iterator[list[str]]:
    """Gather the notes made inside the block. With ``alone``, they go no further."""
    heard: list[str] = []
    token = _listeners.set((heard,) if alone else (*_listeners.get(), heard))
    try:
        yield heard
    finally:
        _listeners.reset(token)


def noted(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Put a function's notes on its result: ``attrs["notes"]`` of a frame, else ``notes``."""

    @wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with collecting() as heard:
            result: Any = function(*args, **kwargs)
        if hasattr(result, "attrs"):
            result = stamped(result, heard)
            result.attrs["notes"] = heard
        else:
            result.notes[:] = heard
        return result  # type: ignore[no-any-return]

    return wrapper


def stamped(table: Any, notes: list[str]) -> Any:
    """Add a column to a table that is simulated or confidential, so that it says so anywhere."""
    if SIMULATED in notes:
        table = table.assign(simulated=True)
    return table.assign(stamp="CONFIDENTIAL") if CONFIDENTIAL in notes else table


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
