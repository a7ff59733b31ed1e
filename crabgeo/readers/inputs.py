"""From whatever the user gives, files or folders or frames, to tables of known kinds."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeAlias

import pandas as pd

from crabgeo.base import caps
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError, WrongTypeError, unknown
from crabgeo.base.notes import SIMULATED, HasNotes, collecting, count, note, noted, some, warn
from crabgeo.readers import fields, files, fishery, layouts, series, survey, unread
from crabgeo.readers.headers import Renames
from crabgeo.readers.hints import not_recognised
from crabgeo.readers.layouts import header_key
from crabgeo.readers.rival_units import warn_of_rival_units
from crabgeo.readers.sheet import Sheet
from crabgeo.readers.table import Table
from crabgeo.readers.unread import ColumnUse, Remark

_READERS: dict[str, Callable[[Table], pd.DataFrame]] = {
    "hauls": survey.read_hauls,
    "specimens": survey.read_specimens,
    "catch per haul": survey.read_catches,
    "station densities": survey.read_densities,
    "strata": survey.read_strata,
    "biomass series": series.read_series,
    "removals": series.read_removals,
    "recruit series": series.read_recruits,
    "size composition": series.read_size_composition,
    "bycatch": fishery.read_bycatch,
    "bycatch by target": fishery.read_target_totals,
    "pot lengths": fishery.read_pot_lengths,
    "pot effort": fishery.read_pot_effort,
}
SURVEY_KINDS = ("hauls", "specimens", "catch per haul", "station densities", "strata")
BYCATCH_KINDS = ("bycatch", "pot lengths", "pot effort")


class Source(NamedTuple):
    """A checked table in its internal form, indexed by its row numbers in the file."""

    name: str
    kind: str
    rows: pd.DataFrame
    columns: tuple[ColumnUse, ...] = ()
    named: bool = True  # or else it was one of many, in a folder or a workbook
    remarks: tuple[Remark, ...] = ()
    other_hauls: pd.DataFrame | None = None  # those of other surveys and types, once left out


@dataclass(frozen=True, repr=False)
class Inputs(HasNotes):
    """Tables that `read_inputs` has read, to pass on as ``data``.

    Attributes
    ----------
    notes : list of str
        What each table was taken for, and what was assumed in reading it.
    warnings : list of str
        The notes which say that a table may not be what it was taken for.
    """

    sources: list[Source] = field(default_factory=list)
    hashes: dict[Path, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    checked_for: object = None  # the stock whose gate the tables have passed

    def __repr__(self) -> str:
        return f"Inputs({', '.join(f'{s.name}: {s.kind}' for s in self.sources)})"

    @property
    def simulated(self) -> bool:
        """Whether any of the tables is marked as simulated."""
        return SIMULATED in self.notes

    @property
    def listing(self) -> str:
        """The tables and their kinds, for a message that says what is missing."""
        return some(f"{source.name} ({source.kind})" for source in self.sources) or "none"

    def of(self, *kinds: str) -> list[Source]:
        """Give the tables of some kinds."""
        return [source for source in self.sources if source.kind in kinds]

    def note_unused(self, *used: str) -> None:
        """Account for the tables that are not of the kinds that a calculation uses."""
        for source in self.sources:
            if source.kind not in used:
                note(f"{source.name} ({source.kind}) plays no part in this result.")


TableLike: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Data: TypeAlias = Inputs | TableLike | Sequence[TableLike]


@documented
@noted
def read_inputs(
    *sources: TableLike, columns: Mapping[str, str] | None = None, expecting: Sequence[str] = ()
) -> Inputs:
    """Read files, folders and data frames, and recognise each table by its columns.

    Every function that takes ``data`` calls this for you. Call it yourself to read once and use
    often, or to give ``columns``. `check_inputs` shows how each table was read.

    Parameters
    ----------
    *sources : path or DataFrame
        Files, folders of files, or frames.
    columns : dict, optional
        Our names for your columns, with their units: ``{"biomass_kg": "mmb"}``.
    expecting : list of str, optional
        The kinds of table that are wanted, such as ``["bycatch"]``. A table that is not
        recognised is then refused with what it lacks to be one of these.

    Returns
    -------
    Inputs
        The tables in crabgeo's units, to pass as ``data``. ``notes`` says what was assumed.

    Examples
    --------
    >>> mine = pd.DataFrame({"year": [2020], "mmb": [310.0], "cv": [0.4]})
    >>> read_inputs(mine, columns={"biomass_t": "mmb"})
    Inputs(table 1: biomass series)
    """
    for kind in set(expecting) - set(layouts.KINDS):
        raise unknown("kind of table", kind, layouts.KINDS)
    inputs, headers = _read_all(sources, Renames.of(columns), expecting)
    _check_renames(columns, headers)
    return inputs


def read_apart(groups: Sequence[Sequence[TableLike]], columns: Mapping[str, str]) -> list[Inputs]:
    """Read groups of files that must not mix, with ``columns`` that any of them may have."""
    found, headers = [], set[str]()
    for sources in groups:
        with collecting() as heard:
            inputs, own_headers = _read_all(sources, Renames.of(columns), ())
        inputs.notes[:] = heard
        found.append(inputs)
        headers |= own_headers
    _check_renames(columns, headers)
    return found


def read_what_can_be(
    sources: Sequence[TableLike], columns: Mapping[str, str] | None
) -> tuple[Inputs, dict[str, str]]:
    """Read as `read_inputs` does, but go on after a refusal. Give each by the name of its file."""
    refusals: dict[str, str] = {}
    with collecting() as heard:
        inputs, headers = _read_all(sources, Renames.of(columns), (), refusals)
    inputs.notes[:] = heard
    if not refusals:
        _check_renames(columns, headers)
    return inputs, refusals


def _read_all(
    sources: Sequence[TableLike],
    renames: Renames,
    expecting: Sequence[str],
    refusals: dict[str, str] | None = None,
) -> tuple[Inputs, set[str]]:
    """Give the tables, and every header that they had. Errors go into any ``refusals``."""
    inputs, headers = Inputs(), set[str]()
    for name, content, named in _contents(sources):
        try:
            sheets = _sheets(name, content, renames, inputs.hashes)
            headers.update(header_key(title) for sheet in sheets for title in sheet.cells.columns)
            tables = _worth_reading([Table(sheet, renames) for sheet in sheets], named, expecting)
            for table in tables:
                inputs.sources.extend(_read(table, named and len(tables) == 1))
        except InputError as error:
            if refusals is None:
                raise
            refusals[name] = str(error)
    if sources and not inputs.sources and not refusals:
        raise InputError(f"{some(map(str, sources))} holds no table that crabgeo knows.")
    return inputs, headers


def as_inputs(data: Data | None, expecting: Sequence[str] = ()) -> Inputs:
    """Read ``data`` unless that is done, and repeat its notes."""
    if isinstance(data, Inputs):
        note(*data.notes)
        return data
    if data is None:
        return read_inputs()
    return read_inputs(*(data if isinstance(data, list | tuple) else [data]), expecting=expecting)


def read_positions(
    source: TableLike, columns: Mapping[str, str] | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give a table as it stands, and its rows' longitude, latitude, year and depth."""
    renames = Renames.of(columns)
    if isinstance(source, pd.DataFrame):
        sheets = [files.frame_sheet(source, "The table")]
    else:
        path = Path(source)
        sheets = files.read_sheets(files.read_bytes(path), path.name, renames, every_column=True)
    _check_renames(columns, {header_key(title) for sheet in sheets for title in sheet.cells})
    tables = [Table(sheet, renames) for sheet in sheets]
    located = [table for table in tables if "longitude" in table and "latitude" in table]
    if not located:
        raise InputError(
            f"{some(table.name for table in tables) or source} has no longitude and latitude. "
            "Name yours with --column longitude=THEIRS --column latitude=THEIRS."
        )
    table = max(located, key=lambda table: len(table.rows))
    if len(tables) > 1:
        note(f"Took {table.name}, the longest table of positions, and left the others aside.")
    longitude, latitude = fields.positions(table)
    rows = {"longitude": longitude, "latitude": latitude, "depth_m": fields.depths(table)}
    dated = "year" in table or "date" in table
    rows["year"] = fields.years(table, optional=True) if dated else table.numbers("year")
    given = source if isinstance(source, pd.DataFrame) else table.sheet.cells.reset_index(drop=True)
    return given, pd.DataFrame(rows, copy=False)


