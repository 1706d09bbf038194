"""What a point's results depend on, by config keys. It is found from the parameters that the classes declare.

Points with the same identity share their channels or designs. A key that has no effect stays out of it.
"""

from collections.abc import Collection, Mapping
from typing import Any

from bdris_wpt.analysis.points import Point
from bdris_wpt.base.parameters import Value, identity_of, values_of
from bdris_wpt.config.parameters import LIMIT_KEYS, SCENARIO, information_in
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.plugins.calling import user_code_in
from bdris_wpt.plugins.channels import UserChannels
from bdris_wpt.readers.options import ROLES, with_files_renamed
from bdris_wpt.readers.own_channels import OwnChannels
from bdris_wpt.solvers.interface import ProblemShape

Identity = dict[str, Any]


def channel_identity(values: Mapping[str, Value], channels: ChannelModel) -> Identity:
    """Return all that the channels of a point with these values depend on."""
    source = channels.base
    variants = _picked(values, "surface", *(["structural_scattering"] if values["surface"] else []))
    if isinstance(source, OwnChannels):
        return _file_identity(source) | variants
    scenario = values_of(source.scenario) if isinstance(source, UserChannels) else {}  # any value may matter to it
    return _choice("channel_model", values["channel_model"], source, values, shared=SCENARIO) | scenario | variants


def design_identity(point: Point) -> Identity:
    """Return all that a point's designs depend on, beside its channels."""
    identity = _choice("method", point.values["method"], point.method, point.values)
    identity |= _picked(point.values, "seed", "estimation_error_db", "objective")
    if point.channels.size.is_coupled or user_code_in(point.channels):  # a plug-in's channel can be coupled anyway
        identity |= _picked(point.values, "design_coupling")
    identity |= information_identity(point.values)
    return identity | _link_identity(point, point.assumed, point.assumed_rectifier) | limits_of(point.assumed)


def certificate_identity(point: Point) -> Identity:
    """Return all that a point's certificates depend on, beside its channels. They hold for any method and limits."""
    return _link_identity(point, point.true, point.values["rectifier"])


def information_identity(values: Mapping[str, Value]) -> Identity:
    """Return the keys that ask for a rate, if these values do."""
    return {f"information.{name}": value for name, value in identity_of(information_in(values)).items()}


def limits_of(problem: ProblemSpec) -> Identity:
    """Return the limits of the components, and those of the transmitter that are active."""
    parts = problem.hardware, *problem.limits
    return {key: value for part in parts for key, value in identity_of(part).items()}


def design_keys(shape: ProblemShape) -> list[str]:
    """Return the keys with which a designer can ignore something that this problem has."""
    return [extension.design_key for extension in shape.extensions() if extension.design_key]


def keys_in_use(point: Point) -> set[str]:
    """Return the keys that have an effect on a point's rows in the tables."""
    keys = {*channel_identity(point.values, point.channels), *design_identity(point)}
    keys |= {*certificate_identity(point), *limits_of(point.true), *design_keys(point.true_shape)}
    keys |= {"waveform", "design_rectifier", "channels.file", *LIMIT_KEYS}
    keys |= {key for key in point.values if key.partition(".")[0] in (point.values["rectifier"], *point.quantities)}
    if point.true.receiver.has_decoder:
        keys.add("information.missed")
    return keys if point.is_deterministic else keys | {"realizations"}


def _link_identity(point: Point, problem: ProblemSpec, rectifier: Value) -> Identity:
    identity = _picked(point.values, "architecture", "power_dbm") | {"receiver_weights": list(problem.receiver_weights)}
    return identity | _choice("rectifier", rectifier, problem.rectifier, point.values)


def _choice(key: str, name: Value, part: object, values: Mapping[str, Value], shared: Collection[str] = ()) -> Identity:
    """Return a choice such as `method: sdr`, and its section. Its `shared` parameters are keys without a section."""
    if codes := user_code_in(part):
        own = {**codes[0].options, "plug-in": codes[0].code.signature}
    else:
        own = identity_of(part, values)
    return {key: name} | {each if each in shared else f"{name}.{each}": value for each, value in own.items()}


def _file_identity(channels: OwnChannels) -> Identity:
    """A file counts by its content, not by its name."""
    by_content = {name: f"{file.sha256}.sha" for name, file in channels.others}
    options = values_of(channels.options)
    options |= {role: with_files_renamed(str(options[role]), by_content.__getitem__) for role in ROLES}
    checksums = {
        "file_sha256": channels.file.sha256,
        "other_files_sha256": [file.sha256 for _, file in channels.others],
    }
    return checksums | {f"channels.{key}": value for key, value in options.items()}


def _picked(values: Mapping[str, Value], *keys: str) -> Identity:
    return {key: values[key] for key in keys}
