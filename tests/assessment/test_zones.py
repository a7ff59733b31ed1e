import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import row, said

import crabgeo
from crabgeo.simulate import STOCK_FILE

WEIGHTS = ["inside_zone_t", "outside_zone_t", "unlocated_t"]
# Halves of stat area 685700, a cell of 695700, and a sliver of that.
WEST_HALF = shapely.box(-169, 57, -168.5, 57.5)
LONE_CELL = shapely.box(-170, 57, -169, 57.5)
SLIVER = shapely.box(-169.3, 57.1, -169.1, 57.3)


def hauls(lone_kg=50.0, lone_longitude=-169.2, first_longitude=-168.9):
    """Three vessels in 685700, three in 685630, and one alone in 695700."""
    return pd.DataFrame(
        {
            "crab_year": 2021,
            "gear": "trawl",
            "vessel": [*"abc", *"abc", "d"],
            "longitude": [first_longitude, -168.2, -168.3, -168.5, -168.5, -168.5, lone_longitude],
            "latitude": [57.2, 57.2, 57.2, 56.7, 56.7, 56.7, 57.2],
            "weight_kg": [10, 20, 30, 100, 200, 300, lone_kg],
        }
    )


@pytest.fixture(scope="module")
def stations():
    return crabgeo.simulate_sparse_stock(years=8).densities


def study(stations, bycatch, zones, **options):
    return crabgeo.study_boundaries(
        "pibkc",
        [stations, bycatch],
        ["assessed", "pihcz"],
        zones=zones,
        bmsy_years="2016-2019",
        **options,
    )


def test_zones_agree_with_the_bycatch_and_distribution_commands(simulation):
    bycatch = simulation.bycatch.drop(columns="vessel")
    data = [simulation.hauls, simulation.specimens, bycatch]
    found = crabgeo.study_boundaries(STOCK_FILE, data, ["assessed"], zones=["pihcz", "area-q"])
    shares = found.by_zone()
    alone = crabgeo.estimate_bycatch(STOCK_FILE, bycatch, by="gear", zone="pihcz")
    for inside in alone[alone.zone == "inside_zone"].itertuples():
        ours = row(shares, zone="pihcz", year=inside.crab_year, source=inside.gear)
        assert ours.inside_zone_t == pytest.approx(inside.bycatch_t)
        assert ours.share_in_zone == pytest.approx(inside.share, nan_ok=True)
    totals = crabgeo.estimate_bycatch(STOCK_FILE, bycatch).bycatch_t.sum()
    assert shares.groupby("zone")[WEIGHTS].sum().sum(axis=1).tolist() == pytest.approx([totals] * 2)
    assert "The zone “PIHCZ” held on average" in found.summary()


def test_the_stocks_share_is_that_of_the_domain_estimate(simulated):
    found = crabgeo.study_boundaries(
        STOCK_FILE, simulated, ["assessed", "pihcz"], zones="pihcz", method="domain"
    )
    series = found.by_year().pivot_table(index="year", columns="boundary", values="biomass_t")
    shares = found.by_zone().set_index("year").share_in_zone.dropna()
    assert np.allclose(shares, (series.pihcz / series["As assessed"])[shares.index])
    assert said(found, "share of the bycatch needs a table")


def test_no_table_of_a_run_moves_with_what_a_few_vessels_did(stations):
    """Move one vessel's haul, and shift weight among withheld cells. Nothing may follow it."""
    zones = [WEST_HALF, LONE_CELL, SLIVER, LONE_CELL.difference(SLIVER)]
    first = study(stations, hauls(), zones)
    published = crabgeo.estimate_bycatch("pibkc", hauls(), by="gear,stat_area")
    (shielding,) = set(published.stat_area[published.withheld]) - {"695700"}
    moved = hauls(lone_kg=55, lone_longitude=-169.8, first_longitude=-168.1)
    moved.loc[0 if shielding == "685700" else 3, "weight_kg"] -= 5
    second = study(stations, moved, zones)
    assert first.tables().keys() == second.tables().keys()
    for name, table in first.tables().items():
        pd.testing.assert_frame_equal(table, second.tables()[name])
    assert (first.summary(), first.notes) == (second.summary(), second.notes)
    trawl = first.by_zone().query("source == 'trawl'")
    assert trawl.inside_zone_t.tolist()[1:] == [0, 0, 0]
    assert trawl[WEIGHTS].sum(axis=1).tolist() == pytest.approx([0.71] * 4)
    assert said(first, "withheld counts as unlocated")


def test_a_confidential_study_goes_by_each_haul_and_says_so(stations):
    found = study(stations, hauls(), [WEST_HALF, SLIVER], confidential=True)
    trawl = found.by_zone().query("source == 'trawl'")
    assert trawl.inside_zone_t.tolist() == pytest.approx([0.01, 0.05])
    assert all((table.stamp == "CONFIDENTIAL").all() for table in found.tables().values())
    assert found.summary().startswith("CONFIDENTIAL.")


def test_a_gear_that_is_all_withheld_is_unknown_and_not_zero(stations):
    trawl = study(stations, hauls().tail(1), [LONE_CELL]).by_zone().query("source == 'trawl'")
    assert len(trawl) == 1
    assert trawl[["share_in_zone", *WEIGHTS]].isna().all(axis=None)


def test_a_stat_area_that_the_edge_crosses_is_shared_by_area(stations):
    cell = pd.DataFrame({"crab_year": [2021], "gear": "trawl", "stat_area": 685700, "weight_kg": 8})
    found = study(stations, cell, [WEST_HALF])
    assert row(found.by_zone(), source="trawl").share_in_zone == pytest.approx(0.5, abs=1e-3)
    assert row(found.by_zone(), source="trawl").inside_by_area_t == pytest.approx(0.004, rel=1e-3)
    assert "50% of the trawl bycatch located in 2021/22 (at least 0%, as stat" in found.summary()
    assert said(found, "crosses 1 stat area, whose catch was shared by area")


def test_a_zone_needs_somewhere_to_be_shown(cli):
    assert "--report DIR or --by zone" in cli("sensitivity pigkc --zone pihcz").err
    assert "--zone" in cli("sensitivity pigkc --by zone").err
