"""From a point's values to the objects that they name."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from bdris_wpt.analysis.points import Point
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import parameters_of
from bdris_wpt.base.units import dbm_to_w
from bdris_wpt.config.parameters import (
    HARDWARE,
    PARAMETERS,
    SCENARIO,
    information_in,
    section,
    weights_in,
    without_sections,
)
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.model.propagation.variants import NoSurface, StructuralScattering
from bdris_wpt.model.transmitter import active
from bdris_wpt.plugins.calling import UserCode
from bdris_wpt.plugins.channels import UserChannels
from bdris_wpt.plugins.method import UserMethod
from bdris_wpt.plugins.quantity import UserQuantity
from bdris_wpt.plugins.rectifier import UserRectifier
from bdris_wpt.plugins.tracking.code import PluginCode
from bdris_wpt.registry import CHANNEL_MODELS, LIMITS, METHODS, OBJECTIVES, RECTIFIERS, make_architecture
from bdris_wpt.solvers.experiment import Experiment
from bdris_wpt.solvers.interface import Method

_Part = TypeVar("_Part")
# What makes a part in place of its class, for a stored run whose release had other rules.
StandIns = Mapping[Any, Callable[..., Any]]
_TODAYS: StandIns = {}
_DEFAULTS: dict[str, Any] = {key: definition.default for key, definition in PARAMETERS.items()}


def _part(
    name: str,
    values: Mapping[str, Any],
    plugins: Mapping[str, PluginCode],
    ours: Mapping[str, Callable[..., _Part]],
    theirs: Callable[..., _Part],
    stand_ins: StandIns = _TODAYS,
) -> _Part:
    options = section(values, name)
    if name in plugins:
        return theirs(UserCode(plugins[name], options))
    return stand_ins.get(ours[name], ours[name])(**options)


def make_channels(
    values: Mapping[str, Any],
    plugins: Mapping[str, PluginCode],
    file: ChannelModel | None = None,
    stand_ins: StandIns = _TODAYS,
) -> ChannelModel:
    """Return the channels that these values name: those of the `file`, or else of a model."""
    model = file or _channel_model(values, plugins, stand_ins)
    model.require_passive()
    if not values["surface"]:
        if not model.size.has_direct_path:
            raise InputError(
                "surface: false leaves the direct path alone, but there is none; set direct_path_loss_db, or under "
                "positions geometric.direct_blockage_db"
            )
        return NoSurface(model)
    if values["structural_scattering"]:
        return StructuralScattering(model)
    return model


def _channel_model(values: Mapping[str, Any], plugins: Mapping[str, PluginCode], stand_ins: StandIns) -> ChannelModel:
    name = values["channel_model"]
    scenario = {key: values[key] for key in SCENARIO}
    if name in plugins:
        return UserChannels(UserCode(plugins[name], section(values, name)), Scenario(**scenario))
    kind = CHANNEL_MODELS[name]
    shared = {key: value for key, value in scenario.items() if key in parameters_of(kind)}
    return stand_ins.get(kind, kind)(**shared, **section(values, name))


def make_experiment(
    values: Mapping[str, Any],
    size: LinkSize,
    plugins: Mapping[str, PluginCode],
    stand_ins: StandIns = _TODAYS,
) -> Experiment:
    """Return the experiment that these values name, on channels of this size. A key that is missing has its default."""
    values = without_sections(_DEFAULTS, plugins) | dict(values)
    method: Method = _part(values["method"], values, plugins, METHODS, UserMethod)
    limits = [kind(**{key: values[key] for key in parameters_of(kind)}) for kind in LIMITS.values()]
    true = ProblemSpec(
        make_architecture(values["architecture"], size.elements),
        dbm_to_w(values["power_dbm"]),
        _part(values["rectifier"], values, plugins, RECTIFIERS, UserRectifier, stand_ins),
        values["seed"],
        hardware=Hardware(**{key: values[key] for key in HARDWARE}),
        receiver_weights=weights_in(values["receiver_weights"], size.receivers),
        objective=OBJECTIVES[values["objective"]](),
        limits=active(*limits),
        receiver=information_in(values).receiver(),
    )
    return Experiment.of(
        method,
        true,
        design_rectifier=_part(
            _design_rectifier(values, plugins, method), values, plugins, RECTIFIERS, UserRectifier, stand_ins
        ),
        design_hardware=values["design_hardware"],
        design_coupling=values["design_coupling"],
        design_headroom=values["design_headroom"],
        estimation_error_db=values["estimation_error_db"],
        waveform=values["waveform"],
    )


def _design_rectifier(values: Mapping[str, Any], plugins: Mapping[str, PluginCode], method: Method) -> str:
    """Return the name of the rectifier that the method designs for: the true one if it can."""
    true, wanted = values["rectifier"], values["design_rectifier"]
    kinds = RECTIFIERS | {name: UserRectifier for name in (true, wanted) if name in plugins}
    able = [name for name, kind in kinds.items() if issubclass(kind, method.designs_for)]
    if wanted == "same":
        return true if true in able else able[0]
    if wanted not in able:
        raise InputError(f"design_rectifier: method {values['method']!r} can design for {', '.join(able)} only")
    return wanted


def make_point(
    values: Mapping[str, Any],
    plugins: Mapping[str, PluginCode],
    file: ChannelModel | None = None,
    quantities: Iterable[str] = (),
    stand_ins: StandIns = _TODAYS,
) -> Point:
    """Return the point, or refuse a combination that its method does not support or that would exhaust memory.

    `quantities` name the plug-ins of that kind.
    """
    channels = make_channels(values, plugins, file, stand_ins)
    experiment = make_experiment(values, channels.size, plugins, stand_ins)
    assumed_rectifier = _design_rectifier(values, plugins, experiment.method)
    own = {name: UserQuantity(UserCode(plugins[name], section(values, name))) for name in quantities}
    point = Point(
        **vars(experiment), values=values, channels=channels, assumed_rectifier=assumed_rectifier, quantities=own
    )
    point.require_supported(point.shape)
    return point
