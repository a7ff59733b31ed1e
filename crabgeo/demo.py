"""A whole assessment of a simulated stock, with its inputs saved as files to learn from."""

import os
import shutil
from pathlib import Path

from crabgeo.assessment.assess import assess_stock
from crabgeo.base.output import new_folder, write_table
from crabgeo.base.parallel import Progress
from crabgeo.report.folder import fill_folder
from crabgeo.simulate import STOCK_FILE, simulate_stock


def run_demo(
    folder: str | os.PathLike[str] = "crabgeo-demo",
    *,
    seed: int = 0,
    progress: Progress | None = None,
) -> Path:
    """Simulate a stock, save it under ``inputs/``, assess that, and give the report's path."""
    tables = simulate_stock(seed)._asdict()
    truth = tables.pop("truth")
    with new_folder(folder) as scratch:
        inputs = scratch / "inputs"
        inputs.mkdir()
        for name, table in tables.items():
            write_table(table, inputs / f"{name}.csv")
        stock = shutil.copyfile(STOCK_FILE, scratch / "stock.toml")
        assessment = assess_stock(stock, inputs, seed=seed)
        assessment.tables["true_biomass"] = truth
        fill_folder(assessment, scratch, progress)
    return Path(folder) / "report.html"
