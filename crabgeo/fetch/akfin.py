"""NMFS's shelf survey for one species, from AKFIN's public service."""

import json
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

import pandas as pd

from crabgeo import __version__
from crabgeo.base.errors import DownloadError, InputError
from crabgeo.base.notes import SIMULATED, collecting, count, note, some, spans, warn
from crabgeo.base.output import sha256, write_table
from crabgeo.base.parallel import Progress
from crabgeo.fetch import web
from crabgeo.fetch.akfin_replies import ENDPOINTS, Received, received
from crabgeo.fetch.akfin_tables import survey_tables
from crabgeo.readers.inputs import read_inputs
from crabgeo.stocks.stock import Stock

ADDRESS = "https://apex.psmfc.org/akfin/data_marts/crabbase"
SILENCE_SECONDS = 600.0  # the service may take minutes to gather every specimen
RECORD = "fetched.json"
_REGION = "EBS"
_FIRST_YEAR = 1975
_SPECIES = {
    69322: "RKC", 69323: "BKC", 68560: "TANNER", 68580: "SNOW", 68590: "HYBRID", 69400: "HAIR",
}  # fmt: skip


def write_survey(
    stock: Stock,
    folder: Path,
    years: Collection[int] | None,
    mirror: str | None,
    progress: Progress | None,
) -> None:
    """Write hauls, specimens and strata into a folder, with a record of where they came from."""
    species = _species(stock)
    years = years or range(_FIRST_YEAR, pd.Timestamp.now().year + 1)
    wanted = {"region": _REGION, "species": species}
    query = wanted | {"start_year": str(min(years)), "end_year": str(max(years))}
    replies = {}
    for done, (name, endpoint) in enumerate(ENDPOINTS.items(), 1):
        parameters = urlencode({key: query[key] for key in endpoint.parameters.split()})
        url = f"{(mirror or ADDRESS).rstrip('/')}/{name}?{parameters}"
        replies[name] = web.get(url, partial(received, name), SILENCE_SECONDS)
        if progress:
            progress(done, len(ENDPOINTS))
    rows = {name: _as_asked(reply, wanted) for name, reply in replies.items()}
    tables = survey_tables(rows, stock, species, years)
    for name, table in tables.items():
        write_table(table.convert_dtypes(), folder / f"{name}.csv")
    _write_record(folder, stock, replies)
    hauls, specimens = tables["hauls"], tables["specimens"]
    note(
        f"{count(len(hauls), 'haul')} and {count(len(specimens), 'specimen')}, {spans(hauls.YEAR)}."
    )
    _try_reading(folder)


def _species(stock: Stock) -> str:
    if stock.survey.kind != "shelf" or stock.species_code not in _SPECIES:
        raise InputError(
            f"AKFIN's service does not have {stock.name}. It has the shelf survey's red and blue "
            "king, Tanner, snow and hair crab. For golden king crab, fetch 'slope'."
        )
    return _SPECIES[stock.species_code]


def _as_asked(reply: Received, wanted: Mapping[str, str]) -> pd.DataFrame:
    """Keep the rows of our region and species, in case the service sent others too."""
    rows = reply.rows
    for parameter, value in wanted.items():
        if parameter.upper() in rows and f"{parameter}=" in reply.url:
            stated = rows[parameter.upper()]
            other = stated.notna() & (stated.astype("str").str.upper() != value)
            if other.all():
                raise DownloadError(f"{reply.url} sent the {parameter} {some(stated)} instead.")
            if other.any():
                note(f"{count(other.sum(), 'row')} of another {parameter} left out of {reply.url}.")
            rows = rows[~other]
    return rows


def _write_record(folder: Path, stock: Stock, replies: Mapping[str, Received]) -> None:
    """Record each reply and each table: AKFIN revises its data, and keeps no versions."""
    record = {
        "stock": stock.name,
        "crabgeo": __version__,
        "replies": [
            {
                "url": reply.url,
                "fetched": reply.time.isoformat(timespec="seconds"),
                "rows": len(reply.rows),
                "bytes": reply.n_bytes,
                "sha256": reply.sha256,
            }
            for reply in replies.values()
        ],
        "sha256": {file.name: sha256(file) for file in sorted(folder.glob("*.csv"))},
    }
    (folder / RECORD).write_text(json.dumps(record, indent=1) + "\n", "utf-8", newline="\n")


def _try_reading(folder: Path) -> None:
    """Tell now of a row that every command would refuse. The tables are kept, to be mended."""
    try:
        with collecting(alone=True):
            inputs = read_inputs(folder)
    except InputError as error:
        warn(f"The tables are as AKFIN sent them, but cannot be used until this is mended: {error}")
    else:
        if inputs.simulated:
            note(SIMULATED)
