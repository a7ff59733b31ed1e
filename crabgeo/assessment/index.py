"""The biomass series that the tier rules go by: from survey data, or from a table."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, Ints
from crabgeo.base.errors import InputError
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo import slope
from crabgeo.geo.boundaries import Boundary
from crabgeo.stocks.stock import Stock, home
from crabgeo.strata.frame import Strata, stations_by_stratum
from crabgeo.survey.expansion import expand
from crabgeo.survey.samples import Densities
from crabgeo.tier.series import observed
from crabgeo.tier.walk import Observed


@dataclass(frozen=True)
class Index:
    """A biomass series, with the stations and the area behind each year where those are known."""

    year: Ints
    biomass_t: Floats
    cv: Floats
    n_stations: Floats
    area_nmi2: Floats
    n_with_crab: Floats

    @cached_property
    def observed(self) -> Observed:
        """The years that have an estimate."""
        return Observed(self.year, self.biomass_t, self.cv).only(~np.isnan(self.biomass_t))

    def through(self, year: int) -> Observed:
        """Give the estimates up to a year."""
        return self.observed.only(self.observed.year <= year)

    def in_year(self, values: Floats, year: int) -> float:
        """Pick one year's value of one of the series."""
        (places,) = np.nonzero(self.year == year)
        return float(values[places[0]]) if len(places) else np.nan


NO_INDEX = Index(np.zeros(0, int), *np.zeros((5, 0)))


def survey_index(strata: Strata, group: Densities, weights: Floats | None = None) -> Index:
    """Expand one group's biomass, in the years when it was weighed."""
    strata = group.within(strata)
    frame, years = strata.frame, np.array(sorted(group.weighed), dtype=int)
    by_year = (years[:, None] == frame.year).astype(float)
    totals = expand(strata, group.station, group.size_class, group.biomass_t, 1, weights)
    totals, n_stations = totals.summed(by_year), by_year @ strata.n_stations
    with_crab = strata.member[group.station[group.biomass_t > 0]]
    surveyed = n_stations > 0
    return Index(
        year=years,
        biomass_t=np.where(surveyed, totals.total[:, 0], np.nan),
        cv=totals.cv[:, 0],
        n_stations=n_stations,
        area_nmi2=np.where(surveyed, (by_year @ strata.surveyed_nmi2).round(9), np.nan),
        n_with_crab=by_year @ stations_by_stratum(with_crab, len(frame.year)),
    )


def by_subarea(rows: pd.DataFrame, stock: Stock) -> bool:
    """Tell whether a table gives a slope stock's biomass by subarea."""
    return stock.survey.kind == "slope" and rows.stratum.isin(map(str, slope.SECTORS)).all()


def table_index(rows: pd.DataFrame, stock: Stock, boundary: Boundary | None) -> Index:
    """Give one group's series from a table. Only one by slope subarea can be cut to a boundary."""
    area = np.nan
    if by_subarea(rows, stock):
        subareas = (boundary or home(stock)).whole_subareas
        if not subareas:
            raise InputError(
                "Estimates by subarea serve only a boundary of whole subareas. For another, give "
                "the survey's hauls and specimens."
            )
        if lacking := subareas - set(rows.stratum.astype(int)):
            raise InputError(f"The biomass series lacks subarea {min(lacking)}.")
        rows = rows[rows.stratum.astype(int).isin(subareas)]
        area = sum(map(slope.subarea_km2, subareas)) / KM2_PER_NMI2
    elif boundary is not None:
        raise InputError(
            "A biomass series cannot be cut to a boundary. Give the survey's hauls and specimens, "
            "or its station densities."
        )
    year, biomass, cv = observed(rows)
    untold = np.full(len(year), np.nan)
    return Index(year, biomass, cv, untold, np.full(len(year), area), untold)
