"""``crabgeo demo``."""

from pathlib import Path
from typing import Annotated

import crabgeo
from crabgeo.base.notes import SIMULATED, collecting, label, note
from crabgeo.cli.options import Seed, option
from crabgeo.cli.output import progress_bar
from crabgeo.report.second_process import second_process


def demo(
    out: Annotated[Path, option("--out", "DIR", "The folder to write.")] = Path("crabgeo-demo"),
    seed: Seed = 0,
) -> None:
    """Simulate a survey and bycatch, and assess them."""
    with collecting(alone=True), second_process(), progress_bar("Assessing") as progress:
        report = crabgeo.run_demo(out, seed=seed, progress=progress)
    note(SIMULATED)
    label(f"Open {report} in a browser. Its input files are in {out / 'inputs'}.")
    print(report)
