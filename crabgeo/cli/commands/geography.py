"""The commands on where things are: regions and assign."""

from pathlib import Path
from typing import Annotated, Any

import typer

import crabgeo
from crabgeo.base.notes import label, some
from crabgeo.cli.options import (
    Bathymetry,
    Columns,
    Out,
    Polygons,
    StatAreas,
    option,
    pairs,
)
from crabgeo.cli.output import LAYERS, TABLES, check_target, emit


def regions(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="B", help="Regions or any other boundaries, as pihcz+10nmi."),
    ] = None,
    out: Annotated[
        Path | None,
        option(
            "--out", "FILE", "A .shp, .gpkg or .geojson file, a table, or a folder for every layer."
        ),
    ] = None,
    polygons: Polygons = None,
) -> None:
    """List regions or your own boundaries with their areas, or export them for GIS."""
    from crabgeo.geo.boundaries import boundary_files

    names = names or []
    if out and (out.is_dir() or not out.suffix):
        files = crabgeo.export_layers(out, names, polygons=polygons)
        return label(f"Wrote {some(file.name for file in files)} to {out}.")
    check_target(out, LAYERS + TABLES, [f for f in boundary_files([names, polygons]) if f.exists()])
    return emit_layer(crabgeo.list_regions(names, polygons=polygons), out)


def assign(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table with positions.")],
    year: Annotated[
        int | None, option("--year", "Y", "The grid's year, for rows without one.")
    ] = None,
    stat_areas: StatAreas = None,
    polygons: Polygons = None,
    bathymetry: Bathymetry = None,
    column: Columns = None,
    out: Out = None,
) -> None:
    """Add station and area columns to any table of positions."""
    layers: dict[str, Any] = {
        "stat_areas": stat_areas,
        "polygons": polygons,
        "bathymetry": bathymetry,
    }
    check_target(out, TABLES, file, layers)
    columns = pairs(column, "--column", "OURS=THEIRS")
    table = crabgeo.assign_points(file, year=year, columns=columns, **layers)
    if out and out.suffix.lower() == ".xlsx":
        from crabgeo.geo.assign import with_numbers

        table = with_numbers(table)
    emit(table, out)


def emit_layer(layer: Any, out: Path | None) -> None:
    if out and out.suffix.lower() in LAYERS:
        label(f"Wrote {crabgeo.save_layer(layer, out)}.")
    else:
        emit(layer, out)
