"""Area-swept abundance and biomass, by year and group."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal, Unpack

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, sum_by
from crabgeo.base.checks import check_choice, check_draws, split_names
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import noted
from crabgeo.base.parallel import Progress, map_in_batches
from crabgeo.gate.entry import inputs_for
from crabgeo.readers.inputs import SURVEY_KINDS, Data
from crabgeo.stocks.stock import StockLike, load_stock
from crabgeo.strata.design import Design, DesignOptions
from crabgeo.survey.expansion import Totals, bootstrap_weights, expand, interval_around
from crabgeo.survey.exports import as_crabpack, as_recruits
from crabgeo.survey.loading import Survey, load_survey
from crabgeo.survey.samples import Densities

Interval = Literal["lognormal", "normal", "bootstrap"]
Layout = Literal["crabgeo", "crabpack", "csa"]
_AREAS, _CLASSES = ("stratum", "subarea"), ("size", "shell")
_MEASURES = {
    "number": ("abundance", "abundance_cv", "abundance_lower", "abundance_upper"),
    "biomass_t": ("biomass_t", "biomass_cv", "biomass_lower_t", "biomass_upper_t"),
}


@documented
@noted
def estimate_survey(
    stock: StockLike,
    data: Data,
    *,
    by: str | Sequence[str] = (),
    bin_mm: float = 5,
    layout: Layout = "crabgeo",
    interval: Interval = "lognormal",
    level: float = 0.95,
    replicates: int = 1000,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Unpack[DesignOptions],
) -> pd.DataFrame:
    """Estimate abundance and biomass, with CVs and intervals, for each year and group.

    Each stratum's mean density is expanded to its area, and the strata are added up.

    Parameters
    ----------
    {stock}
    {data}
    by : str or list of str, optional
        Split the estimates by any of ``"stratum"``, ``"subarea"``, ``"size"`` and ``"shell"``.
    bin_mm : float, default 5
        The width of a size bin, in mm.
    layout : {"crabgeo", "crabpack", "csa"}, default "crabgeo"
        ``"crabpack"`` gives crabpack's columns instead, and ``"csa"`` the recruits and
        postrecruits for `fit_catch_survey`.
    interval : {"lognormal", "normal", "bootstrap"}, default "lognormal"
        The kind of interval. The bootstrap redraws the stations within their strata.
    {level}
    replicates : int, default 1000
        The number of bootstrap replicates.
    {seed}
    {executor}
    {progress}

    Other Parameters
    ----------------
    {design_options}

    Returns
    -------
    pandas.DataFrame
        A row for each ``year``, ``group`` and class of ``by``: ``n_stations``, of which
        ``n_positive`` had crab; the ``area_nmi2`` that they stand for; ``abundance`` in crab and
        ``biomass_t`` in tonnes, with ``abundance_cv`` and ``biomass_cv``; the ``n_hauls`` and the
        ``n_crab`` measured; and the intervals, ``abundance_lower``, ``abundance_upper``,
        ``biomass_lower_t`` and ``biomass_upper_t``. What is unknown is empty.

        {notes}

    Examples
    --------
    >>> tows = pd.DataFrame({"year": 2024, "station": ["G-20", "H-20"], "num_cpue": [0, 10]})
    >>> found = estimate_survey("pibkc", tows, missing_stations="untowed")
    >>> found[["abundance", "abundance_cv"]].values.tolist()
    [[140350.0, 1.0]]
    """
    by = split_names(by, (*_AREAS, *_CLASSES))
    check_choice("interval", interval, Interval)
    classes = [name for name in by if name in _CLASSES]
    check_choice("layout", layout, Layout)
    stock = load_stock(stock)
    inputs = inputs_for(stock, data, SURVEY_KINDS)
    inputs.note_unused(*((*SURVEY_KINDS, "removals") if layout == "csa" else SURVEY_KINDS))
    survey = load_survey(stock, inputs, Design.of(options), classes, bin_mm)
    rows = _Rows.of(survey, [name for name in by if name in _AREAS])
    table = rows.table(level, interval)
    if interval == "bootstrap":
        check_draws(replicates, seed)
        draws = map_in_batches(partial(rows.replicate, seed), range(replicates), executor, progress)
        limits = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
        for place, (_, cv, lower, upper) in enumerate(_MEASURES.values()):
            table[[lower, upper]] = np.where(table[cv].notna(), limits[:, place], np.nan).T
    if layout == "csa":
        return as_recruits(table, survey.stock, inputs)
    table = _in_order(table)
    if layout == "crabpack":
        return as_crabpack(table, survey)
    table.attrs["interval"] = (level, interval)
    return table


def survey_table(survey: Survey, by: Sequence[str] = ()) -> pd.DataFrame:
    """Tabulate a survey's estimates, with lognormal 95% intervals."""
    return _in_order(_Rows.of(survey, by).table(0.95, "lognormal"))


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("year", kind="stable", ignore_index=True)


