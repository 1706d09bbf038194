"""From a point's values to the objects that they name."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bdris_wpt.analysis.points import Point
from bdris_wpt.base.errors import InputError
from bdris_wpt.config.parameters import HARDWARE, SCENARIO, section
from bdris_wpt.files.own_channels import OwnChannels
from bdris_wpt.model.hardware.parts import Hardware
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.registry import CHANNEL_MODELS, METHODS, RECTIFIERS, make_architecture


def make_point(values: Mapping[str, Any], file: ChannelModel | None = None) -> Point:
    """Return the point, or refuse a combination that its method does not support or that would exhaust memory."""
    model = values["channel_model"]
    channels = file or CHANNEL_MODELS[model](**{key: values[key] for key in SCENARIO}, **section(values, model))
    method = METHODS[values["method"]](**section(values, values["method"]))
    architecture = make_architecture(values["architecture"], channels.size.elements)
    method.check(architecture, channels.size)

    true, wanted = values["rectifier"], values["design_rectifier"]
    able = [name for name, kind in RECTIFIERS.items() if issubclass(kind, method.designs_for)]
    if wanted not in ("same", *able):
        raise InputError(f"design_rectifier: method {values['method']!r} can design for {', '.join(able)} only")
    assumed = wanted if wanted != "same" else true if true in able else able[0]

    def problem(rectifier: str) -> ProblemSpec:
        made = RECTIFIERS[rectifier](**section(values, rectifier))
        return ProblemSpec(architecture, values["power_dbm"], made, values["seed"])

    return Point(
        values,
        channels,
        method,
        assumed=replace(problem(assumed), estimation_error_db=values["estimation_error_db"]),
        true=replace(problem(true), hardware=Hardware(**{key: values[key] for key in HARDWARE})),
        assumed_rectifier=assumed,
    )


def keys_in_use(point: Point) -> set[str]:
    """Return the parameters that have an effect at this point."""
    values, hardware = point.values, point.true.hardware
    keys = {"seed", "power_dbm", "architecture", "method", "waveform", "rectifier", "design_rectifier"}
    keys |= {"estimation_error_db", *(() if point.is_deterministic else ["realizations"])}
    keys |= set(HARDWARE) - set(() if hardware.frequency_dependent else ("carrier_hz", "bandwidth_hz"))
    keys |= {f"{values['method']}.{key}" for key in point.method.identity(point.true.architecture)}
    keys |= {key for key in values if key.partition(".")[0] in (values["rectifier"], point.assumed_rectifier)}
    if not isinstance(point.channels, OwnChannels):
        own = {key if key in SCENARIO else f"{values['channel_model']}.{key}" for key in point.channels.identity()}
        keys |= {"channel_model", *own}
    return keys
