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
from typing import Any

import typer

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

# Those that config/config.yaml shows.
_PAPERS_KEYS = (
    *("seed", "realizations", "power_dbm", "carrier_hz", "bandwidth_hz", "elements", "subcarriers"),
    *("rician_factor_db", "delay_profile", "taps", "max_delay_s", "reference_loss_db", "path_loss_exponent"),
    *("incident_distance_m", "reflected_distance_m", "azimuth_deg", "incident_elevation_deg"),
    *("reflected_elevation_deg", "architecture", "method", "sdr", "taylor"),
)
# The headings of the config's reference, each with the start of its keys. A key goes under the first that fits.
_TOPICS = {
    "The link": "seed|realizations|power_dbm|carrier|bandwidth|elements|subcarriers|antennas|receivers|surface|struct",
    "Drawn channels": "rician|delay|taps|max_delay|reference|path|[a-z]+_(dist|elev|azim|path)|azimuth|depart|channel_",
    "Positions": "geometric",
    "Your own channels": "channels",
    "Rectifiers": "rectifier|design_rectifier|taylor|diode|rectenna|efficiency",
    "Components and coupling": "max_|susc|quality|leak|freq|component|varactor|coupling|spacing|element|design_(har|c)",
    "A rate": "information",
    "The problem and its method": "",
}


def _short(text: str) -> str:
    return re.sub(r"(?<=\de)\+?(-?)0*(?=\d)", r"\1", text)


def _typed(value: Value) -> str:
    if isinstance(value, float) and float(f"{value:g}") == value:
        return _short(f"{value:g}")
    return str(value).lower() or '""'


def _meaning(definition: Parameter) -> str:
    """Return its words, with its unit, and with its choices or its limits on size."""
    allowed = definition.allowed
    words = definition.meaning.partition("; `same`")[0] + f" ({definition.unit})" * bool(definition.unit)
    if isinstance(allowed, Mapping):
        return f"{words}: {', '.join(f'`{name}`' for name in allowed)}"
    return f"{words} ({allowed})" if isinstance(allowed, Range) and allowed.whole and allowed.high < 1e6 else words


def _topic_of(key: str) -> str:
    return next(topic for topic, pattern in _TOPICS.items() if re.match(pattern, key))


def _parameter_table() -> Iterator[str]:
    """Yield a table for each topic. The three coordinates of a place share a row."""
    for topic in _TOPICS:
        yield from (f"### {topic}", "", "| Key | Default | Meaning |", "|---|---|---|")
        own = (key for key in PARAMETERS if _topic_of(key) == topic)
        for _, group in itertools.groupby(own, lambda key: re.sub("_[xyz]_m$", "", key)):
            keys = list(group)
            defaults = (PARAMETERS[key].default for key in keys)
            shown = (f"`{_typed(round(each, 4) if len(keys) > 1 else each)}`" for each in defaults if each != "")
            meaning = _meaning(PARAMETERS[keys[0]]).replace("The x of", "The place of")
            yield f"| {', '.join(f'`{key}`' for key in keys)} | {', '.join(shown)} | {meaning} |"
        yield ""


def _parameter_lines() -> Iterator[str]:
    top_level = [key for key in PARAMETERS if key.partition(".")[0] in _PAPERS_KEYS]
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


def _help_records(command: Any, context: typer.Context) -> list[tuple[str, str]]:
    """Return how each argument and option is typed, and what it means, each on one line."""
    records = filter(None, (each.get_help_record(context) for each in command.params))
    return [(" ".join(typed.split()), " ".join(meaning.split())) for typed, meaning in records]


def _is_of_a_key(help_text: str) -> bool:
    """Return whether an option has the meaning of a config key, which the config's reference gives."""
    return any(help_text.startswith(each.meaning) for each in PARAMETERS.values())


def _command_reference() -> Iterator[str]:
    for name, command in sorted(typer.main.get_group(app).commands.items()):
        context = typer.Context(command, info_name=f"bdris-wpt {name}")
        usage = " ".join(["bdris-wpt", name, *command.collect_usage_pieces(context)])
        yield from (f"## `bdris-wpt {name}`", "", f"    {usage}", "", inspect.cleandoc(command.help or ""), "")
        yield from _options(_help_records(command, context))
        yield ""


def _options(records: list[tuple[str, str]]) -> Iterator[str]:
    """Yield a table of a command's own options, and then a list of those that are config keys."""
    own = [(typed, meaning) for typed, meaning in records if not _is_of_a_key(meaning)]
    keyed = [f"`{typed.split()[0]}`" for typed, meaning in records if _is_of_a_key(meaning)]
    if records:
        yield from ("| Argument or option | Meaning |", "|---|---|")
    for typed, meaning in own:
        without_type = re.sub(r" <(path|str|list\[str\])>", "", typed).replace("|", r"\|")
        escaped = re.sub(r"([|*_<\[\]$])", r"\\\1", meaning.removesuffix(" [required]"))
        yield f"| `{without_type}` | {escaped} |"
    if keyed:
        yield from ("", f"As [in a config](configuration.md#parameters): {', '.join(keyed)}.")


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
