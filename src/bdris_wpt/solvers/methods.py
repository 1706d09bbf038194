"""The optimisation methods, behind one call."""

from bdris_wpt.base.errors import InputError
from bdris_wpt.model.architectures.blocks import Blocks
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.design import Solution
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.direct.method import search
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.sdr.alternation import alternate
from bdris_wpt.solvers.sdr.scs import require_scs_fits
from bdris_wpt.solvers.sdr.settings import SdrSettings
from bdris_wpt.solvers.subspace import require_couplings_fit

Settings = DirectSettings | SdrSettings
METHODS: dict[str, type[DirectSettings] | type[SdrSettings]] = {"direct": DirectSettings, "sdr": SdrSettings}


def require_supported(
    architecture: Architecture, settings: Settings, tones: int, rank: int, has_direct_path: bool
) -> None:
    """Refuse an unsupported pair, or a problem too large for its solver, whose channels span `rank` dimensions."""
    blocks, size = architecture.elements // architecture.block_size, min(architecture.block_size, rank)
    if isinstance(settings, SdrSettings):
        if architecture.name not in ("fully", "diagonal"):
            raise InputError(f"method 'sdr' supports fully and diagonal; use method 'direct' for {architecture.name}")
        size = size if settings.reduce else architecture.block_size
        if settings.backend == "scs":
            require_scs_fits(*((blocks + has_direct_path, 1) if size == 1 else (1, size + has_direct_path)))
    if isinstance(architecture, Blocks):
        require_couplings_fit(tones, blocks, size)


def optimise(
    channel: Channel, architecture: Architecture, power_w: float, rectifier: Rectifier, settings: Settings, seed: int
) -> Solution:
    """Run the method that these settings belong to."""
    if isinstance(settings, DirectSettings):
        return search(channel, architecture, power_w, rectifier, settings, seed)
    # The relaxation exists for the fourth-order model only. Another model judges the design, and cannot steer it.
    model = rectifier if isinstance(rectifier, Taylor) else Taylor()
    return alternate(channel, architecture, power_w, model, settings, seed)