def _check_renames(columns: Mapping[str, str] | None, headers: set[str]) -> None:
    for ours, theirs in (columns or {}).items():
        if header_key(theirs) not in headers:
            raise InputError(f"No table has a column '{theirs}' to take for {ours}.")


def _contents(sources: Sequence[TableLike]) -> Iterator[tuple[str, Path | pd.DataFrame, bool]]:
    """Give each file or frame with its name, and whether it was named itself or by its folder."""
    names = set()
    for number, source in enumerate(sources, 1):
        if isinstance(source, pd.DataFrame):
            if any(source is earlier for earlier in sources[: number - 1]):
                note(f"Table {number} repeats an earlier one, and was not counted twice.")
            else:
                yield f"table {number}", source, True
            continue
        if not isinstance(source, str | os.PathLike):
            raise WrongTypeError(
                f"Data are files, folders or data frames, not {type(source).__name__}."
            )
        for path in _files(Path(source)):
            yield str(path) if path.name in names else path.name, path, path == Path(source)
            names.add(path.name)


def _sheets(
    name: str, content: Path | pd.DataFrame, known: Renames, hashes: dict[Path, str]
) -> list[Sheet]:
    """Give the sheets of a frame or a file, and none if its bytes are among ``hashes`` already."""
    if isinstance(content, pd.DataFrame):
        return [files.frame_sheet(content, name)]
    data = files.read_bytes(content)
    digest = hashlib.sha256(data).hexdigest()
    repeated = digest in hashes.values()
    hashes[content] = digest
    if repeated:
        note(f"{content.name} repeats a file already read, and was not counted twice.")
        return []
    return files.read_sheets(data, name, known)


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    shown = sorted(file for file in path.iterdir() if not file.name.startswith((".", "~$")))
    tables = [file for file in shown if file.is_file() and file.suffix.lower() in files.SUFFIXES]
    if others := [file.name for file in shown if file not in tables]:
        note(f"Not read from {path.name or path}, as they are not tables: {some(others)}.")
    return tables


