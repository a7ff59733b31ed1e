"""Where does each row of a table lie?"""

import os
from collections.abc import Mapping

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, Ints
from crabgeo.base.checks import check_year
from crabgeo.base.docs import documented
from crabgeo.base.notes import count, note, noted
from crabgeo.geo import grid, slope
from crabgeo.geo.layers import official_subareas
from crabgeo.geo.polygons import Polygons
from crabgeo.geo.projection import contains, first_containing
from crabgeo.geo.regions import DISTRICTS, NMFS_AREAS, region
from crabgeo.geo.stat_areas import StatAreas
from crabgeo.readers import values
from crabgeo.readers.inputs import TableLike, read_positions

# No leading zero, and no more whole digits than Excel keeps.
_PLAIN_NUMBER = r"[-+]?(0|[1-9]\d{0,14})([.,]\d+)?([eE][-+]\d\d?)?"


@documented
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

    Parameters
    ----------
    table : path or DataFrame
        Any table with a longitude and a latitude, in decimal degrees or with minutes.
    year : int, optional
        The grid's year, for rows without their own. Corner stations count only in their years.
    stat_areas : path or GeoDataFrame, optional
        Official polygons of the ADF&G stat areas, in place of the built-in cells.
    polygons : path or GeoDataFrame, optional
        The slope's official strata, in place of the built-in sketch.
    bathymetry : path, optional
        A GeoTIFF or NetCDF grid in place of the built-in depths, for rows without a depth.
    columns : dict, optional
        Your headers for our columns, as ``{"longitude": "X"}``.

    Returns
    -------
    DataFrame
        The table, then ``station``, ``district``, ``in_pihcz``, ``stat_area``, ``nmfs_area``
        (513, 517 or 521) and ``slope_subarea``. Each is empty where it does not apply.

        {notes}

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


def with_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the columns of text that hold only numbers into numbers. Codes such as 007 stay.

    Examples
    --------
    >>> given = pd.DataFrame({"id": ["007", "12"], "lat": ["57.30", "58"], "kg": ["1,5", "2"]})
    >>> with_numbers(given).iloc[0].tolist()
    ['007', np.float64(57.3), np.float64(1.5)]
    """
    table = table.copy()
    for place in np.flatnonzero([dtype == "str" for dtype in table.dtypes]):
        cells = table.iloc[:, place].str.strip()
        cells = cells.mask(cells.isin(("", "NA")))
        written = cells.dropna()
        commas = written[written.str.contains(",")]
        could_be_thousands = len(commas) > 0 and commas.str.fullmatch(values.TWO_WAY).all()
        two_marks = len(commas) > 0 and written.str.contains(".", regex=False).any()
        if written.str.fullmatch(_PLAIN_NUMBER).all() and not (could_be_thousands or two_marks):
            table.isetitem(place, cells.str.replace(",", ".").astype(float))
    return table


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
