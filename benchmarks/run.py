"""Speed and memory, as ratios to a baseline from the same run: python benchmarks/run.py [PART...]

A part is a function that takes a scratch folder and yields rows; each module lists its own in
``PARTS``. Inputs are simulated, but for the rows on real data, which need the folder in
CRABGEO_TEST_DATA. Each time is the best of several. Peak memory is measured on Linux only.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the crabgeo command does

import importlib
import sys
import tempfile
from pathlib import Path

from timing import Row


def line(row: Row) -> str:
    """Write a row of the table."""
    took = f"{row.seconds:.2f} s" if row.seconds > 0.05 else f"{row.seconds * 1000:.2f} ms"
    if row.extra:
        took += f", {row.extra}"
    ratio = row.seconds / row.baseline_seconds
    return f"| {row.work} | {took} | {row.baseline} | {ratio:.2f} | {row.target} |"


def main() -> None:
    """Print the table, or only the parts or modules that are named as arguments."""
    wanted = set(sys.argv[1:])
    print("| Work | Time | Baseline | Ratio | Target |\n|---|--:|---|--:|---|")
    for file in sorted(Path(__file__).parent.glob("*.py")):
        for part in getattr(importlib.import_module(file.stem), "PARTS", ()):
            if not wanted or wanted & {file.stem, part.__name__}:
                with tempfile.TemporaryDirectory() as folder:
                    for row in part(Path(folder)):
                        print(line(row), flush=True)


if __name__ == "__main__":
    main()
