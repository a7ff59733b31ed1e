"""Text that many public docstrings share, and the decorator that puts it in."""

import inspect
import re
import textwrap
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any, TypeVar, cast

from crabgeo.base.arguments import checking_types

_Documented = TypeVar("_Documented", bound=Callable[..., Any])

_BOUNDARY = """\
boundary : str, path, Boundary, GeoDataFrame or list of these, optional
    The area to use in place of the stock's own: a region's name, a polygon file, a file of
    corners, or one of those grown or shrunk, as ``"pihcz+10nmi"``. A list is their union.
exclude : as ``boundary``, optional
    An area to cut out."""

_STRATA = """\
corners : bool, default True
    False drops the corner stations and merges their strata.
method : {"count", "clip", "measured", "domain"}, default "count"
    How a boundary cuts the strata. ``"count"`` takes whole cells by their nominal position,
    ``"clip"`` the design area times the share of the polygon inside, and ``"measured"`` the
    polygon's own area inside. ``"domain"`` keeps the stock's strata and counts the stations
    outside as zero, so that parts add up.
polygons : path or GeoDataFrame, optional
    Strata with a ``stratum`` field: the slope's official ones, or your own.
bathymetry : path, optional
    A GeoTIFF or NetCDF grid of depths from which to trace the slope strata.
depth_breaks : list of float, optional
    Your own edges of the slope's depth zones, in metres.
hot_spots : bool, default False
    Make each station with four or more hauls a stratum of its own.
retow_males : {"first", "both"}, optional
    The tows that give the males at a retowed station. By default as in the stock file.
missing_stations : {"empty", "untowed"}, optional
    What a station is if the data have no row for it: towed without crab, or not towed."""

_CONFIDENTIALITY = """\
stat_areas : path or GeoDataFrame, optional
    Official polygons of the ADF&G stat areas, in place of the built-in cells.
confidential : bool, default False
    Use and show catch of fewer than three vessels, and stamp the result."""

_RULE = """\
index : str, optional
    The group whose biomass goes to the tier rules. By default the stock file's.
year : int, optional
    The year to assess. By default that of the last survey; later surveys are left out.
update : path, DataFrame or list of these, optional
    Years to add to the published series, or to revise in it.
estimator : {"design", "spatial"}, default "design"
    Where the series comes from: smoothed area-swept estimates, or the spatial model.
fit : SpatialFit or path, optional
    A fit of the spatial model to use, so that it need not be made again.
size_model : path, optional
    A GMACS folder. Status and OFL then come from that model, refitted for each boundary.
unlocated : {"share", "whole"}, default "share"
    How much of the catch that has no place a boundary gets: its share of the biomass, or all.
smoother : {"random-walk", "running-mean", "raw"}, optional
    How the surveys are smoothed. This and those below are by default as in the stock file.
zeros : {"drop", "constant", "tweedie"}, optional
    What the random walk does with a survey that caught no crab.
bmsy_years : str or list of int, optional
    The years whose mean biomass is B_MSY, as ``"1980-1984,1990-1997"``. A list or tuple names
    each year: ``(1990, 1997)`` is two years, not a range.
natural_mortality : float, optional
    Natural mortality M, per year.
gamma : float, optional
    F_MSY as a multiple of M.
theta_basis : {"mating", "fishery"}, optional
    The biomass that discard mortality is taken as a share of."""
_OPTIONS_LINE = r"\n\1**options\n\1    Any of the other parameters below.\n\n\1"

