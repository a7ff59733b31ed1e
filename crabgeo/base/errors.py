"""The exceptions that crabgeo raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches

from crabgeo.base.advice import for_caller


class CrabgeoError(Exception):
    """The base of every error that crabgeo raises on purpose."""

    def __init__(self, message: str = "", *more: object) -> None:
        super().__init__(for_caller(str(message)), *more)


class InputError(CrabgeoError):
    """A file, table or argument is wrong, ambiguous or past a stated limit."""


class WrongTypeError(InputError, TypeError):
    """An argument is of a type that crabgeo cannot take there."""


class FitError(CrabgeoError):
    """A model did not converge, so there is no result to show."""


class OutputError(CrabgeoError):
    """An output could not be written, or would have replaced a file that is not ours."""


class DownloadError(CrabgeoError):
    """A data set could not be downloaded whole and unchanged."""


def unknown(what: str, value: object, choices: Iterable[object]) -> InputError:
    """Build the error for a name that is not among the valid ones, with the nearest.

    Examples
    --------
    >>> print(unknown("gear", "trawll", ["fixed", "trawl"]))
    Unknown gear 'trawll'. Did you mean 'trawl'? Choose from: fixed, trawl.
    """
    names = [str(choice) for choice in choices]
    near = get_close_matches(str(value), names, n=1)
    hint = f" Did you mean '{near[0]}'?" if near else ""
    return InputError(f"Unknown {what} '{value}'.{hint} Choose from: {', '.join(names)}.")
