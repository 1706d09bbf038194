"""`bdris-wpt export` and `compare`: for a researcher whose method is not in Python."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from tqdm import tqdm
from typer import Argument, Context, Option

from bdris_wpt.analysis.quantities import QUANTITIES
from bdris_wpt.api import require_solvable
from bdris_wpt.base.arrays import Real
from bdris_wpt.base.errors import InputError, error_context
from bdris_wpt.base.parameters import Value
from bdris_wpt.base.units import dbm_to_w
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
from bdris_wpt.model.solution import Solution
from bdris_wpt.readers.channel_file import ChannelFile, read_channels
from bdris_wpt.readers.formats.entries import MAX_ARRAY_ENTRIES
from bdris_wpt.registry import METHODS
from bdris_wpt.solvers.designer import Realization, in_batches
from bdris_wpt.solvers.evaluation import evaluate
from bdris_wpt.solvers.experiment import Experiment
from bdris_wpt.solvers.given_designs import checked_design
from bdris_wpt.storage.exchange import read_designs, write_channels
from bdris_wpt.studies.identity import channel_identity
from bdris_wpt.studies.points import make_channels, make_experiment

# A design to compare is just Θ and a multisine, so it has no components and no rate.
_COMPARED_KEYS = (*keys_of("power_w", "architecture", "rectifier", "receiver_weights", "objective", "limits"), "seed")


def export(
    out: Annotated[Path, Argument(help="The file to write: .mat or .npz.")],
    settings: Annotated[
        list[str] | None, Argument(metavar="[KEY=VALUE]...", help="Parameters, as in elements=8 realizations=50.")
    ] = None,
    configfile: Annotated[Path | None, Option(help="A config whose top-level parameters to start from.")] = None,
) -> None:
    """Write a scenario's channels: the same that the workflow draws."""
    from bdris_wpt.config.plugins import find_plugins
    from bdris_wpt.config.reading import nested
    from bdris_wpt.config.schema import load_config

    require_writable([], {"OUT": (out, ARRAYS)})
    if out.exists():
        raise InputError(f"{out}: exists; choose another name, or delete it first")
    pairs = [setting.partition("=") for setting in settings or []]
    if wrong := [key for key, sign, _ in pairs if not sign]:
        raise InputError(f"{wrong[0]}: must be KEY=VALUE, as in elements=8")
    config = load_config(filter(None, [configfile]), nested({key.replace("-", "_"): value for key, _, value in pairs}))
    values = config.with_options()
    count = config.parameters["realizations"]
    model = make_channels(values, find_plugins(config.plugins, Path(), from_archive=False))
    size = model.size
    if count > (most := MAX_ARRAY_ENTRIES // (size.tones * size.elements * max(size.antennas, size.receivers))):
        raise InputError(f"realizations: a file holds at most {most:,} of this size")
    channels = []
    for realization in tqdm(range(count), unit="channel", delay=1, leave=False, disable=None):
        with error_context(f"realization {realization}"):
            channels.append(model.draw(realization))
    stated = {key: str(values[key]) if key == "seed" else values[key] for key in ("seed", "channel_model", "power_dbm")}
    scenario = {re.sub("[.-]", "_", f"scenario_{key}"): value for key, value in channel_identity(values, model).items()}
    write_channels(out, channels, stated | scenario | {"power_w": dbm_to_w(values["power_dbm"])})
    print(f"Wrote {out}: {read_channels(out).description()}")


@with_options(*_COMPARED_KEYS)
def compare(
    context: Context,
    channels: Annotated[Path, Argument(help="Channels, as from `export`.")],
    designs: Annotated[Path, Argument(help="Your theta and waveform for each of them: .mat or .npz.")],
    out: Annotated[Path | None, Option(help="Write each realization's currents to this CSV.")] = None,
    theta: Annotated[str, Option(help="The array of surfaces, if it is not called theta.")] = "",
    waveform: Annotated[str, Option(help="The array of waveforms, if it is not called waveform or s.")] = "",
    **_: Value,
) -> None:
    """Check your own designs, and set their currents beside those of our methods on the same channels."""
    import pandas as pd

    from bdris_wpt.analysis.tables.statistics import Estimate
    from bdris_wpt.analysis.tables.writing import write_csv

    require_writable([channels, designs, *files_named(context)], {"--out": (out, (".csv",))})
    file = channels_in(channels, context)
    values = values_in(context, _COMPARED_KEYS)
    yours = make_experiment(values, file.size, plugins={})
    true = yours.true
    stem = QUANTITIES[true.objective.quantity].stem
    currents: dict[str, list[float]] = {"yours": []}
    rectified_w = []
    for index, design in enumerate(zip(*read_designs(designs, len(file), file.size, theta, waveform), strict=True)):
        problem = true.on(file.channel(index), index)
        with error_context(f"{designs}, realization {index} (in MATLAB, {index + 1})"):
            surface, sent = checked_design(yours.assumed.on(problem.channel, index), *design)
            evaluated = evaluate([problem], [Solution.of(surface, sent)])
            evaluated.require_passive()
        currents["yours"].append(float(evaluated.value[0]))
        rectified_w.append(evaluated.rectified_power_w)
    with error_context(designs):
        true.rectifier.require_in_range(np.concatenate(rectified_w))
    print(
        f"{designs}: all {len(file)} designs are feasible for {true.architecture.name} at {values['power_dbm']:g} dBm"
    )

    for method in METHODS:
        try:
            experiment = make_experiment(values | {"method": method}, file.size, plugins={})
            currents[method] = _currents_a(experiment, file, method)
        except InputError as error:
            warn(f"left out: {error}")
    means = {name: Estimate.mean(values) for name, values in currents.items()}
    heading = f"mean {stem} in A (95% interval)".ljust(38) + "  "
    print(f"{'':8}{heading}yours over it (paired 95% interval)")
    for name, mean in means.items():
        ratio = "" if name == "yours" else _with_interval(means["yours"] / mean, ".4f")
        print(f"{name:8}{_with_interval(mean, '.3e'):{len(heading)}}{ratio}".rstrip())
    if out:
        columns = {f"{stem}_{name}_a": values for name, values in currents.items()}
        write_csv(out, pd.DataFrame({"realization": np.arange(len(file))} | columns))
    print(f"Wrote {out}" if out else "Nothing was written; give --out for each realization's currents.")


def _currents_a(experiment: Experiment, file: ChannelFile, title: str) -> list[float]:
    def solved(batch: Sequence[Realization]) -> tuple[Real, Real]:
        evaluated = experiment.evaluate(batch, experiment.run(batch))
        evaluated.require_passive()
        return evaluated.value, evaluated.rectified_power_w

    require_solvable(experiment, file.size)
    numbers = tqdm(range(len(file)), title, unit="design", delay=1, leave=False, disable=None)
    realizations = (Realization(number, file.channel(number)) for number in numbers)
    currents_a, rectified_w = map(np.concatenate, zip(*in_batches(solved, title, file.size, realizations), strict=True))
    with error_context(title):
        experiment.true.rectifier.require_in_range(rectified_w)
    return list(currents_a)


def _with_interval(estimate: Any, style: str) -> str:
    low, high = estimate.interval()
    return f"{estimate.value:{style}}" + ("" if np.isnan(low) else f" ({low:{style}} to {high:{style}})")
