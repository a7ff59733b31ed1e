"""The page that a picture is drawn for: its width, its unit of weight, and which way is north.

The choice is made once, around the drawing, and whatever draws asks `page`. This module loads
nothing heavy, since the command line imports it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal

from crabgeo.base.checks import check_choice
from crabgeo.base.errors import InputError, WrongTypeError

Units = Literal["t", "lb"]
_LEAST_INCHES, _MOST_INCHES = 3, 30
_NARROW_INCHES = 5.5


@dataclass(frozen=True)
class Page:
    """Without a ``width``, in inches, each picture takes the one that suits it."""

    width: float | None = None
    units: Units = "t"
    north_up: bool = False

    def __post_init__(self) -> None:
        check_choice("units", self.units, Units)
        if self.width is None:
            return
        if not isinstance(self.width, Real):
            raise WrongTypeError(f"--width is a number of inches, not {self.width!r}.")
        if not _LEAST_INCHES <= self.width <= _MOST_INCHES:
            raise InputError(
                f"--width is in inches, from {_LEAST_INCHES} to {_MOST_INCHES}; "
                f"not {self.width:g}. A page of Word has 6.5 between its margins."
            )

    @property
    def is_narrow(self) -> bool:
        """Whether there is no room for charts side by side, or for a legend beside them."""
        return self.width is not None and self.width < _NARROW_INCHES


_page: ContextVar[Page] = ContextVar("page")


def page() -> Page:
    """Give the page that is being drawn for."""
    return _page.get(Page())


@contextmanager
def on_page(
    width: float | None = None, units: Units | None = None, north_up: bool | None = None
) -> Iterator[None]:
    """Draw every picture of the block for this page. What is None stays as it was.

    Examples
    --------
    >>> with on_page(width=6.5), on_page(units="lb"):
    ...     page()
    Page(width=6.5, units='lb', north_up=False)
    """
    given: dict[str, Any] = {"width": width, "units": units, "north_up": north_up}
    chosen = {name: value for name, value in given.items() if value is not None}
    token = _page.set(replace(page(), **chosen))
    try:
        yield
    finally:
        _page.reset(token)
