"""The one account of what the fisheries took: the files given, and published tables for the rest.

It holds only values that are fit to publish, so whatever follows from it is fit to publish too.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, Floats, Ints, sum_by
from crabgeo.base.notes import collecting, note, some, spans, warn
from crabgeo.fishery.catch import Catch, Lines
from crabgeo.fishery.ledger import BY_GROUP, BY_SITE, Ledger, View
from crabgeo.fishery.opening import Bookkeeper
from crabgeo.fishery.places import Sites
from crabgeo.fishery.records import RETAINED
from crabgeo.geo.boundaries import Boundary
from crabgeo.stocks.stock import Stock, published

_BLOCK = ["crab_year", "gear"]  # the unit in which a file replaces a published table
_LINE = [*_BLOCK, "group"]
_LOCATED = [*_LINE, "site", "counted", "longitude", "latitude", "bycatch_t"]
_FLAGS = ["given", "partial", "stand_in", "beyond", "elsewhere", "unfinished"]
_LATE_START, _EARLY_END = range(1, 7), range(7, 13)  # months in the wrong half of a crab year
_ROUNDING_T = 1e-12


@dataclass(frozen=True)
class Account:
    """Catch by year, gear and group, and the places of as much of it as can be located."""

    lines: Lines
    sites: Sites
    line_of: Ints  # this and the rest are by located record
    located_t: Floats  # NaN where it is withheld
    blurred: Bools  # it came with positions, which may not be used

    @cached_property
    def whole(self) -> Catch:
        """All that the stock counts."""
        lines = self.lines
        complete = np.zeros(len(lines.years), bool)
        return Catch(lines, lines.weight_t, complete, least_bycatch_t=lines.least_bycatch_t)

    @cached_property
    def unlocated_t(self) -> Floats:
        """The part of each line that has no place that can be used."""
        rest = self.lines.weight_t - self._by_line(self.sites.counted.astype(float))
        return np.where(rest < _ROUNDING_T * (1 + self.lines.weight_t), 0, rest)

    def within(self, boundary: Boundary | None, unlocated_share: Floats) -> Catch:
        """Give the catch in a boundary, which takes a share of each year's unlocated catch."""
        lines, counted = self.lines, self.sites.counted
        share = (
            counted.astype(float) if boundary is None else self.sites.in_boundary(boundary.geometry)
        )
        if (unlocated_share == 1).all() and (share == counted).all():
            return self.whole
        if (self.blurred & (share > 0) & (share < 1)).any():
            warn(
                "The boundary cuts stat areas whose catch has positions. As those are of fewer "
                "than three vessels, that catch was shared by area instead. --confidential goes "
                "by the positions."
            )
        located = self._by_line(share)
        weight = self.unlocated_t * unlocated_share[lines.year_of] + located
        weight = np.where(lines.beyond & (located > 0), located, weight)
        hidden = (share > 0) & ~counted & np.isnan(self.located_t)
        hidden_years: Bools = sum_by(lines.year_of[self.line_of], hidden, len(lines.years)) > 0
        if hidden_years.any():
            note(
                "Catch beyond the stock's own area is withheld, and so left out, in "
                f"{spans(lines.years[hidden_years])}."
            )
        return Catch(lines, weight, hidden_years, unlocated_share)

    def unsurveyed_t(self, boundary: Boundary, stations: Floats) -> float:
        """Give the mortality that a boundary gains beyond the stock's area, where no station is."""
        gained = self.sites.in_boundary(boundary.geometry) * ~self.sites.counted
        return float(self._by_line(gained * ~self.sites.hold_any(stations)) @ self.lines.rate)

    def _by_line(self, share: Floats) -> Floats:
        return sum_by(self.line_of, np.nan_to_num(self.located_t) * share, len(self.lines.gear))


