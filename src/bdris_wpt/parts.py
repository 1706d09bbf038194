"""How users state each part of a problem. The config, the identity, the library, the command, the tables and the
design file all read `PARTS`.

A new kind of part is a field of `Setup`, a class here, and an argument of `solve`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from bdris_wpt.base.errors import InputError, require_choice
from bdris_wpt.base.parameters import (
    Label,
    Parameter,
    Range,
    Value,
    counts,
    identity_of,
    parameters_of,
    section,
    sections_of,
)
from bdris_wpt.base.units import dbm_to_w
from bdris_wpt.model.hardware.interface import Component
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.information import MAX_RATE_BITS, SCHEMES, Information
from bdris_wpt.model.knowledge import BlindToCoupling, Estimated
from bdris_wpt.model.link_size import MAX_RECEIVERS, LinkSize
from bdris_wpt.model.problem import Knowledge, ProblemSpec, Setup, checked_weights
from bdris_wpt.model.receiver import EnergyReceiver
from bdris_wpt.model.support import COMPONENTS, RECTIFIER
from bdris_wpt.model.transmitter import active
from bdris_wpt.plugins.calling import UserCode, user_code_in
from bdris_wpt.plugins.component import UserComponent
from bdris_wpt.plugins.rectifier import UserRectifier
from bdris_wpt.plugins.tracking.code import PluginCode
from bdris_wpt.readers.options import numbers_in
from bdris_wpt.registry import (
    ARCHITECTURES,
    COMPONENT_KINDS,
    LIMITS,
    OBJECTIVES,
    RECTIFIERS,
    architecture_name,
    make_architecture,
)
from bdris_wpt.solvers.experiment import Experiment
from bdris_wpt.solvers.interface import Method

Values = Mapping[str, Any]  # by config keys
StandIns = Mapping[Any, Callable[..., Any]]


@dataclass(frozen=True)
class Context:
    """What a part is made for.

    Attributes:
        size: that of the channels.
        plugins: the users' code that a key may name.
        stand_ins: what makes an object in place of its class, for a stored run whose release had other rules.
    """

    size: LinkSize
    plugins: Mapping[str, PluginCode] = field(default_factory=dict)
    stand_ins: StandIns = field(default_factory=dict)

    def chosen(self, name: str, values: Values, ours: Mapping[str, Any], theirs: Callable[[UserCode], Any]) -> Any:
        """Return the choice of this name, one of ours or a plug-in, with the values of its section."""
        options = section(values, name)
        if name in self.plugins:
            return theirs(UserCode(self.plugins[name], options))
        return self.stand_ins.get(ours[name], ours[name])(**options)


def short_name(key: str) -> str:
    """Return a key's name as an option of the command and in a design file: without its section, if that is clear."""
    name = key.rpartition(".")[2]
    return key.replace(".", "_") if name in LinkSize._fields else name


def identity_of_choice(
    key: str, name: Value, made: object, values: Values, shared: Collection[str] = ()
) -> dict[str, Any]:
    """Return a choice such as `method: sdr`, and its section. Its `shared` parameters are keys without a section."""
    if codes := user_code_in(made):
        own = {**codes[0].options, "plug-in": codes[0].code.signature}
    else:
        own = identity_of(made, values)
    return {key: name} | {each if each in shared else f"{name}.{each}": value for each, value in own.items()}


class Part(ABC):
    """How users state one field of `Setup`.

    Attributes:
        name: that field.
        argument: the library's argument for it, if it has another name.
        parameters: its config keys, which are also its columns in the tables.
    """

    name: ClassVar[str]
    argument: ClassVar[str] = ""
    parameters: ClassVar[dict[str, Parameter]]

    @abstractmethod
    def from_config(self, values: Values, context: Context) -> Any:
        """Return the part that these values state, or refuse them."""

    @abstractmethod
    def from_argument(self, given: Any, context: Context) -> Any:
        """Return the part for the library's argument, or refuse that."""

    def assumed(self, part: Any, values: Values, method: Method, context: Context) -> Any:
        """Return the part that the method designs for, when this is the true one."""
        return part

    def identity(self, part: Any, values: Values) -> dict[str, Any]:
        """Return all that a design for this part depends on, by config keys."""
        return {key: values[key] for key in self.parameters}

    def keys_in_use(self, part: Any, values: Values) -> Collection[str]:
        """Return the keys that have an effect on the tables."""
        return self.identity(part, values)

    def options(self) -> list[str]:
        """Return the keys that are options of the command."""
        return list(self.parameters)

    def in_design_file(self, part: Any, values: Values) -> dict[str, Any]:
        """Return the fields that a design file has for it."""
        return {short_name(key): value for key, value in self.identity(part, values).items() if value != []}


