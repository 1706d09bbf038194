"""The commands. Each imports what it needs when it runs, so that `--help` is quick."""

import gc
import re
import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from bdris_wpt.base.errors import InputError
from bdris_wpt.cli.exchange import compare, export
from bdris_wpt.cli.inspect import inspect
from bdris_wpt.cli.solve import solve
from bdris_wpt.project import VERSION

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (solve, inspect, export, compare):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"bdris-wpt {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Wireless power transfer through a beyond-diagonal reconfigurable intelligent surface."""


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to set up.")]) -> None:
    """Set up a folder in which `snakemake figures` runs."""
    from bdris_wpt.cli.init import set_up

    set_up(folder)
    print(f"Set up {folder}. In it, run: snakemake figures")


@app.command()
def status() -> None:
    """List each study in this folder, with the config that made it, when, and whether it is current."""
    from bdris_wpt.pipeline.states import folder_status
    from bdris_wpt.results.status import status_lines

    print("\n".join(status_lines(folder_status())))


@app.command()
def archive(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="The studies to pack; by default all.")
    ] = None,
) -> None:
    """Pack the finished studies in this folder as they were run. It solves nothing, and names the stale ones."""
    from bdris_wpt.archive.pack.folder import pack_folder

    pack_folder(print, names or [])


@app.command()
def trace(
    figure: Annotated[str, typer.Argument(help="A name such as fig2b, or the path of a figure or table.")],
    point: Annotated[str, typer.Option(metavar="KEY=VALUE,...", help="Show the files behind these points.")] = "",
    realization: Annotated[int | None, typer.Option(min=0, help="With --point: only this realization's.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Show every file behind every point.")] = False,
) -> None:
    """Print where a figure or table came from, down to the seeds. A file is known by its content."""
    from bdris_wpt.results.chain import find_chain
    from bdris_wpt.results.trace import details, summary

    chain = find_chain(figure)
    try:
        lines = [
            *(details(chain, point, realization) if point or everything or realization is not None else summary(chain))
        ]
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        raise InputError(f"{figure}: the records behind it are damaged ({error!r})") from None
    print("\n".join(lines))
    if chain.changed:
        raise InputError(f"changed since the records were written: {', '.join(chain.changed)}")


@app.command()
def verify(
    archive: Annotated[Path, typer.Argument(help="A zip from `archive`, or the folder that it unpacks to.")],
    sample: Annotated[
        str,
        typer.Option(metavar="N|all|auto", help="How many designs to solve again; auto is all, if that takes minutes."),
    ] = "auto",
    strict: Annotated[
        bool, typer.Option("--strict", help="Also fail if the source is not this installation's.")
    ] = False,
) -> None:
    """Check an archive's numbers, from checksums to seeds. It runs no code from the archive.

    The exit status is 0 if every computed result was reproduced, 1 if something differs, and 3 if nothing differs but
    some results were not reproduced.
    """
    from bdris_wpt.archive.verify.steps import verify_archive

    if not re.fullmatch(r"all|auto|\+?\d{1,18}", sample := sample.strip().lower()):
        raise InputError(f"--sample must be a whole number, `all` or `auto`, not {sample!r}")
    count = sample if sample.isalpha() else int(sample)
    raise typer.Exit(verify_archive(archive, count, strict, partial(print, flush=True)))


def main() -> None:
    """Run the command, and turn bad input into a message."""
    gc.set_threshold(50_000)  # collecting garbage less often shortens the imports and the drawing
    try:
        app(prog_name="bdris-wpt")
    except InputError as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: out of memory; use fewer realizations, elements or tones")
    except OSError as error:
        sys.exit(f"Error: {error.filename or 'output'}: {error.strerror}")
