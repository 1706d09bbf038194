"""What several commands share: options from the parameters' definitions, and care for a user's files."""

import inspect
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from typer import Context, Option

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Value, parameters_of
from bdris_wpt.config.parameters import PARAMETERS, parsed
from bdris_wpt.config.reading import typed_path
from bdris_wpt.parts import PARTS, short_name
from bdris_wpt.readers.channel_file import ChannelFile, read_channels, require_settled
from bdris_wpt.readers.containers import open_container
from bdris_wpt.readers.options import ROLES, FileOptions, files_in, flag
from bdris_wpt.registry import RECTIFIERS
from bdris_wpt.storage.design_file import holds_only_designs

ARRAYS = (".npz", ".mat")
_FILE_KEYS = [f"channels.{name}" for name in parameters_of(FileOptions)]
_Command = TypeVar("_Command", bound=Callable[..., None])


def _rectifier_options() -> dict[str, list[str]]:
    """Return the keys behind each option of the rectifiers. Those that have a parameter in common share its option."""
    options: dict[str, list[str]] = {}
    for rectifier, kind in RECTIFIERS.items():
        for name in parameters_of(kind):
            is_taken = name in PARAMETERS or f"channels.{name}" in _FILE_KEYS
            option = "curve" if name == "file" else f"{rectifier}_{name}" if is_taken else name
            options.setdefault(option, []).append(f"{rectifier}.{name}")
    return options


_RECTIFIER_OPTIONS = _rectifier_options()


def keys_of(*parts: str) -> list[str]:
    """Return the keys of these parts of a problem that are options."""
    return [key for name in parts for key in PARTS[name].options()]


def with_options(*keys: str) -> Callable[[_Command], _Command]:
    """Give a command an option for each of these keys, for reading a file of channels, and for every rectifier.

    The command takes them as `**_`, and gets their values from `values_in` and `channels_in`.
    """

    def decorate(command: _Command) -> _Command:
        added = [_option(short_name(key), key) for key in (*keys, *_FILE_KEYS)]
        added += [_rectifier_option(name, owners) for name, owners in _RECTIFIER_OPTIONS.items()]
        own = [each for each in inspect.signature(command).parameters.values() if each.kind != each.VAR_KEYWORD]
        vars(command)["__signature__"] = inspect.Signature(own + added)
        command.__annotations__ |= {each.name: each.annotation for each in added}
        return command

    return decorate


def _option(name: str, key: str) -> inspect.Parameter:
    """Return the option for a parameter, with the help and the check of its definition."""
    definition = PARAMETERS[key]
    choices = f": {', '.join(definition.allowed)}" if isinstance(definition.allowed, Mapping) else ""
    words = f"{definition.meaning}{choices}."
    option = Option(definition.default, help=words, callback=lambda value: _checked(name, key, value))
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option, annotation=type(definition.default))


def _rectifier_option(name: str, keys: list[str]) -> inspect.Parameter:
    """Return the option that these keys share. It is checked once the rectifier is known."""
    first = PARAMETERS[keys[0]]
    defaults = ", ".join(f"{PARAMETERS[key].default or 'none'} for {key.partition('.')[0]}" for key in keys)
    option = Option(None, help=f"{first.meaning}.", show_default=defaults)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=option, annotation=type(first.default) | None
    )


def _checked(name: str, key: str, value: object) -> Value:
    try:
        return parsed(key, str(value))
    except InputError as error:
        raise InputError(str(error).replace(key, flag(name), 1)) from None


def values_in(context: Context, keys: Iterable[str], other_rectifier: str = "") -> dict[str, Any]:
    """Return the values of these keys, and those that were given for the chosen rectifier or for the other one."""
    values = {key: context.params[short_name(key)] for key in keys}
    for name, owners in _RECTIFIER_OPTIONS.items():
        if (given := context.params[name]) is None:
            continue
        used = [key for key in owners if key.partition(".")[0] in (values["rectifier"], other_rectifier)]
        if not used and all(given != PARAMETERS[key].default for key in owners):
            rectifiers = " or ".join(key.partition(".")[0] for key in owners)
            raise InputError(f"{flag(name)} has no effect without --rectifier {rectifiers}")
        values |= {key: str(typed_path(given)) if key.endswith(".file") else _checked(name, key, given) for key in used}
    return values


def require_writable(inputs: list[Path], outputs: dict[str, tuple[Path | None, tuple[str, ...]]]) -> None:
    """Refuse before solving, which may take long. Each output has the suffixes that it may have, if not any."""
    taken = {file.resolve() for file in inputs}
    for option, (path, suffixes) in outputs.items():
        if path is None:
            continue
        if suffixes and path.suffix.lower() not in suffixes:
            raise InputError(f"{option} {path}: the name must end in {' or '.join(suffixes)}")
        if path.resolve() in taken:
            raise InputError(f"{option} {path}: would overwrite an input or another output")
        taken.add(path.resolve())
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(f"{option} {path}: cannot be written")
        if _may_hold_channels(path):
            raise InputError(f"{option} {path}: exists and may hold channels; choose another name, or delete it first")


def _may_hold_channels(path: Path) -> bool:
    """Channels can have any name and format, so of all files of arrays only our own designs are safe to replace."""
    if not path.is_file() or not path.stat().st_size:
        return False
    try:
        with open_container(path) as container:
            return not holds_only_designs(container.shapes)
    except InputError:
        return bool(re.fullmatch(r"\.(npz|npy|mat|h5|hdf5|s\d+p)", path.suffix.lower()))


def files_named(context: Context) -> list[Path]:
    """Return the other files that a command's options name."""
    names = [name for role in ROLES for name in files_in(context.params[role])]
    return list(map(typed_path, filter(None, [*names, context.params["curve"]])))


def channels_in(file: Path, context: Context) -> ChannelFile:
    """Read a file with the command's options, and say how it was understood."""
    options = {key: context.params[key] for key in parameters_of(FileOptions)}
    channels = read_channels(file, locate=typed_path, **options)
    require_settled(file, channels.ambiguities)
    print(f"{file}: {channels.description()}")
    warn(*channels.warnings)
    return channels


def warn(*messages: str) -> None:
    """Print each message as a warning."""
    for message in messages:
        print(f"Warning: {message}", file=sys.stderr)
