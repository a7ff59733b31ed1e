"""``crabgeo explore``."""

import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

import crabgeo
from crabgeo.base.errors import InputError, OutputError
from crabgeo.base.notes import Note, at_level, collecting
from crabgeo.cli.messages import print_notes
from crabgeo.cli.options import (
    BYCATCH,
    EXCLUDE,
    RULE,
    STRATA,
    AnyFiles,
    Columns,
    option,
    read_with_update,
    with_options,
)
from crabgeo.cli.output import progress_bar
from crabgeo.cli.picture_options import with_page
from crabgeo.plots.page import page

if TYPE_CHECKING:
    from crabgeo.assessment.options import ChainOptions
    from crabgeo.explorer.sources import Sources

_STOCK_HELP = "A built-in stock's name, or a TOML file. Without one, the simulated demo."
# Not --confidential: with it, moving a line about would lay each vessel's catch bare.
_PUBLIC_BYCATCH = {"stat_areas": BYCATCH["stat_areas"]}
# Not --size-model, which is refitted for each boundary and cannot follow a drag.
_TIER_4 = {name: kind for name, kind in RULE.items() if name != "size_model"}


@with_page(north_up=True)
@with_options(EXCLUDE, STRATA, _TIER_4, _PUBLIC_BYCATCH)
def explore(
    stock: Annotated[str | None, typer.Argument(metavar="STOCK", help=_STOCK_HELP)] = None,
    files: AnyFiles = None,
    boundary: Annotated[
        list[str] | None,
        option("--boundary", "B", "An alternative to start with; give it again for each."),
    ] = None,
    features: Annotated[
        str | None, option("--boundaries", "FILE", "Start with each feature, as of a saved study.")
    ] = None,
    name_field: Annotated[
        str | None, option("--name-field", "FIELD", "The field that names those features.")
    ] = None,
    zone: Annotated[
        list[str] | None,
        option("--zone", "B", "A closure, for the map and the report. Repeatable."),
    ] = None,
    out: Annotated[Path, option("--out", "DIR", "The folder that studies are saved in.")] = Path(
        "crabgeo-studies"
    ),
    port: Annotated[int, option("--port", "N", "The port; by default any that is free.")] = 0,
    no_browser: Annotated[bool, option("--no-browser", None, "Only print the address.")] = False,
    column: Columns = None,
    **options: Any,
) -> None:
    """Draw and drag a boundary in a browser, and watch status and OFL follow."""
    import webbrowser

    from crabgeo.assessment.study import names_the_assessed
    from crabgeo.explorer.explorer import Explorer
    from crabgeo.explorer.server import Server
    from crabgeo.geo.boundaries import load_boundary

    if out.exists() and not out.is_dir():
        raise OutputError(f"{out} is a file, and --out is a folder. Choose another name.")
    if name_field and not features:
        raise InputError("--name-field names the features of --boundaries. Give that too.")
    with collecting(alone=True) as notes, progress_bar("Opening") as progress:
        given = [load_boundary(each) for each in boundary or () if not names_the_assessed(each)]
        if features:
            given += crabgeo.read_boundaries(features, name_field=name_field)
        sources = _sources(stock, files or [], column or [], options)
        sources = replace(sources, zones=zone or (), page=page())
        explorer = Explorer(sources, out, given, progress)
    with Server(explorer, port) as server, suppress(KeyboardInterrupt):
        said = list(dict.fromkeys([*notes, *explorer.first_answers.notes]))
        running = Note(f"Studies are saved in {out}. Press Ctrl-C to stop the explorer.", "label")
        print_notes([*at_level(said, "label"), running, *at_level(said, "warning")], verbose=False)
        print(server.address, flush=True)
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.work()


def _sources(
    stock: str | None, files: list[Path], columns: list[str], options: dict[str, Any]
) -> "Sources":
    from crabgeo.explorer.sources import Sources

    if stock is None:
        return Sources.demo(cast("ChainOptions", options))
    renamed = [word for pair in columns for word in ("--column", pair)]
    typed: list[str | Path] = [stock, *files, *renamed]
    loaded, update_files = crabgeo.load_stock(stock), options.get("update", ())
    inputs = read_with_update(files, columns, options)
    return Sources(loaded, inputs, cast("ChainOptions", options), typed, update_files)
