"""The command line. Nothing heavy is imported until a command runs."""

import os
import sys
from collections.abc import Callable, Sequence

_INTERRUPTED = 130  # what a shell gives for Ctrl-C

try:
    import signal
    from functools import cache
    from glob import glob

    import typer

    from crabgeo.base.advice import speaking_to_shell
    from crabgeo.base.errors import CrabgeoError
    from crabgeo.base.notes import collecting
    from crabgeo.cli.application import app
    from crabgeo.cli.messages import print_error, print_notes
except KeyboardInterrupt:  # these take most of the start-up, before `main` can listen
    sys.exit(_INTERRUPTED)


def run(arguments: Sequence[str]) -> int:
    """Run a command, and give its exit status. Its notes, or its error, go to standard error."""
    # --verbose may stand anywhere, in any command.
    words = [word for word in arguments if word != "--verbose"]
    try:
        with speaking_to_shell(), collecting() as heard:
            status = _command_line()(words, prog_name="crabgeo", standalone_mode=False)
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


@cache
def _command_line() -> Callable[..., int | None]:
    """Build the parser once, however many commands are run."""
    return typer.main.get_command(app)


def _fail(message: str) -> int:
    print_error(message)
    return 2


def expand_wildcards(arguments: Sequence[str]) -> list[str]:
    """Do for ``~``, ``*`` and ``?`` what Windows shells leave to the program.

    A pattern that matches nothing stays as typed, so that the error names it.
    """
    words = []
    for word in arguments:
        if word.startswith(("~/", "~\\")):
            word = os.path.expanduser(word)  # noqa: PTH111, which keeps the rest as typed
        is_pattern = ("*" in word or "?" in word) and not word.startswith("-")
        # Brackets are ordinary letters in a Windows file name.
        found = glob(word.replace("[", "[[]")) if is_pattern else []  # noqa: PTH207
        # Excel keeps a lock file, ~$name.xlsx, beside each workbook that is open.
        files = [file for file in found if not os.path.basename(file).startswith("~$")]  # noqa: PTH119
        words += sorted(files) or [word]
    return words


def main() -> None:
    """Run the ``crabgeo`` program."""
    try:
        _prepare_process()
        status = run(expand_wildcards(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:])
    except BaseException as error:
        if not _is_interrupt(error):
            raise
        status = _INTERRUPTED
    sys.exit(status)


def _prepare_process() -> None:
    # The matrices here are small, and a BLAS thread pool only slows them down.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that outputs are rolled back
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


def _is_interrupt(error: BaseException | None) -> bool:
    """Tell a Ctrl-C, also where a library that was loading has wrapped it in its own error."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
