"""From a point's values to the objects that they name."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from bdris_wpt.analysis.points import Point
from bdris_wpt.base.errors import InputError
from bdris_wpt.config.parameters import HARDWARE, SCENARIO, section, weights_in
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.plugins.calling import UserCode
from bdris_wpt.plugins.channels import UserChannels
from bdris_wpt.plugins.method import UserMethod
from bdris_wpt.plugins.rectifier import UserRectifier
from bdris_wpt.plugins.source import Source
from bdris_wpt.readers.own_channels import OwnChannels
from bdris_wpt.registry import CHANNEL_MODELS, METHODS, RECTIFIERS, make_architecture
from bdris_wpt.solvers.interface import Method, check_supported

_Part = TypeVar("_Part")


def _part(
    name: str,
    values: Mapping[str, Any],
    plugins: Mapping[str, Source],
    ours: Mapping[str, Callable[..., _Part]],
    theirs: Callable[..., _Part],
) -> _Part:
    options = section(values, name)
    return theirs(UserCode(plugins[name], options)) if name in plugins else ours[name](**options)


def make_channels(values: Mapping[str, Any], plugins: Mapping[str, Source]) -> ChannelModel:
    name, scenario = values["channel_model"], {key: values[key] for key in SCENARIO}
    if name in plugins:
        return UserChannels(UserCode(plugins[name], section(values, name)), Scenario(**scenario))
    return CHANNEL_MODELS[name](**scenario, **section(values, name))


def make_point(values: Mapping[str, Any], plugins: Mapping[str, Source], file: ChannelModel | None = None) -> Point:
    """Return the point, or refuse a combination that its method does not support or that would exhaust memory."""
    channels = file or make_channels(values, plugins)
    method: Method = _part(values["method"], values, plugins, METHODS, UserMethod)
    architecture = make_architecture(values["architecture"], channels.size.elements)

    true, wanted = values["rectifier"], values["design_rectifier"]
    kinds = RECTIFIERS | {name: UserRectifier for name in (true, wanted) if name in plugins}
    able = [name for name, kind in kinds.items() if issubclass(kind, method.designs_for)]
    if wanted not in ("same", *able):
        raise InputError(f"design_rectifier: method {values['method']!r} can design for {', '.join(able)} only")
    assumed = wanted if wanted != "same" else true if true in able else able[0]

    def problem(rectifier: str) -> ProblemSpec:
        return ProblemSpec(
            architecture,
            values["power_dbm"],
            _part(rectifier, values, plugins, RECTIFIERS, UserRectifier),
            values["seed"],
            receiver_weights=weights_in(values["receiver_weights"], channels.size.receivers),
        )

    hardware = hardware_of(values)
    known = replace(
        problem(assumed),
        estimation_error_db=values["estimation_error_db"],
        hardware=hardware if values["design_hardware"] == "same" else Hardware(),
        ignores_coupling=values["design_coupling"] == "none",
    )
    point = Point(values, channels, method, known, replace(problem(true), hardware=hardware), assumed)
    check_supported(method, point.shape)
    return point


def hardware_of(values: Mapping[str, Any]) -> Hardware:
    """A key that a stored run lacks has its default."""
    return Hardware(**{key: values[key] for key in HARDWARE if key in values})


def keys_in_use(point: Point) -> set[str]:
    """Return the parameters that have an effect at this point."""
    values, hardware = point.values, point.true.hardware
    keys = {"seed", "power_dbm", "architecture", "method", "waveform", "rectifier", "design_rectifier"}
    keys |= {"estimation_error_db", "receiver_weights", *(() if point.is_deterministic else ["realizations"])}
    keys |= {"design_hardware"} if not hardware.is_ideal else set()
    keys |= {"design_coupling"} if point.channels.size.is_coupled else set()
    keys |= set(HARDWARE) - set(() if hardware.frequency_dependent else ("carrier_hz", "bandwidth_hz"))
    keys |= {f"{values['method']}.{key}" for key in point.method.identity(point.true.architecture)}
    keys |= {key for key in values if key.partition(".")[0] in (values["rectifier"], point.assumed_rectifier)}
    if not isinstance(point.channels, OwnChannels):
        own = {key if key in SCENARIO else f"{values['channel_model']}.{key}" for key in point.channels.identity()}
        keys |= {"channel_model", "coupling", "antennas", "receivers", *own}
    return keys
