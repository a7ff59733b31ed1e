"""Bycatch and its mortality, by year and any mix of gear, target, stat area and zone."""

from collections.abc import Sequence

import pandas as pd

from crabgeo.base.checks import split_names
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError, unknown
from crabgeo.base.notes import collecting, count, note, noted, spans
from crabgeo.base.settings import parse_years
from crabgeo.fishery.ledger import MEASURES, Ledger, View
from crabgeo.fishery.opening import Bookkeeper, note_zone_shares
from crabgeo.fishery.places import catch_boundary
from crabgeo.fishery.records import RETAINED
from crabgeo.gate.entry import inputs_for
from crabgeo.geo.boundaries import Boundary, BoundaryLike, load_boundary
from crabgeo.geo.polygons import Polygons
from crabgeo.geo.stat_areas import StatAreas
from crabgeo.readers.inputs import BYCATCH_KINDS, Data, Inputs
from crabgeo.stocks.stock import Stock, StockLike, load_stock, published

_KEYS = ("gear", "target", "stat_area", "zone", "group", "part")


@documented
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
    year: int | str | Sequence[int] | None = None,
    gear: str | None = None,
    zone: BoundaryLike | None = None,
) -> pd.DataFrame:
    """Add up bycatch and its mortality in the stock's area, or in another boundary.

    Values of fewer than three vessels are withheld, and so are those that would give them away.
    Without ``data`` you get the stock's published history.

    Parameters
    ----------
    {stock}
    {data}
    by : str or list of str, optional
        Split each year by any of ``gear``, ``target``, ``stat_area``, ``zone``, ``group`` and
        ``part`` (inside, unlocated or outside).
    {boundary}
    {confidentiality}
    calendar_years : bool, default False
        Go by calendar years, which needs dates, instead of crab years.
    recent_years : int, optional
        Give the yearly mean of so many last years of the files, instead of each year.
    year : int, str or list of int, optional
        Only these years, as ``2015``, ``"2015/16"`` or ``"2015-2019"``. With ``recent_years``,
        the last year of the mean.
    gear : {"trawl", "fixed", "crab_pot", "retained"}, optional
        Only this gear. ``"retained"`` takes a table of retained catch in place of bycatch.
    zone : as ``boundary``, optional
        A closure to split the catch by, in place of the PIHCZ. It adds ``zone`` to ``by``, with
        the values ``inside_zone`` and ``outside_zone``.

    Returns
    -------
    DataFrame
        ``crab_year`` (or ``calendar_year``), the columns of ``by``, ``number`` (crab),
        ``bycatch_t``, ``mortality_t`` and ``withheld``. A mean also has ``n_years``. With a
        ``zone``, ``share`` is each row's part of the located catch that it was split from.
        {notes}

    Examples
    --------
    >>> estimate_bycatch("pibkc", by="gear", recent_years=5).mortality_t.round(3).tolist()
    [0.004, 0.012, 0.218]
    """
    stock, keys = load_stock(stock), split_names(by, _KEYS)
    inputs, cut = inputs_for(stock, data, ["bycatch"]), catch_boundary(stock, boundary, exclude)
    closure = None if zone is None else load_boundary(zone)
    if gear is not None and "gear" not in keys:
        keys.insert(0, "gear")
    if closure is not None and "zone" not in keys:
        keys.append("zone")
    if inputs.sources:
        ledger = open_ledger(
            stock,
            inputs,
            cut,
            stat_areas,
            confidential,
            calendar_years=calendar_years,
            zone=closure,
            retained=gear == RETAINED,
        )
        table, recorded = ledger.table(View(tuple(keys), "part" in keys)), ledger.rows[ledger.year]
        if "zone" in keys:
            note_zone_shares(ledger)
    else:
        table = _history(stock, keys, needs_records=cut is not None or calendar_years)
        recorded = table.crab_year
    if gear is not None:
        if gear not in set(table.gear):
            raise unknown("gear", gear, [*table.gear.unique(), RETAINED])
        table = table[table.gear == gear].reset_index(drop=True)
    table = _in_years(table, set(recorded), year, recent_years)
    note_withheld(table)
    return table if closure is None else with_zone_shares(table)


