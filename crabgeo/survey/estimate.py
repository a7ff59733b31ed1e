"""Area-swept abundance and biomass, by year and group."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from crabgeo._arrays import Floats, sum_by
from crabgeo._checks import check_choice, check_draws, split_names
from crabgeo._notes import count, note, noted, some
from crabgeo._parallel import Progress, map_in_batches
from crabgeo.errors import InputError, unknown
from crabgeo.readers.fields import group_name
from crabgeo.readers.inputs import SURVEY_KINDS, Data, Inputs, as_inputs
from crabgeo.stocks import Stock, StockLike, load_stock
from crabgeo.survey.design import Design, DesignOptions
from crabgeo.survey.expansion import Totals, bootstrap_weights, expand, interval_around
from crabgeo.survey.frame import Strata
from crabgeo.survey.samples import Densities, Samples, read_samples
from crabgeo.survey.strata import build_frame

Interval = Literal["lognormal", "normal", "bootstrap"]
_AREAS, _CLASSES = ("stratum", "subarea"), ("size", "shell")
_MEASURES = {
    "number": ("abundance", "abundance_cv", "abundance_lower", "abundance_upper"),
    "biomass_t": ("biomass_t", "biomass_cv", "biomass_lower_t", "biomass_upper_t"),
}


@dataclass(frozen=True)
class Survey:
    """A stock's samples, in their strata."""

    stock: Stock
    samples: Samples
    strata: Strata

    def group(self, name: str | None) -> str:
        """Check a group's name. Without one, choose the stock's index, or the nearest there is."""
        groups = self.samples.groups
        if name is None:
            choices = [self.stock.survey.index, "all_male", "total", *groups]
            return next(choice for choice in choices if choice in groups)
        if group_name(name) not in groups:
            raise unknown("group", name, groups)
        return group_name(name)


def load_survey(
    stock: Stock,
    inputs: Inputs,
    design: Design,
    classes: Sequence[str] = (),
    bin_mm: float = 5,
    *,
    with_crab: bool = True,
) -> Survey:
    """Put the survey tables into strata, or say what is missing."""
    samples = read_samples(inputs, stock, design.retow_males, classes, bin_mm)
    if samples is None or (with_crab and not samples.groups):
        given = some(f"{source.name} ({source.kind})" for source in inputs.sources) or "none"
        raise InputError(
            "This needs survey data: hauls with specimens or catch per haul, or station "
            f"densities. The tables given are: {given}."
        )
    frame = build_frame(stock, inputs, samples.stations, design)
    strata = frame.cut(design.limits(stock), design.method)
    outside = strata.member < 0
    if outside.all():
        where = strata.boundary.name if strata.boundary else f"the area of {stock.name}"
        raise InputError(f"None of the {count(len(outside), 'station')} lies in {where}.")
    if outside.any():
        note(
            f"{outside.sum():,} of {count(len(outside), 'station')}, over all years, are outside "
            "the strata and left out."
        )
    strata.explain()
    return Survey(stock, samples, strata)


def has_catches(inputs: Inputs) -> bool:
    """Tell whether any table says what a survey caught."""
    return bool(inputs.of("specimens", "catch per haul", "station densities"))


def open_survey(stock: StockLike, data: Data, options: DesignOptions, **how: Any) -> Survey:
    """Do what every public function on survey data does first."""
    inputs = as_inputs(data)
    inputs.note_unused(*SURVEY_KINDS)
    return load_survey(load_stock(stock), inputs, Design.of(options), **how)


@noted
def estimate_survey(
    stock: StockLike,
    data: Data,
    *,
    by: str | Sequence[str] = (),
    bin_mm: float = 5,
    interval: Interval = "lognormal",
    level: float = 0.95,
    replicates: int = 1000,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Unpack[DesignOptions],
) -> pd.DataFrame:
    """Estimate abundance and biomass, with CVs and intervals, for each year and group.

    ``by`` splits them by any of ``stratum``, ``subarea``, ``size`` (in bins of ``bin_mm``) and
    ``shell``. A ``"bootstrap"`` interval redraws the stations within strata.

    Examples
    --------
    >>> tows = pd.DataFrame({"year": 2024, "station": ["G-20", "H-20"], "num_cpue": [0, 10]})
    >>> estimate_survey("pibkc", tows)[["abundance", "abundance_cv"]].values.tolist()
    [[140350.0, 1.0]]
    """
    by = split_names(by, (*_AREAS, *_CLASSES))
    check_choice("interval", interval, Interval)
    classes = [name for name in by if name in _CLASSES]
    survey = open_survey(stock, data, options, classes=classes, bin_mm=bin_mm)
    layout = _Layout.of(survey, [name for name in by if name in _AREAS])
    table = layout.table(level, interval)
    if interval == "bootstrap":
        check_draws(replicates, seed)
        draws = map_in_batches(
            partial(layout.replicate, seed), range(replicates), executor, progress
        )
        limits = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
        for place, (_, cv, lower, upper) in enumerate(_MEASURES.values()):
            table[[lower, upper]] = np.where(table[cv].notna(), limits[:, place], np.nan).T
    return _in_order(table)


def survey_table(survey: Survey, by: Sequence[str] = ()) -> pd.DataFrame:
    """Tabulate a survey's estimates, with lognormal 95% intervals."""
    return _in_order(_Layout.of(survey, by).table(0.95, "lognormal"))


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("year", kind="stable", ignore_index=True)


@dataclass(frozen=True)
class _Layout:
    """The rows of a survey table: which strata each adds up, and which each group has."""

    survey: Survey
    labels: pd.DataFrame
    sums: Floats  # a row for each label, marking its strata

    @classmethod
    def of(cls, survey: Survey, by: Sequence[str]) -> "_Layout":
        frame = survey.strata.frame
        keys = pd.DataFrame({"year": frame.year, "stratum": pd.array(frame.name, "str")})
        if "subarea" in by:
            if frame.pieces.subarea is None:
                raise InputError("Only the slope survey's strata have subareas. Try --by stratum.")
            keys["subarea"] = frame.pieces.subarea[frame.links.piece]
        keys = keys.loc[survey.strata.area_nmi2 > 0, ["year", *by]]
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
            [self._totals(group, name, weights).total[self._cells(group)] for name in _MEASURES]
            for group in self.survey.samples.groups.values()
        ])  # fmt: skip

    def _totals(self, group: Densities, measure: str, weights: Floats | None = None) -> Totals:
        strata, n_classes = self.survey.strata, len(self.survey.samples.classes)
        density = getattr(group, measure)
        return expand(strata, group.station, group.size_class, density, n_classes, weights).summed(
            self.sums
        )

    def _cells(self, group: Densities) -> tuple[np.ndarray, np.ndarray]:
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
        strata, samples = self.survey.strata, self.survey.samples
        cells = rows, columns = self._cells(group)
        labels = self.labels.iloc[rows].reset_index(drop=True)
        labels.insert(1, "group", name)
        size, n_classes = len(strata.area_nmi2) + 1, len(samples.classes)
        slot = (strata.member[group.station] + 1) * n_classes + group.size_class

        def tally(values: Floats) -> Floats:
            by_stratum = sum_by(slot, values, size * n_classes).reshape(size, n_classes)
            return np.asarray((self.sums @ by_stratum[1:])[cells])

        n_stations = (self.sums @ strata.n_stations)[rows]
        # Area without a station is in no estimate, so it shows only on a row of its own.
        sampled = (self.sums @ (strata.area_nmi2 * (strata.n_stations > 0)))[rows]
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
