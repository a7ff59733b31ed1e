"""The public data sets that crabgeo can get."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import pandas as pd

from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError, WrongTypeError, unknown
from crabgeo.base.notes import label, note, noted
from crabgeo.base.output import new_folder, sha256
from crabgeo.base.parallel import Progress
from crabgeo.base.settings import parse_years
from crabgeo.fetch import akfin, pinned
from crabgeo.stocks.stock import StockLike, load_stock

_SURVEYED = "Collected by NOAA Fisheries"
_MODELLED = "The work of the Alaska Department of Fish and Game"
_AKFIN_FILES = 4


class _DataSet(NamedTuple):
    holds: str
    use: str
    makers: str = _SURVEYED


_DATA_SETS = {
    "slope": _DataSet(
        "Slope survey hauls, strata, and golden king crab catch and specimens, 2002–2016",
        "crabgeo assess pigkc {folder}",
    ),
    "slope-polygons": _DataSet(
        "The slope survey's 30 strata as polygons",
        "crabgeo strata pigkc --polygons {folder}/slope_strata.gpkg",
    ),
    "pibkc": _DataSet(
        "Pribilof blue king crab by station and sex, 1975–2024",
        "crabgeo assess pibkc {folder}",
    ),
    "smbkc": _DataSet(
        "St. Matthew blue king crab males from 90 mm, by haul",
        "crabgeo assess smbkc {folder} --index male_ge90",
    ),
    "rkc": _DataSet(
        "Mature red king crab by station and sex, Bristol Bay and the Pribilofs, 2005–2024",
        "crabgeo survey bbrkc {folder}",
    ),
    "gmacs-smbkc": _DataSet(
        "The GMACS run of St. Matthew blue king crab from the 2024 assessment",
        "crabgeo size-model {folder}",
        _MODELLED,
    ),
    "gmacs-bbrkc": _DataSet(
        "The GMACS run of Bristol Bay red king crab adopted for 2024/25, model 24.0c",
        "crabgeo size-model {folder}",
        _MODELLED,
    ),
    "gmacs-bbrkc-2025": _DataSet(
        "The GMACS run of Bristol Bay red king crab adopted for 2025/26, model 24.0c.2",
        "crabgeo size-model {folder}",
        _MODELLED,
    ),
    "akfin": _DataSet(
        "Today's shelf survey hauls, specimens and strata for a stock's species, from 1975",
        "crabgeo assess {stock} {folder}",
    ),
}


def _credit(name: str) -> str:
    if name == "akfin":
        return f"{_SURVEYED}' AFSC Shellfish Assessment Program; served by AKFIN"
    origins = (origin.rsplit("/", 1) for origin in pinned.files_of(name).origin.unique())
    places = " and ".join(f"{repository} at {commit[:7]}" for repository, commit in origins)
    return f"{_DATA_SETS[name].makers}; from the GitHub repository {places}"


@documented
def list_data_sets() -> pd.DataFrame:
    """List what `fetch_data` can get. This needs no network.

    Returns
    -------
    DataFrame
        A row for each data set: its ``name``, ``n_files``, what it ``holds``, and the ``credit``
        that is due for it.

    Examples
    --------
    >>> list_data_sets().name.tolist()[:5]
    ['slope', 'slope-polygons', 'pibkc', 'smbkc', 'rkc']
    """
    rows = [
        {
            "name": name,
            "n_files": _AKFIN_FILES if name == "akfin" else len(pinned.files_of(name)),
            "holds": data_set.holds,
            "credit": _credit(name),
        }
        for name, data_set in _DATA_SETS.items()
    ]
    return pd.DataFrame(rows)


@documented
@noted
def fetch_data(
    name: str,
    folder: str | os.PathLike[str] | None = None,
    *,
    stock: StockLike | None = None,
    years: str | Sequence[int] | None = None,
    mirror: str | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Download a data set into a folder, whole or not at all.

    ``"akfin"`` asks AKFIN's service for today's data, and records in ``fetched.json`` when each
    reply came and its hash. The others come from pinned commits, are checked by hash, and are kept
    in the user's cache, or where ``CRABGEO_CACHE`` points.

    Parameters
    ----------
    name : str
        One of `list_data_sets`.
    folder : path, optional
        Where the files go. By default ``crabgeo-data/NAME``.
    stock : str, path or Stock, optional
        For ``"akfin"``, which needs it: the stock whose species to get.
    years : str or list of int, optional
        For ``"akfin"``: the surveys to keep, as ``"1982-2024"``. A list names each year. By
        default all.
    mirror : str, optional
        An address to ask instead. It holds ``OWNER/REPOSITORY/COMMIT/PATH`` as GitHub does, or for
        ``"akfin"`` the endpoints, as ``haul``.
    {progress}

    Returns
    -------
    DataFrame
        A row for each ``file`` that was written, with its ``sha256``.
        {notes}

    Examples
    --------
    With a network, ``fetch_data("akfin", stock="pibkc")`` fills ``crabgeo-data/akfin``. A request
    that cannot be met is refused before anything is sent:

    >>> fetch_data("akfin", stock="pigkc", mirror="http://127.0.0.1")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    crabgeo.base.errors.InputError: AKFIN's service does not have ... fetch 'slope'.
    """
    _check_request(name, stock, years, mirror)
    target = Path("crabgeo-data", name) if folder is None else Path(folder)
    note(f"{_credit(name)}.")
    with new_folder(target) as scratch:
        if stock is None:
            pinned.write_files(name, scratch, mirror, progress)
        else:
            akfin.write_survey(load_stock(stock), scratch, _years(years), mirror, progress)
        rows = [(str(target / file.name), sha256(file)) for file in sorted(scratch.iterdir())]
    typed = stock if isinstance(stock, str | os.PathLike) else "STOCK"
    label(f"Next: {_DATA_SETS[name].use.format(folder=target, stock=typed)}")
    return pd.DataFrame(rows, columns=["file", "sha256"])


def _check_request(name: str, stock: object, years: object, mirror: str | None) -> None:
    if not isinstance(name, str) or not isinstance(mirror, str | None):
        raise WrongTypeError("A data set's name and a mirror's address are both text.")
    if name not in _DATA_SETS:
        raise unknown("data set", name, _DATA_SETS)
    if name == "akfin" and stock is None:
        raise InputError("Say whose survey to get from AKFIN, with --stock.")
    if name != "akfin" and (stock is not None or years is not None):
        raise InputError(f"'{name}' comes whole. Only 'akfin' takes --stock and --years.")
    if mirror is not None and not _is_web_address(mirror):
        raise InputError(
            f"A mirror is an address that starts with http:// or https://: '{mirror}'."
        )


def _is_web_address(text: str) -> bool:
    try:
        parts = urlsplit(text)
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.hostname)


def _years(years: str | Sequence[int] | None) -> tuple[int, ...] | None:
    try:
        return None if years is None else parse_years(years)
    except ValueError as error:
        raise InputError(f"--years: {error}.") from error
