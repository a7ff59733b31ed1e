"""What the spatial model is fitted to: one group's tows, their stations and the surveyed area."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree
from shapely import Geometry

from crabgeo.base import caps
from crabgeo.base.arrays import Bools, Floats
from crabgeo.base.checks import check_year
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, note, spans, warn
from crabgeo.base.units import KM2_PER_NMI2
from crabgeo.geo.projection import area_km2, contains, polygonal, project_xy, unproject
from crabgeo.spatial.cells import Ground
from crabgeo.spatial.model.fields import Matern
from crabgeo.spatial.model.laplace import Model
from crabgeo.spatial.surface import Measure, select, strata_area
from crabgeo.stocks.stock import Stock, home
from crabgeo.strata.design import Design, footprint
from crabgeo.survey.estimate import survey_table
from crabgeo.survey.loading import Survey

FEWEST_POSITIVE_TOWS, FEWEST_YEARS, FEWEST_KNOTS = 30, 3, 5
_MOST_VALUES = 25_000_000  # years × stations², of which a fit holds five copies at 8 bytes
_FARTHEST_KM = 60  # from a knot; the stations are 37 km apart
_CLOSEST_KM = 0.1
_INSTEAD = "Use the design-based estimates."

Choices: TypeAlias = dict[str, bool | float | str | None]


@dataclass(frozen=True)
class Observations:
    """A group's densities per nmi², in t or crab as the ``measure`` is biomass or abundance."""

    stock: str
    species_code: int
    definition: Choices  # from `definition_of`
    group: str
    measure: Measure
    tows: pd.DataFrame  # year, station, density
    stations: pd.DataFrame  # x_km, y_km in Alaska Albers, by name
    ground: Ground
    design: pd.DataFrame  # year, total, cv: the area-swept estimates

    @property
    def unit(self) -> str:
        """The unit of a total."""
        return "t" if self.measure == "biomass" else "crab"

    @cached_property
    def knots(self) -> pd.DataFrame:
        """The stations that were towed more than once."""
        return _knots(self.tows, self.stations)

    @cached_property
    def knots_km(self) -> Floats:
        """The knots' positions."""
        return np.asarray(self.knots.to_numpy(float))

    @cached_property
    def knots_with_crab(self) -> Bools:
        """Whether each knot's station has ever caught any."""
        return np.asarray(self.knots.index.isin(self.tows.station[self.tows.density > 0]))

    @cached_property
    def last_survey(self) -> int:
        """The last year with tows."""
        return int(self.tows.year.max())

    def model(self, last_year: int) -> Model:
        """Lay the tows out for the model, with years to project if that is after the last."""
        first_year = int(self.tows.year.min())
        return Model(
            year=self.tows.year.to_numpy(int) - first_year,
            site=self.stations.index.get_indexer(self.tows.station),
            density=self.tows.density.to_numpy(float),
            sites_km=self.stations.to_numpy(float),
            n_years=last_year - first_year + 1,
            basis=Matern(self.knots_km),
        )


def check_shelf(stock: Stock) -> None:
    """Refuse a stock of the slope."""
    if stock.survey.kind != "shelf":
        raise InputError(
            f"The spatial model cannot serve {stock.name}: it needs stations that are towed year "
            f"after year, and the slope survey has none. {_INSTEAD}"
        )


def definition_of(stock: Stock, group: str) -> Choices:
    """Give what tells a stock from an edited copy of its file that has kept its name."""
    found: Choices = {"boundary_km2": float(area_km2(home(stock).geometry))}
    found |= {f"sizes.{key}": value for key, value in stock.sizes}
    for sex, regression in stock.weights:
        found |= {f"weights.{sex}.{key}": getattr(regression, key, None) for key in ("a", "b")}
    conditions = stock.groups.get(group)
    found["group"] = conditions.model_dump_json(exclude_none=True) if conditions else None
    return found


def choices_of(design: Design) -> Choices:
    """Give the options that chose the tows and their area."""
    return {
        "corners": design.corners,
        "hot_spots": design.hot_spots,
        "own_polygons": design.polygons is not None,
        "retow_males": design.retow_males,
        "missing_stations": design.missing_stations,
    }


def observations_of(
    survey: Survey, group: str | None, measure: Measure | None, last_year: int | None
) -> Observations:
    """Take the tows of the stock's own strata, whatever boundary the survey was cut to."""
    stock = survey.stock
    check_shelf(stock)
    if survey.strata.boundary is not None:
        survey = replace(survey, strata=survey.strata.frame.as_designed)
    rows, unit = select(survey, group, measure)
    group, measure = survey.group(group), "biomass" if unit == "t" else "abundance"
    rows = _through(rows, last_year).sort_values(["year", "station"], ignore_index=True)
    tows = pd.DataFrame({"year": rows.year, "station": rows.station, "density": rows.value})
    middle = rows.groupby("station")[["longitude", "latitude"]].median()
    positions = project_xy(middle.longitude, middle.latitude) / 1000
    stations = pd.DataFrame(positions, middle.index, ["x_km", "y_km"])
    check_tows(tows, stations, group, last_year)
    return Observations(
        stock=stock.name,
        species_code=stock.species_code,
        definition=definition_of(stock, group),
        group=group,
        measure=measure,
        tows=tows,
        stations=stations,
        ground=_ground(survey, tows.year, _knots(tows, stations).to_numpy()),
        design=_design(survey, group, measure, tows.year),
    )


