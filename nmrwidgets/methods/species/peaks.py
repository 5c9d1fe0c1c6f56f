"""Reduce a series to the decays of its peaks.

Summing over a peak removes most of what drift and changing line shapes do to single points.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from nmrwidgets.core.arrays import Array

_MOST_PEAKS = 200
_LEAST_PIECES = 12
_FAINTEST = 1e-3  # of the tallest peak; below it are ripples and the feet of other lines
_STUB = 0.05
_BLOCK = 16


@dataclass(frozen=True)
class Noise:
    """The standard deviation of a point, and over how many points it is correlated."""

    level: float
    length: float

    def of_sums(self, points: Array) -> Array:
        """Return the standard deviation of sums over so many neighbouring points."""
        return np.asarray(self.level * np.sqrt(points * np.minimum(points, self.length)))


@dataclass(frozen=True, eq=False)
class Peaks:
    """Stretches ``start:stop`` of the axis, each with its tallest point, and a line's width.

    ``passed_over`` counts further peaks, which are clear of the noise but too faint or too many.
    """

    start: Array
    stop: Array
    top: Array
    width: float
    passed_over: int = 0

    def __len__(self) -> int:
        return len(self.start)

    def sums(self, y: Array) -> Array:
        """Return one row per step and one column per peak."""
        pairs = zip(self.start, self.stop, strict=True)
        return np.array([y[:, start:stop].sum(axis=1) for start, stop in pairs]).T


def measure_noise(y: Array, vectors: Array) -> Noise:
    """Measure the noise on what the leading eigenvectors leave over."""
    steps, points = y.shape
    used = min(steps // 2, points // 3, 8)
    stride = max(points // 8192, 1)
    if stride > 1:  # whole blocks, spread over the axis
        blocks = y[:, : points // _BLOCK * _BLOCK].reshape(steps, -1, _BLOCK)
        y = blocks[:, ::stride].reshape(steps, -1)
    rest = y - vectors[:used].T @ (vectors[:used] @ y)
    rest -= rest.mean(axis=1, keepdims=True)
    variance = float(np.mean(rest**2))
    block = min(_BLOCK, max(points // 8, 1))
    sums = rest[:, : rest.shape[1] // block * block].reshape(steps, -1, block).sum(axis=2)
    length = float(np.mean(sums**2)) / block / variance if variance else 1.0
    variance *= steps / (steps - used) * points / (points - used - 1)
    return Noise(max(float(np.sqrt(variance)), 1e-7), max(length, 1.0))


def profile_of(y: Array) -> tuple[Array, int]:
    """Return the size of the mean of the first spectra, and how many they are."""
    rows = max(len(y) // 4, 1)
    return np.abs(y[:rows].mean(axis=0)), rows


def gaps_in(x: Array) -> Array:
    """Return the index of each point that follows a gap in the axis."""
    spacing = -np.diff(x)
    usual = np.minimum(np.append(spacing[1:], np.inf), np.append(np.inf, spacing[:-1]))
    return np.flatnonzero(spacing > 1.8 * usual) + 1


def find_peaks(x: Array, y: Array, noise: Noise) -> Peaks:
    """Cut the axis at the valleys between peaks and at its gaps, and drop the baseline."""
    from scipy import ndimage, signal

    profile, rows = profile_of(y)
    # The largest of so many noise points stays below this, except about once in 10,000 series.
    times = np.sqrt(2 * np.log(len(x) * 1e4))
    times *= min(1 + 2 * len(y) / len(x), 3)  # few points understate the noise
    level = noise.level / np.sqrt(rows)
    for window in (9, 33):  # weak, broad lines stand out only after smoothing
        if profile.max() > 4 * times * level or len(x) < 8 * window:
            break
        smooth = np.abs(ndimage.uniform_filter1d(y[:rows].mean(axis=0), window, mode="constant"))
        lower = float(noise.of_sums(np.array(window))) / window / np.sqrt(rows)
        if smooth.max() / lower > max(1.3 * profile.max() / level, 1.3 * times):
            profile, level = smooth, lower
    if (
        len(x) >= 2 * _BLOCK
        and np.ptp(y[:rows].mean(axis=0)) < 2 * times * level < profile.mean() * 4
    ):
        profile = np.zeros(len(x))  # a flat baseline off zero
    breaks = np.concatenate([[0], gaps_in(x), [len(x)]])
    padded = np.insert(profile, breaks, 0.0)
    place = np.insert(np.arange(len(x)), breaks, -1)
    least = times * level
    tops, found = signal.find_peaks(padded, height=least, prominence=least, wlen=2049)
    if not len(tops) and padded.max() > least:
        tops, found = np.array([np.argmax(padded)]), {"prominences": padded.max(keepdims=True)}
    # Where a region cuts off a peak, its foot is left as a low stub that rises to the cut.
    cut = (place[tops - 1] < 0) != (place[tops + 1] < 0)
    whole = ~cut | (padded[tops] >= _STUB * padded.max())
    tops, heights = tops[whole], found["prominences"][whole]
    order = np.argsort(-heights)[:_MOST_PEAKS]
    order = order[heights[order] >= _FAINTEST * heights.max(initial=0)]
    tops, passed_over = (
        np.sort(tops[order]),
        np.count_nonzero(np.delete(heights, order) > 2 * least),
    )
    valleys = [low + int(np.argmin(padded[low:high])) for low, high in pairwise(tops)]
    stretches, widths = [], []
    for top, (low, high) in zip(tops, pairwise([0, *valleys, len(padded)]), strict=False):
        faint = low + np.flatnonzero(padded[low:high] < max(2 * level, 0.03 * padded[top]))
        start = faint[faint < top].max(initial=low - 1) + 1
        stop = faint[faint > top].min(initial=high)
        stretches.append((place[start], place[stop - 1] + 1, place[top]))
        widths.append(np.count_nonzero(padded[start:stop] > padded[top] / 2))
    starts, stops, tallest = np.array(stretches, int).reshape(-1, 3).T
    width = float(np.median(widths)) if widths else 1.0
    return Peaks(starts, stops, tallest, width, int(passed_over))


def subdivide(peaks: Peaks, y: Array) -> Peaks:
    """Cut a few peaks into pieces of equal area, so that species under one envelope show."""
    pieces = -(-_LEAST_PIECES // len(peaks))
    if pieces == 1:
        return peaks
    profile, stretches = profile_of(y)[0], []
    for start, stop in zip(peaks.start, peaks.stop, strict=True):
        area = np.cumsum(profile[start:stop])
        cuts = start + np.searchsorted(area, area[-1] * np.arange(1, pieces) / pieces)
        for low, high in pairwise(np.unique([start, *cuts, stop])):
            stretches.append((low, high, low + np.argmax(profile[low:high])))
    starts, stops, tallest = np.array(stretches).T
    return Peaks(starts, stops, tallest, peaks.width)
