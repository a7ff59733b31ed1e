"""Names, weights and changes, as a sentence gives them."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Literal

from crabgeo.base.crab_years import crab_year_text
from crabgeo.base.notes import count, spans
from crabgeo.base.units import T_PER_LB
from crabgeo.geo.slope import SLOPE_REGIONS
from crabgeo.geo.spelling import REGIONS
from crabgeo.stocks.stock import built_in_stocks

Units = Literal["t", "lb"]
MOST_TOLD = 4  # alternatives; of more, a paragraph gives a count or ranges
_SLOPE_SUBAREAS = re.compile(r"(?<![^\s,])slope-[1-6](?:,slope-[1-6])*(?![^\s,])")
_REGION = re.compile(rf"(?<![^\s,])(?:{'|'.join(REGIONS)})(?=$|[\s,]|[+-][\d.]+ ?(?:nmi?|km))")
_GROWTH = re.compile(r"(?<=\S)([+-])([\d.]+) ?(nmi?|km)\b")


def name_text(name: str) -> str:
    """Write the regions in a scenario's name as a reader would say them.

    Examples
    --------
    >>> name_text("pihcz+10nmi"), name_text("pribilof-district without nmfs-513")
    ('PIHCZ grown by 10 nmi', 'Pribilof District without NMFS 513')
    >>> name_text("slope-2,slope-3,slope-4"), name_text("my-line")
    ('Slope subareas 2–4', 'my-line')
    """
    name = _SLOPE_SUBAREAS.sub(_subareas_text, name)
    name = _REGION.sub(_region_text, name)
    return _GROWTH.sub(_growth_text, name)


def _subareas_text(found: re.Match[str]) -> str:
    numbers = {SLOPE_REGIONS[name] for name in found[0].split(",")}
    noun = "subarea" if len(numbers) == 1 else "subareas"
    return f"Slope {noun} {spans(numbers)}"


def _region_text(found: re.Match[str]) -> str:
    initials = {"pihcz", "nmfs", *built_in_stocks()}
    words = found[0].split("-")
    return " ".join(word.upper() if word in initials else word.capitalize() for word in words)


def _growth_text(found: re.Match[str]) -> str:
    unit = "km" if found[3] == "km" else "nmi"
    return f" {'grown' if found[1] == '+' else 'shrunk'} by {found[2]} {unit}"


def names_text(names: Sequence[str]) -> str:
    """Quote some scenarios' names, or of many give the count.

    Examples
    --------
    >>> names_text(["pihcz-5km", "mine"]), names_text(list("abcde"))
    ('“PIHCZ shrunk by 5 km” and “mine”', '5 alternatives')
    """
    if len(names) > MOST_TOLD:
        return count(len(names), "alternative")
    return listed([f"“{name_text(name)}”" for name in names])


def crab_years_text(years: Iterable[int]) -> str:
    """Write runs of crab years.

    Examples
    --------
    >>> crab_years_text([2017, 2019, 2020, 2021])
    '2017/18, 2019/20–2021/22'
    """
    return re.sub(r"\d{4}", lambda year: crab_year_text(int(year[0])), spans(years))


def status_text(status_ratio: float) -> str:
    """Write a share of B_MSY, and never round it onto the line of a status or a tier.

    Examples
    --------
    >>> status_text(0.497), status_text(0.49999), status_text(0.5), status_text(0.2512)
    ('49.7%', '49.9%', '50%', '25.1%')
    """
    for line in (0.25, 0.5, 1):
        if 0 < abs(status_ratio - line) <= 0.005:
            nearest = max(abs(status_ratio - line), 0.001)
            return f"{line + math.copysign(nearest, status_ratio - line):.1%}"
    return percent_text(status_ratio)


def group_text(group: str) -> str:
    """Write a size and sex group in the plural.

    Examples
    --------
    >>> group_text("all_male"), group_text("total")
    ('all males', 'all crab')
    """
    words = "all crab" if group == "total" else group.replace("_", " ")
    return f"{words}s" if words.endswith(("male", "recruit")) else words


def number_text(value: float, *, signed: bool = False) -> str:
    """Write a number to three figures, or whole if it has more.

    Examples
    --------
    >>> number_text(4195.3), number_text(-0.039419), number_text(0.9996, signed=True)
    ('4,195', '−0.0394', '+1.00')
    """
    if abs(value) < 1e-12:
        return "0"
    decimals = max(0, 2 - math.floor(math.log10(abs(float(f"{value:.3g}")))))
    return f"{value:{'+' if signed else ''},.{decimals}f}".replace("-", "−")


def in_units(tonnes: float, units: Units) -> float:
    """Give a weight in tonnes or pounds."""
    return tonnes if units == "t" else tonnes / T_PER_LB


def weight_text(tonnes: float, units: Units, *, signed: bool = False) -> str:
    """Write a weight with its unit.

    Examples
    --------
    >>> weight_text(1.16, "t"), weight_text(1.16, "lb"), weight_text(4200, "lb")
    ('1.16 t', '2,557 lb', '9.26 million lb')
    """
    weight = in_units(tonnes, units)
    if units == "lb" and abs(weight) >= 1e6:
        return f"{number_text(weight / 1e6, signed=signed)} million lb"
    return f"{number_text(weight, signed=signed)} {units}"


def percent_text(share: float, *, signed: bool = False) -> str:
    """Write a share, with a decimal where it is small, and never a part as none or all.

    Examples
    --------
    >>> [percent_text(share) for share in (0.37, 0.0173, 0.0002, 0.998, 1, 0)]
    ['37%', '1.7%', '<0.1%', '>99%', '100%', '0%']
    """
    size = abs(share)
    if size < 1e-9:
        return "0%"
    if size < 0.0005:
        return "<0.1%"
    if 0.995 <= size < 1 - 1e-9 and not signed:
        return ">99%"
    decimals = 1 if size < 0.0995 else 0
    return f"{share:{'+' if signed else ''},.{decimals}%}".replace("-", "−")


def listed(items: Sequence[str]) -> str:
    """Join items as a sentence does.

    Examples
    --------
    >>> listed(["a", "b", "c"]), listed(["a"])
    ('a, b and c', 'a')
    """
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
