"""A stock's definition, read from a TOML file: boundary, survey, groups, weights and rules."""

import os
import shutil
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, model_validator

from crabgeo.base.data import data_path
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError, WrongTypeError, unknown
from crabgeo.base.notes import collecting, note
from crabgeo.base.output import new_folder
from crabgeo.base.settings import Settings, Share, Years
from crabgeo.geo import grid
from crabgeo.geo.boundaries import Boundary, boundary_files, load_boundary
from crabgeo.geo.spelling import Spelling, parse_boundary
from crabgeo.readers.files import read_bytes
from crabgeo.readers.inputs import Inputs, read_inputs
from crabgeo.readers.values import is_stat_area
from crabgeo.stocks.adopted import Adopted, one_for_each_year
from crabgeo.stocks.rules import Gear, Tier4Rule, Tier5Rule, Zeros
from crabgeo.stocks.strategy import Strategy
from crabgeo.stocks.toml_text import read_stock_file

Method = Literal["count", "clip", "measured", "domain"]
RetowMales = Literal["first", "both"]
_KINDS = {
    "survey": "biomass series",
    "removals": "removals",
    "bycatch": "bycatch",
    "bycatch_by_target": "bycatch by target",
}


def _corner(text: str) -> str:
    name = grid.station_name(text)
    if name is None or not grid.is_corner(name):
        raise ValueError(f"'{text}' is not a corner station such as GF1918")
    return name


def _stat_area(code: int) -> int:
    if not is_stat_area(code):
        raise ValueError(f"{code} is not an ADF&G stat area such as 695700")
    return code


_Cells = Annotated[tuple[str, ...], BeforeValidator(lambda text: grid.expand_cells(str(text)))]
_Places = Annotated[str, Field(min_length=1)]  # as --boundary takes them
_Positive = Annotated[float, Field(gt=0)]


class DenseStratum(Settings):
    """Cells that are a stratum of their own in the years when their corners are towed too."""

    name: str
    years: Years
    cells: _Cells
    corners: tuple[Annotated[str, AfterValidator(_corner)], ...] = ()


class SurveyDesign(Settings):
    """Which survey covers the stock, and on the shelf its strata."""

    kind: Literal["shelf", "slope"]
    index: str = "mature_male"
    district: str | None = None
    stratum: str = "Standard"
    cells: _Cells | None = None
    cell_nmi2: _Positive = grid.CELL_NMI2
    partial_areas_nmi2: dict[int, _Positive] = {}
    dense_strata: tuple[DenseStratum, ...] = ()
    retow_males: RetowMales | None = None


class Sizes(Settings):
    """Carapace lengths from which males are mature and legal."""

    mature_mm: _Positive
    legal_mm: _Positive


class Regression(Settings):
    """Weight in grams = a × (length in mm) ** b."""

    a: _Positive
    b: float = Field(gt=1, lt=5)


class Weights(Settings):
    """Weight at length. ``egg_bearing`` replaces ``female`` from clutch code 2."""

    male: Regression
    female: Regression
    egg_bearing: Regression | None = None


class Group(Settings):
    """The crab that meet every condition given."""

    sex: Literal["male", "female"] | None = None
    from_mm: _Positive | None = None
    below_mm: _Positive | None = None
    shell: tuple[int, ...] | None = None
    mature: bool | None = None
    without: str | None = None


class BycatchRules(Settings):
    """Where bycatch counts against the stock, and how much of it dies."""

    handling_mortality: dict[Gear, Share] = {}
    area: _Places | None = None
    extra_stat_areas: tuple[Annotated[int, AfterValidator(_stat_area)], ...] = ()
    nmfs_areas: tuple[int, ...] = ()
    stat_areas_from: int = 2009
    pot_legal_mm: _Positive | None = None


class Tables(Settings):
    """The published series, as files beside the stock file."""

    survey: str | None = None
    removals: str | None = None
    bycatch: str | None = None
    bycatch_by_target: str | None = None


class StandardScenario(Settings):
    """A boundary or design that every assessment of the stock compares with its own."""

    name: str
    boundary: _Places | None = None
    exclude: _Places | None = None
    corners: bool | None = None
    method: Method | None = None
    zeros: Zeros | None = None


