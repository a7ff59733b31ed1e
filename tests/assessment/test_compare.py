from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import densities, layer, row

import crabgeo
from crabgeo.simulate import STOCK_FILE

COLUMNS = (
    "boundary n_stations area_nmi2 biomass_t biomass_cv b_t bmsy_t status_ratio tier ofl_t "
    "bycatch_mortality_t note"
)
WEST = shapely.box(-175, 54, -169.4, 59)


@pytest.fixture(scope="module")
def everything(simulation):
    return crabgeo.read_inputs(*simulation[:3], simulation.bycatch.drop(columns="vessel"))


def test_golden_king_crab_subareas(cli, real):
    found = cli(
        "sensitivity pigkc", real / "slope", "--boundary slope-2 --boundary slope-2,slope-3,slope-4"
    ).table
    assert list(found)[:12] == COLUMNS.split()
    assert found.ofl_t.round(1).tolist() == [54.2, 79.2]
    assert found.ofl_change_t.round(1).tolist() == [0, 25.1]


def test_the_standard_scenarios_run_on_published_subareas():
    found = crabgeo.compare_boundaries("pigkc")
    assert found.boundary.tolist() == [
        "As assessed",
        "Subarea 2",
        "Subareas 2–4",
        "All six subareas",
    ]
    assert found.biomass_t.tolist() == [428, 256, 428, 811]
    assert found.exploratory.all()


def test_the_real_blue_stations_need_their_own_index(blue):
    with pytest.raises(crabgeo.InputError, match="all_male, all_female"):
        crabgeo.compare_boundaries("pibkc", blue)
    found = crabgeo.compare_boundaries("pibkc", blue, index="all_male", year=2023)
    assert found.n_stations.tolist() == [86, 77, 86, 26, 70]
    assert found.ofl_t.notna().all()


@pytest.mark.parametrize(
    "choices",
    [
        {},
        {"boundary": "pribilof-district"},
        {"boundary": WEST, "method": "clip"},
        {"corners": False},
    ],
)
def test_a_scenario_equals_the_ordinary_chain(everything, choices):
    scenarios = [crabgeo.Scenario("base"), crabgeo.Scenario("other", **choices)]
    found = crabgeo.compare_boundaries(STOCK_FILE, everything, scenarios).iloc[1]
    ofl = crabgeo.estimate_ofl(STOCK_FILE, everything, **choices).iloc[0]
    survey = row(
        crabgeo.estimate_survey(STOCK_FILE, everything, **choices), year=2023, group="mature_male"
    )
    bycatch = crabgeo.estimate_bycatch(
        STOCK_FILE, everything, boundary=choices.get("boundary"), recent_years=5
    )
    expected = [
        survey.n_stations,
        survey.area_nmi2,
        survey.biomass_t,
        survey.biomass_cv,
        ofl.b_t,
        ofl.bmsy_t,
    ]
    assert found.iloc[1:7].tolist() == pytest.approx(expected, rel=1e-9)
    assert (found.ofl_t, found.bycatch_mortality_t) == pytest.approx(
        (ofl.ofl_t, bycatch.mortality_t.item())
    )


def test_a_scenario_that_fails_gets_its_reason_and_stops_nothing():
    tows = pd.concat(
        [densities(year, G20=5, H20=9, K20=0.1, K21=0.2, C01=0, D01=0) for year in (2024, 2025)]
    )
    catch = pd.DataFrame({"year": [2024], "retained_t": 1000})
    north, south = shapely.box(-171, 58.2, -169, 58.6), shapely.box(-168, 55.5, -167, 56.2)
    boundaries = ["pihcz", "northern-district", south, north, "pibkc-stock-area"]
    found = crabgeo.compare_boundaries(
        "pirkc", [tows, catch], boundaries, index="total", missing_stations="untowed"
    )
    assert found.ofl_t.notna().tolist() == [True, False, False, True, True]
    assert "No station" in found.note[1]
    assert "No crab" in found.note[2]
    assert found.biomass_t.isna().tolist() == [False, True, False, False, False]


