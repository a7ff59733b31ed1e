"""The layouts of GMACS's input files, which carry no version of their own."""

import re
from dataclasses import dataclass, replace

from crabgeo.base.errors import InputError


@dataclass(frozen=True)
class Layout:
    """What the files of some versions of GMACS 2.20 hold, beyond those of 2.20.14."""

    versions: range
    size_table_extras: bool = False
    index_series: bool = False
    recruit_size_form: bool = False
    type_5_is_zero: bool = False
    environment: bool = False
    wide_leading_rows: bool = False
    shared_growth_flag: bool = False
    flag_before_jitter: bool = False
    more_data_flags: bool = False

    def __str__(self) -> str:
        first, last = self.versions[0], self.versions[-1]
        return f"GMACS 2.20.{first}" + (f" to 2.20.{last}" if last > first else "")


_A = Layout(range(14, 15))
_B = replace(_A, versions=range(15, 27), size_table_extras=True)
_C = replace(
    _B, versions=range(29, 32), index_series=True, recruit_size_form=True, type_5_is_zero=True
)
_D = replace(_C, versions=range(32, 33), environment=True, wide_leading_rows=True)
_E = replace(_D, versions=range(34, 35), shared_growth_flag=True, flag_before_jitter=True)
LAYOUTS = (_A, _B, _C, _D, _E)
# Known, so that it can be refused by name.
TOO_NEW = replace(_E, versions=range(37, 38), more_data_flags=True)

VERSION = re.compile(r"2\.20\.(\d{1,3})[a-z]?")


def parse_version(text: str) -> int:
    """Read a version that the user states.

    Examples
    --------
    >>> parse_version("2.20.34a")
    34
    """
    found = VERSION.fullmatch(str(text).strip())
    if not found or not any(int(found[1]) in layout.versions for layout in LAYOUTS):
        known = ", ".join(str(layout).removeprefix("GMACS ") for layout in LAYOUTS)
        raise InputError(f"--gmacs-version is one of {known}; not '{text}'.")
    return int(found[1])