SHARED = {
    "stock": """\
stock : str, path or Stock
    A built-in stock (``"pibkc"``, ``"pigkc"``, ``"pirkc"``, ``"smbkc"``, ``"bbrkc"``), or a
    stock file.""",
    "data": """\
data : path, DataFrame, list of these, or Inputs
    Files, folders or frames. Each table is recognised by its columns.""",
    "boundary": _BOUNDARY,
    "confidentiality": _CONFIDENTIALITY,
    "design_options": f"{_BOUNDARY}\n{_STRATA}",
    "chain_options": f"{_BOUNDARY}\n{_STRATA}\n{_RULE}\n{_CONFIDENTIALITY}",
    "scenarios": """\
boundaries : list, optional
    The scenarios, the base first: each as ``boundary`` below, or a `Scenario`. Without any, the
    stock file's standard scenarios run.
vary : str or list of str, optional
    Follow each scenario by its alternatives in ``corners``, ``method`` or ``zeros``.""",
    "replicates": """\
replicates : int, default 0
    Put an interval on each change from the base, from so many paired bootstrap replicates, or
    joint draws of the spatial model.""",
    "level": """\
level : float, default 0.95
    The level of the intervals, between 0 and 1.""",
    "seed": """\
seed : int, default 0
    The seed of the random draws. The same seed gives the same result.""",
    "executor": """\
executor : concurrent.futures.Executor, optional
    Run in parallel: a process pool, or a Dask client's ``get_executor()``.""",
    "progress": """\
progress : callable, optional
    Called as ``progress(done, total)`` as the work goes on.""",
    "abc": """\
buffer : float, optional
    The ABC is the OFL less this share of it. By default the stock file's.
p_star : float, optional
    Set the ABC at this quantile of the OFL's distribution instead, as 0.49.""",
    "series": """\
data : path, DataFrame, list of these, or Inputs
    A series of ``year, biomass_t, cv``, such as `estimate_survey` gives.
index : str, optional
    The group to take, in a table that has several. By default mature males.
end_year : int, optional
    Leave out later surveys, or project to this year. By default the last survey's.""",
    "zeros": """\
zeros : {"drop", "constant", "tweedie"}, default "drop"
    What to do with a survey that caught no crab: leave it out, take it as 0.01 t with a CV of 1.5,
    or fit it as a Tweedie zero.""",
    "ax": """\
ax : matplotlib.axes.Axes, optional
    Draw here instead of on a new figure. For several panels, a list of axes.""",
    "width": """\
width : float, optional
    The picture's width in inches, from 3 to 30. Text keeps its size; 6.5 fills a page of Word.""",
    "units": """\
units : {"t", "lb"}, default "t"
    The unit in which weights are shown.""",
    "north_up": """\
north_up : bool, default False
    Turn the map so that north is up at its centre. Its axes still take metres of EPSG:3338.""",
    "drawing": """\
Drawing
    With ``axes``, ``figure``, ``notes`` and ``save``.""",
    "notes": """\
``attrs["notes"]`` says what was left out or assumed, and ``attrs["warnings"]`` holds those
notes which say that the answer may not be what you think.""",
}


class _Shown(inspect.Signature):
    """A signature that `help` prints without its annotations, which run to many lines."""

    def format(self, **_: Any) -> str:
        return str(self)

    def __str__(self) -> str:
        bare = [each.replace(annotation=each.empty) for each in self.parameters.values()]
        return str(inspect.Signature(bare))


def documented(thing: _Documented) -> _Documented:
    """Make a function or class public: fill in its docstring, and hold calls to its signature.

    Each ``{name}`` that has a line to itself is filled from `SHARED`.
    ``{design_options}`` and ``{chain_options}`` go under "Other Parameters", for a function that
    takes them as ``**options``, which is then listed for it.
    """

    def filled(found: re.Match[str]) -> str:
        return textwrap.indent(SHARED[found[2]], found[1])

    thing.__doc__ = re.sub(r"^( *)\{(\w+)\}$", filled, thing.__doc__ or "", flags=re.MULTILINE)
    if "**options" not in thing.__doc__:
        thing.__doc__ = re.sub(r"\n\n( *)(?=Other Parameters\n)", _OPTIONS_LINE, thing.__doc__)
    if isinstance(thing, type) and is_dataclass(thing):
        thing.__init__ = checking_types(thing.__init__)  # type: ignore[method-assign]
    if not inspect.isfunction(thing):
        return thing
    full, checked = inspect.signature(thing), checking_types(thing)
    shown = _Shown(list(full.parameters.values()), return_annotation=full.return_annotation)
    checked.__signature__ = shown  # type: ignore[attr-defined]
    return cast(_Documented, checked)
