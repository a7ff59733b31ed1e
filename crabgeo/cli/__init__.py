"""The command line. Nothing heavy is imported until a command runs."""

import os
import signal
import sys
from collections.abc import Sequence

from crabgeo.base.errors import CrabgeoError
from crabgeo.base.notes import collecting
from crabgeo.cli.application import app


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
