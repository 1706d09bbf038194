"""Compare a stored figure with the one that its table gives here."""

import re
import zlib
from importlib import metadata
from pathlib import Path

import numpy as np

from bdris_wpt.pipeline.provenance.records import Record

_PIXEL_TOLERANCE = 0.03  # of a colour's range
_PIXEL_SHARE = 1e-5
_PDF_TOLERANCE_PT = 0.01
_MAX_STREAM_BYTES = 2**26
_STREAM = re.compile(rb"(?<=\nstream\n).*?(?=\nendstream\n)", re.DOTALL)
# Byte counts, which depend on the compressor.
_BOOKKEEPING = re.compile(rb"/Length \d+|obj\n\d+\nendobj|\d{10} \d{5} [nf] \n|startxref\n\d+")
_NUMBER = re.compile(rb"(-?\d{1,20}(?:\.\d+)?)")


def is_same_picture(stored: Path, fresh: Path) -> bool:
    """Return whether two PNG or PDF files show the same."""
    if fresh.suffix == ".pdf":
        was = _pdf_pieces(stored)
        should = _pdf_pieces(fresh)
        numbers = zip(map(float, was[1::2]), map(float, should[1::2]), strict=True)
        return was[::2] == should[::2] and all(abs(one - other) <= _PDF_TOLERANCE_PT for one, other in numbers)
    from PIL import Image

    with Image.open(stored) as one, Image.open(fresh) as other:
        if one.size != other.size or getattr(one, "n_frames", 1) > 1:
            return False
        first, second = (np.asarray(image.convert("RGBA"), np.int16) for image in (one, other))
    return bool(np.mean(np.abs(first - second).max(axis=-1) > 255 * _PIXEL_TOLERANCE) <= _PIXEL_SHARE)


def _pdf_pieces(path: Path) -> list[bytes]:
    """Return text and numbers in turn, with the streams unpacked."""
    room = _MAX_STREAM_BYTES

    def unpacked(stream: re.Match[bytes]) -> bytes:
        nonlocal room
        try:
            content = zlib.decompressobj().decompress(stream[0], max(room, 1))
        except zlib.error:
            return stream[0]
        room -= len(content)
        return content

    return _NUMBER.split(_BOOKKEEPING.sub(b"", _STREAM.sub(unpacked, path.read_bytes())))


def other_libraries(stored: Path, record: Record, installed: dict[str, str]) -> list[str]:
    """Return the libraries that drew the figure and are not ours. A version counts only if nothing contradicts it."""
    from matplotlib import ft2font

    stated = record.environment["packages"]
    tag = re.search(rb"Matplotlib (?:version|pdf backend v)([\w.+]+)", stored.read_bytes())
    if tag is None or tag[1].decode() != stated.get("matplotlib"):
        return []
    theirs = {"matplotlib": stated["matplotlib"], "freetype": stated.get("freetype")}
    if stated.get("seaborn") == installed.get("seaborn"):
        theirs["seaborn"] = stated.get("seaborn")
    if stored.suffix == ".pdf":
        theirs["fonttools"] = installed.get("fonttools")
    ours = {name: ft2font.__freetype_version__ if name == "freetype" else metadata.version(name) for name in theirs}
    return [f"{name} {version}" for name, version in theirs.items() if version not in (None, ours[name])]
