"""Alternatives side by side: their results as tables, with each one's change from the base."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from crabgeo.assessment.building import build_chain
from crabgeo.assessment.chain import Chain, Result
from crabgeo.assessment.data import StockData
from crabgeo.assessment.scenarios import Alternative
from crabgeo.base.arrays import Bools, Floats, Ints, ratio
from crabgeo.base.errors import CrabgeoError, InputError
from crabgeo.base.notes import at_level, collecting, label, note, some, spans, warn
from crabgeo.base.parallel import Progress, map_in_batches
from crabgeo.fishery.estimate import recent_window

COMPARED = ("biomass_t", "b_t", "bmsy_t", "status_ratio", "ofl_t")
_BY_YEAR = (
    "n_stations", "area_nmi2", "biomass_t", "biomass_cv", "smoothed_t", "mating_t",
    "bycatch_mortality_t", "retained_t", "unlocated_share",
)  # fmt: skip
_RECENT_YEARS = 5
_MOST_WARNED_OF = 4


def change_column(name: str, suffix: str = "") -> str:
    """Name the column of a change, with its unit last.

    Examples
    --------
    >>> change_column("ofl_t", "_lower"), change_column("status_ratio")
    ('ofl_change_lower_t', 'status_ratio_change')
    """
    unit = "_t" if name.endswith("_t") else ""
    return f"{name.removesuffix('_t')}_change{suffix}{unit}"


def compared(result: Result, last_survey: int) -> list[float]:
    """Give a result's values of `COMPARED`."""
    index, status = result.index, result.status
    biomass = np.nan if index is None else index.in_year(index.biomass_t, last_survey)
    if status is None:
        return [biomass, np.nan, np.nan, np.nan, np.nan]
    return [biomass, status.b_t, status.bmsy_t, status.status_ratio, status.ofl_t]