def open_account(keeper: Bookkeeper, ledgers: list[Ledger]) -> Account:
    """Let the ledgers replace the published tables, in the years and gears that they have."""
    stock = keeper.stock
    lines, stated = _published(stock, keeper)
    located = _table([*_LOCATED, "blurred"])
    least = pd.Series(dtype=float)
    for ledger in ledgers:
        if ledger.needs_masking and RETAINED not in set(ledger.rows.gear):
            least = _least_mortality(ledger)
        cells = _located(ledger)
        given = _given_lines(ledger, cells)
        lines = _laid_over(lines, given, ledger.guarded_years)
        replaced = given.crab_year[(given.gear == RETAINED) & ~given.partial]
        stated = pd.concat([stated.drop(replaced, errors="ignore"), _stated(ledger, replaced)])
        located = pd.concat([located, cells], ignore_index=True)
    stated = stated[~stated.index.duplicated()]

    located = located.astype({"counted": bool, "bycatch_t": float})
    located = located[keeper.sites(located).located & (located.bycatch_t != 0)]
    beyond = located.loc[~located.counted, _LINE].drop_duplicates()
    beyond = beyond.assign(given=_is_in(beyond, lines[lines.given]), beyond=True)
    lines = _as_lines(pd.concat([lines, beyond]))
    # Counted catch has a place only in lines of the user's own, not in a published stand-in.
    homes = lines[(lines.given & ~lines.stand_in) | lines.beyond]
    homes = homes[_LINE].assign(counted=~homes.beyond, line=homes.index)
    located = located.astype({"crab_year": int, "gear": "str", "group": "str"}).merge(homes)
    return Account(
        lines=Lines.of(lines, stated, least, stock),
        sites=keeper.sites(located),
        line_of=located.line.to_numpy(int),
        located_t=located.bycatch_t.to_numpy(float),
        blurred=located.blurred.eq(True).to_numpy(),
    )


