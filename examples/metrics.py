"""Quantities of one's own: outage, the rate that the same waveform could carry, and the weakest DC power."""

import numpy as np


def outage(result, *, threshold_a):
    """Return whether the current is too low to run the receiver. Its mean is the outage probability."""
    return result.i_dc < threshold_a


def rate(result, *, noise_dbm):
    """Return Shannon's rate in bit/s/Hz, as a mean over tones and receivers, for this noise power on each tone.

    It takes each tone for a Gaussian signal of the same power, all of which goes to a decoder. So it is the rate
    that the receiver could have in place of the current, and not beside it.
    """
    noise_w = 1e-3 * 10 ** (noise_dbm / 10)
    signal_to_noise = np.abs(result.received) ** 2 / 2 / noise_w
    return np.mean(np.log2(1 + signal_to_noise))


def weakest_power(result, load_ohm=10e3, harvesters=2):
    """Return the DC power in W of the weakest among the first receivers, each of which has this load."""
    return load_ohm * np.min(result.receiver_i_dc[:harvesters]) ** 2