@dataclass(frozen=True)
class _Rows:
    """The rows of a survey table: which strata each adds up, and which each group has."""

    survey: Survey
    labels: pd.DataFrame
    sums: Floats  # a row for each label, marking its strata

    @classmethod
    def of(cls, survey: Survey, by: Sequence[str]) -> "_Rows":
        frame = survey.strata.frame
        keys = pd.DataFrame({"year": frame.year, "stratum": pd.array(frame.name, "str")})
        if "subarea" in by:
            if frame.pieces.subarea is None:
                raise InputError("Only the slope survey's strata have subareas. Try --by stratum.")
            keys["subarea"] = frame.pieces.subarea[frame.links.piece]
        keys = keys.loc[survey.strata.present, ["year", *by]]
        row = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
        sums = np.zeros((row.max() + 1, len(frame.year)))
        sums[row, keys.index] = 1
        return cls(survey, keys.drop_duplicates(ignore_index=True), sums)

    def table(self, level: float, interval: Interval) -> pd.DataFrame:
        groups = self.survey.samples.groups.items()
        tables = [self._group_table(name, group, level, interval) for name, group in groups]
        return pd.concat(tables, ignore_index=True)

    def replicate(self, seed: int, number: int) -> Floats:
        """Give one bootstrap replicate's abundance and biomass, for each row of `table`."""
        weights = bootstrap_weights(self.survey.strata.frame, seed, number)
        return np.hstack([
            [self._totals(group, each, weights).total[self._cells[name]] for each in _MEASURES]
            for name, group in self.survey.samples.groups.items()
        ])  # fmt: skip

    def _totals(self, group: Densities, measure: str, weights: Floats | None = None) -> Totals:
        strata, n_classes = group.within(self.survey.strata), len(self.survey.samples.classes)
        density = getattr(group, measure)
        return expand(strata, group.station, group.size_class, density, n_classes, weights).summed(
            self.sums
        )

    @cached_property
    def _cells(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        return {name: self._cells_of(group) for name, group in self.survey.samples.groups.items()}

    def _cells_of(self, group: Densities) -> tuple[np.ndarray, np.ndarray]:
        """Index the labels of the years when a group is known, by the classes that it ever has."""
        rows = np.flatnonzero(self.labels.year.isin(group.counted | group.weighed))
        classes = self.survey.samples.classes
        inside = self.survey.strata.member[group.station] >= 0
        seen = np.bincount(group.size_class[inside], minlength=len(classes)) > 0
        columns = np.flatnonzero(seen | classes.empty)
        return np.repeat(rows, len(columns)), np.tile(columns, len(rows))

    def _group_table(
        self, name: str, group: Densities, level: float, interval: Interval
    ) -> pd.DataFrame:
        strata, samples = group.within(self.survey.strata), self.survey.samples
        cells = rows, columns = self._cells[name]
        labels = self.labels.iloc[rows].reset_index(drop=True)
        labels.insert(1, "group", name)
        size, n_classes = len(strata.area_nmi2) + 1, len(samples.classes)
        slot = (strata.member[group.station] + 1) * n_classes + group.size_class

        def tally(values: Floats) -> Floats:
            by_stratum = sum_by(slot, values, size * n_classes).reshape(size, n_classes)
            return np.asarray((self.sums @ by_stratum[1:])[cells])

        n_stations = (self.sums @ strata.n_stations)[rows]
        # Area without a station is in no estimate, so it shows only on a row of its own.
        sampled = (self.sums @ strata.surveyed_nmi2)[rows]
        area = np.where(n_stations > 0, sampled, (self.sums @ strata.area_nmi2)[rows])
        n_hauls = self.sums @ sum_by(strata.member + 1, samples.stations.n_hauls, size)[1:]
        n_crab = np.where(tally(np.isnan(group.n_crab)), np.nan, tally(np.nan_to_num(group.n_crab)))
        estimates: dict[str, Floats] = {}
        limits: dict[str, Floats] = {}
        for (measure, names), years in zip(
            _MEASURES.items(), (group.counted, group.weighed), strict=True
        ):
            totals = self._totals(group, measure)
            known = labels.year.isin(years).to_numpy() & (n_stations > 0)
            total, cv = (np.where(known, v[cells], np.nan) for v in (totals.total, totals.cv))
            estimates |= dict(zip(names[:2], (total, cv), strict=True))
            limits |= dict(zip(names[2:], interval_around(total, cv, level, interval), strict=True))
        counts = {
            "n_stations": n_stations.astype(int),
            "n_positive": tally(np.ones(len(slot))).astype(int),
            "area_nmi2": area.round(9),
        }
        sizes = {"n_hauls": n_hauls[rows].astype(int), "n_crab": pd.array(n_crab.round(), "Int64")}
        classes = samples.classes.iloc[columns].reset_index(drop=True)
        return pd.concat(
            [labels, classes, pd.DataFrame(counts | estimates | sizes | limits)], axis=1
        )
