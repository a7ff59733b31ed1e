"""Record what this version offers, so that tests hold later versions to it.

    python scripts/record_release.py DATA_FOLDER

It writes ``tests/data/releases/VERSION.json``, and copies the built-in stock files beside it.
"""

import dataclasses
import inspect
import json
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import typer

import crabgeo
from crabgeo.cli.application import app

ROOT = Path(__file__).parent.parent
RELEASES = ROOT / "tests/data/releases"

# Commands whose columns are recorded, besides those of the earlier releases.
RUNS = [
    "check pigkc slope",
    "spatial pibkc pibkc --index all_male",
    "size-model gmacs/smbkc",
    "size-model gmacs/smbkc --table biomass",
    "project gmacs/smbkc --years 2 --replicates 10",
    "harvest smbkc gmacs/smbkc",
]


def arguments(function: Callable[..., Any]) -> dict[str, list[str]]:
    """Give a function's arguments by place and by name, and those that it needs."""
    named = [
        each
        for each in inspect.signature(function).parameters.values()
        if each.kind is not each.VAR_KEYWORD
    ]
    return {
        "by_place": [each.name for each in named if each.kind is not each.KEYWORD_ONLY],
        "by_name": sorted(each.name for each in named if each.kind is each.KEYWORD_ONLY),
        "required": sorted(each.name for each in named if each.default is each.empty),
    }


def members(kind: type) -> list[str]:
    """Give a class's public fields and methods."""
    names = {*getattr(kind, "__annotations__", ()), *getattr(kind, "model_fields", ())}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    for base in kind.__mro__:
        if base.__module__.startswith("crabgeo"):
            names |= set(vars(base))
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def options(command: Any, words: str = "") -> Iterator[tuple[str, list[str]]]:
    """Give a command's options, and those of every command under it."""
    yield words, sorted(flag for each in command.params for flag in each.opts if flag[0] == "-")
    for word, child in sorted(getattr(command, "commands", {}).items()):
        yield from options(child, f"{words} {word}".strip())


def columns(run: str, data: Path) -> list[str]:
    """Give the columns that a command prints."""
    command = [sys.executable, "-m", "crabgeo", *run.split()]
    done = subprocess.run(command, cwd=data, check=True, capture_output=True, encoding="utf-8")
    return done.stdout.splitlines()[0].split(",")


def offers(data: Path) -> dict[str, dict[str, object]]:
    """Gather all that a program may rely on."""
    public = {name: getattr(crabgeo, name) for name in sorted(crabgeo.__all__)}
    earlier = [json.loads(path.read_text("utf-8")) for path in RELEASES.glob("*.json")]
    runs = {*RUNS, *(run for release in earlier for run in release["columns"])}
    return {
        "functions": {name: arguments(it) for name, it in public.items() if inspect.isfunction(it)},
        "classes": {name: members(it) for name, it in public.items() if inspect.isclass(it)},
        "commands": dict(options(typer.main.get_command(app))),
        "columns": {run: columns(run, data) for run in sorted(runs)},
    }


def as_json(record: dict[str, dict[str, object]]) -> str:
    """Write the record with a line for each name."""
    sections = []
    for kind, entries in record.items():
        lines = ",\n".join(
            f"  {json.dumps(name)}: {json.dumps(it)}" for name, it in entries.items()
        )
        sections.append(f' "{kind}": {{\n{lines}\n }}')
    return "{\n" + ",\n".join(sections) + "\n}\n"


if __name__ == "__main__":
    record = offers(Path(sys.argv[1]))
    (RELEASES / f"{crabgeo.__version__}.json").write_text(as_json(record), "utf-8", newline="\n")
    stocks = RELEASES / crabgeo.__version__
    stocks.mkdir(exist_ok=True)
    for stock in (ROOT / "data").glob("*.toml"):
        shutil.copyfile(stock, stocks / stock.name)
