"""The software that a job ran on. Nothing here names a user, a host or a path."""

import json
import platform
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import TypedDict

import numpy as np

from bdris_wpt.project import CHECKOUT, VERSION

_PACKAGES = ("numpy", "scipy", "cvxpy", "scs", "pandas", "pyarrow", "matplotlib", "seaborn", "h5py", "rocrate")


class Revision(TypedDict):
    commit: str | None
    dirty: bool | None


class Environment(Revision):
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
    """Describe this process. Only the packages that it has loaded can have computed its result."""
    blas = np.show_config(mode="dicts")["Build Dependencies"]["blas"]
    loaded = {name: getattr(sys.modules[name], "__version__", None) for name in _PACKAGES if name in sys.modules}
    return {
        **revision,
        "bdris_wpt": VERSION,
        "python": platform.python_version(),
        "platform": f"{sys.platform} {platform.machine()}",
        "packages": loaded,
        "blas": f"{blas.get('name')} {blas.get('version')}",
    }


def peak_memory_mb() -> float:
    """Return the largest resident size of this process so far."""
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage also counts the process that started this one
        return next(int(line.split()[1]) for line in status.read_text().splitlines() if "VmHWM" in line) / 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
