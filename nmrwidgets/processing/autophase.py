"""Automatic phase correction.

The phase at the top of each line gives a first estimate, however far off the spectrum is, but
overlap and poor shims bias it. The second estimate comes from between the lines: an error in phase
mixes the far-reaching tails of the dispersion into a baseline that should be smooth. The two are
weighed by their scatter.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from nmrwidgets.core.arrays import Array
from nmrwidgets.processing.binning import bin_means

_SLOPES = np.radians(np.arange(-1440, 1441, 10.0))  # the first-order phases that are tried
_USUAL_SLOPE = np.radians(120)
_MOST_PEAKS = 200  # per line width
_BINS = 2048
_EDGE = 0.06  # the part of each side where a receiver's filter bends the baseline
_BASELINE_ORDER = 5
_BROAD = 0.003  # from this half width, as a part of the spectrum, a line counts as broad
_TILT = 0.1  # of a baseline, relative to the tallest line; order k of its bend is k² smaller


@dataclass(frozen=True)
class _Peaks:
    """Positions (0 to 1 across the spectrum), complex heights, and the noise and width of each."""

    position: Array
    height: Array
    noise: Array
    width: Array

    @property
    def weight(self) -> Array:
        """Favour tall lines, but so mildly that a solvent does not outvote the sample."""
        weight: Array = np.sqrt(np.abs(self.height))
        return weight / float(weight.sum())


def find_phase(y: Array) -> tuple[float, float]:
    """Return ph0 at the left edge and ph1, in degrees, for an evenly spaced complex spectrum.

    Lines may be of either sign; most come out positive. Noise alone is left as it is.
    """
    scale = np.abs(y).max()
    peaks = _find_peaks(y / scale) if scale else None
    if peaks is None:
        return 0.0, 0.0
    fits = [_refine(y / scale, peaks, start) for start in _line_up(peaks)]
    costs = [np.log(rough) - 2 * _agreement(peaks, phases[1:])[0][0] for phases, rough in fits]
    ph0, ph1 = np.degrees(fits[int(np.argmin(costs))][0])
    return float((ph0 + 180) % 360 - 180), float(ph1)


def _find_peaks(y: Array) -> _Peaks | None:
    """Find lines of every width, in the smoothed second derivative, which has no baseline."""
    signal = fft.ifft(y)
    found: list[tuple[Array, ...]] = []
    tallest = 0.0
    for decay in 2.0 ** np.arange(1, np.log2(len(y) / 8)):
        time = np.arange(min(int(12 * decay), len(y) * 7 // 8)) / decay
        z = fft.fft(signal[: len(time)] * time**2 * np.exp(-time), int(32 * decay))
        size = np.abs(z)
        if size.max() < 0.25 * tallest:
            break  # finer than the lines
        noise = np.quantile(size, 0.2) / np.sqrt(-2 * np.log(0.8))  # of a Rayleigh distribution
        inner = size[1:-1]
        floor = max(5.5 * noise, 3e-3 * size.max())
        tops = 1 + np.flatnonzero((inner > size[:-2]) & (inner >= size[2:]) & (inner > floor))
        tops = tops[(tops > 4) & (tops < len(z) - 4)]  # the two ends meet in a step
        tops = tops[np.argsort(size[tops])[-_MOST_PEAKS:]]
        if len(tops):
            tallest = max(tallest, size[tops].max())
            offset, height = _summit(z, tops)
            columns = (tops + offset) / len(z), height, noise, 1 / (2 * np.pi * decay)
            found.append(np.broadcast_arrays(*columns))
    return _Peaks(*map(np.concatenate, zip(*found, strict=True))) if found else None


def _summit(z: Array, tops: Array) -> tuple[Array, Array]:
    """Return the offset of each maximum from its nearest point, and the complex height there."""
    # For a Lorentzian, this power of the size is a parabola, and this power of z a straight line.
    left, middle, right = (np.abs(z[tops + step]).clip(1e-150) ** (-2 / 3) for step in (-1, 0, 1))
    offset = 0.5 * (left - right) / (left - 2 * middle + right).clip(1e-300)
    turn = (z[tops + np.where(offset > 0, 1, -1)] / z[tops] + 1e-150) ** (-1 / 3)
    return offset, z[tops] / (1 + np.abs(offset) * (turn - 1)) ** 3


def _agreement(peaks: _Peaks, slopes: Array) -> tuple[Array, Array]:
    """For each ph1, return how well the peaks line up (at most 1), and the best ph0, in radians."""
    turned = np.exp(1j * np.outer(slopes, peaks.position)) * peaks.height / np.abs(peaks.height)
    upright, either = turned @ peaks.weight, turned**2 @ peaks.weight
    axis = -np.angle(either) / 2
    axis += np.pi * ((upright * np.exp(1j * axis)).real < 0)
    # Lines of both signs are the rarer case. The same scatter lowers their sum four times as much.
    mixed = np.abs(either) ** 0.25 - 0.06
    score = np.maximum(np.abs(upright), mixed) - 0.02 * np.log1p((slopes / _USUAL_SLOPE) ** 2)
    return score, np.where(mixed > np.abs(upright), axis, -np.angle(upright))


def _line_up(peaks: _Peaks) -> list[Array]:
    """Return the phases that suit the peaks best, and, if ph1 is large, the best without it."""
    score, ph0 = _agreement(peaks, _SLOPES)
    best = score.argmax()
    starts = [np.array([ph0[best], _SLOPES[best]])]
    if abs(_SLOPES[best]) > 1:
        total = peaks.weight @ (peaks.height / np.abs(peaks.height))
        starts.append(np.array([-np.angle(total), 0.0]))
    return starts


def _refine(y: Array, peaks: _Peaks, start: Array) -> tuple[Array, float]:
    """Fit the phases and a baseline by reweighted Gauss-Newton steps.

    Returns the phases, and how far the spectrum between the lines then is from its baseline.
    """
    position = np.arange(len(y)) / len(y)
    y = bin_means(y * np.exp(1j * (start[0] + start[1] * position)), _BINS)
    position = bin_means(position, _BINS)
    # Where the spectrum changes over a line width there is absorption, whatever the phase.
    width = float(np.exp(peaks.weight @ np.log(peaks.width)))
    lag = int(np.clip(width * len(y), 1, len(y) // 8))
    absorption = np.abs(np.roll(y, lag) - np.roll(y, -lag))
    inside = np.abs(position - 0.5) < 0.5 - _EDGE
    y, position, absorption = y[inside], position[inside], absorption[inside]
    ramp = np.column_stack([np.ones(len(y)), position])
    shapes = np.polynomial.legendre.legvander((position - 0.5) / (0.5 - _EDGE), _BASELINE_ORDER)
    # The tails of broad lines look like a bent baseline. There, the bend is held to be small.
    broad = min(1.0, width / _BROAD) ** 2
    stiffness = np.diag(np.arange(_BASELINE_ORDER + 1.0) ** 4) * (broad / _TILT) ** 2
    noise = spread = max(float(np.quantile(absorption, 0.25)), 1e-9)
    phases, weight, variance = start, 1 / (1 + (absorption / noise) ** 2), noise**2
    for _ in range(30):
        turned = y * np.exp(1j * ramp @ (phases - start))
        # What the baseline can take up says nothing about the phase.
        columns = np.column_stack([turned.real, -turned.imag[:, None] * ramp])
        weighted = shapes.T * weight / variance
        baseline = np.linalg.solve(weighted @ shapes + stiffness, weighted @ columns)
        columns -= shapes @ baseline
        residual = columns[:, 0]
        # Nor does a dispersion that is only noise.
        telling = columns[:, 1] ** 2 / (columns[:, 1] ** 2 + (2 * noise) ** 2)
        sums = (columns.T * weight * telling) @ columns / variance
        sums += baseline.T @ stiffness @ baseline
        matrix, vector = _evidence_of_peaks(peaks, phases, start, broad)
        step = np.linalg.lstsq(matrix + sums[1:, 1:], vector + sums[1:, 0])[0]
        phases = phases - step / max(1, np.abs(ramp @ step).max() / 0.5)
        spread = max(float(np.median(np.abs(residual))), 1e-9)
        weight = 1 / (1 + (absorption**2 + residual**2) / (3 * spread) ** 2)
        # Broad lines leave little baseline, but whatever falls below it is an error too.
        below = (residual < 0) / (1 + np.abs(residual) / (15 * spread))
        weight += broad * (below - weight).clip(0)
        variance = _long_range_variance(residual * np.sqrt(weight))
        if np.abs(step).max() < 1e-4:
            break
    return phases, float(np.hypot(spread, 0.1 * broad * np.linalg.norm(baseline[1:, 0])))


def _evidence_of_peaks(
    peaks: _Peaks, phases: Array, start: Array, broad: float
) -> tuple[Array, Array]:
    """Return the normal equations of the peaks' own phases, and of a ph1 near the usual."""
    ramp = np.column_stack([np.ones(len(peaks.position)), peaks.position])
    error = np.angle((peaks.height * np.exp(1j * ramp @ phases)) ** 2) / 2
    # Noise, and the skew of a line: a few degrees from shims, far more in a solid.
    unsure = np.abs(2 * peaks.noise / peaks.height) ** 2 + (0.05 + 0.3 * broad) ** 2
    weight = peaks.weight / unsure / (1 + (error / 0.3) ** 2)
    weight /= weight.sum()
    # A line shows at several widths, and neighbours share their bias.
    count = max(1, 1 / (weight @ weight) / 4) ** 0.5
    weighted = ramp.T * weight * count / (weight @ (error**2 + unsure))
    matrix, vector = weighted @ ramp, weighted @ error
    usual = (_USUAL_SLOPE**2 + start[1] ** 2) / (1 + 3 * broad)
    matrix[1, 1] += 1 / usual
    vector[1] += phases[1] / usual
    return matrix, vector


def _long_range_variance(residual: Array) -> float:
    """Return the variance per point that allows for neighbours being alike."""
    means = bin_means(residual, 32)
    return float(max(np.mean(residual**2), np.mean(means**2) * len(residual) / len(means), 1e-18))
