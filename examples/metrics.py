"""Quantities of one's own: outage, a rate, the weakest DC power, and the power that a link consumes."""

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


def consumed_power(result, amplifier_efficiency=0.5, fixed_w=1.0, component_w=0.01):
    """Return the power in W that the link draws: the amplifier's, a fixed part, and a part for each component."""
    sent_w = 1e-3 * 10 ** (result.point["power_dbm"] / 10)  # all of the budget, unless a peak limit backs it off
    return sent_w / amplifier_efficiency + fixed_w + component_w * result.components


def overall_efficiency(result, **consumption):
    """Return the DC power over the `consumed_power`, whose options it takes."""
    return result.dc_power_w / consumed_power(result, **consumption)
