"""A whole assessment of a simulated stock, with its inputs saved as files to learn from."""

import os
import shutil
from pathlib import Path

from crabgeo.assessment.assess import assess_stock
from crabgeo.base.docs import documented
from crabgeo.base.output import new_folder, write_table
from crabgeo.base.parallel import Progress
from crabgeo.report.folder import fill_folder
from crabgeo.simulate import STOCK_FILE, simulate_stock


@documented
def run_demo(
    folder: str | os.PathLike[str] = "crabgeo-demo",
    *,
    seed: int = 0,
    progress: Progress | None = None,
) -> Path:
    """Simulate a stock, save its files, and assess them.

    Parameters
    ----------
    folder : str or path, default "crabgeo-demo"
        Where to write the report. The simulated files go into its ``inputs/``.
    {seed}
    {progress}

    Returns
    -------
    Path
        That of ``report.html``.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     run_demo(folder).name
    'report.html'
    """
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
