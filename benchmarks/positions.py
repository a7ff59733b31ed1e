"""Positions assigned to regions, stations and stat areas."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import geopandas
import pandas as pd
from timing import RANDOM, Row, best

import crabgeo


def positions(_: Path) -> Iterator[Row]:
    """Assigning a million positions, beside a spatial join with the same layers."""
    x, y = RANDOM.uniform((-179, 54.5), (-158, 62), (1_000_000, 2)).T
    table = pd.DataFrame({"longitude": x, "latitude": y})
    regions = crabgeo.list_regions().set_index("name", drop=False)
    kinds = ["pribilof-district|northern|bristol", "pihcz", "nmfs", "slope"]
    layers = [regions[regions.name.str.match(kind)].reset_index(drop=True) for kind in kinds]
    layers += [crabgeo.shelf_grid(2023), crabgeo.stat_area_polygons()]

    def join() -> None:
        points = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(x, y), crs=4269).to_crs(
            3338
        )
        for layer in layers:
            geopandas.sjoin(points, layer, how="left", predicate="within")

    ours = best(partial(crabgeo.assign_points, table, year=2023))
    yield Row(
        "`assign`, 1 million positions", ours, "`geopandas.sjoin`", best(join, 2), "at most 0.33"
    )


PARTS = [positions]
