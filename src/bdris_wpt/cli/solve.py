"""`bdris-wpt solve`: designs for one's own channels."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from tqdm import tqdm
from typer import Argument, Context, Option

from bdris_wpt import api
from bdris_wpt.base.errors import InputError, error_context
from bdris_wpt.base.parameters import Value, counts, identity_of, section, sections_of, values_of
from bdris_wpt.cli.options import (
    ARRAYS,
    channels_in,
    files_named,
    keys_of,
    require_writable,
    values_in,
    warn,
    with_options,
)
from bdris_wpt.config.parameters import PARAMETERS, label_of
from bdris_wpt.model.design import built_surface, dc_power_of
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.hardware.netlist import SUPPORT as NETLIST
from bdris_wpt.model.hardware.netlist import spice_netlist
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.model.rectifiers.diode import Diode
from bdris_wpt.model.rectifiers.rectenna import Rectenna
from bdris_wpt.model.solution import StopReason
from bdris_wpt.parts import LIMIT_KEYS, PARTS, short_name
from bdris_wpt.readers.channel_file import ChannelFile
from bdris_wpt.readers.options import flag
from bdris_wpt.registry import COMPONENT_KINDS
from bdris_wpt.solvers.certificate.bound import SUPPORT as CERTIFICATE
from bdris_wpt.solvers.certificate.bound import certificate, ignored_limits
from bdris_wpt.solvers.designer import Realization
from bdris_wpt.solvers.evaluation import LARGE_SERIES_RATIO
from bdris_wpt.solvers.experiment import Experiment
from bdris_wpt.storage.atomic import write_text
from bdris_wpt.storage.design_file import design_fields, require_output_fits, write_designs
from bdris_wpt.studies.identity import design_keys
from bdris_wpt.studies.points import make_experiment

_KEYS = ("method", *keys_of(*PARTS), "design_coupling", "seed")


@with_options(*_KEYS)
def solve(
    context: Context,
    file: Annotated[Path, Argument(help="Channels in a NumPy, MATLAB, HDF5 or Touchstone file.")],
    out: Annotated[Path | None, Option(help="Write the designs and their component values: .npz or .mat.")] = None,
    certify: Annotated[bool, Option("--certify", help="Prove how far the best design can be above this one.")] = False,
    plot: Annotated[
        Path | None, Option(help="Plot one design's tones, envelope and |theta|: .png, .pdf or .svg.")
    ] = None,
    netlist: Annotated[Path | None, Option(help="Write one design's rectifier circuit for ngspice.")] = None,
    realization: Annotated[int, Option(help="The design for --plot and --netlist, counted from 0.")] = 0,
    receiver: Annotated[int, Option(help="The receiver for --plot and --netlist, counted from 0.")] = 0,
    **_: Value,
) -> None:
    """Design the surface and the waveform for the channels in a file."""
    circuit = "rectenna" if context.params["rectifier"] == "rectenna" else "diode"
    values = values_in(context, _KEYS, other_rectifier=circuit if netlist else "")
    if values["design_headroom"] != "same" and all(values[key] == each.default for key, each in LIMIT_KEYS.items()):
        raise InputError(f"--design-headroom has no effect without {' or '.join(map(flag, LIMIT_KEYS))}")
    has_susceptances = values["component"] == PARAMETERS["component"].default
    if values["bandwidth_hz"] != Hardware.bandwidth_hz and has_susceptances and not values["frequency_dependent"]:
        raise InputError("--bandwidth-hz has no effect without --frequency-dependent, or another --component")
    for key in sections_of(COMPONENT_KINDS):
        if values[key] != PARAMETERS[key].default and (kind := key.partition(".")[0]) != values["component"]:
            raise InputError(f"{flag(short_name(key))} has no effect without --component {kind}")
    outputs = {"--out": (out, ARRAYS), "--plot": (plot, (".png", ".pdf", ".svg")), "--netlist": (netlist, ())}
    require_writable([file, *files_named(context)], outputs)

    channels = channels_in(file, context)
    size = channels.size
    counts(0, len(channels) - 1).require("--realization", realization)
    counts(0, size.receivers - 1).require("--receiver", receiver)
    for key in channels.band:
        if context.params[key] not in (getattr(Hardware, key), channels.band[key]):
            raise InputError(f"{flag(key)}: the file's frequencies place the tones; give --band-hz")
    values |= channels.band
    experiment = _experiment(values, size)
    if experiment.cannot_design_for_hardware:
        values["design_hardware"] = "ideal"
    true = experiment.true
    topology, hardware, model = true.architecture, true.hardware, true.rectifier
    channels.require_reference(hardware.component.reference_ohm)
    if out:
        require_output_fits(
            len(channels), size.elements, hardware.circuits(size.tones) * (1 + true.receiver.has_decoder)
        )
    shape = true.shape(size)
    if netlist:
        NETLIST.require(shape.features())
    if certify:
        CERTIFICATE.require(shape.features())
        warn(*ignored_limits(true.limits))

    rows = []
    rates = []
    stored = []
    rectified_w = []
    for index in tqdm(range(len(channels)), unit="design", delay=1, leave=False, disable=None):
        channel = channels.channel(index)
        with error_context(f"{file}, realization {index}"):
            (design,), powers_w = api.designs_for(experiment, [Realization(index, channel)], true.seed)
        rectified_w.append(powers_w)
        ratio = design.full_series_ratio or 1
        rows.append(
            (
                design.i_dc,
                design.receiver_i_dc,
                design.upper_bound,
                ratio,
                design.stop_reason,
                dc_power_of(design, model),
            )
        )
        rates.append((design.rate, design.splitting, *design.receiver_rates))
        if out:
            stored.append(design_fields(design, true))
            for each in design.end_points or [design]:
                if fault := built_surface(each).rebuild_fault():
                    warn(f"realization {index}: {fault}. They are written as NaN")
        if index == realization:
            shown = channel, design
    model.require_in_range(np.concatenate(rectified_w))
    choices = f"{values['method']}, {values['rectifier']}, {values['power_dbm']:g} dBm"
    print(f"{topology.name} ({topology.components} components), {choices}")
    if not hardware.is_ideal:
        stated = identity_of(hardware.component) | identity_of(hardware)
        limited = [] if has_susceptances else [values["component"]]
        limited += [f"{key} {value:g}" for key, value in stated.items() if value not in (0, math.inf)]
        print(f"{_in_words('design_hardware', values)}: {', '.join(limited)}")
    for limit in true.limits:
        print(f"{_in_words('design_headroom', values)}: {limit}")
    if true.receiver.has_decoder:
        rate_bits, splitting, *each_bits = np.mean(rates, axis=0)
        scheme = _in_words("information.scheme", values)
        print(f"{scheme}: rate = {rate_bits:.6g} bit/s/Hz, and the rectifier gets {100 * splitting:.4g}% of the signal")
        if len(each_bits) > 1:
            print(f"The receivers' own rates are {', '.join(f'{each:.4g}' for each in each_bits)} bit/s/Hz")
    _summarise(rows, true)
    if certify:
        bounds_a = _certify(true, channels, float(np.mean([row[0] for row in rows])))
        stored = [fields | {"certificate": bound} for fields, bound in zip(stored, bounds_a, strict=False)]

    channel, design = shown
    if out:
        settings = {key: values[key] for key in ("method", "seed", *design_keys(shape)) if key in values}
        for name, part in true.parts().items():
            settings |= PARTS[name].in_design_file(part, values)
        write_designs(out, stored, channels.is_batch, settings)
    if plot:
        from bdris_wpt.analysis.plots.design import plot_design

        plot_design(plot, channel, design, receiver)
    if netlist:
        rectifier = (Rectenna if circuit == "rectenna" else Diode)(**section(values, circuit))
        write_text(netlist, spice_netlist(channel, design.theta, design.waveform, rectifier, receiver=receiver))
    written = [str(path) for path in (out, plot, netlist) if path]
    print(f"Wrote {', '.join(written)}" if written else "Nothing was written; give --out to keep the design.")


def _experiment(values: Mapping[str, Value], size: LinkSize) -> Experiment:
    """Return the experiment for these options. A refusal names a rate's options, and not its config keys."""
    try:
        experiment = make_experiment(values, size, plugins={})
        api.require_solvable(experiment, size)
    except InputError as error:
        raise InputError(re.sub(r"information\.\w+", lambda key: flag(short_name(key[0])), str(error))) from None
    for key in keys_of("receiver"):
        if not experiment.true.receiver.has_decoder and values[key] != PARAMETERS[key].default:
            raise InputError(f"{flag(short_name(key))} has no effect without --rate-bits or --rate-share")
    return experiment


