"""The stations that a stock's design calls for in a year, to compare a table's with."""

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import some
from crabgeo.geo import grid
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.projection import contains
from crabgeo.stocks.stock import Stock
from crabgeo.strata.design import footprint


def stations_within(boundary: Boundary, names: list[str]) -> list[str]:
    """Keep the stations whose nominal position is inside a boundary."""
    x, y = np.reshape([grid.nominal_position(name) for name in names], (-1, 2)).T
    inside = contains(boundary.geometry, x, y)
    return [name for name, is_inside in zip(names, inside, strict=True) if is_inside]


class StationPlan:
    """A shelf stock's design: its cells, and the corner stations of some years."""

    def __init__(self, stock: Stock) -> None:
        self._survey, outline = stock.survey, footprint(stock)
        self.cells = list(stock.survey.cells or stations_within(outline, [*grid.STANDARD_CELLS]))
        corners = [name for dense in stock.survey.dense_strata for name in dense.corners]
        self._corners = set(stations_within(outline, corners))

    def nmi2(self, year: int) -> float:
        """Give the area that the survey stood for."""
        dense = [each.cells for each in self._survey.dense_strata if year in each.years]
        partial = self._survey.partial_areas_nmi2.get(year)
        if partial is None:
            return len(self.cells) * self._survey.cell_nmi2
        in_dense = set(self.cells) & {cell for cells in dense for cell in cells}
        return partial + len(in_dense) * self._survey.cell_nmi2

    def share_surveyed(self, year: int) -> float:
        """Give the share of the cells that were surveyed, which is below 1 in early years."""
        return min(self.nmi2(year) / max(len(self.cells) * self._survey.cell_nmi2, 1), 1)

    def strata(self, year: int) -> dict[str, str]:
        """Give each station that is meant to be towed, with its stratum. Some cells never are."""
        towed = set(grid.STANDARD_CELLS)
        found = {cell: self._survey.stratum for cell in self.cells if cell in towed}
        for dense in self._survey.dense_strata:
            if year in dense.years:
                names = (set(dense.cells) & set(found)) | (set(dense.corners) & self._corners)
                found |= dict.fromkeys(sorted(names), dense.name)
        return found

    def stratum_nmi2(self, year: int, name: str) -> float:
        """Give one stratum's area."""
        dense = {
            each.name: len(set(each.cells) & set(self.cells)) * self._survey.cell_nmi2
            for each in self._survey.dense_strata
            if year in each.years
        }
        return dense.get(name, self.nmi2(year) - sum(dense.values()))

    def in_recorded_strata(self, empty: pd.DataFrame, caught: pd.DataFrame) -> pd.DataFrame:
        """Put empty tows into the strata that a table of catches gives their neighbours."""
        recorded = caught.dropna(subset=["stratum", "area_nmi2"])
        empty = empty.astype({"stratum": "str"})
        for year in recorded.year.unique():
            designed, known = self.strata(year), recorded[recorded.year == year]
            lacking = empty.station[(empty.year == year) & empty.area_nmi2.isna()]
            for name, rows in lacking.groupby(lacking.map(designed)).groups.items():
                twins = known[known.station.map(designed) == name].drop_duplicates("stratum")
                if len(twins) > 1:
                    raise InputError(
                        f"{twins.file.iloc[0]} has strata of its own ({some(twins.stratum)}), and "
                        "does not tell which the empty tows are in. Give a haul table that does."
                    )
                stratum, nmi2 = str(name), self.stratum_nmi2(year, str(name))
                if len(twins):
                    stratum, nmi2 = twins.stratum.iloc[0], twins.area_nmi2.iloc[0]
                empty.loc[rows, "stratum"], empty.loc[rows, "area_nmi2"] = stratum, nmi2
        return empty
