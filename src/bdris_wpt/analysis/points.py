"""A point: one simulated setting, with what the designer assumes and what is true."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from bdris_wpt.base.parameters import Value
from bdris_wpt.model.problem import ProblemShape
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.plugins.calling import UserCode, user_code_in
from bdris_wpt.plugins.quantity import UserQuantity
from bdris_wpt.solvers.experiment import Experiment


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Point(Experiment):
    """An experiment on the channels of one model or file.

    Attributes:
        values: every parameter, by keys such as `sdr.beta`. They are a table's first columns.
        quantities: the users' own, by name.
    """

    values: Mapping[str, Value]
    channels: ChannelModel
    quantities: Mapping[str, UserQuantity] = field(default_factory=dict)

    def __repr__(self) -> str:
        """Name the point in paths and messages, as in `sdr-fully-M16-N8`."""
        architecture = self.true.architecture.name.replace(":", "")
        size = self.channels.size
        return f"{self.values['method']}-{architecture}-M{size.elements}-N{size.tones}"

    @property
    def shape(self) -> ProblemShape:
        """The shape of the problem that the designer assumes."""
        return self.assumed.shape(self.channels.size)

    @property
    def true_shape(self) -> ProblemShape:
        """The shape of the problem that evaluates the design."""
        return self.true.shape(self.channels.size)

    @property
    def omits_missed_rates(self) -> bool:
        """Whether a realization that misses its rate has no results. If not, it counts as one that sends nothing."""
        return self.values.get("information.missed") == "omit"

    @cached_property
    def is_deterministic(self) -> bool:
        """Whether nothing at this point is random, so that one realization stands for all."""
        has_random_code = any(code.may_draw for code in self.user_code)
        has_random_knowledge = any(each.is_random for each in self.assumed.knowledge)
        return not (self.channels.varies or has_random_knowledge or has_random_code)

    @property
    def realizations(self) -> range:
        """Those that are solved: one, where all are the same."""
        return range(1 if self.is_deterministic else int(self.values["realizations"]))

    @property
    def user_code(self) -> list[UserCode]:
        """The plug-ins that it runs."""
        parts = *self.assumed.objects(), *self.true.objects()
        return user_code_in(self.channels, self.method, *parts, *self.quantities.values())

    def as_run(self) -> dict[str, Value]:
        """Return the values with the count that is solved, so that more realizations leave line of sight alone."""
        return {**self.values, "realizations": len(self.realizations)}


class PointChunks(NamedTuple):
    """A point of a study, and the names of the chunks that hold its channels and its designs."""

    point: Point
    channels: list[str]
    designs: list[str]


class CertifiedChunks(NamedTuple):
    """A point of a study, its realizations that are certified, and the names of the chunks that hold them."""

    point: Point
    certified: range
    chunks: list[str]
