"""A design that ties on the problem that its designer assumed can give any current in the tables."""

from dataclasses import replace

import numpy as np
import pytest
from project import Project
from scipy.linalg import null_space

from bdris_wpt import Channel, EfficiencyCurve
from bdris_wpt.archive.reader import ArchiveReader
from bdris_wpt.archive.unpack import unpack
from bdris_wpt.archive.verify import checks
from bdris_wpt.pipeline.plan.chunk_kinds import DESIGNS
from bdris_wpt.project import PROJECT
from bdris_wpt.solvers.designer import Realization
from bdris_wpt.storage.chunks.channels import read_channel_chunks
from bdris_wpt.storage.chunks.stored_designs import read_design_chunks

pytestmark = pytest.mark.xdist_group("reported")
CURVE = "examples/efficiency_curve.csv"
STUDIES = {
    # The ideal point shares its designs with the one that is built.
    "built": {"set": {"design_hardware": "ideal"}, "sweep": {"susceptance_bits": [1, "inf"]}},
    "blind": {"set": {"coupling": "dipoles", "spacing_wavelengths": 0.25, "design_coupling": "none"}},
    "paper": {"set": {"method": "sdr", "subcarriers": 4, "rician_factor_db": "inf"}},
    "tones": {"set": {"subcarriers": 2, "power_dbm": 20}, "x": "tone", "y": "tone_gain"},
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


def first_design(path, folder, study):
    archive = ArchiveReader(folder, unpack(path, folder))
    point = archive.plan.study(study).points[0]
    (chunk,) = [chunk for chunk in archive.chunks(DESIGNS) if point in chunk.points]
    (channel,) = read_channel_chunks([archive.results / chunk.job.inputs["channels"][0]], range(1))
    (design,) = read_design_chunks([folder / chunk.name], range(1), point.true)
    return point, chunk, channel, design


def turned_off_the_span(theta, known, phase=1j):
    """Change Θ only for waves that the designer's channel never sends to it."""
    free = null_space(np.stack([known.incident[0], known.reflected[0]]).conj())
    turn = np.eye(4) + (phase - 1) * free @ free.conj().T
    return turn.T @ theta @ turn


@pytest.mark.parametrize(
    ("study", "change"),
    [("built", turned_off_the_span), ("estimated", turned_off_the_span), ("blind", lambda theta, _: 1j * theta)],
)
def test_a_doctored_design_does_not_pass_for_checked(honest, tmp_path, study, change):
    point, chunk, channel, design = first_design(honest, tmp_path, study)
    theta = change(design.surface.theta, point.assumed.on(channel, 0).channel)
    doctored = design.changed(replace(design.surface, theta=theta))

    assert not list(checks.design_differences(point, channel, doctored, 0))  # feasible, and as good for its designer
    (finding,) = checks.solve_differences(chunk, Realization(0, channel), doctored, design)
    assert finding.name.startswith(f"{chunk.name}, realization 0 (reported: ")
    assert "an altered design" in finding.cause


@pytest.mark.parametrize(
    "change",
    [
        lambda design: {"history": np.append(0.9 * design.history[:-1], design.history[-1])},
        lambda design: {"history": np.append(0.995 * design.history[0], design.history[1:])},
        lambda design: {"history": np.append(design.history, [design.history[-1]] * 2)},
        lambda design: {"stop_reason": "iteration_limit"},
        lambda design: {"counts": dict.fromkeys(design.counts, 0)},
    ],
    ids=["history", "first value", "iterations", "stop_reason", "counts"],
)
def test_doctored_steps_do_not_pass_for_checked(honest, tmp_path, change):
    point, chunk, channel, design = first_design(honest, tmp_path, "paper")
    doctored = replace(design, **change(design))
    assert not list(checks.design_differences(point, channel, doctored, 0))
    (finding,) = checks.solve_differences(chunk, Realization(0, channel), doctored, design)
    assert (finding.name, finding.is_result, "another history" in finding.cause) == (chunk.name, True, True)


def test_a_last_step_that_gains_nothing_is_rounding(honest, tmp_path):
    _, chunk, channel, design = first_design(honest, tmp_path, "paper")
    longer = replace(design, history=np.append(design.history, design.history[-1]))
    assert not list(checks.solve_differences(chunk, Realization(0, channel), longer, design))


def test_another_peak_at_the_same_current_does_not_pass_for_checked(honest, tmp_path):
    """A measured curve sees only the mean power, so the tones' phases are free."""
    _, chunk, channel, design = first_design(honest, tmp_path, "paper")
    point = replace(chunk.point, true=replace(chunk.point.true, rectifier=EfficiencyCurve(PROJECT / CURVE)))
    doctored = design.changed(waveform=design.waveform * np.exp(1j * np.arange(4)[:, None] ** 2))
    (finding,) = checks.solve_differences(chunk._replace(points=[point]), Realization(0, channel), doctored, design)
    assert finding.name == f"papr, peak_power in {chunk.name}"


def test_the_gain_of_a_tone_without_power_counts_only_where_it_is_shown(honest, tmp_path):
    _, chunk, channel, design = first_design(honest, tmp_path, "tones")
    strong = np.abs(design.waveform).argmax()
    one_tone = Channel(channel.incident[[strong]], channel.reflected[[strong]])
    theta = turned_off_the_span(design.surface.theta, one_tone, phase=1j**0.5)
    doctored = design.changed(replace(design.surface, theta=theta))
    (finding,) = checks.solve_differences(chunk, Realization(0, channel), doctored, design)
    assert finding.name == f"tone_gain in {chunk.name}"
    assert not list(checks.solve_differences(chunk._replace(shown=set()), Realization(0, channel), doctored, design))
