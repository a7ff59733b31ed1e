"""Speed and memory, as ratios to a baseline from the same run: python benchmarks/run.py

All inputs are simulated, but for the last row, which needs the folder in CRABGEO_TEST_DATA.
Each time is the best of several. Peak memory is measured on Linux only.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the crabgeo command does

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely

import crabgeo
from crabgeo.geo.grid import nominal_position
from crabgeo.tier.smoothers import smooth
from crabgeo.tier.walk import Observed, fit_lognormal

RANDOM = np.random.default_rng(0)
YEARS = np.arange(1975, 2024)
PEAK = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
UNUSED_COLUMNS = (
    "WIDTH WIDTH_1MM EGG_COLOR EGG_CONDITION MERUS_LENGTH CHELA_HEIGHT DISEASE_CODE DISEASE_DORSAL "
    "DISEASE_VENTRAL DISEASE_LEGS WEIGHT"
)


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


def boundaries(folder: Path) -> Iterator[Row]:
    """A thousand boundaries, from a file and from a sweep, with bycatch."""
    tows = stations()
    level = np.exp(np.cumsum(RANDOM.normal(0, 0.2, len(YEARS))))[tows.YEAR - YEARS[0]]
    tows["wgtCPUE"] = RANDOM.gamma(0.3, 10, len(tows)) * level
    tows.to_csv(folder / "densities.csv", index=False)
    crabgeo.simulate_stock().bycatch.to_csv(folder / "bycatch.csv", index=False)
    centres = shapely.points(RANDOM.normal((-169.7, 57.2), 0.2, (1000, 2)))
    circles = shapely.buffer(centres, RANDOM.uniform(1, 2.5, 1000))
    geopandas.GeoDataFrame(geometry=circles, crs=4326).to_file(folder / "circles.gpkg")
    files = folder / "densities.csv", folder / "bycatch.csv"
    run = partial(command, "sensitivity", "pibkc", *files, "--index", "total")
    one = run("--boundary", "pribilof-district")
    many = {
        "a file": ("--boundaries", folder / "circles.gpkg"),
        "a sweep": ("--sweep", "east:-49.9:50:0.1"),
    }
    for name, options in many.items():
        work = f"1,000 boundaries × 49 years to the OFL, from {name}"
        yield Row(work, run(*options), "the command with one", one, "at most 4")


def specimen_tables() -> dict[str, list[pd.DataFrame]]:
    """Give a million patchy crab in three layouts, the specimens last."""
    hauls = stations().rename_axis("HAULJOIN").reset_index().assign(AREA_SWEPT=0.0135)
    size, patches = 1_000_000, RANDOM.gamma(0.3, size=len(hauls))
    length, sex = RANDOM.normal(110, 25, size).clip(20, 200).round(1), RANDOM.integers(1, 3, size)
    columns = {
        "HAULJOIN": np.sort(RANDOM.choice(len(hauls), size, p=patches / patches.sum())),
        "SPECIES_CODE": 69323,
        "SEX": sex,
        "LENGTH": length,
        "SHELL_CONDITION": RANDOM.integers(1, 5, size),
        "CLUTCH_SIZE": pd.Series(RANDOM.integers(0, 7, size), dtype="Int64").where(sex == 2),
        "CALCULATED_WEIGHT": (0.000508 * length**3.106409).round(8),
        "SAMPLING_FACTOR": RANDOM.choice([1, 1, 1, 2.5], size),
    }
    crab, whole_mm = pd.DataFrame(columns), length.astype(int)
    unused = dict.fromkeys(UNUSED_COLUMNS.split(), np.nan) | {"LENGTH_1MM": whole_mm}
    unused["CALCULATED_WEIGHT_1MM"] = (0.000508 * whole_mm**3.106409).round(8)
    x, y = np.round([nominal_position(name) for name in hauls.GIS_STATION], 3).T
    dated = hauls.assign(
        HAUL_TYPE=3, START_DATE=6_150_000 + hauls.YEAR, MID_LATITUDE=y, MID_LONGITUDE=x
    )
    download = dated.drop(columns=["YEAR", "simulated"]).merge(crab, "left").convert_dtypes()
    return {
        "only the 8 columns needed": [hauls, crab],
        "AKFIN's haul download": [download],
        "NMFS's specimen table": [hauls, crab.assign(**unused)],
    }


def specimens(folder: Path) -> Iterator[Row]:
    """Survey estimates from one and from ten million crab."""
    for layout, tables in specimen_tables().items():
        files = [folder / f"{number}.csv" for number in range(len(tables))]
        for table, path in zip(tables, files, strict=True):
            table.to_csv(path, index=False, na_rep="NA")
        survey = partial(crabgeo.estimate_survey, "pibkc", files)
        reading, one, memory = best(partial(pd.read_csv, files[-1]), 5), best(survey, 5), ""
        if sys.platform == "linux":
            code = f"import crabgeo; crabgeo.estimate_survey('pibkc', {list(map(str, files))})"
            memory = f"{int(python('-c', f'{code}; {PEAK}')) / 1000:,.0f} MB"
        work = f"`survey`, 1 million crab, {layout}"
        yield Row(work, one, "`pandas.read_csv`", reading, "at most 2.5; under 1 GB", memory)
        by_size = best(partial(survey, by="size", bin_mm=1), 5)
        yield Row("The same by 1 mm size", by_size, "`pandas.read_csv`", reading, "at most 3")
    header, rows = files[-1].read_text().split("\n", 1)
    files[-1].write_text(f"{header}\n{rows * 10}")
    yield Row("The same table with 10 million", best(survey), "1 million", one, "at most 12")


def positions(_: Path) -> Iterator[Row]:
    """Assigning a million positions, beside a spatial join with the same layers."""
    x, y = RANDOM.uniform((-179, 54.5), (-158, 62), (1_000_000, 2)).T
    table = pd.DataFrame({"longitude": x, "latitude": y})
    regions = crabgeo.list_regions().set_index("name", drop=False)
    kinds = ["pribilof-district|northern|bristol", "pihcz", "nmfs", "slope"]
    layers = [regions[regions.name.str.match(kind)].reset_index(drop=True) for kind in kinds]
    layers += [crabgeo.shelf_grid(2023), crabgeo.stat_area_polygons()]

    def join() -> None:
        points = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(x, y), crs=4269).to_crs(
            3338
        )
        for layer in layers:
            geopandas.sjoin(points, layer, how="left", predicate="within")

    ours = best(partial(crabgeo.assign_points, table, year=2023))
    yield Row(
        "`assign`, 1 million positions", ours, "`geopandas.sjoin`", best(join, 2), "at most 0.33"
    )


def small_things(folder: Path) -> Iterator[Row]:
    """One fit, the help, and whole assessments."""
    series = Observed(
        YEARS, np.exp(np.cumsum(RANDOM.normal(0, 0.5, 49))), RANDOM.uniform(0.2, 0.8, 49)
    )
    fit = best(lambda: fit_lognormal([series]).paths[0].at(YEARS, 0.5), 200)
    plain = best(partial(smooth, series, 2023, "random-walk", "drop"), 200)
    yield Row(
        "A 49-year lognormal fit with its variances", fit, "without them", plain, "at most 3 ms"
    )
    bare, stack = (
        best(partial(python, "-c", "pass")),
        best(partial(python, "-c", "import geopandas")),
    )
    yield Row("`crabgeo --help`", command("--help"), "starting Python", bare, "about 0.3 s")
    demo = command("demo", "--out", folder / "demo", repeats=2)
    yield Row("`demo`", demo, "importing geopandas", stack, "under 20 s")
    real = Path(os.environ.get("CRABGEO_TEST_DATA", Path(__file__).parents[2] / "shared/data"))
    if real.is_dir():
        whole = command("assess", "pibkc", real / "pibkc", "--out", folder / "blue", repeats=2)
        yield Row(
            "`assess pibkc`, real stations and bycatch",
            whole,
            "importing geopandas",
            stack,
            "under 30 s",
        )


def main() -> None:
    """Print the table, or only the parts that are named as arguments."""
    print("| Work | Time | Baseline | Ratio | Target |\n|---|--:|---|--:|---|")
    for part in (boundaries, specimens, positions, small_things):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            with tempfile.TemporaryDirectory() as folder:
                for row in part(Path(folder)):
                    took = (
                        f"{row.seconds:.2f} s"
                        if row.seconds > 0.05
                        else f"{row.seconds * 1000:.2f} ms"
                    )
                    cells = row.work, ", ".join(filter(None, [took, row.extra])), row.baseline
                    ratio = row.seconds / row.baseline_seconds
                    print("|", " | ".join(cells), f"| {ratio:.2f} | {row.target} |", flush=True)


if __name__ == "__main__":
    main()
