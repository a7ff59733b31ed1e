"""The data file: the stock's structure, its catches, indices and size compositions."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crabgeo.base import caps
from crabgeo.base.arrays import Floats
from crabgeo.size_model.gmacs.layouts import Layout
from crabgeo.size_model.gmacs.tokens import Tokens
from crabgeo.size_model.settings import (
    CATCH_KINDS,
    SEXES,
    CatchTable,
    IndexTable,
    Observations,
    SizeTable,
    Structure,
)

_MOST_SEASONS = 24
_MOST_FLEETS = 40
_MOST_CLASSES = 100
_MOST_TABLES = 200
_MOST_ROWS = 10_000
_SHARES_TOLERANCE = 0.002  # the files round each share to three or four decimals
_UNITS = {1: "weight", 2: "number"}
_KINDS = dict(enumerate(CATCH_KINDS))


def read_data(tokens: Tokens, layout: Layout) -> tuple[Structure, Observations]:
    """Read a whole data file."""
    structure = _structure(tokens)
    observations = Observations(
        catches=_catches(tokens, layout, structure),
        indices=_indices(tokens, layout, structure),
        sizes=_sizes(tokens, structure),
    )
    tokens.off("the type of growth data", "the number of rows of growth data")
    if layout.more_data_flags:
        tokens.skip("the flag after the growth data")
    _skip_environment(tokens)
    tokens.end()
    return structure, observations


def _structure(tokens: Tokens) -> Structure:
    first_year = tokens.integer("the first year", 1, 9000)
    last_year = tokens.integer("the last year", first_year + 1, first_year + caps.YEARS.most)
    seasons = tokens.integer("the number of seasons", 1, _MOST_SEASONS)
    fleets = tokens.integer("the number of fleets", 1, _MOST_FLEETS)
    sexes = tokens.integer("the number of sexes", 1, 2)
    shells = tokens.integer("the number of shell conditions", 1, 2)
    tokens.only("the number of maturity states", 1)
    classes = tokens.integer("the number of size classes", 1, _MOST_CLASSES)
    tokens.only("the season of recruitment", seasons)
    tokens.only("the season of growth", seasons)
    mating_season = tokens.place("the season of mature male biomass", seasons)
    tokens.place("the season of GMACS's own output", seasons)
    last_classes = [tokens.integer(f"the last {sex} class", 1, classes) for sex in SEXES[:sexes]]
    edges_mm = _edges(tokens, classes)
    season_shares = _season_shares(tokens, last_year - first_year + 1, seasons)
    names = _fleet_names(tokens, fleets)
    tokens.only("the type of a season (1 is continuous fishing)", 1, seasons)
    return Structure(
        first_year=first_year,
        last_year=last_year,
        fleets=names,
        sexes=sexes,
        shells=shells,
        edges_mm=edges_mm,
        classes_of_sex=tuple(last_classes),
        mating_season=mating_season,
        season_shares=season_shares,
    )


def _edges(tokens: Tokens, classes: int) -> Floats:
    edges = [tokens.number("the first edge of the size classes", 0)]
    for _ in range(classes):
        edges.append(tokens.number("an edge of the size classes"))
        if edges[-1] <= edges[-2]:
            raise tokens.refuse("an edge of the size classes", "It must be above the one before.")
    return np.array(edges)


def _season_shares(tokens: Tokens, years: int, seasons: int) -> Floats:
    form = tokens.choice("the form of the shares of M", {1: "one row", 2: "a row a year"})
    rows = []
    for _ in range(1 if form == "one row" else years):
        rows.append(tokens.numbers("a season's share of M", seasons, 0, 1))
        if abs(rows[-1].sum() - 1) > _SHARES_TOLERANCE:
            problem = f"The shares of that year sum to {rows[-1].sum():g}, and must sum to 1."
            raise tokens.refuse("the last season's share of M", problem)
    return np.broadcast_to(rows, (years, seasons)).copy()


def _fleet_names(tokens: Tokens, fleets: int) -> tuple[str, ...]:
    names: list[str] = []
    for _ in range(fleets):
        name = tokens.word("a fleet's name")
        if name.lower() in map(str.lower, names):
            raise tokens.refuse("a fleet's name", "Each fleet needs a name of its own.")
        names.append(name)
    return tuple(names)


def _catches(tokens: Tokens, layout: Layout, structure: Structure) -> tuple[CatchTable, ...]:
    tokens.off("the format of the catch data")
    if layout.more_data_flags:
        tokens.skip("the flag after the format of the catch data")
    tables = tokens.integer("the number of catch tables", 1, _MOST_TABLES)
    lengths = [tokens.integer("the rows of a catch table", 1, _MOST_ROWS) for _ in range(tables)]
    handling: dict[tuple[int, int], float] = {}
    return tuple(_catch_table(tokens, structure, rows, handling) for rows in lengths)


def _catch_table(
    tokens: Tokens, structure: Structure, length: int, handling: dict[tuple[int, int], float]
) -> CatchTable:
    rows: list[dict[str, Any]] = []
    for _ in range(length):
        row = _catch_row(tokens, structure)
        _check_constant(tokens, row, rows[0] if rows else row)
        earlier = handling.setdefault((row["fleet"], row["year"]), row["handling"])
        if row["handling"] != earlier:
            problem = f"Another row of that fleet and year has {earlier:g}. Make them agree."
            raise tokens.refuse("the handling mortality", problem)
        rows.append(row)
    first, columns = rows[0], _columns(rows)
    if columns["effort"].any() and not columns["catch"][columns["effort"] > 0].any():
        problem = "Effort can stand for catch only in a table where some row has both."
        raise tokens.refuse("the effort of the table's last row", problem, back=2)
    return CatchTable(
        fleet=first["fleet"],
        season=first["season"],
        sexes=(first["sex"] - 1,) if first["sex"] else tuple(range(structure.sexes)),
        kind=CATCH_KINDS.index(first["type"]),
        by_weight=first["unit"] == "weight",
        year=columns["year"],
        catch=columns["catch"] * columns["multiplier"],
        cv=columns["cv"],
        effort=columns["effort"],
        handling_mortality=columns["handling"],
    )


def _catch_row(tokens: Tokens, structure: Structure) -> dict[str, Any]:
    return {
        "year": tokens.integer("the year of a catch", structure.first_year, structure.last_year),
        "season": tokens.place("the season of a catch", structure.seasons),
        "fleet": tokens.place("the fleet of a catch", len(structure.fleets)),
        "sex": tokens.integer("the sex of a catch", 0, structure.sexes),
        "catch": tokens.number("a catch", 0),
        "cv": tokens.positive("the CV of a catch"),
        "type": tokens.choice("the type of a catch", _KINDS),
        "unit": tokens.choice("the unit of a catch", _UNITS),
        "multiplier": tokens.positive("the multiplier of a catch"),
        "effort": tokens.number("the effort of a catch", 0),
        "handling": tokens.number("the handling mortality", 0, 1),
    }


def _check_constant(tokens: Tokens, row: Mapping[str, Any], first: Mapping[str, Any]) -> None:
    for field in ("season", "fleet", "sex", "type", "unit"):
        if row[field] != first[field]:
            problem = "It must be the same throughout a table. Check the tables' counts of rows."
            back = len(row) - list(row).index(field)
            raise tokens.refuse(f"the {field} of a catch", problem, back=back)


def _indices(tokens: Tokens, layout: Layout, structure: Structure) -> tuple[IndexTable, ...]:
    tokens.off("the format of the index data")
    indices = tokens.integer("the number of indices", 1, _MOST_TABLES)
    tokens.only("the type of an index", 1, indices)
    rows: list[list[dict[str, Any]]] = [[] for _ in range(indices)]
    for _ in range(tokens.integer("the rows of index data", 1, _MOST_ROWS)):
        index = tokens.place("the number of an index", indices)
        rows[index].append(_index_row(tokens, structure))
        if layout.index_series:
            tokens.only("the series of an index", index + 1)
    if not all(rows):
        problem = f"The index data end here, and index {rows.index([]) + 1} has no row."
        raise tokens.refuse("the last value of the index data", problem)
    if layout.index_series:
        tokens.mark("the mark after the index data", 999)
    return tuple(IndexTable(**_columns(own)) for own in rows)


def _index_row(tokens: Tokens, structure: Structure) -> dict[str, Any]:
    year = tokens.integer("the year of an index", structure.first_year, structure.last_year + 1)
    tokens.only("the season of an index", 1)
    fleet = tokens.place("the fleet of an index", len(structure.fleets))
    sex = _one_sex(tokens, "the sex of an index", structure)
    tokens.off("the maturity of an index")
    value = tokens.positive("the value of an index")
    cv = tokens.positive("the CV of an index")
    by_weight = tokens.choice("the unit of an index", _UNITS) == "weight"
    tokens.off("the timing of an index")
    return {
        "year": year,
        "fleet": fleet,
        "sex": sex,
        "value": value,
        "cv": cv,
        "by_weight": by_weight,
    }


def _sizes(tokens: Tokens, structure: Structure) -> tuple[SizeTable, ...]:
    tokens.off("the format of the size data")
    tables = range(tokens.integer("the number of size tables", 0, _MOST_TABLES))
    lengths = [tokens.integer("the rows of a size table", 1, _MOST_ROWS) for _ in tables]
    widths = [tokens.integer("the bins of a size table", 1, structure.classes) for _ in tables]
    return tuple(
        SizeTable(**_columns([_size_row(tokens, structure, bins) for _ in range(rows)]))
        for rows, bins in zip(lengths, widths, strict=True)
    )


def _size_row(tokens: Tokens, structure: Structure, bins: int) -> dict[str, Any]:
    year = tokens.integer(
        "the year of a size sample", structure.first_year, structure.last_year + 1
    )
    seasons = 1 if year > structure.last_year else structure.seasons
    row: dict[str, Any] = {
        "year": year,
        "season": tokens.place("the season of a size sample", seasons),
        "fleet": tokens.place("the fleet of a size sample", len(structure.fleets)),
        "sex": _one_sex(tokens, "the sex of a size sample", structure),
        "kind": CATCH_KINDS.index(tokens.choice("the type of a size sample", _KINDS)),
    }
    tokens.off("the shell condition of a size sample", "the maturity of a size sample")
    row["sample_size"] = tokens.number("a sample size", 0)
    row["observed"] = tokens.numbers("a share of a size sample", bins, 0)
    return row


def _one_sex(tokens: Tokens, field: str, structure: Structure) -> int:
    return SEXES.index(tokens.choice(field, dict(enumerate(SEXES[: structure.sexes], start=1))))


def _skip_environment(tokens: Tokens) -> None:
    """Pass the environmental series, which no supported parameter uses."""
    form = tokens.number("the format of the environmental data")
    series = tokens.integer("the number of environmental series", 0, _MOST_TABLES)
    if series and form != 0:
        problem = "crabgeo supports only 0 where there are series."
        raise tokens.refuse("the format of the environmental data", problem, back=2)
    rows = 0
    for _ in range(series):
        first = tokens.integer("the first year of an environmental series")
        rows += tokens.integer("the last year of an environmental series", first) - first + 1
    tokens.skip("the environmental data", 3 * rows)


def _columns(rows: list[dict[str, Any]]) -> dict[str, Any]:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}
