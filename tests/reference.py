"""Evaluators and fixtures that share no code with the library."""

import itertools

import numpy as np

from bdris_wpt import Channel

K2, K4 = 0.17, 957.25


def gaussian(rng, *shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def rayleigh(seed, elements, tones, gain=5e-3, direct=0.0):
    rng = np.random.default_rng(seed)
    hops = gain * gaussian(rng, 2, tones, elements)
    return Channel(hops[0], hops[1], direct * gaussian(rng, tones))


def received(channel, theta, waveform):
    return waveform * (channel.direct + np.einsum("nm,mk,nk->n", channel.reflected, theta, channel.incident))


def passband(tones, carrier=4, oversampling=8):
    """One period of y(t), with the lowest tone at `carrier`·N spacings."""
    count = len(tones)
    samples = oversampling * (carrier + 1) * count
    cycles = np.outer(np.arange(samples) / samples, carrier * count + np.arange(count))
    return (np.exp(2j * np.pi * cycles) @ tones).real


def time_domain_current(tones):
    signal = passband(tones)
    return K2 * np.mean(signal**2) + K4 * np.mean(signal**4)


def fourfold_sum_current(x):
    quads = (q for q in itertools.product(range(len(x)), repeat=4) if q[0] + q[1] == q[2] + q[3])
    fourth = sum(x[a] * x[b] * np.conj(x[c] * x[d]) for a, b, c, d in quads)
    return K2 / 2 * np.sum(np.abs(x) ** 2) + 3 * K4 / 8 * fourth.real


def central_difference(function, point, step):
    return np.array([function(point + h) - function(point - h) for h in step * np.eye(len(point))]) / (2 * step)


def block_size(architecture, elements):
    return int(architecture[6:]) if architecture.startswith("group:") else 1 if architecture == "diagonal" else elements


def best_one_tone_gain(channel, architecture):
    size = block_size(architecture, channel.elements)
    norms = [
        np.linalg.norm(hop.reshape(channel.tones, -1, size), axis=-1) for hop in (channel.incident, channel.reflected)
    ]
    return np.abs(channel.direct) + np.sum(norms[0] * norms[1], axis=-1)


def one_tone_current(gain, power_w):
    power = power_w * gain**2
    return K2 * power + 1.5 * K4 * power**2


def assert_sound(design, channel, architecture, power_w=100.0):
    """The design is feasible, its current is true and under its bound, and its history rises to it."""
    theta, identity = design.theta, np.eye(channel.elements)
    row, column = np.indices(theta.shape)
    np.testing.assert_allclose(theta, theta.T, atol=1e-8, rtol=0)
    np.testing.assert_allclose(theta.conj().T @ theta, identity, atol=1e-8, rtol=0)
    if architecture == "tree":
        susceptance = np.abs(np.linalg.solve(identity + theta, identity - theta))
        assert susceptance[abs(row - column) > 1].max(initial=0) <= 1e-6 * susceptance.max() + 1e-12
    else:
        size = block_size(architecture, channel.elements)
        assert not theta[row // size != column // size].any()
    assert np.sum(np.abs(design.waveform) ** 2) / 2 <= power_w * (1 + 1e-12)
    np.testing.assert_allclose(design.i_dc, time_domain_current(received(channel, theta, design.waveform)), rtol=1e-9)
    assert design.i_dc <= design.upper_bound
    assert design.history[-1] == design.i_dc
    assert np.all(np.diff(design.history) >= -1e-8 * design.i_dc)


def passive(rng, elements, *count):
    """Reciprocal scattering matrices whose largest singular value is 0.8."""
    matrices = gaussian(rng, *count, elements, elements)
    matrices = matrices + matrices.mT
    return 0.8 * matrices / np.linalg.norm(matrices, 2, axis=(-2, -1), keepdims=True)


def topology(architecture, elements):
    row, column = np.indices((elements, elements))
    if architecture == "tree" or architecture.startswith("band:"):
        return abs(row - column) <= int(architecture[5:] or 1)
    return row // block_size(architecture, elements) == column // block_size(architecture, elements)


def built_cascade(channel, components_s, architecture, hardware):
    """h, (..., N), from parts (..., M, M): by way of Θ, and the waves that bounce between it and the array."""
    identity, cascade = np.eye(channel.elements), []
    cascade_terms = np.broadcast_to(
        0 if channel.coupling is None else channel.coupling, (channel.tones, *identity.shape)
    )
    for n in range(channel.tones):
        ratio = 1 + hardware.frequency_dependent * n * hardware.bandwidth_hz / channel.tones / hardware.carrier_hz
        susceptance = components_s * ratio ** np.sign(components_s)
        leakage = hardware.leakage_s * topology(architecture, channel.elements)
        parts = 50 * (1j * susceptance + abs(susceptance) / hardware.quality_factor + leakage)
        nodal = np.where(identity, parts.sum(axis=-1, keepdims=True), -parts)
        theta = (identity - nodal) @ np.linalg.inv(identity + nodal)
        bounced = theta @ np.linalg.inv(identity - cascade_terms[n] @ theta)
        cascade.append(channel.direct[n] + bounced @ channel.incident[n] @ channel.reflected[n])
    return np.stack(cascade, axis=-1)


def assert_buildable(design, channel, architecture, hardware, power_w):
    """The parts exist, and they alone give the design's current, which is under its bound."""
    parts, joined = design.component_susceptance_s, topology(architecture, channel.elements)
    np.testing.assert_array_equal(parts, parts.T)
    assert not parts[~joined].any()
    assert np.abs(parts).max() <= hardware.max_susceptance_s * (1 + 1e-12)
    if hardware.susceptance_bits < np.inf:
        cells = (
            np.arctan(50 * parts[joined]) / np.arctan(50 * hardware.max_susceptance_s) * 2**hardware.susceptance_bits
        )
        np.testing.assert_allclose(cells % 2, 1, atol=1e-6)
    assert np.sum(np.abs(design.waveform) ** 2) / 2 <= power_w * (1 + 1e-12)
    current = time_domain_current(design.waveform * built_cascade(channel, parts, architecture, hardware))
    np.testing.assert_allclose(design.i_dc, current, rtol=1e-6)
    assert design.history[-1] == design.i_dc <= design.upper_bound


def peak_power_w(waveform):
    """The highest power of each antenna's envelope, (K,), found between the samples by Newton's method."""
    tones = np.reshape(waveform, (len(waveform), -1))
    index = np.arange(len(tones))
    peaks = []
    for own in tones.T:
        times = np.linspace(0, 2 * np.pi, 64 * len(own), endpoint=False)
        highest = 0
        for _ in range(8):
            turns = np.exp(1j * np.outer(times, index))
            value, slope, bend = (turns @ (own * (1j * index) ** order) for order in range(3))
            highest = max(highest, np.abs(value).max() ** 2 / 2)
            curvature = (bend * value.conj()).real + np.abs(slope) ** 2
            times = times - (slope * value.conj()).real / np.minimum(curvature, -1e-9 * highest - 1e-300)
        peaks.append(highest)
    return np.array(peaks)


def received_by_each(channel, theta, waveform):
    """The tones, (U, N), that each receiver gets over a Θ of (M, M) or (N, M, M), with any coupling."""
    tones, elements = channel.tones, channel.elements
    incident, reflected = (hop.reshape(tones, elements, -1) for hop in (channel.incident, channel.reflected))
    if channel.coupling is not None:
        theta = theta @ np.linalg.inv(np.eye(elements) - channel.coupling @ theta)
    cascade = channel.direct.reshape(tones, reflected.shape[-1], -1) + reflected.mT @ theta @ incident
    return np.einsum("nuk,nk->un", cascade, np.reshape(waveform, (tones, -1)))


def rate_and_current(channel, design, noise_w):
    """The rate of a design for power splitting, and its current from the moments of the passband signal.

    At each instant the symbols add a real Gaussian to the multisine, whose moments give those of the sum.
    """
    multisine, modulated = (received_by_each(channel, design.theta, s)[0] for s in (design.waveform, design.modulated))
    rate = np.mean(np.log1p((1 - design.splitting) * np.abs(modulated) ** 2 / (2 * noise_w))) / np.log(2)
    signal = np.sqrt(design.splitting) * passband(multisine)
    variance = design.splitting * np.sum(np.abs(modulated) ** 2) / 2
    return rate, np.mean(K2 * (signal**2 + variance) + K4 * (signal**4 + 6 * signal**2 * variance + 3 * variance**2))


def rates_and_currents(channel, design, noise_w, decoders):
    """Each receiver's rate and Taylor current, (U,), for a design that gives the last `decoders` a stream each."""
    multisines = received_by_each(channel, design.theta, design.waveform)
    modulated = np.reshape(design.modulated, (channel.tones, -1, decoders))
    streams = np.stack([received_by_each(channel, design.theta, modulated[..., d]) for d in range(decoders)], axis=-1)
    rates, currents = np.zeros((2, len(multisines)))
    for u, splitting in enumerate(design.receiver_splitting):
        powers_w = np.abs(streams[u]) ** 2 / 2
        signal, variance = np.sqrt(splitting) * passband(multisines[u]), splitting * powers_w.sum()
        currents[u] = np.mean(
            K2 * (signal**2 + variance) + K4 * (signal**4 + 6 * signal**2 * variance + 3 * variance**2)
        )
        if (own := u - len(multisines) + decoders) >= 0:
            others_w = np.delete(powers_w, own, axis=1).sum(axis=1)
            sinrs = (1 - splitting) * powers_w[:, own] / ((1 - splitting) * others_w + noise_w)
            rates[u] = np.mean(np.log2(1 + sinrs))
    return rates, currents
