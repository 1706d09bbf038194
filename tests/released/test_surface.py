"""What was released keeps working.

surface-1.json was written from commit 55bce67, surface-2.json from d994b4f and surface-3.json from fceab1d.
None is ever regenerated.
"""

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


RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("surface-*.json"))}
each_release = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)


def each_released(section):
    """Run a test on every name in one section of every release, with what that release held under it."""
    cases = [
        pytest.param(name, then, id=f"{release} {name}")
        for release, surface in RELEASES.items()
        for name, then in surface[section].items()
    ]
    return pytest.mark.parametrize(("name", "then"), cases)


def assert_extends(now, then):
    """Every released argument keeps its name, place and default, and a new one is optional."""
    positional = [argument for argument in then if argument[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert [argument for argument in then if argument not in now] == []
    assert [argument for argument in now if argument not in then and argument[2] == "required"] == []


def assert_has_members(kind, released):
    now = members(kind)
    for member, then in released.items():
        if isinstance(then, list):
            assert_extends(now[member], then)
        else:
            assert now[member] == then


@each_released("calls")
def test_functions_and_constructors(name, then):
    assert name in bdris_wpt.__all__
    assert_extends(arguments(getattr(bdris_wpt, name)), then)


@each_released("members")
def test_attributes_and_methods(name, then):
    documented = {member: value for member, value in then.items() if member != "warning"}  # no page showed that one
    assert_has_members(getattr(bdris_wpt, name), documented)


def test_what_load_results_returns():
    results = bdris_wpt.load_results(Path(__file__).with_name("archive-release-2.zip"))
    assert_has_members(type(results), RELEASES["surface-3"]["results"])


def test_the_remaining_names():
    assert issubclass(bdris_wpt.InputError, ValueError)
    assert re.match(r"\d+\.\d+", bdris_wpt.__version__)
    assert Path(SNAKEFILE).is_file()
    counts = bdris_wpt.solve(bdris_wpt.Channel([[1e-3]], [[1e-3]]), method="sdr").sdps
    assert counts.solved > counts.handed_to_scs == counts.inaccurate == 0


@each_released("commands")
def test_options_and_their_defaults(name, then):
    now = commands()[name]
    then = then | ({"--sample": "auto"} if name == "verify" else {})  # see CHANGELOG.md
    assert {option: str(now[option]) for option in then} == then


@each_release
def test_config_keys_and_their_defaults(released):
    changed = {"design_hardware": "'same'"}  # see CHANGELOG.md
    assert (released["config"] | changed).items() <= config_keys().items()


@each_release
def test_targets_and_rules(released, tmp_path):
    listed = Project.checkout(tmp_path).attempt("--list-rules")[1]
    assert set(released["rules"]) <= set(re.findall(r"^\w+", listed, re.MULTILINE))
