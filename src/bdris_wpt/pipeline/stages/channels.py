"""Store a chunk of channels, drawn from their seeds or read from a user's file."""

from pathlib import Path

from bdris_wpt.base.errors import error_context
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.pipeline.stages.stage import Stage
from bdris_wpt.storage.chunks.channels import write_channel_chunk

STAGE = Stage(
    "channels",
    record="cache/channels/{point}/{chunk}.json",
    outputs={"channels": "cache/channels/{point}/{chunk}.npz"},
)


def run(model: ChannelModel, realizations: range, channels: Path) -> None:
    """Draw or read each realization, and store them together."""
    drawn = []
    for realization in realizations:
        with error_context(f"{channels.parent.name}, realization {realization}"):
            drawn.append(model.draw(realization))
    write_channel_chunk(channels, realizations.start, drawn)