class Stock(Settings):
    """A stock, as `load_stock` gives it. Its attributes are the keys of its file.

    Attributes
    ----------
    name, source : str
        The name to show, and where the settings and tables are from.
    species_code : int
        NMFS's code.
    boundary : str
        Region names or polygon files, joined by commas.
    tier : {4, 5}
        The rule that sets the OFL.
    abc_buffer : float
        The share by which the ABC is below the OFL.
    survey, sizes, weights, groups, bycatch, tier4, tier5, tables, harvest
        The file's tables, each with its keys as attributes. Lengths are in mm.
    scenarios : tuple
        The boundaries and designs that every assessment compares.
    adopted : tuple
        The adopted ``ofl_t`` and ``abc_t``, in tonnes, each with its ``years`` and ``source``.

    Examples
    --------
    >>> stock = load_stock("pigkc")
    >>> stock
    <Stock: Pribilof Islands golden king crab, Tier 5, from pigkc.toml>
    >>> stock.adopted[-1].ofl_t
    114.0
    """

    format: Literal[1]
    name: str
    source: str = ""
    species_code: int
    boundary: _Places
    tier: Literal[4, 5] = 4
    abc_buffer: Share = 0.25
    survey: SurveyDesign
    sizes: Sizes
    weights: Weights
    groups: dict[str, Group] = {}
    bycatch: BycatchRules = BycatchRules()
    tier4: Tier4Rule = Tier4Rule()
    tier5: Tier5Rule | None = None
    tables: Tables = Tables()
    scenarios: tuple[StandardScenario, ...] = ()
    adopted: Annotated[tuple[Adopted, ...], AfterValidator(one_for_each_year)] = ()
    harvest: Strategy | None = None
    _file: Path = PrivateAttr(Path("stock.toml"))

    def __repr__(self) -> str:
        return f"<Stock: {self.name}, Tier {self.tier}, from {self._file.name}>"

    @model_validator(mode="after")
    def _hangs_together(self) -> Self:
        if self.tier == 5 and self.tier5 is None:
            raise ValueError("tier = 5 needs a [tier5] table")
        known = list(_standard_groups(self.sizes))
        for name, group in self.groups.items():
            if name in known or name != name.lower():
                raise ValueError(f"groups.{name} needs a lower-case name of its own")
            if group.without is not None and group.without not in known:
                raise ValueError(f"groups.{name}.without must be one of: {', '.join(known)}")
            if group.from_mm and group.below_mm and group.from_mm >= group.below_mm:
                raise ValueError(f"groups.{name}.from_mm must be less than below_mm")
            known.append(name)
        return self


StockLike: TypeAlias = Stock | str | os.PathLike[str]


def _standard_groups(sizes: Sizes) -> dict[str, Group]:
    return {
        "immature_male": Group(sex="male", mature=False),
        "mature_male": Group(sex="male", mature=True),
        "sublegal_male": Group(sex="male", below_mm=sizes.legal_mm),
        "legal_male": Group(sex="male", from_mm=sizes.legal_mm),
        "all_male": Group(sex="male"),
        "immature_female": Group(sex="female", mature=False),
        "mature_female": Group(sex="female", mature=True),
        "all_female": Group(sex="female"),
        "total": Group(),
    }


def groups_of(stock: Stock) -> dict[str, Group]:
    """Give the standard groups, then the stock's own."""
    return _standard_groups(stock.sizes) | stock.groups


def adopted_in(stock: Stock, year: int) -> Adopted | None:
    """Give the OFL and ABC that were adopted for a year, if the stock file lists them."""
    return next((entry for entry in stock.adopted if year in entry.years), None)


def superseded_by(stock: Stock) -> Adopted | None:
    """Give the latest adopted OFL that rests on a newer method or data than the stock file's."""
    newer = [entry for entry in stock.adopted if entry.supersedes]
    return max(newer, key=lambda entry: entry.years[-1], default=None)


def beside(stock: Stock, name: str) -> Path:
    """Locate a file that the stock file names."""
    return stock._file.parent / name


def places(stock: Stock, text: str | None) -> list[Spelling] | None:
    """Split a stock file's boundary into regions and the files beside it."""
    return parse_boundary(text, folder=stock._file.parent) if text else None


def home(stock: Stock) -> Boundary:
    """Give the stock's own boundary."""
    parts = tuple(places(stock, stock.boundary) or ())
    saved = tuple(file.stat().st_mtime_ns for file in boundary_files(parts) if file.is_file())
    boundary, notes = _read_home(parts, saved)
    note(*notes)
    return boundary


