"""An account of a table's columns: what each was taken for, and which unread ones may matter."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import some, warn
from crabgeo.base.units import units_of
from crabgeo.readers import hints, owners, values
from crabgeo.readers.layouts import COLUMNS, header_key
from crabgeo.readers.table import Table
from crabgeo.readers.totals import TOTAL

_SAMPLE_ROWS = 2000
_MOST_CLASSES = 12  # a column with more values than this is an identifier or a measurement
_SPLITTING = re.compile(
    r"species|taxon|^spp?$|sex|gender|stock|matur|legal|categor|class|group|stage|survey|source|"
    r"model|scenario|version|^run|method|status|disposition|^measure$|variable|metric|^type$|"
    r"(data|estimate|catch|record|row)type"
)
_NAMING_A_UNIT = re.compile(r"units?$|^unit|uom|multiplier|^scale")
_OF_THE_FISHING = re.compile(r"fishery|target|vessel|boat|port|colou?r|comment")
_AMOUNTS = ("biomass_t", "biomass_t_per_nmi2", "number_per_nmi2", "retained_t", "bycatch_t")
_COUNTING = re.compile(r"count|freq(uency)?|n|(n|no|num|number)(of)?crabs?|(samp|exp|rais).*fac.*")
_SEXES = {"male", "female", "males", "females"}
# The columns that say what the crab of a row are. One that follows from these adds nothing.
_LABELS = ("species_code", "species", "stock", "sex", "group", "gear", "target", "haul_type")
_KEYS = (*_LABELS, "year", "crab_year", "date", "stat_area", "nmfs_area", "vessel", "longitude")
# In these the rows go by place, and a haul is a haul whatever was caught in it.
_GO_BY_PLACE = {"stock", "district", "region"}


class ColumnUse(NamedTuple):
    """A header, the column it was taken for (none if unread), its unit and what tells that."""

    title: str
    taken_as: str | None = None
    unit: str | None = None
    unit_from: str | None = None


class Remark(NamedTuple):
    """Words that hold for a whole table, and where they stand."""

    where: str
    text: str


def remarks(table: Table) -> tuple[Remark, ...]:
    """Gather the titles, the unread columns of one value, and the headers of the amounts."""
    found = [Remark(f"the line '{line[:60]}'", line) for line in table.sheet.captions]
    for title, cells in _unread(table):
        if len(texts := _texts(cells)) == 1 and not _OF_THE_FISHING.search(header_key(title)):
            found.append(Remark(f"the column '{title}'", texts[0]))
    titles = [table.title(column) for column in _AMOUNTS if column in table]
    return (*found, *(Remark(f"the header '{title}'", title) for title in titles))


def column_uses(table: Table) -> tuple[ColumnUse, ...]:
    """Account for every header of a table that has been read."""
    uses = {}
    for column in (column for column in table.columns if column in table.used):
        has_unit = COLUMNS[column].dimension is not None
        unit = (table.unit_name(column), table.meaning(column).basis) if has_unit else (None, None)
        uses[table.title(column)] = ColumnUse(table.title(column), column, *unit)
    titles = [*table.sheet.cells.columns, *table.sheet.other_headers]
    return tuple(uses.get(title, ColumnUse(title)) for title in titles if title)


def warn_of_unread(table: Table, kinds: Sequence[str]) -> None:
    """Name the unread columns that look as if they split the rows, or name a unit."""
    taken = {table.title(column) for column in table.used if column in table}
    for column, title in table.without_unit.items():
        is_numbers = re.search(r"^[\d.]", " ".join(_texts(table.sheet.cells[[title]].iloc[:, 0])))
        if column in table.missed and title not in taken and is_numbers:
            warn(f"{table.name}: a column was not read. {hints.without_unit(column, title)}")
    for title, cells in _unread(table):
        texts = _texts(cells)
        if _counts_crab(kinds, title, texts):
            _refuse_unread_count(table, kinds, title)
        elif _names_a_unit(title, texts):
            warn(
                f"{table.name}: '{title}' ({some(texts, 3)}) was not read, and may name a unit. "
                "Units were taken from the headers; 'crabgeo check' shows them."
            )
        elif 2 <= len(texts) <= _MOST_CLASSES and _splits(table, kinds, title, cells, texts):
            warn(
                f"{table.name}: '{title}' ({some(texts, 3)}) was not read, so the rows of all its "
                "values count together. Keep the rows that you mean, map it with --column, or "
                "remove it if they do belong together."
            )


def _counts_crab(kinds: Sequence[str], title: str, texts: list[str]) -> bool:
    """Tell whether a column may say how many crab a row of measurements stands for."""
    is_of_crab = "specimens" in kinds or "pot lengths" in kinds
    if not (is_of_crab and _COUNTING.fullmatch(header_key(title))):
        return False
    return all(map(values.is_number, texts)) and bool(set(texts) - {"0", "0.0", "1", "1.0"})


def _refuse_unread_count(table: Table, kinds: Sequence[str], title: str) -> None:
    """Beside the column that is read for the same, the other may be the haul's total."""
    ours = "sampling_factor" if "specimens" in kinds else "number"
    said = f"{table.name}: '{title}' may say how many crab a row stands for"
    if ours not in table:
        raise InputError(f'{said}. If so, give --column {ours}="{title}". If not, remove it.')
    warn(f"{said}, but only '{table.title(ours)}' was read. If both count, multiply them.")