def _through(rows: pd.DataFrame, last_year: int | None) -> pd.DataFrame:
    if last_year is None:
        return rows
    check_year(last_year)
    later = rows.year > last_year
    if later.all():
        raise InputError(f"The surveys are of {spans(rows.year)}, all after {last_year}.")
    if later.any():
        note(f"The spatial model leaves out the later surveys, of {spans(rows.year[later])}.")
    return rows[~later]


def _knots(tows: pd.DataFrame, stations: pd.DataFrame) -> pd.DataFrame:
    times = tows.station.value_counts()
    return stations[stations.index.isin(times.index[times > 1])]


def check_tows(
    tows: pd.DataFrame, stations: pd.DataFrame, group: str, last_year: int | None
) -> None:
    """Refuse tows that are too few for the model, or too many for memory."""
    positive, knots = tows[tows.density > 0], _knots(tows, stations)
    if len(positive) < FEWEST_POSITIVE_TOWS or positive.year.nunique() < FEWEST_YEARS:
        raise InputError(
            f"Too few tows caught {group} for the spatial model: {len(positive):,}, in "
            f"{count(positive.year.nunique(), 'year')}. It needs {FEWEST_POSITIVE_TOWS}, in "
            f"{FEWEST_YEARS} years or more. Give more years or a wider group, or use the "
            "design-based estimates."
        )
    if len(knots) < FEWEST_KNOTS:
        raise InputError(
            f"The spatial model needs {FEWEST_KNOTS} stations that were towed in more than one "
            f"year, and there are {len(knots)}. {_INSTEAD}"
        )
    n_years = (last_year or tows.year.max()) - tows.year.min() + 1
    caps.YEARS.check(n_years, "The spatial model's span")
    if n_years * len(knots) * len(stations) > _MOST_VALUES:
        raise InputError(
            f"{count(len(stations), 'station')} over {n_years} years are too many for the spatial "
            f"model's memory, which holds {int((_MOST_VALUES / n_years) ** 0.5):,} over that time. "
            "Give fewer years, or a stock with a smaller boundary."
        )
    if twins := sorted(KDTree(knots).query_pairs(_CLOSEST_KM)):
        one, other = knots.index[list(twins[0])]
        raise InputError(f"Stations {one} and {other} have one position. Correct it in the files.")


def _ground(survey: Survey, years: pd.Series, knots_km: Floats) -> Ground:
    surveyed = _near_knots(strata_area(survey, years), knots_km)
    if survey.strata.frame.pieces.centres is None:  # a user's polygons are their own boundary
        own = surveyed
    else:
        own = home(survey.stock).geometry.intersection(footprint(survey.stock).geometry)
    within_stock = polygonal(surveyed.intersection(own))
    stations = survey.samples.stations.drop_duplicates("station")
    beyond = ~contains(surveyed, stations.x, stations.y) & ~contains(own, stations.x, stations.y)
    return Ground(
        surveyed=surveyed,
        within_stock=surveyed if within_stock.is_empty else within_stock,
        stations_beyond=stations.loc[beyond, ["x", "y"]].to_numpy(float),
    )


def _near_knots(area: Geometry, knots_km: Floats) -> Geometry:
    """Leave out any of the strata that is far from every knot, where the model would only guess."""
    reach = unproject(shapely.multipoints(knots_km * 1000).buffer(_FARTHEST_KM * 1000))
    whole_km2, far_km2 = area_km2(area), area_km2(area.difference(reach))
    if far_km2 < 0.001 * whole_km2:
        return area
    if far_km2 > 0.999 * whole_km2:
        raise InputError("The stations' positions lie far from their strata. Check the positions.")
    warn(
        f"{far_km2 / KM2_PER_NMI2:,.0f} nmi² of the strata ({far_km2 / whole_km2:.0%}) lie over "
        f"{_FARTHEST_KM} km from any station that was towed twice. The spatial model leaves that "
        "area out."
    )
    return polygonal(area.intersection(reach))


def _design(survey: Survey, group: str, measure: Measure, years: pd.Series) -> pd.DataFrame:
    alone = replace(survey.samples, groups={group: survey.samples.groups[group]})
    table = survey_table(replace(survey, samples=alone))
    total = "biomass_t" if measure == "biomass" else "abundance"
    table = table.loc[table.year.isin(years), ["year", total, f"{measure}_cv"]]
    return table.set_axis(["year", "total", "cv"], axis="columns").reset_index(drop=True)
