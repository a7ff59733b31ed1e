"""The tables of a run at its estimates."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, Floats
from crabgeo.base.checks import normal_quantile
from crabgeo.size_model.likelihood import Fit
from crabgeo.size_model.population import by_shell, removals_t
from crabgeo.size_model.settings import CATCH_KINDS, MALE, SEXES, SHELLS, Splice, Structure
from crabgeo.size_model.state import State
from crabgeo.tier.acceptable import OFL_COLUMNS

LEVEL = 0.95
_SIZE_COLUMNS = [
    "table", "splice", "year", "fleet", "sex", "kind", "lower_mm", "upper_mm", "observed",
    "predicted", "residual", "sample_size",
]  # fmt: skip


def status_table(state: State) -> pd.DataFrame:
    """Give one row: the columns of ``ofl``, and then the model's own."""
    status = state.status
    errors = state.errors.status if state.errors else {}
    ofl_se_t = errors.get("ofl_t", np.nan)
    shared = {
        "year": status.year,
        "tier": status.tier,
        "b_t": status.b_t,
        "bmsy_t": status.bmsy_t,
        "status_ratio": status.status_ratio,
        "overfished": status.overfished,
        "f_ofl": status.f_ofl,
        "ofl_t": status.ofl_t,
        "abc_t": status.abc_t,
        "msst_t": status.msst_t,
        "retained_ofl_t": status.retained_ofl_t,
        "discard_ofl_t": status.discard_ofl_t,
        "ofl_cv": ofl_se_t / status.ofl_t if status.ofl_t else np.nan,
    }
    return pd.DataFrame([shared], columns=OFL_COLUMNS).assign(
        f_msy=status.f_msy,
        objective=state.objective,
        b0_t=status.b0_t,
        b_se_t=errors.get("b_t", np.nan),
        bmsy_se_t=errors.get("bmsy_t", np.nan),
        f_ofl_se=errors.get("f_ofl", np.nan),
        ofl_se_t=ofl_se_t,
        max_gradient=state.max_gradient,
    )


def biomass_table(state: State) -> pd.DataFrame:
    """Give mature male biomass at mating, recruits and fishing, by crab year."""
    run, population = state.run, state.population
    log_sd = state.errors.log_mmb if state.errors else np.nan
    reach = np.exp(normal_quantile(LEVEL) * log_sd)
    retained_t, killed_t = removals_t(run, population)
    directed = population.fishing_mortality[:, :, MALE, run.management.directed_fleet]
    columns = {
        "year": run.structure.years,
        "mmb_t": population.mmb_t,
        "lower_t": population.mmb_t / reach,
        "upper_t": population.mmb_t * reach,
        "log_sd": log_sd,
        "directed_f": directed.sum(axis=1),
        "retained_t": retained_t,
        "fishing_mortality_t": killed_t,
        "male_natural_mortality": population.natural_mortality[:-1, MALE],
    }
    for sex, name in enumerate(SEXES[: run.structure.sexes]):
        columns[f"{name}_recruits"] = population.recruits[:, sex]
        if state.errors:
            columns[f"{name}_recruits_log_sd"] = state.errors.log_recruits[:, sex]
        else:
            columns[f"{name}_recruits_log_sd"] = np.nan
    return pd.DataFrame(columns)


def likelihood_table(state: State) -> pd.DataFrame:
    """Give the objective's terms, whose values sum to it."""
    run, fits = state.run, state.likelihood
    fleets = run.structure.fleets

    def row(component: str, number: int, fleet: int, fit: Fit) -> tuple[Any, ...]:
        cost = float(fit.cost.sum())
        return component, float(fit.total), number, fleets[fleet], cost, fit.emphasis

    data, rows = run.observations, []
    for place, fit in enumerate(fits.catches):
        rows.append(row("catch", place + 1, data.catches[place].fleet, fit))
    for place, fit in enumerate(fits.indices):
        rows.append(row("index", place + 1, data.indices[place].fleet[0], fit))
    for splice, fit in zip(run.control.sizes.splices, fits.sizes, strict=True):
        rows.append(row("sizes", splice.number, data.sizes[splice.tables[0]].fleet[0], fit))
    rows += [(name, float(value), None, None, None, None) for name, value in fits.others.items()]
    columns = ["component", "value", "table", "fleet", "unweighted", "emphasis"]
    return pd.DataFrame(rows, columns=columns).astype({"table": "Int64"})


def parameter_table(state: State) -> pd.DataFrame:
    """Give every parameter, in the order and on the scale of ``gmacs.par``."""
    parameters = state.run.parameters
    bounded = parameters.free & np.isfinite(parameters.lower)
    columns = {
        "parameter": parameters.names,
        "estimate": state.estimates,
        "se": np.where(state.on_bounds, np.nan, state.parameter_errors),
        "phase": parameters.phase,
        "lower": np.where(bounded, parameters.lower, np.nan),
        "upper": np.where(parameters.free, parameters.upper, np.nan),
        "on_bound": state.on_bounds,
    }
    return pd.DataFrame(columns)


