"""Long tables of specimens, from the file to the estimates."""

import gzip
import struct
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import PEAK, RANDOM, Row, best, command, python, stations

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
        reading, one = best(partial(pd.read_csv, files[-1]), 5), best(survey, 5)
        memory = peak_memory(files)
        work = f"`survey`, 1 million crab, {layout}"
        yield Row(work, one, "`pandas.read_csv`", reading, "at most 2.5; under 1 GB", memory)
        by_size = best(partial(survey, by="size", bin_mm=1), 5)
        yield Row("The same by 1 mm size", by_size, "`pandas.read_csv`", reading, "at most 3")
    header, rows = files[-1].read_text().split("\n", 1)
    files[-1].write_text(f"{header}\n{rows * 10}")
    yield Row("The same table with 10 million", best(survey), "1 million", one, "at most 12")


def r_vector(values: pd.Series) -> bytes:
    """Spell a column as R does. The rdata package would take minutes for a million rows."""
    if values.dtype == "str":
        texts = (struct.pack(">ii", 0x40009, len(text)) + text.encode() for text in values)
        return struct.pack(">ii", 16, len(values)) + b"".join(texts)
    if values.dtype.kind in "iu":
        whole = values.to_numpy(np.int64, na_value=-(2**31))
        return struct.pack(">ii", 13, len(values)) + whole.astype(">i4").tobytes()
    numbers = values.to_numpy(float, na_value=np.nan)
    return struct.pack(">ii", 14, len(values)) + numbers.astype(">f8").tobytes()


def write_rds(table: pd.DataFrame, path: Path) -> None:
    """Write a data frame as saveRDS does, in version 2."""
    attributes = {
        "names": pd.Series(table.columns, dtype="str"),
        "class": pd.Series(["data.frame"]),
        "row.names": pd.Series([None, -len(table)], dtype="Int64"),
    }
    with gzip.open(path, "wb", compresslevel=6) as file:
        file.write(b"X\n" + struct.pack(">5i", 2, 0x40202, 0x20300, 0x313, table.shape[1]))
        file.writelines(r_vector(column) for _, column in table.items())
        for name, values in attributes.items():
            file.write(struct.pack(">4i", 0x402, 1, 0x40009, len(name)) + name.encode())
            file.write(r_vector(values))
        file.write(struct.pack(">i", 254))


def peak_memory(files: list[Path]) -> str:
    """Measure the most memory that estimating from some files takes."""
    if sys.platform != "linux":
        return ""
    code = f"import crabgeo; crabgeo.estimate_survey('pibkc', {list(map(str, files))})"
    return f"{int(python('-c', f'{code}; {PEAK}')) / 1000:,.0f} MB"


def formats(folder: Path) -> Iterator[Row]:
    """Whole commands on R and Excel files, beside the same table as CSV."""
    hauls, crab = specimen_tables()["NMFS's specimen table"]
    hauls.to_csv(folder / "hauls.csv", index=False)
    # As in crabpack's table, each crab has some text beside it.
    crab = crab.merge(hauls[["HAULJOIN", "GIS_STATION"]]).assign(SPECIES="BKC", REGION="EBS")
    writers = {"rds": write_rds, "xlsx": partial(pd.DataFrame.to_excel, index=False)}
    for table, suffixes in ((crab[::10], ["xlsx", "rds"]), (crab, ["rds"])):
        table.to_csv(folder / "crab.csv", index=False)
        as_csv = command("survey", "pibkc", folder / "hauls.csv", folder / "crab.csv")
        for suffix in suffixes:
            files = [folder / "hauls.csv", folder / f"crab.{suffix}"]
            writers[suffix](table, files[1])
            yield Row(
                f"The `survey` command, {len(table):,} crab in .{suffix}",
                command("survey", "pibkc", *files),
                "the same as CSV",
                as_csv,
                "at most 2.5; under 1.5 GB",
                peak_memory(files),
            )


PARTS = [specimens, formats]
