"""What to tell a user whose table is of no known kind."""

import re
from collections.abc import Sequence

from crabgeo.base.notes import some
from crabgeo.base.units import USUAL_UNITS
from crabgeo.readers.headers import meanings, unit_within
from crabgeo.readers.layouts import COLUMNS, KINDS, header_key, lacking
from crabgeo.readers.table import Table

# Of kinds that are equally near, the one that people most often write by hand.
_LIKELIEST = ("biomass series", "station densities", "bycatch", "removals", "hauls", "specimens")
_OF_ANY_KIND = {"year", "crab_year", "date", "cruise"}
_WEIGHTS = {"biomass_t", "catch_kg", "retained_t", "bycatch_t"}  # whose names people mix


def not_recognised(table: Table, expecting: Sequence[str]) -> str:
    """Say what a table lacks to be of the nearest kind that is wanted, and how to supply that."""
    kind = _nearest_kind(table, expecting or list(KINDS))
    needs = lacking(kind, table.columns)
    lacks = "; ".join(need.replace("|", " or ").replace("+", " and ") for need in needs)
    columns = [column for need in needs for column in re.split(r"[|+]", need)]
    remedies = (_remedy(table, kind, column) for column in columns)
    remedy = next(filter(None, remedies), None)
    if remedy is None:
        theirs = f" ({some(table.sheet.other_headers)})" if table.sheet.other_headers else ""
        remedy = f"Rename your columns{theirs}, or map them with --column OURS=THEIRS."
        dimension = next(filter(None, (COLUMNS[c].dimension for c in columns)), None)
        if dimension and dimension != "share":
            remedy += f" End our name in your unit: {USUAL_UNITS[dimension]}."
    return (
        f"{table.name} is not a table that crabgeo knows. It is nearest to {kind}, but lacks "
        f"{lacks}. {remedy}"
    )


def _nearest_kind(table: Table, kinds: Sequence[str]) -> str:
    """Choose by the needs that a table meets. Nearly every table has a year, which tells little."""
    columns = {*table.columns, *table.without_unit}

    def distance(kind: str) -> tuple[bool, float, int]:
        unmet = lacking(kind, columns)
        met = [need for need in KINDS[kind] if need not in unmet]
        is_unlike = all(set(need.split("|")) <= _OF_ANY_KIND for need in met)
        rank = _LIKELIEST.index(kind) if kind in _LIKELIEST else len(_LIKELIEST)
        return is_unlike, 0 if is_unlike else len(unmet) / len(KINDS[kind]), rank

    return min(kinds, key=distance)


def _remedy(table: Table, kind: str, column: str) -> str | None:
    """Offer a header that may be a quantity. The unit offered is only ever the header's own."""
    dimension = COLUMNS[column].dimension
    if dimension is None or dimension == "share":
        return None
    if title := table.without_unit.get(column):
        return without_unit(column, title)
    needed = re.split(r"[|+]", "|".join(KINDS[kind]))
    taken = {table.title(name) for name in needed if name in table}
    for title in (*table.sheet.cells.columns, *table.sheet.other_headers):
        is_other = any(each.column not in _WEIGHTS for each in meanings(header_key(title)))
        if title not in taken and not is_other and (unit := unit_within(title, dimension)):
            spelt = unit.name.replace("²", "2").replace("/", "_per_").replace(" ", "_")
            ours = f"{_stem(column)}_{spelt.removeprefix('crab_')}"
            return f"If that is '{title}', give --column {ours}={_quoted(title)}."
    return None


def without_unit(column: str, title: str) -> str:
    """Ask for the unit of a header that has none, offering them all."""
    dimension = COLUMNS[column].dimension
    assert dimension is not None
    return (
        f"'{title}' has no unit: give --column {_stem(column)}_UNIT={_quoted(title)}, where UNIT "
        f"is {USUAL_UNITS[dimension]}."
    )


def _stem(column: str) -> str:
    """Take the unit off one of our names.

    Examples
    --------
    >>> _stem("biomass_t_per_nmi2"), _stem("area_swept_nmi2"), _stem("abundance")
    ('biomass', 'area_swept', 'abundance')
    """
    return re.sub(r"(_(t|kg|g|mm|m|km|c))?(_per)?(_nmi2)?$", "", column)


def _quoted(title: str) -> str:
    return title if re.fullmatch(r"\w+", title) else f'"{title}"'
