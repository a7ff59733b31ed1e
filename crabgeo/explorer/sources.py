"""What the explorer was started on, both as it was read and as it was typed."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any, Self, cast

import pandas as pd

from crabgeo.assessment.options import ChainOptions, EstimatorName
from crabgeo.base.output import write_table
from crabgeo.plots.page import Page
from crabgeo.readers.inputs import Inputs, read_inputs
from crabgeo.simulate import STOCK_FILE, simulate_stock
from crabgeo.stocks.stock import Stock, load_stock

_OF_THE_RANDOM_WALK = ("smoother", "zeros")


@dataclass(frozen=True)
class Sources:
    """A stock, its tables and the options. The demo has ``simulated`` tables and no files."""

    stock: Stock
    inputs: Inputs
    options: ChainOptions
    typed: Sequence[str | PurePath] = ()  # the stock, the files and any --column
    update_files: Sequence[Path] = ()
    simulated: dict[str, pd.DataFrame] = field(default_factory=dict)
    zones: Sequence[str] = ()
    page: Page = field(default_factory=Page)

    @classmethod
    def demo(cls, options: ChainOptions) -> Self:
        """Simulate the stock of ``crabgeo demo``."""
        tables = simulate_stock()._asdict()
        del tables["truth"]
        inputs = read_inputs(*tables.values())
        return cls(load_stock(STOCK_FILE), inputs, options, simulated=tables)

    @property
    def first_estimator(self) -> str:
        """The estimator that the options ask for."""
        has_fit = self.options.get("fit") is not None
        return self.options.get("estimator") or ("spatial" if has_fit else "design")

    def options_for(self, estimator: EstimatorName) -> ChainOptions:
        """Keep the options that go with one estimator."""
        others = _OF_THE_RANDOM_WALK if estimator == "spatial" else ("fit",)
        kept = {key: value for key, value in self.options.items() if key not in others}
        kept.pop("estimator", None)
        if estimator == "spatial":
            kept["estimator"] = estimator
        return cast(ChainOptions, kept)

    def typed_options_for(self, estimator: EstimatorName) -> dict[str, Any]:
        """Give the options of a command that reports on one estimator, beside the other."""
        options: dict[str, Any] = dict(self.options_for(estimator))
        if (fit := self.options.get("fit")) is not None:
            options |= {"estimator": estimator, "fit": fit}
        if self.update_files:
            options["update"] = list(self.update_files)
        options |= {"zone": list(self.zones), "north_up": self.page.north_up}
        if self.page.units != "t":
            options["units"] = self.page.units
        if self.page.width is not None:
            options["width"] = self.page.width
        return options

    def write_simulated(self, folder: Path) -> None:
        """Give the demo the files that a command needs."""
        if self.simulated:
            (folder / "inputs").mkdir()
            for name, table in self.simulated.items():
                write_table(table, folder / "inputs" / f"{name}.csv")
            shutil.copyfile(STOCK_FILE, folder / "stock.toml")

    def words(self, folder: Path) -> Sequence[str | PurePath]:
        """Name the stock and its tables for a command, given where a study was saved."""
        return [folder / "stock.toml", folder / "inputs"] if self.simulated else self.typed
