"""Exactly what a point's channels and designs depend on. Points that agree on it share them.

Stored archives are checked against these, so a new parameter may add a key only where it is off its default.
"""

from bdris_wpt.analysis.points import Point
from bdris_wpt.base.parameters import values_of
from bdris_wpt.pipeline.jobs import Spec
from bdris_wpt.readers.own_channels import OwnChannels
from bdris_wpt.solvers.sdr.probe import Probe


def channel_spec(point: Point) -> Spec:
    """Return all that a point's channels depend on."""
    source = point.channels.source
    spec: Spec = {} if source is point.channels else {**point.channels.identity()}
    if isinstance(source, OwnChannels):
        others = [file.sha256 for _, file in source.others]
        spec |= {"file_sha256": source.file.sha256, "options": source.identity()}
        return spec | ({"other_files_sha256": others} if others else {})
    model = point.values["channel_model"]
    return spec | {"scenario": source.identity()} | ({} if model == "rician" else {"channel_model": model})


def design_spec(point: Point) -> Spec:
    """Return all that a point's designs depend on, beside its channels."""
    problem = point.assumed
    later: Spec = {"hardware": problem.hardware.identity(), "ignores_coupling": problem.ignores_coupling}
    later["receiver_weights"] = list(problem.receiver_weights)
    later["limits"] = {key: value for limit in problem.limits for key, value in values_of(limit).items()}
    if point.values["objective"] != "sum":
        later["objective"] = point.values["objective"]
    return {key: value for key, value in later.items() if value} | {
        "architecture": problem.architecture.name,
        "method": point.values["method"],
        "power_dbm": point.values["power_dbm"],
        "seed": problem.seed,
        "estimation_error_db": problem.estimation_error_db,
        "settings": point.method.identity(problem.architecture),
        "rectifier": point.assumed_rectifier,
        "rectifier_values": problem.rectifier.identity(),
    }


def certificate_spec(point: Point) -> Spec:
    """Return all that a point's certificates depend on. They hold for every method and hardware."""
    problem = point.true
    return {
        "architecture": problem.architecture.name,
        "power_dbm": point.values["power_dbm"],
        "rectifier_values": problem.rectifier.identity(),
        "receiver_weights": list(problem.receiver_weights),
    }


def probe_spec(probe: Probe) -> Spec:
    """Return all that a sample of SDPs depends on."""
    first = probe.problems[0]
    return {
        "kind": probe.kind,
        "architectures": [problem.architecture.name for problem in probe.problems],
        "realizations": probe.realizations,
        "sdps": probe.sdps,
        "scenario": probe.channels.identity(),
        "settings": values_of(probe.settings),
        "taylor": values_of(first.rectifier),
        "power_dbm": probe.power_dbm,
        "seed": first.seed,
    }
