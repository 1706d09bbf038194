"""The small experiments on the SDP itself: the back ends' agreement, and SCS's time against M."""

from dataclasses import replace
from typing import Any, NamedTuple

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import identity_of, section
from bdris_wpt.base.units import dbm_to_w
from bdris_wpt.config.parameters import SCENARIO
from bdris_wpt.config.schema import Config
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.pipeline.jobs import Spec
from bdris_wpt.registry import RECTIFIERS, make_architecture
from bdris_wpt.solvers.sdr.probe import Probe
from bdris_wpt.solvers.sdr.scs import too_large_for_scs
from bdris_wpt.solvers.sdr.settings import SdrSettings


class Probes(NamedTuple):
    """The figures need the first group only."""

    agreement: list[Probe]
    claims_agreement: list[Probe]
    timing: list[Probe]


def probes_of(config: Config) -> Probes:
    """Return the samples of SDPs that a config asks for.

    They do not depend on the figures' grids, so a new point reruns none.
    """
    top, agreement, timing = config.parameters, config.agreement, config.timing

    def probe(kind: str, elements: int, tones: int) -> Probe:
        is_timed = kind == "timing"
        block = elements if is_timed else min(elements, 2 * tones)
        if too_large_for_scs(1, block + 1) or too_large_for_scs(elements + 1, 1):
            raise InputError(f"{kind}: {elements} elements and {tones} tones are too many for SCS")
        channels = replace(Scenario(**{key: top[key] for key in SCENARIO}), elements=elements, subcarriers=tones)
        taylor = RECTIFIERS["taylor"](**section(top, "taylor"))
        problems = [
            ProblemSpec(make_architecture(name, elements), dbm_to_w(top["power_dbm"]), taylor, seed=top["seed"])
            for name in (["fully"] if is_timed else ["fully", "diagonal"])
        ]
        settings: dict[str, Any] = section(top, "sdr") | {"backend": "structured", "reduce": not is_timed}
        realizations, sdps = (timing.repeats, 1) if is_timed else (1, agreement.sdps)
        return Probe(kind, channels, problems, SdrSettings(**settings), realizations, sdps, top["power_dbm"])

    return Probes(
        [probe("agreement", *size) for size in dict.fromkeys(agreement.sizes)],
        [probe("agreement", *size) for size in dict.fromkeys(agreement.sizes + agreement.claims_sizes)],
        [probe("timing", elements, timing.subcarriers) for elements in dict.fromkeys(timing.elements)],
    )


def probe_spec(probe: Probe) -> Spec:
    """Return all that a sample of SDPs depends on."""
    first = probe.problems[0]
    return {
        "kind": probe.kind,
        "architectures": [problem.architecture.name for problem in probe.problems],
        "realizations": probe.realizations,
        "sdps": probe.sdps,
        "scenario": identity_of(probe.channels),
        "settings": identity_of(probe.settings),
        "taylor": identity_of(first.rectifier),
        "power_dbm": probe.power_dbm,
        "seed": first.seed,
    }
