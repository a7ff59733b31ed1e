"""Crab years as people write them. 2015/16 runs from 1 July 2015, and our tables call it 2015."""

import re

from crabgeo.base.errors import InputError

_WRITTEN = re.compile(r"(?<!\d)(\d{4})\s*/\s*(\d{4}|\d{2})(?!\d)")


def crab_year_text(year: int) -> str:
    """Write a crab year.

    Examples
    --------
    >>> crab_year_text(2015), crab_year_text(1999)
    ('2015/16', '1999/00')
    """
    return f"{year}/{(year + 1) % 100:02d}"


def as_first_years(text: str) -> str:
    """Replace each crab year in some text by the year in which it starts.

    Examples
    --------
    >>> as_first_years("1999/2000, 2015/16-2019/20")
    '1999, 2015-2019'
    """

    def first_year(written: re.Match[str]) -> str:
        year = int(written[1])
        if not str(year + 1).endswith(written[2]):
            raise InputError(
                f"{written[0]} is not a crab year. Write one as {crab_year_text(year)}, and "
                f"several as {crab_year_text(year)}-{crab_year_text(year + 2)}."
            )
        return written[1]

    return _WRITTEN.sub(first_year, text)


def parse_crab_year(year: int | str) -> int:
    """Read one year, typed as 2015 or as 2015/16.

    Examples
    --------
    >>> parse_crab_year("2015/16"), parse_crab_year(2015)
    (2015, 2015)
    """
    first = as_first_years(str(year)).strip()
    if not re.fullmatch(r"\d{4}", first):
        raise InputError(f"'{year}' is not a year. Write it as 2015 or 2015/16.")
    return int(first)
