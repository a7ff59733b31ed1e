"""What the benchmarks share: a row of the table, the clock, and simulated stations."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import crabgeo

RANDOM = np.random.default_rng(0)

REAL = Path(os.environ.get("CRABGEO_TEST_DATA", Path(__file__).parents[2] / "shared/data"))
YEARS = np.arange(1975, 2024)

PEAK = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


class Row(NamedTuple):
    """One line of the table."""

    work: str
    seconds: float
    baseline: str
    baseline_seconds: float
    target: str
    extra: str = ""


def best(work: Callable[[], object], repeats: int = 3) -> float:
    """Time the fastest of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def python(*arguments: object) -> str:
    """Run a fresh interpreter, and give what it printed."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def command(*arguments: object, repeats: int = 3) -> float:
    """Time a whole crabgeo command."""
    return best(partial(python, "-m", "crabgeo", *arguments), repeats)


def stations() -> pd.DataFrame:
    """List the blue king crab stations in each of 49 years."""
    names = crabgeo.simulate_stock().hauls.station.unique()
    table = pd.MultiIndex.from_product([YEARS, names], names=["YEAR", "GIS_STATION"]).to_frame()
    return table.reset_index(drop=True).assign(simulated=True)
