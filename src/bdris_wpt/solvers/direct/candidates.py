"""What the searches by gradient share: a batch of candidate designs, and the objective that evaluates it.

A call into NumPy costs more than the arithmetic of one design, so B designs are always handled together.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Indices, Real, with_norm
from bdris_wpt.model.problem import Problem

LEAST_VALUE = 1e-200  # the objective of a dead link, so that it has a logarithm
_LEAST_AMPLITUDE = 0.02  # of the largest


class Candidates(NamedTuple):
    """B designs.

    Attributes:
        surfaces: in the form that the search gives them, (B, ...). Components are networks, (B, C).
        waveforms: as their `SearchObjective` packs them, (B, D).
        values: the logarithm of the objective, (B,); zero until they are evaluated.
    """

    surfaces: NDArray[Any]
    waveforms: Real
    values: Real

    @staticmethod
    def without_values(surfaces: NDArray[Any], waveforms: Real) -> "Candidates":
        """Return designs whose values are not known yet."""
        return Candidates(surfaces, waveforms, np.zeros(len(waveforms)))

    def take(self, index: slice | Indices) -> "Candidates":
        """Return some of the designs."""
        return Candidates(self.surfaces[index], self.waveforms[index], self.values[index])

    def best(self, count: int, resolution: float = 1e-9) -> "Candidates":
        """Return up to `count`, the best first. Of those whose values differ by less than `resolution`, one stays."""
        return self.take(distinct_best(self.values, resolution)[:count])


def distinct_best(values: Real, resolution: float) -> Indices:
    """Return the indices of the values, the best first, without those that tie with a better one."""
    order = np.argsort(-values, kind="stable")
    return order[np.diff(values[order], prepend=np.inf) < -resolution]


def joined(*batches: Candidates) -> Candidates:
    """Return the designs of all these batches."""
    return Candidates(*map(np.concatenate, zip(*batches, strict=True)))


class Gradient(NamedTuple):
    """The objective's values, (B,), which change by Re Σ_n Σ_s left_nsᵀ·dH_n·right_ns + by_waveform·d(waveform).

    For S signals that are sent together, `left` is (B, N, S, U) and `right` is (B, N, S, K). `by_waveform` is (B, D).
    """

    values: Real
    left: Complex | Real
    right: Complex
    by_waveform: Real

    @classmethod
    def of_one_signal(cls, values: Real, left: Complex | Real, right: Complex, by_waveform: Real) -> "Gradient":
        """Return it from `left`, (B, N, U), and `right`, (B, N, K)."""
        return cls(values, left[:, :, None], right[:, :, None], by_waveform)


@dataclass(frozen=True)
class SearchObjective(ABC):
    """The logarithm of the objective, as a function of cascades H, (B, N, U, K), and of waveforms as real vectors.

    Unless a subclass packs them otherwise, those hold the real and imaginary parts of s.

    Attributes:
        is_convex: whether the objective itself is convex in H.
    """

    is_convex: ClassVar[bool] = False
    problem: Problem

    def packed(self, waveforms: Complex) -> Real:
        """Return the vectors, (B, D), for waveforms (B, N, K)."""
        return as_reals(waveforms)

    @abstractmethod
    def gradient(self, cascade: Complex, waveforms: Real) -> Gradient:
        """Return the values and their gradient."""

    def with_length(self, waveforms: Real, length: float) -> Real:
        """Return vectors for the same waveforms, at the length that suits a search."""
        return with_norm(waveforms, length)

    def gradient_by_shape(self, cascade: Complex, shapes: Real) -> Gradient:
        """Return `gradient` for vectors of any length. Here they stand for the waveforms that just meet the budget."""
        budget = 2 * self.problem.power_w
        waveforms = with_norm(shapes, math.sqrt(budget))
        values, left, right, by_waveform = self.gradient(cascade, waveforms)
        by_shape = by_waveform - waveforms * np.vecdot(waveforms, by_waveform)[:, None] / budget
        return Gradient(values, left, right, by_shape * np.sqrt(budget / np.vecdot(shapes, shapes))[:, None])

    def with_idle_tones(self, waveforms: Real) -> Real:
        """Return the waveforms with a little power on every tone, so that an idle one can come back."""
        by_tone = waveforms.reshape(len(waveforms), self.problem.link.tones, -1)
        sizes = np.abs(by_tone).max(axis=-1, keepdims=True)
        least = _LEAST_AMPLITUDE * sizes.max(axis=1, keepdims=True)
        return np.where(sizes < least, least, by_tone).reshape(waveforms.shape)

    def improved(self, cascade: Complex, waveforms: Real, steps: int) -> Real:
        """Return the waveforms after some steps of Algorithm 1, if this objective has such steps."""
        return waveforms

    def sent(self, cascade: Complex, waveform: Real) -> Complex:
        """Return the s, (N, K), that one vector stands for on one cascade, (N, U, K)."""
        return self.problem.transmitter.scaled(as_complex(waveform[None], self.problem.link.tones)[0])

    def finished(self, cascade: Complex, waveform: Real) -> Complex:
        """Return the same after all the steps that this objective has for it."""
        return self.sent(cascade, waveform)

    def evaluated(self, surfaces: NDArray[Any], cascade: Complex, waveforms: Real, steps: int = 3) -> Candidates:
        """Return these surfaces with their waveforms improved, and their values."""
        waveforms = self.improved(cascade, waveforms, steps)
        return Candidates(surfaces, waveforms, self.gradient(cascade, waveforms).values)


def as_reals(waveforms: Complex) -> Real:
    """Return the real and imaginary parts of waveforms, (B, N, K), as rows of variables."""
    return np.ascontiguousarray(waveforms).reshape(len(waveforms), -1).view(float)


def as_complex(variables: Real, tones: int) -> Complex:
    """Undo `as_reals`."""
    return np.ascontiguousarray(variables).view(complex).reshape(len(variables), tones, -1)
