"""From boundaries to their OFLs, and whole assessments."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import geopandas
import numpy as np
import shapely
from timing import RANDOM, YEARS, Row, best, command, python, stations

import crabgeo
from crabgeo.tier.smoothers import smooth
from crabgeo.tier.walk import Observed, fit_lognormal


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


PARTS = [boundaries, small_things]