@dataclass(frozen=True)
class Comparison:
    """The results of some alternatives. The first is the base."""

    data: StockData
    chain: Chain
    results: list[Result]

    @classmethod
    def run(
        cls,
        data: StockData,
        alternatives: list[Alternative],
        executor: Executor | None = None,
        progress: Progress | None = None,
        known: Chain | None = None,
    ) -> "Comparison":
        """Run the alternatives, and say what holds for them."""
        if not data.can_be_cut:
            raise InputError(
                "Boundaries can be compared only on survey data. Give hauls with specimens, or "
                "station densities."
            )
        chain = build_chain(data, alternatives, progress, known)
        comparison = cls(data, chain, map_in_batches(chain.run, alternatives, executor, progress))
        comparison._explain()
        return comparison

    def _explain(self) -> None:
        chain, base = self.chain, self.results[0]
        if chain.size_model is not None:
            note("Each boundary is carried to its OFL by a refit of the size-structured model.")
        else:
            note(f"Each boundary is carried to its Tier 4 OFL for {chain.year}, on {chain.group}.")
        note(*base.notes)
        if chain.stock.tier == 5 and chain.size_model is None:
            label(
                "These are Tier 4 OFLs. The stock's adopted OFL is Tier 5, which no boundary "
                "changes."
            )
        if self._recent_bycatch.any():
            years = spans(self.recent_bycatch_years)
            note(f"bycatch_mortality_t is the yearly mean of the bycatch given for {years}.")
        if failed := sum(result.error is not None for result in self.results):
            warn(
                f"{failed:,} of {len(self.results):,} scenarios have no OFL; each one's note says "
                "why."
            )
        self.explain_doubts()

    def explain_doubts(self) -> None:
        """Pass on the scenarios' own warnings, each once, with the scenarios that it is of."""
        note(*self.results[0].notes)
        doubts: dict[str, list[str]] = {}
        for result in self.results:
            for text in at_level(self._own_notes(result), "warning"):
                doubts.setdefault(text, []).append(result.alternative.name)
        said = [f"{some(names, 3)}: {text}" for text, names in doubts.items()]
        doubtful = {name for names in doubts.values() for name in names}
        if min(len(said), len(doubtful)) <= _MOST_WARNED_OF:
            for text in said:
                warn(text)
        else:
            warn(
                f"{len(doubtful):,} of {len(self.results):,} scenarios have warnings of their own, "
                f"in the column 'note'. The first is of {said[0]}"
            )

    @cached_property
    def year(self) -> int:
        """The year assessed, which a size-structured model's own data settle."""
        return next((each.status.year for each in self.results if each.status), self.chain.year)

    @cached_property
    def same_as_base(self) -> Bools:
        """Whether each alternative has the base's series, catch and OFL. The base itself has."""
        return np.array([_are_alike(result, self.results[0]) for result in self.results])

    @property
    def recent_bycatch_years(self) -> Ints:
        """The crab years whose mean is a row's bycatch."""
        return self.chain.account.lines.years[self._recent_bycatch]

    def table(self) -> pd.DataFrame:
        """Give a row for each alternative, with its change from the first."""
        table = pd.DataFrame(map(self.row, self.results))
        table = table.astype({"n_stations": "Int64", "tier": "str", "note": "str"})
        for name in COMPARED:
            table[change_column(name)] = table[name] - table[name][0]
        table["biomass_ratio"] = ratio(table.biomass_t, table.biomass_t[0])
        table["ofl_ratio"] = ratio(table.ofl_t, table.ofl_t[0])
        return table

    def later_columns(self) -> pd.DataFrame:
        """Give the labels, and what the survey and the catch each did to the OFL."""
        base = self.results[0]
        by_catch = np.array([self._ofl_with_catch_of(each) for each in self.results]) - base.ofl_t
        change = np.array([each.ofl_t for each in self.results]) - base.ofl_t
        columns: dict[str, Any] = {
            "exploratory": [result.is_exploratory for result in self.results],
            "projected": [result.is_projected for result in self.results],
            "ofl_change_by_survey_t": change - by_catch,
            "ofl_change_by_catch_t": np.where(np.isnan(change), np.nan, by_catch),
        }
        if self.chain.size_model is not None:
            parts = [result.size_model for result in self.results]
            columns["prorated_ofl_t"] = [part.prorated_ofl_t if part else np.nan for part in parts]
        return pd.DataFrame(columns)

    def _ofl_with_catch_of(self, other: Result) -> float:
        """Give the OFL of the base's biomass with another alternative's catch."""
        base = self.results[0]
        if base.biomass is None or other.catch is None or self.chain.size_model is not None:
            return np.nan
        try:
            with collecting(alone=True):
                return self.chain.status(other.alternative, base.biomass, other.catch)[0].ofl_t
        except CrabgeoError:
            return np.nan

    def row(self, result: Result) -> dict[str, Any]:
        """Give a result's own values."""
        index, status, boundary = result.index, result.status, result.alternative.boundary
        last_survey = self.chain.last_survey
        n_stations = area = cv = np.nan
        if index is not None:
            n_stations = index.in_year(index.n_stations, last_survey)
            area = index.in_year(index.area_nmi2, last_survey)
            cv = index.in_year(index.cv, last_survey)
        biomass, b, bmsy, status_ratio, ofl = compared(result, last_survey)
        return {
            "boundary": result.alternative.name,
            "n_stations": n_stations,
            "area_nmi2": area,
            "biomass_t": biomass,
            "biomass_cv": cv,
            "b_t": b,
            "bmsy_t": bmsy,
            "status_ratio": status_ratio,
            "tier": status.tier if status else None,
            "ofl_t": ofl,
            "bycatch_mortality_t": self._recent_bycatch_t(result),
            "note": self._note(result),
            "year": self.year,
            "f_ofl": status.f_ofl if status else np.nan,
            "offset_nmi": np.float64(boundary.offset_nmi if boundary else None),
        }

    @cached_property
    def _recent_bycatch(self) -> Bools:
        """The last years of the bycatch given, up to any year that was asked for."""
        lines, asked = self.chain.account.lines, self.data.options.get("year")
        given = lines.years_with(lines.given & ~lines.retained) & (lines.years <= (asked or np.inf))
        if not given.any():
            return given
        window = recent_window(lines.years[given][-1], _RECENT_YEARS)
        return np.asarray(given & np.isin(lines.years, list(window)))

    def _recent_bycatch_t(self, result: Result) -> float:
        if result.catch is None or not self._recent_bycatch.any():
            return np.nan
        return float(result.catch.given_bycatch_t[self._recent_bycatch].mean())

    def _own_notes(self, result: Result) -> list[str]:
        return [text for text in result.notes if text not in self.results[0].notes]

    def _note(self, result: Result) -> str | None:
        """Give the reason for a failure, or what was not said of the base too, warnings first."""
        if result.error is not None:
            return str(result.error)
        own = self._own_notes(result)
        return " ".join(dict.fromkeys([*at_level(own, "warning"), *own])) or None

    def by_year(self) -> pd.DataFrame:
        """Give each alternative's series."""
        of_each = [each for result in self.results for each in (result.index, result.biomass)]
        starts = [each.year[0] for each in of_each if each and len(each.year)]
        years = np.arange(min([*starts, self.year]), self.year + 1)
        series = [_series(result, years) for result in self.results]
        values = {name: np.concatenate([each[name] for each in series]) for name in series[0]}
        names = [result.alternative.name for result in self.results]
        notes = np.array([self._note(result) for result in self.results], object)
        table = pd.DataFrame(
            {"boundary": np.repeat(names, len(years)), "year": np.tile(years, len(names))} | values
        )
        table.insert(table.columns.get_loc("retained_t"), "note", np.repeat(notes, len(years)))
        table["exploratory"] = np.repeat([each.is_exploratory for each in self.results], len(years))
        table["projected"] = (table.year > self.chain.last_survey) & (self.chain.size_model is None)
        return table.astype({"n_stations": "Int64", "note": "str"})


