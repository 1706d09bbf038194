"""A user's `draw(scenario, rng, **options)` as a channel model."""

import inspect
from dataclasses import dataclass

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Value, values_of
from bdris_wpt.model.channel import Channel, LinkSize
from bdris_wpt.model.propagation.generator import Scenario
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.model.propagation.seeds import Stream, stream
from bdris_wpt.plugins.calling import UserCode


@dataclass(frozen=True)
class UserChannels(ChannelModel):
    user_code: UserCode
    scenario: Scenario

    def draw(self, realization: int) -> Channel:
        with self.user_code.blamed():
            _, function = self.user_code.made("draw")
            index = {"realization": realization} if "realization" in inspect.signature(function).parameters else {}
            drawn = function(self.scenario, stream(self.scenario.seed, realization, Stream.OWN_MODEL), **index)
            if not isinstance(drawn, Channel):
                raise InputError(f"must return a bdris_wpt.Channel, not {type(drawn).__name__}")
            if drawn.incident.shape != (shape := self.size[:2]):
                raise InputError(f"its hops have the shape {drawn.incident.shape}, not (tones, elements) = {shape}")
            return Channel(drawn.incident, drawn.reflected, drawn.direct)

    @property
    def size(self) -> LinkSize:
        return LinkSize(self.scenario.subcarriers, self.scenario.elements, 2 * self.scenario.subcarriers, True)

    def identity(self) -> dict[str, Value]:
        """Any of the scenario's values may matter to it."""
        return values_of(self.scenario) | self.user_code.identity()
