"""``crabgeo check``."""

import sys
from typing import Any

import typer

from crabgeo.base.notes import collecting, level_of, with_notes
from crabgeo.cli.messages import print_error, print_notes
from crabgeo.cli.options import AREA, STRATA, Columns, Files, Out, Stock, pairs, with_options
from crabgeo.cli.output import TABLES, check_target, emit


@with_options(AREA, STRATA)
def check(
    stock: Stock, files: Files, column: Columns = None, out: Out = None, **options: Any
) -> None:
    """Show how each table is read, and run every check on it."""
    from crabgeo.check import check_all
    from crabgeo.cli.terminal import show_readings
    from crabgeo.readers.inputs import read_what_can_be

    check_target(out, TABLES, stock, files, options)
    with collecting() as heard:
        given, unread = read_what_can_be(files, pairs(column, "--column", "OURS=THEIRS"))
        table, refusals = check_all(stock, given, unread, **options)
        if given.sources and out is None and sys.stdout.isatty():
            show_readings(table)
        elif given.sources:
            emit(with_notes(table, heard), out)
    if refusals:
        print_notes([text for text in heard if level_of(text) != "detail"], verbose=False)
        for refusal in refusals:
            print_error(refusal)
        raise typer.Exit(2)
