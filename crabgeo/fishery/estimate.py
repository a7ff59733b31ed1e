"""Bycatch and its mortality, by year and any mix of gear, target, stat area and zone."""

from collections.abc import Sequence

import pandas as pd

from crabgeo.base.checks import split_names
from crabgeo.base.errors import InputError
from crabgeo.base.notes import collecting, count, note, noted, some, spans
from crabgeo.fishery.ledger import MEASURES, Ledger, View
from crabgeo.fishery.places import place_records
from crabgeo.fishery.records import gather_records
from crabgeo.geo.boundaries import Boundary, BoundaryLike, load_boundary
from crabgeo.geo.polygons import Polygons
from crabgeo.geo.stat_areas import StatAreas
from crabgeo.readers.inputs import BYCATCH_KINDS, Data, Inputs, as_inputs
from crabgeo.stocks.stock import Stock, StockLike, load_stock, places, published

_KEYS = ("gear", "target", "stat_area", "zone", "group", "part")


@noted
def estimate_bycatch(
    stock: StockLike,
    data: Data | None = None,
    *,
    by: str | Sequence[str] = (),
    boundary: BoundaryLike | None = None,
    exclude: BoundaryLike | None = None,
    stat_areas: Polygons | None = None,
    calendar_years: bool = False,
    recent_years: int | None = None,
    confidential: bool = False,
) -> pd.DataFrame:
    """Add up bycatch and its mortality in the stock's area, or in a ``boundary``.

    ``by`` takes ``gear``, ``target``, ``stat_area``, ``zone``, ``group`` and ``part`` (inside,
    unlocated or outside). ``recent_years`` gives the mean of so many last years instead of each.
    Values of under three vessels are withheld unless ``confidential``. Without ``data`` you get
    the stock's published history.

    Examples
    --------
    >>> estimate_bycatch("pibkc", by="gear", recent_years=5).mortality_t.round(3).tolist()
    [0.004, 0.012, 0.218]
    """
    stock, inputs, keys = load_stock(stock), as_inputs(data), split_names(by, _KEYS)
    view, limits = View(tuple(keys), "part" in keys), bycatch_limits(stock, boundary, exclude)
    if inputs.sources:
        inputs.note_unused(*BYCATCH_KINDS)
        ledger = open_ledger(stock, inputs, limits, stat_areas, confidential, calendar_years)
        table = ledger.table(view)
        note_withheld(table)
    elif limits or calendar_years or not (set(keys) <= {"gear", "group"} or keys == ["target"]):
        raise InputError(
            "The published history goes by crab year, and by gear or by target. For anything "
            "else, give a bycatch file."
        )
    elif (history := published_history(stock, keys)) is None:
        raise InputError(f"{stock.name} has no such published bycatch. Give a bycatch file.")
    else:
        note(f"This is the published history: {stock.source}.")
        table = history
    return table if recent_years is None else recent_means(table, recent_years)


def bycatch_limits(
    stock: Stock, boundary: BoundaryLike | None, exclude: BoundaryLike | None
) -> Boundary | None:
    """Give the boundary that was asked for, or None for the stock's own bycatch area."""
    if boundary is None and exclude is None:
        return None
    return load_boundary(places(stock, stock.boundary) if boundary is None else boundary, exclude)


def open_ledger(
    stock: Stock,
    inputs: Inputs,
    boundary: Boundary | None = None,
    stat_areas: Polygons | None = None,
    confidential: bool = False,
    calendar_years: bool = False,
) -> Ledger:
    """Gather and place the bycatch that was given, and account for all of it."""
    if not inputs.of(*BYCATCH_KINDS):
        raise InputError(
            "This needs a table of bycatch, with a crab year or date, a gear and a weight. The "
            f"tables given are: {inputs.listing}."
        )
    rows = place_records(gather_records(inputs, stock), stock, boundary, StatAreas.load(stat_areas))
    if calendar_years:
        if (undated := rows.calendar_year.isna()).any():
            raise InputError(f"Calendar years need dates, which {some(rows.file[undated])} lacks.")
        rows["calendar_year"] = rows.calendar_year.astype(int)
    ledger = Ledger(rows, "calendar_year" if calendar_years else "crab_year", confidential)
    ledger.note_parts()
    return ledger


def published_history(stock: Stock, keys: Sequence[str]) -> pd.DataFrame | None:
    """Give the stock's published bycatch, by target or by gear and group, if it has any."""
    if list(keys) == ["target"]:
        sources = published(stock, "bycatch_by_target").of("bycatch by target")
        return sources[0].rows.reset_index(drop=True) if sources else None
    if not (inputs := published(stock, "bycatch")).of("bycatch"):
        return None
    with collecting(alone=True):
        return open_ledger(stock, inputs).table(View(tuple(keys)))


def note_withheld(table: pd.DataFrame) -> None:
    """Say why values are missing."""
    if table.withheld.any():
        note(
            f"{count(table.withheld.sum(), 'row')} withheld: of fewer than three vessels, or else "
            "a total would give such a value away."
        )
    if (partly := table.mortality_t.isna() & ~table.withheld).any():
        note(
            f"Mortality withheld in {count(partly.sum(), 'row')}: beside the weight, it would "
            "give away a gear of fewer than three vessels."
        )


def recent_means(table: pd.DataFrame, n_years: int) -> pd.DataFrame:
    """Average a bycatch table over its last years. A cell that a year lacks counts as zero."""
    year, *keys = table.columns[: table.columns.get_loc(MEASURES[0])]
    if n_years < 1:
        raise InputError(f"A mean needs 1 year or more, not {n_years}.")
    rows = table[table[year] > table[year].max() - n_years]
    years = rows[year].unique()
    note(f"These are yearly means over {spans(years)}.")
    cells = rows.assign(**{year: years.max()}).groupby([year, *keys], dropna=False)
    means = cells[MEASURES].sum(skipna=False) / len(years)
    return means.assign(withheld=cells.withheld.any(), n_years=len(years)).reset_index()
