"""The files of ADMB's random-effects program: its input, re.dat, and its report, rwout.rep."""

import re

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.readers.sheet import Sheet


def is_admb(data: bytes, name: str) -> bool:
    """Tell these files from tables: a report by its first label, an input by holding no names."""
    if data[:100].split()[:1] == [b"yrs_srv"]:
        return True
    bare = re.sub(rb"#[^\r\n]*", b"", data[:2000])
    return ".dat" in name.lower() and re.fullmatch(rb"\s*\d{4}\s[-+\d.eE\s]*", bare) is not None


def read_admb(data: bytes, name: str) -> Sheet:
    """Read either file as a biomass series. The model's first and last year get empty rows."""
    words = re.sub(r"#[^\r\n]*", "", data.decode()).split()
    try:
        series, span = _report(words) if words[0] == "yrs_srv" else _input(words)
    except (ValueError, KeyError, IndexError, OverflowError) as error:
        raise InputError(
            f"{name} is not a whole re.dat or rwout.rep. It needs the model's first and last "
            "year, and as many years and estimates as CVs."
        ) from error
    ends = pd.DataFrame({"year": [year for year in span if year not in set(series.year)]})
    series = pd.concat([series, ends.astype(float)], ignore_index=True)
    return Sheet(name, series.set_axis(series.index + 1))


def _input(words: list[str]) -> tuple[pd.DataFrame, set[float]]:
    first, last, size, *rest = map(float, words)
    year, biomass, cv = np.reshape(rest, (3, int(size)))
    return pd.DataFrame({"year": year, "biomass_t": biomass, "cv": cv}), {first, last}


def _report(words: list[str]) -> tuple[pd.DataFrame, set[float]]:
    blocks: dict[str, list[float]] = {}
    for word in words:
        if word[0].isalpha():
            block = blocks.setdefault(word, [])
        else:
            block.append(float(word))
    cv = np.sqrt(np.expm1(np.square(np.clip(blocks["srv_sd"], -20, 20))))
    series = pd.DataFrame({"year": blocks["yrs_srv"], "biomass_t": blocks["srv_est"], "cv": cv})
    return series, {min(blocks["yrs"]), max(blocks["yrs"])}


def re_dat_text(series: pd.DataFrame, end_year: int) -> str:
    """Write one ``year, biomass_t, cv`` series as re.dat."""
    rows = {
        "Years of survey": series.year.astype(int),
        "Biomass estimates (t)": series.biomass_t,
        "Coefficients of variation": series.cv,
    }
    lines = [
        f"{int(series.year.min())} # first year of the model",
        f"{end_year} # last year of the model",
        f"{len(series)} # number of surveys",
        *(f"# {label}\n{' '.join(map(str, values))}" for label, values in rows.items()),
    ]
    return "\n".join(lines) + "\n"
