"""The parameters of the tier rules, which stock files and the tier module share."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crabgeo.base.settings import Settings, Share, Years

Zeros = Literal["drop", "constant", "tweedie"]
Smoother = Literal["random-walk", "running-mean", "raw"]
Gear = Literal["trawl", "fixed", "crab_pot"]
Year = Annotated[int, Field(ge=1900, le=2200)]


class Tier4Rule(Settings):
    """The Tier 4 control rule, with the defaults of Stockhausen (2023), Table 23."""

    exploratory: bool = False
    bmsy_years: Years | None = None
    bmsy_from: Year | None = None  # this year and all later ones, unless bmsy_years is given
    use_removals: bool = True
    smoother: Smoother = "random-walk"
    zeros: Zeros = "drop"
    natural_mortality: float = Field(default=0.18, gt=0, le=2)
    gamma: float = Field(default=1.0, gt=0, le=5)
    alpha: float = Field(default=0.1, ge=0, lt=1)
    beta: float = Field(default=0.25, ge=0, lt=1)
    survey_to_fishery_years: Share = 0.25
    fishery_to_mating_years: Share = 1 / 3
    male_share: float = Field(default=0.5, gt=0, le=1)
    theta_years: int = Field(default=3, ge=1)
    theta_basis: Literal["mating", "fishery"] = "mating"

    @model_validator(mode="after")
    def _alpha_below_beta(self) -> Self:
        if self.alpha > self.beta:
            raise ValueError("alpha must not be above beta, or the rule gives a negative F")
        return self


class Tier5Rule(Settings):
    """Mean catch over a period. Bycatch may have periods and handling mortality of its own."""

    years: Years
    crab_pot_years: Years | None = None
    groundfish_years: Years | None = None
    discard_ratio: float = Field(default=0.0, ge=0)
    handling_mortality: dict[Gear, Share] = {}
