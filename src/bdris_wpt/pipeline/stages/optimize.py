"""Design a surface and a waveform for each channel of a chunk."""

import itertools
from pathlib import Path

from bdris_wpt.model.channel import link_of, waveform_shape
from bdris_wpt.pipeline.stages.stage import Stage
from bdris_wpt.solvers.designer import Designer, in_batches, numbered
from bdris_wpt.storage.chunks.channels import read_channel_chunks
from bdris_wpt.storage.chunks.designs import write_design_chunk

STAGE = Stage(
    "optimize",
    record="cache/designs/{point}/{chunk}.json",
    outputs={"designs": "cache/designs/{point}/{chunk}.npz"},
)


def run(channels: list[Path], designer: Designer, realizations: range, designs: Path) -> None:
    """Solve the realizations a batch at a time, and store the designs together."""
    drawn = read_channel_chunks(channels, realizations)
    first = next(drawn)
    every = numbered(realizations, itertools.chain([first], drawn))
    batches = in_batches(designer.run, designs.parent.name, link_of(first).size, every)
    solved = [design for batch in batches for design in batch]
    write_design_chunk(designs, realizations.start, solved, designer.assumed, waveform_shape(first))
