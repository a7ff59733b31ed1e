"""Hauls, specimens and strata from the service's seven tables, joined as crabpack joins them."""

from collections.abc import Collection, Mapping

import pandas as pd

from crabgeo.base.errors import DownloadError
from crabgeo.base.notes import count, note, some, spans, warn
from crabgeo.stocks.stock import Stock

_RETOW = 17
_RETOWED_SPECIES = "RKC"
_HERMAPHRODITE = 3
_CANCELLED_SURVEYS = {2020}
_MAY_BE_PART = "A reply may be only part of the data, so nothing was written."


def survey_tables(
    replies: Mapping[str, pd.DataFrame], stock: Stock, species: str, years: Collection[int]
) -> dict[str, pd.DataFrame]:
    """Give the whole shelf's tables, so that a boundary may reach beyond the stock's district."""
    hauls = _hauls(replies["haul"], species, years)
    _account_for_years(hauls, replies["stratum_design"], years)
    strata = _strata(replies, hauls)
    _check_district(strata, hauls, stock.survey.district)
    _compare_sizes(replies["sizegroups"], stock)
    return {
        "hauls": hauls,
        "specimens": _specimens(replies["specimen"], hauls, stock.species_code),
        "strata": strata.dropna(subset="TOTAL_AREA"),
    }


def _hauls(rows: pd.DataFrame, species: str, years: Collection[int]) -> pd.DataFrame:
    rows = _one_for_each(rows[rows.YEAR.isin(years)], ["HAULJOIN"], "haul")
    if rows.empty:
        raise DownloadError(f"AKFIN has no haul in {spans(years)}. Check --years.")
    retow = rows.HAUL_TYPE == _RETOW
    if species != _RETOWED_SPECIES and retow.any():
        note(f"{count(retow.sum(), 'retow')} left out: they are made for red king crab.")
        rows = rows[~retow]
    return rows.sort_values(["YEAR", "HAULJOIN"])


def _account_for_years(hauls: pd.DataFrame, design: pd.DataFrame, years: Collection[int]) -> None:
    towed, designed = set(hauls.YEAR), set(design.YEAR)
    if without_design := towed - designed:
        raise DownloadError(
            f"AKFIN sent hauls but no survey design for {spans(without_design)}. {_MAY_BE_PART} "
            "Try again later, or leave those years out with --years."
        )
    if untowed := designed.intersection(years) - towed:
        say = warn if untowed - _CANCELLED_SURVEYS else note
        say(f"AKFIN sent a survey design but no hauls for {spans(untowed)}.")


def _strata(replies: Mapping[str, pd.DataFrame], hauls: pd.DataFrame) -> pd.DataFrame:
    """List each year's stations, with their district, their stratum and its area."""
    design = replies["stratum_design"]
    design = design[design.YEAR.isin(hauls.YEAR)]
    # A year has one design, but lies in several blocks of years: one for each run of an area.
    designs = _one_for_each(design[["YEAR", "DESIGN_ID"]], ["YEAR"], "stratum_design")
    if without_stations := set(designs.DESIGN_ID) - set(replies["stratum_stations"].DESIGN_ID):
        raise DownloadError(
            f"AKFIN sent no stations for survey design {some(without_stations)}. {_MAY_BE_PART}"
        )
    stations = designs.merge(replies["stratum_stations"], on="DESIGN_ID", suffixes=("", "_2"))
    stations = stations[stations.STRATUM.isin(replies["district_stratum"].STRATUM)]
    stations = stations[["YEAR", "STATION_ID", "DISTRICT", "STRATUM"]]
    stations = _one_for_each(stations, ["YEAR", "STATION_ID"], "stratum_stations")
    blocks = design[["YEAR", "YEAR_BLOCK_ID"]].astype({"YEAR_BLOCK_ID": "str"})
    areas = replies["stratum_area"].astype({"YEAR_BLOCK_ID": "str"})
    areas = blocks.merge(areas[["YEAR_BLOCK_ID", "STRATUM", "TOTAL_AREA"]])
    areas = _one_for_each(areas.drop(columns="YEAR_BLOCK_ID"), ["YEAR", "STRATUM"], "stratum_area")
    return stations.merge(areas, "left").sort_values(["YEAR", "STRATUM", "STATION_ID"])


def _check_district(strata: pd.DataFrame, hauls: pd.DataFrame, district: str | None) -> None:
    """Refuse tables in which the stock's own stations lack their hauls or their area."""
    own = strata if district is None else strata[strata.DISTRICT.eq(district)]
    if own.empty:
        raise DownloadError(
            f"AKFIN sent no strata for the district '{district}', only for "
            f"{some(strata.DISTRICT)}. Check survey.district in the stock file."
        )
    towed = own.merge(hauls[["YEAR", "STATION_ID"]])
    if towed.empty:
        raise DownloadError(f"AKFIN sent no haul at the stock's stations. {_MAY_BE_PART}")
    if len(bare := towed[~(towed.TOTAL_AREA > 0)]):
        raise DownloadError(
            f"AKFIN sent no area for the stratum {some(bare.STRATUM)} in {spans(bare.YEAR)}. "
            f"{_MAY_BE_PART} Try again later, or leave those years out with --years."
        )


def _specimens(rows: pd.DataFrame, hauls: pd.DataFrame, species_code: int) -> pd.DataFrame:
    if others := set(rows.SPECIES_CODE) - {species_code}:
        raise DownloadError(f"AKFIN sent crab of species {some(others)} for {species_code}.")
    # Otherwise each of that year's hauls would pass for an empty one.
    if crabless := set(hauls.YEAR) - set(hauls.YEAR[hauls.HAULJOIN.isin(rows.HAULJOIN)]):
        raise DownloadError(
            f"AKFIN sent hauls for {spans(crabless)}, but not one crab from the whole shelf. "
            f"{_MAY_BE_PART} Try again later, or leave those years out with --years."
        )
    elsewhere = ~rows.HAULJOIN.isin(hauls.HAULJOIN)
    if elsewhere.any():
        note(
            f"{count(elsewhere.sum(), 'specimen')} left out, as from hauls of another region, "
            "year or type."
        )
    of_both_sexes = ~elsewhere & (rows.SEX == _HERMAPHRODITE)
    if of_both_sexes.any():
        note(f"{count(of_both_sexes.sum(), 'hermaphrodite')} left out, as crabpack does.")
    return rows[~elsewhere & ~of_both_sexes].sort_values("HAULJOIN", kind="stable")


def _compare_sizes(groups: pd.DataFrame, stock: Stock) -> None:
    own = groups[groups.DISTRICT.eq(stock.survey.district)]
    ours = {"mature_male": stock.sizes.mature_mm, "legal_male": stock.sizes.legal_mm}
    for category, theirs_mm in zip(own.CATEGORY, own.SIZE_MIN, strict=True):
        if category in ours and ours[category] != theirs_mm:
            warn(
                f"NMFS counts {category} from {theirs_mm:g} mm, and the stock file from "
                f"{ours[category]:g} mm, so your estimates will differ from NMFS's."
            )


def _one_for_each(rows: pd.DataFrame, keys: list[str], endpoint: str) -> pd.DataFrame:
    """Drop rows that repeat another, and refuse those that contradict another."""
    rows = rows.drop_duplicates()
    if (twice := rows.duplicated(keys)).any():
        which = " and ".join(f"{key} {rows[key][twice].iloc[0]}" for key in keys)
        raise DownloadError(f"AKFIN's table '{endpoint}' has rows that disagree on {which}.")
    return rows
