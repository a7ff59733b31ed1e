"""Maps of the regions, and of a stock's strata and stations."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, Unpack

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from shapely.affinity import translate

from crabgeo.base.notes import spans
from crabgeo.geo import grid, slope
from crabgeo.geo.boundaries import Boundary, BoundaryLike, load_boundary
from crabgeo.geo.layers import official_subareas
from crabgeo.geo.polygons import Polygons
from crabgeo.geo.projection import contains, project, project_xy
from crabgeo.plots.basemap import HALO, extent_of, fill, map_axes, map_legend, outline_pihcz
from crabgeo.plots.drawing import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    RED,
    Where,
    drawing,
    plain,
)
from crabgeo.readers.inputs import SURVEY_KINDS, Data, as_inputs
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


def boundary_label(name: str, width: int = 22) -> str:
    """Write a region's name in words, and any other as it is."""
    parts = name.split(",")
    if set(parts) <= set(slope.SLOPE_REGIONS):
        numbers = spans(slope.SLOPE_REGIONS[part] for part in parts)
        return f"Slope subarea{'s' * (len(parts) > 1)} {numbers}"
    words = [_NAMES.get(part, part.replace("nmfs-", "NMFS area ")) for part in parts]
    return plain(", ".join(word.strip() for word in words), width)


@drawing
def map_regions(
    names: Sequence[BoundaryLike] = (),
    *,
    polygons: Polygons | None = None,
    ax: Where = None,
    width: float | None = None,
    north_up: bool | None = None,
) -> list[Axes]:
    """Map regions or polygon files; by default Area Q's districts, the strip and the PIHCZ."""
    given = [names] if isinstance(names, str) else list(names)
    boundaries = [load_boundary(name) for name in given or _REGIONS]
    official = None if polygons is None else official_subareas(polygons)
    shapes = [boundary.shape(official) for boundary in boundaries]
    title = "Regions" if given else "King crab Registration Area Q and Bristol Bay"
    if all(boundary.whole_subareas for boundary in boundaries):
        title = "Subareas of the slope survey"
    axes, handles = map_axes(ax, extent_of(shapes), title), []
    colours = cycle(COLOURS[:6]) if given else (colour for _, colour in _REGIONS.values())
    for boundary, shape, colour in zip(boundaries, shapes, colours, strict=False):
        small = shape.area < 15
        look: dict[str, Any] = {
            "facecolor": to_rgba(colour, 0.55 if small else 0.16),
            "edgecolor": colour,
            "linewidth": 0.9,
        }
        if boundary.name == "st-matthew-section" and not given:
            look |= {"facecolor": "none", "hatch": "..", "edgecolor": to_rgba(colour, 0.6)}
        fill(axes[0], [shape], zorder=3, **look)
        sketch = " (approximate)" * (boundary.is_approximate and not official)
        handles.append(
            Patch(label=boundary_label(boundary.name) + sketch.replace(" ", "\n"), **look)
        )
    map_legend(axes, handles[:16])
    return axes


@drawing
def map_strata(
    stock: StockLike,
    data: Data | None = None,
    *,
    year: int | None = None,
    ax: Where = None,
    **options: Unpack[DesignOptions],
) -> list[Axes]:
    """Map one year's strata on the survey grid, with the stations towed or else those planned."""
    stock, inputs, design = load_stock(stock), as_inputs(data), Design.of(options)
    inputs.note_unused(*SURVEY_KINDS)
    stations = given_stations(stock, inputs, design)
    return draw_strata(
        stock, strata_in(stock, inputs, stations, design, year), stations, design, ax
    )