# fmt: off
class _Power(Part):
    name = "power_w"
    parameters = {"power_dbm": Parameter(
        50.0, Range(-100, 120), "The transmit power P_T", "paper", "dBm", Label("Transmit power", r"$P_\mathrm{T}$"))}

    def from_config(self, values: Values, context: Context) -> float:
        return dbm_to_w(values["power_dbm"])

    def from_argument(self, given: Any, context: Context) -> float:
        Range(1e-18, 1e12).require("power_w", given)
        return float(given)

    def in_design_file(self, part: Any, values: Values) -> dict[str, Any]:
        return {"power_w": part}


class _Architecture(Part):
    name = "architecture"
    parameters = {"architecture": Parameter(
        "fully", architecture_name, f"The topology: {', '.join(ARCHITECTURES)}", "paper")}

    def from_config(self, values: Values, context: Context) -> Any:
        return self.from_argument(values["architecture"], context)

    def from_argument(self, given: Any, context: Context) -> Any:
        return make_architecture(given, context.size.elements)


class _Rectifier(Part):
    name = "rectifier"
    parameters = {
        "rectifier": Parameter("taylor", RECTIFIERS.titles, "The rectifier that gives the current", "paper"),
        "design_rectifier": Parameter(
            "same", {"same": "same"} | {name: f"{name.replace('_', ' ').capitalize()} design" for name in RECTIFIERS},
            "The rectifier that the design is made for", "paper"),
        **sections_of(RECTIFIERS),
    }

    def from_config(self, values: Values, context: Context) -> Any:
        return context.chosen(values["rectifier"], values, RECTIFIERS, UserRectifier)

    def from_argument(self, given: Any, context: Context) -> Any:
        return as_rectifier(given)

    def assumed(self, part: Any, values: Values, method: Method, context: Context) -> Any:
        is_usable = RECTIFIER in method.supports or not part.features()
        if values["design_rectifier"] == "same" and is_usable:
            return part.for_design()
        return context.chosen(assumed_rectifier(values, method), values, RECTIFIERS, UserRectifier).for_design()

    def identity(self, part: Any, values: Values) -> dict[str, Any]:
        return identity_of_choice("rectifier", values["rectifier"], part, values)

    def keys_in_use(self, part: Any, values: Values) -> Collection[str]:
        return ["rectifier", "design_rectifier", *(key for key in values if key.startswith(f"{values['rectifier']}."))]

    def options(self) -> list[str]:
        return ["rectifier"]  # the command has one option for a parameter that several rectifiers share


class _Hardware(Part):
    name = "hardware"
    parameters = {
        **parameters_of(Hardware),
        "component": Parameter("susceptance", COMPONENT_KINDS.titles, "The kind of tunable component", "paper"),
        **sections_of(COMPONENT_KINDS),
        "design_hardware": Parameter(
            "same", {"same": "Designed for the components", "ideal": "Ideal design, as built"},
            "The components that the design is made for; sdr always takes ideal ones"),
    }

    def from_config(self, values: Values, context: Context) -> Hardware:
        limits = {key: values[key] for key in parameters_of(Hardware)}
        if values["component"] == DEFAULTS["component"]:  # even if a plug-in of another kind has that name
            return Hardware(**limits)
        return Hardware(**limits, component=context.chosen(values["component"], values, COMPONENT_KINDS, UserComponent))

    def from_argument(self, given: Any, context: Context) -> Hardware:
        if isinstance(given, Component):
            raise InputError(f"hardware: give a component as Hardware(component={type(given).__name__}())")
        hardware: Hardware = _of_type("hardware", given, Hardware) or Hardware()
        if isinstance(component := hardware.component, str):
            require_choice("component", component, COMPONENT_KINDS)
            return replace(hardware, component=COMPONENT_KINDS[component]())
        if isinstance(component, type) and issubclass(component, Component):
            return replace(hardware, component=component())
        is_ours = isinstance(component, Component)
        return hardware if is_ours else replace(hardware, component=UserComponent(UserCode(component)))

    def assumed(self, part: Any, values: Values, method: Method, context: Context) -> Hardware:
        return part if values["design_hardware"] == "same" and COMPONENTS in method.supports else Hardware()

    def identity(self, part: Any, values: Values) -> dict[str, Any]:
        if part.has_susceptances:
            return identity_of(part)
        return identity_of(part) | identity_of_choice("component", values["component"], part.component, values)

    def keys_in_use(self, part: Any, values: Values) -> Collection[str]:
        return ["component", *self.identity(part, values)]

    def in_design_file(self, part: Any, values: Values) -> dict[str, Any]:
        stated = {"carrier_hz": part.carrier_hz, "reference_impedance_ohm": part.component.reference_ohm}
        return super().in_design_file(part, values) | stated  # the C and L are given at that carrier


