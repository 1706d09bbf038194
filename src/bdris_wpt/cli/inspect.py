"""`bdris-wpt inspect`: what a file holds, and the command that would read it."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from bdris_wpt.base.errors import InputError
from bdris_wpt.cli.options import warn
from bdris_wpt.files.channel_file import read_channels
from bdris_wpt.files.containers import open_container, printable
from bdris_wpt.files.guessing import guessed_options
from bdris_wpt.files.options import flag

_MAX_LISTED = 200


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
        guess = guessed_options(container) if container.format != "Touchstone" else {}

    try:
        options, channels = dict[str, str](), read_channels(file)
        if guess and any("--axes" in warning for warning in channels.warnings):
            raise InputError(channels.warnings[0])
    except InputError as error:
        try:
            options, channels = guess, read_channels(file, locate=Path, **guess)
        except InputError:
            print(
                f"No command reads it as it is. {str(error).removeprefix(f'{file}: ').partition(' The file holds')[0]}"
            )
            if container.format == "NumPy .npy":
                print(f"With the other hop:\n  bdris-wpt solve {shlex.quote(str(file))} --reflected OTHER.npy")
            return
    print("This is a guess, so check each name and axis:" if options else "To solve it:")
    words = [word for key, value in options.items() for word in (flag(key), value)]
    print(f"  {printable(shlex.join(['bdris-wpt', 'solve', str(file), *words]))}")
    print(f"That reads {channels.description()}")
    warn(*channels.warnings)
