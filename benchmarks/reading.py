"""Long tables of specimens, from the file to the estimates."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import PEAK, RANDOM, Row, best, python, stations

import crabgeo
from crabgeo.geo.grid import nominal_position

UNUSED_COLUMNS = (
    "WIDTH WIDTH_1MM EGG_COLOR EGG_CONDITION MERUS_LENGTH CHELA_HEIGHT DISEASE_CODE DISEASE_DORSAL "
    "DISEASE_VENTRAL DISEASE_LEGS WEIGHT"
)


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


PARTS = [specimens]