def telling_apart(table: Table, keys: pd.DataFrame) -> str | None:
    """Name an unread column of labels that tells apart the rows which share their keys."""
    for title, cells in _unread(table):
        texts = _texts(cells)
        is_label = 2 <= len(texts) <= _MOST_CLASSES and not all(map(values.is_number, texts))
        if not is_label or len(cells) != len(keys):
            continue
        if not keys.assign(label=cells.to_numpy()).duplicated().any():
            return title
    return None


def _unread(table: Table) -> Iterator[tuple[str, pd.Series]]:
    """Give each unread column: whole in a short table, and rows from all over a long one."""
    cells, sample = table.sheet.cells, table.sheet.unread
    known = table.used | (_GO_BY_PLACE & set(table.columns))
    taken = {table.title(column) for column in known if column in table}
    step = -(-len(cells) // _SAMPLE_ROWS)
    for place, title in enumerate(cells.columns):
        if title not in taken:
            yield title, cells.iloc[::step, place]
    for place, title in enumerate(sample.columns):
        yield title, sample.iloc[:, place]


def _texts(cells: pd.Series) -> list[str]:
    """Give a column's distinct values, or just too many of them."""
    distinct = cells.dropna().astype("str").unique()[: 3 * _MOST_CLASSES]
    return [text for text in dict.fromkeys(map(str.strip, distinct)) if text not in values.MISSING]


def _names_a_unit(title: str, texts: list[str]) -> bool:
    if not texts or len(texts) > _MOST_CLASSES:
        return False
    keys = {header_key(text) for text in texts}
    if _NAMING_A_UNIT.search(header_key(title)) and not re.search("manage|stock", title.lower()):
        return keys != {"1"}
    # A single letter is more often a code than a unit.
    weights = {key for key in keys if len(key) > 1 and key in units_of("weight")}
    return len(weights) >= len(keys) / 2


def _splits(
    table: Table, kinds: Sequence[str], title: str, cells: pd.Series, texts: list[str]
) -> bool:
    """Tell whether a column of a few values looks as if its rows should not be taken together."""
    if kinds in (["hauls"], ["strata"]):
        return bool(re.search("survey|scenario|version", header_key(title)))
    if any(re.fullmatch(TOTAL, text, re.IGNORECASE) for text in texts):
        return not _follows_from(table, _LABELS, cells)
    is_catch = kinds[0] in ("bycatch", "removals")
    if is_catch and "sex" in header_key(title):
        return False  # the catch of a stock is that of both sexes
    looks_so = (
        _SPLITTING.search(header_key(title)) is not None
        or {text.lower() for text in texts} <= _SEXES
        or any(owners.is_known_species(owners.species_name(t)) for t in texts if not t.isdigit())
    )
    if looks_so:
        return not _follows_from(table, _LABELS, cells)
    return is_catch and not any(map(values.is_number, texts)) and _repeats_rows(table, cells)


def _beside(table: Table, columns: Sequence[str], cells: pd.Series) -> pd.DataFrame | None:
    """Give some read columns in the rows of an unread one, if it is known which those are."""
    titles = [table.title(c) for c in columns if c in table and c in table.used]
    read = table.sheet.cells.loc[:, table.sheet.cells.columns.isin(titles)]
    if cells.name in table.sheet.cells.columns:
        read = read.loc[cells.index]
    if not titles or len(read) != len(cells):
        return None
    return read.set_axis(range(read.shape[1]), axis="columns").astype("str")


def _follows_from(table: Table, columns: Sequence[str], cells: pd.Series) -> bool:
    """Tell whether a column says only what one of the columns read says already."""
    read = _beside(table, columns, cells)
    if read is None:
        return False
    labels = pd.Series(cells.to_numpy(), read.index).astype("str")
    return any(labels.groupby(read[place], dropna=False).nunique().max() <= 1 for place in read)


def _repeats_rows(table: Table, cells: pd.Series) -> bool:
    """Tell whether most rows come again under another value of a column, as two versions would."""
    read = _beside(table, _KEYS, cells)
    if read is None:
        return False
    labels = pd.Series(cells.to_numpy(), read.index).astype("str")
    versions = labels.groupby([read[place] for place in read], dropna=False).transform("nunique")
    return bool(np.mean(versions == labels.nunique()) > 0.5)
