"""What a point's results depend on, by config keys. It is found from the parameters that the classes declare.

Points with the same identity share their channels or designs. A key that has no effect stays out of it.
"""

from collections.abc import Mapping
from typing import Any

from bdris_wpt.analysis.points import Point
from bdris_wpt.base.parameters import Value, values_of
from bdris_wpt.config.parameters import SCENARIO
from bdris_wpt.model.problem import ProblemShape
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.parts import PARTS, assumed_rectifier, identity_of_choice, identity_of_setup
from bdris_wpt.plugins.calling import user_code_in
from bdris_wpt.plugins.channels import UserChannels
from bdris_wpt.readers.options import ROLES, with_files_renamed
from bdris_wpt.readers.own_channels import OwnChannels
from bdris_wpt.solvers.certificate.bound import DEPENDS_ON as CERTIFIED_PARTS

Identity = dict[str, Any]


def channel_identity(values: Mapping[str, Value], channels: ChannelModel) -> Identity:
    """Return all that the channels of a point with these values depend on."""
    base = channels.base
    variants = _picked(values, "surface", *(["structural_scattering"] if values["surface"] else []))
    if isinstance(base, OwnChannels):
        return _file_identity(base) | variants
    scenario = values_of(base.scenario) if isinstance(base, UserChannels) else {}  # any value may matter to it
    return identity_of_choice("channel_model", values["channel_model"], base, values, SCENARIO) | scenario | variants


def design_identity(point: Point) -> Identity:
    """Return all that a point's designs depend on, beside its channels."""
    values = point.values
    identity = identity_of_choice("method", values["method"], point.method, values)
    identity |= _picked(values, "seed", "estimation_error_db")
    if point.channels.size.is_coupled or user_code_in(point.channels):  # a plug-in's channel can be coupled anyway
        identity |= _picked(values, "design_coupling")
    return identity | identity_of_setup(point.assumed, {**values, "rectifier": assumed_rectifier(values, point.method)})


def certificate_identity(point: Point) -> Identity:
    """Return all that a point's certificates depend on, beside its channels."""
    return identity_of_setup(point.true, point.values, CERTIFIED_PARTS)


def design_keys(shape: ProblemShape) -> list[str]:
    """Return the keys with which a designer can ignore something that this problem has."""
    return [feature.ignored_by.partition(":")[0] for feature in shape.features() if feature.ignored_by]


def keys_in_use(point: Point) -> set[str]:
    """Return the keys that have an effect on a point's rows in the tables."""
    keys = {*channel_identity(point.values, point.channels), *design_identity(point), *design_keys(point.true_shape)}
    keys |= {key for name, part in point.true.parts().items() for key in PARTS[name].keys_in_use(part, point.values)}
    keys |= {"waveform", "channels.file", *(key for key in point.values if key.partition(".")[0] in point.quantities)}
    return keys if point.is_deterministic else keys | {"realizations"}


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
