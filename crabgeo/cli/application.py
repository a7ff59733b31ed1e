"""The list of commands, in the order of ``--help``."""

from typing import Annotated

import typer

import crabgeo
from crabgeo.cli.commands import maps
from crabgeo.cli.commands.assess import assess
from crabgeo.cli.commands.bycatch import bycatch
from crabgeo.cli.commands.check import check
from crabgeo.cli.commands.csa import csa
from crabgeo.cli.commands.demo import demo
from crabgeo.cli.commands.distribution import distribution
from crabgeo.cli.commands.explore import explore
from crabgeo.cli.commands.fetch import fetch
from crabgeo.cli.commands.geography import assign, regions
from crabgeo.cli.commands.harvest import harvest
from crabgeo.cli.commands.init import init
from crabgeo.cli.commands.ofl import ofl
from crabgeo.cli.commands.project import project
from crabgeo.cli.commands.sensitivity import sensitivity
from crabgeo.cli.commands.size_model import size_model
from crabgeo.cli.commands.smooth import smooth
from crabgeo.cli.commands.spatial import spatial
from crabgeo.cli.commands.strata import strata
from crabgeo.cli.commands.survey import survey
from crabgeo.cli.help import Command

_COMMANDS = (
    demo,
    assess,
    check,
    regions,
    assign,
    strata,
    survey,
    distribution,
    bycatch,
    smooth,
    spatial,
    ofl,
    sensitivity,
    explore,
    csa,
    size_model,
    project,
    harvest,
    init,
    fetch,
)

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in _COMMANDS:
    app.command(cls=Command)(_command)
app.add_typer(maps.app, name="map")


@app.callback(invoke_without_command=True)
def _top(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="List every note. It goes with any command.")
    ] = False,
) -> None:
    """From a boundary to an overfishing limit, for Bering Sea king crab.

    Start with 'crabgeo demo'. 'crabgeo COMMAND --help' gives a command's options and an
    example, whose inputs in crabgeo-data/ come from 'crabgeo fetch'.
    """
    if version or context.invoked_subcommand is None:
        print(f"crabgeo {crabgeo.__version__}" if version else context.get_help())
        raise typer.Exit
