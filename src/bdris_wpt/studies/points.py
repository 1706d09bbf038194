"""From a point's values to the objects that they name."""

from collections.abc import Iterable, Mapping
from typing import Any

from bdris_wpt.analysis.points import Point
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import parameters_of, section
from bdris_wpt.config.parameters import PARAMETERS, SCENARIO, without_sections
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.model.propagation.variants import NoSurface, StructuralScattering
from bdris_wpt.parts import Context, StandIns, experiment_of, spec_from_config
from bdris_wpt.plugins.calling import UserCode
from bdris_wpt.plugins.channels import UserChannels
from bdris_wpt.plugins.method import UserMethod
from bdris_wpt.plugins.quantity import UserQuantity
from bdris_wpt.plugins.tracking.code import PluginCode
from bdris_wpt.registry import CHANNEL_MODELS, METHODS
from bdris_wpt.solvers.experiment import Experiment

_DEFAULTS: dict[str, Any] = {key: definition.default for key, definition in PARAMETERS.items()}
_TODAYS: StandIns = {}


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
    context = Context(size, plugins, stand_ins)
    method = context.chosen(values["method"], values, METHODS, UserMethod)
    return experiment_of(method, spec_from_config(values, context), values, context)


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
    channels.base.require_reference(experiment.true.hardware.component.reference_ohm)
    own = {name: UserQuantity(UserCode(plugins[name], section(values, name))) for name in quantities}
    point = Point(**vars(experiment), values=values, channels=channels, quantities=own)
    point.require_solvable(channels.size)
    return point
