"""What a study's paragraph says of its zones."""

from collections.abc import Iterator

import pandas as pd

from crabgeo.assessment.wording import crab_years_text, listed, name_text, percent_text
from crabgeo.assessment.zones import SPATIAL_MODEL, SURVEY
from crabgeo.base.notes import count, spans

_RECENT_YEARS, _MOST_TOLD = 5, 3
_MUCH_UNLOCATED = 0.1
GEARS = {"trawl": "trawl", "fixed": "fixed-gear", "crab_pot": "crab-pot"}


def zone_sentences(shares: pd.DataFrame | None) -> Iterator[str]:
    """Say how much of the stock and of the bycatch each zone held in the last years."""
    if shares is None:
        return
    zones = list(shares.groupby("zone", sort=False))
    for name, rows in zones[:_MOST_TOLD]:
        is_stock = rows.source.isin([SURVEY, SPATIAL_MODEL])
        held = [text for text in (_of_stock(rows[is_stock]), _of_bycatch(rows[~is_stock])) if text]
        if held:
            yield f"The zone “{name_text(name)}” held {', and '.join(held)}."
    if len(zones) > _MOST_TOLD:
        yield f"The table of zones has {len(zones) - _MOST_TOLD:,} more."


def _of_stock(rows: pd.DataFrame) -> str:
    surveyed = rows[rows.source == SURVEY].dropna(subset="share_in_zone").tail(_RECENT_YEARS)
    if len(surveyed):
        return (
            f"on average {percent_text(surveyed.share_in_zone.mean())} of the stock's biomass in "
            f"the last {count(len(surveyed), 'survey')} with crab"
        )
    modelled = rows.dropna(subset="share_in_zone").tail(_RECENT_YEARS)
    if len(modelled):
        return (
            f"on average {percent_text(modelled.share_in_zone.mean())} of the spatial model's "
            f"biomass in {spans(modelled.year)}"
        )
    return ""


def _of_bycatch(rows: pd.DataFrame) -> str:
    recent = rows[rows.year > rows.year.max() - _RECENT_YEARS]
    sums = recent.groupby("source").sum(numeric_only=True)
    located = sums.inside_zone_t + sums.outside_zone_t
    gears = located.index[located > 0]
    if gears.empty:
        return ""
    shares = [percent_text(sums.inside_zone_t[gear] / located[gear]) for gear in gears]
    each = [
        f"{share} of the {GEARS.get(gear, gear)}" for share, gear in zip(shares, gears, strict=True)
    ]
    text = f"{listed(each)} bycatch located in {crab_years_text(recent.year)}"

    asides = []
    surely_inside = sums.inside_zone_t - sums.inside_by_area_t
    least = [percent_text(surely_inside[gear] / located[gear]) for gear in gears]
    if least != shares:
        asides.append(f"at least {listed(least)}, as stat areas on its edge are shared by area")
    unlocated = sums.unlocated_t.sum() / (sums.unlocated_t + located).sum()
    if recent.unlocated_t.isna().any():
        asides.append("some is withheld")
    elif unlocated > _MUCH_UNLOCATED:
        asides.append(f"{percent_text(unlocated)} of all bycatch has no place that can be shown")
    return f"{text} ({'; '.join(asides)})" if asides else text
