"""The command line. Nothing heavy is imported until a command runs."""

import os
import signal
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

import crabgeo
from crabgeo._notes import collecting
from crabgeo.cli import boundaries, geography, limits, maps, starting, surveys
from crabgeo.errors import CrabgeoError

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for _command in (
    starting.demo, limits.assess, geography.regions, geography.assign, geography.strata,
    surveys.survey, surveys.distribution, surveys.bycatch, limits.smooth, limits.ofl,
    boundaries.sensitivity, limits.csa, starting.init, starting.fetch,
):  # fmt: skip
    app.command()(_command)
app.add_typer(maps.app, name="map")


@app.callback(invoke_without_command=True)
def _top(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """From a boundary to an overfishing limit, for Bering Sea king crab.

    Start with 'crabgeo demo'. Each command has its own --help.
    """
    if version or context.invoked_subcommand is None:
        print(f"crabgeo {crabgeo.__version__}" if version else context.get_help())
        raise typer.Exit


def run(arguments: Sequence[str]) -> int:
    """Run a command, and give its exit status. Its notes, or its error, go to standard error."""
    try:
        with collecting() as heard:
            status = app(list(arguments), prog_name="crabgeo", standalone_mode=False)
    except CrabgeoError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("This needs more memory than there is. Cut the input down.")
    except Exception as error:
        # A usage error. Its class differs between versions of typer.
        if not hasattr(error, "format_message"):
            raise
        return _fail(f"{error.format_message().rstrip('.')}. See --help.")
    for text in heard if not status else ():
        print(_printable(text), file=sys.stderr)
    return int(status or 0)


def _fail(message: str) -> int:
    print(f"Error: {_printable(message)}", file=sys.stderr)
    return 2


def _printable(text: str) -> str:
    """Keep a message on one line, and a file's text from steering the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def main() -> None:
    """Run the ``crabgeo`` program."""
    # The matrices here are small, and a BLAS thread pool only slows them down.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that outputs are rolled back
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    sys.exit(run(sys.argv[1:]))
