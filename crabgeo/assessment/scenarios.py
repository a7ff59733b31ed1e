"""Scenarios: a boundary, a design, or both, to set beside the base case."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from crabgeo.assessment.case import Case
from crabgeo.base import caps
from crabgeo.base.checks import check_choice, split_names
from crabgeo.geo.boundaries import Boundary, BoundaryLike, load_boundary
from crabgeo.stocks.rules import Zeros
from crabgeo.stocks.stock import Method, places
from crabgeo.strata.design import footprint

AS_ASSESSED = "As assessed"
_ALTERNATIVES = ("corners", "method", "zeros")


@dataclass(frozen=True)
class Scenario:
    """A named boundary or design. What it leaves as None is as in the run as a whole.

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
class Plan:
    """A scenario with its boundary loaded and every choice made. None is the stock's own area."""

    name: str
    boundary: Boundary | None
    corners: bool
    method: Method
    zeros: Zeros


def plan_scenarios(case: Case, scenarios: Scenarios, vary: str | Sequence[str] = ()) -> list[Plan]:
    """Settle the scenarios given, or the stock's standard ones, each with its alternatives."""
    given = list(scenarios) if isinstance(scenarios, list | tuple) else [scenarios]
    varied = split_names(vary, _ALTERNATIVES)
    caps.SCENARIOS.check(len(given), "The list of boundaries")
    if not given:
        given = [Scenario(AS_ASSESSED), *([] if varied else _standard(case))]
    plans = [plan for each in given for plan in _with_alternatives(_plan(case, each), varied)]
    caps.SCENARIOS.check(len(plans), "The list of boundaries and designs")
    seen = Counter[str]()
    for place, plan in enumerate(plans):
        seen[plan.name] += 1
        if seen[plan.name] > 1:
            plans[place] = replace(plan, name=f"{plan.name} ({seen[plan.name]})")
    return plans


def _standard(case: Case) -> list[Scenario]:
    stock = case.stock
    return [
        Scenario(
            s.name,
            places(stock, s.boundary),
            places(stock, s.exclude),
            s.corners,
            s.method,
            s.zeros,
        )
        for s in stock.scenarios
    ]


def _plan(case: Case, scenario: Scenario | BoundaryLike) -> Plan:
    design = case.design
    if not isinstance(scenario, Scenario):
        loaded = load_boundary(scenario)
        scenario = Scenario(loaded.name, loaded)
    boundary = design.area if scenario.boundary is None else load_boundary(scenario.boundary)
    for hole in (scenario.exclude, design.hole):
        if hole is not None:
            boundary = load_boundary(boundary or footprint(case.stock), hole)
    method, zeros = scenario.method or design.method, scenario.zeros or case.rule.zeros
    check_choice("method", method, Method)
    check_choice("treatment of zeros", zeros, Zeros)
    corners = design.corners if scenario.corners is None else scenario.corners
    return Plan(scenario.name, boundary, corners, method, zeros)


def _with_alternatives(plan: Plan, varied: list[str]) -> list[Plan]:
    """Follow a plan by those that differ from it in one choice."""
    plans, name = [plan], plan.name
    if "corners" in varied:
        label = "no corners" if plan.corners else "with corners"
        plans.append(replace(plan, name=f"{name}, {label}", corners=not plan.corners))
    if "method" in varied:
        method: Method = "clip" if plan.method == "count" else "count"
        plans.append(replace(plan, name=f"{name}, {method}", method=method))
    choices: list[Zeros] = ["drop", "constant", "tweedie"] if "zeros" in varied else []
    others = [zeros for zeros in choices if zeros != plan.zeros]
    return plans + [replace(plan, name=f"{name}, zeros {zeros}", zeros=zeros) for zeros in others]
