"""Store a chunk of channels, drawn from their seeds or read from a user's file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from bdris_wpt.base.errors import InputError
from bdris_wpt.files.channel_file import read_channels
from bdris_wpt.files.checksums import sha256_of
from bdris_wpt.files.chunks import write_channel_chunk
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.propagation.generator import Scenario
from bdris_wpt.pipeline.stages.task import Task


def channel_source(spec: dict[str, Any], file: Path | None) -> Callable[[int], Channel]:
    """Return the function from a realization's index to its channel."""
    if file is None:
        return Scenario(**spec["scenario"]).draw
    if sha256_of(file) != spec["file_sha256"]:
        raise InputError(f"{file}: changed after the workflow started; run it again")
    return read_channels(file, **spec["options"]).channel


def run(task: Task) -> None:
    source = channel_source(task.spec, Path(task.local["file"]) if task.local else None)
    start, stop = task.spec["start"], task.spec["stop"]
    write_channel_chunk(task.outputs[0], start, [source(realization) for realization in range(start, stop)])