def draw_strata(
    stock: Stock, strata: pd.DataFrame, stations: pd.DataFrame | None, design: Design, ax: Where
) -> list[Axes]:
    """Map a table of strata, whose shapes are in degrees."""
    year, on_shelf = int(strata.year.iloc[0]), stock.survey.kind == "shelf"
    boundary = design.cut_to(stock) or home(stock)
    shapes = strata.geometry.to_numpy()
    extent = extent_of([boundary.geometry] if shapely.is_empty(shapes).all() else shapes)
    axes = map_axes(ax, extent, f"{stock.name}: strata and stations, {year}")
    by_subarea = not on_shelf and strata.stratum.str.fullmatch(r"[1-6]\d").all()
    handles = (_slope_strata if by_subarea else _named_strata)(axes[0], strata)
    if on_shelf:
        cells = [grid.station_polygon(cell) for cell in grid.STANDARD_CELLS]
        fill(axes[0], cells, facecolor="white", edgecolor="#b0b0b0", linewidth=0.4, zorder=1)
        handles += outline_pihcz(axes)
    if not boundary.is_approximate:
        handles.append(outline_boundary(axes[0], boundary, RED, linestyle="--"))
    if stations is None and on_shelf:
        stations = design_stations(stock, year)
    if stations is not None:
        rows = stations[(stations.year == year) & (design.corners | ~stations.corner)]
        handles += _stations(axes[0], rows, shapely.union_all(shapes), on_shelf)
    map_legend(axes, handles)
    return axes


def outline_boundary(
    ax: Axes, boundary: Boundary, colour: Any, label: str = "", **look: Any
) -> Line2D:
    """Outline a boundary, and give its entry for a legend."""
    look = {"linewidth": 1.2} | look
    fill(ax, [boundary.geometry], facecolor="none", edgecolor=colour, zorder=4.4, **look)
    return Line2D([], [], color=colour, label=boundary_label(label or boundary.name), **look)


def _named_strata(ax: Axes, strata: pd.DataFrame) -> list[Any]:
    handles = []
    colours = cycle((BLUE, ORANGE, GREEN, PINK, GREY))
    for row, colour in zip(strata.itertuples(), colours, strict=False):
        look: dict[str, Any] = {
            "facecolor": to_rgba(colour, 0.3),
            "edgecolor": colour,
            "linewidth": 0.8,
        }
        fill(ax, [row.geometry], zorder=2, **look)
        handles.append(Patch(label=f"{plain(row.stratum, 22)}\n{row.area_nmi2:,.0f} nmi²", **look))
    rest = Patch(color="none", label=f"and {len(handles) - 6} more strata")
    return handles if len(handles) <= 7 else [*handles[:6], rest]


def _slope_strata(ax: Axes, strata: pd.DataFrame) -> list[Any]:
    handles = []
    for subarea, rows in strata.groupby(strata.stratum.str[0].astype(int)):
        colour, zone = COLOURS[subarea - 1], rows.stratum.str[1].astype(int)
        shades = [to_rgba(colour, 0.25 + 0.7 * each / zone.max()) for each in zone]
        fill(ax, rows.geometry, facecolor=shades, linewidth=0, zorder=3)
        label = f"Subarea {subarea}\n{rows.area_km2.sum():,.0f} km²"
        handles.append(Patch(facecolor=to_rgba(colour, 0.65), label=label))
        shape = project(shapely.union_all(rows.geometry))
        if not shape.is_empty:
            seaward = translate(shape.centroid, -40_000, -40_000)
            x, y = shapely.shortest_line(shape.buffer(20_000, 2).boundary, seaward).coords[0]
            look: dict[str, Any] = {"weight": "bold", "ha": "center", "va": "center", "zorder": 8}
            ax.text(x, y, str(subarea), color=colour, size=12, path_effects=HALO, **look)
    remark = "Darker is deeper" + ";\nshapes approximate" * bool(strata.approximate.any())
    return [*handles, Patch(color="none", label=remark)]


def _stations(ax: Axes, rows: pd.DataFrame, area: shapely.Geometry, on_shelf: bool) -> list[Any]:
    if on_shelf:
        rows = rows[contains(area.buffer(1e-4), rows.x, rows.y)]
    kinds: dict[str, tuple[Any, dict[str, Any]]] = {
        "Station" if on_shelf else "Haul": (
            ~rows.corner,
            {"marker": "o", "ms": 3 if on_shelf else 2, "mew": 0},
        ),
        "Corner station": (rows.corner, {"marker": "D", "ms": 4, "mfc": "white", "mew": 0.9}),
    }
    handles = []
    for label, (marks, look) in kinds.items():
        if np.any(marks):
            x, y = project_xy(rows.longitude[marks], rows.latitude[marks]).T
            handles += ax.plot(x, y, linestyle="", color=INK, zorder=6, label=label, **look)
    return handles
