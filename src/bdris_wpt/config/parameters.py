"""Every parameter of a point, gathered from the classes that define them. A study can set or sweep each."""

import math
import unicodedata
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Label, Parameter, Range, Value, counts, parameters_of
from bdris_wpt.config.reading import with_plain_numbers
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.information import InformationSettings
from bdris_wpt.model.problem import checked_weights
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.readers.options import FileOptions, numbers_in
from bdris_wpt.registry import (
    ARCHITECTURES,
    CHANNEL_MODELS,
    LIMITS,
    METHODS,
    OBJECTIVES,
    RECTIFIERS,
    architecture_name,
    architecture_title,
)
from bdris_wpt.solvers.waveform_rules import WAVEFORMS

_Entry = TypeVar("_Entry")
SCENARIO = parameters_of(Scenario)
HARDWARE = parameters_of(Hardware)
LIMIT_KEYS = {key: definition for kind in LIMITS.values() for key, definition in parameters_of(kind).items()}
LIST_KEYS = (
    "receiver_weights",
    "channels.transmit_ports",
    "channels.receive_ports",
    "channels.band_hz",
    "channels.path_loss_db",
)
_TRUTHS = dict.fromkeys(("true", "yes", "on", "t", "y", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "f", "n", "0"), False
)


def _sections(kinds: Mapping[str, type], shared: Mapping[str, Parameter] = {}) -> dict[str, Parameter]:
    return {
        f"{name}.{key}": definition
        for name, kind in kinds.items()
        for key, definition in parameters_of(kind).items()
        if key not in shared
    }


def _plain_weights(text: str) -> str:
    return ",".join(f"{weight:.15g}" for weight in numbers_in("receiver_weights", text, "1,0.5"))


def weights_in(text: str, receivers: int) -> tuple[float, ...]:
    """Return the receivers' weights from their text, or refuse them."""
    return checked_weights("receiver_weights", numbers_in("receiver_weights", text, "1,0.5") or None, receivers)


# In the order of the tables' columns.
# fmt: off
PARAMETERS: dict[str, Parameter] = {
    "seed": SCENARIO["seed"],
    "realizations": Parameter(
        200, counts(1, 100_000),
        "The realizations per point, which cannot be swept; with no random part, one is solved",
        "authors' code"),
    "power_dbm": Parameter(
        50.0, Range(-100, 120), "The transmit power P_T", "paper", "dBm", Label("Transmit power", r"$P_\mathrm{T}$")),
    "carrier_hz": SCENARIO["carrier_hz"],
    "bandwidth_hz": SCENARIO["bandwidth_hz"],
    **SCENARIO,
    "channel_model": Parameter("rician", CHANNEL_MODELS.titles, "The model that draws the channels", "paper"),
    **_sections(CHANNEL_MODELS, SCENARIO),
    "channels.file": Parameter("", None, "A file of your own channels, which replaces the model"),
    **_sections({"channels": FileOptions}),
    "architecture": Parameter("fully", architecture_name, f"The topology: {', '.join(ARCHITECTURES)}", "paper"),
    "method": Parameter("direct", METHODS.titles, "The method that finds the design"),
    "waveform": Parameter(
        "optimised", {name: title for name, (_, title) in WAVEFORMS.items()},
        "The waveform that is sent: the design's own, or a simple one through the same surface", "paper"),
    **_sections(METHODS),
    "rectifier": Parameter("taylor", RECTIFIERS.titles, "The rectifier that gives the current", "paper"),
    "design_rectifier": Parameter(
        "same", {"same": "same"} | {name: f"{name.replace('_', ' ').capitalize()} design" for name in RECTIFIERS},
        "The rectifier that the design is made for", "paper"),
    **_sections(RECTIFIERS),
    "estimation_error_db": Parameter(
        -math.inf, Range(-300, 40, (-math.inf,)), "The error of the designer's estimate, over the channel's power",
        "paper",
        "dB", Label("Normalised estimation error", names={-math.inf: "Perfect"})),
    **HARDWARE,
    "design_hardware": Parameter(
        "same", {"same": "Designed for the components", "ideal": "Ideal design, as built"},
        "The components that the design is made for; sdr always takes ideal ones"),
    "design_coupling": Parameter(
        "same", {"same": "Designed for the coupling", "none": "Blind to the coupling"},
        "The coupling that the design is made for"),
    "receiver_weights": Parameter("", _plain_weights, "The receivers' weights ξ, as in 1,0.5; by default all are 1"),
    "objective": Parameter("sum", OBJECTIVES.titles, "The function of the currents that is maximised", "paper"),
    **LIMIT_KEYS,
    "design_headroom": Parameter(
        "same", {"same": "Designed for the limit", "none": "Backed off"},
        "The limit that the design is made for; with none it is backed off afterwards"),
    "surface": Parameter(
        True, None, "Whether there is a surface; without one, the direct path alone is left", "paper",
        label=Label(names={True: "With a surface", False: "No surface"})),
    "structural_scattering": Parameter(
        False, None, "Whether the surface also returns a wave when its ports are matched", "paper",
        label=Label(names={True: "With structural scattering", False: "No structural scattering"})),
    **_sections({"information": InformationSettings}),
}
# fmt: on