@lru_cache(maxsize=16)
def _read_home(parts: tuple[Spelling, ...], saved: tuple[int, ...]) -> tuple[Boundary, list[str]]:
    """Read a boundary once for each time that its files were saved, as every scenario asks."""
    with collecting(alone=True) as notes:
        return load_boundary(parts), notes


def _areas_named(stock: Stock) -> dict[str, str | None]:
    """Give each boundary in the stock file, by its key."""
    areas = {"boundary": stock.boundary, "bycatch.area": stock.bycatch.area}
    for number, scenario in enumerate(stock.scenarios):
        areas[f"scenarios.{number}.boundary"] = scenario.boundary
        areas[f"scenarios.{number}.exclude"] = scenario.exclude
    return areas


def files_of(stock: Stock) -> list[Path]:
    """List the stock file and every file that it names."""
    areas = _areas_named(stock).values()
    named = [file for text in areas for file in boundary_files(places(stock, text))]
    tables = [beside(stock, name) for name in stock.tables.model_dump().values() if name]
    return list(dict.fromkeys([stock._file, *tables, *named]))


def published(stock: Stock, table: str) -> Inputs:
    """Read one of the stock's own tables, which gives no tables if its file names none."""
    name = getattr(stock.tables, table)
    if not name:
        return Inputs()
    path = beside(stock, name)
    with collecting(alone=True):
        inputs = _table_in(path, read_bytes(path)) if path.is_file() else read_inputs(path)
    if not inputs.of(_KINDS[table]):
        raise InputError(f"{name}, the stock's {table} table, is not one of {_KINDS[table]}.")
    return inputs


@lru_cache(maxsize=16)
def _table_in(path: Path, _content: bytes) -> Inputs:
    """Read a file only once while its content stays the same."""
    return read_inputs(path)


def built_in_stocks() -> list[str]:
    """Name the stocks that ship with crabgeo."""
    return sorted(file.stem for file in data_path().glob("*.toml"))


@documented
def load_stock(stock: StockLike) -> Stock:
    """Read and check a built-in stock, by name, or a TOML file.

    Parameters
    ----------
    {stock}

    Returns
    -------
    Stock
        The file's settings, which cannot be changed. A mistake in it is reported by its key.

    Examples
    --------
    >>> load_stock("pibkc").sizes.legal_mm
    135.0
    """
    if isinstance(stock, Stock):
        return stock
    if not isinstance(stock, str | os.PathLike):
        raise WrongTypeError(
            f"A stock is a name such as 'pibkc' or a .toml file, not a {type(stock).__name__}."
        )
    path = Path(stock)
    if str(stock).lower() in built_in_stocks():
        path = data_path(f"{str(stock).lower()}.toml")
    elif path.suffix.lower() != ".toml":
        raise unknown("stock", stock, [*built_in_stocks(), "or a .toml file"])
    loaded = Stock.checked(read_stock_file(path), path.name)
    loaded._file = path
    _check_places(loaded)
    if lost := [file for file in files_of(loaded) if not file.is_file()]:
        raise InputError(f"{path.name} names {lost[0]}, and there is no such file.")
    return loaded


def _check_places(stock: Stock) -> None:
    for key, text in _areas_named(stock).items():
        for part in places(stock, text) or ():
            try:
                part.check()
            except InputError as error:
                raise InputError(f"{stock._file.name}, {key}: {error}") from None


@documented
def init_stock(stock: StockLike, folder: str | os.PathLike[str]) -> Path:
    """Copy a stock's commented file and its tables into a folder, to edit.

    Parameters
    ----------
    {stock}
    folder : str or path
        Where the copy goes. A file that was edited there is never replaced.

    Returns
    -------
    Path
        The new stock file, which serves wherever a stock's name does.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     init_stock("smbkc", folder).name
    'smbkc.toml'
    """
    original = load_stock(stock)
    files = files_of(original)
    with new_folder(folder, files) as scratch:
        for file in files:
            name = Path(os.path.relpath(file, original._file.parent))
            if ".." in name.parts:
                raise InputError(f"{file} is outside the stock file's folder. Copy it by hand.")
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, scratch / name)
    return Path(folder) / original._file.name
