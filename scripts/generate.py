"""Rewrite the parts of the docs and settings that follow from the code and the published run.

A part lies between a comment line that says `generated: NAME` and one that says `end of generated`.
A test holds them in step.
"""

import inspect
import itertools
import json
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path

import typer

from bdris_wpt.analysis.quantities import QUANTITIES
from bdris_wpt.base.parameters import Parameter, Range, Value
from bdris_wpt.cli.main import app
from bdris_wpt.config.parameters import PARAMETERS
from bdris_wpt.config.schema import load_config
from bdris_wpt.model.hardware.netlist import SUPPORT as NETLIST
from bdris_wpt.model.information import Information
from bdris_wpt.model.support import COMPONENTS, ESTIMATE, FEATURES, FREQUENCY, RECTIFIER, WAVEFORM
from bdris_wpt.plugins.method import UserMethod
from bdris_wpt.project import PROJECT
from bdris_wpt.registry import METHODS
from bdris_wpt.solvers.certificate.bound import SUPPORT as CERTIFICATE
from bdris_wpt.storage.atomic import write_text
from scripts.findings import TEMPLATES, rendered

_FILES = ("config/config.yaml", "workflow/envs/jobs.yaml", "codecheck.yml", "README.md", "docs/*.md")
_PART = re.compile(r"(generated: ([\w-]+)[^\n]*\n).*?(^[^\n]*end of generated)", re.DOTALL | re.MULTILINE)
# What the jobs import. pip finds the rest.
_JOB_PACKAGES = (
    "beautifulsoup4|cvxpy|h5py|matplotlib|numpy|pandas|pyarrow|pydantic|pylatexenc|pyyaml|rocrate|scikit-rf|scipy|scs"
    "|seaborn"
)


def _short(text: str) -> str:
    return re.sub(r"(?<=\de)\+?(-?)0*(?=\d)", r"\1", text)


def _typed(value: Value) -> str:
    if isinstance(value, float) and float(f"{value:g}") == value:
        return _short(f"{value:g}")
    return str(value).lower() or '""'


def _allowed(definition: Parameter) -> str:
    if isinstance(definition.allowed, Range):
        numbers = _short(str(definition.allowed)).replace(f"to {2**63 - 1:,}", "or more")
        return f"`same`, or {numbers}" if definition.same_as else numbers
    if isinstance(definition.allowed, Mapping):
        return ", ".join(f"`{name}`" for name in definition.allowed)
    return "`true`, `false`" if isinstance(definition.default, bool) else ""


def _parameter_table() -> Iterator[str]:
    yield "| Key | Default | Unit | Allowed | Meaning | Default from |"
    yield "|---|---|---|---|---|---|"
    for key, each in PARAMETERS.items():
        default = f"`{_typed(each.default)}`" if each.default != "" else ""
        yield f"| `{key}` | {default} | {each.unit} | {_allowed(each)} | {each.meaning} | {each.chosen_by} |"


def _parameter_lines() -> Iterator[str]:
    top_level = [key for key in PARAMETERS if not key.startswith("channels.")]
    for section, keys in itertools.groupby(top_level, lambda key: key.rpartition(".")[0]):
        indent = ""
        if section:
            yield f"{section}:"
            indent = "  "
        for key in keys:
            each = PARAMETERS[key]
            setting = f"{indent}{key.rpartition('.')[2]}: {_typed(each.default)}"
            choices = f": {', '.join(each.allowed)}" if isinstance(each.allowed, Mapping) else ""
            yield f"{setting:32} # {each.meaning}{choices}{f' ({each.unit})' * bool(each.unit)} [{each.chosen_by}]"


def _job_pins() -> Iterator[str]:
    lines = (PROJECT / "requirements.txt").read_text().splitlines()
    return (f"      - {line}" for line in lines if re.match(rf"({_JOB_PACKAGES})==", line))


def _quantity_table() -> Iterator[str]:
    yield "| `y` | The column of one solve | The column of the mean |"
    yield "|---|---|---|"
    for name, each in QUANTITIES.items():
        if "parameter" in each.axes and not each.further_table:
            single = f"`{each.column()}`" if name != "gain" else ""
            mean = each.column("mean") + ("_U`, for receiver `U" if each.is_per_receiver else "")
            yield f"| `{name}` | {single} | `{mean}` |"


def _command_reference() -> Iterator[str]:
    for name, command in sorted(typer.main.get_group(app).commands.items()):
        context = typer.Context(command, info_name=f"bdris-wpt {name}")
        usage = " ".join(["bdris-wpt", name, *command.collect_usage_pieces(context)])
        yield from (f"## `bdris-wpt {name}`", "", f"    {usage}", "", inspect.cleandoc(command.help or ""), "")
        yield from ("| Argument or option | Meaning |", "|---|---|")
        for record in filter(None, (each.get_help_record(context) for each in command.params)):
            typed, meaning = (" ".join(text.split()) for text in record)
            yield "| `{}` | {} |".format(typed.replace("|", r"\|"), re.sub(r"([|*_<\[\]$])", r"\\\1", meaning))
        yield ""


def _combinations() -> Iterator[str]:
    """Yield the table of what goes with what, from the statements that also refuse the rest."""
    methods = {f"`{name}`": kind.supports for name, kind in METHODS.items()} | {"Your method": UserMethod.supports}
    others = {"A rate": Information.support, "Certificate": CERTIFICATE, "Netlist": NETLIST}
    yield f"| Feature | {' | '.join([*methods, *others])} |"
    yield "|---" * (1 + len(methods) + len(others)) + "|"
    for feature in FEATURES:
        unsupported = "evaluated" if feature in (RECTIFIER, COMPONENTS, FREQUENCY) else "no"
        is_hidden = feature in (ESTIMATE, WAVEFORM)  # from the method
        cells = ["yes" if is_hidden or feature in supported else unsupported for supported in methods.values()]
        cells += ["yes" if feature in support.features else "no" for support in others.values()]
        yield f"| {feature.words[0].upper()}{feature.words[1:]} | {' | '.join(cells)} |"


def _codecheck_manifest() -> Iterator[str]:
    for name, study in load_config([PROJECT / "config/config.yaml"]).figures.items():
        assert study is not None
        yield f"  - file: results/figures/{name}.pdf"
        yield f"    comment: {json.dumps(study.caption)}"


_PARTS: dict[str, Callable[[], Iterator[str]]] = {
    "parameter-table": _parameter_table,
    "parameters": _parameter_lines,
    "pins": _job_pins,
    "quantity-table": _quantity_table,
    "command": _command_reference,
    "combinations": _combinations,
    "codecheck": _codecheck_manifest,
}
# Each template is a part too, under its own name.
_PARTS |= {path.stem: partial(rendered, path.name) for path in TEMPLATES.glob("*.jinja")}


def outdated() -> dict[Path, str]:
    """Return the new text of each file that is out of step."""
    old = {path: path.read_text(encoding="utf-8") for pattern in _FILES for path in PROJECT.glob(pattern)}
    new = {
        path: _PART.sub(lambda part: part[1] + "".join(f"{line}\n" for line in _PARTS[part[2]]()) + part[3], text)
        for path, text in old.items()
    }
    return {path: text for path, text in new.items() if text != old[path]}


if __name__ == "__main__":
    for path, text in outdated().items():
        write_text(path, text)
        print(f"Rewrote {path.relative_to(PROJECT)}")
