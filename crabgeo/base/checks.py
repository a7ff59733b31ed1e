"""Checks on arguments that several functions take."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import Any, get_args

from crabgeo.base import caps
from crabgeo.base.errors import InputError, unknown


def check_choice(what: str, value: object, choices: Any) -> None:
    """Refuse a value that is not in a `Literal`."""
    if value not in get_args(choices):
        raise unknown(what, value, get_args(choices))


def split_names(names: str | Sequence[str], known: Sequence[str]) -> list[str]:
    """Read a ``by`` argument: a list, or names joined by commas."""
    text = names if isinstance(names, str) else ",".join(names)
    found = [name.strip().lower() for name in text.split(",") if name.strip()]
    for name in found:
        if name not in known:
            raise unknown("column to split by", name, known)
    return list(dict.fromkeys(found))


def check_year(year: int) -> None:
    """Refuse a number that is not a year of the fishery."""
    if not 1900 <= year <= 2200:
        raise InputError(f"{year} is not a year. Give all four digits.")


def check_draws(number: int, seed: int) -> None:
    """Refuse a number of random draws that is too small or too large, or a negative seed."""
    caps.DRAWS.check(number, f"{number:,}")
    if number < 2 or seed < 0:
        raise InputError(f"Give 2 or more draws and a seed of 0 or more, not {number} and {seed}.")


def normal_quantile(level: float) -> float:
    """Give the number of standard deviations that a two-sided interval reaches."""
    if not 0 < level < 1:
        raise InputError(f"The level of an interval lies between 0 and 1, as 0.95; not {level}.")
    return NormalDist().inv_cdf((1 + level) / 2)
