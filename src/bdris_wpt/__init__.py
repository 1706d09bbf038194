"""Wireless power transfer through a beyond-diagonal reconfigurable intelligent surface.

The names below are the public surface. Every submodule is internal.
"""

from typing import TYPE_CHECKING, Any

from bdris_wpt.api import best_waveform, certify, check_gradient, dc_current, solve
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.design import Design
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.hardware.netlist import spice_netlist
from bdris_wpt.model.hardware.varactor import Varactor
from bdris_wpt.model.information import Information
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.propagation.geometric import Geometric
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.model.rectifiers.diode import Diode
from bdris_wpt.model.rectifiers.efficiency_curve import EfficiencyCurve
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.rectifiers.rectenna import Rectenna
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.model.solution import StopReason
from bdris_wpt.project import VERSION
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.sdr.settings import SdrSettings

if TYPE_CHECKING:
    from bdris_wpt.results.load import load_results

__version__ = VERSION

__all__ = [
    "Channel",
    "Design",
    "Diode",
    "DirectSettings",
    "EfficiencyCurve",
    "Geometric",
    "Hardware",
    "Information",
    "InputError",
    "Problem",
    "Rectenna",
    "Rectifier",
    "Scenario",
    "SdrSettings",
    "StopReason",
    "Taylor",
    "Varactor",
    "best_waveform",
    "certify",
    "check_gradient",
    "dc_current",
    "load_results",
    "solve",
    "spice_netlist",
]


def __getattr__(name: str) -> Any:
    """`load_results` brings in pandas, which no solve needs."""
    if name != "load_results":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from bdris_wpt.results.load import load_results

    return load_results
