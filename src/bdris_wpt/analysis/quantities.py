"""The quantities that a summary averages and a study can plot. Each is defined here, and nowhere else."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bdris_wpt.base.arrays import Real
from bdris_wpt.base.parameters import Label

ACTIVE_SHARE = 0.01  # of the transmit power, from which a tone counts as carrying power
_PEAK_OVERSAMPLING = 64  # the highest sample is then within 0.1% of the peak
_RATE_KEYS = ("information.rate_share", "information.rate_bits")

# An `Evaluation` of R designs. Its module is not imported, so that an edit to a solver redraws no figure.
Evaluated = Any


@dataclass(frozen=True)
class Quantity:
    """A number that can be averaged and plotted.

    Attributes:
        stem: with `unit`, the name of its columns.
        per_solve: computes it for each evaluated design, (R,); or (R, N) if it goes with tones, and (R, U) if each
            receiver has its own. None if a stage of its own or the figure computes it.
        further_table: that stage, and its output that holds the quantity, if the study's own tables do not.
        axes: what it can be plotted against.
        is_per_receiver: whether each receiver has its own, and with it a curve.
        is_share: whether it lies between 0 and 1.
        is_near_full: whether all that matters lies just below 1, so that its axis need not start at 0.
        can_be_nan: whether a solve may have no value. The summary then counts those that have one.
        needs_load: whether only a rectifier with a load has it.
        needs_rate: whether only a study with a rate has it, and its columns.
        needs_multisine: whether it is one of the envelope, which Gaussian symbols make random.
        is_event: whether it is 0 or 1 for each solve, so that its mean is a probability.
        follows: the parameters along which a curve runs, if one is swept, when it stands on x.
    """

    stem: str
    unit: str
    label: Label
    per_solve: Callable[[Evaluated], NDArray[Any]] | None
    axes: tuple[str, ...] = ("parameter", "distribution")
    is_per_receiver: bool = False
    is_share: bool = False
    is_near_full: bool = False
    can_be_nan: bool = False
    needs_load: bool = False
    needs_rate: bool = False
    needs_multisine: bool = False
    is_event: bool = False
    follows: tuple[str, ...] = ()
    further_table: tuple[str, str] | None = None

    def column(self, statistic: str = "") -> str:
        """Return `i_dc_a` for a row's value, or `i_dc_mean_a` for a statistic."""
        return "_".join(filter(None, (self.stem, statistic, self.unit)))

    def columns(self) -> list[str]:
        """Return the column of a row's value, and those of the mean and its interval."""
        return [self.column(statistic) for statistic in ("", "mean", "ci_low", "ci_high")]

    @property
    def count_column(self) -> str:
        """The column that says how many realizations its mean rests on, if it can be NaN."""
        return f"{self.stem}_count"

    def within_range(self, end: ArrayLike, mean: ArrayLike) -> Real:
        """Cut the end of an interval on a share off at 0 and 1, which Student's passes with few realizations."""
        if not self.is_share:
            return np.asarray(end)
        highest = np.where(np.asarray(mean) > 1 + 1e-9, np.inf, 1)  # a mean beyond 1 shows a model's limit
        return np.clip(end, 0, highest)


def _received_power_w(evaluated: Evaluated) -> Real:
    return evaluated.time_mean(lambda setting: setting.received_w[:, evaluated.harvesters].sum(axis=-1))


def _weakest_current_a(evaluated: Evaluated) -> Real:
    weights = evaluated.problem.weights
    return np.min(evaluated.receiver_i_dc[:, weights > 0] / weights[weights > 0], axis=-1)


def _efficiency(evaluated: Evaluated) -> Real:
    received_w = _received_power_w(evaluated)
    return evaluated.dc_power_w / np.where(received_w > 0, received_w, 1)


def _end_to_end_efficiency(evaluated: Evaluated) -> Real:
    sent_w = evaluated.time_mean(lambda setting: setting.sent_w.sum(axis=-1))
    return evaluated.dc_power_w / np.where(sent_w > 0, sent_w, 1)


