"""Exactly what a point's channels and designs depend on. Points that agree on it share them."""

import math
from dataclasses import fields
from typing import Any

from bdris_wpt.analysis.points import Point, design_rectifier, section
from bdris_wpt.model.propagation.generator import Scenario
from bdris_wpt.pipeline.source import source_digest

_FILE_READERS = ("files.channel_file",)


def scenario_of(point: Point) -> dict[str, Any]:
    """Return the fields of `Scenario` that have an effect at this point."""
    idle: set[str] = set()
    if point["rician_factor_db"] == math.inf:
        idle = {"seed", "bandwidth_hz", "delay_profile", "taps", "max_delay_s"}
    elif point["delay_profile"] != "uniform":
        idle = {"taps", "max_delay_s"}
    return {field.name: point[field.name] for field in fields(Scenario) if field.name not in idle}


def channel_spec(point: Point, file_sha256: str | None) -> dict[str, Any]:
    if file_sha256 is None:
        return {"scenario": scenario_of(point), "source": source_digest("channels", _FILE_READERS)}
    options = {key: value for key, value in section(point, "channels").items() if key != "file"}
    return {"file_sha256": file_sha256, "options": options, "source": source_digest("channels", ("model.propagation",))}


def design_spec(point: Point) -> dict[str, Any]:
    method, rectifier = point["method"], design_rectifier(point)
    settings = section(point, method)
    if method == "sdr" and point["architecture"] == "diagonal":
        del settings["reduce"], settings["phase_draws"]
    idle = {
        "solvers.direct": method == "sdr",
        "solvers.sdr": method == "direct",
        "solvers.direct.networks": point["architecture"] != "tree",
        "solvers.sdr.structured": settings.get("backend") == "scs",
        "model.rectifiers.diode": rectifier == "taylor",
        "model.propagation.estimation": point["estimation_error_db"] == -math.inf,
    }
    return {key: point[key] for key in ("architecture", "method", "power_dbm", "seed", "estimation_error_db")} | {
        "settings": settings,
        "rectifier": rectifier,
        "rectifier_values": section(point, rectifier),
        "source": source_digest("optimize", tuple(module for module, is_idle in idle.items() if is_idle)),
    }