def test_close_boundaries_do_not_give_a_withheld_cell_away(simulation):
    rows = {"crab_year": 2022, "gear": "NPT", "stat_area": [685700, 695700, 705700, 715700]}
    bycatch = pd.DataFrame(rows | {"vessels": [9, 8, 4, 1], "weight_kg": [1000, 2000, 4000, 8000]})
    edges = [shapely.box(west, 55, -160, 59) for west in (-175, -171, -168)]
    guarded, shown = (
        crabgeo.compare_boundaries(STOCK_FILE, [*simulation[:2], bycatch], edges, confidential=c)
        for c in (False, True)
    )
    assert shown.bycatch_mortality_t.tolist() == pytest.approx([12, 5.6, 0])
    # All but the first cell are withheld, so their 11.2 t go by biomass, or stay whole.
    whole = crabgeo.compare_boundaries(
        STOCK_FILE, [*simulation[:2], bycatch], edges, unlocated="whole"
    )
    assert whole.bycatch_mortality_t.tolist() == pytest.approx([12, 12, 11.2])
    yearly = crabgeo.compare_boundaries(STOCK_FILE, [*simulation[:2], bycatch], edges, by="year")
    share = yearly.unlocated_share[yearly.year == 2022].to_numpy()
    assert guarded.bycatch_mortality_t.tolist() == pytest.approx(
        np.array([0.8, 0.8, 0]) + 11.2 * share
    )


def test_files_of_features_sweeps_and_alternatives(cli, tmp_path, simulation):
    for name in ("hauls", "specimens"):
        getattr(simulation, name).to_csv(tmp_path / f"{name}.csv", index=False)
    layer(WEST, WEST.buffer(1), name=["west", "wider"]).to_file(tmp_path / "mine.gpkg")
    command = "sensitivity", STOCK_FILE, "hauls.csv specimens.csv --boundaries mine.gpkg"
    found = cli(*command, "--sweep east:10:20:10 --vary corners").table
    assert found.boundary[::2].tolist() == ["west", "wider", "east +10 nmi", "east +20 nmi"]
    assert found.boundary[1] == "west, no corners"
    assert found.area_nmi2[[0, 4, 6]].is_monotonic_increasing
    yearly = cli(*command, "--by year").table
    assert (len(yearly), row(yearly, boundary="west", year=2023).biomass_t) == (
        40,
        found.biomass_t[0],
    )


def test_the_bootstrap_is_paired_and_the_same_on_any_executor(simulated):
    boundaries = ["pibkc-stock-area", "pibkc-stock-area", "pribilof-district", "pihcz"]
    options = {"replicates": 60, "seed": 4}
    found = crabgeo.compare_boundaries(STOCK_FILE, simulated, boundaries, **options)
    width = found.ofl_change_upper_t - found.ofl_change_lower_t
    assert width[1] == 0 < width[2] < width[3]
    assert found.ofl_change_t.between(found.ofl_change_lower_t, found.ofl_change_upper_t).all()
    with ThreadPoolExecutor(2) as pool:
        assert crabgeo.compare_boundaries(
            STOCK_FILE, simulated, boundaries, executor=pool, **options
        ).equals(found)


def test_processes_and_dask_give_the_same_result(cli, tmp_path):
    distributed = pytest.importorskip("distributed")
    tows = pd.concat(
        [densities(year, G20=1, H20=3, H21=year % 7, K20=2) for year in range(2024, 2030)]
    )
    tows.to_csv(tmp_path / "tows.csv", index=False)
    command = (
        "sensitivity pirkc tows.csv --index total --missing-stations untowed "
        "--sweep west:-20:0:10 --bootstrap 20"
    )
    serial = cli(command).table
    pd.testing.assert_frame_equal(cli(command, "--jobs 2").table, serial)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        pd.testing.assert_frame_equal(
            cli(command, "--scheduler", cluster.scheduler_address).table, serial
        )


def test_influence_is_what_dropping_the_station_does(simulation, simulated):
    top = crabgeo.station_influence(STOCK_FILE, simulated).iloc[0]
    hauls = simulation.hauls[simulation.hauls.station != top.station]
    before, after = (
        crabgeo.estimate_ofl(STOCK_FILE, [h, simulation.specimens]).ofl_t[0]
        for h in (simulation.hauls, hauls)
    )
    assert top.ofl_change_t == pytest.approx(after - before)
    assert abs(top.ofl_change_t) > 1
