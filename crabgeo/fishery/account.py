"""What the fisheries took from a stock: the files given, and its published tables for the rest."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from crabgeo.base.notes import note, spans
from crabgeo.fishery.estimate import open_ledger, published_history
from crabgeo.fishery.ledger import Ledger, View
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.polygons import Polygons
from crabgeo.readers.inputs import BYCATCH_KINDS, Inputs
from crabgeo.stocks.rules import Gear
from crabgeo.stocks.stock import Stock, published
from crabgeo.tier.series import joined
from crabgeo.tier.tier4 import Removals

_KEYS = ("gear", "group")
_MATURE_MALES = ("legal_male", "mature_male", "all_male")


def sector(rows: pd.DataFrame) -> pd.MultiIndex:
    """Name each row's crab year and fishery, the unit in which files replace published tables."""
    names = np.where(rows.gear == "crab_pot", "crab_pot_t", "groundfish_t")
    return pd.MultiIndex.from_arrays([rows.crab_year, names], names=["year", "sector"])


def on_mature_males(rows: pd.DataFrame, male_share: float) -> pd.Series:
    """Give the share of each row's bycatch that is taken for mature males."""
    unsorted = rows.group.isna() | (rows.group == "total")
    return rows.group.isin(_MATURE_MALES) + unsorted * male_share


@dataclass(frozen=True)
class Fishery:
    """Retained catch by year, and bycatch by year, gear and group. Either may have no rows."""

    stock: Stock
    retained: pd.DataFrame
    bycatch: pd.DataFrame  # ``given`` marks the rows that come from the user's files
    ledger: Ledger | None

    @classmethod
    def of(
        cls,
        stock: Stock,
        inputs: Inputs,
        boundary: Boundary | None,
        stat_areas: Polygons | None,
        confidential: bool,
    ) -> "Fishery":
        """Let the files replace the published tables in the years that they cover."""
        ledger = None
        if inputs.of(*BYCATCH_KINDS):
            ledger = open_ledger(stock, inputs, boundary, stat_areas, confidential)
        fishery = cls(stock, _retained(stock, inputs), _bycatch(stock, ledger), ledger)
        if boundary and (len(fishery.retained) or not fishery.bycatch.given.all()):
            note("Retained catch and published bycatch have no location, and are held fixed.")
        return fishery

    def with_published_bycatch(self) -> "Fishery":
        """Set the bycatch given aside. Its ledger stays, for tables and maps."""
        return replace(self, bycatch=_bycatch(self.stock, None))

    def catch(self, rates: dict[Gear, float] | None = None) -> pd.DataFrame:
        """Give catch mortality by year, with a column for each source that has any table."""
        rows, sources = self.bycatch, {}
        if len(self.retained):
            sources["retained_t"] = self.retained.retained_t
        rate = rows.gear.map(self.stock.bycatch.handling_mortality | (rates or {})).astype(float)
        dead = (rows.bycatch_t * rate).set_axis(sector(rows))
        for name, part in dead.groupby("sector"):
            sources[name] = part.groupby("year").sum(skipna=False)
        return pd.DataFrame(sources).sort_index()

    @cached_property
    def total_catch(self) -> pd.Series:
        """Each year's catch mortality. It is empty where a part is withheld or not yet known."""
        catch = self.catch()
        if "retained_t" in catch and self.stock.tier5:
            catch["retained_t"] *= 1 + self.stock.tier5.discard_ratio
        # Bycatch went unrecorded in the early years, as the reports take it.
        for name in set(catch) - {"retained_t"}:
            catch.loc[catch[name].notna().cumsum() == 0, name] = 0
        return catch.sum(axis="columns", skipna=False)

    def removals(self, male_share: float) -> Removals:
        """Give fishing mortality on mature males. A table of removals may state its own."""
        rows = self.bycatch
        dead = rows.mortality_t * on_mature_males(rows, male_share)
        discard = dead.groupby(rows.crab_year).sum(skipna=False)
        discard = self.retained.male_discard_mortality_t.dropna().combine_first(discard)
        both = pd.concat([self.retained.retained_t, discard], axis="columns").sort_index()
        return Removals(both.index.to_numpy(int), *both.to_numpy(float).T)


def _retained(stock: Stock, inputs: Inputs) -> pd.DataFrame:
    found = [each.of("removals") for each in (inputs, published(stock, "removals"))]
    tables = [joined(sources) for sources in found if sources]
    if all(found):
        note(f"The removals given replace the published ones in {spans(tables[0].year)}.")
    empty = pd.DataFrame(columns=["year", "retained_t", "male_discard_mortality_t"], dtype=float)
    rows = pd.concat([empty.astype({"year": int}), *tables]).drop_duplicates("year")
    return rows.set_index("year").sort_index()


def _bycatch(stock: Stock, ledger: Ledger | None) -> pd.DataFrame:
    history = published_history(stock, _KEYS)
    kinds = {"crab_year": int, "gear": "str", "group": "str", "given": bool}
    kinds |= {"bycatch_t": float, "mortality_t": float}
    rows = pd.DataFrame(columns=list(kinds)).astype(kinds)
    if history is not None:
        rows = history.assign(given=False)
    if ledger is None:
        return rows
    given = ledger.table(View(_KEYS)).assign(given=True)
    secret = sector(given).isin(sector(given[given.withheld]))
    if secret.any():
        note(
            f"The bycatch given for {spans(given.crab_year[secret])} is withheld, and the tier "
            "rules would give it away. They use published values instead, or none. To use it, "
            "add --confidential."
        )
    replaced = sector(rows).isin(sector(given[~secret]))
    if replaced.any():
        note(f"The bycatch given replaces the published in {spans(rows.crab_year[replaced])}.")
    kept = given[~secret | ~sector(given).isin(sector(rows))]
    kept.loc[secret[kept.index], ["bycatch_t", "mortality_t"]] = np.nan
    return pd.concat([rows[~replaced], kept], ignore_index=True)
