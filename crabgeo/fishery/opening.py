"""From the tables given to a ledger: of the stock's own area, or of a boundary and a zone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, ratio
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some, warn
from crabgeo.fishery.ledger import PARTS, Ledger
from crabgeo.fishery.places import UNLOCATED, Sites, is_stat_area, locate
from crabgeo.fishery.records import bycatch_records, retained_records
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.regions import region
from crabgeo.geo.stat_areas import StatAreas
from crabgeo.readers.inputs import BYCATCH_KINDS, Inputs
from crabgeo.stocks.stock import Stock

_MUCH_UNPLACED = 0.1  # of a boundary's catch


@dataclass(frozen=True)
class Bookkeeper:
    """Opens a stock's ledgers."""

    stock: Stock
    stat_areas: StatAreas
    confidential: bool = False

    def bycatch(self, inputs: Inputs, *, calendar_years: bool = False) -> Ledger:
        """Gather and locate the bycatch that was given."""
        if not inputs.of(*BYCATCH_KINDS):
            raise InputError(
                "This needs a table of bycatch, with a crab year or date, a gear and a weight. "
                f"The tables given are: {inputs.listing}."
            )
        return self._ledger(bycatch_records(inputs, self.stock), calendar_years)

    def retained(self, inputs: Inputs, *, calendar_years: bool = False) -> Ledger:
        """Gather and locate the retained catch that was given, as the gear "retained"."""
        if not inputs.of("removals"):
            raise InputError(
                "This needs a table of retained catch, with a crab year and retained_t. The "
                f"tables given are: {inputs.listing}."
            )
        return self._ledger(retained_records(inputs), calendar_years)

    def _ledger(self, records: pd.DataFrame, calendar_years: bool) -> Ledger:
        rows = locate(records, self.stock, self.stat_areas)
        rows["in_pihcz"] = rows.counted * self.sites(rows).in_zone(region("pihcz"))
        if not calendar_years:
            return Ledger(rows, "crab_year", self.confidential)
        if (undated := rows.calendar_year.isna()).any():
            raise InputError(f"Calendar years need dates, which {some(rows.file[undated])} lacks.")
        return Ledger(rows.astype({"calendar_year": int}), "calendar_year", self.confidential)

    def sites(self, rows: pd.DataFrame) -> Sites:
        """Give the places of a ledger's rows or cells."""
        return Sites.of(rows, self.stock, self.stat_areas)

    def cut(
        self,
        own: Ledger,
        boundary: Boundary | None,
        zone: Boundary | None = None,
        *,
        by_position: bool = True,
    ) -> Ledger:
        """Give the ledger of another boundary or zone, and account for all of its catch.

        Without ``by_position``, records that need masking go by their stat area. The tables are
        then safe beside anything that follows from the stock's own.
        """
        ledger = own
        if boundary is not None or zone is not None:
            rows = self._shared_out(own, boundary, zone, by_position)
            ledger = Ledger(rows, own.year, own.confidential, "zone" if zone else "pihcz")
        _warn_of_elsewhere(ledger.rows, boundary)
        _note_parts(ledger, is_cut=boundary is not None)
        return ledger

    def _shared_out(
        self, own: Ledger, boundary: Boundary | None, zone: Boundary | None, by_position: bool
    ) -> pd.DataFrame:
        rows = own.rows
        placed = rows[["site", "counted", "longitude", "latitude"]].copy()
        if not by_position:
            placed.loc[rows[own.year].isin(own.guarded_years), ["longitude", "latitude"]] = np.nan
        sites = self.sites(placed)
        outline = region("pihcz") if zone is None else zone.geometry
        in_zone = sites.in_zone(outline)
        if boundary is None:
            return rows.assign(in_zone=rows.counted * in_zone)
        if boundary.is_approximate:
            note("Catch is shared among slope subareas by their approximate shapes.")
        kept_whole = rows.counted & (~sites.located | own.site_withheld())
        share = np.where(kept_whole, 1.0, sites.in_boundary(boundary.geometry))
        # Of the catch that fell in the zone, the boundary takes as much as it does of the zone.
        of_both = sites.in_boundary(boundary.geometry.intersection(outline))
        taken = _ratio_or(of_both, sites.in_boundary(outline), share)
        in_zone = np.minimum(in_zone * taken, share)
        return rows.assign(share=share, in_zone=in_zone, kept_whole=kept_whole)


def _ratio_or(top: Floats, bottom: Floats, otherwise: Floats) -> Floats:
    return np.where(bottom > 0, ratio(top, bottom), otherwise)


def note_zone_shares(ledger: Ledger) -> None:
    """Say where a zone's catch rests on sharing stat areas by area."""
    rows = ledger.rows
    split = is_stat_area(rows.site) & (rows.in_zone > 0) & (rows.in_zone < rows.share - 1e-9)
    if split.any():
        areas = sorted(set(rows.site[split]))
        note(
            f"The zone's edge crosses {count(len(areas), 'stat area')}, whose catch was shared by "
            f"area, as if it fell evenly: {some(areas)}."
        )


def _warn_of_elsewhere(rows: pd.DataFrame, boundary: Boundary | None) -> None:
    used = (rows.counted | (rows.share > 0)).groupby(rows.file).any()
    if not used.all():
        where = "the stock's area" if boundary is None else f"the stock's area and {boundary.name}"
        warn(
            f"All the catch in {some(used.index[~used])} lies outside {where}, so none of it "
            "counts. Is it another stock's?"
        )


def _note_parts(ledger: Ledger, *, is_cut: bool) -> None:
    """Account for the whole input: inside, unlocated and outside."""
    rows, parts = ledger.rows, ledger.table(PARTS)
    kept_whole = (
        "Catch that has no place, or whose place is withheld, stays whole in these totals wherever "
        "the boundary lies. The OFL shares it out by biomass."
    )
    weight = parts.groupby("part").bycatch_t.sum()
    inside, unlocated, outside = (weight.get(p, 0) for p in ("inside", UNLOCATED, "outside"))
    if is_cut and rows.kept_whole.any():
        is_little = not parts.withheld.any() and unlocated <= _MUCH_UNPLACED * (inside + unlocated)
        (note if is_little else warn)(kept_whole)
    if (parts.part == "inside").all() or (parts.part == UNLOCATED).all():
        return
    if parts.withheld.any():
        unplaced = (~is_stat_area(rows.site) | rows.kept_whole) & (rows.share > 0)
        note(
            f"Catch in {count(unplaced.sum(), 'row')} has no location and stays in the totals; "
            f"that in {count((rows.share < 1).sum(), 'row')} is wholly or partly outside. "
            "--by part gives what may be shown."
        )
        return
    note(
        f"Of {weight.sum():,.6g} t of catch, {inside:,.6g} t is inside, {unlocated:,.6g} t is "
        f"counted without a stat area, and {outside:,.6g} t is outside."
    )
