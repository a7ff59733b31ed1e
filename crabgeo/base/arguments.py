"""Arguments of the wrong type, refused in our own words before a public function starts."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from numbers import Real
from types import NoneType, UnionType
from typing import Any, ForwardRef, Literal, Union, Unpack, get_args, get_origin

from crabgeo.base.errors import WrongTypeError, unknown

_IN_WORDS = {
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    str: "text",
    NoneType: "None",
    os.PathLike: "a path",
    Sequence: "a list",
    Mapping: "a dict",
    Callable: "a function",
}
_PRIVATE = ("Spelling",)  # types that an argument takes, but that no user has


def checking_types(function: Callable[..., Any]) -> Callable[..., Any]:
    """Check each call's arguments against the function's annotations."""
    signature = inspect.signature(function)
    called = function.__qualname__.removesuffix(".__init__")
    known = [name for name in signature.parameters if name != "self"]

    @wraps(function)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        try:
            given = signature.bind(*args, **kwargs).arguments
        except TypeError as error:
            strange = [name for name in kwargs if name not in signature.parameters]
            problem = (
                unknown("argument", strange[0], known)
                if "unexpected" in str(error)
                else f"{error}. It takes: {', '.join(known)}."
            )
            raise WrongTypeError(f"{called}: {problem}") from None
        for name, value in given.items():
            _check_parameter(called, signature.parameters[name], value)
        return function(*args, **kwargs)

    return wrapper


def _check_parameter(function: str, parameter: inspect.Parameter, value: Any) -> None:
    kind = parameter.annotation
    if parameter.kind is parameter.VAR_POSITIONAL:
        for each in value:
            _check(function, parameter.name, each, kind)
    elif parameter.kind is parameter.VAR_KEYWORD:
        options = get_args(kind)[0].__annotations__ if get_origin(kind) is Unpack else {}
        for name in value.keys() & options.keys():
            if value[name] is not None:
                _check(function, name, value[name], options[name])
    elif value is not None or parameter.default is parameter.empty:
        _check(function, parameter.name, value, kind)


def _check(function: str, name: str, value: Any, kind: Any) -> None:
    if not fits(value, kind):
        *others, last = dict.fromkeys(_words(kind))
        wanted = f"{', '.join(others)} or {last}" if others else last
        shown = repr(value) if isinstance(value, str | Real | None) else _one(type(value).__name__)
        if isinstance(value, list | tuple):
            shown += " of " + " and ".join(sorted({type(each).__name__ for each in value}))
        raise WrongTypeError(f"{function}: {name} takes {wanted}, not {shown}.")


def fits(value: Any, kind: Any) -> bool:
    """Tell whether a value can stand for a type. numpy's numbers and arrays pass for Python's.

    Examples
    --------
    >>> fits(2023.0, int | None), fits("2023", int | None), fits(range(3), Sequence[int])
    (True, False, True)
    """
    origin = get_origin(kind) or kind
    if origin in (Union, UnionType):
        return any(fits(value, each) for each in get_args(kind))
    if origin is Literal:
        return isinstance(value, str | Real)  # the function knows its choices best
    if isinstance(kind, ForwardRef | str):
        name = _name_of(kind)
        is_class = name in ("GeoDataFrame", "DataFrame", "Axes")
        return not is_class or name in (base.__name__ for base in type(value).__mro__)
    if kind is bool:
        return not isinstance(value, str | Iterable) and value in (True, False)
    if kind in (int, float):
        return isinstance(value, Real) and (kind is float or float(value).is_integer())
    if kind is str:
        return isinstance(value, str | os.PathLike)
    if origin in (Sequence, Iterable, list, tuple):
        return _fits_list(value, get_args(kind)[0] if get_args(kind) else Any)
    if origin in (Mapping, dict):
        return hasattr(value, "keys")
    if origin is Any or origin is inspect.Parameter.empty or not isinstance(origin, type):
        return True
    return isinstance(value, origin)


def _fits_list(value: Any, item: Any) -> bool:
    """One item passes for a list of them."""
    if isinstance(value, list | tuple):
        return all(fits(each, item) or isinstance(each, list | tuple) for each in value)
    is_array = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return is_array or (fits(value, item) and item not in (int, float))


def _name_of(kind: ForwardRef | str) -> str:
    return kind if isinstance(kind, str) else kind.__forward_arg__


def _words(kind: Any) -> list[str]:
    origin = get_origin(kind) or kind
    if origin in (Union, UnionType):
        return [word for each in get_args(kind) if each is not NoneType for word in _words(each)]
    if origin is Literal:
        return [repr(choice) for choice in get_args(kind)]
    if isinstance(kind, ForwardRef | str):
        return [_one(_name_of(kind))]
    if origin is Sequence and get_args(kind)[0] in (int, float):
        return ["a list of numbers"]
    if origin.__name__ in _PRIVATE:
        return []
    return [_IN_WORDS.get(origin) or _one(origin.__name__)]


def _one(name: str) -> str:
    return f"an {name}" if name[0] in "AEIOaeio" else f"a {name}"
