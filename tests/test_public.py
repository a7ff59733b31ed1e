"""The public interface: what a release offered still holds, and every name explains itself."""

import dataclasses
import inspect
import json
import re

import pandas as pd
import pytest
import typer
from helpers import FILES

import crabgeo
from crabgeo.cli.application import app

RELEASES = [json.loads(path.read_text("utf-8")) for path in sorted(FILES.glob("releases/*.json"))]
PUBLIC = {name: getattr(crabgeo, name) for name in crabgeo.__all__}
FUNCTIONS = {name: thing for name, thing in PUBLIC.items() if inspect.isfunction(thing)}


def promised(kind):
    return [item for release in RELEASES for item in release[kind].items()]


def test_every_released_call_still_works():
    for name, released in promised("functions"):
        parameters = inspect.signature(PUBLIC[name]).parameters
        by_place = [
            n
            for n, p in parameters.items()
            if p.kind in (p.POSITIONAL_OR_KEYWORD, p.VAR_POSITIONAL)
        ]
        required = {
            n for n, p in parameters.items() if p.default is p.empty and p.kind is not p.VAR_KEYWORD
        }
        assert by_place[: len(released["by_place"])] == released["by_place"], name
        assert set(released["by_name"]) <= set(parameters), name
        assert required <= set(released["required"]), name


def test_every_released_class_keeps_its_members():
    for name, members in promised("classes"):
        kind = PUBLIC[name]
        found = {
            *dir(kind),
            *getattr(kind, "__annotations__", ()),
            *getattr(kind, "model_fields", ()),
        }
        if dataclasses.is_dataclass(kind):
            found |= {field.name for field in dataclasses.fields(kind)}
        assert set(members) <= found, name


def test_every_released_command_keeps_its_options():
    for words, options in promised("commands"):
        command = typer.main.get_command(app)
        for word in words.split():
            command = command.commands[word]
        assert set(options) <= {flag for each in command.params for flag in each.opts}, words


@pytest.mark.parametrize("command", dict(promised("columns")))
def test_every_released_column_keeps_its_place(cli, real, monkeypatch, command):
    monkeypatch.chdir(real)
    found = list(cli(command).table)
    for release in RELEASES:
        columns = release["columns"].get(command, [])
        assert found[: len(columns)] == columns


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_names_every_parameter_the_result_and_an_example(name):
    text, signature = inspect.getdoc(FUNCTIONS[name]), inspect.signature(FUNCTIONS[name])
    described = " ".join(re.findall(r"^([*\w, ]+?)(?: : .*)?$", text, re.MULTILINE))
    assert [each for each in signature.parameters if not re.search(rf"\b{each}\b", described)] == []
    assert "Returns\n-------" in text
    assert ">>>" in text
    assert "+SKIP" not in text
    assert not re.search(r"^ *\{\w+\}$", text, re.MULTILINE)
    assert len(str(signature)) < 400


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_wrong_call_gets_our_own_error(name):
    function = FUNCTIONS[name]
    required = [p for p in inspect.signature(function).parameters.values() if p.default is p.empty]
    n_required = sum(p.kind is not p.VAR_KEYWORD for p in required)
    with pytest.raises(crabgeo.CrabgeoError) as caught:
        function(*[3.5j] * (n_required or 1))
    assert isinstance(caught.value, TypeError)


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"year": "2023"}, "year takes a whole number, not '2023'"),
        ({"confidential": "no"}, "confidential takes True or False, not 'no'"),
        ({"buffer": [0.1]}, "buffer takes a number, not a list"),
        ({"data": {"year": [2020]}}, "not a dict"),
    ],
)
def test_a_wrong_type_is_named(options, problem):
    with pytest.raises(crabgeo.WrongTypeError, match=problem):
        crabgeo.estimate_ofl("pibkc", **options)


@pytest.mark.parametrize(
    ("call", "problem"),
    [
        (lambda: crabgeo.Scenario("A", corners="no"), "Scenario: corners takes True or False"),
        (lambda: crabgeo.Scenario("A", boundry="pihcz"), "Did you mean 'boundary'"),
        (lambda: crabgeo.map_regions().save(3), "Drawing.save: path takes text or a path, not 3"),
        (lambda: crabgeo.load_stock(crabgeo.read_inputs()), "Stock, text or a path, not an Inputs"),
    ],
)
def test_classes_and_methods_name_a_wrong_type_too(call, problem):
    with pytest.raises(crabgeo.WrongTypeError, match=problem):
        call()


def test_a_notebook_shows_which_rule_sets_the_limit_and_leaves_the_unknown_empty():
    shown = crabgeo.assess_stock("pibkc")._repr_html_()
    assert "sets_limit" in shown
    assert "NA&gt;" not in shown
    assert "NA&gt;" not in crabgeo.study_boundaries("pigkc")._repr_html_()


def test_a_simulation_shows_as_one_line(simulation):
    assert re.fullmatch(r"Simulation\(hauls: [\d,]+ rows, .*, truth: 20 rows\)", repr(simulation))


def test_numpys_numbers_and_lists_pass_for_pythons():
    years = pd.Series([2022, 2023]).to_numpy()
    assert crabgeo.estimate_ofl("pibkc", year=years[0], corners=years[0] > 0).year[0] == 2022
