"""The estimates of the State's length-based analysis, as its program writes them.

Each row is a size class and each column a year, in thousands of crab. ``pop.out`` starts with
new-shell and then old-shell males, and ``popf.out`` with females. What follows is not needed.
"""

import re
from pathlib import Path

import numpy as np

from crabgeo.base.arrays import Floats
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, spans
from crabgeo.harvest.numbers import AtSize, Numbers
from crabgeo.readers.files import read_bytes
from crabgeo.readers.text import to_utf8
from crabgeo.stocks.strategy import StateFolder

MALES, FEMALES = "pop.out", "popf.out"
_THOUSAND = 1000


def file_in(folder: Path, name: str) -> Path | None:
    """Find a file in a folder, whatever the letter case of its name."""
    return next((file for file in folder.iterdir() if file.name.lower() == name), None)


def read_state_folder(folder: Path, layout: StateFolder) -> Numbers:
    """Read the numbers of males and females at each survey."""
    by_shell = _first_rows(folder, MALES, 2 * layout.male_classes)
    males = by_shell[: layout.male_classes] + by_shell[layout.male_classes :]
    females = _first_rows(folder, FEMALES, layout.female_classes)
    if males.shape[1] != females.shape[1]:
        raise InputError(
            f"In {folder.name}, {MALES} has {males.shape[1]} years and {FEMALES} has "
            f"{females.shape[1]}. Give both from one run."
        )
    years = layout.first_year + np.arange(males.shape[1])
    _check_years(folder, years.tolist())
    note(f"The numbers are the State's estimates for {spans(years)}, from {folder.name}.")

    def at_size(first_mm: float, thousands: Floats) -> AtSize:
        lower_mm = first_mm + layout.class_mm * np.arange(len(thousands), dtype=float)
        return AtSize(lower_mm, thousands.T * _THOUSAND)

    return Numbers(years, at_size(layout.male_mm, males), at_size(layout.female_mm, females))


def _lines(file: Path) -> list[tuple[int, list[str]]]:
    """Give the words of each line that has any, with its number."""
    lines = to_utf8(read_bytes(file), file.name).decode().splitlines()
    return [(number, line.split()) for number, line in enumerate(lines, 1) if line.strip()]


def _first_rows(folder: Path, name: str, n_rows: int) -> Floats:
    file = file_in(folder, name)
    if file is None:
        raise InputError(
            f"{folder.name} lacks {name}. The State's folder has {MALES} and {FEMALES}."
        )
    lines = _lines(file)[:n_rows]
    if len(lines) < n_rows:
        raise InputError(
            f"{name} has {count(len(lines), 'row')}, and this stock's size classes need {n_rows}. "
            "Check that it is whole, and [harvest.state_folder] in the stock file."
        )
    n_years = len(lines[0][1])
    for number, words in lines:
        if len(words) != n_years:
            raise InputError(
                f"{name}, line {number} has {count(len(words), 'value')}, and the first has "
                f"{n_years}. Every size class needs one for each year, split by spaces."
            )
    return np.array([[_thousands(word, name, number) for word in words] for number, words in lines])


def _thousands(word: str, name: str, line: int) -> float:
    try:
        value = float(word)
    except ValueError:
        value = np.nan
    if not 0 <= value < 1e9:
        raise InputError(
            f"{name}, line {line}: {word[:20]!r} is not a number of crab, in thousands. Correct it."
        )
    return value


def _check_years(folder: Path, years: list[int]) -> None:
    """Compare the years with the run's summary, as the estimates themselves name none."""
    summaries = [f for f in folder.iterdir() if re.fullmatch(r"sim\d*\.csv", f.name.lower())]
    listed = [
        [int(words[0]) for _, words in _lines(file) if re.fullmatch(r"(19|20)\d\d", words[0])]
        for file in summaries
    ]
    listed = [each for each in listed if each]
    if listed and years not in listed:
        raise InputError(
            f"{MALES} is taken to hold {spans(years)}, but the summary in {folder.name} lists "
            f"{spans(listed[0])}. Correct harvest.state_folder.first_year in the stock file, or "
            "give the files of one run."
        )