def _worth_reading(tables: list[Table], named: bool, expecting: Sequence[str]) -> list[Table]:
    """Of one file's tables, keep those that are known, and of survey tables the most detailed."""
    kinds = {table: layouts.kinds_of(table.columns) for table in tables}
    present = {kind for found in kinds.values() for kind in found}
    if not present:
        if not tables:
            return []
        nearest = max(tables, key=lambda table: len(table.columns))
        complaint = not_recognised(nearest, expecting)
        if named:
            raise InputError(complaint)
        say = warn if _is_nearly(nearest, expecting or layouts.KINDS) else note
        say(f"Left aside: {complaint}")
        return []
    if "hauls" in present and present & {"specimens", "catch per haul"}:
        outdone = {"station densities", "biomass series", "size composition"}
    else:
        outdone = (
            {"biomass series", "size composition", "strata"}
            if "station densities" in present
            else set()
        )
    kept = [table for table, found in kinds.items() if set(found) - outdone]
    for table in (table for table in tables if not kinds[table]):
        if like := next((other for other in kept if _differ_in_one_header(table, other)), None):
            warn(f"Left aside: {not_recognised(table, kinds[like])}")
    if others := [table.name for table in tables if table not in kept]:
        labels = some((name.split(" [")[-1].removesuffix("]") for name in others), 12)
        file = others[0].split(" [")[0]
        note(f"{file}: left aside, as less detailed or not of a known kind: {labels}.")
    return kept


def _differ_in_one_header(one: Table, other: Table) -> bool:
    """Tell two sheets that were meant to be alike, as those of two years."""
    ours, theirs = ({*each.sheet.cells.columns, *each.sheet.other_headers} for each in (one, other))
    return len(ours - theirs) == len(theirs - ours) == 1


def _is_nearly(table: Table, kinds: Iterable[str]) -> bool:
    """Tell whether a table lacks but one thing to be of a kind, and has a header that may be it."""
    unread_titles = set(table.sheet.cells.columns) - set(map(table.title, table.columns))
    if len(table.columns) < 2 or not (unread_titles or table.sheet.other_headers):
        return False
    telling = (kind for kind in kinds if len(layouts.KINDS[kind]) > 2)
    return any(len(layouts.lacking(kind, table.columns)) == 1 for kind in telling)


def _read(table: Table, named: bool) -> list[Source]:
    kinds = layouts.kinds_of(table.columns)
    if not len(table.rows):
        raise InputError(f"{table.name} has a header but no rows.")
    sources = [Source(table.name, kind, _READERS[kind](table)) for kind in kinds]
    for column in {"year", "crab_year"} & set(sources[0].rows):
        years = sources[0].rows[column]
        caps.YEARS.check(years.max() - years.min(), table.name)
    note(f"{table.name}: {' and '.join(kinds)}, {count(len(table.rows), 'row')}.")
    if "simulated" in table and table.flags("simulated").any():
        note(SIMULATED)
    unread.warn_of_unread(table, kinds)
    warn_of_rival_units(table)
    columns, remarks = unread.column_uses(table), unread.remarks(table)
    return [source._replace(columns=columns, named=named, remarks=remarks) for source in sources]
