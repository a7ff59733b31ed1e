"""The options of the commands that draw a map or a figure."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import crabgeo
from crabgeo.base.notes import label
from crabgeo.cli.options import option
from crabgeo.plots.page import on_page

Picture = Annotated[Path, option("--out", "FILE", "A .png, .pdf or .svg file.")]

Years = Annotated[
    str | None, option("--year", "YEARS", "One year, or a panel each: 1990,2015-2019.")
]

Decades = Annotated[bool, option("--decades", None, "A panel of means for each decade.")]

Dpi = Annotated[int, option("--dpi", "N", "Dots per inch.")]

Credit = Annotated[str, option("--credit", "TEXT", "The data's source, for the corner.")]

_Command = Callable[..., None]
_PAGE_OPTIONS: dict[str, Any] = {
    "width": Annotated[
        float | None, option("--width", "INCHES", "The picture's width; 6.5 fills a page of Word.")
    ],
    "units": Annotated[
        str | None, option("--units", "UNIT", "Weights in t, or lb (tables: millions of pounds).")
    ],
    "north_up": Annotated[bool, option("--north-up", None, "Turn maps so that north is up.")],
}


def with_page(*, units: bool = True, north_up: bool = False) -> Callable[[_Command], _Command]:
    """Give a command ``--width``, and ``--units`` and ``--north-up`` where they apply.

    Every picture that the command draws follows them. A command with a ``--units`` of its own,
    for its table, keeps it, and its pictures follow that. This goes above `with_options`.
    """
    applies = {"width": True, "units": units, "north_up": north_up}

    def decorate(command: _Command) -> _Command:
        own = inspect.signature(command).parameters
        added = [name for name in _PAGE_OPTIONS if applies[name] and name not in own]

        @wraps(command)
        def wrapper(**given: Any) -> None:
            with on_page(**{name: given.get(name) for name in _PAGE_OPTIONS}):
                command(**{name: value for name, value in given.items() if name not in added})

        parameters = [*own.values(), *map(_page_parameter, added)]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
        return wrapper

    return decorate


def _page_parameter(name: str) -> inspect.Parameter:
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        annotation=_PAGE_OPTIONS[name],
        default=False if name == "north_up" else None,
    )


def save_map(drawing: "crabgeo.Drawing", out: Path, dpi: int, credit: str) -> None:
    """Save a map, and say so."""
    label(f"Wrote {drawing.save(out, dpi=dpi, credit=credit)}.")
