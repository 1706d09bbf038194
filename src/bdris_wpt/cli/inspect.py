"""`bdris-wpt inspect`: what a file holds, and the command that would read it."""

import itertools
import shlex
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument

from bdris_wpt.base.errors import InputError
from bdris_wpt.cli.options import warn
from bdris_wpt.readers.channel_file import ChannelFile, read_channels
from bdris_wpt.readers.containers import open_container, printable
from bdris_wpt.readers.infer_options import Options, possible_readings
from bdris_wpt.readers.options import flag

_MAX_LISTED = 200
_MAX_READINGS = 8
_MAX_TRIED = 40  # each reads the file


def inspect(file: Annotated[Path, Argument(help="A NumPy, MATLAB, HDF5 or Touchstone file.")]) -> None:
    """List what a file of channels holds, and the command that would read it."""
    with open_container(file) as container:
        print(f"{file}: {container.format}")
        names = container.names[:_MAX_LISTED]
        width = max((len(printable(name)) for name in names), default=0)
        for name in names:
            print(f"  {printable(name):{width}}  {container.described(name)}")
        if more := len(container.names) - len(names):
            print(f"  and {more} more")
        guesses = possible_readings(container) if container.format != "Touchstone" else []

    try:
        channels = read_channels(file)
    except InputError as error:
        if not _print_guesses(file, guesses):
            cause = str(error).removeprefix(f"{file}: ").partition(" The file holds")[0]
            print(f"No command reads it as it is. {cause}")
            if container.format == "NumPy .npy":
                print(f"With the other hop:\n  bdris-wpt solve {shlex.quote(str(file))} --reflected OTHER.npy")
        return
    has_ambiguous_axes = any("--axes" in ambiguity for ambiguity in channels.ambiguities)
    if not (has_ambiguous_axes and _print_guesses(file, guesses)):
        print("To solve it:")
        _print_command(file, {}, channels)


def _print_guesses(file: Path, guesses: list[Options]) -> bool:
    """Print the likeliest reading as a command, and the others below it. Return whether any reads the file."""
    readings = _readings(file, guesses)
    if (likeliest := next(readings, None)) is None:
        return False
    print("This is a guess, so check each name and axis:")
    _print_command(file, *likeliest)
    others = [(options, channels.shape_in_words()) for options, channels in itertools.islice(readings, _MAX_READINGS)]
    if others:
        print("The file cannot tell which reading is right. These fit its sizes as well:")
    for options, shape in others:
        print(f"  {_typed(options)}\n      {shape}")
    if next(readings, None):
        print("  and more")
    return True


def _readings(file: Path, guesses: list[Options]) -> Iterator[tuple[Options, ChannelFile]]:
    for options in guesses[:_MAX_TRIED]:
        with suppress(InputError):
            yield options, read_channels(file, locate=Path, **options)


def _print_command(file: Path, options: Options, channels: ChannelFile) -> None:
    print(f"  bdris-wpt solve {printable(shlex.quote(str(file)))} {_typed(options)}".rstrip())
    print(f"That reads {channels.description()}", flush=True)
    for ambiguity in channels.ambiguities:
        print(f"To be settled first: {ambiguity}", flush=True)
    warn(*channels.warnings)


def _typed(options: Options) -> str:
    return printable(shlex.join(word for key, value in options.items() for word in (flag(key), value)))
