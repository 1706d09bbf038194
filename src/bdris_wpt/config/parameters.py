"""Every parameter of a point, gathered from the classes that define them. A study can set or sweep each."""

import unicodedata
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import SAME, Label, Parameter, Range, Value, counts, parameters_of, sections_of
from bdris_wpt.config.reading import with_plain_numbers
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.parts import KNOWLEDGE, PART_PARAMETERS, PARTS
from bdris_wpt.readers.options import FileOptions
from bdris_wpt.registry import (
    CHANNEL_MODELS,
    METHODS,
    architecture_title,
)
from bdris_wpt.solvers.waveform_rules import WAVEFORMS

_Entry = TypeVar("_Entry")
SCENARIO = parameters_of(Scenario)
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


# In the order of the tables' columns.
# fmt: off
PARAMETERS: dict[str, Parameter] = {
    "seed": SCENARIO["seed"],
    "realizations": Parameter(
        200, counts(1, 100_000),
        "The realizations per point, which cannot be swept; with no random part, one is solved",
        "authors' code"),
    **PARTS["power_w"].parameters,
    "carrier_hz": SCENARIO["carrier_hz"],
    "bandwidth_hz": SCENARIO["bandwidth_hz"],
    **SCENARIO,
    "channel_model": Parameter("rician", CHANNEL_MODELS.titles, "The model that draws the channels", "paper"),
    **sections_of(CHANNEL_MODELS, SCENARIO),
    "channels.file": Parameter("", None, "A file of your own channels, which replaces the model"),
    **sections_of({"channels": FileOptions}),
    **PARTS["architecture"].parameters,
    "method": Parameter("direct", METHODS.titles, "The method that finds the design"),
    "waveform": Parameter(
        "optimised", {name: title for name, (_, title) in WAVEFORMS.items()},
        "The waveform that is sent: the design's own, or a simple one through the same surface", "paper"),
    **sections_of(METHODS),
    **PART_PARAMETERS,
    **KNOWLEDGE,
    "surface": Parameter(
        True, None, "Whether there is a surface; without one, the direct path alone is left", "paper",
        label=Label(names={True: "With a surface", False: "No surface"})),
    "structural_scattering": Parameter(
        False, None, "Whether the surface also returns a wave when its ports are matched", "paper",
        label=Label(names={True: "With structural scattering", False: "No structural scattering"})),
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
    elif definition.same_as and text.lower() == SAME:
        value = SAME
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
