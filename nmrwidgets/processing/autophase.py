"""Automatic phase correction."""

import numpy as np
from scipy.signal import find_peaks

from nmrwidgets.core.arrays import Array


def find_phase(ramp: Array, y: Array) -> tuple[float, float]:
    """Return ph0 and ph1 in degrees. ``ramp`` is each point's ``phase_ramp``."""
    size = np.abs(y)
    peaks = find_peaks(size, prominence=0.05 * size.max())[0]
    slopes = np.radians(np.arange(-360, 361.0))
    sums = np.exp(1j * np.outer(slopes, ramp[peaks])) @ y[peaks]
    best = np.argmax(np.abs(sums) * (1 - 1e-3 * slopes**2))
    return -float(np.angle(sums[best], deg=True)), float(np.degrees(slopes[best]))
