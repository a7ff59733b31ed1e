"""The gate itself, which every function that takes a stock and its data goes through."""

from collections.abc import Sequence
from dataclasses import replace

from crabgeo.base.notes import collecting
from crabgeo.gate.remarks import warn_of_remarks
from crabgeo.gate.repeats import without_repeated_fisheries
from crabgeo.gate.sizes import of_possible_size
from crabgeo.gate.whose import the_stocks_own
from crabgeo.readers.inputs import Data, Inputs, as_inputs
from crabgeo.stocks.stock import Stock


def inputs_for(stock: Stock, data: Data | None, expecting: Sequence[str] = ()) -> Inputs:
    """Read ``data``, and keep the rows that are the stock's. A second call changes nothing.

    ``expecting`` names the kinds of table that the caller needs, for the advice on an unknown one.
    """
    inputs = as_inputs(data, expecting)
    if inputs.checked_for is stock or inputs.checked_for == stock:
        return inputs
    with collecting() as heard:
        sources = [of_possible_size(each, stock) for each in the_stocks_own(inputs.sources, stock)]
        for source in sources:
            warn_of_remarks(source, stock)
        sources = without_repeated_fisheries(sources)
    notes = list(dict.fromkeys([*inputs.notes, *heard]))
    return replace(inputs, sources=sources, notes=notes, checked_for=stock)
