"""Which search of method `direct` serves which architecture."""

from bdris_wpt.model.architectures.blocks import Blocks, Diagonal
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.design import Solution
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.direct.ascent import ascend
from bdris_wpt.solvers.direct.networks import ascend_networks
from bdris_wpt.solvers.direct.settings import DirectSettings


def search(
    channel: Channel,
    architecture: Architecture,
    power_w: float,
    rectifier: Rectifier,
    settings: DirectSettings,
    seed: int,
) -> Solution:
    """Return a design that is never worse than the simpler problem's: the Taylor design, or the diagonal one."""
    incumbents = []
    if not isinstance(rectifier, Taylor):
        incumbents.append(search(channel, architecture, power_w, Taylor(), settings, seed))
    if architecture.name not in ("fully", "diagonal"):
        diagonal = Diagonal("diagonal", channel.elements)
        incumbents.append(search(channel, diagonal, power_w, rectifier, settings, seed))

    if not isinstance(architecture, Blocks):
        # The diagonal design is one of its starts. As it stands, it may have no finite susceptances.
        found = ascend_networks(channel, architecture, power_w, rectifier, settings, seed, incumbents.pop())
    else:
        found = ascend(channel, architecture, power_w, rectifier, settings, seed, incumbents)
    if not incumbents:
        return found
    return max([found, *incumbents], key=lambda s: float(rectifier.current(s.waveform * channel.cascade(s.theta))))
