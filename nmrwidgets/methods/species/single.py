"""A diffusion coefficient for each peak."""

import numpy as np
from scipy.special import chdtri

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.species.decays import RATES, TOLERANCE
from nmrwidgets.methods.species.inputs import Inputs
from nmrwidgets.methods.species.outcome import PeakDecay
from nmrwidgets.methods.species.peaks import Noise, Peaks

NOT_SINGLE = "not a single decay"


def fit_single(b: Array, sums: Array) -> tuple[Array, Array, Array, Array]:
    """Fit an exponential to each column. Returns rates, their errors, amplitudes and residuals."""
    grid = np.geomspace(*RATES, 120)
    curves = np.exp(-np.outer(grid, b - b[0]))
    rates = grid[np.argmax((curves @ sums) ** 2 / (curves**2).sum(axis=1)[:, None], axis=0)]
    for last in [False] * 12 + [True]:
        decay = np.exp(-np.outer(b - b[0], rates))
        norm = (decay**2).sum(axis=0)
        first = (decay * sums).sum(axis=0) / norm
        residual = sums - first * decay
        slope = -first * decay * (b[:, None] - b @ decay**2 / norm)
        information = np.maximum((slope**2).sum(axis=0), 1e-60)
        if not last:
            move = (slope * residual).sum(axis=0) / information
            rates = np.clip(rates + np.clip(move, -0.2 * rates, 0.2 * rates), *RATES)
    # Errors of gain and phase are largest in the first steps, so each step speaks for itself too.
    leverage = np.minimum(decay**2 / norm + slope**2 / information, 0.95)
    uneven = (slope**2 * residual**2 / (1 - leverage)).sum(axis=0) / information**2
    even = (residual**2).sum(axis=0) / (len(b) - 2) / information
    amplitudes = first * np.exp(np.minimum(rates * b[0], 300))
    return rates, np.sqrt(np.maximum(even, uneven)), amplitudes, residual


def peak_decays(inputs: Inputs, b: Array, peaks: Peaks, noise: Noise) -> tuple[PeakDecay, ...]:
    """Return each peak's D, for b in s/m²."""
    sums, x = peaks.sums(inputs.y), inputs.x
    rates, errors, amplitudes, residual = fit_single(b / b.max(), sums)
    allowed = np.hypot(noise.of_sums(peaks.stop - peaks.start), 2.5 * TOLERANCE * sums[0])
    misfit = ((residual / allowed) ** 2).sum(axis=0) > chdtri(len(b) - 2, 1e-3)
    remarks = np.select(
        [rates < 0.1, rates >= RATES[1], misfit], ["hardly decays", "gone at once", NOT_SINGLE], ""
    )
    return tuple(
        PeakDecay(
            position=float(x[peaks.top[at]]),
            high=float(x[peaks.start[at]]),
            low=float(x[peaks.stop[at] - 1]),
            area=float(amplitudes[at] * inputs.scale),
            coefficient=float(rates[at] / b.max()),
            error=float(errors[at] / b.max()),
            remark=str(remarks[at]),
        )
        for at in range(len(peaks))
    )
