"""YAML as people save and type it.

Every scalar is read as text and typed by the schema, so YAML's own guesses (`1e-5` as text, `010` as
eight, `no` as false) never apply.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.text import MAX_BYTES, decoded

_MAX_VALUES = 100_000
_HINTS = {"'\\t'": " (indent with spaces, not tabs)", "'`'": " (remove the ``` lines around pasted text)"}
_NULL = ("", "~", "null", "Null", "NULL")


def read_yaml(path: Path) -> dict[str, Any]:
    """Return a file's mapping, with text at the leaves."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"larger than the limit of {MAX_BYTES:,} bytes")
        documents = [
            _Builder().build(node) for node in yaml.compose_all(decoded(path.read_bytes()), Loader=yaml.BaseLoader)
        ]
        documents = [document for document in documents if document is not None]
        if not documents:
            raise InputError("is empty")
        if len(documents) > 1 or not isinstance(documents[0], dict):
            raise InputError("must be one mapping of lines such as `seed: 1`")
        return documents[0]
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = next((hint for character, hint in _HINTS.items() if character in str(error.problem)), "")
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}{hint}") from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply") from None
    except (InputError, yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


class _Builder:
    """Builds plain data from YAML nodes. It refuses a repeated key, and aliases that expand without end."""

    def __init__(self) -> None:
        self._values = 0

    def build(self, node: yaml.Node) -> Any:
        self._values += 1
        if self._values > _MAX_VALUES:
            raise InputError(f"holds more than the limit of {_MAX_VALUES:,} values")
        if isinstance(node, yaml.ScalarNode):
            return None if node.style is None and node.value in _NULL else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item) for item in node.value]
        inherited: dict[str, Any] = {}
        mapping: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = str(self.build(key_node))
            value = self.build(value_node)
            if key in mapping:
                raise InputError(f"line {key_node.start_mark.line + 1}: {key} is given twice")
            if key == "<<":
                anchors = value if isinstance(value, list) else [value]
                if not all(isinstance(anchor, dict) for anchor in anchors):
                    raise InputError(f"line {key_node.start_mark.line + 1}: << takes mappings, as in `<<: [*a, *b]`")
                for anchor in reversed(anchors):  # in YAML the earlier one wins
                    inherited |= anchor
            else:
                mapping[key] = value
        return inherited | mapping


def as_text(value: Any) -> Any:
    """Return the data with every scalar as text that the schema can type."""
    return _with_leaves(lambda leaf: str(leaf).strip(), value)


def with_plain_numbers(value: Any) -> Any:
    """Return data in which each text that is meant as a number is spelled so that Python reads it.

    This is for numbers alone: a label such as `1e3` or `Infinity` must stay as it was typed.
    """
    return _with_leaves(_plain_number, value)


def _with_leaves(change: Callable[[Any], Any], value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _with_leaves(change, item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_leaves(change, item) for item in value]
    return None if value is None else change(value)


def _plain_number(text: Any) -> Any:
    number = str(text).replace("\u2212", "-").lower()
    if re.fullmatch(r"[+-]?(\.?inf|infinity|∞)", number):
        return "-inf" if number.startswith("-") else "inf"
    if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)e[+-]?\d+", number) and abs(parsed := float(number)) < 1e15:
        return str(int(parsed)) if parsed.is_integer() else number  # 1e4 is a valid count
    return number if re.fullmatch(r"-[\d.]+", number) else text


def typed_path(text: str) -> Path:
    """Return a path as a user typed it, on any system."""
    path = Path(text.replace("\\", "/"))
    with suppress(RuntimeError):  # no such user: the name then stands as it is, as in a shell
        path = path.expanduser()
    return path


def merged(base: Mapping[str, Any], override: Mapping[str, Any]) -> dict[str, Any]:
    """Merge mappings and replace everything else, as Snakemake does."""
    result = dict(base)
    for key, value in override.items():
        both = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if both else value
    return result


def beyond(written: Mapping[str, Any], config: Mapping[Any, Any]) -> dict[str, Any]:
    """Return the part of Snakemake's `config` that does not come from files with this text at their leaves."""
    found = {}
    for key, value in config.items():
        name = key if key in written else next((name for name in written if _means(name, key)), None)
        if name is None:
            if not str(key).startswith("\u00a0"):  # a line indented with no-break spaces, which is no key to us
                found[str(key)] = value
        elif isinstance(value, Mapping) and isinstance(written[name], Mapping):
            if inner := beyond(written[name], value):
                found[name] = inner
        elif value is not None and not _means(written[name], value):
            found[name] = value
    return found


def _means(text: Any, value: Any) -> bool:
    """Return whether YAML's guess of the types turns this text into this value."""
    if isinstance(text, Mapping):
        return isinstance(value, Mapping) and not beyond(text, value)
    if isinstance(text, list):
        return isinstance(value, list) and len(text) == len(value) and all(map(_means, text, value))
    if text is None or isinstance(value, str):
        return str(text).split() == str(value).split()
    with suppress(yaml.YAMLError, ValueError):
        return repr(yaml.safe_load(text)) == repr(value)
    return False


def flattened(nested: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Turn {"sdr": {"beta": 3}} into {"sdr.beta": 3}."""
    flat: dict[str, Any] = {}
    for key, value in nested.items():
        flat |= flattened(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {prefix + key: value}
    return flat


def nested(flat: Mapping[str, Any]) -> dict[str, Any]:
    """Return flat keys such as `sdr.beta` as nested sections."""
    result: dict[str, Any] = {}
    for key, value in flat.items():
        section, dot, rest = key.partition(".")
        result = merged(result, {section: {rest: value}} if dot else {key: value})
    return result