def _tone_power_share(evaluated: Evaluated) -> Real:
    return evaluated.time_mean(lambda setting: setting.sent_w) / evaluated.problem.power_w


def _modulated_share(evaluated: Evaluated) -> Real:
    if "modulated" not in evaluated.settings[0].sent:
        return np.zeros(len(evaluated.problems))
    sent_w = evaluated.time_mean(lambda setting: np.sum(np.abs(setting.sent["modulated"]) ** 2, axis=(1, 2, 3)) / 2)
    return sent_w / evaluated.problem.power_w


def _active_tones(evaluated: Evaluated) -> NDArray[np.intp]:
    return np.sum(_tone_power_share(evaluated) >= ACTIVE_SHARE, axis=-1)


def _tone_gain(evaluated: Evaluated) -> Real:
    cascades = evaluated.settings[0].cascades
    if min(cascades.shape[-2:]) == 1:  # a vector needs no SVD
        return np.sum(np.abs(cascades) ** 2, axis=(-2, -1))
    return np.linalg.norm(cascades, 2, axis=(-2, -1)) ** 2


def _peak_power_w(evaluated: Evaluated) -> Real:
    envelopes = np.fft.fft(evaluated.waveforms.mT, _PEAK_OVERSAMPLING * evaluated.waveforms.shape[1])
    peaks_w = np.sum(envelopes.real**2 + envelopes.imag**2, axis=1).max(axis=-1) / 2
    return np.where(_modulated_share(evaluated) > 0, np.nan, peaks_w)


def _papr(evaluated: Evaluated) -> Real:
    mean_w = np.sum(np.abs(evaluated.waveforms) ** 2, axis=(1, 2)) / 2
    return _peak_power_w(evaluated) / np.where(mean_w > 0, mean_w, np.nan)