def _are_alike(one: Result, other: Result) -> bool:
    if not (one.status and one.index and one.catch and other.index and other.catch):
        return one is other
    pairs: list[tuple[Any, Any]] = [
        (one.ofl_t, other.ofl_t),
        (one.index.biomass_t, other.index.biomass_t),
        (one.index.area_nmi2, other.index.area_nmi2),
        (one.catch.weight_t, other.catch.weight_t),
    ]
    return all(
        np.shape(a) == np.shape(b) and np.allclose(a, b, rtol=1e-9, atol=0, equal_nan=True)
        for a, b in pairs
    )


def _series(result: Result, years: Ints) -> dict[str, Floats]:
    """Lay a result's series out over some years."""
    series = {name: np.full(len(years), np.nan) for name in _BY_YEAR}

    def put(name: str, own_years: Ints, values: Floats) -> None:
        shown = (own_years >= years[0]) & (own_years <= years[-1])
        series[name][own_years[shown] - years[0]] = values[shown]

    if index := result.index:
        put("n_stations", index.year, index.n_stations)
        put("area_nmi2", index.year, index.area_nmi2)
        put("biomass_t", index.year, index.biomass_t)
        put("biomass_cv", index.year, index.cv)
    if biomass := result.biomass:
        put("mating_t" if result.size_model else "smoothed_t", biomass.year, biomass.biomass_t)
    if result.mating:
        put("mating_t", result.mating.removals.year, result.mating.mating_t)
    if (catch := result.catch) and result.unlocated_share is not None:
        put("bycatch_mortality_t", catch.lines.years, catch.given_bycatch_t)
        put("retained_t", catch.lines.years, catch.retained_t)
        put("unlocated_share", catch.lines.years, result.unlocated_share)
    return series
