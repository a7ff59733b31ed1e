"""The arguments and options that several commands share."""

import inspect
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import crabgeo
from crabgeo.base.crab_years import parse_crab_year
from crabgeo.base.errors import InputError

if TYPE_CHECKING:
    from crabgeo.readers.inputs import Inputs


def option(name: str, metavar: str | None, text: str) -> Any:
    """Describe an option, or with no ``metavar`` a flag."""
    return typer.Option(name, metavar=metavar, help=text)


_STOCKS = (
    "pibkc, pigkc or pirkc (Pribilof blue, golden or red king crab), smbkc (St. Matthew blue), "
    "bbrkc (Bristol Bay red), or a stock file from 'crabgeo init'."
)
Stock = Annotated[str, typer.Argument(metavar="STOCK", help=_STOCKS)]
_FILES = "Tables, or folders of tables. Each is recognised by its columns."
Files = Annotated[list[Path], typer.Argument(metavar="FILE", help=_FILES)]
AnyFiles = Annotated[list[Path] | None, typer.Argument(metavar="FILE", help=_FILES)]
Columns = Annotated[
    list[str] | None,
    option("--column", "OURS=THEIRS", "Say which column is which, as biomass_kg=mmb."),
]
Out = Annotated[Path | None, option("--out", "FILE", "Save as .csv, .xlsx, .parquet or .json.")]
Figure = Annotated[Path | None, option("--figure", "FILE", "Also draw it, as .png, .pdf or .svg.")]
Level = Annotated[float, option("--level", "P", "The confidence level of the intervals.")]
Seed = Annotated[int, option("--seed", "N", "The seed of the random draws.")]
Jobs = Annotated[int, option("--jobs", "N", "Run in N processes at once.")]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "Run on a Dask cluster.")]
Group = Annotated[
    str | None, option("--group", "GROUP", "Which crab, as mature_male or all_female.")
]
Index = Annotated[
    str | None, option("--index", "GROUP", "Which crab to go by, as mature_male or all_male.")
]
Polygons = Annotated[
    Path | None, option("--polygons", "FILE", "Polygons of the strata, with a 'stratum' field.")
]
StatAreas = Annotated[
    Path | None,
    option("--stat-areas", "FILE", "ADF&G's polygons, in place of the built-in cells."),
]
Bathymetry = Annotated[
    Path | None, option("--bathymetry", "FILE", "A GeoTIFF or NetCDF grid of the slope's depths.")
]
Buffer = Annotated[
    float | None, option("--buffer", "SHARE", "Set the ABC this share below the OFL, as 0.25.")
]
PStar = Annotated[float | None, option("--p-star", "P", "Set the ABC by P* instead, as 0.49.")]

BOUNDARY_HELP = (
    "Use this area in place of the stock's own: a name from 'crabgeo regions', a polygon file or "
    "a file of corners. Also FILE#LAYER, FILE#FIELD=VALUE, B+10nmi, and several joined by commas."
)