def _plain_weights(text: str) -> str:
    return ",".join(f"{weight:.15g}" for weight in numbers_in("receiver_weights", text, "1,0.5"))


class _Weights(Part):
    name = "receiver_weights"
    argument = "weights"
    parameters = {"receiver_weights": Parameter(
        "", _plain_weights, "The receivers' weights ξ, as in 1,0.5; by default all are 1")}

    def from_config(self, values: Values, context: Context) -> tuple[float, ...]:
        given = numbers_in("receiver_weights", values["receiver_weights"], "1,0.5") or None
        return checked_weights("receiver_weights", given, context.size.receivers)

    def from_argument(self, given: Any, context: Context) -> tuple[float, ...]:
        return checked_weights("weights", given, context.size.receivers)

    def identity(self, part: Any, values: Values) -> dict[str, Any]:
        return {"receiver_weights": list(part)}


class _Objective(Part):
    name = "objective"
    parameters = {"objective": Parameter(
        "sum", OBJECTIVES.titles, "The function of the currents that is maximised", "paper")}

    def from_config(self, values: Values, context: Context) -> Any:
        return self.from_argument(values["objective"], context)

    def from_argument(self, given: Any, context: Context) -> Any:
        require_choice("objective", given, OBJECTIVES)
        return OBJECTIVES[given]()


LIMIT_KEYS = {key: definition for kind in LIMITS.values() for key, definition in parameters_of(kind).items()}


class _Limits(Part):
    name = "limits"
    argument = "headroom_db"
    parameters = {
        **LIMIT_KEYS,
        "design_headroom": Parameter(
            "same", {"same": "Designed for the limit", "none": "Backed off"},
            "The limit that the design is made for; with none it is backed off afterwards"),
    }

    def from_config(self, values: Values, context: Context) -> Any:
        return active(*(kind(**{key: values[key] for key in parameters_of(kind)}) for kind in LIMITS.values()))

    def from_argument(self, given: Any, context: Context) -> Any:
        return self.from_config(DEFAULTS | {"headroom_db": given}, context)

    def assumed(self, part: Any, values: Values, method: Method, context: Context) -> Any:
        return part if values["design_headroom"] == "same" else ()

    def identity(self, part: Any, values: Values) -> dict[str, Any]:
        return {key: value for limit in part for key, value in identity_of(limit).items()}

    def keys_in_use(self, part: Any, values: Values) -> Collection[str]:
        return LIMIT_KEYS


_UNSET = -math.inf  # a sweep can then compare a rate with none


class _Receiver(Part):
    name = "receiver"
    argument = "information"
    parameters = {
        "information.rate_bits": Parameter(
            _UNSET, Range(0, MAX_RATE_BITS, (_UNSET,)), "The least rate R; with -inf there is no decoder", "ours",
            "bit/s/Hz", Label("Least rate", "$R$", names={_UNSET: "Power alone"})),
        "information.rate_share": Parameter(
            _UNSET, Range(0, 1, (_UNSET,)), "The least rate as a share of each realization's capacity", "ours", "",
            Label("Share of the capacity", names={_UNSET: "Power alone"})),
        "information.noise_dbm": Parameter(
            _UNSET, Range(-200, 100, (_UNSET,)), "The decoder's noise power P_N on each tone, which a rate needs",
            "ours", "dBm", Label("Noise power", "$P_N$")),
        "information.scheme": Parameter(
            "power_splitting", SCHEMES, "How the rectifier and the decoder share the signal"),
        "information.receivers": Parameter(
            0, counts(0, MAX_RECEIVERS - 1),
            "How many receivers, counted from the last, only decode; with 0 each one harvests and decodes",
            label=Label("Receivers that only decode", "$I$")),
        "information.missed": Parameter(
            "zero", {"zero": "Missed rates harvest nothing", "omit": "Missed rates left out"},
            "Whether a realization that misses the rate counts as zero, or is left out"),
    }

    def from_config(self, values: Values, context: Context) -> Any:
        stated = section(values, "information")  # empty if a plug-in of an earlier run has that name
        asked = {name: stated[name] for name in ("rate_bits", "rate_share") if stated.get(name, _UNSET) != _UNSET}
        receivers = stated.get("receivers", 0)
        if not asked:
            return EnergyReceiver(receivers=receivers)
        if len(asked) > 1:
            raise InputError("give information.rate_bits or information.rate_share, not both")
        if stated["noise_dbm"] == _UNSET:
            raise InputError("a rate needs information.noise_dbm, the noise power on each tone")
        noise_w = dbm_to_w(stated["noise_dbm"])
        return Information(**asked, noise_w=noise_w, scheme=stated["scheme"], receivers=receivers)

    def from_argument(self, given: Any, context: Context) -> Any:
        information = _of_type("information", given, Information) or Information()
        return information if information.has_request else EnergyReceiver(receivers=information.receivers)

    def identity(self, part: Any, values: Values) -> dict[str, Any]:
        is_used = dict.fromkeys(self.options(), part.has_decoder) | {"information.receivers": part.receivers > 0}
        return {key: values[key] for key in self.options() if is_used[key] and values[key] != _UNSET}

    def keys_in_use(self, part: Any, values: Values) -> Collection[str]:
        return [*self.identity(part, values), *(["information.missed"] if part.has_decoder else [])]

    def options(self) -> list[str]:
        return [key for key in self.parameters if key != "information.missed"]  # the command refuses a missed rate


