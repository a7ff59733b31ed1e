"""Where a study's changes do not mean what they seem to, found from its results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from crabgeo.assessment.chain import Result
from crabgeo.assessment.comparison import Comparison
from crabgeo.assessment.stations import counted_stations
from crabgeo.assessment.wording import MOST_TOLD, names_text, percent_text
from crabgeo.geo import grid
from crabgeo.geo.projection import contains
from crabgeo.stocks.stock import home

_RECENT_YEARS = 5
_MUCH_UNPLACED, _ALL = 0.1, 1 - 1e-9
_CLEARLY_MORE = 1.005
_ROUNDING_T = 1e-12


def caveats(comparison: Comparison, table: pd.DataFrame) -> Iterator[str]:
    """Say what a reader must know before quoting the changes."""
    solved = [result for result in comparison.results if result.status is not None]
    if len(solved) < 2:
        return
    stale = _with_older_biomass(comparison, solved)
    if stale:
        yield (
            f"No survey has caught these crab {_where_and_since(stale)}, so biomass there is "
            "carried forward, and does not compare with the rest."
        )
    if comparison.results[0].alternative.name not in stale:
        larger = [name for name in _parts_above_the_base(comparison, table) if name not in stale]
        if larger:
            yield (
                f"The greater biomass of {names_text(larger)} comes from a separate estimate on "
                "fewer of the base's stations, and not from more crab."
            )
    if beyond := _beyond_the_stations(comparison, solved):
        yield (
            f"{names_text(beyond)} {'reaches' if len(beyond) == 1 else 'reach'} survey stations "
            "beyond the stock's area that these results lack, so any crab there are missed."
        )
    if _cuts_differ(solved):
        yield from _of_unplaced_catch(comparison, table)


def held_since(comparison: Comparison, result: Result) -> int | None:
    """Give the last survey with crab, where the smoother takes no notice of later empty ones."""
    chain = comparison.chain
    if comparison.data.is_spatial or chain.size_model or chain.rule.smoother != "random-walk":
        return None
    if result.index is None or result.alternative.zeros == "constant":
        return None
    series = result.index.through(chain.year)
    with_crab = series.year[series.biomass_t > 0]
    return int(with_crab[-1]) if len(with_crab) else None


def _unplaced_share(comparison: Comparison) -> float:
    """Give the share of the stock's recent catch mortality that has no place that can be used."""
    account = comparison.chain.account
    lines = account.lines
    year = lines.years[lines.year_of]
    dead = np.where(year <= comparison.year, np.nan_to_num(lines.weight_t) * lines.rate, 0)
    if not dead.any():
        return 0
    recent = year > year[dead > 0].max() - _RECENT_YEARS
    unplaced = np.nan_to_num(account.unlocated_t) * lines.rate
    return float(unplaced[recent & (dead > 0)].sum() / dead[recent].sum())


def catch_follows_biomass(comparison: Comparison) -> bool:
    """Tell whether a boundary's recent catch is nothing but its share of the biomass."""
    return comparison.chain.shares_unlocated and _unplaced_share(comparison) >= _ALL


def _with_older_biomass(comparison: Comparison, solved: list[Result]) -> dict[str, int]:
    """Find the scenarios whose last crab are older than another's."""
    years = {each.alternative.name: held_since(comparison, each) for each in solved}
    known = {name: year for name, year in years.items() if year is not None}
    latest = max(known.values(), default=0)
    return {name: year for name, year in known.items() if year < latest}


def _where_and_since(years: dict[str, int]) -> str:
    if len(years) > MOST_TOLD or len(set(years.values())) == 1:
        return f"in {names_text(list(years))} since {max(years.values())}"
    return " or ".join(f"in {names_text([name])} since {year}" for name, year in years.items())


def _parts_above_the_base(comparison: Comparison, table: pd.DataFrame) -> Iterator[str]:
    """Name the alternatives that only lose stations and area, and yet gain biomass."""
    base = table.iloc[0]
    has_more, is_smaller = table.b_t > _CLEARLY_MORE * base.b_t, table.area_nmi2 < base.area_nmi2
    gaining = table.index[has_more & is_smaller]
    first = comparison.results[0].alternative
    if gaining.empty or (in_base := counted_stations(comparison, first)) is None:
        return
    for place in gaining:
        alternative = comparison.results[place].alternative
        counted = counted_stations(comparison, alternative)
        if counted is None or alternative.zeros != first.zeros:
            continue
        if counted.sum() < in_base.sum() and not (counted & ~in_base).any():
            yield alternative.name


def _beyond_the_stations(comparison: Comparison, solved: list[Result]) -> list[str]:
    """Name the scenarios that take in shelf stations beyond the stock's, but never count them."""
    stock, survey = comparison.chain.stock, comparison.data.survey
    if survey is None or stock.survey.kind != "shelf":
        return []
    cells = np.array(grid.stations_in(None))
    longitude, latitude = np.transpose([grid.nominal_position(name) for name in cells])
    is_outside = ~contains(home(stock).geometry, longitude, latitude)
    found = []
    for alternative in (result.alternative for result in solved):
        if alternative.boundary is None:
            continue
        gained = cells[is_outside & contains(alternative.boundary.geometry, longitude, latitude)]
        counted = counted_stations(comparison, alternative) if len(gained) else None
        if counted is not None and set(gained) - set(survey.samples.stations.station[counted]):
            found.append(alternative.name)
    return found


def _cuts_differ(solved: list[Result]) -> bool:
    first, *others = (result.alternative.survey_boundary for result in solved)
    return any(other != first for other in others)


def _of_unplaced_catch(comparison: Comparison, table: pd.DataFrame) -> Iterator[str]:
    share, is_all_bycatch = _unplaced_share(comparison), (table.tier == "4c").any()
    moves_an_ofl = is_all_bycatch or (table.ofl_change_by_catch_t.abs() > _ROUNDING_T).any()
    if share < _MUCH_UNPLACED or not moves_an_ofl:
        return
    is_shared = comparison.chain.shares_unlocated
    fate = "is shared out by biomass" if is_shared else "goes whole to every boundary"
    if share < _ALL:
        yield f"Of the recent catch, {percent_text(share)} has no usable place, and {fate}."
    else:
        risk = "; bycatch by stat area could give quite other OFLs" if is_all_bycatch else ""
        yield f"The recent catch has no usable place, and {fate}{risk}."
