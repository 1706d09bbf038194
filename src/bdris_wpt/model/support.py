"""What goes with what. Each part names its features, and whatever works on a problem states those that it supports."""

from collections.abc import Iterable
from typing import NamedTuple

from bdris_wpt.base.errors import InputError


class Feature(NamedTuple):
    """One way in which a problem goes beyond the paper's.

    Attributes:
        words: its name in a message and in the manual.
        off: the key and the value that switch it off.
        ignored_by: the key and the value with which a designer ignores it, if there are any.
    """

    words: str
    off: str = ""
    ignored_by: str = ""


ANTENNAS = Feature("several antennas", "antennas: 1")
RECEIVERS = Feature("several receivers", "receivers: 1")
COUPLING = Feature("coupled elements", "coupling: none", "design_coupling: none")
TOPOLOGY = Feature("an architecture other than fully and diagonal", "architecture: fully")
RECTIFIER = Feature("a rectifier other than taylor", "rectifier: taylor", "design_rectifier: taylor")
COMPONENTS = Feature("real components", "the components' defaults", "design_hardware: ideal")
FREQUENCY = Feature("frequency-dependent components", "frequency_dependent: false", "design_hardware: ideal")
CIRCUIT = Feature("a varactor or a component of your own", "component: susceptance", "design_hardware: ideal")
OBJECTIVE = Feature("an objective other than the sum", "objective: sum")
LIMIT = Feature("a limit on the waveform", "headroom_db: inf", "design_headroom: none")
RATE = Feature("a rate", "a problem without one")
ESTIMATE = Feature("an error of the channel's estimate", "estimation_error_db: -inf")
WAVEFORM = Feature("a simple waveform", "waveform: optimised")

FEATURES = [each for each in list(globals().values()) if isinstance(each, Feature)]


class Support(NamedTuple):
    """The features that something works with, in any combination. It is refused for all others.

    Attributes:
        refusal: the start of the message, as in "the certificate does not cover".
        instead: what to use in its place, if it is a method. A designer can also ignore some features.
    """

    refusal: str
    features: tuple[Feature, ...] = ()
    instead: str = ""

    def require(self, features: Iterable[Feature]) -> None:
        """Refuse the first of these features that it does not support, and give the way out."""
        if feature := next((each for each in features if each not in self.features), None):
            ways_out = [self.instead, feature.ignored_by] if self.instead else [feature.off]
            advice = ", or ".join(filter(None, ways_out))
            raise InputError(f"{self.refusal} {feature.words}" + (f"; use {advice}" if advice else ""))
