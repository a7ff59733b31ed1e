"""How a boundary is typed: ``pihcz+10nmi``, ``alts.gpkg#alt2``, ``areas.shp#AREA=513,517``."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from crabgeo.base.errors import InputError, unknown
from crabgeo.base.units import KM_PER_NMI
from crabgeo.geo.regions import LEGAL_REGIONS
from crabgeo.geo.slope import SLOPE_REGIONS

REGIONS = (*LEGAL_REGIONS, *SLOPE_REGIONS)
CORNER_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
SUFFIXES = (".shp", ".zip", ".gpkg", ".geojson", ".json", ".kml", ".kmz", ".gdb", *CORNER_SUFFIXES)
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_NMI_PER_UNIT = {"nmi": 1.0, "nm": 1.0, "km": 1 / KM_PER_NMI}
_DISTANCE = r"([-+−]) ?(\d+\.?\d*|\.\d+) ?"
_GROWTH = re.compile(rf" ?{_DISTANCE}(nmi|nm|km)$", re.IGNORECASE)


@dataclass(frozen=True)
class Growth:
    """A distance by which to grow a boundary, or if negative to shrink it."""

    typed: str
    label: str
    nmi: float


@dataclass(frozen=True)
class Spelling:
    """One region or file, with what followed its ``#`` and the distances to grow it by."""

    name: str
    path: Path | None = None
    choice: str = ""
    growths: tuple[Growth, ...] = ()

    @property
    def is_known(self) -> bool:
        """Whether this is one of the regions, or a file that is there."""
        return self.name in REGIONS if self.path is None else _is_there(self.path)

    @property
    def files(self) -> list[Path]:
        """The files behind this: a shapefile and a geodatabase are several."""
        if self.path is None:
            return []
        if not self.is_known:
            return [self.path]
        if self.path.is_dir():
            inside = (file for file in self.path.iterdir() if file.suffix != ".lock")
            return sorted(file for file in inside if file.is_file())
        if self.path.suffix.lower() != ".shp":
            return [self.path]
        found = []
        for suffix in SHAPEFILE_PARTS[1:]:
            either_case = map(self.path.with_suffix, (suffix, suffix.upper()))
            found += [file for file in either_case if file.is_file()][:1]
        return [self.path, *found]

    def check(self) -> None:
        """Refuse an unknown region, or a file that is not there."""
        if self.is_known:
            return
        typed = self.name if self.path is None else self.path.name
        stem = re.sub(rf"{_DISTANCE}[a-z]*$", "", typed.lower())
        if stem != typed.lower() and (stem in REGIONS or stem.endswith(SUFFIXES)):
            raise InputError(f"'{typed}': give the distance in nmi or km, as {stem}+10nmi.")
        if self.path is None and typed.lower() == "assessed":
            raise InputError(
                "'assessed' stands only alone, as a scenario of sensitivity. Here, name the "
                "stock's region, such as pibkc-stock-area; crabgeo regions lists them."
            )
        if self.path is None:
            raise unknown("region", self.name, (*REGIONS, f"or a file ({', '.join(SUFFIXES)})"))
        raise InputError(f"There is no file {self.path}.")


def parse_boundary(text: str, folder: Path = Path()) -> list[Spelling]:
    """Split a typed boundary at its commas. Files are looked for from ``folder``.

    A path that exists as typed is never split.

    Examples
    --------
    >>> grown, areas = parse_boundary("pihcz+10nmi, areas.shp#AREA=513,517")
    >>> grown.name, grown.growths[0].nmi, areas.path.name, areas.choice
    ('pihcz', 10.0, 'areas.shp', 'AREA=513,517')
    """
    pieces, parts = text.split(","), []
    while pieces:
        taken = _pieces_of_first_part(pieces, folder)
        parts.append(parse_part(",".join(pieces[:taken]).strip(), folder))
        del pieces[:taken]
    return parts


def _pieces_of_first_part(pieces: list[str], folder: Path) -> int:
    """Count the pieces between commas that belong together, in a path or after its ``#``."""

    def part(taken: int) -> Spelling:
        return parse_part(",".join(pieces[:taken]).strip(), folder)

    longest_first = range(len(pieces), 1, -1)
    taken = next((n for n in longest_first if part(n).is_known and "," not in part(n).choice), 1)
    while taken < len(pieces) and part(taken).choice:
        if _starts_a_part(pieces[taken:], folder):
            break
        taken += 1
    return taken


def _starts_a_part(pieces: list[str], folder: Path) -> bool:
    first = parse_part(pieces[0].strip(), folder)
    if first.path is not None and first.path.suffix.lower() in SUFFIXES:
        return True
    runs = (",".join(pieces[: end + 1]).strip() for end in range(len(pieces)))
    return any(parse_part(run, folder).is_known for run in runs)


def parse_part(text: str, folder: Path = Path()) -> Spelling:
    """Read one region or file, commas and all."""
    if text.lower() in REGIONS:
        return Spelling(text.lower())
    path = folder / text
    if _is_there(path):
        return Spelling(path.stem, path)
    if found := _GROWTH.search(text):
        base = parse_part(text[: found.start()], folder)
        return replace(base, growths=(*base.growths, _growth(found)))
    marks = [place for place, letter in enumerate(text) if letter == "#"]
    there = [place for place in reversed(marks) if _is_there(folder / text[:place])]
    plausible = [place for place in marks if text[:place].lower().endswith(SUFFIXES)]
    if splits := there or plausible:
        path = folder / text[: splits[0]]
        return Spelling(path.stem, path, text[splits[0] + 1 :])
    if path.parent.suffix.lower() == ".gdb":  # as ArcGIS spells a feature class
        return Spelling(path.parent.stem, path.parent, path.name)
    return Spelling(path.stem, path) if Path(text).suffix else Spelling(text)


def _growth(found: re.Match[str]) -> Growth:
    sign, size, unit = found[1].replace("−", "-"), found[2], found[3].lower()
    return Growth(found[0], f"{sign}{size}{unit}", float(sign + size) * _NMI_PER_UNIT[unit])


def _is_there(path: Path) -> bool:
    """Tell whether a file or a geodatabase exists. Unlike `Path`'s tests, these never raise."""
    is_geodatabase = path.suffix.lower() == ".gdb" and os.path.isdir(path)  # noqa: PTH112
    return is_geodatabase or os.path.isfile(path)  # noqa: PTH113
