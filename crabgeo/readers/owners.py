"""Whose rows a table holds: their species and district, by code or by any usual name."""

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
_SPECIES_NAMED = {
    key: name
    for code, name, others in _SPECIES
    for key in (str(code), header_key(name), *others.split())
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


def _stock_parts(text: str) -> tuple[str | None, str | None]:
    """Split a stock's name, such as PribRKC, into its district and its species."""
    key = header_key(text)
    for spelling, name in _SPECIES_NAMED.items():
        if key.endswith(spelling) and not spelling.isdigit():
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
    return found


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
    if found is None:
        return {}
    return {
        "species": pd.Categorical.from_codes(found, pd.Index(names, dtype="str"), validate=False)
    }


def _species_in(column: str, text: str) -> str | None:
    if text in values.MISSING:
        return None
    return _stock_parts(text)[1] if column == "stock" else species_name(text)
