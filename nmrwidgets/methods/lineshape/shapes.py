"""Complex Lorentz, Gauss and Voigt lines of unit area, and their convolution with a window.

With time t in reciprocal units of the axis, a line is twice the integral over t of
``exp(-2π u t - 2π² v t²)``. Here ``u = r - i (x - x0)``, r is the Lorentzian half width and v the
Gaussian variance. Every window in common use is a sum of such exponentials, so the convolution
has a closed form and needs no grid. So do the derivatives: by r it is that by u, by x0 it is
i times that, and by v it is minus half the second derivative by u.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from nmrwidgets.core.arrays import Array

GAUSS_WIDTH = float(np.sqrt(8 * np.log(2)))
"""The full width at half height of a Gaussian of unit variance."""

# Beyond this many standard deviations the recurrence for the derivatives cancels, and six terms of
# the asymptotic series are exact to 1e-10.
_FAR = 16.0
_SERIES = np.array([1.0, -1.0, 3.0, -15.0, 105.0, -945.0])


def voigt(u: Array, v: Array, order: int) -> list[Array]:
    """Return the line and its first ``order`` derivatives by u. ``v`` has a row for each of u."""
    near = None
    if v.any():
        near = (u.real**2 + u.imag**2 < _FAR**2 * v) | (
            (u.real < 0) & (u.imag**2 - u.real**2 < 100 * v) & (v > 0)
        )
    inverse = 1 / (u if near is None else np.where(near, np.sqrt(v), u))
    parts = [inverse * (1 / np.pi)]
    for n in range(1, order + 1):
        parts.append(parts[-1] * inverse * -n)
    if near is None:
        return parts
    ratio, powers, factors = v * inverse**2, 2 * np.arange(len(_SERIES)) + 1, _SERIES
    for n, part in enumerate(parts):
        part *= np.polyval(factors[::-1], ratio)
        factors = factors * (powers + n) / (n + 1)
    u, v = u[near], np.broadcast_to(v, near.shape)[near]
    line = special.wofz(1j * u / np.sqrt(2 * v)) / np.sqrt(2 * np.pi * v)
    slope = (u * line - 1 / np.pi) / v
    for part, exact in zip(parts, (line, slope, (line + u * slope) / v), strict=False):
        part[near] = exact
    return parts


def truncated(u: Array, v: Array, duration: float | None, order: int) -> list[Array]:
    """Like ``voigt``, for a signal that is cut off at ``duration``."""
    end = 2 * np.pi * (duration or 0.0)
    if duration is None or (end * u.real[:, :1] + end**2 * v / 2).min() > 25:
        return voigt(u, v, order)
    # A signal that is still rising at its end is integrated from minus infinity instead.
    sign = np.where(u.real[:, :1] + end * v < 0, -1.0, 1.0)
    whole, tail = (
        [part * sign if n != 1 else part for n, part in enumerate(voigt(sign * argument, v, order))]
        for argument in (u, u + end * v)
    )
    left = np.exp(-end * u - end**2 * v / 2)
    parts = [whole[0] - left * tail[0]]
    if order > 0:
        parts.append(whole[1] - left * (tail[1] - end * tail[0]))
    if order > 1:
        parts.append(whole[2] - left * (tail[2] - 2 * end * tail[1] + end**2 * tail[0]))
    return parts


@dataclass(frozen=True, kw_only=True)
class Kernel:
    """What multiplies every line's decay: a window, a cut-off and a measured distortion.

    Attributes:
        terms: Pairs of a factor and of what the term adds to u.
        variance: What is added to v.
        duration: When the signal ends, if that is known.
    """

    terms: tuple[tuple[complex, complex], ...] = ((1, 0),)
    variance: float = 0.0
    duration: float | None = None

    def __mul__(self, other: "Kernel") -> "Kernel":
        ends = [end for end in (self.duration, other.duration) if end is not None]
        return Kernel(
            terms=tuple((a * b, s + t) for a, s in self.terms for b, t in other.terms),
            variance=self.variance + other.variance,
            duration=min(ends, default=None),
        )

    def lines(self, x: Array, centres: Array, r: Array, v: Array, order: int = 0) -> list[Array]:
        """Return a row for each line, and likewise its first ``order`` derivatives by u."""
        u = np.empty((len(centres), len(x)), complex)
        u.real, u.imag = r[:, None], centres[:, None] - x
        variance, total = v[:, None] + self.variance, list[Array]()
        for factor, added in self.terms:
            parts = truncated(u + added if added else u, variance, self.duration, order)
            if factor != 1:
                parts = [factor * part for part in parts]
            total = [a + b for a, b in zip(total, parts, strict=True)] if total else parts
        return total

    def at(self, time: Array) -> Array:
        """Return the multiplier itself."""
        inside = time <= (np.inf if self.duration is None else self.duration)
        time = np.where(inside, time, 0.0)
        gauss = 2 * np.pi**2 * self.variance * time**2
        terms = [a * np.exp(-2 * np.pi * s * time - gauss) for a, s in self.terms]
        values: Array = np.sum(terms, axis=0) * inside
        return values

    def half_width(self, r: float, v: float = 0.0) -> float:
        """Estimate the half width that a line shows after the convolution."""
        added = max(0.0, min(s.real for _, s in self.terms) + r)
        least = 0.0 if self.duration is None else 0.3 / self.duration
        return float(np.hypot(full_width(added, v + self.variance) / 2, least))


def full_width(r: float, v: float) -> float:
    """Return a Voigt line's full width at half height, to 0.02 % (Olivero and Longbothum)."""
    return float(1.0692 * r + np.sqrt(0.9308**2 * r**2 + GAUSS_WIDTH**2 * v))