_Options = dict[str, Any]
EXCLUDE: _Options = {
    "exclude": Annotated[str | None, option("--exclude", "B", "Cut this area out of the boundary.")]
}
AREA: _Options = {
    "boundary": Annotated[
        str | None,
        option("--boundary", "B", BOUNDARY_HELP),
    ],
    **EXCLUDE,
}
STRATA: _Options = {
    "no_corners": Annotated[
        bool, option("--no-corners", None, "Drop corner stations and merge their strata.")
    ],
    "method": Annotated[
        str | None,
        option(
            "--method",
            "NAME",
            "How a boundary cuts the strata: count (whole cells, the default), clip or measured "
            "(parts of cells), or domain (so that parts add up to the stock).",
        ),
    ],
    "polygons": Polygons,
    "bathymetry": Bathymetry,
    "depth_breaks": Annotated[
        str | None,
        option(
            "--depth-breaks",
            "M,M,...",
            "The edges of your own depth zones, in metres, with --bathymetry.",
        ),
    ],
    "hot_spots": Annotated[
        bool, option("--hot-spots", None, "Make each station of 4 or more hauls its own stratum.")
    ],
    "retow_males": Annotated[
        str | None,
        option(
            "--retow-males",
            "RULE",
            "Which tows give the males at a retowed station: first or both.",
        ),
    ],
    "missing_stations": Annotated[
        str | None,
        option(
            "--missing-stations",
            "KIND",
            "What a station is if your table has no row for it: empty (no crab) or untowed.",
        ),
    ],
}
BYCATCH: _Options = {
    "stat_areas": StatAreas,
    "confidential": Annotated[
        bool,
        option("--confidential", None, "Show catch of fewer than 3 vessels, and stamp the output."),
    ],
}
SMOOTHING: _Options = {
    "index": Index,
    "zeros": Annotated[
        str | None,
        option(
            "--zeros",
            "RULE",
            "What to do with a survey that caught no crab: drop, constant (0.01 t) or tweedie.",
        ),
    ],
    "smoother": Annotated[
        str | None, option("--smoother", "NAME", "random-walk, running-mean, or raw for none.")
    ],
}
RULE: _Options = {
    "year": Annotated[
        str | None, option("--year", "Y", "The year to assess; by default the last survey's.")
    ],
    **SMOOTHING,
    "update": Annotated[
        list[Path] | None,
        option("--update", "FILE", "Add or revise years of the published series."),
    ],
    "estimator": Annotated[
        str | None,
        option(
            "--estimator",
            "NAME",
            "Where biomass comes from: design (area-swept, the default) or spatial (the model).",
        ),
    ],
    "fit": Annotated[
        Path | None, option("--fit", "FILE", "Use this fit from 'crabgeo spatial --save'.")
    ],
    "size_model": Annotated[
        Path | None, option("--size-model", "FOLDER", "Take status and OFL from this GMACS run.")
    ],
    "unlocated": Annotated[
        str | None,
        option(
            "--unlocated",
            "RULE",
            "How much of the catch that has no place a boundary gets: share (by its biomass, "
            "the default) or whole.",
        ),
    ],
    "bmsy_years": Annotated[
        str | None,
        option(
            "--bmsy-years",
            "YEARS",
            "The years whose mean biomass is B_MSY, as 1980-1984,1990-1997.",
        ),
    ],
    "natural_mortality": Annotated[
        float | None, option("--natural-mortality", "M", "M per year; by default the stock file's.")
    ],
    "gamma": Annotated[float | None, option("--gamma", "G", "F_MSY = G times M.")],
    "theta_basis": Annotated[
        str | None,
        option(
            "--theta-basis",
            "WHEN",
            "Project discards as a share of the biomass at: mating or fishery.",
        ),
    ],
}


def with_options(*groups: _Options) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command groups of options. Those that the user sets reach it as ``**options``."""
    shared = {name: kind for group in groups for name, kind in group.items()}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def wrapper(**given: Any) -> None:
            values = {name: given.pop(name) for name in shared}
            chosen = {
                name: v for name, v in values.items() if v not in (None, []) and v is not False
            }
            command(**given, **_for_python(chosen))

        own = list(inspect.signature(command).parameters.values())[:-1]
        added = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                annotation=kind,
                default=False if kind.__origin__ is bool else None,
            )
            for name, kind in shared.items()
        ]
        wrapper.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        wrapper.__annotations__ = {each.name: each.annotation for each in (*own, *added)}
        return wrapper

    return decorate


def _for_python(options: _Options) -> _Options:
    if options.pop("no_corners", False):
        options["corners"] = False
    if "year" in options:
        options["year"] = parse_crab_year(options["year"])
    if "depth_breaks" in options:
        options["depth_breaks"] = numbers(options["depth_breaks"].split(","), "--depth-breaks")
    return options


def numbers(texts: list[str], name: str) -> list[float]:
    """Read the numbers of an option."""
    try:
        return [float(text) for text in texts]
    except ValueError:
        raise InputError(f"{name} takes numbers, and was given {', '.join(texts)}.") from None


def pairs(texts: list[str] | None, name: str, example: str) -> dict[str, str]:
    """Read an option that is given as NAME=VALUE, once or more."""
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{name} is written as {example}, not as '{text}'.")
    return {key.strip(): value.strip() for key, _, value in (t.partition("=") for t in texts or ())}


def read(
    files: list[Path] | None, columns: list[str] | None, expecting: Sequence[str] = ()
) -> "Inputs":
    """Read a command's files. The hint on an unknown table is about the kinds it is expecting."""
    return crabgeo.read_inputs(
        *(files or ()), columns=pairs(columns, "--column", "OURS=THEIRS"), expecting=expecting
    )


def read_with_update(
    files: list[Path] | None, columns: list[str] | None, options: _Options
) -> "Inputs":
    """Read a command's files. Any ``update`` among its options is read with the same columns."""
    if "update" not in options:
        return read(files, columns)
    from crabgeo.readers.inputs import read_apart

    renames = pairs(columns, "--column", "OURS=THEIRS")
    data, options["update"] = read_apart([files or [], options["update"]], renames)
    return data
