"""From whatever survey tables were given to samples, each year from the most detailed."""

from collections.abc import Sequence
from dataclasses import replace

from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, some, spans, warn
from crabgeo.gate.entry import inputs_for
from crabgeo.readers.inputs import Inputs
from crabgeo.stocks.stock import RetowMales, Stock
from crabgeo.survey.from_densities import from_densities
from crabgeo.survey.from_hauls import from_hauls
from crabgeo.survey.samples import Samples, merged


def read_samples(
    inputs: Inputs,
    stock: Stock,
    retow_males: RetowMales | None = None,
    classes: Sequence[str] = (),
    bin_mm: float = 5,
) -> Samples | None:
    """Work out the densities from the most detailed survey tables given, if there are any."""
    inputs = inputs_for(stock, inputs)
    on_shelf, rule = stock.survey.kind == "shelf", retow_males or stock.survey.retow_males
    specimens, catches = inputs.of("specimens"), inputs.of("catch per haul")
    densities = inputs.of("station densities")
    if (specimens or catches) and not inputs.of("hauls"):
        raise InputError(
            f"{some(s.name for s in specimens + catches)} needs a table of hauls, with the year, "
            "the station or position, and the area swept. It tells which tows had no crab."
        )
    if classes and not specimens:
        raise InputError("Size and shell compositions need specimens, and the files have none.")
    if densities and not (specimens or catches):
        return from_densities(inputs, stock, on_shelf, rule)
    if not inputs.of("hauls"):
        return None
    samples = from_hauls(inputs, stock, rule, classes, bin_mm)
    if not samples.groups:
        return samples
    if densities and not classes:
        samples = _with_years_of_densities(samples, inputs, stock, rule)
    known = _years_known(samples)
    if later := {year for year in samples.stations.year.unique() if year > max(known, default=0)}:
        warn(
            f"No table says what the hauls of {spans(later)} caught, so there is no estimate then. "
            "Add their crab, or if there were none, a row with only the number of one haul."
        )
    return samples


def _years_known(samples: Samples) -> set[int]:
    return {year for group in samples.groups.values() for year in group.counted | group.weighed}


def _with_years_of_densities(
    samples: Samples, inputs: Inputs, stock: Stock, rule: RetowMales | None
) -> Samples:
    """Add the years that only the densities have. In the others, hauls and crab tell more."""
    known, rest = _years_known(samples), []
    for source in inputs.of("station densities"):
        outdone = source.rows.year.isin(known)
        if outdone.any():
            years = spans(source.rows.year[outdone])
            note(f"{source.name} was left aside for {years}: the other tables are more detailed.")
        if not outdone.all():
            rest.append(source._replace(rows=source.rows[~outdone]))
    if not rest:
        return samples
    inputs = replace(inputs, sources=[*rest, *inputs.of("hauls")])
    added = from_densities(inputs, stock, stock.survey.kind == "shelf", rule)
    if lacking := [name for name in samples.groups if name not in added.groups]:
        say = warn if stock.survey.index in lacking else note
        say(f"The densities of {spans(added.stations.year)} do not have {some(lacking, 3)}.")
    return merged(samples, added)
