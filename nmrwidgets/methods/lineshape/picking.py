"""Find peaks by their curvature, which a baseline hardly has, at every scale of width."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from nmrwidgets.core.arrays import Array

_FALSE_ALARMS = 1e-5  # for each scale, in a spectrum of pure noise
_LEAST_POINTS = 24
_BLOCK = 40
_BROAD_SCORE = 40.0  # the F ratio at which such a line is believed
_CLEAR = 3.0  # at this multiple of the threshold, noise no longer disturbs a width
_LEAST_CURVATURE = 1e-5  # of the greatest: stands in for the noise of simulated data


@dataclass(frozen=True)
class Pick:
    """A peak, roughly. ``strength`` is its curvature as a multiple of the threshold."""

    position: float
    half_width: float
    height: float
    strength: float


@dataclass(frozen=True)
class _Scale:
    """Minus the second derivative after smoothing, at every ``stride``-th point."""

    stride: int
    sigma: float
    curvature: Array


def pick_peaks(
    x: Array, y: Array, *, duration: float | None = None, phase: float | None = None
) -> list[Pick]:
    """Return the peaks that stand clear of the noise, from left to right.

    Args:
        x: The falling axis.
        y: Real or complex.
        duration: When the signal was cut off, which tells peaks from truncation wiggles.
        phase: The phase of the peaks in radians. By default that of the tallest.
    """
    scales = _scales(y / (np.abs(y).max() or 1.0))
    if np.iscomplexobj(y) and scales:
        turn = np.exp(-1j * (_phase(scales) if phase is None else phase))
        scales = [_Scale(s.stride, s.sigma, (s.curvature * turn).real) for s in scales]
    found = np.empty((0, 4))
    for scale, threshold in zip(scales, _thresholds(scales), strict=True):
        found = _merge(found, _lobes(scale, threshold))
    points = np.arange(len(x))
    spacing = np.interp(found[:, 0], points[1:] - 0.5, -np.diff(x))
    found[:, 0], found[:, 1] = np.interp(found[:, 0], points, x), found[:, 1] * spacing
    found[:, 2] *= np.abs(y).max()
    return [Pick(*map(float, row)) for row in _without_echoes(found, duration)]


def broad_width(x: Array, y: Array, position: float, narrow: float, others: Array) -> float:
    """Return the half width of a faint, broad line at a known place, or else ``narrow``."""
    best = (_BROAD_SCORE, narrow)
    for half in narrow * 2.0 ** np.arange(1, 8):
        first, last = len(x) - np.searchsorted(x[::-1], position + half * np.array([6, -6]))
        length = (last - first) // _BLOCK
        if (np.abs(others - position) < 7 * half).any() or first == 0 or last == len(x):
            break
        if length:
            at, means = (v[first:][: length * _BLOCK].reshape(-1, length).mean(1) for v in (x, y))
            z = (at - position) / half
            line = 1 / (1 - 1j * z) if np.iscomplexobj(y) else 1 / (1 + z**2)
            without, left = (
                np.linalg.lstsq(np.column_stack([z**0, z, z**2, *more]), means)[1].sum()
                for more in ([], [line])
            )
            best = max(best, (_BLOCK * (without / max(left, 1e-300) - 1), float(half)))
    return best[1]


def _scales(y: Array) -> list[_Scale]:
    """Smooth by 0.7 and 1.4 points, and then by twice as much on every second point."""
    scales, stride, done = list[_Scale](), 1, 0.0
    for sigma in 0.7 * 2.0 ** np.arange(30):
        if len(y) < _LEAST_POINTS:
            break
        y = ndimage.gaussian_filter1d(y, np.sqrt(sigma**2 - done**2) / stride, mode="nearest")
        curvature = np.pad(-np.diff(y, 2), 1) / stride**2
        # The second difference smooths a little itself.
        scales.append(_Scale(stride, float(np.hypot(sigma, stride / np.sqrt(6))), curvature))
        done = sigma
        if sigma > 2 * stride:
            y, stride = y[::2], 2 * stride
    return scales


def _phase(scales: list[_Scale]) -> float:
    """Return the phase of the strongest lines, at the scale where they stand out most."""
    tops = np.array([np.abs(scale.curvature).max() for scale in scales])
    best = scales[int(np.argmax(tops / _thresholds(scales)))].curvature
    return float(np.angle((best * np.abs(best) ** 2).sum()))


def _thresholds(scales: list[_Scale]) -> list[float]:
    """Return the curvatures that noise does not reach, allowing for how well it is known."""
    thresholds, white = [], 0.0
    for scale in scales:
        curve = scale.curvature.real[1:-1]
        size = np.abs(curve[curve != 0] if curve.any() else curve)  # blanked points are no noise
        sample = size[:: max(1, len(size) // 16384)]
        noise = 1.4826 * float(np.median(sample))
        for _ in range(3):
            noise = 1.4826 * float(np.median(sample[sample <= 3.5 * noise]))
        # Smooth noise changes sign seldom, and has as few independent values.
        changes = np.count_nonzero(np.diff(np.signbit(curve)))
        # Noise bends both ways alike. Where wings prevail, only the quietest stretch shows noise.
        if (curve > 0).sum() / len(size) < 0.5 - 1.5 / np.sqrt(changes + 1) and len(size) > _BLOCK:
            blocks = size[: len(size) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
            noise = min(noise, 3 * float(blocks.mean(axis=1).min()))
        # Coarse scales have few points to go by, but smoothing reduces no noise faster than white.
        noise = max(noise, 0.9 * white / scale.sigma**2.5)
        white = noise * scale.sigma**2.5
        independent = max(float(changes), 0.1 * len(size) * scale.stride / scale.sigma, 4.0)
        factor = -special.stdtrit(0.7 * independent, _FALSE_ALARMS / independent)
        floor = max(_LEAST_CURVATURE * size.max(), 1e-13 / scale.sigma**2)
        thresholds.append(float(max(factor * noise, floor)))
    return thresholds


def _lobes(scale: _Scale, threshold: float) -> Array:
    """Return the position, half width, height and strength of each significant convex stretch."""
    curve = scale.curvature
    edges = np.flatnonzero(np.diff(curve > 0)).reshape(-1, 2)
    tops = np.maximum.reduceat(curve, edges[:, 0]) if len(edges) else np.empty(0)
    margin = 3 * scale.sigma / scale.stride
    inside = (edges[:, 0] >= margin) & (edges[:, 1] < len(curve) - 1 - margin)
    rows = []
    for before, last in edges[(tops > threshold) & inside]:
        top = before + int(np.argmax(curve[before : last + 1]))
        left, peak, right = curve[top - 1 : top + 2]
        start, stop = (n + curve[n] / (curve[n] - curve[n + 1]) for n in (before, last))
        # A Lorentzian turns at its half width over √3, and a Gaussian at its sigma.
        turn, sigma = scale.stride * (stop - start) / 2, scale.sigma
        half = max(np.sqrt(3) * (turn - sigma**2 / turn), 0.6 * sigma)
        height = peak * (half**2 + 2.6 * half * sigma + 1.8 * sigma**2) ** 1.5 / (2 * half)
        centre = top + (left - right) / (2 * (left - 2 * peak + right))
        rows.append((centre * scale.stride, half, height, peak / threshold))
    return np.array(rows).reshape(-1, 4)


def _merge(fine: Array, coarse: Array) -> Array:
    """Add the peaks that finer scales missed, and improve on those that they barely saw."""
    new = []
    for lobe in coarse:
        inside = np.flatnonzero(np.abs(fine[:, 0] - lobe[0]) < 1.5 * lobe[1] + fine[:, 1])
        if not len(inside):
            new.append(lobe)
        elif len(inside) == 1 and fine[inside[0], 3] < min(_CLEAR, lobe[3]):
            same = abs(fine[inside[0], 0] - lobe[0]) < lobe[1] < 5 * fine[inside[0], 1]
            if same:
                fine[inside[0]] = lobe
    return np.vstack([fine, *new])


def _without_echoes(found: Array, duration: float | None) -> Array:
    """Drop what a taller peak causes: the lobes of a phase error, and truncation wiggles."""
    position, half, height, _ = found.T
    curvature, kept = height / half**2, np.ones(len(found), bool)
    for index in np.argsort(-curvature)[:500]:
        if kept[index]:
            apart = np.abs(position - position[index]) / half[index]
            reach = 0.3 / (1 + apart**2) ** 1.5
            if duration is not None:
                left = np.exp(-2 * np.pi * max(half[index] * duration - 0.6, 0.0))
                reach = reach + 1.2 * left / (1 + apart)
            kept &= (curvature >= reach * curvature[index]) | (apart == 0)
    return found[kept][np.argsort(-position[kept])]
