"""Sizes that cannot be right, which nearly always mean another unit or an unrecorded value."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, some, spans, warn
from crabgeo.gate.station_plan import StationPlan
from crabgeo.readers.inputs import Source
from crabgeo.stocks.stock import Stock, published

_HEAVIEST_KG = 20  # the largest king crab weigh about 11 kg
_LIGHTEST_MEAN_KG = 0.005  # a mean of 2 kg, read in too small a unit, comes out as 0.002
_MOST_UNWEIGHED = 20  # so many small crab may round to a weight of 0
_FAR_OFF = 100  # times the published figure; no stock has changed so much between two surveys
_LARGEST_STOCK_T = 2e6
_OF_SURVEYS = ("hauls", "station densities", "biomass series", "size composition")
_UNIT_ADVICE = "Check the units, and name them in the headers, as in biomass_kg."


class _Amounts(NamedTuple):
    """The columns of a kind of table that hold crab and their tonnes."""

    number: str
    weight_t: str


_AMOUNTS = {
    "station densities": _Amounts("number_per_nmi2", "biomass_t_per_nmi2"),
    "catch per haul": _Amounts("number", "catch_t"),
    "biomass series": _Amounts("abundance", "biomass_t"),
    "removals": _Amounts("retained_number", "retained_t"),
    "bycatch": _Amounts("number", "bycatch_t"),
    "bycatch by target": _Amounts("number", "bycatch_t"),
}


def of_possible_size(source: Source, stock: Stock) -> Source:
    """Refuse what cannot be, warn of what hardly can, and make a false zero unknown."""
    _warn_of_years_to_come(source)
    if source.kind == "specimens":
        _check_specimens(source, stock)
    if source.kind in ("pot lengths", "size composition"):
        _check_lengths(source.name, source.rows.length_mm, stock)
    if source.kind not in _AMOUNTS:
        return source
    own = source._replace(rows=source.rows[source.rows.own]) if "own" in source.rows else source
    _check_mean_weight(own)
    if source.kind == "biomass series":
        _check_cvs(source)
        _check_area(source, stock)
        _compare_series(source.name, _by_group(source.rows), stock)
        return source
    _compare_with_published(own, stock)
    return _without_false_zeros(source, own.rows)


def _warn_of_years_to_come(source: Source) -> None:
    """Point to a survey in the future: a slip that would move the year assessed."""
    if source.kind not in _OF_SURVEYS or "year" not in source.rows:
        return
    years = source.rows.year
    if (to_come := years > date.today().year).any():
        warn(f"{source.name} has a survey in {spans(years[to_come])}, which is still to come.")


def _check_specimens(source: Source, stock: Stock) -> None:
    """Compare some crab's weights with what the stock's regression gives for their lengths."""
    rows = source.rows
    too_heavy = (rows.weight_g.to_numpy() > 1000 * _HEAVIEST_KG) & rows.own.to_numpy()
    if too_heavy.any():
        row = rows[too_heavy].iloc[0]
        raise InputError(
            f"{source.name}, row {row.name}: no crab weighs {row.weight_g / 1000:,.0f} kg. Correct "
            "it, or name the column's unit, as in calculated_weight_g."
        )
    sample = rows.iloc[:: len(rows) // 5000 + 1]
    sample = sample[sample.own & (sample.length_mm > 0)]
    _check_lengths(source.name, sample.length_mm, stock)
    line = stock.weights.male
    times = (sample.weight_g / (line.a * sample.length_mm**line.b))[sample.weight_g > 0]
    if len(times) and not 1 / _FAR_OFF < times.median() < _FAR_OFF:
        raise InputError(
            f"{source.name}: the crab weigh {_times(times.median())} what crab of their length "
            f"do. {_UNIT_ADVICE}"
        )
    if (odd := (times > _FAR_OFF) | (times < 1 / _FAR_OFF)).any():
        warn(
            f"{source.name}, row {some(times.index[odd], 3)}: the weight is over {_FAR_OFF} times "
            "more, or less, than that of a crab of this length. Are some rows in another unit?"
        )


def _check_lengths(name: str, length_mm: pd.Series, stock: Stock) -> None:
    if length_mm.max() < stock.sizes.mature_mm / 4:
        warn(
            f"{name}: the largest crab is of {length_mm.max():.3g} mm. If sizes are in another "
            "unit, name it, as in length_cm."
        )


def _check_mean_weight(source: Source) -> None:
    number, weight_t = (source.rows[column] for column in _AMOUNTS[source.kind])
    both = (number > 0) & (weight_t > 0)
    if not both.any():
        return
    titles = {use.taken_as: use.title for use in source.columns}
    columns = [titles.get("catch_kg" if c == "catch_t" else c, c) for c in _AMOUNTS[source.kind]]
    said = f"{source.name}: '{columns[0]}' and '{columns[1]}'"
    mean_kg = 1000 * (weight_t / number)[both].median()
    if (number == weight_t)[both].all():
        warn(f"{said} hold the same numbers, so they cannot both be right.")
    elif mean_kg > _HEAVIEST_KG:
        weight = f"{mean_kg / 1000:,.3g} t" if mean_kg >= 1000 else f"{mean_kg:.0f} kg"
        if _is_of_vessels(source):
            weight = f"over {_HEAVIEST_KG} kg"
        raise InputError(f"{said} make a mean crab of {weight}. {_UNIT_ADVICE}")
    elif mean_kg < _LIGHTEST_MEAN_KG:
        grams = f"only {1000 * mean_kg:.2g}"
        if _is_of_vessels(source):
            grams = f"under {1000 * _LIGHTEST_MEAN_KG:g}"
        warn(f"{said} make a mean crab of {grams} g. {_UNIT_ADVICE}")


def _is_of_vessels(source: Source) -> bool:
    """Tell a table of fishing whose mean crab may be one vessel's catch."""
    is_told = any(use.taken_as in ("vessel", "vessels", "withheld") for use in source.columns)
    return is_told and "withheld" in source.rows