def numbers_table(state: State) -> pd.DataFrame:
    """Give the crab at each survey."""
    structure = state.run.structure
    shells = SHELLS if structure.shells == 2 else ("all",)
    table = _by_class(structure, shell=shells)
    return table.assign(crab=by_shell(state.run, state.population).ravel())


def selectivity_table(state: State) -> pd.DataFrame:
    """Give each fleet's selectivity and retention."""
    population = state.population
    table = _by_class(state.run.structure, fleet=state.run.structure.fleets)
    return table.assign(
        selectivity=population.selectivity.ravel(), retention=population.landed.ravel()
    )


def growth_table(state: State) -> pd.DataFrame:
    """Give the chance of molting, and the mean step between midpoints of a crab that molts."""
    structure, population = state.run.structure, state.population
    increment_mm = population.growth @ structure.midpoints_mm - structure.midpoints_mm
    table = _by_class(structure).assign(
        molting=population.molting.ravel(), increment_mm=increment_mm.ravel()
    )
    lived_in = np.arange(structure.classes) < np.array(structure.classes_of_sex)[:, None]
    return table[np.tile(lived_in.ravel(), len(structure.survey_years))].reset_index(drop=True)


def _by_class(structure: Structure, **third: tuple[str, ...]) -> pd.DataFrame:
    """Lay out rows for an array of [year, sex, any third axis, class]."""
    axes = {
        "year": structure.survey_years,
        "sex": SEXES[: structure.sexes],
        **third,
        "lower_mm": structure.edges_mm[:-1],
    }
    table = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    return table.assign(upper_mm=np.resize(structure.edges_mm[1:], len(table)))


def index_table(state: State) -> pd.DataFrame:
    """Give each index beside its prediction. A residual is in standard deviations."""
    fleets, parts = np.array(state.run.structure.fleets), []
    tables = zip(state.run.observations.indices, state.likelihood.indices, strict=True)
    for number, (table, fit) in enumerate(tables, start=1):
        columns = {
            "index": number,
            "year": table.year,
            "fleet": fleets[table.fleet],
            "sex": np.array(SEXES)[table.sex],
            "unit": _unit(table.by_weight),
            **_fitted(fit),
            "cv": table.cv,
            "log_sd": fit.sd,
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def catch_table(state: State) -> pd.DataFrame:
    """Give each catch beside its prediction. Where effort stands for it, none is observed."""
    fleets, parts = state.run.structure.fleets, []
    tables = zip(state.run.observations.catches, state.likelihood.catches, strict=True)
    for number, (table, fit) in enumerate(tables, start=1):
        fitted = _fitted(fit)
        fitted["residual"] = np.where(table.catch + table.effort > 0, fitted["residual"], np.nan)
        columns = {
            "table": number,
            "year": table.year,
            "fleet": fleets[table.fleet],
            "sex": SEXES[table.sexes[0]] if len(table.sexes) == 1 else "both",
            "kind": CATCH_KINDS[table.kind],
            "unit": _unit(np.full(len(table.year), table.by_weight)),
            **fitted,
            "cv": table.cv,
            "log_sd": fit.sd,
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def _unit(by_weight: Bools) -> Any:
    return np.where(by_weight, "t", "crab")


def _fitted(fit: Fit) -> dict[str, Floats]:
    return {"observed": fit.observed, "predicted": fit.predicted, "residual": fit.error / fit.sd}


def size_table(state: State) -> pd.DataFrame:
    """Give each size composition beside its prediction. A splice's shares sum to 1 in a year."""
    splices = zip(state.run.control.sizes.splices, state.likelihood.sizes, strict=True)
    parts = [part for splice, fit in splices for part in _unspliced(state, splice, fit)]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_SIZE_COLUMNS)


def _unspliced(state: State, splice: Splice, fit: Fit) -> list[pd.DataFrame]:
    structure, tables = state.run.structure, state.run.observations.sizes
    sample_size = np.sum([tables[place].sample_size for place in splice.tables], axis=0)
    parts, first_bin = [], 0
    for place in splice.tables:
        table = tables[place]
        row, size = np.indices(table.observed.shape).reshape(2, -1)
        columns = {
            "table": place + 1,
            "splice": splice.number,
            "year": table.year[row],
            "fleet": np.array(structure.fleets)[table.fleet[row]],
            "sex": np.array(SEXES)[table.sex[row]],
            "kind": np.array(CATCH_KINDS)[table.kind[row]],
            "lower_mm": structure.edges_mm[size],
            "upper_mm": structure.edges_mm[size + 1],
            **{name: cells[row, first_bin + size] for name, cells in _fitted(fit).items()},
            "sample_size": sample_size[row],
        }
        parts.append(pd.DataFrame(columns))
        first_bin += table.observed.shape[1]
    return parts


TABLES: dict[str, Callable[[State], pd.DataFrame]] = {
    "status": status_table,
    "biomass": biomass_table,
    "likelihood": likelihood_table,
    "parameters": parameter_table,
    "numbers": numbers_table,
    "index": index_table,
    "catch": catch_table,
    "sizes": size_table,
    "selectivity": selectivity_table,
    "growth": growth_table,
}
