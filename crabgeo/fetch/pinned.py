"""Files from pinned commits on GitHub, checked by hash and kept in a cache."""

import hashlib
import os
import shutil
from functools import partial
from pathlib import Path, PurePosixPath

import pandas as pd
import platformdirs

from crabgeo.base.data import data_path
from crabgeo.base.errors import OutputError
from crabgeo.base.output import new_file, sha256
from crabgeo.base.parallel import Progress
from crabgeo.fetch import web

ADDRESS = "https://raw.githubusercontent.com"
_SILENCE_SECONDS = 60.0
_DEEPEST_FIRST = (3, 5)  # the subareas whose 100 m bands are numbered from the bottom up


def files_of(name: str) -> pd.DataFrame:
    """List a data set's files: their ``origin`` (repository and commit), ``path`` and hash."""
    registry = pd.read_csv(data_path("downloads.csv"))
    return registry[registry.name == name]


def write_files(name: str, folder: Path, mirror: str | None, progress: Progress | None) -> None:
    """Put a data set's files into a folder."""
    files = files_of(name)
    for done, file in enumerate(files.itertuples(), 1):
        url = f"{(mirror or ADDRESS).rstrip('/')}/{file.origin}/{file.path}"
        shutil.copyfile(_cached(url, file.sha256), folder / PurePosixPath(file.path).name)
        if progress:
            progress(done, len(files))
    if name == "slope-polygons":
        _assemble_strata(folder)


def _cached(url: str, digest: str) -> Path:
    """Give a file from the cache, getting it first if it is not there or not whole."""
    cache = Path(os.environ.get("CRABGEO_CACHE") or platformdirs.user_cache_dir("crabgeo"))
    path = cache / f"{digest[:12]}-{PurePosixPath(url).name}"
    if path.is_file() and sha256(path) == digest:
        return path
    content = web.get(url, partial(_with_hash, digest), _SILENCE_SECONDS)
    try:
        with new_file(path) as scratch:
            scratch.write_bytes(content)
    except OutputError as error:
        raise OutputError(f"Cannot write to the cache, {cache}. Set CRABGEO_CACHE.") from error
    return path


def _with_hash(digest: str, reply: web.Reply) -> bytes:
    if hashlib.sha256(reply.content).hexdigest() != digest:
        raise web.PassingError(
            f"{reply.url} does not have the hash that it should, so it was thrown away."
        )
    return reply.content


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
