"""The command line. Nothing heavy is imported until a command runs."""

import os
import signal
import sys
from collections.abc import Sequence

from crabgeo.base.advice import speaking_to_shell
from crabgeo.base.errors import CrabgeoError
from crabgeo.base.notes import collecting
from crabgeo.cli.application import app
from crabgeo.cli.messages import print_error, print_notes


def run(arguments: Sequence[str]) -> int:
    """Run a command, and give its exit status. Its notes, or its error, go to standard error."""
    # --verbose may stand anywhere, in any command.
    words = [word for word in arguments if word != "--verbose"]
    try:
        with speaking_to_shell(), collecting() as heard:
            status = app(words, prog_name="crabgeo", standalone_mode=False)
    except CrabgeoError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("This needs more memory than there is. Cut the input down.")
    except Exception as error:
        # A usage error. Its class differs between versions of typer.
        if not hasattr(error, "format_message"):
            raise
        return _fail(f"{error.format_message().rstrip('.')}. See --help.")
    if not status:
        print_notes(heard, verbose="--verbose" in arguments)
    return int(status or 0)


def _fail(message: str) -> int:
    print_error(message)
    return 2


def main() -> None:
    """Run the ``crabgeo`` program."""
    # The matrices here are small, and a BLAS thread pool only slows them down.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that outputs are rolled back
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    sys.exit(run(sys.argv[1:]))
