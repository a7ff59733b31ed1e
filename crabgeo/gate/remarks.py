"""What a table says of itself outside the columns read: in a title, a footer or a fixed column."""

import re
from collections.abc import Iterator

from crabgeo.base.notes import warn
from crabgeo.readers import owners
from crabgeo.readers.inputs import Source
from crabgeo.readers.layouts import header_key
from crabgeo.stocks.stock import Stock

_PLACES = ("station", "stat_area", "nmfs_area", "longitude", "hauljoin", "haul")
_OF_ALL_CRAB = ("biomass series", "station densities", "catch per haul")
# The State's surveys and the industry's do not measure what NMFS's trawl does.
_OF_OTHER_GEAR = re.compile(r"(?<![a-z])(pots?|adf&?g|bsfrf)(?![a-z])", re.IGNORECASE)


def warn_of_remarks(source: Source, stock: Stock) -> None:
    """Warn where the words around a table say that it is of others, and no column settles that."""
    if source.kind in ("hauls", "strata", "pot effort"):
        return
    for check in (_other_species, _other_district, _other_sex, _other_survey):
        if found := next(check(source, stock), None):
            where, whose = found
            warn(
                f"{source.name}: {where} speaks of {whose}, but that was not read, and every row "
                "was used. Is this the table that you mean?"
            )


def _tells(source: Source, *columns: str) -> bool:
    rows = source.rows
    return any(column in rows and rows[column].notna().any() for column in columns)


def _other_species(source: Source, stock: Stock) -> Iterator[tuple[str, str]]:
    if _tells(source, "species"):
        return
    for where, text in source.remarks:
        named = owners.species_within(text)
        if named and owners.species_name(stock.species_code) not in named:
            yield where, named[0]


def _other_district(source: Source, stock: Stock) -> Iterator[tuple[str, str]]:
    if stock.survey.district is None or _tells(source, "district", *_PLACES):
        return
    for where, text in source.remarks:
        named = owners.districts_within(text)
        if named and owners.district_name(stock.survey.district) not in named:
            yield where, f"district {named[0]}"


def _other_sex(source: Source, _: Stock) -> Iterator[tuple[str, str]]:
    has_groups = any(use.taken_as in ("group", "sex") for use in source.columns)
    if source.kind not in _OF_ALL_CRAB or has_groups:
        return
    for where, text in source.remarks:
        words = {word.removesuffix("s") for word in re.findall("[a-z]+", text.lower())}
        if "sex" in header_key(where) and text.upper() in ("F", "2"):
            words = {"female"}
        if "female" in words and "male" not in words:
            yield where, "females"
        elif "immature" in words and "mature" not in words:
            yield where, "immature crab"


def _other_survey(source: Source, stock: Stock) -> Iterator[tuple[str, str]]:
    if source.kind not in ("biomass series", "size composition"):
        return
    for where, text in source.remarks:
        is_of_survey = re.search("survey|srvy", where, re.IGNORECASE)
        if is_of_survey and _is_another_survey(text, stock):
            yield where, f"another survey ({text})"


def _is_another_survey(name: str, stock: Stock) -> bool:
    if _OF_OTHER_GEAR.search(name):
        return True
    if owners.is_northern_survey(name):
        # Its hauls are shelf hauls, and go by place, but its estimates are of another area.
        return owners.district_name(stock.survey.district or "") != "NS"
    return owners.survey_named(name) not in ("", "either", stock.survey.kind)
