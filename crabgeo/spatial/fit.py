"""The fitted spatial model, as users ask it for tables and maps."""

import os
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, Ints
from crabgeo.base.checks import normal_quantile
from crabgeo.base.docs import documented
from crabgeo.base.notebooks import summary_html
from crabgeo.base.notes import SIMULATED, note, noted, spans
from crabgeo.base.parallel import Progress
from crabgeo.geo.boundaries import Boundary, BoundaryLike
from crabgeo.spatial import diagnostics, validation
from crabgeo.spatial.fitted import Fitted, explain_areas
from crabgeo.spatial.model_surface import model_surfaces
from crabgeo.spatial.saved import write_fit
from crabgeo.spatial.surface import Surface

# A total and the ends of its interval, under the names that the survey's tables give them.
COLUMNS = {
    "biomass": ("biomass_t", "lower_t", "upper_t"),
    "abundance": ("abundance", "abundance_lower", "abundance_upper"),
}


@dataclass(frozen=True, repr=False, eq=False)
class SpatialFit:
    """The spatial model, fitted once. Get one from `fit_spatial_model` or `load_spatial_fit`.

    Ask it for `index`, `draws` or `surface` within any boundary, and judge it by `parameters`,
    `checks`, `residuals`, `compare`, `cross_validate` and `retrospective`. Each table has the
    fit's notes in ``attrs["notes"]``, and a last column ``exploratory``. In a fit of abundance,
    columns are in crab and lose their ``_t``.

    Examples
    --------
    >>> import crabgeo
    >>> simulated = crabgeo.simulate_sparse_stock(years=8)
    >>> fit = crabgeo.fit_spatial_model("pibkc", simulated.densities)
    >>> whole, zone, rest = fit.index(), fit.index("pihcz"), fit.index(exclude="pihcz")
    >>> bool(np.allclose(zone.biomass_t + rest.biomass_t, whole.biomass_t))
    True
    """

    _fitted: Fitted

    @property
    def group(self) -> str:
        """The size and sex group that was fitted."""
        return self._fitted.observations.group

    @property
    def measure(self) -> str:
        """What was fitted: ``"biomass"`` or ``"abundance"``."""
        return self._fitted.observations.measure

    @property
    def years(self) -> Ints:
        """Every year from the first survey to the last year, surveyed or not."""
        return self._fitted.years.copy()

    @property
    def notes(self) -> list[str]:
        """What was left out or assumed."""
        return self._fitted.notes

    @property
    def warnings(self) -> list[str]:
        """The notes which say that the answer may not be what you think."""
        return self._fitted.warnings

    def __repr__(self) -> str:
        seen = self._fitted.observations
        simulated = ", simulated" if SIMULATED in self.notes else ""
        return (
            f"<SpatialFit of {seen.stock}: {seen.measure} of {seen.group}, {spans(self.years)}, "
            f"{len(seen.tows):,} tows at {len(seen.stations)} stations; exploratory{simulated}>"
        )

    def _repr_html_(self) -> str:
        table = diagnostics.parameter_table(self._fitted, 0.95)
        table = table.drop(columns="gradient").fillna({"held": ""})
        return summary_html(repr(self)[1:-1], table, self.notes)

    @documented
    @noted
    def index(
        self,
        boundary: BoundaryLike | None = None,
        *,
        exclude: BoundaryLike | None = None,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """Give each year's biomass within a boundary. The parts of a boundary add up to it.

        Parameters
        ----------
        {boundary}
        {level}

        Returns
        -------
        pandas.DataFrame
            ``year``; ``biomass_t``, with its lognormal interval ``lower_t`` to ``upper_t`` and the
            SD of its logarithm ``log_sd``; ``n_stations`` towed whose cells reach into the
            boundary, of which ``n_positive`` had crab; the surveyed ``area_nmi2`` within it; and
            whether the year is ``projected`` past the last survey.
        """
        area = self._fitted.boundary(boundary, exclude)
        return self._labelled(self._index(self._nmi2(area), level), area)

    @documented
    @noted
    def draws(
        self,
        boundary: BoundaryLike | None = None,
        *,
        exclude: BoundaryLike | None = None,
        draws: int = 1000,
        seed: int = 0,
    ) -> pd.DataFrame:
        """Draw whole series of biomass, in each of which the parts of a boundary add up to it.

        With the same ``draws`` and ``seed`` all boundaries share the same fields, so two
        boundaries' draws give the interval of their difference or ratio. Each year's median is
        the index for the whole stock, and near it for a part.

        Parameters
        ----------
        {boundary}
        draws : int, default 1000
            The number of series.
        {seed}

        Returns
        -------
        pandas.DataFrame
            ``draw`` (from 1), ``year`` and ``biomass_t``.
        """
        area = self._fitted.boundary(boundary, exclude)
        paths = self._fitted.paths(self._nmi2(area), draws, seed)
        columns = {
            "draw": np.repeat(np.arange(draws) + 1, len(self.years)),
            "year": np.tile(self.years, draws),
            COLUMNS[self.measure][0]: paths.ravel(),
        }
        return self._labelled(pd.DataFrame(columns), area)

    @documented
    @noted
    def surface(
        self,
        year: int | None = None,
        *,
        boundary: BoundaryLike | None = None,
        exclude: BoundaryLike | None = None,
        cell_km: float = 2.0,
    ) -> Surface:
        """Give one year's density on a grid, with its uncertainty. Use `index` for totals.

        Parameters
        ----------
        year : int, optional
            Any of ``years``. By default the last survey's.
        {boundary}
        cell_km : float, default 2
            The width of the grid's cells, in km.

        Returns
        -------
        Surface
            With ``values``, ``log_sd`` and ``save``, which writes both to a GeoTIFF.
        """
        year = self._fitted.observations.last_survey if year is None else year
        note(*self.notes)
        self._fitted.label_projected([year])
        area = self._fitted.boundary(boundary, exclude)
        return model_surfaces(self._fitted, [[year]], area, cell_km)[0]

    @documented
    @noted
    def parameters(self, *, level: float = 0.95) -> pd.DataFrame:
        """Give the seven parameters.

        Parameters
        ----------
        {level}

        Returns
        -------
        pandas.DataFrame
            ``parameter``; its ``estimate``, interval ``lower`` to ``upper``, and standard error
            ``se``; the ``gradient`` that the search left; why it is ``held`` without a standard
            error, if it is; and its ``meaning``.
        """
        note(*self.notes)
        return self._labelled(diagnostics.parameter_table(self._fitted, level))

    @documented
    @noted
    def checks(self, *, seed: int = 0) -> pd.DataFrame:
        """Give the checks of convergence and of fit.

        Parameters
        ----------
        {seed}

        Returns
        -------
        pandas.DataFrame
            Each ``check``, its ``value``, and where there is a rule whether it ``passed``.
        """
        note(*self.notes)
        return self._labelled(diagnostics.check_table(self._fitted, seed))

    @documented
    @noted
    def residuals(self, *, seed: int = 0) -> pd.DataFrame:
        """Give each tow's quantile residual. They are standard normal if the model is right.

        Parameters
        ----------
        {seed}

        Returns
        -------
        pandas.DataFrame
            ``year``, ``station`` and its median ``longitude`` and ``latitude``; the tow's
            ``biomass_t_per_nmi2`` and the model's ``fitted_biomass_t_per_nmi2``; the
            ``residual``; and the tow's ``chance_of_zero``.
        """
        note(*self.notes)
        return self._labelled(diagnostics.residual_table(self._fitted, seed))

    @documented
    @noted
    def compare(self, *, level: float = 0.95) -> pd.DataFrame:
        """Give the whole stock's index beside the design-based estimates and their random walk.

        Parameters
        ----------
        {level}

        Returns
        -------
        pandas.DataFrame
            The columns of `index`, then the area-swept ``design_t`` with its ``design_cv``, and
            ``random_walk_t``, which leaves out empty surveys.
        """
        table = self._index(self._nmi2(None), level)
        return self._labelled(table.assign(**diagnostics.design_columns(self._fitted)))

    @documented
    @noted
    def cross_validate(
        self, *, folds: int = 5, executor: Executor | None = None, progress: Progress | None = None
    ) -> pd.DataFrame:
        """Refit without each fold of the tows, and score the predictions of those left out.

        Parameters
        ----------
        folds : int, default 5
            Each has some tows of every year and of every station.
        {executor}
        {progress}

        Returns
        -------
        pandas.DataFrame
            A row for each ``fold`` and for ``"all"``: its ``n_tows``; the mean Tweedie
            ``deviance`` at power 1.5, where lower is better; and per nmi² the ``rmse``,
            ``mean_observed`` and ``mean_predicted``.
        """
        note(*self.notes)
        return self._labelled(validation.cross_validation(self._fitted, folds, executor, progress))

    @documented
    @noted
    def retrospective(
        self,
        boundary: BoundaryLike | None = None,
        *,
        exclude: BoundaryLike | None = None,
        peels: int = 5,
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """Refit without the last 1, 2, … surveys, to see how new data revise the index.

        Parameters
        ----------
        {boundary}
        peels : int, default 5
            The most surveys to leave out.
        {executor}
        {progress}

        Returns
        -------
        pandas.DataFrame
            ``peel`` (0 is the full fit) and its ``last_year``; ``year`` and ``biomass_t``; its
            relative ``change`` from the full fit; and ``mohns_rho``, the mean change in the
            peels' last years.
        """
        area = self._fitted.boundary(boundary, exclude)
        table = validation.retrospective(self._fitted, self._nmi2(area), peels, executor, progress)
        total = COLUMNS[self.measure][0]
        return self._labelled(table.rename(columns={"total": total}), area)

    @documented
    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the fit, with the tows that it was fitted to, for `load_spatial_fit`.

        Parameters
        ----------
        path : str or path
            A ``.json`` file.

        Returns
        -------
        pathlib.Path
            The file written.
        """
        write_fit(self._fitted, Path(path))
        return Path(path)

    def _labelled(self, table: pd.DataFrame, boundary: Boundary | None = None) -> pd.DataFrame:
        """Mark a table as exploratory, and tell its figure what it is of."""
        seen, table = self._fitted.observations, table.assign(exploratory=True)
        table.attrs |= {"stock": seen.stock, "group": seen.group}
        if boundary is not None:
            table.attrs["boundary"] = boundary.name
        return table

    def _nmi2(self, boundary: Boundary | None) -> Floats:
        note(*self.notes)
        self._fitted.label_projected(self.years)
        areas = self._fitted.areas(boundary)
        if boundary is not None:
            explain_areas(self._fitted, areas, boundary.name)
        return areas.nmi2

    def _index(self, nmi2: Floats, level: float) -> pd.DataFrame:
        fitted = self._fitted
        seen, total, log_sd = fitted.observations, fitted.total(nmi2), fitted.log_sd(nmi2)
        reach = np.exp(normal_quantile(level) * log_sd)
        tows = seen.tows[seen.tows.station.isin(seen.knots.index[nmi2 > 0])]
        place = tows.year - self.years[0]
        estimates = total, total / reach, total * reach
        columns = {
            "year": self.years,
            **dict(zip(COLUMNS[seen.measure], estimates, strict=True)),
            "log_sd": log_sd,
            "n_stations": np.bincount(place, minlength=len(total)),
            "n_positive": np.bincount(place[tows.density > 0], minlength=len(total)),
            "area_nmi2": nmi2.sum(),
            "projected": self.years > seen.last_survey,
        }
        return pd.DataFrame(columns)


def fitted_of(fit: SpatialFit) -> Fitted:
    """Give a fit's insides, for the chain, the maps and the report."""
    return fit._fitted
