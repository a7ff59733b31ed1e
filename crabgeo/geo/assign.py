"""Where does each row of a table lie?"""

import os
from collections.abc import Mapping

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, Ints
from crabgeo.base.checks import check_year
from crabgeo.base.notes import count, note, noted
from crabgeo.geo import grid, slope
from crabgeo.geo.layers import official_subareas
from crabgeo.geo.polygons import Polygons
from crabgeo.geo.projection import contains, first_containing
from crabgeo.geo.regions import DISTRICTS, NMFS_AREAS, region
from crabgeo.geo.stat_areas import StatAreas
from crabgeo.readers.inputs import TableLike, read_positions


@noted
def assign_points(
    table: TableLike,
    *,
    year: int | None = None,
    stat_areas: Polygons | None = None,
    polygons: Polygons | None = None,
    bathymetry: str | os.PathLike[str] | None = None,
    columns: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Add the station and the areas that each position lies in, keeping rows and columns as given.

    Corner stations count in their years: each row's own, or ``year`` where it has none.
    ``stat_areas`` and ``polygons`` (slope strata) replace the built-in shapes, and
    ``bathymetry`` the built-in depths, for rows without a depth of their own.

    Examples
    --------
    >>> tow = pd.DataFrame({"lon": [-169.6], "lat": [57.3]})
    >>> assign_points(tow, year=2020)[["station", "district", "stat_area"]].values.tolist()
    [['H-20', 'pribilof-district', 695700]]
    """
    given, rows = read_positions(table, columns)
    x, y = rows.longitude.to_numpy(), rows.latitude.to_numpy()
    years = _years(rows.year.to_numpy(), year)
    nowhere = np.isnan(x + y)
    if nowhere.any():
        note(f"{count(nowhere.sum(), 'row')} without a position left unassigned.")
    subarea = _subareas(x, y, rows.depth_m.to_numpy(), polygons, bathymetry)
    nmfs = first_containing([region(f"nmfs-{number}") for number in NMFS_AREAS], x, y)
    district = first_containing(map(region, DISTRICTS), x, y)
    code = StatAreas.load(stat_areas).code_at(x, y)
    added = {
        "station": grid.station_at(x, y, years),
        "district": pd.Categorical.from_codes(district, DISTRICTS),
        "in_pihcz": pd.arrays.BooleanArray(contains(region("pihcz"), x, y), nowhere),
        "stat_area": pd.arrays.IntegerArray(np.nan_to_num(code).astype(int), np.isnan(code)),
        "nmfs_area": pd.arrays.IntegerArray(np.array(NMFS_AREAS)[nmfs], nmfs < 0),
        "slope_subarea": pd.arrays.IntegerArray(subarea, subarea == 0),
    }
    return _make_room(given, list(added)).assign(**added)


def _subareas(
    x: Floats,
    y: Floats,
    depth_m: Floats,
    polygons: Polygons | None,
    bathymetry: str | os.PathLike[str] | None,
) -> Ints:
    if polygons is not None:
        shapes, by_shape = official_subareas(polygons), np.ones(len(x), bool)
    elif bathymetry is not None:
        shapes, by_shape = (
            slope.dissolve_subareas(slope.trace_strata(bathymetry)),
            np.isnan(depth_m),
        )
    else:
        return slope.stratum_at(x, y, depth_m) // 10
    found = np.array([*shapes, 0])[first_containing(shapes.values(), x, y)]
    found[~by_shape] = slope.stratum_at(x[~by_shape], y[~by_shape], depth_m[~by_shape]) // 10
    return np.asarray(found)


def _years(own: Floats, year: int | None) -> Floats:
    undated = np.isnan(own)
    if year is not None:
        check_year(year)
        if np.any(own[~undated] != year):
            note(f"Rows with a year of their own keep it; {year} stands only for the others.")
        return np.where(undated, year, own)
    if undated.any():
        note(
            f"{count(undated.sum(), 'row')} without a year got today's grid, which has no "
            "corner stations. Give --year for an earlier one."
        )
    return own


def _make_room(given: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Rename the input's columns that ours would overwrite."""
    for name in names:
        if name in given.columns:
            spare = f"{name}_input"
            while spare in given.columns:
                spare += "_"
            note(f"The input's column '{name}' is kept as '{spare}'.")
            given = given.rename(columns={name: spare})
    return given
