"""A maximum without kinks, for searches that follow gradients."""

import numpy as np

from bdris_wpt.base.arrays import Real

_LEAST = 1e-300
_NEGLIGIBLE = -100.0  # an exponent; smaller ones would only underflow, which is slow


def power_norm(values: Real, power: float) -> tuple[Real, Real]:
    """Return (Σ values^p)^(1/p) along the last axis, (...), and its gradient, (..., C). No value may be negative.

    It nears the maximum from above as p grows, and the minimum from below as p falls far below zero.
    """
    values = np.maximum(values, _LEAST)
    exponents = power * np.log(values)
    largest = np.maximum.reduce(exponents, axis=-1, keepdims=True)
    exponents -= largest
    # A negligible term has no gradient, however small its value.
    terms = np.exp(np.maximum(exponents, _NEGLIGIBLE))
    terms *= exponents > _NEGLIGIBLE
    total = np.add.reduce(terms, axis=-1, keepdims=True)
    norm = np.exp((largest + np.log(total)) / power)
    return norm[..., 0], terms / values * (norm / total)
