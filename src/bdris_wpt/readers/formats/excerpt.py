"""An excerpt: just those arrays of a user's file that were read, as an archive holds them.

It is a .npz with one more entry, which says what the arrays were called and which file they came from. So the same
options read it as they read that file, while the rest of a workspace and a file's comments stay with their author.
"""

import hashlib
import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.errors import InputError
from bdris_wpt.readers.formats.entries import DAMAGED, Entries

DESCRIPTION = "bdris_wpt_excerpt"
FORMAT_VERSION = 1


class Original(NamedTuple):
    """What an excerpt tells of the file that it was taken from. `sha256` is None if the excerpt was edited since."""

    format: str
    entries: Entries
    sha256: str | None


def excerpt_arrays(original: Original) -> dict[str, Any]:
    """Return the content of the .npz for these entries of a file."""
    keys = {name: f"{number}_{re.sub(r'[^A-Za-z0-9_]', '_', name)}" for number, name in enumerate(original.entries)}
    arrays = {keys[name]: entry.read() for name, entry in original.entries.items() if callable(entry.read)}
    description = {
        "format_version": FORMAT_VERSION,
        "format": original.format,
        "sha256": original.sha256,
        "arrays": [[keys[name], name, entry.cell_axes] for name, entry in original.entries.items()],
        "arrays_sha256": _checksum(arrays),
    }
    return arrays | {DESCRIPTION: json.dumps(description)}


def original_of(stored: Entries) -> Original:
    """Return what the entries of such a .npz stand for."""
    arrays = {key: entry.read() for key, entry in stored.items() if callable(entry.read)}
    description = json.loads(str(arrays.pop(DESCRIPTION)))
    if description["format_version"] != FORMAT_VERSION:
        raise InputError(f"format {description['format_version']} needs a newer bdris-wpt")
    if not re.fullmatch(r"[0-9a-f]{64}", description["sha256"]):
        raise InputError(DAMAGED)
    entries = {str(name): stored[key]._replace(cell_axes=int(axes)) for key, name, axes in description["arrays"]}
    is_unchanged = _checksum(arrays) == description["arrays_sha256"]
    return Original(str(description["format"]), entries, description["sha256"] if is_unchanged else None)


def _checksum(arrays: Mapping[str, NDArray[Any]]) -> str:
    digest = hashlib.sha256()
    for key, values in sorted(arrays.items()):
        digest.update(f"{key} {values.dtype.str} {values.shape}".encode())
        digest.update(np.ascontiguousarray(values).tobytes())
    return digest.hexdigest()
