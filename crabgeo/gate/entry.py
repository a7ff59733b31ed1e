"""The gate itself, which every function that takes a stock and its data goes through."""

from dataclasses import replace

from crabgeo.readers.inputs import Data, Inputs, as_inputs
from crabgeo.stocks.stock import Stock


def inputs_for(stock: Stock, data: Data | None) -> Inputs:
    """Read ``data``, and keep the rows that are the stock's. A second call changes nothing."""
    inputs = as_inputs(data)
    if inputs.checked_for == stock:
        return inputs
    return replace(inputs, checked_for=stock)
