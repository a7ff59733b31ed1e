"""Public survey data, downloaded from pinned commits and checked by hash."""

import logging
import os
import shutil
import time
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import pandas as pd

from crabgeo.base.data import data_path
from crabgeo.base.errors import DownloadError, InputError, OutputError, unknown
from crabgeo.base.notes import note, noted
from crabgeo.base.output import new_folder, sha256
from crabgeo.base.parallel import Progress

_HOST = "https://raw.githubusercontent.com"
_ASSESSMENTS = "commfish/BSAI_crab_assessments/3a7997837ae843a0d5d85fb9ddb3824ca195dd06"
_PIBKC = "noaa-afsc/PIBKC_202505/ea1b7325035d8d6843ded38208544bc88cb543c8"
_TRIES, _PAUSE_SECONDS, _TIMEOUT_SECONDS = 3, 1, 30
_DEEPEST_FIRST = (3, 5)  # the subareas whose 100 m bands are numbered from the bottom up


class _DataSet(NamedTuple):
    origin: str  # repository and commit
    holds: str
    use: str


_DATA_SETS = {
    "slope": _DataSet(
        _ASSESSMENTS,
        "Slope survey hauls, strata, and golden king crab catch and specimens, 2002–2016",
        "crabgeo assess pigkc {}",
    ),
    "slope-polygons": _DataSet(
        _ASSESSMENTS,
        "The slope survey's 30 strata as polygons",
        "crabgeo strata pigkc --polygons {}/slope_strata.gpkg",
    ),
    "pibkc": _DataSet(
        _PIBKC,
        "Pribilof blue king crab by station and sex, 1975–2024",
        "crabgeo assess pibkc {}",
    ),
    "smbkc": _DataSet(
        _ASSESSMENTS,
        "St. Matthew blue king crab males from 90 mm, by haul",
        "crabgeo assess smbkc {} --index male_ge90",
    ),
}


def _files(name: str) -> pd.DataFrame:
    registry = pd.read_csv(data_path("downloads.csv"))
    return registry[registry.name == name]


def _credit(data_set: _DataSet) -> str:
    repository, commit = data_set.origin.rsplit("/", 1)
    return f"Collected by NOAA Fisheries; from the GitHub repository {repository} at {commit[:7]}"


def list_data_sets() -> pd.DataFrame:
    """List what `fetch_data` can get. This needs no network.

    Examples
    --------
    >>> list_data_sets().name.tolist()
    ['slope', 'slope-polygons', 'pibkc', 'smbkc']
    """
    rows = [
        (name, len(_files(name)), each.holds, _credit(each)) for name, each in _DATA_SETS.items()
    ]
    return pd.DataFrame(rows, columns=["name", "n_files", "holds", "credit"])


@noted
def fetch_data(
    name: str,
    folder: str | os.PathLike[str] | None = None,
    *,
    mirror: str | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Download a data set into a folder, by default ``crabgeo-data/NAME``, and list its files.

    A ``mirror`` stands for the host, and holds ``OWNER/REPOSITORY/COMMIT/PATH`` as it does.
    Downloads are kept in the user's cache, or where ``CRABGEO_CACHE`` points.
    """
    if name not in _DATA_SETS:
        raise unknown("data set", name, _DATA_SETS)
    if mirror is not None and not mirror.startswith(("http://", "https://")):
        raise InputError(
            f"A mirror is an address that starts with http:// or https://: '{mirror}'."
        )
    data_set, files = _DATA_SETS[name], _files(name)
    target = Path("crabgeo-data", name) if folder is None else Path(folder)
    with new_folder(target) as scratch:
        for done, (path, digest) in enumerate(zip(files.path, files.sha256, strict=True), 1):
            url = f"{(mirror or _HOST).rstrip('/')}/{data_set.origin}/{path}"
            shutil.copyfile(_download(url, digest), scratch / PurePosixPath(path).name)
            if progress:
                progress(done, len(files))
        if name == "slope-polygons":
            _assemble_strata(scratch)
        rows = [(str(target / file.name), sha256(file)) for file in sorted(scratch.iterdir())]
    note(f"{_credit(data_set)}.", f"Next: {data_set.use.format(target)}")
    return pd.DataFrame(rows, columns=["file", "sha256"])


def _download(url: str, digest: str) -> Path:
    """Give a file from the cache, getting it first if it is not there or not whole."""
    import pooch
    import requests

    pooch.get_logger().setLevel(logging.ERROR)
    cache = Path(os.environ.get("CRABGEO_CACHE") or pooch.os_cache("crabgeo"))
    name, downloader = PurePosixPath(url).name, pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    problem = ""
    for attempt in range(_TRIES):
        time.sleep(_PAUSE_SECONDS * attempt)
        try:
            return Path(
                pooch.retrieve(url, digest, f"{digest[:12]}-{name}", cache, downloader=downloader)
            )
        except requests.HTTPError as error:
            problem = (
                f"The server answered {error.response.status_code} for {url}. Check any --mirror."
            )
        except requests.RequestException:
            problem = f"Could not get {url}. Are you offline? Try again later, or give --mirror."
        except ValueError:
            problem = f"{url} does not have the hash that it should, so it was thrown away."
        except OSError as error:
            raise OutputError(f"Cannot write to the cache, {cache}. Set CRABGEO_CACHE.") from error
    raise DownloadError(problem)


def _assemble_strata(folder: Path) -> None:
    """Join each subarea's ten 100 m bands into five strata, in ``slope_strata.gpkg``."""
    from crabgeo.geo.layers import to_geodataframe, write_layer
    from crabgeo.geo.polygons import read_polygons

    parts = []
    for subarea in range(1, 7):
        bands = read_polygons(folder / f"bssa{subarea}.shp")
        rank = (
            bands["B5_"].astype(float).rank(method="dense", ascending=subarea not in _DEEPEST_FIRST)
        )
        parts.append(bands[["geometry"]].assign(stratum=10 * subarea + (rank.astype(int) + 1) // 2))
    strata = to_geodataframe(pd.concat(parts)).dissolve("stratum", as_index=False)
    write_layer(strata, folder / "slope_strata.gpkg")
