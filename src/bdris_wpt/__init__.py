"""Wireless power transfer through a beyond-diagonal reconfigurable intelligent surface.

The names below are the public surface. Every submodule is internal.
"""

from bdris_wpt.api import dc_current, solve
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.design import Design, StopReason
from bdris_wpt.model.hardware.netlist import spice_netlist
from bdris_wpt.model.rectifiers.diode import Diode
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.project import VERSION
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.sdr.settings import SdrSettings

__version__ = VERSION

__all__ = [
    "Channel",
    "Design",
    "Diode",
    "DirectSettings",
    "InputError",
    "SdrSettings",
    "StopReason",
    "Taylor",
    "dc_current",
    "solve",
    "spice_netlist",
]
