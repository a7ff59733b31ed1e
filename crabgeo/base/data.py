"""The one way to find the files that ship with crabgeo."""

from pathlib import Path


def data_path(*parts: str) -> Path:
    """Locate a file under ``data/``, which is inside the package only once it is installed."""
    package = Path(__file__).parents[1]
    installed = package / "data"
    return (installed if installed.is_dir() else package.parent / "data").joinpath(*parts)