# What the designer knows of the channel is no part of the true problem.
KNOWLEDGE = {
    "estimation_error_db": Parameter(
        -math.inf, Range(-300, 40, (-math.inf,)), "The error of the designer's estimate, over the channel's power",
        "paper", "dB", Label("Normalised estimation error", names={-math.inf: "Perfect"})),
    "design_coupling": Parameter(
        "same", {"same": "Designed for the coupling", "none": "Blind to the coupling"},
        "The coupling that the design is made for"),
}
# fmt: on

PARTS: dict[str, Part] = {
    part.name: part
    for part in (_Power(), _Architecture(), _Rectifier(), _Hardware(), _Weights(), _Objective(), _Limits(), _Receiver())
}
PART_PARAMETERS = {key: definition for part in PARTS.values() for key, definition in part.parameters.items()}
DEFAULTS: dict[str, Any] = {key: each.default for key, each in (PART_PARAMETERS | KNOWLEDGE).items()}


def spec_from_config(values: Values, context: Context) -> ProblemSpec:
    """Return the true problem that these values state."""
    return ProblemSpec(**{name: part.from_config(values, context) for name, part in PARTS.items()}, seed=values["seed"])


def spec_from_arguments(context: Context, **arguments: Any) -> ProblemSpec:
    """Return the true problem for the library's arguments. A part that they leave out is the paper's."""
    given = (part for part in PARTS.values() if (part.argument or part.name) in arguments)
    return ProblemSpec(
        **{each.name: each.from_argument(arguments[each.argument or each.name], context) for each in given}
    )


def experiment_of(method: Method, true: ProblemSpec, values: Values, context: Context) -> Experiment:
    """Return the experiment in which the designer assumes what these values say."""
    assumed = {name: PARTS[name].assumed(part, values, method, context) for name, part in true.parts().items()}
    knowledge: list[Knowledge] = []
    can_be_coupled = context.size.is_coupled or values.get("channel_model") in context.plugins
    if values["design_coupling"] == "none" and can_be_coupled:
        knowledge.append(BlindToCoupling())
    if values["estimation_error_db"] > -math.inf:
        knowledge.append(Estimated(values["estimation_error_db"]))
    designers = replace(true, **assumed, knowledge=tuple(knowledge))
    return Experiment(method, designers, true, values.get("waveform", "optimised"))


def identity_of_setup(setup: Setup, values: Values, names: Collection[str] = PARTS.keys()) -> dict[str, Any]:
    """Return all that a design for these of its parts depends on, by config keys."""
    return {key: value for name in names for key, value in PARTS[name].identity(getattr(setup, name), values).items()}


def assumed_rectifier(values: Values, method: Method) -> str:
    """Return the name of the rectifier that the method designs for: the true one if it can."""
    wanted = values["design_rectifier"]
    if RECTIFIER in method.supports:
        return str(values["rectifier"] if wanted == "same" else wanted)
    if wanted not in ("same", "taylor"):
        raise InputError(f"design_rectifier: method {values['method']!r} can design for taylor only")
    return "taylor"


def as_rectifier(given: Any) -> Any:
    """Return the rectifier for the library's argument: a name, one of ours, or a user's."""
    if not (callable(given) or hasattr(given, "current") or hasattr(given, "current_at_power")):
        require_choice("rectifier", given, RECTIFIERS)
        return RECTIFIERS[given]()

    def currents_of(kind: object) -> list[Any]:
        return [getattr(kind, name, None) for name in ("current", "current_at_power")]

    # A subclass with a current of its own has neither our gradient nor our bound.
    is_ours = currents_of(type(given)) in map(currents_of, (UserRectifier, *RECTIFIERS.values()))
    return given if is_ours else UserRectifier(UserCode(given))


def _of_type(name: str, given: Any, kind: type) -> Any:
    if given is not None and not isinstance(given, kind):
        raise InputError(f"{name} must be a bdris_wpt.{kind.__name__}, not {type(given).__name__}")
    return given
