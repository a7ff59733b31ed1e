"""A fitted spatial model as arrays, fast enough to ask of a thousand boundaries."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from crabgeo.base.arrays import Floats, Ints, ratio
from crabgeo.base.checks import check_draws, check_year
from crabgeo.base.errors import InputError
from crabgeo.base.notes import HasNotes, count, label, note, spans, warn
from crabgeo.geo.boundaries import Boundary, BoundaryLike, load_boundary
from crabgeo.spatial.cells import Areas, Cells
from crabgeo.spatial.model.laplace import Joint, Laplace, Model, one_thread
from crabgeo.spatial.model.prediction import Posterior, Prediction
from crabgeo.spatial.model.search import Estimate
from crabgeo.spatial.observations import Choices, Observations, check_tows

_MOST_DRAWN_VALUES = 250_000_000  # of 4 bytes
_SMALLEST_NMI2 = 100  # half the cell of a station among corner stations


@dataclass(frozen=True, repr=False, eq=False)
class Fitted(HasNotes):
    """The data, the estimates and the mode. All else follows from these, and is not pickled."""

    observations: Observations
    estimate: Estimate
    mode: Floats
    last_year: int
    cells: Cells
    choices: Choices
    notes: list[str] = field(default_factory=list)

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def model(self) -> Model:
        """The tows, as the model takes them."""
        return self.observations.model(self.last_year)

    @cached_property
    def posterior(self) -> Posterior:
        """What the tows say of the random effects."""
        with one_thread():
            laplace = Laplace.at(Joint.of(self.model, self.estimate.parameters), self.mode)
        return Posterior(laplace, self.estimate.covariance)

    @cached_property
    def at_knots(self) -> Prediction:
        """The density at each knot in each year."""
        return self.posterior.at(self.observations.knots_km)

    @cached_property
    def years(self) -> Ints:
        """Every year from the first survey to the last year, surveyed or not."""
        return np.arange(self.last_year - self.model.n_years, self.last_year) + 1

    def areas(self, boundary: Boundary | None) -> Areas:
        """Give the area of each knot's cell inside a boundary, or for None the stock's own."""
        return self.cells.inside(boundary)

    def total(self, nmi2: Floats) -> Floats:
        """Give each year's biomass in t, or number of crab, over some areas of the cells."""
        return self.at_knots.mean @ nmi2

    def log_sd(self, nmi2: Floats) -> Floats:
        """Give the SD of each year's ln `total`. Without any area it is NaN."""
        return self.at_knots.total_log_sd(nmi2)

    def paths(self, nmi2: Floats, draws: int, seed: int) -> Floats:
        """Draw whole series of `total`, a row a draw.

        For the same ``draws`` and ``seed`` all areas are summed over the same densities, so parts
        add up in every draw. The whole stock's median is its index, and a part's is near its own.
        """
        return np.asarray(self._drawn_densities(draws, seed) @ nmi2.astype(np.float32), float).T

    def centred_paths(self, nmi2: Floats, draws: int, seed: int) -> Floats:
        """Give `paths` with each year's median at this area's own index. These do not add up."""
        paths = self.paths(nmi2, draws, seed)
        return np.asarray(paths * np.nan_to_num(ratio(self.total(nmi2), np.median(paths, axis=0))))

    @cached_property
    def _last_drawn(self) -> dict[tuple[int, int], Floats]:
        return {}

    def _drawn_densities(self, draws: int, seed: int) -> Floats:
        if (drawn := self._last_drawn.get((draws, seed))) is not None:
            return drawn
        check_draws(draws, seed)
        knots, whole = self.at_knots, self.cells.nmi2
        if draws > (most := _MOST_DRAWN_VALUES // knots.mean.size):
            raise InputError(f"Memory holds {most:,} draws of this fit, not {draws:,}.")
        self._last_drawn.clear()
        drawn = knots.draw(draws, np.random.default_rng(seed))
        # A few cells' median is near their index if each cell's median is at its own, and many
        # cells' if each cell's mean is. Halfway between the two serves boundaries of every size.
        drawn *= (knots.mean / knots.plug_in * np.exp(-knots.log_variance / 4))[:, None]
        middle = np.median(drawn @ whole.astype(np.float32), axis=1)
        drawn *= (self.total(whole) / middle)[:, None, None]
        self._last_drawn[draws, seed] = drawn
        return drawn

    def through(self, last_year: int | None) -> Self:
        """Give the same fit, projected to another year or for None ending at its last survey."""
        seen = self.observations
        last_year = seen.last_survey if last_year is None else last_year
        check_year(last_year)
        if last_year < seen.last_survey:
            raise InputError(
                f"The saved fit has surveys to {seen.last_survey}, so it cannot end in "
                f"{last_year}. Leave out --fit, to fit the earlier surveys alone."
            )
        if last_year == self.last_year:
            return self
        check_tows(seen.tows, seen.stations, seen.group, last_year)
        with one_thread():
            mode = Laplace.of(seen.model(last_year), self.estimate.parameters).mode
        return replace(self, mode=mode, last_year=last_year, notes=list(self.notes))

    def boundary(self, area: BoundaryLike | None, exclude: BoundaryLike | None) -> Boundary | None:
        """Read a boundary and its exclusion. None is the stock's own."""
        if area is None and exclude is None:
            return None
        own = Boundary("the surveyed area", self.observations.ground.within_stock)
        return load_boundary(own if area is None else area, exclude)

    def label_projected(self, years: Iterable[int]) -> None:
        """Label any of some years that are after the last survey, and warn of them."""
        if later := [year for year in years if year > self.observations.last_survey]:
            label(f"Projected past the last survey: {spans(later)}.")
            self.warn_of_projection(max(later))

    def warn_of_projection(self, year: int) -> None:
        """Say how far the index has moved without data by some year, if that is projected."""
        seen = self.observations
        if not seen.last_survey < year <= self.last_year:
            return
        ends = self.total(self.cells.nmi2)[np.array([seen.last_survey, year]) - self.years[0]]
        warn(
            f"With no survey after {seen.last_survey}, the whole stock's index changes by "
            f"{ends[1] / ends[0] - 1:+.0%} to {year}. That is no forecast: it is a mean over an "
            f"ever wider interval, which tends to rise. Go by {seen.last_survey}."
        )


def explain_areas(fit: Fitted, areas: Areas, name: str) -> None:
    """Say what of a boundary the model cannot speak for, and refuse it if that is all of it."""
    if not areas.nmi2.any():
        raise InputError(
            f"{name} holds none of the stock's surveyed area, and the spatial model does not "
            "predict beyond that."
        )
    if areas.share_lost >= 0.005:
        note(f"{areas.share_lost:.0%} of {name} is outside the surveyed area, and adds nothing.")
    if areas.nmi2.sum() < _SMALLEST_NMI2:
        warn(
            f"{name} holds only {areas.nmi2.sum():.3g} nmi², which is less than a station stands "
            "for. It gets its cells' mean density, and its interval is too narrow."
        )
    if not areas.nmi2[fit.observations.knots_with_crab].any():
        warn(
            f"No station of {name} has ever caught {fit.observations.group}. The model's figures "
            "there are carried over from elsewhere, so read them as next to none, and take no "
            "status from them."
        )
    if areas.stations_beyond:
        warn(
            f"{name} takes in {count(areas.stations_beyond, 'station')} beyond the stock's own, "
            "which the spatial model leaves out. To count them, widen the boundary in the stock "
            "file."
        )
