"""Alignment on a reference peak after fivefold interpolation, as published."""

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError

_FOLD = 5
_LEAST_MATCH = 0.8


def find_shifts(x: Array, y: Array, window: tuple[float, float]) -> tuple[Array, Array]:
    """Return how far each row's reference peak lies from the first row's, and if it was found.

    Shifts are whole fifths of a point. The peak is matched by correlation, because the top of a
    linearly interpolated peak always lies on one of the measured points.
    """
    inside = np.flatnonzero((x <= window[0]) & (x >= window[1]))
    if len(inside) < 5:
        raise InputError(
            f"The range to align on, {window[0]:g} to {window[1]:g}, has {len(inside)} points. "
            "It needs one whole peak, and at least 5."
        )
    step = float(np.median(-np.diff(x[inside]))) / _FOLD
    if (x[inside[0]] - x[inside[-1]]) / step > 4 * _FOLD * len(inside):
        raise InputError("The range to align on has gaps. Choose one peak.")
    fine = np.arange(x[inside[-1]], x[inside[0]] + step / 2, step)
    reach = len(fine) // 4
    wide = fine[0] + step * np.arange(-reach, len(fine) + reach)
    first = np.interp(fine, x[::-1], y[0, ::-1])
    first -= first.mean()
    shifts, found = np.zeros(len(y)), np.zeros(len(y), bool)
    if not first.any():
        return shifts, found
    from scipy.signal import correlate

    for index, row in enumerate(y):
        values = np.interp(wide, x[::-1], row[::-1])
        sums, squares = (np.append(0, np.cumsum(values**power)) for power in (1, 2))
        size = len(fine)
        spread = squares[size:] - squares[:-size] - (sums[size:] - sums[:-size]) ** 2 / size
        norm = np.sqrt(np.maximum(spread, 0) * (first @ first))
        match = correlate(values, first, "valid") / np.where(norm > 0, norm, np.inf)
        best = int(np.argmax(match))
        found[index] = match[best] >= _LEAST_MATCH and 0 < best < 2 * reach
        shifts[index] = (best - reach) * step if found[index] else 0.0
    return shifts, found


def shifted(x: Array, y: Array, shifts: Array, points: Array) -> Array:
    """Return the rows at ``points``, each moved back by its shift."""
    pairs = zip(y, shifts, strict=True)
    return np.array([np.interp(points + shift, x[::-1], row[::-1]) for row, shift in pairs])