def _without_false_zeros(source: Source, own: pd.DataFrame) -> Source:
    """Take a count of 0 beside a weight for one that was not recorded."""
    number, weight_t = _AMOUNTS[source.kind]
    is_survey = source.kind in ("catch per haul", "station densities")
    if source.kind == "catch per haul":
        unweighed = own.index[(own[weight_t] == 0) & (own[number] > _MOST_UNWEIGHED)]
        if len(unweighed):
            raise InputError(
                f"{source.name}, row {unweighed[0]}: {own[number][unweighed[0]]:,.0f} crab weigh "
                "0, so their weight was not recorded. Fill it in, or remove the haul."
            )
    # An estimate of less than one crab may round to 0; a catch cannot.
    least_t = 0 if is_survey else _HEAVIEST_KG / 1000
    uncounted = own.index[(own[number] == 0) & (own[weight_t] > least_t)]
    if not len(uncounted):
        return source
    warn(
        f"{source.name}: {count(len(uncounted), 'row')} with a weight but 0 crab (row "
        f"{some(uncounted, 3)}). That 0 means not recorded, so the number is left unknown."
    )
    known = source.rows[number].mask(source.rows.index.isin(uncounted))
    return source._replace(rows=source.rows.assign(**{number: known}))


def _check_cvs(source: Source) -> None:
    rows = source.rows
    if len(lacking := rows.index[(rows.biomass_t > 0) & ~(rows.cv > 0)]):
        raise InputError(f"{source.name}, row {lacking[0]}: a biomass has no CV. Give one above 0.")


