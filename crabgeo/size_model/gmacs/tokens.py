"""A GMACS input file as a stream of values, each of which knows its line."""

import codecs
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

import numpy as np

from crabgeo.base.arrays import Floats
from crabgeo.base.caps import Cap
from crabgeo.base.errors import InputError

_T = TypeVar("_T")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_FILE_BYTES = Cap(100_000_000, "bytes for a GMACS file")
END = "9999"


class Refusal(InputError):
    """A value in a GMACS file that is wrong, or an option that crabgeo lacks."""


def file_bytes(path: Path) -> bytes:
    """Read a file of a run."""
    try:
        if not path.is_file():
            raise InputError(f"There is no file {path}.")
        _FILE_BYTES.check(path.stat().st_size, path)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace").encode("latin-1", errors="replace")
    return content.removeprefix(codecs.BOM_UTF8)


def to_number(word: str) -> float | None:
    """Read a finite number as C++ would."""
    if _NUMBER.fullmatch(word) and math.isfinite(float(word)):
        return float(word)
    return None


class Tokens:
    """The values of a file, taken in order. Lines mean nothing, and ``#`` starts a comment."""

    def __init__(self, path: Path, content: bytes | None = None) -> None:
        self.path = path
        self.taken = 0
        self._words: list[str] = []
        self._lines: list[int] = []
        lines = (file_bytes(path) if content is None else content).split(b"\n")
        for number, line in enumerate(lines, start=1):
            words = line.partition(b"#")[0].split()
            self._words += [word.decode("latin-1") for word in words]
            self._lines += [number] * len(words)
        self._numbers = [to_number(word) for word in self._words]

    def refuse(self, field: str, problem: str, *, back: int = 1) -> Refusal:
        """Build the error for the value last taken, or for one further ``back``."""
        place = self.taken - back
        word = "".join(filter(str.isprintable, self._words[place]))[:30]
        return Refusal(f"{self.path}, line {self._lines[place]}: {field} is {word}. {problem}")

    def word(self, field: str) -> str:
        """Take any text."""
        if self.taken == len(self._words):
            line = self._lines[-1] if self._lines else 1
            raise Refusal(
                f"{self.path}, line {line}: the file ends before {field}. "
                "Check that it is whole, and that its counts of rows are right."
            )
        self.taken += 1
        return self._words[self.taken - 1]

    def number(self, field: str, low: float = -math.inf, high: float = math.inf) -> float:
        """Take a number from ``low`` to ``high``."""
        self.word(field)
        value = self._numbers[self.taken - 1]
        if value is None:
            raise self.refuse(field, "It must be a number.")
        if not low <= value <= high:
            span = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
            raise self.refuse(
                field, f"It must be {low:g}." if low == high else f"It must be {span}."
            )
        return value

    def positive(self, field: str) -> float:
        """Take a number above 0."""
        value = self.number(field)
        if value <= 0:
            raise self.refuse(field, "It must be above 0.")
        return value

    def numbers(
        self, field: str, count: int, low: float = -math.inf, high: float = math.inf
    ) -> Floats:
        """Take several numbers."""
        return np.array([self.number(field, low, high) for _ in range(count)])

    def integer(self, field: str, low: int = -10_000, high: int = 10_000) -> int:
        """Take a whole number."""
        value = self.number(field, low, high)
        if not value.is_integer():
            raise self.refuse(field, "It must be a whole number.")
        return int(value)

    def place(self, field: str, count: int) -> int:
        """Take one of ``count`` things, which the file counts from 1 and crabgeo from 0."""
        return self.integer(field, 1, count) - 1

    def flag(self, field: str) -> bool:
        """Take a 0 or a 1."""
        return bool(self.integer(field, 0, 1))

    def choice(self, field: str, meanings: Mapping[int, _T]) -> _T:
        """Take the code of an option, and give its meaning."""
        code = self.number(field)
        if code not in meanings:
            known = ", ".join(f"{each} ({meaning})" for each, meaning in meanings.items())
            raise self.refuse(field, f"crabgeo supports only {known}.")
        return meanings[int(code)]

    def only(self, field: str, value: float, count: int = 1) -> None:
        """Take an option of which crabgeo has one setting."""
        for _ in range(count):
            if self.number(field) != value:
                raise self.refuse(field, f"crabgeo supports only {value:g}.")

    def off(self, *fields: str) -> None:
        """Take options that must be 0."""
        for field in fields:
            self.only(field, 0)

    def skip(self, field: str, count: int = 1) -> None:
        """Pass numbers that change no result."""
        self.numbers(field, count)

    def mark(self, field: str, value: int) -> None:
        """Take a number that closes a section."""
        if self.number(field) != value:
            problem = f"It must be {value}: a value before it is missing, or is one too many."
            raise self.refuse(field, problem)

    def end(self, *, skipping: bool = False) -> None:
        """Take the 9999 that ends the file, ``skipping`` what comes before it if asked."""
        if not skipping:
            self.mark("the end mark", int(END))
            return
        while self.word(f"the end mark, {END}") != END:
            pass
