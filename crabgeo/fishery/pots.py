"""Bycatch in the crab fisheries, expanded from observers' pots (Stockhausen 2023, 5.2.2)."""

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import note
from crabgeo.readers.fields import FEMALE
from crabgeo.readers.inputs import Inputs
from crabgeo.stocks.stock import Stock

_GROUPS = ["all_female", "sublegal_male", "legal_male"]
_FISHERY = ["crab_year", "fishery"]


def pot_bycatch(inputs: Inputs, stock: Stock) -> pd.DataFrame:
    """Give each fishery's bycatch by group: mean weight × crab per observed pot × pot lifts."""
    if not (inputs.of("pot lengths") and inputs.of("pot effort")):
        raise InputError(
            "Pot bycatch needs two tables: crab_year, target, sex and length_mm for the crab "
            "observed, and crab_year, target, observed_pots and pot_lifts for the effort."
        )
    crab, effort = _stacked(inputs, "pot lengths"), _stacked(inputs, "pot effort")
    known = pd.MultiIndex.from_frame(effort[_FISHERY])
    _refuse(effort, known.duplicated(), "is listed twice. Keep one row for each fishery and year")
    _refuse(
        crab, ~pd.MultiIndex.from_frame(crab[_FISHERY]).isin(known), "has no pot effort. Add it"
    )
    female, length = crab.sex == FEMALE, crab.length_mm
    rules, legal_mm = stock.weights, stock.bycatch.pot_legal_mm or stock.sizes.legal_mm
    grams = np.where(
        female, rules.female.a * length**rules.female.b, rules.male.a * length**rules.male.b
    )
    crab["group"] = np.select([female, length < legal_mm], _GROUPS[:2], _GROUPS[2])
    crab["bycatch_t"] = crab.number * grams / 1e6
    measures = ["number", "bycatch_t"]
    seen = crab.groupby([*_FISHERY, "group"], as_index=False)[measures].sum()
    rows = effort.merge(pd.DataFrame({"group": _GROUPS}), how="cross").merge(seen, "left")
    rows[measures] = rows[measures].fillna(0).mul(rows.pot_lifts / rows.observed_pots, axis="index")
    note(
        f"Pot bycatch takes the crab listed for all that the observed pots held, and males from "
        f"{legal_mm:g} mm for legal."
    )
    return rows.assign(gear="crab_pot", file="the pot observer tables")


def _stacked(inputs: Inputs, kind: str) -> pd.DataFrame:
    tables = [s.rows.assign(file=s.name, row=s.rows.index) for s in inputs.of(kind)]
    rows = pd.concat(tables, ignore_index=True)
    return rows.assign(fishery=rows.target.str.lower())


def _refuse(rows: pd.DataFrame, wrong: np.ndarray, problem: str) -> None:
    if wrong.any():
        first = rows[wrong].iloc[0]
        raise InputError(
            f"{first.file}, row {first.row}: '{first.target}' in {first.crab_year} {problem}."
        )
