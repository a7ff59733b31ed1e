"""The shelf survey's frame: strata made of grid cells, year by year."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some, spans, warn
from crabgeo.geo import grid
from crabgeo.geo.boundaries import Boundary
from crabgeo.geo.projection import contains
from crabgeo.stocks.stock import Stock
from crabgeo.strata.coverage import cells_stood_for
from crabgeo.strata.design import Design, footprint
from crabgeo.strata.frame import NO_STRATUM, Frame, Links
from crabgeo.strata.pieces import Pieces
from crabgeo.strata.recorded import Recorded

_HOT_SPOT_HAULS = 4
_STRAYS = 0.1  # the share of a recorded stratum that may lie across the stock's line, uncut


@dataclass
class _Stratum:
    """One stratum in one year: its cells with their areas, and the stations that sample it."""

    name: str
    cells: dict[str, float]
    stations: set[str]
    own: bool = True
    beyond: set[str] = field(default_factory=set)  # cells that join if a boundary takes them in
    outside: set[str] = field(
        default_factory=set
    )  # its cells and stations that are not the stock's

    @classmethod
    def sharing(cls, name: str, nmi2: float, cells: set[str], stations: set[str]) -> "_Stratum":
        return cls(name, {cell: nmi2 / len(cells) for cell in sorted(cells)}, stations)

    @property
    def nmi2(self) -> float:
        return sum(self.cells.values())

    def owns(self, name: str) -> bool:
        """Tell whether one of its cells or stations is the stock's."""
        return self.own and name not in self.outside


def shelf_frame(stock: Stock, stations: pd.DataFrame, recorded: Recorded, design: Design) -> Frame:
    """Lay out each year's strata: as recorded in the user's tables, else as in the stock file."""
    outline = footprint(stock)
    towed = stations[stations.on_grid]
    names = {*grid.STANDARD_CELLS, *towed.station.unique(), *(stock.survey.cells or ())}
    names |= {name for members in recorded.members.values() for name in members}
    names |= {cell for dense in stock.survey.dense_strata for cell in dense.cells}
    cells = sorted(_cells(names))
    x, y = np.transpose([grid.nominal_position(name) for name in sorted(names)])
    inside = set(np.array(sorted(names))[contains(outline.geometry, x, y)].tolist())
    own_cells = set(stock.survey.cells or inside & set(grid.STANDARD_CELLS))
    layouts = {}
    station, busy = towed.station.to_numpy(object), towed.n_first.to_numpy() >= _HOT_SPOT_HAULS
    for year, rows in sorted(towed.groupby("year").indices.items()):
        sampled = set(station[rows])
        strata = _as_designed(stock, year, sampled, own_cells, inside)
        strata = _as_recorded(stock, strata, recorded, year, sampled, inside)
        if not design.corners:
            strata = _without_corners(strata)
        taken = {cell for stratum in strata for cell in stratum.cells}
        strata[0].beyond = _cells(sampled) - taken
        if design.hot_spots:
            strata += _hot_spots(strata, set(station[rows[busy[rows]]]))
        layouts[int(year)] = strata
    _note_recorded(layouts, recorded)
    if not design.corners:
        note(f"{count(towed.corner.sum(), 'corner station')} dropped, over all years.")
    return _assemble(stock, stations, layouts, cells, outline)


def _cells(stations: set[str]) -> set[str]:
    return {station for station in stations if not grid.is_corner(station)}


def _as_designed(
    stock: Stock, year: int, sampled: set[str], own_cells: set[str], inside: set[str]
) -> list[_Stratum]:
    """Give the stock file's strata for a year, the standard one first."""
    survey = stock.survey
    dense = [
        _Stratum(
            each.name,
            dict.fromkeys(sorted(own_cells & set(each.cells)), survey.cell_nmi2),
            sampled & ((own_cells & set(each.cells)) | (inside & set(each.corners))),
        )
        for each in survey.dense_strata
        if year in each.years
    ]
    cells = own_cells.difference(*(stratum.cells for stratum in dense))
    # One-off corner stations, as in 1979, are further samples of the standard stratum.
    corners = (sampled & inside) - _cells(sampled)
    stations = (sampled & cells) | corners.difference(*(stratum.stations for stratum in dense))
    nmi2 = survey.partial_areas_nmi2.get(year)
    if nmi2 is None:
        return [
            _Stratum.sharing(survey.stratum, survey.cell_nmi2 * len(cells), cells, stations),
            *dense,
        ]
    if nmi2 > survey.cell_nmi2 * len(cells):
        warn(
            "Some partial_areas_nmi2 of the stock file are larger than its whole area, and were "
            "not used: those years go by the cells towed. Correct or remove them."
        )
        nmi2 = survey.cell_nmi2 * len(_cells(stations))
    covered = cells_stood_for(nmi2, survey.cell_nmi2, stations, cells) or cells
    return [_Stratum.sharing(survey.stratum, nmi2, covered, stations), *dense]


