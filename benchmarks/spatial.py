"""The spatial model: one fit, a thousand boundaries from it, and the whole shelf."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from timing import PEAK, REAL, YEARS, Row, best, python

import crabgeo
from crabgeo.geo import grid
from crabgeo.geo.projection import project_xy, unproject
from crabgeo.simulate import STOCK_FILE
from crabgeo.spatial.fit import fitted_of
from crabgeo.spatial.model import tweedie
from crabgeo.spatial.model.fields import correlation_root, draw_fields
from crabgeo.spatial.model.parameters import Parameters

SHELF = Parameters(
    range_km=140,
    spatial_sd=2.0,
    spatiotemporal_sd=1.5,
    level_sd=0.3,
    correlation=0.8,
    dispersion=0.8,
    power=1.35,
)


def products(n_stations: int, n_years: int) -> tuple[str, float]:
    """Time 1,000 products of two matrices for each year, each as wide as the stations are many."""
    matrix = np.random.default_rng(0).random((n_stations, n_stations))
    one = best(lambda: [matrix @ matrix for _ in range(20)]) / 20
    return f"1,000 matrix products of width {n_stations} a year", one * 1000 * n_years


def circles(number: int) -> list[crabgeo.Boundary]:
    """Scatter circles of 20 to 100 km around the Pribilofs."""
    random = np.random.default_rng(0)
    centres = shapely.points(project_xy(-170, 57) + random.normal(0, 40_000, (number, 2)))
    shapes = unproject(shapely.buffer(centres, random.uniform(20_000, 100_000, number)))
    return [crabgeo.Boundary(f"circle {place}", shape) for place, shape in enumerate(shapes)]


def pribilof_fit(folder: Path) -> Iterator[Row]:
    """Fit the Pribilof blue king crab males, or without the real data a simulated stock."""
    file = REAL / "pibkc/station_densities.csv"
    kind = "real" if file.exists() else "simulated"
    table = file if file.exists() else crabgeo.simulate_sparse_stock(years=43).densities
    data = crabgeo.read_inputs(table)
    fit = crabgeo.fit_spatial_model("pibkc", data)
    fitting = best(lambda: crabgeo.fit_spatial_model("pibkc", data).index(), 2)
    work = f"Spatial model of the Pribilofs with its standard errors ({kind})"
    yield Row(work, fitting, *products(86, len(fit.years)), "under 10 s")

    def index_each(boundaries: list[crabgeo.Boundary]) -> None:
        fitted = fitted_of(fit)
        for boundary in boundaries:
            nmi2 = fitted.areas(boundary).nmi2
            fitted.total(nmi2), fitted.log_sd(nmi2)

    many = circles(1000)
    work = "Its index in 1,000 circles, with standard errors"
    yield Row(work, best(lambda: index_each(many), 2), "that fit", fitting, "under 3 s")
    saved = fit.save(folder / "fit.json")
    loading = best(lambda: crabgeo.load_spatial_fit(saved).index())
    yield Row("Loading that fit, and its index", loading, "that fit", fitting, "under 0.25")


def write_shelf(folder: Path) -> tuple[Path, Path]:
    """Write a stock that has every cell of the shelf grid, and 49 simulated surveys of it."""
    import geopandas

    cells, random = list(grid.STANDARD_CELLS), np.random.default_rng(0)
    outline = geopandas.GeoDataFrame(geometry=[grid.outline(cells)], crs="EPSG:4269")
    outline.to_file(folder / "shelf.gpkg")
    text = STOCK_FILE.read_text(encoding="utf-8").replace('"pibkc-stock-area"', '"shelf.gpkg"', 1)
    text = text[: text.index("[[survey.dense_strata]]")] + text[text.index("[sizes]") :]
    (folder / "shelf.toml").write_text(text, encoding="utf-8")
    positions = project_xy(*np.transpose([grid.nominal_position(cell) for cell in cells])) / 1000
    fields = draw_fields(correlation_root(positions, SHELF.range_km), len(YEARS), SHELF, random)
    level = -4 + np.cumsum(random.normal(0, SHELF.level_sd, (len(YEARS), 1)), axis=0)
    density = tweedie.sample(np.exp(level + fields), SHELF.dispersion, SHELF.power, random)
    tows = pd.MultiIndex.from_product([YEARS, cells], names=["year", "station"]).to_frame()
    tows = tows.assign(group="mature_male", biomass_t_per_nmi2=density.ravel(), simulated=True)
    tows.to_csv(folder / "shelf.csv", index=False)
    return folder / "shelf.toml", folder / "shelf.csv"


def shelf_fit(folder: Path) -> Iterator[Row]:
    """Fit every station of the shelf, in an interpreter of its own so as to see its memory."""
    stock, tows = write_shelf(folder)
    code = f"import crabgeo; crabgeo.fit_spatial_model({str(stock)!r}, {str(tows)!r}).index()"
    on_linux = Path("/proc/self/status").exists()
    start = time.perf_counter()
    peak_kb = python("-c", f"{code}; {PEAK}" if on_linux else code)
    seconds, size = time.perf_counter() - start, len(grid.STANDARD_CELLS)
    yield Row(
        f"Spatial model of {size} stations by {len(YEARS)} years (simulated)",
        seconds,
        *products(size, len(YEARS)),
        target="under 2 min and 1 GB",
        extra=f"{int(peak_kb) / 1000:.0f} MB" if on_linux else "",
    )


PARTS = [pribilof_fit, shelf_fit]
