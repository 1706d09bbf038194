"""The size of a link, and its limits."""

from typing import NamedTuple

from bdris_wpt.base.errors import InputError
from bdris_wpt.model.support import ANTENNAS, COUPLING, RECEIVERS, Feature

MAX_ELEMENTS = 4096
MAX_TONES = 1024
MAX_ANTENNAS = MAX_RECEIVERS = 64
MAX_LINKS = 2**16  # the entries of one cascade, of which a search holds a hundred
MAX_HOP_ENTRIES = 2**23  # of both hops together


class LinkSize(NamedTuple):
    """What a method must know to refuse a problem before any channel is drawn. `rank` bounds the hops' span."""

    tones: int
    elements: int
    rank: int
    has_direct_path: bool
    is_coupled: bool = False
    antennas: int = 1
    receivers: int = 1

    @property
    def is_array(self) -> bool:
        """Whether there is more than one antenna or receiver."""
        return self.antennas * self.receivers > 1

    @property
    def entries(self) -> int:
        """Those of the three paths."""
        return self.tones * (self.elements * (self.antennas + self.receivers) + self.antennas * self.receivers)

    def features(self) -> list[Feature]:
        """Return the ways in which such a link goes beyond the paper's."""
        has = {ANTENNAS: self.antennas > 1, RECEIVERS: self.receivers > 1, COUPLING: self.is_coupled}
        return [feature for feature, is_there in has.items() if is_there]


def require_within_limits(tones: int, elements: int, antennas: int, receivers: int) -> None:
    """Refuse a link that is too large."""
    if tones > MAX_TONES or elements > MAX_ELEMENTS:
        limits = f"{MAX_TONES} and {MAX_ELEMENTS}"
        raise InputError(f"{tones} tones and {elements} elements exceed the limits of {limits}")
    if antennas > MAX_ANTENNAS or receivers > MAX_RECEIVERS:
        limits = f"{MAX_ANTENNAS} and {MAX_RECEIVERS}"
        raise InputError(f"{antennas} antennas and {receivers} receivers exceed the limits of {limits}")
    if (links := tones * antennas * receivers) > MAX_LINKS:
        raise InputError(f"tones x antennas x receivers is {links:,}, above the limit of {MAX_LINKS:,}")
    if (entries := tones * elements * (antennas + receivers)) > MAX_HOP_ENTRIES:
        raise InputError(
            f"tones x elements x (antennas + receivers) is {entries:,}, above the limit of {MAX_HOP_ENTRIES:,}"
        )
