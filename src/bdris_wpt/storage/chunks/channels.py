"""Chunks of channels."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from bdris_wpt.model.channel import Channel, stacked
from bdris_wpt.storage.chunks.files import read_rows, write_rows


def write_channel_chunk(path: Path, start: int, channels: list[Channel]) -> None:
    """Store the channels of the realizations from `start` on."""
    write_rows(path, start, stacked(channels))


def read_channel_chunks(paths: Iterable[Path], wanted: range) -> Iterator[Channel]:
    """Yield the wanted realizations' channels."""
    return (Channel(**row) for row in read_rows(paths, wanted))
