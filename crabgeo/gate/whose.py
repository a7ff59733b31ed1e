"""Whose rows these are: of which species, district and survey, and from which hauls."""

from difflib import get_close_matches

import numpy as np
import pandas as pd
import shapely

from crabgeo.base.arrays import Bools
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, some, warn
from crabgeo.geo import grid, slope
from crabgeo.readers import owners
from crabgeo.readers.inputs import Source
from crabgeo.readers.layouts import header_key
from crabgeo.stocks.stock import Stock

# In these, a row of another species still tells that a tow was made.
_OF_TOWS = ("specimens", "catch per haul", "station densities")
_AMOUNTS = (
    "sampling_factor", "catch_t", "number", "number_per_nmi2", "biomass_t_per_nmi2", "biomass_t",
    "abundance", "retained_t", "bycatch_t", "recruits",
)  # fmt: skip
_PLACES = ("stat_area", "nmfs_area", "longitude")
# The shelf survey stops at 200 m, where the slope survey starts; a tow may stray a little.
_SHALLOWEST_SLOPE_M, _DEEPEST_SHELF_M = 150, 300
_OFF_SLOPE_DEGREES = 0.5  # well beyond the error of the built-in outline
_KING_CRAB_CODES = range(69000, 69400)


class _NotTheStocksError(InputError):
    """A table holds nothing of the stock."""


def the_stocks_own(sources: list[Source], stock: Stock) -> list[Source]:
    """Leave out the rows of others. A table with none of the stock's is refused.

    Only one that came among many, as in a folder, is left aside if another of its kind serves.
    """
    kept, refused = [], []
    for source in sources:
        try:
            kept.append(_own_rows(source, stock))
        except _NotTheStocksError as error:
            refused.append((source, str(error)))
    for source, why in refused:
        if source.named or not any(other.kind == source.kind for other in kept):
            raise InputError(f"{why} Check the stock and the file.")
        note(f"Left aside: {why}")
    aside = {source.name for source, _ in refused}
    return [source for source in kept if source.name not in aside]


def _own_rows(source: Source, stock: Stock) -> Source:
    if source.kind in ("hauls", "station densities"):
        source = _hauls_that_count(source, stock)
    rows = source.rows
    district = _districts(source)
    of_species = _of_species(source, stock)
    of_district = _of_district(source, stock, district, of_species)
    own = of_species & of_district
    told = "species" in rows and rows.species.notna().any()
    if not own.any() or (told and not (own & rows.species.notna().to_numpy()).any()):
        raise _NotTheStocksError(_whose(source, stock, district))
    if not of_species.all():
        _account_for_species(source.name, rows.species[~of_species], stock)
    _warn_of_unowned(source, of_species, "species")
    _warn_of_unowned(source, of_district, "district")
    if (elsewhere := of_species & ~of_district).any():
        note(
            f"{source.name}: {count(elsewhere.sum(), 'row')} of other districts left out "
            f"({some(district[elsewhere], 3)})."
        )
    if source.kind == "specimens":
        rows = _with_sizes(source, stock)
    if source.kind in _OF_TOWS and not _lists_empty_tows(source, own):
        return source._replace(rows=rows.assign(own=own))
    rows = rows if own.all() else rows[own]
    return source._replace(rows=rows.assign(own=True) if source.kind in _OF_TOWS else rows)


def _account_for_species(name: str, others: pd.Series, stock: Stock) -> None:
    """Say which species were left out. A name that may be the stock's, misspelt, is a warning."""
    names, ours = list(others.unique()), owners.species_name(stock.species_code)
    note(f"{name}: {count(len(others), 'row')} of other species left out ({some(names, 3)}).")
    unknown = [each.lower() for each in names if not owners.is_known_species(each)]
    if near := get_close_matches(ours.lower(), unknown, cutoff=0.75):
        warn(f"{name}: the rows of '{near[0]}' were left out. If they are {ours}, write that.")


def _warn_of_unowned(source: Source, is_ours: Bools, column: str) -> None:
    """Point to rows that name no owner, in a table that is not all the stock's."""
    if is_ours.all() or column not in source.rows:
        return
    rows = source.rows
    amounts = rows[[name for name in _AMOUNTS if name in rows]]
    unowned = rows[column].isna() & (amounts > 0).any(axis="columns")
    if column == "district":
        unowned &= ~_has_place(rows)
    if unowned.any():
        warn(
            f"{source.name}, row {some(rows.index[unowned], 3)}: the {column} is empty, and was "
            "taken for the stock's, though the table has others too. Fill it in."
        )


def _has_place(rows: pd.DataFrame) -> pd.Series:
    return rows[[column for column in _PLACES if column in rows]].notna().any(axis="columns")


def _lists_empty_tows(source: Source, own: Bools) -> bool:
    """Tell whether the stock's densities have their own zeros, and so need no other species'."""
    if source.kind != "station densities":
        return False
    densities = source.rows[["number_per_nmi2", "biomass_t_per_nmi2"]][own]
    return bool((densities.sum(axis="columns") == 0).any())


def _whose(source: Source, stock: Stock, district: pd.Series) -> str:
    """Say whose a table is, and whose it should be."""
    has, needs = [], []
    if "species" in source.rows and source.rows.species.notna().any():
        has.append(f"species {some(source.rows.species.dropna().unique(), 4)}")
        needs.append(f"{owners.species_name(stock.species_code)} ({stock.species_code})")
    if district.notna().any() and stock.survey.district:
        has.append(f"district {some(district.dropna().unique(), 4)}")
        needs.append(f"district {stock.survey.district}")
    return (
        f"{source.name} has {' in '.join(has)}, but no row of {stock.name}, which is "
        f"{' in '.join(needs)}."
    )


