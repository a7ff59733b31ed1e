"""What a command says on standard error: its notes, or its error."""

import sys
from collections.abc import Sequence

from crabgeo.base.notes import at_level, count


def print_notes(notes: Sequence[str], verbose: bool) -> None:
    """Print details, labels and then warnings. A terminal gets only a count of the details."""
    details = at_level(notes, "detail")
    if details and sys.stderr.isatty() and not verbose:
        details = [f"--verbose lists {count(len(details), 'note')} on what was used and assumed."]
    warnings = [f"Warning: {text}" for text in at_level(notes, "warning")]
    for text in (*details, *at_level(notes, "label"), *warnings):
        print(_printable(text), file=sys.stderr)


def print_error(message: str) -> None:
    """Print why a command failed."""
    print(f"Error: {_printable(message)}", file=sys.stderr)


def _printable(text: str) -> str:
    """Keep a message on one line, and a file's text from steering the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
