"""The files of ADMB's random-effects program: its input, re.dat, and its report, rwout.rep.

Both may hold several strata, as a matrix with a row for each survey and a column for each stratum.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, warn
from crabgeo.readers.sheet import Sheet

_NOT_SURVEYED = -9
_LARGEST_MEAN_CV = 5  # above which the program takes the CVs of re.dat for standard errors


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
        series = _report(words, name) if words[0] == "yrs_srv" else _input(words, name)
    except (ValueError, KeyError, IndexError, OverflowError) as error:
        raise InputError(
            f"{name} is not a whole re.dat or rwout.rep. It needs the model's first and last "
            "year, and as many years and estimates as CVs."
        ) from error
    return Sheet(name, series.set_axis(pd.RangeIndex(1, len(series) + 1)))


def _input(words: list[str], name: str) -> pd.DataFrame:
    first, last, size, *rest = map(float, words)
    n_surveys, n_strata = int(size), 1
    if len(rest) != 3 * n_surveys:
        # The strata are counted first, then their process errors, and which one each has.
        n_strata = int(size)
        n_surveys, rest = int(rest[n_strata + 1]), rest[n_strata + 2 :]
    years = rest[:n_surveys]
    biomass, cv = np.reshape(rest[n_surveys:], (2, n_surveys, n_strata))
    surveyed = biomass > 0
    if surveyed.any() and cv[surveyed].mean() > _LARGEST_MEAN_CV:
        note(f"{name}: its CVs are so large that they were read as standard errors, as ADMB does.")
        cv = np.divide(cv, biomass, out=np.zeros_like(cv), where=surveyed)
    return _series(years, biomass, cv, (first, last))


def _report(words: list[str], name: str) -> pd.DataFrame:
    blocks: dict[str, list[float]] = {}
    for word in words:
        if word[0].isalpha() and word.lower() not in ("nan", "inf"):
            block = blocks.setdefault(word, [])
        else:
            block.append(float(word))
    if any(label.startswith("srv_est_") for label in blocks):
        warn(f"{name} has a second index, which was not read. Only srv_est is used.")
    years = blocks["yrs_srv"]
    biomass, log_sd = np.reshape([blocks["srv_est"], blocks["srv_sd"]], (2, len(years), -1))
    cv = np.sqrt(np.expm1(np.square(np.clip(log_sd, -20, 20))))
    cv[log_sd < 0] = np.nan
    return _series(years, biomass, cv, (min(blocks["yrs"]), max(blocks["yrs"])))


def _series(
    years: Sequence[float], biomass: np.ndarray, cv: np.ndarray, span: tuple[float, float]
) -> pd.DataFrame:
    """List each stratum's surveys, and then the ends of the ``span`` that are not among them."""
    missed = biomass == _NOT_SURVEYED
    biomass, cv = np.where(missed, np.nan, biomass), np.where(missed, np.nan, cv)
    ends = pd.DataFrame({"year": sorted(set(span) - set(years))}, dtype=float)
    strata = []
    for place in range(biomass.shape[1]):
        surveys = pd.DataFrame({"year": years, "biomass_t": biomass[:, place], "cv": cv[:, place]})
        strata.append(pd.concat([surveys, ends]).assign(stratum=place + 1))
    series = pd.concat(strata)
    return series if len(strata) > 1 else series.drop(columns="stratum")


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
