"""The share of a stock, and of each gear's bycatch, inside closures.

Catch of fewer than three vessels stays secret however many zones are asked for. In a year that has
any, a zone sees only the stock's own published table by stat area, and the totals beside it. Two
zones that differ by a sliver then tell nothing which that table does not.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from crabgeo.assessment.chain import Chain
from crabgeo.assessment.data import StockData
from crabgeo.base.arrays import ratio
from crabgeo.base.notes import count, note, some, spans
from crabgeo.fishery.ledger import BY_SITE, Ledger, View
from crabgeo.fishery.opening import Bookkeeper
from crabgeo.fishery.places import is_stat_area
from crabgeo.geo.boundaries import Boundary
from crabgeo.spatial.distribution import share_in_zone
from crabgeo.survey.loading import Survey

SURVEY, SPATIAL_MODEL = "survey", "spatial_model"
_WEIGHTS = ["inside_zone_t", "outside_zone_t", "unlocated_t"]
_COLUMNS = ["zone", "year", "source", "share_in_zone", *_WEIGHTS, "inside_by_area_t"]
_ROUNDING = 1e-9


def zone_shares(
    data: StockData, zones: Sequence[Boundary], year: int, spatial: Chain | None
) -> pd.DataFrame:
    """Tabulate each zone up to a year. Shares are of the stock's own area, whatever is compared."""
    tables = []
    for zone in zones:
        parts = []
        if data.survey is not None and data.table is None:
            parts.append(_of_survey(data.survey, data.group, zone))
        if spatial is not None:
            parts.append(_of_model(spatial, zone))
        if data.bycatch is not None:
            parts.append(_of_bycatch(data.bycatch, data.keeper, zone))
        tables += [part[part.year <= year].assign(zone=zone.name) for part in parts]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    table = table.reindex(columns=_COLUMNS)
    if not table.source.isin([SURVEY, SPATIAL_MODEL]).any():
        note("A zone's share of the stock needs the survey's own tables, which were not given.")
    if data.bycatch is None:
        note("A zone's share of the bycatch needs a table of it by stat area, which was not given.")
    return table.assign(exploratory=table.source == SPATIAL_MODEL)


def _of_survey(survey: Survey, group: str, zone: Boundary) -> pd.DataFrame:
    if survey.strata.boundary is not None:
        survey = replace(survey, strata=survey.strata.frame.as_designed)
    note("For a zone's share of the survey's biomass, a station is wholly inside or outside.")
    return share_in_zone(survey, group, zone, by="biomass").reset_index().assign(source=SURVEY)


def _of_model(chain: Chain, zone: Boundary) -> pd.DataFrame:
    from crabgeo.assessment.spatial_estimator import SpatialEstimator

    assert isinstance(chain.estimator, SpatialEstimator)
    fit = next(iter(chain.estimator.fits.values()))
    share = ratio(fit.total(fit.areas(zone).nmi2), fit.total(fit.areas(None).nmi2))
    return pd.DataFrame(
        {"year": fit.years, "source": SPATIAL_MODEL, "share_in_zone": np.minimum(share, 1)}
    )


def _of_bycatch(ledger: Ledger, keeper: Bookkeeper, zone: Boundary) -> pd.DataFrame:
    """Split each gear's catch. A cell that is withheld counts as unlocated."""
    cells = _cells_fit_to_use(ledger)
    share = keeper.sites(cells).in_zone(zone.geometry)
    is_split = (share > _ROUNDING) & (share < 1 - _ROUNDING) & (cells.bycatch_t > 0)
    if split := sorted(set(cells.site[is_split])):
        note(
            f"The edge of the zone {zone.name} crosses {count(len(split), 'stat area')}, whose "
            f"catch was shared by area, as if it fell evenly: {some(split)}."
        )
    if ledger.needs_masking:
        note(
            f"In {spans(ledger.guarded_years)} some catch is of fewer than three vessels, so zones "
            "go by whole stat areas, and what is withheld counts as unlocated."
        )
    keys = ["crab_year", "gear"]
    sums = {
        "inside_t": cells.bycatch_t * share,
        "by_area_t": cells.bycatch_t * share * is_split,
        "located_t": cells.bycatch_t,
    }
    located = cells.assign(**sums).groupby(keys)[list(sums)].sum()
    rows = ledger.table(View(("gear",))).join(located, on=keys)
    # Where nothing may be shown of a gear's year, its parts are unknown and not zero.
    none = np.where(rows.bycatch_t == 0, 0, np.nan)
    inside, by_area, located_t = (rows[name].fillna(pd.Series(none)) for name in sums)
    unlocated = rows.bycatch_t - located_t.fillna(0)
    columns = {
        "year": rows.crab_year,
        "source": rows.gear,
        "share_in_zone": ratio(inside, located_t),
        "inside_zone_t": inside,
        "outside_zone_t": (located_t - inside).clip(lower=0),
        "unlocated_t": unlocated.mask(unlocated < _ROUNDING * rows.bycatch_t, 0),
        "inside_by_area_t": by_area,
    }
    return pd.DataFrame(columns).sort_values(["source", "year"])


def _cells_fit_to_use(ledger: Ledger) -> pd.DataFrame:
    """Give the stock's located records, or of a year with a secret only the cells published."""
    guarded = ledger.guarded_years
    cells = ledger.rows[~ledger.rows.crab_year.isin(guarded)]
    if guarded:
        published = ledger.table(BY_SITE)
        published = published[published.crab_year.isin(guarded)]
        published = published.assign(counted=published.part != "outside")
        cells = pd.concat([cells, published], ignore_index=True)
    return cells[cells.counted & is_stat_area(cells.site) & cells.bycatch_t.notna()]
