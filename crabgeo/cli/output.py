"""Where a command's results go: a terminal, a pipe or a file."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crabgeo.base.errors import OutputError
from crabgeo.base.notes import count, label
from crabgeo.plots.page import page

if TYPE_CHECKING:
    import pandas as pd

    from crabgeo.plots.drawing import Drawing

TABLES = (".csv", ".xlsx", ".parquet", ".json")
LAYERS = (".shp", ".gpkg", ".geojson")
PICTURES = (".png", ".pdf", ".svg")


def check_target(path: Path | None, suffixes: Sequence[str], *sources: Any) -> None:
    """Refuse, before any work, an output of an unknown format or one that is among the inputs."""
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise OutputError(f"{path}: this is saved as {', '.join(suffixes)}.")
    if path.is_dir():
        raise OutputError(f"{path} is a folder. Choose another name for the output.")
    if path.exists() and any(path.samefile(file) for file in _files_among(sources)):
        raise OutputError(f"{path} is one of the inputs. Choose another name for the output.")


def _files_among(value: Any) -> Iterator[Path]:
    """Find the files that a command's arguments name: alone, in a folder or in a stock file."""
    if isinstance(value, list | tuple | dict):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _files_among(each)
    elif isinstance(value, Path) and value.is_dir():
        yield from value.iterdir()
    elif isinstance(value, str | Path):
        from crabgeo.geo.boundaries import boundary_files
        from crabgeo.stocks.stock import built_in_stocks, files_of, load_stock

        if str(value).lower().endswith(".toml") or str(value) in built_in_stocks():
            yield from files_of(load_stock(value))
        else:
            yield from (file for file in boundary_files(value) if file.is_file())


def emit(
    table: "pd.DataFrame",
    out: Path | None = None,
    *pictures: tuple[Path | None, Callable[[], "Drawing"]],
    all_in: Path | None = None,
) -> None:
    """Save or show a table, and save the pictures that were asked for, once all are drawn.

    ``all_in`` is a file that already holds the whole table, for when a terminal cannot show it.
    """
    import pandas as pd

    from crabgeo.base.output import csv_text, new_file, write_table
    from crabgeo.base.pounds import in_pounds

    drawn = [(path, draw()) for path, draw in pictures if path]
    for path, drawing in drawn:
        label(f"Wrote {drawing.save(path)}.")
    if hasattr(table, "crs"):
        layer, table = table, pd.DataFrame(table).drop(columns="geometry")
        table.attrs = layer.attrs
    if page().units == "lb":
        table = in_pounds(table)
    if out:
        with new_file(out) as scratch:
            write_table(table, scratch)
        label(f"Wrote {count(len(table), 'row')} to {out}.")
    elif sys.stdout.isatty():
        from crabgeo.cli.terminal import show

        show(table, all_in)
    else:
        emit_text(csv_text(table), None)


def emit_text(text: str, out: Path | None) -> None:
    """Save text, or write it to standard output."""
    from crabgeo.base.output import new_file

    if out:
        with new_file(out) as scratch:
            scratch.write_text(text, encoding="utf-8")
        label(f"Wrote {out}.")
        return
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would fail too
        if not isinstance(error, BrokenPipeError):
            raise OutputError(f"Cannot write the table: {error.strerror}.") from None


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """Show progress on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None)
        step, reached = 1, 0

        def advance(done: int, total: int) -> None:
            nonlocal step, reached
            if done < reached:  # each part of a long run counts from its own start
                step += 1
                bar.reset(task, description=f"{title}, step {step}")
            reached = done
            bar.update(task, completed=done, total=total)

        yield advance
