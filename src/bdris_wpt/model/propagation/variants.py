"""Two changes that apply to the channels of any model or file: no surface at all, and structural scattering."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bdris_wpt.model.channel import Channel, link_of
from bdris_wpt.model.link import Link
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.propagation.interface import ChannelModel


@dataclass(frozen=True)
class Variant(ChannelModel):
    """Another model's channels, each changed in the same way."""

    model: ChannelModel

    @property
    def varies(self) -> bool:
        return self.model.varies

    @property
    def base(self) -> ChannelModel:
        return self.model

    @property
    def user_code(self) -> Any:
        """That of the other model, if it is a plug-in."""
        return getattr(self.model, "user_code", None)


class NoSurface(Variant):
    """The direct path alone, which is the baseline of many papers."""

    def draw(self, realization: int) -> Channel:
        """Return the direct path, with hops that keep their shapes and are zero."""
        whole = self.model.draw(realization)
        return Channel(np.zeros_like(whole.incident), np.zeros_like(whole.reflected), whole.direct)

    @property
    def size(self) -> LinkSize:
        return self.model.size._replace(is_coupled=False)


class StructuralScattering(Variant):
    """The same link with the wave that an array returns even when all its ports are matched."""

    def draw(self, realization: int) -> Channel:
        """Return the channel with −h_Rᵀ(I − S)⁻¹h_I added to its direct path."""
        channel = self.model.draw(realization)
        return replace(channel, direct=self.changed(link_of(channel)).direct.reshape(channel.direct.shape))

    def changed(self, link: Link) -> Link:
        incident = link.incident
        if link.coupling is not None:
            incident = np.asarray(np.linalg.solve(np.eye(link.elements) - link.coupling, incident), complex)
        return replace(link, direct=link.direct - link.reflected.mT @ incident)

    @property
    def size(self) -> LinkSize:
        return self.model.size._replace(has_direct_path=True)