def _in_words(key: str, values: Mapping[str, Value]) -> str:
    return label_of(key, [values[key]]).names[values[key]]


def _certify(true: ProblemSpec, channels: ChannelFile, current_a: float) -> list[float]:
    """Return each realization's certificate in A, and print how near the mean current comes to theirs."""
    numbers = tqdm(range(len(channels)), unit="certificate", delay=1, leave=False, disable=None)
    bounds_a = [certificate(true.on(channels.channel(index), index)) for index in numbers]
    bound = np.mean(bounds_a)
    print(f"certificate = {bound:.6g} A, which no design exceeds; i_dc is {current_a / (bound or 1):.2%} of it")
    return bounds_a


def _summarise(rows: list[tuple[Any, ...]], true: ProblemSpec) -> None:
    currents, each, bounds, ratios, reasons, powers_w = map(np.array, zip(*rows, strict=True))
    spread = f" on average, from {currents.min():.4g} to {currents.max():.4g}" if len(rows) > 1 else ""
    print(f"i_dc = {currents.mean():.6g} A{spread}; upper bound {bounds.mean():.6g} A")
    if each.shape[1] > 1:
        print(f"That is the weighted sum of the receivers' {', '.join(f'{mean:.4g}' for mean in each.mean(axis=0))} A")
    if (name := true.objective.quantity) != "current":
        reached_a = true.objective.value(each, true.weights_of(each.shape[1]))
        print(f"{name} = {reached_a.mean():.6g} A")
    if true.rectifier.has_load:
        load_ohm = values_of(true.rectifier).get("load_ohm")
        print(f"DC power = {powers_w.mean():.6g} W" + (f" in {load_ohm:g} ohm" if load_ohm else ""))
    if ratios.max() > LARGE_SERIES_RATIO:
        warn(
            f"the diode's full series gives up to {ratios.max():.3g} times this fourth-order figure. "
            "For the current in a load, use --rectifier rectenna."
        )
    for reason, count in Counter(reasons).items():
        if reason != StopReason.CONVERGED:
            warn(f"{count} of {len(rows)} solves stopped early: {reason}")
