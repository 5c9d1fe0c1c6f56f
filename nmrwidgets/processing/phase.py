"""Phase correction."""

import numpy as np

from nmrwidgets.core.arrays import Array


def phase_ramp(x: Array, pivot: float) -> Array:
    """Return the distance of each point right of ``pivot``, in spectral widths."""
    width = (x[0] - x[-1]) * len(x) / (len(x) - 1)
    ramp: Array = (pivot - x) / width
    return ramp


def repivot(x: Array, ph0: float, ph1: float, old: float, new: float) -> float:
    """Return the zero-order phase, within ±180°, that gives the same correction about ``new``."""
    change = ph1 * float(phase_ramp(x, old)[0] - phase_ramp(x, new)[0])
    return (ph0 + change + 180) % 360 - 180


def apply_phase(x: Array, y: Array, ph0: float, ph1: float, pivot: float) -> Array:
    """Multiply by ``exp(i * phase)``: ``ph0`` degrees at the pivot, ``ph1`` more per width."""
    phased: Array = y * np.exp(1j * np.radians(ph0 + ph1 * phase_ramp(x, pivot)))
    return phased
