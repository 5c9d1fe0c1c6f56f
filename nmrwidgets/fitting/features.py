"""Where is a residual more than noise? And what is a spectrum like where it has no peaks?"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from nmrwidgets.core.arrays import Array

_FALSE_ALARMS = 0.02
_LEAST_BLOCKS = 48
_SAMPLE = 1024
_EFFICIENCY = 0.2  # degrees of freedom per value: a median is wasteful, and neighbours correlate


@dataclass(frozen=True)
class Feature:
    """Points ``start`` to ``stop``, whose mean over ``length`` points reaches ``height``."""

    start: int
    stop: int
    index: int
    length: int
    height: float
    noise: float


def quiet_parts(y: Array, length: int | None = None) -> tuple[float, float]:
    """Return the variance of the noise and the level of the baseline, where there is no peak.

    The spectrum is judged in stretches of ``length`` points, by default 32 of them.
    """
    length = min(len(y), max(16, length or len(y) // 32))
    blocks = y[: len(y) // length * length].reshape(-1, length)
    trends = blocks @ _level_and_slope(length)
    squares = np.maximum(np.vecdot(blocks, blocks) - np.vecdot(trends, trends), 0.0)
    quiet = squares <= 2 * np.sort(squares)[len(squares) // 4]
    levels = np.sort(trends[quiet, 0])
    variance = squares[quiet].sum() / len(levels) / max(length - 2, 1)
    return float(variance), float(levels[len(levels) // 3] / length**0.5)


@lru_cache(maxsize=4)
def _level_and_slope(length: int) -> Array:
    lines = np.array([np.ones(length), np.linspace(-1, 1, length)]).T
    return np.asarray(lines / np.linalg.norm(lines, axis=0))


def robust_deviation(values: Array) -> tuple[float, float]:
    """Return the median and a standard deviation that ignores outliers, from a sample."""
    sample = np.sort(values[:: max(1, len(values) // _SAMPLE)])
    low, middle, high = (float(sample[len(sample) * quarter // 4]) for quarter in (1, 2, 3))
    return middle, (high - low) / 1.349


def find_features(residual: Array, *, noise_ceiling: float, least: float) -> list[Feature]:
    """Return the places where a running mean of any length stands out, the tallest first.

    The noise is measured on the means of each length, so it may be correlated in any way. It is
    taken as no more than ``noise_ceiling``, or a misfit everywhere would pass for noise. Features
    lower than ``least`` are passed over.
    """
    size = len(residual)
    lengths = 2 ** np.arange(max(1, int(np.log2(max(size / _LEAST_BLOCKS, 1))) + 1))
    blocks = size // lengths
    freedom = _EFFICIENCY * np.minimum(blocks, _SAMPLE) + 8
    limits = -special.stdtrit(freedom, _FALSE_ALARMS / (4 * blocks * len(lengths)))
    found: list[Feature] = []
    means, stride = residual, 1
    for length, limit in zip(lengths.tolist(), limits, strict=True):
        if length > 1:  # windows overlap by half, so that none cuts a peak in two
            apart = means[:: length // 2 // stride]
            means, stride = (apart[:-1] + apart[1:]) / 2, length // 2
        centre, noise = robust_deviation(means)
        noise = min(noise, noise_ceiling)
        bar = max(limit * noise, least)
        if means.max() - centre <= bar >= centre - means.min():
            continue
        sizes = np.abs(means - centre)
        above = np.flatnonzero(sizes > bar)
        known = list(found)
        for run in np.split(above, 1 + np.flatnonzero(np.diff(above) * stride > size / 200)):
            start, stop = int(run[0]) * stride, int(run[-1]) * stride + length
            if all(old.stop <= start or stop <= old.start for old in known):
                top = int(run[np.argmax(sizes[run])])
                height = float(means[top] - centre)
                found.append(
                    Feature(start, stop, top * stride + length // 2, length, height, noise)
                )
    return sorted(found, key=lambda feature: -abs(feature.height))
