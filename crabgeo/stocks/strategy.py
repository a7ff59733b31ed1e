"""The numbers of a State harvest strategy, in the units that its regulation uses."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from crabgeo.base.settings import Settings, Share, Years
from crabgeo.stocks.rules import Year

_Positive = Annotated[float, Field(gt=0)]
_ByClass = Annotated[tuple[_Positive, ...], Field(min_length=1)]


class Step(Settings):
    """The share of mature males that may be taken from an effective spawning biomass on."""

    esb_million_lb: float = Field(ge=0)
    mature_share: Share


class Spawning(Settings):
    """A rule by effective spawning biomass (ESB). Each list's last class takes all larger crab."""

    female_mm: _Positive
    least_females: float = Field(default=0, ge=0)
    class_mm: _Positive = 5
    mates: _ByClass  # females for each male, by class from the mature size
    female_kg: _ByClass  # by class from female_mm
    steps: tuple[Step, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _steps_rise(self) -> Self:
        if any(low.esb_million_lb >= high.esb_million_lb for low, high in pairwise(self.steps)):
            raise ValueError("list the steps by rising esb_million_lb")
        return self


class Reference(Settings):
    """A rule by mature males over their mean in some years. ``mean_crab`` states that mean."""

    years: Years
    least_ratio: Share
    mean_crab: _Positive | None = None


class LeastBiomass(Settings):
    """A threshold on the mature biomass of both sexes."""

    million_lb: _Positive
    years_running: int = Field(default=1, ge=1, le=10)


class StateFolder(Settings):
    """How the State's length-based analysis lays out its estimates for the stock."""

    first_year: Year
    male_mm: _Positive
    male_classes: int = Field(ge=1)
    female_mm: _Positive
    female_classes: int = Field(ge=1)
    class_mm: _Positive = 5


class Strategy(Settings):
    """When the fishery opens, and the most that it may take."""

    source: str = Field(min_length=1)
    unconfirmed: str | None = None
    mature_share: Share | None = None
    legal_cap: Share
    least_catch_million_lb: _Positive | None = None
    spawning: Spawning | None = None
    reference: Reference | None = None
    least_biomass: LeastBiomass | None = None
    state_folder: StateFolder | None = None

    @model_validator(mode="after")
    def _one_share(self) -> Self:
        if (self.mature_share is None) == (self.spawning is None):
            raise ValueError("give either mature_share or the steps of [harvest.spawning]")
        return self
