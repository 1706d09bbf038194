"""One design at a glance: its tones, its envelope and its surface."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bdris_wpt.analysis.plots.labels import with_unit
from bdris_wpt.analysis.plots.layout import Style
from bdris_wpt.analysis.plots.style import COLOURS, applied, save
from bdris_wpt.analysis.quantities import QUANTITIES
from bdris_wpt.base.named_units import fitting_unit
from bdris_wpt.model.channel import Channel, checked_theta, link_of
from bdris_wpt.model.design import Design
from bdris_wpt.model.energy import power_w
from bdris_wpt.model.link import received_streams, received_tones


def plot_design(path: Path, channel: Channel, design: Design, receiver: int) -> None:
    """Draw the power of all antennas, the gain and the envelope at one receiver, and Θ at the carrier.

    With modulated tones the envelope is random, so its root mean square over the symbols is drawn.
    """
    thetas = checked_theta(channel, design.theta)
    waveform = design.waveform.reshape(channel.tones, -1)
    cascade = link_of(channel).cascade(thetas)
    received = received_tones(cascade, waveform)[receiver]
    gains = np.sum(np.abs(cascade[:, receiver]) ** 2, axis=-1)
    powers_w = power_w(waveform)
    modulated = design.modulated.reshape(*waveform.shape, -1)
    modulated_w = power_w(modulated, axis=(1, 2))
    of_symbols = np.linalg.norm(received_streams(cascade, modulated)[receiver])
    style = Style()
    with applied(style):
        figure = Figure(figsize=(style.page_width_in, 1.9), layout="constrained")
        power, gain, envelope, surface = figure.subplots(1, 4)
        tones = np.arange(channel.tones)
        power.bar(tones, powers_w, color=COLOURS[0], linewidth=0, label="Multisine")
        if modulated.any():
            power.bar(tones, modulated_w, bottom=powers_w, color=COLOURS[5], linewidth=0, label="Modulated")
            power.legend(handlelength=1, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderaxespad=0)
        power.set(xlabel="Tone $n$", ylabel="Transmit power (W)")
        unit = fitting_unit("", float(gains.max()))
        gain.bar(tones, unit.from_si(gains), color=COLOURS[1], linewidth=0)
        gain.set(xlabel="Tone $n$", ylabel=with_unit(QUANTITIES["tone_gain"].label.words, unit))

        samples = 32 * len(tones)
        of_multisine = np.abs(np.fft.fftshift(np.fft.ifft(received, samples) * samples))
        millivolts = 1e3 * np.hypot(of_multisine, of_symbols) * np.sqrt(50)
        envelope.plot(np.arange(samples) / samples - 0.5, millivolts, color=COLOURS[2], linewidth=1)
        envelope.set(
            xlabel=r"Time ($1/\Delta f$)", ylabel="Envelope at 50 Ω (mV)", ylim=(0, 1.1 * millivolts.max() or 1)
        )

        image = surface.imshow(np.abs(thetas[0]), vmin=0, vmax=1, cmap="viridis", aspect="auto")
        surface.set(xlabel="Element", ylabel="Element")
        surface.grid(False)
        figure.colorbar(image, label=r"$|\Theta|$")
        for axis in (power.xaxis, gain.xaxis, surface.xaxis, surface.yaxis):
            axis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        save(figure, [path])
