"""Maps of the regions, and of a stock's strata and stations."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, Unpack

import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from crabgeo.assessment.wording import name_text
from crabgeo.base.docs import documented
from crabgeo.base.notes import spans
from crabgeo.gate.entry import inputs_for
from crabgeo.geo import slope
from crabgeo.geo.boundaries import Boundary, BoundaryLike, load_boundary
from crabgeo.geo.layers import official_subareas
from crabgeo.geo.polygons import Polygons
from crabgeo.geo.projection import contains
from crabgeo.plots.basemap import extent_of, fill, map_axes, map_legend, outline_pihcz
from crabgeo.plots.drawing import (
    BLUE,
    COLOURS,
    GREEN,
    ORANGE,
    PINK,
    RED,
    Where,
    drawing,
    plain,
)
from crabgeo.plots.strata import draw_grid, draw_named_strata, draw_slope_strata, draw_stations
from crabgeo.readers.inputs import SURVEY_KINDS, Data
from crabgeo.stocks.stock import Stock, StockLike, home, load_stock
from crabgeo.strata.design import Design, DesignOptions
from crabgeo.survey.strata import design_stations, given_stations, strata_in

_REGIONS = {  # in the order of drawing
    "northern-district": ("Northern District", GREEN),
    "st-matthew-section": ("St. Matthew Section", GREEN),
    "pribilof-district": ("Pribilof District", BLUE),
    "bristol-bay": ("Bristol Bay", PINK),
    "east-strip": ("20 nmi strip", ORANGE),
    "pihcz": ("Habitat Conservation Zone (PIHCZ)", RED),
}
_NAMES = {name: label for name, (label, _) in _REGIONS.items()} | {
    "area-q": "Registration Area Q",
    "pibkc-stock-area": "Blue king crab stock area",
}
_MOST_IN_LEGEND = 16
_SMALL_SQUARE_DEGREES = 15


def boundary_label(name: str, width: int = 22) -> str:
    """Write a region's name in words, and any other as it is."""
    parts = name.split(",")
    if set(parts) <= set(slope.SLOPE_REGIONS):
        numbers = spans(slope.SLOPE_REGIONS[part] for part in parts)
        return f"Slope subarea {numbers}" if len(parts) == 1 else f"Slope subareas {numbers}"
    words = [_NAMES.get(part, name_text(part.replace("nmfs-", "NMFS area "))) for part in parts]
    return plain(", ".join(word.strip() for word in words), width)


@documented
@drawing
def map_regions(
    names: Sequence[BoundaryLike] = (),
    *,
    polygons: Polygons | None = None,
    ax: Where = None,
    width: float | None = None,
    north_up: bool | None = None,
) -> list[Axes]:
    """Map regions, or boundaries of your own.

    Parameters
    ----------
    names : list of str, path, Boundary or GeoDataFrame, optional
        Each is drawn in a colour: a region's name, a polygon file, or one of those grown or
        shrunk. By default Area Q's districts, Bristol Bay, the 20 nmi strip and the PIHCZ.
    polygons : path or GeoDataFrame, optional
        The slope's official strata, in place of the approximate shapes of its subareas.
    {ax}
    {width}
    {north_up}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> map_regions(["pihcz+10nmi", "pihcz"], width=6.5, north_up=True)
    <Drawing: 1 panel, 6.5 inches wide>
    """
    given = list(names) if isinstance(names, list | tuple) else [names]
    boundaries = [load_boundary(name) for name in given or _REGIONS]
    official = None if polygons is None else official_subareas(polygons)
    shapes = [boundary.shape(official) for boundary in boundaries]
    title = "Regions" if given else "King crab Registration Area Q and Bristol Bay"
    if all(boundary.whole_subareas for boundary in boundaries):
        title = "Subareas of the slope survey"
    axes = map_axes(ax, extent_of(shapes), title)
    colours = cycle(COLOURS[:6]) if given else (colour for _, colour in _REGIONS.values())
    handles = []
    for boundary, shape, colour in zip(boundaries, shapes, colours, strict=False):
        is_part_of_another = not given and boundary.name == "st-matthew-section"
        look = _dotted(colour) if is_part_of_another else _tinted(colour, shape)
        fill(axes[0], [shape], zorder=3, **look)
        label = boundary_label(boundary.name)
        if boundary.is_approximate and not official:
            label += "\n(approximate)"
        handles.append(Patch(label=label, **look))
    map_legend(axes, handles[:_MOST_IN_LEGEND])
    return axes


