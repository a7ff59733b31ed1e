"""A table in a terminal: rounded, and without the least needed columns where room is short."""

from pathlib import Path

import pandas as pd
from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from crabgeo.base.notes import CONFIDENTIAL, SIMULATED, count, label, some
from crabgeo.report.tables import cell_text

_MOST_ROWS = 500
_LONGEST_CELL, _LONGEST_WHEN_NARROW, _NARROW = 40, 24, 110
# Text that is of no use when cut, so it runs over several lines of at least this width.
_WRAPPED, _WRAPPED_WIDTH = ("file", "holds", "credit"), 24
# What tells the rows apart, and then the answers, have the first claim to room. Units are left off.
_NEEDED = (
    "boundary", "policy", "station", "crab_year", "calendar_year", "group", "stratum", "gear",
    "target", "stat_area", "zone", "part", "ofl", "ofl_change", "ofl_change_lower",
    "ofl_change_upper", "abc", "tier", "sets_limit", "status_ratio", "overfished", "overfishing",
    "ceiling", "b", "biomass", "mmb", "mating", "smoothed", "mortality", "share", "p_overfished",
    "area_nmi2", "biomass_cv",
)  # fmt: skip
_STAMPS = {"simulated": SIMULATED, "stamp": CONFIDENTIAL}


def show(table: pd.DataFrame, all_in: Path | None = None) -> None:
    """Print a table, and say what did not fit and how to see it."""
    console, rows = Console(), table.head(_MOST_ROWS)
    longest = _LONGEST_WHEN_NARROW if console.width < _NARROW else _LONGEST_CELL
    cells = {
        str(name): [_cell(str(name), value, longest) for value in values]
        for name, values in rows.items()
        if name not in _STAMPS
    }
    names = columns_that_fit(cells, console.width)
    title = " ".join(text for name, text in _STAMPS.items() if name in rows)
    shown = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=0, title=title)
    for name in names:
        is_number = rows[name].dtype.kind in "iuf"
        shown.add_column(
            Text(name),
            justify="right" if is_number else "left",
            no_wrap=name not in _WRAPPED,
            overflow="fold",
        )
    for row in zip(*(cells[name] for name in names), strict=True):
        shown.add_row(*map(Text, row))
    console.print(shown)
    hidden = [name for name in cells if name not in names and any(cells[name])]
    if len(table) > len(rows):
        hidden.insert(0, count(len(table) - len(rows), "row"))
    if hidden:
        where = f"{all_in} has all" if all_in else "--out FILE saves all"
        label(f"Not shown: {some(hidden, 4)}. {where}, at full precision.")


def show_readings(table: pd.DataFrame) -> None:
    """Print what `check` found, a table at a time, as its rows are too wide for a terminal."""
    console = Console()
    text = pd.DataFrame(
        {name: [_printable(name, value) for value in table[name]] for name in table}
    )
    for (file, kind), rows in text.groupby(["file", "kind"], sort=False):
        first, is_read = rows.iloc[0], rows.taken_as != ""
        if not kind:  # a file that could not be read, of which an error tells
            continue
        used = first.n_rows_used and f"{first.n_rows_used} of {first.n_rows} rows used"
        console.print(Text(file, style="bold"))
        console.print(Text("; ".join(filter(None, [kind, used, first.years, first.coverage]))))
        read = rows.loc[is_read, ["column", "taken_as", "unit", "unit_from"]]
        shown = Table(box=None, pad_edge=False, header_style="underline")
        for name in read:
            shown.add_column(name, overflow="fold")
        for row in read.itertuples(index=False):
            shown.add_row(*map(Text, row))
        console.print(Padding.indent(shown, 2))
        if not is_read.all():
            unread = Text(f"Not read: {', '.join(rows.column[~is_read])}")
            console.print(Padding.indent(unread, 2))
        console.print()


def columns_that_fit(cells: dict[str, list[str]], room: int) -> list[str]:
    """Choose columns by how much they are needed, and give them in the table's order.

    Examples
    --------
    >>> columns_that_fit({"boundary": ["pihcz"], "n_stations": ["26"], "ofl_t": ["0.05"]}, 20)
    ['boundary', 'ofl_t']
    """
    names = list(cells)

    def claim(name: str) -> int:
        bare = name.removesuffix("_t").removesuffix("_mlb")
        if name == names[0] or (name == "year" and len(set(cells[name])) > 1):
            return -1
        if bare in _NEEDED:
            return _NEEDED.index(bare)
        return len(_NEEDED) if any(cells[name]) else len(_NEEDED) + 1

    chosen: set[str] = set()
    for name in sorted(names, key=claim):
        width = max(map(len, [name, *cells[name]]))
        room -= (min(width, _WRAPPED_WIDTH) if name in _WRAPPED else width) + 1
        if room < -1 and chosen:
            break
        chosen.add(name)
    # Half an interval would mislead.
    chosen -= {name for name in chosen if name.replace("lower", "upper") in set(names) - chosen}
    return [name for name in names if name in chosen]


def _printable(column: str, value: object) -> str:
    return "".join(filter(str.isprintable, cell_text(column, value)))


def _cell(column: str, value: object, longest: int) -> str:
    text = _printable(column, value)
    if len(text) <= longest or column in _WRAPPED:
        return text
    # The end of a name often tells it from its neighbours.
    half = longest // 2
    return f"{text[:half]}…{text[half - longest + 1 :]}"
