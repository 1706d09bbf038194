"""What was released keeps working. surface-1.json was written from commit 55bce67, and is never regenerated."""

import dataclasses
import enum
import inspect
import json
import re
from pathlib import Path

import pytest
import typer.main
from project import Project

import bdris_wpt
from bdris_wpt.cli.main import app
from bdris_wpt.config.reading import flattened
from bdris_wpt.config.schema import StudyConfig, load_config
from bdris_wpt.project import PROJECT, SNAKEFILE


def arguments(function):
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(kind):
    if issubclass(kind, enum.Enum):
        return {member.name: member.value for member in kind}
    fields = {field.name: None for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else {}
    own = {name: getattr(kind, name) for name in dir(kind) if name[0] != "_" and not hasattr(ValueError, name)}
    return fields | {name: arguments(value) if callable(value) else None for name, value in own.items()}


def commands():
    return {
        name: {p.opts[0] if p.param_type_name == "option" else "argument": p.default for p in command.params}
        for name, command in typer.main.get_command(app).commands.items()
    }


def config_keys():
    config = load_config([PROJECT / "config/config.yaml"]).as_data()
    study = {f"study.{key}": value for key, value in StudyConfig().model_dump().items()}
    return {key: repr(value) for key, value in (flattened(config) | study).items()}


RELEASED = json.loads(Path(__file__).with_name("surface-1.json").read_text())


def assert_extends(now, then):
    """Every released argument keeps its name, place and default, and a new one is optional."""
    positional = [argument for argument in then if argument[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert [argument for argument in then if argument not in now] == []
    assert [argument for argument in now if argument not in then and argument[2] == "required"] == []


@pytest.mark.parametrize("name", RELEASED["calls"])
def test_functions_and_constructors(name):
    assert name in bdris_wpt.__all__
    assert_extends(arguments(getattr(bdris_wpt, name)), RELEASED["calls"][name])


@pytest.mark.parametrize("name", RELEASED["members"])
def test_attributes_and_methods(name):
    now = members(getattr(bdris_wpt, name))
    for member, then in RELEASED["members"][name].items():
        if isinstance(then, list):
            assert_extends(now[member], then)
        else:
            assert now[member] == then


def test_the_remaining_names():
    assert issubclass(bdris_wpt.InputError, ValueError)
    assert re.match(r"\d+\.\d+", bdris_wpt.__version__)
    assert Path(SNAKEFILE).is_file()
    counts = bdris_wpt.solve(bdris_wpt.Channel([[1e-3]], [[1e-3]]), method="sdr").sdps
    assert counts.solved > counts.handed_to_scs == counts.inaccurate == 0


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_options_and_their_defaults(name):
    now = commands()[name]
    assert {option: str(now[option]) for option in RELEASED["commands"][name]} == RELEASED["commands"][name]


def test_config_keys_and_their_defaults():
    assert RELEASED["config"].items() <= config_keys().items()


def test_targets_and_rules(tmp_path):
    listed = Project.checkout(tmp_path).attempt("--list-rules")[1]
    assert set(RELEASED["rules"]) <= set(re.findall(r"^\w+", listed, re.MULTILINE))
