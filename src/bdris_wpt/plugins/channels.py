"""A user's `draw(scenario, rng, **options)` as a channel model."""

import inspect
from dataclasses import dataclass

from bdris_wpt.base.errors import InputError
from bdris_wpt.model.channel import Channel, squeezed
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.propagation.fading import COUPLINGS
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.model.propagation.seeds import Stream, stream
from bdris_wpt.plugins.calling import UserCode


@dataclass(frozen=True)
class UserChannels(ChannelModel):
    """A channel model that a user wrote. What it returns is checked."""

    user_code: UserCode
    scenario: Scenario

    def draw(self, realization: int) -> Channel:
        global_seed = int(stream(self.scenario.seed, realization, Stream.OWN_MODEL_GLOBALS).integers(2**63))
        with self.user_code.running(global_seed):
            _, function = self.user_code.instantiate("draw", global_seed)
            index = {"realization": realization} if "realization" in inspect.signature(function).parameters else {}
            drawn = function(self.scenario, stream(self.scenario.seed, realization, Stream.OWN_MODEL), **index)
            if not isinstance(drawn, Channel):
                raise InputError(f"must return a bdris_wpt.Channel, not {type(drawn).__name__}")
            if drawn.incident.shape[:2] != (shape := self.size[:2]):
                raise InputError(f"its hops have the shape {drawn.incident.shape}, not (tones, elements) = {shape}")
            if (counts := (drawn.antennas, drawn.receivers)) != (wanted := (self.size.antennas, self.size.receivers)):
                raise InputError(f"its channel has (antennas, receivers) = {counts}, not {wanted}")
            if self.size.is_coupled and drawn.coupling is None and drawn.elements > 1:
                raise InputError(f"its channel has no coupling, though the config asks for {self.scenario.coupling}")
            return squeezed(drawn)

    @property
    def loaded_by_name(self) -> list[str]:
        return list(COUPLINGS.values())  # it may draw from the scenario, with any coupling

    @property
    def size(self) -> LinkSize:
        return self.scenario.size._replace(rank=2 * self.scenario.subcarriers, has_direct_path=True)
