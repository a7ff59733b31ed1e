"""The parameters of the tier rules, which stock files and the tier module share."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from crabgeo import _limits
from crabgeo.errors import InputError, unknown

Zeros = Literal["drop", "constant", "tweedie"]
Smoother = Literal["random-walk", "running-mean", "raw"]
Gear = Literal["trawl", "fixed", "crab_pot"]
Share = Annotated[float, Field(ge=0, le=1)]


def parse_years(value: object) -> tuple[int, ...]:
    """Read years written as ranges, or listed.

    Examples
    --------
    >>> parse_years("1980-1982, 1990")
    (1980, 1981, 1982, 1990)
    """
    text = ",".join(map(str, value)) if isinstance(value, list | tuple | range) else str(value)
    years: set[int] = set()
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{4})\s*(?:[-–:]\s*(\d{4})\s*)?", part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise ValueError(f"'{part.strip()}' is not a year or a range such as 1980-1984")
        years.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    _limits.YEARS.check(max(years) - min(years), f"'{text}'")
    return tuple(sorted(years))


Years = Annotated[tuple[int, ...], BeforeValidator(parse_years)]


class Settings(BaseModel):
    """A frozen, checked set of values that takes no unknown key."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def checked(cls, values: dict[str, Any], where: str) -> Self:
        """Validate, reporting a mistake by its key."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            # A misspelt key also shows as a missing one; the misspelling is the better message.
            fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
            key = ".".join(str(step) for step in fault["loc"] if step != "[key]")
            if fault["type"] == "extra_forbidden":
                problem = unknown("key", fault["loc"][-1], _keys_at(cls, fault["loc"][:-1]))
            elif fault["type"] == "literal_error":
                choices = re.findall(r"[\w-]+", fault["ctx"]["expected"].replace(" or ", " "))
                problem = unknown("value", fault["input"], choices)
            elif fault["type"] == "missing":
                problem = InputError("This key is missing.")
            elif fault["type"] == "value_error":
                problem = InputError(f"{fault['ctx']['error']}.")
            else:
                problem = InputError(f"{fault['msg']}, not {fault['input']!r}.")
            raise InputError(f"{where}{', ' if key else ''}{key}: {problem}") from None


def _keys_at(model: type[BaseModel], path: Iterable[int | str]) -> list[str]:
    """List the valid keys of the table that a path leads to."""
    for step in path:
        if step in model.model_fields:
            kinds = [model.model_fields[str(step)].annotation]
            kinds += get_args(kinds[0])
            model = next(k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel))
    return list(model.model_fields)


class Tier4Rule(Settings):
    """The Tier 4 control rule, with the defaults of Stockhausen (2023), Table 23."""

    exploratory: bool = False
    bmsy_years: Years | None = None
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
