"""Design a surface and a waveform for each channel of a chunk."""

from typing import Any

import numpy as np

from bdris_wpt.base.units import dbm_to_w
from bdris_wpt.files.chunks import StoredDesign, read_channel_chunks, write_design_chunk
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.propagation.estimation import estimate
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.pipeline.stages.task import Task
from bdris_wpt.registry import METHODS, RECTIFIERS, make_architecture


def design_for(spec: dict[str, Any], channel: Channel, realization: int) -> StoredDesign:
    rectifier = RECTIFIERS[spec["rectifier"]](**spec["rectifier_values"])
    architecture = make_architecture(spec["architecture"], channel.elements)
    known = estimate(channel, spec["estimation_error_db"], spec["seed"], realization)
    problem = Problem(known, architecture, dbm_to_w(spec["power_dbm"]), rectifier)
    solution = METHODS[spec["method"]](**spec["settings"]).solve(problem, solver_seed(spec["seed"], realization))
    counts = (solution.counts.get(name, 0) for name in METHODS["sdr"].counted)
    history = np.asarray(rectifier.current(solution.iterates))
    return StoredDesign(solution.theta, solution.waveform, history, solution.stop_reason.value, *counts)


def run(task: Task) -> None:
    start, stop = task.spec["start"], task.spec["stop"]
    channels = enumerate(read_channel_chunks(task.inputs, start, stop), start)
    write_design_chunk(task.outputs[0], start, [design_for(task.spec, channel, index) for index, channel in channels])
