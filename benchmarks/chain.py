"""From boundaries to their OFLs, and whole assessments."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import geopandas
import numpy as np
import shapely
from timing import RANDOM, REAL, YEARS, Row, best, command, python, stations

import crabgeo
from crabgeo.tier.smoothers import smooth
from crabgeo.tier.walk import Observed, fit_lognormal


def _alternatives(folder: Path) -> dict[str, tuple[object, ...]]:
    """Give the options for a thousand boundaries, from a file and from a sweep."""
    centres = shapely.points(RANDOM.normal((-169.7, 57.2), 0.2, (1000, 2)))
    circles = shapely.buffer(centres, RANDOM.uniform(1, 2.5, 1000))
    geopandas.GeoDataFrame(geometry=circles, crs=4326).to_file(folder / "circles.gpkg")
    return {
        "a file": ("--boundaries", folder / "circles.gpkg"),
        "a sweep": ("--sweep", "east:-49.9:50:0.1"),
    }


def boundaries(folder: Path) -> Iterator[Row]:
    """A thousand boundaries, with bycatch."""
    tows = stations()
    level = np.exp(np.cumsum(RANDOM.normal(0, 0.2, len(YEARS))))[tows.YEAR - YEARS[0]]
    tows["wgtCPUE"] = RANDOM.gamma(0.3, 20, len(tows)) * level
    tows["wgtCPUE"] *= RANDOM.random(len(tows)) < 0.9
    tows.to_csv(folder / "densities.csv", index=False)
    crabgeo.simulate_stock().bycatch.to_csv(folder / "bycatch.csv", index=False)
    files = folder / "densities.csv", folder / "bycatch.csv"
    run = partial(command, "sensitivity", "pibkc", *files, "--index", "total")
    one = run("--boundary", "pribilof-district")
    for name, options in _alternatives(folder).items():
        work = f"1,000 boundaries × 49 years to the OFL, from {name}"
        yield Row(work, run(*options), "the command with one", one, "at most 4")


def spatial_boundaries(folder: Path) -> Iterator[Row]:
    """The same by the spatial model, on the real stations."""
    if not REAL.is_dir():
        return
    options = "--index", "all_male", "--estimator", "spatial"
    run = partial(command, "sensitivity", "pibkc", REAL / "pibkc", *options)
    one = run("--boundary", "pribilof-district")
    many = run(*_alternatives(folder)["a file"])
    yield Row(
        "1,000 boundaries to the OFL by the spatial model",
        many,
        "the command with one",
        one,
        "at most 2",
    )


def small_things(folder: Path) -> Iterator[Row]:
    """One fit, the help, and the demo."""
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


def report(folder: Path) -> Iterator[Row]:
    """A whole assessment of the real files, beside their OFL alone."""
    if REAL.is_dir():
        whole = command("assess", "pibkc", REAL / "pibkc", "--out", folder / "blue")
        limit = command("ofl", "pibkc", REAL / "pibkc")
        yield Row(
            "`assess pibkc`, real stations and bycatch", whole, "`ofl` on them", limit, "at most 5"
        )


PARTS = [boundaries, spatial_boundaries, small_things, report]