def _table(columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(columns=columns)


def _as_lines(rows: pd.DataFrame) -> pd.DataFrame:
    lines = rows.reindex(columns=[*_LINE, "bycatch_t", *_FLAGS]).reset_index(drop=True)
    lines[_FLAGS] = lines[_FLAGS].eq(True)
    return lines.astype({"crab_year": int, "gear": "str", "group": "str", "bycatch_t": float})


def _is_in(rows: pd.DataFrame, others: pd.DataFrame) -> Bools:
    """Mark the rows whose year and gear the others have."""
    blocks = set(zip(others.crab_year, others.gear, strict=True))
    return np.array(
        [block in blocks for block in zip(rows.crab_year, rows.gear, strict=True)], bool
    )


def _published(stock: Stock, keeper: Bookkeeper) -> tuple[pd.DataFrame, pd.Series]:
    """Give the lines of the stock's own tables, and any male discard mortality that they state."""
    keeper = Bookkeeper(stock, keeper.stat_areas)
    tables, stated = [_table(_LINE)], pd.Series(dtype=float)
    with collecting(alone=True):
        if (removals := published(stock, "removals")).sources:
            ledger = keeper.retained(removals)
            tables.append(ledger.table(BY_GROUP))
            stated = _stated(ledger, tables[-1].crab_year[~tables[-1].withheld])
        if (bycatch := published(stock, "bycatch")).sources:
            tables.append(keeper.bycatch(bycatch).table(BY_GROUP))
    lines = _as_lines(pd.concat(tables))
    return lines.assign(partial=lines.bycatch_t.isna()), stated


def _stated(ledger: Ledger, years: pd.Series) -> pd.Series:
    """Give the discard mortality of mature males that a table of removals states, in some years."""
    rows = ledger.rows[ledger.rows.counted & ledger.rows.crab_year.isin(years)]
    by_year = rows.groupby("crab_year").male_discard_mortality_t
    total = by_year.sum(skipna=False)
    if (patchy := total.isna() & (by_year.count() > 0)).any():
        warn(
            f"male_discard_mortality_t is given in only some rows of {spans(total.index[patchy])}, "
            "so it is not known there, and is not used. Write 0 where there was none."
        )
    return total.dropna()


def _located(ledger: Ledger) -> pd.DataFrame:
    """Give the records, or only cells fit to publish, lest two close boundaries tell more."""
    rows, guarded = ledger.rows, ledger.guarded_years
    records = rows.loc[~rows.crab_year.isin(guarded), _LOCATED]
    if not guarded:
        return records
    cells = ledger.table(BY_SITE)
    cells = cells[cells.crab_year.isin(guarded)].assign(counted=cells.part != "outside")
    positioned = rows.loc[rows.longitude.notna(), [*_LINE, "site"]].drop_duplicates()
    cells = cells.merge(positioned.assign(blurred=True), how="left")
    return pd.concat([records, cells.reindex(columns=[*_LOCATED, "blurred"])], ignore_index=True)


def _given_lines(ledger: Ledger, located: pd.DataFrame) -> pd.DataFrame:
    """Give a ledger's totals. Of one that is not known, give the part that is."""
    rows = ledger.rows
    # A table that lies wholly elsewhere tells nothing of the stock, not that it lost no crab.
    telling = rows[rows.counted.groupby(rows.file).transform("any")]
    lines = ledger.table(BY_GROUP)
    lines = lines[_is_in(lines, telling)]
    known = located[located.counted].groupby(_LINE, dropna=False).bycatch_t.sum(min_count=1)
    lines = lines.merge(known.rename("known_t").reset_index(), how="left")
    lines["bycatch_t"] = lines.bycatch_t.fillna(lines.known_t)
    given = _as_lines(lines.assign(given=True, partial=lines.withheld))
    given["elsewhere"] = ~given.crab_year.isin(rows.crab_year[rows.counted])
    given["unfinished"] = _is_in(given, _cut_short(telling))
    return pd.concat([given, _gears_without_catch(telling, given)], ignore_index=True)


def _cut_short(rows: pd.DataFrame) -> pd.DataFrame:
    """Give the records of a crab year in which their export starts late or ends early."""
    dated = rows[rows.date.notna() & (rows.gear != "crab_pot")]
    if dated.empty:
        return dated
    first, last = dated.loc[dated.date.idxmin()], dated.loc[dated.date.idxmax()]
    years = {first.crab_year} if first.date.month in _LATE_START else set()
    years |= {last.crab_year} if last.date.month in _EARLY_END else set()
    if years:
        warn(
            f"The bycatch given runs from {first.date:%Y-%m-%d} to {last.date:%Y-%m-%d}, so it may "
            f"hold only part of crab year {spans(years)}, which runs from July to June. That total "
            "is taken as not known."
        )
    return dated[dated.crab_year.isin(years)]


def _gears_without_catch(rows: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    """Let a zero stand in for a groundfish gear that an export lacks in one of its years."""
    zeros = [_table(_BLOCK)]
    for _, export in rows[rows.gear.isin(["trawl", "fixed"])].groupby("file"):
        years, gears = (export[[name]].drop_duplicates() for name in _BLOCK)
        zeros.append(years.merge(gears, how="cross"))
    lines = _as_lines(pd.concat(zeros).drop_duplicates().assign(bycatch_t=0.0, stand_in=True))
    return lines[~_is_in(lines, given)]


def _block_sums(lines: pd.DataFrame) -> pd.DataFrame:
    return lines.groupby(_BLOCK, as_index=False).bycatch_t.sum()


def _least_mortality(ledger: Ledger) -> pd.Series:
    """Give the bycatch mortality that each year's total shows, whatever its gears withhold."""
    total = ledger.table(View(())).set_index("crab_year")
    lowest_rate = ledger.rows.groupby("crab_year").rate.min()
    return total.mortality_t.fillna(total.bycatch_t * lowest_rate).loc[lambda t: t > 0]


def _laid_over(lines: pd.DataFrame, new: pd.DataFrame, guarded: frozenset[int]) -> pd.DataFrame:
    """Replace lines by new ones. Where those are withheld, a larger published value stands in."""
    known = lines[~_is_in(lines, lines[lines.partial])]
    new = _as_lines(new)
    new = new[(new.given & ~new.elsewhere) | ~_is_in(new, lines)]
    withheld = new[new.partial]
    shown_t = lines[_BLOCK].merge(_block_sums(new), how="left").bycatch_t.to_numpy(float)
    published_t = lines[_BLOCK].merge(_block_sums(lines), how="left").bycatch_t.to_numpy(float)
    stands_in = (
        _is_in(lines, new[new.partial | new.unfinished])
        & _is_in(lines, known)
        & ~(shown_t > published_t)
    )
    new = new[~_is_in(new, lines[stands_in])]
    replaced = _is_in(lines, new)
    instead = "The tier rules take what may be shown, or the published value if that is more."
    secret = withheld.crab_year.isin(guarded)
    if secret.any():
        years, gears = spans(withheld.crab_year[secret]), some(withheld.gear[secret])
        warn(
            f"The catch given for {years} is withheld ({gears}). {instead} To use it, add "
            "--confidential."
        )
    if not secret.all():
        years, gears = spans(withheld.crab_year[~secret]), some(withheld.gear[~secret])
        note(f"The catch given for {years} is not told in full ({gears}). {instead}")
    if replaced.any():
        note(
            f"The catch given ({some(lines.gear[replaced])}) replaces the published in "
            f"{spans(lines.crab_year[replaced])}."
        )
    lines = lines.assign(stand_in=lines.stand_in | stands_in, given=lines.given | stands_in)
    return pd.concat([lines[~replaced], new], ignore_index=True)
