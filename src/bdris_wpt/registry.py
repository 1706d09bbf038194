"""Every choice that a config can name, such as a method or a rectifier: its class, and its words on a figure.

Jobs are handed objects and look nothing up here. So a new line here reruns nothing, and a job's source digest
starts from the modules of the classes that it uses.
"""

import functools
import pkgutil
import re
from typing import ClassVar, TypeVar

from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.hardware.interface import Component
from bdris_wpt.model.objective import Objective
from bdris_wpt.model.propagation.fading import COUPLINGS
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.transmitter import Limit
from bdris_wpt.solvers.interface import Method

_Kind = TypeVar("_Kind")


class Registry(dict[str, type[_Kind]]):
    """The classes of one kind by name, and their words on a figure. `modules` are those of all kinds."""

    modules: ClassVar[set[str]] = set()

    def __init__(self, *lines: tuple[str, str, str]) -> None:
        super().__init__({name: pkgutil.resolve_name(f"bdris_wpt.{where}") for name, where, _ in lines})
        self.titles = {name: title for name, _, title in lines}
        self.modules.update(kind.__module__ for kind in self.values())


METHODS = Registry[Method](
    ("sdr", "solvers.sdr.method:Sdr", "SDR (paper)"),
    ("direct", "solvers.direct.method:Direct", "Multi-start"),
)
CHANNEL_MODELS = Registry[ChannelModel](
    ("rician", "model.propagation.scenario:Scenario", "Rician"),
    ("geometric", "model.propagation.geometric:Geometric", "Geometric"),
)
RECTIFIERS = Registry[Rectifier](
    ("taylor", "model.rectifiers.taylor:Taylor", "Fourth order"),
    ("diode", "model.rectifiers.diode:Diode", "Diode, ideal source"),
    ("rectenna", "model.rectifiers.rectenna:Rectenna", "Rectenna"),
    ("efficiency_curve", "model.rectifiers.efficiency_curve:EfficiencyCurve", "Measured curve"),
)
COMPONENT_KINDS = Registry[Component](
    ("susceptance", "model.hardware.susceptance:Susceptance", "Susceptances"),
    ("varactor", "model.hardware.varactor:Varactor", "Varactors"),
)
OBJECTIVES = Registry[Objective](
    ("sum", "model.objective:WeightedSum", "Sum of the currents"),
    ("weakest", "model.fairness:Weakest", "Weakest receiver"),
)
LIMITS = Registry[Limit](
    ("peak", "model.peak_limit:PeakLimit", "Peak limit"),
)
# A capital after a colon stands for a whole number, which takes the place of {} in the title.
ARCHITECTURES = Registry[Architecture](
    ("fully", "model.architectures.blocks:Fully", "BD-RIS"),
    ("diagonal", "model.architectures.blocks:Diagonal", "D-RIS"),
    ("group:G", "model.architectures.blocks:Groups", "Groups of {}"),
    ("tree", "model.architectures.bands:Tree", "Tree"),
    ("band:W", "model.architectures.bands:Band", "Band of {}"),
)


@functools.lru_cache(256)
def _architecture_entry(name: str) -> str | None:
    return next((key for key in ARCHITECTURES if re.fullmatch(re.sub(":.", ":[1-9][0-9]{0,5}", key), name)), None)


def architecture_name(typed: object) -> str:
    """Return the name of an architecture without spaces or capitals, or refuse it."""
    name = re.sub(r"\s", "", str(typed)).lower()
    if _architecture_entry(name) is None:
        hint = suggestion(name, ARCHITECTURES)
        raise InputError(
            f"architecture: unknown value {typed!r}; {hint} (with a number for the capital, as in group:4 or band:2)"
        )
    return name


def architecture_title(name: str) -> str:
    """Return an architecture's words on a figure."""
    return ARCHITECTURES.titles[str(_architecture_entry(name))].format(name.partition(":")[2])


def make_architecture(typed: object, elements: int) -> Architecture:
    """Return the architecture of this name on M elements, or refuse it."""
    name = architecture_name(typed)
    return ARCHITECTURES[str(_architecture_entry(name))](name, elements)


def all_loaded_by_name() -> set[str]:
    """Return every module that a choice can load, and that no import statement leads to."""
    of_methods = (module for method in METHODS.values() for module in method().modules(None))
    return {*Registry.modules, *of_methods, *COUPLINGS.values()}
