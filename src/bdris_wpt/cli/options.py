"""What several commands share: options from the parameters' definitions, and care for a user's files."""

import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from typer import CallbackParam, Context, Option

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Value, parameters_of
from bdris_wpt.config.parameters import PARAMETERS, parsed
from bdris_wpt.config.reading import typed_path
from bdris_wpt.readers.channel_file import ChannelFile, read_channels, require_settled
from bdris_wpt.readers.containers import open_container
from bdris_wpt.readers.options import ROLES, FileOptions, files_in
from bdris_wpt.registry import RECTIFIERS
from bdris_wpt.storage.design_file import holds_only_designs

ARRAYS = (".npz", ".mat")


def option(key: str) -> Any:
    """Return the option for a parameter, with the help and the check of its definition."""

    def check(given: CallbackParam, value: object) -> Value:
        try:
            return parsed(key, str(value))
        except InputError as error:
            raise InputError(str(error).replace(key, given.opts[0], 1)) from None

    definition = PARAMETERS[key]
    choices = f": {', '.join(definition.allowed)}" if isinstance(definition.allowed, Mapping) else ""
    return Option(definition.default, help=f"{definition.meaning}{choices}.", callback=check)


def require_writable(sources: list[Path], outputs: dict[str, tuple[Path | None, tuple[str, ...]]]) -> None:
    """Refuse before solving, which may take long. Each output has the suffixes that it may have, if not any."""
    taken = {source.resolve() for source in sources}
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
    return [typed_path(name) for role in ROLES for name in files_in(context.params.get(role, ""))]


def rectifier_values(context: Context) -> dict[str, Value]:
    """Return the parameters of the chosen rectifier that a command has options for. `--curve` is its file."""
    name, curve = context.params["rectifier"], context.params["curve"]
    keys = parameters_of(RECTIFIERS[name])
    if curve and "file" not in keys:
        raise InputError("--curve has no effect without --rectifier efficiency_curve")
    given = context.params | {"file": curve and str(typed_path(curve))}
    return {f"{name}.{key}": given[key] for key in keys if key in given}


def channels_in(file: Path, context: Context) -> ChannelFile:
    """Read a file with those of the `FileOptions` that the command has, and say how it was understood."""
    options = {key: context.params[key] for key in parameters_of(FileOptions) if key in context.params}
    channels = read_channels(file, locate=typed_path, **options)
    require_settled(file, channels.doubts)
    print(f"{file}: {channels.description()}")
    warn(*channels.warnings)
    return channels


def warn(*messages: str) -> None:
    """Print each message as a warning."""
    for message in messages:
        print(f"Warning: {message}", file=sys.stderr)
