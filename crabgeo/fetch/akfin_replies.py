"""The replies of AKFIN's crab survey service, each checked to be one whole table.

The service has no documentation. Its endpoints and keys are those that NMFS's crabpack 1.0.0 uses.
"""

import hashlib
import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crabgeo.base.errors import DownloadError
from crabgeo.base.notes import some
from crabgeo.fetch.web import PassingError, Reply


class Endpoint(NamedTuple):
    """What one table is asked by, and its keys."""

    parameters: str
    filled: str  # in every row
    present: str = ""  # in some row at least


ENDPOINTS = {
    "haul": Endpoint(
        "region start_year end_year",
        filled="HAULJOIN REGION YEAR HAUL_TYPE",
        present="STATION_ID AREA_SWEPT MID_LATITUDE MID_LONGITUDE",
    ),
    "district_stratum": Endpoint("region species", "DISTRICT STRATUM"),
    "stratum_design": Endpoint("region", "YEAR YEAR_BLOCK_ID DESIGN_ID"),
    "stratum_stations": Endpoint("region species", "STATION_ID DESIGN_ID DISTRICT STRATUM"),
    "stratum_area": Endpoint("region species", "YEAR_BLOCK_ID STRATUM", present="TOTAL_AREA"),
    "sizegroups": Endpoint("region species", "CATEGORY", present="DISTRICT SIZE_MIN"),
    # The longest comes last, so that a fault in another is not waited for.
    "specimen": Endpoint(
        "species", "HAULJOIN SPECIES_CODE", present="SEX SIZE CALCULATED_WEIGHT SAMPLING_FACTOR"
    ),
}
_NUMBERS = {
    "HAULJOIN", "YEAR", "HAUL_TYPE", "AREA_SWEPT", "MID_LATITUDE", "MID_LONGITUDE", "DESIGN_ID",
    "TOTAL_AREA", "SIZE_MIN", "SPECIES_CODE", "SEX", "SIZE", "CALCULATED_WEIGHT", "SAMPLING_FACTOR",
}  # fmt: skip
_PAGING_KEYS = {"HASMORE", "MORE", "NEXT", "NEXTPAGE", "NEXTLINK", "ODATANEXTLINK", "OFFSET"}
# The other tables are short by nature, and are checked against each other.
_LONG_TABLES = ("haul", "specimen", "stratum_stations")
# Where a server's cap on rows would fall.
_PAGE_SIZES = {
    25,
    50,
    *(lead * 10**zeros for lead in (10, 20, 25, 50) for zeros in range(1, 6)),
    *(2**power - less for power in (15, 16, 20) for less in (0, 1)),
}


@dataclass(frozen=True)
class Received:
    """A table, with where and when it came from."""

    rows: pd.DataFrame
    url: str
    time: datetime
    n_bytes: int
    sha256: str


def received(endpoint: str, reply: Reply) -> Received:
    """Read a reply as the table of an endpoint, or say why it is not that table, whole."""
    rows = _table(_records(reply), reply.url)
    if sign := _sign_of_a_page(endpoint, rows, reply):
        raise _only_a_page(reply.url, sign)
    rows = rows.drop(columns="AKFIN_LOAD_DATE", errors="ignore")
    _check_keys(rows, ENDPOINTS[endpoint], reply.url)
    for key in _NUMBERS.intersection(rows):
        rows[key] = _numbers(rows[key], reply.url)
    digest = hashlib.sha256(reply.content).hexdigest()
    return Received(rows, reply.url, datetime.now(UTC), len(reply.content), digest)


def _records(reply: Reply) -> list[dict[str, Any]]:
    start = reply.content[:100].decode("utf-8-sig", errors="replace").strip()
    try:
        records = json.loads(reply.content.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        if not start or start.startswith("["):
            raise PassingError(f"The reply from {reply.url} is cut short or garbled.") from error
        raise DownloadError(
            f"{reply.url} did not send JSON, but {start[:60]!r}. The service may be down, or a "
            "proxy may be answering for it."
        ) from error
    if isinstance(records, dict):
        raise _only_a_page(reply.url, f"it is wrapped in the keys {some(records)[:100]}")
    if not isinstance(records, list) or not all(isinstance(row, dict) for row in records):
        raise DownloadError(f"{reply.url} did not send a list of rows, but {start[:60]!r}.")
    if not records:
        raise DownloadError(f"{reply.url} sent no rows. Check any --years, or try again later.")
    return records


def _table(records: list[dict[str, Any]], url: str) -> pd.DataFrame:
    """Give the rows under upper-case keys. An absent key, a null and no text are all empty."""
    if any(key != key.upper() for key in set[str]().union(*records)):
        records = [{key.upper(): value for key, value in row.items()} for row in records]
    rows = pd.DataFrame(records)
    for key in rows.columns[rows.dtypes == "object"]:
        if key not in _PAGING_KEYS and {list, dict} & set(map(type, rows[key])):
            raise DownloadError(f"{url} sent a list or an object as the {key[:40]} of a row.")
    return rows.replace("", np.nan)


def _sign_of_a_page(endpoint: str, rows: pd.DataFrame, reply: Reply) -> str | None:
    headers = reply.headers
    if markers := [key for key in rows if re.sub("[^A-Z]", "", key) in _PAGING_KEYS]:
        return f"it has the key {markers[0]}"
    if re.search(r"""rel=["']?next""", headers.get("Link", "")):
        return "it links to a next page"
    total = headers.get("X-Total-Count") or headers.get("Content-Range", "").rpartition("/")[2]
    if total and total.strip() != str(len(rows)):
        return f"it has {len(rows):,} rows of {total[:20]}"
    if endpoint in _LONG_TABLES and len(rows) in _PAGE_SIZES:
        return f"it has exactly {len(rows):,} rows"
    return None


def _only_a_page(url: str, sign: str) -> DownloadError:
    return DownloadError(
        f"The reply from {url} may be only part of the data, as {sign}. Nothing was written. "
        "Get the tables with crabpack in R; crabgeo reads its .rds."
    )


def _check_keys(rows: pd.DataFrame, endpoint: Endpoint, url: str) -> None:
    filled, present = endpoint.filled.split(), endpoint.present.split()
    if lacking := [key for key in filled + present if key not in rows or rows[key].isna().all()]:
        raise DownloadError(f"The reply from {url} lacks {some(lacking)}. Has the service changed?")
    for key in filled:
        if (empty := rows[key].isna()).any():
            raise DownloadError(f"The reply from {url} has no {key} in row {empty.argmax() + 1}.")


def _numbers(cells: pd.Series, url: str) -> pd.Series:
    numbers = pd.to_numeric(cells, errors="coerce")
    if (wrong := cells.notna() & ~np.isfinite(numbers)).any():
        raise DownloadError(
            f"The reply from {url} has {str(cells[wrong].iloc[0])[:40]!r} as the {cells.name} of "
            f"row {wrong.argmax() + 1}, which is not a number."
        )
    return numbers
