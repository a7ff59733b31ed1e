"""The bycatch that comes in or drops out as a boundary moves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crabgeo.assessment.case import Case
from crabgeo.base.arrays import Floats, Ints, sum_by
from crabgeo.base.notes import collecting, note, spans
from crabgeo.fishery.account import on_mature_males, sector
from crabgeo.fishery.ledger import BY_PLACE, Ledger
from crabgeo.fishery.places import UNLOCATED, Spots
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.stat_areas import StatAreas
from crabgeo.tier.tier4 import Removals

_RECENT_YEARS = 5


@dataclass(frozen=True)
class MovingBycatch:
    """Located records, and what they and the rest add up to in the case as it was opened."""

    year: Ints
    mortality_t: Floats  # by year
    spots: Spots
    year_of: Ints  # this and the next four are by record
    dead_t: Floats
    male_t: Floats
    counted: Floats
    in_stock_area: Floats

    @classmethod
    def of(cls, case: Case) -> "MovingBycatch | None":
        """Gather the records that the tier rules use and that have a place, if there are any."""
        fishery, ledger = case.fishery, case.fishery.ledger
        used = fishery.bycatch[fishery.bycatch.given & fishery.bycatch.mortality_t.notna()]
        if ledger is None or used.empty:
            return None
        rows = _records(ledger)
        rows = rows[sector(rows).isin(sector(used))]
        if rows.empty:
            return None
        with collecting(alone=True):
            spots = Spots.of(rows, StatAreas.load(case.stat_areas))
        total = used.groupby("crab_year").mortality_t.sum()
        stated = rows.crab_year.map(fishery.retained.male_discard_mortality_t).notna()
        male = rows.mortality_t * on_mature_males(rows, case.rule.male_share) * ~stated
        note(
            "bycatch_mortality_t is the yearly mean of the bycatch given for "
            f"{spans(total.index[-_RECENT_YEARS:])}. What is unlocated or withheld does not move. "
            "A boundary takes its share of a stat area; the stock's own area takes it whole."
        )
        return cls(
            total.index.to_numpy(int),
            total.to_numpy(),
            spots,
            total.index.get_indexer(rows.crab_year),
            rows.mortality_t.to_numpy(float),
            male.to_numpy(float),
            rows.share.to_numpy(float),
            spots.in_stock_area(case.stock),
        )

    def within(self, boundary: Boundary | None, removals: Removals) -> tuple[Floats, Removals]:
        """Give each year's mortality inside a boundary, and the removals that follow."""
        share = self.in_stock_area if boundary is None else self.spots.share(boundary.geometry)
        dead, male = (
            sum_by(self.year_of, values * (share - self.counted), len(self.year))
            for values in (self.dead_t, self.male_t)
        )
        discard = removals.discard_t.copy()
        discard[np.searchsorted(removals.year, self.year)] += male
        moved = removals._replace(discard_t=_settled(discard))
        return _settled(self.mortality_t + dead), moved


def recent_mean(mortality_t: Floats) -> float:
    """Average the last years."""
    return float(mortality_t[-_RECENT_YEARS:].mean())


def _settled(tonnes: Floats) -> Floats:
    """Give 0 where all was taken away and only rounding error is left."""
    return np.where(tonnes < 1e-12, 0, tonnes)


def _records(ledger: Ledger) -> pd.DataFrame:
    """Give the located records, or only cells fit to publish, lest close boundaries tell more."""
    if not ledger.needs_masking:
        rows = ledger.rows[ledger.rows.place != UNLOCATED]
        return rows.assign(mortality_t=rows.bycatch_t * rows.rate)
    cells = ledger.table(BY_PLACE).dropna(subset="mortality_t")
    cells = cells[cells.stat_area != UNLOCATED]
    share = cells.stat_area.map(ledger.rows.groupby("place").share.mean())
    code = cells.stat_area.astype(float)
    return cells.assign(stat_area=code, longitude=np.nan, latitude=np.nan, share=share)