# fmt: off
QUANTITIES = {
    "current": Quantity(
        "i_dc", "a", Label(r"DC current $i_\mathrm{dc}$", "", "A", takes_prefix=True),
        lambda evaluated: evaluated.i_dc, axes=("parameter", "distribution", "iteration")),
    "gain": Quantity(
        "gain", "", Label("Gain"), None, axes=("parameter",)),
    "dc_power": Quantity(
        "dc_power", "w", Label("DC power", "", "W", takes_prefix=True), lambda evaluated: evaluated.dc_power_w,
        can_be_nan=True, needs_load=True),
    "efficiency": Quantity(
        "efficiency", "", Label("RF-to-DC efficiency", "", "%", 0.01), _efficiency,
        is_share=True, can_be_nan=True, needs_load=True),
    "active_tones": Quantity(
        "active_tones", "", Label("Tones that carry power"), _active_tones),
    "received_power": Quantity(
        "received_power", "w", Label("Received RF power", "", "W", takes_prefix=True), _received_power_w,
        axes=("parameter", "distribution", "time")),
    "papr": Quantity(
        "papr", "", Label("Peak-to-average power ratio"), _papr, can_be_nan=True, needs_multisine=True),
    "peak_power": Quantity(
        "peak_power", "w", Label("Peak transmit power", "", "W", takes_prefix=True),
        _peak_power_w, needs_multisine=True),
    "weakest_current": Quantity(
        "weakest_current", "a", Label("Weakest current", "", "A", takes_prefix=True), _weakest_current_a,
        axes=("parameter", "distribution", "iteration")),
    "receiver_current": Quantity(
        "receiver_i_dc", "a", Label("Receiver's DC current", "", "A", takes_prefix=True),
        lambda evaluated: evaluated.receiver_i_dc, axes=("parameter",), is_per_receiver=True),
    "end_to_end_efficiency": Quantity(
        "end_to_end_efficiency", "", Label("End-to-end efficiency", "", "", takes_prefix=True), _end_to_end_efficiency,
        is_share=True, can_be_nan=True, needs_load=True),
    "information_rate": Quantity(
        "information_rate", "", Label("Rate", "", "bit/s/Hz"), lambda evaluated: evaluated.rates_bits,
        needs_rate=True, follows=_RATE_KEYS),
    "receiver_rate": Quantity(
        "receiver_rate", "", Label("Receiver's rate", "", "bit/s/Hz"), lambda evaluated: evaluated.receiver_rates_bits,
        axes=("parameter",), is_per_receiver=True, needs_rate=True),
    "splitting": Quantity(
        "splitting", "", Label(r"Rectifier's share $\rho$"), lambda evaluated: evaluated.share("splitting"),
        is_share=True, needs_rate=True, follows=_RATE_KEYS),
    "modulated_share": Quantity(
        "modulated_share", "", Label("Power in the modulated tones", "", "%", 0.01), _modulated_share,
        is_share=True, needs_rate=True),
    "rate_outage": Quantity(
        "rate_outage", "", Label("Realizations that miss the rate", "", "%", 0.01),
        lambda evaluated: ~evaluated.reaches_rate, is_share=True, needs_rate=True, is_event=True),
    "solve_time": Quantity(
        "solve_time", "s", Label("CPU time per solve", "", "s", takes_prefix=True), None,
        axes=("parameter",), further_table=("timing", "times")),
    "certified_share": Quantity(
        "certified_share", "", Label("Current over certificate", "", "%", 0.01), None,
        axes=("parameter",), is_share=True, is_near_full=True, further_table=("certified_tables", "summary")),
    "transmit_power": Quantity(
        "transmit_power", "w", Label("Transmit power", "", "W", takes_prefix=True), None, axes=("time",)),
    "tone_power": Quantity(
        "tone_power_share", "", Label("Power share", "", "%", 0.01), _tone_power_share,
        axes=("tone",), is_share=True),
    "tone_gain": Quantity(
        "tone_gain", "", Label("Gain $|h_n|^2$", "", "", takes_prefix=True), _tone_gain, axes=("tone",)),
}
# fmt: on
# Those that every solve has one value of, and so can have a gain.
PER_SOLVE = [
    name
    for name, quantity in QUANTITIES.items()
    if quantity.per_solve and "parameter" in quantity.axes and not quantity.is_per_receiver
]
# The results' columns that no plug-in's option may have.
RESULT_COLUMNS = {
    *(column for quantity in QUANTITIES.values() for column in quantity.columns()),
    *("solver_seed", "stop_reason", "upper_bound_a", "upper_bound_mean_a", "iterations_mean", "not_converged"),
    *("full_series_ratio", "full_series_ratio_mean", "sdps_handed_to_scs", "sdps_inaccurate", "format_version"),
    *("certificate_a", "certificate_mean_a", "within_1_percent"),
    *(f"proven_{part}" for part in ("gain_mean", "gain_ci_low", "gain_ci_high", "pairs", "wins", "verdict")),
    *(f"first_{name}_{part}" for name in ("sent", "received") for part in ("real", "imag")),
}


_OTHER_NAMES = {
    *("figure", "figures", "realization", "realizations", "iteration", "iterations", "sdps", "gain_of"),
    *("components", "deterministic", "tone", "time", "distribution"),
}


def quantity_named(name: str) -> Quantity:
    """Return one of ours; or else a user's, which a plug-in computes or a method states as an extra."""
    label = Label(name.replace("_", " ").capitalize())
    return QUANTITIES.get(name) or Quantity(name, "", label, None, can_be_nan=True)


def per_receiver(names: Iterable[str]) -> str | None:
    """Return the first of these quantities that each receiver has its own of, if there is one."""
    return next((name for name in names if quantity_named(name).is_per_receiver), None)


def is_our_name(name: str) -> bool:
    """Return whether a user's quantity of this name would be taken for one of our results."""
    return name in QUANTITIES or not (RESULT_COLUMNS | _OTHER_NAMES).isdisjoint(quantity_named(name).columns())


def column_name(key: str) -> str:
    """Return the column of a parameter, such as `sdr_beta` for `sdr.beta`."""
    return key.replace(".", "_")
