"""Tell an axis from other numbers."""

from collections.abc import Callable

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import GUESSED_PPM, Step

# With fewer points than this, numbers run one way by chance too often to prove anything.
TELLING = 8
BEYOND_ANY_AXIS = 1e6


def runs_one_way(values: Array) -> bool:
    """Whether the numbers strictly rise or strictly fall."""
    steps = np.diff(values.real)
    return len(steps) > 0 and not values.imag.any() and bool((steps > 0).all() or (steps < 0).all())


def resembles_axis(values: Array) -> bool:
    """Whether the numbers are an axis, perhaps a rounded or damaged one."""
    known = values[~np.isnan(values)]
    if len(known) < 2 or known.imag.any():
        return False
    steps = np.diff(known.real)
    up, down = int((steps > 0).sum()), int((steps < 0).sum())
    return min(up, down) <= 0.1 * len(steps) and max(up, down) > 0.05 * len(steps)


def is_even(values: Array) -> bool:
    """Whether the numbers are evenly spaced, to 0.2 % of their range."""
    if not resembles_axis(values) or np.isnan(values).any():
        return False
    line = np.linspace(values[0], values[-1], len(values))
    return bool(np.abs(values - line).max() < 0.002 * abs(values[-1] - values[0]))


def are_decays(rows: Array) -> bool:
    """Whether the first row runs one way only as the others do, in a table that has no axis."""
    alike = sum(map(runs_one_way, rows[1:]))
    return rows.shape[1] > 3 and alike >= max(TELLING, len(rows) // 2) and not is_even(rows[0])


def is_count(values: Array) -> bool:
    """Whether the numbers count rows, from 0 or from 1."""
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def straightened(values: Array) -> Array:
    """Return the evenly spaced axis that is nearest to ``values``."""
    index = np.arange(len(values)) - (len(values) - 1) / 2
    line: Array = values.mean() + index * (index @ (values - values.mean())) / (index @ index)
    return line


def checked_axis(values: Array, where: Callable[[int], str]) -> Array:
    """Return an axis that runs one way, or name the point where it does not.

    An even axis that was saved with too few decimals, so that values repeat, is restored.
    """
    if values.imag.any():
        raise InputError(f"{where(int(np.argmax(values.imag != 0)))}: the axis must be real.")
    x: Array = values.real
    if len(x) < 2:
        raise InputError(f"{where(0)}: a spectrum needs at least two points.")
    steps = np.diff(x)
    steps = steps if (steps > 0).sum() >= (steps < 0).sum() else -steps
    if (steps > 0).all():
        return x
    if (steps >= 0).all() and (steps == 0).sum() >= 3 and steps.any():
        last_digit = 10 ** np.round(np.log10(steps.max()))
        line = straightened(x)
        if np.abs(line - x).max() <= 0.55 * last_digit < 0.05 * np.ptp(x):
            return line
    at = int(np.argmax(steps <= 0)) + 1
    fault = "repeats" if steps[at - 1] == 0 else "turns back"
    raise InputError(f"{where(at)}: the axis {fault} ({x[at - 1]:.10g}, then {x[at]:.10g}).")


def assumed_unit(x: Array) -> str:
    """Return "ppm" for an axis without a unit, unless it looks like wavenumbers or wavelengths."""
    low, high = x.min(), x.max()
    return "" if (high > 500 and low > -0.1 * high) or (high > 300 and low >= 150) else "ppm"


def unit_doubts(x: Array) -> tuple[Step, ...]:
    """Note that an axis without a unit is taken as ppm, where few nuclei have such shifts."""
    unusual = np.abs(x).max() > 400 or np.ptp(x) > 450
    return (GUESSED_PPM,) if unusual and assumed_unit(x) == "ppm" else ()
