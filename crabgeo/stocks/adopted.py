"""The OFLs and ABCs that were adopted for a stock, to show beside those computed."""

from collections.abc import Sequence
from typing import Any, Self

from pydantic import Field, model_validator

from crabgeo.base.notes import spans
from crabgeo.base.settings import Settings, Years


class Adopted(Settings):
    """An OFL and ABC that held in some years, each named by the year in which it starts.

    ``supersedes`` says that they rest on a method or data which replaced those of the stock file.
    """

    years: Years
    ofl_t: float = Field(gt=0)
    abc_t: float | None = Field(default=None, gt=0)
    source: str = Field(min_length=1)
    supersedes: bool = False

    @model_validator(mode="before")
    @classmethod
    def _one_year(cls, values: Any) -> Any:
        if not isinstance(values, dict) or "year" not in values:
            return values
        if "years" in values:
            raise ValueError("give either year or years")
        return {"years" if key == "year" else key: value for key, value in values.items()}

    @model_validator(mode="after")
    def _abc_within_ofl(self) -> Self:
        if self.abc_t is not None and self.abc_t > self.ofl_t:
            raise ValueError(f"abc_t, {self.abc_t:g}, must not be above ofl_t, {self.ofl_t:g}")
        return self


def one_for_each_year(entries: Sequence[Adopted]) -> Sequence[Adopted]:
    """Refuse a year that two entries list."""
    years = [year for entry in entries for year in entry.years]
    if twice := {year for year in years if years.count(year) > 1}:
        raise ValueError(f"two entries list {spans(twice)}; keep one")
    return entries
