"""How parameters and quantities are worded on a figure."""

import math
from typing import Any

# key → (words, symbol, unit, how many base units that is)
_PARAMETERS = {
    "elements": ("Elements", "$M$", "", 1),
    "subcarriers": ("Tones", "$N$", "", 1),
    "components": ("Tunable components", "", "", 1),
    "iteration": ("Iteration", "", "", 1),
    "tone": ("Tone", "$n$", "", 1),
    "power_dbm": ("Transmit power", r"$P_\mathrm{T}$", "dBm", 1),
    "rician_factor_db": ("Rician factor", r"$\kappa$", "dB", 1),
    "bandwidth_hz": ("Bandwidth", "", "MHz", 1e6),
    "carrier_hz": ("Carrier", r"$f_\mathrm{c}$", "GHz", 1e9),
    "max_delay_s": ("Longest delay", "", "µs", 1e-6),
    "incident_distance_m": ("Distance from the transmitter", r"$d_\mathrm{I}$", "m", 1),
    "reflected_distance_m": ("Distance to the rectenna", r"$d_\mathrm{R}$", "m", 1),
    "estimation_error_db": ("Normalised estimation error", "", "dB", 1),
    "max_susceptance_s": ("Largest susceptance", "", "mS", 1e-3),
    "susceptance_bits": ("Bits per component", "$b$", "", 1),
    "quality_factor": ("Quality factor", "$Q$", "", 1),
    "diode.load_ohm": ("Load", r"$R_\mathrm{L}$", "kΩ", 1e3),
}
_UNITS = {"db": "dB", "deg": "degrees", "ohm": "Ω", "a": "A", "v": "V"}
_NAMED_VALUES: dict[str, dict[Any, str]] = {
    "architecture": {"fully": "BD-RIS", "diagonal": "D-RIS", "tree": "Tree"},
    "method": {"sdr": "SDR (paper)", "direct": "Direct"},
    "rician_factor_db": {math.inf: "LoS", -math.inf: "Rayleigh"},
    "rectifier": {"taylor": "Fourth order", "diode": "Exact diode"},
    "design_rectifier": {"taylor": "Taylor design", "diode": "Diode design"},
    "delay_profile": {"uniform": "Uniform", "independent": "Independent", "tgn-d": "TGn D", "tgn-e": "TGn E"},
    "waveform": {
        "optimised": "Optimised",
        "uniform": "Uniform",
        "strongest": "Strongest tone",
        "matched": "Matched filter",
    },
    "estimation_error_db": {-math.inf: "Perfect"},
    "frequency_dependent": {True: "Real C and L", False: "Flat susceptances"},
}
# quantity → (label, unit, how many base units that is). None takes the SI prefix that suits the values.
_QUANTITIES: dict[str, tuple[str, str, float | None]] = {
    "current": (r"DC current $i_\mathrm{dc}$", "A", None),
    "gain": ("Current relative to D-RIS", "", 1),
    "dc_power": ("DC power", "W", None),
    "efficiency": ("RF-to-DC efficiency", "%", 0.01),
    "active_tones": ("Tones that carry power", "", 1),
    "tone_power": ("Power share", "%", 0.01),
    "tone_gain": ("Gain $|h_n|^2$", "", None),
}
_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k"}


def _parameter(key: str) -> tuple[str, str, str, float]:
    *words, last = key.replace(".", "_").split("_")
    unit = _UNITS.get(last, "")
    return _PARAMETERS.get(key) or (" ".join(words if unit else [*words, last]).capitalize(), "", unit, 1)


def axis_label(key: str) -> str:
    words, symbol, unit, _ = _parameter(key)
    return " ".join(filter(None, (words, symbol, unit and f"({unit})")))


def axis_scale(key: str) -> float:
    return _parameter(key)[3]


def tick_label(key: str, value: Any) -> str:
    if named := _NAMED_VALUES.get(key, {}).get(value):
        return named
    if isinstance(value, str):
        # A dollar in a user's text must not start a formula.
        return f"Groups of {value[6:]}" if value.startswith("group:") else value.replace("$", r"\$")
    return (
        (str(value) if isinstance(value, bool) else f"{value / axis_scale(key):g}")
        .replace("inf", "∞")
        .replace("-", "\u2212")
    )


def value_label(key: str, value: Any) -> str:
    """Return a legend's or a title's words for one value, such as `M = 16` or `D-RIS`."""
    if isinstance(value, str) or value in _NAMED_VALUES.get(key, {}):
        return tick_label(key, value)
    words, symbol, unit, _ = _parameter(key)
    return f"{symbol or words} = {tick_label(key, value)} {unit}".strip()


def quantity_axis(name: str, largest: float) -> tuple[str, float]:
    """Return an axis label with its unit, and how many base units that unit is."""
    label, unit, scale = _QUANTITIES[name]
    if scale is None:
        exponent = 3 * math.floor(math.log10(largest) / 3) if 0 < largest < math.inf else 0
        unit = _PREFIXES[exponent] + unit if unit and exponent in _PREFIXES else f"$10^{{{exponent}}}$ {unit}".strip()
        scale = 10.0**exponent
    return f"{label} ({unit})" if unit else label, scale