def parsed(key: str, text: object, definitions: Mapping[str, Parameter] = PARAMETERS) -> Value:
    """Return a parameter's value from its text, or refuse it by name."""
    definition = definitions[key]
    if text is None:
        raise InputError(f"{key}: has no value")
    if key in LIST_KEYS and isinstance(text, list) and all(isinstance(each, str) for each in text):
        text = ",".join(text)
    if not isinstance(text, str):
        raise InputError(f"{key}: takes one value, not {text!r:.80}")
    value: Value = text
    if isinstance(definition.default, bool):
        value = _TRUTHS.get(text.lower(), text)
    elif isinstance(definition.allowed, Range):
        text = value = str(with_plain_numbers(text))
        with suppress(ValueError):  # the check below words the refusal
            value = float(text) + 0.0  # −0 and 0 are one value
            if isinstance(definition.default, int):
                value = int(text.rstrip("0").rstrip(".") if "." in text else text)
    elif isinstance(definition.allowed, Mapping):
        value = unicodedata.normalize("NFKC", text).lower()
    elif definition.allowed:
        value = definition.allowed(text)
    definition.check(key, value)
    return value


def section(values: Mapping[str, Value], name: str) -> dict[str, Value]:
    """Return the values under `name.`, without that prefix."""
    return {key.partition(".")[2]: value for key, value in values.items() if key.startswith(f"{name}.")}


def information_in(values: Mapping[str, Any]) -> InformationSettings:
    """Return what these values say of a rate."""
    stated: dict[str, Any] = section(values, "information")
    return InformationSettings(**{name: stated[name] for name in parameters_of(InformationSettings) if name in stated})


def without_sections(entries: Mapping[str, _Entry], names: Collection[str]) -> dict[str, _Entry]:
    """Leave out the keys of these sections. A plug-in's name means the plug-in, even where it is also a section's."""
    return {key: entry for key, entry in entries.items() if key.rpartition(".")[0] not in names}


def label_of(key: str, values: list[Value]) -> Label:
    """Return how a figure words a parameter and these values. What its definition leaves open comes from its key."""
    definition = PARAMETERS.get(key, Parameter("", None, ""))  # a plug-in's option
    words = key.replace(".", "_").split("_")
    plain = " ".join(words[:-1] if definition.unit else words).capitalize()
    names = {**definition.label.names}
    if key == "architecture":
        names = {name: architecture_title(str(name)) for name in values}
    elif isinstance(definition.allowed, Mapping):
        names = {name: definition.allowed.get(str(name), str(name)) for name in values}
    label = definition.label
    return replace(label, words=label.words or plain, unit=label.unit or definition.unit, names=names)
