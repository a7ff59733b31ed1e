"""The one table of units: exact conversions, under the spellings that people use."""

from collections.abc import Mapping
from functools import cache
from typing import Literal, NamedTuple

KM_PER_NMI = 1.852
KM2_PER_NMI2 = KM_PER_NMI**2
T_PER_LB = 0.00045359237
M_PER_FATHOM = 1.8288

Dimension = Literal[
    "weight", "count", "length", "area", "weight per area", "count per area", "temperature", "share"
]  # fmt: skip


class Unit(NamedTuple):
    """A unit, by its ``size`` in t, crab, m, nmi², °C or whole shares.

    A density is an ``amount`` on so many nmi². ``zero`` is what the unit reads at 0 °C.
    """

    name: str
    amount: float
    per_nmi2: float = 1.0
    zero: float = 0.0

    @property
    def size(self) -> float:
        """The factor that takes a value to the dimension's own unit."""
        return self.amount / self.per_nmi2


def _spelt(*units: tuple[str, float, str]) -> dict[str, Unit]:
    return {word: Unit(name, size) for name, size, words in units for word in words.split()}


# Spellings have only letters and digits, as headers do when they are compared. "Tons" is not here:
# in Alaska it may be short or metric.
_WEIGHTS = _spelt(
    ("t", 1.0, "t mt tonne tonnes metricton metrictons metrictonnes"),
    ("kg", 1e-3, "kg kgs kilogram kilograms kilos"),
    ("g", 1e-6, "g gm gram grams"),
    ("lb", T_PER_LB, "lb lbs pound pounds"),
    ("short tons", 2000 * T_PER_LB, "shortton shorttons"),
)
_MULTIPLES = _spelt(
    ("thousand", 1e3, "1000 1000s 000 000s x1000 thousand thousands thousandsof 1000sof"),
    ("million", 1e6, "million millions millionsof mil mill 1000000"),
)
_LARGE_WEIGHTS = _spelt(
    ("thousand t", 1e3, "kt kmt kilotonnes"),
    ("thousand lb", 1e3 * T_PER_LB, "klb klbs"),
    ("million lb", 1e6 * T_PER_LB, "mlb mlbs"),
)
_CRAB = _spelt(("crab", 1.0, "crab crabs no n num number numbers count individuals ind 1"))
_LENGTHS = _spelt(
    ("mm", 1e-3, "mm millimeters millimetres"),
    ("cm", 1e-2, "cm centimeters centimetres"),
    ("m", 1.0, "m meter meters metre metres"),
    ("km", 1e3, "km kilometer kilometers kilometres"),
    ("in", 0.0254, "in inch inches"),
    ("ft", 0.3048, "ft foot feet"),
    ("fathoms", M_PER_FATHOM, "fm fms fa fath fathom fathoms"),
    ("nmi", 1e3 * KM_PER_NMI, "nmi nm nauticalmile nauticalmiles"),
)
_AREAS = _spelt(
    ("nmi²", 1.0, "nmi2 nm2 sqnm sqnmi nmsq nmisq squarenauticalmile squarenauticalmiles"),
    ("km²", 1 / KM2_PER_NMI2, "km2 sqkm kmsq squarekm squarekilometers squarekilometres"),
    ("ha", 1e-2 / KM2_PER_NMI2, "ha hectare hectares"),
    ("m²", 1e-6 / KM2_PER_NMI2, "m2 sqm squaremeters squaremetres"),
)
_TEMPERATURES = _spelt(("°C", 1.0, "c oc degc degreesc celsius degreescelsius")) | dict.fromkeys(
    ("f", "of", "degf", "degreesf", "fahrenheit"), Unit("°F", 5 / 9, zero=32)
)
_SHARES = _spelt(("share", 1.0, "1 share fraction proportion"), ("%", 0.01, "percent pct"))

# What a message offers, for each dimension.
USUAL_UNITS: dict[Dimension, str] = {
    "weight": "t, kg, g, lb, 1000_t or million_lb",
    "count": "crab, thousands or millions",
    "length": "mm, cm, m, km, in, ft, fathoms or nmi",
    "area": "nmi2, km2, ha or m2",
    "weight per area": "t, kg, g or lb, then _per_nmi2, _per_km2 or _per_ha",
    "count per area": "per_nmi2, per_km2 or per_ha",
    "temperature": "c or f",
    "share": "fraction or percent",
}


@cache
def units_of(dimension: Dimension) -> Mapping[str, Unit]:
    """Give a dimension's units, by their spellings.

    Examples
    --------
    >>> units_of("weight")["1000t"].size, units_of("weight per area")["kgperha"].name
    (1000.0, 'kg/ha')
    """
    if dimension == "weight":
        return _with_multiples(_WEIGHTS) | _LARGE_WEIGHTS
    if dimension == "count":
        return _with_multiples({"": _CRAB["crab"]} | _CRAB)
    if dimension == "weight per area":
        return _per_area(_WEIGHTS)
    if dimension == "count per area":
        return _per_area(units_of("count"))
    plain = {"length": _LENGTHS, "area": _AREAS, "temperature": _TEMPERATURES, "share": _SHARES}
    return plain[dimension]


def _with_multiples(units: dict[str, Unit]) -> dict[str, Unit]:
    found = dict(units)
    for prefix, multiple in _MULTIPLES.items():
        for word, unit in units.items():
            large = Unit(f"{multiple.name} {unit.name}", multiple.size * unit.size)
            found[prefix + word] = found[word + prefix] = large
    return found


def _per_area(amounts: Mapping[str, Unit]) -> dict[str, Unit]:
    found = {}
    for word, amount in amounts.items():
        for area_word, area in _AREAS.items():
            density = Unit(f"{amount.name}/{area.name}", amount.size, area.size)
            found[word + area_word] = found[f"{word}per{area_word}"] = density
    return found
