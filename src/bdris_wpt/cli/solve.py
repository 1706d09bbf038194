"""`bdris-wpt solve`: designs for one's own channels."""

import math
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from tqdm import tqdm
from typer import Argument, Context, Option

from bdris_wpt import api
from bdris_wpt.base.errors import InputError, error_context
from bdris_wpt.base.parameters import counts, parameters_of, values_of
from bdris_wpt.base.units import dbm_to_w
from bdris_wpt.cli.options import ARRAYS, channels_in, files_named, option, rectifier_values, require_writable, warn
from bdris_wpt.config.parameters import PARAMETERS, label_of
from bdris_wpt.config.points import extension_keys_in_use, make_experiment
from bdris_wpt.config.reading import typed_path
from bdris_wpt.model.design import StopReason, built_surface
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.hardware.netlist import spice_netlist
from bdris_wpt.model.problem import ProblemSpec, weights_or_ones
from bdris_wpt.model.rectifiers.diode import Diode
from bdris_wpt.model.rectifiers.rectenna import Rectenna
from bdris_wpt.readers.channel_file import ChannelFile
from bdris_wpt.readers.options import flag
from bdris_wpt.registry import RECTIFIERS
from bdris_wpt.solvers.certificate.bound import certificate, ignored_limits, require_covered
from bdris_wpt.solvers.evaluation import LARGE_SERIES_RATIO
from bdris_wpt.solvers.experiment import Realization
from bdris_wpt.solvers.interface import ProblemShape
from bdris_wpt.storage.atomic import write_text
from bdris_wpt.storage.design_file import COMPONENT_FIELDS, design_fields, require_output_fits, write_designs


