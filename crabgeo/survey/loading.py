"""A survey, loaded: a stock's samples in their strata."""

from collections.abc import Sequence
from dataclasses import dataclass

from crabgeo.base.errors import InputError, unknown
from crabgeo.base.notes import count, note
from crabgeo.gate.entry import inputs_for
from crabgeo.readers.fields import group_name
from crabgeo.readers.inputs import SURVEY_KINDS, Data, Inputs
from crabgeo.stocks.stock import Stock, StockLike, load_stock
from crabgeo.strata.build import build_frame
from crabgeo.strata.design import Design, DesignOptions
from crabgeo.strata.frame import Strata
from crabgeo.survey.completeness import check_positions, completed
from crabgeo.survey.samples import Samples
from crabgeo.survey.sampling import read_samples


@dataclass(frozen=True)
class Survey:
    """A stock's samples, in their strata."""

    stock: Stock
    samples: Samples
    strata: Strata

    def group(self, name: str | None) -> str:
        """Check a group's name. Without one, choose the stock's index, or the nearest there is."""
        groups = self.samples.groups
        if name is None:
            choices = [self.stock.survey.index, "all_male", "total", *groups]
            return next(choice for choice in choices if choice in groups)
        if group_name(name) not in groups:
            raise unknown("group", name, groups)
        return group_name(name)


def load_survey(
    stock: Stock,
    inputs: Inputs,
    design: Design,
    classes: Sequence[str] = (),
    bin_mm: float = 5,
    *,
    with_crab: bool = True,
) -> Survey:
    """Put the survey tables into strata, or say what is missing."""
    inputs = inputs_for(stock, inputs)
    samples = read_samples(inputs, stock, design.retow_males, classes, bin_mm)
    if samples is None or (with_crab and not samples.groups):
        raise InputError(
            "This needs survey data: hauls with specimens or catch per haul, or station "
            f"densities. The tables given are: {inputs.listing}."
        )
    samples = completed(samples, stock, inputs, design)
    frame = build_frame(stock, inputs, samples.stations, design)
    strata = frame.cut(design.cut_to(stock), design.method)
    outside = ~strata.sampled.counted
    if not strata.counted.any():
        where = strata.boundary.name if strata.boundary else f"the area of {stock.name}"
        raise InputError(f"None of the {count(len(outside), 'station')} lies in {where}.")
    if outside.any():
        note(
            f"{outside.sum():,} of {count(len(outside), 'station')}, over all years, are outside "
            "the strata and left out."
        )
    strata.explain()
    check_positions(samples.stations, ~outside)
    return Survey(stock, samples, strata)


def has_catches(inputs: Inputs) -> bool:
    """Tell whether any table says what a survey caught."""
    return bool(inputs.of("specimens", "catch per haul", "station densities"))


def open_survey(
    stock: StockLike, data: Data, options: DesignOptions, *, with_crab: bool = True
) -> Survey:
    """Do what every public function on survey data does first."""
    stock = load_stock(stock)
    inputs = inputs_for(stock, data, SURVEY_KINDS)
    inputs.note_unused(*SURVEY_KINDS)
    return load_survey(stock, inputs, Design.of(options), with_crab=with_crab)
