"""Numbers at size from whichever was given: specimens, a GMACS run or the State's folder."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, spans, warn
from crabgeo.gate.entry import inputs_for
from crabgeo.harvest.gmacs import read_gmacs_folder
from crabgeo.harvest.numbers import AtSize, Numbers
from crabgeo.harvest.state_folder import FEMALES, MALES, file_in, read_state_folder
from crabgeo.readers.inputs import Data
from crabgeo.size_model.gmacs.folder import is_run
from crabgeo.stocks.stock import Stock
from crabgeo.stocks.strategy import Strategy
from crabgeo.strata.design import Design, DesignOptions
from crabgeo.survey.estimate import estimate_survey

_GMACS = "gmacs.dat"
_LARGEST_MM = 300


def read_numbers(stock: Stock, strategy: Strategy, data: Data, options: DesignOptions) -> Numbers:
    """Tell what ``data`` is, and read it."""
    design = Design.of(options)
    folder = _model_folder(data)
    if folder is None:
        if design.cut_to(stock) is not None:
            warn("The strategy's thresholds are for the whole stock, and are applied to a part.")
        return _from_specimens(stock, strategy, data, options)
    if design != Design():
        raise InputError(
            f"{folder.name} holds a model's estimates for the whole stock, which have no stations "
            "to cut or rearrange. Leave those options out, or give hauls and specimens."
        )
    if file_in(folder, MALES) is None and file_in(folder, FEMALES) is None:
        return read_gmacs_folder(stock, folder)
    if strategy.state_folder is None:
        raise InputError(
            f"{folder.name} holds a length-based analysis by the State, and the file of "
            f"{stock.name} describes none in [harvest.state_folder]. Is it another stock's?"
        )
    return read_state_folder(folder, strategy.state_folder)


def _model_folder(data: Data) -> Path | None:
    """Give the folder of a model's estimates, if that or one of its files is what was given."""
    given = list(data) if isinstance(data, list | tuple) else [data]
    marks = (_GMACS, MALES, FEMALES)
    folders: list[Path] = []
    for path in (Path(each) for each in given if isinstance(each, str | os.PathLike)):
        if path.is_file() and path.name.lower() in marks:
            folders.append(path.resolve().parent)
        elif path.is_dir() and (is_run(path) or any(file_in(path, name) for name in marks)):
            folders.append(path.resolve())
    if folders and (len(set(folders)) > 1 or len(folders) < len(given)):
        raise InputError(
            f"{folders[0].name} holds a model's estimates, which go with nothing else. Give one "
            "folder, or survey tables."
        )
    return folders[0] if folders else None


def _from_specimens(
    stock: Stock, strategy: Strategy, data: Data, options: DesignOptions
) -> Numbers:
    inputs = inputs_for(stock, data, ["hauls", "specimens"])
    if not inputs.of("specimens"):
        raise InputError(
            "A harvest strategy needs crab by size: hauls with specimens, a GMACS folder or the "
            f"State's folder. The tables given are: {inputs.listing}."
        )
    totals = estimate_survey(stock, inputs, **options)
    by_size = estimate_survey(stock, inputs, by="size", bin_mm=1, **options)
    years = np.unique(totals.year)
    measured = totals.year[(totals.group == "mature_male") & totals.abundance.notna()]
    males, females = (_at_size(by_size, g, years, measured) for g in ("all_male", "all_female"))
    biomass = totals.pivot(index="year", columns="group", values="biomass_t").reindex(years)
    mature_t = (biomass.mature_male + biomass.mature_female).to_numpy()
    for sex, at_size in (("male", males), ("female", females)):
        is_needed = sex == "male" or strategy.spawning or strategy.least_biomass
        if is_needed and not np.nansum(at_size.crab):
            warn(f"The specimens have no measured {sex} in any year. Give those of both sexes.")
            at_size.crab[:] = np.nan
            mature_t = np.full(len(years), np.nan)
    note("The numbers are area-swept estimates, which vary far more than the State's own.")
    return Numbers(
        year=years,
        males=males,
        females=females,
        mature_biomass_t=mature_t,
    )


def _at_size(table: pd.DataFrame, group: str, years: np.ndarray, measured: pd.Series) -> AtSize:
    """Lay out one sex by year and millimetre. A year in which none was measured is unknown."""
    rows = table[(table.group == group) & table.abundance.notna()]
    sized = rows[rows.size_mm.notna()]
    crab = np.zeros((len(years), _LARGEST_MM + 1))
    size = np.minimum(sized.size_mm.to_numpy(int), _LARGEST_MM)
    np.add.at(crab, (np.searchsorted(years, sized.year), size), sized.abundance.to_numpy())
    unsized = rows.year[rows.size_mm.isna() & (rows.abundance > 0)]
    only_unsized = np.isin(years, unsized) & ~crab.any(axis=1)
    if partly := set(unsized) - set(years[only_unsized]):
        note(f"Some of {group} have no length in {spans(partly)}, and are in no size class.")
    crab[only_unsized | ~np.isin(years, measured)] = np.nan
    return AtSize(np.arange(_LARGEST_MM + 1, dtype=float), crab)
