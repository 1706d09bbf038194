"""The section `plugins:`, and the choices and parameters that it adds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bdris_wpt.analysis.quantities import RESULT_COLUMNS, column_name, is_our_name, quantity_named
from bdris_wpt.base.errors import InputError, error_context, suggestion
from bdris_wpt.base.parameters import Parameter, Value
from bdris_wpt.config.parameters import PARAMETERS, SCENARIO, without_sections
from bdris_wpt.config.reading import typed_path, with_plain_numbers
from bdris_wpt.plugins.tracking.code import PluginCode, find_plugin

# The parameters that can name each kind of plug-in.
KINDS = {
    "method": ["method"],
    "channel_model": ["channel_model"],
    "rectifier": ["rectifier", "design_rectifier"],
    "component": ["component"],
}
QUANTITY = "quantity"  # a kind that no parameter names
MAX_PLUGINS = 100
MAX_INPUTS = 100


@dataclass(frozen=True)
class Declared:
    """One entry under `plugins`: its kind, where its code is, its options, and the data files that it reads."""

    kind: str
    file: str
    attribute: str
    options: dict[str, Value]
    inputs: tuple[str, ...] = ()

    def as_data(self) -> dict[str, Any]:
        """Return the entry as a config holds it."""
        inputs = {"inputs": list(self.inputs)} if self.inputs else {}
        return {self.kind: f"{self.file}:{self.attribute}", **self.options, **inputs}


def option_value(text: str) -> Value:
    """Return a plug-in's option from its text. An option has no declared type, so it is what it looks like."""
    text = with_plain_numbers(text)
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if re.fullmatch(r"[+-]?\d{1,18}", text):
        return int(text)
    return float(text) if re.fullmatch(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf)", text) else text


def declared_plugins(entries: Any) -> dict[str, Declared]:
    """Check the form of the section, whose leaves are text."""
    if not isinstance(entries := entries or {}, dict) or len(entries) > MAX_PLUGINS:
        raise InputError(f"plugins: must hold up to {MAX_PLUGINS} lines such as `greedy: {{method: mine.py:design}}`")
    # Every point may need these. The default component is never looked up by its name.
    defaults = [PARAMETERS[key].default for keys in KINDS.values() for key in keys if key != "component"]
    declared = {}
    for name, entry in entries.items():
        if entry in (None, "", "null"):
            continue
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,31}", name) or name in (*defaults, "channels", "file"):
            raise InputError(f"plugins.{name}: needs a new name, of up to 32 small letters, digits and _")
        declared[name] = _declared(f"plugins.{name}", entry)
        if declared[name].kind == "component" and name == PARAMETERS["component"].default:
            raise InputError(f"plugins.{name}: needs a new name, since that is the default component")
    return declared


def require_free_names(plugins: Mapping[str, Declared], top_level_keys: list[str]) -> None:
    """Refuse a plug-in whose name is a key of the config, or that would give the tables a column twice.

    A plug-in may have the name of one of our choices, such as a rectifier. It then hides that choice and its section.
    """
    choices = {name for keys in KINDS.values() for key in keys for name in _choices(PARAMETERS[key])}
    columns = {*RESULT_COLUMNS, *map(column_name, without_sections(PARAMETERS, plugins))}
    for name, plugin in plugins.items():
        hides_a_choice = name in choices and plugin.kind != QUANTITY
        if name in {*top_level_keys, *choices} and not hides_a_choice:
            raise InputError(f"plugins.{name}: needs a new name, since the config has a key or a value of this one")
        if plugin.kind == QUANTITY:
            own = quantity_named(name).columns()
            if is_our_name(name) or columns & set(own):
                raise InputError(f"plugins.{name}: the tables already have a quantity or column of that name")
            columns.update(own)
        for option in plugin.options:
            if (column := column_name(f"{name}.{option}")) in columns:
                raise InputError(f"plugins.{name}.{option}: the tables already have a column {column}; rename it")
            columns.add(column)


def _declared(key: str, entry: Any) -> Declared:
    kinds = [kind for kind in KINDS if isinstance(entry, dict) and kind in entry]
    if not kinds and isinstance(entry, dict) and QUANTITY in entry:  # beside another kind it is an option
        kinds = [QUANTITY]
    if "component" in kinds and {*KINDS, QUANTITY} & entry.keys() - {"component"}:  # and so is this
        kinds = [kind for kind in kinds if kind != "component"] or [QUANTITY]
    if len(kinds) != 1:
        known = [*KINDS, QUANTITY]
        hint = f"; {suggestion(next(iter(entry)), known)}" if isinstance(entry, dict) and entry and not kinds else ""
        raise InputError(f"{key}: needs exactly one of {', '.join(known)}{hint}")
    file, _, attribute = map(str.strip, str(entry[kinds[0]]).replace("\\", "/").rpartition(":"))
    if not file or not attribute.isidentifier():
        raise InputError(f"{key}.{kinds[0]}: must be a file and a name, as in mine.py:design")
    options = {name: text for name, text in entry.items() if name not in kinds}
    inputs = options.pop("inputs") if isinstance(options.get("inputs"), list) else []  # one value is an option
    if len(inputs) > MAX_INPUTS or not all(isinstance(each, str) and each for each in inputs):
        raise InputError(f"{key}.inputs: must be a list of up to {MAX_INPUTS} files, as in [curve.csv]")
    for name, text in options.items():
        if not name.isidentifier() or not isinstance(text, str):
            raise InputError(f"{key}.{name}: an option is a Python name with one number, text, true or false")
        if kinds == ["channel_model"] and name in SCENARIO:
            raise InputError(f"{key}.{name}: is a parameter; set it as one, and read it from `scenario`")
    values = {name: option_value(text) for name, text in options.items()}
    return Declared(kinds[0], file, attribute, values, tuple(inputs))


def _choices(definition: Parameter) -> dict[str, str]:
    return dict(definition.allowed) if isinstance(definition.allowed, Mapping) else {}


def definitions_with(plugins: Mapping[str, Declared]) -> dict[str, Parameter]:
    """Return all parameters, with the choices and the options that these plug-ins add."""
    definitions = without_sections(PARAMETERS, plugins)
    for key in (key for keys in KINDS.values() for key in keys):
        hidden = plugins.keys() - {definitions[key].default}
        ours = {name: words for name, words in _choices(definitions[key]).items() if name not in hidden}
        definitions[key] = replace(definitions[key], allowed=ours)
    for name, plugin in plugins.items():
        for key in KINDS.get(plugin.kind, []):
            definitions[key] = replace(definitions[key], allowed=_choices(definitions[key]) | {name: name})
        definitions |= {f"{name}.{option}": Parameter("", option_value, "") for option in plugin.options}
    return definitions


def find_plugins(plugins: Mapping[str, Declared], root: Path, from_archive: bool) -> dict[str, PluginCode]:
    """Read each plug-in's code without running it. One from an archive can never run."""
    codes = {}
    for name, plugin in plugins.items():
        with error_context(f"plugins.{name}"):
            path = root / typed_path(plugin.file)
            inputs = [root / typed_path(each) for each in plugin.inputs]
            codes[name] = find_plugin(name, path, plugin.attribute, None if from_archive else root, inputs)
    return codes
