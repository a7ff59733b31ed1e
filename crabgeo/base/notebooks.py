"""How a result shows in a notebook."""

from collections.abc import Sequence
from html import escape

import pandas as pd

from crabgeo.base.notes import at_level


def summary_html(title: str, table: pd.DataFrame, notes: Sequence[str]) -> str:
    """Show a title, a short table, and the notes that must not be missed."""
    said = [*at_level(notes, "label"), *(f"Warning: {text}" for text in at_level(notes, "warning"))]
    # pandas shows the missing values of whole numbers and booleans as <NA>, whatever it is told.
    nullable = [name for name in table if table[name].dtype.kind in "ib"]
    table = table.astype(dict.fromkeys(nullable, object)).fillna(dict.fromkeys(nullable, ""))
    rows = table.to_html(
        index=False,
        max_rows=20,
        na_rep="",
        float_format=lambda x: f"{x:,.4g}" if abs(x) < 1000 else f"{x:,.0f}",
    )
    return f"<p><b>{escape(title)}</b></p>{rows}" + "".join(
        f"<p>{escape(text)}</p>" for text in said
    )