def _of_species(source: Source, stock: Stock) -> Bools:
    """Mark the rows of the stock's species, or of none."""
    if "species" not in source.rows:
        return np.ones(len(source.rows), bool)
    species = source.rows.species.array
    ours = owners.species_name(stock.species_code)
    is_ours = [name == ours for name in species.categories]
    if not owners.is_known_species(ours) and not any(is_ours):
        # Of a species that crabgeo knows only by its code, the stock's name may tell the name.
        is_ours = [header_key(stock.name).endswith(header_key(n)) for n in species.categories]
    return np.asarray(np.array([*is_ours, True])[species.codes])


def _districts(source: Source) -> pd.Series:
    """Give the district of each row that has no other place. A series' stratum may name it."""
    rows = source.rows
    if "district" in rows:
        return rows.district.mask(_has_place(rows))
    if source.kind in ("biomass series", "size composition") and rows.stratum.notna().all():
        named = rows.stratum.map(owners.district_name)
        if named.map(owners.is_known_district).all():
            return named
    return pd.Series(pd.Categorical.from_codes(np.full(len(rows), -1, np.int8), []), rows.index)


def _of_district(source: Source, stock: Stock, district: pd.Series, of_species: Bools) -> Bools:
    """Mark the rows of the stock's district, or of none."""
    unsaid: Bools = district.isna().to_numpy()
    if unsaid.all():
        return unsaid
    named = set(district[of_species & ~unsaid])
    if stock.survey.district is None:
        if len(named) > 1:
            warn(
                f"{source.name} has the districts {some(sorted(named))}, and the stock file names "
                "none, so all count. To take one, set district under [survey]."
            )
        return np.ones(len(district), bool)
    ours = owners.district_name(stock.survey.district)
    if named == {"ALL"} and ours != "ALL":
        warn(f"{source.name} is of all districts together, not of {stock.survey.district} alone.")
        ours = "ALL"
    return np.asarray(unsaid | (district == ours))


def _hauls_that_count(source: Source, stock: Stock) -> Source:
    """Leave out the hauls of other surveys, and those of types that are not in NMFS's series."""
    rows, kind = source.rows, stock.survey.kind
    foreign = _of_another_survey(rows, kind)
    if foreign.all():
        told = some(rows.survey.dropna(), 3) or "its depths and stations"
        raise _NotTheStocksError(
            f"{source.name} has no haul of the {kind} survey, which is that of {stock.name} "
            f"(going by {told})."
        )
    if foreign.any():
        note(f"{source.name}: {count(foreign.sum(), 'row')} not of the {kind} survey left out.")
    special = ~rows.in_series.to_numpy() & ~foreign
    types = some(rows.haul_type[special])
    if (special | foreign).all():
        raise _NotTheStocksError(
            f"{source.name} has only hauls of type {types}, but NMFS's series has types 0, 3, 4, "
            "17 and 20."
        )
    if special.any():
        note(
            f"{source.name}: {count(special.sum(), 'row')} of haul type {types} left out. NMFS's "
            "series has types 0, 3, 4, 17 and 20."
        )
    return source._replace(rows=rows[~foreign & ~special], other_hauls=rows[foreign | special])


def _of_another_survey(rows: pd.DataFrame, kind: str) -> Bools:
    """Mark hauls by their survey's name; failing that by their depth, station and position."""
    surveys = rows.survey.dropna().unique()
    said = rows.survey.map({name: owners.survey_named(name) for name in surveys})
    if (said == "slope").any():
        said = said.replace("either", "shelf")
    names = rows.station.dropna().unique()
    on_grid = rows.station.isin([name for name in names if grid.station_name(name)])
    if kind == "shelf":
        unlike = (rows.depth_m > _DEEPEST_SHELF_M) & ~on_grid
    else:
        # A haul without a stratum goes by its place anyway, but the two surveys share numbers.
        on_shelf = (rows.depth_m < _SHALLOWEST_SLOPE_M) | (on_grid & ~(rows.depth_m >= 200))
        only_placed = rows.stratum.notna() & rows.depth_m.isna() & rows.longitude.notna()
        if only_placed.any():
            on_shelf[only_placed] |= _far_from_slope(rows[only_placed])
        unlike = rows.stratum.notna() & on_shelf
    is_told = said.isin(["shelf", "slope", "elsewhere"])
    return np.asarray(np.where(is_told, said != kind, unlike))


def _far_from_slope(rows: pd.DataFrame) -> Bools:
    strata = shapely.union_all(slope.approximate_strata().to_numpy())
    shapely.prepare(strata)
    hauls = shapely.points(rows.longitude, rows.latitude)
    return np.asarray(~shapely.dwithin(strata, hauls, _OFF_SLOPE_DEGREES))


def _with_sizes(source: Source, stock: Stock) -> pd.DataFrame:
    """Take a crab's width for its size where it has no length, unless it is a king crab."""
    rows = source.rows
    if "width_mm" not in rows:
        return rows
    if stock.species_code in _KING_CRAB_CODES:
        if rows.length_mm.isna().all() and rows.width_mm.notna().any():
            warn(f"{source.name} has widths but no lengths, and king crab are sized by length.")
        return rows
    note(f"{source.name}: a crab's width is its size where it has no length.")
    return rows.assign(length_mm=rows.length_mm.fillna(rows.width_mm))