def solve(
    context: Context,
    file: Annotated[Path, Argument(help="Channels in a NumPy, MATLAB, HDF5 or Touchstone file.")],
    out: Annotated[Path | None, Option(help="Write the designs and their component values: .npz or .mat.")] = None,
    power_dbm: float = option("power_dbm"),
    architecture: str = option("architecture"),
    method: str = option("method"),
    rectifier: str = option("rectifier"),
    seed: int = option("seed"),
    receiver_weights: str = option("receiver_weights"),
    objective: str = option("objective"),
    headroom_db: float = option("headroom_db"),
    design_headroom: str = option("design_headroom"),
    axes: str = option("channels.axes"),
    incident: str = option("channels.incident"),
    reflected: str = option("channels.reflected"),
    direct: str = option("channels.direct"),
    coupling: str = option("channels.coupling"),
    coupling_kind: str = option("channels.coupling_kind"),
    coupling_reference_ohm: str = option("channels.coupling_reference_ohm"),
    path_loss_db: str = option("channels.path_loss_db"),
    incident_axes: str = option("channels.incident_axes"),
    reflected_axes: str = option("channels.reflected_axes"),
    direct_axes: str = option("channels.direct_axes"),
    transmit_ports: str = option("channels.transmit_ports"),
    receive_ports: str = option("channels.receive_ports"),
    band_hz: str = option("channels.band_hz"),
    design_coupling: str = option("design_coupling"),
    max_susceptance_s: float = option("max_susceptance_s"),
    susceptance_bits: float = option("susceptance_bits"),
    quality_factor: float = option("quality_factor"),
    leakage_s: float = option("leakage_s"),
    frequency_dependent: bool = option("frequency_dependent"),
    design_hardware: str = option("design_hardware"),
    carrier_hz: float = option("carrier_hz"),
    bandwidth_hz: float = option("bandwidth_hz"),
    load_ohm: float = option("diode.load_ohm"),
    saturation_current_a: float = option("diode.saturation_current_a"),
    ideality: float = option("diode.ideality"),
    thermal_voltage_v: float = option("diode.thermal_voltage_v"),
    antenna_ohm: float = option("diode.antenna_ohm"),
    diodes: int = option("rectenna.diodes"),
    match_ohm: float = option("rectenna.match_ohm"),
    loss_s: float = option("rectenna.loss_s"),
    series_ohm: float = option("rectenna.series_ohm"),
    breakdown_v: float = option("rectenna.breakdown_v"),
    breakdown_current_a: float = option("rectenna.breakdown_current_a"),
    curve: str = option("efficiency_curve.file"),
    certify: Annotated[bool, Option("--certify", help="Prove how far the best design can be above this one.")] = False,
    plot: Annotated[
        Path | None, Option(help="Plot one design's tones, envelope and |theta|: .png, .pdf or .svg.")
    ] = None,
    netlist: Annotated[Path | None, Option(help="Write one design's rectifier circuit for ngspice.")] = None,
    realization: Annotated[int, Option(help="The design for --plot and --netlist, counted from 0.")] = 0,
    receiver: Annotated[int, Option(help="The receiver for --plot and --netlist, counted from 0.")] = 0,
) -> None:
    """Design the surface and the waveform for the channels in a file."""
    circuit = _rectifier_circuit(context.params, rectifier, is_needed=netlist is not None)
    if design_headroom != "same" and headroom_db == math.inf:
        raise InputError("--design-headroom has no effect without --headroom-db")
    if bandwidth_hz != Hardware.bandwidth_hz and not frequency_dependent:
        raise InputError("--bandwidth-hz has no effect without --frequency-dependent")
    outputs = {"--out": (out, ARRAYS), "--plot": (plot, (".png", ".pdf", ".svg")), "--netlist": (netlist, ())}
    require_writable([file, *files_named(context), *([typed_path(curve)] if curve else [])], outputs)

    channels = channels_in(file, context)
    size = channels.size
    counts(0, len(channels) - 1).require("--realization", realization)
    counts(0, size.receivers - 1).require("--receiver", receiver)
    for key in channels.band:
        if context.params[key] not in (getattr(Hardware, key), channels.band[key]):
            raise InputError(f"{flag(key)}: the file's frequencies place the tones; give --band-hz")
    # The option `coupling` names an array. It is not the parameter of that name.
    values = {key: value for key, value in context.params.items() if key in PARAMETERS and key != "coupling"}
    values |= channels.band
    values |= rectifier_values(context)
    experiment = make_experiment(values, size, plugins={})
    if experiment.cannot_design_for_hardware:
        design_hardware = values["design_hardware"] = "ideal"
    true = experiment.true
    wiring, hardware, model = true.architecture, true.hardware, true.rectifier
    if out:
        require_output_fits(len(channels), size.elements, hardware.circuits(size.tones))
    api.require_solvable(experiment, size)
    shape = ProblemShape.planned(true, size)
    if certify:
        require_covered(shape, model)
        warn(*ignored_limits(true.limits))

    rows = []
    stored = []
    warnings = set()
    for index in tqdm(range(len(channels)), unit="design", delay=1, leave=False):
        channel = channels.channel(index)
        with error_context(f"{file}, realization {index}"):
            (design,), warning = api.designs_for(experiment, [Realization(index, channel)], seed)
        if warning:
            warnings.add(warning)
        ratio = design.full_series_ratio or 1
        rows.append((design.i_dc, design.receiver_i_dc, design.upper_bound, ratio, design.stop_reason))
        if out:
            stored.append(design_fields(design, model, hardware.carrier_hz))
            if fault := built_surface(design).rebuild_fault(design.waveform):
                stored[-1] |= {name: np.full_like(stored[-1][name], np.nan) for name in COMPONENT_FIELDS}
                warn(f"realization {index}: {fault}. They are written as NaN")
        if index == realization:
            shown = channel, design
    print(f"{wiring.name} ({wiring.components} components), {method}, {rectifier}, {power_dbm:g} dBm")
    if not hardware.is_ideal:
        limited = (f"{key} {value:g}" for key, value in hardware.identity().items() if value not in (0, math.inf))
        print(f"{label_of('design_hardware', [design_hardware]).names[design_hardware]}: {', '.join(limited)}")
    for limit in true.limits:
        print(f"{label_of('design_headroom', [design_headroom]).names[design_headroom]}: {limit}")
    _summarise(rows, true)
    warn(*warnings)
    if certify:
        bounds_a = _certify(true, channels, float(np.mean([row[0] for row in rows])))
        stored = [fields | {"certificate": bound} for fields, bound in zip(stored, bounds_a, strict=False)]

    channel, design = shown
    if out:
        settings: dict[str, Any] = {"architecture": wiring.name, "method": method, "rectifier": rectifier, "seed": seed}
        settings |= {"power_w": dbm_to_w(power_dbm), "carrier_hz": hardware.carrier_hz} | model.identity()
        settings["objective"] = objective
        settings |= {key: values[key] for key in extension_keys_in_use(shape)}
        if true.receiver_weights:
            settings["receiver_weights"] = true.on(channel, 0).weights
        write_designs(out, stored, channels.is_batch, settings)
    if plot:
        from bdris_wpt.analysis.plots.design import plot_design

        plot_design(plot, channel, design, receiver)
    if netlist:
        write_text(netlist, spice_netlist(channel, design.theta, design.waveform, circuit, receiver=receiver))
    written = [str(path) for path in (out, plot, netlist) if path]
    print(f"Wrote {', '.join(written)}" if written else "Nothing was written; give --out to keep the design.")