def _tinted(colour: str, shape: shapely.Geometry) -> dict[str, Any]:
    strength = 0.45 if shape.area < _SMALL_SQUARE_DEGREES else 0.16
    return {"facecolor": to_rgba(colour, strength), "edgecolor": colour, "linewidth": 0.9}


def _dotted(colour: str) -> dict[str, Any]:
    return {"facecolor": "none", "hatch": "..", "edgecolor": to_rgba(colour, 0.6), "linewidth": 0.9}


@documented
@drawing
def map_strata(
    stock: StockLike,
    data: Data | None = None,
    *,
    year: int | None = None,
    ax: Where = None,
    width: float | None = None,
    north_up: bool | None = None,
    **options: Unpack[DesignOptions],
) -> list[Axes]:
    """Map one year's strata, with the stations towed, or without data those planned.

    A ``boundary`` of your own is shown whole.

    Parameters
    ----------
    {stock}
    {data}
    year : int, optional
        The survey's year. By default the last in the data.
    {ax}
    {width}
    {north_up}
    **options
        The boundary and how it cuts the strata: see Other Parameters.

    Other Parameters
    ----------------
    {design_options}

    Returns
    -------
    {drawing}

    Examples
    --------
    >>> map_strata("pibkc", year=2023, boundary="pihcz", width=6.5)
    <Drawing: 1 panel, 6.5 inches wide>
    """
    stock, design = load_stock(stock), Design.of(options)
    inputs = inputs_for(stock, data)
    inputs.note_unused(*SURVEY_KINDS)
    stations = given_stations(stock, inputs, design)
    strata = strata_in(stock, inputs, stations, design, year)
    return draw_strata(stock, strata, stations, design, ax)


def draw_strata(
    stock: Stock, strata: pd.DataFrame, stations: pd.DataFrame | None, design: Design, ax: Where
) -> list[Axes]:
    """Map a table of strata, whose shapes are in degrees."""
    year, on_shelf = int(strata.year.iloc[0]), stock.survey.kind == "shelf"
    users_own = design.cut_to(stock)
    boundary = users_own or home(stock)
    shapes = strata.geometry.to_numpy()
    # A stock's own district runs far out to sea, so its map shows only the strata.
    shows_whole = (users_own and design.boundary is not None) or shapely.is_empty(shapes).all()
    extent = extent_of([*shapes, boundary.geometry] if shows_whole else shapes)
    axes = map_axes(ax, extent, f"{stock.name}: strata and stations, {year}")
    (panel,) = axes

    by_subarea = not on_shelf and strata.stratum.str.fullmatch(r"[1-6]\d").all()
    draw = draw_slope_strata if by_subarea else draw_named_strata
    handles: list[Any] = draw(panel, strata)
    if on_shelf:
        draw_grid(panel)
        handles += outline_pihcz(axes)
    if not boundary.is_approximate:
        handles.append(outline_boundary(panel, boundary, RED, linestyle="--", zorder=4.55))
    if stations is None and on_shelf:
        stations = design_stations(stock, year)
    if stations is not None:
        rows = stations[(stations.year == year) & (design.corners | ~stations.corner)]
        if on_shelf:
            rows = rows[contains(shapely.union_all(shapes).buffer(1e-4), rows.x, rows.y)]
        handles += draw_stations(panel, rows, on_shelf=on_shelf)
    map_legend(axes, handles)
    return axes


def outline_boundary(
    ax: Axes, boundary: Boundary, colour: Any, label: str = "", **look: Any
) -> Line2D:
    """Outline a boundary, and give its entry for a legend."""
    look = {"linewidth": 1.2, "zorder": 4.4} | look
    fill(ax, [boundary.geometry], facecolor="none", edgecolor=colour, **look)
    return Line2D([], [], color=colour, label=boundary_label(label or boundary.name), **look)
