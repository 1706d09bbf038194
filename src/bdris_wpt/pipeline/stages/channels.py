"""Store a chunk of channels, drawn from their seeds or read from a user's file."""

from pathlib import Path

from bdris_wpt.files.chunks import write_channel_chunk
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.pipeline.running import run_script


def run(model: ChannelModel, realizations: range, channels: Path) -> None:
    write_channel_chunk(channels, realizations.start, [model.draw(realization) for realization in realizations])


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
