"""The paragraph of a boundary study, written from its numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crabgeo.assessment.caveats import catch_follows_biomass, caveats, held_since
from crabgeo.assessment.findings import Findings
from crabgeo.assessment.intervals import beyond_noise
from crabgeo.assessment.scenarios import AS_ASSESSED
from crabgeo.assessment.wording import (
    MOST_TOLD,
    Units,
    crab_years_text,
    group_text,
    listed,
    names_text,
    percent_text,
    status_text,
    weight_text,
)
from crabgeo.assessment.zone_summary import zone_sentences
from crabgeo.base.crab_years import crab_year_text
from crabgeo.base.notes import CONFIDENTIAL, SIMULATED, count

_FEW_REPLICATES = 100
_NEARLY_ALL = 0.95
_NO_CHANGE = 0.0005
_AMOUNTS = {"area_nmi2": "area", "b_t": "biomass", "bycatch_mortality_t": "bycatch"}


def summary_of(findings: Findings, notes: Sequence[str], units: Units) -> str:
    """Say what each alternative does to area, biomass, status, bycatch and the OFL."""
    paragraph = _Paragraph(findings, units)
    stamps = []
    if CONFIDENTIAL in notes:
        stamps.append("CONFIDENTIAL.")
    if SIMULATED in notes:
        stamps.append("These data are simulated.")
    sentences = [
        *stamps,
        *paragraph.base_case(),
        *paragraph.alternatives(),
        *caveats(findings.main.comparison, findings.main.table),
        *paragraph.reference(),
        *paragraph.other_estimator(),
        *zone_sentences(findings.zone_shares),
        *paragraph.cautions(),
    ]
    return " ".join(sentences)


def is_overfished(status_ratio: Any) -> Any:
    """Tell whether biomass is under half of B_MSY."""
    return status_ratio < 0.5


@dataclass(frozen=True)
class _Paragraph:
    findings: Findings
    units: Units

    @property
    def table(self) -> pd.DataFrame:
        return self.findings.main.table

    @property
    def base(self) -> pd.Series:
        return self.table.iloc[0]

    @property
    def is_split_assumed(self) -> bool:
        """Whether what the catch did is only what the survey did, by another name."""
        return catch_follows_biomass(self.findings.main.comparison)

    def weight(self, tonnes: float, *, signed: bool = False) -> str:
        return weight_text(tonnes, self.units, signed=signed)

    def base_case(self) -> Iterator[str]:
        chain, base = self.findings.chain, self.base
        name = "the stock as assessed" if base.boundary == AS_ASSESSED else _quoted(base.boundary)
        yield (
            f"For {chain.stock.name} in {crab_year_text(base.year)}, the base case is "
            f"{name}{_extent(base)}."
        )
        if np.isnan(base.ofl_t):
            yield f"It has no OFL, so no change can be measured from it. {base.note}"
            return
        group, source = chain.group, ""
        if chain.size_model is not None:
            group, source = "mature_male", " by the size-structured model"
        elif self.findings.main.is_spatial:
            source = " by the spatial model"
        facts = [
            f"Its biomass of {group_text(group)} at mating{source} is "
            f"{self.weight(base.b_t)}, or {status_text(base.status_ratio)} of B_MSY "
            f"({_status(base)})"
        ]
        if not np.isnan(base.bycatch_mortality_t):
            years = crab_years_text(self.findings.main.comparison.recent_bycatch_years)
            facts.append(
                f"bycatch killed {self.weight(base.bycatch_mortality_t)} a year in {years}"
            )
        facts.append(f"the OFL is {self.weight(base.ofl_t)} (tier {base.tier})")
        yield "; ".join(facts) + "."

    def alternatives(self) -> Iterator[str]:
        rows, same = self.table.iloc[1:], self.findings.main.comparison.same_as_base[1:]
        failed = rows[rows.ofl_t.isna()]
        different = rows[~same].dropna(subset="ofl_t")
        if len(different) > MOST_TOLD:
            yield from self.ranges(rows.dropna(subset="ofl_t"))
        else:
            for _, row in different.iterrows():
                yield from self.alternative(row)
            if same.any():
                yield f"{_names(rows[same])} {'changes' if same.sum() == 1 else 'change'} nothing."
        yield from self.noise(different)
        if len(failed) == 1:
            yield f"{_names(failed)} has no OFL. {failed.note.iloc[0]}"
        elif len(failed):
            yield f"{_names(failed)} have no OFL; the table's notes say why."

    def alternative(self, row: pd.Series) -> Iterator[str]:
        base, name = self.base, _quoted(row.boundary)
        if np.isnan(base.ofl_t):
            yield f"{name} has {self.own_figures(row)}."
            return
        amounts = [
            _more_or_less(row[column], base[column], noun)
            for column, noun in _AMOUNTS.items()
            if not np.isnan(row[column] - base[column])
        ]
        stays = is_overfished(row.status_ratio) == is_overfished(base.status_ratio)
        tier = "" if row.tier == base.tier else f", tier {row.tier}"
        yield (
            f"{name} has {listed(amounts)}; the stock is {'still' if stays else 'then'} "
            f"{_status(row)} ({status_text(row.status_ratio)} of B_MSY{tier}), and the OFL "
            f"{self.ofl_change(row)}."
        )

    def ofl_change(self, row: pd.Series) -> str:
        change, ofl = row.ofl_change_t, self.weight(row.ofl_t)
        if abs(change) <= _NO_CHANGE * self.base.ofl_t:
            return f"stays at {ofl}"
        size = "" if np.isnan(row.ofl_ratio) else f" {percent_text(abs(row.ofl_ratio - 1))}"
        moved = f"{'rises' if change > 0 else 'falls'}{size} to {ofl}"
        by_survey, by_catch = row.ofl_change_by_survey_t, row.ofl_change_by_catch_t
        if "prorated_ofl_t" in row:
            return (
                f"{moved} (the stock's OFL, prorated, would be {self.weight(row.prorated_ofl_t)})"
            )
        if np.isnan(by_catch) or (by_catch and self.is_split_assumed):
            return moved
        for cause, rest in (("the survey", by_catch), ("the catch", by_survey)):
            if abs(rest) <= (1 - _NEARLY_ALL) * abs(change):
                return f"{moved}, {'all' if abs(rest) < 1e-12 else 'nearly all'} through {cause}"
        return (
            f"{moved} ({self.weight(by_survey, signed=True)} through the survey, "
            f"{self.weight(by_catch, signed=True)} through the catch)"
        )

    def noise(self, rows: pd.DataFrame) -> Iterator[str]:
        """Say in one sentence which changes in the OFL and in biomass are more than noise."""
        of_ofl, of_biomass = (_noise_verdict(rows, self.base, name) for name in ("ofl_t", "b_t"))
        verdicts = {"the OFL": of_ofl, "biomass": of_biomass}
        if of_ofl == of_biomass:
            verdicts = {"the OFL and in biomass": of_ofl}
        clauses = [f"the change in {noun} is {said}" for noun, said in verdicts.items() if said]
        if clauses:
            yield f"By {self.findings.draws.level_text} intervals, {', and '.join(clauses)}."

    def ranges(self, rows: pd.DataFrame) -> Iterator[str]:
        def span(column: str, text: Any) -> str:
            low, high = text(rows[column].min()), text(rows[column].max())
            return f"stays at {low}" if low == high else f"runs from {low} to {high}"

        amounts = [
            f"{noun} {span(column, _area_text if noun == 'area' else self.weight)}"
            for column, noun in _AMOUNTS.items()
            if rows[column].notna().any()
        ]
        yield f"Over {count(len(rows), 'alternative')}, {listed(amounts)}."
        overfished = _how_many(is_overfished(rows.status_ratio).sum(), len(rows))
        yield (
            f"Status {span('status_ratio', status_text)} of B_MSY, and the stock is overfished "
            f"in {overfished}."
        )
        lowest, highest = rows.loc[rows.ofl_t.idxmin()], rows.loc[rows.ofl_t.idxmax()]
        yield (
            f"The OFL runs from {self.weight(lowest.ofl_t)} ({_quoted(lowest.boundary)}) to "
            f"{self.weight(highest.ofl_t)} ({_quoted(highest.boundary)})."
        )
        split = rows[rows.ofl_change_t.abs() > _NO_CHANGE * self.base.ofl_t]
        split = split.dropna(subset="ofl_change_by_catch_t")
        if len(split) and not self.is_split_assumed:
            by_catch = split.ofl_change_by_catch_t.abs() > split.ofl_change_by_survey_t.abs()
            cause, mostly = "catch", by_catch.sum()
            if mostly < len(split) / 2:
                cause, mostly = "survey", len(split) - mostly
            how_many = _how_many(mostly, len(split))
            yield f"Where it moves, that is mostly through the {cause} in {how_many}."

    def own_figures(self, row: pd.Series) -> str:
        return (
            f"a biomass of {self.weight(row.b_t)} ({status_text(row.status_ratio)} of B_MSY) and "
            f"an OFL of {self.weight(row.ofl_t)}"
        )

    def reference(self) -> Iterator[str]:
        assessed = self.findings.assessed
        if assessed is not None and assessed.ofl_t.notna().all():
            row = assessed.iloc[0]
            yield f"For reference, the stock as assessed{_extent(row)} has {self.own_figures(row)}."

    def other_estimator(self) -> Iterator[str]:
        other = self.findings.other
        if other is None or np.isnan(other.table.ofl_t[0]):
            return
        source = "The exploratory spatial model" if other.is_spatial else "The design-based series"
        sentence = f"{source} gives the base an OFL of {self.weight(other.table.ofl_t[0])}"
        differs = ~self.findings.main.comparison.same_as_base
        rows = other.table[differs].dropna(subset="ofl_ratio")
        changes = [percent_text(ratio - 1, signed=True) for ratio in rows.ofl_ratio]
        if len(rows) > MOST_TOLD:
            low, high = np.argmin(rows.ofl_ratio), np.argmax(rows.ofl_ratio)
            sentence += f", which changes by between {changes[low]} and {changes[high]}"
        elif len(rows):
            each = map("{} for {}".format, changes, map(_quoted, rows.boundary))
            sentence += f", which changes by {listed(list(each))}"
        yield f"{sentence}."

    def cautions(self) -> Iterator[str]:
        chain, table = self.findings.chain, self.table
        if self.base.biomass_t == 0:
            comparison = self.findings.main.comparison
            year = held_since(comparison, comparison.results[0])
            held = f", so its biomass is carried forward from {year}" if year else ""
            yield (
                f"The {chain.last_survey} survey caught none of these crab in the base's "
                f"area{held}."
            )
        if (table.tier == "4c").any():
            yield (
                "In tier 4c there is no directed fishery, so the OFL is recent bycatch, scaled by "
                "the change in biomass since."
            )
        if "replicates" in table and len(table) > 1:
            behind = table.replicates[table.ofl_change_t.notna()]
            if 0 < behind.min() < _FEW_REPLICATES:
                few = "only" if behind.min() == behind.max() else "as few as"
                yield f"The intervals rest on {few} {count(behind.min(), 'replicate')}."
        if len(table) > 1 and self.findings.main.intervals is None:
            yield "No intervals were computed, so any change may be survey noise."
        if table.projected.any():
            yield f"Biomass is projected past the last survey, of {chain.last_survey}."
        if table.exploratory.all():
            yield "These results are exploratory."
        elif table.exploratory.any():
            yield "The results for a part of the stock are exploratory."
        if chain.size_model is not None:
            return
        if chain.group != chain.stock.survey.index:
            yield (
                f"The assessment goes by {group_text(chain.stock.survey.index)}, so these figures "
                "compare only with one another."
            )
        if chain.stock.tier == 5:
            yield "The adopted OFL is Tier 5, a mean of past catch, which no boundary changes."


def _noise_verdict(rows: pd.DataFrame, base: pd.Series, column: str) -> str:
    """Judge the changes, but none that the paragraph has called no change."""
    moved = rows[(rows[column] - base[column]).abs() > _NO_CHANGE * base[column]]
    verdicts = pd.Series([beyond_noise(row, column) for _, row in moved.iterrows()], moved.index)
    beyond, judged = moved[verdicts.eq(True)], moved[verdicts.notna()]
    if judged.empty:
        return ""
    if len(beyond) > MOST_TOLD:
        return f"more than survey noise for {_how_many(len(beyond), len(judged))} that move it"
    if 0 < len(beyond) < len(judged):
        return f"more than survey noise only for {_names(beyond)}"
    cases = {1: "", 2: " for both"}.get(len(judged), f" for all {len(judged):,}")
    if len(judged) < len(rows):
        cases = f" for {_names(judged)}"
    return f"{'more than' if len(beyond) else 'within'} survey noise{cases}"


def _quoted(name: str) -> str:
    return names_text([name])


def _names(rows: pd.DataFrame) -> str:
    return names_text(rows.boundary.tolist())


def _how_many(some: int, of: int) -> str:
    return {0: "none", of: f"all {of:,}"}.get(some, f"{some:,} of the {of:,}")


def _area_text(nmi2: float) -> str:
    return f"{nmi2:,.0f} nmi²"


def _extent(row: pd.Series) -> str:
    facts = []
    if pd.notna(row.area_nmi2):
        facts.append(f"{_area_text(row.area_nmi2)} surveyed")
    if pd.notna(row.n_stations):
        facts.append(count(row.n_stations, "station"))
    return f" ({', '.join(facts)})" if facts else ""


def _status(row: pd.Series) -> str:
    return "overfished" if is_overfished(row.status_ratio) else "not overfished"


def _more_or_less(value: float, base: float, noun: str) -> str:
    """Compare an amount with the base's.

    Examples
    --------
    >>> _more_or_less(87, 100, "area"), _more_or_less(0, 3, "bycatch")
    ('13% less area', 'no bycatch')
    """
    if abs(value - base) <= _NO_CHANGE * base:
        return f"the same {noun}"
    if value == 0:
        return f"no {noun}"
    if base == 0:
        return f"some {noun} where the base has none"
    return f"{percent_text(abs(value / base - 1))} {'more' if value > base else 'less'} {noun}"
