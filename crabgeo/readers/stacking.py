"""Several tables of one kind, as one."""

import pandas as pd

from crabgeo.readers.inputs import Source


def stack(sources: list[Source]) -> pd.DataFrame:
    """Put tables under one another, each row with its ``file`` and its ``row`` number."""
    tables = [
        with_labels(source.rows).assign(file=source.name, row=source.rows.index)
        for source in sources
    ]
    return pd.concat(tables, ignore_index=True)


def with_labels(rows: pd.DataFrame) -> pd.DataFrame:
    """Write the haul keys as text, so that those of different tables can be compared."""
    keys = [key for key in ("hauljoin", "cruise", "vessel", "haul") if key in rows]
    return rows.assign(**{key: rows[key].astype("str").str.removesuffix(".0") for key in keys})