def open_ledger(
    stock: Stock,
    inputs: Inputs,
    boundary: Boundary | None = None,
    stat_areas: Polygons | None = None,
    confidential: bool = False,
    *,
    calendar_years: bool = False,
    zone: Boundary | None = None,
    retained: bool = False,
) -> Ledger:
    """Open the ledger of the bycatch that was given, or of the retained catch."""
    keeper = Bookkeeper(stock, StatAreas.load(stat_areas), confidential)
    if retained:
        own = keeper.retained(inputs, calendar_years=calendar_years)
        inputs.note_unused("removals")
    else:
        own = keeper.bycatch(inputs, calendar_years=calendar_years)
        inputs.note_unused(*BYCATCH_KINDS)
    return keeper.cut(own, boundary, zone)


def _history(stock: Stock, keys: list[str], *, needs_records: bool) -> pd.DataFrame:
    if needs_records or not (set(keys) <= {"gear", "group"} or keys == ["target"]):
        raise InputError(
            "The published history goes by crab year, and by gear or by target. For anything "
            "else, give a bycatch file."
        )
    if (history := published_history(stock, keys)) is None:
        raise InputError(f"{stock.name} has no such published bycatch. Give a bycatch file.")
    note(f"This is the published history: {stock.source}.")
    return history


def published_history(stock: Stock, keys: Sequence[str]) -> pd.DataFrame | None:
    """Give the stock's published bycatch, by target or by gear and group, if it has any."""
    if list(keys) == ["target"]:
        sources = published(stock, "bycatch_by_target").of("bycatch by target")
        if not sources:
            return None
        columns = ["crab_year", "target", *MEASURES, "withheld"]
        table = sources[0].rows[columns].reset_index(drop=True)
        table.loc[table.withheld, MEASURES] = float("nan")
        return table
    if not (inputs := published(stock, "bycatch")).of("bycatch"):
        return None
    with collecting(alone=True):
        return Bookkeeper(stock, StatAreas()).bycatch(inputs).table(View(tuple(keys)))


def note_withheld(table: pd.DataFrame) -> None:
    """Say why values are missing."""
    if table.withheld.any():
        note(
            f"{count(table.withheld.sum(), 'row')} withheld: of fewer than three vessels, or not "
            "told by the source, or else a total would give such a value away."
        )
    if (partly := table.mortality_t.isna() & ~table.withheld).any():
        note(
            f"Mortality withheld in {count(partly.sum(), 'row')}: beside the weight, it would "
            "give away a gear of fewer than three vessels."
        )


def _in_years(
    table: pd.DataFrame, recorded: set[int], year: object, n_recent: int | None
) -> pd.DataFrame:
    """Keep the years asked for, or average the last of them."""
    try:
        asked = recorded if year is None else set(parse_years(year))
    except ValueError as error:
        raise InputError(f"{error}.") from None
    if n_recent is not None:
        if year is not None and len(asked) > 1:
            raise InputError("With --recent-years, give --year as one year: the last of the mean.")
        asked = recent_window(max(asked), n_recent)
    if not asked & recorded:
        raise InputError(f"No catch is recorded for {spans(asked)}, only for {spans(recorded)}.")
    if year is not None and asked - recorded:
        note(f"No catch is recorded for {spans(asked - recorded)}.")
    if n_recent is not None:
        return yearly_means(table, asked & recorded).assign(**{table.columns[0]: max(asked)})
    return table[table.iloc[:, 0].isin(asked)].reset_index(drop=True)


def recent_window(last_year: int, n_years: int) -> set[int]:
    """Give so many years, up to the last."""
    if n_years < 1:
        raise InputError(f"A mean needs 1 year or more, not {n_years}.")
    return set(range(max(last_year - n_years + 1, 0), last_year + 1))


def yearly_means(table: pd.DataFrame, years: set[int]) -> pd.DataFrame:
    """Average a table over years that are recorded. A cell that one of them lacks had no catch."""
    year, *keys = _labels(table)
    note(f"These are yearly means over {spans(years)}.")
    rows = table[table[year].isin(years)].assign(**{year: max(years)})
    cells = rows.groupby([year, *keys], dropna=False)
    means = cells[MEASURES].sum(skipna=False) / len(years)
    return means.assign(withheld=cells.withheld.any(), n_years=len(years)).reset_index()


def with_zone_shares(table: pd.DataFrame) -> pd.DataFrame:
    """Add the share of the located catch that is inside the zone, and the share outside."""
    located = table.zone.str.contains("side_")
    weight = table.bycatch_t.where(located, 0)
    others = [table[key] for key in _labels(table) if key != "zone"]
    total = weight.groupby(others, dropna=False).transform("sum", skipna=False)
    return table.assign(share=(weight / total.where(total > 0)).where(located))


def _labels(table: pd.DataFrame) -> list[str]:
    return list(table.columns[: table.columns.get_loc(MEASURES[0])])
