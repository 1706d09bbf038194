"""The software that a job ran on. Nothing here names a user, a host or a path."""

import json
import platform
import re
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import TypedDict

import numpy as np

from bdris_wpt.project import CHECKOUT, VERSION

_PACKAGES = ("numpy", "scipy", "cvxpy", "scs", "pandas", "pyarrow", "matplotlib", "seaborn", "h5py", "rocrate")


class Revision(TypedDict):
    """The commit of the source, and whether the tree differed from it."""

    commit: str | None
    dirty: bool | None


class Environment(Revision):
    """The software that a job ran on."""

    bdris_wpt: str
    python: str
    platform: str
    packages: dict[str, str | None]
    blas: str


@cache
def source_revision() -> Revision:
    """Return the commit, and whether the tree was dirty. Both are None for a plain wheel, which has no commit."""
    if CHECKOUT is None:
        from importlib.metadata import distribution

        origin = json.loads(distribution("bdris-wpt").read_text("direct_url.json") or "{}")
        commit = origin.get("vcs_info", {}).get("commit_id")
        return {"commit": commit, "dirty": False if commit else None}
    if (CHECKOUT / ".git").exists():
        command = ["git", "--no-optional-locks", "status", "--porcelain=v2", "--branch", "--", ".", ":!results"]
        try:
            lines = subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=True).stdout.splitlines()
            return {"commit": lines[0].split()[-1].decode(), "dirty": any(line[:1] != b"#" for line in lines)}
        except (OSError, subprocess.CalledProcessError):
            pass
    return {"commit": None, "dirty": None}


def environment(revision: Revision) -> Environment:
    """Describe this process, with the packages that it has loaded. No other can have computed its result."""
    blas = np.show_config(mode="dicts")["Build Dependencies"]["blas"]
    loaded = {name: getattr(sys.modules[name], "__version__", None) for name in _PACKAGES if name in sys.modules}
    if fonts := sys.modules.get("matplotlib.ft2font"):  # not every build of Matplotlib has the same
        loaded["freetype"] = fonts.__freetype_version__
    return {
        **revision,
        "bdris_wpt": VERSION,
        "python": platform.python_version(),
        "platform": f"{sys.platform} {platform.machine()}",
        "packages": loaded,
        "blas": f"{blas.get('name')} {blas.get('version')}",
    }


def describe(environments: list[Environment]) -> list[str]:
    """Return a line for each installation. Jobs load different packages of the same one."""
    installations: dict[str, dict[tuple[str, str | None], None]] = {}
    for each in environments:
        state = {True: "dirty", False: "clean", None: "no git checkout"}[each["dirty"]]
        words = (
            f"bdris-wpt {each['bdris_wpt']}, commit {each['commit'] or 'unknown'} ({state}), "
            f"Python {each['python']} on {each['platform']}, BLAS {each['blas']}"
        )
        installations.setdefault(words, {}).update(dict.fromkeys(each["packages"].items()))
    return [
        ", ".join([words, *sorted(f"{name} {version}" for name, version in packages)])
        for words, packages in installations.items()
    ]


def installed_versions() -> dict[str, str]:
    """Return this package's dependencies as they are installed, which may differ from requirements.txt."""
    from importlib import metadata

    versions: dict[str, str] = {}
    pending = ["bdris-wpt"]
    for name in pending:
        try:
            found = metadata.distribution(name)
        except metadata.PackageNotFoundError:  # needed on another platform only
            continue
        if found.name not in versions:
            versions[found.name] = found.version
            pending += [re.split(r"[^\w.-]", line)[0] for line in found.requires or [] if "extra" not in line]
    return {name: versions[name] for name in sorted(versions, key=str.lower) if name != "bdris-wpt"}


def peak_memory_mb() -> float:
    """Return the largest resident size of this process so far."""
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage also counts the process that started this one
        return next(int(line.split()[1]) for line in status.read_text().splitlines() if "VmHWM" in line) / 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