def _check_area(source: Source, stock: Stock) -> None:
    """Warn of a series that is of another area than the stock's."""
    rows = source.rows
    if stock.survey.kind != "shelf":
        return
    if rows.area_nmi2.notna().all():
        theirs = rows.groupby(["year", "group"], dropna=False).area_nmi2.sum()
        years = theirs.index.get_level_values("year")
        ours = np.array(list(map(StationPlan(stock).nmi2, years)))
        if ours.all() and not 0.75 < np.median(theirs / ours) < 1.25:
            whose = "the whole shelf's" if np.median(theirs / ours) > 1 else "a part's"
            warn(
                f"{source.name} is of {theirs.median():,.0f} nmi², but {stock.name} has "
                f"{np.median(ours):,.0f}. The biomass may be {whose}, not the stock's."
            )
    elif "region" in rows and "district" not in rows and stock.survey.district:
        warn(
            f"{source.name} names a region ({some(rows.region.dropna(), 3)}) but no district. The "
            f"biomass may be the whole shelf's, not that of {stock.name}."
        )


def _compare_with_published(source: Source, stock: Stock) -> None:
    """Warn of amounts that are out of all proportion to the stock's own."""
    rows = source.rows
    if source.kind == "station densities" and stock.survey.kind == "shelf":
        # With numbers beside them, the mean weight has told already.
        if (rows.biomass_t_per_nmi2 == 0).any() and rows.number_per_nmi2.isna().all():
            mean = rows.groupby(["year", "group"]).biomass_t_per_nmi2.mean().reset_index()
            biomass_t = mean.biomass_t_per_nmi2 * mean.year.map(StationPlan(stock).nmi2)
            _compare_series(source.name, mean.assign(biomass_t=biomass_t), stock)
    elif source.kind in ("removals", "bycatch"):
        weight_t = _AMOUNTS[source.kind].weight_t
        year = "year" if source.kind == "removals" else "crab_year"
        known = [each.rows for each in published(stock, source.kind).of(source.kind)]
        most_t = known[0].groupby(year)[weight_t].sum().max() if known else np.inf
        yearly = rows.groupby(year)[weight_t].sum()
        # No figure is given, as a year's catch may be confidential.
        if (vast := yearly > min(_FAR_OFF * most_t, _LARGEST_STOCK_T / 10)).any():
            warn(
                f"{source.name}: the catch of {spans(yearly.index[vast])} is far above any that "
                f"{stock.name} has had. {_UNIT_ADVICE}"
            )


def _by_group(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby(["year", "group"], dropna=False).biomass_t.sum().reset_index()


def _compare_series(name: str, rows: pd.DataFrame, stock: Stock) -> None:
    """Compare each biomass with the published one of its group in the nearest year."""
    rows = rows[rows.biomass_t > 0].astype({"year": int})
    sources = published(stock, "survey").of("biomass series")
    if not sources:
        if len(rows) and rows.biomass_t.median() > _LARGEST_STOCK_T / 4:
            warn(
                f"{name}: a biomass of {rows.biomass_t.median():,.0f} t is more than any crab "
                f"stock has. {_UNIT_ADVICE}"
            )
        return
    known = _by_group(sources[0].rows).query("biomass_t > 0").fillna({"group": stock.survey.index})
    fallback = stock.survey.index if stock.survey.index in set(known.group) else known.group.iloc[0]
    rows = rows.assign(group=rows.group.where(rows.group.isin(known.group), fallback))
    pairs = pd.merge_asof(
        rows.astype({"group": "str"}).sort_values("year"),
        known.astype({"group": "str"}).sort_values("year"),
        on="year",
        by="group",
        direction="nearest",
    )
    times = (pairs.biomass_t_x / pairs.biomass_t_y).median()
    if times > _FAR_OFF or times < 1 / (3 * _FAR_OFF):
        warn(
            f"{name}: the biomass is {_times(times)} the published biomass of {stock.name}. "
            f"{_UNIT_ADVICE}"
        )


def _times(ratio: float) -> str:
    """Write a ratio to the nearest power of ten.

    Examples
    --------
    >>> _times(840), _times(0.0012)
    ('about 1,000 times', 'about 1/1,000 of')
    """
    power = round(float(np.log10(ratio)))
    return f"about {10**power:,} times" if power >= 0 else f"about 1/{10**-power:,} of"
