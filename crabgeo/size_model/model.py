"""The size-structured model as a user meets it: run or fit a folder, then ask the result."""

import math
import os
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from crabgeo.base import caps
from crabgeo.base.checks import check_draws, normal_quantile
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError, OutputError, unknown
from crabgeo.base.notebooks import summary_html
from crabgeo.base.notes import HasNotes, count, label, note, noted, some, spans, warn, with_notes
from crabgeo.base.output import new_file
from crabgeo.base.parallel import Progress
from crabgeo.size_model import diagnostics, projection
from crabgeo.size_model.fitting import fit_run, minimum_at
from crabgeo.size_model.gmacs.estimates import par_text
from crabgeo.size_model.gmacs.folder import read_run
from crabgeo.size_model.published import published_state, starting_values
from crabgeo.size_model.reference import Status
from crabgeo.size_model.run import Run
from crabgeo.size_model.state import State, state_of
from crabgeo.size_model.symbols import casadi
from crabgeo.size_model.tables import TABLES

_MOST_STARTS = 1_000


@dataclass(frozen=True, repr=False)
class SizeModel(HasNotes):
    """A size-structured model at its estimates, from `run_size_model`.

    Attributes
    ----------
    status : Status
        ``year``, ``tier``, ``b_t``, ``bmsy_t``, ``b0_t``, ``status_ratio``, ``overfished``,
        ``f_msy``, ``f_ofl``, ``ofl_t`` and ``abc_t``. Weights are in tonnes.
    objective : float
        The negative log of the posterior, with GMACS's constants.
    on_bounds : list of str
        The estimated parameters that lie on a bound.
    notes, warnings : list of str
        What was assumed, and what may make the answer other than you think.

    Examples
    --------
    >>> import crabgeo, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     model = crabgeo.run_size_model(crabgeo.simulate_size_model(folder))
    >>> model.status.year, len(model.table("biomass"))
    (2024, 25)
    """

    _state: State
    notes: list[str] = field(default_factory=list)

    @property
    def status(self) -> Status:
        """The reference points, and the limits for the year after the last."""
        return self._state.status

    @property
    def objective(self) -> float:
        """The negative log of the posterior."""
        return self._state.objective

    @property
    def on_bounds(self) -> list[str]:
        """The estimated parameters that lie on a bound."""
        return self._state.run.parameters.named(self._state.on_bounds)

    def __repr__(self) -> str:
        status, run = self.status, self._state.run
        name = run.stock_name.replace("_", " ") or run.folder.name
        return (
            f"SizeModel({name}, {status.year}: Tier {status.tier}, "
            f"B/B_MSY {status.status_ratio:.2f}, OFL {status.ofl_t:,.1f} t)"
        )

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.table().dropna(axis="columns"), self.notes)

    def table(self, name: str = "status") -> pd.DataFrame:
        """Give one of the model's tables.

        Parameters
        ----------
        name : str, default "status"
            One of those below.

        Returns
        -------
        DataFrame
            - ``status``: the columns of `estimate_ofl`, then ``f_msy``, ``objective``, ``b0_t``,
              standard errors and ``max_gradient``.
            - ``biomass``: by crab ``year``, ``mmb_t`` at mating with its 95% interval,
              ``directed_f``, ``retained_t``, ``fishing_mortality_t``, ``male_natural_mortality``,
              and the recruits of each sex, which enter at the year's end.
            - ``likelihood``: each ``component`` with its ``value``. They sum to the objective.
            - ``parameters``: ``estimate``, ``se``, ``phase``, bounds and ``on_bound``, in the order
              and on the scale of ``gmacs.par``.
            - ``numbers``: ``crab`` at the survey by year, sex, shell and size class.
            - ``index``, ``catch``, ``sizes``: ``observed``, ``predicted``, and the ``residual`` in
              standard deviations.
            - ``selectivity``: ``selectivity`` and ``retention`` by year, sex, fleet and class.
            - ``growth``: the chance of ``molting`` and the mean ``increment_mm``.
        """
        if name not in TABLES:
            raise unknown("table", name, TABLES)
        return with_notes(TABLES[name](self._state), self.notes)

    @documented
    def save_estimates(self, path: str | os.PathLike[str]) -> Path:
        """Write the estimates, so that the model can be run again without a fit.

        Parameters
        ----------
        path : path
            A ``.par`` file. As ``gmacs.par`` in the run's folder, it is what every command uses.

        Returns
        -------
        Path
            The file written.
        """
        if Path(path).suffix.lower() != ".par":
            raise OutputError(f"{path}: estimates are saved as .par.")
        run = self._state.run
        heading = (
            f"Number of parameters = {run.estimated.sum()} "
            f"Objective function value = {self.objective:.9f} "
            f"By crabgeo, as GMACS 2.20.{run.version}"
        )
        with new_file(path) as scratch:
            scratch.write_text(par_text(run, self._state.estimates, heading), encoding="ascii")
        return Path(path)

    @documented
    @noted
    def project(
        self,
        years: int = 10,
        replicates: int = 1000,
        *,
        state_rule: projection.StateRule | None = None,
        constant_f: float | None = None,
        mean_recruitment: bool = False,
        level: float = 0.95,
        seed: int = 0,
    ) -> pd.DataFrame:
        """Project the stock under each harvest policy.

        The policies are no directed fishing, F40% and F35% (in Tier 4, three quarters of F_MSY
        and F_MSY), and the State's rule. Bycatch fleets keep their mean F in all of them.

        Parameters
        ----------
        years : int, default 10
            The crab years to project, from that of the OFL.
        replicates : int, default 1000
            The futures to draw. Each resamples past recruitment, and draws its starting numbers
            if the model has standard errors.
        state_rule : callable, optional
            From `state_rule`. It adds the policy ``state``, whose F is at most F_OFL.
        constant_f : float, optional
            Adds the policy ``constant_f``: this directed F, whatever the biomass.
        mean_recruitment : bool, default False
            Project one future, with the mean recruitment in every year.
        {level}
        {seed}

        Returns
        -------
        DataFrame
            By ``policy`` and ``year``: the mean ``mmb_t`` with ``lower_t`` and ``upper_t``, the
            mean retained ``catch_t``, ``p_overfished`` (MMB under half of B_MSY), ``p_rebuilt``
            (MMB has reached B_MSY), ``years_to_rebuild`` (until that is at least a half; empty
            if it never is), ``directed_f``, ``fishing_mortality_t`` and ``bmsy_t``.
        """
        check_projection(years, replicates, constant_f, level, seed)
        note(*self.notes)
        label("These values are projected, with rates held at the projection file's averages.")
        if mean_recruitment:
            draws = projection.mean_future(self._state, years)
        else:
            draws = projection.draw_futures(self._state, years, replicates, seed)
            if self._state.errors is None:
                label(
                    "Every future starts from the estimated numbers, so the early intervals are "
                    "too narrow. --standard-errors draws the start too."
                )
        policies = projection.policies(self._state, state_rule)
        if constant_f is not None:
            policies["constant_f"] = projection.constant(constant_f)
        parts = [projection.project(self._state, *each, draws, level) for each in policies.items()]
        table = pd.concat(parts, ignore_index=True)
        if mean_recruitment:  # one future has no spread
            table[["lower_t", "upper_t", "p_overfished", "p_rebuilt"]] = math.nan
        table.attrs["level"] = level
        return table

    @documented
    @noted
    def jitter(
        self,
        starts: int = 20,
        *,
        sd: float = 0.1,
        seed: int = 0,
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """Refit from scattered starting values, to see whether there is a lower minimum.

        Parameters
        ----------
        starts : int, default 20
            The number of fits. Odd ones go by phases, and even ones free everything at once.
        sd : float, default 0.1
            The scatter about the control file's values: relative, or absolute for a logarithm.
        {seed}
        {executor}
        {progress}

        Returns
        -------
        DataFrame
            By ``start`` (0 is this model): its ``minimum`` (1 is the lowest), ``converged``,
            ``objective``, ``b_t``, ``bmsy_t``, ``f_ofl``, ``ofl_t`` and ``by_phases``.
        """
        if not 1 <= starts <= _MOST_STARTS or not 0 < sd <= 2 or seed < 0:
            raise InputError(
                f"--jitter takes 1 to {_MOST_STARTS:,} starts, an SD above 0 and at most 2, and a "
                f"seed of 0 or more; not {starts}, {sd} and {seed}."
            )
        self._before_refits()
        return diagnostics.jitter(self._state, starts, sd, seed, executor, progress)

    @documented
    @noted
    def retrospective(
        self, peels: int = 5, *, executor: Executor | None = None, progress: Progress | None = None
    ) -> pd.DataFrame:
        """Refit without the latest years, to see whether new data pull the estimates one way.

        Parameters
        ----------
        peels : int, default 5
            The most years to leave out.
        {executor}
        {progress}

        Returns
        -------
        DataFrame
            By ``peel`` (0 has every year) and ``year``: ``mmb_t``, its ``relative_difference`` from
            peel 0, and ``mohns_rho``, the mean of that difference in each peel's last year.
        """
        self._before_refits()
        return diagnostics.retrospective(self._state, peels, executor, progress)

    @documented
    @noted
    def profile(
        self,
        parameter: str,
        values: Sequence[float] | None = None,
        *,
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """Hold a parameter at each of some values, and refit the others.

        Parameters
        ----------
        parameter : str
            A name from the table of parameters, as ``"m_male"``. It may be a fixed one.
        values : list of float, optional
            On that table's scale. By default nine, about the estimate.
        {executor}
        {progress}

        Returns
        -------
        DataFrame
            By ``parameter`` and ``value``: the ``objective``, its ``rise`` above the lowest,
            ``b_t``, ``bmsy_t``, ``f_ofl``, ``ofl_t``, and each component of the objective.
        """
        self._before_refits()
        return diagnostics.profile(self._state, parameter, values, executor, progress)

    def _before_refits(self) -> None:
        casadi()  # so that its absence is told here, and not from a worker
        note(*self.notes)


def state_behind(model: SizeModel) -> State:
    """Give a model's insides, for the figures, the State's rule and the refits of a part."""
    return model._state


def run_behind(model: SizeModel) -> Run:
    """Give a model's inputs, as they were read."""
    return model._state.run


def check_projection(
    years: int, replicates: int, constant_f: float | None, level: float, seed: int
) -> None:
    """Refuse the settings of a projection before any work."""
    check_draws(replicates, seed)
    normal_quantile(level)
    if not 1 <= years <= caps.YEARS.most:
        raise InputError(f"--years is from 1 to {caps.YEARS.most}, not {years}.")
    if constant_f is not None and not 0 <= constant_f < math.inf:
        raise InputError(f"--constant-f is 0 or more, not {constant_f}.")


@documented
@noted
def run_size_model(
    folder: str | os.PathLike[str],
    *,
    fit: bool = False,
    standard_errors: bool = False,
    estimates: str | os.PathLike[str] | None = None,
    gmacs_version: str | None = None,
    consistent_ofl: bool = False,
    progress: Progress | None = None,
) -> SizeModel:
    """Run a GMACS folder at its estimates, or fit it anew.

    Parameters
    ----------
    folder : path
        It holds ``gmacs.dat`` and the data, control and projection files that this names.
    fit : bool, default False
        Fit by phases from the control file's starting values, with standard errors. This needs
        CasADi. Otherwise the estimates are those of ``gmacs.par``, or else ``Gmacsall.out``.
    standard_errors : bool, default False
        Compute them at those estimates, without fitting. This needs CasADi too.
    estimates : path, optional
        Another ``gmacs.par`` or ``Gmacsall.out``. With ``fit``, the fit starts there.
    gmacs_version : str, optional
        As ``"2.20.17"``, where the files fit several versions and no ``Gmacsall.out`` tells.
    consistent_ofl : bool, default False
        Let discards that survive stay in the stock during the fishery. GMACS's OFL does not.
    {progress}

    Returns
    -------
    SizeModel
        With ``status``, and the methods ``table``, ``project``, ``jitter``, ``retrospective``,
        ``profile`` and ``save_estimates``.

    Examples
    --------
    >>> import crabgeo, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     model = crabgeo.run_size_model(crabgeo.simulate_size_model(folder))
    >>> model.table()[["year", "overfished", "simulated"]]
       year  overfished  simulated
    0  2024       False       True
    """
    run, as_gmacs = read_run(folder, gmacs_version), not consistent_ofl
    if fit:
        minimum = fit_run(
            run, starting_values(run, estimates), by_phases=not estimates, progress=progress
        )
        state = state_of(run, minimum, as_gmacs=as_gmacs)
        note(f"Fitted {count(run.estimated.sum(), 'parameter')} as GMACS 2.20.{run.version}.")
    else:
        state = published_state(run, estimates, as_gmacs)
        if standard_errors:
            state = state_of(run, minimum_at(run, state.estimates), as_gmacs=as_gmacs)
    return described(state)


def described(state: State) -> SizeModel:
    """Wrap a state as a result, and say what a reader should know of it."""
    model = SizeModel(state)
    if model.on_bounds:
        label(f"Parameters on a bound, which can have no standard error: {some(model.on_bounds)}.")
    if state.as_gmacs:
        note(
            "As in GMACS, the OFL lets discards that survive deplete the stock during the fishery. "
            "An OFL that does not is a little higher."
        )
    run = state.run
    _note_discards_left_out(run)
    for name, fishing in zip(run.structure.fleets, run.fishing, strict=True):
        if fishing.fished.any(axis=0).sum() > 1:
            warn(
                f"{name} fishes in several seasons, where the reference points have not been "
                "compared with GMACS's. A held fleet has each season's mean F, and the directed "
                "fleet has its F in each."
            )
    return model


def _note_discards_left_out(run: Run) -> None:
    """As in GMACS, a year without a catch row has no handling mortality to average."""
    plan, structure = run.management, run.structure
    directed = run.fishing[plan.directed_fleet]
    idle = np.isin(structure.years, plan.selectivity_years) & ~directed.fished.any(axis=1)
    if idle.any() and directed.handling_mortality.any():
        note(
            f"{structure.fleets[plan.directed_fleet]} has no catch row in "
            f"{spans(structure.years[idle])}. As in GMACS, its discards count as surviving in "
            "those years of the average that sets the OFL."
        )
