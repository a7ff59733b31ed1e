"""Scenarios: a boundary, a design, or both, to set beside the base case."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, get_args

from crabgeo.assessment.data import StockData
from crabgeo.base import caps
from crabgeo.base.checks import check_choice, split_names
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.fishery.places import catch_boundary
from crabgeo.geo.boundaries import Boundary, BoundaryLike, load_boundary
from crabgeo.stocks.rules import Zeros
from crabgeo.stocks.stock import Method, Stock, places
from crabgeo.strata.design import cut_to

AS_ASSESSED = "As assessed"
_CHOICES = ("corners", "method", "zeros")


@documented
@dataclass(frozen=True)
class Scenario:
    """A named boundary or survey design. A choice left as None follows the study's options.

    Parameters
    ----------
    name : str
        What to call it in tables and figures.
    {boundary}
    corners : bool, optional
        False drops the corner stations.
    method : {"count", "clip", "measured", "domain"}, optional
        How the boundary cuts the strata.
    zeros : {"drop", "constant", "tweedie"}, optional
        What the random walk does with a survey that caught no crab.

    Examples
    --------
    >>> Scenario("District, no corners", "pribilof-district", corners=False).method is None
    True
    """

    name: str
    boundary: BoundaryLike | None = None
    exclude: BoundaryLike | None = None
    corners: bool | None = None
    method: Method | None = None
    zeros: Zeros | None = None


Scenarios: TypeAlias = Sequence[Scenario | BoundaryLike]


@dataclass(frozen=True)
class Alternative:
    """A scenario with its boundary loaded and every choice made. None is the stock's own area."""

    name: str
    boundary: Boundary | None  # as the catch is cut
    survey_boundary: Boundary | None  # None too if the boundary leaves the survey whole
    corners: bool
    method: Method
    zeros: Zeros

    @property
    def whole_stock(self) -> "Alternative":
        """The same choices, for the stock's own area."""
        return replace(self, boundary=None, survey_boundary=None)


def base_case(data: StockData) -> Alternative:
    """Give the run's own boundary and design."""
    return settle(data, Scenario(AS_ASSESSED))


def alternatives_of(
    data: StockData, scenarios: Scenarios, vary: str | Sequence[str] = ()
) -> list[Alternative]:
    """Settle the scenarios given, or the stock's standard ones, each with its variations."""
    given = list(scenarios) if isinstance(scenarios, list | tuple) else [scenarios]
    varied = split_names(vary, _CHOICES)
    if (data.is_spatial or data.size_model) and set(varied) - {"corners"}:
        model = "spatial" if data.is_spatial else "size"
        raise InputError(f"The {model} model has no method or zeros to vary, only corners.")
    caps.SCENARIOS.check(len(given), "The list of boundaries")
    if not given:
        given = [Scenario(AS_ASSESSED), *([] if varied else _standard(data.stock))]
    found = [each for scenario in given for each in _varied(settle(data, scenario), varied)]
    caps.SCENARIOS.check(len(found), "The list of boundaries and designs")
    seen = Counter[str]()
    for place, each in enumerate(found):
        seen[each.name] += 1
        if seen[each.name] > 1:
            found[place] = replace(each, name=f"{each.name} ({seen[each.name]})")
    return found


def _standard(stock: Stock) -> list[Scenario]:
    return [
        Scenario(
            name=each.name,
            boundary=places(stock, each.boundary),
            exclude=places(stock, each.exclude),
            corners=each.corners,
            method=each.method,
            zeros=each.zeros,
        )
        for each in stock.scenarios
    ]


def settle(data: StockData, scenario: Scenario | BoundaryLike) -> Alternative:
    """Load a scenario's boundary, and take the run's choices where it makes none."""
    design, stock = data.design, data.stock
    if not isinstance(scenario, Scenario):
        loaded = load_boundary(scenario)
        scenario = Scenario(loaded.name, loaded)
    area = design.area if scenario.boundary is None else load_boundary(scenario.boundary)
    holes = [load_boundary(hole) for hole in (scenario.exclude, design.hole) if hole is not None]
    method, zeros = scenario.method or design.method, scenario.zeros or data.rule.zeros
    check_choice("method", method, Method)
    check_choice("treatment of zeros", zeros, Zeros)
    own_polygons = design.polygons is not None
    return Alternative(
        name=_full_name(scenario, design.area, design.hole),
        boundary=catch_boundary(stock, area, holes or None),
        survey_boundary=cut_to(stock, area, holes or None, own_polygons=own_polygons),
        corners=design.corners if scenario.corners is None else scenario.corners,
        method=method,
        zeros=zeros,
    )


def _full_name(scenario: Scenario, area: Boundary | None, hole: Boundary | None) -> str:
    """Add to a scenario's name what the run as a whole does to its boundary."""
    name, takes_area = scenario.name, scenario.boundary is None and area is not None
    if name == AS_ASSESSED and (area or hole):
        name = area.name if area else "The stock"
    elif takes_area and area:
        name = f"{name}, within {area.name}"
    return f"{name} without {hole.name}" if hole else name


def _varied(first: Alternative, choices: list[str]) -> list[Alternative]:
    """Follow an alternative by those that differ from it in one choice."""
    found, name = [first], first.name
    if "corners" in choices:
        corners = "no corners" if first.corners else "with corners"
        found.append(replace(first, name=f"{name}, {corners}", corners=not first.corners))
    if "method" in choices:
        method: Method = "clip" if first.method == "count" else "count"
        found.append(replace(first, name=f"{name}, {method}", method=method))
    if "zeros" in choices:
        others = [zeros for zeros in get_args(Zeros) if zeros != first.zeros]
        found += [replace(first, name=f"{name}, zeros {zeros}", zeros=zeros) for zeros in others]
    return found
