"""What passes between the page and Python: JSON, checked on the way in."""

import json
import math
from collections.abc import Iterable
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import level_of

Json: TypeAlias = dict[str, Any]
_T = TypeVar("_T")
_ADVICE = {
    "--estimator spatial": "“Spatial model”",
    "--confidential": "--confidential (in sensitivity, not here)",
}


def decode(body: bytes) -> object:
    """Read a request."""
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise InputError("The request is not JSON.") from None


def field(message: object, name: str, kind: type[_T]) -> _T:
    """Take a field of a request, or refuse the request."""
    value = message.get(name) if isinstance(message, dict) else None
    if not isinstance(value, kind):
        raise InputError(f"The request needs '{name}', as a {kind.__name__}.")
    return value


def encode(answer: Json) -> bytes:
    """Write an answer. A number that is not known becomes null.

    Examples
    --------
    >>> encode({"ofl_t": np.array([1.5, np.nan]), "stations": pd.NA})
    b'{"ofl_t":[1.5,null],"stations":null}'
    """
    return json.dumps(_plain(answer), separators=(",", ":"), allow_nan=False).encode()


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if value is pd.NA else value


def with_levels(notes: Iterable[str]) -> list[Json]:
    """Give each distinct note with its level."""
    return [{"level": level_of(text), "text": for_page(text)} for text in dict.fromkeys(notes)]


def for_page(text: str) -> str:
    """Word a message for someone who has the page before them, and no command line.

    Examples
    --------
    >>> for_page("--estimator spatial draws on all the tows.")
    '“Spatial model” draws on all the tows.'
    """
    for in_shell, on_page in _ADVICE.items():
        text = text.replace(in_shell, on_page)
    return text
