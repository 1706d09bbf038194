"""A working folder for an installed package."""

from pathlib import Path

from bdris_wpt.base.errors import InputError
from bdris_wpt.project import PROJECT
from bdris_wpt.storage.atomic import write_bytes

_SNAKEFILE = b"""\
# The rules come from the installed package, so they always match its code. The settings are in config/.
from bdris_wpt.project import SNAKEFILE


include: SNAKEFILE
"""


def set_up(folder: Path) -> None:
    """Write the Snakefile, config, profiles and examples. A file that differs is never overwritten."""
    patterns = ("config/*.*", "config/published/*.csv", "profiles/*/*.yaml", "examples/*.*")
    shipped = [path for pattern in patterns for path in PROJECT.glob(pattern)]
    files = {folder / path.relative_to(PROJECT): path.read_bytes() for path in shipped} | {
        folder / "Snakefile": _SNAKEFILE
    }
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, not a folder")
    if taken := [str(path) for path, content in files.items() if path.exists() and path.read_bytes() != content]:
        raise InputError(f"nothing was written, because these files exist and differ: {', '.join(taken)}")
    for path, content in files.items():
        write_bytes(path, content)
