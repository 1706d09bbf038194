"""What every channel model offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.parameters import Checked
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.link import Link
from bdris_wpt.model.link_size import LinkSize

DIPOLE_WAVELENGTHS = 0.25  # the length of a coupled element


class ChannelModel(Checked, ABC):
    """Draws the channel's realizations. A new one is most easily a subclass of `Scenario` with its own `draw`."""

    @abstractmethod
    def draw(self, realization: int) -> Channel:
        """Return one realization. It depends on the model and this index alone."""

    @property
    @abstractmethod
    def size(self) -> LinkSize:
        """The size of its realizations."""

    def require_passive(self) -> None:
        """Refuse parameters with which the surface would collect more than was sent, if that is known beforehand."""
        return

    def changed(self, link: Link) -> Link:
        """Return what it makes of any link of its `base`."""
        return link

    def require_reference(self, reference_ohm: float) -> None:
        """Refuse a Z0 that its S-parameters are known not to have."""
        return

    @property
    def varies(self) -> bool:
        """Whether the realizations differ. If they do not, one is solved."""
        return True

    @property
    def loaded_by_name(self) -> list[str]:
        """The modules that it runs without importing them. They join its source digest."""
        return []

    @property
    def base(self) -> "ChannelModel":
        """The model or file that draws the channels. That is this one, unless it only changes another's."""
        return self


@dataclass(frozen=True)
class Elements:
    """The surface's elements as antennas. These are the paper's, which do not affect each other."""

    spacing_wavelengths: float
    efficiency: float

    def correlate(self, scattered: Complex) -> Complex:
        """Return the scattered part of a hop, (N, M), from what each element would get by itself."""
        return scattered

    def couple(self, alone: Link) -> Link:
        """Return the link whose elements, each alone, would have these hops."""
        return alone


UNCOUPLED = Elements(spacing_wavelengths=0.5, efficiency=1)
