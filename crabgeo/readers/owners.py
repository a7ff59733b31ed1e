"""Whose rows a table holds: their species, district and survey, by code or by any usual name."""

import re
from typing import Any

import numpy as np
import pandas as pd

from crabgeo.readers import values
from crabgeo.readers.layouts import header_key
from crabgeo.readers.table import Table

# NMFS's survey code, our name, and other spellings: crabpack's, the catch accounting system's,
# ADF&G's fish ticket code and the scientific name.
_SPECIES = (
    (69322, "red king crab", "rkc rkcr 921 redking paralithodescamtschaticus"),
    (69323, "blue king crab", "bkc bkcr 922 blueking paralithodesplatypus"),
    (69310, "golden king crab", "gkc gkcr 923 goldenking brownkingcrab lithodesaequispinus"),
    (69300, "scarlet king crab", "924 scarletking lithodescouesi"),
    (69400, "hair crab", "hair 940 horsehaircrab erimacrusisenbeckii"),
    (68560, "Tanner crab", "tanner btcr 931 bairdi bairditannercrab chionoecetesbairdi"),
    (68580, "snow crab", "snow otcr 932 opilio opiliotannercrab chionoecetesopilio"),
    (68590, "hybrid Tanner crab", "hybrid chionoeceteshybrid"),
)
_SHORT_NAMES = {
    "red king crab": "red pcamtschaticus paralithodescamtschatica",
    "blue king crab": "blue pplatypus",
    "golden king crab": "golden laequispinus lithodesaequispina",
    "Tanner crab": "cbairdi",
    "snow crab": "copilio",
}
_SPECIES_NAMED = {
    key: name
    for code, name, others in _SPECIES
    for key in (str(code), header_key(name), *others.split(), *_SHORT_NAMES.get(name, "").split())
}
# crabpack's label for each district, and the pattern of its names.
_DISTRICTS = {
    "BB": r"bb|bristolbay.*",
    "PRIB": r"pi|prib.*",
    "STMATT": r"sm|(st|saint)matt.*",
    "NS": r"ns|nortonsound.*",
    "NORTH": r"north(ern)?(district|unstratified)?",
    "ALL": r"all|total|alldistricts|ebs|easternberingsea",
}
# NMFS's names and numbers for its surveys. The slope survey is in the eastern Bering Sea too.
_NORTHERN_SURVEY = r"143|nbs|northernbering.*"
_SURVEYS = {
    "slope": r"bss|78|.*slope.*",
    "shelf": rf"98|.*shelf.*|{_NORTHERN_SURVEY}",
    "elsewhere": r"goa|ai|47|52|.*gulfofalaska.*|.*aleutian.*",
    "either": r"ebs|easternbering.*",
}
_KING_CRAB_IN_PROSE = r"\b(?:(?:red|blue|golden) king(?: crabs?)?|[a-z]*[rbg]kc)\b"
_DISTRICT_IN_PROSE = r"\b(?:bristol bay|pribilof|s(?:ain)?t\.? matthew|norton sound|[a-z]+[rbg]kc)"
_SPECIES_COLUMNS = ("species_code", "species", "species_group", "stock")


def species_name(text: object) -> str:
    """Name a species as crabgeo does. One that it does not know keeps its own code or name.

    Examples
    --------
    >>> [species_name(text) for text in (69323.0, "BKCR", "Crab, blue king", "Pacific cod")]
    ['blue king crab', 'blue king crab', 'blue king crab', 'Pacific cod']
    """
    written = re.sub(r"\.0+$", "", str(text).strip())
    key = header_key(re.sub(r"\(.*\)", "", written))
    for spelling in (key, key.removesuffix("s"), re.sub(r"^crab(.+)", r"\1crab", key)):
        if spelling in _SPECIES_NAMED:
            return _SPECIES_NAMED[spelling]
    # "Pribilof blue king crab" is that species, but "grooved Tanner crab" is another.
    district, name = _stock_parts(written)
    return name if name and district in _DISTRICTS else written


def is_known_species(name: str) -> bool:
    """Tell whether crabgeo knows a species by name as well as by code."""
    return name in _SPECIES_NAMED.values()


def district_name(text: str) -> str:
    """Label a district as crabpack does. One that crabgeo does not know keeps its name.

    Examples
    --------
    >>> [district_name(text) for text in ("Pribilof Islands", "St. Matthew", "E166")]
    ['PRIB', 'STMATT', 'E166']
    """
    key = header_key(text)
    known = (label for label, names in _DISTRICTS.items() if re.fullmatch(names, key))
    return next(known, text.strip().upper())


