import shutil
from pathlib import Path

import numpy as np
import pytest
from forgery import Forgery
from project import Project
from reference import gaussian

from bdris_wpt.archive.verify import remake
from bdris_wpt.base.checksums import sha256_of

_SWEEP = {"method": ["sdr", "direct"], "rician_factor_db": ["inf", 0], "architecture": ["fully", "diagonal"]}
# The smallest run with every kind of file in its archive. Its chunks hold two realizations, and then one.
SMALL = {
    "realizations": 3,
    "chunk_size": 2,
    "elements": 3,
    "subcarriers": 2,
    "style": {"dpi": 50},
    "agreement": {"sizes": [[2, 1]], "claims_sizes": [[2, 2]], "sdps": 1},
    "timing": {"elements": [2, 3], "subcarriers": 1, "repeats": 2},
    "figures": {name: {"sweep": {"elements": [3]} | _SWEEP} for name in ("methods_elements", "methods_subcarriers")},
    "studies": {"own": {"set": {"channels.file": "own.npz"}, "sweep": {"power_dbm": [40, 50]}, "y": "solve_time"}},
}


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("small"), SMALL)
    incident, reflected = 5e-3 * gaussian(np.random.default_rng(0), 2, 2, 2, 3)
    np.savez(project.folder / "own.npz", incident=incident, reflected=reflected)
    project.run("archive")
    project.archive = project.results / "archive/bdris-wpt.zip"
    return project


@pytest.fixture(scope="session")
def made_before(tmp_path_factory):
    return tmp_path_factory.mktemp("made"), {}


@pytest.fixture
def verify(cli, made_before, monkeypatch):
    """Verify a forgery. For speed, what was made from the same files and settings before is not made again."""
    (folder, known), real = made_before, remake.remake

    def remembered(job, results, scratch):
        inputs = [sha256_of(results / name) for names in job.inputs.values() for name in names]
        if (key := (job.digest, *inputs)) not in known:
            real(job, results, folder / str(len(known)))
            known[key] = folder / str(len(known))
        shutil.copytree(known[key], scratch, dirs_exist_ok=True)

    def run(forgery, *options):
        return cli("verify", forgery.save("forged.zip"), "--sample", 0, *options)

    monkeypatch.setattr(remake, "remake", remembered)
    return run


@pytest.fixture
def forgery(small):
    return Forgery(small.archive)


@pytest.fixture(params=["format 1", "current"])
def either(request, small):
    """A forgery of the first format, and one of today's."""
    is_current = request.param == "current"
    forgery = Forgery(small.archive if is_current else Path(__file__).parents[1] / "released/archive-format-1.zip")
    forgery.is_current = is_current
    return forgery