def _as_recorded(
    stock: Stock,
    designed: list[_Stratum],
    recorded: Recorded,
    year: int,
    sampled: set[str],
    inside: set[str],
) -> list[_Stratum]:
    """Replace the designed strata, or just their areas, by what the user's tables record."""
    areas, members = recorded.areas.get(year, {}), recorded.members.get(year)
    if not members:
        return [
            _Stratum.sharing(each.name, areas[each.name], set(each.cells), each.stations)
            if each.name in areas
            else each
            for each in designed
        ]
    strata = []
    spare = set(grid.STANDARD_CELLS) - set(members)
    for name in sorted(set(members.values())):
        listed = {station for station, stratum in members.items() if stratum == name}
        # If it is the designed stratum by another name, that knows the cells that went untowed.
        twins = [
            set(each.cells)
            for each in designed
            if abs(each.nmi2 - areas[name]) < 1 and _cells(listed) <= set(each.cells)
        ]
        is_own = len(listed & inside) > len(listed) / 2
        if twins:
            cells = twins[0]
        else:
            on_its_side = spare & inside if is_own else spare - inside
            cells = cells_stood_for(areas[name], stock.survey.cell_nmi2, listed, on_its_side)
        spare -= cells
        strata.append(_Stratum.sharing(name, areas[name], cells or listed, listed & sampled))
        strata[-1].own = is_own
        if _STRAYS < len(_cells(listed) & inside) / max(len(_cells(listed)), 1) < 1 - _STRAYS:
            strata[-1].own, strata[-1].outside = True, (listed | cells) - inside
    return sorted(strata, key=lambda stratum: (not stratum.own, -stratum.nmi2))


def _without_corners(strata: list[_Stratum]) -> list[_Stratum]:
    """Drop corner stations, and merge the stock's strata that had them into the standard one."""
    standard, *others = strata
    for stratum in others:
        if stratum.own and stratum.stations != _cells(stratum.stations):
            standard.cells |= stratum.cells
            standard.stations |= stratum.stations
            standard.outside |= stratum.outside
            stratum.cells = {}
    kept = [standard, *(stratum for stratum in others if stratum.cells)]
    for stratum in kept:
        stratum.stations = _cells(stratum.stations)
    return kept


def _hot_spots(strata: list[_Stratum], busy: set[str]) -> list[_Stratum]:
    """Take each busy station, with its cell, out of its stratum."""
    if corners := busy - _cells(busy):
        note(f"A corner station has no area, so it cannot be a hot spot: {some(sorted(corners))}.")
    spots = []
    for stratum in strata:
        for station in sorted(busy & stratum.stations & set(stratum.cells)):
            stratum.stations.remove(station)
            cell = {station: stratum.cells.pop(station)}
            spots.append(_Stratum(f"Hot spot {station}", cell, {station}, stratum.owns(station)))
    return spots


def _note_recorded(layouts: dict[int, list[_Stratum]], recorded: Recorded) -> None:
    used = {year for year in layouts if year in recorded.members}
    used |= {y for y, all_ in layouts.items() for s in all_ if s.name in recorded.areas.get(y, ())}
    if used:
        note(f"Strata and areas are those in the files for {spans(used)}.")
    if unmatched := set(recorded.areas) & set(layouts) - used:
        names = some(name for year in unmatched for name in recorded.areas[year])
        raise InputError(
            f"The files give areas for strata that no station is in: {names}. Add the stations "
            "to the strata table, or the strata to the hauls."
        )
    present = {stratum.name for strata in layouts.values() for stratum in strata}
    given = {name for year in layouts for name in recorded.areas.get(year, ())}
    if unused := sorted(given - present):
        note(f"The files give areas that no stratum here takes; check the names: {some(unused)}.")
    if used and (others := set(layouts) - used):
        note(f"The files give no strata for {spans(others)}, so the stock's own were used.")
    if cut := sorted({s.name for strata in layouts.values() for s in strata if s.outside}):
        warn(
            f"The stock's boundary cuts the files' strata {some(cut)}. Only their cells inside it "
            "count, each with an equal share of its stratum's area."
        )
    if foreign := sorted({s.name for strata in layouts.values() for s in strata if not s.own}):
        note(f"Mostly outside the stock's area, so counted only in a --boundary: {some(foreign)}.")


def _assemble(
    stock: Stock,
    stations: pd.DataFrame,
    layouts: dict[int, list[_Stratum]],
    cells: list[str],
    outline: Boundary,
) -> Frame:
    strata = [(year, stratum) for year, layout in layouts.items() for stratum in layout]
    cells = sorted({*cells, *(cell for _, stratum in strata for cell in stratum.cells)})
    piece = {cell: index for index, cell in enumerate(cells)}
    links: list[tuple[int, int, float, bool]] = []
    member: dict[tuple[int, str], tuple[int, bool]] = {}
    for index, (year, stratum) in enumerate(strata):
        links += [
            (index, piece[cell], nmi2, stratum.owns(cell)) for cell, nmi2 in stratum.cells.items()
        ]
        links += [(index, piece[c], stock.survey.cell_nmi2, False) for c in sorted(stratum.beyond)]
        member |= {(year, station): (index, stratum.owns(station)) for station in stratum.stations}
        member |= {(year, station): (index, False) for station in stratum.beyond}
    if not links:
        raise InputError(
            "None of the stations is on the shelf grid. Check the stock and the positions, or "
            "give your own strata with --polygons."
        )
    keys = zip(stations.year.tolist(), stations.station.tolist(), strict=True)
    stratum_of, own = zip(*(member.get(key, (NO_STRATUM, False)) for key in keys), strict=True)
    pieces = Pieces(
        np.array([grid.station_polygon(cell) for cell in cells]),
        centres=np.array([grid.nominal_position(cell) for cell in cells]),
    )
    return Frame(
        year=np.array([year for year, _ in strata]),
        name=np.array([stratum.name for _, stratum in strata], dtype=object),
        pieces=pieces,
        links=Links(*map(np.array, zip(*links, strict=True))),
        stratum_of=np.array(stratum_of),
        own=np.array(own),
        positions=stations[["x", "y"]].to_numpy(),
        overlay=outline,
    )
