"""Standard errors that allow for correlated noise.

Apodisation and zero filling correlate neighbouring points of a spectrum, but the cosine transform
of such noise is close to independent, with a variance that follows the square of the window. That
variance is estimated from the residual and carried through the linearised fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.problem import Problem

_LEAST_HALF_WINDOW = 24


@dataclass(frozen=True)
class Noise:
    """The variance of each cosine coefficient of the noise, and how many values estimate it."""

    variance: Array
    counts: Array

    @classmethod
    def estimate(cls, residual: Array, absorbed: Array | float = 0.0) -> "Noise":
        """Average the residual's power over neighbouring coefficients.

        ``absorbed`` is the share of each coefficient's noise that the fit took out.
        """
        size = len(residual)
        power = fft.dct(residual, norm="ortho") ** 2
        left = np.clip(1 - absorbed + np.zeros(size), 0.0, 1.0)
        power[0] = left[0] = 0.0  # the mean is set by offsets and scaling, not by noise alone
        index = np.arange(size)
        half = np.maximum(_LEAST_HALF_WINDOW, index // 4)
        low, high = np.maximum(index - half, 0), np.minimum(index + half + 1, size)

        def window_sum(values: Array) -> Array:
            tail = np.append(np.cumsum(values[::-1])[::-1], 0.0)  # from the small end
            sums: Array = np.maximum(tail[low] - tail[high], 0.0)
            return sums

        counts = np.maximum(window_sum(left), 1e-9)
        return cls(window_sum(power) / counts, counts)

    def along(self, direction: Array) -> float:
        """Return the standard deviation of the noise's product with ``direction``."""
        return float(np.sqrt(fft.dct(direction, norm="ortho") ** 2 @ self.variance))


@dataclass(frozen=True)
class Errors:
    """The errors of all parameters: 0 for one that is held, infinite if it is undetermined.

    Attributes:
        standard: Standard errors.
        half_width: Half widths of 95 % intervals.
        bias: How far ``pull`` has moved each parameter. It is not part of the other two.
    """

    standard: Array
    half_width: Array
    bias: Array


def standard_errors(
    problem: Problem, values: Array, *, unit_sum: Array | None = None, pull: Array | None = None
) -> Errors:
    """Estimate the error of every parameter, treating one at a bound as free.

    Args:
        problem: What was solved.
        values: Its solution.
        unit_sum: The fitted curve, if the data were scaled to unit sum. Any error in that sum,
            from noise or a baseline offset, then reaches every parameter.
        pull: A downhill gradient of half the sum of squares that is due to noise, not signal.
    """
    standard, half_width, bias = np.zeros((3, len(values)))
    free = problem.free
    if not len(free):
        return Errors(standard, half_width, bias)
    residual = problem.residual(values)
    directions = free_directions(free < problem.shares)
    jacobian = directions.T @ problem.jacobian(values, free)
    length = np.linalg.norm(jacobian, axis=1)
    length[length == 0] = 1.0
    jacobian /= length[:, None]
    directions = directions / length
    strength, axes = np.linalg.eigh(jacobian @ jacobian.T)
    known = strength > 1e-13 * strength.max()
    whiten = axes[:, known] / np.sqrt(strength[known])
    basis = whiten.T @ jacobian  # orthonormal rows that span what the fit can absorb
    response = directions @ whiten

    transformed = fft.dct(basis, norm="ortho")
    absorbed = (transformed**2).sum(axis=0)
    noise = Noise.estimate(residual, absorbed)
    found = 0.0 if unit_sum is None else _sum_variance(residual, basis, unit_sum, noise)
    if problem.loss == "l1":
        # Only the residual's signs count, divided by twice its density at zero. That density is
        # taken as a Gaussian's, where the fit has leverage.
        typical = np.average(np.abs(residual), weights=(basis**2).sum(axis=0))
        noise = Noise.estimate(np.sign(residual) * typical * np.pi / 2, absorbed)
    parts = response @ transformed
    parts *= parts
    parts *= noise.variance
    if unit_sum is not None:
        parts[:, 0] = (response @ (basis @ unit_sum)) ** 2 * found
    variance = parts.sum(axis=1)
    if pull is not None:
        bias[free] = response @ (response.T @ pull[free])

    standard[free] = np.sqrt(variance)
    half_width[free] = standard[free] * special.stdtrit(_freedom(parts, noise), 0.975)
    blind = np.abs(directions @ axes[:, ~known]).sum(axis=1)
    undetermined = free[blind > 1e-4 * np.abs(directions).sum(axis=1)]
    standard[undetermined] = half_width[undetermined] = np.inf
    return Errors(standard, half_width, bias)


def _sum_variance(residual: Array, basis: Array, data: Array, noise: Noise) -> float:
    """Return the squared error of the data's sum.

    The sum is the FID's first point, which instruments and programs weight differently, so its
    error does not follow from that of the other points. But it shows in the residual, as an offset
    that the peaks have paid for. They serve only as far as that pattern cannot be measured.
    """
    expected = len(residual) * float(noise.variance[0])
    pattern = 1 / len(data) - data
    pattern -= (basis @ pattern) @ basis
    size = float(pattern @ pattern)
    if size < 1e-20 * (data @ data) or not expected:
        return expected
    measured, doubt = float(pattern @ residual) / size, (noise.along(pattern) / size) ** 2
    trust = expected / (expected + doubt)
    return (trust * measured) ** 2 + trust * doubt


def free_directions(is_share: Array) -> Array:
    """Return columns that span the moves which keep the sum of the shares."""
    directions = np.eye(len(is_share))
    if not is_share.any():
        return directions
    last = np.flatnonzero(is_share)[-1]
    directions[last, is_share] = -1.0
    return np.delete(directions, last, axis=1)


def _freedom(parts: Array, noise: Noise) -> Array:
    """Approximate each variance's degrees of freedom, after Satterthwaite.

    Coefficients that lie within one averaging window of each other share one estimate.
    """
    edges = [0]
    while (edge := edges[-1] + max(2 * _LEAST_HALF_WINDOW, edges[-1] // 2)) < parts.shape[1]:
        edges.append(edge)
    bands = np.add.reduceat(parts, edges, axis=1)
    total = bands.sum(axis=1, keepdims=True)
    weights = np.divide(bands, total, out=np.ones_like(bands), where=total > 0)
    freedom: Array = np.maximum(1 / (weights**2 / noise.counts[edges]).sum(axis=1), 1.0)
    return freedom
