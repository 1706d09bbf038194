"""Design a surface and a waveform for each channel of a chunk."""

from pathlib import Path

from bdris_wpt.base.errors import error_context
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.pipeline.stages.running import run_script
from bdris_wpt.solvers.interface import Method, ProblemShape, check_supported
from bdris_wpt.storage.chunks import StoredDesign, read_channel_chunks, write_design_chunk


def design_for(problem: ProblemSpec, method: Method, channel: Channel, realization: int) -> StoredDesign:
    known = problem.on(channel, realization)
    check_supported(method, ProblemShape.of(known))  # a plug-in's channel can be coupled without the plan knowing
    found = method.solve(known, solver_seed(problem.seed, realization))
    history, counts = known.current(found.iterates), {n: found.counts.get(n, 0) for n in method.counted}
    components_s = found.components_s if found.theta is None else None
    return StoredDesign(found.theta, found.waveform, history, found.stop_reason.value, counts, components_s)


def run(channels: list[Path], problem: ProblemSpec, method: Method, realizations: range, designs: Path) -> None:
    solved = []
    for realization, channel in zip(realizations, read_channel_chunks(channels, realizations), strict=True):
        with error_context(f"{designs.parent.name}, realization {realization}"):
            solved.append(design_for(problem, method, channel, realization))
    write_design_chunk(designs, realizations.start, solved)


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
