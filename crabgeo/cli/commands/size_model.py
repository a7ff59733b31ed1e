"""``crabgeo size-model``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crabgeo.base.errors import InputError, unknown
from crabgeo.base.notes import count, label
from crabgeo.base.units import T_PER_LB
from crabgeo.cli.options import Figure, Jobs, Out, Scheduler, Seed, numbers, option, with_options
from crabgeo.cli.output import PICTURES, TABLES, check_target, emit, progress_bar
from crabgeo.cli.picture_options import with_page
from crabgeo.cli.workers import long_run
from crabgeo.plots.page import page

if TYPE_CHECKING:
    import pandas as pd

    from crabgeo.plots.drawing import Drawing
    from crabgeo.size_model.model import SizeModel

Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="The folder of a GMACS run.")]
MODEL: dict[str, Any] = {
    "fit": Annotated[bool, option("--fit", None, "Fit anew, by phases, with standard errors.")],
    "standard_errors": Annotated[
        bool, option("--standard-errors", None, "Compute standard errors, without fitting.")
    ],
    "estimates": Annotated[
        Path | None, option("--estimates", "FILE", "Another gmacs.par or Gmacsall.out.")
    ],
    "gmacs_version": Annotated[
        str | None, option("--gmacs-version", "V", "As 2.20.17, where the files do not tell.")
    ],
}
_OFL: dict[str, Any] = {
    "consistent_ofl": Annotated[
        bool, option("--consistent-ofl", None, "Let surviving discards stay in the stock.")
    ]
}
# Each table, and the figure that --figure draws beside it.
_FIGURE_OF_TABLE = {
    "status": "biomass",
    "biomass": "biomass",
    "likelihood": None,
    "parameters": None,
    "numbers": None,
    "index": "index",
    "catch": "catch",
    "sizes": "sizes",
    "selectivity": "selectivity",
    "growth": "growth",
}


@with_page()
@with_options(MODEL, _OFL)
def size_model(
    folder: Folder,
    table: Annotated[
        str | None, option("--table", "NAME", f"{', '.join(_FIGURE_OF_TABLE)}.")
    ] = None,
    jitter: Annotated[
        int | None, option("--jitter", "N", "Refit from so many scattered starts.")
    ] = None,
    retrospective: Annotated[
        int | None, option("--retrospective", "N", "Refit without the last 1 to N years.")
    ] = None,
    profile: Annotated[
        str | None,
        option("--profile", "PARAMETER", "Refit with this parameter held at several values."),
    ] = None,
    values: Annotated[
        str | None, option("--values", "X,X,...", "The values that --profile tries.")
    ] = None,
    seed: Seed = 0,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    out: Out = None,
    figure: Figure = None,
    figures: Annotated[
        Path | None, option("--figures", "DIR", "Draw all the model's figures, as .png.")
    ] = None,
    save_estimates: Annotated[
        Path | None,
        option("--save-estimates", "FILE", "Save the estimates, as in FOLDER/gmacs.par."),
    ] = None,
    **options: Any,
) -> None:
    """Run a GMACS folder at its estimates, or refit it, for status and the OFL."""
    checks = sum(choice is not None for choice in (jitter, retrospective, profile))
    _check_choices(table, checks, figure, profile, values)
    held = None if values is None else numbers(values.split(","), "--values")
    check_target(out, TABLES, options)
    check_target(figure, PICTURES)
    check_target(save_estimates, [".par"])
    if save_estimates and "fit" not in options:
        raise InputError("--save-estimates keeps those of a new fit. Add --fit.")
    model = load(folder, options)
    if save_estimates:
        label(f"Wrote {model.save_estimates(save_estimates)}.")
    if checks:
        with long_run("Refitting", jobs, scheduler) as run:
            if jitter is not None:
                result = model.jitter(jitter, seed=seed, **run)
            elif retrospective is not None:
                result = model.retrospective(retrospective, **run)
            else:
                result = model.profile(str(profile), held, **run)
    else:
        result = model.table(table or "status")

    def draw() -> "Drawing":
        from crabgeo.plots.size_model import plot_size_model

        if checks:
            return plot_size_model(result)
        return plot_size_model(model, str(_FIGURE_OF_TABLE[table or "status"]))

    if figures:
        _draw_all(model, figures)
    emit(_rows_in_page_units(result), out, (figure, draw))


def load(folder: Path, options: dict[str, Any]) -> "SizeModel":
    """Run or fit a folder, with a progress bar."""
    from crabgeo.size_model.model import run_size_model

    with progress_bar("Fitting" if "fit" in options else "Running") as bar:
        return run_size_model(folder, progress=bar, **options)


def _check_choices(
    table: str | None, checks: int, figure: Path | None, profile: str | None, values: str | None
) -> None:
    """Refuse, before any work, options that would go unused."""
    if table is not None and table not in _FIGURE_OF_TABLE:
        raise unknown("table", table, _FIGURE_OF_TABLE)
    if checks + (table is not None) > 1:
        raise InputError("Give one of --table, --jitter, --retrospective and --profile.")
    if values is not None and profile is None:
        raise InputError("--values goes with --profile, which names the parameter.")
    if figure and table and _FIGURE_OF_TABLE[table] is None:
        raise InputError(f"--table {table} has no figure. Leave out --figure, or use --figures.")


def _rows_in_page_units(table: "pd.DataFrame") -> "pd.DataFrame":
    """Convert the tables of fits, whose rows each name their own unit."""
    if page().units == "t" or "unit" not in table:
        return table
    converted, in_tonnes = table.copy(), table.unit == "t"
    converted.loc[in_tonnes, ["observed", "predicted"]] /= 1e6 * T_PER_LB
    converted.loc[in_tonnes, "unit"] = "million lb"
    return converted


def _draw_all(model: "SizeModel", folder: Path) -> None:
    from crabgeo.base.output import new_folder
    from crabgeo.plots.size_model_report import size_model_section

    pictures = size_model_section(model).pictures
    with new_folder(folder) as scratch:
        for picture in pictures:
            picture.draw().save(scratch / f"{Path(picture.name).name}.png")
    label(f"Wrote {count(len(pictures), 'figure')} to {folder}.")
