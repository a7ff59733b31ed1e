"""Settings that check themselves, and name the key at fault."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from crabgeo.base import caps
from crabgeo.base.crab_years import as_first_years
from crabgeo.base.errors import InputError, unknown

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
    for part in as_first_years(text).split(","):
        match = re.fullmatch(r"\s*(\d{4})\s*(?:[-–:]\s*(\d{4})\s*)?", part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise ValueError(f"'{part.strip()}' is not a year or a range such as 1980-1984")
        years.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    caps.YEARS.check(max(years) - min(years), f"'{text}'")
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
