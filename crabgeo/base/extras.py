"""Libraries that only some commands need, and how to get them."""

from importlib import import_module
from typing import Any

from crabgeo.base.errors import CrabgeoError

# For each module, the library's name and the extra in pyproject.toml that brings it.
_EXTRAS = {"casadi": ("CasADi", "fit"), "distributed": ("Dask", "dask")}


class MissingExtraError(CrabgeoError, ImportError):
    """An optional library is not installed, or does not load."""


def import_extra(module: str, needed_by: str) -> Any:
    """Import an optional library, or say that ``needed_by`` needs it and how to get it."""
    library, extra = _EXTRAS[module]
    try:
        return import_module(module)
    except ImportError as error:
        absent = isinstance(error, ModuleNotFoundError) and error.name == module
        state = "is not installed" if absent else f"does not load ({error})"
        # Double quotes are the only ones that every shell, cmd.exe included, takes off.
        raise MissingExtraError(
            f"{needed_by} needs {library}, which {state}. It comes with the extra '{extra}': "
            f'in crabgeo\'s folder run python -m pip install ".[{extra}]", or anywhere run '
            f"python -m pip install {module}"
        ) from error
