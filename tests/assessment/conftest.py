import pandas as pd
import pytest

import crabgeo


@pytest.fixture(scope="session")
def blue_with_bycatch(real):
    return crabgeo.read_inputs(real / "pibkc")


@pytest.fixture(scope="session")
def sparse():
    """A short, sparse simulated survey with retained catch and bycatch, and its spatial fit."""
    tows = crabgeo.simulate_sparse_stock(years=8).densities
    years = sorted(set(tows.year))
    retained = pd.DataFrame({"crab_year": years, "retained_t": 2.0})
    cells = pd.DataFrame(
        {"stat_area": [685700, 695700, 705630, None], "bycatch_t": [0.1, 0.2, 0.3, 0.4]}
    )
    bycatch = pd.DataFrame({"crab_year": years, "gear": "NPT"}).merge(cells, how="cross")
    inputs = crabgeo.read_inputs(tows, retained, bycatch)
    return inputs, crabgeo.fit_spatial_model("pibkc", tows)
