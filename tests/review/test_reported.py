"""A design that ties on the problem that its designer assumed can give any current in the tables."""

from dataclasses import replace

import numpy as np
import pytest
from project import Project
from scipy.linalg import null_space

from bdris_wpt.pipeline.plan.chunk_kinds import DESIGNS
from bdris_wpt.review import checks
from bdris_wpt.review.archive_reader import ArchiveReader
from bdris_wpt.review.unpack import unpack
from bdris_wpt.solvers.experiment import Realization
from bdris_wpt.storage.chunks import read_channel_chunks, read_design_chunks

pytestmark = pytest.mark.xdist_group("reported")
STUDIES = {
    # The ideal point shares its designs with the one that is built.
    "built": {"set": {"design_hardware": "ideal"}, "sweep": {"susceptance_bits": [1, "inf"]}},
    "blind": {"set": {"coupling": "dipoles", "spacing_wavelengths": 0.25, "design_coupling": "none"}},
    "estimated": {"set": {"estimation_error_db": -3}},
}
CONFIG = {"realizations": 2, "elements": 4, "subcarriers": 1, "style": {"dpi": 50}, "studies": STUDIES}


@pytest.fixture(scope="module")
def honest(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("reported"), CONFIG)
    project.make("archive")
    return project.results / "archive/bdris-wpt.zip"


def test_an_honest_archive_has_nothing_unchecked(honest, cli):
    output = cli("verify", honest, "--strict", "--sample", "all")[1]
    assert cli.status == 0, output


def turned_off_the_span(theta, known):
    """Change Θ only for waves that the designer's channel never sends to it."""
    free = null_space(np.stack([known.incident[0], known.reflected[0]]).conj())
    turn = np.eye(4) + (1j - 1) * free @ free.conj().T
    return turn.T @ theta @ turn


@pytest.mark.parametrize(
    ("study", "change"),
    [("built", turned_off_the_span), ("estimated", turned_off_the_span), ("blind", lambda theta, _: 1j * theta)],
)
def test_a_doctored_design_does_not_pass_for_checked(honest, tmp_path, study, change):
    archive = ArchiveReader(tmp_path, unpack(honest, tmp_path))
    point = archive.plan.study(study).points[0]
    (chunk,) = [chunk for chunk in archive.chunks(DESIGNS) if point in chunk.points]
    (channel,) = read_channel_chunks([archive.results / chunk.job.inputs["channels"][0]], range(1))
    (design,) = read_design_chunks([tmp_path / chunk.name], range(1), point.true.architecture)
    theta = change(design.surface.theta, point.assumed.on(channel, 0).channel)
    doctored = design._replace(surface=replace(design.surface, theta=theta))

    assert not list(checks.design_differences(point, channel, doctored, 0))  # feasible, and as good for its designer
    (finding,) = checks.solve_differences(chunk, Realization(0, channel), doctored, design)
    assert finding.name.startswith(f"{chunk.name}, realization 0 (reported: ")
    assert "an altered design" in finding.cause