def is_known_district(name: str) -> bool:
    """Tell whether a label is that of one district which crabgeo knows."""
    return name in _DISTRICTS and name != "ALL"


def survey_named(text: str) -> str:
    """Tell whether a name is of the "shelf" or "slope" survey, of "either", or of "elsewhere"."""
    key = header_key(text)
    return next((kind for kind, names in _SURVEYS.items() if re.fullmatch(names, key)), "")


def is_northern_survey(text: str) -> bool:
    """Tell whether a name is of the shelf survey's part in the northern Bering Sea."""
    return re.fullmatch(_NORTHERN_SURVEY, header_key(text)) is not None


def species_within(text: str) -> list[str]:
    """List the species that a title or a cell names. A fishery's name is not that of its bycatch.

    Examples
    --------
    >>> species_within("BBRKC biomass"), species_within("Bycatch in the red king crab fishery")
    (['red king crab'], [])
    """
    if is_known_species(whole := species_name(text)) and not re.fullmatch(r"\d{3}", text):
        return [whole]
    words = re.findall(_KING_CRAB_IN_PROSE, _without_fisheries(text))
    return [name for word in words if (name := _stock_parts(word.removesuffix("s"))[1])]


def districts_within(text: str) -> list[str]:
    """List the districts that a title or a cell names.

    Examples
    --------
    >>> districts_within("St. Matthew Island, 2024"), districts_within("BBRKC biomass")
    (['STMATT'], ['BB'])
    """
    words = [text, *re.findall(_DISTRICT_IN_PROSE, _without_fisheries(text))]
    names = (_stock_parts(word)[0] for word in words)
    return [name for name in dict.fromkeys(names) if name and is_known_district(name)]


def _without_fisheries(text: str) -> str:
    return re.sub(r"\b(in|from|by) the .*? fisher(y|ies)", "", text.lower().replace("_", " "))


def _stock_parts(text: str) -> tuple[str | None, str | None]:
    """Split a stock's name, such as PribRKC, into its district and its species."""
    key = header_key(text)
    for spelling, name in _SPECIES_NAMED.items():
        is_word_ending = spelling.isdigit() or spelling in ("red", "blue", "golden")
        if key.endswith(spelling) and not is_word_ending:
            place = key.removesuffix(spelling)
            return (district_name(place) if place else None), name
    district = district_name(text)
    return (district if is_known_district(district) else None), None


def of(table: Table) -> dict[str, Any]:
    """Read the columns ``species`` and ``district``, those that the table tells."""
    found = species(table)
    if "district" in table:
        found["district"] = table.parse("district", district_name, "str")
    elif "stock" in table:
        found["district"] = table.parse("stock", lambda text: _stock_parts(text)[0] or text, "str")
    elif "species" in table and any(map(_district_of_stock, table.distinct("species")[1])):
        found["district"] = table.parse("species", _district_of_stock, "str")
    return found


def _district_of_stock(text: str) -> str | None:
    """Give the district in a name such as SMBKC, which may stand in a column of species."""
    district, name = _stock_parts(text)
    return district if name and district and is_known_district(district) else None


def species(table: Table) -> dict[str, Any]:
    """Read the column ``species``, if the table tells it. A name that we know goes first."""
    names: dict[str, int] = {}  # each with its code in the result
    found = None
    for column in (column for column in _SPECIES_COLUMNS if column in table):
        places, texts = table.distinct(column)
        said = [_species_in(column, text) for text in texts]
        codes = [-1 if name is None else names.setdefault(name, len(names)) for name in said]
        own = np.array([*codes, -1], np.int32)[places]
        if found is not None:
            known = np.array([*map(is_known_species, names), False])
            clash = known[found] & known[own] & (found != own)
            table.refuse(clash, column, "is not the species of the other columns. Correct one")
            own = np.where((found < 0) | known[own], own, found)
        found = own
    if found is None and (titled := _species_in_title(table)):
        found, names = np.zeros(len(table.rows), np.int32), {titled: 0}
    if found is None:
        return {}
    return {
        "species": pd.Categorical.from_codes(found, pd.Index(names, dtype="str"), validate=False)
    }


def _species_in_title(table: Table) -> str | None:
    """Read a line such as "Stock: Pribilof blue king crab", with which AKFIN heads a download."""
    for line in table.sheet.captions:
        stated = re.fullmatch(r"(?:stock|species)(?: name)?\s*[:=]\s*(.+)", line, re.IGNORECASE)
        if stated and len(named := set(species_within(stated[1]))) == 1:
            return named.pop()
    return None


def _species_in(column: str, text: str) -> str | None:
    if text in values.MISSING:
        return None
    return _stock_parts(text)[1] if column == "stock" else species_name(text)