def _rectifier_circuit(options: Mapping[str, Any], rectifier: str, is_needed: bool) -> Diode | Rectenna:
    """Return the rectenna if it is chosen, and else the diode. Refuse an option that would have no effect."""
    kind = Rectenna if rectifier == "rectenna" else Diode
    in_use = parameters_of(RECTIFIERS[rectifier]) | (parameters_of(kind) if is_needed else {})
    for key, definition in (parameters_of(Diode) | parameters_of(Rectenna)).items():
        if key not in in_use and options[key] != definition.default:
            owners = [name for name, each in RECTIFIERS.items() if key in parameters_of(each)]
            raise InputError(f"{flag(key)} has no effect without --rectifier {' or '.join(owners)}")
    return kind(**{key: options[key] for key in parameters_of(kind)})


def _certify(true: ProblemSpec, channels: ChannelFile, current_a: float) -> list[float]:
    """Return each realization's certificate in A, and print how near the mean current comes to theirs."""
    numbers = tqdm(range(len(channels)), unit="certificate", delay=1, leave=False)
    bounds_a = [certificate(true.on(channels.channel(index), index)) for index in numbers]
    bound = np.mean(bounds_a)
    print(f"certificate = {bound:.6g} A, which no design exceeds; i_dc is {current_a / (bound or 1):.2%} of it")
    return bounds_a


def _summarise(rows: list[tuple[Any, ...]], true: ProblemSpec) -> None:
    currents, each, bounds, ratios, reasons = map(np.array, zip(*rows, strict=True))
    spread = f" on average, from {currents.min():.4g} to {currents.max():.4g}" if len(rows) > 1 else ""
    print(f"i_dc = {currents.mean():.6g} A{spread}; upper bound {bounds.mean():.6g} A")
    if each.shape[1] > 1:
        print(f"That is the weighted sum of the receivers' {', '.join(f'{mean:.4g}' for mean in each.mean(axis=0))} A")
    if (name := true.objective.quantity) != "current":
        reached_a = true.objective.value(each, weights_or_ones(true.receiver_weights, each.shape[1]))
        print(f"{name} = {reached_a.mean():.6g} A")
    if true.rectifier.has_load:
        power_w = np.mean([sum(map(true.rectifier.dc_power_w, currents_a)) for currents_a in each])
        print(f"DC power = {power_w:.6g} W in {values_of(true.rectifier)['load_ohm']:g} ohm")
    if ratios.max() > LARGE_SERIES_RATIO:
        warn(
            f"the diode's full series gives up to {ratios.max():.3g} times this fourth-order figure. "
            "For the current in a load, use --rectifier rectenna."
        )
    for reason, count in Counter(reasons).items():
        if reason != StopReason.CONVERGED:
            warn(f"{count} of {len(rows)} solves stopped early: {reason}")
