"""A harvest strategy on the numbers of a size-structured model, past and projected."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from crabgeo.base.arrays import Floats, Ints
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, spans, warn
from crabgeo.harvest.numbers import AtSize, Numbers
from crabgeo.harvest.rule import apply_strategy, reference_mean, strategy_of, tell_source
from crabgeo.size_model.model import SizeModel, run_behind, run_size_model, state_behind
from crabgeo.stocks.stock import Sizes, Stock, StockLike, built_in_stocks, load_stock
from crabgeo.stocks.strategy import Strategy


def read_gmacs_folder(stock: Stock, folder: Path) -> Numbers:
    """Run a GMACS folder at its estimates, and give its numbers at each survey."""
    model = run_size_model(folder)
    numbers = _numbers_of(stock, model)
    note(f"The numbers are those of the model in {folder.name}, for {spans(numbers.year)}.")
    return numbers


def stock_of_run(model: SizeModel) -> Stock | None:
    """Give the built-in stock that a run names, if it has a harvest strategy."""
    named = _stock_named(run_behind(model).stock_name)
    return named if named and named.harvest else None


@documented
def state_rule(stock: StockLike, model: SizeModel) -> Callable[[Floats], Floats]:
    """Give a stock's strategy as a function, for projections of a model.

    Parameters
    ----------
    {stock}
    model : SizeModel
        From `run_size_model`. It gives the size classes, and any reference mean.

    Returns
    -------
    callable
        For `SizeModel.project`. It takes crab by replicate, sex and size class at a survey, and
        gives each replicate's ceiling in crab, which is 0 if the fishery is closed.

    Examples
    --------
    St. Matthew's strategy, moved to the size classes of a simulated run:

    >>> import crabgeo, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     model = crabgeo.run_size_model(crabgeo.simulate_size_model(folder))
    >>> sizes = {"sizes": Sizes(mature_mm=110, legal_mm=130)}
    >>> stock = crabgeo.load_stock("smbkc").model_copy(update=sizes)
    >>> future = model.project(2, 10, state_rule=crabgeo.state_rule(stock, model))
    >>> future.policy.unique().tolist()
    ['no_fishing', 'f40', 'f35', 'state']
    """
    stock = load_stock(stock)
    strategy, past = strategy_of(stock), _numbers_of(stock, model)
    if strategy.reference:
        mean = reference_mean(strategy.reference, stock.sizes, past)
        if np.isnan(mean):
            raise InputError(f"The model has none of the years {spans(strategy.reference.years)}.")
        reference = strategy.reference.model_copy(update={"mean_crab": mean})
        strategy = strategy.model_copy(update={"reference": reference})
    tell_source(strategy)
    return partial(_ceilings, strategy, stock.sizes, run_behind(model).structure.edges_mm)


def _ceilings(strategy: Strategy, sizes: Sizes, edges_mm: Floats, crab: Floats) -> Floats:
    replicates = _by_sex(np.arange(len(crab)), edges_mm, crab)
    return np.array(apply_strategy(strategy, sizes, replicates, None).ceiling_crab, dtype=float)


def _numbers_of(stock: Stock, model: SizeModel) -> Numbers:
    run, crab = run_behind(model), state_behind(model).population.at_survey
    check_run_is_of(stock, run.stock_name)
    return _by_sex(run.structure.survey_years, run.structure.edges_mm, crab)


def _by_sex(years: Ints, edges_mm: Floats, crab: Floats) -> Numbers:
    lower_mm = edges_mm[:-1]
    females = AtSize(lower_mm, crab[:, 1]) if crab.shape[1] > 1 else None
    return Numbers(years, AtSize(lower_mm, crab[:, 0]), females)


def check_run_is_of(stock: Stock, run_name: str) -> None:
    """Refuse the run of one built-in stock for another, and doubt any other name that differs."""
    if not run_name:
        warn(f"The run has no gmacs.dat to name its stock. Check that it is {stock.name}.")
    if not run_name or _letters(run_name) == _letters(stock.name):
        return
    named = _stock_named(run_name)
    if named and (_stock_named(stock.name) or named.species_code != stock.species_code):
        raise InputError(f"This run is of {named.name}, not of {stock.name}. Name its own stock.")
    warn(f"The run calls its stock {run_name}. Check that it is {stock.name}.")


def _stock_named(name: str) -> Stock | None:
    for short in built_in_stocks():
        stock = load_stock(short)
        if _letters(name) in (short, _letters(stock.name)):
            return stock
    return None


def _letters(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower())
