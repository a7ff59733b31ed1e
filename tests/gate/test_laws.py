"""In every kind of table, the rows of others, another unit or a second file change no result."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS
from hypothesis import given, settings
from hypothesis import strategies as st

import crabgeo
from crabgeo.gate.entry import inputs_for
from crabgeo.readers.joining import yearly_removals
from crabgeo.tier.series import joined, series_rows

# Each unit with the number of it in the column's first unit, written here apart from the package.
LB, KM2 = 1000 / 0.45359237, 1.852**2
TONNES = {"t": 1, "(kg)": 1e3, "g": 1e6, "lbs": LB, "(1,000 t)": 1e-3, "million lb": LB / 1e6}
CRAB = {"": 1, "(thousands)": 1e-3, "millions": 1e-6}
NMI2 = {"nmi2": 1, "(km²)": KM2, "ha": 100 * KM2, "m2": 1e6 * KM2}
MM = {"mm": 1, "(cm)": 0.1, "inches": 1 / 25.4}
PER_NMI2 = {"per nmi2": 1, "(no/km2)": 1 / KM2, "per hectare": 0.01 / KM2}
T_PER_NMI2 = {"t/nmi2": 1, "(kg/km²)": 1e3 / KM2, "kg per ha": 10 / KM2, "lb/nmi2": LB}

STOCK = crabgeo.load_stock("pibkc")
RANDOM = np.random.default_rng(7)
HAULS = pd.read_csv(FAULTS / "haul.csv")
YEARS = np.arange(2010, 2022)


def survey(*tables):
    return crabgeo.estimate_survey(STOCK, list(tables))[["abundance", "biomass_t", "biomass_cv"]]


def with_hauls(*tables):
    return survey(HAULS, *tables)


def through_gate(join):
    return lambda *tables: join(inputs_for(STOCK, list(tables)).sources).select_dtypes("number")


def bycatch(*tables):
    return crabgeo.estimate_bycatch(STOCK, list(tables))[["crab_year", "number", "bycatch_t"]]


def with_pots(other):
    return lambda *tables: bycatch(other, *tables)


def stacked(sources):
    return pd.concat(each.rows for each in sources).sort_values("bycatch_t", ignore_index=True)


def by_size(sources):
    rows = joined(sources, "sex", "length_mm", "shell", "new_shell", "stratum")
    return rows.sort_values(["year", "length_mm"], ignore_index=True)


class Kind(NamedTuple):
    result: Callable
    labels: pd.DataFrame
    amounts: dict  # the stem of each header, with its values and its units
    whole: str  # the column whose rows stay together in one file

    def table(self, units=()):
        columns = dict(self.labels)
        for stem, (values, choices) in self.amounts.items():
            unit = dict(units).get(stem, next(iter(choices)))
            columns[f"{stem} {unit}"] = values * choices[unit]
        return pd.DataFrame(columns)


def patchy(size):
    return RANDOM.integers(0, 3, size) * RANDOM.integers(1, 200, size).astype(float)


CAUGHT, CRAB_OF = patchy(70), RANDOM.choice(HAULS.HAULJOIN, 40)
YEARLY = RANDOM.uniform(100, 900, len(YEARS))
FISHERIES = pd.DataFrame({"crab_year": YEARS // 2 + 1005, "target": ["snow", "Tanner"] * 6})
POT_CRAB = pd.concat([FISHERIES.assign(sex=sex) for sex in (1, 1, 2)], ignore_index=True)
POT_MM = RANDOM.integers(60, 170, len(POT_CRAB))
KINDS = {
    "hauls": Kind(
        lambda *tables: survey(*tables, FAULTS / "specimen_plain.csv"),
        HAULS.drop(columns="AREA_SWEPT"),
        {"area swept": (RANDOM.uniform(0.01, 0.015, 70), NMI2)},
        "HAULJOIN",
    ),
    "specimens": Kind(
        with_hauls,
        pd.DataFrame({"hauljoin": CRAB_OF, "sex": RANDOM.integers(1, 3, 40), "shell": 2}),
        {
            "length": (RANDOM.choice([90, 120, 135, 149], 40), MM),
            "calculated weight": (RANDOM.uniform(0.001, 0.003, 40), TONNES),
        },
        "hauljoin",
    ),
    "catch per haul": Kind(
        with_hauls,
        HAULS[["HAULJOIN"]],
        {"weight": (CAUGHT / 500, TONNES), "count": (CAUGHT, CRAB)},
        "HAULJOIN",
    ),
    "station densities": Kind(
        survey,
        HAULS[["YEAR", "STATION_ID"]],
        {"number": (CAUGHT, PER_NMI2), "biomass": (CAUGHT / 500, T_PER_NMI2)},
        "STATION_ID",
    ),
    "strata": Kind(
        lambda *tables: survey(*tables, FAULTS / "crabpack_cpue_bkc.csv"),
        HAULS[["STATION_ID"]].assign(stratum=np.repeat(["A", "B"], 35)),
        {"area": (np.repeat([9000, 12_000], 35), NMI2)},
        "STATION_ID",
    ),
    "biomass series": Kind(
        through_gate(series_rows),
        pd.DataFrame({"year": YEARS}),
        {
            "biomass": (YEARLY, TONNES),
            "abundance": (500 * YEARLY, CRAB),
            "cv": (YEARLY / 1000, {"": 1, "(%)": 100}),
        },
        "year",
    ),
    "removals": Kind(
        through_gate(yearly_removals),
        pd.DataFrame({"crab_year": YEARS // 2 + 1005, "stat_area": [695700, 685700] * 6}),
        {"retained": (YEARLY, TONNES), "retained number": (400 * YEARLY, CRAB)},
        "retained t",
    ),
    "recruit series": Kind(
        through_gate(joined),
        pd.DataFrame({"year": YEARS}),
        dict.fromkeys(("recruits", "postrecruits", "catch"), (1000 * YEARLY, CRAB)),
        "year",
    ),
    "bycatch": Kind(
        bycatch,
        pd.DataFrame(
            {"crab_year": YEARS // 2 + 1005, "gear": "NPT", "stat_area": [695700, 685700] * 6}
        ),
        {"bycatch": (YEARLY / 1000, TONNES), "number": (YEARLY, CRAB)},
        "bycatch t",
    ),
    "bycatch by target": Kind(
        through_gate(stacked),
        FISHERIES,
        {"bycatch": (YEARLY / 1000, TONNES), "mortality": (YEARLY / 5000, TONNES)},
        "bycatch t",
    ),
    "pot lengths": Kind(
        with_pots(FISHERIES.assign(observed_pots=50, pot_lifts=4000)),
        POT_CRAB,
        {"length": (POT_MM, MM), "number": (RANDOM.integers(1, 9, len(POT_MM)), CRAB)},
        "target",
    ),
    "pot effort": Kind(
        with_pots(POT_CRAB.assign(length_mm=POT_MM)),
        FISHERIES,
        {"observed pots": (YEARLY.round(), CRAB), "pot lifts": (90 * YEARLY.round(), CRAB)},
        "crab_year",
    ),
    "size composition": Kind(
        through_gate(by_size),
        pd.DataFrame({"year": YEARS // 3 + 1340, "sex": 1, "shell": "new"}),
        {"length": (np.arange(100, 160, 5), MM), "abundance": (500 * YEARLY, CRAB)},
        "length mm",
    ),
}
OF_A_SPECIES = [name for name in KINDS if name not in ("hauls", "strata", "pot effort")]
SPELLINGS = [
    ("SPECIES_CODE", 69323, [69322, 21720]),
    ("Species", "BKC", ["RKC", "TANNER"]),
    ("Species Group Code", "BKCR", ["GKCR", "OTCR"]),
    ("common_name", "Blue King Crab", ["red king crab", "Pacific cod"]),
    ("scientific_name", "Paralithodes platypus", ["Lithodes aequispinus"]),
]


@cache
def expected(name):
    return KINDS[name].result(KINDS[name].table())


def assert_unchanged(name, *tables):
    pd.testing.assert_frame_equal(KINDS[name].result(*tables), expected(name), rtol=1e-9)


@pytest.mark.parametrize("name", OF_A_SPECIES)
@settings(max_examples=2)
@given(spelling=st.sampled_from(SPELLINGS), seed=st.integers(0, 999))
def test_adding_another_species_changes_nothing(name, spelling, seed):
    column, ours, others = spelling
    table = KINDS[name].table()
    theirs = [table.sample(frac=0.5, random_state=seed).assign(**{column: o}) for o in others]
    mixed = pd.concat([table.assign(**{column: ours}), *theirs])
    assert_unchanged(name, mixed.sample(frac=1, random_state=seed))


@pytest.mark.parametrize("name", KINDS)
@settings(max_examples=2)
@given(data=st.data())
def test_restating_in_another_unit_changes_nothing(name, data):
    amounts = KINDS[name].amounts.items()
    units = {stem: data.draw(st.sampled_from(list(choices)[1:])) for stem, (_, choices) in amounts}
    assert_unchanged(name, KINDS[name].table(units))


@pytest.mark.parametrize("name", KINDS)
def test_splitting_over_two_files_changes_nothing(name):
    table = KINDS[name].table()
    whole = table[KINDS[name].whole]
    first = whole.isin(whole.drop_duplicates().sample(frac=0.5, random_state=3))
    assert_unchanged(name, table[first], table[~first])


@pytest.mark.parametrize("name", KINDS)
def test_the_same_rows_in_a_second_file_and_other_units_count_once(name):
    units = {stem: list(choices)[1] for stem, (_, choices) in KINDS[name].amounts.items()}
    assert_unchanged(name, KINDS[name].table(), KINDS[name].table(units))
